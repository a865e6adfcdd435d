//! Checks the viscosity against a state, and notes where it does much more or less than its user may think.

use crate::basics::error::{InputError, Result};
use crate::basics::text::number;
use crate::basics::threads::map_rows;
use crate::case::model::boundary::Ghost;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::case::model::viscosity::Viscosity;
use crate::data::cells::Cells;
use crate::data::range::Range;
use crate::data::snapshot::Primitive3d;
use crate::data::units::Units;
use kernels::scheme::viscous::DIFFUSION_NUMBER;

use super::wave_speed::rate_in;

/// Diffusion that shortens the first step more than so many times gets a note.
const NOTED_SHORTENING: f64 = 2.0;
/// If viscosity takes more steps than this to cross a cell, the scheme's own dissipation gets there first.
const MOST_STEPS_IN_A_CELL: f64 = 1000.0;

/// A state in these `units`, at a time in the user's.
pub struct ViscousGas<'a> {
    pub case: &'a Case,
    pub viscosity: &'a Viscosity,
    pub cells: &'a Cells,
    pub units: Units,
    pub time: f64,
}

/// What a state's viscosity comes to, in the user's units.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Diffusivities {
    /// One over the longest step that waves and diffusion allow together.
    pub rate: f64,
    /// The same of the waves alone.
    wave_rate: f64,
    /// The largest kinematic viscosity, and the highest speed of any cell or wall.
    kinematic: f64,
    speed: f64,
}

impl Diffusivities {
    fn merge(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            wave_rate: self.wave_rate.max(other.wave_rate),
            kinematic: self.kinematic.max(other.kinematic),
            speed: self.speed.max(other.speed),
        }
    }
}

impl ViscousGas<'_> {
    /// Of all processes, unless the viscosity is negative or not finite in a cell or on a side. It must be sound
    /// for temperatures within this relative `margin` of each cell's.
    pub fn survey(&self, cfl: f64, margin: f64) -> Result<Diffusivities> {
        let (case, grid) = (self.case, self.case.grid());
        let (owned, nx) = (grid.owned_cells(), grid.nx());
        let rows = map_rows(&mut vec![(); owned.len()], nx, |(row, _)| {
            let mut cells = owned.start + row * nx..owned.start + (row + 1) * nx;
            cells.try_fold(Diffusivities::default(), |all, index| {
                self.of_cell(index, cfl, margin).map(|own| all.merge(own))
            })
        });
        let own =
            rows.into_iter().try_fold(Diffusivities::default(), |all, own| Ok(all.merge(own?)));
        let own = own.and_then(|own| {
            Ok(Diffusivities { speed: own.speed.max(self.fastest_wall()?), ..own })
        });
        let own = case
            .communicator
            .agree(own.map_err(|error: InputError| case.with_source(error).into()))?;
        case.communicator.all_reduce(own, Diffusivities::merge)
    }

    fn of_cell(&self, index: usize, cfl: f64, margin: f64) -> Result<Diffusivities, InputError> {
        let (case, grid, cell) = (self.case, self.case.grid(), self.cells.cell(index));
        if cell[0] == 0.0 {
            return Ok(Diffusivities::default());
        }
        let scales = self.units.conserved_3d();
        let state =
            Primitive3d::from_conserved(std::array::from_fn(|k| cell[k] * scales[k]), case.gamma());
        let place =
            || format!("in cell {}, at t = {}", grid.describe_cell(index), number(self.time));
        let at = |factor: f64| {
            self.viscosity.checked_at(factor * state.p / (state.rho * case.gas_constant()), place)
        };
        let kinematic = at(1.0)? / state.rho;
        if margin > 0.0 {
            at(1.0 + margin).and(at(1.0 - margin))?;
        }
        let sizes = grid.cell_size(grid.place(index));
        let diffusion = 2.0
            * kinematic
            * self.viscosity.largest_diffusivity(case.gamma())
            * grid.axes().map(|axis| sizes[axis].powi(-2)).sum::<f64>();
        let wave_rate = rate_in(grid, grid.place(index), state, case.gamma()) / cfl;
        let rate = wave_rate + diffusion / DIFFUSION_NUMBER;
        Ok(Diffusivities { rate, wave_rate, kinematic, speed: state.speed() })
    }

    /// From now to the end. It checks the viscosity on each wall too.
    fn fastest_wall(&self) -> Result<f64, InputError> {
        let (grid, sides, mut fastest) = (self.case.grid(), &self.case.boundaries, 0.0f64);
        for t in sides.sample_times([self.time, self.case.t_end().max(self.time)]) {
            for side in Side::outer(grid).filter(|&side| sides.has_no_slip(side)) {
                for ghost in side.owned(grid).map(|along| Ghost { side, along, layer: 0 }) {
                    let Some(wall) = sides.wall_values(grid, ghost, t)? else { continue };
                    let place = || ghost.describe(grid, &ghost.foot(grid, t));
                    wall.temperature
                        .map(|own| self.viscosity.checked_at(own, place))
                        .transpose()?;
                    fastest = wall.velocity.into_iter().fold(0.0, f64::hypot).max(fastest);
                }
            }
        }
        Ok(fastest)
    }
}

impl Diffusivities {
    /// `dt` is the step that waves alone allow.
    pub fn note_on_step(&self, dt: f64) -> Option<String> {
        (dt * self.rate > NOTED_SHORTENING).then(|| {
            format!(
                "diffusion sets the time step: the first steps are {:.1} times shorter than the waves need, \
                 and cells of half the size take four times as many",
                dt * self.rate
            )
        })
    }

    /// Viscosity acts over sqrt(nu t), in the time of the run or in that which the gas takes to cross the grid.
    /// `speeds` are those of the states that the sides hold.
    pub fn note_on_grid(&self, case: &Case, speeds: Range) -> Option<String> {
        let grid = case.grid().whole();
        let longest =
            grid.axes().map(|axis| grid.edges(axis)[1] - grid.edges(axis)[0]).fold(0.0, f64::max);
        let narrowest = narrowest_cell(case);
        let crossing =
            if is_open(case) { longest / self.speed.max(speeds.high) } else { f64::INFINITY };
        let thickness = (self.kinematic * case.t_end().min(crossing)).sqrt();
        (thickness < narrowest && case.t_end() > 0.0).then(|| {
            format!(
                "the grid is too coarse for this viscosity: its layers are about {thickness:.1e} thick, \
                 and the narrowest cells are {narrowest:.1e} wide; friction and heating will not be right"
            )
        })
    }

    /// The steps of a crossing in a steady run, given those that it would take without viscosity. Gas that cannot
    /// leave settles only by diffusion, so there a crossing lasts until that has gone a tenth of the way.
    pub fn crossing(&self, case: &Case, inviscid_steps: f64) -> f64 {
        let in_a_cell = self.rate * narrowest_cell(case).powi(2) / self.kinematic;
        let cells = case.grid().whole().counts().into_iter().max().unwrap_or(1) as f64 / 10.0;
        let diffusion = cells * cells * in_a_cell.min(MOST_STEPS_IN_A_CELL);
        let convection = inviscid_steps * self.rate / self.wave_rate;
        if is_open(case) { convection } else { convection.max(diffusion) }
    }
}

fn narrowest_cell(case: &Case) -> f64 {
    let grid = case.grid().whole();
    grid.axes().map(|axis| grid.spacing()[axis]).fold(f64::INFINITY, f64::min)
}

/// Whether a side brings in other gas than the run starts with.
fn is_open(case: &Case) -> bool {
    Side::of(case.grid()).iter().any(|&side| case.boundaries.uniform(side).is_none())
}
