//! A stiffened gas, in the two variables that mix in proportion to volume.

use super::real::Real;

/// The coefficients of rho e = Gamma p + Pi.
#[derive(Clone, Copy, Debug)]
pub struct StiffenedGas<R> {
    /// 1/(gamma - 1).
    pub big_gamma: R,
    /// gamma p_inf/(gamma - 1).
    pub big_pi: R,
}

impl<R: Real> StiffenedGas<R> {
    #[inline(always)]
    pub fn p_inf(self) -> R {
        self.big_pi / (self.big_gamma + self.big_gamma.constant(1.0))
    }

    /// Per unit volume.
    #[inline(always)]
    pub fn enthalpy(self, pressure: R) -> R {
        (self.big_gamma + pressure.constant(1.0)) * pressure + self.big_pi
    }
}
