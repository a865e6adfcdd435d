//! The solver's own units, in which a case's density, speed and cell width are near 1.
//!
//! Products of 1e-24 g/cm^3 would leave f32's range, and the scheme's thresholds would depend on
//! the user's units. The scales are powers of two, so converting changes no digit.

use kernels::scheme::gas::Gas;
use serde::{Deserialize, Serialize};

use super::cells::Cells;
use super::gases::{Gases, LocalGas};
use super::grid::Grid;
use super::range::Range;
use super::snapshot::Primitive3d;
use crate::basics::communicator::Communicator;
use crate::basics::error::Result;

/// Each of the solver's units, in the user's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Units {
    pub density: f64,
    pub speed: f64,
    pub length: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { density: 1.0, speed: 1.0, length: 1.0 }
    }
}

impl Units {
    /// The units that put the extremes of all processes' `cells` equally far from 1.
    pub fn suiting(cells: &Cells, grid: &Grid, communicator: &Communicator) -> Result<Self> {
        let union = |a: [Range; 2], b: [Range; 2]| [0, 1].map(|k| a[k].union(b[k]));
        let gas = cells.iter().filter(|cell| cell[0] > 0.0);
        let values = gas
            .map(|[density, _, _, energy]| [density, energy / density].map(|own| [own; 2].into()));
        let ranges = communicator.all_reduce(values.fold([Range::EMPTY; 2], union), union)?;
        let middle = |k: usize| ranges[k].low.log2().midpoint(ranges[k].high.log2());
        let power_of_two = |exponent: f64| 2f64.powi(exponent.round() as i32);
        Ok(Self {
            density: power_of_two(middle(0)),
            speed: power_of_two(middle(1) / 2.0),
            length: power_of_two(grid.dx().log2()),
        })
    }

    pub fn time(&self) -> f64 {
        self.length / self.speed
    }

    pub fn acceleration(&self) -> f64 {
        self.speed / self.time()
    }

    pub fn viscosity(&self) -> f64 {
        self.density * self.speed * self.length
    }

    /// Of (rho, rho u, rho v, E).
    pub fn conserved(&self) -> [f64; 4] {
        let momentum = self.density * self.speed;
        [self.density, momentum, momentum, momentum * self.speed]
    }

    /// Of (rho, rho u, rho v, rho w, E).
    pub fn conserved_3d(&self) -> [f64; 5] {
        let [density, momentum, _, energy] = self.conserved();
        [density, momentum, momentum, momentum, energy]
    }

    /// A state of the user's, in these units.
    pub fn of_solver(&self, state: Primitive3d) -> Primitive3d {
        let [u, v, w] = state.velocity().map(|part| part / self.speed);
        Primitive3d::new(state.rho / self.density, u, v, w, state.p / self.conserved()[3])
    }

    /// Of one of `cells` that are in these units, with its gas in the same.
    #[inline]
    pub fn state_in(&self, gases: &Gases, cells: &Cells, index: usize) -> (Primitive3d, Gas<f64>) {
        let gas = gases.in_solver_units(self.conserved()[3], |tracer| cells.tracer(tracer, index));
        (Primitive3d::from_conserved(cells.cell(index), &gas), gas)
    }

    /// The same in the user's.
    #[inline]
    pub fn user_state_in(
        &self,
        gases: &Gases,
        cells: &Cells,
        index: usize,
    ) -> (Primitive3d, LocalGas) {
        let (gas, cell, scales) = (gases.at(cells, index), cells.cell(index), self.conserved_3d());
        (Primitive3d::from_conserved(std::array::from_fn(|k| cell[k] * scales[k]), &gas.eos), gas)
    }

    pub fn to_solver(self, cells: &mut Cells) {
        cells.scale(self.conserved().map(f64::recip));
    }

    pub fn to_user(self, cells: &mut Cells) {
        cells.scale(self.conserved());
    }
}
