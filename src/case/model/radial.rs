//! What a radial geometry asks of a case's sides.

use super::boundary::Boundary;
use super::case::Case;
use super::combinations::check_combination;
use super::side::Side;
use crate::basics::error::InputError;
use crate::data::geometry::Geometry;

type Result<T> = std::result::Result<T, InputError>;

impl Case {
    /// The same case in another geometry. A free side at radius 0 becomes the axis.
    pub fn with_geometry(self, geometry: Geometry) -> Result<Self> {
        Self { geometry, ..self }.with_axis()
    }

    /// The same case with `boundary` on each of `sides`. Periodic sides are set in opposite pairs.
    pub fn with_boundary(mut self, sides: &[Side], boundary: Boundary) -> Result<Self> {
        sides.iter().for_each(|&side| self.boundaries.set(side, vec![boundary.into()]));
        self.boundaries.validate(&self.grid).map_err(|(_, error)| error)?;
        self.with_axis()
    }

    /// Checks the geometry, and makes a wall of the side at radius 0.
    pub(in crate::case) fn with_axis(mut self) -> Result<Self> {
        let (geometry, axis) = (self.geometry, self.grid.radial_axis());
        if geometry == Geometry::Planar {
            return Ok(self);
        }
        check_combination(&self.features())?;
        let (radius, inner, side) = (
            ["x", "y"][axis],
            [self.grid.x(), self.grid.y()][axis][0],
            [Side::Left, Side::Bottom][axis],
        );
        let (cause, help) = match self.boundaries.uniform(side) {
            _ if inner < 0.0 => (
                format!("its radius {radius} starts below 0"),
                format!("start {radius} at 0, or above"),
            ),
            Some(Boundary::Periodic) => {
                (format!("its radius {radius} is periodic"), format!("give `{side}` another kind"))
            }
            _ if inner > 0.0 => return Ok(self),
            _ if self.boundaries.has_no_slip(side) => (
                format!("`{side}` lies at radius 0, where there is no wall to stick to"),
                format!("leave `{side}` out of [boundary]"),
            ),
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
