// Passive tracers. A cell stores the partial density rho Y, and the mass fraction Y is what is
// reconstructed. It is carried by the gas's own mass flux, so a uniform Y stays so.
//
// With several gases, some are fractions by volume. A cell stores those as they are, and they move with the contact at each face.

#include limiter
#include metric

// One dispatch advances a group of GROUP_SIZE tracers, which is at most four. The other places
// hold zeros, and compilers drop them.
alias Tracers = FourNumbers;

// Stands for Y in a solid, so that a stencil of tracers needs no densities.
const NO_FRACTION = -1e30;

// In the group that starts with the tracer `first`: `of_volume` for those that are fractions by volume, and `of_mass` for the rest.
fn by_kind(first: u32, of_mass: Tracers, of_volume: Tracers) -> Tracers {
    #if MIXED
        return select(of_mass, of_volume, select(first, 0u, GROUPS == 1) + vec4(0u, 1u, 2u, 3u) >= vec4(FIRST_BY_VOLUME));
    #else
        return of_mass;
    #end
}

// Of such a group, in a cell that has this `density`.
fn fractions_of(first: u32, density: real, stored: Tracers) -> Tracers {
    return select(by_kind(first, stored / density, stored), Tracers(NO_FRACTION), SOLIDS && abs(density) < TINY);
}

// `fractions`, or `instead` if those are a solid's.
fn fractions_or(fractions: Tracers, instead: Tracers) -> Tracers {
    return select(fractions, instead, SOLIDS && fractions.x < 0.5 * NO_FRACTION);
}

// Steeper slopes would take Y out of [0, 1] with Hancock's integrator.
fn tracer_limiter() -> Limiter {
    return Limiter(min(parameters.half_theta, 0.5 * LARGEST_TRACER_THETA), max(parameters.central_weight, 0.5 / LARGEST_TRACER_THETA));
}

// Y across one cell.
struct TracerProfile {
    // At its centre. With Hancock's integrator it is half a step on.
    middle: Tracers,
    along_x: Tracers,
    along_y: Tracers,
}

// What the flow of a cell with this W takes from Y in half of a step of `dt`.
fn advected_fractions(profile: TracerProfile, state: Primitives, dt: real, place: vec2<i32>) -> Tracers {
    let inverse_spacing = inverse_spacing_at(place);
    return (state.y * (dt * inverse_spacing.x)) * profile.along_x + (first_four(state).z * (dt * inverse_spacing.y)) * profile.along_y;
}

// What takes tracers through a face: the flux of mass, and the volumes of the left and of the right gas.
alias Carrier = vec3<real>;

fn carrier_of(flux: Conserved) -> Carrier {
    return Carrier(flux.x, composition_of(flux).zw);
}

// The flux of this dispatch's group, given its fractions on both sides of a face.
fn upwind_flux(carrier: Carrier, left: Tracers, right: Tracers) -> Tracers {
    return by_kind(parameters.first_tracer, carrier.x * select(right, left, carrier.x > 0.0), carrier.y * left + carrier.z * right);
}
