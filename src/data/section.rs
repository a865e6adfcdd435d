//! Slices, projections and lines: the parts of a 3-D field that can be drawn.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use crate::basics::choice::choice;
use crate::basics::error::InputError;
use crate::basics::text::{exact_number, number};

/// In cells. Positions that are closer than this differ by round-off.
const ROUND_OFF: f64 = 1e-6;
/// In cells. A position that is typed from a heading has only six digits, and is to name its slice.
const SAME_SLICE: f64 = 1e-3;
/// Of a line through a stretched grid, which is sampled as finely as the narrowest cells.
const MOST_SAMPLES: usize = 1 << 16;

choice! {
    /// A direction of the grid.
    pub enum Axis as "axis" {
        /// Along the rows.
        X = "x",
        /// Across the rows.
        Y = "y",
        /// Across the layers.
        Z = "z",
    }
}

/// A way to show a 3-D field as a 2-D one, or as a curve. As text it is `z=0.5`, `z`, `z=mean` or
/// `X0,Y0,Z0,X1,Y1,Z1`.
///
/// A plane keeps the two other axes in their order, so one across y has x from left to right and z
/// upwards. Between the centres of cells, values are interpolated linearly.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Section {
    /// The plane on which this coordinate has this value.
    Slice(Axis, f64),
    /// The slice through the middle of the grid.
    Middle(Axis),
    /// The mean along this axis, over the cells of gas.
    Projection(Axis),
    /// The line from one point to another. Its coordinate is the distance from the first.
    Line([[f64; 3]; 2]),
}

impl Default for Section {
    fn default() -> Self {
        Self::Middle(Axis::Z)
    }
}

impl Section {
    /// The axis that its plane lies across.
    pub(crate) fn normal(self) -> Option<usize> {
        match self {
            Self::Slice(axis, _) | Self::Middle(axis) | Self::Projection(axis) => {
                Some(axis as usize)
            }
            Self::Line(_) => None,
        }
    }

    /// The axes of the whole grid that become its x and its y.
    pub(crate) fn axes(self) -> [usize; 2] {
        [[1, 2], [0, 2], [0, 1]][self.normal().unwrap_or(2)]
    }

