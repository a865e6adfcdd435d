// One stage, shaped for hardware. A workgroup is a row of threads, one per column, that marches
// up a tile. Each flux is computed once: y-fluxes are carried in registers from row to row,
// and x-fluxes pass between neighbours through workgroup memory.
//
//   thread    0   1 | 2   3  ...  THREADS-3 | THREADS-2  THREADS-1
//             halo  |   columns it stores   |   halo (REACH threads wide)
//
// Faces between tiles go through the same lines as all others, so that both tiles round them
// alike and no mass leaks.

#include stage
#include reduction

var<workgroup> row_cells: array<Conserved, THREADS>;
// Then the cells' corrections, if there are any. An array of their own would take room even unused.
var<workgroup> row_high_states: array<Conserved, select(THREADS, 2u * THREADS, CORRECTS_FLUX)>;
var<workgroup> row_high_pressures: array<real, THREADS>;
var<workgroup> row_low_fluxes: array<Conserved, THREADS>;
// The second stage holds U as well as V. Parking one row of it here keeps that within 64 registers.
var<workgroup> parked_starts: array<Conserved, THREADS>;

// As little of a high face as gives it back. Deriving the rest late spares registers and memory.
struct Slim {
    // U; for Hancock, W.
    state: Conserved,
    pressure: real,
    correction: Conserved,
}

fn slimmed(cell: Prepared, faces: CellFaces, is_along_x: bool) -> Slim {
    #if HANCOCK
        let state = select(transposed(cell.middle) + cell.along_y, cell.middle + cell.along_x, is_along_x);
        return Slim(state, state.w, Conserved());
    #else
        return Slim(faces.high.conserved, faces.high.pressure, faces.correction);
    #end
}

fn restored(slim: Slim) -> Handover {
    if HANCOCK {
        return Handover(face_state_of(slim.state), slim.correction);
    }
    return Handover(face_state_at(slim.state, slim.pressure), slim.correction);
}

// Every thread must call this and `share_x_flux`; the halo threads' results mean nothing.
fn row_stencil(thread: u32) -> Stencil {
    workgroupBarrier();
    var stencil: Stencil;
    #unroll k < STENCIL
        stencil[k] = row_cells[u32(i32(thread) + k + 1 - REACH) % THREADS];
    #end
    return stencil;
}

// Finds the flux at the left face of each cell of a row. A barrier must come before `x_inflow`.
fn share_x_flux(thread: u32, cell: Prepared, stencil: Stencil, counts: bool) -> Conserved {
    let faces = x_faces(cell);
    let own = slimmed(cell, faces, true);
    row_high_states[thread] = own.state;
    if !HANCOCK {
        row_high_pressures[thread] = own.pressure;
    }
    if CORRECTS_FLUX {
        row_high_states[THREADS + thread] = own.correction;
    }
    workgroupBarrier();
    let left = (thread - 1u) % THREADS;
    var before = Slim(row_high_states[left], real(), Conserved());
    if !HANCOCK {
        before.pressure = row_high_pressures[left];
    }
    if CORRECTS_FLUX {
        before.correction = row_high_states[THREADS + left];
    }
    let low = low_flux(restored(before), faces, stencil, parameters.inverse_dx);
    note_speed(low, parameters.inverse_dx, counts);
    row_low_fluxes[thread] = low.flux;
    return low.flux;
}

fn x_inflow(thread: u32, left_flux: Conserved) -> Conserved {
    return net_inflow(left_flux, row_low_fluxes[(thread + 1u) % THREADS], parameters.inverse_dx);
}

// Completes the row in `row_cells`, if its x-faces need no other row. In 1-D its cell is still `held`.
fn complete_row(thread: u32, place: vec2<i32>, held: Loaded, y_inflow: Conserved, has_face: bool, has_cell: bool) {
    let row = row_stencil(thread);
    let cell = prepared(row, row, place);
    let left_flux = share_x_flux(thread, cell, row, has_face);
    workgroupBarrier();
    if has_cell {
        var loaded = held;
        if TWO_D {
            loaded.current = row_cells[thread];
        }
        if TWO_D && STAGE == 2 {
            loaded.start = parked_starts[thread];
        }
        let heavy = select(loaded.current, weighed(cell), HANCOCK);
        var inflow = x_inflow(thread, left_flux) + y_inflow;
        if !TWO_D {
            inflow = last_inflow(place.x, left_flux, row_low_fluxes[(thread + 1u) % THREADS], heavy);
        }
        store_cell(place.x, place.y, loaded, heavy, inflow);
    }
}

