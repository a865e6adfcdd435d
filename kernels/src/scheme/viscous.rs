//! The viscous terms of the Navier-Stokes equations: stress, heat conduction and the diffusion of tracers.
//!
//! They are central differences of the cells' own values, never of limited faces. The temperature here is p/rho.

use super::gas::Gas;
use super::radial::Radial;
use super::real::Real;
use super::solid::is_solid;
use super::state::{Conserved, Parts, StateVector, state_vector};
use super::tangential::{Tangential, symmetric_sum};

/// The share of the longest stable step of pure diffusion that a run takes.
pub const DIFFUSION_NUMBER: f64 = 0.9;
/// Stands for a viscosity that is negative or not finite. No step is short enough for it.
pub const FAILED_VISCOSITY: f64 = 1e25;

/// What the viscous terms need of a cell, as seen from a face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViscousState<R, const N: usize = 2> {
    pub viscosity: R,
    pub normal_velocity: R,
    pub tangential_velocity: Tangential<R, N>,
    /// It is zero in a solid.
    pub temperature: R,
}

/// What crosses a face, with the momentum along its normal first. No mass does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViscousFlux<R, const N: usize = 2> {
    /// The viscosity over the distance between the two cells. Tracers diffuse by it, and it limits dt.
    pub conductance: R,
    pub normal_momentum: R,
    pub tangential_momentum: Tangential<R, N>,
    pub energy: R,
}

state_vector!(ViscousState { viscosity, normal_velocity, tangential_velocity, temperature });
state_vector!(ViscousFlux { conductance, normal_momentum, tangential_momentum, energy });

/// The other transport coefficients, each over the viscosity.
#[derive(Clone, Copy, Debug)]
pub struct Transport<R> {
    /// gamma/((gamma - 1) Pr).
    pub conductivity: R,
    /// 1/Sc.
    pub tracer_diffusivity: R,
    /// The largest of 4/3, gamma/Pr and 1/Sc, times the CFL number over the [`DIFFUSION_NUMBER`].
    pub diffusion_factor: R,
}

/// The derivatives of the velocity along a face.
#[derive(Clone, Copy)]
pub struct CrossDerivatives<R, const N: usize = 2> {
    /// Of the normal velocity.
    pub shear: Tangential<R, N>,
    /// All of the divergence but the part along the normal.
    pub divergence: R,
}

/// The distances round the low face of a cell.
#[derive(Clone, Copy)]
pub struct FaceMetric<R> {
    /// One over that between the two cells' centres.
    pub inverse_distance: R,
    /// Along each axis, one over that between the cell's two neighbours, or zero if the grid lacks the axis.
    pub inverse_spans: [R; 3],
    /// In a radial geometry: the axis of the radius, and the divergence that a unit of radial velocity makes.
    pub curvature: Option<(usize, R)>,
}

impl<R: Real, const N: usize> ViscousState<R, N> {
    /// With several gases, `specific_heat` is that of the [mixing rule](super::mixture::MixingRule).
    #[inline(always)]
    pub fn new(
        (gas, specific_heat): (&Gas<R>, R),
        cell: Conserved<R, N>,
        viscosity: R,
        may_be_solid: bool,
    ) -> Self {
        let (_, u, v, p) = gas.primitives(cell).parts();
        let temperature = match gas.stiffened {
            Some(gas) => gas.enthalpy(p) / (cell.density * specific_heat),
            None => p * cell.density.inverse(),
        };
        let state = Self::from((viscosity, u, v, temperature));
        let solid = Self { viscosity, ..Self::splat(viscosity.zero()) };
        if may_be_solid { Self::select(is_solid(cell), solid, state) } else { state }
    }

    /// Its velocity along `axis`, if it is as the grid stores states.
    #[inline(always)]
    pub fn velocity(self, axis: usize) -> R {
        self.component(1 + axis)
    }
}

/// The `viscosity` that a case's expression gives at this `temperature`, made safe to compute with.
#[inline(always)]
pub fn checked_viscosity<R: Real>(viscosity: R, temperature: R) -> R {
    let (zero, failed) = (viscosity.zero(), viscosity.constant(FAILED_VISCOSITY));
    let is_valid = !viscosity.less_than(zero) & viscosity.less_than(failed);
    R::select(zero.less_than(temperature), R::select(is_valid, viscosity, failed), zero)
}

impl<R: Real> Transport<R> {
    /// From the first of two states to the second, which lie on the normal.
    #[inline(always)]
    pub fn flux<const N: usize>(
        &self,
        [before, after]: [ViscousState<R, N>; 2],
        inverse_distance: R,
        cross: CrossDerivatives<R, N>,
    ) -> ViscousFlux<R, N> {
        let (mean, decrease) = (
            (before + after) * inverse_distance.constant(0.5),
            (before - after) * inverse_distance,
        );
        let strain = decrease.normal_velocity.times(4.0 / 3.0) + cross.divergence.times(2.0 / 3.0);
        let (normal, tangential) = (
            strain * mean.viscosity,
            (decrease.tangential_velocity - cross.shear) * mean.viscosity,
        );
        let work = normal * mean.normal_velocity + tangential.dot(mean.tangential_velocity);
        let heat = (mean.viscosity * self.conductivity) * decrease.temperature;
        (mean.viscosity * inverse_distance, normal, tangential, work + heat).into()
    }

