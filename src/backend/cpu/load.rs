//! Fills the rows that a strip has at hand, with their ghosts.

use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::planes::MARGIN;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::state::StateVector;

use super::metric::find_potential_drops;
use super::mixture::find_primitives;
use super::scratch::Scratch;
use super::strip::Strip;
use crate::backend::ghosts::GhostCopy;
use crate::case::model::side::Side;

/// Places are columns of the strip, and may be negative.
fn index(at: isize) -> usize {
    MARGIN.wrapping_add_signed(at)
}

impl<T: Element> Strip<'_, '_, T> {
    /// Makes row `j` the highest in the window.
    pub fn load_row(&mut self, j: isize) {
        self.scratch.cells.move_up_to(j);
        let (problem, count) = (self.input.problem, self.columns.len() as isize);
        let (ny, ghosts) = (problem.grid.ny() as isize, problem.ghost_width() as isize);
        // No cell that is stored depends on one further from the diagonal than this.
        let diagonal = if problem.symmetric { j - self.columns.start as isize } else { 0 };
        let mut places = diagonal.clamp(0, count) - ghosts..count + ghosts;
        let (side, layer) = if j < 0 { (Side::Bottom, -1 - j) } else { (Side::Top, j - ny) };
        let mut source = None;
        if layer < 0 {
            self.load_stored(j, *source.insert(j as usize), places.start);
        } else if let Some(boundary) = self.input.copies[side as usize] {
            let copy = GhostCopy::new(boundary, side, layer as usize);
            self.load_stored(
                j,
                *source.insert(copy.from.cell(&problem.grid, 0, copy.depth)[1]),
                places.start,
            );
            let row = &mut self.scratch.cells[j];
            (index(places.start)..index(places.end))
                .for_each(|at| row.set(at, copy.of(row.get::<1>(at))));
        } else {
            // Only a prediction needs the corners.
            let halo = if problem.has_predictor() { ghosts } else { 0 };
            places = places.start.max(-halo)..count + halo;
            places.clone().for_each(|at| self.load_cell(j, at, j));
        }
        if problem.tracers > 0 {
            self.load_tracers(j, source, places.clone());
        }
        self.load_gravity(j);
        let places = index(places.start)..index(places.end);
        if let Scratch { cells, conserved: Some(conserved), tracers, .. } = &mut *self.scratch {
            find_primitives(
                (self.passes, self.input.constants),
                [cells, conserved],
                tracers,
                (j, 0),
                places.clone(),
            );
        }
        self.scratch.cells[j].pad(4, places.clone());
        if self.input.constants.may_meet_solids {
            let span = self.passes.solid_span(&self.scratch.cells[j], places);
            self.troubled.near_solids.set(self.scratch.cells.note_solids(span));
        }
    }

    /// That of row `j`, if it varies.
    fn load_gravity(&mut self, j: isize) {
        let (forcing, constants) = (&self.input.problem.forcing, self.input.constants);
        let (Some(rows), Some(planes)) = (&mut self.scratch.gravity, &forcing.gravity) else {
            return;
        };
        rows.move_up_to(j);
        let ghosts = self.input.problem.ghost_width();
        let (first, places) = (
            [self.columns.start as isize - ghosts as isize, j, 0],
            MARGIN - ghosts..MARGIN + self.columns.len() + ghosts,
        );
        let (accelerations, drops) = rows[j].0.split_at_mut(2);
        for axis in 0..2 {
            let accelerations = &mut accelerations[axis][places.clone()];
            forcing.read_row(&planes[axis], first, accelerations, T::from_f64);
            let metric = (self.input.metric.row(first), axis);
            find_potential_drops(
                constants,
                metric,
                accelerations,
                &mut drops[axis][places.clone()],
            );
        }
    }

    /// Fills row `j` from column `wanted` on with row `source` of the grid.
    fn load_stored(&mut self, j: isize, source: usize, wanted: isize) {
        let (input, offset) = (self.input, self.columns.start as isize);
        let (problem, ghosts) = (input.problem, input.problem.ghost_width() as isize);
        let end = self.columns.len() as isize + ghosts;
        let stored =
            problem.first_stored(source) as isize - offset..problem.grid.nx() as isize - offset;
        let first = ((offset + wanted).max(0) as usize / MOST_LANES).min(input.start.pitch);
        let blocks = first..input.start.pitch.min(((offset + end) as usize).div_ceil(MOST_LANES));
        let blocks = [input.start, input.input_register]
            .map(|state| state.row(source).blocks(blocks.clone()));
        let place = MARGIN + first * MOST_LANES - self.columns.start;
        self.passes.load_state(blocks, 0, &mut self.scratch.cells[j], place);

        for at in (wanted..stored.start.min(end)).rev() {
            // Across the diagonal lies a row that is still at hand.
            let across = at + offset;
            if j == source as isize
                && across >= self.lowest_row.max(j - ghosts).max(0)
                && stored.start < end
                && input.constants.mixing.is_none()
            {
                let image = self.scratch.cells[across].get::<1>(index(stored.start));
                self.scratch.cells[j].set(index(at), image.transposed());
            } else if across >= 0 || !self.copy_ghost(j, at, Side::Left, (-1 - across) as usize) {
                self.load_cell(j, at, source as isize);
            }
        }
        for at in stored.end..end {
            if !self.copy_ghost(j, at, Side::Right, (at - stored.end) as usize) {
                self.load_cell(j, at, source as isize);
            }
        }
    }

    /// Fills a ghost from its own row, if the cell that it copies is at hand there.
    fn copy_ghost(&mut self, j: isize, at: isize, side: Side, layer: usize) -> bool {
        let copy =
            self.input.copies[side as usize].map(|boundary| GhostCopy::new(boundary, side, layer));
        let Some(copy) = copy.filter(|copy| copy.from == side) else { return false };
        let (row, inwards) = (&mut self.scratch.cells[j], (layer + 1 + copy.depth) as isize);
        let cell = row.get::<1>(index(if side.is_low() { at + inwards } else { at - inwards }));
        row.set(index(at), copy.of(cell));
        true
    }

    /// Fills one place of row `j` with any cell or ghost of row `source`, by the slow path.
    fn load_cell(&mut self, j: isize, at: isize, source: isize) {
        let (input, row) = (self.input, &mut self.scratch.cells[j]);
        let place = [self.columns.start as isize + at, source];
        let cell = input.reading(|read| input.problem.state_at(place, input.time, read));
        match input.constants.loads_primitives() {
            true => row.set(index(at), primitives_or_solid(&input.constants.gas, cell, true)),
            false => row.set(index(at), cell),
        }
    }
}
