// What the host and the kernels share. A test holds these structs to their Rust twins.

struct Parameters {
    gamma: real,
    gamma_minus_one: real,
    half_theta: real,
    central_weight: real,
    inverse_dx: real,
    inverse_dy: real,
    cfl: real,
    unused: real,
    // Left, right, bottom, top.
    boundaries: vec4<u32>,
    nx: i32,
    ny: i32,
    // Rows that one workgroup of a stage marches through.
    tile_rows: i32,
    tile_count: u32,
}

// Times are 64-bit counts of ticks, as (low, high) words: a sum of f32 steps would drift.
struct Clock {
    dt: real,
    // The duration of 2^32 ticks.
    high_tick: real,
    now: vec2<u32>,
    next: vec2<u32>,
    goal: vec2<u32>,
    steps: u32,
    // RUNNING, ARRIVED, UNPHYSICAL or STALLED. Past RUNNING, every kernel returns at once.
    state: u32,
    bad_cell: u32,
    unused: u32,
}

// What the stages report to the clock.
struct Tally {
    // The lowest j nx + i of a cell that is not physical, or NO_CELL. The stage stands above
    // its CELL_BITS, so that the first cell to fail wins over the neighbours that it spoils.
    bad_cell: atomic<u32>,
    // Per tile, the largest wave speed over cell size. Not one atomic: those have no f64.
    rates: array<real>,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;

// Rows are stored lowest first, with REACH ghost cells on each side. A 1-D grid has no ghost rows.
fn index_of(i: i32, j: i32) -> u32 {
    return u32((j + select(0, REACH, TWO_D)) * (parameters.nx + 2 * REACH) + i + REACH);
}
