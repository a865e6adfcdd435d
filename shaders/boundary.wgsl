// Fills the ghost cells of a stage's input. RULES defines `rule_for`, made from the case file.
// Only the unsplit Hancock predictor reads the corners.
//
// The second stage forms U + dt L(U) in the ghosts too. Copies and mirror images are linear, so
// they hold for L(U); any other state goes into U, and zero into L(U).

#include hydrostatic
#include elementary
#include positivity
#include side
#include signal
#if HAS_OPEN_SIDES
#include open_boundary
#end
#if ABSORBS
#include absorbing
#end
#include RULES
#if HAS_PROFILE
#include intermediate
#end
#if TRACERS
#include ghost_tracers
#end
#if VISCOUS
#include viscous/sides
#end

struct Rule {
    kind: u32,
    // W in the user's units; for INITIAL_FAR_FIELD, a cell in the solver's.
    state: Primitives,
    #if TRACERS
        // Each group's Y in the gas that comes in, or NO_FRACTION for that of the cell on the side.
        fractions: array<Tracers, GROUPS>,
    #end
    #if VISCOUS
        // Of a no-slip wall: its kind as a ViscousBoundary, its velocity in the user's units, and its p/rho in the solver's.
        wall_kind: u32,
        wall: vec4<real>,
    #end
}

@group(0) @binding(3) var<storage, read_write> table: array<real>;
#if HAS_SCALARS
// Number by number, since two threads may not write to parts of one vector.
alias Stored = real;
#else
alias Stored = FourNumbers;
#end
@group(0) @binding(4) var<storage, read_write> cells: array<Stored>;
#if HAS_TENDENCY
@group(0) @binding(5) var<storage, read_write> tendency: array<Stored>;
#end

// The two parts of V = U + dt L(U).
struct Parts {
    cell: Conserved,
    tendency: Conserved,
}

// The same of four numbers: the first four of the gas, or a group of tracers.
struct Quartet {
    cell: vec4<real>,
    tendency: vec4<real>,
}

#if HAS_SCALARS
// From these slots.
fn gathered(slots: vec4<u32>) -> Quartet {
    var numbers = Quartet(vec4(cells[slots.x], cells[slots.y], cells[slots.z], cells[slots.w]), FourNumbers());
    #if HAS_TENDENCY
        numbers.tendency = vec4(tendency[slots.x], tendency[slots.y], tendency[slots.z], tendency[slots.w]);
    #end
    return numbers;
}

// Stores the first `count` of them.
fn scatter(slots: vec4<u32>, numbers: Quartet, count: i32) {
    for (var k = 0; k < count; k++) {
        cells[slots[k]] = numbers.cell[k];
        #if HAS_TENDENCY
            tendency[slots[k]] = numbers.tendency[k];
        #end
    }
}
#end

// Whether only the mirror image of `place` is stored.
fn is_folded(place: vec2<i32>) -> bool {
    return SYMMETRIC && place.x < place.y;
}

fn stored_index(place: vec2<i32>) -> u32 {
    let stored = select(place, place.yx, is_folded(place));
    return index_of(stored.x, stored.y);
}

// The cell at `place`, from the stored ones.
fn parts_at(place: vec2<i32>) -> Parts {
    let index = stored_index(place);
    #if HAS_SCALARS
        let four = gathered(4u * index + vec4(0u, 1u, 2u, 3u));
    #else
        var four = Quartet(cells[index], FourNumbers());
        #if HAS_TENDENCY
            four.tendency = tendency[index];
        #end
    #end
    var last = Quartet();
    #if THREE_D
        last = gathered(vec4(scalar_slot(0u, index)));
    #end
    var composition = Quartet();
    #if MIXED
        composition = gathered(composition_slots(index).xyzz);
    #end
    let parts = Parts(
        rotated_to_axis(with_composition(joined(four.cell, last.cell.x), composition.cell)),
        rotated_to_axis(with_composition(joined(four.tendency, last.tendency.x), composition.tendency)),
    );
    if is_folded(place) {
        return Parts(transposed(parts.cell), transposed(parts.tendency));
    }
    return parts;
}

