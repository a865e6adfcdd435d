//! The fastest wave in a state, from which the first time step is estimated.

use kernels::scheme::gas::Gas;

use crate::basics::threads::map_rows;
use crate::data::cells::Cells;
use crate::data::gases::Gases;
use crate::data::grid::Grid;
use crate::data::snapshot::Primitive3d;
use crate::data::units::Units;

/// The largest wave speed over cell size, in the `units` of `cells`.
pub fn fastest_rate((cells, units): (&Cells, Units), grid: &Grid, gases: &Gases) -> f64 {
    let rows = map_rows(&mut vec![(); cells.count()], grid.nx(), |(row, _)| {
        let indices =
            (row * grid.nx()..(row + 1) * grid.nx()).filter(|&index| cells.get(index)[0] > 0.0);
        let [_, j, k] = grid.place(row * grid.nx());
        let rate = |index| {
            let (state, gas) = units.state_in(gases, cells, index);
            rate_in(grid, [index - row * grid.nx(), j, k], state, &gas)
        };
        indices.map(rate).fold(0.0, f64::max)
    });
    rows.into_iter().fold(0.0, f64::max)
}

/// The same for one `state`, in the cell at `place`.
pub fn rate_in(grid: &Grid, place: [usize; 3], state: Primitive3d, gas: &Gas<f64>) -> f64 {
    let (sound, velocity) = (state.sound_speed(gas), state.velocity());
    let along =
        |axis: usize| (velocity[axis].abs() + sound) * (1.0 / grid.size_along(axis, place[axis]));
    grid.axes().map(along).fold(0.0, f64::max)
}
