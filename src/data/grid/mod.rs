//! The grid of cells: their counts here, and their places and sizes in `coordinates`.

mod coordinates;
mod record;
mod slabs;
pub(crate) mod stretching;

use std::fmt;
use std::ops::Range;

use stretching::{ROUND_OFF, Stretching};

use super::slab::Slab;
use crate::basics::error::InputError;
use crate::basics::text::{exact_number, number};

/// The names of the axes.
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];
const MOST_CLUSTERING: f64 = 1000.0;

/// A box of cells: in 2-D one layer of them, and in 1-D one row. They are equal, unless an axis is
/// [stretched](Self::with_faces).
///
/// The cell in column i, row j and layer k has the *index* (k ny + j) nx + i.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    z: Option<[f64; 2]>,
    cells: [usize; 3],
    stretchings: [Option<Stretching>; 3],
    /// If it is one process's part of a grid. Its counts and indices are then those of the cells that the process
    /// stores, while its edges, its coordinates and its words are those of the whole.
    slab: Option<Slab>,
}

impl Grid {
    /// The fewest cells along a side.
    pub const MIN_SIDE: usize = 4;
    /// The most cells along a side.
    pub const MAX_SIDE: usize = 4_000_000;
    /// The most cells that one process can solve.
    pub const MAX_CELLS: usize = 1 << 30;
    /// The most cells of all processes together.
    const MAX_CELLS_IN_ALL: u64 = 1 << 40;

    /// A 1-D grid on the interval `x`.
    pub fn line(x: [f64; 2], cells: usize) -> Result<Self, InputError> {
        Self::uniform(x, [None; 2], [cells, 1, 1])
    }

