//! Piecewise linear reconstruction of the conserved variables.

use crate::scheme::gas::Gas;
use crate::scheme::hydrostatic::{hydrostatic_increment, potential_drop_in};
use crate::scheme::limiter::Limiter;
use crate::scheme::positivity::{bounded_change, may_need_slope_scaling, slope_scale};
use crate::scheme::real::Real;
use crate::scheme::safeguards::Safeguards;
use crate::scheme::solid::{gas_or_mirror, unless_solid};
use crate::scheme::state::{CellFaces, Conserved, StateVector};

#[inline(always)]
pub fn faces<R: Real, const N: usize>(
    gas: &Gas<R>,
    limiter: &Limiter<R>,
    cells: [Conserved<R, N>; 3],
    potential_drops: Option<[R; 5]>,
    safeguards: &mut impl Safeguards<R>,
) -> CellFaces<R, N> {
    let cell = cells[1];
    let half_slope = half_slope(
        limiter,
        cells,
        potential_drops,
        safeguards,
        #[inline(always)]
        |_, cell, potential_drop| hydrostatic_increment(gas, cell, potential_drop),
    );
    let (low, high) = (gas.face_state(cell - half_slope), gas.face_state(cell + half_slope));
    if safeguards.trigger(may_need_slope_scaling(gas, cell, low.pressure.min(high.pressure))) {
        let scaled = half_slope * slope_scale(gas, cell, half_slope);
        return CellFaces::uncorrected(
            gas.floored_face_state(cell - scaled),
            gas.floored_face_state(cell + scaled),
        );
    }
    CellFaces::uncorrected(low, high)
}

/// Of U or of W, whichever the hydrostatic `increment` is for. That takes a cell's place among the three.
#[inline(always)]
pub fn half_slope<R: Real, V: StateVector<R, N>, const N: usize>(
    limiter: &Limiter<R>,
    cells: [V; 3],
    potential_drops: Option<[R; 5]>,
    safeguards: &impl Safeguards<R>,
    increment: impl Fn(usize, V, R) -> V,
) -> V {
    let [mut previous, cell, mut next] = cells;
    // A solid cell's own density is a minimum, so it has no slope and its faces count as solid.
    if safeguards.may_meet_solids() {
        (previous, next) = (gas_or_mirror(cell, previous), gas_or_mirror(cell, next));
    }
    let Some([_, before, drop, after, _]) = potential_drops else {
        return limiter.half_slopes(previous, cell, next);
    };
    let own = increment(1, cell, drop);
    let raised =
        previous + (increment(0, previous, potential_drop_in(cells[0], before, drop)) + own);
    let lowered = next - (increment(2, next, potential_drop_in(cells[2], after, drop)) + own);
    let (density, normal, tangential, last) =
        unless_solid(cell, limiter.half_slopes(raised, cell, lowered) + own).parts();
    (bounded_change(cell.component(0), density), normal, tangential, last).into()
}
