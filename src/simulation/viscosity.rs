//! Checks the viscosity against a state, and finds the scales of what it does there.

use crate::basics::error::{InputError, Result};
use crate::basics::text::number;
use crate::basics::threads::map_rows;
use crate::case::expression::Point;
use crate::case::model::boundary::Ghost;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::case::model::viscosity::Viscosity;
use crate::data::cells::Cells;
use crate::data::range::Range;
use crate::data::units::Units;
use kernels::scheme::viscous::DIFFUSION_NUMBER;

use super::wave_speed::rate_in;

/// A state in these `units`, at a time in the user's.
pub struct ViscousGas<'a> {
    pub case: &'a Case,
    pub viscosity: &'a Viscosity,
    pub cells: &'a Cells,
    pub units: Units,
    pub time: f64,
}

/// The extremes that tell what viscosity does in a state, in the user's units.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub struct ViscousScales {
    /// One over the longest step that waves and diffusion allow together.
    pub rate: f64,
    /// The same of the waves alone.
    pub wave_rate: f64,
    /// The largest kinematic viscosity.
    pub kinematic: f64,
    /// The highest speed of any side.
    pub wall_speed: f64,
    pub temperatures: Range,
    /// Those of the walls that have one.
    pub wall_temperatures: Range,
}

impl ViscousScales {
    const NONE: Self = Self {
        rate: 0.0,
        wave_rate: 0.0,
        kinematic: 0.0,
        wall_speed: 0.0,
        temperatures: Range::EMPTY,
        wall_temperatures: Range::EMPTY,
    };

    fn merge(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            wave_rate: self.wave_rate.max(other.wave_rate),
            kinematic: self.kinematic.max(other.kinematic),
            wall_speed: self.wall_speed.max(other.wall_speed),
            temperatures: self.temperatures.union(other.temperatures),
            wall_temperatures: self.wall_temperatures.union(other.wall_temperatures),
        }
    }
}

impl ViscousGas<'_> {
    /// The scales over all processes. It is an error if the viscosity is negative or not finite on a side, or within
    /// this relative `margin` of any cell's temperature.
    pub fn survey(&self, cfl: f64, margin: f64) -> Result<ViscousScales> {
        let (case, grid) = (self.case, self.case.grid());
        let (owned, nx) = (grid.owned_cells(), grid.nx());
        let rows = map_rows(&mut vec![(); owned.len()], nx, |(row, _)| {
            let mut cells = owned.start + row * nx..owned.start + (row + 1) * nx;
            cells.try_fold(ViscousScales::NONE, |all, index| {
                self.of_cell(index, cfl, margin).map(|own| all.merge(own))
            })
        });
        let own = rows.into_iter().try_fold(ViscousScales::NONE, |all, own| Ok(all.merge(own?)));
        let own = own.and_then(|own| Ok(own.merge(self.of_walls()?)));
        let own = case
            .communicator
            .agree(own.map_err(|error: InputError| case.with_source(error).into()))?;
        case.communicator.all_reduce(own, ViscousScales::merge)
    }

    fn of_cell(&self, index: usize, cfl: f64, margin: f64) -> Result<ViscousScales, InputError> {
        let (case, grid, cell) = (self.case, self.case.grid(), self.cells.cell(index));
        if cell[0] == 0.0 {
            return Ok(ViscousScales::NONE);
        }
        let (state, gas) = self.units.user_state_in(&case.gases, self.cells, index);
        let place =
            || format!("in cell {}, at t = {}", grid.describe_cell(index), number(self.time));
        let temperature = gas.temperature(state.rho, state.p);
        let at = |factor: f64| self.viscosity.checked_at(factor * temperature, place);
        let kinematic = at(1.0)? / state.rho;
        if margin > 0.0 {
            at(1.0 + margin).and(at(1.0 - margin))?;
        }
        let sizes = grid.cell_size(grid.place(index));
        // The solvers find the same rate face by face, in `Transport::diffusion_rate`.
        let diffusion = 2.0
            * kinematic
            * self.viscosity.largest_diffusivity(&case.gases)
            * grid.axes().map(|axis| sizes[axis].powi(-2)).sum::<f64>();
        let wave_rate = rate_in(grid, grid.place(index), state, &gas.eos) / cfl;
        let rate = wave_rate + diffusion / DIFFUSION_NUMBER;
        Ok(ViscousScales {
            rate,
            wave_rate,
            kinematic,
            temperatures: [temperature; 2].into(),
            ..ViscousScales::NONE
        })
    }

    /// The speeds and temperatures that walls have from now to the end. It checks the viscosity on each side too.
    fn of_walls(&self) -> Result<ViscousScales, InputError> {
        let (grid, sides) = (self.case.grid(), &self.case.boundaries);
        let (mut wall_speed, mut temperatures) = (0.0, Vec::new());
        for t in sides.sample_times([self.time, self.case.t_end().max(self.time)]) {
            for side in Side::outer(grid).filter(|&side| sides.has_no_slip(side)) {
                for ghost in side.owned(grid).map(|along| Ghost { side, along, layer: 0 }) {
                    let Some(wall) = sides.wall_values(grid, ghost, t)? else { continue };
                    if let Some(temperature) = wall.temperature {
                        let place = || ghost.describe(grid, &ghost.foot(grid, t));
                        self.viscosity.checked_at(temperature, place)?;
                        temperatures.push(temperature);
                    }
                    wall_speed = wall.velocity.into_iter().fold(0.0, f64::hypot).max(wall_speed);
                }
            }
        }
        // One value of each body is enough for a note.
        let of_bodies = self.case.obstacles.iter().filter_map(|obstacle| {
            let ([x, y, z], temperature) = (obstacle.pivot(), obstacle.temperature.as_ref()?);
            Some(temperature.expression.value(&Point { x, y, z, ..Point::default() }))
        });
        let wall_temperatures = Range::of(temperatures.into_iter().chain(of_bodies));
        Ok(ViscousScales { wall_speed, wall_temperatures, ..ViscousScales::NONE })
    }
}
