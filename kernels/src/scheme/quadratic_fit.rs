//! The quadratic fit that a control volume takes in smooth flow.
//!
//! Beside a wall a linear fit is one-sided, and so of first order, and its limiter clips the extremum that
//! the speed has there. Both make entropy. Flow that neither turns nor compresses the gas can hold no
//! jump, so there an unlimited quadratic is safe.

use super::gas::Gas;
use super::limiter::capped_ratio;
use super::real::Real;
use super::state::{Primitives, StateVector};

/// The quadratic fades in as the [strain's share](QuadraticFit::strain_share) grows from the first of these to the second.
const STRAIN_SHARES: [f64; 2] = [0.4, 0.7];
/// The weight of the gradient of pressure against that of velocity. It keeps round-off in a uniform velocity from counting as strain.
const PRESSURE_WEIGHT: f64 = 0.1;
/// The fraction of a volume's pressure by which the curvature may change that at a face.
const LARGEST_CURVED_CHANGE: f64 = 0.25;
/// Under gravity it also fades out as the speed squared falls below this fraction of the potential drop. Gas at rest then stays so.
const LEAST_WIND: f64 = 0.01;

/// The factors on x, y, x^2, x y and y^2, with offsets in half cells. All are as x-faces see them.
#[derive(Clone, Copy)]
pub struct QuadraticFit<R>([Primitives<R>; 5]);

impl<R: Real> QuadraticFit<R> {
    #[inline(always)]
    pub fn new(zero: R) -> Self {
        Self([Primitives::splat(zero); 5])
    }

    /// `change` is from the volume's state to a neighbour's.
    #[inline(always)]
    pub fn add(&mut self, change: Primitives<R>, weights: [R; 5]) {
        let [x, y, xx, xy, yy] = self.0;
        self.0 = [
            x + change * weights[0],
            y + change * weights[1],
            xx + change * weights[2],
            xy + change * weights[3],
            yy + change * weights[4],
        ];
    }

    /// 1 - (div^2 + curl^2)/|grad u|^2. It is 1 in pure strain, and 0 at any shock or shear layer.
    #[inline(always)]
    fn strain_share(
        &self,
        gas: &Gas<R>,
        own: Primitives<R>,
        [inverse_dx, inverse_dy]: [R; 2],
    ) -> R {
        let ([_, u_x, v_x, p_x], [_, u_y, v_y, p_y]) =
            ((self.0[0] * inverse_dx).to_array(), (self.0[1] * inverse_dy).to_array());
        let of_pressure =
            (p_x * p_x + p_y * p_y) / (gas.gamma * own.density * gas.shifted(own.pressure));
        let whole =
            (u_x * u_x + v_y * v_y) + (v_x * v_x + u_y * u_y) + of_pressure.times(PRESSURE_WEIGHT);
        (u_y * v_x - u_x * v_y).times(2.0) / whole.max(whole.constant(R::TINY))
    }

    /// How much of it a volume with this state and `extent` takes, from 0 to 1.
    #[inline(always)]
    pub fn weight(
        &self,
        gas: &Gas<R>,
        own: Primitives<R>,
        [[x, y], inverse_spacing]: [[R; 2]; 2],
        potential_drops: Option<[R; 2]>,
    ) -> R {
        let (share, [first, full]) = (self.strain_share(gas, own, inverse_spacing), STRAIN_SHARES);
        let [_, _, xx, xy, yy] = self.0;
        let curved =
            (xx.pressure.abs() * x * x + yy.pressure.abs() * y * y) + xy.pressure.abs() * (x * y);
        let mut most = capped_ratio(gas.shifted(own.pressure).times(LARGEST_CURVED_CHANGE), curved);
        if let Some([along_x, along_y]) = potential_drops {
            let [_, u, v, _] = own.to_array();
            most = most.min(capped_ratio(
                u * u + v * v,
                (along_x.abs() + along_y.abs()).times(LEAST_WIND),
            ));
        }
        (share - share.constant(first)).times(1.0 / (full - first)).min(most).max(share.zero())
    }

    /// The `limited` half slopes with this `weight` of its own, and as much of its curvatures.
    #[inline(always)]
    pub fn blended(
        &self,
        gas: &Gas<R>,
        own: Primitives<R>,
        limited: [Primitives<R>; 2],
        weight: R,
    ) -> ([Primitives<R>; 2], [Primitives<R>; 3]) {
        let ([x, y, xx, xy, yy], per_pressure) =
            (self.0, own.density / gas.bulk_modulus(own.pressure));
        (
            [
                limited[0] + isentropic(x - limited[0], per_pressure) * weight,
                limited[1] + isentropic(y - limited[1], per_pressure) * weight,
            ],
            [
                isentropic(xx, per_pressure) * weight,
                isentropic(xy, per_pressure) * weight,
                isentropic(yy, per_pressure) * weight,
            ],
        )
    }
}

/// With the change in density that its pressure makes. Smooth flow may still carry a contact, so entropy stays limited.
#[inline(always)]
fn isentropic<R: Real>(change: Primitives<R>, density_per_pressure: R) -> Primitives<R> {
    Primitives { density: change.pressure * density_per_pressure, ..change }
}
