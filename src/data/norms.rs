//! The size of a difference between two fields.

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::grid::{AXES, Grid};
use super::quantity::Quantity;
use super::snapshot::Snapshot;
use super::view::FieldView;
use crate::basics::error::InputError;

/// A difference in one field, over the cells that hold gas. Where that may be a tracer, `F` is
/// [`Quantity`].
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
    count: f64,
    sizes: f64,
    squares: f64,
    max: f64,
}

impl Sums {
    /// Leaves out differences that are NaN, which stands for a solid.
    pub fn of(differences: impl Iterator<Item = f64>) -> Self {
        let sizes = differences.filter(|difference| !difference.is_nan()).map(f64::abs);
        let each =
            sizes.map(|size| Self { count: 1.0, sizes: size, squares: size * size, max: size });
        each.fold(Self::default(), Self::merge)
    }

    pub fn merge(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            sizes: self.sizes + other.sizes,
            squares: self.squares + other.squares,
            max: self.max.max(other.max),
        }
    }

    pub fn norms<F>(self, field: F) -> Norms<F> {
        let count = self.count.max(1.0);
        Norms { field, l1: self.sizes / count, l2: (self.squares / count).sqrt(), max: self.max }
    }
}

impl<F> Norms<F> {
    pub(crate) fn of(field: F, differences: impl Iterator<Item = f64>) -> Self {
        Sums::of(differences).norms(field)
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
        Norms::of(self.quantity(), (0..self.snapshot.grid.cell_count()).map(self.by_index()))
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
        let ratio = (b.cell_count() / a.cell_count()) as f64;
        let differences = (0..a.cell_count()).map(|index| {
            coarse_value(index) - covered(a, index, b).map(&fine_value).sum::<f64>() / ratio
        });
        Ok(unless_broken([coarse, fine], Norms::of(self.quantity(), differences)))
    }

    /// As [`Snapshot::point_difference`], from the same quantity of `other`.
    pub fn point_difference(self, other: &Snapshot) -> Result<Norms<Quantity>, InputError> {
        let [coarse, fine] = coarse_and_fine(self, other)?;
        let (a, b) = (&coarse.snapshot.grid, &fine.snapshot.grid);
        let columns: Vec<_> = (0..a.nx()).map(|i| interpolation(i, a.nx(), b.nx())).collect();
        let (coarse_row, fine_row) = (coarse.rows(), fine.rows());
        let differences = (0..a.row_count()).flat_map(|number| {
            let mut row = coarse_row(number);
            let rows = interpolation(number % a.ny(), a.ny(), b.ny());
            let layers = interpolation(number / a.ny(), a.nz(), b.nz());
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
        Ok(unless_broken([coarse, fine], Norms::of(self.quantity(), differences)))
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
fn interpolation(cell: usize, coarse: usize, fine: usize) -> Vec<(usize, f64)> {
    const POINTS: usize = 6;
    let ratio = fine / coarse;
    let middle = cell * ratio + ratio / 2;
    if ratio % 2 == 1 {
        return vec![(middle, 1.0)];
    }
    // The centre lies on the low face of `middle`.
    let first = middle.saturating_sub(POINTS / 2).min(fine - POINTS);
    let points = first..first + POINTS;
    let weight = |point: usize| {
        let others = points.clone().filter(|&other| other != point).map(|other| other as f64);
        others.map(|other| (middle as f64 - 0.5 - other) / (point as f64 - other)).product()
    };
    points.clone().map(|point| (point, weight(point))).collect()
}
