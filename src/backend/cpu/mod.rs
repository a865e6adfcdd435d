//! The scheme on SIMD lanes and threads. It does the reference's arithmetic in the reference's
//! order, so results depend on neither the instruction set nor the thread count.
//!
//! A `stage` is cut into a `tile` for each task, and a tile into strips that fit a core's cache.
//! A `strip` runs the passes of `kernels::rows` on each of its rows. In 3-D, and in a split step, a stage is
//! made of `sweep`s instead. The `viscous` terms have a pass before either kind.

mod cut_cells;
mod denormals;
mod load;
mod metric;
mod mixture;
mod pool;
mod scratch;
mod sources;
mod stage;
mod state;
mod strip;
mod sweep;
#[cfg(test)]
mod tests;
mod tile;
mod tracers;
mod viscous;
mod window;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use cut_cells::CutCellPasses;
use cut_cells::outer_faces::OuterFaces;
use kernels::rows::instruction_set::InstructionSet;
use kernels::rows::lanes::MOST_LANES;
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::HasPasses;
use kernels::scheme::constants::Constants;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::stage::{Register, Stage};
use kernels::scheme::state::{Conserved, StateVector};
use metric::Metric;
use pool::{Pool, Threads, Workers};
use scratch::Scratch;
use sources::SourceRows;
use stage::StageInput;
use state::State;
use sweep::scratch::SweepScratch;
use sweep::{SweptStage, with_line_passes};
use tile::{run_tile, tiles};
use viscous::{ViscousPass, ViscousScratch, with_input};

use super::cut_cells::monitors::Sample;
use super::cut_cells::staircase::sample_by_sweeps;
use super::ghosts::StateReader;
use super::host::{Host, StageAt, Stepper};
use super::line::Reader;
use super::memory::Capacity;
use super::operator::SpatialOperator;
use super::problem::Problem;
use super::solver::{Progress, Solver};
use super::viscous::operator::Diffusion;
use crate::basics::error::{Error, Result};
use crate::case::model::boundary::Boundary;
use crate::case::model::side::Side;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::{Arrays, Cells, widened};
use crate::data::grid::Grid;

/// With fewer cells than this, a thread spends more time waiting for the others than it saves.
const CELLS_PER_THREAD: usize = 2048;

/// The threads worth using on `grid`, if there may be so many at `most`.
pub fn threads(grid: &Grid, most: usize) -> usize {
    most.min(grid.cell_count() / CELLS_PER_THREAD).max(1)
}

/// Bytes read plus bytes written per second, when `threads` threads copy more than any cache holds.
pub fn copy_bandwidth(threads: usize) -> f64 {
    const BYTES: usize = 128 << 20;
    let (source, mut copy) = (vec![1u8; BYTES], vec![2u8; BYTES]);
    let part = BYTES.div_ceil(threads);
    let timed_copy = |_| {
        let started = std::time::Instant::now();
        std::thread::scope(|scope| {
            for (from, to) in source.chunks(part).zip(copy.chunks_mut(part)) {
                scope.spawn(|| std::hint::black_box(to).copy_from_slice(from));
            }
        });
        2.0 * BYTES as f64 / started.elapsed().as_secs_f64()
    };
    (0..4).map(timed_copy).fold(0.0, f64::max)
}

pub fn admit(problem: &Problem) -> Result<u64> {
    // The states and a snapshot.
    Capacity::host(&problem.communicator).admit(&problem.grid, |[nx, ny, nz]| {
        let (padded, count) = (nx.next_multiple_of(MOST_LANES as u64) * ny * nz, nx * ny * nz);
        (problem.integrator.registers() as u64 * padded + count) * problem.cell_bytes()
            + count * problem.forcing_bytes()
    })
}

pub fn solver(problem: Problem, cells: Cells, threads: usize) -> Result<Box<dyn Solver>> {
    Ok(match cells {
        Cells::F32(cells) => {
            Host::solver(Cpu::new(problem, &cells, threads, InstructionSet::best())?)
        }
        Cells::F64(cells) => {
            Host::solver(Cpu::new(problem, &cells, threads, InstructionSet::best())?)
        }
    })
}

