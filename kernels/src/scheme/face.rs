//! What crosses a face, whichever numerical flux is in use.

use super::fan::{Fan, wave_speeds};
use super::flux::NumericalFlux;
use super::gas::Gas;
use super::low_mach::with_smaller_jump;
use super::mixture::volume_fluxes;
use super::real::Real;
use super::safeguards::Safeguards;
use super::solid::{face_or_mirror, is_solid};
use super::state::{Conserved, FaceState, StateVector};
use super::tracer::Carrier;

/// Below this speed the fan counts as closed: the paper's epsilon.
const SLOWEST_WAVE: f64 = 1e-12;

/// The flux, and the speed of the fastest wave.
#[derive(Clone, Copy, Debug)]
pub struct FaceFlux<R, const N: usize = 1> {
    pub flux: Conserved<R, N>,
    pub speed: R,
    /// With several gases, the [`volume_fluxes`], and otherwise zeros.
    pub volumes: [R; 2],
}

impl<R: Real, const N: usize> FaceFlux<R, N> {
    /// With no wave, and no volume that crosses.
    #[inline(always)]
    pub fn bare(flux: Conserved<R, N>) -> Self {
        let zero = flux.density.zero();
        Self { flux, speed: zero, volumes: [zero; 2] }
    }

    /// See [`StateVector::rotated`].
    #[inline(always)]
    pub fn rotated(self, axis: usize) -> Self {
        Self { flux: self.flux.rotated(axis), ..self }
    }

    #[inline(always)]
    pub fn carrier(&self, is_by_volume: bool) -> Carrier<R> {
        if is_by_volume { Carrier::Volume(self.volumes) } else { Carrier::Mass(self.flux.density) }
    }
}

#[inline(always)]
pub fn face_flux<R: Real, const N: usize>(
    scheme: impl NumericalFlux,
    gas: &Gas<R>,
    mut left: FaceState<R, N>,
    mut right: FaceState<R, N>,
    safeguards: &mut impl Safeguards<R>,
) -> FaceFlux<R, N> {
    let is_wall = is_solid(left.conserved) | is_solid(right.conserved);
    if safeguards.may_meet_solids() {
        (left, right) = (face_or_mirror(right, left), face_or_mirror(left, right));
    }
    if safeguards.is_low_mach() {
        (left, right) = with_smaller_jump(left, right, gas.gamma);
    }
    let (a_minus, a_plus) = wave_speeds(&left, &right);
    let speed = a_plus.max(-a_minus);
    let closed = speed.less_than(speed.constant(SLOWEST_WAVE));
    let is_any_closed = safeguards.trigger(closed);
    let mut flux = scheme.flux(gas, left, right, safeguards);
    let (zero, mut volumes) = (speed.zero(), [speed.zero(); 2]);
    if left.gas.is_some() {
        volumes = volume_fluxes(&Fan::new(left, right), scheme.smears_contacts());
        if is_any_closed || safeguards.may_meet_solids() {
            let is_shut = closed | is_wall;
            volumes = [R::select(is_shut, zero, volumes[0]), R::select(is_shut, zero, volumes[1])];
        }
    }
    if is_any_closed {
        let sum = left.flux_through(speed.zero()) + right.flux_through(speed.zero());
        flux = Conserved::select(closed, sum * speed.constant(0.5), flux);
    }
    if safeguards.may_meet_solids() {
        // Still solid after mirroring: there is no gas on either side.
        return FaceFlux { flux, speed: R::select(is_solid(left.conserved), zero, speed), volumes };
    }
    FaceFlux { flux, speed, volumes }
}
