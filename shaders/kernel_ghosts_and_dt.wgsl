// What happens between stages: ghost cells are filled, a step is ended, and the next dt is chosen.
// A dispatch costs hardware more than this work does. So on plain sides, whose ghosts are copies and
// need no clock, one dispatch does several of these.

#include clock
#if FILLS_GHOSTS
#include boundary
#end

@group(0) @binding(1) var<storage, read_write> clock: Clock;
@group(0) @binding(2) var<storage, read_write> reduction: Reduction;

// z counts the slices of ghosts. The clock has the one after them.
@compute @workgroup_size(THREADS)
fn ghosts_and_dt(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
    @builtin(workgroup_id) group: vec3<u32>,
) {
    #if FILLS_GHOSTS
        if group.z < GHOST_SLICES {
            let rate = fill(id);
            if FINDS_GHOST_RATES && group.y == 0u && group.z < 4u {
                let largest = workgroup_maximum(thread, rate);
                if thread == 0u {
                    reduction.rates[parameters.first_rate + group.x * 4u + group.z] = largest;
                }
            }
            return;
        }
    #end
    if group.x > 0u || group.y > 0u {
        return;
    }
    if ENDS_STEP && thread == 0u {
        end_step();
    }
    if CHOOSES_DT {
        choose_dt(thread);
    }
}

#if ABSORBS
// Before a step ends. Threads run along a side in x, and z counts the sides.
@compute @workgroup_size(THREADS)
fn remember_sides(@builtin(global_invocation_id) id: vec3<u32>) {
    remember(id.z, i32(id.x));
}
#end

// Last in every submission. A GPU may abandon one, and report success.
@compute @workgroup_size(1)
fn count_submission() {
    clock.submissions++;
}
