// The state whose viscous terms are found. Its ghost layer follows its cells in the stage's input buffer, so that one load
// serves either. VISCOSITY_LAW is made from the case file, and defines `viscosity_by_law`.

#include storage
#include item
#include radial
#include signal
#include viscous_boundary
#include viscous/ghost_layer
#include positivity
#if VARYING_VISCOSITY
#include elementary
#include VISCOSITY_LAW
#end
#if TRACERS_DIFFUSE
#include tracer
#end

// The boundaries' table. The gradients near bodies follow its records of the sides.
@group(0) @binding(7) var<storage, read_write> table: array<real>;

// The first items, which `gpu/viscous.rs` packs.
struct ViscousHeader {
    // The distances along each axis, with an item for each face and its cell.
    first_distances: vec3<i32>,
    @align(16) first_constant: i32,
    // The volumes that the mesh updates, and those that have a gradient.
    updated: i32,
    with_gradient: i32,
    first_volume: i32,
    // A chunk is a run of walls, whose friction has two columns of the log.
    first_chunk: i32,
    first_column: i32,
    column_count: i32,
}

fn viscous_header() -> ViscousHeader {
    let more = items[0].more;
    return ViscousHeader(items[0].ids.xyz, items[0].ids.w, more.x, more.y, more.z, more.w, items[1].ids.x, items[1].ids.y);
}

// Those at the low face of the cells at one position along an axis, and in those cells.
struct Distances {
    inverse_distance: real,
    inverse_span: real,
    curvature: real,
    inverse_radius: real,
}

fn distances_at(axis: i32, position: i32) -> Distances {
    if axis >= DIMENSIONS {
        return Distances();
    }
    if !STRETCHED && !(RADIAL && axis == RADIUS) {
        let inverse = inverse_spacing_at(vec2(0))[axis];
        return Distances(inverse, 0.5 * inverse, 0.0, 0.0);
    }
    let own = items[viscous_header().first_distances[axis] + clamp(position, 0, cell_counts()[axis])].a;
    return Distances(own.x, own.y, own.z, own.w);
}

fn viscosity_at(temperature: real) -> real {
    #if VARYING_VISCOSITY
        let viscosity = viscosity_by_law(temperature);
        // No `&&`, which would branch: see the development guide.
        let is_valid = is_finite(viscosity) & (viscosity >= 0.0) & (viscosity < FAILED_VISCOSITY);
        return select(real(), select(real(FAILED_VISCOSITY), viscosity, is_valid), temperature > 0.0);
    #else
        return parameters.viscosity;
    #end
}

// As the other kernels know a cell: by its column, and its row counted through all layers.
fn in_rows(cell: vec3<i32>) -> vec2<i32> {
    return vec2(cell.x, cell.z * cell_counts().y + cell.y);
}

fn is_ghost(place: vec3<i32>) -> bool {
    return !FILLS_GHOST_LAYER && any(is_outside(place));
}

fn is_folded(place: vec3<i32>) -> bool {
    return SYMMETRIC && place.x < place.y && !is_ghost(place);
}

fn stored_index(place: vec3<i32>) -> u32 {
    let cell = in_rows(select(place, place.yxz, is_folded(place)));
    return select(index_of(cell.x, cell.y), parameters.first_viscous_ghost + ghost_layer_slot(place), is_ghost(place));
}

// V in a cell. A ghost holds a ViscousState instead.
fn current_cell(place: vec3<i32>) -> Conserved {
    let index = stored_index(place);
    // The kernel that fills the ghost layer has the input as its output.
    #if FILLS_GHOST_LAYER
        var cell = output_cell(index);
    #else
        var cell = input_cell(index);
    #end
    if STAGE == 2 {
        cell = either(plus(start_cell(index), times(cell, clock.dt)), cell, is_ghost(place));
    }
    return either(cell, transposed(cell), is_folded(place));
}

fn packed_state(state: ViscousState) -> Conserved {
    return joined(vec4(state.viscosity, state.velocity.xy, state.temperature), state.velocity.z);
}

// Of what `current_cell` gives at a place.
fn state_of(cell: Conserved, place: vec3<i32>) -> ViscousState {
    let gas = primitives_or_solid(cell);
    let temperature = select(temperature_of(gas), real(), is_solid(cell));
    let state = either(packed_state(ViscousState(velocity_of(gas), viscosity_at(temperature), temperature)), cell, is_ghost(place));
    return ViscousState(velocity_of(state), select(parameters.viscosity, state.x, VARYING_VISCOSITY), state.w);
}

fn state_at(place: vec3<i32>) -> ViscousState {
    return state_of(current_cell(place), place);
}

#if TRACERS_DIFFUSE
// A tracer's Y, where the gas has this `density`.
fn fraction_at(tracer: u32, place: vec3<i32>, density: real) -> real {
    let slot = tracer_slot(tracer, stored_index(place));
    #if FILLS_GHOST_LAYER
        let stored = output_numbers[slot];
    #else
        let stored = input_number(slot);
    #end
    var partial_density = stored;
    if STAGE == 2 {
        partial_density = start_number(slot) + stored * clock.dt;
    }
    return select(partial_density / max(density, TINY), stored, is_ghost(place));
}
#end

// That of a side, by its slot in the ghost layer.
fn boundary_in(slot: u32) -> ViscousBoundary {
    let first = side_record(slot);
    let velocity = vec3(table[first + 1u], table[first + 2u], table[first + 3u]);
    return ViscousBoundary(u32(table[first]), ViscousState(velocity, viscosity_at(table[first + 4u]), table[first + 4u]));
}

fn recorded_fraction(slot: u32, tracer: u32) -> real {
    return table[side_record(slot) + FIRST_RECORDED_FRACTION + tracer];
}

// Stores the viscous terms of a cell, from its net `inflow`. One that is its own mirror image stays so, however the
// hardware rounded.
fn store_terms(place: vec3<i32>, inflow: ViscousFlux, is_own_image: bool) {
    let momentum = select(inflow.momentum, inflow.momentum.xxz, SYMMETRIC && is_own_image);
    store_output(stored_index(place), tendency_of(ViscousFlux(momentum, 0.0, inflow.energy)));
}

// What limits dt in a `cell`.
fn total_rate(cell: Conserved, place: vec3<i32>, inflow: ViscousFlux) -> real {
    let own = in_rows(place);
    let rate = signal_rate(cell, own) + diffusion_rate(inflow.conductance, cell.x);
    return select(real(), rate, is_owned(own.x, own.y) && !is_solid(cell));
}
