//! What cutting needs to know of a case.
//!
//! A direction is 0 to 3 for left, right, down and up, which is also the order of the sides.

use super::{Place, Point, between, difference, weighted_sum};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub struct CutGrid {
    pub grid: Grid,
    pub geometry: Geometry,
    /// For each axis.
    pub wraps: [bool; 2],
    /// For each side, whether it is neither a wall nor periodic.
    pub is_open: [bool; 4],
    /// Whether the case declares that x and y can be exchanged.
    pub is_diagonal: bool,
}

/// The unit vector in a direction.
pub fn unit(direction: usize) -> Point {
    [[-1.0, 0.0], [1.0, 0.0], [0.0, -1.0], [0.0, 1.0]][direction]
}

impl CutGrid {
    pub fn counts(&self) -> [usize; 2] {
        [self.grid.nx(), self.grid.ny()]
    }

    pub fn index(&self, [i, j]: Place) -> usize {
        j * self.grid.nx() + i
    }

    /// Whether a side lies in that direction, periodic or not.
    pub fn is_at_side(&self, place: Place, direction: usize) -> bool {
        let axis = direction / 2;
        place[axis] == if direction.is_multiple_of(2) { 0 } else { self.counts()[axis] - 1 }
    }

    pub fn neighbour(&self, mut place: Place, direction: usize) -> Option<Place> {
        let (axis, count) = (direction / 2, self.counts()[direction / 2]);
        if self.is_at_side(place, direction) && !self.wraps[axis] {
            return None;
        }
        place[axis] =
            (place[axis] + if direction.is_multiple_of(2) { count - 1 } else { 1 }) % count;
        Some(place)
    }

    pub fn neighbours(&self, place: Place) -> impl Iterator<Item = Place> {
        (0..4).filter_map(move |direction| self.neighbour(place, direction))
    }

    /// The solid cells that have gas beside them, in order. Those of a slab reach one row into its halos.
    pub fn exposed(&self, is_solid: impl Fn(usize) -> bool) -> Vec<Place> {
        let (nx, wraps) = (self.grid.nx(), [self.wraps[0], self.wraps[1], false]);
        let near = self.grid.cells_in(self.grid.slab().owned_and_beside());
        let indices = self.grid.exposed(near, wraps, is_solid).into_iter();
        indices.map(|index| [index % nx, index / nx]).collect()
    }

    pub fn in_cells(&self, [x, y]: Point) -> Point {
        [self.grid.in_cells(0, x), self.grid.in_cells(1, y)]
    }

    /// The way back.
    pub fn in_space(&self, [x, y]: Point) -> Point {
        let y = y + self.grid.slab_along(1).offset() as f64;
        [self.grid.in_space(0, x), self.grid.in_space(1, y)]
    }

    /// The width and the height of a cell, over those of the narrowest.
    pub fn scale(&self, place: Place) -> Point {
        [0, 1].map(|k| self.grid.size_along(k, place[k]) / self.grid.spacing()[k])
    }

    /// The way between two points, in the narrowest cells.
    pub fn way(&self, from: Point, to: Point) -> Point {
        if !self.grid.is_stretched() {
            return difference(to, from);
        }
        let way = difference(self.in_space(to), self.in_space(from));
        [0, 1].map(|k| way[k] / self.grid.spacing()[k])
    }

    /// The mean in space of some points, whose weights add up to 1.
    pub fn mean(&self, points: impl Iterator<Item = (Point, f64)>) -> Point {
        if !self.grid.is_stretched() {
            return weighted_sum(points);
        }
        self.in_cells(weighted_sum(points.map(|(point, weight)| (self.in_space(point), weight))))
    }

    /// Where the straight line between two points has this `value` along `axis`, and the share of the way at which it
    /// does. Counted in stretched cells, such a line bends at every face.
    pub fn crossing(&self, ends: [Point; 2], axis: usize, value: f64) -> (f64, Point) {
        let straight = |[from, to]: [Point; 2], value: f64| {
            let share = (value - from[axis]) / (to[axis] - from[axis]);
            (share, between(from, to, share))
        };
        let (share, mut point) = match self.grid.is_stretched() {
            false => straight(ends, value),
            true => {
                let in_space = |point: Point| [0, 1].map(|k| self.grid.in_space(k, point[k]));
                let (share, point) = straight(ends.map(in_space), self.grid.in_space(axis, value));
                (share, self.in_cells(point))
            }
        };
        point[axis] = value;
        (share, point)
    }

    /// What turns a length at `point` into an area, and an area into a volume.
    pub fn depth(&self, point: Point) -> f64 {
        self.geometry.depth(self.in_space(point)[self.grid.radial_axis()])
    }
}
