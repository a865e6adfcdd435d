// What one stage reads and writes, whatever the shape of its kernel.
//
//   STAGE   start   input    output
//     1       U       U       L(U), and the wave speeds that set dt
//     2       U      L(U)     V2, forming V1 = U + dt L(U) as it loads
//     3       U       V2      the next U
//   HANCOCK   U       U       the next U, and the signal rates that set the next dt
//
// So dt needs no pass of its own, and U survives a step that fails. A CAREFUL step of RK3 knows its
// dt beforehand, and runs the kernel of stage 3 three times.

#include gravity
#include last_resort
#include reconstruction/mod
#include correction
#include face
#include radial
#if HANCOCK
#include hancock
#include signal
#end
#if WIDE_WORDS
#include storage_wide
#else
#include storage_plain
#end

// Not a uniform: lavapipe compiles a shader anew, at each dispatch, for a uniform that it branches on.
@group(0) @binding(1) var<storage, read> clock: Clock;
@group(0) @binding(2) var<storage, read> start_cells: array<Stored>;
@group(0) @binding(3) var<storage, read> input_cells: array<Stored>;
@group(0) @binding(4) var<storage, read_write> output_cells: array<Conserved>;
@group(0) @binding(5) var<storage, read_write> tally: Tally;
#if SKIPS_BAND
// A bit for each cell, which is set if the band's kernels store it.
@group(0) @binding(6) var<storage, read> band_mask: array<u32>;
#end

var<private> dt: real;
// This thread's part of the tally.
var<private> bad_cell = NO_CELL;
var<private> floored_cells = 0u;
var<private> rate: real;

const FINDS_RATE = STAGE == 1 || (HANCOCK && !CAREFUL);

struct Loaded {
    // V, the state whose fluxes this stage computes; for Hancock's, its W.
    current: Conserved,
    // U, where forming V has read it already.
    start: Conserved,
}

fn load_cell(index: u32) -> Loaded {
    let given = unpacked(input_cells[index]);
    #if HANCOCK
        return Loaded(primitives_of(given), given);
    #else
        if STAGE == 2 {
            let start = unpacked(start_cells[index]);
            return Loaded(start + given * dt, start);
        }
        return Loaded(given, Conserved());
    #end
}

// The cells of a column that are held while marching up it, lowest first.
alias Window = array<Loaded, STENCIL>;

fn shifted(cells: Window, above: Loaded) -> Window {
    var moved: Window;
    #unroll k < STENCIL
        moved[(k + STENCIL - 1) % STENCIL] = cells[k];
    #end
    moved[STENCIL - 1] = above;
    return moved;
}

fn column_stencil(cells: Window) -> Stencil {
    var stencil: Stencil;
    #unroll k < STENCIL
        stencil[k] = transposed(cells[k].current);
    #end
    return stencil;
}

// The first column that is stored of row j. To its left are ghosts, and then stale cells.
fn first_stored(j: i32) -> i32 {
    return select(0, j, SYMMETRIC);
}

// One past the last row that is stored of the columns before `end_column`.
fn stored_rows(end_column: i32) -> i32 {
    return select(parameters.ny, end_column, SYMMETRIC);
}

// What a cell's faces come from: its two stencils, or what Hancock's predictor makes of those.
#if HANCOCK
alias Prepared = Prediction;

// `column` is transposed, as its faces see it.
fn prepared(row: Stencil, column: Stencil, place: vec2<i32>) -> Prepared {
    let along_x = half_slope_of(row, fall_along_x());
    var along_y = Primitives();
    if TWO_D {
        along_y = half_slope_of(column, fall_along_y());
    }
    return predicted(row[REACH - 1], along_x, along_y, dt, select(place.x, place.y, TWO_D));
}

fn x_faces(cell: Prepared) -> CellFaces {
    return predicted_faces(cell.middle, cell.along_x);
}

fn y_faces(cell: Prepared) -> CellFaces {
    return predicted_faces(transposed(cell.middle), cell.along_y);
}

