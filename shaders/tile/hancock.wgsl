// The MUSCL-Hancock stage on one tile. `kernel_tiled.wgsl` has the diagram. A cell's y-faces need
// its slopes along x, so here the x-fluxes run a row ahead of that diagram.

// A high face is kept as its W. Deriving the rest late spares registers and memory.
fn unpacked_face(state: Primitives) -> HighFace {
    return HighFace(face_state_from_primitives(state), Conserved());
}

fn share_high_face(thread: u32, cell: CellInput, faces: CellFaces) {
    row_high_states[thread] = plus(cell.middle, cell.along_x);
}

fn shared_high_face(thread: u32) -> HighFace {
    return unpacked_face(row_high_states[thread]);
}

#if TWO_D
fn march(thread: Thread, first_row: i32, end_row: i32) {
    var cells = first_window(thread.i, first_row);
    var below = Primitives();
    var lower_flux = Conserved();
    // The state at which the sources of row j - 1 are taken.
    var source = Conserved();
    for (var j = first_row - 1; j <= end_row; j++) {
        // 1. Load a row.
        cells = shifted(cells, load_cell(index_of(thread.i, j + GHOST_WIDTH - 1)));
        let y_stencil = column_stencil(cells);
        let is_stored = thread.column >= first_stored(j - 1);
        #if TRACERS
            load_tracer_row(thread.i, j + 1, cells[GHOST_WIDTH]);
            share_tracers(FRACTIONS, thread.index, tracer_column.own);
            let last_fractions = tracer_column.profile.middle;
        #end

        // 2. Advance row j by half a step.
        row_cells[thread.index] = cells[GHOST_WIDTH - 1].current;
        let x_stencil = row_stencil(thread.index);
        let cell = cell_input(x_stencil, y_stencil, vec2(thread.i, j));

        // 3. Find its y-faces, and the flux between it and row j - 1.
        let faces = y_faces(cell);
        var upper = FaceFlux();
        if j >= first_row {
            upper = low_flux(unpacked_face(below), faces, y_stencil, inverse_at_y_face(vec2(thread.i, j)));
        }
        let y_inflow = transposed(radial_net_inflow(vec2(thread.i, j - 1), lower_flux, upper.flux, source));
        below = plus(transposed(cell.middle), cell.along_y);
        lower_flux = upper.flux;
        #if TRACERS
            find_tracer_profile(thread, j, cells[GHOST_WIDTH - 1].current);
            find_tracer_y_flux(vec2(thread.i, j), carrier_of(upper.flux), tracer_column.profile.middle, tracer_column.profile.along_y);
        #end

        // 4. Store row j - 1, whose x-fluxes the last turn left in workgroup memory.
        // `store_cell` loads U again, which spares the registers that would hold it.
        if j > first_row && thread.has_cell && is_stored {
            let inflow = plus(x_inflow(thread, j - 1, row_low_fluxes[thread.index]), y_inflow);
            store_cell(thread.i, j - 1, Loaded(), source, inflow);
            #if TRACERS
                store_tracer_row(thread, j - 1, source, last_fractions, inflow);
            #end
        }
        source = source_state(cell);

        // 5. Find the x-fluxes of row j. Their speeds do not count, since dt comes from the cells.
        if j >= first_row && j < end_row {
            share_x_flux(thread.index, vec2(thread.i, j), cell, x_stencil, false);
        } else {
            // As in `share_x_flux`: all must have read `row_cells` before the next turn writes it.
            workgroupBarrier();
        }
    }
}
#end
