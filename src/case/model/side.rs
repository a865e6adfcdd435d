//! The sides of the grid, and states as each of them sees them.

use std::ops::Range;

use kernels::scheme::open_boundary::State;
use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, StateVector};

use crate::basics::choice::choice;
use crate::data::grid::Grid;
use crate::data::snapshot::Primitive3d;

choice! {
    /// A side of the grid. [`ALL`](Self::ALL) lists the four of a 2-D grid, and [`ALL_3D`](Self::ALL_3D) all six.
    pub enum Side as "side" listing 4 {
        /// Lowest x.
        Left = "left",
        /// Highest x.
        Right = "right",
        /// Lowest y.
        Bottom = "bottom",
        /// Highest y.
        Top = "top",
        /// Lowest z.
        Back = "back",
        /// Highest z.
        Front = "front",
    }
}

impl Side {
    /// The six sides of a 3-D grid.
    pub const ALL_3D: &'static [Self] = Self::VARIANTS;

    /// The low and the high side across an axis.
    #[inline(always)]
    pub(crate) fn across(axis: usize) -> [Self; 2] {
        [Self::ALL_3D[2 * axis], Self::ALL_3D[2 * axis + 1]]
    }

    /// The side beyond which a `position` along an axis lies, and the layer of ghosts there.
    #[inline(always)]
    pub(crate) fn beyond(grid: &Grid, axis: usize, position: isize) -> Option<(Self, usize)> {
        let [low, high] = Self::across(axis);
        match position {
            ..0 => Some((low, (-1 - position) as usize)),
            _ => (position as usize).checked_sub(grid.counts()[axis]).map(|layer| (high, layer)),
        }
    }

    /// 0 if its normal is x, 1 if y, and 2 if z.
    #[inline(always)]
    pub(crate) fn axis(self) -> usize {
        self as usize / 2
    }

    #[inline(always)]
    pub(crate) fn is_low(self) -> bool {
        matches!(self, Self::Left | Self::Bottom | Self::Back)
    }

    #[inline(always)]
    pub(crate) fn opposite(self) -> Self {
        Self::ALL_3D[self as usize ^ 1]
    }

    /// The two axes that run along it.
    #[inline(always)]
    pub(crate) fn tangents(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.axis()]
    }

    /// `[i, j, k]` of the cell that lies `depth` cells inside. `along` counts the cells on the side in
    /// the order of their indices.
    #[inline(always)]
    pub(crate) fn cell(self, grid: &Grid, along: usize, depth: usize) -> [usize; 3] {
        let (counts, [first, second], mut place) = (grid.counts(), self.tangents(), [0; 3]);
        (place[first], place[second]) = (along % counts[first], along / counts[first]);
        place[self.axis()] = if self.is_low() { depth } else { counts[self.axis()] - 1 - depth };
        place
    }

    /// The index of that cell.
    pub(crate) fn index(self, grid: &Grid, along: usize, depth: usize) -> usize {
        grid.index(self.cell(grid, along, depth))
    }

    /// The way back, from any cell of the line that ends there.
    #[inline(always)]
    pub(crate) fn along(self, grid: &Grid, place: [usize; 3]) -> usize {
        let [first, second] = self.tangents();
        place[second] * grid.counts()[first] + place[first]
    }

    /// A cell as this side sees it, with the normal pointing outwards.
    pub(crate) fn outwards<T: Float, const N: usize>(
        self,
        cell: Conserved<T, N>,
    ) -> Conserved<T, N> {
        let turned = cell.rotated(self.axis());
        if self.is_low() { turned.mirrored() } else { turned }
    }

    /// The way back.
    pub(crate) fn on_grid<T: Float, const N: usize>(
        self,
        cell: Conserved<T, N>,
    ) -> Conserved<T, N> {
        (if self.is_low() { cell.mirrored() } else { cell }).rotated(self.axis())
    }

    /// Likewise (rho, u, v, w, p).
    pub(crate) fn outward_state(self, Primitive3d { rho, u, v, w, p }: Primitive3d) -> State {
        self.outwards([rho, u, v, w, p].into()).to_array()
    }

    /// The mirror image of a cell in this side.
    #[inline(always)]
    pub(crate) fn reflected<T: Float, const N: usize>(
        self,
        cell: Conserved<T, N>,
    ) -> Conserved<T, N> {
        cell.rotated(self.axis()).mirrored().rotated(self.axis())
    }

    /// The sides that `grid` has.
    pub(crate) fn of(grid: &Grid) -> &'static [Self] {
        &Self::ALL_3D[..2 * grid.dimensions()]
    }

    /// Those of them that are no slab's halo.
    pub(crate) fn outer(grid: &Grid) -> impl Iterator<Item = Self> {
        Self::of(grid).iter().copied().filter(|side| !side.is_halo(grid))
    }

    /// Whether `grid` is a slab that ends here in copies of another process's cells.
    pub(crate) fn is_halo(self, grid: &Grid) -> bool {
        !grid.slab_along(self.axis()).halos()[usize::from(!self.is_low())].is_empty()
    }

    /// The values of `along` for the cells on this side that this process owns.
    pub(crate) fn owned(self, grid: &Grid) -> Range<usize> {
        let (slab, length) = (grid.slab(), self.length(grid));
        match self.axis() == grid.slab_axis() {
            true => 0..if self.is_halo(grid) { 0 } else { length },
            false => {
                slab.owned().start * length / slab.stored()
                    ..slab.owned().end * length / slab.stored()
            }
        }
    }

    /// The cells on this side.
    pub(crate) fn length(self, grid: &Grid) -> usize {
        grid.cell_count() / grid.counts()[self.axis()]
    }
}
