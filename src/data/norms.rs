//! The size of a difference between two fields.

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::grid::stretching::first_unshared_face;
use super::grid::{AXES, Grid};
use super::quantity::Quantity;
use super::snapshot::Snapshot;
use super::view::FieldView;
use crate::basics::error::InputError;
use crate::basics::text::number;

/// A difference in one field, over the cells that hold gas. On a stretched grid each counts by its size.
/// Where the field may be a tracer, `F` is [`Quantity`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Norms<F = Field> {
    /// The field.
    pub field: F,
    /// The mean absolute difference.
    pub l1: f64,
    /// The root of the mean square.
    pub l2: f64,
    /// The largest absolute difference.
    pub max: f64,
}

/// What norms are made of.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    weight: f64,
    sizes: f64,
    squares: f64,
    max: f64,
}

impl Sums {
    /// Each difference comes with its cell's [weight](Grid::weight). Those that are NaN stand for solids, and are left out.
    pub fn of(differences: impl Iterator<Item = (f64, f64)>) -> Self {
        let each = differences.filter(|(difference, _)| !difference.is_nan()).map(
            |(difference, weight)| {
                let size = difference.abs();
                Self { weight, sizes: weight * size, squares: weight * size * size, max: size }
            },
        );
        each.fold(Self::default(), Self::merge)
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            weight: self.weight + other.weight,
            sizes: self.sizes + other.sizes,
            squares: self.squares + other.squares,
            max: self.max.max(other.max),
        }
    }

    pub fn norms<F>(self, field: F) -> Norms<F> {
        let weight = self.weight.max(1.0);
        Norms { field, l1: self.sizes / weight, l2: (self.squares / weight).sqrt(), max: self.max }
    }
}

impl<F> Norms<F> {
    /// From the difference in each cell of `grid`.
    fn of(field: F, grid: &Grid, differences: impl Iterator<Item = f64>) -> Self {
        Sums::of(differences.zip((0..grid.cell_count()).map(|index| grid.weight(index))))
            .norms(field)
    }

    pub(crate) fn named<G>(self, field: G) -> Norms<G> {
        Norms { field, l1: self.l1, l2: self.l2, max: self.max }
    }
}

impl Snapshot {
    /// The size of `field` itself, as a scale for differences.
    pub fn norms(&self, field: Field) -> Norms {
        self.field_view(field).norms().named(field)
    }

    /// Names the first cell of gas whose `field`, or any conserved variable, is not finite.
    pub fn first_not_finite(&self, field: Field) -> Option<String> {
        self.field_view(field).first_not_finite()
    }

    /// Names the first cell of the coarser grid that is all solid in one state, and all gas in
    /// the other. The grids must be as [`Snapshot::difference`] needs them.
    pub fn first_misplaced_solid(&self, other: &Self) -> Result<Option<String>, InputError> {
        let (coarse, fine) = self.nested_with(other)?;
        let (a, b) = (&coarse.grid, &fine.grid);
        let is_solid = |state: &Self, index| state.cells.cell(index) == [0.0; 5];
        let differs = |&index: &usize| {
            covered(a, index, b).all(|within| is_solid(fine, within) != is_solid(coarse, index))
        };
        Ok((0..a.cell_count()).find(differs).map(|index| a.describe_cell(index)))
    }

    /// How `field` differs from that of `other`, which must cover the same domain. If one grid
    /// refines the other by whole factors, it is first averaged on to the coarser cells.
    /// A value that is not finite makes the difference infinite.
    pub fn difference(&self, other: &Self, field: Field) -> Result<Norms, InputError> {
        Ok(self.field_view(field).difference(other)?.named(field))
    }

    /// The same for cells that [hold point values](crate::Reconstruction::holds_point_values):
    /// the finer grid is interpolated to the coarser one's centres, at sixth order.
    pub fn point_difference(&self, other: &Self, field: Field) -> Result<Norms, InputError> {
        Ok(self.field_view(field).point_difference(other)?.named(field))
    }

