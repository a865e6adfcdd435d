//! Fills the rows that a strip has at hand, with their ghosts.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::Passes;
use super::rows::{CellRow, MARGIN, NO_SOLIDS, PLANE_LENGTH, load_planes};
use super::state::Block;
use super::strip::Strip;
use crate::case::boundary::Boundary;
use crate::case::side::Side;
use crate::scheme::gas::Conserved;
use crate::scheme::hancock::primitives;
use crate::scheme::real::Real;
use crate::scheme::solid::is_solid;

impl<S: Simd, T: Element> Passes<'_, S, T> {
    /// Copies `blocks` to `cells` from `first` on, each as `form` makes it of its index and lane.
    fn load(
        self,
        count: usize,
        cells: &mut CellRow<T>,
        first: usize,
        form: impl Fn(usize, usize) -> Conserved<Lanes<S, T>>,
    ) {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                for (index, block) in (0..count).zip(first / MOST_LANES..PLANE_LENGTH / MOST_LANES)
                {
                    for vector in 0..MOST_LANES / Lanes::<S, T>::COUNT {
                        let lane = vector * Lanes::<S, T>::COUNT;
                        cells.store(block * MOST_LANES + lane, form(index, lane));
                    }
                }
            },
        );
    }

    /// From the first to the last of those vectors of `cells` that have a solid.
    fn solid_span(self, cells: &CellRow<T>, places: Range<usize>) -> [usize; 2] {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let mut span = NO_SOLIDS;
                for at in (places.start / MOST_LANES * MOST_LANES..places.end)
                    .step_by(Lanes::<S, T>::COUNT)
                {
                    if Lanes::<S, T>::bits(is_solid(
                        [Lanes::load(self.simd, &cells.0[0], at); 4].into(),
                    )) != 0
                    {
                        span = [span[0].min(at), at + Lanes::<S, T>::COUNT];
                    }
                }
                span
            },
        )
    }

    /// What a stage reconstructs: `given` itself, its W, or `start` plus dt times it.
    fn load_state(
        self,
        start: Option<&[Block<T>]>,
        given: &[Block<T>],
        cells: &mut CellRow<T>,
        first: usize,
    ) {
        let (simd, count) = (self.simd, given.len());
        if let Some(start) = start.map(|start| &start[..count]) {
            let dt = self.constants.dt;
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| {
                    load_planes(simd, &start[index], lane)
                        + load_planes(simd, &given[index], lane) * self.lanes(dt)
                },
            );
        } else if self.problem.predicts() {
            let has_solids = self.problem.has_solids;
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| {
                    primitives(&self.gas(), load_planes(simd, &given[index], lane), has_solids)
                },
            );
        } else {
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| load_planes(simd, &given[index], lane),
            );
        }
    }
}

/// Places are columns of the strip, and may be negative.
fn index(at: isize) -> usize {
    MARGIN.wrapping_add_signed(at)
}

impl<S: Simd, T: Element> Strip<'_, '_, S, T> {
    /// Makes row `j` the highest in the window.
    pub fn load_row(&mut self, j: isize) {
        self.scratch.cells.move_up_to(j);
        let (problem, count) = (self.input.problem, self.columns.len() as isize);
        let (ny, reach) = (problem.grid.ny() as isize, problem.reach() as isize);
        // No cell that is stored depends on one further from the diagonal than this.
        let diagonal = if problem.symmetric { j - self.columns.start as isize } else { 0 };
        let wanted = diagonal.clamp(0, count) - reach;
        let (side, layer) = if j < 0 { (Side::Bottom, -1 - j) } else { (Side::Top, j - ny) };
        if layer < 0 {
            self.load_stored(j, j as usize, wanted);
        } else if let Some(boundary) = self.input.copies[side as usize] {
            let (from, depth) = boundary.source(side, layer as usize);
            self.load_stored(j, from.cell(&problem.grid, 0, depth)[1], wanted);
            if boundary == Boundary::Wall {
                let momenta = &mut self.scratch.cells[j].0[2][index(wanted)..index(count + reach)];
                momenta.iter_mut().for_each(|momentum| *momentum = -*momentum);
            }
        } else {
            // Only a prediction needs the corners.
            let halo = if problem.predicts() { reach } else { 0 };
            (wanted.max(-halo)..count + halo).for_each(|at| self.load_cell(j, at, j));
            return self.finish_row(j, wanted.max(-halo), count + halo);
        }
        self.finish_row(j, wanted, count + reach);
    }

