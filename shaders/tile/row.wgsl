// A row of threads that find the fluxes along x, and share them through workgroup memory.

#include stage
// Each defines `share_high_face` and `shared_high_face`, and in 2-D `march`.
#if HANCOCK
#include tile/hancock
#else
#include tile/runge_kutta
#end
#if TRACERS
#include tile/tracers
#end

// One row, with an entry for each thread.
var<workgroup> row_cells: array<Conserved, THREADS>;
// Each thread's high face: U, or W with HANCOCK. With CORRECTS_FLUX, the entries from THREADS on hold
// the cells' corrections. An array of their own would take room even unused.
var<workgroup> row_high_states: array<Conserved, select(THREADS, 2u * THREADS, CORRECTS_FLUX)>;
var<workgroup> row_low_fluxes: array<Conserved, THREADS>;

// A thread's place in its tile.
struct Thread {
    // In the workgroup.
    index: u32,
    column: i32,
    // The column that it loads. That is its own, except past the end of the row, where threads take
    // the last ghost so that they still reach every barrier.
    i: i32,
    // Whether the left face of its column belongs to the tile, and whether the column does.
    has_face: bool,
    has_cell: bool,
}

// A thread's cell and its neighbours in `row_cells`. Every thread must call this and
// `share_x_flux`, for their barriers; the halo threads' results mean nothing.
fn row_stencil(thread: u32) -> Stencil {
    workgroupBarrier();
    var stencil: Stencil;
    #unroll k < STENCIL
        stencil[k] = row_cells[u32(i32(thread) + k + 1 - GHOST_WIDTH) % THREADS];
    #end
    return stencil;
}

// Finds the flux at the left face of each cell of a row. A barrier must come before `right_flux`.
fn share_x_flux(thread: u32, place: vec2<i32>, cell: CellInput, stencil: Stencil, counts: bool) -> Conserved {
    let faces = x_faces(cell);
    share_high_face(thread, cell, faces);
    #if TRACERS
        share_high_fractions(thread);
    #end
    workgroupBarrier();
    let low = low_flux(shared_high_face((thread - 1u) % THREADS), faces, stencil, inverse_at_x_face(place));
    note_speed(low, inverse_at_x_face(place), counts);
    row_low_fluxes[thread] = low.flux;
    #if TRACERS
        share_tracer_x_flux(thread, carrier_of(low.flux));
    #end
    return low.flux;
}

fn right_flux(thread: u32) -> Conserved {
    return row_low_fluxes[(thread + 1u) % THREADS];
}

fn x_inflow(thread: Thread, j: i32, left_flux: Conserved) -> Conserved {
    return net_inflow(left_flux, right_flux(thread.index), inverse_spacing_at(vec2(thread.i, j)).x);
}

// A cell of row j, in 1-D or in a sweep along x.
fn update_line(thread: Thread, j: i32) {
    let loaded = load_cell(index_of(thread.i, j));
    row_cells[thread.index] = loaded.current;
    #if TRACERS
        share_tracers(FRACTIONS, thread.index, load_tracers(index_of(thread.i, j), loaded.current.x).fractions);
    #end
    let x_stencil = row_stencil(thread.index);
    let cell = cell_input(x_stencil, x_stencil, vec2(thread.i, j));
    #if TRACERS
        find_tracer_profile(thread, j, loaded.current);
    #end
    let left_flux = share_x_flux(thread.index, vec2(thread.i, j), cell, x_stencil, thread.has_face);
    workgroupBarrier();
    if thread.has_cell {
        let source = source_state(cell);
        let inflow = radial_net_inflow(vec2(thread.i, j), left_flux, right_flux(thread.index), source);
        store_cell(thread.i, j, loaded, source, inflow);
        #if TRACERS
            store_tracer_row(thread, j, source, tracer_column.profile.middle, inflow);
        #end
    }
}
