//! The passes of a sweep over one row of a strip.
//!
//! A *position* counts rows along the axis of a march. A sweep along x has one row at hand, at
//! position 0, and its faces and fluxes start with the halo cell.

use std::cell::Cell;
use std::ops::Range;

use kernels::rows::blocks::{StoredRow, StoredRowMut};
use kernels::rows::faces::{Reconstructed, Stencil};
use kernels::rows::fluxes::Fluxes;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::LinePasses;
use kernels::rows::planes::{Line, MARGIN};
use kernels::rows::prefetch::Prefetch;
use kernels::rows::sources::RowSources;
use kernels::rows::sweep::{Predicted, SweptRow, Tendency};
use kernels::rows::swept_tracers::{TracerInflow, TracerUpdate};
use kernels::scheme::constants::Constants;
use kernels::scheme::reduction::Reduction;
use kernels::scheme::signal::exceeds_cfl_limit;
use kernels::scheme::solid::is_solid;
use kernels::scheme::state::StateVector;

use super::scratch::SweepScratch;
use crate::backend::cpu::metric::{Metric, fastest_rate, inverse_at_face, inverse_size};
use crate::backend::cpu::mixture::{CompositionRows, TracerRows, fastest_or_failed};
use crate::backend::cpu::scratch::turn;
use crate::backend::cpu::sources::{GasRow, Stretch};
use crate::backend::cpu::state::View;
use crate::backend::intermediate::GhostTime;
use crate::backend::problem::Problem;
use crate::case::model::boundary::Boundary;

/// What all tasks of a sweep read.
pub struct SweepInput<'a, T> {
    pub problem: &'a Problem,
    pub constants: Constants<T>,
    pub metric: &'a Metric<T>,
    pub axis: usize,
    pub when: GhostTime,
    /// [`Problem::copies`] of the low and the high side.
    pub copies: [Option<Boundary>; 2],
    /// U and the stage's input register, unless the sweep works in place.
    pub registers: Option<[View<'a, T>; 2]>,
    /// Whether a cell that is too fast for the step fails it.
    pub checks_cfl: bool,
    /// Whether its new cells set the next step.
    pub finds_rates: bool,
}

impl<T: Element> SweepInput<'_, T> {
    /// How many places after its cell's low face the high one is, in the same row of faces.
    pub fn shift(&self) -> usize {
        usize::from(self.axis == 0)
    }

    pub fn has_varying_gravity(&self) -> bool {
        self.problem.varying_gravity[self.axis]
    }
}

pub struct RowSweep<'a, T, const N: usize> {
    pub passes: &'a dyn LinePasses<T>,
    pub troubled: &'a TroubledCells,
    pub input: &'a SweepInput<'a, T>,
    pub scratch: &'a mut SweepScratch<T>,
    /// Of the grid.
    pub columns: Range<usize>,
    /// (j, k) of the row at position 0.
    pub row: [usize; 2],
    pub reduction: &'a mut Reduction,
}

/// The fluxes at the low and the high faces of the row at `position`, each with the place of the first.
fn faces_of<T: Element>(
    fluxes: &[Fluxes<T>; 2],
    position: isize,
    shift: usize,
) -> [(&Fluxes<T>, usize); 2] {
    let after = position + 1 - shift as isize;
    [(&fluxes[turn(position)], 0), (&fluxes[turn(after)], shift)]
}

fn lines_of<T: Element>(faces: [(&Fluxes<T>, usize); 2]) -> [Line<'_, T>; 2] {
    faces.map(|(fluxes, first)| fluxes.flux.starting_at(first))
}

impl<'a, T: Element, const N: usize> RowSweep<'a, T, N> {
    /// (i, j, k) of the first cell of the row at `position`.
    pub fn place(&self, position: isize) -> [isize; 3] {
        let moved = |axis: usize| if axis == self.input.axis { position } else { 0 };
        [
            self.columns.start as isize,
            self.row[0] as isize + moved(1),
            self.row[1] as isize + moved(2),
        ]
    }

    fn first_index(&self, position: isize) -> usize {
        self.input.problem.grid.index(self.place(position).map(|part| part as usize))
    }

    pub fn blocks(&self) -> Range<usize> {
        self.columns.start / MOST_LANES..self.columns.end.div_ceil(MOST_LANES)
    }

    /// The whole row at `position` in U and in the input register, unless the sweep works in place.
    #[inline(always)]
    pub fn whole_rows(&self, position: isize) -> Option<[StoredRow<'a, T>; 2]> {
        let ([start, input], [_, j, k]) = (self.input.registers.as_ref()?, self.place(position));
        let number = k as usize * self.input.problem.grid.ny() + j as usize;
        Some([start.row(number), input.row(number)])
    }

