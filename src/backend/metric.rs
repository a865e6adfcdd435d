//! The size and the radius of any cell or ghost, in the solver's units: the twin of `shaders/metric.wgsl`.
//!
//! A ghost is as large as the nearest cell, or across a periodic side as the cell that it copies.

use kernels::scheme::constants::Constants;
use kernels::scheme::real::Float;
use kernels::scheme::source::Sources;
use kernels::scheme::spacing::{Spacing, with_local_step};

use super::local_steps::step_factor;
use super::problem::Problem;

impl Problem {
    /// One over the size along `axis` of the cells at `position`, or zero if the grid lacks that axis.
    pub fn inverse_size<T: Float>(&self, axis: usize, position: usize) -> T {
        let is_present = axis < self.grid.dimensions();
        T::from_f64(if is_present {
            self.units.length / self.grid.size_along(axis, position)
        } else {
            0.0
        })
    }

    /// How many times the run's step the cell at (i, j, k) takes.
    pub fn step_factor(&self, cell: [usize; 3]) -> f64 {
        if self.has_local_steps { step_factor(&self.grid, cell) } else { 1.0 }
    }

    /// Of the cell or the ghost at (i, j, k), for a stage or its `sweep` along an axis.
    pub fn spacing_at<T: Float>(&self, place: [isize; 3], sweep: Option<usize>) -> Spacing<T> {
        let cell = if self.grid.is_stretched() { self.cell_for(place) } else { [0; 3] };
        let inverse = [0, 1, 2].map(|axis| self.inverse_size(axis, cell[axis]));
        Spacing::new(with_local_step(inverse, T::from_f64(self.step_factor(cell))), sweep)
    }

    /// The same for the stage that has these `constants`.
    #[inline]
    pub fn spacing_in<T: Float>(&self, constants: &Constants<T>, place: [isize; 3]) -> Spacing<T> {
        if self.grid.is_stretched() {
            self.spacing_at(place, constants.sweep)
        } else {
            constants.spacing
        }
    }

    /// What [`Radial`](kernels::scheme::radial::Radial) takes for the cells or the ghosts at `position` along the radius.
    pub fn radius_at<T: Float>(&self, position: isize) -> T {
        let (grid, axis) = (&self.grid, self.grid.radial_axis());
        let nearest = position.clamp(0, grid.counts()[axis] as isize - 1);
        let radius = match grid.is_stretched_along(axis) {
            true => T::from_f64(
                grid.coordinate(axis, nearest as usize) / grid.size_along(axis, nearest as usize),
            ),
            false => {
                self.first_radius::<T>()
                    + T::from_f64((grid.slab_along(axis).offset() + nearest) as f64)
            }
        };
        let is_image = position != nearest && self.radial_walls()[usize::from(position > 0)];
        if is_image { -radius } else { radius }
    }

    /// That of the whole grid's first cell, if the radius is not stretched.
    pub fn first_radius<T: Float>(&self) -> T {
        let axis = self.grid.radial_axis();
        T::from_f64(self.grid.edges(axis)[0] / self.grid.spacing()[axis] + 0.5)
    }

    /// The sources at (i, j, k), apart from what each cell brings.
    #[inline]
    pub fn uniform_sources<T: Float, const N: usize>(
        &self,
        constants: &Constants<T>,
        place: [isize; 3],
    ) -> Sources<T, N> {
        let radius = || self.radius_at(place[self.grid.radial_axis()]);
        let radial = constants.radial.map(|radial| (radial, radius()));
        Sources { gravity: constants.gravity, radial, prescribed: None }
    }
}
