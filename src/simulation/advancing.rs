//! Advancing a simulation. A step that fails is retried, and if that is no help, its cause is sought.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::Simulation;
use super::forcing::ForcedState;
use super::saved::{Counters, SavedState};
use super::tension::{Tension, WATCHED_STEPS};
use super::viscosity::ViscousGas;
use crate::backend::forcing::tables::{Forcing, places};
use crate::backend::solver::{Goal, Halt, Progress};
use crate::basics::error::{Error, InputError, Result};

/// How often a failed step's dt is halved before the run gives up.
const MOST_HALVINGS: i32 = 20;
/// After each so many, a source or the viscosity may be at fault. Ever shorter steps would only creep up to where it is undefined.
const HALVINGS_BEFORE_BLAME: i32 = 6;

/// The solver's time that a steady simulation heads for and never reaches, in crossings of the narrowest cell
/// at the unit of speed. Any further, and its steps would be lost in the rounding of that time.
const STEADY_HORIZON: f64 = (1u64 << 34) as f64;

impl Simulation {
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
            let is_watched = self.case.gases.stiffness() > 0.0 && self.counters.tension.is_none();
            let look = (self.counters.solver_progress.steps + 1).next_multiple_of(WATCHED_STEPS);
            let leg =
                Goal { steps: if is_watched { goal.steps.min(look) } else { goal.steps }, ..goal };
            match self.solver.advance(&mut self.counters.solver_progress, leg, &mut watch)? {
                Halt::Reached if is_watched => {
                    self.look_for_tension()?;
                    if goal.is_reached(&self.counters.solver_progress) {
                        return Ok(());
                    }
                    continue;
                }
                Halt::Reached | Halt::Interrupted => return Ok(()),
                Halt::Stalled => return self.blame_stall(goal),
                Halt::Unphysical { cell, stable_dt } => self.retry(goal, cell, stable_dt)?,
            }
            if watch(self.counters.solver_progress).is_break() {
                return Ok(());
            }
        }
    }

    fn look_for_tension(&mut self) -> Result<()> {
        let SavedState { cells, counters, .. } = self.save()?;
        self.counters.tension =
            Tension::find(&self.case, (&cells, counters.units), counters.progress().time)?;
        self.engine.notices.extend(self.counters.tension.map(|own| own.note(&self.case)));
        Ok(())
    }

    /// Always an error, which names the cause if the case's own formulas are at fault.
    fn blame_stall(&mut self, goal: Goal) -> Result<()> {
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
        Err(Error::Stalled { time: self.progress().time })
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
        let survey = self.case.boundaries.survey(self.case.grid(), interval, layers, |_, _, _| ());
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
}
