//! A case's exact solution, and a run's errors against it.

use super::Case;
use super::expression::{Expression, Point};
use crate::{Field, Norms, RiemannSolution, Snapshot};

/// The fields of (rho, u, v, p).
const FIELDS: [Field; 4] = [Field::Density, Field::VelocityX, Field::VelocityY, Field::Pressure];

#[derive(Clone, Debug)]
pub enum Exact {
    /// Those of (rho, u, v, p) that are known.
    Formulas([Option<Expression>; 4]),
    /// Two states that meet at x = `interface`.
    Riemann { interface: f64, solution: RiemannSolution },
}

impl Case {
    /// The exact value of `field` at a point and time, if the case file gives it.
    pub fn exact(&self, field: Field, [x, y]: [f64; 2], t: f64) -> Option<f64> {
        let part = FIELDS.iter().position(|&known| known == field)?;
        match self.exact.as_ref()? {
            Exact::Formulas(formulas) => {
                Some(formulas[part].as_ref()?.value(&Point::new(&self.grid, [x, y], t)))
            }
            Exact::Riemann { interface, solution } => {
                let state = solution.sample((x - interface) / t.max(f64::MIN_POSITIVE));
                let is_reported = field != Field::VelocityY || self.grid.is_2d();
                is_reported.then_some([state.rho, state.u, state.v, state.p][part])
            }
        }
    }

    /// The errors at the cell centres, for each field that has an exact solution; density first.
    pub fn errors(&self, snapshot: &Snapshot) -> Vec<Norms> {
        let (grid, time) = (snapshot.grid(), snapshot.time());
        let known = FIELDS
            .into_iter()
            .filter(|&field| self.exact(field, grid.centre(0, 0), time).is_some());
        let errors = |field| {
            let row = move |j| {
                snapshot.row(field, j).enumerate().map(move |(i, value)| {
                    match self.exact(field, grid.centre(i, j), time) {
                        Some(exact) if exact.is_finite() => value - exact,
                        // A formula that is undefined somewhere must not pass for a small error.
                        _ => value - f64::MAX,
                    }
                })
            };
            let norms = Norms::of(field, (0..grid.ny()).flat_map(row));
            (norms.l2.is_finite()).then_some(norms)
        };
        known.filter_map(errors).collect()
    }
}
