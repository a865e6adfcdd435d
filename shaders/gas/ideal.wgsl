// The equation of state of one ideal gas. `gas/stiffened.wgsl` describes each function.

fn gamma_minus_one_of(state: Conserved) -> real {
    return parameters.gamma_minus_one;
}

fn gamma_of(state: Conserved) -> real {
    return parameters.gamma;
}

fn p_inf_of(state: Conserved) -> real {
    return real();
}

fn with_p_inf(state: Conserved, pressure: real) -> real {
    return pressure;
}

fn without_p_inf(state: Conserved, pressure: real) -> real {
    return pressure;
}

fn bulk_modulus(state: Conserved, pressure: real) -> real {
    return parameters.gamma * pressure;
}

fn internal_energy_at(state: Conserved, pressure: real) -> real {
    return pressure * (1.0 / parameters.gamma_minus_one);
}

fn pressure_at(state: Conserved, internal_energy: real) -> real {
    return parameters.gamma_minus_one * internal_energy;
}

fn temperature_of(state: Primitives) -> real {
    return state.w * (1.0 / state.x);
}
