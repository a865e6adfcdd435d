//! Submits batches of steps and reads one status block for each.

use std::cell::Cell;
use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use bytemuck::Zeroable;
use kernels::scheme::real::Float;

use super::batch_size::BatchSize;
use super::boundary::BoundaryProgram;
use super::buffers::{BLOCK_BYTES, Buffers, MeshBuffers, StateLayout, out_of_memory};
use super::cut_cells::{self, LogLayout, cut_cell_workgroups};
use super::device::{Device, Readback};
use super::dispatch::{Dispatch, recorded};
use super::forcing::ForcingProgram;
use super::fork::ProcessLocal;
use super::layout::{self, Clock};
use super::pipelines::{Action, StepPlan};
use super::tiling::{MOST_WORKGROUPS, Tiling};
use super::viscous;
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::problem::Problem;
use crate::backend::solver::{Goal, Halt, Progress, Solver, Watcher};
use crate::basics::error::Result;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::Cells;

pub struct GpuSolver<T> {
    pub(super) device: Arc<Device>,
    pub(super) buffers: ProcessLocal<Buffers>,
    pub(super) problem: Problem,
    pub(super) plan: ProcessLocal<StepPlan>,
    retry_plan: ProcessLocal<OnceLock<StepPlan>>,
    pub(super) batch_size: BatchSize,
    /// The state buffer that holds U.
    pub(super) start_buffer: usize,
    /// The steps that led to U.
    steps: u64,
    /// Whether the reduction has the signal rates of U.
    pub(super) has_rates: bool,
    /// What [`Clock::submissions`] will be once all that was submitted has run.
    submissions: Cell<u32>,
    samples: Vec<Sample>,
    precision: PhantomData<T>,
}

pub(super) struct Batch {
    status: Readback,
    steps: u32,
    submissions: u32,
}

impl<T: Float> GpuSolver<T> {
    pub fn new(device: Device, problem: &Problem, cells: &Cells) -> Result<Self> {
        let device = Arc::new(device);
        device.guarded(|| {
            let (layout, boundaries) = (StateLayout::new(problem), BoundaryProgram::new(problem));
            let (table, tiling) = (boundaries.table::<T>(), Tiling::new(problem));
            let (log_layout, forcing) = (LogLayout::new(problem), ForcingProgram::new(problem));
            let table_length =
                table.len() + viscous::scratch_lengths(problem).iter().sum::<usize>();
            let table_bytes =
                [table_length, forcing.length()].map(|length| (length * size_of::<T>()) as u64);
            let (items, mask) =
                (cut_cells::items::<T>(problem, &log_layout), cut_cells::mask(problem));
            let columns = [log_layout.count_without_friction(), log_layout.count()];
            let viscous_items = viscous::items::<T>(problem, &log_layout.friction, columns);
            let mesh: [&[u8]; 3] = [
                bytemuck::cast_slice(&items),
                bytemuck::cast_slice(&mask),
                bytemuck::cast_slice(&viscous_items),
            ];
            if mesh[0].len().max(mesh[2].len()) as u64 > device.handle().limits().max_buffer_size
                || cut_cell_workgroups(problem.cut_cells.faces.len()) > MOST_WORKGROUPS
            {
                return Err(
                    device.failure("the obstacles have more wall than one of its buffers can list")
                );
            }
            let buffers = device
                .try_allocate(|| {
                    let mesh =
                        MeshBuffers::new(&device, problem, log_layout, mesh.map(<[u8]>::len));
                    Buffers::new(&device, layout, &tiling, table_bytes, mesh)
                })
                .ok_or_else(|| out_of_memory(&device, &problem.grid, layout))?;
            device.upload(&buffers.table, 0, bytemuck::cast_slice(&table))?;
            for (start, numbers) in forcing.table::<T>() {
                device.upload(
                    &buffers.forcing_table,
                    (start * size_of::<T>()) as u64,
                    bytemuck::cast_slice(&numbers),
                )?;
            }
            device.upload(&buffers.mesh.items, 0, mesh[0])?;
            device.upload(&buffers.mesh.mask, 0, mesh[1])?;
            device.upload(&buffers.mesh.viscous_items, 0, mesh[2])?;
            device.write(&buffers.reduction, 0, bytemuck::bytes_of(&layout::NO_CELL));
            buffers.upload(&device, cells)?;
            let solver = Self {
                device: device.clone(),
                plan: StepPlan::new::<T>(&device, problem, &buffers, false).into(),
                retry_plan: OnceLock::new().into(),
                buffers: buffers.into(),
                problem: problem.clone(),
                batch_size: BatchSize::default(),
                start_buffer: 0,
                steps: 0,
                has_rates: false,
                submissions: Cell::new(0),
                samples: Vec::new(),
                precision: PhantomData,
            };
            // Some drivers compile at the first dispatch. A step that does nothing keeps that
            // out of the timings and of the batch size, and shows that this adapter runs anything.
            solver.set_clock(Clock { state: layout::ARRIVED, ..Clock::zeroed() });
            solver.read_status(solver.submit(&solver.plan, true, 0..1, 0))?;
            Ok(solver)
        })
    }

