//! A case on a back end.

mod advancing;
pub(crate) mod advice;
pub(crate) mod choking;
#[cfg(test)]
mod combination_tests;
pub mod engine;
mod forcing;
pub mod forecast;
pub mod gas_advice;
pub mod monitors;
mod replacing;
mod round_off;
pub mod saved;
pub mod start;
pub(crate) mod steady;
#[cfg(test)]
mod stretched_slab_tests;
pub mod surface;
mod tension;
pub(crate) mod viscosity;
pub(crate) mod viscous_advice;
mod wave_speed;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use engine::{Engine, Plan, check_backends, check_cut};
use forecast::{expected_steps, planned};
use monitors::{Monitors, Reading};
use saved::{Counters, Interventions, SavedState};
use start::Start;
use surface::WallPiece;

use crate::backend::problem::Problem;
use crate::backend::solver::{Progress, Solver};
use crate::basics::error::{InputError, Result};
use crate::body::cut::Cut;
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::case::setup::exterior::Exterior;
use crate::data::bodies::Bodies;
use crate::data::range::Range;
use crate::data::snapshot::Snapshot;

/// A case being advanced in time.
pub struct Simulation {
    /// Under MPI, this process's subdomain of the `whole_case`.
    case: Case,
    whole_case: Option<Case>,
    settings: Settings,
    engine: Engine,
    solver: Box<dyn Solver>,
    counters: Counters,
    outside: Exterior,
    bodies: Arc<Bodies>,
    monitors: Monitors,
    expected_steps: u64,
    /// Each tracer's range over all snapshots so far, any of which may be set again.
    fractions_seen: Vec<Range>,
}

impl Simulation {
    /// Sets `case` up at t = 0 on the back end that `settings` ask for.
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        Self::started(case, settings, false)
    }

    /// One that `logs` keeps a reading from before every step, until that is taken.
    pub(crate) fn started(case: &Case, settings: &Settings, logs: bool) -> Result<Self> {
        let (plan, Start { state, cut, dt, .. }) = planned(case, settings)?;
        Ok(Self {
            expected_steps: expected_steps(case, settings, dt) as u64,
            ..Self::assemble(case, plan, state, cut, logs)?
        })
    }

    /// It logs.
    pub(crate) fn restore(case: &Case, settings: &Settings, mut state: SavedState) -> Result<Self> {
        // The final time may have moved past what was checked at the start.
        let plan = Plan::new(case, settings)?;
        let interval = [state.counters.progress().time, case.t_end()];
        let checked =
            case.boundaries.survey(case.grid(), interval, plan.problem.ghost_width(), |_, _, _| ());
        let checked = checked.and_then(|()| {
            if plan.problem.symmetric { case.check_symmetric_set_up() } else { Ok(()) }
        });
        checked.map_err(|error| case.with_source(error))?;
        if !state.outside.suits(&case.whole()) || state.cells.count() != case.grid().cell_count() {
            let error = InputError::new("the checkpoint's far field does not fit the case's sides");
            return Err(error.help("restore a copy, or start a new run").into());
        }
        let dt = state.stable_dt(case, plan.problem.cfl)?;
        if !settings.steady && interval[0] < case.t_end() && dt < case.t_end() * f64::EPSILON {
            let [t_end, dt] = [case.t_end(), dt].map(crate::basics::text::number);
            let error = InputError::new(format!("t = {t_end} is out of reach for steps of {dt}"));
            return Err(error.help("give an earlier --t-end").into());
        }
        let cut = case.cut_again(Arc::make_mut(&mut state.bodies), &state.cells)?;
        check_cut(case, settings, cut.as_ref())?;
        Self::assemble(case, plan, state, cut, true)
    }

    fn assemble(
        case: &Case,
        mut plan: Plan,
        state: SavedState,
        cut: Option<Cut>,
        logs: bool,
    ) -> Result<Self> {
        state.complete(&mut plan.problem, case, cut.as_ref())?;
        drop(cut);
        plan.problem.logs_mass_flows = logs && case.boundaries.any_opening(|_| true);
        plan.problem.logs =
            logs && plan.problem.cut_cells.has_monitors() || plan.problem.logs_mass_flows;
        let SavedState { cells, counters, outside, bodies } = state;
        let solver = plan.solver(case, cells)?;
        check_backends(case, plan.engine.backend)?;
        let Plan { settings, engine, problem, .. } = plan;
        let monitors = Monitors {
            problem: Problem { logs: false, logs_mass_flows: true, ..problem },
            cut_grid: case.cut_grid(),
        };
        Ok(Self {
            case: case.clone(),
            whole_case: (!case.grid().is_whole()).then(|| case.whole().into_owned()),
            settings,
            engine,
            solver,
            counters,
            outside,
            bodies,
            monitors,
            expected_steps: 0,
            fractions_seen: vec![Range::EMPTY; case.gases.tracer_count().all],
        })
    }

    pub(crate) fn save(&mut self) -> Result<SavedState> {
        let mut cells = self.solver.cells()?;
        if self.settings.symmetry {
            cells.mirror(self.case.grid().nx());
        }
        let memory = self.solver.side_memory(self.counters.solver_progress.steps)?;
        self.outside.gather_memory(&self.case, &memory)?;
        self.monitors.problem.exterior.memory = memory;
        Ok(SavedState {
            cells,
            counters: self.counters,
            outside: self.outside.clone(),
            bodies: self.bodies.clone(),
        })
    }

    pub(crate) fn take_readings(&mut self) -> Result<Vec<Reading>> {
        self.monitors.readings(self.solver.take_samples())
    }

    pub(crate) fn subdomain(&self) -> &Case {
        &self.case
    }

    pub(crate) fn monitors(&self) -> &Monitors {
        &self.monitors
    }

    pub(crate) fn bodies(&self) -> &Bodies {
        &self.bodies
    }

    pub(crate) fn counters(&self) -> Counters {
        self.counters
    }

    /// To the final time, as judged at t = 0.
    pub(crate) fn expected_steps(&self) -> u64 {
        self.expected_steps
    }

    /// The case.
    pub fn case(&self) -> &Case {
        self.whole_case.as_ref().unwrap_or(&self.case)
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
        self.counters.progress()
    }

    /// How often the last resorts have acted.
    pub fn interventions(&self) -> Interventions {
        self.counters.interventions
    }

    /// The wall-clock time spent in stepping.
    pub fn stepping_time(&self) -> Duration {
        Duration::from_secs_f64(self.counters.stepping_seconds)
    }

    /// A copy of the present state.
    pub fn snapshot(&mut self) -> Result<Snapshot> {
        let snapshot = self.save()?.into_snapshot(&self.case);
        for (tracer, seen) in self.fractions_seen.iter_mut().enumerate() {
            *seen = seen.union(Range::of_tracer(&snapshot.cells, tracer));
        }
        Ok(snapshot)
    }

    /// The present forces and probes. This copies the state; a [`Run`](crate::Run) logs them without.
    pub fn reading(&mut self) -> Result<Reading> {
        let cells = self.save()?.cells;
        let reading = self.monitors.reading(&cells, self.counters.solver_progress)?;
        Ok(reading.expect("a simulation that its user drives has one process"))
    }

    /// The present gas on the obstacles' walls, and on any no-slip sides.
    pub fn surface(&mut self) -> Result<Vec<WallPiece>> {
        let cells = self.save()?.cells;
        self.monitors.surface(&cells, self.counters.solver_progress)
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Simulation");
        fields.field("case", &self.case.name()).field("engine", &self.engine);
        fields.field("progress", &self.progress()).finish_non_exhaustive()
    }
}
