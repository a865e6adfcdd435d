//! One stage on one strip of a tile, from its lowest row up.
//!
//! ```text
//!   row j + 1   loaded, for the stencil
//!   row j       its y-faces are found          <- one turn of `run`
//!             ---- y-fluxes ----
//!   row j - 1   | x-fluxes |, then its update
//!             ---- y-fluxes, kept from the turn before ----
//! ```
//!
//! What a strip carries from row to row stays in cache, however wide the grid is.

use std::ops::Range;

use kernels::rows::blocks::{ScalarBlocks, StoredRow};
use kernels::rows::faces::{Reconstructed, Stencil};
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::Passes;
use kernels::rows::planes::MARGIN;
use kernels::rows::prefetch::Prefetch;
use kernels::rows::sources::RowSources;
use kernels::rows::update::Row;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::solid::is_solid;
use kernels::scheme::stage::Stage;

use super::metric::{fastest_rate, inverse_at_face};
use super::mixture::{CompositionRows, fastest_or_failed};
use super::scratch::{Scratch, turn};
use super::sources::{GasRow, Stretch};
use super::stage::{StageInput, Tile};
use super::state::{View, cell_of, set_cell};
use super::window::Window;

pub struct Strip<'a, 'b, T> {
    pub passes: &'a dyn Passes<T>,
    /// The lanes in a SIMD vector.
    pub lanes: usize,
    pub troubled: &'a TroubledCells,
    pub input: &'a StageInput<'a, T>,
    pub tile: &'a mut Tile<'b, T>,
    /// Of the grid.
    pub columns: Range<usize>,
    /// The first that is loaded.
    pub lowest_row: isize,
    pub scratch: &'a mut Scratch<T>,
    pub reduction: &'a mut Reduction,
}

impl<T: Element> Strip<'_, '_, T> {
    /// The passes of a stage, in order.
    pub fn run(&mut self) {
        let problem = self.input.problem;
        if !problem.grid.is_2d() {
            self.load_row(0);
            self.predict(0);
            self.find_tracer_profiles(0);
            return self.complete_row(0);
        }
        let (first, ghosts) = (self.tile.rows.start as isize, problem.ghost_width() as isize);
        let end =
            self.tile.rows.end.min(if problem.symmetric { self.columns.end } else { usize::MAX });
        (first - ghosts..first + ghosts - 2).for_each(|j| self.load_row(j));
        for j in first - 1..=end as isize {
            self.load_row(j + ghosts - 1);
            self.predict(j);
            self.find_tracer_profiles(j);
            self.find_faces(1, j);
            if j >= first {
                self.find_fluxes(1, j);
            }
            if j > first {
                self.complete_row(j - 1);
            }
        }
    }

    fn complete_row(&mut self, j: isize) {
        self.find_faces(0, j);
        self.find_fluxes(0, j);
        self.find_sources(j);
        let needs_check = self.update(j);
        self.update_tracers(j);
        if self.find_rates(j) | needs_check {
            self.check_cells(j as usize);
        }
    }

    /// The case's own, for the update of row `j`.
    fn find_sources(&mut self, j: isize) {
        let StageInput { problem, constants, time, .. } = self.input;
        let Scratch { cells, predictions, tracers, sources: Some(sources), .. } =
            &mut *self.scratch
        else {
            return;
        };
        let stretch = Stretch {
            first: [self.columns.start as isize, j, 0],
            count: self.columns.len(),
            time: constants.update.source_time(*time),
            step: constants.update.dt.to_f64(),
            composition: CompositionRows::new(&constants.mixing, tracers)
                .for_sources(j, [MARGIN; 2]),
        };
        let gas = match constants.is_hancock() {
            true => GasRow::Primitives(&predictions[turn(j)].middle, 1),
            false if constants.limits_primitives() => GasRow::Primitives(&cells[j], MARGIN),
            false => GasRow::Conserved(&cells[j]),
        };
        sources.evaluate(self.passes, &problem.forcing, stretch, gas);
    }

