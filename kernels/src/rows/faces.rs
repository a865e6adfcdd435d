//! The loops that find the states at the faces of a row of cells.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes};
use super::loops::{ALL_COLUMNS, Loops, align_stack, for_lanes, with_fallback};
use super::mixture::{CompositionLine, CompositionProfiles};
use super::planes::{CellRow, FaceRow, Line, MARGIN};
use super::sources::{GravityRow, RowSources};
use crate::scheme::gas::Gas;
use crate::scheme::hancock::{self, predicted};
use crate::scheme::limiter::Limiter;
use crate::scheme::reconstruction::{
    self, ADAPTIVE, MINMOD, ReconstructionKind, WENO5, plain_half_slope,
};
use crate::scheme::safeguards::{Detect, Safeguards};
use crate::scheme::state::Primitives;

/// Where a row's reconstruction goes.
pub struct Reconstructed<'a, T> {
    pub low: &'a mut FaceRow<T>,
    pub high: &'a mut FaceRow<T>,
    pub corrections: &'a mut CellRow<T>,
    /// What gives those faces their gases.
    pub composition: CompositionProfiles<'a, T>,
}

/// A row half a step on.
pub struct Predictions<T> {
    pub middle: Box<CellRow<T>>,
    half_slopes: [Box<CellRow<T>>; 2],
}

impl<T: Element> Default for Predictions<T> {
    fn default() -> Self {
        // In 1-D nothing is ever written to the slopes along y.
        Self { middle: CellRow::new(), half_slopes: [CellRow::new(), bytemuck::zeroed_box()] }
    }
}

