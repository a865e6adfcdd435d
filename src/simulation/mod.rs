//! A case on a back end.

pub(crate) mod advice;
pub(crate) mod choking;
#[cfg(test)]
mod combination_tests;
pub mod engine;
mod forcing;
pub mod monitors;
mod replacing;
mod round_off;
pub mod saved;
pub mod start;
pub(crate) mod steady;
#[cfg(test)]
mod stretched_slab_tests;
pub mod surface;
pub(crate) mod viscosity;
pub(crate) mod viscous_advice;
mod wave_speed;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use engine::{Engine, Plan, check_backends, check_cut};
use forcing::ForcedState;
use monitors::{Monitors, Reading};
use saved::{Counters, Interventions, SavedState};
use start::Start;
use surface::WallPiece;
use viscosity::ViscousGas;

use crate::backend::forcing::tables::{Forcing, places};
use crate::backend::problem::Problem;
use crate::backend::solver::{Goal, Halt, Progress, Solver};
use crate::basics::error::{Error, InputError, Result};
use crate::body::cut::Cut;
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::case::setup::extent::Extent;
use crate::case::setup::exterior::Exterior;
use crate::data::bodies::Bodies;
use crate::data::field::Field;
use crate::data::range::Range;
use crate::data::snapshot::Snapshot;

/// How often a failed step's dt is halved before the run gives up.
const MOST_HALVINGS: i32 = 20;
/// After each so many, a source or the viscosity may be at fault. Ever shorter steps would only creep up to where it is undefined.
const HALVINGS_BEFORE_BLAME: i32 = 6;

/// The solver's time that a steady simulation heads for and never reaches, in crossings of the narrowest cell
/// at the unit of speed. Any further, and its steps would be lost in the rounding of that time.
const STEADY_HORIZON: f64 = (1u64 << 34) as f64;

/// What a simulation would need, found without running it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// What it would run on.
    pub engine: Engine,
    /// The bytes that its copies of the state would take.
    pub memory: u64,
    /// The steps to the final time, if the waves stay as fast as they start. Of a steady case it is a rough guess.
    pub steps: u64,
    /// The lowest and highest density, pressure, speed and Mach number at t = 0.
    pub ranges: Vec<(Field, [f64; 2])>,
    /// The same of the mass fraction of [each tracer](Case::tracer_names).
    pub tracer_ranges: Vec<[f64; 2]>,
    /// In a viscous case, the lowest and highest temperature of the gas at t = 0.
    pub viscous_temperatures: Option<[f64; 2]>,
    /// Where the obstacles lie. A `where` or a mask that misses the grid is left out.
    pub extents: Vec<Extent>,
}

impl Forecast {
    /// Makes every check that [`Simulation::new`] makes.
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        let (Plan { engine, memory, .. }, start) = planned(case, settings)?;
        case.probe_cells(&start.state.cells, &start.state.bodies.outlines)?;
        let shown = [Field::Density, Field::Pressure, Field::Speed, Field::Mach];
        let ranges = shown.map(|field| (field, start.extremes.of(field).into())).into();
        let steps = expected_steps(case, settings, start.dt).ceil() as u64;
        let of_tracer = |tracer| Range::of_tracer(&start.state.cells, tracer).into();
        let tracer_ranges = (0..case.tracer_names().len()).map(of_tracer).collect();
        let viscous_temperatures = start.viscous_scales.map(|own| own.temperatures.into());
        let extents = start.extents;
        Ok(Self { engine, memory, steps, ranges, tracer_ranges, viscous_temperatures, extents })
    }
}

fn expected_steps(case: &Case, settings: &Settings, dt: f64) -> f64 {
    if settings.steady { steady::usual_steps(case, settings) as f64 } else { case.t_end() / dt }
}