    /// Hancock's half step.
    fn predict(&mut self, j: isize) {
        if self.input.constants.is_hancock() {
            let (span, halo) = (self.span(j - 1, 2), [self.columns.start as isize - 1, j, 0]);
            let Scratch { cells, predictions, gravity, sources, tracers, .. } = &mut *self.scratch;
            let composition = CompositionRows::new(&self.input.constants.mixing, tracers);
            if let Some(sources) = sources {
                let stretch = Stretch {
                    first: halo,
                    count: span.end,
                    time: self.input.time,
                    step: 0.0,
                    composition: composition.parts(j, MARGIN - 1),
                };
                sources.evaluate(
                    self.passes,
                    &self.input.problem.forcing,
                    stretch,
                    GasRow::Primitives(&cells[j], MARGIN - 1),
                );
                sources.suit_predictor(span.end);
            }
            let is_2d = self.input.constants.is_2d;
            let (rows, gravities) =
                (cells.round(j, is_2d), gravity.as_ref().map(|rows| rows.round(j, is_2d)));
            let along_x = Stencil::along_row(rows[2], gravities.map(|rows| rows[2]));
            let stencils = [
                along_x.with_composition(composition.lines(j, MARGIN - 1, true)),
                Stencil::along_columns(rows, gravities, 1).with_composition(composition.lines(
                    j,
                    MARGIN - 1,
                    !is_2d,
                )),
            ];
            let sources = RowSources {
                metric: self.input.metric.row(halo),
                gravity: gravities.map(|rows| (rows[2], MARGIN - 1)),
                prescribed: sources.as_ref().map(|sources| &*sources.gas),
            };
            self.passes.predict(stencils.each_ref(), sources, &mut predictions[turn(j)], span);
        }
    }

    /// The states at the faces of row `j` across `axis`. By the time of its x-faces its y-faces are
    /// spent, so both have one place.
    fn find_faces(&mut self, axis: usize, j: isize) {
        let span = if axis == 0 { self.span(j, 2) } else { self.span(j - 1, self.y_shift()) };
        let Scratch {
            cells,
            low_faces,
            high_faces,
            corrections,
            predictions,
            gravity,
            tracers,
            ..
        } = &mut *self.scratch;
        let constants = self.input.constants;
        let composition = CompositionRows::new(&constants.mixing, tracers);
        let first = MARGIN - usize::from(axis == 0 || constants.is_hancock());
        let (high, corrections) = (&mut high_faces[turn(j)], &mut corrections[turn(j)]);
        let faces = Reconstructed {
            low: low_faces,
            high,
            corrections,
            composition: composition.profiles(j, first, axis),
        };
        if constants.is_hancock() {
            return self.passes.predicted_faces(axis, &predictions[turn(j)], faces, span);
        }
        let stencil = match axis {
            0 => Stencil::along_row(&cells[j], gravity.as_ref().map(|rows| &rows[j])),
            _ => Stencil::along_columns(cells.stencil(), gravity.as_ref().map(Window::stencil), 0),
        };
        let stencil = stencil.with_composition(composition.lines(j, first, axis == 0));
        self.passes.reconstruct(axis, &stencil, faces, span);
    }

