//! The equation of state of an ideal gas, p = (gamma - 1) rho e, and of a stiffened one, p = (gamma - 1) rho e - gamma p_inf.
//!
//! A stiffened gas acts as an ideal one would whose pressure is higher by p_inf. That sum is its *shifted* pressure.
//!
//! Some conversions come in two forms that round differently. Stored results depend on which is
//! used where, to the last bit.

use super::real::{Float, Real};
use super::state::{Conserved, FaceState, Primitives, StateVector};
use super::stiffened::StiffenedGas;
use super::tangential::symmetric_sum;

/// A face under tension keeps this fraction of its p_inf.
const LEAST_STIFFNESS: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Gas<R> {
    pub gamma: R,
    pub gamma_minus_one: R,
    /// `None` in a case with one ideal gas, whose loops then have no code for it.
    pub stiffened: Option<StiffenedGas<R>>,
}

impl<T: Float> Gas<T> {
    #[inline]
    pub fn new(gamma: f64) -> Self {
        Self {
            gamma: T::from_f64(gamma),
            gamma_minus_one: T::from_f64(gamma - 1.0),
            stiffened: None,
        }
    }
}

impl<R: Real> Gas<R> {
    #[inline(always)]
    pub fn stiffened(gas: StiffenedGas<R>) -> Self {
        let gamma_minus_one = gas.big_gamma.inverse();
        Self {
            gamma: gamma_minus_one + gamma_minus_one.constant(1.0),
            gamma_minus_one,
            stiffened: Some(gas),
        }
    }

    /// p + p_inf.
    #[inline(always)]
    pub fn shifted(&self, pressure: R) -> R {
        match self.stiffened {
            Some(gas) => pressure + gas.p_inf(),
            None => pressure,
        }
    }

    /// The way back.
    #[inline(always)]
    pub fn unshifted(&self, pressure: R) -> R {
        match self.stiffened {
            Some(gas) => pressure - gas.p_inf(),
            None => pressure,
        }
    }

    /// The cell of ideal gas that has the shifted pressure of `cell`.
    #[inline(always)]
    pub fn as_ideal<const N: usize>(&self, cell: Conserved<R, N>) -> Conserved<R, N> {
        Conserved { energy: self.unshifted(cell.energy), ..cell }
    }

    /// The way back.
    #[inline(always)]
    pub fn as_stiffened<const N: usize>(&self, cell: Conserved<R, N>) -> Conserved<R, N> {
        Conserved { energy: self.shifted(cell.energy), ..cell }
    }

    /// rho c^2.
    #[inline(always)]
    pub fn bulk_modulus(&self, pressure: R) -> R {
        match self.stiffened {
            Some(gas) => gas.enthalpy(pressure) * self.gamma_minus_one,
            None => self.gamma * pressure,
        }
    }

    #[inline(always)]
    pub fn pressure<const N: usize>(&self, state: Conserved<R, N>) -> R {
        let kinetic = state.momentum_squared().times(0.5) * state.density.inverse();
        self.pressure_at(state.energy - kinetic)
    }

    /// From rho e.
    #[inline(always)]
    fn pressure_at(&self, internal_energy: R) -> R {
        match self.stiffened {
            Some(gas) => self.gamma_minus_one * (internal_energy - gas.big_pi),
            None => self.gamma_minus_one * internal_energy,
        }
    }

    #[inline(always)]
    pub fn face_state<const N: usize>(&self, conserved: Conserved<R, N>) -> FaceState<R, N> {
        self.face_state_with_pressure(conserved, self.pressure(conserved))
    }

    /// A shifted pressure below the round-off of E is noise and may be negative, so it is raised to that.
    #[inline(always)]
    pub fn floored_pressure<const N: usize>(&self, state: Conserved<R, N>) -> R {
        self.pressure(state).max(self.unshifted(state.energy.times(R::EPSILON)))
    }

    #[inline(always)]
    pub fn floored_face_state<const N: usize>(
        &self,
        conserved: Conserved<R, N>,
    ) -> FaceState<R, N> {
        self.face_state_with_pressure(conserved, self.floored_pressure(conserved))
    }

    #[inline(always)]
    pub fn sound_speed<const N: usize>(&self, state: Primitives<R, N>) -> R {
        match self.stiffened {
            Some(gas) => (gas.enthalpy(state.pressure) / (gas.big_gamma * state.density)).sqrt(),
            None => (self.gamma * state.pressure / state.density).sqrt(),
        }
    }

    /// rho c, for a cell that is physical.
    #[inline(always)]
    pub fn impedance<const N: usize>(&self, cell: Conserved<R, N>) -> R {
        let margin = self.as_ideal(cell).internal_energy_margin();
        ((self.gamma * self.gamma_minus_one).times(0.5) * margin).sqrt()
    }

