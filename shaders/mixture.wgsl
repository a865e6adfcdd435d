// What crosses a face between several gases, besides what the numerical flux gives.

#include fan

// The composition of a flux that lets these `volumes` of the left and of the right gas cross.
fn carried_composition(volumes: vec2<real>, left: Conserved, right: Conserved) -> FourNumbers {
    return FourNumbers(volumes.x * composition_of(left).xy + volumes.y * composition_of(right).xy, volumes);
}

// Those volumes, in unit time and area. Their sum is the speed of the contact. A flux that `smears` a contact lets
// both cross, in opposite directions.
fn volume_fluxes(fan: Fan, smears: bool) -> vec2<real> {
    if !smears {
        return vec2(max(fan.u_star, 0.0), min(fan.u_star, 0.0));
    }
    return vec2(fan.u_star - fan.a_minus, fan.a_plus - fan.u_star) * (vec2(fan.a_plus, fan.a_minus) * (1.0 / (fan.a_plus - fan.a_minus)));
}

// Gamma and Pi over the two sub-cells of a fan whose `edges` leave the contact at b- and b+. Each holds its own side's gas.
fn mean_gas(fan: Fan, edges: vec2<real>) -> vec2<real> {
    return (edges.y * stiffened_gas(fan.right.conserved) - edges.x * stiffened_gas(fan.left.conserved)) * (1.0 / (fan.a_plus - fan.a_minus));
}

// The term of q_E that restores the jump between those gases. `internal_energy` is the fan's own per unit mass.
fn interface_energy(fan: Fan, edges: vec2<real>, internal_energy: real) -> real {
    let mean = mean_gas(fan, edges);
    let pressure = (fan.star.x * internal_energy - mean.y) / mean.x;
    let jump = stiffened_gas(fan.right.conserved) - stiffened_gas(fan.left.conserved);
    return -(edges.x * edges.y) * (pressure * jump.x + jump.y) * (1.0 / (fan.a_plus - fan.a_minus));
}
