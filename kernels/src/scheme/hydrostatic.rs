//! Well-balanced gravity (after Käppeli and Mishra 2016): a reconstruction limits only what departs
//! from equilibrium, so that gas at rest has the same pressure on both sides of every face.
//!
//! The *potential drop* is g h/2, the drop in gravitational potential from a cell's centre to its high
//! face; g is the acceleration along the normal at that centre, and h the cell's size. A wall has gravity mirrored
//! behind it too, so its ghost cells must be solid for these functions to know it.

use super::gas::Gas;
use super::limiter::clamp_abs;
use super::real::Real;
use super::solid::is_solid;
use super::state::{Conserved, Primitives, StateVector};

/// The fraction of its pressure that a cell may gain or lose on the way to a face. Gas with less
/// than a cell to a scale height is too cold to stand on this grid.
const LARGEST_INCREMENT: f64 = 0.5;

/// g h/2, given g and 1/h.
#[inline(always)]
pub fn potential_drop<R: Real>(acceleration: R, inverse_spacing: R) -> R {
    acceleration.times(0.5) / inverse_spacing
}

/// How the pressure in equilibrium changes from a cell's centre to its high face.
#[inline(always)]
pub fn pressure_increment<R: Real>(density: R, pressure: R, potential_drop: R) -> R {
    clamp_abs(density * potential_drop, pressure.times(LARGEST_INCREMENT))
}

/// The same for the whole state, which keeps its entropy and velocity.
#[inline(always)]
pub fn hydrostatic_increment<R: Real, const N: usize>(
    gas: &Gas<R>,
    cell: Conserved<R, N>,
    potential_drop: R,
) -> Conserved<R, N> {
    let pressure = gas.floored_pressure(cell);
    let compression = pressure_increment(cell.density, gas.shifted(pressure), potential_drop)
        / gas.bulk_modulus(pressure);
    Conserved { energy: cell.energy + pressure, ..cell } * compression
}

/// The same for W.
#[inline(always)]
pub fn primitive_increment<R: Real, const N: usize>(
    gas: &Gas<R>,
    state: Primitives<R, N>,
    potential_drop: R,
) -> Primitives<R, N> {
    let (rho, _, _, p) = state.parts();
    let increment = pressure_increment(rho, gas.shifted(p), potential_drop);
    let density = rho * (increment / gas.bulk_modulus(p));
    Primitives { density, pressure: increment, ..Primitives::splat(rho.zero()) }
}

/// The potential drop `there` in `neighbour`; or if that is solid, in the mirror image of the cell `here`.
#[inline(always)]
pub fn potential_drop_in<R: Real, const N: usize>(
    neighbour: impl StateVector<R, N>,
    there: R,
    here: R,
) -> R {
    R::select(is_solid(neighbour), -here, there)
}

/// The cell whose low face has the state `face`: the inverse of subtracting its [`hydrostatic_increment`].
pub fn cell_beyond<R: Real, const N: usize>(
    gas: &Gas<R>,
    face: Conserved<R, N>,
    potential_drop: R,
) -> Conserved<R, N> {
    let (pressure, one) = (gas.shifted(gas.floored_pressure(face)), potential_drop.constant(1.0));
    let face = gas.as_ideal(face);
    // The compression s solves s (1 - s) = a (1 - gamma s). Past this a, its own bound acts.
    let a = clamp_abs(
        face.density * potential_drop / (gas.gamma * pressure),
        potential_drop.constant(4.0),
    );
    let b = one + gas.gamma * a;
    let root = a.times(2.0) / (b + (b * b - a.times(4.0)).max(a.zero()).sqrt());
    let compression = clamp_abs(root, potential_drop.constant(LARGEST_INCREMENT) / gas.gamma);
    let work = compression * pressure / (one - gas.gamma * compression);
    gas.as_stiffened(
        Conserved { energy: face.energy + work, ..face } * (one - compression).inverse(),
    )
}

/// The pressures of five cells in equilibrium with the middle one, less its own.
#[derive(Clone, Copy)]
pub struct Equilibrium<R> {
    pub pressure_offsets: [R; 5],
    pub at_high_face: R,
}

impl<R: Real> Equilibrium<R> {
    /// `states` are those of `cells`, with mirror images in place of solids.
    #[inline(always)]
    pub fn new<const N: usize>(
        [a, b, _, d, e]: [impl StateVector<R, N>; 5],
        states: &[Primitives<R, N>; 5],
        drops: [R; 5],
    ) -> Self {
        let potential_drop = drops[2];
        let below = potential_drop_in(b, drops[1], potential_drop);
        let above = potential_drop_in(d, drops[3], potential_drop);
        let lowest = R::select(is_solid(b), -above, potential_drop_in(a, drops[0], drops[1]));
        let highest = R::select(is_solid(d), -below, potential_drop_in(e, drops[4], drops[3]));
        let increments = [
            increment_in(&states[0], lowest),
            increment_in(&states[1], below),
            increment_in(&states[2], potential_drop),
            increment_in(&states[3], above),
            increment_in(&states[4], highest),
        ];
        let (down, up) = (increments[2] + increments[1], increments[2] + increments[3]);
        let (far_down, far_up) =
            (down + (increments[1] + increments[0]), up + (increments[3] + increments[4]));
        Self {
            pressure_offsets: [-far_down, -down, potential_drop.zero(), up, far_up],
            at_high_face: increments[2],
        }
    }
}

#[inline(always)]
fn increment_in<R: Real, const N: usize>(state: &Primitives<R, N>, potential_drop: R) -> R {
    pressure_increment(state.density, state.pressure, potential_drop)
}