    /// The fluxes at the low faces of row `j` across `axis`, and at its last x-face.
    fn find_fluxes(&mut self, axis: usize, j: isize) {
        let (StageInput { problem, constants, .. }, passes) = (self.input, self.passes);
        // The row of the cells before those faces, and the faces beyond the strip's cells.
        let (before, extra, shift) = if axis == 0 { (j, 1, 0) } else { (j - 1, 0, self.y_shift()) };
        let (span, stored) = (self.span(before, extra + shift), self.stored(before));
        let prefetch = self.prefetch(axis, j);
        let (metric, first) =
            (self.input.metric, [self.columns.start as isize - shift as isize, j, 0]);
        let Scratch {
            cells,
            low_faces,
            high_faces,
            corrections,
            x_fluxes,
            y_fluxes,
            outer_fluxes,
            conserved,
            tracers,
            ..
        } = &mut *self.scratch;
        let fluxes = if axis == 0 { x_fluxes } else { &mut y_fluxes[turn(j)] };
        passes.flux(axis, [&high_faces[turn(before)], low_faces], fluxes, span.clone(), prefetch);
        if constants.reconstruction.corrects_flux() {
            let corrections = [before, j].map(|j| &*corrections[turn(j)]);
            passes.correct(
                axis,
                [&high_faces[turn(before)], low_faces],
                corrections,
                &mut fluxes.flux,
                span.clone(),
            );
        }
        if constants.update.is_retry {
            let lines = [(before, MARGIN - shift - extra), (j, MARGIN - shift)];
            let metrics = metric.at_faces(axis, first);
            if let Some(conserved) = conserved {
                let inverse_spacing = |at| inverse_at_face(constants, &metrics, at, axis);
                let composition = CompositionRows::new(&constants.mixing, tracers);
                composition.limit::<1>(
                    (constants, conserved),
                    (lines, axis),
                    inverse_spacing,
                    fluxes,
                    span,
                );
            } else {
                let cells = lines.map(|(j, first)| cells[j].starting_at(first).rotated(axis));
                passes.limit(axis, cells, &metrics, &mut fluxes.flux, span);
            }
        }
        if constants.update.stores_tendency() {
            let (metrics, faces) = (metric.at_faces(axis, first), stored.start..stored.end + extra);
            self.reduction.note_rate(fastest_rate(
                (passes, constants),
                (&metrics, axis),
                &mut fluxes.speed,
                faces,
            ));
        }
        if problem.cut_cells.has_volumes() {
            let first = self.columns.start;
            let faces =
                self.input.outer_faces.among(axis, j as usize, first..=self.columns.end - axis);
            outer_fluxes.extend(faces.map(|(index, i)| (index, fluxes.get(i - first + shift))));
        }
    }

    /// Writes the stage's output for row `j`, and returns whether any of it needs a check.
    fn update(&mut self, j: isize) -> bool {
        let (input, stored, offset) = (self.input, self.stored(j), self.output_offset(j) as usize);
        let is_hancock = input.constants.is_hancock();
        let Scratch { cells, conserved, predictions, y_fluxes, x_fluxes, gravity, sources, .. } =
            &mut *self.scratch;
        let row = Row {
            start: &input.start.row(j as usize).gas[self.columns.start / MOST_LANES..],
            current: if is_hancock {
                &predictions[turn(j)].middle
            } else {
                &conserved.as_ref().unwrap_or(cells)[j]
            },
            primitives: conserved.is_some().then(|| &cells[j]),
            x_fluxes: &x_fluxes.flux,
            y_fluxes: input.constants.is_2d.then(|| [j, j + 1].map(|j| &*y_fluxes[turn(j)].flux)),
            sources: RowSources {
                metric: input.metric.row([self.columns.start as isize, j, 0]),
                gravity: gravity.as_ref().map(|rows| (&rows[j], MARGIN)),
                prescribed: sources.as_ref().map(|sources| &*sources.gas),
            },
            output: &mut self.tile.output[offset..],
            rates: &mut x_fluxes.speed,
        };
        self.passes.update(row, stored)
    }