    /// The option that asks for it.
    pub(crate) fn option(self) -> &'static str {
        match self {
            Self::Slice(..) | Self::Middle(_) => "slice",
            Self::Projection(_) => "project",
            Self::Line(_) => "cut",
        }
    }

    /// That option as it is typed.
    pub(crate) fn flag(self) -> String {
        match self {
            Self::Projection(axis) => format!("--project {axis}"),
            _ => format!("--{} {self}", self.option()),
        }
    }

    /// For a heading.
    pub fn words(self) -> String {
        match self {
            Self::Slice(axis, at) => format!("slice at {axis} = {}", number(at)),
            Self::Middle(axis) => format!("slice at the middle of {axis}"),
            Self::Projection(axis) => format!("mean along {axis}"),
            Self::Line(ends) => {
                let [from, to] = ends.map(|end| end.map(number).join(", "));
                format!("from ({from}) to ({to})")
            }
        }
    }

    /// The same with its position filled in, if it lies in `whole`.
    pub fn on(self, whole: &Grid) -> Result<Self, InputError> {
        if !whole.is_3d() {
            let (option, dimensions) = (self.option(), whole.dimensions());
            let (what, help) = match self {
                Self::Line(_) => (" with six numbers", "a `cut` in 2-D is X0,Y0,X1,Y1"),
                _ => ("", "leave it out; `cut` draws a 2-D run along a line"),
            };
            let message =
                format!("`{option}`{what} needs a 3-D grid, and this one is {dimensions}-D");
            return Err(InputError::new(message).help(help));
        }
        let check = |axis: usize, at: f64| {
            let ([low, high], slack) = (whole.edges(axis), ROUND_OFF * whole.spacing()[axis]);
            if (low - slack..=high + slack).contains(&at) {
                return Ok(());
            }
            let [at, low, high] = [at, low, high].map(number);
            let (option, name) = (self.option(), Axis::ALL[axis]);
            Err(InputError::new(format!("the `{option}` has {name} = {at}, outside the grid"))
                .help(format!("give a {name} from {low} to {high}")))
        };
        match self {
            Self::Slice(axis, at) => check(axis as usize, at)?,
            Self::Middle(axis) => {
                let [low, high] = whole.edges(axis as usize);
                // The middle of 0.2 and 0.4 is to read 0.3.
                let short = format!("{:.14e}", low.midpoint(high)).parse();
                return Ok(Self::Slice(axis, short.unwrap_or(low.midpoint(high))));
            }
            Self::Projection(_) => {}
            Self::Line([from, to]) => {
                (0..3).try_for_each(|axis| check(axis, from[axis]).and(check(axis, to[axis])))?;
                if cells_between([from, to], whole) < ROUND_OFF {
                    return Err(InputError::new("a `cut` needs two different points"));
                }
            }
        }
        self.grid(whole).map(|_| self)
    }

    /// Each of `sections` [on](Self::on) `whole`, and once only.
    pub(crate) fn all_on(sections: &[Self], whole: &Grid) -> Result<Vec<Self>, InputError> {
        let mut placed = Vec::<Self>::new();
        for section in sections {
            let section = section.on(whole)?;
            if !placed.iter().any(|known| known.is_same(section, whole)) {
                placed.push(section);
            }
        }
        Ok(placed)
    }

    /// Whether two that are [on](Self::on) `whole` show the same.
    pub(crate) fn is_same(self, other: Self, whole: &Grid) -> bool {
        match (self, other) {
            (Self::Slice(axis, at), Self::Slice(other_axis, other_at)) if axis == other_axis => {
                (at - other_at).abs() <= SAME_SLICE * whole.spacing()[axis as usize]
            }
            _ => self == other,
        }
    }

    /// Its own grid. A line has about one cell for each that it crosses.
    pub(crate) fn grid(self, whole: &Grid) -> Result<Grid, InputError> {
        if let Self::Line(ends @ [from, to]) = self {
            let length = (0..3).fold(0.0f64, |length, k| length.hypot(to[k] - from[k]));
            let count = cells_between(ends, whole).round() as usize;
            let count = if whole.is_stretched() { count.min(MOST_SAMPLES) } else { count };
            return Grid::line([0.0, length], count.max(Grid::MIN_SIDE));
        }
        let [across, up] = self.axes();
        let counts = [across, up].map(|k| whole.counts()[k]);
        let plane = Grid::plane(whole.edges(across), whole.edges(up), counts)?;
        let mut stretched =
            [(0, across), (1, up)].into_iter().filter(|&(_, k)| whole.is_stretched_along(k));
        stretched.try_fold(plane, |plane, (axis, k)| plane.with_faces(axis, &whole.faces(k)))
    }

    /// Its values in the cells of `own`, which is its [grid](Self::grid) or a finer one, from the
    /// `value` at any point of `whole`. NaN stands for a solid.
    pub(crate) fn sample(
        self,
        whole: &Grid,
        own: &Grid,
        value: impl Fn([f64; 3]) -> f64,
    ) -> Vec<f64> {
        (0..own.cell_count()).map(|index| self.sample_in(whole, own, index, &value)).collect()
    }

    /// That in the cell of `own` with this `index`.
    fn sample_in(
        self,
        whole: &Grid,
        own: &Grid,
        index: usize,
        value: impl Fn([f64; 3]) -> f64,
    ) -> f64 {
        match self {
            Self::Projection(axis) => {
                let term = |position| {
                    let slice = Self::Slice(axis, whole.coordinate(axis as usize, position));
                    (
                        value(slice.point(whole, own, index)),
                        whole.relative_size(axis as usize, position),
                    )
                };
                mean_of_gas((0..whole.counts()[axis as usize]).map(term))
            }
            _ => value(self.point(whole, own, index)),
        }
    }

    /// Where the centre of that cell lies in `whole`. A projection lies in the middle.
    fn point(self, whole: &Grid, own: &Grid, index: usize) -> [f64; 3] {
        let centre = own.centre_3d(own.place(index));
        let at = match self {
            Self::Slice(_, at) => at,
            Self::Middle(axis) | Self::Projection(axis) => {
                let [low, high] = whole.edges(axis as usize);
                low.midpoint(high)
            }
            Self::Line([from, to]) => {
                let share = centre[0] / own.x()[1];
                return [0, 1, 2].map(|k| from[k] + share * (to[k] - from[k]));
            }
        };
        let (mut point, [across, up]) = ([at; 3], self.axes());
        (point[across], point[up]) = (centre[0], centre[1]);
        point
    }

    /// What a `slab` adds to the cells of the section's [grid](Self::grid), which is `own`: for each its index, a sum
    /// of weighted values, and that of their weights. `value` is that of the slab's cell with any index.
    pub(crate) fn part_in(
        self,
        slab: &Grid,
        own: &Grid,
        value: impl Fn(usize) -> f64,
    ) -> Vec<(usize, [f64; 2])> {
        let (whole, indices) = (&slab.whole(), 0..own.cell_count());
        if self == Self::Projection(Axis::Z) {
            let column = |index| {
                let term = |k| (value(k * own.cell_count() + index), slab.relative_size(2, k));
                (index, sums_of_gas(slab.slab().owned().map(term)))
            };
            return indices.map(column).collect();
        }
        let is_owned = |&index: &usize| {
            let layer = whole.position_of(2, self.point(whole, own, index)[2]);
            slab.slab().owned_in_whole().contains(&layer)
        };
        // The nearest centres of a point in an owned cell lie at most one layer into a halo.
        let offset = slab.slab().offset() * slab.cells_in(0..1).len() as isize;
        let at =
            |point| interpolated(whole, |index| value(index.wrapping_add_signed(-offset)), point);
        indices
            .filter(is_owned)
            .map(|index| (index, [self.sample_in(whole, own, index, at), 1.0]))
            .collect()
    }

    /// Its grid and its values, from the `value` of the cell of `whole` with any index.
    pub(crate) fn of_cells(
        self,
        whole: &Grid,
        value: impl Fn(usize) -> f64,
    ) -> Result<(Grid, Vec<f64>), InputError> {
        let own = self.on(whole)?.grid(whole)?;
        Ok((own, self.sample(whole, &own, |point| interpolated(whole, &value, point))))
    }
}