    fn comparable_with<'a>(&'a self, other: &'a Self) -> Result<(&'a Self, &'a Self), InputError> {
        if self.grid.cell_count() == other.grid.cell_count()
            && self.first_misplaced_solid(other)?.is_some()
        {
            return Err(InputError::new("the two runs have different obstacles"));
        }
        self.nested_with(other)
    }

    /// The coarser and the finer of the two, if their grids are nested.
    fn nested_with<'a>(&'a self, other: &'a Self) -> Result<(&'a Self, &'a Self), InputError> {
        let (coarse, fine) = if self.grid.cell_count() <= other.grid.cell_count() {
            (self, other)
        } else {
            (other, self)
        };
        let (a, b) = (&coarse.grid, &fine.grid);
        let close =
            |p: [f64; 2], q: [f64; 2]| (0..2).all(|k| (p[k] - q[k]).abs() <= 1e-9 * (p[1] - p[0]));
        if a.dimensions() != b.dimensions() || !a.axes().all(|k| close(a.edges(k), b.edges(k))) {
            return Err(InputError::new(format!(
                "the two grids cover different domains: one is {}, and the other is {}",
                domain(&self.grid),
                domain(&other.grid)
            )));
        }
        if a.axes().any(|k| b.counts()[k] % a.counts()[k] != 0) {
            return Err(InputError::new(format!("grids of {a} and {b} cells are not nested"))
                .help(
                    "each count of the finer grid must be a whole multiple of the coarser one's",
                ));
        }
        for axis in a.axes().filter(|&k| a.is_stretched_along(k) || b.is_stretched_along(k)) {
            if let Some(face) = first_unshared_face(&a.faces(axis), &b.faces(axis)) {
                let (name, face) = (AXES[axis], number(face));
                return Err(InputError::new(format!(
                    "the two grids are stretched differently: the face at {name} = {face} of one has no counterpart in the other"
                ))
                .help("give both runs the same `stretch` and `cells`, and refine one with --cells"));
            }
        }
        Ok((coarse, fine))
    }
}

/// Such as "2-D with x from 0 to 1, y from 0 to 2".
fn domain(grid: &Grid) -> String {
    let extent = |axis: usize| {
        // In full, since two domains may differ only in a late digit.
        let [low, high] = grid.edges(axis);
        format!("{} from {low} to {high}", AXES[axis])
    };
    format!("{}-D with {}", grid.dimensions(), Vec::from_iter(grid.axes().map(extent)).join(", "))
}

impl FieldView<'_> {
    /// As [`Snapshot::norms`].
    pub fn norms(self) -> Norms<Quantity> {
        let grid = &self.snapshot.grid;
        Norms::of(self.quantity(), grid, (0..grid.cell_count()).map(self.by_index()))
    }

    /// As [`Snapshot::first_not_finite`].
    pub fn first_not_finite(self) -> Option<String> {
        let (value, grid) = (self.by_index(), &self.snapshot.grid);
        let is_bad = |&index: &usize| {
            let cell = self.snapshot.cells.cell(index);
            cell != [0.0; 5] && !cell.iter().chain([&value(index)]).all(|value| value.is_finite())
        };
        (0..grid.cell_count()).find(is_bad).map(|index| grid.describe_cell(index))
    }

    /// As [`Snapshot::difference`], from the same quantity of `other`.
    pub fn difference(self, other: &Snapshot) -> Result<Norms<Quantity>, InputError> {
        let [coarse, fine] = coarse_and_fine(self, other)?;
        let (a, b) = (&coarse.snapshot.grid, &fine.snapshot.grid);
        let (coarse_value, fine_value) = (coarse.by_index(), fine.by_index());
        let differences = (0..a.cell_count()).map(|index| {
            // Weights relative to the first leave a lone value its bits.
            let (mut unit, mut sum, mut total) = (None, 0.0, 0.0);
            for within in covered(a, index, b) {
                let weight = b.weight(within);
                let weight = weight / *unit.get_or_insert(weight);
                (sum, total) = (sum + weight * fine_value(within), total + weight);
            }
            coarse_value(index) - sum / total
        });
        Ok(unless_broken([coarse, fine], Norms::of(self.quantity(), a, differences)))
    }

    /// As [`Snapshot::point_difference`], from the same quantity of `other`.
    pub fn point_difference(self, other: &Snapshot) -> Result<Norms<Quantity>, InputError> {
        let [coarse, fine] = coarse_and_fine(self, other)?;
        let (a, b) = (&coarse.snapshot.grid, &fine.snapshot.grid);
        let columns: Vec<_> = (0..a.nx()).map(|i| interpolation([a, b], 0, i)).collect();
        let (coarse_row, fine_row) = (coarse.rows(), fine.rows());
        let differences = (0..a.row_count()).flat_map(|number| {
            let mut row = coarse_row(number);
            let rows = interpolation([a, b], 1, number % a.ny());
            let layers = interpolation([a, b], 2, number / a.ny());
            let fine_rows = layers.iter().flat_map(|&(k, deep)| {
                rows.iter().map(move |&(j, up)| (k * b.ny() + j, deep * up))
            });
            for (fine_number, weight) in fine_rows {
                let values = fine_row(fine_number);
                for (difference, terms) in row.iter_mut().zip(&columns) {
                    *difference -=
                        weight * terms.iter().map(|&(i, across)| across * values[i]).sum::<f64>();
                }
            }
            row
        });
        Ok(unless_broken([coarse, fine], Norms::of(self.quantity(), a, differences)))
    }
}

