//! The uniform grid of cells.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::basics::error::InputError;
use crate::basics::text::number;

/// A rectangle of equal cells, or in 1-D one row of them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Grid {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    cells: [usize; 2],
}

#[derive(Deserialize)]
struct Unchecked {
    x: [f64; 2],
    y: Option<[f64; 2]>,
    cells: [usize; 2],
}

impl TryFrom<Unchecked> for Grid {
    type Error = InputError;

    fn try_from(Unchecked { x, y, cells }: Unchecked) -> Result<Self, InputError> {
        y.map_or_else(|| Self::line(x, cells[0]), |y| Self::plane(x, y, cells))
    }
}

impl Grid {
    /// The fewest cells along a side.
    pub const MIN_SIDE: usize = 4;
    /// The most cells along a side.
    pub const MAX_SIDE: usize = 4_000_000;
    /// The most cells in all.
    pub const MAX_CELLS: usize = 1 << 30;

    /// A 1-D grid on the interval `x`.
    pub fn line(x: [f64; 2], cells: usize) -> Result<Self, InputError> {
        check_axis("x", x, cells)?;
        Ok(Self { x, y: None, cells: [cells, 1] })
    }

    /// A 2-D grid on the rectangle `x` by `y`.
    pub fn plane(x: [f64; 2], y: [f64; 2], cells: [usize; 2]) -> Result<Self, InputError> {
        let [nx, ny] = cells;
        check_axis("x", x, nx)?;
        check_axis("y", y, ny)?;
        if nx.saturating_mul(ny) > Self::MAX_CELLS {
            let shrink = (Self::MAX_CELLS as f64 / (nx as f64 * ny as f64)).sqrt();
            let [most_x, most_y] = cells.map(|count| (count as f64 * shrink) as usize);
            return Err(InputError::new(format!(
                "`cells` is {nx}x{ny}, past the limit of {} cells",
                Self::MAX_CELLS
            ))
            .help(format!(
                "the largest grid of this shape is {most_x}x{most_y}, memory permitting"
            )));
        }
        Ok(Self { x, y: Some(y), cells })
    }

    /// The same domain with other cell counts: `[nx, ny]`, or `[nx]` to keep the cells' shape.
    pub fn with_cells(&self, cells: &[usize]) -> Result<Self, InputError> {
        match (self.y, cells) {
            (None, &[nx] | &[nx, 1]) => Self::line(self.x, nx),
            (Some(y), &[nx]) => Self::plane(self.x, y, [nx, self.rows_for(nx)]),
            (Some(y), &[nx, ny]) => Self::plane(self.x, y, [nx, ny]),
            (None, _) => Err(InputError::new("`cells` takes one count, since this case is 1-D")
                .help("give it as --cells N")),
            (Some(_), _) => Err(InputError::new("`cells` takes one or two counts")),
        }
    }

    /// The rows that go with `nx` columns of cells shaped like these.
    pub(crate) fn rows_for(&self, nx: usize) -> usize {
        let rows = (nx as f64 * self.ny() as f64 / self.nx() as f64).round() as usize;
        if self.is_2d() { rows.max(Self::MIN_SIDE) } else { 1 }
    }

    /// Whether the grid has a y direction.
    pub fn is_2d(&self) -> bool {
        self.y.is_some()
    }

    /// The axis that is a radius, in a geometry that has one.
    pub(crate) fn radial_axis(&self) -> usize {
        self.is_2d().into()
    }

    /// The number of columns.
    pub fn nx(&self) -> usize {
        self.cells[0]
    }

    /// The number of rows: 1 in 1-D.
    pub fn ny(&self) -> usize {
        self.cells[1]
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.nx() * self.ny()
    }

    /// The left and right edges.
    pub fn x(&self) -> [f64; 2] {
        self.x
    }

    /// The bottom and top edges. A 1-D grid has unit height, centred on y = 0.
    pub fn y(&self) -> [f64; 2] {
        self.y.unwrap_or([-0.5, 0.5])
    }

    /// The width of a cell.
    pub fn dx(&self) -> f64 {
        (self.x[1] - self.x[0]) / self.nx() as f64
    }

    /// The height of a cell.
    pub fn dy(&self) -> f64 {
        (self.y()[1] - self.y()[0]) / self.ny() as f64
    }

    /// The centre of the cell in column `i` and row `j`.
    pub fn centre(&self, i: usize, j: usize) -> [f64; 2] {
        [self.x[0] + (i as f64 + 0.5) * self.dx(), self.y()[0] + (j as f64 + 0.5) * self.dy()]
    }

    /// A cell and its position, for messages.
    pub(crate) fn describe_cell(&self, i: usize, j: usize) -> String {
        let [x, y] = self.centre(i, j).map(number);
        if self.is_2d() { format!("({i}, {j}), x = {x}, y = {y}") } else { format!("{i}, x = {x}") }
    }
}

/// The cell counts, as `--cells` takes them.
impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [nx, ny] = self.cells;
        formatter.pad(&if self.is_2d() { format!("{nx}x{ny}") } else { nx.to_string() })
    }
}

pub(crate) fn check_interval(name: &str, [low, high]: [f64; 2]) -> Result<(), InputError> {
    if (high - low).is_normal() && low < high {
        return Ok(());
    }
    Err(InputError::new(format!("`{name}` must run from a lower to a higher finite number"))
        .help(format!("for example {name} = [0.0, 1.0]")))
}

fn check_axis(name: &str, interval: [f64; 2], cells: usize) -> Result<(), InputError> {
    check_interval(name, interval)?;
    let help = match cells {
        ..Grid::MIN_SIDE => format!("use at least {}; a 1-D case leaves out `y`", Grid::MIN_SIDE),
        Grid::MIN_SIDE..=Grid::MAX_SIDE => return Ok(()),
        _ => format!("the largest count along a side is {}", Grid::MAX_SIDE),
    };
    Err(InputError::new(format!("`cells` cannot be {cells} along {name}")).help(help))
}
