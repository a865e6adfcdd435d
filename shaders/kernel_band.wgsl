// One stage on the band round smooth walls, whose cells the stage's own kernel leaves alone.
// Three dispatches `fit` each volume's slopes, find the flux that will `pass_through` each face, and
// `settle` each volume. So two volumes share a flux to the last bit.

#include band
#include reduction
#include side

// Three for each volume's Prediction, and then each face's flux.
@group(0) @binding(7) var<storage, read_write> scratch: array<Conserved>;

// Volumes are counted as items are, from 1.
fn prediction_of(volume: i32) -> Prediction {
    return Prediction(scratch[3 * volume], scratch[3 * volume + 1], scratch[3 * volume + 2]);
}

fn flux_slot(face: i32) -> i32 {
    return 3 * (items[0].ids.x + 1) + face;
}

@compute @workgroup_size(THREADS)
fn fit(@builtin(global_invocation_id) id: vec3<u32>) {
    let volume = i32(id.x) + 1;
    if clock.state != RUNNING || volume > items[0].ids.x {
        return;
    }
    dt = clock.dt;
    let prediction = fitted(items[volume]);
    scratch[3 * volume] = prediction.middle;
    scratch[3 * volume + 1] = prediction.along_x;
    scratch[3 * volume + 2] = prediction.along_y;
}

// Of two states at a face, and the means behind them, as U. `openness` is the faces' area over the volume.
fn meeting_of(left: FaceState, right: FaceState, before: Conserved, after: Conserved, openness: real) -> Meeting {
    var stencil: Stencil;
    stencil[REACH - 2] = select(before, primitives_of(before), HANCOCK);
    stencil[REACH - 1] = select(after, primitives_of(after), HANCOCK);
    return Meeting(Handover(left, Conserved()), CellFaces(right, right, Conserved()), stencil, openness * 0.25);
}

fn inner_meeting(face: Item) -> Meeting {
    let axis = face.ids.z;
    let before = items[face.ids.x];
    let after = items[face.ids.y];
    return meeting_of(
        face_state_of(turned(axis, balanced_state_at(prediction_of(face.ids.x), face.a.xy))),
        face_state_of(turned(axis, balanced_state_at(prediction_of(face.ids.y), face.a.zw))),
        turned(axis, conserved_at(before.more.xy)),
        turned(axis, conserved_at(after.more.xy)),
        max(before.b.z, after.b.z),
    );
}

// The ghost follows from the volume's mean, so the flux must too, or a wall would leak.
fn side_meeting(face: Item) -> Meeting {
    let volume = items[face.ids.x];
    let own = outwards(u32(face.ids.y), conserved_at(volume.more.xy));
    let ghost = outwards(u32(face.ids.y), conserved_at(face.ids.zw));
    var left = own;
    var right = ghost;
    if BALANCES {
        left += rise(own, face.a.z);
        right = unless_solid(ghost, ghost - rise(ghost, face.a.z));
    }
    return meeting_of(floored_face_state(left), floored_face_state(right), own, ghost, volume.b.z);
}

@compute @workgroup_size(THREADS)
fn pass_through(@builtin(global_invocation_id) id: vec3<u32>) {
    if clock.state != RUNNING || i32(id.x) >= items[0].ids.y {
        return;
    }
    dt = clock.dt;
    let face = items[items[0].ids.z + i32(id.x)];
    let slot = flux_slot(i32(id.x));
    var meeting: Meeting;
    if face.more.x == WALL_FACE {
        let pressure = wall_pressure(state_at(prediction_of(face.ids.x), face.a.xy), face.a.zw, face.b.x);
        scratch[slot] = Conserved(0.0, face.a.zw * pressure, 0.0);
        return;
    } else if face.more.x == INNER_FACE {
        meeting = inner_meeting(face);
    } else if face.more.x == SIDE_FACE {
        meeting = side_meeting(face);
    } else {
        meeting = ordinary_meeting(face.ids.xy, face.ids.z);
    }
    var flux = flux_of(meeting);
    if face.more.x != SIDE_FACE {
        scratch[slot] = turned(face.ids.z, flux);
        return;
    }
    if BALANCES {
        flux += Conserved(0.0, state_at(prediction_of(face.ids.x), face.a.xy).w - meeting.before.high.pressure, 0.0, 0.0);
    }
    scratch[slot] = on_grid(u32(face.ids.y), flux);
}

fn settle_volume(number: i32) {
    let volume = items[number];
    let own = prediction_of(number);
    let middle = own.middle;
    var force = volume.a.xy * middle.w + volume.a.zw * middle.x;
    if BALANCES {
        let bends = items[volume.ids.x - 1].a;
        force += bends.xy * own.along_x.x + bends.zw * own.along_y.x;
    }
    var inflow = Conserved(0.0, force, 0.0);
    for (var k = volume.ids.y; k < volume.ids.z; k++) {
        inflow += scratch[flux_slot(items[k].ids.x)] * items[k].a.x;
    }
    inflow = select(inflow, inflow.xyyw, SYMMETRIC && volume.more.z != 0);
    for (var k = volume.ids.z; k < volume.ids.w; k++) {
        let place = items[k].ids.xy;
        if place.x >= first_stored(place.y) {
            store_cell(place.x, place.y, load_place(place), conserved_of(middle), inflow);
        }
    }
}

@compute @workgroup_size(THREADS)
fn settle(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
    @builtin(workgroup_id) group: vec3<u32>,
) {
    if clock.state != RUNNING {
        return;
    }
    dt = clock.dt;
    if i32(id.x) < items[0].ids.x {
        settle_volume(i32(id.x) + 1);
    }
    if HANCOCK && FINDS_RATE {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            tally.rates[parameters.rate_count - 1u - group.x] = largest;
        }
    }
    report_cells();
}
