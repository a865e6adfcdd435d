//! MUSCL-Hancock (van Leer 1984): each cell advances half a step by its own slopes, so that one
//! flux at each face is second order in time. It takes two `AXES` at once, or in a split step one.

use super::gas::Gas;
use super::limiter::clamp_abs;
use super::real::Real;
use super::safeguards::Safeguards;
use super::solid::is_solid;
use super::source::Sources;
use super::state::{FaceState, Primitives, StateVector};

/// A cell stays flat if half a step would leave a face less than this fraction of its density or pressure.
pub const LEAST_FRACTION: f64 = 0.05;

/// A cell may lie at the edge of a vacuum if its pressure changes by this fraction on the way to a face.
const STEEP_PRESSURE: f64 = 0.25;
/// It does if its density changes by this fraction, or if it expands into the thinner gas faster than sound.
const STEEP_DENSITY: f64 = 0.6;
/// The largest half slopes of density and pressure there, as fractions of the cell's.
const STEEPEST: [f64; 2] = [0.65, 1.0 - LEAST_FRACTION];

/// What takes a cell half a step on, besides its slopes.
#[derive(Clone, Copy)]
pub struct Predictor<R, const N: usize = 1> {
    pub dt: R,
    /// dt/dx and dt/dy.
    pub mesh_ratio: [R; 2],
    pub sources: Sources<R, N>,
}

/// A cell's linear state, which Hancock's predictor has moved half a step on. Cut cells use it with
/// RK3 too, where it is not moved.
#[derive(Clone, Copy)]
pub struct Prediction<R, const N: usize = 1, const AXES: usize = 2> {
    /// At its centre.
    pub middle: Primitives<R, N>,
    /// Along x and along y, each as the faces of that direction see it.
    pub half_slopes: [Primitives<R, N>; AXES],
}

/// dt/2 A(W) s/h, given s/2 and dt/h.
#[inline(always)]
fn advected<R: Real, const N: usize>(
    gas: &Gas<R>,
    state: Primitives<R, N>,
    half_slope: Primitives<R, N>,
    mesh_ratio: R,
) -> Primitives<R, N> {
    let ((rho, u, _, p), (d_rho, du, dv, dp)) = (state.parts(), half_slope.parts());
    let (carried, expansion) = (u * mesh_ratio, du * mesh_ratio);
    (
        carried * d_rho + rho * expansion,
        u * expansion + dp * (rho.inverse() * mesh_ratio),
        dv * carried,
        carried * dp + gas.bulk_modulus(p) * expansion,
    )
        .into()
}

/// A ghost after a whole sweep along its side, for which it is given. Gravity is taken to balance the slope of its pressure.
pub fn swept_along_side(
    gas: &Gas<f64>,
    state: Primitives<f64, 2>,
    half_slope: Primitives<f64, 2>,
    mesh_ratio: f64,
    half_area_change: f64,
    has_gravity: bool,
) -> Primitives<f64, 2> {
    let (u, du) = (state.normal_velocity, half_slope.normal_velocity);
    let widened = Primitives { normal_velocity: du + u * half_area_change, ..half_slope };
    let mut swept = state - advected(gas, state, widened, 2.0 * mesh_ratio);
    let push = if has_gravity { 0.0 } else { half_slope.pressure / state.density };
    swept.normal_velocity = u - (u * du + push) * (2.0 * mesh_ratio);
    let keeps = |now: f64, before: f64| now > before * LEAST_FRACTION;
    let is_positive = keeps(swept.density, state.density)
        && keeps(gas.shifted(swept.pressure), gas.shifted(state.pressure));
    if is_positive { swept } else { state }
}

