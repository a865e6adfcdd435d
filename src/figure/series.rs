//! One field of one run, ready to be drawn.

use std::borrow::Cow;
use std::sync::Arc;

use crate::case::Case;
use crate::data::bodies::Bodies;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::snapshot::Snapshot;

/// A field on a grid, with a name for the legend.
#[derive(Clone, Debug)]
pub struct Series {
    pub(crate) label: String,
    pub(crate) field: Field,
    pub(crate) grid: Grid,
    /// NaN in a solid.
    pub(crate) values: Vec<f64>,
    pub(crate) bodies: Arc<Bodies>,
}

impl Series {
    /// A field of a snapshot.
    pub fn new(label: &str, snapshot: &Snapshot, field: Field) -> Self {
        Self {
            label: label.to_owned(),
            field,
            grid: *snapshot.grid(),
            values: snapshot.field(field),
            bodies: snapshot.bodies.clone(),
        }
    }

    /// A case's exact solution at `time`, on a fine grid, if it has one for this field.
    pub fn exact(label: &str, case: &Case, field: Field, time: f64) -> Option<Self> {
        let grid = case
            .grid()
            .with_cells(&[if case.grid().is_2d() { 1000 } else { 4000 }])
            .unwrap_or(*case.grid());
        let centres = (0..grid.ny()).flat_map(|j| (0..grid.nx()).map(move |i| grid.centre(i, j)));
        let values =
            centres.map(|centre| case.exact(field, centre, time)).collect::<Option<_>>()?;
        Some(Self { label: label.to_owned(), field, grid, values, bodies: Arc::default() })
    }

    /// With the gas carried on under its outlines, so that it reaches them where they cut a cell.
    pub(super) fn up_to_outlines(&self) -> Cow<'_, Self> {
        let (mut series, [nx, ny]) = (Cow::Borrowed(self), [self.grid.nx(), self.grid.ny()]);
        for _ in (0..2).filter(|_| !self.bodies.outlines.is_empty()) {
            let mean_around = |index: usize| {
                let around = |own: usize, count: usize| own.saturating_sub(1)..count.min(own + 2);
                let cells = around(index / nx, ny)
                    .flat_map(|j| around(index % nx, nx).map(move |i| (i, j)));
                let gas = cells.map(|(i, j)| series.value(i, j)).filter(|value| !value.is_nan());
                let (sum, count) =
                    gas.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
                (count > 0.0).then(|| (index, sum / count))
            };
            let filled: Vec<_> = (0..nx * ny)
                .filter(|&index| series.values[index].is_nan())
                .filter_map(mean_around)
                .collect();
            filled.into_iter().for_each(|(index, value)| series.to_mut().values[index] = value);
        }
        series
    }

    pub(super) fn value(&self, i: usize, j: usize) -> f64 {
        self.values[j * self.grid.nx() + i]
    }

    /// The value at any point of the domain, interpolated between the four nearest centres.
    pub(super) fn sample(&self, [x, y]: [f64; 2]) -> f64 {
        let grid = &self.grid;
        let between = |cells: f64, count: usize| {
            let position = (cells - 0.5).clamp(0.0, (count - 1) as f64);
            [
                (position.floor() as usize, 1.0 - position.fract()),
                (position.ceil() as usize, position.fract()),
            ]
        };
        let columns = between((x - grid.x()[0]) / grid.dx(), grid.nx());
        let rows = between((y - grid.y()[0]) / grid.dy(), grid.ny());
        rows.iter()
            .flat_map(|&(j, up)| columns.map(|(i, across)| up * across * self.value(i, j)))
            .sum()
    }
}
