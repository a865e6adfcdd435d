// One stage, shaped for software adapters. They load and store lane by lane, which makes memory
// dear, workgroup memory no cheaper, and variables almost free. So each thread marches up a
// block of TILE_COLUMNS columns by itself, and holds all that it will need again in variables.

#include stage

const ROW_LENGTH = TILE_COLUMNS + 2 * REACH;

// What a column carries from one row to the next.
struct Column {
    cells: Window,
    below: Handover,
    lower_flux: Conserved,
    x_inflow: Conserved,
    heavy: Conserved,
}

var<private> columns: array<Column, TILE_COLUMNS>;
// The columns on either side. Their x-faces depend on other rows only if they are predicted.
var<private> left_flank: Window;
var<private> right_flank: Window;

fn load_clamped(i: i32, j: i32) -> Loaded {
    return load_cell(index_of(min(i, parameters.nx + REACH - 1), j));
}

fn load_row(first_column: i32, j: i32) {
    #unroll k < TILE_COLUMNS
        columns[k].cells = shifted(columns[k].cells, load_clamped(first_column + k, j));
    #end
    if HANCOCK {
        left_flank = shifted(left_flank, load_clamped(first_column - 1, j));
        right_flank = shifted(right_flank, load_clamped(first_column + TILE_COLUMNS, j));
    }
}

// Where the windows hold row j, which in 1-D is the only one that they get.
const MIDDLE = select(STENCIL - 1, REACH - 1, TWO_D);
alias Row = array<Conserved, ROW_LENGTH>;

fn row_of(first_column: i32, j: i32) -> Row {
    var row: Row;
    #unroll k < REACH
        if HANCOCK && k == 0 {
            row[REACH - 1] = left_flank[MIDDLE].current;
            row[REACH + TILE_COLUMNS] = right_flank[MIDDLE].current;
        } else {
            row[REACH - 1 - k] = load_clamped(first_column - 1 - k, j).current;
            row[REACH + TILE_COLUMNS + k] = load_clamped(first_column + TILE_COLUMNS + k, j).current;
        }
    #end
    #unroll k < TILE_COLUMNS
        row[REACH + k] = columns[k].cells[MIDDLE].current;
    #end
    return row;
}

@compute @workgroup_size(THREADS)
fn stage(@builtin(global_invocation_id) id: vec3<u32>) {
    let tile = id.x + parameters.first_workgroup.x * THREADS;
    if clock.state != RUNNING || tile >= parameters.tile_count {
        return;
    }
    dt = clock.dt;
    let across = u32(parameters.nx + TILE_COLUMNS - 1) / u32(TILE_COLUMNS);
    let first_column = i32(tile % across) * TILE_COLUMNS;
    let count = min(TILE_COLUMNS, parameters.nx - first_column);
    // Bands alternate between bottom and top. The driver deals workgroups out to its threads
    // in equal runs, and these should hold equal work when only a triangle is computed.
    let turn = tile / across;
    let band = select(turn / 2u, parameters.tile_count / across - 1u - turn / 2u, turn % 2u == 1u);
    let first_row = i32(band) * parameters.tile_rows;
    let end_row = min(first_row + parameters.tile_rows, stored_rows(first_column + count));
    if first_row >= end_row {
        return;
    }

    if TWO_D {
        for (var j = first_row - REACH; j < first_row + REACH - 2; j++) {
            load_row(first_column, j);
        }
    }
    // Each turn finds the faces of row j, and the fluxes along it and under it. It completes row
    // j - 1, or in 1-D the one row.
    for (var j = first_row - i32(TWO_D); j < end_row + i32(TWO_D); j++) {
        load_row(first_column, select(0, j + REACH - 1, TWO_D));
        let row = row_of(first_column, j);
        let done = j - i32(TWO_D);
        let skipped = select(0, first_stored(done) - first_column, SYMMETRIC);
        var stencil: Stencil;
        #unroll m < STENCIL
            stencil[m] = row[m];
        #end
        var before = handover(x_faces(prepared(stencil, column_stencil(left_flank), vec2(first_column - 1, j))));
        var fluxes: array<FaceFlux, ROW_FACES>;
        var y_inflows: array<Conserved, TILE_COLUMNS>;
        var heavies: array<Conserved, TILE_COLUMNS>;
        #unroll k < ROW_FACES
            #unroll m < STENCIL
                stencil[m] = row[k + 1 + m];
            #end
            const OWN = min(k, TILE_COLUMNS - 1);
            var column = column_stencil(columns[OWN].cells);
            if k > OWN {
                column = column_stencil(right_flank);
            }
            let cell = prepared(stencil, column, vec2(first_column + k, j));
            let faces = x_faces(cell);
            fluxes[k] = low_flux(before, faces, stencil, parameters.inverse_dx);
            let is_in_row = (j >= first_row) & (j < end_row) & (k >= skipped + i32(SYMMETRIC)) & (k <= count);
            note_speed(fluxes[k], parameters.inverse_dx, is_in_row);
            before = handover(faces);
            if k == OWN {
                heavies[OWN] = weighed(cell);
            }
            if TWO_D && k == OWN {
                let across_y = y_faces(cell);
                let upper = low_flux(columns[OWN].below, across_y, column, parameters.inverse_dy);
                note_speed(upper, parameters.inverse_dy, (j >= first_row) & (k >= skipped) & (k < count));
                y_inflows[OWN] = transposed(last_inflow(done, columns[OWN].lower_flux, upper.flux, columns[OWN].heavy));
                columns[OWN].below = handover(across_y);
                columns[OWN].lower_flux = upper.flux;
            }
        #end
        #unroll k < TILE_COLUMNS
            var x_inflow = net_inflow(fluxes[k].flux, fluxes[k + 1].flux, parameters.inverse_dx);
            if !TWO_D {
                x_inflow = last_inflow(first_column + k, fluxes[k].flux, fluxes[k + 1].flux, heavies[k]);
            }
            if (done >= first_row) & (k >= skipped) & (k < count) {
                let inflow = select(x_inflow, columns[k].x_inflow + y_inflows[k], TWO_D);
                let heavy = select(heavies[k], columns[k].heavy, TWO_D);
                store_cell(first_column + k, done, columns[k].cells[MIDDLE - i32(TWO_D)], heavy, inflow);
            }
            columns[k].x_inflow = x_inflow;
            columns[k].heavy = heavies[k];
        #end
    }
    if FINDS_RATE {
        tally.rates[tile] = rate;
    }
    if STAGE != 1 {
        report_cells();
    }
}
