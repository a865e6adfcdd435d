//! The cut cells as a small unstructured mesh.
//!
//! Its control volumes are the cut ones, and every whole cell whose regular fluxes would read one of
//! those. At its outer faces it takes the regular flux, so that it and the rest of the grid exchange
//! exactly the same. Offsets are from a centroid, in half cells; all else is in the solver's units.

use std::collections::BTreeMap;
use std::ops::Range;

use kernels::scheme::cut_cell::FitWeights;
use kernels::scheme::real::Float;

use crate::body::cut::Wall;
use crate::body::{Place, Point, Position, cross, difference};
use crate::case::model::side::Side;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;

#[derive(Debug, Default)]
pub struct CutCells {
    pub volumes: Vec<ControlVolume>,
    pub faces: Vec<Face>,
    /// Those of its faces that are walls of an obstacle, by their numbers. Other walls lie on sides.
    pub body_walls: BTreeMap<usize, Wall>,
    /// The j nx + i of each of the volumes' cells, in order.
    pub(super) cells: Vec<usize>,
    /// In the order of their obstacles.
    pub panels: Vec<WallPanel>,
    /// The number of obstacles whose force is measured.
    pub obstacles: usize,
    /// What each one's moment is taken about.
    pub pivots: Vec<Position>,
    /// In 3-D, each has its row counted through all layers.
    pub probes: Vec<Place>,
    /// In a problem that is swept, the walls of the obstacles, in their order.
    pub wall_faces: Vec<WallFace>,
    /// Where its volumes are open to a side of the grid.
    pub side_faces: Vec<SideFace>,
}

/// An aperture on a side of the grid.
#[derive(Clone, Copy, Debug)]
pub struct SideFace {
    pub side: Side,
    /// That of the ghost which decides it.
    pub along: usize,
    /// In the user's units.
    pub area: f64,
    /// A [`Face::Side`], or on a periodic side a regular one.
    pub face: Face,
}

/// A face between a cell of gas and a solid one.
#[derive(Clone, Copy, Debug)]
pub struct WallFace {
    /// The index of the first.
    pub cell: usize,
    pub axis: usize,
    /// Whether it is that cell's high face.
    pub is_high: bool,
    pub obstacle: usize,
    /// Along its axis, with lengths in the user's units.
    pub force_per_pressure: f64,
    /// About its obstacle's pivot, likewise.
    pub moment_per_pressure: [f64; 3],
}

/// The gas in one cell, or in several that were merged because one was too small.
#[derive(Debug, Default)]
pub struct ControlVolume {
    /// Each holds its state.
    pub cells: Vec<Place>,
    /// Whether it is more, or less, than a whole cell with whole faces.
    pub is_cut: bool,
    /// In cells.
    pub centroid: Point,
    pub neighbours: Vec<Neighbour>,
    /// Those that only its quadratic is fitted to.
    pub far_neighbours: Vec<Neighbour>,
    /// Its faces, each with what a unit of that flux adds to its tendency.
    pub faces: Vec<(usize, f64)>,
    /// The largest offsets of its faces.
    pub extent: Point,
    /// The relative difference among its neighbours above which its slopes fade out.
    pub fade_threshold: f64,
    /// The area of its faces, over its volume.
    pub area_per_volume: f64,
    /// The source of momentum per unit pressure, in axisymmetric flow.
    pub geometric_source: Point,
    /// Per unit density, the net force of the hydrostatic pressures on its faces, less its weight.
    /// Allowing for it keeps gas at rest.
    pub hydrostatic_residual: Point,
    /// The same per unit half slope of density, along x and along y.
    pub slope_residuals: [Point; 2],
    /// Whether a declared symmetry maps it on itself.
    pub is_own_image: bool,
}

