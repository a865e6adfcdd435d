//! Passive tracers. A cell stores the partial density rho Y, and the mass fraction Y is what is
//! reconstructed. It is carried by the gas's own mass flux (Larrouturou 1991), so a uniform Y stays so.
//!
//! With [several gases](super::mixture), some tracers are fractions *by volume*. A cell stores such a fraction itself. It
//! moves with the contact at each face, and is not conserved, since gas that is compressed keeps its share of a cell.

use super::hancock::Predictor;
use super::limiter::{Limiter, clamp_abs};
use super::real::Real;
use super::source::Sources;
use super::state::Primitives;

/// Steeper slopes would take Y out of [0, 1] with Hancock's integrator.
pub const LARGEST_THETA: f64 = 1.3;

/// Stands for Y in a solid, so that a stencil of tracers needs no densities.
const SOLID: f64 = -1e30;

/// Y. It is a division, so that it is exactly 1 where a tracer is all of the gas.
#[inline(always)]
pub fn mass_fraction<R: Real>(density: R, partial_density: R) -> R {
    R::select(has_no_gas(density), density.constant(SOLID), partial_density / density)
}

/// A tracer's fraction, of either kind, from what a cell has `stored`.
#[inline(always)]
pub fn fraction_of<R: Real>(is_by_volume: bool, density: R, stored: R) -> R {
    match is_by_volume {
        true => R::select(has_no_gas(density), density.constant(SOLID), stored),
        false => mass_fraction(density, stored),
    }
}

#[inline(always)]
fn has_no_gas<R: Real>(density: R) -> R::Mask {
    density.abs().less_than(density.constant(R::TINY))
}

/// `fraction`, or `instead` if that is a solid's.
#[inline(always)]
pub fn fraction_or<R: Real>(fraction: R, instead: R) -> R {
    R::select(fraction.less_than(fraction.constant(0.5 * SOLID)), instead, fraction)
}

/// Y across one cell.
#[derive(Clone, Copy)]
pub struct TracerProfile<R> {
    /// At its centre. With Hancock's integrator it is half a step on.
    pub middle: R,
    /// Along x and along y.
    pub half_slopes: [R; 2],
}

impl<R: Real> TracerProfile<R> {
    /// `neighbours` are the cells before and after, along x and along y.
    #[inline(always)]
    pub fn new(
        limiter: &Limiter<R>,
        own: R,
        neighbours: [[R; 2]; 2],
        may_meet_solids: bool,
    ) -> Self {
        let [[mut left, mut right], [mut below, mut above]] = neighbours;
        // A solid's own value is a minimum, so it has no slope.
        if may_meet_solids {
            (left, right) = (fraction_or(left, own), fraction_or(right, own));
            (below, above) = (fraction_or(below, own), fraction_or(above, own));
        }
        Self {
            middle: if may_meet_solids { fraction_or(own, own.zero()) } else { own },
            half_slopes: [
                limiter.half_slope(left, own, right),
                limiter.half_slope(below, own, above),
            ],
        }
    }

    /// Of the middle one of three cells, for a sweep. It has just the first of the half slopes.
    #[inline(always)]
    pub fn along_line(
        limiter: &Limiter<R>,
        [before, own, after]: [R; 3],
        may_meet_solids: bool,
    ) -> Self {
        Self::new(limiter, own, [[before, after], [own; 2]], may_meet_solids)
    }

    /// That, half a step on in gas of this `state`. `sources` come with their source of mass.
    #[inline(always)]
    pub fn swept<const N: usize>(
        self,
        state: Primitives<R, N>,
        sources: Option<(TracerSource<R>, R)>,
        predictor: &Predictor<R, N>,
    ) -> Self {
        let mut middle =
            self.middle - (state.normal_velocity * predictor.mesh_ratio[0]) * self.half_slopes[0];
        if let Some((source, mass)) = sources {
            middle = middle + source.half_step(self.middle, state.density, mass, predictor.dt);
        }
        Self { middle, ..self }
    }

    /// What the flow takes from Y in half a step, given the velocity, and dt/dx and dt/dy.
    #[inline(always)]
    pub fn advected(&self, [u, v]: [R; 2], [ratio_x, ratio_y]: [R; 2]) -> R {
        (u * ratio_x) * self.half_slopes[0] + (v * ratio_y) * self.half_slopes[1]
    }

    /// Y at the low and the high face across `axis`.
    #[inline(always)]
    pub fn faces(&self, axis: usize) -> [R; 2] {
        [self.middle - self.half_slopes[axis], self.middle + self.half_slopes[axis]]
    }

