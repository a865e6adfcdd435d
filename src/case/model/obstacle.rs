//! Obstacles and probes, as a case gives them.

use std::ops::Range;

use super::attachment::Attachment;
use super::shape::{Placement, Shape};
use super::state::Located;
use crate::basics::choice::choice;
use crate::body::Position;
use crate::case::expression::function::Function;
use crate::data::grid::Grid;

choice! {
    /// The words for `wall`.
    pub enum Wall as "wall" {
        Smooth = "smooth",
        Staircase = "staircase",
    }
}

#[derive(Clone, Debug)]
pub struct Obstacle {
    pub name: String,
    pub shape: Shape,
    pub placement: Placement,
    /// What its moment is taken about, before the `placement`.
    pub own_pivot: Position,
    /// In 3-D, the range of the grid's z that it is confined to.
    pub z: Option<[f64; 2]>,
    pub wall: Wall,
    /// In a viscous case: whether the gas slips along it, and its temperature unless it is adiabatic.
    pub slips: bool,
    pub temperature: Option<Located>,
    pub span: Range<usize>,
}

impl Obstacle {
    /// What its moment is taken about, in the grid's coordinates.
    pub fn pivot(&self) -> Position {
        self.placement.image_of(self.own_pivot)
    }

    /// Those whose centres lie in its range of z.
    pub fn layers(&self, grid: &Grid) -> Range<usize> {
        let Some([back, front]) = self.z else { return 0..grid.nz() };
        // As `back < z < front` would have it.
        let count = |comparison: Function, end: f64| {
            let holds =
                |&k: &usize| comparison.apply(|side| [grid.coordinate(2, k), end][side]) != 0.0;
            (0..grid.nz()).take_while(holds).count()
        };
        let first = count(Function::LessOrEqual, back);
        first..count(Function::Less, front).max(first)
    }

    pub fn attachment(&self) -> Option<&Attachment> {
        match &self.shape {
            Shape::Image(file) | Shape::File(file) | Shape::Voxels(file) => Some(file),
            Shape::Region(_) | Shape::Polygon(_) => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Probe {
    pub name: String,
    pub at: Position,
    pub span: Range<usize>,
}