    pub(super) fn retry_plan(&self) -> &StepPlan {
        self.retry_plan
            .get_or_init(|| StepPlan::new::<T>(&self.device, &self.problem, &self.buffers, true))
    }

    /// Counts one more thing that the device must be seen to have done.
    fn expect_submission(&self) -> u32 {
        self.submissions.set(self.submissions.get().wrapping_add(1));
        self.submissions.get()
    }

    pub(super) fn set_clock(&self, clock: Clock<T>) {
        let clock = Clock { submissions: self.expect_submission(), ..clock };
        self.device.write(&self.buffers.clock, 0, bytemuck::bytes_of(&clock));
    }

    /// Submits `steps`, counted from the last one that the host has heard of. `is_first` marks
    /// the first submission since the clock was set.
    fn submit(&self, plan: &StepPlan, is_first: bool, steps: Range<u32>, slot: usize) -> Batch {
        let count = steps.len() as u32;
        let tasks = |step: u32| {
            plan.tasks(self.steps + u64::from(step), (self.start_buffer + step as usize) % 2)
        };
        let first = tasks(0);
        let first_rates = first.first_rates.iter().filter(|_| !self.has_rates);
        let steps = steps.flat_map(|step| &tasks(step).step);
        let actions = first_rates.chain(&first.prologue).filter(|_| is_first).chain(steps);
        self.submit_for_status(self.record(plan, actions.flat_map(Action::dispatches)), slot, count)
    }

    /// Commands that run `dispatches`, and that must be submitted next.
    pub(super) fn record<'a>(
        &self,
        plan: &'a StepPlan,
        dispatches: impl IntoIterator<Item = &'a Dispatch>,
    ) -> wgpu::CommandEncoder {
        let mut dispatches = dispatches.into_iter();
        // The watchdog times each submission, so a long step goes in pieces.
        if self.batch_size.is_slow() {
            for dispatch in dispatches.by_ref() {
                self.device.submit(recorded(&self.device, [dispatch, &plan.count_submission]));
                self.expect_submission();
            }
        }
        let encoder = recorded(&self.device, dispatches.chain([&plan.count_submission]));
        self.expect_submission();
        encoder
    }

    /// Submits commands that take so many `steps`, and asks for the clock and the log.
    pub(super) fn submit_for_status(
        &self,
        mut encoder: wgpu::CommandEncoder,
        slot: usize,
        steps: u32,
    ) -> Batch {
        let status = &self.buffers.statuses[slot];
        if self.problem.logs {
            encoder.copy_buffer_to_buffer(&self.buffers.mesh.log, 0, status, BLOCK_BYTES, None);
        }
        self.submit_for(encoder, status, steps)
    }

    /// The same for a `readable` buffer that they fill themselves, after its first block.
    pub(super) fn submit_for(
        &self,
        mut encoder: wgpu::CommandEncoder,
        readable: &wgpu::Buffer,
        steps: u32,
    ) -> Batch {
        encoder.copy_buffer_to_buffer(
            &self.buffers.clock,
            0,
            readable,
            0,
            size_of::<Clock<T>>() as u64,
        );
        Batch {
            status: self.device.submit_for(encoder, readable),
            steps,
            submissions: self.submissions.get(),
        }
    }

    /// The clock, and what follows it.
    pub(super) fn read_status(&self, batch: Batch) -> Result<(Clock<T>, Vec<u8>)> {
        let (clock, log): (Clock<T>, _) = self.device.read(batch.status, |bytes| {
            (
                bytemuck::pod_read_unaligned(&bytes[..size_of::<Clock<T>>()]),
                bytes[BLOCK_BYTES as usize..].to_vec(),
            )
        })?;
        if clock.submissions != batch.submissions {
            return Err(self.device.dropped("a piece of a step"));
        }
        Ok((clock, log))
    }

    /// Takes into `progress` the steps that led to `clock`, and returns their number.
    pub(super) fn take_steps(
        &mut self,
        clock: &Clock<T>,
        log: &[u8],
        progress: &mut Progress,
        goal: Goal,
    ) -> u32 {
        let taken = clock.update(progress, goal);
        if self.problem.logs {
            // A retry's row is the one that the failed step left.
            let sample = |steps| {
                self.buffers.mesh.log_layout.sample::<T>(
                    &self.problem.cut_cells,
                    log,
                    steps,
                    layout::tick(goal.time),
                )
            };
            self.samples.extend((progress.steps - u64::from(taken)..progress.steps).map(sample));
        }
        self.start_buffer = (self.start_buffer + taken as usize) % 2;
        self.steps = progress.steps;
        taken
    }

    /// Waits for a batch, takes its steps into `progress`, and returns why it halted if it did.
    fn complete(
        &mut self,
        batch: Batch,
        progress: &mut Progress,
        goal: Goal,
    ) -> Result<(Clock<T>, Option<Halt>)> {
        let steps = batch.steps;
        let (clock, log) = self.read_status(batch)?;
        let taken = self.take_steps(&clock, &log, progress, goal);
        let cell = (clock.bad_cell % (1 << layout::CELL_BITS)) as usize;
        let halt = match clock.state {
            layout::RUNNING if taken == steps => None,
            layout::ARRIVED => Some(Halt::Reached),
            layout::STALLED => Some(Halt::Stalled),
            layout::UNPHYSICAL => {
                Some(Halt::Unphysical { cell, stable_dt: clock.stable_dt.to_f64() })
            }
            _ => return Err(self.device.dropped("a batch of steps")),
        };
        Ok((clock, halt))
    }

    fn run_batches(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        self.steps = progress.steps;
        self.set_clock(Clock::running(progress, goal));
        let mut in_flight: VecDeque<Batch> = VecDeque::new();
        let (mut halt, mut interrupted, mut slot, mut last_seen) = (None, false, 0, Instant::now());
        let mut is_first = true;
        loop {
            while halt.is_none()
                && !interrupted
                && in_flight.len() < self.batch_size.batches_in_flight()
            {
                let earlier = in_flight.iter().map(|batch| batch.steps).sum();
                let steps = steps_wanted(progress, goal, earlier)
                    .min(self.batch_size.steps().into()) as u32;
                if steps == 0 {
                    break;
                }
                in_flight.push_back(self.submit(
                    &self.plan,
                    is_first,
                    earlier..earlier + steps,
                    slot,
                ));
                (slot, is_first, self.has_rates) = (1 - slot, false, true);
            }
            let Some(batch) = in_flight.pop_front() else {
                // After an interruption a failed step is simply met again.
                return Ok(if interrupted {
                    Halt::Interrupted
                } else {
                    halt.unwrap_or(Halt::Reached)
                });
            };
            let steps = batch.steps;
            (_, halt) = self.complete(batch, progress, goal)?;
            match halt {
                None => self.batch_size.record(steps, last_seen.elapsed()),
                // Failures come in runs, and each wastes the rest of two batches.
                Some(Halt::Unphysical { .. }) => {
                    self.batch_size.slow_down();
                    self.has_rates = false;
                }
                Some(_) => {}
            }
            last_seen = Instant::now();
            interrupted |= watch(*progress).is_break();
        }
    }
}

