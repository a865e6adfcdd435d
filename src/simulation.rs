//! A case on a back end.

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::backend::{Goal, Halt, Solver, cpu, gpu, reference};
use crate::engine::Plan;
use crate::{Case, Engine, Error, InputError, Progress, Result, Settings, Snapshot};

/// A case being advanced in time.
pub struct Simulation {
    case: Case,
    settings: Settings,
    engine: Engine,
    solver: Box<dyn Solver>,
    progress: Progress,
    stepping_time: Duration,
}

impl Simulation {
    /// Sets `case` up at t = 0 on the back end that `settings` ask for.
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        let Plan { problem, adapter, engine, settings } = Plan::new(case, settings)?;
        let mut cells = case.initial_cells(problem.precision)?;
        if problem.symmetric {
            case.symmetrise(&mut cells)?;
        }
        let solver = match (&adapter, engine.threads) {
            (Some(adapter), _) => gpu::solver(adapter, &problem, &cells)?,
            (None, Some(threads)) => cpu::solver(problem, cells, threads)?,
            (None, None) => reference::solver(problem, cells),
        };
        let (progress, stepping_time) = Default::default();
        Ok(Self { case: case.clone(), settings, engine, solver, progress, stepping_time })
    }

    /// The case.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The settings, with every default and automatic choice filled in.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// What this runs on.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The present time and step count.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// The wall-clock time spent in stepping.
    pub fn stepping_time(&self) -> Duration {
        self.stepping_time
    }

    /// Steps to exactly `time`, which may lie past the case's own end.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.advance(time, u64::MAX, |_| ControlFlow::Continue(()))
    }

    /// Takes `steps` steps, or fewer if the case's final time comes first.
    pub fn advance_steps(&mut self, steps: u64) -> Result<()> {
        self.advance(
            self.case.t_end().max(self.progress.time),
            steps,
            |_| ControlFlow::Continue(()),
        )
    }

    /// Steps until `time`, for at most `steps` steps, or until `watch` breaks.
    ///
    /// `watch` is called after every step on the host, and after every batch on a GPU.
    /// Stopping and going on again does not change the result.
    pub fn advance(
        &mut self,
        time: f64,
        steps: u64,
        mut watch: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        if !(time >= self.progress.time && time.is_finite()) {
            let message = format!("cannot advance from t = {} to t = {time}", self.progress.time);
            return Err(InputError::new(message).into());
        }
        let goal = Goal { time, steps: self.progress.steps.saturating_add(steps) };
        let started = Instant::now();
        let halt = self.solver.advance(&mut self.progress, goal, &mut watch);
        self.stepping_time += started.elapsed();
        let (time, grid) = (self.progress.time, self.case.grid());
        match halt? {
            Halt::Reached | Halt::Interrupted => Ok(()),
            Halt::Stalled => Err(Error::Stalled { time }),
            Halt::Unphysical { cell } => {
                let (i, j) = (cell % grid.nx(), cell / grid.nx());
                Err(Error::Unphysical { time, cell: [i, j], place: grid.describe_cell(i, j) })
            }
        }
    }

    /// A copy of the present state.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let Progress { time, steps, .. } = self.progress;
        let mut cells = self.solver.cells()?;
        if self.settings.symmetry {
            cells.mirror(self.case.grid().nx());
        }
        Ok(Snapshot { grid: *self.case.grid(), gamma: self.case.gamma(), time, steps, cells })
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Simulation");
        fields.field("case", &self.case.name()).field("engine", &self.engine);
        fields.field("progress", &self.progress).finish_non_exhaustive()
    }
}
