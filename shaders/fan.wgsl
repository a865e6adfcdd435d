// The Riemann fan at a face, and the central-upwind flux.
//
//        a-  \     U*     /  a+
//             \          /
//      U-      \        /      U+
//     ----------  face  ----------

// Below this speed the fan counts as closed: the paper's epsilon.
const SLOWEST_WAVE = 1e-12;

// What crosses a face, and the speed of its fastest wave.
struct FaceFlux {
    flux: Conserved,
    speed: real,
}

struct Fan {
    left: FaceState,
    right: FaceState,
    a_minus: real,
    a_plus: real,
    star: Conserved,
    u_star: real,
    v_star: real,
    specific_energy: real,
    central_upwind_flux: Conserved,
}

fn new_fan(left: FaceState, right: FaceState) -> Fan {
    let a_plus = max(max(left.velocity + left.sound_speed, right.velocity + right.sound_speed), 0.0);
    let a_minus = min(min(left.velocity - left.sound_speed, right.velocity - right.sound_speed), 0.0);
    let inverse_width = 1.0 / (a_plus - a_minus);

    // The paper's U* and flux, regrouped around what crosses the edges of the fan.
    let inflow = flux_through(left, a_minus);
    let outflow = flux_through(right, a_plus);
    let content = inflow - outflow;
    let per_mass = 1.0 / content.x;
    return Fan(
        left,
        right,
        a_minus,
        a_plus,
        content * inverse_width,
        content.y * per_mass,
        content.z * per_mass,
        content.w * per_mass,
        inflow * (a_plus * inverse_width) - outflow * (a_minus * inverse_width),
    );
}

// The central-upwind flux plus the anti-diffusion `q`.
fn flux_with(fan: Fan, q: Conserved) -> FaceFlux {
    let speed = max(fan.a_plus, -fan.a_minus);
    var flux = fan.central_upwind_flux + q;
    if speed < SLOWEST_WAVE {
        flux = (flux_through(fan.left, 0.0) + flux_through(fan.right, 0.0)) * 0.5;
    }
    return FaceFlux(flux, speed);
}