struct Cpu<T> {
    problem: Problem,
    instruction_set: InstructionSet,
    /// Those of the latest stage.
    constants: Constants<T>,
    metric: Metric<T>,
    copies: [Option<Boundary>; 4],
    /// U is the first.
    registers: Vec<State<T>>,
    pool: Pool,
    /// For each thread. A problem has one kind or the other.
    scratch: Vec<Mutex<Scratch<T>>>,
    sweep_scratch: Vec<Mutex<Vec<SweepScratch<T>>>>,
    /// For each thread, if the case has sources: where the step that they allow is found.
    source_scratch: Vec<Mutex<SourceRows<T>>>,
    viscous_scratch: Vec<Mutex<ViscousScratch<T>>>,
    /// The viscous terms of the volumes near bodies. The strips overwrite those of the cut cells in the output.
    near_bodies: Vec<Diffusion<T>>,
    outer_faces: OuterFaces,
    cut_cells: Option<CutCellPasses<T>>,
}

/// Scratch memory for each thread, if `new` makes any.
fn each<S>(threads: usize, new: impl Fn() -> Option<S>) -> Vec<Mutex<S>> {
    (0..threads).filter_map(|_| new()).map(Mutex::new).collect()
}

impl<T: HasPasses> Cpu<T> {
    fn new(
        problem: Problem,
        cells: &Arrays<T>,
        threads: usize,
        instruction_set: InstructionSet,
    ) -> Result<Self> {
        let count = problem.grid.cell_count();
        let register = |_| {
            State::zeroed(&problem.grid, problem.scalars())
                .map_err(|_| Error::out_of_memory(count as u64 * problem.cell_bytes()))
        };
        let mut cpu = Self {
            instruction_set,
            constants: problem.constants(problem.first_update()),
            metric: Metric::new(&problem),
            copies: std::array::from_fn(|side| problem.copies(Side::ALL[side])),
            registers: (0..problem.integrator.registers()).map(register).collect::<Result<_>>()?,
            pool: Pool::new(threads)?,
            scratch: each(threads, || (!problem.is_swept()).then(|| Scratch::new(&problem))),
            sweep_scratch: each(threads, || {
                let sweeps = if problem.has_predictor() { 0..1 } else { 0..2 };
                problem.is_swept().then(|| sweeps.map(|_| SweepScratch::new(&problem)).collect())
            }),
            source_scratch: each(threads, || SourceRows::new(&problem.forcing)),
            viscous_scratch: each(threads, || ViscousScratch::new(&problem)),
            near_bodies: Vec::new(),
            outer_faces: OuterFaces::new(&problem),
            cut_cells: CutCellPasses::new(&problem, threads),
            problem,
        };
        cpu.store(|index| cells.cell(index), |tracer, index| cells.tracers[tracer * count + index]);
        Ok(cpu)
    }

    /// Begins a stage that is swept in some `layers`, or without any finishes it.
    fn run_sweeps(
        &mut self,
        at: StageAt<T>,
        layers: Option<Range<usize>>,
        found: Reduction,
    ) -> Reduction {
        let ([input_register, start], output) = at.update.stage.registers(&mut self.registers);
        let workers =
            Workers { threads: Threads(self.pool.threads()), scratch: &self.sweep_scratch };
        let (problem, instruction_set) = (&self.problem, self.instruction_set);
        let stage = SweptStage {
            problem,
            metric: &self.metric,
            instruction_set,
            at,
            workers,
            registers: [start.view(), input_register.view()],
        };
        match (problem.has_predictor(), layers) {
            (true, Some(layers)) => stage.sweep(0, layers, output),
            (true, None) => stage.finish_split_step(output, found),
            (false, Some(layers)) => stage.begin_runge_kutta(layers, output),
            (false, None) => found.merge(stage.finish_runge_kutta(output)),
        }
    }

    /// The same for a stage that takes x and y at once. Its finish is the cut cells.
    fn run_tiles(
        &mut self,
        at: StageAt<T>,
        rows: Option<Range<usize>>,
        found: Reduction,
    ) -> Reduction {
        self.constants.update = at.update;
        let Self { problem, constants, pool, scratch, outer_faces, .. } = self;
        let ([input_register, start], output) = at.update.stage.registers(&mut self.registers);
        let input = StageInput {
            problem,
            constants,
            instruction_set: self.instruction_set,
            metric: &self.metric,
            copies: self.copies,
            outer_faces,
            time: at.time,
            start: start.view(),
            input_register: input_register.view(),
        };
        if let Some(rows) = rows {
            let tiles = tiles(&problem.grid, rows, output, scratch.len());
            let workers = Workers { threads: Threads(pool.threads()), scratch };
            return workers.reduce(tiles, |tile, scratch| run_tile(&input, tile, scratch));
        }
        let Some(cut_cells) = &mut self.cut_cells else { return found };
        for scratch in scratch {
            let scratch = scratch.get_mut().unwrap_or_else(PoisonError::into_inner);
            cut_cells.take_outer_fluxes(outer_faces, &mut scratch.outer_fluxes);
        }
        found.merge(cut_cells.run_stage(&input, &self.near_bodies, output, Threads(pool.threads())))
    }

