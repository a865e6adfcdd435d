//! Finds where a staircase has a hole that its body does not have.

use super::owners::Owners;
use crate::basics::text::number;
use crate::body::Position;
use crate::body::contour::Region;
use crate::case::model::case::Case;
use crate::case::model::obstacle::Obstacle;
use crate::case::model::shape::{PlacedRegion, Shape};
use crate::data::grid::Grid;

const SAMPLES_PER_CELL: i32 = 8;
/// In cells. A slanted wall meets the next line of cells this much earlier or later, at most.
const REACH: i32 = 2;

impl Case {
    /// If the obstacle of this index is a `where` that parts two neighbouring cells of gas.
    /// `exposed` are the solid cells beside gas.
    pub(super) fn note_on_leak(
        &self,
        index: usize,
        owners: &Owners,
        exposed: &[usize],
    ) -> Option<String> {
        let (grid, Obstacle { name, shape, placement, z, .. }) =
            (&self.grid, &self.obstacles[index]);
        let Shape::Region(region) = shape else { return None };
        let region = PlacedRegion::new(region, *placement, grid);
        let holds = |point: Position| {
            z.is_none_or(|[back, front]| back < point[2] && point[2] < front) && region.holds(point)
        };
        let gas_beside = |cell: usize| {
            (0..2 * grid.dimensions())
                .filter_map(move |face| Some((face / 2, grid.neighbour(cell, face, [false; 3])?)))
                .filter(|&(_, beside)| owners.get(beside) == 0)
        };
        // The rim of a hole touches the staircase, so no other cells need a look.
        let hole = exposed
            .iter()
            .filter(|&&cell| usize::from(owners.get(cell)) == index + 1)
            .flat_map(|&cell| gas_beside(cell))
            .flat_map(|(_, cell)| {
                gas_beside(cell).map(move |(axis, other)| (axis, cell.min(other)))
            })
            .map(|(axis, lower)| (axis, grid.centre_3d(grid.place(lower))))
            .find(|&(axis, centre)| is_hole(grid, centre, axis, holds))?
            .1;
        let place = Vec::from_iter(grid.axes().map(|axis| number(hole[axis]))).join(", ");
        Some(format!(
            "`{name}` is thinner than a cell in places, as near ({place}), so gas passes through \
             it; use more cells, or thicken it"
        ))
    }
}

/// Whether a body lies between `centre` and the next along `axis`, and goes on to every side. An
/// edge or a cap that only pokes between the two does not.
fn is_hole(grid: &Grid, centre: Position, axis: usize, holds: impl Fn(Position) -> bool) -> bool {
    let moved = |mut point: Position, axis: usize, cells: f64| {
        point[axis] = grid.in_space(axis, grid.in_cells(axis, point[axis]) + cells);
        point
    };
    let meets = |start: Position, reach: i32| {
        (1 - reach * SAMPLES_PER_CELL..(1 + reach) * SAMPLES_PER_CELL)
            .any(|step| holds(moved(start, axis, f64::from(step) / f64::from(SAMPLES_PER_CELL))))
    };
    let goes_on = |across| [-1.0, 1.0].iter().all(|&way| meets(moved(centre, across, way), REACH));
    meets(centre, 0) && grid.axes().filter(|&across| across != axis).all(goes_on)
}
