//! From the shape of a body to the cells that it cuts. `docs/scheme.md` states the method.
//!
//! Any shape first becomes outlines. The grid cuts those into `segments`, which part each cell's gas
//! into `pieces`, and `merging` joins the small ones to their neighbours. Past the outlines, all
//! lengths are in cells, counted from the grid's lower left corner. On a stretched grid the sizes of volumes and
//! walls are then scaled to those of the narrowest cells.

#[cfg(feature = "figures")]
pub mod chains;
pub mod contour;
pub mod cut;
pub mod cut_grid;
mod merging;
pub mod moments;
mod pieces;
pub mod pixels;
pub mod polygon;
pub mod sampling;
mod segments;
#[cfg(test)]
mod tests;
mod trapezoids;

pub type Point = [f64; 2];
/// A cell's column and row.
pub type Place = [usize; 2];

/// A point in space. In 1-D and 2-D its z is 0.
pub type Position = [f64; 3];

/// The position of a point of the plane.
pub fn lifted([x, y]: Point) -> Position {
    [x, y, 0.0]
}

/// A shape has more detail than can be followed in a few seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TooIntricate;

/// The work that is still allowed.
pub struct Budget(usize);

impl Budget {
    fn spend(&mut self, work: usize) -> Result<(), TooIntricate> {
        self.0.checked_sub(work).map(|left| self.0 = left).ok_or(TooIntricate)
    }
}

pub fn difference(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub fn length(vector: Point) -> f64 {
    vector[0].hypot(vector[1])
}

/// The point that lies `share` of the way from `a` to `b`.
fn between(a: Point, b: Point, share: f64) -> Point {
    [0, 1].map(|k| a[k] + (b[k] - a[k]) * share)
}

/// The sum of vectors, each times a weight.
pub fn weighted_sum(terms: impl Iterator<Item = (Point, f64)>) -> Point {
    terms.fold([0.0; 2], |sum, (term, weight)| [0, 1].map(|k| sum[k] + term[k] * weight))
}

pub fn centre_of(place: Place) -> Point {
    place.map(|index| index as f64 + 0.5)
}
