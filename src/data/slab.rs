//! One process's part of a grid, which is cut across its last axis.
//!
//! A *layer* here is one cell thick: a plane of cells in 3-D, and a row in 2-D.
//!
//! ```text
//!   | halo | edge |      interior      | edge | halo |      the layers that a process stores
//!          |<-------------- owned ----------->|
//! ```
//!
//! It advances the layers that it owns. Each halo is a copy of a neighbour's edge, also across a periodic side.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slab {
    /// The layers of the whole grid.
    pub whole: usize,
    /// The first of those that it owns, and their number.
    first: usize,
    count: usize,
    /// The layers of the low and the high halo. There is none at a side that is not periodic.
    halos: [usize; 2],
}

impl Slab {
    /// All of so many layers.
    #[inline]
    pub fn all(whole: usize) -> Self {
        Self { whole, first: 0, count: whole, halos: [0; 2] }
    }

    /// That of the process with this `rank` among `size`.
    pub fn new(whole: usize, [rank, size]: [usize; 2], halo: usize, is_periodic: bool) -> Self {
        let [first, end] = [rank, rank + 1].map(|rank| rank * whole / size);
        let halos =
            [first > 0, end < whole].map(|is_inside| halo * usize::from(is_inside || is_periodic));
        Self { whole, first, count: end - first, halos }
    }

    pub fn stored(&self) -> usize {
        self.halos[0] + self.count + self.halos[1]
    }

    /// The position in the whole grid of its first stored layer, which is negative across a periodic side.
    #[inline]
    pub fn offset(&self) -> isize {
        self.first as isize - self.halos[0] as isize
    }

    /// That of any stored layer.
    #[inline]
    pub fn in_whole(&self, layer: usize) -> usize {
        (layer as isize + self.offset()).rem_euclid(self.whole as isize) as usize
    }

    /// Those of the layers that it owns.
    pub fn owned_in_whole(&self) -> Range<usize> {
        self.first..self.first + self.count
    }

    /// This and the ranges below count the stored layers.
    #[inline]
    pub fn owned(&self) -> Range<usize> {
        self.halos[0]..self.halos[0] + self.count
    }

    /// Those, and the nearest layer of each halo.
    pub fn owned_and_beside(&self) -> Range<usize> {
        self.owned().start.saturating_sub(1)..self.stored().min(self.owned().end + 1)
    }

    pub fn halos(&self) -> [Range<usize>; 2] {
        [0..self.owned().start, self.owned().end..self.stored()]
    }

    /// What the neighbours' halos are copies of. In a thin slab the two overlap.
    pub fn edges(&self) -> [Range<usize>; 2] {
        let Range { start, end } = self.owned();
        [start..start + self.halos[0], end - self.halos[1]..end]
    }

    /// The layers whose stencils reach no halo.
    pub fn interior(&self) -> Range<usize> {
        let [low, high] = self.edges();
        low.end..high.start.max(low.end)
    }

    /// The other owned layers, if there are any.
    pub fn beside_halos(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (owned, interior) = (self.owned(), self.interior());
        [owned.start..interior.start, interior.end..owned.end]
            .into_iter()
            .filter(|own| !own.is_empty())
    }
}
