//! Another state between two steps, as a user's own sources make one.

use std::sync::Arc;

use super::Simulation;
use super::engine::Plan;
use super::start::check_held;
use crate::basics::error::{InputError, Result};
use crate::case::initial::rounded;
use crate::case::settings::Settings;
use crate::case::state::check;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive;

impl Simulation {
    /// Replaces the state by (rho, rho u, rho v, E) for each cell, x fastest and lowest y first.
    /// Solid cells stay so, and cells that a smooth wall has joined take their mean. A state that
    /// lacks a declared symmetry turns that off. If it is refused, nothing changes.
    pub fn set_state(&mut self, cells: &[[f64; 4]]) -> Result<()> {
        let (grid, gamma) = (*self.case.grid(), self.case.gamma());
        if cells.len() != grid.cell_count() {
            let error = format!("the state has {} cells, and the grid {grid}", cells.len());
            return Err(InputError::new(error).into());
        }
        let mut state = self.save()?;
        for (index, &cell) in cells.iter().enumerate() {
            if state.cells.get(index)[0] == 0.0 {
                continue;
            }
            let place =
                || format!("at cell {}", grid.describe_cell(index % grid.nx(), index / grid.nx()));
            check(Primitive::from_conserved(cell, gamma), place).map_err(|(_, error)| error)?;
            match state.cells.precision() {
                Precision::F32 => _ = rounded::<f32>(cell, place)?,
                Precision::F64 => _ = rounded::<f64>(cell, place)?,
            }
            state.cells.set(index, cell);
        }
        for volume in
            self.instruments.problem.band.volumes.iter().filter(|volume| volume.cells.len() > 1)
        {
            let (indices, mut mean) =
                (volume.cells.iter().map(|&[i, j]| j * grid.nx() + i), [0.0; 4]);
            for (count, index) in (1..).zip(indices.clone()) {
                mean = std::array::from_fn(|k| {
                    mean[k] + (cells[index][k] - mean[k]) / f64::from(count)
                });
            }
            indices.for_each(|index| state.cells.set(index, mean));
        }
        let breaks_symmetry =
            self.settings.symmetry && self.case.symmetrise(&mut state.cells).is_err();
        self.counters.units.to_solver(&mut state.cells);
        check_held(&self.case, &state.cells, |cell| cell == [0.0; 4])?;
        if !breaks_symmetry {
            return self.solver.load(&state.cells);
        }
        let adapter = self.engine.adapter.as_ref().map(|adapter| adapter.index.to_string());
        let mut plan =
            Plan::new(&self.case, &Settings { symmetry: false, adapter, ..self.settings.clone() })?;
        plan.engine.notices = self.engine.notices.clone();
        plan.engine
            .notices
            .push("the declared symmetry is off, since the new state lacks it".to_owned());
        let cut = self.case.cut_again(Arc::make_mut(&mut state.bodies), &state.cells)?;
        *self = Self::assemble(&self.case, plan, state, cut, false)?;
        Ok(())
    }
}
