// What the viscous terms see beyond a side or a wall, and their fluxes through faces of any direction.

#include viscous

struct ViscousBoundary {
    // The sum of any of IS_WALL, IS_NO_SLIP and IS_ISOTHERMAL.
    kind: u32,
    // That of the gas beyond it, or as much of a wall's as the wall holds. It is as the grid stores states.
    state: ViscousState,
}

fn has(boundary: ViscousBoundary, flag: u32) -> bool {
    return (boundary.kind & flag) != 0u;
}

fn dot_product(a: vec3<real>, b: vec3<real>) -> real {
    return (a.x * b.x + a.y * b.y) + a.z * b.z;
}

// The ghost of a cell with this state. The mean of the two is what a wall holds.
fn viscous_ghost(boundary: ViscousBoundary, own: ViscousState, normal: vec3<real>) -> ViscousState {
    let wall = boundary.state;
    if !has(boundary, IS_WALL) {
        return wall;
    }
    let mirrored_velocity = own.velocity - normal * (2.0 * dot_product(own.velocity, normal));
    let is_isothermal = has(boundary, IS_ISOTHERMAL);
    return ViscousState(
        select(mirrored_velocity, (wall.velocity + wall.velocity) - own.velocity, has(boundary, IS_NO_SLIP)),
        select(own.viscosity, wall.viscosity, is_isothermal),
        select(own.temperature, (wall.temperature + wall.temperature) - own.temperature, is_isothermal),
    );
}

// What it leaves of the derivatives in the cell beside it.
fn at_boundary(boundary: ViscousBoundary, own: CrossDerivatives) -> CrossDerivatives {
    return CrossDerivatives(select(own.shear, vec2<real>(0.0), has(boundary, IS_WALL)), select(own.divergence, real(), has(boundary, IS_NO_SLIP)));
}

// The ghost beyond two sides, if that of `last` is made of the `other` ghost.
fn ghost_of_ghost(last: ViscousBoundary, own: ViscousState, normal: vec3<real>, other: ViscousState) -> ViscousState {
    if has(last, IS_WALL) {
        return viscous_ghost(last, other, normal);
    }
    return state_sum(last.state, state_sum(other, own, -1.0), 1.0);
}

// The ghost beyond two sides at once. A wall comes last, so that it holds to its very end.
fn corner_ghost(own: ViscousState, first: ViscousBoundary, first_normal: vec3<real>, second: ViscousBoundary, second_normal: vec3<real>) -> ViscousState {
    let by_first = ghost_of_ghost(first, own, first_normal, viscous_ghost(second, own, second_normal));
    let by_second = ghost_of_ghost(second, own, second_normal, viscous_ghost(first, own, first_normal));
    let share = 0.5 + 0.5 * (real(has(first, IS_WALL)) - real(has(second, IS_WALL)));
    return state_sum(state_sum(ViscousState(), by_first, share), by_second, 1.0 - share);
}

// The derivatives of a state along x, y and z. Those of the viscosity stay zero.
struct Gradient {
    x: ViscousState,
    y: ViscousState,
    z: ViscousState,
}

// The normal of a face and its two tangents. The normal lies in the plane of x and y, or else along z.
struct FaceBasis {
    normal: vec3<real>,
    first: vec3<real>,
    second: vec3<real>,
}

fn basis_of(normal: vec3<real>) -> FaceBasis {
    return FaceBasis(normal, vec3(normal.z - normal.y, normal.x, 0.0), vec3(0.0, abs(normal.z), 1.0 - abs(normal.z)));
}

// A state of the grid's, as the face sees it.
fn in_basis(basis: FaceBasis, state: ViscousState) -> ViscousState {
    let velocity = vec3(dot_product(state.velocity, basis.normal), dot_product(state.velocity, basis.first), dot_product(state.velocity, basis.second));
    return ViscousState(velocity, state.viscosity, state.temperature);
}

// The way back, for a flux.
fn out_of_basis(basis: FaceBasis, flux: ViscousFlux) -> ViscousFlux {
    let momentum = (basis.normal * flux.momentum.x + basis.first * flux.momentum.y) + basis.second * flux.momentum.z;
    return ViscousFlux(momentum, flux.conductance, flux.energy);
}

fn slope_towards(gradient: Gradient, direction: vec3<real>) -> ViscousState {
    return state_sum(state_sum(state_sum(ViscousState(), gradient.x, direction.x), gradient.y, direction.y), gradient.z, direction.z);
}

// In a cell that has this `gradient`.
fn cross_derivatives(basis: FaceBasis, gradient: Gradient) -> CrossDerivatives {
    let first = in_basis(basis, slope_towards(gradient, basis.first)).velocity;
    let second = in_basis(basis, slope_towards(gradient, basis.second)).velocity;
    return CrossDerivatives(vec2(first.x, second.x), first.y + second.z);
}