    /// A 2-D grid on the rectangle `x` by `y`.
    pub fn plane(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Self, InputError> {
        Self::uniform(x, [Some(y), None], [cells[0], cells[1], 1])
    }

    /// A 3-D grid on the box `x` by `y` by `z`.
    pub fn cuboid(
        x: [f64; 2],
        y: [f64; 2],
        z: [f64; 2],
        cells: [usize; 3],
    ) -> Result<Self, InputError> {
        Self::uniform(x, [Some(y), Some(z)], cells)
    }

    fn uniform(
        x: [f64; 2],
        [y, z]: [Option<[f64; 2]>; 2],
        cells: [usize; 3],
    ) -> Result<Self, InputError> {
        Self { x, y, z, cells, stretchings: [None; 3], slab: None }.checked()
    }

    /// The same grid, stretched along `axis` (0 for x, 1 for y, 2 for z) so that its cells have these
    /// `faces`. They must increase, and they set the edges and the count along that axis.
    pub fn with_faces(mut self, axis: usize, faces: &[f64]) -> Result<Self, InputError> {
        self.check_has(axis)?;
        check_faces(axis, faces).map_err(|(_, error)| error)?;
        self.cells[axis] = faces.len() - 1;
        self.stretchings[axis] = Some(Stretching::new(faces));
        let edges = [faces[0], faces[self.cells[axis]]];
        match axis {
            0 => self.x = edges,
            1 => self.y = Some(edges),
            _ => self.z = Some(edges),
        }
        self.checked()
    }

    /// The same grid, stretched along `axis` so that this `share` of its cells are equal and fill the interval
    /// `fine`. On each side of that, the rest grow by one ratio up to the edge.
    pub fn with_fine_region(
        self,
        axis: usize,
        fine: [f64; 2],
        share: f64,
    ) -> Result<Self, InputError> {
        self.check_has(axis)?;
        check_interval("fine", fine)?;
        let faces = stretching::round_fine_region(self.edges(axis), self.cells[axis], fine, share)?;
        self.with_faces(axis, &faces).map_err(|_| too_narrow(axis))
    }

    /// The same grid, with its faces along `axis` drawn towards the coordinate `at`. The cells there become `factor`
    /// times narrower than those around. The count stays, so all other cells widen a little.
    pub fn with_cluster(self, axis: usize, at: f64, factor: f64) -> Result<Self, InputError> {
        self.check_has(axis)?;
        let [low, high] = self.edges(axis);
        let slack = ROUND_OFF * low.abs().max(high.abs());
        if !(low - slack..=high + slack).contains(&at) {
            let [low, high, at] = [low, high, at].map(number);
            let cause = format!("`at` must lie within the grid, from {low} to {high}, not at {at}");
            return Err(InputError::new(cause));
        }
        if !(1.0..=MOST_CLUSTERING).contains(&factor) {
            let cause = format!("`factor` must be from 1 to {MOST_CLUSTERING}, not {factor}");
            return Err(InputError::new(cause).help("it is how many times narrower the cells get"));
        }
        let faces =
            stretching::clustered(Stretching::new(&self.faces(axis)), at.clamp(low, high), factor);
        self.with_faces(axis, &faces).map_err(|_| too_narrow(axis))
    }

    fn check_has(&self, axis: usize) -> Result<(), InputError> {
        let lacks = || format!("a {}-D grid has no axis number {axis}", self.dimensions());
        if axis < self.dimensions() { Ok(()) } else { Err(InputError::new(lacks())) }
    }

    /// Whether its cells differ in size.
    #[inline]
    pub fn is_stretched(&self) -> bool {
        self.stretchings.iter().any(Option::is_some)
    }

    /// The same along `axis`: 0 for x, 1 for y or 2 for z.
    #[inline]
    pub fn is_stretched_along(&self, axis: usize) -> bool {
        self.stretchings[axis].is_some()
    }

    fn checked(self) -> Result<Self, InputError> {
        for axis in self.axes() {
            check_interval(AXES[axis], self.edges(axis))?;
            check_count_along(axis, self.cells[axis])?;
        }
        let count: f64 = self.cells.iter().map(|&count| count as f64).product();
        if count > Self::MAX_CELLS_IN_ALL as f64 { Err(self.too_many(count)) } else { Ok(self) }
    }

    /// Refuses more cells than one process can solve.
    pub(crate) fn check_count(&self) -> Result<(), InputError> {
        let count = self.cell_count();
        if count > Self::MAX_CELLS { Err(self.too_many(count as f64)) } else { Ok(()) }
    }

    fn too_many(&self, count: f64) -> InputError {
        let (room, whole) = (Self::MAX_CELLS as f64 / count, self.whole());
        let shrink = if self.is_3d() { room.cbrt() } else { room.sqrt() };
        let cells = whole.cells.map(|count| (count as f64 * shrink) as usize);
        InputError::new(format!(
            "`cells` is {self}, past the limit of {} cells in one process",
            Self::MAX_CELLS
        ))
        .help(format!(
            "the largest grid of this shape is {}, memory permitting",
            Self { cells, ..whole }
        ))
    }

    /// The same domain with other cell counts: one for each axis, or `[nx]` to keep the cells' shape.
    /// A stretched axis is refined everywhere alike: twice the count cuts each of its cells in two.
    pub fn with_cells(&self, cells: &[usize]) -> Result<Self, InputError> {
        let cells = match (self.dimensions(), cells) {
            (_, &[nx]) | (1, &[nx, 1]) => self.counts_for(nx),
            (2, &[nx, ny]) => [nx, ny, 1],
            (3, &[nx, ny, nz]) => [nx, ny, nz],
            (1, _) => {
                return Err(InputError::new("`cells` takes one count, since this case is 1-D")
                    .help("give it as --cells N"));
            }
            (2, _) => return Err(InputError::new("`cells` takes one or two counts")),
            _ => {
                return Err(InputError::new(
                    "`cells` takes one count or three, since this case is 3-D",
                )
                .help("give them as --cells 64 or --cells 64x64x32"));
            }
        };
        let mut grid = Self { cells, ..*self }.checked()?;
        for (axis, stretching) in grid.stretchings.iter_mut().enumerate() {
            *stretching = stretching.map(|own| own.resampled(cells[axis]));
            if let Some(own) = stretching {
                check_faces(axis, own.faces()).map_err(|_| too_narrow(axis))?;
            }
        }
        Ok(grid)
    }

    /// A 1-D or 2-D grid with at most so many cells a side, and for each of those the index of the cell at its centre.
    pub(crate) fn thinned(
        &self,
        most: usize,
    ) -> Result<(Self, impl Fn(usize) -> usize + use<>), InputError> {
        let (nx, ny) = (self.nx(), self.ny());
        let grid = self.with_cells(&[nx.min(most), ny.min(most)])?;
        let nearest =
            move |position: usize, count: usize| (2 * position + 1) * count / (2 * count.min(most));
        Ok((grid, move |index| {
            nearest(index / grid.nx(), ny) * nx + nearest(index % grid.nx(), nx)
        }))
    }

    /// The counts that go with `nx` columns of cells shaped like these.
    pub(crate) fn counts_for(&self, nx: usize) -> [usize; 3] {
        let scaled = |axis: usize| {
            let count = (nx as f64 * self.cells[axis] as f64 / self.nx() as f64).round() as usize;
            if axis < self.dimensions() { count.max(Self::MIN_SIDE) } else { 1 }
        };
        [nx, scaled(1), scaled(2)]
    }

    /// 1, 2 or 3.
    #[inline]
    pub fn dimensions(&self) -> usize {
        1 + usize::from(self.has_y()) + usize::from(self.is_3d())
    }

    /// The numbers of its axes.
    pub(crate) fn axes(&self) -> Range<usize> {
        0..self.dimensions()
    }

    /// Whether the grid has a y direction, and no z direction.
    #[inline]
    pub fn is_2d(&self) -> bool {
        self.dimensions() == 2
    }

    /// Whether the grid has a z direction.
    #[inline]
    pub fn is_3d(&self) -> bool {
        self.z.is_some()
    }

    #[inline]
    pub(crate) fn has_y(&self) -> bool {
        self.y.is_some()
    }

    /// The axis that is a radius, in a geometry that has one.
    pub(crate) fn radial_axis(&self) -> usize {
        self.has_y().into()
    }

    /// The number of columns.
    #[inline]
    pub fn nx(&self) -> usize {
        self.cells[0]
    }

    /// The number of rows: 1 in 1-D.
    #[inline]
    pub fn ny(&self) -> usize {
        self.cells[1]
    }

    /// The number of layers: 1 unless the grid is 3-D.
    #[inline]
    pub fn nz(&self) -> usize {
        self.cells[2]
    }

    /// `[nx, ny, nz]`.
    #[inline]
    pub fn counts(&self) -> [usize; 3] {
        self.cells
    }

    /// The rows of all layers together.
    #[inline]
    pub(crate) fn row_count(&self) -> usize {
        self.ny() * self.nz()
    }

    /// The number of cells.
    #[inline]
    pub fn cell_count(&self) -> usize {
        self.nx() * self.row_count()
    }

    /// The index of the cell at `[i, j, k]`.
    #[inline]
    pub fn index(&self, [i, j, k]: [usize; 3]) -> usize {
        (k * self.ny() + j) * self.nx() + i
    }

    /// `[i, j, k]` of the cell with this index.
    #[inline]
    pub fn place(&self, index: usize) -> [usize; 3] {
        let row = index / self.nx();
        [index % self.nx(), row % self.ny(), row / self.ny()]
    }

    /// The index of the cell across a face of the one at `index`. `direction` counts the faces as the
    /// sides are counted, and `wraps` says which axes are periodic.
    pub(crate) fn neighbour(
        &self,
        index: usize,
        direction: usize,
        wraps: [bool; 3],
    ) -> Option<usize> {
        let (mut place, axis) = (self.place(index), direction / 2);
        let count = self.cells[axis];
        let (edge, step) =
            if direction.is_multiple_of(2) { (0, count - 1) } else { (count - 1, 1) };
        if place[axis] == edge && !wraps[axis] {
            return None;
        }
        place[axis] = (place[axis] + step) % count;
        Some(self.index(place))
    }

    /// Those of some `indices` whose cells are solid, and have gas across a face.
    pub(crate) fn exposed(
        &self,
        indices: impl Iterator<Item = usize>,
        wraps: [bool; 3],
        is_solid: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let touches_gas = |index| {
            let faces = 0..2 * self.dimensions();
            faces
                .filter_map(|face| self.neighbour(index, face, wraps))
                .any(|beside| !is_solid(beside))
        };
        indices.filter(|&index| is_solid(index) && touches_gas(index)).collect()
    }

    /// The left and right edges.
    pub fn x(&self) -> [f64; 2] {
        self.x
    }

    /// The bottom and top edges. A 1-D grid has unit height, centred on y = 0.
    pub fn y(&self) -> [f64; 2] {
        self.y.unwrap_or([-0.5, 0.5])
    }

    /// The back and front edges. Unless the grid is 3-D it has unit depth, centred on z = 0.
    pub fn z(&self) -> [f64; 2] {
        self.z.unwrap_or([-0.5, 0.5])
    }

    /// The low and the high edge along an axis.
    #[inline]
    pub(crate) fn edges(&self, axis: usize) -> [f64; 2] {
        [self.x(), self.y(), self.z()][axis]
    }

    /// The cell with this index and its position, for messages.
    pub(crate) fn describe_cell(&self, index: usize) -> String {
        let place = self.place(index);
        let ([i, j, k], [x, y, z]) = (self.whole_place(place), self.centre_3d(place).map(number));
        match self.dimensions() {
            1 => format!("{i}, x = {x}"),
            2 => format!("({i}, {j}), x = {x}, y = {y}"),
            _ => format!("({i}, {j}, {k}), x = {x}, y = {y}, z = {z}"),
        }
    }
}

/// The cell counts, as `--cells` takes them.
impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .pad(&Vec::from_iter(self.axes().map(|k| self.whole_count(k).to_string())).join("x"))
    }
}

