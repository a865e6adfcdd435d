//! The shapes of the control volumes, while their mesh is built.

use std::collections::HashMap;

use crate::body::cut::{self, Aperture};
use crate::body::cut_grid::CutGrid;
use crate::body::{Place, Point, centre_of};

pub struct Shapes<'a> {
    pub cut_grid: &'a CutGrid,
    /// The cut ones come first.
    pub volumes: Vec<cut::Volume>,
    pub cut_count: usize,
    /// The volume of each cell.
    pub numbers: HashMap<Place, usize>,
}

impl Shapes<'_> {
    /// What lies across an aperture: its volume if it is in the mesh, and the [way](CutGrid::way) from its centroid to the aperture.
    pub fn across(&self, aperture: &Aperture, place: Place) -> (Option<usize>, Point) {
        let (number, axis, mut middle) =
            (self.numbers.get(&place).copied(), aperture.direction / 2, aperture.middle);
        let count = self.cut_grid.counts()[axis] as f64;
        if middle[axis] == 0.0 || middle[axis] == count {
            middle[axis] = count - middle[axis];
        }
        let centroid = number.map_or(centre_of(place), |number| self.volumes[number].centroid);
        (number, self.cut_grid.way(centroid, middle))
    }

    /// Such a way, counted in cells of the size of that which holds a volume's state.
    pub fn in_own_cells(&self, number: usize, way: Point) -> Point {
        let scale = self.cut_grid.scale(self.volumes[number].cells[0]);
        [0, 1].map(|k| way[k] / scale[k])
    }

    /// The same from its centroid to a `point`.
    pub fn offset_to(&self, number: usize, point: Point) -> Point {
        self.in_own_cells(number, self.cut_grid.way(self.volumes[number].centroid, point))
    }
}
