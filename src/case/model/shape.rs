//! The shape of one obstacle: the cells that it covers, and its outlines.

use super::attachment::Attachment;
use super::polygon::Polygon;
use super::state::Located;
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::body::contour::Region;
use crate::body::pixels::Bitmap;
use crate::body::{Point, Position, difference, weighted_sum};
use crate::case::expression::Point as Variables;
use crate::case::expression::bounds::truth;
use crate::data::grid::Grid;
use crate::formats::npy::Array;
use crate::formats::picture;

type Result<T> = std::result::Result<T, InputError>;

#[derive(Clone, Debug)]
pub enum Shape {
    Region(Located),
    Image(Attachment),
    Polygon(Polygon),
    File(Attachment),
    /// An array of a 3-D case, stretched over its domain.
    Voxels(Attachment),
}

/// Scaling about the origin, then turning about the z axis, and then a shift.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Where the unit vectors go.
    axes: [Point; 2],
    shift: Point,
    /// The factor and the shift along z.
    along_z: [f64; 2],
}

impl Placement {
    pub const NONE: Self =
        Self { axes: [[1.0, 0.0], [0.0, 1.0]], shift: [0.0; 2], along_z: [1.0, 0.0] };

    pub fn new(scale: [f64; 3], degrees: f64, [x, y, z]: Position) -> Self {
        let (sine, cosine) = (degrees % 360.0).to_radians().sin_cos();
        let [sine, cosine] =
            [sine, cosine].map(|value| if degrees % 90.0 == 0.0 { value.round() } else { value });
        Self {
            axes: [[cosine * scale[0], sine * scale[0]], [-sine * scale[1], cosine * scale[1]]],
            shift: [x, y],
            along_z: [scale[2], z],
        }
    }

    fn determinant(&self) -> f64 {
        self.axes[0][0] * self.axes[1][1] - self.axes[0][1] * self.axes[1][0]
    }

    /// A mirror image runs the other way round, so that the body stays on its left.
    pub fn placed(&self, points: &[Point]) -> Vec<Point> {
        let place = |point: &Point| {
            weighted_sum(
                [(self.axes[0], point[0]), (self.axes[1], point[1]), (self.shift, 1.0)].into_iter(),
            )
        };
        if self.determinant() > 0.0 {
            points.iter().map(place).collect()
        } else {
            points.iter().rev().map(place).collect()
        }
    }

    /// Where a point goes.
    pub fn image_of(&self, [x, y, z]: Position) -> Position {
        let [x, y] = self.placed(&[[x, y]])[0];
        [x, y, z * self.along_z[0] + self.along_z[1]]
    }

    /// The point that goes to this one.
    pub fn origin_of(&self, [x, y, z]: Position) -> Position {
        let ([x, y], [[a, b], [c, d]]) = (difference([x, y], self.shift), self.axes);
        let [x, y] = [d * x - c * y, a * y - b * x].map(|value| value / self.determinant());
        [x, y, (z - self.along_z[1]) / self.along_z[0]]
    }
}

/// A mask, sampled on `cells` that are stretched over it.
pub fn sample_mask(
    file: &Attachment,
    cells: [usize; 2],
    mut cover: impl FnMut(usize, usize),
) -> Result<()> {
    // Dark pixels are solid; light and transparent ones are gas.
    let visit = |i, j, image::LumaA([grey, alpha]): image::LumaA<u8>| {
        if grey < 128 && alpha >= 128 {
            cover(i, j);
        }
    };
    picture::sample(&file.path, cells, visit).map_err(|cause| mask_refusal(file, cause))
}

