//! The initial state, as a case gives it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use kernels::scheme::gas::Gas;

use super::attachment::Attachment;
use super::state::{Fraction, Located, StateFormula, check};
use crate::basics::choice::choice;
use crate::basics::error::InputError;
use crate::case::expression::Point;
use crate::data::gases::Gases;
use crate::data::section::Axis;
use crate::data::snapshot::Primitive3d;

type Result<T> = std::result::Result<T, InputError>;

pub type StateFunction = Arc<dyn Fn([f64; 3]) -> Primitive3d + Send + Sync>;

#[derive(Clone)]
pub enum Initial {
    /// Later patches paint over earlier ones.
    Patches(Vec<Patch>),
    Function(StateFunction),
}

impl fmt::Debug for Initial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Patches(patches) => patches.fmt(formatter),
            Self::Function(_) => formatter.write_str("a closure"),
        }
    }
}

/// One `[[initial]]` entry.
#[derive(Clone, Debug)]
pub struct Patch {
    pub region: Option<Located>,
    pub filling: Filling,
}

impl Patch {
    #[inline]
    pub fn covers(&self, point: &Point, place: impl Fn() -> String) -> Result<bool> {
        self.region.as_ref().map_or(Ok(true), |region| region.holds(point, place))
    }

    /// Others take whole cells, by their centres.
    pub fn takes_parts_of_cells(&self) -> bool {
        self.is_turned() || matches!(self.filling, Filling::Totals(_))
    }

    /// Whether it turns a profile round a centre.
    pub fn is_turned(&self) -> bool {
        matches!(&self.filling, Filling::File(file) if file.centre.is_some())
    }
}

#[derive(Clone, Debug)]
pub enum Filling {
    Formula(Box<StateFormula>),
    Totals(Totals),
    File(StateFile),
}

/// A state whose density, or pressure, follows from a total and the volume of its region.
#[derive(Clone, Debug)]
pub struct Totals {
    pub mass: Option<f64>,
    /// The internal energy.
    pub energy: Option<f64>,
    /// It has 1 for what those stand in place of.
    pub state: Box<StateFormula>,
    /// Of the first of them.
    pub span: Range<usize>,
}

impl Totals {
    /// In a region of this `volume`.
    pub fn value(
        &self,
        volume: f64,
        gases: &Gases,
        point: &Point,
        place: impl Fn() -> String,
    ) -> Result<Primitive3d> {
        let unit = self.state.value(point, &place)?;
        let density = self.mass.map(|mass| mass / volume);
        let gas = &gases.pure(self.state.gas).eos;
        // All pressures here have p_inf added.
        let pressure = self
            .energy
            .map(|energy| gas.gamma_minus_one * (energy - gas.shifted(0.0) * volume) / volume);
        // At a given temperature, each of the two is in proportion to the other.
        let shared = self.state.temperature.as_ref().and(density.or(pressure)).unwrap_or(1.0);
        let per_density = if self.mass.is_none() && self.state.temperature.is_some() {
            gas.shifted(1.0)
        } else {
            1.0
        };
        let rho = density.unwrap_or(shared * unit.rho / per_density);
        let state = Primitive3d {
            rho,
            p: gas.unshifted(pressure.unwrap_or(shared * gas.shifted(unit.p))),
            ..unit
        };
        check(state, gas, place).map(|()| state).map_err(|(_, error)| {
            error.at(self.span.clone()).help(match self.energy.is_some() && gas.shifted(0.0) > 0.0 {
                true => "at zero pressure, a stiffened gas already has the energy gamma p_inf/(gamma - 1) per unit volume, and `energy` includes that",
                false => "the total is out of range for its region's volume",
            })
        })
    }
}

/// A state that a file gives.
#[derive(Clone, Debug)]
pub struct StateFile {
    pub attachment: Attachment,
    pub variables: Option<Variables>,
    /// What a radial profile, or in 3-D an axisymmetric result, is turned round.
    pub centre: Option<Centre>,
    /// For each of the case's tracers, what replaces the file's own.
    pub tracers: Vec<Option<Fraction>>,
    /// What fills any volume that the file gives to no gas.
    pub gas: usize,
}

#[derive(Clone, Debug)]
pub struct Centre {
    pub point: [f64; 3],
    /// The direction of the line through it, in 3-D, if the file names one.
    pub axis: Option<Axis>,
    pub span: Range<usize>,
}

/// The index of the last patch that covers `point`.
pub fn patch_at(patches: &[Patch], point: &Point, place: impl Fn() -> String) -> Result<usize> {
    for (index, patch) in patches.iter().enumerate().rev() {
        if patch.covers(point, &place)? {
            return Ok(index);
        }
    }
    Err(no_entry(&place()))
}

pub fn no_entry(place: &str) -> InputError {
    InputError::new(format!("no [[initial]] entry gives a state {place}"))
        .help("leave `where` out of the first entry, so that it fills the grid")
}

choice! {
    /// What an array without names holds.
    pub enum Variables as "kind of variables" {
        /// (rho, rho u, rho v, E), and in 3-D rho w before E.
        Conserved = "conserved",
        /// (rho, u, v, p), and in 3-D w before p.
        Primitive = "primitive",
    }
}

impl Variables {
    pub fn conserved(self, values: [f64; 5], gas: &Gas<f64>) -> [f64; 5] {
        let [rho, u, v, w, p] = values;
        if self == Self::Primitive {
            Primitive3d::new(rho, u, v, w, p).conserved(gas)
        } else {
            values
        }
    }
}