    /// With the [floored pressure](Self::floored_pressure).
    #[inline(always)]
    pub fn primitives<const N: usize>(&self, cell: Conserved<R, N>) -> Primitives<R, N> {
        let inverse_density = cell.density.inverse();
        Primitives {
            density: cell.density,
            normal_velocity: cell.normal_momentum * inverse_density,
            tangential_velocity: cell.tangential_momentum * inverse_density,
            pressure: self.floored_pressure(cell),
        }
    }

    /// dW/dt, of a `state` whose dU/dt is `rates`, and whose gas stays the same.
    #[inline(always)]
    pub fn primitive_rates<const N: usize>(
        &self,
        state: Primitives<R, N>,
        rates: Conserved<R, N>,
    ) -> Primitives<R, N> {
        let ((rho, u, v, _), (mass, normal_force, force, power)) = (state.parts(), rates.parts());
        let heat = power - (u * normal_force + v.dot(force)) + (u * u + v.dot(v)).times(0.5) * mass;
        let acceleration = (force - v * mass).map(
            #[inline(always)]
            |part| part / rho,
        );
        (mass, (normal_force - u * mass) / rho, acceleration, self.gamma_minus_one * heat).into()
    }

    /// rho e.
    #[inline(always)]
    pub fn internal_energy(&self, pressure: R) -> R {
        match self.stiffened {
            Some(gas) => gas.big_gamma * pressure + gas.big_pi,
            None => pressure * self.gamma_minus_one.inverse(),
        }
    }

    #[inline(always)]
    pub fn conserved<const N: usize>(&self, state: Primitives<R, N>) -> Conserved<R, N> {
        let (rho, u, v, p) = state.parts();
        let (m, n) = (rho * u, v * rho);
        (rho, m, n, self.internal_energy(p) + (m * u + n.dot(v)).times(0.5)).into()
    }

    #[inline(always)]
    pub fn face_state_from_primitives<const N: usize>(
        &self,
        mut state: Primitives<R, N>,
    ) -> FaceState<R, N> {
        // The gas at a face may be softer than that of its cell, and unable to bear the same tension.
        // A cheap test comes first, which holds wherever that matters.
        let (given, zero) = (state.pressure, state.pressure.zero());
        if let Some(gas) = self.stiffened
            && R::bits(given.min(given + gas.big_pi.times(2.0)).less_than(zero)) != 0
        {
            let p_inf = gas.p_inf();
            state.pressure = state.pressure.max(p_inf.abs().times(LEAST_STIFFNESS) - p_inf);
        }
        let (_, velocity, _, pressure) = state.parts();
        FaceState {
            conserved: self.conserved(state),
            velocity,
            pressure,
            sound_speed: self.sound_speed(state),
            gas: self.stiffened,
        }
    }

    #[inline(always)]
    pub fn face_state_with_pressure<const N: usize>(
        &self,
        conserved: Conserved<R, N>,
        pressure: R,
    ) -> FaceState<R, N> {
        let inverse_density = conserved.density.inverse();
        FaceState {
            conserved,
            velocity: conserved.normal_momentum * inverse_density,
            pressure,
            sound_speed: (self.bulk_modulus(pressure) * inverse_density).sqrt(),
            gas: self.stiffened,
        }
    }
}

/// For what users give and get. These divide where the scheme multiplies by an inverse, and so
/// round once less, and they floor nothing.
impl Gas<f64> {
    #[inline]
    pub fn conserved_of_input<const N: usize>(
        &self,
        state: Primitives<f64, N>,
    ) -> Conserved<f64, N> {
        let (rho, u, v, p) = state.parts();
        let speed_squared = symmetric_sum(u * u, v.map(|v| v * v));
        let internal = self.stiffened.map_or(p / self.gamma_minus_one, |_| self.internal_energy(p));
        (rho, rho * u, v * rho, internal + 0.5 * rho * speed_squared).into()
    }

    #[inline]
    pub fn primitives_for_output<const N: usize>(
        &self,
        cell: Conserved<f64, N>,
    ) -> Primitives<f64, N> {
        let (rho, m, n, energy) = cell.parts();
        let (u, v) = (m / rho, n.map(|n| n / rho));
        let twice_kinetic = symmetric_sum(m * u, n.zip_with(v, |n, v| n * v));
        (rho, u, v, self.pressure_at(energy - 0.5 * twice_kinetic)).into()
    }

    /// e, the internal energy per unit mass.
    #[inline]
    pub fn specific_internal_energy<const N: usize>(&self, state: Primitives<f64, N>) -> f64 {
        match self.stiffened {
            Some(_) => self.internal_energy(state.pressure) / state.density,
            None => state.pressure / (self.gamma_minus_one * state.density),
        }
    }

    /// ln((p + p_inf)/rho^gamma).
    #[inline]
    pub fn entropy<const N: usize>(&self, state: Primitives<f64, N>) -> f64 {
        self.shifted(state.pressure).ln() - self.gamma * state.density.ln()
    }
}
