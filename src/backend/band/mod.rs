//! The band of cells round smooth walls, and the gauges on all walls, as lists that are built once.
//!
//! The band is a small unstructured mesh. Its volumes are the cut ones, and every cell whose
//! ordinary fluxes would read one of those. At its rim it takes the ordinary flux, so that it and
//! the rest of the grid exchange just the same. Offsets are in half cells, and all else is in the
//! solver's units.

pub mod gauges;
mod links;
pub mod mesh;
pub mod passes;

use std::ops::Range;

use gauges::Gauge;

use crate::body::{Place, Point};
use crate::case::side::Side;

#[derive(Debug, Default)]
pub struct Band {
    pub volumes: Vec<Volume>,
    pub faces: Vec<Face>,
    /// The index of each of the volumes' cells, in order.
    cells: Vec<usize>,
    /// In the order of their obstacles.
    pub gauges: Vec<Gauge>,
    /// How many obstacles are gauged.
    pub obstacles: usize,
    pub probes: Vec<Place>,
}

#[derive(Debug, Default)]
pub struct Volume {
    /// Each holds its state.
    pub cells: Vec<Place>,
    pub links: Vec<Link>,
    /// Its faces, each with what a unit of that flux adds to its tendency.
    pub borders: Vec<(usize, f64)>,
    pub extent: Point,
    /// See [`Fit::half_slopes`](crate::scheme::cut_cell::Fit::half_slopes).
    pub contrast: f64,
    /// The area of its faces, over its size.
    pub openness: f64,
    /// The force of a unit of pressure on what has no face: the flanks of a ring.
    pub closure: Point,
    /// What its faces bear of a unit of density in equilibrium, less its weight.
    pub imbalance: Point,
    /// What they bear besides, of a unit half slope of density along x, and of one along y.
    pub bends: [Point; 2],
    /// Whether a declared symmetry maps it on itself.
    pub is_own_image: bool,
}

/// A neighbour that a volume's slopes are fitted to.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub place: Place,
    pub offset: Point,
    pub weight: Point,
}

/// The flux is along the axis, or else out of the volume.
#[derive(Clone, Copy, Debug)]
pub enum Face {
    Inner {
        volumes: [usize; 2],
        offsets: [Point; 2],
        axis: usize,
    },
    Wall {
        volume: usize,
        offset: Point,
        normal: Point,
        stiffness: f64,
    },
    /// With no ghost to read, `ghost` is the volume's own cell. `fall` points outwards.
    Side {
        volume: usize,
        offset: Point,
        side: Side,
        ghost: [isize; 2],
        fall: f64,
    },
    /// The low face of a cell or a ghost.
    Ordinary {
        after: [isize; 2],
        axis: usize,
    },
}

impl Face {
    fn ordinary(place: Place, direction: usize) -> Self {
        let (mut after, axis) = (signed(place), direction / 2);
        after[axis] += (direction % 2) as isize;
        Self::Ordinary { after, axis }
    }
}

pub fn signed(place: Place) -> [isize; 2] {
    place.map(|index| index as isize)
}

impl Band {
    pub fn has_volumes(&self) -> bool {
        !self.volumes.is_empty()
    }

    pub fn has_instruments(&self) -> bool {
        self.obstacles > 0 || !self.probes.is_empty()
    }

    /// The indices of its cells, among some.
    pub fn cells_in(&self, indices: Range<usize>) -> &[usize] {
        let [first, end] =
            [indices.start, indices.end].map(|end| self.cells.partition_point(|&cell| cell < end));
        &self.cells[first..end]
    }
}
