// A side's prescribed state, as the later sweeps of a split step need it. They start from cells that the
// earlier sweeps have changed, so the ghosts must change alike.

#include advection
#include limiter
#include metric

// With the momentum along `axis` as the normal one, and back.
fn turned_to(axis: i32, state: Primitives) -> Primitives {
    #if THREE_D
        if axis == 2 {
            return in_gas_of(state, state.x, state.z.y, Tangential(state.z.x, state.y), state.w);
        }
    #end
    return either(state, transposed(state), axis == 1);
}

// The `given` state of a ghost, after the earlier sweeps. Its side has lines along two `tangents`.
fn intermediate_state(given: Primitives, side: u32, along: i32, layer: i32) -> Primitives {
    let first_count = i32(select(parameters.grid_counts.x, parameters.grid_counts.y, AXIS == 0));
    let tangents = vec2(i32(AXIS == 0), 2 - i32(AXIS == 2));
    let counts = vec2(first_count, parameters.ny / first_count);
    let positions = vec2(along % first_count, along / first_count);
    let strides = vec2(1, first_count);
    // The host has exchanged the spacing of x with that of AXIS.
    let turned = inverse_spacing_at(place_at(side, along, 0));
    let inverse_spacings = select(turned.yz, turned.zy, AXIS == 2);
    var state = rotated_to_axis(given);
    for (var k = 0; k < 2; k++) {
        let axis = tangents[k];
        // The order is that of `Problem::sweep_order`.
        let is_earlier = parameters.sweep_number > 0u && (axis < AXIS) == (clock.steps % 2u == 0u);
        if !is_earlier || ((PROFILED_AXES >> u32(axis)) & 1u) == 0u {
            continue;
        }
        // At an end of the side, the slope is that of the next ghost.
        var position = positions[k];
        if SLAB && axis == SLAB_AXIS {
            position = min(max(position, WHOLE_START + 1), WHOLE_END - 2);
        }
        let middle = along + (clamp(position, 1, counts[k] - 2) - positions[k]) * strides[k];
        var near: array<Primitives, 3>;
        var is_prescribed = true;
        for (var n = 0; n < 3; n++) {
            let rule = present_rule(side, middle + (n - 1) * strides[k], layer);
            is_prescribed = is_prescribed && rule.kind == PRESCRIBED;
            near[n] = turned_to(axis, rotated_to_axis(in_solver_units(rule.state)));
        }
        if is_prescribed {
            let half_area_change = select(real(), 0.5 / radius_at(select(0, positions[k], axis == RADIAL_AXIS)), axis == RADIAL_AXIS);
            let has_gravity = ((GRAVITY_AXES >> u32(axis)) & 1u) != 0u;
            let half_slope = limited_half_slope(near[0], near[1], near[2]);
            state = turned_to(axis, swept_along_side(turned_to(axis, state), half_slope, clock.dt * inverse_spacings[k], half_area_change, has_gravity));
        }
    }
    return rotated_to_axis(state);
}