    /// U in any cell of the grid.
    fn cell<const N: usize>(&self, place @ [i, j, _]: [usize; 3]) -> Conserved<T, N> {
        let [column, row] = self.problem.stored_at(place);
        self.registers[0]
            .view()
            .get(column, row)
            .rotated(usize::from(i < self.problem.first_stored(j)))
    }

    /// [`Stepper::source_rate`] with several gases, by the plain loops.
    fn mixed_source_rate<const N: usize>(&self, time: f64) -> f64 {
        let (problem, state, nx) =
            (&self.problem, self.registers[0].view(), self.problem.grid.nx());
        let of_cell = |index: usize| {
            let (i, row) = (index % nx, index / nx);
            problem
                .source_state(state.get::<N>(i, row), |tracer| state.scalar(N - 1 + tracer, i, row))
        };
        problem.forcing.fastest_source(time, of_cell).0
    }

    fn sample_by_sweeps<const N: usize>(&self, progress: Progress) -> Sample {
        let (state, nx) = (self.registers[0].view(), self.problem.grid.nx());
        let read = Reader {
            cell: &|index| state.get(index % nx, index / nx),
            tracer: &|tracer, index| state.scalar(N - 1 + tracer, index % nx, index / nx),
        };
        sample_by_sweeps::<T, N>(&self.problem, progress, read, &Threads(self.pool.threads()))
    }

    /// Makes U of the cells at each index, and of each tracer there.
    fn store(
        &mut self,
        cell: impl Fn(usize) -> [T; 5],
        partial_density: impl Fn(usize, usize) -> T,
    ) {
        let (problem, state) = (&self.problem, &mut self.registers[0]);
        let (nx, first_tracer) = (problem.grid.nx(), problem.scalars() - problem.tracers);
        for j in 0..problem.grid.row_count() {
            for i in problem.first_stored(j)..nx {
                let [rho, m, n, l, energy] = cell(j * nx + i);
                state.set(i, j, [rho, m, n, energy]);
                if problem.grid.is_3d() {
                    state.set_scalar(0, i, j, l);
                }
                for tracer in 0..problem.tracers {
                    state.set_scalar(
                        first_tracer + tracer,
                        i,
                        j,
                        partial_density(tracer, j * nx + i),
                    );
                }
            }
        }
    }
}

