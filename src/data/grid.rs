//! The uniform grid of cells.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::slab::Slab;
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::basics::text::number;

/// The names of the axes.
pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

/// A box of equal cells: in 2-D one layer of them, and in 1-D one row.
///
/// The cell in column i, row j and layer k has the *index* (k ny + j) nx + i.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Record", into = "Record")]
pub struct Grid {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    z: Option<[f64; 2]>,
    cells: [usize; 3],
    /// If it is one process's part of a grid. Its counts and indices are then those of the cells that the process
    /// stores, while its edges, its coordinates and its words are those of the whole.
    slab: Option<Slab>,
}

/// As files have it. Without `z` it has two counts.
#[derive(Serialize, Deserialize)]
struct Record {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    z: Option<[f64; 2]>,
    cells: Vec<usize>,
}

impl From<Grid> for Record {
    fn from(Grid { x, y, z, cells, .. }: Grid) -> Self {
        Self { x, y, z, cells: cells[..2 + usize::from(z.is_some())].to_vec() }
    }
}

impl TryFrom<Record> for Grid {
    type Error = InputError;

    fn try_from(Record { x, y, z, cells }: Record) -> Result<Self, InputError> {
        match (y, z, &cells[..]) {
            (None, None, &[nx, _]) => Self::line(x, nx),
            (Some(y), None, &[nx, ny]) => Self::plane(x, y, [nx, ny]),
            (Some(y), Some(z), &[nx, ny, nz]) => Self::cuboid(x, y, z, [nx, ny, nz]),
            _ => Err(InputError::new("the grid's `cells` do not match its axes")),
        }
    }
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
        Self { x, y: None, z: None, cells: [cells, 1, 1], slab: None }.checked()
    }

    /// A 2-D grid on the rectangle `x` by `y`.
    pub fn plane(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Self, InputError> {
        Self { x, y: Some(y), z: None, cells: [cells[0], cells[1], 1], slab: None }.checked()
    }

    /// A 3-D grid on the box `x` by `y` by `z`.
    pub fn cuboid(
        x: [f64; 2],
        y: [f64; 2],
        z: [f64; 2],
        cells: [usize; 3],
    ) -> Result<Self, InputError> {
        Self { x, y: Some(y), z: Some(z), cells, slab: None }.checked()
    }

    fn checked(self) -> Result<Self, InputError> {
        self.axes().try_for_each(|axis| check_axis(axis, self.edges(axis), self.cells[axis]))?;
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
        Self { cells, ..*self }.checked()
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

    #[inline]
    fn cell_size(&self, axis: usize) -> f64 {
        let [low, high] = self.edges(axis);
        (high - low) / self.whole_count(axis) as f64
    }

    /// The width of a cell.
    pub fn dx(&self) -> f64 {
        self.cell_size(0)
    }

    /// The height of a cell.
    pub fn dy(&self) -> f64 {
        self.cell_size(1)
    }

    /// The depth of a cell.
    pub fn dz(&self) -> f64 {
        self.cell_size(2)
    }

    /// `[dx, dy, dz]`.
    pub fn spacing(&self) -> [f64; 3] {
        [self.dx(), self.dy(), self.dz()]
    }

    /// The coordinate along `axis` of the centres of the cells that are at `position` along it.
    #[inline]
    pub(crate) fn coordinate(&self, axis: usize, position: usize) -> f64 {
        self.edges(axis)[0] + (self.in_whole(axis, position) as f64 + 0.5) * self.cell_size(axis)
    }

    /// The centre of the cell in column `i` and row `j`.
    pub fn centre(&self, i: usize, j: usize) -> [f64; 2] {
        [self.coordinate(0, i), self.coordinate(1, j)]
    }

    /// The centre of the cell at `[i, j, k]`.
    #[inline]
    pub fn centre_3d(&self, [i, j, k]: [usize; 3]) -> [f64; 3] {
        [self.coordinate(0, i), self.coordinate(1, j), self.coordinate(2, k)]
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

/// A grid as [slabs](super::slab) for several processes.
impl Grid {
    /// This process's part. `halo` is the depth of a stencil, and `is_periodic` is of the last axis.
    pub(crate) fn cut(
        &self,
        communicator: &Communicator,
        halo: usize,
        is_periodic: bool,
    ) -> Result<Self, InputError> {
        let (axis, size, mut own) = (self.slab_axis(), communicator.size(), *self);
        let most = (self.cells[axis] / Self::MIN_SIDE).max(1);
        if size > most {
            let why = format!(
                "each needs at least {} of the {} along {}",
                Self::MIN_SIDE,
                self.cells[axis],
                AXES[axis]
            );
            return Err(InputError::new(format!(
                "{size} processes are too many for a grid of {self} cells: {why}"
            ))
            .help(format!("start at most {most}")));
        }
        if size > 1 {
            let slab = Slab::new(self.cells[axis], [communicator.rank(), size], halo, is_periodic);
            (own.cells[axis], own.slab) = (slab.stored(), Some(slab));
        }
        Ok(own)
    }

    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.slab.is_none()
    }

    pub(crate) fn whole(&self) -> Self {
        Self { cells: [0, 1, 2].map(|axis| self.whole_count(axis)), slab: None, ..*self }
    }

    /// The axis that its layers lie across: z in 3-D, and otherwise y.
    #[inline]
    pub(crate) fn slab_axis(&self) -> usize {
        1 + usize::from(self.is_3d())
    }

    #[inline]
    pub(crate) fn slab(&self) -> Slab {
        self.slab.unwrap_or_else(|| Slab::all(self.cells[self.slab_axis()]))
    }

    /// Its part of the whole along any axis.
    #[inline]
    pub(crate) fn slab_along(&self, axis: usize) -> Slab {
        self.slab
            .filter(|_| axis == self.slab_axis())
            .unwrap_or_else(|| Slab::all(self.cells[axis]))
    }

    #[inline]
    fn whole_count(&self, axis: usize) -> usize {
        self.slab_along(axis).whole
    }

    #[inline]
    fn in_whole(&self, axis: usize, position: usize) -> usize {
        if self.is_whole() || axis != self.slab_axis() {
            position
        } else {
            self.slab().in_whole(position)
        }
    }

    /// `[i, j, k]` of a cell in the whole grid.
    pub(crate) fn whole_place(&self, place: [usize; 3]) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.in_whole(axis, place[axis]))
    }

    /// Likewise its index.
    pub(crate) fn whole_index(&self, index: usize) -> usize {
        self.whole().index(self.whole_place(self.place(index)))
    }

    /// The rows in some layers, counted through all.
    #[inline]
    pub(crate) fn rows_in(&self, Range { start, end }: Range<usize>) -> Range<usize> {
        let rows = if self.is_3d() { self.ny() } else { 1 };
        start * rows..end * rows
    }

    /// The indices of their cells.
    #[inline]
    pub(crate) fn cells_in(&self, layers: Range<usize>) -> Range<usize> {
        let Range { start, end } = self.rows_in(layers);
        start * self.nx()..end * self.nx()
    }

    pub(crate) fn owned_rows(&self) -> Range<usize> {
        self.rows_in(self.slab().owned())
    }

    #[inline]
    pub(crate) fn owned_cells(&self) -> Range<usize> {
        self.cells_in(self.slab().owned())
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

fn check_axis(axis: usize, interval: [f64; 2], cells: usize) -> Result<(), InputError> {
    let name = AXES[axis];
    check_interval(name, interval)?;
    let fewer_axes =
        if axis < 2 { "a 1-D case leaves out `y`" } else { "a 2-D case leaves out `z`" };
    let help = match cells {
        ..Grid::MIN_SIDE => format!("use at least {}; {fewer_axes}", Grid::MIN_SIDE),
        Grid::MIN_SIDE..=Grid::MAX_SIDE => return Ok(()),
        _ => format!("the largest count along a side is {}", Grid::MAX_SIDE),
    };
    Err(InputError::new(format!("`cells` cannot be {cells} along {name}")).help(help))
}
