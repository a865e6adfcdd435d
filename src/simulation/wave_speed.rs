//! The fastest wave in a state, from which the first time step is estimated.

use crate::basics::threads::map_rows;
use crate::data::cells::Cells;
use crate::data::grid::Grid;
use crate::data::snapshot::Primitive3d;

/// The largest wave speed over cell size, in the units of `cells`.
pub fn fastest_rate(cells: &Cells, grid: &Grid, gamma: f64) -> f64 {
    let rows = map_rows(&mut vec![(); cells.count()], grid.nx(), |(row, _)| {
        let [_, j, k] = grid.place(row * grid.nx());
        let gas = (0..grid.nx())
            .map(|i| (i, cells.cell(row * grid.nx() + i)))
            .filter(|(_, cell)| cell[0] > 0.0);
        gas.map(|(i, cell)| {
            rate_in(grid, [i, j, k], Primitive3d::from_conserved(cell, gamma), gamma)
        })
        .fold(0.0, f64::max)
    });
    rows.into_iter().fold(0.0, f64::max)
}

/// The same for one `state`, in the cell at `place`.
pub fn rate_in(grid: &Grid, place: [usize; 3], state: Primitive3d, gamma: f64) -> f64 {
    let (sound, velocity) = (state.sound_speed(gamma), state.velocity());
    let along =
        |axis: usize| (velocity[axis].abs() + sound) * (1.0 / grid.size_along(axis, place[axis]));
    grid.axes().map(along).fold(0.0, f64::max)
}
