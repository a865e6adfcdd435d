//! The state at t = 0, with its obstacles.

use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;

use super::Case;
use super::expression::Point;
use super::raster::{Attachment, Raster, read_mask, read_state};
use super::state::{Located, StateFormula, check};
use crate::scheme::real::Float;
use crate::snapshot::Cells;
use crate::{Grid, InputError, Precision, Primitive};

type Result<T> = std::result::Result<T, InputError>;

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

/// One `[[initial]]` entry.
#[derive(Clone, Debug)]
pub struct Patch {
    pub region: Option<Located>,
    pub filling: Filling,
}

#[derive(Clone, Debug)]
pub enum Filling {
    Formula(Box<StateFormula>),
    File(Attachment),
}

/// One `[[obstacle]]` entry.
#[derive(Clone, Debug)]
pub enum Obstacle {
    Region(Located),
    Image(Attachment),
}

/// The index of the last patch that covers `point`.
pub fn patch_at(patches: &[Patch], point: &Point, place: impl Fn() -> String) -> Result<usize> {
    for (index, patch) in patches.iter().enumerate().rev() {
        if patch.region.as_ref().map_or(Ok(true), |region| region.holds(point, &place))? {
            return Ok(index);
        }
    }
    Err(InputError::new(format!("no [[initial]] entry gives a state {}", place()))
        .help("leave `where` out of the first entry, so that it fills the grid"))
}

impl Case {
    /// In the user's units, with zeros in solid cells.
    pub(crate) fn initial_cells(&self, precision: Precision) -> crate::Result<Cells> {
        let mut cells = Cells::zeroed(precision, self.grid.cell_count())?;
        let filled = Painter::new(self).and_then(|painter| match &mut cells {
            Cells::F32(cells) => painter.fill(cells),
            Cells::F64(cells) => painter.fill(cells),
        });
        filled.map_err(|error| self.with_source(error))?;
        if cells.iter().all(|cell| cell[0] == 0.0) {
            let error = InputError::new("the obstacles cover every cell")
                .help("in an image, dark pixels are solid");
            return Err(self.with_source(error).into());
        }
        Ok(cells)
    }
}

/// A case with its files read.
struct Painter<'a> {
    case: &'a Case,
    grid: &'a Grid,
    /// For each patch that has a file.
    states: Vec<Option<Raster<Cells>>>,
    masks: Vec<Raster<Vec<bool>>>,
}

impl<'a> Painter<'a> {
    fn new(case: &'a Case) -> Result<Self> {
        let patches =
            if let Initial::Patches(patches) = &case.initial { &patches[..] } else { &[] };
        let state = |patch: &Patch| match &patch.filling {
            Filling::File(file) => read_state(file, &case.grid).map(Some),
            Filling::Formula(_) => Ok(None),
        };
        let mask = |obstacle: &Obstacle| {
            if let Obstacle::Image(file) = obstacle { Some(read_mask(file)) } else { None }
        };
        Ok(Self {
            case,
            grid: &case.grid,
            states: patches.iter().map(state).collect::<Result<_>>()?,
            masks: case.obstacles.iter().filter_map(mask).collect::<Result<_>>()?,
        })
    }

    fn fill<T: Float>(&self, cells: &mut [[T; 4]]) -> Result<()> {
        let fill_row = |(j, row): (usize, &mut [[T; 4]])| {
            for (i, cell) in row.iter_mut().enumerate() {
                let point = Point::new(self.grid, self.grid.centre(i, j), 0.0);
                let place = || format!("at cell {}", self.grid.describe_cell(i, j));
                if !self.is_solid([i, j], &point, place)? {
                    *cell = rounded(self.gas([i, j], &point, place)?, place)?;
                }
            }
            Ok(())
        };
        let rows = cells.par_chunks_mut(self.grid.nx()).enumerate();
        rows.map(fill_row).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn is_solid(
        &self,
        [i, j]: [usize; 2],
        point: &Point,
        place: impl Fn() -> String,
    ) -> Result<bool> {
        for obstacle in &self.case.obstacles {
            if matches!(obstacle, Obstacle::Region(region) if region.holds(point, &place)?) {
                return Ok(true);
            }
        }
        Ok(self.masks.iter().any(|mask| mask.values[mask.index(self.grid, i, j)]))
    }

    fn gas(
        &self,
        [i, j]: [usize; 2],
        point: &Point,
        place: impl Fn() -> String,
    ) -> Result<[f64; 4]> {
        let gamma = self.case.gamma;
        let patches = match &self.case.initial {
            Initial::Patches(patches) => patches,
            Initial::Function(function) => {
                let state = function(point.x, point.y);
                return check(state, place)
                    .map(|()| state.conserved(gamma))
                    .map_err(|(_, error)| error);
            }
        };
        let index = patch_at(patches, point, &place)?;
        let place = || format!("in [[initial]] entry {}, {}", index + 1, place());
        match (&patches[index].filling, &self.states[index]) {
            (Filling::Formula(state), _) => Ok(state.value(point, place)?.conserved(gamma)),
            (Filling::File(file), state) => {
                let cell = state
                    .as_ref()
                    .map_or([0.0; 4], |state| state.values.get(state.index(self.grid, i, j)));
                let help = "the file must hold (rho, rho u, rho v, E); cells of zeros were solid and need an [[obstacle]] over them, which on a finer grid must be a little larger";
                check(Primitive::from_conserved(cell, gamma), place)
                    .map_err(|(_, error)| error.at(file.span.clone()).help(help))?;
                Ok(cell)
            }
        }
    }
}

/// `cell` in the run's precision, if that can hold it with room to evolve.
fn rounded<T: Float>(cell: [f64; 4], place: impl Fn() -> String) -> Result<[T; 4]> {
    let stored = cell.map(T::from_f64);
    let [rho, m, n, energy] = stored.map(T::to_f64);
    let range = T::TINY * 1e5..1e-5 / T::TINY;
    let (cause, remedy) = if !range.contains(&rho) || !range.contains(&energy) {
        ("the density or the energy is out of this precision's range", "other units")
    } else if energy <= 0.5 * (m * (m / rho) + n * (n / rho)) {
        ("the pressure is lost in the round-off of the kinetic energy", "a higher pressure")
    } else {
        return Ok(stored);
    };
    Err(InputError::new(format!("{cause} {}", place()))
        .help(format!("use --precision f64, or {remedy}")))
}
