// The HLLC flux (Toro, Spruce and Speares 1994), with the outer wave speeds of the other fluxes.

fn numerical_flux(left: FaceState, right: FaceState) -> Conserved {
    let speeds = wave_speeds(left, right);
    let inflow = flux_through(left, speeds.x);
    let outflow = flux_through(right, speeds.y);
    let u_star = (inflow.y - outflow.y) / (inflow.x - outflow.x);
    // Both sides give this pressure. Their mean keeps mirror images exact.
    let both = plus(inflow, outflow);
    let p_star = (both.y - u_star * both.x) * 0.5;

    // The face lies between the contact and the outer wave on its upwind side.
    let leftward = u_star < 0.0;
    let a = select(speeds.x, speeds.y, leftward);
    let through_wave = either(inflow, outflow, leftward);
    let through_contact = new_state(0.0, p_star, Tangential(), p_star * u_star);
    let wave_fraction = u_star / (u_star - a);
    return plus(times(through_wave, wave_fraction), times(through_contact, 1.0 - wave_fraction));
}
