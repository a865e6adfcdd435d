// The Euler equations in primitive form, by which a state changes with its own slopes.

#include gas

// A cell stays flat if half a step would leave a face less than this fraction of its density or pressure.
const LEAST_FRACTION = 0.05;

// dt/2 A(W) s/h, given s/2 and dt/h.
fn advected(state: Primitives, half_slope: Primitives, mesh_ratio: real) -> Primitives {
    let carried = state.y * mesh_ratio;
    let expansion = half_slope.y * mesh_ratio;
    let change = new_state(
        carried * half_slope.x + state.x * expansion,
        state.y * expansion + half_slope.w * ((1.0 / state.x) * mesh_ratio),
        carried * half_slope.z,
        carried * half_slope.w + bulk_modulus(state, state.w) * expansion,
    );
    return with_composition(change, carried * composition_of(half_slope));
}

// A ghost after a whole sweep along its side. Gravity is taken to balance the slope of its pressure.
fn swept_along_side(state: Primitives, half_slope: Primitives, mesh_ratio: real, half_area_change: real, has_gravity: bool) -> Primitives {
    let widened = new_state(half_slope.x, half_slope.y + state.y * half_area_change, half_slope.z, half_slope.w);
    var swept = minus(state, advected(state, widened, 2.0 * mesh_ratio));
    let push = select(half_slope.w / state.x, real(), has_gravity);
    swept.y = state.y - (state.y * half_slope.y + push) * (2.0 * mesh_ratio);
    return either(state, swept, all(first_four(shifted_state(swept)).xw > first_four(shifted_state(state)).xw * LEAST_FRACTION));
}