fn store(place: vec2<i32>, parts: Parts) {
    let index = index_of(place.x, place.y);
    let stored = Parts(rotated_to_axis(parts.cell), rotated_to_axis(parts.tendency));
    let four = Quartet(first_four(stored.cell), first_four(stored.tendency));
    #if HAS_SCALARS
        scatter(4u * index + vec4(0u, 1u, 2u, 3u), four, 4);
    #else
        cells[index] = four.cell;
        #if HAS_TENDENCY
            tendency[index] = four.tendency;
        #end
    #end
    #if THREE_D
        scatter(vec4(scalar_slot(0u, index)), Quartet(vec4(fifth(stored.cell)), vec4(fifth(stored.tendency))), 1);
    #end
}

// Makes `place` a copy of the cell at `source`.
fn copy_cell(place: vec2<i32>, source: vec2<i32>) {
    store(place, parts_at(source));
    #if TRACERS
        copy_tracers(place, source);
    #end
}

// The place so many cells inside a side. Ghosts have a negative depth.
fn place_at(side: u32, along: i32, depth: i32) -> vec2<i32> {
    let count = select(parameters.ny, parameters.nx, side < 2u);
    let position = select(count - 1 - depth, depth, side % 2u == 0u);
    return select(vec2(along, position), vec2(position, along), side < 2u);
}

// In the cell at `place`. Its ghosts have the same.
fn outward_potential_drop(side: u32, place: vec2<i32>) -> PotentialDrop {
    let drops = potential_drops_at(place);
    let size = select(drops.y, drops.x, side < 2u);
    return PotentialDrop(select(BALANCES_Y, BALANCES_X, side < 2u), select(size, -size, side % 2u == 0u), vec4<real>(0.0));
}

// The state on the side, of the cell that lies along it.
fn on_side(cell: Conserved, potential_drop: PotentialDrop) -> Conserved {
    return either(cell, plus(cell, hydrostatic_increment(cell, potential_drop.size)), potential_drop.acts);
}

// Whether a side's ghosts are all plain copies or mirror images.
fn copies(side: u32) -> bool {
    return ((COPYING_SIDES >> side) & 1u) != 0u;
}

// The cell that a ghost copies.
fn source_of(kind: u32, side: u32, along: i32, layer: i32) -> vec2<i32> {
    return place_at(select(side, side ^ 1u, kind == PERIODIC), along, select(layer, 0, kind == FREE));
}

// What a ghost makes of that cell.
fn copied(kind: u32, side: u32, parts: Parts) -> Parts {
    if kind != WALL {
        return parts;
    }
    return Parts(on_grid(side, mirrored(outwards(side, parts.cell))), on_grid(side, mirrored(outwards(side, parts.tendency))));
}

fn fail_at(place: vec2<i32>) {
    atomicMin(&reduction.bad_cell, cell_number(place.x, place.y));
}

fn in_solver_units(given: Primitives) -> Primitives {
    return new_state(given.x * parameters.per_density, given.y * parameters.per_speed, given.z * parameters.per_speed, given.w * parameters.per_pressure);
}

// Of the gas that a rule lets in, as W has it. It may be that of the gas `inside`.
fn outer_composition(rule: Rule, inside: FourNumbers) -> FourNumbers {
    #if MIXED
        let given = FourNumbers(given_fraction(rule, BIG_GAMMA_TRACER), given_fraction(rule, BIG_PI_TRACER), given_fraction(rule, SPECIFIC_HEAT_TRACER), 0.0);
        return select(given, inside, given.x < 0.5 * NO_FRACTION);
    #else
        return inside;
    #end
}

