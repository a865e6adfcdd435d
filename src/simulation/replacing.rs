//! Another state between two steps, as a user's own sources make one, and copies of a simulation.

use std::sync::Arc;

use super::Simulation;
use super::advice::SLIGHT_OVERSHOOT;
use super::engine::Plan;
use super::saved::SavedState;
use super::start::check_held;
use crate::basics::choice::position;
use crate::basics::error::{InputError, Result};
use crate::case::model::settings::Settings;
use crate::case::model::state::check;
use crate::case::model::tracers::check_fraction;
use crate::case::setup::initial::rounded;
use crate::data::cells::Cells;
use crate::data::precision::Precision;
use crate::data::range::Range;
use crate::data::snapshot::Primitive3d;

/// The mass fractions that a tracer may be given: those of a sound state, and any that the solver
/// has taken it to, with room for the round-off of f32.
fn allowed_fractions(seen: Range) -> Range {
    Range::from([0.0, 1.0]).padded(SLIGHT_OVERSHOOT).union(seen).padded(1e-6)
}

impl Simulation {
    /// Replaces the gas by (rho, rho u, rho v, E) for each cell, x fastest and lowest y first.
    /// Each cell keeps its tracers' mass fractions, and its mixture of gases. Solid cells stay so, and cells that a smooth
    /// wall has joined take their mean. A state that lacks a declared symmetry turns that off. If
    /// it is refused, nothing changes.
    pub fn set_state(&mut self, cells: &[[f64; 4]]) -> Result<()> {
        self.set_gas(cells, "give it (rho, rho u, rho v, rho w, E) with `set_state_3d`")
    }

    /// The same in 3-D, by (rho, rho u, rho v, rho w, E), with the lowest z first.
    pub fn set_state_3d(&mut self, cells: &[[f64; 5]]) -> Result<()> {
        self.set_gas(cells, "give it (rho, rho u, rho v, E) with `set_state`")
    }

    /// `help` is for a case whose cells do not have `N` variables.
    fn set_gas<const N: usize>(&mut self, cells: &[[f64; N]], help: &str) -> Result<()> {
        if N != self.gas_components() {
            let dimensions = self.case.grid().dimensions();
            let message = format!("the state has {N} variables, but the case is {dimensions}-D");
            return Err(InputError::new(message).help(help).into());
        }
        self.check_count("the state", cells.len())?;
        self.replace(|present, k, index| match cells[index].get(k) {
            Some(&given) => given,
            None if present.tracer_count().is_by_volume(k - N) => present.component(k, index),
            None => present.component(k, index) * (cells[index][0] / present.get(index)[0]),
        })
    }

    fn gas_components(&self) -> usize {
        4 + usize::from(self.case.grid().is_3d())
    }

    /// The same for the mass fraction of the tracer `name`, which leaves the gas as it is. The
    /// fractions must be from 0 to 1, give or take 0.001 or the overshoot of any of its own snapshots.
    pub fn set_tracer(&mut self, name: &str, fractions: &[f64]) -> Result<()> {
        let names = Vec::from_iter(self.case.tracer_names().iter().map(String::as_str));
        if names.is_empty() {
            let error = InputError::new(format!("{} has no tracers", self.case.name()));
            return Err(error.help("a case names them with `tracers`").into());
        }
        let own = self.gas_components() + position("tracer", name, &names)?;
        self.check_count(&format!("`{name}`"), fractions.len())?;
        self.replace(|present, k, index| match k == own {
            true => fractions[index] * present.get(index)[0],
            false => present.component(k, index),
        })
    }

    /// Both at once, from what [`Snapshot::components`](crate::Snapshot::components) gives.
    pub fn set_components(&mut self, components: &[f64]) -> Result<()> {
        let (grid, each) =
            (self.case.grid(), self.gas_components() + self.monitors.problem.tracers);
        if components.len() != each * grid.cell_count() {
            let count = components.len();
            let error =
                format!("the state has {count} numbers, and the grid {grid} cells of {each}");
            return Err(InputError::new(error).into());
        }
        self.replace(|_, k, index| components[each * index + k])
    }

    fn check_count(&self, what: &str, count: usize) -> Result<(), InputError> {
        let grid = self.case.grid();
        if count == grid.cell_count() {
            return Ok(());
        }
        Err(InputError::new(format!("{what} has {count} cells, and the grid {grid}")))
    }