/// Five lines of cells, side by side along a normal.
pub struct Stencil<'a, T> {
    pub(super) cells: [Line<'a, T>; 5],
    /// Their potential drops, if gravity varies.
    pub(super) drops: Option<[&'a [T]; 5]>,
    /// With several gases, that of the three in the middle.
    pub(super) composition: [CompositionLine<'a, T>; 3],
}

impl<'a, T: Element> Stencil<'a, T> {
    pub fn with_composition(self, composition: [CompositionLine<'a, T>; 3]) -> Self {
        Self { composition, ..self }
    }

    /// Along x, with column `at - 1` in its middle, so that the halo cell has a place.
    pub fn along_row(cells: &'a CellRow<T>, gravity: Option<&'a GravityRow<T>>) -> Self {
        Self {
            cells: std::array::from_fn(|k| cells.starting_at(MARGIN + k - 3)),
            drops: gravity.map(|row| std::array::from_fn(|k| &row.0[2][MARGIN + k - 3..])),
            composition: [[&[]; 2]; 3],
        }
    }

    /// Across the rows of a sweep, which hold states as their faces see them.
    pub fn across_rows(rows: [&'a CellRow<T>; 5], gravity: Option<[&'a GravityRow<T>; 5]>) -> Self {
        Self {
            cells: rows.map(|row| row.starting_at(MARGIN)),
            drops: gravity.map(|rows| rows.map(|row| &row.0[2][MARGIN..])),
            composition: [[&[]; 2]; 3],
        }
    }

    /// Along y, with column `at - shift` of the middle row in its middle.
    pub fn along_columns(
        rows: [&'a CellRow<T>; 5],
        gravity: Option<[&'a GravityRow<T>; 5]>,
        shift: usize,
    ) -> Self {
        Self {
            cells: rows.map(|row| row.starting_at(MARGIN - shift).rotated(1)),
            drops: gravity.map(|rows| rows.map(|row| &row.0[3][MARGIN - shift..])),
            composition: [[&[]; 2]; 3],
        }
    }
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn reconstruct(
        self,
        axis: usize,
        stencil: &Stencil<T>,
        out: Reconstructed<T>,
        range: Range<usize>,
    ) {
        match self.constants.reconstruction {
            _ if self.constants.mixing.is_some() => {
                self.reconstruct_mixture(axis, stencil, out, range)
            }
            ReconstructionKind::Minmod => self.reconstruct_by::<MINMOD>(axis, stencil, out, range),
            ReconstructionKind::Adaptive => {
                self.reconstruct_by::<ADAPTIVE>(axis, stencil, out, range)
            }
            ReconstructionKind::Weno5 => self.reconstruct_by::<WENO5>(axis, stencil, out, range),
        }
    }

    fn reconstruct_by<const METHOD: usize>(
        self,
        axis: usize,
        stencil: &Stencil<T>,
        Reconstructed { low, high, corrections, .. }: Reconstructed<T>,
        range: Range<usize>,
    ) {
        with_fallback! {
            loops: self,
            fallback_only: self.solids_along(axis),
            outputs: [low, high, corrections],
            set_up: {
                let (gas, limiter) = (self.gas(), self.limiter(self.constants.limiter));
                let (cells, drops) = (stencil.cells, stencil.drops.as_ref());
            },
            for at in range, with safeguards,
            compute: faces = {
                reconstruction::faces::<METHOD, _, N>(
                    &gas,
                    &limiter,
                    #[inline(always)]
                    |k| cells[(2 + k) as usize].load(self.simd, at),
                    self.potential_drops(axis, drops, at, safeguards),
                    safeguards,
                )
            },
            store: {
                low.store_face(at, faces.low);
                high.store_face(at, faces.high);
                if METHOD == WENO5 {
                    corrections.store(at, faces.correction);
                }
            },
        }
    }

    /// From a stencil that holds W.
    fn reconstruct_mixture(
        self,
        axis: usize,
        stencil: &Stencil<T>,
        Reconstructed { low, high, composition, .. }: Reconstructed<T>,
        range: Range<usize>,
    ) {
        with_fallback! {
            loops: self,
            fallback_only: self.solids_along(axis),
            outputs: [low, high],
            set_up: {
                let (gases, limiter) = (self.gases::<true>(), self.limiter(self.constants.limiter));
                let (cells, drops) = (stencil.cells, stencil.drops.as_ref());
            },
            for at in range, with safeguards,
            compute: faces = {
                let near = [cells[1].load(self.simd, at), cells[2].load(self.simd, at), cells[3].load(self.simd, at)];
                let drops = self.potential_drops(axis, drops, at, safeguards);
                let half_slope = plain_half_slope::<_, N>(&gases.of_lines(&stencil.composition, at), &limiter, near, drops, safeguards);
                hancock::faces(&gases.of_faces(&composition, at), near[1], half_slope)
            },
            store: {
                low.store_face(at, faces[0]);
                high.store_face(at, faces[1]);
            },
        }
    }

    /// [`reconstruction::half_slope`] of five `cells`, given the `gases` of the three in the middle.
    #[inline(always)]
    pub(super) fn half_slope<const METHOD: usize>(
        gases: &[Gas<Lanes<S, T>>; 3],
        limiter: &Limiter<Lanes<S, T>>,
        cells: [Primitives<Lanes<S, T>, N>; 5],
        drops: Option<[Lanes<S, T>; 5]>,
        safeguards: &mut impl Safeguards<Lanes<S, T>>,
    ) -> Primitives<Lanes<S, T>, N> {
        if const { METHOD == MINMOD } {
            plain_half_slope(gases, limiter, [cells[1], cells[2], cells[3]], drops, safeguards)
        } else {
            reconstruction::half_slope::<METHOD, _, N>(&gases[1], limiter, cells, drops, safeguards)
        }
    }
}

impl<S: Simd, T: Element> Loops<'_, S, T> {
    pub fn predict(
        self,
        stencils: [&Stencil<T>; 2],
        sources: RowSources<T>,
        out: &mut Predictions<T>,
        range: Range<usize>,
    ) {
        for (axis, stencil) in
            stencils.iter().enumerate().take(1 + usize::from(self.constants.is_2d))
        {
            self.slopes(axis, stencil, &mut out.half_slopes[axis], range.clone());
        }
        match self.constants.mixing {
            Some(_) => self.half_step::<true>(stencils[0], sources, out, range),
            None => self.half_step::<false>(stencils[0], sources, out, range),
        }
    }

    fn half_step<const MIXED: bool>(
        self,
        stencil: &Stencil<T>,
        sources: RowSources<T>,
        out: &mut Predictions<T>,
        range: Range<usize>,
    ) {
        let ([along_x, along_y], metric) = (&mut out.half_slopes, sources.metric);
        let (cells, composition, middle) =
            (stencil.cells[2], stencil.composition[1], &mut *out.middle);
        let (along_x, along_y) = (&mut **along_x, &mut **along_y);
        with_fallback! {
            loops: self,
            fallback_only: if self.constants.has_sources() { ALL_COLUMNS } else { self.near_solids() },
            outputs: [middle, along_x, along_y],
            set_up: { let (simd, gases, plain) = (self.simd, self.gases::<MIXED>(), self.predictor()); },
            for at in range, with safeguards,
            compute: cell = {
                let mut predictor = self.predictor_at(plain, &metric, at);
                if Safeguards::<Lanes<S, T>>::are_applied(safeguards) {
                    predictor.sources = self.sources_at(&sources, at);
                }
                let slopes = [along_x.load(simd, at), along_y.load(simd, at)];
                predicted(&gases.of_cells(composition, at), cells.load(simd, at), slopes, predictor, safeguards)
            },
            store: {
                middle.store(at, cell.middle);
                // Only a safeguard changes the slopes.
                if Safeguards::<Lanes<S, T>>::are_applied(safeguards) {
                    along_x.store(at, cell.half_slopes[0]);
                    along_y.store(at, cell.half_slopes[1]);
                }
            },
        }
    }

    fn slopes(self, axis: usize, stencil: &Stencil<T>, out: &mut CellRow<T>, range: Range<usize>) {
        match self.constants.reconstruction {
            _ if self.constants.mixing.is_some() => {
                self.slopes_by::<MINMOD, true>(axis, stencil, out, range)
            }
            ReconstructionKind::Minmod => {
                self.slopes_by::<MINMOD, false>(axis, stencil, out, range)
            }
            _ => self.slopes_by::<ADAPTIVE, false>(axis, stencil, out, range),
        }
    }

    fn slopes_by<const METHOD: usize, const MIXED: bool>(
        self,
        axis: usize,
        stencil: &Stencil<T>,
        out: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        with_fallback! {
            loops: self,
            fallback_only: self.solids_along(axis),
            outputs: [out],
            set_up: {
                let (simd, gases, limiter) = (self.simd, self.gases::<MIXED>(), self.limiter(self.constants.limiter));
                let ([a, b, c, d, e], drops) = (stencil.cells, stencil.drops.as_ref());
            },
            for at in range, with safeguards,
            compute: half_slope = {
                let cells =
                    [a.load(simd, at), b.load(simd, at), c.load(simd, at), d.load(simd, at), e.load(simd, at)];
                let drops = self.potential_drops(axis, drops, at, safeguards);
                Self::half_slope::<METHOD>(&gases.of_lines(&stencil.composition, at), &limiter, cells, drops, safeguards)
            },
            store: { out.store(at, half_slope) },
        }
    }

    pub fn predicted_faces(
        self,
        axis: usize,
        row: &Predictions<T>,
        out: Reconstructed<T>,
        range: Range<usize>,
    ) {
        match self.constants.mixing {
            Some(_) => self.faces_of::<true>(axis, row, out, range),
            None => self.faces_of::<false>(axis, row, out, range),
        }
    }

    fn faces_of<const MIXED: bool>(
        self,
        axis: usize,
        row: &Predictions<T>,
        out: Reconstructed<T>,
        range: Range<usize>,
    ) {
        let (simd, middle, half_slopes) =
            (self.simd, row.middle.starting_at(0), &*row.half_slopes[axis]);
        let middle = middle.rotated(axis);
        simd.vectorize(
            #[inline(always)]
            move || {
                let gases = self.gases::<MIXED>();
                for_lanes!(at in range, {
                    let gases = gases.of_faces(&out.composition, at);
                    let [low, high] = hancock::faces::<_, 1>(&gases, middle.load(simd, at), half_slopes.load(simd, at));
                    out.low.store_face(at, low);
                    out.high.store_face(at, high);
                });
            },
        );
    }
}
