// A Runge-Kutta stage on one tile. `kernel_tiled.wgsl` has the diagram.

var<workgroup> row_high_pressures: array<real, THREADS>;

// As little of a high face as gives it back. Deriving the rest late spares registers and memory.
struct PackedFace {
    conserved: Conserved,
    pressure: real,
    correction: Conserved,
}

fn unpacked_face(face: PackedFace) -> HighFace {
    return HighFace(face_state_with_pressure(face.conserved, face.pressure), face.correction);
}

fn share_high_face(thread: u32, cell: CellInput, faces: CellFaces) {
    row_high_states[thread] = faces.high.conserved;
    row_high_pressures[thread] = faces.high.pressure;
    if CORRECTS_FLUX {
        row_high_states[THREADS + thread] = faces.correction;
    }
}

fn shared_high_face(thread: u32) -> HighFace {
    var face = PackedFace(row_high_states[thread], row_high_pressures[thread], Conserved());
    if CORRECTS_FLUX {
        face.correction = row_high_states[THREADS + thread];
    }
    return unpacked_face(face);
}

#if TWO_D
// The second stage holds U as well as V. Keeping one row of U here holds that stage to 64 registers.
var<workgroup> row_starts: array<Conserved, THREADS>;

// Finds the x-fluxes of row j, which is in `row_cells`, and stores it.
fn complete_row(thread: Thread, j: i32, y_inflow: Conserved, is_stored: bool) {
    let x_stencil = row_stencil(thread.index);
    #if TRACERS
        find_tracer_profile(thread, j, Conserved());
    #end
    let left_flux = share_x_flux(thread.index, vec2(thread.i, j), CellInput(x_stencil, Stencil(), vec2(thread.i, j)), x_stencil, thread.has_face && is_stored);
    workgroupBarrier();
    if thread.has_cell && is_stored {
        var loaded = Loaded(row_cells[thread.index], Conserved());
        if STAGE == 2 {
            loaded.start = row_starts[thread.index];
        }
        let inflow = plus(x_inflow(thread, j, left_flux), y_inflow);
        store_cell(thread.i, j, loaded, loaded.current, inflow);
        #if TRACERS
            store_tracer_row(thread, j, loaded.current, tracer_column.profile.middle, inflow);
        #end
    }
}

fn march(thread: Thread, first_row: i32, end_row: i32) {
    var cells = first_window(thread.i, first_row);
    var below = PackedFace();
    var lower_flux = Conserved();
    for (var j = first_row - 1; j <= end_row; j++) {
        // 1. Load a row.
        cells = shifted(cells, load_cell(index_of(thread.i, j + GHOST_WIDTH - 1)));
        let y_stencil = column_stencil(cells);
        let is_stored = thread.column >= first_stored(j - 1);

        // 2. Put row j - 1 in workgroup memory. Two barriers have passed since a neighbour last read it.
        row_cells[thread.index] = cells[GHOST_WIDTH - 2].current;
        if STAGE == 2 {
            row_starts[thread.index] = cells[GHOST_WIDTH - 2].start;
        }

        // 3. Find the y-faces of row j, and the flux between it and row j - 1.
        let faces = reconstruct(y_stencil, potential_drop_y(vec2(thread.i, j)));
        var upper = FaceFlux();
        if j >= first_row {
            upper = low_flux(unpacked_face(below), faces, y_stencil, inverse_at_y_face(vec2(thread.i, j)));
            note_speed(upper, inverse_at_y_face(vec2(thread.i, j)), thread.has_cell && is_stored && is_owned_face(j));
        }
        let y_inflow = transposed(radial_net_inflow(vec2(thread.i, j - 1), lower_flux, upper.flux, cells[GHOST_WIDTH - 2].current));
        below = PackedFace(faces.high.conserved, faces.high.pressure, faces.correction);
        lower_flux = upper.flux;
        #if TRACERS
            load_tracer_row(thread.i, j + 1, cells[GHOST_WIDTH]);
            share_tracers(FRACTIONS, thread.index, tracer_column.below);
            let half_slope = tracer_half_slope(tracer_column.below, tracer_column.own, tracer_column.above);
            find_tracer_y_flux(vec2(thread.i, j), carrier_of(upper.flux), fractions_or(tracer_column.own, Tracers()), half_slope);
        #end

        // 4. Complete row j - 1.
        if j > first_row {
            complete_row(thread, j - 1, y_inflow, is_stored);
        }
    }
}
#end
