// The state on an open side: what the side holds, with the rest from the one wave that enters.
// The normal points outwards, so u is positive where gas leaves. Up to `is_inlet`, all states have the shifted pressure of their own gas.

#include elementary
#include gas

// A piston that outruns the gas leaves it this fraction of its speed of sound.
const LEAST_SOUND = 0.05;
// Enough for a reservoir's first steps. In a steady flow the first guess is the answer.
const NEWTON_STEPS = 3;
// The pressure between two gases is sought for so many steps, or until one changes it by this fraction.
const MOST_RIEMANN_STEPS = 12;
const SETTLED = 1e-4;
// Gas that enters keeps this fraction of the shifted pressure inside, even if that is a tension which it cannot bear.
const LEAST_PRESSURE = 1e-9;
// It enters at no less than about this Mach number.
const SLOWEST_INFLOW = 1e-15;

fn shifted_sound_speed(state: Primitives) -> real {
    return sqrt(gamma_of(state) * state.w / state.x);
}

// By how much the shifted pressure inside is above that outside, if the pressures are equal.
fn excess_of(inside: Primitives, outside: Primitives) -> real {
    return p_inf_of(inside) - p_inf_of(outside);
}

// A state of the gas inside, and one of that outside. With several gases, an error in u must not make one pass for the other.
fn as_leaving(state: Primitives) -> Primitives {
    return in_gas_of(state, state.x, select(state.y, max(state.y, 0.0), MIXED), state.z, state.w);
}

fn as_entering(state: Primitives) -> Primitives {
    return in_gas_of(state, state.x, select(state.y, min(state.y, -SLOWEST_INFLOW * sqrt(state.w / state.x)), MIXED), state.z, state.w);
}

// The mass that a shock to `pressure` sweeps up in unit time; without a shock, rho c.
fn impedance_of(state: Primitives, pressure: real) -> real {
    let gamma = gamma_of(state);
    return sqrt(state.x * (gamma * state.w + 0.5 * (gamma + 1.0) * max(pressure - state.w, 0.0)));
}

// The gas behind the wave that brings `inside` to `pressure`. A shock that the stream sweeps out
// changes nothing, and a rarefaction ends where the outflow chokes.
fn behind_wave(inside: Primitives, pressure: real) -> Primitives {
    let gamma = gamma_of(inside);
    let mass_flux = impedance_of(inside, pressure);
    if inside.x * inside.y >= mass_flux {
        return inside;
    }
    if pressure >= inside.w {
        let velocity_jump = (pressure - inside.w) / mass_flux;
        return in_gas_of(inside, inside.x * mass_flux / (mass_flux - inside.x * velocity_jump), inside.y - velocity_jump, inside.z, pressure);
    }
    let sound = shifted_sound_speed(inside);
    let sonic = (gamma_minus_one_of(inside) * inside.y / sound + 2.0) / (gamma + 1.0);
    let sound_ratio = max(power_of(pressure / inside.w, gamma_minus_one_of(inside) / (2.0 * gamma)), sonic);
    let density_ratio = power_of(sound_ratio, 2.0 / gamma_minus_one_of(inside));
    let speed = inside.y + 2.0 / gamma_minus_one_of(inside) * sound * (1.0 - sound_ratio);
    return in_gas_of(inside, inside.x * density_ratio, speed, inside.z, inside.w * density_ratio * sound_ratio * sound_ratio);
}

// How much the wave that brings `state` to `pressure` slows it, and the derivative of that.
fn wave_curve(state: Primitives, pressure: real) -> vec2<real> {
    let jump = pressure - state.w;
    let mass_flux = impedance_of(state, pressure);
    if jump >= 0.0 {
        return vec2(jump, 1.0 - 0.25 * (gamma_of(state) + 1.0) * state.x * jump / (mass_flux * mass_flux)) / mass_flux;
    }
    let ratio = pressure / state.w;
    let sound_ratio = power_of(ratio, gamma_minus_one_of(state) / (2.0 * gamma_of(state)));
    return vec2(2.0 / gamma_minus_one_of(state) * shifted_sound_speed(state) * (sound_ratio - 1.0), sound_ratio / (ratio * mass_flux));
}

