//! One row of a strip in a thread's scratch memory, with one plane per variable.

use std::ops::{Index, IndexMut};

use fearless_simd::Simd;

use super::lanes::{Element, Lanes, MOST_LANES};
use crate::scheme::gas::{Conserved, FaceState};

/// The most bytes of one variable in a strip's row: few enough that all planes stay in a core's
/// own cache, and enough to make up for starting each pass.
pub const STRIP_BYTES: usize = 8192;
pub const WIDEST_STRIP: usize = STRIP_BYTES / size_of::<f32>();
/// Where a strip's first column is in a row of cells. Its halo comes before.
pub const MARGIN: usize = MOST_LANES;
/// A fixed length lets the compiler drop bounds checks, and address all planes from one register.
pub const PLANE_LENGTH: usize = MARGIN + WIDEST_STRIP + 2 * MOST_LANES;

#[derive(bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Planes<T, const N: usize>(pub [[T; PLANE_LENGTH]; N]);

pub type CellRow<T> = Planes<T, 4>;
pub type FaceRow<T> = Planes<T, 7>;

impl<T: Element, const N: usize> Planes<T, N> {
    /// Lanes past the end of a row are computed too, so they start as a harmless gas at rest.
    pub fn new() -> Box<Self> {
        let at_rest = [1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0];
        // Made on the heap, since a few copies of it would fill a small stack.
        let mut planes = bytemuck::zeroed_box::<Self>();
        planes.0.iter_mut().zip(at_rest).for_each(|(plane, value)| plane.fill(T::from_f64(value)));
        planes
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> Conserved<Lanes<S, T>> {
        load_planes(simd, &self.0, at)
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, state: Conserved<Lanes<S, T>>) {
        store_planes(&mut self.0, at, state);
    }

    #[inline(always)]
    pub fn get(&self, at: usize) -> Conserved<T> {
        [self.0[0][at], self.0[1][at], self.0[2][at], self.0[3][at]].into()
    }

    #[inline(always)]
    pub fn set(&mut self, at: usize, cell: Conserved<T>) {
        [self.0[0][at], self.0[1][at], self.0[2][at], self.0[3][at]] = cell.to_array();
    }
}

/// The variables of a row of cells from some column on, as a face of either direction sees them.
#[derive(Clone, Copy)]
pub struct Line<'a, T>([&'a [T; LINE_LENGTH]; 4]);

/// A strip with a face on each side, and a last vector.
const LINE_LENGTH: usize = WIDEST_STRIP + 2 + MOST_LANES;

impl<T: Element> CellRow<T> {
    #[inline(always)]
    pub fn starting_at(&self, first: usize) -> Line<'_, T> {
        Line(
            self.0
                .each_ref()
                .map(|plane| plane[first..].first_chunk().expect("a plane has margins")),
        )
    }
}

impl<T: Element> Line<'_, T> {
    #[inline(always)]
    pub fn transposed(self) -> Self {
        let [density, along_x, along_y, energy] = self.0;
        Self([density, along_y, along_x, energy])
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> Conserved<Lanes<S, T>> {
        Conserved {
            density: Lanes::load(simd, self.0[0], at),
            normal_momentum: Lanes::load(simd, self.0[1], at),
            tangential_momentum: Lanes::load(simd, self.0[2], at),
            energy: Lanes::load(simd, self.0[3], at),
        }
    }
}

impl<T: Element> FaceRow<T> {
    #[inline(always)]
    pub fn load_face<S: Simd>(&self, simd: S, at: usize) -> FaceState<Lanes<S, T>> {
        FaceState {
            conserved: self.load(simd, at),
            velocity: Lanes::load(simd, &self.0[4], at),
            pressure: Lanes::load(simd, &self.0[5], at),
            sound_speed: Lanes::load(simd, &self.0[6], at),
        }
    }

    #[inline(always)]
    pub fn store_face<S: Simd>(&mut self, at: usize, face: FaceState<Lanes<S, T>>) {
        self.store(at, face.conserved);
        face.velocity.store(&mut self.0[4], at);
        face.pressure.store(&mut self.0[5], at);
        face.sound_speed.store(&mut self.0[6], at);
    }
}

/// The latest rows of cells, indexed by their numbers in the grid.
pub struct Window<T> {
    rows: Vec<Box<CellRow<T>>>,
    /// For each row, the part of its planes that has solids.
    solids: Vec<[usize; 2]>,
    lowest: isize,
}

pub const NO_SOLIDS: [usize; 2] = [usize::MAX, 0];

impl<T: Element> Window<T> {
    pub fn new(rows: usize) -> Self {
        Self {
            rows: (0..rows).map(|_| CellRow::new()).collect(),
            solids: vec![NO_SOLIDS; rows],
            lowest: 0,
        }
    }

    /// Makes `j` the highest row, in the memory of the lowest.
    pub fn move_up_to(&mut self, j: isize) {
        (1..self.rows.len()).for_each(|k| self.rows.swap(k - 1, k));
        self.lowest = j + 1 - self.rows.len() as isize;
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

    /// The five rows in the middle. A shorter window repeats its outer ones.
    pub fn stencil(&self) -> [&CellRow<T>; 5] {
        let last = self.rows.len() - 1;
        std::array::from_fn(|k| &*self.rows[(last / 2 + k).saturating_sub(2).min(last)])
    }
}

impl<T> Index<isize> for Window<T> {
    type Output = CellRow<T>;

    #[inline(always)]
    fn index(&self, j: isize) -> &CellRow<T> {
        &self.rows[(j - self.lowest) as usize]
    }
}

impl<T> IndexMut<isize> for Window<T> {
    #[inline(always)]
    fn index_mut(&mut self, j: isize) -> &mut CellRow<T> {
        &mut self.rows[(j - self.lowest) as usize]
    }
}

#[inline(always)]
pub fn load_planes<S: Simd, T: Element, const LENGTH: usize>(
    simd: S,
    planes: &[[T; LENGTH]],
    at: usize,
) -> Conserved<Lanes<S, T>> {
    Conserved {
        density: Lanes::load(simd, &planes[0], at),
        normal_momentum: Lanes::load(simd, &planes[1], at),
        tangential_momentum: Lanes::load(simd, &planes[2], at),
        energy: Lanes::load(simd, &planes[3], at),
    }
}

#[inline(always)]
pub fn store_planes<S: Simd, T: Element, const LENGTH: usize>(
    planes: &mut [[T; LENGTH]],
    at: usize,
    state: Conserved<Lanes<S, T>>,
) {
    state.density.store(&mut planes[0], at);
    state.normal_momentum.store(&mut planes[1], at);
    state.tangential_momentum.store(&mut planes[2], at);
    state.energy.store(&mut planes[3], at);
}
