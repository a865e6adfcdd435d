//! A grid as [slabs](crate::data::slab) for several processes.

use std::ops::Range;

use super::{AXES, Grid};
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::data::slab::Slab;

impl Grid {
    /// This process's part. `halo` is the depth of a stencil, and `is_periodic` is of the last axis.
    pub(crate) fn cut(
        &self,
        communicator: &Communicator,
        halo: usize,
        is_periodic: bool,
    ) -> Result<Self, InputError> {
        let (axis, size, mut own) = (self.slab_axis(), communicator.size(), *self);
        let most = (self.cells[axis] / Self::MIN_SIDE).max(1);
        if size > most {
            let why = format!(
                "each needs at least {} of the {} along {}",
                Self::MIN_SIDE,
                self.cells[axis],
                AXES[axis]
            );
            return Err(InputError::new(format!(
                "{size} processes are too many for a grid of {self} cells: {why}"
            ))
            .help(format!("start at most {most}")));
        }
        if size > 1 {
            let slab = Slab::new(self.cells[axis], [communicator.rank(), size], halo, is_periodic);
            (own.cells[axis], own.slab) = (slab.stored(), Some(slab));
        }
        Ok(own)
    }

    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.slab.is_none()
    }

    pub(crate) fn whole(&self) -> Self {
        Self { cells: [0, 1, 2].map(|axis| self.whole_count(axis)), slab: None, ..*self }
    }

    /// The axis that its layers lie across: z in 3-D, and otherwise y.
    #[inline]
    pub(crate) fn slab_axis(&self) -> usize {
        1 + usize::from(self.is_3d())
    }

    #[inline]
    pub(crate) fn slab(&self) -> Slab {
        self.slab.unwrap_or_else(|| Slab::all(self.cells[self.slab_axis()]))
    }

    /// Its part of the whole along any axis.
    #[inline]
    pub(crate) fn slab_along(&self, axis: usize) -> Slab {
        self.slab
            .filter(|_| axis == self.slab_axis())
            .unwrap_or_else(|| Slab::all(self.cells[axis]))
    }

    #[inline]
    pub(super) fn whole_count(&self, axis: usize) -> usize {
        self.slab_along(axis).whole
    }

    #[inline]
    pub(super) fn in_whole(&self, axis: usize, position: usize) -> usize {
        if self.is_whole() || axis != self.slab_axis() {
            position
        } else {
            self.slab().in_whole(position)
        }
    }

    /// `[i, j, k]` of a cell in the whole grid.
    pub(crate) fn whole_place(&self, place: [usize; 3]) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.in_whole(axis, place[axis]))
    }

    /// Likewise its index.
    pub(crate) fn whole_index(&self, index: usize) -> usize {
        self.whole().index(self.whole_place(self.place(index)))
    }

    /// The rows in some layers, counted through all.
    #[inline]
    pub(crate) fn rows_in(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        let rows = if self.is_3d() { self.ny() } else { 1 };
        start * rows..end * rows
    }

    /// The indices of their cells.
    #[inline]
    pub(crate) fn cells_in(&self, layers: Range<usize>) -> Range<usize> {
        let Range { start, end } = self.rows_in(layers);
        start * self.nx()..end * self.nx()
    }

    pub(crate) fn owned_rows(&self) -> Range<usize> {
        self.rows_in(self.slab().owned())
    }

    #[inline]
    pub(crate) fn owned_cells(&self) -> Range<usize> {
        self.cells_in(self.slab().owned())
    }
}