    /// `component` gives the k-th of the cell at an index, from the present state if that has
    /// tracers. All is in the user's units.
    fn replace(&mut self, component: impl Fn(&Cells, usize, usize) -> f64) -> Result<()> {
        let (grid, gases, precision) =
            (*self.case.grid(), self.case.gases.clone(), self.engine.precision);
        let (has_obstacles, tracers) =
            (self.monitors.problem.has_obstacles, self.monitors.problem.tracers);
        // Only the present state tells which cells are solid, and what tracers they hold.
        let present = match has_obstacles || tracers > 0 {
            true => self.snapshot()?.cells,
            false => Cells::zeroed_cells(precision, 0, false)?,
        };
        let first_tracer = self.gas_components();
        // Unless the grid is 3-D, the components leave out rho w.
        let gas = |value: &dyn Fn(usize) -> f64| {
            let z_momentum = if grid.is_3d() { value(3) } else { 0.0 };
            [value(0), value(1), value(2), z_momentum, value(first_tracer - 1)]
        };
        let allowed = Vec::from_iter(self.fractions_seen.iter().copied().map(allowed_fractions));
        let mut new = Cells::zeroed(precision, &grid)?.with_tracers(gases.tracer_count())?;
        let names = [self.case.tracer_names(), &gases.component_names()].concat();
        let is_gas = |&index: &usize| !has_obstacles || present.get(index)[0] != 0.0;
        for index in (0..grid.cell_count()).filter(is_gas) {
            let place = || format!("at cell {}", grid.describe_cell(index));
            let cell = gas(&|k| component(&present, k, index));
            let stored = |tracer| component(&present, first_tracer + tracer, index);
            let fraction = |tracer| stored(tracer) / gases.tracer_count().factor(tracer, cell[0]);
            let local = &gases.local(fraction).eos;
            let checked = check(Primitive3d::from_conserved(cell, local), local, place)
                .map_err(|(_, error)| error);
            // A fraction that is out of range may be why the gas fails, unless it has no density.
            for (tracer, allowed) in
                allowed.iter().enumerate().filter(|_| cell[0] > 0.0 && cell[0].is_finite())
            {
                if !(allowed.low..=allowed.high).contains(&fraction(tracer)) {
                    check_fraction(&names[tracer], fraction(tracer), place)?;
                }
                new.set_tracer(tracer, index, stored(tracer));
            }
            checked?;
            match precision {
                Precision::F32 => _ = rounded::<f32>(cell, place)?,
                Precision::F64 => _ = rounded::<f64>(cell, place)?,
            }
            new.set_cell(index, cell);
        }
        for volume in
            self.monitors.problem.cut_cells.volumes.iter().filter(|volume| volume.cells.len() > 1)
        {
            let indices = || volume.cells.iter().map(|&[i, j]| j * grid.nx() + i);
            // A running mean of equal values is exact.
            let mean = |k| {
                (1..).zip(indices()).fold(0.0, |mean, (count, index)| {
                    mean + (component(&present, k, index) - mean) / f64::from(count)
                })
            };
            for index in indices() {
                new.set_cell(index, gas(&mean));
                (0..tracers)
                    .for_each(|tracer| new.set_tracer(tracer, index, mean(first_tracer + tracer)));
            }
        }
        drop(present);
        let breaks_symmetry = self.settings.symmetry && self.case.symmetrise(&mut new).is_err();
        self.counters.units.to_solver(&mut new);
        check_held(&self.case, (&new, self.counters.units), |cell| cell == [0.0; 5])?;
        if !breaks_symmetry {
            return self.solver.load(&new);
        }
        *self = self.with_cells(new, false)?;
        self.engine
            .notices
            .push("the declared symmetry is off, since the new state lacks it".to_owned());
        Ok(())
    }

    /// An independent copy on the same engine, which goes on to the same bits.
    pub fn try_clone(&mut self) -> Result<Self> {
        let cells = self.save()?.cells;
        self.with_cells(cells, self.settings.symmetry)
    }

    /// A new simulation at this one's time, with `cells` in the solver's units.
    fn with_cells(&self, cells: Cells, symmetry: bool) -> Result<Self> {
        let adapter = self.engine.adapter.as_ref().map(|adapter| adapter.index.to_string());
        let mut plan =
            Plan::new(&self.case, &Settings { symmetry, adapter, ..self.settings.clone() })?;
        plan.engine.notices = self.engine.notices.clone();
        let mut bodies = self.bodies.clone();
        let cut = self.case.cut_again(Arc::make_mut(&mut bodies), &cells)?;
        let state =
            SavedState { cells, counters: self.counters, outside: self.outside.clone(), bodies };
        let fractions_seen = self.fractions_seen.clone();
        Ok(Self { fractions_seen, ..Self::assemble(&self.case, plan, state, cut, false)? })
    }
}
