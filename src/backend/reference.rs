//! The scheme in the plainest loops: the text to read beside the paper.

use std::ops::Range;

use kernels::scheme::face::FaceFlux;
use kernels::scheme::hancock::Prediction;
use kernels::scheme::mixture::Composition;
use kernels::scheme::real::Float;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::solid::is_solid;
use kernels::scheme::source::SourceState;
use kernels::scheme::stage::Register;
use kernels::scheme::state::{CellFaces, Conserved, Primitives, StateVector};

use super::cut_cells::monitors::Sample;
use super::executor::Serial;
use super::ghosts::StateReader;
use super::host::{Host, StageAt, Stepper};
use super::memory::Capacity;
use super::operator::{SpatialOperator, place};
use super::problem::Problem;
use super::reference_state::State;
use super::reference_sweeps::SweptReference;
use super::reference_viscous::{diffuse, with_input};
use super::solver::{Progress, Solver};
use super::tracers::TracerOperator;
use crate::basics::error::Result;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::{Arrays, Cells, widened};

/// Three registers and a snapshot.
const COPIES_IN_2D: u64 = 4;
/// In 1-D the faces and fluxes of one line cover the whole grid, and so count too.
const COPIES_IN_1D: u64 = 11;
/// Three registers, V, the three parts of L(V), and a snapshot.
const COPIES_WITH_SWEEPS: u64 = 8;
/// W, its two slopes, and W half a step on.
const PREDICTED_COPIES: u64 = 4;

pub fn admit(problem: &Problem) -> Result<u64> {
    let copies = match problem.is_swept() {
        true => COPIES_WITH_SWEEPS,
        false => {
            let own = if problem.grid.is_2d() { COPIES_IN_2D } else { COPIES_IN_1D };
            own + PREDICTED_COPIES * u64::from(problem.has_predictor())
        }
    };
    // The viscous terms, and the states that they come from.
    let copies = copies + 2 * u64::from(problem.is_viscous());
    // Tracers also need the fluxes, and one tracer's profiles.
    let extra = 17 * problem.precision.number_bytes() * u64::from(problem.tracers > 0);
    let cell_bytes = copies * problem.cell_bytes() + extra + problem.forcing_bytes();
    Capacity::host(&problem.communicator)
        .admit(&problem.grid, |[nx, ny, nz]| nx * ny * nz * cell_bytes)
}

pub fn solver(problem: Problem, cells: Cells) -> Box<dyn Solver> {
    match cells {
        Cells::F32(cells) => generic(problem, cells),
        Cells::F64(cells) => generic(problem, cells),
    }
}

/// The same in any number type.
pub fn generic<T: Float>(problem: Problem, cells: Arrays<T>) -> Box<dyn Solver>
where
    Cells: From<Arrays<T>>,
{
    match (problem.is_swept(), problem.grid.is_3d()) {
        (true, true) => return SweptReference::<T, 2>::solver(problem, &cells.into()),
        (true, false) => return SweptReference::<T, 1>::solver(problem, &cells.into()),
        (false, _) => {}
    }
    let gas = cells.gas.into_iter().map(Conserved::from).collect();
    let registers = vec![State { gas, tracers: cells.tracers }; problem.integrator.registers()];
    Host::solver(Reference { problem, registers })
}

struct Reference<T> {
    problem: Problem,
    /// U is the first.
    registers: Vec<State<T>>,
}

impl<T: Float> Reference<T> {
    /// U in any cell of the grid.
    fn cell(&self, place @ [i, j, _]: [usize; 3]) -> Conserved<T> {
        let [column, row] = self.problem.stored_at(place);
        self.registers[0].gas[row * self.problem.grid.nx() + column]
            .rotated(usize::from([column, row] != [i, j]))
    }
}

