//! Volumes of any shape: their slopes, and the pressure on their walls.
//!
//! Offsets are in half cells, so that a half slope times an offset is a change of state.

use super::balance::primitive_rise;
use super::gas::{Conserved, Gas, Primitives};
use super::hancock::{LEAST_SHARE, Prediction};
use super::real::{Float, Real};

/// A neighbour within this angle of a contour line does not limit the slope. It differs by next to
/// nothing, in either direction.
const SIDEWAYS: f64 = 0.25;
/// The share of a volume's density or pressure by which its slopes may change that at a face.
const LARGEST_CHANGE: f64 = 0.5;

pub struct Neighbour<T> {
    pub offset: [T; 2],
    /// Of the difference in state, in the least-squares half slopes.
    pub weight: [T; 2],
}

/// What a fit needs of a volume's shape.
pub struct Form<T> {
    /// The largest offsets of its faces.
    pub extent: [T; 2],
    /// Its slopes fade out as the contrast around it grows from this to twice this.
    pub contrast: T,
}

fn each<T: Float>(
    a: Primitives<T>,
    b: Primitives<T>,
    function: impl Fn(T, T) -> T,
) -> Primitives<T> {
    let (a, b) = (a.to_array(), b.to_array());
    [function(a[0], b[0]), function(a[1], b[1]), function(a[2], b[2]), function(a[3], b[3])].into()
}

/// `part` over `whole`, and at most 1.
fn share_of<T: Float>(part: T, whole: T) -> T {
    T::select(part < whole, part / whole, part.constant(1.0))
}

/// The limited half slopes along x and along y, both as x-faces see them. As with
/// [`balance`](super::balance), only what departs from equilibrium is limited.
pub fn half_slopes<T: Float>(
    gas: &Gas<T>,
    theta: T,
    own: Primitives<T>,
    neighbours: impl Iterator<Item = (Neighbour<T>, impl FnOnce() -> Primitives<T>)> + Clone,
    falls: Option<[T; 2]>,
    form: Form<T>,
) -> [Primitives<T>; 2] {
    let (zero, one) = (theta.zero(), theta.constant(1.0));
    let flat = Primitives::from([zero; 4]);
    let rises =
        |state| falls.map_or([flat; 2], |falls| falls.map(|fall| primitive_rise(gas, state, fall)));
    let (own_rises, mut slopes, mut least, mut most) = (rises(own), [flat; 2], flat, flat);
    for (Neighbour { offset, weight }, state) in neighbours.clone() {
        let state = state();
        let mut change = state - own;
        if falls.is_some() {
            let [x, y] = rises(state);
            change = change
                - ((x + own_rises[0]) * offset[0] + (y + own_rises[1]) * offset[1])
                    * theta.constant(0.5);
        }
        slopes = [slopes[0] + change * weight[0], slopes[1] + change * weight[1]];
        (least, most) = (each(least, change, Real::min), each(most, change, Real::max));
    }

    let [d_rho, du, dv, dp] = (most - least).to_array();
    let contrast = (d_rho / own.density).max((dp + own.density * (du * du + dv * dv)) / own.energy);
    let mut shares = [(theta.constant(2.0) - contrast / form.contrast).min(one).max(zero); 4];
    // No neighbour may be overshot by more than theta allows, as in the minmod limiter.
    let ([along_x, along_y], least, most) =
        (slopes.map(Conserved::to_array), least.to_array(), most.to_array());
    for (Neighbour { offset: [x, y], .. }, _) in neighbours {
        for k in 0..4 {
            let (change, sideways) =
                (along_x[k] * x + along_y[k] * y, along_x[k] * y - along_y[k] * x);
            let slack = (sideways.abs().times(SIDEWAYS) - change.abs()).max(zero);
            let allowed = theta * T::select(change < zero, -least[k], most[k]) + slack;
            shares[k] = shares[k].min(share_of(allowed, change.abs()));
        }
    }
    let slopes = [0, 1].map(|axis| slopes[axis] * Conserved::from(shares) + own_rises[axis]);

    let change =
        each(slopes[0], slopes[1], |x, y| x.abs() * form.extent[0] + y.abs() * form.extent[1]);
    let kept = each(own, change, |own, change| share_of(own.times(LARGEST_CHANGE), change));
    slopes.map(|slope| slope * Conserved { normal_momentum: one, tangential_momentum: one, ..kept })
}

/// W at an offset from the centroid.
pub fn state_at<T: Float>(
    Prediction { middle, half_slopes }: &Prediction<T>,
    [x, y]: [T; 2],
) -> Primitives<T> {
    let state = *middle + (half_slopes[0] * x + half_slopes[1].transposed() * y);
    let least = *middle * x.constant(LEAST_SHARE);
    Conserved {
        density: state.density.max(least.density),
        energy: state.energy.max(least.energy),
        ..state
    }
}

/// What the gas and its mirror image press each other with, if `stiffness` is 1. A volume that has
/// much wall for its size gets less, so that it needs no shorter step. `normal` points out of the gas.
pub fn wall_pressure<T: Float>(
    gas: &Gas<T>,
    state: Primitives<T>,
    normal: [T; 2],
    stiffness: T,
) -> T {
    let [rho, u, v, p] = state.to_array();
    let approach = u * normal[0] + v * normal[1];
    (p + stiffness * rho * approach * (approach + approach.abs() + gas.sound_speed(state)))
        .max(p.zero())
}
