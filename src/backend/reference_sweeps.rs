//! The plainest loops for a problem that is [swept](Problem::is_swept).

use std::ops::Range;

use kernels::scheme::real::Float;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::signal::signal_rate;
use kernels::scheme::solid::is_solid;
use kernels::scheme::stage::Register;
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::tangential::{Tangential, symmetric_sum};
use kernels::scheme::update::Update;

use super::cut_cells::monitors::Sample;
use super::cut_cells::staircase::sample_by_sweeps;
use super::executor::Serial;
use super::host::{Host, StageAt, Stepper};
use super::intermediate::GhostTime;
use super::line::{Line, LineSweep, Reader};
use super::problem::Problem;
use super::reference_state::State;
use super::reference_viscous::{diffuse, with_input};
use super::solver::{Progress, Solver};
use crate::basics::error::Result;
use crate::case::model::side::Side;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::{Arrays, Cells, widened};

pub struct SweptReference<T, const N: usize> {
    problem: Problem,
    /// U is the first.
    registers: Vec<State<T, N>>,
}

impl<T: Float, const N: usize> SweptReference<T, N>
where
    Cells: From<Arrays<T>>,
{
    pub fn solver(problem: Problem, cells: &Cells) -> Box<dyn Solver> {
        let registers = vec![State::new(cells); problem.integrator.registers()];
        Host::solver(Self { problem, registers })
    }
}

/// The part of L(V) from the fluxes across `axis`, and what that sweep finds on the way. A split
/// step's later sweeps are checked against the CFL limit.
fn tendency_along<T: Float, const N: usize>(
    problem: &Problem,
    (update, when): (Update<T>, GhostTime),
    axis: usize,
    current: &State<T, N>,
    checks_cfl: bool,
) -> (State<T, N>, Reduction) {
    let (grid, constants) = (&problem.grid, problem.sweep_constants(update, axis));
    let read = Reader {
        cell: &|index| current.gas[index],
        tracer: &|tracer, index| current.tracer(tracer, index),
    };
    let sweep = LineSweep { problem, constants, axis, when, read };
    let (mut part, mut reduction) = (current.clone(), Reduction::default());
    let (side, count) = (Side::across(axis)[0], grid.counts()[axis] as isize);
    for along in 0..side.length(grid) {
        let line = Line::new(&sweep, side.cell(grid, along, 0), 0..count + 1);
        let cells = Vec::from_iter((-1..=count).map(|position| line.reconstructed(position)));
        let pairs = (0..).zip(cells.windows(2));
        let faces = Vec::from_iter(
            pairs.map(|(position, pair)| line.flux(position, [&pair[0].0, &pair[1].0])),
        );
        if update.stores_tendency() {
            let owned = grid.slab_along(axis).owned();
            for (position, face) in (0..).zip(&faces).take(owned.end + 1).skip(owned.start) {
                reduction.note_rate(face.speed * line.inverse_at_face(position));
            }
        }
        for at in 0..count as usize {
            let fluxes = [faces[at].flux, faces[at + 1].flux];
            part.gas[line.index(at)] = line.tendency(at as isize, cells[at + 1].1, fluxes);
            if checks_cfl
                && grid.owned_cells().contains(&line.index(at))
                && line.is_too_fast(at as isize)
            {
                reduction.note_failure(update.stage, line.index(at));
            }
        }

        // The tracers ride on the gas's fluxes.
        for (tracer, part) in part.tracers.chunks_mut(grid.cell_count()).enumerate() {
            let profile = |position| line.tracer_profile(position, tracer);
            let profiles = Vec::from_iter((-1..=count).map(profile));
            for (at, near) in profiles.windows(3).enumerate() {
                let faces = [&faces[at], &faces[at + 1]];
                let near = [near[0], near[1], near[2]];
                part[line.index(at)] =
                    line.tracer_tendency(at as isize, tracer, cells[at + 1].1, near, faces);
            }
        }
    }
    (part, reduction)
}

/// The stage's output, given U, V and L(V). Only the owned cells can fail it.
fn updated<T: Float, const N: usize>(
    (update, problem): (Update<T>, &Problem),
    [start, current]: [&State<T, N>; 2],
    mut tendency: State<T, N>,
    reduction: &mut Reduction,
) -> State<T, N> {
    let is_idle = |index: usize| is_solid(start.gas[index % start.gas.len()]);
    for (index, value) in tendency.tracers.iter_mut().enumerate() {
        let own = start.tracers[index];
        *value =
            if is_idle(index) { own } else { update.output(own, current.tracers[index], *value) };
    }
    for (index, cell) in tendency.gas.iter_mut().enumerate() {
        let (own, current) = (start.gas[index], current.gas[index]);
        let reduction = if problem.grid.owned_cells().contains(&index) {
            &mut *reduction
        } else {
            &mut Reduction::default()
        };
        let gas = problem.gas_with(|tracer| tendency.tracers[tracer * start.gas.len() + index]);
        *cell = match is_idle(index) {
            true => own,
            false => reduction.checked(
                (update, &gas),
                index,
                current,
                update.output(own, current, *cell),
            ),
        };
    }
    tendency
}