    fn finish_row(&mut self, j: isize, first: isize, end: isize) {
        self.pad(j, first, end);
        if self.passes.constants.seeks_solids {
            let span = self.passes.solid_span(&self.scratch.cells[j], index(first)..index(end));
            self.passes.needy.solids.set(self.scratch.cells.note_solids(span));
        }
    }

    /// The lanes beside those that count must hold some gas, or they would set safeguards off.
    fn pad(&mut self, j: isize, first: isize, end: isize) {
        for plane in &mut self.scratch.cells[j].0 {
            let (before, rest) = plane.split_at_mut(index(first));
            let (own, after) = rest.split_at_mut((end - first) as usize);
            if let Some(before) = before.last_chunk_mut() {
                *before = [own[0]; MOST_LANES];
            }
            after[..MOST_LANES].fill(own[own.len() - 1]);
        }
    }

    /// Fills row `j` from column `wanted` on with row `source` of the grid.
    fn load_stored(&mut self, j: isize, source: usize, wanted: isize) {
        let (input, offset) = (self.input, self.columns.start as isize);
        let (problem, count) = (input.problem, self.columns.len() as isize);
        let reach = problem.reach() as isize;
        let stored =
            problem.first_stored(source) as isize - offset..problem.grid.nx() as isize - offset;
        let first = ((offset + wanted).max(0) as usize / MOST_LANES).min(input.given.pitch);
        let blocks =
            first..input.given.pitch.min(((offset + count + reach) as usize).div_ceil(MOST_LANES));
        let [start, given] =
            [input.start, input.given].map(|state| &state.row(source)[blocks.clone()]);
        let place = MARGIN + first * MOST_LANES - self.columns.start;
        self.passes.load_state(
            input.is_given_tendency().then_some(start),
            given,
            &mut self.scratch.cells[j],
            place,
        );

        for at in (wanted..stored.start.min(count + reach)).rev() {
            // Across the diagonal lies a row that is still at hand.
            let across = at + offset;
            if j == source as isize
                && across >= self.lowest_row.max(j - reach).max(0)
                && stored.start < count + reach
            {
                let image = self.scratch.cells[across].get(index(stored.start));
                self.scratch.cells[j].set(index(at), image.transposed());
            } else if across >= 0 || !self.copy_ghost(j, at, Side::Left, (-1 - across) as usize) {
                self.load_cell(j, at, source as isize);
            }
        }
        for at in stored.end..count + reach {
            if !self.copy_ghost(j, at, Side::Right, (at - stored.end) as usize) {
                self.load_cell(j, at, source as isize);
            }
        }
    }

    /// Fills a ghost from its own row, if its side takes it from there.
    fn copy_ghost(&mut self, j: isize, at: isize, side: Side, layer: usize) -> bool {
        let inwards = match self.input.copies[side as usize] {
            Some(Boundary::Wall) => 2 * layer + 1,
            Some(Boundary::Free) => layer + 1,
            _ => return false,
        } as isize;
        let row = &mut self.scratch.cells[j];
        let cell = row.get(index(if side.is_low() { at + inwards } else { at - inwards }));
        let is_wall = self.input.copies[side as usize] == Some(Boundary::Wall);
        row.set(index(at), if is_wall { cell.mirrored() } else { cell });
        true
    }

    /// Fills one place of row `j` with any cell or ghost of row `source`, by the slow path.
    fn load_cell(&mut self, j: isize, at: isize, source: isize) {
        let (input, constants) = (self.input, self.passes.constants);
        let stored = |i, j| input.current(i, j);
        let cell =
            input.problem.state_at([self.columns.start as isize + at, source], input.time, &stored);
        let cell =
            if input.problem.predicts() { primitives(&constants.gas, cell, true) } else { cell };
        self.scratch.cells[j].set(index(at), cell);
    }
}