    /// At the low face across `axis` of a cell of the grid. `state` gives the cells round that one by their offsets, as
    /// the grid stores them.
    ///
    /// ```text
    ///      x | x       the derivatives along the face
    ///      o | O       those across it; O is the cell
    ///      x | x
    /// ```
    #[inline(always)]
    pub fn low_face_flux<const N: usize>(
        &self,
        axis: usize,
        state: impl Fn([isize; 3]) -> ViscousState<R, N>,
        metric: FaceMetric<R>,
    ) -> ViscousFlux<R, N> {
        let tangents = [[1, 2], [0, 2], [1, 0]][axis];
        let pair = [state(offset(axis, -1, 0, 0)), state([0; 3])];
        let first = slope_along(axis, tangents[0], &state, metric);
        let mut cross = CrossDerivatives {
            shear: Tangential::splat(first.velocity(axis)),
            divergence: first.velocity(tangents[0]),
        };
        if const { N > 1 } {
            let second = slope_along(axis, tangents[1], &state, metric);
            cross.shear.0[N - 1] = second.velocity(axis);
            cross.divergence = cross.divergence + second.velocity(tangents[1]);
        }
        if let Some((radius, curvature)) = metric.curvature {
            let mean = (pair[0].velocity(radius) + pair[1].velocity(radius)).times(0.5);
            cross.divergence = cross.divergence + mean * curvature;
        }
        self.flux([pair[0].rotated(axis), pair[1].rotated(axis)], metric.inverse_distance, cross)
    }

    /// That of a tracer's rho Y, given its Y before and after a face.
    #[inline(always)]
    pub fn tracer_flux(&self, conductance: R, [before, after]: [R; 2]) -> R {
        (conductance * self.tracer_diffusivity) * (before - after)
    }

    /// What to add to a cell's signal rate, given the conductance of its [`net_inflow`]. With the smaller of two
    /// separate steps, noise would grow.
    #[inline(always)]
    pub fn diffusion_rate(&self, conductance: R, density: R) -> R {
        self.diffusion_factor * conductance / density
    }
}

#[inline(always)]
fn offset(axis: usize, steps: isize, other: usize, other_steps: isize) -> [isize; 3] {
    let mut offset = [0; 3];
    offset[axis] += steps;
    offset[other] += other_steps;
    offset
}

/// The mean of the central differences along `tangent`, in the two cells at the low face across `axis`.
#[inline(always)]
fn slope_along<R: Real, const N: usize>(
    axis: usize,
    tangent: usize,
    state: &impl Fn([isize; 3]) -> ViscousState<R, N>,
    metric: FaceMetric<R>,
) -> ViscousState<R, N> {
    let before = state(offset(axis, -1, tangent, 1)) - state(offset(axis, -1, tangent, -1));
    let after = state(offset(axis, 0, tangent, 1)) - state(offset(axis, 0, tangent, -1));
    (before + after) * metric.inverse_spans[tangent].times(0.5)
}

/// What a radial geometry adds in one cell.
#[derive(Clone, Copy)]
pub struct Hoop<R> {
    /// The viscous stress round the axis or the centre, with the sign of a pressure.
    pub pressure: R,
    /// The viscosity over the radius.
    pub conductance: R,
}

impl<R: Real> Hoop<R> {
    /// `planar_divergence` is that of the velocity without the growth of the faces.
    #[inline(always)]
    pub fn new<const N: usize>(
        radial: Radial,
        own: ViscousState<R, N>,
        planar_divergence: R,
        inverse_radius: R,
    ) -> Self {
        let strain = own.velocity(radial.axis) * inverse_radius;
        let divergence = planar_divergence + strain.times(radial.curved_axes());
        Self {
            pressure: own.viscosity * (divergence.times(2.0 / 3.0) - (strain + strain)),
            conductance: own.viscosity * inverse_radius,
        }
    }

    /// In a cell of the grid, with the arguments of [`Transport::low_face_flux`].
    #[inline(always)]
    pub fn of_cell<const N: usize>(
        radial: Radial,
        state: impl Fn([isize; 3]) -> ViscousState<R, N>,
        [along_x, along_y, _]: [R; 3],
        inverse_radius: R,
    ) -> Self {
        let divergence = (state([1, 0, 0]).velocity(0) - state([-1, 0, 0]).velocity(0)) * along_x
            + (state([0, 1, 0]).velocity(1) - state([0, -1, 0]).velocity(1)) * along_y;
        Self::new(radial, state([0; 3]), divergence, inverse_radius)
    }
}

/// The part of dU/dt from a cell's low and high face across one axis, in the order of their fluxes. Their conductances add up.
/// Along a radius it takes the geometry, the cell's radius over its width, and its hoop stress.
#[inline(always)]
pub fn net_inflow<R: Real, const N: usize>(
    [low, high]: [ViscousFlux<R, N>; 2],
    inverse_spacing: R,
    radial: Option<(Radial, R, Hoop<R>)>,
) -> ViscousFlux<R, N> {
    let high = ViscousFlux { conductance: -high.conductance, ..high };
    let Some((radial, radius, hoop)) = radial else { return (low - high) * inverse_spacing };
    let fluxes = [low.parts().into(), high.parts().into()];
    let inflow: ViscousFlux<R, N> =
        radial.net_inflow(radius, fluxes, hoop.pressure, inverse_spacing).parts().into();
    let of_hoop = hoop.conductance * radial.half_area_change(radius) * inverse_spacing;
    ViscousFlux { conductance: inflow.conductance + of_hoop, ..inflow }
}

impl<R: Real, const N: usize> ViscousFlux<R, N> {
    /// Of one part for each axis, all as the grid stores states.
    #[inline(always)]
    pub fn sum(x: Self, [y, z]: [Self; 2]) -> Self {
        Self::from_fn(
            #[inline(always)]
            |k| {
                let mut others = Tangential::<R, N>::splat(z.component(k));
                others.0[0] = y.component(k);
                symmetric_sum(x.component(k), others)
            },
        )
    }

    #[inline(always)]
    pub fn conserved(self) -> Conserved<R, N> {
        (self.energy.zero(), self.normal_momentum, self.tangential_momentum, self.energy).into()
    }
}