pub(crate) fn check_interval(name: &str, [low, high]: [f64; 2]) -> Result<(), InputError> {
    if (high - low).is_normal() && low < high {
        return Ok(());
    }
    Err(InputError::new(format!("`{name}` must run from a lower to a higher finite number"))
        .help(format!("for example {name} = [0.0, 1.0]")))
}

/// The error comes with the face that is at fault, if one is.
pub(crate) fn check_faces(axis: usize, faces: &[f64]) -> Result<(), (Option<usize>, InputError)> {
    let (name, count, [fewest, most]) =
        (AXES[axis], faces.len(), [Grid::MIN_SIDE, Grid::MAX_SIDE].map(|cells| cells + 1));
    if !(fewest..=most).contains(&count) {
        let cause =
            format!("there must be from {fewest} to {most} faces along {name}, not {count}");
        return Err((None, InputError::new(cause).help("N cells have N + 1 faces")));
    }
    let is_cell = |pair: &[f64]| {
        let width = pair[1] - pair[0];
        width.is_normal() && width > ROUND_OFF * pair[0].abs().max(pair[1].abs())
    };
    let Some(cell) = faces.windows(2).position(|pair| !is_cell(pair)) else { return Ok(()) };
    let [before, face] = [faces[cell], faces[cell + 1]].map(exact_number);
    let margin = if faces[cell] < faces[cell + 1] { " by more than round-off" } else { "" };
    let error = InputError::new(format!(
        "the faces along {name} must increase{margin}, but number {} is {face} and follows {before}",
        cell + 2
    ));
    Err((Some(cell + 1), error.help("list each face once, from the lowest to the highest")))
}

fn too_narrow(axis: usize) -> InputError {
    InputError::new(format!("the width of some cells along {} is lost in round-off", AXES[axis]))
        .help("use fewer cells or a gentler stretching, or move the origin to the smallest cells")
}

fn check_count_along(axis: usize, cells: usize) -> Result<(), InputError> {
    let name = AXES[axis];
    let fewer_axes =
        if axis < 2 { "a 1-D case leaves out `y`" } else { "a 2-D case leaves out `z`" };
    let help = match cells {
        ..Grid::MIN_SIDE => format!("use at least {}; {fewer_axes}", Grid::MIN_SIDE),
        Grid::MIN_SIDE..=Grid::MAX_SIDE => return Ok(()),
        _ => format!("the largest count along a side is {}", Grid::MAX_SIDE),
    };
    Err(InputError::new(format!("`cells` cannot be {cells} along {name}")).help(help))
}