// A rule's state in the solver's units, beside gas of the composition `inside`. A bad one fails the step, at the cell `edge`.
fn given_by(rule: Rule, side: u32, edge: vec2<i32>, inside: FourNumbers) -> Primitives {
    let state = with_composition(in_solver_units(rule.state), outer_composition(rule, inside));
    var is_good = state.x > 0.0 && with_p_inf(state, state.w) > 0.0 && is_finite(conserved_of(state).w);
    #if HAS_OPEN_SIDES
        // This one has no pressure, which supersonic inflow needs.
        is_good = is_good && !(rule.kind == INLET && is_supersonic_inflow(outwards(side, state)));
        // A direction and a mass flow must not turn round.
        let outward = outwards(side, state).y;
        is_good = is_good && !(rule.kind == RESERVOIR && outward >= 0.0);
        is_good = is_good && !(rule.kind == MASS_FLOW_OUTLET && outward < 0.0) && !(is_inlet(rule.kind, HAS_MASS_FLUX) && outward > 0.0);
    #end
    if !is_good {
        fail_at(edge);
    }
    return state;
}

#if HAS_OPEN_SIDES
fn ghost_primitives(cell: Conserved) -> Primitives {
    return in_gas_of(floored_primitives(cell), cell.x, cell.y / cell.x, cell.z / cell.x, floored_pressure(cell));
}
#end

fn present_rule(side: u32, along: i32, layer: i32) -> Rule {
    return rule_for(side, u32(along * GHOST_WIDTH + layer), stage_time() * parameters.time_unit);
}

#if ABSORBS
fn absorbs(side: u32) -> bool {
    return ((ABSORBING_SIDES >> side) & 1u) != 0u;
}

// On such a side, the row of a face's first ghost starts with its memory before an even step, that before an odd
// one, and one over the length of the domain. So a step that fails leaves the memory that it began with.
fn row_of(side: u32, along: i32) -> u32 {
    return parameters.table_starts[side] + u32(along * GHOST_WIDTH) * parameters.table_strides[side];
}

fn memory_at(side: u32, along: i32) -> Memory {
    if !absorbs(side) {
        return Memory();
    }
    let first = row_of(side, along) + 4u * (clock.steps % 2u);
    return Memory(table[first], table[first + 1u], table[first + 2u], table[first + 3u]);
}

// Gives a face its memory for the next step, from U and the dt of this one.
fn remember(side: u32, along: i32) {
    if clock.state != RUNNING || !absorbs(side) || along >= select(parameters.nx, parameters.ny, side < 2u) {
        return;
    }
    let place = place_at(side, along, 0);
    let edge = outwards(side, parts_at(place).cell);
    let kind = present_rule(side, along, 0).kind;
    let row = row_of(side, along);
    var memory = Memory();
    if lag_of(kind) > 0.0 && !is_solid(edge) {
        let inside = ghost_primitives(on_side(edge, outward_potential_drop(side, place)));
        memory = remembered(kind, inside, memory_at(side, along), clock.dt * table[row + 8u]);
    }
    for (var k = 0u; k < 4u; k++) {
        table[row + 4u * ((clock.steps + 1u) % 2u) + k] = memory[k];
    }
}
#end

