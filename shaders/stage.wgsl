// What one stage reads and writes, whatever the shape of its kernel.
//
//   STAGE   start   input    output
//     1       U       U       L(U), and the wave speeds that set dt
//     2       U      L(U)     V2, forming V1 = U + dt L(U) as it loads
//     3       U       V2      the next U
//     3       U       U       with HANCOCK: the next U, and the signal rates that set the next dt
//
// So dt needs no pass of its own, and U survives a step that fails. A RETRY of an RK3 step knows its
// dt beforehand, and runs the kernel of stage 3 three times.
//
// A stage that is SWEPT has a kernel for each axis. With HANCOCK each is a whole update. Otherwise
// each but the first CONTINUES_SUM of L(V) in the output, and only the last ENDS_STAGE.
//
// If the problem is VISCOUS, those terms are in the output already, and the first kernel continues that sum too.

#include storage
#include source
#include retry
#include reconstruction/mod
#include correction
#include face
#include radial
// Each defines `load_cell`, and a CellInput with its `x_faces`, `y_faces` and `source_state`.
#if HANCOCK
#include integrator/hancock
#else
#include integrator/runge_kutta
#end
#if TRACERS
#include stage_tracers
#end

#if SKIPS_CUT_CELLS
// A bit for each cell, which is set if the cut cells' kernels store it.
@group(0) @binding(6) var<storage, read> cut_cell_mask: array<u32>;
#end

var<private> dt: real;
// This thread's part of the reduction.
var<private> bad_cell = NO_CELL;
var<private> floored_cells = 0u;
var<private> rate: real;

// With HANCOCK, any viscous terms have the rates.
const FINDS_RATE = STAGE == 1 || (HANCOCK && !RETRY && !VISCOUS);

