//! The back ends, and what they have in common.

pub mod cpu;
pub mod gpu;
mod host;
mod memory;
pub mod reference;

use std::ops::ControlFlow;

pub use memory::Capacity;

use crate::case::Boundaries;
use crate::scheme::gas::Conserved;
use crate::scheme::real::Float;
use crate::snapshot::Cells;
use crate::{Case, Grid, Kernel, Precision, Result, Scheme, Settings};

/// All that a back end needs besides the initial state.
#[derive(Clone, Debug)]
pub struct Problem {
    pub grid: Grid,
    pub gamma: f64,
    pub boundaries: Boundaries,
    pub scheme: Scheme,
    pub theta: f64,
    pub cfl: f64,
    pub precision: Precision,
    pub kernel: Kernel,
    /// Whether only the cells with i >= j are computed and stored.
    pub symmetric: bool,
}

impl Problem {
    pub fn new(case: &Case, settings: &Settings) -> Self {
        Self {
            grid: *case.grid(),
            gamma: case.gamma(),
            boundaries: case.boundaries.clone(),
            scheme: settings.scheme,
            theta: settings.theta,
            cfl: settings.cfl(),
            precision: settings.precision(),
            kernel: settings.kernel,
            symmetric: settings.symmetry
                && case.symmetry().is_some()
                && case.grid().nx() == case.grid().ny(),
        }
    }

    /// The first column that is stored of row `j`.
    pub fn first_stored(&self, j: usize) -> usize {
        if self.symmetric { j } else { 0 }
    }

    /// The cell at (i, j), from the `stored` ones.
    #[inline(always)]
    pub fn unfolded<T: Float>(
        &self,
        i: usize,
        j: usize,
        stored: impl Fn(usize, usize) -> Conserved<T>,
    ) -> Conserved<T> {
        if i < self.first_stored(j) { stored(j, i).transposed() } else { stored(i, j) }
    }
}

/// How far a simulation has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The simulated time.
    pub time: f64,
    /// The steps taken since t = 0.
    pub steps: u64,
    /// The size of the last step.
    pub dt: f64,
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
    /// The next step fails; `cell` is j nx + i of a cell where it does.
    Unphysical {
        cell: usize,
    },
    Stalled,
}

/// Hears of progress between steps, and may ask for a stop.
pub type Watcher<'a> = &'a mut (dyn FnMut(Progress) -> ControlFlow<()> + Send);

pub trait Solver: Send {
    /// Steps towards `goal`, keeping `progress` up to date.
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt>;

    /// The state. Cells that a symmetric problem does not store may hold anything.
    fn cells(&mut self) -> Result<Cells>;
}
