// What limits Hancock's step.

#include metric
#include solid

// The largest of (|u| + c)/dx, (|v| + c)/dy and (|w| + c)/dz, for a cell that is physical or solid.
fn signal_rate(cell: Conserved, place: vec2<i32>) -> real {
    let margin = (cell.x + cell.x) * as_ideal(cell).w - momentum_squared(cell);
    let impedance = sqrt(gamma_of(cell) * gamma_minus_one_of(cell) * 0.5 * margin);
    let rates = (abs(vec3(first_four(cell).yz, fifth(cell))) + impedance) * inverse_spacing_at(place);
    let in_plane = select(rates.x, max(rates.x, rates.y), TWO_D || SWEPT);
    return select(select(in_plane, max(in_plane, rates.z), THREE_D) / cell.x, real(), is_solid(cell));
}

// Whether (|u| + c) dt/dx is above 1. A step's first sweep can speed the gas up that much for the next.
fn exceeds_cfl_limit(state: Primitives, mesh_ratio: real) -> bool {
    let slack = 1.0 - abs(state.y) * mesh_ratio;
    return state.x * (slack * abs(slack)) < with_p_inf(state, state.w) * (gamma_of(state) * (mesh_ratio * mesh_ratio));
}
