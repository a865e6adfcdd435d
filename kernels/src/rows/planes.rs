//! One row of a strip in a thread's scratch memory, with one plane per variable.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes, MOST_LANES};
use crate::scheme::state::{Conserved, FaceState, StateVector};
use crate::scheme::stiffened::StiffenedGas;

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
pub struct Planes<T, const COUNT: usize>(pub [[T; PLANE_LENGTH]; COUNT]);

/// U, W or a flux, in the order of their components. Only 3-D uses the last plane.
pub type CellRow<T> = Planes<T, 5>;
/// The fields of a [`FaceState`]. Only several gases use the last two planes.
pub type FaceRow<T> = Planes<T, 10>;

impl<T: Element, const COUNT: usize> Planes<T, COUNT> {
    /// Lanes past the end of a row are computed too, so they start as a harmless gas.
    pub fn new() -> Box<Self> {
        let harmless = [1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0];
        // Made on the heap, since a few copies of it would fill a small stack.
        let mut planes = bytemuck::zeroed_box::<Self>();
        planes.0.iter_mut().zip(harmless).for_each(|(plane, value)| plane.fill(T::from_f64(value)));
        planes
    }

    #[inline(always)]
    pub fn load<S: Simd, V: StateVector<Lanes<S, T>, N>, const N: usize>(
        &self,
        simd: S,
        at: usize,
    ) -> V {
        load_planes(simd, &self.0, at)
    }

    #[inline(always)]
    pub fn store<S: Simd, const N: usize>(
        &mut self,
        at: usize,
        state: impl StateVector<Lanes<S, T>, N>,
    ) {
        store_planes(&mut self.0, at, state);
    }

    #[inline(always)]
    pub fn get<const N: usize>(&self, at: usize) -> Conserved<T, N> {
        Conserved::from_fn(|k| self.0[k][at])
    }

    #[inline(always)]
    pub fn set<const N: usize>(&mut self, at: usize, cell: impl StateVector<T, N>) {
        cell.for_each(|k, value| self.0[k][at] = value);
    }

    /// The lanes beside those that count must hold some gas, or they would set safeguards off.
    #[inline]
    pub fn pad(&mut self, components: usize, places: Range<usize>) {
        for plane in &mut self.0[..components] {
            let (before, rest) = plane.split_at_mut(places.start);
            let (own, after) = rest.split_at_mut(places.len());
            if let Some(before) = before.last_chunk_mut() {
                *before = [own[0]; MOST_LANES];
            }
            after[..MOST_LANES].fill(own[own.len() - 1]);
        }
    }
}

/// The variables of a row of cells from some column on, as a face of any direction sees them.
#[derive(Clone, Copy)]
pub struct Line<'a, T, const LENGTH: usize = LINE_LENGTH>([&'a [T; LENGTH]; 5]);

/// A whole row to write to, as a face of any direction sees it.
pub struct LineMut<'a, T>([&'a mut [T; PLANE_LENGTH]; 5]);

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

    /// All of it, [rotated](StateVector::rotated).
    #[inline(always)]
    pub fn rotated(&self, axis: usize) -> Line<'_, T, PLANE_LENGTH> {
        Line(self.0.each_ref()).rotated(axis)
    }

    /// What is stored in that arrives [rotated](StateVector::rotated).
    #[inline(always)]
    pub fn rotated_mut(&mut self, axis: usize) -> LineMut<'_, T> {
        let mut planes = self.0.each_mut();
        planes.swap(1, 1 + axis);
        LineMut(planes)
    }
}

impl<T: Element, const LENGTH: usize> Line<'_, T, LENGTH> {
    /// See [`StateVector::rotated`].
    #[inline(always)]
    pub fn rotated(mut self, axis: usize) -> Self {
        self.0.swap(1, 1 + axis);
        self
    }

    #[inline(always)]
    pub fn load<S: Simd, V: StateVector<Lanes<S, T>, N>, const N: usize>(
        &self,
        simd: S,
        at: usize,
    ) -> V {
        V::from_fn(
            #[inline(always)]
            |k| Lanes::load(simd, self.0[k], at),
        )
    }
}

impl<T: Element> LineMut<'_, T> {
    #[inline(always)]
    pub fn store<S: Simd, const N: usize>(
        &mut self,
        at: usize,
        state: impl StateVector<Lanes<S, T>, N>,
    ) {
        state.for_each(
            #[inline(always)]
            |k, values| values.store(self.0[k], at),
        );
    }
}

impl<T: Element> FaceRow<T> {
    #[inline(always)]
    pub fn load_face<S: Simd, const N: usize, const MIXED: bool>(
        &self,
        simd: S,
        at: usize,
    ) -> FaceState<Lanes<S, T>, N> {
        FaceState {
            conserved: self.load(simd, at),
            velocity: Lanes::load(simd, &self.0[5], at),
            pressure: Lanes::load(simd, &self.0[6], at),
            sound_speed: Lanes::load(simd, &self.0[7], at),
            gas: match MIXED {
                true => Some(StiffenedGas {
                    big_gamma: Lanes::load(simd, &self.0[8], at),
                    big_pi: Lanes::load(simd, &self.0[9], at),
                }),
                false => None,
            },
        }
    }

    #[inline(always)]
    pub fn store_face<S: Simd, const N: usize>(
        &mut self,
        at: usize,
        face: FaceState<Lanes<S, T>, N>,
    ) {
        self.store(at, face.conserved);
        face.velocity.store(&mut self.0[5], at);
        face.pressure.store(&mut self.0[6], at);
        face.sound_speed.store(&mut self.0[7], at);
        if let Some(gas) = face.gas {
            gas.big_gamma.store(&mut self.0[8], at);
            gas.big_pi.store(&mut self.0[9], at);
        }
    }
}

/// The span of the solids in a row that has none.
pub const NO_SOLIDS: [usize; 2] = [usize::MAX, 0];

#[inline(always)]
pub fn load_planes<
    S: Simd,
    T: Element,
    V: StateVector<Lanes<S, T>, N>,
    const N: usize,
    const LENGTH: usize,
>(
    simd: S,
    planes: &[[T; LENGTH]],
    at: usize,
) -> V {
    V::from_fn(
        #[inline(always)]
        |k| Lanes::load(simd, &planes[k], at),
    )
}

#[inline(always)]
pub fn store_planes<S: Simd, T: Element, const N: usize, const LENGTH: usize>(
    planes: &mut [[T; LENGTH]],
    at: usize,
    state: impl StateVector<Lanes<S, T>, N>,
) {
    state.for_each(
        #[inline(always)]
        |k, values| values.store(&mut planes[k], at),
    );
}
