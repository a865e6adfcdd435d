//! The loops that find the states at the faces of a row of cells.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes};
use super::loops::{ALL_COLUMNS, Loops, align_stack, for_lanes, with_fallback};
use super::metric::RowMetric;
use super::planes::{CellRow, FaceRow, Line, MARGIN};
use super::sources::{GravityRow, RowSources};
use crate::scheme::hancock::{self, predicted};
use crate::scheme::reconstruction::{self, ADAPTIVE, MINMOD, ReconstructionKind, WENO5};
use crate::scheme::safeguards::{Detect, Safeguards};

/// Where a row's reconstruction goes.
pub struct Reconstructed<'a, T> {
    pub low: &'a mut FaceRow<T>,
    pub high: &'a mut FaceRow<T>,
    pub corrections: &'a mut CellRow<T>,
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
}

impl<'a, T: Element> Stencil<'a, T> {
    /// Along x, with column `at - 1` in its middle, so that the halo cell has a place.
    pub fn along_row(cells: &'a CellRow<T>, gravity: Option<&'a GravityRow<T>>) -> Self {
        Self {
            cells: std::array::from_fn(|k| cells.starting_at(MARGIN + k - 3)),
            drops: gravity.map(|row| std::array::from_fn(|k| &row.0[2][MARGIN + k - 3..])),
        }
    }

    /// Across the rows of a sweep, which hold states as their faces see them.
    pub fn across_rows(rows: [&'a CellRow<T>; 5], gravity: Option<[&'a GravityRow<T>; 5]>) -> Self {
        Self {
            cells: rows.map(|row| row.starting_at(MARGIN)),
            drops: gravity.map(|rows| rows.map(|row| &row.0[2][MARGIN..])),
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
        Reconstructed { low, high, corrections }: Reconstructed<T>,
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
}

impl<S: Simd, T: Element> Loops<'_, S, T> {
    pub fn predict(
        self,
        rows: [&CellRow<T>; 5],
        gravity: Option<[&GravityRow<T>; 5]>,
        prescribed: Option<&CellRow<T>>,
        metric: RowMetric<T>,
        out: &mut Predictions<T>,
        range: Range<usize>,
    ) {
        let [along_x, along_y] = &mut out.half_slopes;
        let stencil = Stencil::along_row(rows[2], gravity.map(|rows| rows[2]));
        let sources =
            RowSources { metric, gravity: gravity.map(|rows| (rows[2], MARGIN - 1)), prescribed };
        self.slopes(0, &stencil, along_x, range.clone());
        if self.constants.is_2d {
            self.slopes(1, &Stencil::along_columns(rows, gravity, 1), along_y, range.clone());
        }
        let (cells, middle) = (stencil.cells[2], &mut *out.middle);
        let (along_x, along_y) = (&mut **along_x, &mut **along_y);
        with_fallback! {
            loops: self,
            fallback_only: if self.constants.has_sources() { ALL_COLUMNS } else { self.near_solids() },
            outputs: [middle, along_x, along_y],
            set_up: { let (simd, gas, plain) = (self.simd, self.gas(), self.predictor()); },
            for at in range, with safeguards,
            compute: cell = {
                let mut predictor = self.predictor_at(plain, &metric, at);
                if Safeguards::<Lanes<S, T>>::are_applied(safeguards) {
                    predictor.sources = self.sources_at(&sources, at);
                }
                let slopes = [along_x.load(simd, at), along_y.load(simd, at)];
                predicted(&gas, cells.load(simd, at), slopes, predictor, safeguards)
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
            ReconstructionKind::Minmod => self.slopes_by::<MINMOD>(axis, stencil, out, range),
            _ => self.slopes_by::<ADAPTIVE>(axis, stencil, out, range),
        }
    }

    fn slopes_by<const METHOD: usize>(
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
                let (simd, gas, limiter) = (self.simd, self.gas(), self.limiter(self.constants.limiter));
                let ([a, b, c, d, e], drops) = (stencil.cells, stencil.drops.as_ref());
            },
            for at in range, with safeguards,
            compute: half_slope = {
                let cells =
                    [a.load(simd, at), b.load(simd, at), c.load(simd, at), d.load(simd, at), e.load(simd, at)];
                let drops = self.potential_drops(axis, drops, at, safeguards);
                reconstruction::half_slope::<METHOD, _, 1>(&gas, &limiter, cells, drops, safeguards)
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
        let (simd, middle, half_slopes) =
            (self.simd, row.middle.starting_at(0), &*row.half_slopes[axis]);
        let middle = middle.rotated(axis);
        simd.vectorize(
            #[inline(always)]
            move || {
                let gas = self.gas();
                for_lanes!(at in range, {
                    let [low, high] = hancock::faces::<_, 1>(&gas, middle.load(simd, at), half_slopes.load(simd, at));
                    out.low.store_face(at, low);
                    out.high.store_face(at, high);
                });
            },
        );
    }
}
