//! The conserved variables of one cell, with its tracers.
//!
//! Each operation treats a tracer as it does the density, so one that is 1 keeps the density's bits.

use crate::data::gases::{Gases, LocalGas};
use crate::data::snapshot::Primitive3d;

#[derive(Clone, Debug)]
pub struct Contents {
    /// (rho, rho u, rho v, rho w, E).
    pub gas: [f64; 5],
    /// Each tracer's rho Y, or fraction by volume.
    pub tracers: Vec<f64>,
}

impl Contents {
    /// The start of a sum. Minus zero changes nothing that is added to it, not even a sign.
    pub fn nothing(tracers: usize) -> Self {
        Self::new([-0.0; 5], tracers, |_| -0.0)
    }

    /// With so many `tracers`. Most cases have none, and must not pay for them in every cell.
    #[inline]
    pub fn new(gas: [f64; 5], tracers: usize, partial_density: impl Fn(usize) -> f64) -> Self {
        let tracers =
            if tracers == 0 { Vec::new() } else { (0..tracers).map(partial_density).collect() };
        Self { gas, tracers }
    }

    /// With the gas that it is of. Zeros may stand for a solid.
    #[inline]
    pub fn state(&self, gases: &Gases) -> (Primitive3d, LocalGas) {
        let stored = |tracer| self.tracers.get(tracer).copied().unwrap_or(0.0);
        let gas =
            gases.local(|tracer| stored(tracer) / gases.tracer_count().factor(tracer, self.gas[0]));
        (Primitive3d::from_conserved(self.gas, &gas.eos), gas)
    }

    /// Replaces each variable by what `merge` makes of it and its counterpart in `other`.
    #[inline]
    pub fn merge(&mut self, other: &Self, merge: impl Fn(f64, f64) -> f64) {
        self.gas = std::array::from_fn(|k| merge(self.gas[k], other.gas[k]));
        for (own, &other) in self.tracers.iter_mut().zip(&other.tracers) {
            *own = merge(*own, other);
        }
    }

    #[inline]
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.merge(other, |own, other| own + weight * other);
    }

    #[inline]
    pub fn over(mut self, divisor: f64) -> Self {
        self.gas = self.gas.map(|value| value / divisor);
        self.tracers.iter_mut().for_each(|value| *value /= divisor);
        self
    }
}
