//! Safeguards that keep density and pressure positive. The paper has none.

use super::gas::Gas;
use super::limiter::clamp_abs;
use super::real::Real;
use super::state::{Conserved, FaceState, Primitives};

/// The fraction of the mean pressure that a face or a sub-cell must keep.
const KEPT_PRESSURE: f64 = 1e-3;

/// The fraction of a cell's density or pressure by which limited waves may change it at a face.
const LARGEST_CHANGE: f64 = 0.9;

/// A contact is steep if the fan is this many times as dense as its thinner side. Cells whose
/// densities span this ratio are reconstructed by minmod.
const STEEP_DENSITY_RATIO: f64 = 50.0;

/// In a run with a bow shock, five cells count as part of it if their pressures span this ratio. It is so
/// low that it also catches a line of cells that runs along the inside of the shock.
const BOW_SHOCK_RATIO: f64 = 1.05;

/// Whether density and pressure are positive and finite. A NaN fails every comparison.
#[inline(always)]
pub fn is_physical<R: Real, const N: usize>(state: Conserved<R, N>) -> R::Mask {
    let margin = state.internal_energy_margin();
    let (zero, infinity) = (margin.zero(), margin.constant(f64::INFINITY));
    zero.less_than(state.density) & zero.less_than(margin) & margin.less_than(infinity)
}

/// False only where [`slope_scale`] is 1. It bounds the cell's pressure by (gamma - 1) E,
/// which spares almost every cell a division.
#[inline(always)]
pub fn may_need_slope_scaling<R: Real, const N: usize>(
    gas: &Gas<R>,
    cell: Conserved<R, N>,
    lowest_face_pressure: R,
) -> R::Mask {
    lowest_face_pressure.less_than(gas.gamma_minus_one.times(KEPT_PRESSURE) * cell.energy)
}

/// The factor on a cell's slopes that keeps the pressure at both its faces positive
/// (after Zhang and Shu 2010). It suffices because pressure is concave in U.
#[inline(always)]
pub fn slope_scale<R: Real, const N: usize>(
    gas: &Gas<R>,
    cell: Conserved<R, N>,
    half_slope: Conserved<R, N>,
) -> R {
    let p_cell = gas.pressure(cell).max(cell.energy.zero());
    let p_low = gas.pressure(cell - half_slope).min(gas.pressure(cell + half_slope));
    let p_kept = p_cell.times(KEPT_PRESSURE);
    R::select(p_low.less_than(p_kept), (p_cell - p_kept) / (p_cell - p_low), p_cell.constant(1.0))
}

/// `change` to a cell's density or pressure, cut to keep a face positive. Limiting the waves one
/// by one does not ensure that.
#[inline(always)]
pub fn bounded_change<R: Real>(value: R, change: R) -> R {
    clamp_abs(change, value.times(LARGEST_CHANGE))
}

/// The most kinetic energy per unit mass that a sharpened shear layer may take from the
/// fan's internal energy per unit mass.
#[inline(always)]
pub fn shear_energy_limit<R: Real>(internal_energy: R) -> R {
    internal_energy.times(1.0 - KEPT_PRESSURE).max(internal_energy.zero())
}

#[inline(always)]
pub fn is_steep_contact<R: Real>(rho_left: R, rho_star: R, rho_right: R) -> R::Mask {
    rho_left.min(rho_right).times(STEEP_DENSITY_RATIO).less_than(rho_star)
}

/// Whether the middle one of five cells must take the paper's reconstruction. Faces from the
/// primitive variables do not average to their cell, and at the edge of a vacuum that drives the
/// last gas to any speed. And a bow shock that is kept sharp grows a carbuncle.
#[inline(always)]
pub fn needs_minmod<R: Real, const N: usize>(
    [a, b, c, d, e]: [Primitives<R, N>; 5],
    has_bow_shock: bool,
) -> R::Mask {
    let thinnest = b.density.min(c.density).min(d.density);
    let densest = b.density.max(c.density).max(d.density);
    let mut is_steep = thinnest.times(STEEP_DENSITY_RATIO).less_than(densest);
    if has_bow_shock {
        let lowest = a.pressure.min(b.pressure).min(c.pressure).min(d.pressure).min(e.pressure);
        let highest = a.pressure.max(b.pressure).max(c.pressure).max(d.pressure).max(e.pressure);
        is_steep |= lowest.times(BOW_SHOCK_RATIO).less_than(highest);
    }
    is_steep
}

/// The densities that bound the anti-diffusion. It cancels the mass that a jump in pressure
/// drives across a face, but not the energy, and so would heat a thin cell without limit. At a
/// steep contact the thin side's bound rises with that jump, so that mass comes with the energy.
#[inline(always)]
pub fn steep_contact_densities<R: Real, const N: usize>(
    left: &FaceState<R, N>,
    right: &FaceState<R, N>,
    is_steep: R::Mask,
) -> (R, R) {
    let (mut highest, mut lowest) =
        (left.pressure.max(right.pressure), left.pressure.min(right.pressure));
    if let (Some(left), Some(right)) = (left.gas, right.gas) {
        let p_inf = left.p_inf().max(right.p_inf());
        (highest, lowest) = (highest + p_inf, lowest + p_inf);
    }
    let jump = highest / lowest;
    let (rho_left, rho_right) = (left.conserved.density, right.conserved.density);
    (
        R::select(is_steep & rho_left.less_than(rho_right), rho_left * jump, rho_left),
        R::select(is_steep & rho_right.less_than(rho_left), rho_right * jump, rho_right),
    )
}
