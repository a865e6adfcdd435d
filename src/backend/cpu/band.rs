//! The band round smooth walls, after the SIMD loops have passed over it.

use rayon::prelude::*;

use super::denormals::flushed;
use super::lanes::Element;
use super::stage::{Findings, StageInput};
use super::state::State;
use crate::backend::band::passes::{Alone, Crew};
use crate::backend::sweep::Sweep;
use crate::scheme::hancock::signal_rate;
use crate::scheme::integrator::Stage;
use crate::scheme::last_resort::floored;
use crate::scheme::positivity::is_physical;
use crate::scheme::runge_kutta::combine;

/// Fewer items than this are not worth waking a thread for.
const SHARE: usize = 256;

pub struct Threads<'a>(pub Option<&'a rayon::ThreadPool>);

impl Crew for Threads<'_> {
    fn map<A: Sync, B: Send>(&self, items: &[A], work: impl Fn(usize, &A) -> B + Sync) -> Vec<B> {
        let share = |first: usize, items| {
            flushed(|| Alone.map(items, |index, item| work(first + index, item)))
        };
        match self.0.filter(|_| items.len() > SHARE) {
            None => share(0, items),
            Some(pool) => pool.install(|| {
                items
                    .par_chunks(SHARE)
                    .enumerate()
                    .flat_map_iter(|(k, items)| share(k * SHARE, items))
                    .collect()
            }),
        }
    }
}

/// Writes the stage's output over what those loops made of the band's cells.
pub fn settle<T: Element>(
    input: &StageInput<T>,
    output: &mut State<T>,
    threads: &Threads,
) -> Findings {
    let (StageInput { problem, constants, stage, .. }, mut findings) = (input, Findings::default());
    let (dt, careful, current) = (constants.dt, constants.careful, |i, j| input.current(i, j));
    let tendencies =
        Sweep::new(problem, &current, input.time, dt, careful).band_tendencies(threads);
    let cells =
        problem.band.volumes.iter().zip(tendencies).flat_map(|(volume, tendency)| {
            volume.cells.iter().map(move |&place| (place, tendency))
        });
    flushed(|| {
        for ([i, j], tendency) in cells.filter(|&([i, j], _)| i >= problem.first_stored(j)) {
            if *stage == Stage::First && !careful {
                output.set(i, j, tendency.to_array());
                continue;
            }
            let (mut found, index) = (Findings::default(), j * problem.grid.nx() + i);
            let mut result = combine(
                input.start.get(i, j),
                current(i, j),
                tendency,
                dt,
                T::from_f64(stage.weight()),
            );
            if careful {
                let (raised, was_raised) = floored(result);
                (result, found.floored_cells) = (raised, was_raised.into());
            }
            found.unphysical = match () {
                () if !is_physical(current(i, j)) => Some((Stage::First, index)),
                () => (!is_physical(result)).then_some((*stage, index)),
            };
            if *stage == Stage::Only {
                found.note_rate(signal_rate(&constants.gas, result, constants.signal_spacing));
            }
            output.set(i, j, result.to_array());
            findings = findings.merge(found);
        }
    });
    findings
}