    /// Its part of L(V) from those faces, given the cells before and after. `geometry` has any radial one.
    #[inline(always)]
    pub fn inflow<const N: usize>(
        &self,
        axis: usize,
        [before, after]: [Self; 2],
        [lower, upper]: [Carrier<R>; 2],
        (geometry, inverse_spacing): (&Sources<R, N>, R),
    ) -> R {
        let [low, high] = self.faces(axis);
        let fluxes =
            [lower.flux(before.faces(axis)[1], low), upper.flux(high, after.faces(axis)[0])];
        let inflow = geometry.scalar_inflow(axis, fluxes, inverse_spacing);
        match (lower.volume(), upper.volume()) {
            (Some(lower), Some(upper)) => {
                inflow - self.middle * geometry.scalar_inflow(axis, [lower, upper], inverse_spacing)
            }
            _ => inflow,
        }
    }
}

/// What takes a tracer through a face.
#[derive(Clone, Copy)]
pub enum Carrier<R> {
    Mass(R),
    /// The [`volume_fluxes`](super::mixture::volume_fluxes).
    Volume([R; 2]),
}

impl<R: Real> Carrier<R> {
    /// The tracer's flux, given its fraction on both sides.
    #[inline(always)]
    pub fn flux(self, left: R, right: R) -> R {
        match self {
            Self::Mass(flux) => flux * R::select(flux.zero().less_than(flux), left, right),
            Self::Volume([from_left, from_right]) => from_left * left + from_right * right,
        }
    }

    /// All the volume that crosses, if that is what carries the tracer.
    #[inline(always)]
    pub fn volume(self) -> Option<R> {
        match self {
            Self::Mass(_) => None,
            Self::Volume([from_left, from_right]) => Some(from_left + from_right),
        }
    }
}

/// What a case's sources do to one tracer in one cell. For a fraction by volume, read volume for mass.
#[derive(Clone, Copy)]
pub struct TracerSource<R> {
    /// The mass of it that arrives, per unit volume and time.
    pub gain: R,
    /// The mass of gas that leaves, and takes its part of the tracer along.
    pub loss: R,
}

impl<R: Real> TracerSource<R> {
    /// The source of rho Y.
    #[inline(always)]
    pub fn rate(&self, fraction: R) -> R {
        self.gain - self.loss * fraction
    }

    /// What it adds to Y in half of `dt`, while the density grows at the rate `mass_source`.
    #[inline(always)]
    pub fn half_step(&self, fraction: R, density: R, mass_source: R, dt: R) -> R {
        let change = (self.rate(fraction) - mass_source * fraction) * dt.times(0.5) / density;
        R::select(has_no_gas(density), change.zero(), change)
    }
}

/// Y across a cut cell's control volume. Offsets are in half cells.
#[derive(Clone, Copy)]
pub struct FittedTracer<R> {
    /// With its mean as the middle.
    pub profile: TracerProfile<R>,
    /// How far any face may depart from the mean, which keeps Y within its neighbours' range.
    bound: R,
    /// What the flow takes, and the sources add, in Hancock's half step.
    pub advected: R,
    pub added: R,
}

impl<R: Real> FittedTracer<R> {
    /// By least squares, from each neighbour's Y and its weights. `extent` has the largest offsets
    /// of the volume's faces.
    pub fn new(
        limiter: &Limiter<R>,
        own: R,
        neighbours: impl Iterator<Item = (R, [R; 2])>,
        extent: [R; 2],
    ) -> Self {
        let zero = own.zero();
        let (mut slopes, mut least, mut most) = ([zero; 2], zero, zero);
        for (fraction, weight) in neighbours {
            let change = fraction - own;
            slopes = [slopes[0] + change * weight[0], slopes[1] + change * weight[1]];
            (least, most) = (least.min(change), most.max(change));
        }
        let bound = limiter.half_theta * most.min(-least);
        let largest = (slopes[0].abs() * extent[0]).max(slopes[1].abs() * extent[1]);
        let kept = R::select(bound.less_than(largest), bound / largest, zero.constant(1.0));
        let profile = TracerProfile { middle: own, half_slopes: slopes.map(|slope| slope * kept) };
        Self { profile, bound, advected: zero, added: zero }
    }

    /// Y at an offset from the centroid.
    pub fn at(&self, [x, y]: [R; 2]) -> R {
        let TracerProfile { middle, half_slopes: [along_x, along_y] } = self.profile;
        middle + clamp_abs((along_x * x + along_y * y) - self.advected, self.bound) + self.added
    }
}