impl<T: Float> Stepper for Reference<T>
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
        StageAt { update, time, .. }: StageAt<T>,
        mut reduction: Reduction,
    ) -> Reduction {
        let (problem, nx, count) =
            (&self.problem, self.problem.grid.nx(), self.problem.grid.cell_count());
        let ([input, start], output) = update.stage.registers(&mut self.registers);
        let current = |i, j| update.input(start.gas[j * nx + i], input.gas[j * nx + i]);
        let current_tracer =
            |index: usize| update.input(start.tracers[index], input.tracers[index]);
        let tracer = &|tracer, i, j| current_tracer(tracer * count + j * nx + i);
        let operator =
            SpatialOperator::new(problem, StateReader { cell: &current, tracer }, update, time);
        let viscous_terms = problem.is_viscous().then(|| output.clone());
        let rate = operator.evaluate(output);
        viscous_terms.iter().for_each(|terms| output.add_diffusion(problem, terms));
        if update.stores_tendency() {
            reduction.note_rate(rate);
        }
        // Each cell's L(V) now gives way to its output.
        let is_idle = |index: usize| {
            is_solid(start.gas[index])
                || index % nx < problem.first_stored(index / nx)
                || !problem.grid.owned_cells().contains(&index)
        };
        for (index, (value, &start)) in output.tracers.iter_mut().zip(&start.tracers).enumerate() {
            *value = if is_idle(index % count) {
                start
            } else {
                update.output(start, current_tracer(index), *value)
            };
        }
        for (index, cell) in output.gas.iter_mut().enumerate() {
            let states = [start.gas[index], current(index % nx, index / nx), *cell];
            *cell = if is_idle(index) {
                states[0]
            } else {
                let spacing = operator.spacing([index % nx, index / nx].map(|part| part as isize));
                let gas = problem.gas_with(|tracer| output.tracers[tracer * count + index]);
                reduction.update_cell((update, &gas), (index, spacing), states)
            };
        }
        reduction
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
        widened(self.cell(place))
    }

    fn tracer_at(&self, tracer: usize, place: [usize; 3]) -> T {
        let [i, j] = self.problem.stored_at(place);
        self.registers[0].tracer(tracer, j * self.problem.grid.nx() + i)
    }

    fn fastest_ghost(&self, time: f64) -> T {
        let stored = |tracer, place| self.tracer_at(tracer, place);
        self.problem.fastest_ghost(time, |place| self.cell(place), stored, &Serial)
    }

    fn sample(&self, progress: Progress) -> Sample {
        let read = StateReader {
            cell: &|i, j| self.cell([i, j, 0]),
            tracer: &|tracer, i, j| self.tracer_at(tracer, [i, j, 0]),
        };
        let sample = SpatialOperator::without_step(&self.problem, read, progress.time)
            .sample(progress.steps, &Serial);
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

impl<T: Float> SpatialOperator<'_, T> {
    /// Sets `out` to L(V), and returns the largest wave speed over cell size.
    fn evaluate(&self, out: &mut State<T>) -> T {
        let State { gas: tendency, tracers } = out;
        let (problem, constants) = (self.problem, &self.constants);
        let counts @ [nx, _] = [problem.grid.nx(), problem.grid.ny()].map(|count| count as isize);

        let predictions = if constants.is_hancock() { self.predictions() } else { Vec::new() };
        let predicted = |[i, j]: [isize; 2]| {
            predictions.get(((j + isize::from(constants.is_2d)) * (nx + 2) + i + 1) as usize)
        };
        let source_state = |place| match predicted(place) {
            Some(cell) => SourceState::Primitives(cell.middle),
            None if constants.limits_primitives() => SourceState::Primitives(self.state(place)),
            None => SourceState::Conserved(self.cell(place)),
        };
        let for_sources = |place| {
            (source_state(place).primitives(&constants.gas), self.source_composition(place))
        };

        // The differences of the fluxes, along x and then along y.
        let mut rate = T::from_f64(0.0);
        // For each axis, those of each row or column.
        let mut all_faces = [Vec::new(), Vec::new()];
        for axis in 0..1 + usize::from(constants.is_2d) {
            for across in 0..counts[1 - axis] {
                let faces =
                    self.line_fluxes(axis, across, |along| predicted(place(axis, along, across)));
                for (along, pair) in (0..).zip(faces.windows(2)) {
                    let (cell @ [i, j], fluxes) =
                        (place(axis, along, across), [pair[0].flux, pair[1].flux]);
                    let (sources, state) = (self.uniform_sources(cell), source_state(cell));
                    let inverse_spacing = self.spacing(cell).inverse[axis];
                    let inflow =
                        sources.net_inflow(&constants.gas, state, axis, fluxes, inverse_spacing);
                    let sum = &mut tendency[(j * nx + i) as usize];
                    *sum = if axis == 0 { inflow } else { *sum + inflow.transposed() };
                }
                let owned = problem.grid.slab_along(axis).owned();
                for (along, face) in (0..).zip(&faces).take(owned.end + 1).skip(owned.start) {
                    rate = rate
                        .max(face.speed * self.inverse_at_face(axis, place(axis, along, across)));
                }
                if problem.tracers > 0 {
                    all_faces[axis].push(faces);
                }
            }
        }

        // The sources.
        for (index, sum) in (0..).zip(tendency.iter_mut()) {
            let cell = [index % nx, index / nx];
            let state = source_state(cell);
            let prescribed =
                problem.has_sources.then(|| self.stage_sources(cell, for_sources(cell)));
            *sum = self.sources(cell, prescribed.flatten()).tendency(&constants.gas, state, *sum);
        }

        // The cut cells, which have their own.
        let ((slopes, fluxes), volumes) =
            (self.cut_cell_slopes_and_fluxes(), &problem.cut_cells.volumes);
        for (number, volume) in volumes.iter().enumerate() {
            let own = self.cut_cell_tendency(number, &slopes, &fluxes);
            volume.cells.iter().for_each(|[i, j]| tendency[j * nx as usize + i] = own);
        }

        // The tracers, which ride on the gas's fluxes.
        for (tracer, tendency) in tracers.chunks_mut(tendency.len()).enumerate() {
            let operator = TracerOperator { gas: self, tracer };
            operator.evaluate(&all_faces, for_sources, tendency);
            for (volume, own) in
                volumes.iter().zip(operator.cut_cell_tendencies(&slopes, &fluxes, &Serial))
            {
                volume.cells.iter().for_each(|[i, j]| tendency[j * nx as usize + i] = own);
            }
        }
        rate
    }

    /// For the cells and the first ghosts round them, row by row.
    fn predictions(&self) -> Vec<Prediction<T>> {
        let grid = &self.problem.grid;
        let rows = if grid.is_2d() { -1..=grid.ny() as isize } else { 0..=0 };
        rows.flat_map(|j| (-1..=grid.nx() as isize).map(move |i| self.prediction([i, j]))).collect()
    }

    /// The fluxes at the faces of one row or column. `predicted` has its cells half a step on, if any are.
    fn line_fluxes<'p>(
        &self,
        axis: usize,
        across: isize,
        predicted: impl Fn(isize) -> Option<&'p Prediction<T>>,
    ) -> Vec<FaceFlux<T>> {
        let (problem, ghosts) = (self.problem, self.problem.ghost_width() as isize);
        let count = [problem.grid.nx(), problem.grid.ny()][axis] as isize;
        let line: Vec<_> = (-ghosts..count + ghosts)
            .map(|along| self.cell(place(axis, along, across)).rotated(axis))
            .collect();
        let cell = |along: isize| line[(along + ghosts) as usize];
        let faces: Vec<_> = (-1..=count)
            .map(|along| {
                self.faces(place(axis, along, across), axis, predicted(along), &|k| cell(along + k))
            })
            .collect();
        let flux = |(along, pair): (isize, &[CellFaces<T>])| {
            self.flux(axis, [&pair[0], &pair[1]], &|| {
                self.pair_at(axis, place(axis, along, across))
            })
        };
        (0..).zip(faces.windows(2)).map(flux).collect()
    }
}

