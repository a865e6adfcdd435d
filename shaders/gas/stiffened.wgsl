// The equation of state in a case with several gases: that of the stiffened gas which a state's composition gives.
// `gas/ideal.wgsl` defines the same names for one ideal gas.

fn gamma_minus_one_of(state: Conserved) -> real {
    return 1.0 / stiffened_gas(state).x;
}

fn gamma_of(state: Conserved) -> real {
    return gamma_minus_one_of(state) + 1.0;
}

fn p_inf_of(state: Conserved) -> real {
    let gas = stiffened_gas(state);
    return gas.y / (gas.x + 1.0);
}

// The shifted pressure p + p_inf, in the gas of `state`; and the way back.
fn with_p_inf(state: Conserved, pressure: real) -> real {
    return pressure + p_inf_of(state);
}

fn without_p_inf(state: Conserved, pressure: real) -> real {
    return pressure - p_inf_of(state);
}

// Per unit volume.
fn enthalpy(state: Conserved, pressure: real) -> real {
    let gas = stiffened_gas(state);
    return (gas.x + 1.0) * pressure + gas.y;
}

// rho c^2.
fn bulk_modulus(state: Conserved, pressure: real) -> real {
    return enthalpy(state, pressure) * gamma_minus_one_of(state);
}

// rho e, and the way back.
fn internal_energy_at(state: Conserved, pressure: real) -> real {
    let gas = stiffened_gas(state);
    return gas.x * pressure + gas.y;
}

fn pressure_at(state: Conserved, internal_energy: real) -> real {
    return gamma_minus_one_of(state) * (internal_energy - stiffened_gas(state).y);
}

// Times the first gas's R.
fn temperature_of(state: Primitives) -> real {
    return enthalpy(state, state.w) / (state.x * (parameters.mixing_base.z + parameters.mixing_range.z * composition_of(state).z));
}
