// Balanced gravity: a reconstruction limits only what departs from equilibrium.

#include limiter
#include metric
#include solid

// The fraction of its pressure that a cell may gain or lose on the way to a face.
const LARGEST_INCREMENT = 0.5;

struct PotentialDrop {
    // A constant wherever a stage uses it, so that a direction without gravity pays nothing.
    acts: bool,
    // g h/2, the drop in potential from a cell's centre to its high face, with g the acceleration along the normal and h the cell's size.
    size: real,
    // The same in the cells 2 and 1 before, and 1 and 2 after.
    around: vec4<real>,
}

// In one cell, along x and along y.
fn potential_drops_at(place: vec2<i32>) -> vec2<real> {
    return gravity_at(place) * 0.5 / inverse_spacing_at(place).xy;
}

fn potential_drop_along(is_y: bool, place: vec2<i32>) -> PotentialDrop {
    let next = vec2(i32(!is_y), i32(is_y));
    let before = vec4(potential_drops_at(place - 2 * next), potential_drops_at(place - next));
    let after = vec4(potential_drops_at(place + next), potential_drops_at(place + 2 * next));
    let own = potential_drops_at(place);
    return PotentialDrop(select(BALANCES_X, BALANCES_Y, is_y), select(own.x, own.y, is_y), select(vec4(before.xz, after.xz), vec4(before.yw, after.yw), is_y));
}

fn potential_drop_x(place: vec2<i32>) -> PotentialDrop {
    #if BALANCES_X
        return potential_drop_along(false, place);
    #else
        return PotentialDrop();
    #end
}

fn potential_drop_y(place: vec2<i32>) -> PotentialDrop {
    #if BALANCES_Y
        return potential_drop_along(true, place);
    #else
        return PotentialDrop();
    #end
}

// How the pressure in equilibrium changes from a cell's centre to its high face.
fn pressure_increment(density: real, pressure: real, potential_drop: real) -> real {
    return clamp_abs(density * potential_drop, pressure * LARGEST_INCREMENT);
}

// The same for the whole state, which keeps its entropy and velocity.
fn hydrostatic_increment(cell: Conserved, potential_drop: real) -> Conserved {
    let pressure = floored_pressure(cell);
    let compression = pressure_increment(cell.x, with_p_inf(cell, pressure), potential_drop) / bulk_modulus(cell, pressure);
    let compressed = with_composition(new_state(cell.x, cell.y, cell.z, cell.w + pressure), vec4(0.0, 0.0, composition_of(cell).z, 0.0));
    return times(compressed, compression);
}

// The same for W.
fn primitive_increment(state: Primitives, potential_drop: real) -> Primitives {
    let pressure = pressure_increment(state.x, with_p_inf(state, state.w), potential_drop);
    return new_state(state.x * (pressure / bulk_modulus(state, state.w)), 0.0, Tangential(), pressure);
}

// The potential drop `there` in `neighbour`; or if that is solid, in the mirror image of the cell `here`.
fn potential_drop_in(neighbour: Conserved, there: real, here: real) -> real {
    return select(there, -here, is_solid(neighbour));
}

// The cell whose low face has the state `face`: the inverse of subtracting its `hydrostatic_increment`.
fn cell_beyond(face: Conserved, potential_drop: real) -> Conserved {
    let gamma = gamma_of(face);
    let pressure = with_p_inf(face, floored_pressure(face));
    // The compression s solves s (1 - s) = a (1 - gamma s). Past this a, its own bound acts.
    let a = clamp_abs(face.x * potential_drop / (gamma * pressure), real(4.0));
    let b = 1.0 + gamma * a;
    let root = a * 2.0 / (b + sqrt(max(b * b - a * 4.0, 0.0)));
    let compression = clamp_abs(root, LARGEST_INCREMENT / gamma);
    let work = compression * pressure / (1.0 - gamma * compression);
    let cell = times(in_gas_of(face, face.x, face.y, face.z, as_ideal(face).w + work), 1.0 / (1.0 - compression));
    return as_stiffened(with_composition(cell, vec4(composition_of(face).xy, composition_of(cell).zw)));
}
