// Finds how short a step the case's own sources need in U, before dt is chosen.

#include forcing
#include positivity
#include solid
#include workgroup_maximum

@group(0) @binding(1) var<storage, read> clock: Clock;
@group(0) @binding(2) var<storage, read> cells: array<vec4<real>>;
@group(0) @binding(3) var<storage, read_write> reduction: Reduction;

@compute @workgroup_size(THREADS)
fn source_rates(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
    @builtin(workgroup_id) group: vec3<u32>,
    @builtin(num_workgroups) groups: vec3<u32>,
) {
    if clock.state != RUNNING {
        return;
    }
    let nx = u32(parameters.nx);
    var fastest = real();
    for (var index = id.x; index < nx * u32(parameters.ny); index += groups.x * THREADS) {
        let place = vec2(i32(index % nx), i32(index / nx));
        var z_momentum = real();
        #if THREE_D
            let slot = scalar_slot(0u, index);
            z_momentum = cells[slot / 4u][slot % 4u];
        #end
        var cell = joined(cells[index_of(place.x, place.y)], z_momentum);
        #if MIXED
            let slots = composition_slots(index_of(place.x, place.y));
            // Direct3D's FXC cannot write to a part of a vector that a loop chooses.
            let block = slots / 4u;
            let part = slots % 4u;
            cell.composition = FourNumbers(cells[block.x][part.x], cells[block.y][part.y], cells[block.z][part.z], 0.0);
        #end
        // One over the longest step, and whether a source has failed.
        let limit = step_limit(place, floored_primitives(cell), stage_time(), real());
        let rate = select(real(FAILED_RATE), limit.x, is_finite(limit.x) && limit.y == 0.0);
        fastest = max(fastest, select(rate, real(), is_solid(cell)));
    }
    // As a rate of waves, which the CFL number is divided by.
    let largest = workgroup_maximum(thread, fastest * parameters.cfl);
    if thread == 0u {
        reduction.rates[parameters.first_source_rate + group.x] = largest;
    }
}
