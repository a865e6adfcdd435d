//! What the grid's coordinates stand for.

use std::f64::consts::PI;

use crate::basics::choice::choice;

choice! {
    /// What lies out of the grid's plane. The radius is y in 2-D, and x in 1-D.
    #[derive(Default)]
    pub enum Geometry as "geometry" {
        /// Nothing varies there, and totals are per unit depth.
        #[default]
        Planar = "planar",
        /// The grid is turned round the axis at radius 0.
        Axisymmetric = "axisymmetric",
        /// A 1-D grid stands for shells round the centre at radius 0.
        Spherical = "spherical",
    }
}

impl Geometry {
    /// What a point at this radius stands for: a unit, a circle or a sphere.
    pub(crate) fn depth(self, radius: f64) -> f64 {
        self.mean_depth(radius, 0.0)
    }

    /// The mean of that over a cell.
    pub(crate) fn mean_depth(self, centre: f64, width: f64) -> f64 {
        match self {
            Self::Planar => 1.0,
            Self::Axisymmetric => 2.0 * PI * centre,
            Self::Spherical => 4.0 * PI * (centre * centre + width * width / 12.0),
        }
    }
}
