//! The places of the one layer of ghosts that the viscous terms have round the grid: the twin of `shaders/viscous/ghost_layer.wgsl`.
//!
//! Each side has a plane of *slots*, with a rim for the ghosts that lie beyond two sides at once. Of those, only the
//! slot of the later axis is read.

use crate::case::model::side::Side;
use crate::data::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub struct GhostLayer {
    counts: [usize; 3],
    dimensions: usize,
}

impl GhostLayer {
    pub fn new(grid: &Grid) -> Self {
        Self::of_counts(grid.counts(), grid.dimensions())
    }

    pub fn of_counts(counts: [usize; 3], dimensions: usize) -> Self {
        Self { counts, dimensions }
    }

    fn rim(&self, axis: usize) -> usize {
        usize::from(axis < self.dimensions)
    }

    fn padded(&self, axis: usize) -> usize {
        self.counts[axis] + 2 * self.rim(axis)
    }

    /// The slots of one side across `axis`.
    fn area(&self, axis: usize) -> usize {
        Side::across(axis)[0].tangents().map(|tangent| self.padded(tangent)).iter().product()
    }

    /// The first slot of the sides across `axis`.
    pub fn start(&self, axis: usize) -> usize {
        (0..axis).map(|earlier| 2 * self.area(earlier)).sum()
    }

    pub fn slots(&self) -> usize {
        self.start(self.dimensions)
    }

    /// The side along `axis` that a place lies beyond.
    #[inline]
    pub fn side(&self, place: [isize; 3], axis: usize) -> Option<Side> {
        let is_inside = (0..self.counts[axis] as isize).contains(&place[axis]);
        (!is_inside).then(|| Side::across(axis)[usize::from(place[axis] >= 0)])
    }

    /// `None` for a cell of the grid.
    #[inline]
    pub fn slot(&self, place: [isize; 3]) -> Option<usize> {
        let side = (0..self.dimensions).rev().find_map(|axis| self.side(place, axis))?;
        let (axis, tangents) = (side.axis(), side.tangents());
        let [first, second] = tangents.map(|axis| self.rim(axis).wrapping_add_signed(place[axis]));
        let start = self.start(axis) + usize::from(!side.is_low()) * self.area(axis);
        Some(start + second * self.padded(tangents[0]) + first)
    }

    /// The way back.
    #[inline]
    pub fn place(&self, slot: usize) -> [isize; 3] {
        let axis = (0..self.dimensions).rfind(|&axis| self.start(axis) <= slot).unwrap_or(0);
        let (rest, [first, second]) = (slot - self.start(axis), Side::across(axis)[0].tangents());
        let (is_high, along) = (rest >= self.area(axis), rest % self.area(axis));
        let mut place = [0; 3];
        place[axis] = if is_high { self.counts[axis] as isize } else { -1 };
        place[first] = (along % self.padded(first)) as isize - self.rim(first) as isize;
        place[second] = (along / self.padded(first)) as isize - self.rim(second) as isize;
        place
    }

    /// That of the ghost beyond the face of `cell` on `side`.
    pub fn slot_beyond(&self, side: Side, cell: [usize; 3]) -> usize {
        let mut place = cell.map(|position| position as isize);
        place[side.axis()] = if side.is_low() { -1 } else { self.counts[side.axis()] as isize };
        self.slot(place).expect("that place lies beyond the side")
    }
}
