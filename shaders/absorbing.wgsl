// Inlets and outlets that let sound leave. Such a side holds its value for a running mean of the gas inside, and
// takes the state that results as the gas outside.

#include open_boundary

// u and p^((gamma - 1)/(2 gamma)) of the gas inside, and then how far each is above its mean. Zeros are no memory.
// With several gases p itself takes the place of that power, which would jump as an interface passes.
alias Memory = FourNumbers;

// On an isentrope, the speed of sound goes with this power of the shifted pressure.
fn sound_exponent(state: Primitives) -> real {
    return gamma_minus_one_of(state) / (2.0 * gamma_of(state));
}

fn wave_variables(state: Primitives) -> vec2<real> {
    if MIXED {
        return vec2(state.y, state.w);
    }
    return vec2(state.y, power_of(state.w, sound_exponent(state)));
}

// The time constant of the mean, or zero for a kind of rule that does not absorb.
fn lag_of(kind: u32) -> real {
    if kind >= INLET {
        return select(real(INLET_LAG), real(), is_inlet(kind, HAS_MASS_FLUX));
    }
    return select(real(), real(OUTLET_LAG), kind > RESERVOIR);
}

fn absorbing_state(kind: u32, inside: Primitives, given: Primitives, memory: Memory) -> Primitives {
    let mean = memory.xy - memory.zw;
    let absorbs = memory.y != 0.0 && with_p_inf(inside, mean.y) > 0.0 && lag_of(kind) > 0.0 && !holds_whole_state(kind, given);
    var seen = inside;
    if absorbs {
        // Entropy and shear are no sound, so the mean has those of the present gas.
        let pressure = with_p_inf(inside, inside.w);
        var sound_ratio = mean.y / wave_variables(inside).y;
        if MIXED {
            sound_ratio = power_of(with_p_inf(inside, mean.y) / pressure, sound_exponent(inside));
        }
        let density_ratio = power_of(sound_ratio, 2.0 / gamma_minus_one_of(inside));
        seen = unshifted_state(in_gas_of(inside, inside.x * density_ratio, mean.x, inside.z, pressure * density_ratio * sound_ratio * sound_ratio));
    }
    let held = open_boundary_state(kind, seen, given);
    if !absorbs {
        return held;
    }
    let state = unshifted_state(riemann_state(shifted_state(inside), shifted_state(held)));
    // Sound may draw in the gas outside, even though the mean flow leaves.
    if MIXED && held.y >= 0.0 && state.y < 0.0 && kind != OUTLET && kind != MASS_FLOW_OUTLET {
        let is_isothermal = kind >= INLET && !is_inlet(kind, HOLDS_DENSITY);
        let density = select(given.x, given.x * with_p_inf(given, state.w) / with_p_inf(given, given.w), is_isothermal);
        return in_gas_of(given, density, state.y, state.z, state.w);
    }
    return state;
}

// After a step that began with the gas `inside`. `mesh_ratio` is dt over the length of the domain.
fn remembered(kind: u32, inside: Primitives, memory: Memory, mesh_ratio: real) -> Memory {
    let now = wave_variables(inside);
    if memory.y == 0.0 {
        return Memory(now, 0.0, 0.0);
    }
    let fading = min(sound_speed_of(inside) * mesh_ratio / lag_of(kind), 1.0);
    let excess = memory.zw + (now - memory.xy);
    return Memory(now, excess - fading * excess);
}
