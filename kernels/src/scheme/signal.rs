//! The speed of signals in a cell, from which the MUSCL-Hancock method chooses dt.

use super::gas::Gas;
use super::real::Real;
use super::state::{Conserved, Primitives};

/// The largest of (|u| + c)/dx, (|v| + c)/dy and (|w| + c)/dz, for a cell that is physical.
#[inline(always)]
pub fn signal_rate<R: Real, const N: usize>(
    gas: &Gas<R>,
    cell: Conserved<R, N>,
    [inverse_dx, inverse_dy, inverse_dz]: [R; 3],
) -> R {
    let (impedance, others) = (gas.impedance(cell), cell.tangential_momentum.0);
    let along_x = (cell.normal_momentum.abs() + impedance) * inverse_dx;
    let mut largest = along_x.max((others[0].abs() + impedance) * inverse_dy);
    if const { N > 1 } {
        largest = largest.max((others[N - 1].abs() + impedance) * inverse_dz);
    }
    largest / cell.density
}

/// Whether (|u| + c) dt/dx is above 1. A step's first sweep can speed the gas up that much for the next.
#[inline(always)]
pub fn exceeds_cfl_limit<R: Real, const N: usize>(
    gas: &Gas<R>,
    state: Primitives<R, N>,
    mesh_ratio: R,
) -> R::Mask {
    let slack = mesh_ratio.constant(1.0) - state.normal_velocity.abs() * mesh_ratio;
    (state.density * (slack * slack.abs()))
        .less_than(gas.shifted(state.pressure) * (gas.gamma * (mesh_ratio * mesh_ratio)))
}