/// Tells of the cell with any index in the whole grid whether its centre lies in a solid voxel of an array.
pub fn sample_voxels(file: &Attachment, grid: &Grid) -> Result<impl Fn(usize) -> bool + use<>> {
    let help =
        "save an array of shape [nz, ny, nx] that is true, or 1, in the solid and 0 in the gas";
    let array = Array::open_for(&file.path, grid.is_whole());
    let (array, grid) = (array.map_err(|cause| file.refusal(cause, help))?, grid.whole());
    let (counts, shape) = (grid.counts(), array.shape());
    let &[nz, ny, nx] = shape else {
        return Err(file.refusal(format!("its shape is {shape:?}"), help));
    };
    if shape == counts && nx != nz {
        let cause = format!(
            "its shape is {shape:?} on a grid of {grid}: its axes look exchanged, and z must come first"
        );
        return Err(file.refusal(cause, help));
    }
    if let Some(stray) =
        (0..array.count()).map(|index| array.get(index)).find(|&value| value != 0.0 && value != 1.0)
    {
        return Err(file.refusal(format!("it has the value {}", number(stray)), help));
    }
    Ok(move |index| {
        let place = grid.place(index);
        let [i, j, k] =
            [0, 1, 2].map(|axis| (2 * place[axis] + 1) * [nx, ny, nz][axis] / (2 * counts[axis]));
        array.get((k * ny + j) * nx + i) == 1.0
    })
}

pub fn mask_size(file: &Attachment) -> Result<[usize; 2]> {
    picture::size(&file.path).map_err(|cause| mask_refusal(file, cause))
}

fn mask_refusal(file: &Attachment, cause: impl std::fmt::Display) -> InputError {
    file.refusal(
        cause,
        &format!("save the mask as a PNG of at most {} pixels a side", picture::LONGEST_SIDE),
    )
}

/// The outlines of a mask that is stretched over the domain, `is_smooth` or along its pixels.
pub fn mask_outlines(
    file: &Attachment,
    grid: &Grid,
    is_smooth: bool,
) -> Result<Option<Vec<Vec<Point>>>> {
    let size = mask_size(file)?;
    let mut bitmap = Bitmap::new(size).map_err(|cause| mask_refusal(file, cause))?;
    sample_mask(file, size, |i, j| bitmap.set(i, j))?;
    let stretched = |point: Point| {
        [(0, grid.x()), (1, grid.y())]
            .map(|(k, [low, high])| low + (high - low) * (point[k] / size[k] as f64))
    };
    let outline = |corners: Vec<Point>| {
        (if is_smooth { bitmap.smoothed(&corners) } else { corners })
            .into_iter()
            .map(stretched)
            .collect()
    };
    Ok(bitmap.outlines().ok().map(|loops| loops.into_iter().map(outline).collect()))
}

/// A `where`, in its place on the grid.
pub struct PlacedRegion<'a> {
    region: &'a Located,
    placement: Option<Placement>,
    grid: &'a Grid,
    cost: usize,
}

impl<'a> PlacedRegion<'a> {
    pub fn new(region: &'a Located, placement: Placement, grid: &'a Grid) -> Self {
        let placement = Some(placement).filter(|placement| *placement != Placement::NONE);
        Self { region, placement, grid, cost: region.expression.size() + 8 }
    }

    fn variables(&self, point: Position) -> Variables {
        Variables::in_space(
            self.grid,
            self.placement.map_or(point, |placement| placement.origin_of(point)),
            0.0,
        )
    }

    /// Visits the cells of row `j` in layer `k` whose centres it holds.
    pub fn cover(&self, [j, k]: [usize; 2], mut visit: impl FnMut(usize)) -> Result<()> {
        for i in 0..self.grid.nx() {
            let place =
                || format!("at cell {}", self.grid.describe_cell(self.grid.index([i, j, k])));
            if self.region.holds(&self.variables(self.grid.centre_3d([i, j, k])), place)? {
                visit(i);
            }
        }
        Ok(())
    }
}

impl Region for PlacedRegion<'_> {
    /// Where it is undefined between the cells' centres, there is gas.
    fn holds(&self, point: Position) -> bool {
        self.region.expression.value(&self.variables(point)).abs() > 0.0
    }

    fn holds_throughout(&self, [low, high]: [Position; 2]) -> Option<bool> {
        // No placement mixes z with x or y, so four corners have all the extremes.
        let corners = [low, [low[0], high[1], low[2]], [high[0], low[1], low[2]], high]
            .map(|corner| self.variables(corner));
        let extreme = |pick: fn(f64, f64) -> f64| {
            corners.into_iter().fold(corners[0], |a, b| Variables {
                x: pick(a.x, b.x),
                y: pick(a.y, b.y),
                z: pick(a.z, b.z),
                ..a
            })
        };
        truth(self.region.expression.bounds(&[extreme(f64::min), extreme(f64::max)])?)
    }

    fn cost(&self) -> usize {
        self.cost
    }
}
