//! Volumes of any shape: their slopes, and the pressure on their walls.
//!
//! Offsets are in half cells, so that a half slope times an offset is a change of state.

use super::gas::Gas;
use super::hancock::{LEAST_FRACTION, Prediction};
use super::hydrostatic::{pressure_increment, primitive_increment};
use super::limiter::{Limiter, capped_ratio};
use super::quadratic_fit::QuadraticFit;
use super::real::{Float, Real};
use super::state::{Primitives, StateVector};

/// A neighbour whose direction makes a tangent below this with a contour line does not limit the slope. It differs by next to
/// nothing, in either direction.
const CONTOUR_TOLERANCE: f64 = 0.25;
/// The fraction of a volume's density or pressure by which its slopes may change that at a face.
const LARGEST_FITTED_CHANGE: f64 = 0.5;
/// Under gravity a false slope of density would curve the pressure. So the slope fades out at the edge
/// of a layer, as the relative range of the density grows from this to twice this.
const LAYER_CONTRAST: f64 = 0.25;
/// It also fades out in a uniform layer, where it is below twice this fraction of the hydrostatic slope.
const LEAST_LAYER_SLOPE: f64 = 0.125;

/// W across a control volume.
#[derive(Clone, Copy)]
pub struct VolumeProfile<R> {
    /// With Hancock's integrator it is half a step on.
    pub linear: Prediction<R>,
    /// The factors on x^2, x y and y^2, as x-faces see them.
    pub curvatures: [Primitives<R>; 3],
}

/// How one neighbour enters a volume's fits.
#[derive(Clone, Copy)]
pub struct FitWeights<R> {
    /// Of its difference in state: in the half slopes, and in the five factors of the quadratic.
    pub linear: [R; 2],
    pub quadratic: [R; 5],
    /// 1 if it bounds the slopes, and 0 if it is too far for that.
    pub bounds: R,
}

/// Least-squares slopes in the making. Every neighbour is added, and then each limits them. As
/// with [`hydrostatic`](super::hydrostatic), only what departs from equilibrium is fitted and limited.
pub struct LeastSquares<R> {
    own: Primitives<R>,
    /// The volume's own potential drops, and its hydrostatic increments, along x and y.
    potential_drops: Option<[R; 2]>,
    increments: Option<[Primitives<R>; 2]>,
    /// Half slopes along x and y, both as x-faces see them.
    slopes: [Primitives<R>; 2],
    /// The smallest and the largest difference to a neighbour.
    least: [R; 4],
    most: [R; 4],
    /// The limiter's factor on each variable's slope.
    fractions: [R; 4],
    quadratic: QuadraticFit<R>,
}

impl<R: Real> LeastSquares<R> {
    #[inline(always)]
    pub fn new(gas: &Gas<R>, own: Primitives<R>, potential_drops: Option<[R; 2]>) -> Self {
        let zeros = [own.density.zero(); 4];
        let mut fit = Self {
            own,
            potential_drops,
            increments: None,
            quadratic: QuadraticFit::new(zeros[0]),
            slopes: [zeros.into(); 2],
            least: zeros,
            most: zeros,
            fractions: [own.density.constant(1.0); 4],
        };
        if let Some([x, y]) = potential_drops {
            fit.increments =
                Some([primitive_increment(gas, own, x), primitive_increment(gas, own, y)]);
        }
        fit
    }

    /// The `gas` and the `potential_drops` are the neighbour's.
    #[inline(always)]
    pub fn add(
        &mut self,
        gas: &Gas<R>,
        state: Primitives<R>,
        potential_drops: Option<[R; 2]>,
        [x, y]: [R; 2],
        FitWeights { linear: weight, quadratic, bounds }: FitWeights<R>,
    ) {
        let mut change = state - self.own;
        if let (Some(potential_drops), Some(own)) = (potential_drops, self.increments) {
            let increment = (primitive_increment(gas, state, potential_drops[0]) + own[0]) * x
                + (primitive_increment(gas, state, potential_drops[1]) + own[1]) * y;
            change = change - increment * x.constant(0.5);
        }
        self.slopes = [self.slopes[0] + change * weight[0], self.slopes[1] + change * weight[1]];
        self.quadratic.add(change, quadratic);
        for (k, change) in (change * bounds).to_array().into_iter().enumerate() {
            (self.least[k], self.most[k]) = (self.least[k].min(change), self.most[k].max(change));
        }
    }

    /// No neighbour may be overshot by more than theta allows, as in the minmod limiter.
    #[inline(always)]
    pub fn limit_towards(&mut self, limiter: &Limiter<R>, [x, y]: [R; 2]) {
        let [along_x, along_y] = self.slopes;
        let (changes, sideways) =
            ((along_x * x + along_y * y).to_array(), (along_x * y - along_y * x).to_array());
        for (k, change) in changes.into_iter().enumerate() {
            let slack = (sideways[k].abs().times(CONTOUR_TOLERANCE) - change.abs()).max(x.zero());
            let bound = R::select(change.less_than(x.zero()), -self.least[k], self.most[k]);
            self.fractions[k] = self.fractions[k]
                .min(capped_ratio(bound * limiter.half_theta.times(2.0) + slack, change.abs()));
        }
    }

