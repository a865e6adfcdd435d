//! A case's own sources of heat, momentum and mass, and its sponges.

use std::ops::Range;

use super::state::{Fraction, Located, UNDEFINED, refusal};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::case::expression::Point;

/// One `[[source]]` entry. Its rates are per unit volume and time; one that is not given is zero.
#[derive(Clone, Debug)]
pub struct SourceTerm {
    pub span: Range<usize>,
    pub region: Option<Located>,
    pub heat: Located,
    /// Its work is added too.
    pub force: [Located; 3],
    /// Where it is negative, the gas that is there is taken away.
    pub mass: Located,
    /// Where it is positive, it brings gas with these.
    pub velocity: [Located; 3],
    pub temperature: Located,
    /// Whether the file gives that. Otherwise it is that of the gas which is there.
    pub has_temperature: bool,
    /// For each tracer that a cell stores.
    pub tracers: Vec<Option<Fraction>>,
    /// The number of the gas.
    pub gas: usize,
    /// The rate at which the gas returns to its initial state.
    pub relax: Located,
}

impl SourceTerm {
    pub fn expressions(&self) -> impl Iterator<Item = &Located> {
        let fractions = self.tracers.iter().flatten().map(|fraction| &fraction.value);
        let scalars = [&self.heat, &self.mass, &self.temperature, &self.relax];
        self.region.iter().chain(scalars).chain(&self.force).chain(&self.velocity).chain(fractions)
    }

    pub fn acts_at(&self, point: &Point, place: impl Fn() -> String) -> Result<bool, InputError> {
        self.region.as_ref().map_or(Ok(true), |region| region.holds(point, place))
    }

    /// Finds a value that it cannot have at `point`, which has the gas there.
    pub fn check(&self, point: &Point, place: impl Fn() -> String) -> Result<(), InputError> {
        if !self.acts_at(point, &place)? {
            return Ok(());
        }
        let bad = |key: &str, value: f64, part: &Located, help: &str| {
            InputError::new(format!("`{key}` of a [[source]] is {} {}", number(value), place()))
                .at(part.span.clone())
                .help(help)
        };
        let finite = |key: &str, part: &Located| match part.expression.value(point) {
            value if value.is_finite() => Ok(value),
            value => Err(bad(key, value, part, UNDEFINED)),
        };
        finite("heat", &self.heat)?;
        self.force.iter().try_for_each(|part| finite("force", part).map(drop))?;
        let relax = finite("relax", &self.relax)?;
        if relax < 0.0 {
            return Err(bad(
                "relax",
                relax,
                &self.relax,
                "it is a rate, and cannot be negative; confine it with `where`, or use max(0, ...)",
            ));
        }
        if finite("mass", &self.mass)? <= 0.0 {
            return Ok(());
        }
        finite("u", &self.velocity[0])?;
        finite("v", &self.velocity[1])?;
        finite("w", &self.velocity[2])?;
        let temperature = finite("temperature", &self.temperature)?;
        if temperature < 0.0 {
            return Err(
                refusal("temperature", temperature, &place()).at(self.temperature.span.clone())
            );
        }
        self.tracers.iter().flatten().try_for_each(|fraction| fraction.at(point, &place).map(drop))
    }
}
