//! Notes on a viscous case that will run, but may not give what its user meant, and the time that it takes to settle.

use super::viscosity::ViscousScales;
use crate::backend::problem::Problem;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::case::model::viscosity::Viscosity;
use crate::data::precision::Precision;

/// Diffusion that shortens the first step more than so many times gets a note.
const NOTED_SHORTENING: f64 = 2.0;
/// If viscosity takes more steps than this to cross a cell, the scheme's own dissipation gets there first.
const MOST_STEPS_IN_A_CELL: f64 = 1000.0;
/// Below this Mach number, the dissipation of sound competes with the viscosity on a usual grid.
const SLOW_MACH: f64 = 0.15;
/// f32 loses a part of any change in one step that is less than this share of the temperature.
const RESOLVED_HEATING: f64 = 30.0 * f32::EPSILON as f64;

/// A viscous case at its start.
pub struct ViscousStart<'a> {
    pub case: &'a Case,
    pub problem: &'a Problem,
    pub viscosity: &'a Viscosity,
    pub scales: ViscousScales,
    /// The highest of the gas, the states on its sides and its walls.
    pub speed: f64,
    /// The step that waves alone allow.
    pub dt: f64,
}

impl ViscousStart<'_> {
    pub fn notes(&self) -> impl Iterator<Item = String> {
        let notes = [
            self.on_step(),
            self.on_grid(),
            self.on_slow_flow(),
            self.on_walls(),
            self.on_round_off(),
            self.on_gases(),
        ];
        notes.into_iter().flatten()
    }

    fn on_step(&self) -> Option<String> {
        let shortening = self.dt * self.scales.rate;
        (shortening > NOTED_SHORTENING).then(|| {
            format!(
                "diffusion sets the time step: the first steps are {shortening:.1} times shorter than the waves need, \
                 and cells of half the size take four times as many"
            )
        })
    }

    fn on_gases(&self) -> Option<String> {
        let (spread, first) =
            (self.case.gases.spread_of_specific_heat(), self.case.gases().first()?);
        let conducts = self.viscosity.prandtl.is_finite() && self.case.gases().len() > 1;
        if conducts
            && self.case.gases.stiffness() > 0.0
            && self.case.gases().iter().all(|gas| gas.gas_constant == 1.0)
        {
            return Some(
                "no gas has a `gas_constant`, so the liquid's temperature has no meaning, and heat will flow \
                 at its surface; give each gas its own, or set prandtl = inf".to_owned(),
            );
        }
        (spread > 1.1 && conducts).then(|| {
            format!(
                "all gases have the one `viscosity`, and the conductivity of `{}`; their specific heats differ by a factor of \
                 {spread:.1}, and so do their Prandtl numbers",
                first.name
            )
        })
    }

    fn longest_edge(&self) -> f64 {
        let grid = self.case.grid().whole();
        grid.axes().map(|axis| grid.edges(axis)[1] - grid.edges(axis)[0]).fold(0.0, f64::max)
    }

    /// Whether the gas may flow straight along its walls for ever.
    fn is_parallel(&self) -> bool {
        !self.case.has_obstacles()
            && (!self.case.grid().has_y() || self.problem.wraps.contains(&true))
    }

    fn has_wall_temperature(&self) -> bool {
        self.scales.wall_temperatures.width() >= 0.0
    }

    /// The time that a layer has to grow: that of the run, or that until its gas is carried away.
    fn growing_time(&self) -> f64 {
        let is_renewed = is_open(self.case) || self.scales.wall_speed > 0.0 && !self.is_parallel();
        let crossing = if is_renewed { self.longest_edge() / self.speed } else { f64::INFINITY };
        if self.problem.is_steady { crossing } else { self.case.t_end().min(crossing) }
    }

    fn on_grid(&self) -> Option<String> {
        let grid = self.case.grid().whole();
        let across = |side: Side| grid.cell_size(side.cell(&grid, 0, 0))[side.axis()];
        let at_walls = self.case.boundaries.no_slip_sides().map(across).reduce(f64::max);
        let cell = at_walls.unwrap_or(narrowest_cell(self.case));
        let which = if at_walls.is_some() { "cells on a wall" } else { "narrowest cells" };
        let thickness = (self.scales.kinematic * self.growing_time()).sqrt();
        (thickness < cell && self.case.t_end() > 0.0).then(|| {
            format!(
                "the grid is too coarse for this viscosity: its layers are about {thickness:.1e} thick, \
                 and the {which} are {cell:.1e} wide; friction and heating will not be right"
            )
        })
    }

    fn mach(&self) -> f64 {
        let (gamma, gas_constant) = (self.case.gamma(), self.case.gas_constant());
        self.speed / (gamma * gas_constant * self.scales.temperatures.low).sqrt()
    }

    fn on_slow_flow(&self) -> Option<String> {
        let walls = self.scales.wall_temperatures;
        let is_buoyant = self.case.has_gravity() && walls.width() > 0.0;
        let is_stirred =
            self.speed > 0.0 && !self.is_parallel() && !self.case.wall_names().is_empty();
        let is_slow = self.mach() < SLOW_MACH && !self.problem.is_low_mach;
        (is_slow && self.case.grid().has_y() && (is_stirred || is_buoyant)).then(|| {
            format!(
                "below Mach {SLOW_MACH} this scheme's own dissipation may outweigh the viscosity, unless the \
                 grid is fine; --low-mach, with the integrator rk3, cures that"
            )
        })
    }

    fn on_walls(&self) -> Option<String> {
        let conducts = self.viscosity.prandtl.is_finite();
        let keeps_its_heat = self.case.boundaries.are_closed(self.case.grid())
            && !(self.case.has_sources() || self.has_wall_temperature());
        let note = if self.has_wall_temperature() && !conducts {
            "with `prandtl = inf` the gas conducts no heat, so no wall's `temperature` heats or cools it"
        } else if self.problem.is_steady && self.scales.wall_speed > 0.0 && keeps_its_heat {
            "a sliding wall heats this closed, adiabatic domain without end, so it may have no steady state; \
             give a wall a `temperature`"
        } else {
            return None;
        };
        Some(note.to_owned())
    }

    /// A difference of temperature evens out over many steps, and each must change a cell by more than round-off.
    /// A steady run finds that out for itself.
    fn on_round_off(&self) -> Option<String> {
        let ViscousScales { temperatures, wall_temperatures, kinematic, rate, .. } = self.scales;
        let all = temperatures.union(wall_temperatures);
        let contrast = match self.has_wall_temperature() {
            true => {
                (all.width() / all.high).max(0.5 * (self.case.gamma() - 1.0) * self.mach().powi(2))
            }
            false if self.speed == 0.0 => all.width() / all.high,
            false => 0.0,
        };
        let diffusing_time = self.longest_edge().powi(2) * self.viscosity.prandtl / kinematic;
        let change = contrast / (rate * self.growing_time().min(diffusing_time));
        let applies = self.problem.precision == Precision::F32 && !self.problem.is_steady;
        (applies && diffusing_time.is_finite() && contrast > 1e-6 && change < RESOLVED_HEATING).then(|| {
            format!(
                "f32 cannot carry this heat conduction: a step changes the temperature by only about {change:.1e} \
                 of itself, which round-off swallows; use --precision f64"
            )
        })
    }
}

/// The steps of a crossing in a steady run, given those that it would take without viscosity. Gas that cannot
/// leave settles only by diffusion, so there a crossing lasts until that has gone a tenth of the way.
pub fn viscous_crossing(case: &Case, scales: ViscousScales, inviscid_steps: f64) -> f64 {
    let in_a_cell = scales.rate * narrowest_cell(case).powi(2) / scales.kinematic;
    let cells = case.grid().whole().counts().into_iter().max().unwrap_or(1) as f64 / 10.0;
    let diffusion = cells * cells * in_a_cell.min(MOST_STEPS_IN_A_CELL);
    let convection = inviscid_steps * scales.rate / scales.wave_rate;
    if is_open(case) { convection } else { convection.max(diffusion) }
}

fn narrowest_cell(case: &Case) -> f64 {
    let grid = case.grid().whole();
    grid.axes().map(|axis| grid.spacing()[axis]).fold(f64::INFINITY, f64::min)
}

/// Whether a side brings in other gas than the run starts with.
fn is_open(case: &Case) -> bool {
    Side::of(case.grid()).iter().any(|&side| case.boundaries.uniform(side).is_none())
}
