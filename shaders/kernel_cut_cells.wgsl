// One stage on the cut cells, which the stage's own kernel leaves alone. It takes three dispatches:
// `find_slopes` of each volume, `find_fluxes` at each face, and `update_volumes`. So two volumes
// share a flux to the last bit.

#include cut_cells
#include workgroup_maximum
#if TRACERS
#include cut_cell_tracers
#end

// Six for each VolumeProfile, and then each face's flux.
@group(0) @binding(7) var<storage, read_write> scratch: array<FourNumbers>;

fn profile_in(volume: i32) -> VolumeProfile {
    let slot = 6 * volume;
    let curvatures = Curvatures(scratch[slot + 3], scratch[slot + 4], scratch[slot + 5]);
    var middle = joined(scratch[slot], real());
    #if MIXED
        middle.composition = primitives_or_solid(conserved_at(volume_at(volume).place)).composition;
    #end
    return VolumeProfile(Prediction(middle, joined(scratch[slot + 1], real()), joined(scratch[slot + 2], real())), curvatures);
}

fn flux_slot(face: i32) -> i32 {
    return 6 * (header().volume_count + 1) + face;
}

// With several gases, the compositions of the fluxes come last of all.
fn store_flux(face: i32, flux: Conserved) {
    scratch[flux_slot(face)] = first_four(flux);
    #if MIXED
        scratch[tracer_flux_slot(header().face_count) + face] = flux.composition;
    #end
}

fn flux_at(face: i32) -> Conserved {
    var flux = joined(scratch[flux_slot(face)], real());
    #if MIXED
        flux.composition = scratch[tracer_flux_slot(header().face_count) + face];
    #end
    return flux;
}

@compute @workgroup_size(THREADS)
fn find_slopes(@builtin(global_invocation_id) id: vec3<u32>) {
    let volume = i32(id.x) + 1;
    if clock.state != RUNNING || volume > header().volume_count {
        return;
    }
    dt = clock.dt;
    let profile = slopes_of(volume_at(volume));
    scratch[6 * volume] = first_four(profile.sloped.middle);
    scratch[6 * volume + 1] = first_four(profile.sloped.along_x);
    scratch[6 * volume + 2] = first_four(profile.sloped.along_y);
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
    // The kinds share one call of `flux_of`, so that the flux is compiled once.
    var inputs: FluxInputs;
    if kind == WALL_FACE {
        let wall = wall_face(item);
        store_flux(i32(id.x), joined(vec4(0.0, wall.normal * pressure_on(wall, profile_in(wall.volume)), 0.0), real()));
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
        scratch[tracer_flux_slot(i32(id.x))] = tracer_flux(item, carrier_of(flux));
    #end
    if kind != SIDE_FACE {
        // A regular face has its axis in the same place.
        store_flux(i32(id.x), rotated(inner_face(item).axis, flux));
        return;
    }
    let face = side_face(item);
    if BALANCES {
        flux.y += state_at(profile_in(face.volume), face.offset).w - inputs.before.high.pressure;
    }
    store_flux(i32(id.x), on_grid(face.side, flux));
}

fn update_volume(number: i32) {
    let volume = volume_at(number);
    let own = profile_in(number).sloped;
    var force = volume.geometric_source * own.middle.w + volume.hydrostatic_residual * own.middle.x;
    if BALANCES {
        let residuals = slope_residuals(volume);
        force += residuals.xy * own.along_x.x + residuals.zw * own.along_y.x;
    }
    var inflow = joined(vec4(0.0, force, 0.0), real());
    for (var k = volume.first_face; k < volume.first_cell; k++) {
        let face = volume_face_at(k);
        inflow = plus(inflow, times(flux_at(face.number), face.weight));
    }
    inflow.z = select(inflow.z, inflow.y, SYMMETRIC && volume.is_own_image);
    for (var k = volume.first_cell; k < volume.end; k++) {
        let place = place_of(items[k]);
        if place.x >= first_stored(place.y) {
            store_cell(place.x, place.y, load_place(place), conserved_of(own.middle), inflow);
        }
    }
    #if TRACERS
        update_volume_tracers(number, conserved_of(own.middle), inflow);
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
