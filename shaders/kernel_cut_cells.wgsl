// One stage on the cut cells, which the stage's own kernel leaves alone. It takes three dispatches:
// `find_slopes` of each volume, `find_fluxes` at each face, and `update_volumes`. So two volumes
// share a flux to the last bit.

#include cut_cells
#include workgroup_maximum
#if TRACERS
#include cut_cell_tracers
#end

// Six for each VolumeProfile, and then each face's flux.
@group(0) @binding(7) var<storage, read_write> scratch: array<Conserved>;

fn profile_in(volume: i32) -> VolumeProfile {
    let slot = 6 * volume;
    let curvatures = Curvatures(scratch[slot + 3], scratch[slot + 4], scratch[slot + 5]);
    return VolumeProfile(Prediction(scratch[slot], scratch[slot + 1], scratch[slot + 2]), curvatures);
}

fn flux_slot(face: i32) -> i32 {
    return 6 * (header().volume_count + 1) + face;
}

@compute @workgroup_size(THREADS)
fn find_slopes(@builtin(global_invocation_id) id: vec3<u32>) {
    let volume = i32(id.x) + 1;
    if clock.state != RUNNING || volume > header().volume_count {
        return;
    }
    dt = clock.dt;
    let profile = slopes_of(volume_at(volume));
    scratch[6 * volume] = profile.sloped.middle;
    scratch[6 * volume + 1] = profile.sloped.along_x;
    scratch[6 * volume + 2] = profile.sloped.along_y;
    scratch[6 * volume + 3] = profile.curvatures.xx;
    scratch[6 * volume + 4] = profile.curvatures.xy;
    scratch[6 * volume + 5] = profile.curvatures.yy;
    #if TRACERS
        fit_tracers(volume);
    #end
}

fn inner_inputs(face: InnerFace) -> FluxInputs {
    let before = volume_at(face.before);
    let after = volume_at(face.after);
    return inputs_of(
        face_state_from_primitives(rotated(face.axis, balanced_state_at(profile_in(face.before), potential_drops_at(before.place), face.before_offset))),
        face_state_from_primitives(rotated(face.axis, balanced_state_at(profile_in(face.after), potential_drops_at(after.place), face.after_offset))),
        rotated(face.axis, conserved_at(before.place)),
        rotated(face.axis, conserved_at(after.place)),
        max(before.area_per_volume, after.area_per_volume),
    );
}

@compute @workgroup_size(THREADS)
fn find_fluxes(@builtin(global_invocation_id) id: vec3<u32>) {
    if clock.state != RUNNING || i32(id.x) >= header().face_count {
        return;
    }
    dt = clock.dt;
    let item = items[header().first_face + i32(id.x)];
    let kind = kind_of(item);
    let slot = flux_slot(i32(id.x));
    // The kinds share one call of `flux_of`, so that the flux is compiled once.
    var inputs: FluxInputs;
    if kind == WALL_FACE {
        let wall = wall_face(item);
        scratch[slot] = Conserved(0.0, wall.normal * pressure_on(wall, profile_in(wall.volume)), 0.0);
        #if TRACERS
            scratch[tracer_flux_slot(i32(id.x))] = Tracers();
        #end
        return;
    } else if kind == INNER_FACE {
        inputs = inner_inputs(inner_face(item));
    } else if kind == SIDE_FACE {
        inputs = side_inputs(side_face(item));
    } else {
        inputs = regular_inputs(regular_face(item));
    }
    var flux = flux_of(inputs);
    #if TRACERS
        scratch[tracer_flux_slot(i32(id.x))] = tracer_flux(item, flux.x);
    #end
    if kind != SIDE_FACE {
        // A regular face has its axis in the same place.
        scratch[slot] = rotated(inner_face(item).axis, flux);
        return;
    }
    let face = side_face(item);
    if BALANCES {
        flux += Conserved(0.0, state_at(profile_in(face.volume), face.offset).w - inputs.before.high.pressure, 0.0, 0.0);
    }
    scratch[slot] = on_grid(face.side, flux);
}

fn update_volume(number: i32) {
    let volume = volume_at(number);
    let own = profile_in(number).sloped;
    var force = volume.geometric_source * own.middle.w + volume.hydrostatic_residual * own.middle.x;
    if BALANCES {
        let residuals = slope_residuals(volume);
        force += residuals.xy * own.along_x.x + residuals.zw * own.along_y.x;
    }
    var inflow = Conserved(0.0, force, 0.0);
    for (var k = volume.first_face; k < volume.first_cell; k++) {
        let face = volume_face_at(k);
        inflow += scratch[flux_slot(face.number)] * face.weight;
    }
    inflow = select(inflow, inflow.xyyw, SYMMETRIC && volume.is_own_image);
    for (var k = volume.first_cell; k < volume.end; k++) {
        let place = place_of(items[k]);
        if place.x >= first_stored(place.y) {
            store_cell(place.x, place.y, load_place(place), conserved_of(own.middle), inflow);
        }
    }
    #if TRACERS
        update_volume_tracers(number, conserved_of(own.middle));
    #end
}

@compute @workgroup_size(THREADS)
fn update_volumes(
    @builtin(global_invocation_id) id: vec3<u32>,
    @builtin(local_invocation_index) thread: u32,
    @builtin(workgroup_id) group: vec3<u32>,
) {
    if clock.state != RUNNING {
        return;
    }
    dt = clock.dt;
    if i32(id.x) < header().volume_count {
        update_volume(i32(id.x) + 1);
    }
    if HANCOCK && FINDS_RATE {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            reduction.rates[parameters.rate_count - 1u - group.x] = largest;
        }
    }
    report_cells();
}
