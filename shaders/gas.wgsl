// States of an ideal gas, or if they are MIXED of the stiffened gas that each one's composition gives.
// The host's prelude defines `real`, EPSILON and TINY.

#include layout

// One name for all such vectors, since Naga would define an HLSL helper for each.
alias FourNumbers = vec4<real>;

// U = (rho, m, n, E) is `Conserved`, as seen from a face: m is normal to it and n runs along it.
// Grids store cells as an x-face sees them.
#if MIXED
#include state/mixed
#include gas/stiffened
#else
#include state/unmixed
#include gas/ideal
#end
// W = (rho, u, v, p). It is limited, rotated and mirrored as U is.
alias Primitives = Conserved;

// The state on one side of a face, with what every flux derives from it.
struct FaceState {
    conserved: Conserved,
    velocity: real,
    pressure: real,
    sound_speed: real,
}

// A face under tension keeps this fraction of its p_inf.
const LEAST_STIFFNESS = 0.05;

// A state of these numbers, with the composition of `model`.
fn in_gas_of(model: Conserved, x: real, y: real, z: Tangential, w: real) -> Conserved {
    return with_composition(new_state(x, y, z, w), composition_of(model));
}

// Gamma and Pi, the coefficients of rho e = Gamma p + Pi. Only a MIXED state has them.
fn stiffened_gas(state: Conserved) -> vec2<real> {
    return parameters.mixing_base.xy + parameters.mixing_range.xy * composition_of(state).xy;
}

// W with its shifted pressure, or the cell of ideal gas that has that pressure; and the ways back.
fn shifted_state(state: Primitives) -> Primitives {
    return in_gas_of(state, state.x, state.y, state.z, with_p_inf(state, state.w));
}

fn unshifted_state(state: Primitives) -> Primitives {
    return in_gas_of(state, state.x, state.y, state.z, without_p_inf(state, state.w));
}

fn as_ideal(cell: Conserved) -> Conserved {
    return unshifted_state(cell);
}

fn as_stiffened(cell: Conserved) -> Conserved {
    return shifted_state(cell);
}

// The mirror image in the face.
fn mirrored(state: Conserved) -> Conserved {
    return in_gas_of(state, state.x, -state.y, state.z, state.w);
}

// Of W, it is the square of the speed.
fn momentum_squared(state: Conserved) -> real {
    return state.y * state.y + sum_of(state.z * state.z);
}

fn pressure_of(state: Conserved) -> real {
    let kinetic = momentum_squared(state) * 0.5 * (1.0 / state.x);
    return pressure_at(state, state.w - kinetic);
}

fn face_state(conserved: Conserved) -> FaceState {
    return face_state_with_pressure(conserved, pressure_of(conserved));
}

// A shifted pressure below the round-off of E is noise and may be negative, so it is raised to that.
fn floored_pressure(state: Conserved) -> real {
    return max(pressure_of(state), without_p_inf(state, state.w * EPSILON));
}

fn floored_face_state(conserved: Conserved) -> FaceState {
    return face_state_with_pressure(conserved, floored_pressure(conserved));
}

fn face_state_with_pressure(conserved: Conserved, pressure: real) -> FaceState {
    let inverse_density = 1.0 / conserved.x;
    let sound_speed = sqrt(bulk_modulus(conserved, pressure) * inverse_density);
    return FaceState(conserved, conserved.y * inverse_density, pressure, sound_speed);
}

fn tangential_velocity(state: FaceState) -> Tangential {
    return state.conserved.z * (1.0 / state.conserved.x);
}

// Without its composition.
fn primitives(state: FaceState) -> Primitives {
    return new_state(state.conserved.x, state.velocity, tangential_velocity(state), state.pressure);
}

// W, with the floored pressure.
fn floored_primitives(cell: Conserved) -> Primitives {
    let inverse_density = 1.0 / cell.x;
    let state = new_state(cell.x, cell.y * inverse_density, cell.z * inverse_density, floored_pressure(cell));
    return with_composition(state, composition_of(cell) * vec4(1.0, 1.0, inverse_density, 0.0));
}

// dW/dt, of a `state` whose dU/dt is `rates`, and whose gas stays the same.
fn primitive_rates(state: Primitives, rates: Conserved) -> Primitives {
    let heat = rates.w - (state.y * rates.y + sum_of(state.z * rates.z)) + momentum_squared(state) * 0.5 * rates.x;
    return new_state(rates.x, (rates.y - state.y * rates.x) / state.x, (rates.z - state.z * rates.x) / state.x, gamma_minus_one_of(state) * heat);
}

fn sound_speed_of(state: Primitives) -> real {
    return sqrt(bulk_modulus(state, state.w) / state.x);
}

fn conserved_of(state: Primitives) -> Conserved {
    let normal = state.x * state.y;
    let tangential = state.x * state.z;
    let kinetic = (normal * state.y + sum_of(tangential * state.z)) * 0.5;
    let cell = new_state(state.x, normal, tangential, internal_energy_at(state, state.w) + kinetic);
    return with_composition(cell, composition_of(state) * vec4(1.0, 1.0, state.x, 0.0));
}

fn face_state_from_primitives(given: Primitives) -> FaceState {
    var state = given;
    #if MIXED
        // The gas at a face may be softer than that of its cell, and unable to bear the same tension.
        state.w = max(state.w, without_p_inf(state, abs(p_inf_of(state)) * LEAST_STIFFNESS));
    #end
    return FaceState(conserved_of(state), state.y, state.w, sound_speed_of(state));
}

// F(U) - s U: what crosses a line that moves at `speed`.
fn flux_through(state: FaceState, speed: real) -> Conserved {
    let carried = times(state.conserved, state.velocity - speed);
    return new_state(
        carried.x,
        carried.y + state.pressure,
        carried.z,
        carried.w + state.pressure * state.velocity,
    );
}
