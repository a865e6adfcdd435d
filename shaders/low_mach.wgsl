// A correction for slow flow: the jump in the normal velocity at a face is shrunk by the Mach number.

#include gas

// A jump in pressure of one over this fraction of rho c^2 switches the correction off, which guards shocks.
const SHOCK_SENSITIVITY = 100.0;

fn mach_squared(side: FaceState) -> real {
    let impedance = side.conserved.x * side.sound_speed;
    return momentum_squared(side.conserved) / (impedance * impedance);
}

// What the left side's normal velocity gains, and the right side's loses.
fn velocity_correction(left: FaceState, right: FaceState) -> real {
    let mach = sqrt(max(mach_squared(left), mach_squared(right)));
    let compression = abs(right.pressure - left.pressure) / min(bulk_modulus(left.conserved, left.pressure), bulk_modulus(right.conserved, right.pressure));
    return max(1.0 - (mach + compression * SHOCK_SENSITIVITY), 0.0) * ((right.velocity - left.velocity) * 0.5);
}

// At the same density and pressure.
fn accelerated(side: FaceState, change: real) -> FaceState {
    let cell = side.conserved;
    let impulse = cell.x * change;
    let conserved = in_gas_of(cell, cell.x, cell.y + impulse, cell.z, cell.w + impulse * (side.velocity + change * 0.5));
    return FaceState(conserved, side.velocity + change, side.pressure, side.sound_speed);
}