    /// The strip's part of those.
    #[inline(always)]
    pub fn strip_rows(&self, position: isize) -> Option<[StoredRow<'a, T>; 2]> {
        let [start, input] = self.whole_rows(position)?;
        Some([start.blocks(self.blocks()), input.blocks(self.blocks())])
    }

    /// The states at the faces of the row at `position`, whose whole stencil has been loaded.
    pub fn find_faces(&mut self, position: isize) {
        let (input @ SweepInput { problem, constants, .. }, passes) = (self.input, self.passes);
        let (shift, [i, j, k]) = (input.shift(), self.place(position));
        let span = 0..self.columns.len() + 2 * shift;
        let metric = input.metric.row([i - shift as isize, j, k]);
        let SweepScratch {
            cells,
            gravity,
            low_faces,
            high_faces,
            corrections,
            middles,
            sources,
            tracers,
            ..
        } = &mut *self.scratch;
        let gravity = gravity.as_ref().filter(|_| input.has_varying_gravity());
        let own_gravity = gravity.map(|rows| &rows[position]);
        let stencil = match input.axis {
            0 => Stencil::along_row(&cells[position], own_gravity),
            _ => Stencil::across_rows(cells.stencil(), gravity.map(|rows| rows.stencil())),
        };
        let mut sources =
            sources.as_mut().filter(|_| constants.has_prescribed_sources && constants.is_hancock());
        if let Some(sources) = &mut sources {
            let composition =
                CompositionRows::new(&constants.mixing, tracers).parts(position, MARGIN - 1);
            let stretch = Stretch {
                first: [i - 1, j, k],
                count: span.end,
                time: input.when.time,
                step: 0.0,
                composition,
            };
            sources.evaluate(
                passes,
                &problem.forcing,
                stretch,
                GasRow::Primitives(&cells[position], MARGIN - 1),
            );
            sources.suit_predictor(span.end);
        }
        for (tracer, TracerRows { fractions, profiles }) in tracers.iter_mut().enumerate() {
            profiles.move_up_to(position);
            let lines = [-1, 0, 1].map(|steps: isize| match input.axis {
                0 => &fractions[position].0[0][(MARGIN - 1).wrapping_add_signed(steps)..],
                _ => &fractions[position + steps].0[0][MARGIN..],
            });
            let sources = sources.as_ref().and_then(|sources| sources.for_profile(tracer));
            let gas = cells[position].starting_at(MARGIN - shift);
            passes.swept_profiles(
                (tracer, lines),
                gas,
                metric,
                sources,
                &mut profiles[position],
                span.clone(),
            );
        }

        let composition = CompositionRows::new(&constants.mixing, tracers);
        let stencil =
            stencil.with_composition(composition.lines(position, MARGIN - shift, input.axis == 0));
        let (faces, is_too_fast) = (
            Reconstructed {
                low: low_faces,
                high: &mut high_faces[turn(position)],
                corrections: &mut corrections[turn(position)],
                composition: composition.profiles(position, 0, 0),
            },
            Cell::new(false),
        );
        if constants.is_hancock() {
            let row = RowSources {
                metric,
                gravity: own_gravity.map(|row| (row, MARGIN - shift)),
                prescribed: sources.as_ref().map(|sources| &*sources.gas),
            };
            let (middle, is_too_fast) =
                (&mut middles[turn(position)], input.checks_cfl.then_some(&is_too_fast));
            passes.predict_faces(&stencil, row, Predicted { faces, middle, is_too_fast }, span);
        } else {
            passes.reconstruct(0, &stencil, faces, span);
        }
        if is_too_fast.get() {
            self.note_fast_cells(position);
        }
    }

    #[cold]
    fn note_fast_cells(&mut self, position: isize) {
        let SweepInput { problem, constants, metric, axis, .. } = self.input;
        if !(0..problem.grid.counts()[*axis] as isize).contains(&position) {
            return;
        }
        let row = metric.row(self.place(position));
        let is_too_fast = |&at: &usize| {
            let state = self.scratch.cells[position].get::<N>(MARGIN + at).parts().into();
            exceeds_cfl_limit(
                &constants.gas_with(|tracer| {
                    self.scratch.tracers[tracer].fractions[position].0[0][MARGIN + at]
                }),
                state,
                constants.update.dt * inverse_size(constants, &row, at, *axis),
            )
        };
        if let Some(at) = (0..self.columns.len()).find(is_too_fast) {
            self.reduction.note_failure(constants.update.stage, self.first_index(position) + at);
        }
    }

