//! The few rows of a strip that its stencils read, which move up with it.

use std::ops::{Index, IndexMut};

use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::planes::{MARGIN, NO_SOLIDS, Planes};

/// The latest rows of `N` planes each, indexed by their numbers in the grid.
pub struct Window<T, const N: usize = 5> {
    rows: Vec<Box<Planes<T, N>>>,
    /// For each row, the part of its planes that has solids.
    solids: Vec<[usize; 2]>,
    lowest: isize,
}

impl<T: Element, const N: usize> Window<T, N> {
    pub fn new(rows: usize) -> Self {
        Self {
            rows: (0..rows).map(|_| Planes::new()).collect(),
            solids: vec![NO_SOLIDS; rows],
            lowest: 0,
        }
    }

    /// Makes `j` the highest row, in the memory of the lowest.
    pub fn move_up_to(&mut self, j: isize) {
        (1..self.rows.len()).for_each(|k| self.rows.swap(k - 1, k));
        self.lowest = j + 1 - self.rows.len() as isize;
    }

    /// Exchanges the highest rows of two windows.
    pub fn swap_latest(&mut self, other: &mut Self) {
        let last = self.rows.len() - 1;
        std::mem::swap(&mut self.rows[last], &mut other.rows[last]);
    }

    /// Takes the span of the highest row's solids. Returns the columns that any row's may reach.
    pub fn note_solids(&mut self, span: [usize; 2]) -> [usize; 2] {
        self.solids.rotate_left(1);
        self.solids[self.rows.len() - 1] = span;
        let [first, end] =
            self.solids.iter().fold(NO_SOLIDS, |all, own| [all[0].min(own[0]), all[1].max(own[1])]);
        // A vector more on each side covers any stencil.
        if first < end {
            [first.saturating_sub(MARGIN + MOST_LANES), end + MOST_LANES - MARGIN]
        } else {
            [0; 2]
        }
    }

    /// The [stencil](Self::stencil) round row `j`, which in 1-D is the only one.
    pub fn round(&self, j: isize, is_2d: bool) -> [&Planes<T, N>; 5] {
        if is_2d { self.stencil() } else { [&self[j]; 5] }
    }

    /// The five rows in the middle. A shorter window repeats its outer ones.
    pub fn stencil(&self) -> [&Planes<T, N>; 5] {
        let last = self.rows.len() - 1;
        std::array::from_fn(|k| &*self.rows[(last / 2 + k).saturating_sub(2).min(last)])
    }
}

impl<T, const N: usize> Index<isize> for Window<T, N> {
    type Output = Planes<T, N>;

    #[inline(always)]
    fn index(&self, j: isize) -> &Planes<T, N> {
        &self.rows[(j - self.lowest) as usize]
    }
}

impl<T, const N: usize> IndexMut<isize> for Window<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, j: isize) -> &mut Planes<T, N> {
        &mut self.rows[(j - self.lowest) as usize]
    }
}