/// The indices of the cells of `fine` that lie in the cell of `coarse` with this `index`.
fn covered(coarse: &Grid, index: usize, fine: &Grid) -> impl Iterator<Item = usize> {
    let place = coarse.place(index);
    let [columns, rows, layers] = [0, 1, 2].map(|axis| {
        let ratio = fine.counts()[axis] / coarse.counts()[axis];
        place[axis] * ratio..(place[axis] + 1) * ratio
    });
    let rows = layers.flat_map(move |k| rows.clone().map(move |j| [j, k]));
    rows.flat_map(move |[j, k]| columns.clone().map(move |i| fine.index([i, j, k])))
}

fn coarse_and_fine<'a>(
    view: FieldView<'a>,
    other: &'a Snapshot,
) -> Result<[FieldView<'a>; 2], InputError> {
    let (coarse, fine) = view.snapshot.comparable_with(other)?;
    Ok([coarse.view(&view.quantity())?, fine.view(&view.quantity())?])
}

/// NaN stands for a solid in a field, so a broken state would otherwise equal any other.
fn unless_broken(views: [FieldView; 2], norms: Norms<Quantity>) -> Norms<Quantity> {
    if views.iter().all(|view| view.first_not_finite().is_none()) {
        return norms;
    }
    Norms { l1: f64::INFINITY, l2: f64::INFINITY, max: f64::INFINITY, ..norms }
}

/// The fine cells, with their Lagrange weights, that give the value at a coarse cell's centre.
fn interpolation([coarse, fine]: [&Grid; 2], axis: usize, cell: usize) -> Vec<(usize, f64)> {
    const POINTS: usize = 6;
    let (count, is_stretched) = (fine.counts()[axis], fine.is_stretched_along(axis));
    let ratio = count / coarse.counts()[axis];
    let middle = cell * ratio + ratio / 2;
    if ratio == 1 || ratio % 2 == 1 && !is_stretched {
        return vec![(middle, 1.0)];
    }
    // Among equal cells, the centre lies on the low face of `middle`.
    let centre = if is_stretched { coarse.coordinate(axis, cell) } else { middle as f64 - 0.5 };
    let place =
        |point: usize| if is_stretched { fine.coordinate(axis, point) } else { point as f64 };
    let first = middle.saturating_sub(POINTS / 2).min(count - POINTS);
    let points = first..first + POINTS;
    let weight = |point: usize| {
        let others = points.clone().filter(|&other| other != point).map(place);
        others.map(|other| (centre - other) / (place(point) - other)).product()
    };
    points.clone().map(|point| (point, weight(point))).collect()
}