    /// Before any half step. `extent` has the largest offsets of the volume's faces. The slopes
    /// fade out as the contrast around it grows from
    /// `fade_threshold` to twice that.
    #[inline(always)]
    pub fn profile(
        &self,
        gas: &Gas<R>,
        [extent, inverse_spacing]: [[R; 2]; 2],
        fade_threshold: R,
    ) -> VolumeProfile<R> {
        let (rho, p, one) =
            (self.own.density, gas.shifted(self.own.pressure), fade_threshold.constant(1.0));
        let [d_rho, du, dv, dp] = (Primitives::from(self.most) - self.least.into()).to_array();
        let ratio = (d_rho / rho).max((dp + rho * (du * du + dv * dv)) / p);
        let (smooth, [a, b, c, d]) =
            ((one + one - ratio / fade_threshold).max(one.zero()), self.fractions);
        let fractions =
            Primitives::from([a.min(smooth), b.min(smooth), c.min(smooth), d.min(smooth)]);
        let limited = [self.slopes[0] * fractions, self.slopes[1] * fractions];
        let weight =
            self.quadratic.weight(gas, self.own, [extent, inverse_spacing], self.potential_drops);
        let ([mut x, mut y], curvatures) =
            self.quadratic.blended(gas, self.own, limited, weight.min(smooth));
        if let Some(increments) = self.increments {
            (x, y) = (x + increments[0], y + increments[1]);
            let flattest = (increments[0].density.abs() + increments[1].density.abs())
                .times(LEAST_LAYER_SLOPE);
            let steepness = capped_ratio(x.density.abs() + y.density.abs() - flattest, flattest);
            let kept = (one + one - (d_rho / rho).times(1.0 / LAYER_CONTRAST))
                .min(steepness)
                .max(one.zero());
            (x.density, y.density) = (x.density * kept, y.density * kept);
        }
        let kept = Primitives::from([
            capped_ratio(
                rho.times(LARGEST_FITTED_CHANGE),
                x.density.abs() * extent[0] + y.density.abs() * extent[1],
            ),
            one,
            one,
            capped_ratio(
                p.times(LARGEST_FITTED_CHANGE),
                x.pressure.abs() * extent[0] + y.pressure.abs() * extent[1],
            ),
        ]);
        let half_slopes = [x * kept, (y * kept).transposed()];
        VolumeProfile { linear: Prediction { middle: self.own, half_slopes }, curvatures }
    }
}

/// W at an offset from the centroid.
#[inline(always)]
pub fn state_at<T: Float>(
    gas: &Gas<T>,
    VolumeProfile { linear: Prediction { middle, half_slopes }, curvatures: [xx, xy, yy] }: &VolumeProfile<T>,
    [x, y]: [T; 2],
) -> Primitives<T> {
    let curved = (*xx * (x * x) + *yy * (y * y)) + *xy * (x * y);
    let state = *middle + ((half_slopes[0] * x + half_slopes[1].transposed() * y) + curved);
    Primitives {
        density: state.density.max(middle.density.times(LEAST_FRACTION)),
        pressure: state
            .pressure
            .max(gas.unshifted(gas.shifted(middle.pressure).times(LEAST_FRACTION))),
        ..state
    }
}

/// The same with the curvature of the pressure in equilibrium, so that volumes of unlike size agree
/// at their face. `potential_drop` is that over the offset.
#[inline(always)]
pub fn balanced_state_at<T: Float>(
    gas: &Gas<T>,
    volume: &VolumeProfile<T>,
    offset: [T; 2],
    potential_drop: T,
) -> Primitives<T> {
    let state = state_at(gas, volume, offset);
    let excess = (state.density - volume.linear.middle.density).times(0.5);
    Primitives {
        pressure: state.pressure
            + pressure_increment(excess, gas.shifted(state.pressure), potential_drop),
        ..state
    }
}

/// What the gas and its mirror image press each other with, if `stiffness` is 1. A volume that has
/// much wall for its size gets less, so that it needs no shorter step. `normal` points out of the gas.
#[inline(always)]
pub fn wall_pressure<T: Float>(
    gas: &Gas<T>,
    state: Primitives<T>,
    normal: [T; 2],
    stiffness: T,
) -> T {
    let [rho, u, v, p] = state.to_array();
    let approach = u * normal[0] + v * normal[1];
    (p + stiffness * rho * approach * (approach + approach.abs() + gas.sound_speed(state)))
        .max(gas.unshifted(p.zero()))
}