/// At the edge of a vacuum the limiter cuts density and pressure alike. The thin face would be as hot
/// as its cell, and each cell would then push the next one faster. So there the pressure falls
/// twice as steeply as on an isentrope.
#[inline(always)]
fn cooled_towards_vacuum<R: Real, const N: usize>(
    gas: &Gas<R>,
    state: Primitives<R, N>,
    half_slope: Primitives<R, N>,
) -> Primitives<R, N> {
    let ((rho, u, _, p), (d_rho, du, dv, dp)) = (state.parts(), half_slope.parts());
    let p = gas.shifted(p);
    let (zero, downhill) = (p.zero(), R::select(dp.less_than(p.zero()), u, -u));
    let escapes = gas.sound_speed(state).less_than(R::select(du.less_than(zero), zero, downhill));
    let is_edge = p.times(STEEP_PRESSURE).less_than(dp.abs())
        & zero.less_than((d_rho / rho) * dp)
        & (escapes | rho.times(STEEP_DENSITY).less_than(d_rho.abs()));
    let d_rho = clamp_abs(d_rho, rho.times(STEEPEST[0]));
    let cooled = p * clamp_abs(gas.gamma.times(2.0) * (d_rho / rho), p.constant(STEEPEST[1]));
    let dp = R::select(dp.abs().less_than(cooled.abs()), cooled, dp);
    Primitives::select(is_edge, (d_rho, du, dv, dp).into(), half_slope)
}

#[inline(always)]
pub fn predicted<R: Real, const N: usize, const AXES: usize>(
    gas: &Gas<R>,
    state: Primitives<R, N>,
    mut half_slopes: [Primitives<R, N>; AXES],
    Predictor { dt, mesh_ratio, sources }: Predictor<R, N>,
    safeguards: &mut impl Safeguards<R>,
) -> Prediction<R, N, AXES> {
    let (has_y, y, pressure) = (AXES > 1, AXES - 1, gas.shifted(state.pressure));
    if safeguards.trigger(pressure.times(STEEP_PRESSURE).less_than(steepest(half_slopes, N + 2))) {
        half_slopes[0] = cooled_towards_vacuum(gas, state, half_slopes[0]);
        if has_y {
            half_slopes[y] = cooled_towards_vacuum(gas, state.transposed(), half_slopes[y]);
        }
    }
    // The two parts are added to each other first, so that exchanging x and y changes no bit.
    let mut change = advected(gas, state, half_slopes[0], mesh_ratio[0]);
    if has_y {
        change =
            change + advected(gas, state.transposed(), half_slopes[y], mesh_ratio[1]).transposed();
    }
    let middle = sources.after_half_step(gas, state, state - change, dt, mesh_ratio);
    let lowest_density = middle.density - steepest(half_slopes, 0);
    let lowest_pressure = gas.shifted(middle.pressure) - steepest(half_slopes, N + 2);
    let mut is_flat = lowest_density.less_than(state.density.times(LEAST_FRACTION))
        | lowest_pressure.less_than(pressure.times(LEAST_FRACTION));
    if safeguards.may_meet_solids() {
        is_flat |= is_solid(state);
    }
    if safeguards.trigger(is_flat) {
        let flat = Primitives::splat(state.density.zero());
        half_slopes[0] = Primitives::select(is_flat, flat, half_slopes[0]);
        if has_y {
            half_slopes[y] = Primitives::select(is_flat, flat, half_slopes[y]);
        }
        return Prediction { middle: Primitives::select(is_flat, state, middle), half_slopes };
    }
    Prediction { middle, half_slopes }
}

/// The largest size of one `component` among the half slopes.
#[inline(always)]
fn steepest<R: Real, const N: usize, const AXES: usize>(
    half_slopes: [Primitives<R, N>; AXES],
    component: usize,
) -> R {
    let along_x = half_slopes[0].component(component).abs();
    if AXES > 1 { along_x.max(half_slopes[AXES - 1].component(component).abs()) } else { along_x }
}

/// The low and the high face of a cell, which is given as they see it.
#[inline(always)]
pub fn faces<R: Real, const N: usize>(
    [low, high]: &[Gas<R>; 2],
    middle: Primitives<R, N>,
    half_slope: Primitives<R, N>,
) -> [FaceState<R, N>; 2] {
    [
        low.face_state_from_primitives(middle - half_slope),
        high.face_state_from_primitives(middle + half_slope),
    ]
}
