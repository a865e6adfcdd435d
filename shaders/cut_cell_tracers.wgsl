// The tracers' part of a stage on the cut cells. Each of its three steps follows the gas's, in the same thread.

// Y across a control volume.
struct FittedTracers {
    // With its mean as the middle.
    profile: TracerProfile,
    // How far any face may depart from the mean, which keeps Y within its neighbours' range.
    bound: Tracers,
    // What the flow takes, and the sources add, in Hancock's half step.
    advected: Tracers,
    added: Tracers,
}

// After the gas's slots come six for each volume, and then each face's flux.
fn fit_slot(volume: i32) -> i32 {
    return flux_slot(header().face_count) + 6 * volume;
}

fn tracer_flux_slot(face: i32) -> i32 {
    return fit_slot(header().volume_count + 1) + face;
}

fn fit_of(volume: i32) -> FittedTracers {
    let slot = fit_slot(volume);
    let profile = TracerProfile(scratch[slot], scratch[slot + 1], scratch[slot + 2]);
    return FittedTracers(profile, scratch[slot + 3], scratch[slot + 4], scratch[slot + 5]);
}

fn tracers_at(place: vec2<i32>) -> LoadedTracers {
    return load_tracers(stored_index(place), load_place(place).current.x);
}

fn fit_tracers(number: i32) {
    let volume = volume_at(number);
    var profile = TracerProfile(tracers_at(volume.place).fractions, Tracers(), Tracers());
    var least = Tracers();
    var most = Tracers();
    // A retry is first order here.
    for (var k = volume.first_neighbour; k < select(volume.first_far_neighbour, volume.first_neighbour, RETRY); k++) {
        let neighbour = neighbour_at(k);
        // The composition is the same all across a volume.
        let change = by_kind(parameters.first_tracer, tracers_at(neighbour.place).fractions - profile.middle, Tracers());
        profile.along_x += change * neighbour.weight.x;
        profile.along_y += change * neighbour.weight.y;
        least = min(least, change);
        most = max(most, change);
    }
    let bound = tracer_limiter().half_theta * min(most, -least);
    let kept = capped_ratio(bound, max(abs(profile.along_x) * volume.extent.x, abs(profile.along_y) * volume.extent.y));
    profile = TracerProfile(profile.middle, profile.along_x * kept, profile.along_y * kept);
    let gas = load_place(volume.place).current;
    let slot = fit_slot(number);
    scratch[slot] = profile.middle;
    scratch[slot + 1] = profile.along_x;
    scratch[slot + 2] = profile.along_y;
    scratch[slot + 3] = bound;
    scratch[slot + 4] = select(Tracers(), advected_fractions(profile, gas, dt, volume.place), HANCOCK);
    scratch[slot + 5] = select(Tracers(), added_fractions(profile.middle, gas, volume.place), HANCOCK);
}

// Y at an offset from a volume's centroid.
fn fractions_at(volume: i32, offset: vec2<real>) -> Tracers {
    let fit = fit_of(volume);
    let change = (fit.profile.along_x * offset.x + fit.profile.along_y * offset.y) - fit.advected;
    return fit.profile.middle + max(min(change, fit.bound), -fit.bound) + fit.added;
}

// Y at the high face (`side` 1) or the low one (-1) of a whole cell, just as the stage's own kernel finds it.
fn regular_fractions(place: vec2<i32>, axis: i32, side: real) -> Tracers {
    let stencil = TracerStencil(
        tracers_at(place).fractions,
        tracers_at(place - vec2(1, 0)).fractions,
        tracers_at(place + vec2(1, 0)).fractions,
        tracers_at(place - vec2(0, 1)).fractions,
        tracers_at(place + vec2(0, 1)).fractions,
    );
    let profile = tracer_profile(stencil, load_place(place).current, place);
    return profile.middle + select(profile.along_x, profile.along_y, axis == 1) * side;
}

fn tracer_flux(item: Item, carrier: Carrier) -> Tracers {
    if kind_of(item) == INNER_FACE {
        let face = inner_face(item);
        return upwind_flux(carrier, fractions_at(face.before, face.before_offset), fractions_at(face.after, face.after_offset));
    }
    // Its flux points out of the volume.
    if kind_of(item) == SIDE_FACE {
        let face = side_face(item);
        let own = fit_of(face.volume).profile.middle;
        return upwind_flux(carrier, own, fractions_or(tracers_at(face.ghost).fractions, own));
    }
    // With one gas, only the cell upwind is needed.
    let face = regular_face(item);
    let upwind = i32(carrier.x > 0.0);
    var left = Tracers();
    var right = Tracers();
    for (var back = select(upwind, 0, MIXED); back <= select(upwind, 1, MIXED); back++) {
        let side = regular_fractions(face.after - vec2(1 - face.axis, face.axis) * back, face.axis, real(2 * back - 1));
        left = select(left, side, back == 1);
        right = select(right, side, back == 0);
    }
    return upwind_flux(carrier, left, right);
}

// `source` is the gas at which its sources are taken, and `gas_inflow` what flows into that.
fn update_volume_tracers(number: i32, source: Conserved, gas_inflow: Conserved) {
    let volume = volume_at(number);
    var inflow = Tracers();
    for (var k = volume.first_face; k < volume.first_cell; k++) {
        let face = volume_face_at(k);
        inflow += scratch[tracer_flux_slot(face.number)] * face.weight;
    }
    for (var k = volume.first_cell; k < volume.end; k++) {
        let place = place_of(items[k]);
        if place.x >= first_stored(place.y) {
            store_tracers(place.x, place.y, tracers_at(place), source, fractions_at(number, vec2<real>(0.0)), inflow, gas_inflow);
        }
    }
}
