//! Fills the rows that a sweep has at hand, with their ghosts.

use std::ops::Range;

use kernels::rows::blocks::StoredRow;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::planes::MARGIN;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::state::{Conserved, StateVector};

use super::passes::{RowSweep, SweepInput};
use super::scratch::SweepScratch;
use crate::backend::cpu::metric::find_potential_drops;
use crate::backend::cpu::mixture::find_primitives;
use crate::backend::ghosts::GhostCopy;
use crate::case::model::boundary::{Boundary, Ghost};
use crate::case::model::side::Side;

/// A row of U, and the same of the stage's input register.
pub type Rows<'a, T> = [StoredRow<'a, T>; 2];

impl<T: Element, const N: usize> RowSweep<'_, T, N> {
    /// Makes the row at `position` of a march the latest, from the strip's part of the state.
    pub fn load_row(&mut self, position: isize, rows: Rows<T>) {
        self.make_room(position);
        self.load_blocks(position, rows, MARGIN);
        self.complete_row(position, 0);
    }

    /// The same for a row of ghosts. `inside` gives the row that lies so deep inside a side.
    pub fn load_ghost_row<'r>(
        &mut self,
        position: isize,
        (side, layer): (Side, usize),
        inside: impl Fn(Side, usize) -> Rows<'r, T>,
    ) {
        self.make_room(position);
        if let Some(boundary) = self.input.copies[side as usize % 2] {
            let copy = GhostCopy::new(boundary, side, layer);
            self.load_blocks(position, inside(copy.from, copy.depth), MARGIN);
            if boundary == Boundary::Wall {
                let normal = &mut self.scratch.cells[position].0[1][MARGIN..][..self.columns.len()];
                normal.iter_mut().for_each(|value| *value = -*value);
            }
        } else {
            let first =
                side.along(&self.input.problem.grid, self.place(0).map(|part| part as usize));
            for at in 0..self.columns.len() {
                let ghost = Ghost { side, along: first + at, layer };
                self.load_ghost(position, MARGIN + at, ghost, |side, depth| {
                    (inside(side, depth), at)
                });
            }
        }
        self.complete_row(position, 0);
    }

    /// For a sweep along x, loads the strip and its halo from the whole `rows`.
    pub fn load_with_halo(&mut self, rows: Rows<T>) {
        let (SweepInput { problem, copies, .. }, blocks) = (self.input, self.blocks());
        let (grid, ghosts, Range { start, end }) =
            (&problem.grid, problem.ghost_width(), self.columns.clone());
        self.make_room(0);
        let loaded = blocks.start.saturating_sub(1)..rows[0].gas.len().min(blocks.end + 1);
        let first = MARGIN + loaded.start * MOST_LANES - start;
        self.load_blocks(0, rows.map(|row| row.blocks(loaded.clone())), first);
        let index = |column: isize| MARGIN.wrapping_add_signed(column - start as isize);
        let halo = (start as isize - ghosts as isize..start as isize)
            .chain(end as isize..(end + ghosts) as isize);
        for column in halo {
            let Some((side, layer)) = Side::beyond(grid, 0, column) else { continue };
            let column_of =
                |side: Side, depth| if side.is_low() { depth } else { grid.nx() - 1 - depth };
            let copy = copies[side as usize].map(|boundary| GhostCopy::new(boundary, side, layer));
            match copy.map(|copy| (copy, column_of(copy.from, copy.depth))) {
                Some((copy, source)) if (start..end).contains(&source) => {
                    let (from, to) = (index(source as isize), index(column));
                    let row = &mut self.scratch.cells[0];
                    row.set(to, copy.of(row.get::<N>(from)));
                    for tracer in &mut self.scratch.tracers {
                        tracer.fractions[0].0[0][to] = tracer.fractions[0].0[0][from];
                    }
                }
                _ => {
                    let ghost = Ghost {
                        side,
                        along: side.along(grid, [0, self.row[0], self.row[1]]),
                        layer,
                    };
                    self.load_ghost(0, index(column), ghost, |side, depth| {
                        (rows, column_of(side, depth))
                    });
                }
            }
        }
        self.complete_row(0, ghosts);
    }

    fn make_room(&mut self, position: isize) {
        let SweepScratch { cells, gravity, tracers, .. } = &mut *self.scratch;
        cells.move_up_to(position);
        gravity.iter_mut().for_each(|rows| rows.move_up_to(position));
        tracers.iter_mut().for_each(|tracer| tracer.fractions.move_up_to(position));
    }

    /// Fills the row from its place `first` on.
    fn load_blocks(&mut self, position: isize, rows: Rows<T>, first: usize) {
        let SweepScratch { cells, tracers, .. } = &mut *self.scratch;
        self.passes.load_state(rows, self.input.axis, &mut cells[position], first);
        for (scalar, tracer) in (N - 1..).zip(tracers) {
            let (blocks, places) =
                (rows.map(|row| row.scalar(scalar)), first..first + rows[0].gas.len() * MOST_LANES);
            self.passes.load_fractions(
                scalar + 1 - N,
                blocks,
                &cells[position],
                &mut tracer.fractions[position],
                places,
            );
        }
    }

    /// Fills one `place` by the slow path. `inside` gives the rows, and the column in them, of a cell of the ghost's line.
    fn load_ghost<'r>(
        &mut self,
        position: isize,
        place: usize,
        ghost: Ghost,
        inside: impl Fn(Side, usize) -> (Rows<'r, T>, usize),
    ) {
        let SweepInput { problem, constants, axis, when, .. } = self.input;
        let cell = |side, depth| -> Conserved<T, N> {
            let ([start, input], column) = inside(side, depth);
            constants.update.input(start.get(column), input.get(column))
        };
        let stored = |tracer: usize, side, depth| {
            let (rows, column) = inside(side, depth);
            let [start, input] = rows.map(|row| row.scalar(N - 1 + tracer).get(column));
            constants.update.input(start, input)
        };
        let gas = problem.ghost_on_line(ghost, *when, cell, |tracer| stored(tracer, ghost.side, 0));
        let row = &mut self.scratch.cells[position];
        match constants.loads_primitives() {
            true => row.set(place, primitives_or_solid(&constants.gas, gas, true).rotated(*axis)),
            false => row.set(place, gas.rotated(*axis)),
        }
        for (number, tracer) in self.scratch.tracers.iter_mut().enumerate() {
            let fraction = |side, depth| {
                problem.fraction(number, cell(side, depth).density, stored(number, side, depth))
            };
            tracer.fractions[position].0[0][place] =
                problem.fraction_on_line(number, ghost, when.time, gas, fraction);
        }
    }

    /// Gives a row with this `halo` on each side its gravity, pads it, and notes its solids.
    fn complete_row(&mut self, position: isize, halo: usize) {
        let (input @ SweepInput { problem, constants, .. }, [i, j, k]) =
            (self.input, self.place(position));
        let places = MARGIN - halo..MARGIN + self.columns.len() + halo;
        let SweepScratch { cells, conserved, gravity, tracers, .. } = &mut *self.scratch;
        if let Some(conserved) = conserved {
            find_primitives(
                (self.passes, constants),
                [cells, conserved],
                tracers,
                (position, input.axis),
                places.clone(),
            );
        }
        if let (Some(rows), Some(planes), true) =
            (gravity, &problem.forcing.gravity, input.has_varying_gravity())
        {
            let [accelerations, _, drops, _] =
                rows[position].0.each_mut().map(|plane| &mut plane[places.clone()]);
            problem.forcing.read_row(
                &planes[input.axis],
                [i - halo as isize, j, k],
                accelerations,
                T::from_f64,
            );
            let metric = (input.metric.row([i - halo as isize, j, k]), input.axis);
            find_potential_drops(constants, metric, accelerations, drops);
        }
        if !places.end.is_multiple_of(MOST_LANES) || halo > 0 {
            cells[position].pad(N + 3, places.clone());
        }
        if constants.may_meet_solids {
            let span = self.passes.solid_span(&cells[position], places);
            self.troubled.near_solids.set(cells.note_solids(span));
        }
    }
}
