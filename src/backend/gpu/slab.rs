//! Steps on one process's [slab](crate::data::slab), with a trip to the host wherever the processes must talk.
//!
//! A stage does the tiles of its edges first. Those travel to the neighbours while the GPU does the rest.

use std::ops::Range;
use std::time::Instant;

use kernels::scheme::real::Float;

use super::buffers::BLOCK_BYTES;
use super::dispatch::Dispatch;
use super::layout::{self, Clock};
use super::pipelines::{Action, StepPlan};
use super::solver::GpuSolver;
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::solver::{Goal, Halt, Progress, Solver, Watcher};
use crate::basics::error::Result;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::Cells;
use crate::data::halos::{HaloExchange, Layers};

pub struct SlabSolver<T> {
    solver: GpuSolver<T>,
    /// On their way to the host: the clock, and then both edges.
    edges: wgpu::Buffer,
    exchange: HaloExchange,
}

/// What comes of a step on all processes.
enum Outcome {
    Taken { floored_cells: u64 },
    Halted(Halt),
}

/// A state buffer whose edges have come to the host.
struct Downloaded<'a, T> {
    solver: &'a GpuSolver<T>,
    state: usize,
    edges: &'a [u8],
}

impl<T: Float> GpuSolver<T> {
    /// The bytes of a state buffer that hold some layers.
    fn spans(&self, layers: Range<usize>) -> impl Iterator<Item = Range<u64>> {
        self.buffers.layout.spans(self.problem.grid.rows_in(layers))
    }

    fn bytes_of(&self, layers: Range<usize>) -> usize {
        self.spans(layers).map(|span| (span.end - span.start) as usize).sum()
    }
}

impl<T: Float> Layers for Downloaded<'_, T> {
    /// Only the two edges are at hand.
    fn copy_layers(&self, layers: Range<usize>, bytes: &mut Vec<u8>) {
        let [low, _] = self.solver.problem.grid.slab().edges();
        let start = if layers == low { 0 } else { self.solver.bytes_of(low) };
        self.edges[start..][..self.solver.bytes_of(layers)].clone_into(bytes);
    }

    fn set_layers(&mut self, layers: Range<usize>, mut bytes: &[u8]) -> Result<()> {
        let GpuSolver { device, buffers, .. } = self.solver;
        self.solver.spans(layers).try_for_each(|span| {
            let own = bytes.split_off(..(span.end - span.start) as usize).unwrap_or_default();
            device.upload(&buffers.states[self.state], span.start, own)
        })
    }
}

impl<T: Float> SlabSolver<T> {
    pub fn new(solver: GpuSolver<T>) -> Result<Self> {
        let bytes: usize =
            solver.problem.grid.slab().edges().map(|edge| solver.bytes_of(edge)).iter().sum();
        let edges = solver
            .device
            .guarded(|| Ok(solver.device.readable_buffer("edges", BLOCK_BYTES + bytes as u64)))?;
        Ok(Self { solver, edges, exchange: HaloExchange::default() })
    }

