//! What a simulation asks of any back end.

use std::ops::ControlFlow;

use super::cut_cells::monitors::Sample;
use crate::basics::error::Result;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::Cells;

/// How far a simulation has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The simulated time.
    pub time: f64,
    /// The steps taken since t = 0.
    pub steps: u64,
    /// The size of the last step.
    pub dt: f64,
}

impl Progress {
    pub(crate) fn scaled(self, time_unit: f64) -> Self {
        Self { time: self.time * time_unit, dt: self.dt * time_unit, ..self }
    }
}

/// Stepping ends at this time or this step count, whichever comes first.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub time: f64,
    pub steps: u64,
}

impl Goal {
    pub fn is_reached(&self, progress: &Progress) -> bool {
        progress.time >= self.time || progress.steps >= self.steps
    }
}

/// Why stepping ended. In every case the solver holds the state after its last good step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Reached,
    Interrupted,
    /// The next step fails; `cell` is the index in the whole grid of a cell where it does.
    Unphysical {
        cell: usize,
        /// What the CFL condition allowed.
        stable_dt: f64,
    },
    Stalled,
}

/// Hears of progress between steps, and may ask for a stop.
pub type Watcher<'a> = &'a mut (dyn FnMut(Progress) -> ControlFlow<()> + Send);

pub trait Solver: Send {
    /// Steps towards `goal`, keeping `progress` up to date.
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt>;

    /// Takes one step of `dt`, or less to land on the goal, as a positivity-preserving retry.
    /// Returns how often a cell was floored, or `None` if the step failed and nothing changed.
    fn retry_step(&mut self, progress: &mut Progress, goal: Goal, dt: f64) -> Result<Option<u64>>;

    /// Of the state before each step since the last call, if the problem logs.
    fn take_samples(&mut self) -> Vec<Sample>;

    /// What the sides that absorb sound remember, after these `steps`, which are all that were taken.
    fn side_memory(&mut self, steps: u64) -> Result<SideMemory>;

    /// The state. Cells that a symmetric problem does not store may hold anything.
    fn cells(&mut self) -> Result<Cells>;

    /// Takes another state, with the same solids.
    fn load(&mut self, cells: &Cells) -> Result<()>;
}
