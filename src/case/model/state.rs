//! States and regions given by expressions, which report a bad value with its place in the file.

use std::ops::Range;

use kernels::scheme::gas::Gas;

use super::tracers::{ROUND_OFF, VOLUME_FRACTION, check_fraction};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::case::expression::{Expression, Point};
use crate::data::gases::{Gases, LocalGas};
use crate::data::snapshot::Primitive3d;

pub const UNDEFINED: &str =
    "look for a division by zero, or a root or logarithm of a negative number";

/// An expression, and its place in the case file.
#[derive(Clone, Debug)]
pub struct Located {
    pub expression: Expression,
    pub span: Range<usize>,
}

impl Located {
    /// The value of a `where`. `place` describes the point for an error.
    pub fn holds(&self, point: &Point, place: impl Fn() -> String) -> Result<bool, InputError> {
        let value = self.expression.value(point);
        if value.is_nan() {
            return Err(InputError::new(format!("`where` is undefined {}", place()))
                .at(self.span.clone())
                .help(UNDEFINED));
        }
        Ok(value != 0.0)
    }
}

/// One tracer's mass fraction, as a state gives it.
#[derive(Clone, Debug)]
pub struct Fraction {
    pub name: String,
    pub value: Located,
}

impl Fraction {
    pub fn at(&self, point: &Point, place: impl Fn() -> String) -> Result<f64, InputError> {
        check_fraction(&self.name, self.value.expression.value(point), place)
            .map_err(|error| error.at(self.value.span.clone()))
    }
}

#[derive(Clone, Debug)]
pub struct StateFormula {
    /// (rho, u, v, w, p).
    pub parts: [Located; 5],
    /// The temperature, and the part that is worked out from it.
    pub temperature: Option<(Located, usize)>,
    /// For each tracer that a cell stores. One that is not given is zero.
    pub tracers: Vec<Option<Fraction>>,
    pub gases: Gases,
    /// The one that it names, or else the first.
    pub gas: usize,
    /// For each gas, any share of the volume that it is given. If there are none, this is empty.
    pub volumes: Vec<Option<Fraction>>,
}

impl StateFormula {
    /// A tracer's fraction, if it is given. [`value`](Self::value) checks it.
    pub fn fraction(&self, tracer: usize, point: &Point) -> Option<f64> {
        if !self.volumes.is_empty() && self.gases.tracers().contains(&tracer) {
            let pressure = self.parts[4].expression.value(point);
            return Some(self.gases.mixed_fraction(
                &self.volumes_at(point).ok()?,
                pressure,
                tracer,
            ));
        }
        Some(self.tracers[tracer].as_ref()?.value.expression.value(point).clamp(0.0, 1.0))
    }

    /// See [`Gases::volumes`].
    fn volumes_at(&self, point: &Point) -> Result<Vec<f64>, f64> {
        let given =
            self.volumes.iter().map(|own| Some(own.as_ref()?.value.expression.value(point)));
        Gases::volumes(&Vec::from_iter(given), self.gas, ROUND_OFF)
    }

    #[inline]
    fn gas_at(&self, point: &Point) -> LocalGas {
        let unless_given = |tracer| self.gases.pure_fraction(self.gas, tracer);
        if !self.volumes.is_empty()
            && let Ok(volumes) = self.volumes_at(point)
        {
            let pressure = self.parts[4].expression.value(point);
            return self
                .gases
                .local(|tracer| self.gases.mixed_fraction(&volumes, pressure, tracer));
        }
        self.gases
            .local(|tracer| self.fraction(tracer, point).unwrap_or_else(|| unless_given(tracer)))
    }

    fn check_volumes(&self, point: &Point, place: impl Fn() -> String) -> Result<(), InputError> {
        let Some(last) = self.volumes.iter().flatten().last() else { return Ok(()) };
        for own in self.volumes.iter().flatten() {
            own.at(point, &place).map_err(|error| error.help(VOLUME_FRACTION))?;
        }
        self.volumes_at(point).map(drop).map_err(|sum| {
            let message =
                format!("the volume fractions of the gases add up to {} {}", number(sum), place());
            InputError::new(message)
                .at(last.value.span.clone())
                .help("leave one gas out, and it fills the rest")
        })
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Located> {
        self.parts.iter().chain(self.tracers.iter().flatten().map(|fraction| &fraction.value))
    }

    pub fn value(
        &self,
        point: &Point,
        place: impl Fn() -> String,
    ) -> Result<Primitive3d, InputError> {
        let [rho, u, v, w, p] = self.parts.each_ref().map(|part| part.expression.value(point));
        let state = Primitive3d::new(rho, u, v, w, p);
        self.check_volumes(point, &place)?;
        let gas = &self.gas_at(point).eos;
        if let Some((temperature, derived)) = &self.temperature {
            // The fault is named where the user wrote it, and not in what follows from it.
            let (key, given, value) = if *derived == 0 { ("p", 4, p) } else { ("rho", 0, rho) };
            let heat = temperature.expression.value(point);
            for (key, value, part) in
                [("temperature", heat, temperature), (key, value, &self.parts[given])]
            {
                if !(value > lowest(key, gas) && value.is_finite()) {
                    return Err(refusal_in(gas, key, value, &place()).at(part.span.clone()));
                }
            }
        }
        for fraction in self.tracers.iter().flatten() {
            fraction.at(point, &place)?;
        }
        check(state, gas, place)
            .map(|()| state)
            .map_err(|(part, error)| error.at(self.parts[part].span.clone()))
    }
}

pub fn refusal(key: &str, value: f64, place: &str) -> InputError {
    let help = match key {
        _ if !value.is_finite() => UNDEFINED,
        "temperature" => "give an absolute temperature, such as kelvins",
        _ => "density and pressure must be above zero",
    };
    InputError::new(format!("`{key}` is {} {place}", number(value))).help(help)
}

/// The same in a `gas` that may be stiffened.
fn refusal_in(gas: &Gas<f64>, key: &str, value: f64, place: &str) -> InputError {
    if key != "p" || gas.stiffened.is_none() || !value.is_finite() {
        return refusal(key, value, place);
    }
    let help = match lowest(key, gas) {
        bound @ ..0.0 => format!("its pressure must be above -p_inf, which is {}", number(bound)),
        _ => "only a gas with `p_inf` can bear tension; any other needs a pressure above zero"
            .to_owned(),
    };
    InputError::new(format!(
        "`p` is {} {place}, so the gas has no real speed of sound",
        number(value)
    ))
    .help(help)
}

/// What the value of a `key` must be above.
#[inline]
fn lowest(key: &str, gas: &Gas<f64>) -> f64 {
    if key == "p" { gas.unshifted(0.0) } else { 0.0 }
}

/// Finds which of (rho, u, v, w, p) makes `state` unphysical.
#[inline]
pub fn check(
    Primitive3d { rho, u, v, w, p }: Primitive3d,
    gas: &Gas<f64>,
    place: impl Fn() -> String,
) -> Result<(), (usize, InputError)> {
    let parts = [
        ("rho", rho, 0.0),
        ("u", u, f64::NEG_INFINITY),
        ("v", v, f64::NEG_INFINITY),
        ("w", w, f64::NEG_INFINITY),
        ("p", p, gas.unshifted(0.0)),
    ];
    let Some(part) =
        parts.iter().position(|&(_, value, bound)| !(value > bound && value.is_finite()))
    else {
        return Ok(());
    };
    let (key, value, _) = parts[part];
    Err((part, refusal_in(gas, key, value, &place())))
}
