//! The size of a cell, as a stage uses it.
//!
//! On a stretched grid only the update and the predictor see it. Slopes are limited from cell to cell as
//! on a uniform grid, which is of second order as long as the size changes smoothly.

use super::real::Real;

#[derive(Clone, Copy)]
pub struct Spacing<R> {
    /// 1/dx and 1/dy. A sweep has that along its own axis in both places.
    pub inverse: [R; 2],
    /// 1/dx, 1/dy and 1/dz, with zero for an axis that the grid lacks.
    pub inverse_for_cfl: [R; 3],
}

impl<R: Real> Spacing<R> {
    /// `sweep` is the axis of the sweep, if the stage has any.
    #[inline(always)]
    pub fn new(inverse_for_cfl @ [x, y, z]: [R; 3], sweep: Option<usize>) -> Self {
        let inverse = match sweep {
            None => [x, y],
            Some(0) => [x; 2],
            Some(1) => [y; 2],
            Some(_) => [z; 2],
        };
        Self { inverse, inverse_for_cfl }
    }

    /// dt/dx and dt/dy.
    #[inline(always)]
    pub fn mesh_ratio(&self, dt: R) -> [R; 2] {
        [dt * self.inverse[0], dt * self.inverse[1]]
    }

    /// One over the size across `axis` of the smaller of two cells, which is what limits their face.
    #[inline(always)]
    pub fn inverse_at_face(&self, other: &Self, axis: usize) -> R {
        match axis {
            0 => self.inverse[0].max(other.inverse[0]),
            _ => self.inverse[1].max(other.inverse[1]),
        }
    }
}

/// A cell that takes a step `factor` times as long changes as if it were that much smaller.
#[inline(always)]
pub fn with_local_step<R: Real>([x, y, z]: [R; 3], factor: R) -> [R; 3] {
    [x * factor, y * factor, z * factor]
}
