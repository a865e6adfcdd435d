//! A case on a back end.

use std::fmt;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::backend::gpu::{self, Adapter};
use crate::backend::{Goal, Halt, Problem, Solver, reference};
use crate::{
    AdapterInfo, Backend, Case, Error, InputError, Precision, Progress, Result, Settings, Snapshot,
};

/// What a simulation runs on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Engine {
    /// The back end; never [`Backend::Auto`].
    pub backend: Backend,
    /// The adapter, on the `gpu` back end.
    pub adapter: Option<AdapterInfo>,
    /// The precision.
    pub precision: Precision,
    /// Choices that were made for the user, who should hear of them.
    pub notices: Vec<String>,
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} on {}", self.precision, self.backend)?;
        self.adapter
            .iter()
            .try_for_each(|adapter| write!(formatter, " ({}, {})", adapter.name, adapter.api))
    }
}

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
        settings.validate()?;
        let mut problem = Problem::new(case, settings);
        let mut notices = Vec::new();
        let adapter = match (settings.backend, settings.adapter.as_deref()) {
            (Backend::Gpu, wish) | (Backend::Auto, wish @ Some(_)) => Some(Adapter::choose(wish)?),
            (Backend::Auto, None) => Adapter::hardware().or_else(|| {
                notices.push("no hardware GPU was found, so this runs on the processor".to_owned());
                None
            }),
            (Backend::Reference, _) => None,
        };
        problem.kernel =
            adapter.as_ref().map_or(problem.kernel, |adapter| adapter.kernel(problem.kernel));
        let (precision, kernel) = (problem.precision, problem.kernel);
        let (backend, solver) = match &adapter {
            Some(adapter) => {
                gpu::admit(adapter, &problem)?;
                (Backend::Gpu, gpu::solver(adapter, &problem, &case.initial_cells(precision)?)?)
            }
            None => {
                reference::admit(&problem)?;
                (Backend::Reference, reference::solver(problem, case.initial_cells(precision)?))
            }
        };
        let engine =
            Engine { backend, adapter: adapter.map(|adapter| adapter.info), precision, notices };
        let settings = Settings {
            backend,
            adapter: engine.adapter.as_ref().map(|adapter| adapter.name.clone()),
            kernel,
            cfl: Some(settings.cfl()),
            precision: Some(precision),
            ..settings.clone()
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
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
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
        let cells = self.solver.cells()?;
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
