// The central-upwind flux of Kurganov and Lin (2007): each variable has a slope inside the fan.

fn numerical_flux(left: FaceState, right: FaceState) -> Conserved {
    let fan = new_fan(left, right);
    let jump = minmod4(fan.star - left.conserved, right.conserved - fan.star);
    return fan.central_upwind_flux - jump * (fan.a_plus * fan.a_minus * (1.0 / (fan.a_plus - fan.a_minus)));
}
