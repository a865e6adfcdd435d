// Inlets and outlets that let sound leave. Such a side holds its value for a running mean of the gas inside, and
// takes the state that results as the gas outside.

#include open_boundary

// u and p^((gamma - 1)/(2 gamma)) of the gas inside, and then how far each is above its mean. Zeros are no memory.
alias Memory = FourNumbers;

fn wave_variables(state: Primitives) -> vec2<real> {
    return vec2(state.y, power_of(state.w, parameters.gamma_minus_one / (2.0 * parameters.gamma)));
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
    let absorbs = mean.y > 0.0 && lag_of(kind) > 0.0 && !holds_whole_state(kind, given);
    var seen = inside;
    if absorbs {
        // Entropy and shear are no sound, so the mean has those of the present gas.
        let sound_ratio = mean.y / wave_variables(inside).y;
        let density_ratio = power_of(sound_ratio, 2.0 / parameters.gamma_minus_one);
        seen = Primitives(inside.x * density_ratio, mean.x, inside.z, inside.w * density_ratio * sound_ratio * sound_ratio);
    }
    let held = open_boundary_state(kind, seen, given);
    if absorbs {
        return riemann_state(inside, held);
    }
    return held;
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
