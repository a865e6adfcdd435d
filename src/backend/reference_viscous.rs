//! The reference's pass over the viscous terms.

use kernels::scheme::real::Float;

use super::executor::Serial;
use super::host::StageAt;
use super::problem::Problem;
use super::reference_state::State;
use super::viscous::input::{ViscousInput, resized};
use super::viscous::operator::{Diffusion, ViscousOperator};

/// Gives `work` V, from U and a stage's input register.
pub fn with_input<T: Float, const N: usize, R>(
    problem: &Problem,
    StageAt { update, time, .. }: StageAt<T>,
    [start, input]: [&State<T, N>; 2],
    work: impl FnOnce(ViscousInput<T>) -> R,
) -> R {
    let (nx, count) = (problem.grid.nx(), problem.grid.cell_count());
    let cell = |i, row| resized(update.input(start.gas[row * nx + i], input.gas[row * nx + i]));
    let tracer = |tracer, i, row| {
        let index = tracer * count + row * nx + i;
        update.input(start.tracers[index], input.tracers[index])
    };
    work(ViscousInput { problem, time, read_cell: &cell, read_tracer: &tracer })
}

/// Leaves those terms in the stage's output register, and returns the largest rate.
pub fn diffuse<T: Float, const N: usize>(
    problem: &Problem,
    stage: StageAt<T>,
    registers: &mut [State<T, N>],
) -> f64 {
    let (grid, ([input, start], output)) = (&problem.grid, stage.update.stage.registers(registers));
    with_input(problem, stage, [start, input], |input| {
        let states =
            Vec::from_iter((0..grid.cell_count()).map(|index| input.state(grid.place(index))));
        let (ghosts, mut fastest) = (&input.ghosts(0, &Serial), T::from_f64(0.0));
        let operator = ViscousOperator { input, ghosts, state: &|place| states[grid.index(place)] };
        let mut store = |place, Diffusion { gas, tracers, rate }: &Diffusion<T>| {
            let index = grid.index(place);
            output.gas[index] = resized(*gas);
            output
                .tracers
                .iter_mut()
                .skip(index)
                .step_by(grid.cell_count())
                .zip(tracers)
                .for_each(|(out, own)| *out = *own);
            fastest = rate.max(fastest);
        };
        for place @ [i, j, _] in grid.owned_cells().map(|index| grid.place(index)) {
            if i >= problem.first_stored(j) {
                store(place, &operator.diffusion(place));
            }
        }
        for (volume, own) in
            problem.viscous.mesh.volumes.iter().zip(input.near_bodies(ghosts, &Serial))
        {
            volume.cells.iter().for_each(|&place| store(place, &own));
        }
        fastest.to_f64()
    })
}

impl<T: Float, const N: usize> State<T, N> {
    /// Adds to this tendency the viscous `terms`, if `problem` has any.
    pub fn add_diffusion(&mut self, problem: &Problem, terms: &Self) {
        let of_gas = self.gas.iter_mut().zip(&terms.gas).filter(|_| problem.is_viscous());
        of_gas.for_each(|(sum, &own)| *sum = *sum + own);
        let of_tracers = self.tracers.iter_mut().zip(&terms.tracers);
        of_tracers
            .take(problem.diffusing_tracers() * terms.gas.len())
            .for_each(|(sum, &own)| *sum = *sum + own);
    }
}