struct Loaded {
    // V, the state whose fluxes this stage computes; for Hancock's, its W.
    current: Conserved,
    // U, where forming V has read it already.
    start: Conserved,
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

// RK3 takes its dt from the faces for which `counts` is true.
fn note_speed(face: FaceFlux, inverse_spacing: real, counts: bool) {
    if STAGE == 1 {
        rate = max(rate, select(real(), face.speed * inverse_spacing, counts));
    }
}

// What a cell passes to the next one, for the flux between them.
struct HighFace {
    high: FaceState,
    correction: Conserved,
}

fn high_face_of(faces: CellFaces) -> HighFace {
    return HighFace(faces.high, faces.correction);
}

// The flux at the low face of the cell in the middle of `stencil`.
fn low_flux(before: HighFace, faces: CellFaces, stencil: Stencil, inverse_spacing: real) -> FaceFlux {
    var face = face_flux(before.high, faces.low);
    if CORRECTS_FLUX {
        face.flux = corrected(face.flux, before.correction, faces.correction, before.high.conserved, faces.low.conserved);
    }
    if RETRY {
        let mesh_ratio = dt * parameters.face_count * inverse_spacing;
        let previous = either(stencil[GHOST_WIDTH - 2], conserved_of(stencil[GHOST_WIDTH - 2]), HANCOCK);
        let own = either(stencil[GHOST_WIDTH - 1], conserved_of(stencil[GHOST_WIDTH - 1]), HANCOCK);
        face.flux = limited_flux(face.flux, previous, own, mesh_ratio);
    }
    return face;
}

// Whether this kernel leaves a cell to those of the cut cells.
fn is_cut_cell(i: i32, j: i32) -> bool {
    #if SKIPS_CUT_CELLS
        let bit = u32(j * parameters.nx + i);
        return ((cut_cell_mask[bit / 32u] >> (bit % 32u)) & 1u) != 0u;
    #else
        return false;
    #end
}

#if SOURCES
// The case's own, for L. Hancock's stage takes them half a step on. They fail a step that is too
// long for them, but the first stage of RK3 has no step yet.
fn stage_sources(place: vec2<i32>, source: Conserved) -> SourceTerms {
    return source_terms(place, floored_primitives(source), stage_time() + select(real(), 0.5 * dt, HANCOCK), select(dt, real(), STAGE == 1));
}
#end

// In a split step only the first sweep does. `i` is never negative, but keeps this from making a branch on a uniform.
fn continues_sum(i: i32) -> bool {
    return !SPLIT || (parameters.sweep_number | u32(i < 0)) == 0u;
}

// Updates, floors and checks one cell. `source` is the state at which its sources are taken.
fn store_cell(i: i32, j: i32, cell: Loaded, source: Conserved, inflow: Conserved) {
    if is_cut_cell(i, j) {
        return;
    }
    // A cell on the diagonal is its own mirror image, however the hardware rounded.
    var tendency = either(inflow, joined(first_four(inflow).xyyw, real()), SYMMETRIC && i == j);
    // The tracers find the new composition too, but the checks here need it.
    tendency = with_composition(tendency, vec4(composition_of(inflow).xy - composition_of(source).xy * volume_inflow(inflow), 0.0, 0.0));
    #if SOURCES
        tendency = plus(tendency, stage_sources(vec2(i, j), source).gas);
    #end
    if GRAVITY {
        tendency = plus(tendency, gravity_source(times(source, radial_weight(i)), gravity_at(vec2(i, j))));
    }
    let index = index_of(i, j);
    #if CONTINUES_SUM
        // The gas is added only once. For `i`, see `continues_sum`.
        if GROUPS > 1 && (parameters.first_tracer | u32(i < 0)) != 0u {
            return;
        }
        if continues_sum(i) {
            // The viscous terms leave nothing for the composition.
            let earlier = output_cell(index);
            tendency = plus(with_composition(earlier, select(FourNumbers(), composition_of(earlier), ADDS_SWEEPS)), tendency);
        }
    #end
    if STAGE == 1 || !ENDS_STAGE {
        store_output(index, unless_solid(cell.current, tendency));
        return;
    }
    var start = cell.start;
    if !HOLDS_START {
        start = start_cell(index);
    }
    var result = updated(start, cell.current, tendency);
    if RETRY {
        let floor = floored(as_ideal(result));
        result = either(result, as_stiffened(floor.cell), floor.was_raised);
        floored_cells += u32(floor.was_raised & !is_solid(start) & is_owned(i, j));
    }
    store_output(index, unless_solid(start, result));
    if !is_owned(i, j) {
        return;
    }
    note_new_cell(unless_solid(start, result), vec2(i, j));
    let given_is_good = (STAGE == 3) | is_physical(cell.current);
    var is_good = (given_is_good & is_physical(as_ideal(result))) | is_solid(start);
    var rank = u32(STAGE) - u32(!given_is_good) - 1u;
    #if SPLIT
        is_good &= !exceeds_cfl_limit(cell.current, dt * inverse_spacing_at(vec2(i, j)).x * parameters.checks_cfl);
        rank = parameters.sweep_number;
    #end
    let failure = (rank << CELL_BITS) | cell_number(i, j);
    bad_cell = min(bad_cell, select(failure, NO_CELL, is_good));
}

// Once per thread, since a software adapter pays for an atomic even in a branch not taken.
fn report_cells() {
    if bad_cell != NO_CELL {
        atomicMin(&reduction.bad_cell, bad_cell);
    }
    // Each group of tracers has a dispatch, and all of those find the same gas.
    if RETRY && floored_cells > 0u && parameters.first_tracer == 0u {
        atomicAdd(&reduction.floored_cells, floored_cells);
    }
}

#if HAS_WORKGROUP_RATES
#include workgroup_maximum

// Reports the fastest wave, and any cell that failed. Every thread of the workgroup with this `number` must call it.
fn report_workgroup(thread: u32, number: u32) {
    if FINDS_RATE {
        let largest = workgroup_maximum(thread, rate);
        if thread == 0u {
            reduction.rates[parameters.first_rate + number] = largest * parameters.finds_rates;
        }
    }
    if STAGE != 1 {
        report_cells();
    }
}
#end