    /// One step. A retry has its `dt`.
    fn step(
        &mut self,
        progress: &mut Progress,
        goal: Goal,
        retry_dt: Option<f64>,
    ) -> Result<Outcome> {
        let Self { solver, edges: readable, exchange } = self;
        let (grid, communicator) = (&solver.problem.grid, &solver.problem.communicator);
        let plan = if retry_dt.is_some() { solver.retry_plan() } else { &solver.plan };
        let tasks = plan.tasks(progress.steps, solver.start_buffer);
        let first_rates = tasks.first_rates.iter().filter(|_| !solver.has_rates);
        let mut pending = Vec::from_iter(first_rates.flat_map(Action::dispatches));
        let mut stable_dt = 0.0;
        solver.set_clock(
            retry_dt
                .map_or(Clock::running(progress, goal), |dt| Clock::stepping(progress, goal, dt)),
        );
        for action in &tasks.step {
            match action {
                Action::Run(dispatches) => pending.extend(dispatches),
                Action::ShareDt => {
                    let (clock, _) = solver.run(plan, &mut pending)?;
                    let own =
                        if clock.state == layout::STALLED { 0.0 } else { clock.stable_dt.to_f64() };
                    stable_dt = communicator.all_reduce(own, f64::min)?;
                    if stable_dt < goal.time * f64::EPSILON {
                        return Ok(Outcome::Halted(Halt::Stalled));
                    }
                    solver.set_clock(Clock::with_chosen_dt(progress, goal, stable_dt));
                }
                Action::Exchange { edges, interior, state } => {
                    let mut encoder = solver.record(plan, pending.drain(..).chain(edges));
                    let (source, mut place) = (&solver.buffers.states[*state], BLOCK_BYTES);
                    for span in grid.slab().edges().into_iter().flat_map(|edge| solver.spans(edge))
                    {
                        encoder.copy_buffer_to_buffer(
                            source,
                            span.start,
                            readable,
                            place,
                            span.end - span.start,
                        );
                        place += span.end - span.start;
                    }
                    let batch = solver.submit_for(encoder, readable, 0);
                    solver.device.submit(solver.record(plan, interior));
                    let (_, edges) = solver.read_status(batch)?;
                    let state = &mut Downloaded { solver, state: *state, edges: &edges };
                    exchange.during((grid, communicator), state, |_| ())?;
                }
            }
        }
        let (clock, log) = solver.run(plan, &mut pending)?;
        // The earliest stage or sweep that has failed, and its lowest cell in the whole grid.
        let failure = (clock.state == layout::UNPHYSICAL).then(|| {
            let cell = clock.bad_cell % (1 << layout::CELL_BITS);
            (clock.bad_cell >> layout::CELL_BITS, grid.whole_index(cell as usize))
        });
        let (failure, floored_cells) = communicator
            .all_reduce((failure, u64::from(clock.floored_cells)), |a, b| {
                (a.0.into_iter().chain(b.0).min(), a.1 + b.1)
            })?;
        solver.has_rates = failure.is_none() && retry_dt.is_none();
        if let Some((_, cell)) = failure {
            return Ok(Outcome::Halted(Halt::Unphysical { cell, stable_dt }));
        }
        match solver.take_steps(&clock, &log, progress, goal) {
            1 => Ok(Outcome::Taken { floored_cells }),
            _ => Err(solver.device.dropped("a step")),
        }
    }

    fn step_towards(
        &mut self,
        progress: &mut Progress,
        goal: Goal,
        watch: Watcher,
    ) -> Result<Halt> {
        while !goal.is_reached(progress) {
            let started = Instant::now();
            if let Outcome::Halted(halt) = self.step(progress, goal, None)? {
                return Ok(halt);
            }
            self.solver.batch_size.record(1, started.elapsed());
            if watch(*progress).is_break() {
                return Ok(Halt::Interrupted);
            }
        }
        Ok(Halt::Reached)
    }
}

impl<T: Float> GpuSolver<T> {
    /// Runs the `pending` dispatches, and returns the clock and the log.
    fn run(&self, plan: &StepPlan, pending: &mut Vec<&Dispatch>) -> Result<(Clock<T>, Vec<u8>)> {
        self.read_status(self.submit_for_status(self.record(plan, pending.drain(..)), 0, 0))
    }
}

impl<T: Float> Solver for SlabSolver<T> {
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        self.solver.device.clone().guarded(|| self.step_towards(progress, goal, watch))
    }

    fn retry_step(&mut self, progress: &mut Progress, goal: Goal, dt: f64) -> Result<Option<u64>> {
        Ok(match self.solver.device.clone().guarded(|| self.step(progress, goal, Some(dt)))? {
            Outcome::Taken { floored_cells } => Some(floored_cells),
            Outcome::Halted(_) => None,
        })
    }

    fn take_samples(&mut self) -> Vec<Sample> {
        self.solver.take_samples()
    }

    fn side_memory(&mut self, steps: u64) -> Result<SideMemory> {
        self.solver.side_memory(steps)
    }

    /// Each stage has left its halos up to date.
    fn cells(&mut self) -> Result<Cells> {
        self.solver.cells()
    }

    fn load(&mut self, cells: &Cells) -> Result<()> {
        self.solver.load(cells)
    }
}
