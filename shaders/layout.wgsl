// What the host and the kernels share. A test holds these structs to their Rust twins.

// Each partition of each stage has its own copy, since a buffer cannot change between them.
//
// A kernel that is SWEPT sees a 1-D problem with many rows: `ny` lines of `nx` cells, with its AXIS
// as x. States, gravity, spacings and sides are turned to match, and a place is (position, line).
struct Parameters {
    gravity: vec2<real>,
    // One over the solver's units.
    per_density: real,
    per_speed: real,
    per_pressure: real,
    // Of the first cell's centre along the radius, in cells.
    first_radius: real,
    gamma: real,
    gamma_minus_one: real,
    half_theta: real,
    central_weight: real,
    inverse_dx: real,
    inverse_dy: real,
    inverse_dz: real,
    // The faces of a cell whose fluxes one update takes.
    face_count: real,
    // 1 if a cell that is too fast for the step fails this sweep, and 1 if its rates count. Otherwise 0.
    checks_cfl: real,
    finds_rates: real,
    cfl: real,
    time_unit: real,
    // Of the Runge-Kutta stage.
    weight: real,
    step_fraction: real,
    // Where that is constant; and then the fields of `Transport`, in `kernels/src/scheme/viscous.rs`.
    viscosity: real,
    conductivity: real,
    tracer_diffusivity: real,
    diffusion_factor: real,
    // With several gases, those of the `MixingRule` in `kernels/src/scheme/mixture.rs`.
    mixing_base: vec4<real>,
    mixing_range: vec4<real>,
    // Left, right, bottom, top.
    boundaries: vec4<u32>,
    table_starts: vec4<u32>,
    table_strides: vec4<u32>,
    nx: i32,
    ny: i32,
    // Rows that one tile of a stage marches through.
    tile_rows: i32,
    tile_count: u32,
    // Where this dispatch starts, when a stage is cut into partitions.
    first_workgroup: vec2<u32>,
    // Of an f32: see `is_finite`.
    exponent_bits: u32,
    // The tiles, and for Hancock the workgroups of ghosts that are not copies, and those of the sources, of the viscous terms and of the cut cells.
    rate_count: u32,
    // Where those of the sources' workgroups start.
    first_source_rate: u32,
    // The first of the group of tracers that this dispatch advances.
    first_tracer: u32,
    // The numbers in one tracer's plane, and the vectors of gas before the first of those.
    stored_cells: u32,
    // One over the longest step that gravity, and the sources' changes in time, ever allow.
    least_rate: f32,
    // The grid's own nx and ny.
    grid_counts: vec2<u32>,
    // Where this dispatch's rates start.
    first_rate: u32,
    // Its place among the sweeps of a split step.
    sweep_number: u32,
    // For the viscous terms: the grid's nz, where their ghost layer starts in a state, and where their two parts of the
    // boundaries' table start.
    layer_count: u32,
    first_viscous_ghost: u32,
    first_side_record: u32,
    first_gradient: u32,
}

// Times are 64-bit counts of ticks, as (low, high) words: a sum of f32 steps would drift.
struct Clock {
    dt: real,
    // dt before it was cut to land on the goal.
    stable_dt: real,
    // The duration of 2^32 ticks.
    high_tick: real,
    // That of the last step that was accepted.
    last_dt: real,
    now: vec2<u32>,
    next: vec2<u32>,
    goal: vec2<u32>,
    steps: u32,
    // RUNNING, ARRIVED, UNPHYSICAL or STALLED. Past RUNNING, every kernel returns at once.
    state: u32,
    bad_cell: u32,
    floored_cells: u32,
    // Submissions that ran to their end.
    submissions: u32,
    padding: u32,
}

const WORD = 4294967296.0;

fn duration_of(ticks: vec2<u32>, high_tick: real) -> real {
    return (real(ticks.y) + real(ticks.x) * (1.0 / WORD)) * high_tick;
}

// That of the state which a stage works on.
fn stage_time() -> real {
    return duration_of(clock.now, clock.high_tick) + parameters.step_fraction * clock.dt;
}

// What the stages report to the clock.
struct Reduction {
    // The lowest index of a cell that is not physical, or NO_CELL. The stage or the sweep stands above
    // its CELL_BITS, so that the first cell to fail wins over the neighbours that it spoils.
    bad_cell: atomic<u32>,
    floored_cells: atomic<u32>,
    // Per tile, the largest wave speed over cell size. Not one atomic: those have no f64.
    rates: array<real>,
}

@group(0) @binding(0) var<uniform> parameters: Parameters;

// (i, j, k) in the grid. Lines are counted in the order of their cells' indices.
fn grid_place(place: vec2<u32>) -> vec3<u32> {
    if !SWEPT {
        return vec3(place, 0u);
    }
    let count = select(parameters.grid_counts.x, parameters.grid_counts.y, AXIS == 0);
    let others = vec2(place.y % count, place.y / count);
    return select(select(vec3(others, place.x), vec3(others.x, place.x, others.y), AXIS == 1), vec3(place.x, others), AXIS == 0);
}

// Under MPI the grid is a slab, whose first and last layers may be halos. A stage computes those too, from
// ghosts that mean nothing, so nothing that it finds there may count.
fn is_owned(i: i32, j: i32) -> bool {
    let layer = i32(grid_place(vec2<u32>(vec2(i, j)))[SLAB_AXIS]);
    return !SLAB || (layer >= OWNED_START && layer < OWNED_END);
}

// The same of the low face of a layer.
fn is_owned_face(layer: i32) -> bool {
    return !SLAB || (layer >= OWNED_START && layer <= OWNED_END);
}

// The index that the host knows a cell by.
fn cell_number(i: i32, j: i32) -> u32 {
    if AXIS == 0 {
        return u32(j * parameters.nx + i);
    }
    let place = grid_place(vec2<u32>(vec2(i, j)));
    return (place.z * parameters.grid_counts.y + place.y) * parameters.grid_counts.x + place.x;
}

// Where a cell or a ghost is stored.
fn index_of(i: i32, j: i32) -> u32 {
    #if SWEPT
        // The ghosts of the present sweep follow all cells, layer by layer.
        let layer = select(GHOST_WIDTH + i - parameters.nx, -1 - i, i < 0);
        let ghost = u32(parameters.nx + layer) * u32(parameters.ny) + u32(j);
        return select(ghost, cell_number(i, j), u32(i) < u32(parameters.nx));
    #else
        // Rows are stored lowest first, with GHOST_WIDTH ghost cells on each side. A 1-D grid has no ghost rows.
        return u32((j + select(0, GHOST_WIDTH, TWO_D)) * (parameters.nx + 2 * GHOST_WIDTH) + i + GHOST_WIDTH);
    #end
}

// Where a further variable has its cell `index`, among all the numbers of a state. In 3-D the first is rho w.
fn scalar_slot(scalar: u32, index: u32) -> u32 {
    return (4u + scalar) * parameters.stored_cells + index;
}

// That of the tracer with this number.
fn tracer_slot(tracer: u32, index: u32) -> u32 {
    return scalar_slot(u32(THREE_D) + tracer, index);
}

// Those of the composition of a cell. Only sources and viscous terms need its third part, so others load the first twice.
fn composition_slots(index: u32) -> vec3<u32> {
    let third = select(BIG_GAMMA_TRACER, SPECIFIC_HEAT_TRACER, SOURCES || VISCOUS);
    return vec3(tracer_slot(BIG_GAMMA_TRACER, index), tracer_slot(BIG_PI_TRACER, index), tracer_slot(third, index));
}
