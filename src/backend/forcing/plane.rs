//! An expression of the place, evaluated for every cell.

use std::collections::BTreeMap;

use crate::basics::error::Result;
use crate::basics::memory::try_zeroed;
use crate::basics::threads::map_rows;
use crate::case::expression::{Expression, Point, Variable};
use crate::data::grid::Grid;

/// It has one column if it does not depend on x, and likewise one row and one layer.
#[derive(Debug)]
pub struct Plane {
    pub values: Vec<f64>,
    /// From one column to the next, from one row to the next, and from one layer to the next.
    pub strides: [usize; 3],
}

/// The cell that stands for a place on a grid of these `counts`: the nearest, or along an axis that `wraps` the same.
#[inline]
pub fn cell_for(place: [isize; 3], counts: [usize; 3], wraps: [bool; 3]) -> [usize; 3] {
    std::array::from_fn(|axis| {
        let (position, count) = (place[axis], counts[axis] as isize);
        (if wraps[axis] { position.rem_euclid(count) } else { position.clamp(0, count - 1) })
            as usize
    })
}

impl Plane {
    pub fn uniform(value: f64) -> Self {
        Self { values: vec![value], strides: [0; 3] }
    }

    /// With a number for every cell of `grid`, by its `[i, j, k]`.
    pub fn whole(grid: &Grid, value: impl Fn([usize; 3]) -> f64) -> Result<Self> {
        let mut values = try_zeroed(grid.cell_count())?;
        (0..).zip(&mut values).for_each(|(index, own)| *own = value(grid.place(index)));
        let strides = [1, grid.nx(), grid.nx() * grid.ny()];
        Ok(Self {
            values,
            strides: [0, 1, 2].map(|axis| if axis < grid.dimensions() { strides[axis] } else { 0 }),
        })
    }

    #[inline]
    pub fn at(&self, place: [usize; 3]) -> f64 {
        self.values[self.offset(place)]
    }

    #[inline]
    pub fn offset(&self, [i, j, k]: [usize; 3]) -> usize {
        i * self.strides[0] + j * self.strides[1] + k * self.strides[2]
    }
}

/// Where the cells' gas is.
pub struct Places<'a> {
    pub grid: &'a Grid,
    /// By index, for the cells whose gas is not centred on them.
    pub centroids: BTreeMap<usize, [f64; 2]>,
    /// By index. `None` if the case has no bodies.
    pub is_solid: Option<&'a (dyn Fn(usize) -> bool + Sync)>,
}

impl Places<'_> {
    /// That of the cell with this index, at t = 0.
    pub fn point(&self, index: usize) -> Point {
        match self.centroids.get(&index) {
            Some(&centroid) => Point::new(self.grid, centroid, 0.0),
            None => Point::in_space(self.grid, self.grid.centre_3d(self.grid.place(index)), 0.0),
        }
    }

    /// It is zero in solids, where an expression need not be defined.
    pub fn plane(&self, expression: &Expression) -> Result<Plane> {
        let varies = varies_along(expression, self.grid, self.is_solid.is_some());
        let [columns, rows, layers] =
            [0, 1, 2].map(|axis| if varies[axis] { self.grid.counts()[axis] } else { 1 });
        let mut values = try_zeroed(columns * rows * layers)?;
        map_rows(&mut values, columns, |(row, values)| {
            for (index, value) in (self.grid.index([0, row % rows, row / rows])..).zip(values) {
                if !(varies[0] && self.is_solid.is_some_and(|is_solid| is_solid(index))) {
                    *value = expression.value(&self.point(index));
                }
            }
        });
        let strides = [1, columns, columns * rows];
        Ok(Plane {
            values,
            strides: [0, 1, 2].map(|axis| if varies[axis] { strides[axis] } else { 0 }),
        })
    }
}

/// Whether an expression's plane has columns, rows and layers. In a case with bodies it has all that
/// the grid has, because the gas of a cut cell lies off its row and its column.
pub fn varies_along(expression: &Expression, grid: &Grid, has_bodies: bool) -> [bool; 3] {
    let uses = [Variable::X, Variable::Y, Variable::Z]
        .map(|axis| expression.uses(&|variable| variable == axis));
    if has_bodies && uses.contains(&true) { [true, true, grid.is_3d()] } else { uses }
}
