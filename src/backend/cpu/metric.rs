//! The sizes and the radii of the cells, as lists that the SIMD loops read.

use kernels::rows::lanes::{Element, MOST_LANES};
use kernels::rows::metric::{RowMetric, StretchedRow};
use kernels::rows::passes::LinePasses;
use kernels::rows::planes::{MARGIN, Planes};
use kernels::scheme::constants::Constants;
use kernels::scheme::hydrostatic::potential_drop;
use kernels::scheme::spacing::with_local_step;

use crate::backend::local_steps::step_factor_along;
use crate::backend::problem::Problem;

/// Each list runs along one axis, from [`MARGIN`] ghosts before the first cell. Those that a problem does not need are empty.
pub struct Metric<T> {
    inverse_sizes: [Vec<T>; 3],
    step_factors: [Vec<T>; 3],
    radii: Vec<T>,
    radial_axis: usize,
}

impl<T: Element> Metric<T> {
    pub fn new(problem: &Problem) -> Self {
        let grid = &problem.grid;
        let positions = |axis: usize, is_needed: bool| {
            let end = (grid.counts()[axis] + 3 * MOST_LANES) as isize;
            (-(MARGIN as isize)..end).filter(move |_| is_needed)
        };
        let cells = |axis: usize, is_needed| {
            positions(axis, is_needed).map(move |position| problem.cell_for([position; 3])[axis])
        };
        let step_factor = |axis: usize, cell| match axis < grid.dimensions() {
            true => T::from_f64(step_factor_along(grid, axis, cell)),
            false => T::from_f64(f64::INFINITY),
        };
        Self {
            inverse_sizes: [0, 1, 2].map(|axis| {
                cells(axis, grid.is_stretched())
                    .map(|cell| problem.inverse_size(axis, cell))
                    .collect()
            }),
            step_factors: [0, 1, 2].map(|axis| {
                cells(axis, problem.has_local_steps).map(|cell| step_factor(axis, cell)).collect()
            }),
            radii: positions(grid.radial_axis(), problem.radial().is_some())
                .map(|position| problem.radius_at(position))
                .collect(),
            radial_axis: grid.radial_axis(),
        }
    }

    /// From the cell or the ghost at (i, j, k) on.
    #[inline]
    pub fn row(&self, first: [isize; 3]) -> RowMetric<'_, T> {
        let place @ [i, j, k] = first.map(|position| MARGIN.wrapping_add_signed(position));
        let ([x, y, z], [columns, rows, layers]) = (&self.inverse_sizes, &self.step_factors);
        RowMetric {
            stretched: (!x.is_empty()).then(|| StretchedRow {
                inverse_dx: &x[i..],
                inverse_across: [y[j], z[k]],
                step_factors: (!columns.is_empty())
                    .then(|| (&columns[i..], rows[j].min(layers[k]))),
            }),
            radii: self.radii.get(place[self.radial_axis]..).unwrap_or_default(),
        }
    }

    /// Those before and after the low faces across `axis` of the cells from `first` on.
    #[inline]
    pub fn at_faces(&self, axis: usize, first: [isize; 3]) -> [RowMetric<'_, T>; 2] {
        let mut before = first;
        before[axis] -= 1;
        [self.row(before), self.row(first)]
    }
}

/// One over the size along `axis` of the cell that is `at` columns into a row.
#[inline]
pub fn inverse_size<T: Element>(
    constants: &Constants<T>,
    row: &RowMetric<T>,
    at: usize,
    axis: usize,
) -> T {
    let Some(StretchedRow { inverse_dx, inverse_across: [y, z], step_factors }) = row.stretched
    else {
        return constants.spacing.inverse_for_cfl[axis];
    };
    let inverse = [inverse_dx[at], y, z];
    step_factors.map_or(inverse, |(columns, row)| with_local_step(inverse, columns[at].min(row)))
        [axis]
}

/// The same for the smaller of the two cells at a face, which lie in these `rows`.
pub fn inverse_at_face<T: Element>(
    constants: &Constants<T>,
    rows: &[RowMetric<T>; 2],
    at: usize,
    axis: usize,
) -> T {
    inverse_size(constants, &rows[0], at, axis).max(inverse_size(constants, &rows[1], at, axis))
}

/// Fills `drops` with those of the `accelerations` along `axis`.
pub fn find_potential_drops<T: Element>(
    constants: &Constants<T>,
    (row, axis): (RowMetric<T>, usize),
    accelerations: &[T],
    drops: &mut [T],
) {
    for (at, (drop, &acceleration)) in drops.iter_mut().zip(accelerations).enumerate() {
        *drop = potential_drop(acceleration, inverse_size(constants, &row, at, axis));
    }
}

/// The largest of the `speeds` at some `faces` across `axis`, over the size of their cells.
pub fn fastest_rate<T: Element>(
    (passes, constants): (&dyn LinePasses<T>, &Constants<T>),
    (metrics, axis): (&[RowMetric<T>; 2], usize),
    speeds: &mut Planes<T, 1>,
    faces: std::ops::Range<usize>,
) -> T {
    if metrics[0].stretched.is_none() {
        return passes.fastest(speeds, faces) * constants.spacing.inverse[axis];
    }
    passes.divide_by_spacing(axis, metrics, speeds, 0..faces.end);
    passes.fastest(speeds, faces)
}
