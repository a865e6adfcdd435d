//! Submits batches of steps and reads one status block for each.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::time::Instant;

use bytemuck::Zeroable;

use super::buffers::{Buffers, StateLayout};
use super::device::{Device, Readback};
use super::layout::{self, Clock, Parameters};
use super::pace::Pace;
use super::pipelines::StepPlan;
use super::tiling::Tiling;
use crate::Result;
use crate::backend::{Goal, Halt, Problem, Progress, Solver, Watcher};
use crate::scheme::real::Float;
use crate::snapshot::Cells;

pub struct GpuSolver<T> {
    pub(super) device: std::sync::Arc<Device>,
    pub(super) buffers: Buffers,
    plan: StepPlan,
    pub(super) pace: Pace,
    /// The state buffer that holds U.
    current: usize,
    precision: PhantomData<T>,
}

struct Batch {
    status: Readback,
    steps: u32,
}

impl<T: Float> GpuSolver<T> {
    pub fn new(device: Device, problem: &Problem, cells: &Cells) -> Result<Self> {
        let device = std::sync::Arc::new(device);
        device.guarded(|| {
            let tiling = Tiling::new(problem);
            let layout = StateLayout::new(&problem.grid, problem.precision);
            let buffers = device
                .try_allocate(|| Buffers::new(&device, layout, tiling.tiles))
                .ok_or_else(|| super::out_of_memory(&device, &problem.grid, layout))?;
            let parameters = Parameters::<T>::new(problem, &tiling);
            device.queue.write_buffer(&buffers.parameters, 0, bytemuck::bytes_of(&parameters));
            device.queue.write_buffer(&buffers.tally, 0, bytemuck::bytes_of(&layout::NO_CELL));
            buffers.upload(&device, cells)?;
            let plan = StepPlan::new(&device, problem, &tiling, &buffers);
            let pace = Pace::default();
            let solver = Self {
                device: device.clone(),
                buffers,
                plan,
                pace,
                current: 0,
                precision: PhantomData,
            };
            // Some drivers compile at the first dispatch. A step that does nothing keeps that
            // out of the timings and of the pace.
            solver.set_clock(Clock { state: layout::ARRIVED, ..Clock::zeroed() });
            device.read(solver.submit(0, 1, 0).status, |_| ())?;
            Ok(solver)
        })
    }

    fn set_clock(&self, clock: Clock<T>) {
        self.device.queue.write_buffer(&self.buffers.clock, 0, bytemuck::bytes_of(&clock));
    }

    /// Submits `steps` steps that follow `earlier` ones still in flight.
    fn submit(&self, earlier: u32, steps: u32, slot: usize) -> Batch {
        let mut encoder = self.device.encoder();
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        for step in earlier..earlier + steps {
            self.plan.record(&mut pass, (self.current + step as usize) % 2);
        }
        drop(pass);
        let status = &self.buffers.statuses[slot];
        encoder.copy_buffer_to_buffer(
            &self.buffers.clock,
            0,
            status,
            0,
            size_of::<Clock<T>>() as u64,
        );
        Batch { status: self.device.submit_for(encoder, status), steps }
    }

    fn run_batches(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        let tick = layout::tick(goal.time);
        let clock = Clock {
            high_tick: T::from_f64(tick * 2f64.powi(32)),
            now: (progress.time / tick).round() as u64,
            goal: (goal.time / tick) as u64,
            steps: progress.steps as u32,
            state: layout::RUNNING,
            ..Clock::zeroed()
        };
        self.set_clock(clock);

        let mut in_flight: VecDeque<Batch> = VecDeque::new();
        let (mut halt, mut slot, mut last_seen) = (None, 0, Instant::now());
        loop {
            while halt.is_none() && in_flight.len() < self.buffers.statuses.len() {
                let earlier = in_flight.iter().map(|batch| batch.steps).sum();
                let wanted = steps_wanted(progress, goal, earlier).min(self.pace.steps().into());
                if wanted == 0 {
                    break;
                }
                in_flight.push_back(self.submit(earlier, wanted as u32, slot));
                slot = 1 - slot;
            }
            let Some(batch) = in_flight.pop_front() else {
                return Ok(halt.unwrap_or(Halt::Reached));
            };
            let clock: Clock<T> = self.device.read(batch.status, |bytes| {
                bytemuck::pod_read_unaligned(&bytes[..size_of::<Clock<T>>()])
            })?;

            let taken = clock.steps.wrapping_sub(progress.steps as u32);
            if taken > 0 {
                self.current = (self.current + taken as usize) % 2;
                let steps = progress.steps + u64::from(taken);
                *progress =
                    Progress { time: clock.now as f64 * tick, steps, dt: clock.dt.to_f64() };
            }
            match clock.state {
                layout::RUNNING if taken == batch.steps => {
                    self.pace.record(taken, last_seen.elapsed())
                }
                layout::ARRIVED => halt = Some(Halt::Reached),
                layout::STALLED => halt = Some(Halt::Stalled),
                layout::UNPHYSICAL => {
                    halt = Some(Halt::Unphysical {
                        cell: (clock.bad_cell % (1 << layout::CELL_BITS)) as usize,
                    });
                }
                // A time-out on Metal can look like success.
                _ => {
                    return Err(self
                        .device
                        .failure("a batch of steps did not run, perhaps for a time-out"));
                }
            }
            last_seen = Instant::now();
            if watch(*progress).is_break() {
                halt.get_or_insert(Halt::Interrupted);
            }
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

    fn cells(&mut self) -> Result<Cells> {
        self.device.guarded(|| self.buffers.download(&self.device, self.current))
    }
}
