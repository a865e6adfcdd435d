//! What a stage is given.

use std::ops::Range;

use kernels::rows::blocks::{Block, ScalarBlock};
use kernels::rows::instruction_set::InstructionSet;
use kernels::rows::lanes::Element;
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::{HasPasses, Passes};
use kernels::scheme::constants::Constants;
use kernels::scheme::state::Conserved;

use super::cut_cells::outer_faces::OuterFaces;
use super::metric::Metric;
use super::state::View;
use crate::backend::ghosts::StateReader;
use crate::backend::problem::Problem;
use crate::case::model::boundary::Boundary;

/// What all tiles of a stage read.
pub struct StageInput<'a, T> {
    pub problem: &'a Problem,
    pub constants: &'a Constants<T>,
    pub metric: &'a Metric<T>,
    pub instruction_set: InstructionSet,
    /// [`Problem::copies`] of each side.
    pub copies: [Option<Boundary>; 4],
    pub outer_faces: &'a OuterFaces,
    pub time: f64,
    /// U, and the stage's input register.
    pub start: View<'a, T>,
    pub input_register: View<'a, T>,
}

impl<T: Element> StageInput<'_, T> {
    /// V, the state whose fluxes the stage computes.
    #[inline(always)]
    pub fn current(&self, i: usize, j: usize) -> Conserved<T> {
        self.constants.update.input(self.start.get(i, j), self.input_register.get(i, j))
    }

    /// Gives `work` a reader of V.
    #[inline(always)]
    pub fn reading<R>(&self, work: impl FnOnce(StateReader<T>) -> R) -> R {
        work(StateReader {
            cell: &|i, j| self.current(i, j),
            tracer: &|tracer, i, j| self.current_tracer(tracer, i, j),
        })
    }

    /// What V stores of a tracer.
    #[inline(always)]
    pub fn current_tracer(&self, tracer: usize, i: usize, j: usize) -> T {
        self.constants
            .update
            .input(self.start.scalar(tracer, i, j), self.input_register.scalar(tracer, i, j))
    }
}

impl<T: HasPasses> StageInput<'_, T> {
    pub fn with_passes(&self, troubled: &TroubledCells, mut work: impl FnMut(&dyn Passes<T>)) {
        T::with_passes(self.instruction_set, self.constants, troubled, &mut work);
    }
}

/// The cells that one task computes.
pub struct Tile<'a, T> {
    /// From the start of a block.
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Just those cells.
    pub output: &'a mut [Block<T>],
    pub tracer_output: &'a mut [ScalarBlock<T>],
}
