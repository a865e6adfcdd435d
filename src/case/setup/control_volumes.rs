//! The gas that each cell stands for: all of the cell, none of it, or a volume beside a smooth wall.
//!
//! Lengths are in cells, and a size is a volume over dx dy dz. Only 2-D cells are ever cut.

use std::collections::BTreeMap;

use super::layout::Layout;
use crate::body::cut::{Quadrilateral, Tiling, Volume};
use crate::body::cut_grid::CutGrid;
use crate::body::moments::Moments;
use crate::body::polygon::clipped;
use crate::body::sampling::Block;
use crate::body::{Place, Position, difference};

/// A cell's column, row and layer.
pub type Site = [usize; 3];

pub struct ControlVolumes<'a> {
    pub cut_grid: CutGrid,
    layout: &'a Layout,
    /// By each of the cells that hold their state.
    cut: BTreeMap<Place, (&'a Volume, &'a Tiling)>,
    /// The parts of those that lie in each cell, and the home of each.
    parts: BTreeMap<Place, Vec<(Place, &'a Quadrilateral)>>,
}

/// Some of the gas of one control volume.
#[derive(Clone, Copy)]
pub struct Parcel {
    /// The first cell that holds the control volume's state.
    pub home: Site,
    pub size: f64,
    /// In cells.
    pub area: f64,
    pub centroid: Position,
}

pub fn block_of(place: Site) -> Block {
    place.map(|index| [index as f64, index as f64 + 1.0])
}

impl<'a> ControlVolumes<'a> {
    pub fn new(cut_grid: CutGrid, layout: &'a Layout) -> Self {
        let mut own = Self { cut_grid, layout, cut: BTreeMap::new(), parts: BTreeMap::new() };
        for (volume, parts) in layout.cut.iter().flat_map(|cut| cut.volumes.iter().zip(&cut.shapes))
        {
            own.cut.extend(volume.cells.iter().map(|&place| (place, (volume, parts))));
            for (place, corners) in parts {
                own.parts.entry(*place).or_default().push((volume.cells[0], corners));
            }
        }
        own
    }

    pub fn is_solid(&self, place: Site) -> bool {
        self.layout.is_solid(self.cut_grid.grid.index(place))
    }

    pub fn has_cut(&self) -> bool {
        self.layout.cut.is_some()
    }

    /// The volume whose state a cell holds, unless that is just the cell.
    pub fn cut_at(&self, [i, j, _]: Site) -> Option<&'a Volume> {
        self.cut.get(&[i, j]).map(|&(volume, _)| volume)
    }

    pub fn is_whole(&self, place: Site) -> bool {
        !self.is_solid(place) && self.cut_at(place).is_none()
    }

    pub fn home(&self, place: Site) -> Site {
        self.cut_at(place).map_or(place, |volume| [volume.cells[0][0], volume.cells[0][1], 0])
    }

    /// From cells to the user's coordinates.
    pub fn in_space(&self, [x, y, z]: Position) -> Position {
        let ([x, y], grid) = (self.cut_grid.in_space([x, y]), &self.cut_grid.grid);
        [x, y, if grid.is_3d() { grid.in_space(2, z) } else { 0.0 }]
    }

    /// In the user's coordinates.
    pub fn centroid(&self, place: Site) -> Position {
        match self.cut_at(place) {
            Some(&Volume { centroid: [x, y], .. }) => self.in_space([x, y, 0.5]),
            None => self.cut_grid.grid.centre_3d(place),
        }
    }

    /// As [`Snapshot::totals`](crate::data::snapshot::Snapshot::totals) counts it.
    pub fn size(&self, place: Site) -> f64 {
        let whole = || self.scale(place, place.map(|index| index as f64 + 0.5), 1.0);
        self.cut_at(place).map_or_else(whole, |volume| volume.size)
    }

    /// What turns an area within the cell at `place` into a size: its mean over a stretch of radius of this `width`.
    fn scale(&self, place: Site, middle: Position, width: f64) -> f64 {
        let CutGrid { grid, geometry, .. } = &self.cut_grid;
        let axis = grid.radial_axis();
        let width = width * grid.size_along(axis, place[axis]);
        geometry.mean_depth(self.in_space(middle)[axis], width) * grid.relative_volume(place)
    }

    /// The parts of the control volume whose state a cell holds.
    pub fn shape(&self, place: Place) -> Vec<Quadrilateral> {
        match self.cut.get(&place) {
            Some((_, parts)) => parts.iter().map(|&(_, corners)| corners).collect(),
            None => {
                let [[left, right], [bottom, top], _] = block_of([place[0], place[1], 0]);
                vec![[[left, bottom], [right, bottom], [right, top], [left, top]]]
            }
        }
    }

    /// Visits the gas in a block that lies within one cell.
    pub fn parcels(&self, block: Block, mut visit: impl FnMut(Parcel)) {
        let (corner, sides) = (block.map(|[low, _]| low), block.map(|[low, high]| high - low));
        let place = corner.map(|low| low as usize);
        if self.is_whole(place) {
            let (area, centroid) =
                (sides[0] * sides[1] * sides[2], block.map(|[a, b]| a.midpoint(b)));
            let scale = self.scale(place, centroid, sides[self.cut_grid.grid.radial_axis()]);
            return visit(Parcel { home: place, size: area * scale, area, centroid });
        }
        for &([i, j], corners) in self.parts.get(&[place[0], place[1]]).into_iter().flatten() {
            // From its own corner, a tiny block's area is not lost in round-off.
            let corners = corners.map(|point| difference(point, [corner[0], corner[1]]));
            let Moments { area, x, y, .. } =
                Moments::of_polygon(&clipped(&corners, [[0.0, sides[0]], [0.0, sides[1]]]));
            if area > 0.0 {
                let centroid = [corner[0] + x / area, corner[1] + y / area, 0.5];
                visit(Parcel {
                    home: [i, j, 0],
                    size: area * self.scale(place, centroid, 0.0),
                    area,
                    centroid,
                });
            }
        }
    }
}
