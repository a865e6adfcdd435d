// The tracers in the ghost cells. Gas that comes in brings what its side gives it; otherwise a ghost
// has the fractions of the cell on the side.

#include tracer

// How far round-off may take a side's fraction past 0 or 1.
const FRACTION_ROUND_OFF = 1e-5;

// Of one group of tracers in a cell. The places that it does not use repeat its last.
fn group_slots(group: u32, index: u32) -> vec4<u32> {
    return tracer_slot(group * GROUP_SIZE, index) + min(vec4(0u, 1u, 2u, 3u), vec4(GROUP_SIZE - 1u)) * parameters.stored_cells;
}

fn given_fraction(rule: Rule, tracer: u32) -> real {
    return rule.fractions[tracer / GROUP_SIZE][tracer % GROUP_SIZE];
}

fn copy_tracers(place: vec2<i32>, source: vec2<i32>) {
    for (var group = 0u; group < GROUPS; group++) {
        scatter(group_slots(group, index_of(place.x, place.y)), gathered(group_slots(group, stored_index(source))), GROUP_SIZE);
    }
}

// Fills `place` with those of a ghost whose `gas` has been found.
fn fill_tracers(place: vec2<i32>, side: u32, along: i32, layer: i32, gas: Parts) {
    if PLAIN_SIDES || copies(side) {
        copy_tracers(place, source_of(parameters.boundaries[side], side, along, layer));
        return;
    }
    var rule = present_rule(side, along, layer);
    let ghost = outwards(side, plus(gas.cell, times(gas.tendency, clock.dt)));
    let enters = rule.kind == PRESCRIBED || (rule.kind >= INITIAL_FAR_FIELD && ghost.y < 0.0);
    let edge_place = place_at(side, along, 0);
    let edge = parts_at(edge_place);
    for (var group = 0u; group < GROUPS; group++) {
        let given = rule.fractions[group];
        let is_missing = given < Tracers(0.5 * NO_FRACTION);
        let excess = select(abs(given - 0.5) - 0.5, Tracers(), is_missing);
        if rule.kind != INITIAL_FAR_FIELD && (any(excess > Tracers(FRACTION_ROUND_OFF)) || !is_finite(dot(excess, excess))) {
            fail_at(edge_place);
        }
        let own = gathered(group_slots(group, stored_index(edge_place)));
        let inside = fractions_of(group * GROUP_SIZE, edge.cell.x + edge.tendency.x * clock.dt, own.cell + own.tendency * clock.dt);
        let fractions = select(inside, select(given, inside, is_missing), enters);
        let factors = by_kind(group * GROUP_SIZE, Tracers(ghost.x), Tracers(select(real(1.0), real(), is_solid(ghost))));
        scatter(group_slots(group, index_of(place.x, place.y)), Quartet(fractions_or(fractions, Tracers()) * factors, Tracers()), GROUP_SIZE);
    }
}
