//! The positivity-preserving retry: what a step adds when it is taken again, after an ordinary one
//! has left a cell unphysical.

use super::face::FaceFlux;
use super::gas::Gas;
use super::positivity::is_physical;
use super::real::Real;
use super::solid::{gas_or_mirror, is_solid};
use super::state::{Conserved, StateVector};

/// The fraction of the first-order density and pressure that the blended flux must leave.
const KEPT_FRACTION: f64 = 0.1;

/// Blends the flux at a `face` with the first-order Lax-Friedrichs flux, just enough to keep both cells
/// positive (Hu, Adams and Shu 2013). Both cells get the same flux, so nothing is lost.
///
/// A cell's update is the mean of one term per face: U -+ `dt_area_per_volume` F, with `dt_area_per_volume` the number of
/// faces times dt/dx. Each is positive for the first-order flux if dt is small enough.
#[inline(always)]
pub fn limited_flux<R: Real, const N: usize>(
    [left_gas, right_gas]: &[Gas<R>; 2],
    face @ FaceFlux { flux, mut volumes, .. }: FaceFlux<R, N>,
    [left, right]: [Conserved<R, N>; 2],
    dt_area_per_volume: R,
) -> FaceFlux<R, N> {
    let is_wall = is_solid(left) | is_solid(right);
    let (left, right) = (gas_or_mirror(right, left), gas_or_mirror(left, right));
    let (from_left, from_right) =
        (left_gas.floored_face_state(left), right_gas.floored_face_state(right));
    let speed_left = from_left.velocity.abs() + from_left.sound_speed;
    let speed = speed_left.max(from_right.velocity.abs() + from_right.sound_speed);
    let safe =
        (from_left.flux_through(-speed) + from_right.flux_through(speed)) * speed.constant(0.5);
    let excess = flux - safe;
    let fraction =
        allowed_fraction(left_gas, left - safe * dt_area_per_volume, excess * -dt_area_per_volume)
            .min(allowed_fraction(
                right_gas,
                right + safe * dt_area_per_volume,
                excess * dt_area_per_volume,
            ));
    if left_gas.stiffened.is_some() {
        let safe =
            [(from_left.velocity + speed).times(0.5), (from_right.velocity - speed).times(0.5)];
        for k in 0..2 {
            volumes[k] = R::select(is_wall, speed.zero(), blended(safe[k], volumes[k], fraction));
        }
    }
    let flux = safe.zip_with(
        flux,
        #[inline(always)]
        |safe, own| blended(safe, own, fraction),
    );
    FaceFlux { flux, volumes, ..face }
}

/// Chosen and not multiplied by zero, since `own` may be infinite.
#[inline(always)]
fn blended<R: Real>(safe: R, own: R, fraction: R) -> R {
    let between =
        R::select(fraction.zero().less_than(fraction), safe + (own - safe) * fraction, safe);
    R::select(fraction.less_than(fraction.constant(1.0)), between, own)
}

/// How much of `change` may be added to `state`, from 0 to 1.
#[inline(always)]
fn allowed_fraction<R: Real, const N: usize>(
    gas: &Gas<R>,
    state: Conserved<R, N>,
    change: Conserved<R, N>,
) -> R {
    let by_density = fraction_above_kept(state.density, state.density + change.density);
    let changed = state + change * by_density;
    let fraction = by_density
        * fraction_above_kept(gas.shifted(gas.pressure(state)), gas.shifted(gas.pressure(changed)));
    R::select(
        is_physical(gas.as_ideal(state)) & fraction.zero().less_than(fraction),
        fraction,
        fraction.zero(),
    )
}

/// How far a straight line from `start` to `end` stays above the fraction that must be kept.
#[inline(always)]
fn fraction_above_kept<R: Real>(start: R, end: R) -> R {
    let kept = start.times(KEPT_FRACTION);
    R::select(kept.less_than(end), start.constant(1.0), (start - kept) / (start - end))
}

/// Raises a density or an internal energy that has sunk into round-off, and says where it did.
/// A larger deficit is left for a shorter step to cure. The solver's units make typical values 1.
#[inline(always)]
pub fn floored<R: Real, const N: usize>(cell: Conserved<R, N>) -> (Conserved<R, N>, R::Mask) {
    let vacuum = cell.density.constant(R::EPSILON * R::EPSILON);
    let too_thin = cell.density.abs().less_than(vacuum);
    let density = R::select(too_thin, vacuum, cell.density);

    let kinetic = cell.momentum_squared().times(0.5) / density;
    let (internal, round_off) = (cell.energy - kinetic, kinetic.times(R::EPSILON) + vacuum);
    let too_cold =
        internal.less_than(round_off.times(2.0)) & round_off.times(-64.0).less_than(internal);
    let energy = R::select(too_cold, kinetic + round_off.times(16.0), cell.energy);
    (Conserved { density, energy, ..cell }, too_thin | too_cold)
}
