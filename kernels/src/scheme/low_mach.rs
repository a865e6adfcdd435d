//! A correction for slow flow (after Thornber et al. 2008 and Rieper 2011).
//!
//! An upwind flux answers a jump in the normal velocity with a pressure of rho c times that jump, which is too
//! large by one over the Mach number. So the jump is shrunk by the Mach number first.

use super::real::Real;
use super::state::{Conserved, FaceState};

/// A jump in pressure of 1% of rho c^2 switches the correction off, which guards shocks.
const SHOCK_SENSITIVITY: f64 = 100.0;

/// The two sides of a face, with their normal velocities drawn together.
#[inline(always)]
pub fn with_smaller_jump<R: Real, const N: usize>(
    left: FaceState<R, N>,
    right: FaceState<R, N>,
    gamma: R,
) -> (FaceState<R, N>, FaceState<R, N>) {
    let mach = mach_squared(&left).max(mach_squared(&right)).sqrt();
    let compression = (right.pressure - left.pressure).abs()
        / bulk_modulus(&left, gamma).min(bulk_modulus(&right, gamma));
    let removed =
        (mach.constant(1.0) - (mach + compression.times(SHOCK_SENSITIVITY))).max(mach.zero());
    let change = removed * (right.velocity - left.velocity).times(0.5);
    (accelerated(left, change), accelerated(right, -change))
}

/// rho c^2. `gamma` serves in a case with one ideal gas.
#[inline(always)]
fn bulk_modulus<R: Real, const N: usize>(side: &FaceState<R, N>, gamma: R) -> R {
    match side.gas {
        Some(_) => side.conserved.density * (side.sound_speed * side.sound_speed),
        None => gamma * side.pressure,
    }
}

#[inline(always)]
fn mach_squared<R: Real, const N: usize>(side: &FaceState<R, N>) -> R {
    let impedance = side.conserved.density * side.sound_speed;
    side.conserved.momentum_squared() / (impedance * impedance)
}

/// At the same density and pressure.
#[inline(always)]
fn accelerated<R: Real, const N: usize>(side: FaceState<R, N>, change: R) -> FaceState<R, N> {
    let impulse = side.conserved.density * change;
    let conserved = Conserved {
        normal_momentum: side.conserved.normal_momentum + impulse,
        energy: side.conserved.energy + impulse * (side.velocity + change.times(0.5)),
        ..side.conserved
    };
    FaceState { conserved, velocity: side.velocity + change, ..side }
}
