// What the kernels of the cut cells and of the forces share.

#include stage
#include cut_cell
#include mesh
#include side

// A stored state as the faces across `axis` see it, and back.
fn rotated(axis: i32, state: Conserved) -> Conserved {
    return either(state, transposed(state), axis == 1);
}

// Of a place, or of its mirror image if only that is stored.
fn stored_index(place: vec2<i32>) -> u32 {
    let stored = select(place, place.yx, SYMMETRIC && place.x < place.y);
    return index_of(stored.x, stored.y);
}

// Any cell or ghost, in either half of a symmetric problem.
fn load_place(place: vec2<i32>) -> Loaded {
    let axis = i32(SYMMETRIC && place.x < place.y);
    let cell = load_cell(stored_index(place));
    return Loaded(rotated(axis, cell.current), rotated(axis, cell.start));
}

fn conserved_at(place: vec2<i32>) -> Conserved {
    let cell = load_place(place);
    return either(cell.current, cell.start, HANCOCK);
}

fn slopes_of(volume: ControlVolume) -> VolumeProfile {
    let own = primitives_or_solid(conserved_at(volume.place));
    let potential_drops = potential_drops_at(volume.place);
    let here = increments(own, potential_drops);
    var fit = LeastSquares();
    var quadratic = QuadraticFit();
    // A retry is first order here.
    for (var k = volume.first_neighbour; k < select(volume.first_face, volume.first_neighbour, RETRY); k++) {
        let neighbour = neighbour_at(k);
        let state = primitives_or_solid(conserved_at(neighbour.place));
        let change = departure(own, here, state, increments(state, potential_drops_at(neighbour.place)), neighbour.offset);
        let weights = quadratic_weights(volume, k);
        quadratic = with_change(quadratic, change, weights.slopes, weights.curvatures);
        fit = with_neighbour(fit, select(FourNumbers(), change, k < volume.first_far_neighbour), neighbour.weight);
    }
    let unfaded = smooth_fraction(fit, own, volume.fade_threshold);
    var fractions = FourNumbers(unfaded);
    for (var k = volume.first_neighbour; k < select(volume.first_far_neighbour, volume.first_neighbour, RETRY); k++) {
        fractions = min(fractions, fractions_towards(fit, neighbour_at(k).offset));
    }
    let weight = quadratic_weight(quadratic, own, volume.extent, inverse_spacing_at(volume.place).xy, potential_drops);
    let taken = blended(quadratic, own, Slopes(fit.slopes.x * fractions, fit.slopes.y * fractions), min(weight, unfaded));
    let slopes = bounded_slopes(fit, taken.slopes, own, here, volume.extent);
    // The composition is the same all across a volume.
    let along_x = joined(slopes.x, real());
    let along_y = transposed(joined(slopes.y, real()));
    if HANCOCK {
        return VolumeProfile(predicted(own, along_x, along_y, dt, volume.place), taken.curvatures);
    }
    return VolumeProfile(Prediction(own, along_x, along_y), taken.curvatures);
}

// The arguments of `low_flux`.
struct FluxInputs {
    before: HighFace,
    faces: CellFaces,
    stencil: Stencil,
    inverse_spacing: real,
}

fn stencil_at(place: vec2<i32>, axis: i32) -> Stencil {
    var stencil: Stencil;
    #unroll k < STENCIL
        stencil[k] = rotated(axis, load_place(place + vec2(1 - axis, axis) * (k + 1 - GHOST_WIDTH)).current);
    #end
    return stencil;
}

// At the low face of a cell, just as the stage's own kernel finds it.
fn regular_inputs(face: RegularFace) -> FluxInputs {
    let axis = face.axis;
    var inputs: FluxInputs;
    inputs.inverse_spacing = select(inverse_at_x_face(face.after), inverse_at_y_face(face.after), axis == 1);
    for (var back = 1; back >= 0; back--) {
        let place = face.after - vec2(1 - axis, axis) * back;
        inputs.before = high_face_of(inputs.faces);
        inputs.stencil = stencil_at(place, axis);
        #if HANCOCK
            let cell = cell_input(stencil_at(place, 0), stencil_at(place, i32(TWO_D)), place);
            inputs.faces = linear_faces(rotated(axis, cell.middle), either(cell.along_x, cell.along_y, axis == 1));
        #else
            inputs.faces = reconstruct(inputs.stencil, potential_drop_along(axis == 1, place));
        #end
    }
    return inputs;
}

// Of two states at a face, and the means behind them, as U.
fn inputs_of(left: FaceState, right: FaceState, before: Conserved, after: Conserved, area_per_volume: real) -> FluxInputs {
    var stencil: Stencil;
    stencil[GHOST_WIDTH - 2] = either(before, primitives_or_solid(before), HANCOCK);
    stencil[GHOST_WIDTH - 1] = either(after, primitives_or_solid(after), HANCOCK);
    // The quarter cancels the four faces that `low_flux` multiplies by.
    return FluxInputs(HighFace(left, Conserved()), CellFaces(right, right, Conserved()), stencil, area_per_volume * 0.25);
}

// The ghost follows from the volume's mean, so the flux must too, or a wall would leak.
fn side_inputs(face: SideFace) -> FluxInputs {
    let volume = volume_at(face.volume);
    let own = outwards(face.side, conserved_at(volume.place));
    let ghost = outwards(face.side, conserved_at(face.ghost));
    var left = own;
    var right = ghost;
    if BALANCES {
        left = plus(own, hydrostatic_increment(own, face.potential_drop));
        right = unless_solid(ghost, minus(ghost, hydrostatic_increment(ghost, face.potential_drop)));
    }
    return inputs_of(floored_face_state(left), floored_face_state(right), own, ghost, volume.area_per_volume);
}

fn flux_of(inputs: FluxInputs) -> Conserved {
    return low_flux(inputs.before, inputs.faces, inputs.stencil, inputs.inverse_spacing).flux;
}

fn pressure_on(face: WallFace, volume: VolumeProfile) -> real {
    return wall_pressure(state_at(volume, face.offset), face.normal, face.stiffness);
}
