//! The paper's OLD flux (Kurganov and Xin 2023): the jump in the fan stays at the face.

use super::FaceFlux;
use crate::scheme::anti_diffusion::anti_diffusion;
use crate::scheme::fan::Fan;
use crate::scheme::gas::FaceState;
use crate::scheme::real::Real;

#[inline(always)]
pub fn flux<R: Real>(left: FaceState<R>, right: FaceState<R>) -> FaceFlux<R> {
    let fan = Fan::new(left, right);
    fan.flux_with(anti_diffusion(&fan, fan.a_minus, fan.a_plus))
}