    /// The fluxes at the low faces of the row at `position`, and along x at its last face too.
    pub fn find_fluxes(&mut self, position: isize, prefetch: [Prefetch<T>; 2]) {
        let (constants, passes, shift) = (&self.input.constants, self.passes, self.input.shift());
        // The passes need only know whether the sweep is along x.
        let (axis, before) = (1 - shift, position + shift as isize - 1);
        let (span, input, first) =
            (0..self.columns.len() + shift, self.input, self.place(position));
        let metrics = || input.metric.at_faces(input.axis, first);
        let SweepScratch {
            cells,
            low_faces,
            high_faces,
            corrections,
            fluxes,
            conserved,
            tracers,
            ..
        } = &mut *self.scratch;
        let (faces, out) =
            ([&*high_faces[turn(before)], &**low_faces], &mut fluxes[turn(position)]);
        passes.flux(axis, faces, out, span.clone(), prefetch);
        if constants.reconstruction.corrects_flux() {
            let corrections = [before, position].map(|position| &*corrections[turn(position)]);
            passes.correct(axis, faces, corrections, &mut out.flux, span.clone());
        }
        if constants.update.is_retry {
            let lines = [(before, MARGIN - shift), (position, MARGIN)];
            if let Some(conserved) = conserved {
                let (metrics, composition) =
                    (metrics(), CompositionRows::new(&constants.mixing, tracers));
                let inverse_spacing = |at| inverse_at_face(constants, &metrics, at, input.axis);
                composition.limit::<N>(
                    (constants, conserved),
                    (lines, 0),
                    inverse_spacing,
                    out,
                    span.clone(),
                );
            } else {
                let cells = lines.map(|(position, first)| cells[position].starting_at(first));
                passes.limit(axis, cells, &metrics(), &mut out.flux, span.clone());
            }
        }
        if constants.update.stores_tendency() {
            self.reduction.note_rate(fastest_rate(
                (passes, constants),
                (&metrics(), axis),
                &mut out.speed,
                span,
            ));
        }
    }

    /// The sweep's part of L(V) for the row at `position`: that of the tracers, and if `has_gas` that of the gas.
    pub fn find_tendencies(&mut self, position: isize, has_gas: bool) {
        let (input @ SweepInput { problem, constants, .. }, passes) = (self.input, self.passes);
        let (shift, span, first) = (input.shift(), 0..self.columns.len(), self.place(position));
        let SweepScratch {
            cells,
            gravity,
            middles,
            fluxes,
            tendency,
            sources,
            tracers,
            tracer_tendencies,
            ..
        } = &mut *self.scratch;
        let metric = input.metric.row(first);
        let (own, middle) = (&cells[position], &*middles[turn(position)]);
        let mut sources = sources.as_mut().filter(|_| constants.has_prescribed_sources);
        if let Some(sources) = &mut sources {
            let (time, step) =
                (constants.update.source_time(input.when.time), constants.update.dt.to_f64());
            let gas = if constants.is_hancock() {
                GasRow::Primitives(middle, 1)
            } else if constants.limits_primitives() {
                GasRow::Primitives(own, MARGIN)
            } else {
                GasRow::Conserved(own)
            };
            let composition =
                CompositionRows::new(&constants.mixing, tracers).for_sources(position, [MARGIN, 1]);
            sources.evaluate(
                passes,
                &problem.forcing,
                Stretch { first, count: span.end, time, step, composition },
                gas,
            );
        }
        let (faces, cells) = (faces_of(fluxes, position, shift), own.starting_at(MARGIN));
        if has_gas {
            let gravity = gravity.as_ref().filter(|_| input.has_varying_gravity());
            let row = RowSources {
                metric,
                gravity: gravity.map(|rows| (&rows[position], MARGIN)),
                prescribed: sources.as_ref().map(|sources| &*sources.gas),
            };
            let gas =
                [cells, if constants.is_hancock() { middle.starting_at(shift) } else { cells }];
            passes.net_inflow(input.axis, lines_of(faces), gas, row, tendency, span.clone());
        }
        for (tracer, (TracerRows { profiles, .. }, tendency)) in
            tracers.iter().zip(tracer_tendencies).enumerate()
        {
            let profiles = [0, 1, 2].map(|k| match input.axis {
                0 => (&profiles[position], k),
                _ => (&profiles[position + k as isize - 1], 0),
            });
            let sources = sources.as_ref().map(|sources| sources.of_tracer(tracer));
            passes.tracer_inflow(
                TracerInflow { tracer, profiles, cells, fluxes: faces, sources, metric },
                tendency,
                span.clone(),
            );
        }
    }

