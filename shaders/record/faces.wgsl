// What the log takes from a wall face, a face of a side or a probe, in a problem that is swept. Each axis has a dispatch,
// and that of x reads the probes.

#include stage
#include mesh

// From the flux at a regular face, just as the sweep's own kernel finds it.
fn measured_at_face(item: Item) -> vec4<real> {
    let after = regular_face(item).after;
    var before: HighFace;
    var faces: CellFaces;
    var stencil: Stencil;
    for (var i = after.x - 1; i <= after.x; i++) {
        before = high_face_of(faces);
        #unroll k < STENCIL
            stencil[k] = load_cell(index_of(i + k + 1 - GHOST_WIDTH, after.y)).current;
        #end
        faces = x_faces(cell_input(stencil, stencil, vec2(i, after.y)));
    }
    let flux = low_flux(before, faces, stencil, inverse_at_x_face(after)).flux;
    if is_flow_meter(item) {
        return flow_at(item, flux.x, stencil[GHOST_WIDTH - 2], stencil[GHOST_WIDTH - 1]);
    }
    return load_per_pressure(item) * flux.y;
}

// A force in the place of its axis and its moments in the others, or a mass flow, or four numbers of a probe's cell, or its rho w, or a group of its tracers.
fn measured(item: Item) -> vec4<real> {
    if kind_of(item) == REGULAR_FACE {
        return measured_at_face(item);
    }
    let index = index_of(place_of(item).x, place_of(item).y);
    #if TRACERS
        if kind_of(item) == PROBED_TRACERS {
            return input_tracers(first_probed_tracer(item), index);
        }
    #end
    let cell = input_cell(index);
    return select(first_four(cell), vec4(fifth(cell)), kind_of(item) == PROBED_Z_MOMENTUM);
}
