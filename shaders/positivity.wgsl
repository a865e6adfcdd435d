// Safeguards that keep density and pressure positive. The paper has none.

#include gas
#include limiter

// The fraction of the mean pressure that a face or a sub-cell must keep.
const KEPT_PRESSURE = 1e-3;

// The fraction of a cell's density or pressure by which limited waves may change it at a face.
const LARGEST_CHANGE = 0.9;

// A contact is steep if the fan is this many times as dense as its thinner side. Cells whose
// densities span this ratio are reconstructed by minmod.
const STEEP_DENSITY_RATIO = 50.0;

// In a run with a bow shock, five cells count as part of it if their pressures span this ratio.
const BOW_SHOCK_RATIO = 1.05;

// Shader compilers assume that no NaN exists, so only the exponent bits can tell. With fast math
// they see through a test of those too, unless they cannot know which bits it tests.
fn is_finite(value: real) -> bool {
    return (~bitcast<u32>(f32(value)) & parameters.exponent_bits) != 0u;
}

// Whether density and pressure are positive and finite.
fn is_physical(state: Conserved) -> bool {
    let margin = (state.x + state.x) * state.w - momentum_squared(state);
    return (state.x > 0.0) & (margin > 0.0) & is_finite(margin);
}

// False only where `slope_scale` is 1. It bounds the cell's pressure by (gamma - 1) E,
// which spares almost every cell a division.
fn may_need_slope_scaling(cell: Conserved, lowest_face_pressure: real) -> bool {
    return lowest_face_pressure < parameters.gamma_minus_one * KEPT_PRESSURE * cell.w;
}

// The factor on a cell's slopes that keeps the pressure at both its faces positive.
fn slope_scale(cell: Conserved, half_slope: Conserved) -> real {
    let p_cell = max(pressure_of(cell), 0.0);
    let p_low = min(pressure_of(minus(cell, half_slope)), pressure_of(plus(cell, half_slope)));
    let p_kept = p_cell * KEPT_PRESSURE;
    return select(real(1.0), (p_cell - p_kept) / (p_cell - p_low), p_low < p_kept);
}

// `change` to a cell's density or pressure, cut to keep a face positive.
fn bounded_change(value: real, change: real) -> real {
    return clamp_abs(change, value * LARGEST_CHANGE);
}

// The most kinetic energy per unit mass that a sharpened shear layer may take from the
// fan's internal energy per unit mass.
fn shear_energy_limit(internal_energy: real) -> real {
    return max(internal_energy * (1.0 - KEPT_PRESSURE), 0.0);
}

fn is_steep_contact(rho_left: real, rho_star: real, rho_right: real) -> bool {
    return min(rho_left, rho_right) * STEEP_DENSITY_RATIO < rho_star;
}

// The densities that bound the anti-diffusion at a steep contact. The thin side's rises with the
// jump in pressure, so that mass comes with the energy which that jump drives across the face.
fn steep_contact_densities(left: FaceState, right: FaceState) -> vec2<real> {
    var pressures = vec2(left.pressure, right.pressure);
    #if MIXED
        pressures += max(p_inf_of(left.conserved), p_inf_of(right.conserved));
    #end
    let jump = max(pressures.x, pressures.y) / min(pressures.x, pressures.y);
    let densities = vec2(left.conserved.x, right.conserved.x);
    return select(densities, densities * jump, densities < densities.yx);
}
