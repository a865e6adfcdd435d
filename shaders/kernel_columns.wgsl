// One stage, shaped for software adapters. They load and store lane by lane, which makes memory
// dear, workgroup memory no cheaper, and variables almost free. So each thread marches up a
// block of TILE_COLUMNS columns by itself, and holds all that it will need again in variables.

#include stage
#if TRACERS
#include columns_tracers
#end

const ROW_LENGTH = TILE_COLUMNS + 2 * GHOST_WIDTH;

// What a column carries from one row to the next.
struct Column {
    cells: Window,
    below: HighFace,
    lower_flux: Conserved,
    x_inflow: Conserved,
    source: Conserved,
}

var<private> columns: array<Column, TILE_COLUMNS>;
// The columns on either side. Their x-faces depend on other rows only if they are predicted.
var<private> left_halo: Window;
var<private> right_halo: Window;

fn load_clamped(i: i32, j: i32) -> Loaded {
    return load_cell(index_of(min(i, parameters.nx + GHOST_WIDTH - 1), j));
}

fn load_row(first_column: i32, j: i32) {
    #unroll k < TILE_COLUMNS
        columns[k].cells = shifted(columns[k].cells, load_clamped(first_column + k, j));
    #end
    if HANCOCK {
        left_halo = shifted(left_halo, load_clamped(first_column - 1, j));
        right_halo = shifted(right_halo, load_clamped(first_column + TILE_COLUMNS, j));
    }
}

// Where the windows hold row j, which in 1-D is the only one that they get.
const MIDDLE = select(STENCIL - 1, GHOST_WIDTH - 1, TWO_D);
alias Row = array<Conserved, ROW_LENGTH>;

fn row_of(first_column: i32, j: i32) -> Row {
    var row: Row;
    #unroll k < GHOST_WIDTH
        if HANCOCK && k == 0 {
            row[GHOST_WIDTH - 1] = left_halo[MIDDLE].current;
            row[GHOST_WIDTH + TILE_COLUMNS] = right_halo[MIDDLE].current;
        } else {
            row[GHOST_WIDTH - 1 - k] = load_clamped(first_column - 1 - k, j).current;
            row[GHOST_WIDTH + TILE_COLUMNS + k] = load_clamped(first_column + TILE_COLUMNS + k, j).current;
        }
    #end
    #unroll k < TILE_COLUMNS
        row[GHOST_WIDTH + k] = columns[k].cells[MIDDLE].current;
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
    // Rows of tiles alternate between bottom and top. The driver deals workgroups out to its threads
    // in equal runs, and these should hold equal work when only a triangle is computed.
    let turn = tile / across;
    let tile_row = select(turn / 2u, parameters.tile_count / across - 1u - turn / 2u, turn % 2u == 1u);
    let first_row = i32(tile_row) * parameters.tile_rows;
    let end_row = min(first_row + parameters.tile_rows, stored_rows(first_column + count));
    if first_row >= end_row {
        return;
    }

    if TWO_D {
        for (var j = first_row - GHOST_WIDTH; j < first_row + GHOST_WIDTH - 2; j++) {
            load_row(first_column, j);
        }
        #if TRACERS
            load_tracer_row(first_column, first_row - 2, false);
            load_tracer_row(first_column, first_row - 1, true);
        #end
    }
    // Each turn finds the faces of row j, and the fluxes along it and under it. It completes row
    // j - 1, or in 1-D the one row.
    for (var j = first_row - i32(TWO_D); j < end_row + i32(TWO_D); j++) {
        load_row(first_column, select(0, j + GHOST_WIDTH - 1, TWO_D));
        let row = row_of(first_column, j);
        let done = j - i32(TWO_D);
        let skipped = select(0, first_stored(done) - first_column, SYMMETRIC);
        var stencil: Stencil;
        #unroll m < STENCIL
            stencil[m] = row[m];
        #end
        var before = high_face_of(x_faces(cell_input(stencil, column_stencil(left_halo), vec2(first_column - 1, j))));
        var fluxes: array<FaceFlux, ROW_FACES>;
        var y_inflows: array<Conserved, TILE_COLUMNS>;
        var sources: array<Conserved, TILE_COLUMNS>;
        #unroll k < ROW_FACES
            #unroll m < STENCIL
                stencil[m] = row[k + 1 + m];
            #end
            const OWN = min(k, TILE_COLUMNS - 1);
            var column = column_stencil(columns[OWN].cells);
            if k > OWN {
                column = column_stencil(right_halo);
            }
            let place = vec2(first_column + k, j);
            let cell = cell_input(stencil, column, place);
            let faces = x_faces(cell);
            fluxes[k] = low_flux(before, faces, stencil, inverse_at_x_face(place));
            let is_in_row = (j >= first_row) & (j < end_row) & (k >= skipped + i32(SYMMETRIC)) & (k <= count);
            note_speed(fluxes[k], inverse_at_x_face(place), is_in_row);
            before = high_face_of(faces);
            #if TRACERS
                found.along_x[k] = carrier_of(fluxes[k].flux);
            #end
            if k == OWN {
                sources[OWN] = source_state(cell);
                #if TRACERS
                    found.sources[OWN] = sources[OWN];
                #end
            }
            if TWO_D && k == OWN {
                let across_y = y_faces(cell);
                let upper = low_flux(columns[OWN].below, across_y, column, inverse_at_y_face(place));
                note_speed(upper, inverse_at_y_face(place), (j >= first_row) & (k >= skipped) & (k < count) & is_owned_face(j));
                y_inflows[OWN] = transposed(radial_net_inflow(vec2(place.x, done), columns[OWN].lower_flux, upper.flux, columns[OWN].source));
                columns[OWN].below = high_face_of(across_y);
                columns[OWN].lower_flux = upper.flux;
                #if TRACERS
                    found.along_y[OWN] = carrier_of(upper.flux);
                #end
            }
        #end
        var inflows: array<Conserved, TILE_COLUMNS>;
        #unroll k < TILE_COLUMNS
            var x_inflow = net_inflow(fluxes[k].flux, fluxes[k + 1].flux, inverse_spacing_at(vec2(first_column + k, j)).x);
            if !TWO_D {
                x_inflow = radial_net_inflow(vec2(first_column + k, j), fluxes[k].flux, fluxes[k + 1].flux, sources[k]);
            }
            inflows[k] = either(x_inflow, plus(columns[k].x_inflow, y_inflows[k]), TWO_D);
            columns[k].x_inflow = x_inflow;
            #if TRACERS
                found.inflows[k] = inflows[k];
            #end
        #end
        #if TRACERS
            advance_tracers(first_column, j, row, vec2(skipped, select(0, count, done >= first_row)));
        #end
        #unroll k < TILE_COLUMNS
            if (done >= first_row) & (k >= skipped) & (k < count) {
                let source = either(sources[k], columns[k].source, TWO_D);
                store_cell(first_column + k, done, columns[k].cells[MIDDLE - i32(TWO_D)], source, inflows[k]);
            }
            columns[k].source = sources[k];
        #end
    }
    if FINDS_RATE {
        reduction.rates[tile] = rate;
    }
    if STAGE != 1 {
        report_cells();
    }
}