// The exact solution, on the side, of the Riemann problem with the gas `outside`.
fn riemann_state(inside: Primitives, outside: Primitives) -> Primitives {
    let excess = excess_of(inside, outside);
    // Neither gas may lose all of its own.
    let least = max(excess, 0.0);
    var pressure = select(outside.w + excess, inside.w, inside.w > least);
    for (var k = 0; k < MOST_RIEMANN_STEPS; k++) {
        let both = wave_curve(inside, pressure) + wave_curve(outside, pressure - excess);
        let change = ((inside.y - outside.y) - both.x) / both.y;
        pressure = max(pressure + change, least + 0.1 * (pressure - least));
        if abs(change) < SETTLED * (pressure - least) {
            break;
        }
    }
    let leaving = behind_wave(inside, pressure);
    if leaving.y >= 0.0 {
        return leaving;
    }
    return as_entering(mirrored(behind_wave(mirrored(outside), pressure - excess)));
}

// Gas leaves against the given pressure, or enters from rest at that and the given density, at most sonic.
fn at_pressure(inside: Primitives, given: Primitives) -> Primitives {
    let pressure = given.w;
    let excess = excess_of(inside, given);
    var state = behind_wave(inside, pressure + excess);
    if state.y >= 0.0 {
        return state;
    }
    let sound_squared = gamma_of(given) * pressure / given.x;
    // The tangents of the angles to the normal, and the square of the speed over u.
    let tangents = given.z / abs(given.y);
    let secant_squared = 1.0 + sum_of(tangents * tangents);
    let choked = -sqrt(2.0 / (gamma_of(given) + 1.0) * sound_squared / secant_squared);
    let mass_flux = impedance_of(inside, pressure + excess);
    var guess = inside.y;
    for (var k = 0; k <= NEWTON_STEPS; k++) {
        let u = min(max(guess, choked), 0.0);
        let temperature_ratio = 1.0 - 0.5 * gamma_minus_one_of(given) * u * (secant_squared * u) / sound_squared;
        let density_ratio = power_of(temperature_ratio, 1.0 / gamma_minus_one_of(given));
        state = in_gas_of(given, given.x * density_ratio, u, tangents * abs(u), pressure * density_ratio * temperature_ratio);
        guess = u + (mass_flux * (inside.y - u) + (inside.w - (state.w + excess))) / (mass_flux - state.x * (secant_squared * u));
    }
    return as_entering(state);
}

// The side pushes on the gas inside, or draws it out, as a piston would.
fn at_velocity(inside: Primitives, given: Primitives, holds_density: bool) -> Primitives {
    let gamma = gamma_of(inside);
    let sound = shifted_sound_speed(inside);
    let closing_speed = inside.y - given.y;
    let lead = 0.25 * (gamma + 1.0) * closing_speed;
    var pressure = inside.w + inside.x * closing_speed * (lead + sqrt(lead * lead + sound * sound));
    if closing_speed < 0.0 {
        let sound_ratio = max(1.0 + 0.5 * gamma_minus_one_of(inside) * closing_speed / sound, LEAST_SOUND);
        pressure = inside.w * power_of(sound_ratio, 2.0 * gamma / gamma_minus_one_of(inside));
    }
    if given.y >= 0.0 {
        return as_leaving(behind_wave(inside, pressure));
    }
    pressure = max(pressure - excess_of(inside, given), LEAST_PRESSURE * pressure);
    if holds_density {
        // Any less, and the inflow would be supersonic.
        return in_gas_of(given, given.x, given.y, given.z, max(pressure, given.x * given.y * given.y / gamma_of(given)));
    }
    return in_gas_of(given, given.x * (pressure / given.w), given.y, given.z, pressure);
}