impl<T: HasPasses> Stepper for Cpu<T>
where
    Cells: From<Arrays<T>>,
{
    type Float = T;

    fn problem(&self) -> &Problem {
        &self.problem
    }

    fn pool(&mut self) -> Result<Option<Arc<rayon::ThreadPool>>> {
        self.pool.started()
    }

    fn diffuse(&mut self, at: StageAt<T>) -> f64 {
        let ([input_register, start], output) = at.update.stage.registers(&mut self.registers);
        let pass = ViscousPass {
            problem: &self.problem,
            metric: &self.metric,
            instruction_set: self.instruction_set,
            at,
            workers: Workers {
                threads: Threads(self.pool.threads()),
                scratch: &self.viscous_scratch,
            },
            registers: [start.view(), input_register.view()],
        };
        let rate;
        (rate, self.near_bodies) = pass.run(output);
        rate
    }

    fn begin_stage(&mut self, stage: StageAt<T>, layers: Range<usize>) -> Reduction {
        let run = if self.problem.is_swept() { Self::run_sweeps } else { Self::run_tiles };
        run(self, stage, Some(layers), Reduction::default())
    }

    fn finish_stage(&mut self, stage: StageAt<T>, found: Reduction) -> Reduction {
        let run = if self.problem.is_swept() { Self::run_sweeps } else { Self::run_tiles };
        run(self, stage, None, found)
    }

    fn copy_layers(&self, register: Register, layers: Range<usize>, bytes: &mut Vec<u8>) {
        self.registers[register as usize].copy_rows(
            self.problem.grid.rows_in(layers),
            bytes,
            Threads(self.pool.threads()),
        );
    }

    fn set_layers(&mut self, register: Register, layers: Range<usize>, bytes: &[u8]) {
        self.registers[register as usize].set_rows(
            self.problem.grid.rows_in(layers),
            bytes,
            Threads(self.pool.threads()),
        );
    }

    fn source_rate(&mut self, time: f64) -> f64 {
        match (self.problem.gases.are_mixed(), self.problem.grid.is_3d()) {
            (true, true) => return self.mixed_source_rate::<2>(time),
            (true, false) => return self.mixed_source_rate::<1>(time),
            (false, _) => {}
        }
        let (state, grid, mut constants) =
            (self.registers[0].view(), &self.problem.grid, self.constants);
        constants.update.stage = Stage::Hancock;
        let workers =
            Workers { threads: Threads(self.pool.threads()), scratch: &self.source_scratch };
        // Rows are dealt out in turn, since a source may act in only some.
        let share = |first: usize, sources: &mut SourceRows<T>| {
            let (troubled, mut reduction) = (&TroubledCells::default(), Reduction::default());
            with_line_passes(self.instruction_set, grid, &constants, troubled, &mut |passes| {
                for row in grid.owned_rows().skip(first).step_by(workers.count()) {
                    let place = [row % grid.ny(), row / grid.ny()].map(|part| part as isize);
                    reduction.note_rate(sources.fastest(
                        passes,
                        &self.problem.forcing,
                        state.row(row),
                        place,
                        time,
                    ));
                }
            });
            reduction
        };
        workers.reduce(0..workers.count(), share).rate
    }

    fn accept_step(&mut self) {
        self.registers.swap(Register::Start as usize, Register::Next as usize);
    }

    fn set_side_memory(&mut self, memory: SideMemory) {
        self.problem.exterior.memory = memory;
    }

    fn cell_at(&self, place: [usize; 3]) -> [f64; 5] {
        if self.problem.grid.is_3d() {
            widened(self.cell::<2>(place))
        } else {
            widened(self.cell::<1>(place))
        }
    }

    fn tracer_at(&self, tracer: usize, place: [usize; 3]) -> T {
        let [i, row] = self.problem.stored_at(place);
        self.registers[0].view().scalar(usize::from(self.problem.grid.is_3d()) + tracer, i, row)
    }

    fn fastest_ghost(&self, time: f64) -> T {
        let (stored, threads) =
            (|tracer, place| self.tracer_at(tracer, place), &Threads(self.pool.threads()));
        match self.problem.grid.is_3d() {
            true => {
                self.problem.fastest_ghost(time, |place| self.cell::<2>(place), stored, threads)
            }
            false => {
                self.problem.fastest_ghost(time, |place| self.cell::<1>(place), stored, threads)
            }
        }
    }

    fn sample(&self, progress: Progress) -> Sample {
        let (problem, state, threads) =
            (&self.problem, self.registers[0].view(), &Threads(self.pool.threads()));
        let sample = match (problem.is_swept(), problem.grid.is_3d()) {
            (true, true) => self.sample_by_sweeps::<2>(progress),
            (true, false) => self.sample_by_sweeps::<1>(progress),
            (false, _) => {
                let read = StateReader {
                    cell: &|i, j| state.get(i, j),
                    tracer: &|tracer, i, j| state.scalar(tracer, i, j),
                };
                SpatialOperator::without_step(problem, read, progress.time)
                    .sample(progress.steps, threads)
            }
        };
        with_input(problem, StageAt::start(problem, progress.time), [state; 2], |input| {
            input.with_friction(sample, threads)
        })
    }

    fn load(&mut self, cells: &Cells) {
        self.store(
            |index| cells.cell(index).map(T::from_f64),
            |tracer, index| T::from_f64(cells.tracer(tracer, index)),
        );
    }

    fn cells(&self) -> Result<Cells> {
        let state = self.registers[0].view();
        let (nx, count) = (self.problem.grid.nx(), self.problem.grid.cell_count());
        let mut cells =
            Arrays::zeroed(count, self.problem.grid.is_3d(), self.problem.gases.tracer_count())?;
        let first_tracer = self.problem.scalars() - self.problem.tracers;
        for j in 0..self.problem.grid.row_count() {
            for i in self.problem.first_stored(j)..nx {
                cells.gas[j * nx + i] = state.get::<1>(i, j).to_array();
                if self.problem.grid.is_3d() {
                    cells.z_momentum[j * nx + i] = state.scalar(0, i, j);
                }
                for tracer in 0..self.problem.tracers {
                    cells.tracers[tracer * count + j * nx + i] =
                        state.scalar(first_tracer + tracer, i, j);
                }
            }
        }
        Ok(cells.into())
    }
}