    /// Writes the row at `position` of a split step.
    pub fn advance(&mut self, position: isize, output: &mut StoredRowMut<T>) {
        let (input @ SweepInput { constants, .. }, count) = (self.input, self.columns.len());
        let [first_solid, solids_end] = self.troubled.near_solids.get();
        let is_plain =
            !(constants.has_sources() || constants.update.is_retry || first_solid < solids_end);
        if !(is_plain && self.scratch.tracers.is_empty()) {
            self.find_tendencies(position, !is_plain);
        }
        let start = self.strip_rows(position).map(|[start, _]| start);
        let metric = input.metric.row(self.place(position));
        let SweepScratch { fluxes, tendency, rates, tracer_tendencies, .. } = &mut *self.scratch;
        let finds_rates = input.finds_rates && constants.mixing.is_none();
        let tendency = match is_plain {
            true => Tendency::Fluxes(
                lines_of(faces_of(fluxes, position, input.shift()))
                    .map(|line| line.rotated(input.axis)),
            ),
            false => Tendency::Whole(tendency),
        };
        let row = SweptRow {
            metric,
            start,
            tendency,
            output,
            rates: finds_rates.then_some(&mut **rates),
        };
        let needs_check = self.passes.advance(row, count);
        if finds_rates {
            self.reduction.note_rate(self.passes.fastest(rates, 0..count));
        }
        for (scalar, tendency) in (N - 1..).zip(tracer_tendencies) {
            let how = TracerUpdate::Split(start.map(|start| start.scalar(scalar)));
            self.passes.advance_tracer(tendency, how, output, scalar);
        }
        if self.find_mixed_rates(position, output) | needs_check {
            self.check_cells(position, output);
        }
    }

    /// Leaves the part of L(V) for the row at `position` in the output.
    pub fn store_part(&mut self, position: isize, output: &mut StoredRowMut<T>) {
        self.find_tendencies(position, true);
        self.passes.store_row(&self.scratch.tendency, output);
        for (scalar, tendency) in (N - 1..).zip(&self.scratch.tracer_tendencies) {
            self.passes.advance_tracer(tendency, TracerUpdate::Store, output, scalar);
        }
    }

    /// Writes a row of a Runge-Kutta stage, once this sweep along x has its fluxes, and `along_y` its part of L(V).
    pub fn add_parts(&mut self, along_y: &SweepScratch<T>, output: &mut StoredRowMut<T>) {
        self.find_tendencies(0, true);
        let Some(rows @ [start, _]) = self.strip_rows(0) else {
            unreachable!("RK3 does not work in place")
        };
        let SweepScratch { cells, conserved, tendency, tracer_tendencies, .. } = &*self.scratch;
        let cells = conserved.as_ref().unwrap_or(cells);
        let tendency = Tendency::Parts([tendency, &along_y.tendency], cells[0].starting_at(MARGIN));
        let metric = self.input.metric.row(self.place(0));
        let row = SweptRow { metric, start: Some(start), tendency, output, rates: None };
        let needs_check = self.passes.advance(row, self.columns.len());
        for ((scalar, x), y) in (N - 1..).zip(tracer_tendencies).zip(&along_y.tracer_tendencies) {
            let how = TracerUpdate::RungeKutta(y, rows.map(|row| row.scalar(scalar)));
            self.passes.advance_tracer(x, how, output, scalar);
        }
        if self.find_mixed_rates(0, output) | needs_check {
            self.check_cells(0, output);
        }
    }

    /// With several gases, notes any signal rates of the row's output, and returns whether any cell needs a check.
    fn find_mixed_rates(&mut self, position: isize, output: &StoredRowMut<T>) -> bool {
        let SweepInput { constants, metric, finds_rates, .. } = self.input;
        if constants.mixing.is_none() || constants.update.stores_tendency() {
            return false;
        }
        let row = (output.shared(), finds_rates.then(|| metric.row(self.place(position))));
        let fastest = fastest_or_failed(
            self.passes,
            row,
            &mut self.scratch.rates,
            0..self.columns.len(),
            std::iter::empty(),
        );
        fastest.map(|rate| self.reduction.note_rate(rate)).is_none()
    }

    /// Floors and checks the output of the row at `position`, cell by cell.
    #[cold]
    fn check_cells(&mut self, position: isize, output: &mut StoredRowMut<T>) {
        let (constants, first) = (&self.input.constants, self.first_index(position));
        let cells = self.scratch.conserved.as_ref().unwrap_or(&self.scratch.cells);
        let is_gas = |&at: &usize| !is_solid(self.scratch.cells[position].get::<N>(MARGIN + at));
        for at in (0..self.columns.len()).filter(is_gas) {
            // Only a Runge-Kutta stage checks V, and its rows hold that.
            let (current, cell) = (cells[position].get::<N>(MARGIN + at), output.shared().get(at));
            let gas = constants.gas_with(|tracer| output.shared().scalar(N - 1 + tracer).get(at));
            output.set(
                at,
                self.reduction.checked((constants.update, &gas), first + at, current, cell),
            );
        }
    }
}
