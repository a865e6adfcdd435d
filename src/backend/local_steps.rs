//! Local time steps: on the way to a steady state, each cell takes as long a step as its size allows.

use crate::data::grid::Grid;

/// How many times the smallest cell's step the cells at `position` along `axis` allow, by their size along it.
pub fn step_factor_along(grid: &Grid, axis: usize, position: usize) -> f64 {
    let least = grid.axes().map(|axis| grid.spacing()[axis]).fold(f64::INFINITY, f64::min);
    grid.size_along(axis, position) / least
}

/// The least of those factors, for the cell at `[i, j, k]`.
pub fn step_factor(grid: &Grid, place: [usize; 3]) -> f64 {
    let factors = grid.axes().map(|axis| step_factor_along(grid, axis, place[axis]));
    factors.fold(f64::INFINITY, f64::min)
}
