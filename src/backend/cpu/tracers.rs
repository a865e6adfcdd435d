//! The tracers' passes over a strip, each of which follows the gas's.

use std::ops::Range;

use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::planes::MARGIN;
use kernels::rows::tracers::TracerRow;

use super::mixture::TracerRows;
use super::scratch::{Scratch, turn};
use super::strip::Strip;
use crate::case::model::boundary::Boundary;
use crate::case::model::side::Side;

impl<T: Element> Strip<'_, '_, T> {
    /// Once the gas of row `j` has been loaded at these `places` of the strip, from row `source` of
    /// the grid if it copies one.
    pub fn load_tracers(&mut self, j: isize, source: Option<usize>, places: Range<isize>) {
        let (input, offset) = (self.input, self.columns.start as isize);
        let (problem, Scratch { cells, tracers, .. }) = (input.problem, &mut *self.scratch);
        // Columns of the grid, and their places in a row.
        let (wanted, nx) = (offset + places.start..offset + places.end, problem.grid.nx() as isize);
        let index = |i: isize| MARGIN.wrapping_add_signed(i - offset);
        let stored = source.map_or(wanted.end..wanted.end, |source| {
            (problem.first_stored(source) as isize).clamp(wanted.start, wanted.end)
                ..nx.min(wanted.end)
        });
        for (tracer, TracerRows { fractions, .. }) in tracers.iter_mut().enumerate() {
            fractions.move_up_to(j);
            let row = &mut fractions[j];
            if let Some(source) = source.filter(|_| !stored.is_empty()) {
                let first = stored.start as usize / MOST_LANES * MOST_LANES;
                let blocks = [input.start, input.input_register]
                    .map(|state| state.scalar_blocks(tracer, first, source));
                self.passes.load_fractions(
                    tracer,
                    blocks,
                    &cells[j],
                    row,
                    index(first as isize)..index(stored.end),
                );
            }
            // A tracer's stencil is two cells deep, whatever the gas's.
            for i in (wanted.start..stored.start)
                .chain(stored.end..wanted.end)
                .filter(|i| (-2..nx + 2).contains(i))
            {
                let (side, image, edge) = if i < 0 {
                    (Side::Left, -1 - i, 0)
                } else {
                    (Side::Right, 2 * nx - 1 - i, nx - 1)
                };
                row.0[0][index(i)] =
                    match input.copies[side as usize].filter(|_| !(0..nx).contains(&i)) {
                        Some(Boundary::Wall) if stored.contains(&image) => row.0[0][index(image)],
                        Some(Boundary::Free) if stored.contains(&edge) => row.0[0][index(edge)],
                        _ => input
                            .reading(|read| problem.fraction_at(tracer, [i, j], input.time, read)),
                    };
            }
        }
    }

    /// After Hancock's predictor, whose sources it shares.
    pub fn find_tracer_profiles(&mut self, j: isize) {
        let (span, is_2d) = (self.span(j - 1, 2), self.input.constants.is_2d);
        let metric = self.input.metric.row([self.columns.start as isize - 1, j, 0]);
        let Scratch { cells, tracers, sources, .. } = &mut *self.scratch;
        for (tracer, TracerRows { fractions, profiles }) in tracers.iter_mut().enumerate() {
            profiles.move_up_to(j);
            let rows = [-1, 0, 1].map(|steps| &fractions[if is_2d { j + steps } else { j }]);
            let sources = sources.as_ref().and_then(|sources| sources.for_profile(tracer));
            self.passes.tracer_profiles(
                (tracer, rows),
                &cells[j],
                metric,
                sources,
                &mut profiles[j],
                span.clone(),
            );
        }
    }

    /// Writes their part of the stage's output for row `j`.
    pub fn update_tracers(&mut self, j: isize) {
        let (input, span, offset) = (self.input, self.span(j, 0), self.output_offset(j) as usize);
        let (Scratch { cells, tracers, sources, x_fluxes, y_fluxes, .. }, is_2d) =
            (&*self.scratch, input.constants.is_2d);
        for (tracer, TracerRows { profiles, .. }) in tracers.iter().enumerate() {
            let row = TracerRow {
                tracer,
                metric: input.metric.row([self.columns.start as isize, j, 0]),
                blocks: [input.start, input.input_register]
                    .map(|state| state.scalar_blocks(tracer, self.columns.start, j as usize)),
                profiles: [-1, 0, 1].map(|steps| &profiles[if is_2d { j + steps } else { j }]),
                cells: &cells[j],
                x_fluxes,
                y_fluxes: is_2d.then(|| [j, j + 1].map(|j| &y_fluxes[turn(j)])),
                sources: sources.as_ref().map(|sources| sources.of_tracer(tracer)),
                output: &mut self.tile.tracer_output[offset * tracers.len() + tracer..],
            };
            self.passes.update_tracer(row, span.clone());
        }
    }
}
