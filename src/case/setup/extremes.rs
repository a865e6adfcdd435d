//! The spans of the states in a case.

use kernels::scheme::gas::Gas;

use crate::data::field::Field;
use crate::data::range::Range;
use crate::data::snapshot::Primitive3d;

/// Those of its fields, and then of u, v and w.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Extremes([Range; Extremes::FIELDS.len() + 3]);

impl Extremes {
    const FIELDS: [Field; 4] = [Field::Density, Field::Pressure, Field::Speed, Field::Mach];
    pub const EMPTY: Self = Self([Range::EMPTY; Self::FIELDS.len() + 3]);

    pub fn add(&mut self, state: Primitive3d, gas: &Gas<f64>) {
        let Primitive3d { rho, u, v, w, p } = state;
        let speed = (u * u + v * v + w * w).sqrt();
        let values = [rho, p, speed, speed / state.sound_speed(gas), u, v, w];
        *self = self.union(Self(values.map(|value| [value; 2].into())));
    }

    /// Of u, v and w.
    pub fn velocity(&self) -> [Range; 3] {
        [0, 1, 2].map(|axis| self.0[Self::FIELDS.len() + axis])
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|k| self.0[k].union(other.0[k])))
    }

    /// Of the density, the pressure, the speed or the Mach number.
    pub fn of(&self, field: Field) -> Range {
        Self::FIELDS.iter().position(|&own| own == field).map_or(Range::EMPTY, |k| self.0[k])
    }
}