impl<T: Float> TracerOperator<'_, T> {
    /// Sets `tendency` to its part of L(V). `source_state` gives the gas at which a cell's sources are taken.
    fn evaluate(
        &self,
        all_faces: &[Vec<Vec<FaceFlux<T>>>; 2],
        source_state: impl Fn([isize; 2]) -> (Primitives<T>, Composition<T>),
        tendency: &mut [T],
    ) {
        let nx = self.gas.problem.grid.nx() as isize;
        for (axis, lines) in all_faces.iter().enumerate() {
            for (across, line) in (0..).zip(lines) {
                let profiles = Vec::from_iter(
                    (-1..line.len() as isize).map(|along| self.profile(place(axis, along, across))),
                );
                for (along, (near, faces)) in (0..).zip(profiles.windows(3).zip(line.windows(2))) {
                    let cell @ [i, j] = place(axis, along, across);
                    let (geometry, carriers) =
                        (&self.gas.uniform_sources(cell), [0, 1].map(|k| self.carrier(&faces[k])));
                    let inflow = near[1].inflow(
                        axis,
                        [near[0], near[2]],
                        carriers,
                        (geometry, self.gas.spacing(cell).inverse[axis]),
                    );
                    let sum = &mut tendency[(j * nx + i) as usize];
                    *sum = if axis == 0 { inflow } else { *sum + inflow };
                }
            }
        }
        for (index, sum) in (0..).zip(tendency).filter(|_| self.gas.problem.has_sources) {
            let cell = [index % nx, index / nx];
            *sum = self.tendency(cell, source_state(cell), self.profile(cell).middle, *sum);
        }
    }
}
