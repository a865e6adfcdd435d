//! A case's viscosity, and the walls that it makes the gas stick to.

use super::state::{Located, UNDEFINED, refusal};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::case::expression::{Expression, Point};
use crate::data::gases::Gases;

#[derive(Clone, Debug)]
pub struct Viscosity {
    /// A number above zero, or an expression in the temperature alone.
    pub dynamic: Located,
    /// It is infinite in a gas that conducts no heat.
    pub prandtl: f64,
    /// `None` if tracers do not diffuse.
    pub schmidt: Option<f64>,
}

impl Viscosity {
    pub const DEFAULT_PRANDTL: f64 = 0.72;

    pub fn constant(&self) -> Option<f64> {
        if let Expression::Number(value) = self.dynamic.expression { Some(value) } else { None }
    }

    pub fn at(&self, temperature: f64) -> f64 {
        self.dynamic.expression.value(&Point { gas: [temperature; 6], ..Point::default() })
    }

    /// The same, or else an error that names the `place`.
    pub fn checked_at(
        &self,
        temperature: f64,
        place: impl Fn() -> String,
    ) -> Result<f64, InputError> {
        let value = self.at(temperature);
        if value >= 0.0 && value.is_finite() {
            return Ok(value);
        }
        let message = format!(
            "`viscosity` is {} at the temperature {}, {}",
            number(value),
            number(temperature),
            place()
        );
        let help = if value < 0.0 { "it cannot be negative; use max(0, ...)" } else { UNDEFINED };
        Err(InputError::new(message).at(self.dynamic.span.clone()).help(help))
    }

    /// The fastest of the diffusivities of momentum, of heat and of tracers, over the kinematic viscosity.
    pub fn largest_diffusivity(&self, gases: &Gases) -> f64 {
        (4.0 / 3.0f64)
            .max(gases.largest_heat_capacity_ratio() / self.prandtl)
            .max(self.schmidt.map_or(0.0, f64::recip))
    }
}

/// A stretch of a side that the gas sticks to.
#[derive(Clone, Debug)]
pub struct NoSlip {
    /// It is zero across the side.
    pub velocity: [Located; 3],
    /// `None` if it is adiabatic.
    pub temperature: Option<Located>,
}

/// Those of a [`NoSlip`] wall at one place and time.
#[derive(Clone, Copy, Debug)]
pub struct WallValues {
    pub velocity: [f64; 3],
    pub temperature: Option<f64>,
}

impl NoSlip {
    pub fn expressions(&self) -> impl Iterator<Item = &Located> {
        self.velocity.iter().chain(&self.temperature)
    }

    pub fn at(&self, point: &Point, place: impl Fn() -> String) -> Result<WallValues, InputError> {
        let velocity = self.velocity.each_ref().map(|part| part.expression.value(point));
        if let Some(axis) = velocity.iter().position(|part| !part.is_finite()) {
            let error = refusal(["u", "v", "w"][axis], velocity[axis], &place());
            return Err(error.at(self.velocity[axis].span.clone()));
        }
        let temperature = self.temperature.as_ref().map(|own| wall_temperature(own, point, place));
        Ok(WallValues { velocity, temperature: temperature.transpose()? })
    }
}

pub fn wall_temperature(
    given: &Located,
    point: &Point,
    place: impl Fn() -> String,
) -> Result<f64, InputError> {
    match given.expression.value(point) {
        value if value > 0.0 && value.is_finite() => Ok(value),
        value => Err(refusal("temperature", value, &place()).at(given.span.clone())),
    }
}