#if HOLDS_MASS_FLOW
// Gas enters with the given rho u and p/rho, at most sonic. Newton's method finds the pressure at which
// the gas inside makes way just as fast.
fn at_inflow(inside: Primitives, given: Primitives) -> Primitives {
    let heat = given.w / given.x;
    let speed_times_pressure = -given.y * heat;
    let sonic = speed_times_pressure / sqrt(gamma_of(given) * heat);
    let excess = excess_of(inside, given);
    let least = max(-excess, 0.0);
    var pressure = max(inside.w - excess, sonic);
    for (var k = 0; k < MOST_RIEMANN_STEPS; k++) {
        let curve = wave_curve(inside, pressure + excess);
        let speed = speed_times_pressure / pressure;
        let last = pressure;
        pressure = max(max(last + (speed + inside.y - curve.x) / (curve.y + speed / last), least + 0.1 * (last - least)), sonic);
        if abs(pressure - last) < SETTLED * (pressure - least) {
            break;
        }
    }
    return as_entering(in_gas_of(given, pressure / heat, -speed_times_pressure / pressure, given.z, pressure));
}

fn drawn(inside: Primitives, speed: real) -> Primitives {
    return at_velocity(inside, in_gas_of(inside, 1.0, speed, Tangential(), 1.0), false);
}

// A piston draws gas out at this `mass_flux`, or at the most that there is. Newton's method finds its speed,
// with bisection wherever that would leave the interval which holds the answer.
fn at_outflow(inside: Primitives, mass_flux: real) -> Primitives {
    let sound = shifted_sound_speed(inside);
    let sonic = (gamma_minus_one_of(inside) * inside.y + 2.0 * sound) / (gamma_of(inside) + 1.0);
    var low = real();
    var high = max(max(sonic, inside.y), 0.0);
    let choked = drawn(inside, high);
    if choked.x * choked.y <= mass_flux {
        return choked;
    }
    var speed = min(mass_flux / inside.x, 0.99 * high);
    for (var k = 0; k < MOST_RIEMANN_STEPS; k++) {
        let state = drawn(inside, speed);
        let lack = mass_flux - state.x * state.y;
        let mach = state.y / shifted_sound_speed(state);
        low = select(low, speed, lack > 0.0);
        high = select(speed, high, lack > 0.0);
        let next = speed + lack / (state.x * max(1.0 - mach, SETTLED));
        let is_settled = abs(lack) <= SETTLED * state.x * sound * (1.0 - mach);
        speed = select(0.5 * (low + high), max(next, 0.0), is_settled || (next > low && next < high));
        if is_settled {
            break;
        }
    }
    return drawn(inside, speed);
}
#end

// Whether a kind of rule is an inlet's, with these flags.
fn is_inlet(kind: u32, flags: u32) -> bool {
    return kind >= INLET && ((kind - INLET) & flags) == flags;
}

// An inlet may be given rho u in place of u.
fn with_velocity(kind: u32, given: Primitives) -> Primitives {
    return in_gas_of(given, given.x, select(given.y, given.y / given.x, is_inlet(kind, HAS_MASS_FLUX)), given.z, given.w);
}

fn is_supersonic_inflow(state: Primitives) -> bool {
    return -state.y > sound_speed_of(state);
}

// Whether it is an inlet that no wave from inside can reach.
fn holds_whole_state(kind: u32, given: Primitives) -> bool {
    return is_inlet(kind, HAS_PRESSURE) && is_supersonic_inflow(with_velocity(kind, given));
}

// With shifted pressures.
fn subsonic_state(kind: u32, inside: Primitives, given: Primitives) -> Primitives {
    if kind <= FAR_FIELD {
        return riemann_state(inside, given);
    }
    if kind <= OUTLET {
        let isentropic = inside.x * power_of(given.w / inside.w, 1.0 / gamma_of(inside));
        return at_pressure(inside, in_gas_of(given, select(given.x, isentropic, kind == OUTLET), given.y, given.z, given.w));
    }
    #if HOLDS_MASS_FLOW
        if kind == MASS_FLOW_OUTLET {
            return at_outflow(inside, given.y);
        }
        if is_inlet(kind, HAS_MASS_FLUX) && !is_inlet(kind, HOLDS_DENSITY) {
            return at_inflow(inside, given);
        }
    #end
    return at_velocity(inside, with_velocity(kind, given), is_inlet(kind, HOLDS_DENSITY));
}

fn open_boundary_state(kind: u32, inside: Primitives, given: Primitives) -> Primitives {
    if holds_whole_state(kind, given) {
        return with_velocity(kind, given);
    }
    return unshifted_state(subsonic_state(kind, shifted_state(inside), shifted_state(given)));
}
