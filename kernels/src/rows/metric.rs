//! The sizes and the radii of the cells along a row.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes};
use super::loops::{Loops, for_lanes};
use super::planes::Planes;
use crate::scheme::hancock::Predictor;
use crate::scheme::real::Real;
use crate::scheme::source::Sources;
use crate::scheme::spacing::{Spacing, with_local_step};

/// Its slices start at the first column of a pass, and reach some vectors past the last.
#[derive(Clone, Copy)]
pub struct RowMetric<'a, T> {
    pub stretched: Option<StretchedRow<'a, T>>,
    /// In a [radial geometry](crate::scheme::radial::Radial): in 1-D those of the cells, and in 2-D first that of the row.
    pub radii: &'a [T],
}

#[derive(Clone, Copy)]
pub struct StretchedRow<'a, T> {
    pub inverse_dx: &'a [T],
    /// 1/dy and 1/dz, or zero for an axis that the grid lacks.
    pub inverse_across: [T; 2],
    /// With local steps, the factors on the step that each column allows, and that which the row does.
    pub step_factors: Option<(&'a [T], T)>,
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    /// That of a uniform grid.
    #[inline(always)]
    pub fn spacing(&self) -> Spacing<Lanes<S, T>> {
        let Spacing { inverse, inverse_for_cfl: [x, y, z] } = self.constants.spacing;
        Spacing {
            inverse: self.pair(inverse),
            inverse_for_cfl: [self.lanes(x), self.lanes(y), self.lanes(z)],
        }
    }

    /// Of the cells that start `at` columns into a row, if that is stretched.
    #[inline(always)]
    pub fn spacing_at(&self, metric: &RowMetric<T>, at: usize) -> Option<Spacing<Lanes<S, T>>> {
        let StretchedRow { inverse_dx, inverse_across: [y, z], step_factors } = metric.stretched?;
        let mut inverse = [Lanes::load(self.simd, inverse_dx, at), self.lanes(y), self.lanes(z)];
        if let Some((columns, row)) = step_factors {
            let factor = Lanes::load(self.simd, columns, at).min(self.lanes(row));
            inverse = with_local_step(inverse, factor);
        }
        Some(Spacing::new(inverse, self.constants.sweep))
    }

    /// With no sources, on a uniform grid.
    #[inline(always)]
    pub fn predictor(&self) -> Predictor<Lanes<S, T>, N> {
        let dt = self.lanes(self.constants.update.dt);
        Predictor { dt, mesh_ratio: self.spacing().mesh_ratio(dt), sources: Sources::NONE }
    }

    /// That `uniform` predictor, for the cells that start `at` columns into a row.
    #[inline(always)]
    pub fn predictor_at(
        &self,
        mut uniform: Predictor<Lanes<S, T>, N>,
        metric: &RowMetric<T>,
        at: usize,
    ) -> Predictor<Lanes<S, T>, N> {
        if let Some(spacing) = self.spacing_at(metric, at) {
            uniform.mesh_ratio = spacing.mesh_ratio(uniform.dt);
        }
        uniform
    }

    /// The sources of those cells, apart from what each brings.
    #[inline(always)]
    pub fn sources_in(&self, metric: &RowMetric<T>, at: usize) -> Sources<Lanes<S, T>, N> {
        self.sources(match (self.constants.radial, self.constants.is_2d) {
            (None, _) => self.splat(0.0),
            (Some(_), true) => self.lanes(metric.radii[0]),
            (Some(_), false) => Lanes::load(self.simd, metric.radii, at),
        })
    }

    /// See [`Spacing::inverse_at_face`].
    #[inline(always)]
    pub fn inverse_at_faces(
        &self,
        axis: usize,
        [before, after]: &[RowMetric<T>; 2],
        at: usize,
    ) -> Lanes<S, T> {
        match (self.spacing_at(before, at), self.spacing_at(after, at)) {
            (Some(before), Some(after)) => before.inverse_at_face(&after, axis),
            _ => self.lanes(self.constants.spacing.inverse[axis]),
        }
    }

    pub fn divide_by_spacing(
        self,
        axis: usize,
        cells: &[RowMetric<T>; 2],
        speeds: &mut Planes<T, 1>,
        range: Range<usize>,
    ) {
        let (speeds, cells) = (&mut speeds.0[0], *cells);
        self.simd.vectorize(
            #[inline(always)]
            move || {
                for_lanes!(at in range, {
                    (Lanes::load(self.simd, speeds, at) * self.inverse_at_faces(axis, &cells, at)).store(speeds, at);
                });
            },
        );
    }
}
