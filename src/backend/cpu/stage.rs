//! What a stage is given, and what it finds.

use std::ops::Range;

use super::band::rim::Rim;
use super::loops::Constants;
use super::state::{Block, View};
use crate::backend::problem::Problem;
use crate::case::boundary::Boundary;
use crate::scheme::gas::Conserved;
use crate::scheme::integrator::Stage;
use crate::scheme::real::Float;

/// What all tiles of a stage read.
pub struct StageInput<'a, T> {
    pub problem: &'a Problem,
    pub constants: &'a Constants<T>,
    /// [`Problem::copies`] of each side.
    pub copies: [Option<Boundary>; 4],
    pub rim: &'a Rim,
    pub stage: Stage,
    pub time: f64,
    pub start: View<'a, T>,
    /// U, L(U) or the second stage's result.
    pub given: View<'a, T>,
}

impl<T: Float> StageInput<'_, T> {
    /// V, the state whose fluxes the stage computes.
    #[inline(always)]
    pub fn current(&self, i: usize, j: usize) -> Conserved<T> {
        match self.is_given_tendency() {
            true => self.start.get(i, j) + self.given.get(i, j) * self.constants.dt,
            false => self.given.get(i, j),
        }
    }

    pub fn is_given_tendency(&self) -> bool {
        self.stage == Stage::Second && !self.constants.careful
    }
}

pub struct Tile<'a, T> {
    /// From the start of a block.
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    /// Just those cells.
    pub output: &'a mut [Block<T>],
}

/// What a stage found. Merging does not depend on order, so neither do results on threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    /// The largest wave speed over cell size: at the faces of RK3's first stage, or in Hancock's new cells.
    pub rate: f64,
    /// The earliest stage whose result is unphysical, and the lowest j nx + i where it is.
    pub unphysical: Option<(Stage, usize)>,
    pub floored_cells: u64,
}

impl Findings {
    pub fn note_rate(&mut self, rate: impl Float) {
        self.rate = self.rate.max(rate.to_f64());
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            rate: self.rate.max(other.rate),
            unphysical: self.unphysical.into_iter().chain(other.unphysical).min(),
            floored_cells: self.floored_cells + other.floored_cells,
        }
    }
}
