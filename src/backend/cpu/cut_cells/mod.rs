//! A stage on the cut cells, after the strips have passed over them.
//!
//! Their volumes and faces are gathered into vectors. The fluxes at their outer faces are those that
//! the strips found.

mod fluxes;
pub mod outer_faces;
mod slopes;

use std::sync::{Mutex, PoisonError};

use fluxes::FaceRows;
use kernels::rows::lanes::Element;
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::HasPasses;
use kernels::scheme::cut_cell::VolumeProfile;
use kernels::scheme::face::FaceFlux;
use kernels::scheme::hancock::Prediction;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::state::{Conserved, Primitives, StateVector};
use outer_faces::OuterFaces;
use slopes::Batches;

use super::denormals::flushed;
use super::pool::Threads;
use super::stage::StageInput;
use super::state::State;
use crate::backend::executor::Executor;
use crate::backend::ghosts::StateReader;
use crate::backend::operator::SpatialOperator;
use crate::backend::problem::Problem;
use crate::backend::tracers::TracerOperator;
use crate::backend::viscous::input::resized;
use crate::backend::viscous::operator::Diffusion;

/// The results of each pass, which the next one reads.
pub struct CutCellPasses<T> {
    batches: Batches<T>,
    /// For each of the batches' cells.
    states: Vec<Primitives<T>>,
    slopes: Vec<VolumeProfile<T>>,
    fluxes: Vec<FaceFlux<T>>,
    tendencies: Vec<Conserved<T>>,
    /// For each thread.
    face_rows: Vec<Mutex<FaceRows<T>>>,
}

impl<T: HasPasses> CutCellPasses<T> {
    /// `None` if there are no cut cells.
    pub fn new(problem: &Problem, threads: usize) -> Option<Self> {
        let (mesh, zeros) = (&problem.cut_cells, [T::from_f64(0.0); 4]);
        let batches = mesh.has_volumes().then(|| Batches::new(problem))?;
        let flat = Prediction { middle: zeros.into(), half_slopes: [zeros.into(); 2] };
        Some(Self {
            states: vec![zeros.into(); batches.cells.len()],
            batches,
            slopes: vec![
                VolumeProfile { linear: flat, curvatures: [zeros.into(); 3] };
                mesh.volumes.len()
            ],
            fluxes: vec![FaceFlux::bare(zeros.into()); mesh.faces.len()],
            tendencies: vec![zeros.into(); mesh.volumes.len()],
            face_rows: (0..threads).map(|_| FaceRows::new().into()).collect(),
        })
    }

    pub fn take_outer_fluxes(&mut self, faces: &OuterFaces, found: &mut Vec<(usize, FaceFlux<T>)>) {
        found.drain(..).for_each(|(index, flux)| faces.store(index, flux, &mut self.fluxes));
    }

    /// Writes the stage's output over what the strips made of these cells. Any `viscous_terms` start with theirs.
    pub fn run_stage(
        &mut self,
        input: &StageInput<T>,
        viscous_terms: &[Diffusion<T>],
        output: &mut State<T>,
        threads: Threads,
    ) -> Reduction {
        let Self { batches, states, slopes, fluxes, tendencies, face_rows } = self;
        let (StageInput { problem, constants, .. }, current) = (input, |i, j| input.current(i, j));
        let read = StateReader {
            cell: &current,
            tracer: &|tracer, i, j| input.current_tracer(tracer, i, j),
        };
        let operator = SpatialOperator::new(problem, read, constants.update, input.time);
        if constants.mixing.is_some() {
            threads.fill(slopes, |number| {
                operator.cut_cell_slopes(&problem.cut_cells.volumes[number])
            });
        } else {
            threads.fill(states, |number| {
                let ([i, j], is_image) = batches.cells[number];
                constants.gas.primitives(if is_image {
                    current(j, i).transposed()
                } else {
                    current(i, j)
                })
            });
            threads.for_each_chunk(slopes, |first, _, out| {
                input.with_passes(&TroubledCells::default(), |passes| {
                    batches.find_slopes(passes, &operator, states, first, out)
                })
            });
        }
        threads.for_each_chunk(fluxes, |first, thread, out| {
            let mut rows = face_rows[thread].lock().unwrap_or_else(PoisonError::into_inner);
            input.with_passes(&TroubledCells::default(), |passes| {
                rows.find_fluxes(passes, &operator, slopes, first, out)
            })
        });
        threads.fill(tendencies, |number| operator.cut_cell_tendency(number, slopes, fluxes));
        tendencies
            .iter_mut()
            .zip(viscous_terms)
            .for_each(|(sum, own)| *sum = *sum + resized(own.gas));
        for tracer in 0..problem.tracers {
            let mut tendencies = TracerOperator { gas: &operator, tracer }
                .cut_cell_tendencies(slopes, fluxes, &threads);
            let diffusion = viscous_terms.iter().filter_map(|own| own.tracers.get(tracer));
            tendencies.iter_mut().zip(diffusion).for_each(|(sum, &own)| *sum += own);
            flushed(|| update_tracer(input, tracer, &tendencies, output));
        }
        flushed(|| update(input, tendencies, output))
    }
}

/// Each stored cell of each volume, with that volume's one of `tendencies`.
fn stored_cells<'a, V: Copy>(
    problem: &'a Problem,
    tendencies: &'a [V],
) -> impl Iterator<Item = ([usize; 2], V)> {
    let volumes = problem.cut_cells.volumes.iter().zip(tendencies);
    let cells = volumes
        .flat_map(|(volume, &tendency)| volume.cells.iter().map(move |&place| (place, tendency)));
    cells.filter(|&([i, j], _)| i >= problem.first_stored(j))
}

fn update<T: Element>(
    input: &StageInput<T>,
    tendencies: &[Conserved<T>],
    output: &mut State<T>,
) -> Reduction {
    let (problem, mut reduction) = (input.problem, Reduction::default());
    stored_cells(problem, tendencies).for_each(|([i, j], tendency)| {
        let states = [input.start.get(i, j), input.current(i, j), tendency];
        let spacing = problem.spacing_in(input.constants, [i as isize, j as isize, 0]);
        let gas = input.constants.gas_with(|tracer| output.view().scalar(tracer, i, j));
        let cell = reduction.update_cell(
            (input.constants.update, &gas),
            (j * problem.grid.nx() + i, spacing),
            states,
        );
        output.set(i, j, cell.to_array());
    });
    reduction
}

fn update_tracer<T: Element>(
    input: &StageInput<T>,
    tracer: usize,
    tendencies: &[T],
    output: &mut State<T>,
) {
    stored_cells(input.problem, tendencies).for_each(|([i, j], tendency)| {
        let (start, current) =
            (input.start.scalar(tracer, i, j), input.current_tracer(tracer, i, j));
        output.set_scalar(tracer, i, j, input.constants.update.output(start, current, tendency));
    });
}
