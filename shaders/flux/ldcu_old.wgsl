// The paper's OLD flux (Kurganov and Xin 2023): the jump in the fan stays at the face.

fn numerical_flux(left: FaceState, right: FaceState) -> FaceFlux {
    let fan = new_fan(left, right);
    return flux_with(fan, anti_diffusion(fan, fan.a_minus, fan.a_plus));
}