fn weighed(cell: Prepared) -> Conserved {
    return conserved_of(cell.middle);
}
#else
struct Prepared {
    row: Stencil,
    column: Stencil,
}

fn prepared(row: Stencil, column: Stencil, place: vec2<i32>) -> Prepared {
    return Prepared(row, column);
}

fn x_faces(cell: Prepared) -> CellFaces {
    return reconstruct(cell.row, fall_along_x());
}

fn y_faces(cell: Prepared) -> CellFaces {
    return reconstruct(cell.column, fall_along_y());
}

fn weighed(cell: Prepared) -> Conserved {
    return cell.row[REACH - 1];
}
#end

// RK3 takes its dt from the faces that `count`.
fn note_speed(face: FaceFlux, inverse_spacing: real, counts: bool) {
    if STAGE == 1 {
        rate = max(rate, select(real(), face.speed * inverse_spacing, counts));
    }
}

// What a cell hands to the next one, for the flux between them.
struct Handover {
    high: FaceState,
    correction: Conserved,
}

fn handover(faces: CellFaces) -> Handover {
    return Handover(faces.high, faces.correction);
}

// The flux at the low face of the cell in the middle of `stencil`.
fn low_flux(before: Handover, faces: CellFaces, stencil: Stencil, inverse_spacing: real) -> FaceFlux {
    var face = face_flux(before.high, faces.low);
    if CORRECTS_FLUX {
        face.flux = corrected(face.flux, before.correction, faces.correction, before.high.conserved, faces.low.conserved);
    }
    if CAREFUL {
        let reach = dt * select(2.0, 4.0, TWO_D) * inverse_spacing;
        let previous = select(stencil[REACH - 2], conserved_of(stencil[REACH - 2]), HANCOCK);
        let own = select(stencil[REACH - 1], conserved_of(stencil[REACH - 1]), HANCOCK);
        face.flux = limited_flux(face.flux, previous, own, reach);
    }
    return face;
}

// Gravity acts on `heavy`, as `weighed` gave it.
fn store_cell(i: i32, j: i32, cell: Loaded, heavy: Conserved, inflow: Conserved) {
    #if SKIPS_BAND
        let bit = u32(j * parameters.nx + i);
        if ((band_mask[bit / 32u] >> (bit % 32u)) & 1u) != 0u {
            return;
        }
    #end
    // A cell on the diagonal is its own mirror image, however the hardware rounded.
    var tendency = select(inflow, inflow.xyyw, SYMMETRIC && i == j);
    if GRAVITY {
        tendency += gravity_source(heavy * radial_weight(i));
    }
    let index = index_of(i, j);
    if STAGE == 1 {
        output_cells[index] = unless_solid(cell.current, tendency);
        return;
    }
    var start = cell.start;
    if !HOLDS_START {
        start = unpacked(start_cells[index]);
    }
    var result = select(combine(start, cell.current, tendency, dt, parameters.weight), start + tendency * dt, HANCOCK);
    if CAREFUL {
        let floor = floored(result);
        result = floor.cell;
        floored_cells += u32(floor.was_raised & !is_solid(start));
    }
    output_cells[index] = unless_solid(start, result);
    #if HANCOCK
        rate = max(rate, signal_rate(unless_solid(start, result)));
    #end
    let given_is_good = (STAGE == 3) | is_physical(cell.current);
    let is_good = (given_is_good & is_physical(result)) | is_solid(start);
    let failure = ((u32(STAGE) - u32(!given_is_good) - 1u) << CELL_BITS) | u32(j * parameters.nx + i);
    bad_cell = min(bad_cell, select(failure, NO_CELL, is_good));
}

// Once per thread, since a software adapter pays for an atomic even in a branch not taken.
fn report_cells() {
    if bad_cell != NO_CELL {
        atomicMin(&tally.bad_cell, bad_cell);
    }
    if CAREFUL && floored_cells > 0u {
        atomicAdd(&tally.floored_cells, floored_cells);
    }
}
