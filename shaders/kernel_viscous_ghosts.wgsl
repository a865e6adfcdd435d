// Fills the ghost layer of the viscous terms, with a thread for each slot.

#include viscous/input

fn unit_along(axis: i32) -> vec3<real> {
    return vec3<real>(vec3(0, 1, 2) == vec3(axis));
}

@compute @workgroup_size(THREADS)
fn fill_ghost_layer(@builtin(global_invocation_id) id: vec3<u32>) {
    let slot = parameters.first_workgroup.x * THREADS + id.x;
    let areas = ghost_layer_areas();
    if clock.state != RUNNING || i32(slot) >= 2 * (areas.x + areas.y + areas.z) {
        return;
    }
    let place = ghost_layer_place(i32(slot));
    let wraps = (vec3(WRAPPING_AXES) & vec3(1u, 2u, 4u)) != vec3(0u);
    let counts = cell_counts();
    let cell = select(clamp(place, vec3(0), counts - 1), (place + counts) % counts, wraps);
    let gas = current_cell(cell);
    var ghost = state_of(gas, cell);

    // The first two sides that lie between those two and are not periodic.
    let crosses = select(vec3<i32>(is_outside(place)), vec3(0), wraps);
    let count = crosses.x + crosses.y + crosses.z;
    let first = select(select(2, 1, crosses.y > 0), 0, crosses.x > 0);
    let second = select(2, 1, crosses.x + crosses.y > 1);
    var is_open = false;
    if count > 0 {
        let boundary = boundary_in(slot_beyond(first, place[first] >= 0, cell));
        if count > 1 {
            let other = boundary_in(slot_beyond(second, place[second] >= 0, cell));
            ghost = corner_ghost(ghost, boundary, unit_along(first), other, unit_along(second));
        } else {
            ghost = viscous_ghost(boundary, ghost, unit_along(first));
            is_open = !has(boundary, IS_WALL);
        }
    }
    store_output(parameters.first_viscous_ghost + slot, packed_state(ghost));
    #if TRACERS_DIFFUSE
        for (var tracer = 0u; tracer < DIFFUSING_TRACERS; tracer++) {
            let fraction = select(fraction_at(tracer, cell, gas.x), recorded_fraction(slot, tracer), is_open);
            output_numbers[tracer_slot(tracer, parameters.first_viscous_ghost + slot)] = fraction;
        }
    #end
}