    /// Notes the signal rates of the output for row `j`, in Hancock's stage. With several gases only this can tell whether
    /// any cell needs a check, and it returns that.
    fn find_rates(&mut self, j: isize) -> bool {
        let (StageInput { problem, constants, metric, .. }, stored) = (self.input, self.stored(j));
        let (offset, rates) = (self.output_offset(j) as usize, &mut self.scratch.x_fluxes.speed);
        // The cut cells are updated later, and give their own rates then.
        let first = j as usize * problem.grid.nx() + self.columns.start;
        let cut = || {
            problem.cut_cells.cells_in(first..first + stored.end).iter().map(|index| index - first)
        };
        if constants.mixing.is_some() && !constants.update.stores_tendency() {
            let scalars = ScalarBlocks {
                blocks: &self.tile.tracer_output[offset * problem.tracers..],
                count: problem.tracers,
            };
            let output = StoredRow { gas: &self.tile.output[offset..], scalars };
            let metric =
                constants.is_hancock().then(|| metric.row([self.columns.start as isize, j, 0]));
            let fastest =
                fastest_or_failed(self.passes, (output, metric), rates, stored.clone(), cut());
            return fastest.map(|rate| self.reduction.note_rate(rate)).is_none();
        }
        if constants.is_hancock() {
            cut().for_each(|at| rates.0[0][at] = T::from_f64(0.0));
            self.reduction.note_rate(self.passes.fastest(rates, stored));
        }
        false
    }

    /// Floors and checks the output of row `j`, cell by cell.
    #[cold]
    fn check_cells(&mut self, j: usize) {
        let input @ StageInput { problem, constants, .. } = self.input;
        let (stored, offset) = (self.stored(j as isize), self.output_offset(j as isize) as usize);
        let output = &mut self.tile.output[offset..];
        for at in stored {
            let i = self.columns.start + at;
            let index = j * problem.grid.nx() + i;
            if !is_solid(input.start.get::<1>(i, j))
                && problem.cut_cells.cells_in(index..index + 1).is_empty()
            {
                let blocks =
                    &self.tile.tracer_output[(offset + at / MOST_LANES) * problem.tracers..];
                let gas = constants.gas_with(|tracer| blocks[tracer][at % MOST_LANES]);
                let cell = self.reduction.checked(
                    (constants.update, &gas),
                    index,
                    input.current(i, j),
                    cell_of(output, at),
                );
                set_cell(output, at, cell.to_array());
            }
        }
    }

    /// The strip's columns that are stored in row `j`, counted within the strip.
    fn stored(&self, j: isize) -> Range<usize> {
        let diagonal =
            if self.input.problem.symmetric { j - self.columns.start as isize } else { 0 };
        (diagonal.max(0) as usize).min(self.columns.len())..self.columns.len()
    }

    /// [`Self::stored`], started at a whole vector and extended by `more` columns.
    pub fn span(&self, j: isize, more: usize) -> Range<usize> {
        (self.stored(j).start & !(self.lanes - 1))..self.columns.len() + more
    }

    /// How many places after its column a y-face is. A predicted row starts with its halo cell.
    fn y_shift(&self) -> usize {
        self.input.constants.is_hancock().into()
    }

    /// Where the strip's part of row `j` starts in the tile's output.
    pub fn output_offset(&self, j: isize) -> isize {
        let pitch = self.tile.columns.len().div_ceil(MOST_LANES) as isize;
        (j - self.tile.rows.start as isize) * pitch
            + ((self.columns.start - self.tile.columns.start) / MOST_LANES) as isize
    }

    /// What is needed after the fluxes across `axis`: the output for y, and the next rows for x.
    fn prefetch(&self, axis: usize, j: isize) -> [Prefetch<T>; 2] {
        if axis == 1 {
            return [Prefetch::new(self.tile.output, self.output_offset(j - 1)); 2];
        }
        let row = |state: View<T>, j: isize| {
            let first = j * state.pitch as isize + (self.columns.start / MOST_LANES) as isize;
            Prefetch::new(state.all.gas, first)
        };
        let next = j + self.input.problem.ghost_width() as isize + 1;
        // The third stage reads U only for its update.
        let next_start =
            if self.input.constants.update.stage == Stage::Third { j + 1 } else { next };
        [row(self.input.input_register, next), row(self.input.start, next_start)]
    }
}