/// How many more steps are worth submitting after `earlier` ones. Surplus steps do nothing,
/// but still cost their dispatches.
fn steps_wanted(progress: &Progress, goal: Goal, earlier: u32) -> u64 {
    if goal.is_reached(progress) {
        return 0;
    }
    let estimate = ((goal.time - progress.time) / progress.dt).ceil() as u64;
    estimate.clamp(1, goal.steps - progress.steps).saturating_sub(earlier.into())
}

impl<T: Float> Solver for GpuSolver<T> {
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        self.device.clone().guarded(|| self.run_batches(progress, goal, watch))
    }

    fn retry_step(&mut self, progress: &mut Progress, goal: Goal, dt: f64) -> Result<Option<u64>> {
        self.device.clone().guarded(|| {
            self.steps = progress.steps;
            self.set_clock(Clock::stepping(progress, goal, dt));
            let batch = self.submit(self.retry_plan(), true, 0..1, 0);
            self.has_rates = false;
            let (clock, _) = self.complete(batch, progress, goal)?;
            Ok((clock.state != layout::UNPHYSICAL).then_some(clock.floored_cells.into()))
        })
    }

    fn take_samples(&mut self) -> Vec<Sample> {
        std::mem::take(&mut self.samples)
    }

    fn side_memory(&mut self, steps: u64) -> Result<SideMemory> {
        if !self.problem.has_absorbing_sides {
            return Ok(SideMemory::default());
        }
        self.device.guarded(|| {
            let table = &self.buffers.table;
            let readable = self.device.readable_buffer("side memory", BLOCK_BYTES + table.size());
            let mut encoder = self.record(&self.plan, []);
            encoder.copy_buffer_to_buffer(table, 0, &readable, BLOCK_BYTES, None);
            let (_, table) = self.read_status(self.submit_for(encoder, &readable, 0))?;
            Ok(BoundaryProgram::new(&self.problem).memory::<T>(&table, steps))
        })
    }

    fn load(&mut self, cells: &Cells) -> Result<()> {
        (self.start_buffer, self.has_rates) = (0, false);
        self.device.guarded(|| self.buffers.upload(&self.device, cells))
    }

    fn cells(&mut self) -> Result<Cells> {
        self.device.guarded(|| self.buffers.download(&self.device, self.start_buffer))
    }
}