fn ghost_of(side: u32, along: i32, layer: i32) -> Parts {
    if PLAIN_SIDES || copies(side) {
        let kind = parameters.boundaries[side];
        return copied(kind, side, parts_at(source_of(kind, side, along, layer)));
    }
    let rule = present_rule(side, along, layer);
    let edge_place = place_at(side, along, 0);
    if PRESCRIBES && rule.kind == PRESCRIBED {
        var state = given_by(rule, side, edge_place, FourNumbers());
        #if HAS_PROFILE
            state = intermediate_state(state, side, along, layer);
        #end
        return Parts(conserved_of(state), Conserved());
    }
    let potential_drop = outward_potential_drop(side, edge_place);
    let parts = parts_at(edge_place);
    let edge = outwards(side, plus(parts.cell, times(parts.tendency, clock.dt)));
    if rule.kind == WALL || (rule.kind == OUTFLOW && edge.y < 0.0) {
        if potential_drop.acts || HANCOCK || MIXED {
            return Parts();
        }
        return copied(WALL, side, parts_at(place_at(side, along, layer)));
    }
    let is_falling = ((FALLING_SIDES >> side) & 1u) != 0u;
    if is_solid(edge) || ((rule.kind == FREE || rule.kind == OUTFLOW) && (is_falling || !potential_drop.acts)) {
        return parts;
    }
    var state = on_side(edge, potential_drop);
    #if HAS_OPEN_SIDES
        if rule.kind >= INITIAL_FAR_FIELD {
            let inside = ghost_primitives(state);
            var given: Primitives;
            if rule.kind == INITIAL_FAR_FIELD {
                let composition = outer_composition(rule, FourNumbers());
                let outside = on_side(outwards(side, with_composition(rule.state, composition)), potential_drop);
                given = with_composition(ghost_primitives(outside), composition);
            } else {
                given = outwards(side, given_by(rule, side, edge_place, composition_of(inside)));
            }
            #if ABSORBS
                state = conserved_of(absorbing_state(rule.kind, inside, given, memory_at(side, along)));
            #else
                state = conserved_of(open_boundary_state(rule.kind, inside, given));
            #end
        }
    #end
    if BALANCES && potential_drop.acts {
        state = cell_beyond(state, potential_drop.size);
        for (var k = 0; k < layer; k++) {
            state = cell_beyond(on_side(state, potential_drop), potential_drop.size);
        }
    }
    return Parts(on_grid(side, state), Conserved());
}

// A side that copies does so with the other's ghosts too, which keeps a wall tight to its end.
// If neither does, any gas will serve.
fn fill_corner(corner: u32, layers: vec2<i32>) {
    let sides = vec2(corner % 2u, 2u + corner / 2u);
    let place = vec2(place_at(sides.x, 0, -1 - layers.x).x, place_at(sides.y, 0, -1 - layers.y).y);
    let is_by_x = copies(sides.x);
    let side = select(sides.y, sides.x, is_by_x);
    if !copies(side) {
        copy_cell(place, vec2(place_at(sides.x, 0, 0).x, place_at(sides.y, 0, 0).y));
        return;
    }
    let kind = parameters.boundaries[side];
    let source = source_of(kind, side, 0, select(layers.y, layers.x, is_by_x));
    let other_side = select(sides.x, sides.y, is_by_x);
    let along = select(source.y, source.x, is_by_x);
    let layer = select(layers.x, layers.y, is_by_x);
    let ghost = ghost_of(other_side, along, layer);
    store(place, copied(kind, side, ghost));
    #if TRACERS
        fill_tracers(place, other_side, along, layer, ghost);
    #end
}

// Threads run along a side in x; y counts the layers, and z the sides. A fifth slice has the
// diagonal, when only half of the grid is stored, and the corners. Returns the ghost's signal rate.
fn fill(id: vec3<u32>) -> real {
    let side = id.z;
    let along = i32(id.x);
    let layer = i32(id.y);
    if !PLAIN_SIDES && clock.state != RUNNING {
        return real();
    }
    if TWO_D && side == 4u {
        if SYMMETRIC && along > layer && along < parameters.nx {
            let place = vec2(along - 1 - layer, along);
            copy_cell(place, place);
        }
        if HANCOCK && along < 4 * GHOST_WIDTH {
            fill_corner(id.x % 4u, vec2(along / 4, layer));
        }
        return real();
    }
    if along >= select(parameters.nx, parameters.ny, side < 2u) {
        return real();
    }
    let ghost = ghost_of(side, along, layer);
    store(place_at(side, along, -1 - layer), ghost);
    #if TRACERS
        fill_tracers(place_at(side, along, -1 - layer), side, along, layer, ghost);
    #end
    #if VISCOUS
        if layer == 0 {
            record_side(side, along, ghost);
        }
    #end
    return select(signal_rate(ghost.cell, place_at(side, along, 0)), real(), copies(side) || ((HALO_SIDES >> side) & 1u) != 0u);
}
