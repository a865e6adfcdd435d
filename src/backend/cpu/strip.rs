//! One stage on one strip of a tile, from its lowest row. What it carries from row to row stays
//! in cache, however wide the grid is.
//!
//! As on the GPU, RK3's first stage stores L(U), and its second forms U + dt L(U) as it loads.
//! A careful step knows its dt beforehand, and stores states only.

use std::ops::Range;

use fearless_simd::Simd;

use super::faces::{Predictions, Reconstructed, along_columns, along_row};
use super::fluxes::Fluxes;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::Passes;
use super::prefetch::Upcoming;
use super::rows::{CellRow, FaceRow, MARGIN, Window};
use super::stage::{Findings, StageInput, Tile};
use super::state::{View, cell_of, set_cell};
use super::update::Row;
use crate::backend::problem::Problem;
use crate::scheme::gas::Conserved;
use crate::scheme::integrator::Stage;
use crate::scheme::last_resort::floored;
use crate::scheme::positivity::is_physical;
use crate::scheme::solid::is_solid;

/// A thread's working memory.
pub struct Scratch<T> {
    pub cells: Window<T>,
    /// Those found at the band's rim, with their indices there.
    pub rim_fluxes: Vec<(usize, Conserved<T>)>,
    low_faces: Box<FaceRow<T>>,
    /// These pairs take turns at holding what the previous row left for this one.
    high_faces: [Box<FaceRow<T>>; 2],
    corrections: [Box<CellRow<T>>; 2],
    predictions: [Predictions<T>; 2],
    y_fluxes: [Fluxes<T>; 2],
    x_fluxes: Fluxes<T>,
}

impl<T: Element> Scratch<T> {
    pub fn new(problem: &Problem) -> Self {
        Self {
            cells: Window::new(2 * problem.reach() - 1),
            rim_fluxes: Vec::new(),
            low_faces: FaceRow::new(),
            high_faces: [FaceRow::new(), FaceRow::new()],
            corrections: [CellRow::new(), CellRow::new()],
            predictions: [Predictions::new(), Predictions::new()],
            y_fluxes: [Fluxes::new(), Fluxes::new()],
            x_fluxes: Fluxes::new(),
        }
    }
}

/// The member of a pair whose turn it is at row `j`, and the other.
fn in_turn<T>([even, odd]: &mut [T; 2], j: isize) -> (&mut T, &mut T) {
    if j % 2 == 0 { (even, odd) } else { (odd, even) }
}

pub struct Strip<'a, 'b, S, T> {
    pub passes: Passes<'a, S, T>,
    pub input: &'a StageInput<'a, T>,
    pub tile: &'a mut Tile<'b, T>,
    /// Of the grid.
    pub columns: Range<usize>,
    /// The first that is loaded.
    pub lowest_row: isize,
    pub scratch: &'a mut Scratch<T>,
    pub findings: &'a mut Findings,
}

impl<S: Simd, T: Element> Strip<'_, '_, S, T> {
    pub fn march(&mut self) {
        let problem = self.input.problem;
        if !problem.grid.is_2d() {
            self.load_row(0);
            self.predict_row(0);
            return self.complete_row(0);
        }
        let (first, reach) = (self.tile.rows.start as isize, problem.reach() as isize);
        let end =
            self.tile.rows.end.min(if problem.symmetric { self.columns.end } else { usize::MAX })
                as isize;
        (first - reach..first + reach - 2).for_each(|j| self.load_row(j));
        // Each turn finds the faces of row j and the fluxes under it, and completes row j - 1.
        for j in first - 1..=end {
            self.load_row(j + reach - 1);
            self.predict_row(j);
            self.cross_to_row(j, j >= first);
            if j >= first {
                self.hand_to_band(1, j);
            }
            if j > first {
                self.complete_row(j - 1);
            }
        }
    }

    /// Where the strip's part of row `j` starts in the tile's output.
    fn output_offset(&self, j: isize) -> isize {
        let pitch = self.tile.columns.len().div_ceil(MOST_LANES) as isize;
        (j - self.tile.rows.start as isize) * pitch
            + ((self.columns.start - self.tile.columns.start) / MOST_LANES) as isize
    }

    fn upcoming(&self, state: View<T>, j: isize) -> Upcoming<T> {
        Upcoming::new(
            state.blocks,
            j * state.pitch as isize + (self.columns.start / MOST_LANES) as isize,
        )
    }

