// Notes the forces and the probes of U, before a step. Each workgroup sums one chunk of gauges into
// the step's row of a ring, which the host reads with the clock.

#include band

struct Log {
    times: array<vec2<u32>, LOG_ROWS>,
    sums: array<Conserved>,
}

@group(0) @binding(7) var<storage, read_write> ring: Log;

var<workgroup> partial_sums: array<Conserved, THREADS>;

// A force in the first two places, or a probe's cell.
fn gauged(gauge: Item) -> Conserved {
    var pressure: real;
    if gauge.more.x == WALL_FACE {
        pressure = wall_pressure(state_at(fitted(items[gauge.ids.x]), gauge.a.xy), gauge.a.zw, gauge.b.x);
    } else if gauge.more.x == ORDINARY_FACE {
        pressure = flux_of(ordinary_meeting(gauge.ids.xy, gauge.ids.z)).y;
    } else {
        return conserved_at(gauge.ids.xy);
    }
    return Conserved(gauge.b.zw * pressure, 0.0, 0.0);
}

@compute @workgroup_size(THREADS)
fn record(@builtin(local_invocation_index) thread: u32, @builtin(workgroup_id) group: vec3<u32>) {
    if clock.state != RUNNING {
        return;
    }
    dt = real();
    let chunk = items[items[0].ids.w + i32(group.x)].ids;
    var sum = Conserved();
    for (var k = chunk.x + i32(thread); k < chunk.y; k += i32(THREADS)) {
        sum += gauged(items[k]);
    }
    partial_sums[thread] = sum;
    workgroupBarrier();
    if thread == 0u {
        for (var k = 1u; k < THREADS; k++) {
            sum += partial_sums[k];
        }
        let row = clock.steps % LOG_ROWS;
        ring.sums[row * u32(items[0].more.x) + group.x] = sum;
        if group.x == 0u {
            ring.times[row] = clock.now;
        }
    }
}
