//! The band round smooth walls, after the SIMD loops have passed over it.
//!
//! Its volumes and faces are gathered into vectors. The fluxes at its rim are those that the strips found.

mod fits;
mod fluxes;
pub mod rim;

use fearless_simd::{Level, Simd};
use fits::{Fits, Packed};
use fluxes::{Crossing, Rows};
use rayon::prelude::*;
use rim::Rim;

use super::denormals::flushed;
use super::instruction_sets::{Work, dispatch};
use super::lanes::Element;
use super::loops::{Needy, Passes};
use super::stage::{Findings, StageInput};
use super::state::State;
use crate::backend::band::passes::Crew;
use crate::backend::problem::Problem;
use crate::backend::sweep::Sweep;
use crate::scheme::gas::{Conserved, Primitives};
use crate::scheme::hancock::{Prediction, primitives, signal_rate};
use crate::scheme::integrator::Stage;
use crate::scheme::last_resort::floored;
use crate::scheme::positivity::is_physical;
use crate::scheme::runge_kutta::combine;

/// The items that a thread takes at a time.
const SHARE: usize = 512;

#[derive(Clone, Copy)]
pub struct Threads<'a>(pub Option<&'a rayon::ThreadPool>);

impl Threads<'_> {
    /// Gives `work` each share of `items`, with its first index and its thread's number.
    fn share<B: Send>(self, items: &mut [B], work: impl Fn(usize, usize, &mut [B]) + Sync) {
        let one =
            |thread, (k, items): (usize, &mut [B])| flushed(|| work(k * SHARE, thread, items));
        match self.0.filter(|_| items.len() > 2 * SHARE) {
            None => items.chunks_mut(SHARE).enumerate().for_each(|share| one(0, share)),
            Some(pool) => pool.install(|| {
                items
                    .par_chunks_mut(SHARE)
                    .enumerate()
                    .for_each(|share| one(pool.current_thread_index().unwrap_or(0), share));
            }),
        }
    }
}

impl Crew for Threads<'_> {
    fn fill<B: Send>(&self, items: &mut [B], value: impl Fn(usize) -> B + Sync) {
        self.share(items, |first, _, items| {
            (first..).zip(items).for_each(|(index, item)| *item = value(index))
        });
    }
}

/// What a stage works out on the band.
pub struct Workings<T> {
    packed: Packed<T>,
    /// For each of the packed sites.
    states: Vec<Primitives<T>>,
    fits: Vec<Prediction<T>>,
    fluxes: Vec<Conserved<T>>,
    tendencies: Vec<Conserved<T>>,
    /// For each thread.
    rows: Vec<std::sync::Mutex<Rows<T>>>,
}

/// Work on the band that needs the stage's SIMD loops.
trait Part<T: Element> {
    fn run<S: Simd>(self, passes: Passes<S, T>);
}

struct InStage<'a, T, P>(&'a StageInput<'a, T>, P);

impl<T: Element, P: Part<T>> Work for InStage<'_, T, P> {
    type Output = ();

    fn run<S: Simd>(self, simd: S) {
        let Self(StageInput { problem, constants, .. }, part) = self;
        part.run(Passes { simd, problem, constants, needy: &Needy::new() });
    }
}

impl<T: Element> Workings<T> {
    pub fn new(problem: &Problem, threads: usize) -> Option<Self> {
        let (band, zero) = (&problem.band, Conserved::from([T::from_f64(0.0); 4]));
        let packed = band.has_volumes().then(|| Packed::new(band, problem.symmetric))?;
        Some(Self {
            states: vec![zero; packed.sites.len()],
            packed,
            fits: vec![Prediction { middle: zero, half_slopes: [zero; 2] }; band.volumes.len()],
            fluxes: vec![zero; band.faces.len()],
            tendencies: vec![zero; band.volumes.len()],
            rows: (0..threads).map(|_| Rows::new().into()).collect(),
        })
    }

    pub fn take_rim(&mut self, rim: &Rim, found: &mut Vec<(usize, Conserved<T>)>) {
        found.drain(..).for_each(|(index, flux)| rim.store(index, flux, &mut self.fluxes));
    }

    /// Writes the stage's output over what the strips made of the band's cells.
    pub fn settle(
        &mut self,
        input: &StageInput<T>,
        output: &mut State<T>,
        level: Level,
        threads: Threads,
    ) -> Findings {
        let Self { packed, states, fits, fluxes, tendencies, rows } = self;
        let (StageInput { problem, constants, .. }, current) = (input, |i, j| input.current(i, j));
        let sweep = Sweep::new(problem, &current, input.time, constants.dt, constants.careful);
        threads.fill(states, |site| {
            let ([i, j], is_image) = packed.sites[site];
            primitives(
                &constants.gas,
                if is_image { current(j, i).transposed() } else { current(i, j) },
                false,
            )
        });
        threads.share(fits, |first, _, out| {
            dispatch(level, InStage(input, Fits { packed, states, first, out }))
        });
        threads.share(fluxes, |first, thread, out| {
            let rows = &mut *rows[thread].lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            dispatch(level, InStage(input, Crossing { sweep: &sweep, fits, first, out, rows }));
        });
        threads.fill(tendencies, |number| sweep.tendency(number, fits, fluxes));
        flushed(|| store(input, tendencies, output))
    }
}

fn store<T: Element>(
    input: &StageInput<T>,
    tendencies: &[Conserved<T>],
    output: &mut State<T>,
) -> Findings {
    let (&StageInput { problem, constants, stage, .. }, mut findings) =
        (input, Findings::default());
    for (volume, &tendency) in problem.band.volumes.iter().zip(tendencies) {
        for &[i, j] in volume.cells.iter().filter(|&&[i, j]| i >= problem.first_stored(j)) {
            if stage == Stage::First && !constants.careful {
                output.set(i, j, tendency.to_array());
                continue;
            }
            let current = input.current(i, j);
            let mut result = combine(
                input.start.get(i, j),
                current,
                tendency,
                constants.dt,
                T::from_f64(stage.weight()),
            );
            if constants.careful {
                let (raised, was_raised) = floored(result);
                result = raised;
                findings.floored_cells += u64::from(was_raised);
            }
            if !(is_physical(current) && is_physical(result)) {
                let failure = (
                    if is_physical(current) { stage } else { Stage::First },
                    j * problem.grid.nx() + i,
                );
                findings =
                    findings.merge(Findings { unphysical: Some(failure), ..Findings::default() });
            }
            if stage == Stage::Only {
                findings.note_rate(signal_rate(&constants.gas, result, constants.signal_spacing));
            }
            output.set(i, j, result.to_array());
        }
    }
    findings
}
