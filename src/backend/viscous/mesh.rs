//! The gas near bodies, as a small unstructured mesh for the viscous terms.
//!
//! The regular stencil would read solids there, or cut cells whose gas is not centred on them. Where the two meet,
//! they give the same flux to round-off. All is in the solver's units.

use std::ops::Range;

use crate::body::Position;

#[derive(Debug, Default)]
pub struct ViscousMesh {
    /// First those that it updates, starting with the volumes of the [cut cells](crate::backend::cut_cells) in their
    /// order. Then those that it needs the gradients of, and last those that it only reads.
    pub volumes: Vec<Volume>,
    /// How many it updates, and how many have a gradient.
    pub updated: usize,
    pub with_gradient: usize,
    pub faces: Vec<Face>,
    /// In the order of their obstacles.
    pub walls: Vec<BodyWall>,
}

#[derive(Debug)]
pub struct Volume {
    /// Each holds its state.
    pub cells: Vec<[usize; 3]>,
    pub faces: Range<usize>,
    /// It is zero in a planar geometry.
    pub inverse_radius: f64,
}

impl Volume {
    /// Whether an exchange of x and y maps it on itself.
    pub fn is_own_image(&self) -> bool {
        let [i, j, k] = self.cells[0];
        self.cells.contains(&[j, i, k])
    }
}

/// A face as one volume sees it. The volume beyond has its own copy, which gives exactly the opposite flux.
#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub beyond: Beyond,
    /// Outwards.
    pub normal: [f64; 3],
    pub area_per_volume: f64,
    /// One over the distance along the normal, to the centroid or the ghost beyond.
    pub inverse_distance: f64,
    /// How far the normal through its middle passes from each of those, along the first tangent.
    pub shifts: [f64; 2],
    /// That of the difference across it, in the volume's gradient.
    pub weight: [f64; 3],
    /// See [`FaceMetric`](kernels::scheme::viscous::FaceMetric).
    pub curvature: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Beyond {
    Volume(usize),
    /// By its slot in the [ghost layer](super::ghost_layer).
    Side(usize),
    /// It has a viscosity and a temperature, unless it is adiabatic.
    Body {
        slips: bool,
        isothermal: Option<[f64; 2]>,
    },
}

/// A face on an obstacle.
#[derive(Clone, Copy, Debug)]
pub struct BodyWall {
    pub obstacle: usize,
    pub volume: usize,
    pub face: usize,
    /// These two are in the user's units.
    pub area: f64,
    /// From the obstacle's pivot to its middle.
    pub lever: Position,
}