    /// The strip's columns that are stored in row `j`, counted within the strip.
    fn stored(&self, j: isize) -> Range<usize> {
        let diagonal =
            if self.input.problem.symmetric { j - self.columns.start as isize } else { 0 };
        (diagonal.max(0) as usize).min(self.columns.len())..self.columns.len()
    }

    /// Those from a whole vector on, and `more` after them.
    fn span(&self, j: isize, more: usize) -> Range<usize> {
        self.stored(j).start / Lanes::<S, T>::COUNT * Lanes::<S, T>::COUNT
            ..self.columns.len() + more
    }

    /// How many places after its column a y-face is. A predicted row starts with its halo cell.
    fn shift(&self) -> usize {
        self.input.problem.predicts().into()
    }

    fn predict_row(&mut self, j: isize) {
        if self.input.problem.predicts() {
            let span = self.span(j - 1, 2);
            let Scratch { cells, predictions, .. } = &mut *self.scratch;
            let rows =
                if self.input.problem.grid.is_2d() { cells.stencil() } else { [&cells[j]; 5] };
            self.passes.predict(
                rows,
                [self.columns.start as isize - 1, j],
                in_turn(predictions, j).0,
                span,
            );
        }
    }

    /// Finds the y-faces of row `j` and, once the row before is there too, the fluxes between.
    fn cross_to_row(&mut self, j: isize, has_row_below: bool) {
        let (problem, passes, shift) = (self.input.problem, self.passes, self.shift());
        let (span, stored) = (self.span(j - 1, shift), self.stored(j - 1));
        let upcoming = [Upcoming::new(self.tile.output, self.output_offset(j - 1)); 2];
        let Scratch { cells, low_faces, high_faces, corrections, predictions, y_fluxes, .. } =
            &mut *self.scratch;
        let (high, high_below) = in_turn(high_faces, j);
        let (corrections, corrections_below) = in_turn(corrections, j);
        let faces = Reconstructed { low: low_faces, high, corrections };
        if problem.predicts() {
            passes.predicted_faces(1, in_turn(predictions, j).0, faces, span.clone());
        } else {
            passes.reconstruct(1, &along_columns(cells.stencil(), 0), faces, span.clone());
        }
        if !has_row_below {
            return;
        }
        let (fluxes, _) = in_turn(y_fluxes, j);
        passes.flux(1, [high_below, low_faces], fluxes, span.clone(), upcoming);
        if problem.reconstruction.corrects_flux() {
            let corrections = [&**corrections_below, corrections];
            passes.correct(1, [high_below, low_faces], corrections, &mut fluxes.flux, span.clone());
        }
        if passes.constants.careful {
            let sides = [j - 1, j].map(|j| cells[j].starting_at(MARGIN - shift).transposed());
            passes.limit(1, sides, &mut fluxes.flux, span);
        } else if self.input.stage == Stage::First {
            let speed = passes.fastest(&mut fluxes.speed, stored);
            self.findings.note_rate(speed * passes.constants.inverse_spacing[1]);
        }
    }

    fn complete_row(&mut self, j: isize) {
        self.cross_along_row(j);
        self.hand_to_band(0, j);
        if self.update_row(j) {
            self.inspect_row(j as usize);
        }
    }

    /// Hands over those fluxes at the low faces of row `j` that are at the band's rim.
    #[inline]
    fn hand_to_band(&mut self, axis: usize, j: isize) {
        if self.input.problem.band.has_volumes() {
            let (first, shift) = (self.columns.start, axis * self.shift());
            let Scratch { rim_fluxes, x_fluxes, y_fluxes, .. } = &mut *self.scratch;
            let fluxes = if axis == 0 { &x_fluxes.flux } else { &in_turn(y_fluxes, j).0.flux };
            let faces = self.input.rim.among(axis, j as usize, first..=self.columns.end - axis);
            rim_fluxes.extend(faces.map(|(index, i)| (index, fluxes.get(i - first + shift))));
        }
    }

    /// The rows that the next turn will load.
    fn next_rows(&self, j: isize) -> [Upcoming<T>; 2] {
        let next = j + self.input.problem.reach() as isize + 1;
        // The third stage reads U only for its update.
        let next_start = if self.input.stage == Stage::Third { j + 1 } else { next };
        [self.upcoming(self.input.given, next), self.upcoming(self.input.start, next_start)]
    }

