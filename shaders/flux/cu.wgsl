// The central-upwind flux (Kurganov, Noelle and Petrova 2001), with no anti-diffusion.

fn numerical_flux(left: FaceState, right: FaceState) -> Conserved {
    return new_fan(left, right).central_upwind_flux;
}
