//! What a geometry with a radius asks of the rest of a case.

use super::Case;
use super::boundary::Boundary;
use super::side::Side;
use crate::basics::error::InputError;
use crate::data::geometry::Geometry;

impl Case {
    /// The same case in another geometry. A free side at radius 0 becomes the axis.
    pub fn with_geometry(self, geometry: Geometry) -> Result<Self, InputError> {
        Self { geometry, ..self }.with_axis()
    }

    /// What the grid's coordinates stand for.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// Checks the geometry, and makes a wall of the side at radius 0.
    pub(super) fn with_axis(mut self) -> Result<Self, InputError> {
        let (geometry, axis) = (self.geometry, self.grid.radial_axis());
        let (radius, inner, side) = (
            ["x", "y"][axis],
            [self.grid.x(), self.grid.y()][axis][0],
            [Side::Left, Side::Bottom][axis],
        );
        let (cause, help) = match self.boundaries.uniform(side) {
            _ if geometry == Geometry::Planar => return Ok(self),
            _ if geometry == Geometry::Spherical && self.grid.is_2d() => (
                "the grid is 2-D".to_owned(),
                "remove `y` from [grid], or use \"axisymmetric\"".to_owned(),
            ),
            _ if inner < 0.0 => (
                format!("its radius {radius} starts below 0"),
                format!("start {radius} at 0, or above"),
            ),
            _ if self.symmetry.is_some() => (
                "`symmetry` says that x and y are alike".to_owned(),
                "remove `symmetry`".to_owned(),
            ),
            Some(Boundary::Periodic) => {
                (format!("its radius {radius} is periodic"), format!("give `{side}` another kind"))
            }
            _ if inner > 0.0 => return Ok(self),
            None => (
                format!("`{side}` lies at radius 0, where nothing can cross"),
                format!("leave `{side}` out of [boundary]"),
            ),
            Some(_) => {
                self.boundaries.set(side, vec![Boundary::Wall.into()]);
                return Ok(self);
            }
        };
        Err(InputError::new(format!("`geometry` is \"{geometry}\", but {cause}")).help(help))
    }
}
