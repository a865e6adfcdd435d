// The viscous terms of the Navier-Stokes equations: stress, heat conduction and the diffusion of tracers.
// They are central differences of the cells' own values. The temperature here is p/rho.

#include gas

// What they need of a cell. A face sees the velocity with its own normal first.
struct ViscousState {
    velocity: vec3<real>,
    @align(16) viscosity: real,
    // It is zero in a solid.
    temperature: real,
}

// What crosses a face. No mass does.
struct ViscousFlux {
    momentum: vec3<real>,
    // The viscosity over the distance between the two cells. Tracers diffuse by it, and it limits dt.
    @align(16) conductance: real,
    energy: real,
}

// The derivatives of the velocity along a face.
struct CrossDerivatives {
    // Of the normal velocity.
    shear: vec2<real>,
    // All of the divergence but the part along the normal.
    divergence: real,
}

// What a radial geometry adds in one cell.
struct Hoop {
    // The viscous stress round the axis or the centre, with the sign of a pressure.
    pressure: real,
    // The viscosity over the radius.
    conductance: real,
}

fn velocity_of(state: Primitives) -> vec3<real> {
    return vec3(first_four(state).yz, fifth(state));
}

// a + factor b.
fn state_sum(a: ViscousState, b: ViscousState, factor: real) -> ViscousState {
    return ViscousState(a.velocity + b.velocity * factor, a.viscosity + b.viscosity * factor, a.temperature + b.temperature * factor);
}

fn flux_sum(a: ViscousFlux, b: ViscousFlux, factor: real) -> ViscousFlux {
    return ViscousFlux(a.momentum + b.momentum * factor, a.conductance + b.conductance * factor, a.energy + b.energy * factor);
}

// From the first of two states to the second, which lie on the normal.
fn viscous_flux(before: ViscousState, after: ViscousState, inverse_distance: real, along: CrossDerivatives) -> ViscousFlux {
    let viscosity = (before.viscosity + after.viscosity) * 0.5;
    let decrease = (before.velocity - after.velocity) * inverse_distance;
    let momentum = vec3(decrease.x * (4.0 / 3.0) + along.divergence * (2.0 / 3.0), decrease.yz - along.shear) * viscosity;
    let power = momentum * ((before.velocity + after.velocity) * 0.5);
    let heat = (viscosity * parameters.conductivity) * ((before.temperature - after.temperature) * inverse_distance);
    return ViscousFlux(momentum, viscosity * inverse_distance, (power.x + (power.y + power.z)) + heat);
}

// That of a tracer's rho Y, given its Y before and after a face.
fn diffusive_flux(conductance: real, before: real, after: real) -> real {
    return (conductance * parameters.tracer_diffusivity) * (before - after);
}

// What to add to a cell's signal rate, given the conductance of its net inflow.
fn diffusion_rate(conductance: real, density: real) -> real {
    return parameters.diffusion_factor * conductance / density;
}

// `planar_divergence` is that of the velocity without the growth of the faces.
fn hoop_of(own: ViscousState, planar_divergence: real, inverse_radius: real) -> Hoop {
    let strain = own.velocity[RADIUS] * inverse_radius;
    let divergence = planar_divergence + select(strain, strain + strain, SPHERICAL);
    return Hoop(own.viscosity * (divergence * (2.0 / 3.0) - (strain + strain)), own.viscosity * inverse_radius);
}

// What an `inflow` adds to dU/dt.
fn tendency_of(inflow: ViscousFlux) -> Conserved {
    return joined(vec4(0.0, inflow.momentum.xy, inflow.energy), inflow.momentum.z);
}
