//! Slope limiters.

use super::real::Real;
use super::state::StateVector;

/// `value`, cut to at most `bound` in size.
#[inline(always)]
pub fn clamp_abs<R: Real>(value: R, bound: R) -> R {
    value.min(bound).max(-bound)
}

/// `part` over `whole`, and at most 1.
#[inline(always)]
pub fn capped_ratio<R: Real>(part: R, whole: R) -> R {
    R::select(part.less_than(whole), part / whole, part.constant(1.0))
}

/// The generalised minmod limiter (van Leer 1979; Sweby 1984).
#[derive(Clone, Copy, Debug)]
pub struct Limiter<R> {
    pub half_theta: R,
    pub central_weight: R,
    /// Whether the sharper reconstructions fall back on this one at any shock.
    pub has_bow_shock: bool,
}

impl<R: Real> Limiter<R> {
    #[inline(always)]
    pub fn new(theta: R) -> Self {
        // Just short of the neighbour's value at theta = 2, lest round-off give a face no density.
        let half_theta = theta.times(0.5).min(theta.constant(1.0 - 8.0 * R::EPSILON));
        Self { half_theta, central_weight: theta.times(2.0).inverse(), has_bow_shock: false }
    }

    /// s/2, with s = theta minmod(backward, (backward + forward)/(2 theta), forward).
    #[inline(always)]
    pub fn half_slope(&self, previous: R, cell: R, next: R) -> R {
        let (backward, forward) = (cell - previous, next - cell);
        let central = (next - previous) * self.central_weight;
        self.half_theta * backward.minmod3(forward, central)
    }

    /// The same for each variable of a state.
    #[inline(always)]
    pub fn half_slopes<V: StateVector<R, N>, const N: usize>(
        &self,
        previous: V,
        cell: V,
        next: V,
    ) -> V {
        V::from_fn(
            #[inline(always)]
            |k| self.half_slope(previous.component(k), cell.component(k), next.component(k)),
        )
    }
}
