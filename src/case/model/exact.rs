//! A case's exact solution.

use crate::case::expression::Expression;
use crate::data::riemann::RiemannSolution;

#[derive(Clone, Debug)]
pub enum Exact {
    /// Those of (rho, u, v, w, p) that are known.
    Formulas([Option<Expression>; 5]),
    /// Two states that meet at x = `interface`. The second solution has w in place of v.
    Riemann { interface: f64, solutions: [RiemannSolution; 2], gases: [usize; 2] },
}

impl Exact {
    pub fn depends_on_time(&self) -> bool {
        match self {
            Self::Formulas(formulas) => formulas.iter().flatten().any(Expression::depends_on_time),
            Self::Riemann { .. } => true,
        }
    }
}
