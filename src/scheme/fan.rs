//! The Riemann fan at a face, and the central-upwind flux (Kurganov, Noelle and Petrova 2001).

use super::flux::FaceFlux;
use super::gas::{Conserved, FaceState};
use super::real::Real;

/// Below this speed the fan counts as closed: the paper's epsilon.
const SLOWEST_WAVE: f64 = 1e-12;

/// The region between the fastest waves that leave a face.
///
/// ```text
///        a-  \     U*     /  a+
///             \          /
///      U-      \        /      U+
///     ----------  face  ----------
/// ```
pub struct Fan<R> {
    pub left: FaceState<R>,
    pub right: FaceState<R>,
    pub a_minus: R,
    pub a_plus: R,
    /// U*, the mean state in the fan.
    pub star: Conserved<R>,
    /// m*/rho*.
    pub u_star: R,
    /// n*/rho*.
    pub v_star: R,
    /// E*/rho*.
    pub specific_energy: R,
    central_upwind_flux: Conserved<R>,
}

impl<R: Real> Fan<R> {
    #[inline(always)]
    pub fn new(left: FaceState<R>, right: FaceState<R>) -> Self {
        let (u_left, c_left) = (left.velocity, left.sound_speed);
        let (u_right, c_right) = (right.velocity, right.sound_speed);
        let a_plus = (u_left + c_left).max(u_right + c_right).max(u_left.zero());
        let a_minus = (u_left - c_left).min(u_right - c_right).min(u_left.zero());
        let inverse_width = (a_plus - a_minus).inverse();

        // The paper's U* and flux, regrouped around what crosses the edges of the fan:
        // F(U-) - a- U- and F(U+) - a+ U+. That halves the work and cancels less at high speed.
        let (inflow, outflow) = (left.flux_through(a_minus), right.flux_through(a_plus));
        let content = inflow - outflow;
        let per_mass = content.density.inverse();
        Self {
            left,
            right,
            a_minus,
            a_plus,
            star: content * inverse_width,
            u_star: content.normal_momentum * per_mass,
            v_star: content.tangential_momentum * per_mass,
            specific_energy: content.energy * per_mass,
            central_upwind_flux: inflow * (a_plus * inverse_width)
                - outflow * (a_minus * inverse_width),
        }
    }

    /// The central-upwind flux plus the anti-diffusion `q`.
    #[inline(always)]
    pub fn flux_with(&self, q: Conserved<R>) -> FaceFlux<R> {
        let speed = self.a_plus.max(-self.a_minus);
        let mut flux = self.central_upwind_flux + q;
        let closed = speed.less_than(speed.constant(SLOWEST_WAVE));
        if R::any(closed) {
            let sum = self.left.flux_through(speed.zero()) + self.right.flux_through(speed.zero());
            flux = Conserved::select(closed, sum * speed.constant(0.5), flux);
        }
        FaceFlux { flux, speed }
    }
}