/// The most cells that lie between two points along any axis.
fn cells_between([from, to]: [[f64; 3]; 2], grid: &Grid) -> f64 {
    (0..3).map(|k| (to[k] - from[k]).abs() / grid.spacing()[k]).fold(0.0, f64::max)
}

/// The weighted sum of the values that are not NaN, and the sum of their weights.
fn sums_of_gas(terms: impl Iterator<Item = (f64, f64)>) -> [f64; 2] {
    let gas = terms.filter(|(value, _)| !value.is_nan());
    gas.fold([0.0; 2], |[sum, total], (value, weight)| [sum + weight * value, total + weight])
}

/// It is NaN if all the values are.
fn mean_of_gas(terms: impl Iterator<Item = (f64, f64)>) -> f64 {
    let [sum, total] = sums_of_gas(terms);
    sum / total
}

/// Between the nearest centres of gas. It is NaN inside a solid cell, but not on its wetted wall.
fn interpolated(grid: &Grid, value: impl Fn(usize) -> f64, point: [f64; 3]) -> f64 {
    let [columns, rows, layers] = [0, 1, 2].map(|axis| {
        let cells = grid.in_cells(axis, point[axis]) - 0.5;
        let cells = cells.clamp(0.0, (grid.counts()[axis] - 1) as f64);
        // On a centre or a face, round-off must not choose the cells.
        let halves = (2.0 * cells).round() / 2.0;
        let cells = if (cells - halves).abs() < ROUND_OFF { halves } else { cells };
        let (below, part) = (cells as usize, cells.fract());
        let share = if grid.is_stretched_along(axis) && part > 0.0 {
            let [low, high] = [below, below + 1].map(|at| grid.coordinate(axis, at));
            (grid.in_space(axis, cells + 0.5) - low) / (high - low)
        } else {
            part
        };
        // Each cell, its weight, and whether the point touches it.
        let pair = [(below, 1.0 - share, part <= 0.5), (below + 1, share, part >= 0.5)];
        pair.into_iter().filter(|&(_, weight, _)| weight > 0.0)
    });
    let (mut terms, mut touches_gas) = ([(f64::NAN, 0.0); 8], false);
    let corners = layers.flat_map(|k| rows.clone().map(move |j| (j, k)));
    let corners = corners.flat_map(|(j, k)| columns.clone().map(move |i| [i, j, k]));
    for (term, corner) in terms.iter_mut().zip(corners) {
        let weights = corner.map(|(_, weight, _)| weight);
        *term = (value(grid.index(corner.map(|(at, ..)| at))), weights.iter().product());
        touches_gas |= !term.0.is_nan() && corner.iter().all(|&(.., touches)| touches);
    }
    if touches_gas { mean_of_gas(terms.into_iter()) } else { f64::NAN }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&match self {
            Self::Slice(axis, at) => format!("{axis}={}", exact_number(*at)),
            Self::Middle(axis) => axis.to_string(),
            Self::Projection(axis) => format!("{axis}=mean"),
            Self::Line(ends) => ends.map(|end| end.map(exact_number).join(",")).join(","),
        })
    }
}

impl FromStr for Section {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let plain = text.to_lowercase().replace(' ', "");
        let numbers: Option<Vec<f64>> = plain.split(',').map(|part| part.parse().ok()).collect();
        let section = match (plain.split_once('='), numbers.as_deref()) {
            (Some((axis, "mean")), _) => axis.parse().ok().map(Self::Projection),
            (Some((axis, at)), _) => {
                axis.parse().ok().zip(at.parse().ok()).map(|(axis, at)| Self::Slice(axis, at))
            }
            (_, Some(&[x0, y0, z0, x1, y1, z1])) => Some(Self::Line([[x0, y0, z0], [x1, y1, z1]])),
            _ => plain.parse().ok().map(Self::Middle),
        };
        section.ok_or_else(|| {
            InputError::new(format!("`{text:.60}` is no plane to slice along"))
                .help("write x=X, y=Y or z=Z, or the axis alone for its middle")
        })
    }
}

impl TryFrom<String> for Section {
    type Error = InputError;

    fn try_from(text: String) -> Result<Self, InputError> {
        text.parse()
    }
}

impl From<Section> for String {
    fn from(section: Section) -> Self {
        section.to_string()
    }
}