/// The engine, and the state at t = 0.
fn planned(case: &Case, settings: &Settings) -> Result<(Plan, Start)> {
    let mut plan = Plan::new(case, settings)?;
    let mut start = Start::new(case, &plan.problem, settings.smooth_walls)?;
    check_cut(case, settings, start.cut.as_ref())?;
    if plan.problem.symmetric && start.cut.as_ref().is_some_and(|cut| !cut.is_symmetric()) {
        plan = Plan::new(case, &Settings { symmetry: false, ..settings.clone() })?;
        start.warnings.push(
            "the declared symmetry is off, since the obstacles do not cut the cells symmetrically"
                .to_owned(),
        );
    }
    plan.engine.notices.append(&mut start.warnings);
    Ok((plan, start))
}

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
            case.boundaries.survey(case.grid(), interval, plan.problem.ghost_width(), |_, _| ());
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
            fractions_seen: vec![Range::EMPTY; case.tracer_names().len()],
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

    /// Steps to exactly `time`, which may lie past the case's own end.
    pub fn advance_to(&mut self, time: f64) -> Result<()> {
        self.advance(time, u64::MAX, |_| ControlFlow::Continue(()))
    }

    /// Takes `steps` steps, or fewer if the case's final time comes first.
    pub fn advance_steps(&mut self, steps: u64) -> Result<()> {
        let end = if self.settings.steady { f64::MAX } else { self.case.t_end() };
        self.advance(end.max(self.progress().time), steps, |_| ControlFlow::Continue(()))
    }

    /// Steps until `time`, for at most `steps` steps, or until `watch` breaks.
    ///
    /// `watch` is called after every step on the host, and after every batch on a GPU.
    /// Stopping and going on again does not change the result.
    pub fn advance(
        &mut self,
        time: f64,
        steps: u64,
        watch: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let now = self.progress().time;
        if !(time >= now && time.is_finite()) {
            return Err(
                InputError::new(format!("cannot advance from t = {now} to t = {time}")).into()
            );
        }
        let Counters { units, solver_progress, is_steady, .. } = self.counters;
        let mut goal =
            Goal { time: time / units.time(), steps: solver_progress.steps.saturating_add(steps) };
        if is_steady {
            let narrowest = self.case.grid().axes().map(|axis| self.case.grid().spacing()[axis]);
            goal.time = STEADY_HORIZON * narrowest.fold(f64::INFINITY, f64::min) / units.length;
            goal.steps = goal.steps.min(time.ceil() as u64);
        }
        let started = Instant::now();
        let outcome = self.reach(goal, watch);
        self.counters.stepping_seconds += started.elapsed().as_secs_f64();
        outcome
    }

    fn reach(
        &mut self,
        goal: Goal,
        mut watch: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        let counters = self.counters;
        let communicator = self.case.communicator.clone();
        // All processes stop if one wants to, or has failed.
        let mut watch = |progress: Progress| match communicator
            .any(watch(counters.for_user(progress)).is_break())
        {
            Ok(false) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        loop {
            match self.solver.advance(&mut self.counters.solver_progress, goal, &mut watch)? {
                Halt::Reached | Halt::Interrupted => return Ok(()),
                Halt::Stalled => {
                    self.check_boundaries(0.0)?;
                    self.check_viscosity()?;
                    let last_dt = self.counters.solver_progress.dt;
                    self.check_sources(|state, forcing| {
                        state.check()?;
                        // In f32 a source may be undefined a little before it is in f64.
                        state.check_ahead(forcing, last_dt)?;
                        let fastest = state.fastest_source(forcing);
                        // Rounding on a GPU may stall a little before the host would.
                        let stalls = fastest.0 * goal.time * f64::EPSILON > 1e-3;
                        if stalls { Err(state.runaway(fastest)) } else { Ok(()) }
                    })?;
                    return Err(Error::Stalled { time: self.progress().time });
                }
                Halt::Unphysical { cell, stable_dt } => self.retry(goal, cell, stable_dt)?,
            }
            if watch(self.counters.solver_progress).is_break() {
                return Ok(());
            }
        }
    }

    /// Takes a positivity-preserving step in place of one that failed at `cell`. Nothing is remembered of it,
    /// so a run that is resumed retries the same steps.
    fn retry(&mut self, goal: Goal, cell: usize, stable_dt: f64) -> Result<()> {
        self.check_boundaries(stable_dt.min(goal.time - self.counters.solver_progress.time))?;
        // A source that sets in on cold gas may need a step of any shortness.
        let most =
            if self.case.has_sources() { f64::MANTISSA_DIGITS as i32 } else { MOST_HALVINGS };
        let shorter = (1..=most).map(|halvings| (halvings, stable_dt / 2f64.powi(halvings)));
        for (halvings, dt) in shorter.take_while(|&(_, dt)| dt >= goal.time * f64::EPSILON) {
            if let Some(floored) =
                self.solver.retry_step(&mut self.counters.solver_progress, goal, dt)?
            {
                self.counters.interventions.retried_steps += 1;
                self.counters.interventions.floored_cells += floored;
                return Ok(());
            }
            if halvings % HALVINGS_BEFORE_BLAME == 0 {
                self.check_viscosity()?;
                let dt = dt.min(goal.time - self.counters.solver_progress.time);
                self.check_sources(|state, forcing| state.check_ahead(forcing, dt))?;
            }
        }
        let (grid, time) = (self.case.grid().whole(), self.progress().time);
        let (i, j) = (cell % grid.nx(), cell / grid.nx());
        Err(Error::Unphysical { time, cell: [i, j], place: grid.describe_cell(cell) })
    }

    /// Blames a prescribed state, if one goes bad within the next `dt`.
    fn check_boundaries(&self, dt: f64) -> Result<()> {
        if !self.case.boundaries.depend_on_time() {
            return Ok(());
        }
        let interval = [0.0, dt]
            .map(|ahead| (self.counters.solver_progress.time + ahead) * self.counters.units.time());
        let layers = self.settings.reconstruction.ghost_width();
        let survey = self.case.boundaries.survey(self.case.grid(), interval, layers, |_, _| ());
        self.case
            .communicator
            .agree(survey.map_err(|error| Error::Boundary(self.case.with_source(error))))
    }

    /// Blames a viscosity that varies, if it is bad at or very near the present temperatures.
    fn check_viscosity(&mut self) -> Result<()> {
        const NEAR: f64 = 1e-3;
        if self.case.viscosity.as_ref().is_none_or(|own| own.constant().is_some()) {
            return Ok(());
        }
        let (cells, time) = (&self.save()?.cells, self.progress().time);
        let (case, units) = (&self.case, self.counters.units);
        let surveys = case.viscosity.iter().map(|viscosity| ViscousGas {
            case,
            viscosity,
            cells,
            units,
            time,
        });
        surveys.into_iter().try_for_each(|gas| match gas.survey(1.0, NEAR) {
            Err(Error::Input(error)) => Err(Error::Source(error)),
            other => other.map(drop),
        })
    }

    /// Blames a source, if the case has any and `check` finds fault with it in the present state.
    fn check_sources(
        &mut self,
        check: impl FnOnce(&ForcedState, &Forcing) -> Result<(), InputError>,
    ) -> Result<()> {
        if !self.case.has_sources() {
            return Ok(());
        }
        let SavedState { cells, mut bodies, counters, .. } = self.save()?;
        let cut = self.case.cut_again(Arc::make_mut(&mut bodies), &cells)?;
        let is_solid = |index| cells.get(index)[0] == 0.0;
        let (case, time) = (&self.case, counters.solver_progress.time);
        let places = &places(case, cut.as_ref(), &is_solid);
        let state = ForcedState { case, places, units: counters.units, cells: &cells, time };
        case.communicator
            .agree(check(&state, &self.monitors.problem.forcing).map_err(Error::Source))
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
