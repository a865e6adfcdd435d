// The tracers' part of the march up a tile. It shares the gas's barriers, and its mass fluxes.

// Three rows, each with a group for each thread: its Y, that at its high x-face, and the flux at its low one.
var<workgroup> row_tracers: array<real, 3u * GROUP_SIZE * THREADS>;
const FRACTIONS = 0u;
const HIGH_FRACTIONS = 1u;
const LOW_FLUXES = 2u;

fn share_tracers(row: u32, thread: u32, tracers: Tracers) {
    #unroll k < GROUP_SIZE
        row_tracers[(row * GROUP_SIZE + k) * THREADS + thread] = tracers[k];
    #end
}

fn shared_tracers(row: u32, thread: u32) -> Tracers {
    var tracers = Tracers();
    #unroll k < GROUP_SIZE
        tracers[k] = row_tracers[(row * GROUP_SIZE + k) * THREADS + thread % THREADS];
    #end
    return tracers;
}

// What a thread holds of its column.
struct TracerColumn {
    // Y in rows j - 1, j and j + 1.
    below: Tracers,
    own: Tracers,
    above: Tracers,
    // Of the row whose x-fluxes are found next.
    profile: TracerProfile,
    // Of row j - 1: Y at its high y-face, the flux at its low one, and its inflow along y.
    high: Tracers,
    lower_flux: Tracers,
    y_inflow: Tracers,
}

var<private> tracer_column: TracerColumn;

// Makes row j, whose gas is `cell`, the highest.
fn load_tracer_row(i: i32, j: i32, cell: Loaded) {
    tracer_column.below = tracer_column.own;
    tracer_column.own = tracer_column.above;
    tracer_column.above = load_tracers(index_of(i, j), cell.current.x).fractions;
}

// The rows below the first turn of a march.
fn load_first_tracer_rows(i: i32, first_row: i32, cells: Window) {
    load_tracer_row(i, first_row - 2, cells[GHOST_WIDTH - 1]);
    load_tracer_row(i, first_row - 1, cells[GHOST_WIDTH]);
}

// Of the row that has been shared, after a barrier. `gas` is its cell.
fn find_tracer_profile(thread: Thread, j: i32, gas: Conserved) {
    let stencil = TracerStencil(
        shared_tracers(FRACTIONS, thread.index),
        shared_tracers(FRACTIONS, thread.index - 1u),
        shared_tracers(FRACTIONS, thread.index + 1u),
        tracer_column.below,
        tracer_column.above,
    );
    tracer_column.profile = tracer_profile(stencil, gas, vec2(thread.i, j));
}

// Finds the flux under the cell at `place`, given Y at its middle and its half slope along y.
fn find_tracer_y_flux(place: vec2<i32>, carrier: Carrier, middle: Tracers, half_slope: Tracers) {
    let upper = upwind_flux(carrier, tracer_column.high, middle - half_slope);
    tracer_column.y_inflow = radial_scalar_inflow(place - vec2(0, 1), tracer_column.lower_flux, upper);
    tracer_column.lower_flux = upper;
    tracer_column.high = middle + half_slope;
}

fn share_high_fractions(thread: u32) {
    share_tracers(HIGH_FRACTIONS, thread, tracer_column.profile.middle + tracer_column.profile.along_x);
}

// At a cell's left face, after a barrier.
fn share_tracer_x_flux(thread: u32, carrier: Carrier) {
    let low = tracer_column.profile.middle - tracer_column.profile.along_x;
    share_tracers(LOW_FLUXES, thread, upwind_flux(carrier, shared_tracers(HIGH_FRACTIONS, thread - 1u), low));
}

// Row j, after a barrier. Loading it again, from a cache, spares the registers that would hold it.
fn store_tracer_row(thread: Thread, j: i32, source: Conserved, fractions: Tracers, gas_inflow: Conserved) {
    let left = shared_tracers(LOW_FLUXES, thread.index);
    let right = shared_tracers(LOW_FLUXES, thread.index + 1u);
    var inflow = (left - right) * inverse_spacing_at(vec2(thread.i, j)).x + tracer_column.y_inflow;
    if !TWO_D {
        inflow = radial_scalar_inflow(vec2(thread.i, j), left, right);
    }
    store_tracers(thread.i, j, load_tracers(index_of(thread.i, j), source.x), source, fractions, inflow, gas_inflow);
}