impl ControlVolume {
    /// Its neighbours, near and far, each with its weights.
    pub fn fitted<T: Float>(&self) -> impl Iterator<Item = (&Neighbour, FitWeights<T>)> {
        let all = self.neighbours.iter().chain(&self.far_neighbours).enumerate();
        all.map(|(number, neighbour)| {
            let weights = FitWeights {
                linear: rounded(neighbour.weight),
                quadratic: neighbour.quadratic_weight.map(T::from_f64),
                bounds: T::from_f64((number < self.neighbours.len()).into()),
            };
            (neighbour, weights)
        })
    }
}

/// A cell that a volume's slopes are fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Neighbour {
    pub place: Place,
    /// If the two cells differ in size, it is counted in their mean, so that their potential drops add up over it.
    pub offset: Point,
    /// The least-squares weights of its difference in state, in the two half slopes.
    pub weight: Point,
    /// The same in the factors on x, y, x^2, x y and y^2.
    pub quadratic_weight: [f64; 5],
}

/// The flux is along the axis, or else out of the volume.
#[derive(Clone, Copy, Debug)]
pub enum Face {
    /// Between two volumes.
    Inner { volumes: [usize; 2], offsets: [Point; 2], axis: usize },
    /// `stiffness` is that of [`wall_pressure`](kernels::scheme::cut_cell::wall_pressure).
    Wall { volume: usize, offset: Point, normal: Point, stiffness: f64 },
    /// On a side of the grid. With no ghost to read, `ghost` is the volume's own cell. The potential
    /// drop is that on the way out.
    Side { volume: usize, offset: Point, side: Side, ghost: [isize; 2], potential_drop: f64 },
    /// The low face of the cell or ghost `after`, with the flux of the regular grid.
    Regular { after: [isize; 2], axis: usize },
}

impl Face {
    /// `direction` counts a cell's faces in the order of [`Side::ALL`].
    pub(super) fn regular(place: Place, direction: usize) -> Self {
        let (mut after, axis) = (signed(place), direction / 2);
        after[axis] += (direction % 2) as isize;
        Self::Regular { after, axis }
    }
}

/// A piece of an obstacle's wall.
#[derive(Debug)]
pub struct WallPanel {
    /// A wall, or a regular face of a solid cell.
    pub face: Face,
    /// A cell of the gas on it.
    pub place: Place,
    pub wall: Wall,
}

impl WallPanel {
    /// The force of a unit of pressure, with lengths in the user's units. Round an axis, the
    /// radial parts cancel.
    pub fn force_per_pressure(&self, grid: &Grid, geometry: Geometry) -> Point {
        let [x, y] = self.wall.area_vector;
        [x * grid.dy(), if geometry == Geometry::Planar { y * grid.dx() } else { 0.0 }]
    }
}

pub fn signed(place: Place) -> [isize; 2] {
    place.map(|index| index as isize)
}

#[inline(always)]
pub fn rounded<T: Float>([x, y]: Point) -> [T; 2] {
    [T::from_f64(x), T::from_f64(y)]
}

impl CutCells {
    /// That of a unit of pressure on a panel, anticlockwise about its obstacle's pivot. Round an axis there is none.
    pub fn moment_per_pressure(&self, panel: &WallPanel, grid: &Grid, geometry: Geometry) -> f64 {
        let ([x, y, _], Wall { middle: [i, j], couple, .. }) =
            (self.pivots[panel.wall.obstacle], panel.wall);
        let middle =
            [grid.in_space(0, i), grid.in_space(1, j + grid.slab_along(1).offset() as f64)];
        let moment =
            cross(difference(middle, [x, y]), panel.force_per_pressure(grid, geometry)) + couple;
        if geometry == Geometry::Planar && grid.has_y() { moment } else { 0.0 }
    }

    pub fn has_volumes(&self) -> bool {
        !self.volumes.is_empty()
    }

    pub fn has_monitors(&self) -> bool {
        self.obstacles > 0 || !self.probes.is_empty()
    }

    /// The indices of its cells, among some.
    pub fn cells_in(&self, indices: Range<usize>) -> &[usize] {
        let [first, end] =
            [indices.start, indices.end].map(|end| self.cells.partition_point(|&cell| cell < end));
        &self.cells[first..end]
    }
}
