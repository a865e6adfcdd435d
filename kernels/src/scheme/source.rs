//! The source terms: gravity, the geometric terms of flow round an axis or a centre, and a case's own.

use super::gas::Gas;
use super::radial::Radial;
use super::real::Real;
use super::state::{Conserved, Primitives};
use super::tangential::Tangential;

/// The state at which a cell's sources are taken.
#[derive(Clone, Copy)]
pub enum SourceState<R, const N: usize = 1> {
    /// V, in a Runge-Kutta stage.
    Conserved(Conserved<R, N>),
    /// W half a step on, in Hancock's stage; or that of a cut cell.
    Primitives(Primitives<R, N>),
}

impl<R: Real, const N: usize> SourceState<R, N> {
    #[inline(always)]
    fn conserved(self, gas: &Gas<R>) -> Conserved<R, N> {
        match self {
            Self::Conserved(state) => state,
            Self::Primitives(state) => gas.conserved(state),
        }
    }

    #[inline(always)]
    pub fn primitives(self, gas: &Gas<R>) -> Primitives<R, N> {
        match self {
            Self::Conserved(state) => gas.primitives(state),
            Self::Primitives(state) => state,
        }
    }

    #[inline(always)]
    fn pressure(self, gas: &Gas<R>) -> R {
        match self {
            Self::Conserved(state) => gas.pressure(state),
            Self::Primitives(state) => state.pressure,
        }
    }
}

/// Those that act on one cell.
#[derive(Clone, Copy)]
pub struct Sources<R, const N: usize = 1> {
    /// The acceleration along x and y. A sweep has only that along its own axis, which it sees as x.
    pub gravity: Option<[R; 2]>,
    /// A radial geometry, and the cell's radius as that takes it.
    pub radial: Option<(Radial, R)>,
    /// What the case's own sources add to dU/dt.
    pub prescribed: Option<Conserved<R, N>>,
}

impl<R: Real, const N: usize> Sources<R, N> {
    pub const NONE: Self = Self { gravity: None, radial: None, prescribed: None };

    /// The part of L(V) from the `fluxes` at the low and the high face across `axis`, as those see
    /// it. Add the two parts to each other before anything else: only then is the result the same
    /// to the last bit when x and y are exchanged.
    #[inline(always)]
    pub fn net_inflow(
        &self,
        gas: &Gas<R>,
        state: SourceState<R, N>,
        axis: usize,
        fluxes @ [low_flux, high_flux]: [Conserved<R, N>; 2],
        inverse_spacing: R,
    ) -> Conserved<R, N> {
        match self.radial {
            Some((radial, radius)) if radial.axis == axis => {
                radial.net_inflow(radius, fluxes, state.pressure(gas), inverse_spacing)
            }
            _ => (low_flux - high_flux) * inverse_spacing,
        }
    }

    /// The same for a tracer.
    #[inline(always)]
    pub fn scalar_inflow(&self, axis: usize, fluxes: [R; 2], inverse_spacing: R) -> R {
        match self.radial {
            Some((radial, radius)) if radial.axis == axis => {
                radial.scalar_inflow(radius, fluxes, inverse_spacing)
            }
            _ => (fluxes[0] - fluxes[1]) * inverse_spacing,
        }
    }

    /// L(V), from the `inflow` through all faces.
    #[inline(always)]
    pub fn tendency(
        &self,
        gas: &Gas<R>,
        state: SourceState<R, N>,
        mut inflow: Conserved<R, N>,
    ) -> Conserved<R, N> {
        if let Some(prescribed) = self.prescribed {
            inflow = inflow + prescribed;
        }
        let Some([along_x, along_y]) = self.gravity else { return inflow };
        let mut cell = state.conserved(gas);
        if let Some((radial, radius)) = self.radial {
            cell = cell * radial.gravity_factor(radius);
        }
        let source = Conserved {
            density: cell.density.zero(),
            normal_momentum: cell.density * along_x,
            tangential_momentum: Tangential::along_first(cell.density * along_y),
            energy: cell.normal_momentum * along_x + cell.tangential_momentum.0[0] * along_y,
        };
        inflow + source
    }

    /// `predicted`, with what the sources add to `state` in half of a step of `dt`.
    #[inline(always)]
    pub fn after_half_step(
        &self,
        gas: &Gas<R>,
        state: Primitives<R, N>,
        mut predicted: Primitives<R, N>,
        dt: R,
        [ratio_x, ratio_y]: [R; 2],
    ) -> Primitives<R, N> {
        if let Some((radial, radius)) = self.radial {
            let expansion = match radial.axis {
                0 => state.normal_velocity * ratio_x,
                _ => state.tangential_velocity.0[0] * ratio_y,
            } * radial.half_area_change(radius);
            predicted.density = predicted.density - state.density * expansion;
            predicted.pressure = predicted.pressure - gas.bulk_modulus(state.pressure) * expansion;
        }
        if let Some([along_x, along_y]) = self.gravity {
            let half_dt = dt.times(0.5);
            predicted.normal_velocity = predicted.normal_velocity + along_x * half_dt;
            predicted.tangential_velocity =
                predicted.tangential_velocity + Tangential::along_first(along_y * half_dt);
        }
        if let Some(prescribed) = self.prescribed {
            predicted = predicted + gas.primitive_rates(state, prescribed) * dt.times(0.5);
        }
        predicted
    }
}