impl<T: Float, const N: usize> SweptReference<T, N> {
    fn split_step(&self, update: Update<T>, time: f64, step: u64) -> (State<T, N>, Reduction) {
        let (problem, mut state, mut total) =
            (&self.problem, self.registers[0].clone(), Reduction::default());
        for (number, axis) in problem.sweep_order(step).enumerate() {
            let when = problem.ghost_time([time, update.dt.to_f64()], step, axis);
            let (mut part, found) =
                tendency_along(problem, (update, when), axis, &state, number > 0);
            if number == 0 {
                part.add_diffusion(problem, &self.registers[update.stage.output() as usize]);
            }
            total = total.merge(found);
            state = updated((update, problem), [&state; 2], part, &mut total);
            if total.unphysical.is_some() {
                return (state, total);
            }
        }
        for index in problem.grid.owned_cells().filter(|&index| !is_solid(state.gas[index])) {
            let spacing =
                problem.spacing_at(problem.grid.place(index).map(|part| part as isize), None);
            let gas = problem.gas_with(|tracer| state.tracer(tracer, index));
            total.note_rate(signal_rate(&gas, state.gas[index], spacing.inverse_for_cfl));
        }
        (state, total)
    }

    fn runge_kutta_stage(&self, update: Update<T>, time: f64) -> (State<T, N>, Reduction) {
        let (start, input) = (&self.registers[0], &self.registers[update.stage.input() as usize]);
        let current = State {
            gas: start.gas.iter().zip(&input.gas).map(|(&u, &v)| update.input(u, v)).collect(),
            tracers: start
                .tracers
                .iter()
                .zip(&input.tracers)
                .map(|(&u, &v)| update.input(u, v))
                .collect(),
        };
        let [(mut sum, a), (y, b), (mut z, c)] = [0, 1, 2].map(|axis| {
            tendency_along(&self.problem, (update, GhostTime::at(time)), axis, &current, false)
        });
        z.add_diffusion(&self.problem, &self.registers[update.stage.output() as usize]);
        for ((x, y), z) in sum.gas.iter_mut().zip(y.gas).zip(z.gas) {
            let others = |k| Tangential([y.component(k), z.component(k)]);
            *x = Conserved::from_fn(|k| symmetric_sum(x.component(k), others(k)));
        }
        for ((x, y), z) in sum.tracers.iter_mut().zip(y.tracers).zip(z.tracers) {
            *x = symmetric_sum(*x, Tangential([y, z]));
        }
        let mut total = a.merge(b).merge(c);
        (updated((update, &self.problem), [start, &current], sum, &mut total), total)
    }
}

impl<T: Float, const N: usize> Stepper for SweptReference<T, N>
where
    Cells: From<Arrays<T>>,
{
    type Float = T;

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn diffuse(&mut self, stage: StageAt<T>) -> f64 {
        diffuse(&self.problem, stage, &mut self.registers)
    }

    fn finish_stage(
        &mut self,
        StageAt { update, time, step }: StageAt<T>,
        found: Reduction,
    ) -> Reduction {
        let (output, reduction) = match self.problem.has_predictor() {
            true => self.split_step(update, time, step),
            false => self.runge_kutta_stage(update, time),
        };
        self.registers[update.stage.output() as usize] = output;
        found.merge(reduction)
    }

    fn copy_layers(&self, register: Register, layers: Range<usize>, bytes: &mut Vec<u8>) {
        self.registers[register as usize].copy_cells(self.problem.grid.cells_in(layers), bytes);
    }

    fn set_layers(&mut self, register: Register, layers: Range<usize>, bytes: &[u8]) {
        self.registers[register as usize].set_cells(self.problem.grid.cells_in(layers), bytes);
    }

    fn source_rate(&mut self, time: f64) -> f64 {
        let (problem, state) = (&self.problem, &self.registers[0]);
        let of_cell =
            |index| problem.source_state(state.gas[index], |tracer| state.tracer(tracer, index));
        problem.forcing.fastest_source(time, of_cell).0
    }

    fn accept_step(&mut self) {
        self.registers.swap(Register::Start as usize, Register::Next as usize);
    }

    fn set_side_memory(&mut self, memory: SideMemory) {
        self.problem.exterior.memory = memory;
    }

    fn cell_at(&self, place: [usize; 3]) -> [f64; 5] {
        widened(self.registers[0].gas[self.problem.grid.index(place)])
    }

    fn tracer_at(&self, tracer: usize, place: [usize; 3]) -> T {
        self.registers[0].tracer(tracer, self.problem.grid.index(place))
    }

    fn fastest_ghost(&self, time: f64) -> T {
        let cell = |place| self.registers[0].gas[self.problem.grid.index(place)];
        self.problem.fastest_ghost(
            time,
            cell,
            |tracer, place| self.tracer_at(tracer, place),
            &Serial,
        )
    }

    fn sample(&self, progress: Progress) -> Sample {
        let state = &self.registers[0];
        let read = Reader {
            cell: &|index| state.gas[index],
            tracer: &|tracer, index| state.tracer(tracer, index),
        };
        let sample = sample_by_sweeps(&self.problem, progress, read, &Serial);
        let start = StageAt::start(&self.problem, progress.time);
        with_input(&self.problem, start, [&self.registers[0]; 2], |input| {
            input.with_friction(sample, &Serial)
        })
    }

    fn load(&mut self, cells: &Cells) {
        self.registers[0] = State::new(cells);
    }

    fn cells(&self) -> Result<Cells> {
        Ok(self.registers[0].arrays(self.problem.gases.tracer_count())?.into())
    }
}