    /// Finds the x-faces of row `j`, and the fluxes between its cells.
    fn cross_along_row(&mut self, j: isize) {
        let (problem, passes, upcoming) = (self.input.problem, self.passes, self.next_rows(j));
        let (with_halo, between, stored) = (self.span(j, 2), self.span(j, 1), self.stored(j));
        let Scratch { cells, low_faces, high_faces, corrections, predictions, x_fluxes, .. } =
            &mut *self.scratch;
        // The y-faces of row j are spent, so their place is free.
        let (high, corrections) = (in_turn(high_faces, j).0, in_turn(corrections, j).0);
        let faces = Reconstructed { low: low_faces, high, corrections };
        if problem.predicts() {
            passes.predicted_faces(0, in_turn(predictions, j).0, faces, with_halo);
        } else {
            passes.reconstruct(0, &along_row(&cells[j]), faces, with_halo);
        }
        passes.flux(0, [high, low_faces], x_fluxes, between.clone(), upcoming);
        if problem.reconstruction.corrects_flux() {
            passes.correct(
                0,
                [high, low_faces],
                [corrections, corrections],
                &mut x_fluxes.flux,
                between.clone(),
            );
        }
        if passes.constants.careful {
            let sides = [MARGIN - 1, MARGIN].map(|first| cells[j].starting_at(first));
            passes.limit(0, sides, &mut x_fluxes.flux, between);
        } else if self.input.stage == Stage::First {
            let speed = passes.fastest(&mut x_fluxes.speed, stored.start..stored.end + 1);
            self.findings.note_rate(speed * passes.constants.inverse_spacing[0]);
        }
    }

    /// Writes the stage's output for row `j`, and returns whether any of it is suspect.
    fn update_row(&mut self, j: isize) -> bool {
        let (input, stored) = (self.input, self.stored(j));
        let offset = self.output_offset(j) as usize;
        let Scratch { cells, predictions, y_fluxes, x_fluxes, .. } = &mut *self.scratch;
        let (below, above) = in_turn(y_fluxes, j);
        let row = Row {
            first: [self.columns.start as isize, j],
            start: &input.start.row(j as usize)[self.columns.start / MOST_LANES..],
            current: match input.stage {
                Stage::Only => &in_turn(predictions, j).0.middle,
                _ => &cells[j],
            },
            sides: &x_fluxes.flux,
            below_and_above: input.problem.grid.is_2d().then_some([&below.flux, &above.flux]),
            output: &mut self.tile.output[offset..],
            rates: &mut x_fluxes.speed,
        };
        let is_suspect = self.passes.update(input.stage, row, stored.clone());
        if input.stage == Stage::Only {
            let first = j as usize * input.problem.grid.nx() + self.columns.start;
            for index in input.problem.band.cells_in(first..first + stored.end) {
                x_fluxes.speed.0[0][index - first] = T::from_f64(0.0);
            }
            self.findings.note_rate(self.passes.fastest(&mut x_fluxes.speed, stored));
        }
        is_suspect
    }

    /// Looks at a suspect row again, cell by cell.
    #[cold]
    fn inspect_row(&mut self, j: usize) {
        let (StageInput { problem, stage, start, .. }, careful) =
            (self.input, self.passes.constants.careful);
        let (stored, offset) = (self.stored(j as isize), self.output_offset(j as isize) as usize);
        let output = &mut self.tile.output[offset..];
        for at in stored.filter(|at| !is_solid(start.get(self.columns.start + at, j))) {
            let (mut found, index) =
                (Findings::default(), j * problem.grid.nx() + self.columns.start + at);
            if !problem.band.cells_in(index..index + 1).is_empty() {
                continue;
            }
            if careful {
                let (raised, was_raised) = floored(cell_of(output, at));
                set_cell(output, at, raised.to_array());
                found.floored_cells = was_raised.into();
            }
            if self.input.is_given_tendency()
                && !is_physical(self.scratch.cells[j as isize].get(MARGIN + at))
            {
                found.unphysical = Some((Stage::First, index));
            } else if !is_physical(cell_of(output, at)) {
                found.unphysical = Some((*stage, index));
            }
            *self.findings = self.findings.merge(found);
        }
    }
}
