//! The order in which a sweep takes its rows.
//!
//! ```text
//!   position + 1   loaded, for the stencil
//!   position       its faces are found          <- one turn of `march`
//!                ---- fluxes ----
//!   position - 1   written
//!                ---- fluxes, kept from the turn before ----
//! ```

use std::ops::Range;

use kernels::rows::blocks::StoredRowMut;
use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::planes::STRIP_BYTES;
use kernels::rows::prefetch::{Prefetch, request_all};

use super::load::Rows;
use super::passes::RowSweep;
use crate::case::model::boundary::Boundary;
use crate::case::model::side::Side;

/// Lines along y or z, side by side.
pub struct Bundle<'a, T> {
    /// From the start of a block.
    pub columns: Range<usize>,
    /// Their k if they run along y, and otherwise their j.
    pub across: usize,
    /// Those along them that are written.
    pub positions: Range<usize>,
    /// Their part of each row of the output.
    pub rows: Vec<StoredRowMut<'a, T>>,
}

/// The blocks across each of at least so many equal `strips`, all of which fit a core's cache.
pub fn strip_width<T: Element>(pitch: usize, strips: usize) -> usize {
    pitch.div_ceil(pitch.div_ceil(STRIP_BYTES / size_of::<T>() / MOST_LANES).max(strips))
}

/// Makes the output of the row at a position, once the sweep has its fluxes.
type Write<'w, S, T> = &'w mut dyn FnMut(&mut S, isize, &mut StoredRowMut<T>);

impl<'a, T: Element, const N: usize> RowSweep<'a, T, N> {
    pub fn march(&mut self, bundle: &mut Bundle<T>, write: Write<Self, T>) {
        let (input, count) = (self.input, bundle.rows.len() as isize);
        let ghosts = input.problem.ghost_width() as isize;
        self.columns = bundle.columns.clone();
        self.row = if input.axis == 1 { [0, bundle.across] } else { [bundle.across, 0] };
        let position_of = |side: Side, depth| {
            if side.is_low() { depth as isize } else { count - 1 - depth as isize }
        };

        // The last ghosts follow from rows that a march in place will have overwritten.
        let mut kept = std::mem::take(&mut self.scratch.kept);
        if input.registers.is_none() {
            let side =
                Side::across(input.axis)[usize::from(input.copies[1] != Some(Boundary::Periodic))];
            kept.keep(
                (0..ghosts as usize)
                    .map(|depth| bundle.rows[position_of(side, depth) as usize].shared()),
            );
        }
        let [first, end] = [bundle.positions.start, bundle.positions.end].map(|end| end as isize);
        for position in first + 1 - 2 * ghosts..=end {
            let latest = position + ghosts - 1;
            match Side::beyond(&input.problem.grid, input.axis, latest) {
                None => self.load_row(latest, self.rows_at(bundle, latest)),
                Some(ghost @ (side, _)) if !side.is_low() && input.registers.is_none() => {
                    self.load_ghost_row(latest, ghost, |_, depth| [kept.row(depth); 2]);
                }
                Some(ghost @ (side, _)) => {
                    // Only a periodic side reads rows at the opposite end.
                    let is_periodic = input.copies[0] == Some(Boundary::Periodic);
                    let from = if is_periodic { side.opposite() } else { side };
                    let edge =
                        [0, 1, 2].map(|depth| self.rows_at(bundle, position_of(from, depth)));
                    self.load_ghost_row(latest, ghost, |_, depth| edge[depth]);
                }
            }
            if position >= first - 1 {
                self.find_faces(position);
            }
            if position >= first {
                let [start, next] = self.rows_at(bundle, (latest + 1).min(count - 1));
                let output = bundle.rows[position.min(count - 1) as usize].shared();
                let other = if input.constants.update.loads_tendency() { start } else { output };
                request_all(next.scalars.blocks);
                self.find_fluxes(position, [next, other].map(|row| Prefetch::new(row.gas, 0)));
            }
            if position > first {
                write(self, position - 1, &mut bundle.rows[position as usize - 1]);
            }
        }
        self.scratch.kept = kept;
    }

    fn rows_at<'r>(&self, bundle: &'r Bundle<T>, position: isize) -> Rows<'r, T>
    where
        'a: 'r,
    {
        self.strip_rows(position).unwrap_or_else(|| [bundle.rows[position as usize].shared(); 2])
    }

    /// For a sweep along x, finds the fluxes of the strip from the whole `rows`.
    fn sweep_row(&mut self, rows: Rows<T>) {
        self.load_with_halo(rows);
        self.find_faces(0);
        let next = (rows[0].gas.len() + self.blocks().start) as isize;
        self.find_fluxes(0, rows.map(|row| Prefetch::new(row.gas, next)));
    }

    /// A split step's sweep along x of some `rows`, which are counted through all layers.
    pub fn advance_rows(&mut self, rows: Range<usize>, output: &mut StoredRowMut<T>) {
        let (grid, mut kept) = (&self.input.problem.grid, std::mem::take(&mut self.scratch.kept));
        let pitch = grid.nx().div_ceil(MOST_LANES);
        let width = strip_width::<T>(pitch, 1) * MOST_LANES;
        for row in rows {
            let mut output = output.split_off(pitch);
            self.row = [row % grid.ny(), row / grid.ny()];
            // A strip's halo lies in the strips beside it.
            let is_kept = self.input.registers.is_none() && width < grid.nx();
            kept.keep(is_kept.then(|| output.shared()));
            for first in (0..grid.nx()).step_by(width) {
                self.columns = first..grid.nx().min(first + width);
                let own = [if is_kept { kept.row(0) } else { output.shared() }; 2];
                self.sweep_row(self.whole_rows(0).unwrap_or(own));
                self.advance(0, &mut output.blocks(self.blocks()));
            }
        }
        self.scratch.kept = kept;
    }

    /// Sweeps the row along x that the march `along_y` has just passed, and writes the stage's output.
    pub fn complete_stage(
        &mut self,
        along_y: &mut RowSweep<T, N>,
        j: isize,
        output: &mut StoredRowMut<T>,
    ) {
        along_y.find_tendencies(j, true);
        (self.columns, self.row) = (along_y.columns.clone(), [j as usize, along_y.row[1]]);
        let Some(rows) = self.whole_rows(0) else { unreachable!("RK3 does not work in place") };
        self.sweep_row(rows);
        self.add_parts(along_y.scratch, output);
    }
}
