// Passive tracers. A cell stores the partial density rho Y, and the mass fraction Y is what is
// reconstructed. It is carried by the gas's own mass flux, so a uniform Y stays so.

#include limiter
#include metric

// One dispatch advances a group of GROUP_SIZE tracers, which is at most four. The other places
// hold zeros, and compilers drop them.
alias Tracers = FourNumbers;

// Stands for Y in a solid, so that a stencil of tracers needs no densities.
const NO_FRACTION = -1e30;

fn mass_fractions(density: real, partial_densities: Tracers) -> Tracers {
    return select(partial_densities / density, Tracers(NO_FRACTION), SOLIDS && abs(density) < TINY);
}

// `fractions`, or `instead` if those are a solid's.
fn fractions_or(fractions: Tracers, instead: Tracers) -> Tracers {
    return select(fractions, instead, SOLIDS && fractions.x < 0.5 * NO_FRACTION);
}

// Steeper slopes would take Y out of [0, 1] with Hancock's integrator.
fn tracer_limiter() -> Limiter {
    return Limiter(min(parameters.half_theta, 0.5 * LARGEST_TRACER_THETA), max(parameters.central_weight, 0.5 / LARGEST_TRACER_THETA));
}

// A solid's own value is a minimum, so it has no slope.
fn tracer_half_slope(previous: Tracers, own: Tracers, next: Tracers) -> Tracers {
    return half_slope_by(tracer_limiter(), fractions_or(previous, own), own, fractions_or(next, own));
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

// The flux of rho Y, given Y on both sides of a face.
fn upwind_flux(mass_flux: real, left: Tracers, right: Tracers) -> Tracers {
    return mass_flux * select(right, left, mass_flux > 0.0);
}

// The `scalar_slot` of the tracer with this number.
fn tracer_slot(tracer: u32, index: u32) -> u32 {
    return scalar_slot(u32(THREE_D) + tracer, index);
}
