//! The state at t = 0.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::Case;
use super::expression::{Expression, Point};
use crate::scheme::positivity::is_physical;
use crate::scheme::real::Float;
use crate::snapshot::Cells;
use crate::text::number;
use crate::{InputError, Precision, Primitive};

#[derive(Clone)]
pub enum Initial {
    /// Later patches paint over earlier ones.
    Patches(Vec<Patch>),
    Function(Arc<dyn Fn(f64, f64) -> Primitive + Send + Sync>),
}

impl fmt::Debug for Initial {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Patches(patches) => patches.fmt(formatter),
            Self::Function(_) => formatter.write_str("a closure"),
        }
    }
}

/// An expression, and its place in the case file.
#[derive(Clone, Debug)]
pub struct Located {
    pub expression: Expression,
    pub span: Range<usize>,
}

/// One `[[initial]]` entry.
#[derive(Clone, Debug)]
pub struct Patch {
    pub region: Option<Located>,
    /// (rho, u, v, p).
    pub state: [Located; 4],
}

/// Which part of a state is at fault, as an index into (rho, u, v, p), and why.
type Fault = (usize, InputError);

impl Case {
    pub(crate) fn initial_cells(&self, precision: Precision) -> Result<Cells, InputError> {
        let mut cells = Cells::zeroed(precision, self.grid.cell_count());
        match &mut cells {
            Cells::F32(cells) => self.fill(cells),
            Cells::F64(cells) => self.fill(cells),
        }
        .map_err(|error| self.with_source(error))?;
        Ok(cells)
    }

    fn fill<T: Float>(&self, cells: &mut [[T; 4]]) -> Result<(), InputError> {
        let fill_row = |(j, row): (usize, &mut [[T; 4]])| {
            row.iter_mut().enumerate().try_for_each(|(i, cell)| {
                *cell = self.initial_cell(i, j)?;
                Ok(())
            })
        };
        let rows = cells.par_chunks_mut(self.grid.nx()).enumerate();
        rows.map(fill_row).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn initial_cell<T: Float>(&self, i: usize, j: usize) -> Result<[T; 4], InputError> {
        let [x, y] = self.grid.centre(i, j);
        let place = || format!("at cell {}", self.grid.describe_cell(i, j));
        let patches = match &self.initial {
            Initial::Patches(patches) => patches,
            Initial::Function(state) => {
                return self.conserved(state(x, y), &place).map_err(|(_, error)| error);
            }
        };
        let point = Point { x, y };
        for (index, patch) in patches.iter().enumerate().rev() {
            let place = || format!("in [[initial]] entry {}, {}", index + 1, place());
            if let Some(region) = &patch.region {
                let inside = region.expression.value(&point);
                if inside.is_nan() {
                    let error = InputError::new(format!("`where` is undefined {}", place()));
                    return Err(error.at(region.span.clone()).help(UNDEFINED));
                } else if inside == 0.0 {
                    continue;
                }
            }
            let [rho, u, v, p] = patch.state.each_ref().map(|part| part.expression.value(&point));
            return self
                .conserved(Primitive::new(rho, u, v, p), &place)
                .map_err(|(part, error)| error.at(patch.state[part].span.clone()));
        }
        Err(InputError::new(format!("no [[initial]] entry gives a state {}", place()))
            .help("leave `where` out of the first entry, so that it fills the grid"))
    }

    fn conserved<T: Float>(
        &self,
        state: Primitive,
        place: &dyn Fn() -> String,
    ) -> Result<[T; 4], Fault> {
        let Primitive { rho, u, v, p } = state;
        for (part, (key, value)) in
            [("rho", rho), ("u", u), ("v", v), ("p", p)].into_iter().enumerate()
        {
            let help = match key {
                _ if !value.is_finite() => UNDEFINED,
                "rho" | "p" if value <= 0.0 => "density and pressure must be above zero",
                _ => continue,
            };
            let message = format!("`{key}` is {} {}", number(value), place());
            return Err((part, InputError::new(message).help(help)));
        }
        let cell = state.conserved(self.gamma).map(T::from_f64);
        if !is_physical::<T>(cell.into()) {
            let message = format!("this precision cannot hold the state {}", place());
            let help = "its pressure is lost beside its kinetic energy, or it is out of range; \
                        try --precision f64";
            return Err((3, InputError::new(message).help(help)));
        }
        Ok(cell)
    }
}

const UNDEFINED: &str = "look for a division by zero, or a root or logarithm of a negative number";
