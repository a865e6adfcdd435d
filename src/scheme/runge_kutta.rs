//! The three-stage, third-order strong-stability-preserving method (Shu and Osher 1988).

use super::gas::Conserved;
use super::real::Real;

/// One of the three evaluations of L in a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    First,
    Second,
    Third,
}

impl Stage {
    pub const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];

    /// How far into the step the state lies whose L this stage evaluates.
    pub fn step_fraction(self) -> f64 {
        match self {
            Self::First => 0.0,
            Self::Second => 1.0,
            Self::Third => 0.5,
        }
    }

    pub fn weight(self) -> f64 {
        match self {
            Self::First => 1.0,
            Self::Second => 0.25,
            Self::Third => 2.0 / 3.0,
        }
    }
}

/// The part of L(V) from one direction. Add the two parts to each other before anything else:
/// only then is the result the same to the last bit when x and y are exchanged.
#[inline(always)]
pub fn net_inflow<R: Real>(
    low_flux: Conserved<R>,
    high_flux: Conserved<R>,
    inverse_spacing: R,
) -> Conserved<R> {
    (low_flux - high_flux) * inverse_spacing
}

/// U + w ((V - U) + dt L(V)). The textbook form (1 - w) U + w (V + dt L) has weights that do
/// not sum to one in f32, and steadily gains mass.
#[inline(always)]
pub fn combine<R: Real>(
    start: Conserved<R>,
    current: Conserved<R>,
    tendency: Conserved<R>,
    dt: R,
    weight: R,
) -> Conserved<R> {
    start + ((current - start) + tendency * dt) * weight
}
