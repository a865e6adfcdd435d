//! Measures a region on a grid whose cells need not be equal, as those of a [`Lattice`] are.

use crate::body::Position;
use crate::body::contour::Region;
use crate::body::sampling::{Lattice, Volumes};
use crate::data::grid::Grid;

/// A region whose coordinates along some axes are counts of cells.
struct Straightened<'a, R> {
    region: &'a R,
    grid: &'a Grid,
    is_in_cells: [bool; 3],
}

impl<R> Straightened<'_, R> {
    fn in_space(&self, point: Position) -> Position {
        [0, 1, 2]
            .map(|k| if self.is_in_cells[k] { self.grid.in_space(k, point[k]) } else { point[k] })
    }
}

impl<R: Region> Region for Straightened<'_, R> {
    fn holds(&self, point: Position) -> bool {
        self.region.holds(self.in_space(point))
    }

    fn holds_throughout(&self, corners: [Position; 2]) -> Option<bool> {
        self.region.holds_throughout(corners.map(|corner| self.in_space(corner)))
    }

    fn cost(&self) -> usize {
        self.region.cost()
    }
}

/// As [`Lattice::volumes`], counted in the grid's narrowest cells. Each of the `ranges` is a whole axis, or has no length.
pub fn volumes(
    region: &impl Region,
    grid: &Grid,
    ranges: [[f64; 2]; 3],
    counts: [usize; 3],
    depth: impl Fn([Position; 2]) -> f64,
) -> Option<Volumes> {
    let is_in_cells = [0, 1, 2].map(|k| grid.is_stretched_along(k) && ranges[k][0] < ranges[k][1]);
    let region = Straightened { region, grid, is_in_cells };
    let ranges =
        [0, 1, 2].map(|k| if is_in_cells[k] { [0.0, counts[k] as f64] } else { ranges[k] });
    let depth = |[low, high]: [Position; 2]| {
        let corners = [low, high].map(|corner| region.in_space(corner));
        let mean_size =
            |k: usize| (corners[1][k] - corners[0][k]) / (high[k] - low[k]) / grid.spacing()[k];
        depth(corners) * (0..3).filter(|&k| is_in_cells[k]).map(mean_size).product::<f64>()
    };
    Lattice { ranges, counts, depth: &depth }.volumes(&region)
}
