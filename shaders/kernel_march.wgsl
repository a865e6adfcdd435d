// One sweep, in which each thread marches along a stretch of one line. It carries all that it needs
// again in registers, so the march has no barrier. Along y and z the threads of a workgroup lie side
// by side in x, and so load and store together.
//
//   i + 1   loaded
//   i       its faces are found       <- one turn
//         ---- flux ----
//   i - 1   stored
//         ---- flux, carried on ----

#include stage

fn march(line: i32, first: i32, end: i32) {
    var cells: Window;
    for (var i = first - GHOST_WIDTH; i < first + GHOST_WIDTH - 2; i++) {
        cells = shifted(cells, load_cell(index_of(i, line)));
    }
    var before = HighFace();
    var lower_flux = Conserved();
    // The state at which the sources of cell i - 1 are taken.
    var source = Conserved();
    #if TRACERS
        // Y in cells i - 1, i and i + 1, and of cell i - 1 its profile and the flux at its low face.
        var fractions = TracerStencil();
        fractions.own = load_tracers(index_of(first - 2, line), cells[GHOST_WIDTH - 1].current.x).fractions;
        fractions.right = load_tracers(index_of(first - 1, line), cells[GHOST_WIDTH].current.x).fractions;
        var last_profile = TracerProfile();
        var lower_tracer_flux = Tracers();
    #end
    for (var i = first - 1; i <= end; i++) {
        cells = shifted(cells, load_cell(index_of(i + GHOST_WIDTH - 1, line)));
        var stencil: Stencil;
        #unroll k < STENCIL
            stencil[k] = cells[k].current;
        #end
        let cell = cell_input(stencil, stencil, vec2(i, line));
        let faces = x_faces(cell);
        var low = FaceFlux();
        if i >= first {
            low = low_flux(before, faces, stencil, inverse_at_x_face(vec2(i, line)));
            note_speed(low, inverse_at_x_face(vec2(i, line)), AXIS != SLAB_AXIS || is_owned_face(i));
        }
        var gas_inflow = Conserved();
        if i > first {
            var stored = cells[GHOST_WIDTH - 2];
            // To carry the start states along so wide a stencil would spill registers in f64.
            if GHOST_WIDTH > 2 {
                stored = load_cell(index_of(i - 1, line));
            }
            gas_inflow = radial_net_inflow(vec2(i - 1, line), lower_flux, low.flux, source);
            store_cell(i - 1, line, stored, source, gas_inflow);
        }
        #if TRACERS
            fractions.left = fractions.own;
            fractions.own = fractions.right;
            fractions.right = load_tracers(index_of(i + 1, line), stencil[GHOST_WIDTH].x).fractions;
            let profile = tracer_profile(fractions, stencil[GHOST_WIDTH - 1], vec2(i, line));
            let tracer_flux = upwind_flux(carrier_of(low.flux), last_profile.middle + last_profile.along_x, profile.middle - profile.along_x);
            if i > first {
                let inflow = radial_scalar_inflow(vec2(i - 1, line), lower_tracer_flux, tracer_flux);
                store_tracers(i - 1, line, load_tracers(index_of(i - 1, line), source.x), source, last_profile.middle, inflow, gas_inflow);
            }
            last_profile = profile;
            lower_tracer_flux = tracer_flux;
        #end
        before = high_face_of(faces);
        lower_flux = low.flux;
        source = source_state(cell);
    }
}

@compute @workgroup_size(THREADS)
fn stage(@builtin(local_invocation_index) index: u32, @builtin(workgroup_id) group: vec3<u32>) {
    if clock.state != RUNNING {
        return;
    }
    dt = clock.dt;
    let workgroup_number = group.x + parameters.first_workgroup.x;
    let stretch = workgroup_number * THREADS + index;
    let first = i32(stretch / u32(parameters.ny)) * parameters.tile_rows;
    if first < parameters.nx {
        march(i32(stretch % u32(parameters.ny)), first, min(first + parameters.tile_rows, parameters.nx));
    }
    report_workgroup(index, workgroup_number);
}
