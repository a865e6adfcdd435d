// The tracers' part of the march up a block of columns, which follows the gas's in each turn.

// What a column carries from one row to the next.
struct TracerColumn {
    // Rows j - 1, j and j + 1.
    below: LoadedTracers,
    own: LoadedTracers,
    above: LoadedTracers,
    // Of row j - 1: Y at its middle and at its high y-face, the flux at its low one, and its inflow along x.
    middle: Tracers,
    high: Tracers,
    lower_flux: Tracers,
    x_inflow: Tracers,
}

// The block's columns, with a halo column on each side that only Hancock's predictor needs.
var<private> tracer_columns: array<TracerColumn, TILE_COLUMNS + 2>;

// What the gas has found in this turn: its fluxes, the state at which its sources are taken, and the inflow of the row that is stored.
struct FoundByGas {
    along_x: array<Carrier, ROW_FACES>,
    along_y: array<Carrier, TILE_COLUMNS>,
    sources: array<Conserved, TILE_COLUMNS>,
    inflows: array<Conserved, TILE_COLUMNS>,
}

var<private> found: FoundByGas;

fn load_clamped_tracers(i: i32, j: i32, gas: Conserved) -> LoadedTracers {
    return load_tracers(index_of(min(i, parameters.nx + GHOST_WIDTH - 1), j), gas.x);
}

fn raised(column: TracerColumn, above: LoadedTracers) -> TracerColumn {
    var moved = column;
    // The one row of a 1-D grid is its own middle.
    moved.below = column.own;
    moved.own = above;
    if TWO_D {
        moved.own = column.above;
    }
    moved.above = above;
    return moved;
}

// Makes row j the highest. The gas's windows have it in their middle, or else just above that.
fn load_tracer_row(first_column: i32, j: i32, is_above: bool) {
    const ABOVE = min(MIDDLE + 1, STENCIL - 1);
    #unroll k < TILE_COLUMNS
        let gas = either(columns[k].cells[MIDDLE].current, columns[k].cells[ABOVE].current, is_above);
        tracer_columns[k + 1] = raised(tracer_columns[k + 1], load_clamped_tracers(first_column + k, j, gas));
    #end
    if HANCOCK {
        let left = either(left_halo[MIDDLE].current, left_halo[ABOVE].current, is_above);
        let right = either(right_halo[MIDDLE].current, right_halo[ABOVE].current, is_above);
        tracer_columns[0] = raised(tracer_columns[0], load_clamped_tracers(first_column - 1, j, left));
        tracer_columns[TILE_COLUMNS + 1] = raised(tracer_columns[TILE_COLUMNS + 1], load_clamped_tracers(first_column + TILE_COLUMNS, j, right));
    }
}

fn profile_of(column: TracerColumn, left: Tracers, right: Tracers, gas: Conserved, place: vec2<i32>) -> TracerProfile {
    return tracer_profile(TracerStencil(column.own.fractions, left, right, column.below.fractions, column.above.fractions), gas, place);
}

// One turn, given the gas in `row` j. It stores those columns of the row below that are in `stored`.
fn advance_tracers(first_column: i32, j: i32, row: Row, stored: vec2<i32>) {
    load_tracer_row(first_column, j + i32(TWO_D), TWO_D);
    const LAST = TILE_COLUMNS + 1;
    if !HANCOCK {
        tracer_columns[0].own = load_clamped_tracers(first_column - 1, j, row[GHOST_WIDTH - 1]);
        tracer_columns[LAST].own = load_clamped_tracers(first_column + TILE_COLUMNS, j, row[GHOST_WIDTH + TILE_COLUMNS]);
    }
    let far_left = load_clamped_tracers(first_column - 2, j, row[GHOST_WIDTH - 2]).fractions;
    let far_right = load_clamped_tracers(first_column + LAST, j, row[GHOST_WIDTH + LAST]).fractions;

    var before = profile_of(tracer_columns[0], far_left, tracer_columns[1].own.fractions, row[GHOST_WIDTH - 1], vec2(first_column - 1, j));
    var fluxes: array<Tracers, ROW_FACES>;
    var profiles: array<TracerProfile, ROW_FACES>;
    #unroll k < ROW_FACES
        let right = select(far_right, tracer_columns[min(k + 2, LAST)].own.fractions, k < TILE_COLUMNS);
        let own = profile_of(tracer_columns[k + 1], tracer_columns[k].own.fractions, right, row[GHOST_WIDTH + k], vec2(first_column + k, j));
        fluxes[k] = upwind_flux(found.along_x[k], before.middle + before.along_x, own.middle - own.along_x);
        profiles[k] = own;
        before = own;
    #end
    #unroll k < TILE_COLUMNS
        let own = profiles[k];
        let column = tracer_columns[k + 1];
        let upper = upwind_flux(found.along_y[k], column.high, own.middle - own.along_y);
        if (k >= stored.x) & (k < stored.y) {
            if TWO_D {
                let inflow = column.x_inflow + radial_scalar_inflow(vec2(first_column + k, j - 1), column.lower_flux, upper);
                store_tracers(first_column + k, j - 1, column.below, columns[k].source, column.middle, inflow, found.inflows[k]);
            } else {
                let inflow = radial_scalar_inflow(vec2(first_column + k, j), fluxes[k], fluxes[k + 1]);
                store_tracers(first_column + k, j, column.own, found.sources[k], own.middle, inflow, found.inflows[k]);
            }
        }
        let x_inflow = (fluxes[k] - fluxes[k + 1]) * inverse_spacing_at(vec2(first_column + k, j)).x;
        tracer_columns[k + 1] = TracerColumn(column.below, column.own, column.above, own.middle, own.middle + own.along_y, upper, x_inflow);
    #end
}
