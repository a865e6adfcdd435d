//! The time loop of the back ends that step on the host.

use std::sync::Arc;

use super::{Goal, Halt, Progress, Solver, Watcher};
use crate::Result;
use crate::scheme::real::Float;
use crate::snapshot::Cells;

/// One step, split where the paper chooses dt.
pub trait Stepper: Send {
    type Float: Float;

    /// The threads that the stages use. The time loop runs among them, so that none has to sleep.
    fn pool(&self) -> Option<Arc<rayon::ThreadPool>> {
        None
    }

    /// Evaluates L(U), and returns the largest stable dt.
    fn begin_step(&mut self) -> Self::Float;

    /// Completes the step. If a cell turns unphysical, keeps U and returns that cell's j nx + i.
    fn finish_step(&mut self, dt: Self::Float) -> Result<(), usize>;

    fn cells(&self) -> Cells;
}

impl<S: Stepper> Solver for S {
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        Ok(match self.pool() {
            Some(pool) => pool.install(|| step_towards(self, progress, goal, watch)),
            None => step_towards(self, progress, goal, watch),
        })
    }

    fn cells(&mut self) -> Result<Cells> {
        Ok(Stepper::cells(self))
    }
}

fn step_towards(
    stepper: &mut impl Stepper,
    progress: &mut Progress,
    goal: Goal,
    watch: Watcher,
) -> Halt {
    while !goal.is_reached(progress) {
        let stable = stepper.begin_step().to_f64();
        if stable.is_nan() || stable < goal.time * f64::EPSILON {
            return Halt::Stalled;
        }
        let remaining = goal.time - progress.time;
        let dt = stable.min(remaining);
        if let Err(cell) = stepper.finish_step(Float::from_f64(dt)) {
            return Halt::Unphysical { cell };
        }
        let time = if dt < remaining { progress.time + dt } else { goal.time };
        *progress = Progress { time, steps: progress.steps + 1, dt };
        if watch(*progress).is_break() {
            return Halt::Interrupted;
        }
    }
    Halt::Reached
}
