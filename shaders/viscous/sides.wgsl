// Records, as the ghosts of a stage are filled, what the viscous terms see at each face of a side.

#include viscous
#include viscous/ghost_layer

// `ghost` is the first beyond that face, and has been stored with its tracers.
fn record_side(side: u32, along: i32, ghost: Parts) {
    let rule = present_rule(side, along, 0);
    let edge = place_at(side, along, 0);
    let gas = rotated_to_axis(plus(ghost.cell, times(ghost.tendency, clock.dt)));
    var kind = IS_WALL | rule.wall_kind;
    var values = rule.wall * vec4(vec3(parameters.per_speed), 1.0);
    if !is_finite(dot(values, values)) || ((kind & IS_ISOTHERMAL) != 0u && values.w <= 0.0) {
        fail_at(edge);
    }
    if rule.kind != WALL && abs(gas.x) >= TINY {
        let state = floored_primitives(gas);
        kind = 0u;
        values = vec4(velocity_of(state), temperature_of(state));
    }
    let first = side_record(slot_beyond(AXIS + i32(side / 2u), side % 2u == 1u, vec3<i32>(grid_place(vec2<u32>(edge)))));
    table[first] = real(kind);
    for (var k = 0u; k < 4u; k++) {
        table[first + 1u + k] = values[k];
    }
    #if TRACERS_DIFFUSE
        let beyond = place_at(side, along, -1);
        for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
            let parts = gathered(vec4(tracer_slot(tracer, index_of(beyond.x, beyond.y))));
            table[first + FIRST_RECORDED_FRACTION + tracer] = (parts.cell.x + parts.tendency.x * clock.dt) / max(gas.x, TINY);
        }
    #end
}