@compute @workgroup_size(THREADS)
fn stage(
    @builtin(local_invocation_index) thread: u32,
    @builtin(workgroup_id) group: vec3<u32>,
) {
    if clock.state != RUNNING {
        return;
    }
    dt = clock.dt;
    let tile = group.xy + parameters.first_workgroup;
    let first_column = i32(tile.x) * TILE_COLUMNS;
    let end_column = min(first_column + TILE_COLUMNS, parameters.nx);
    let own_column = first_column + i32(thread) - REACH;
    let has_face = own_column >= first_column && own_column <= end_column;
    let has_cell = has_face && own_column < end_column;
    // Threads past the end of the row still reach every barrier, with a copy of its last ghost.
    let i = min(own_column, parameters.nx + REACH - 1);

    if TWO_D {
        let first_row = i32(tile.y) * parameters.tile_rows;
        let end_row = min(first_row + parameters.tile_rows, stored_rows(end_column));
        if first_row >= end_row {
            return;
        }
        var cells: Window;
        for (var j = first_row - REACH; j < first_row + REACH - 2; j++) {
            cells = shifted(cells, load_cell(index_of(i, j)));
        }
        var below = Slim();
        var lower_flux = Conserved();
        var heavy = Conserved();
        // Each turn finds the faces of row j and the flux under it, and completes row j - 1.
        for (var j = first_row - 1; j <= end_row; j++) {
            cells = shifted(cells, load_cell(index_of(i, j + REACH - 1)));
            let column = column_stencil(cells);
            let is_stored = own_column >= first_stored(j - 1);
            #if HANCOCK
                // Its y-faces need the slopes along x, so the x-fluxes run a row ahead.
                row_cells[thread] = cells[REACH - 1].current;
                let row = row_stencil(thread);
            #else
                // Row j - 1 waits in workgroup memory. Its last readers were before two barriers.
                row_cells[thread] = cells[REACH - 2].current;
                if STAGE == 2 {
                    parked_starts[thread] = cells[REACH - 2].start;
                }
                let row = column;
            #end
            let cell = prepared(row, column, vec2(i, j));
            let faces = y_faces(cell);
            var upper = FaceFlux();
            if j >= first_row {
                upper = low_flux(restored(below), faces, column, parameters.inverse_dy);
                note_speed(upper, parameters.inverse_dy, has_cell && is_stored);
            }
            let y_inflow = transposed(last_inflow(j - 1, lower_flux, upper.flux, select(cells[REACH - 2].current, heavy, HANCOCK)));
            below = slimmed(cell, faces, false);
            lower_flux = upper.flux;
            #if HANCOCK
                if j > first_row && has_cell && is_stored {
                    store_cell(i, j - 1, Loaded(), heavy, x_inflow(thread, row_low_fluxes[thread]) + y_inflow);
                }
                heavy = weighed(cell);
                if j >= first_row && j < end_row {
                    share_x_flux(thread, cell, row, false);
                } else {
                    workgroupBarrier();
                }
            #else
                if j > first_row {
                    complete_row(thread, vec2(i, j - 1), Loaded(), y_inflow, has_face && is_stored, has_cell && is_stored);
                }
            #end
        }
    } else {
        let cell = load_cell(index_of(i, 0));
        row_cells[thread] = cell.current;
        complete_row(thread, vec2(i, 0), cell, Conserved(), has_face, has_cell);
    }

    if FINDS_RATE {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            let across = u32((parameters.nx + TILE_COLUMNS - 1) / TILE_COLUMNS);
            tally.rates[tile.y * across + tile.x] = largest;
        }
    }
    if STAGE != 1 {
        report_cells();
    }
}
