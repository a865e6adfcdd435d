//! What to draw, and how.

use super::axes::Axis;
use super::colormap::Colormap;
use super::line::{self, Curve};
use super::map;
use super::render::Figure;
use super::series::Series;
use crate::basics::error::InputError;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::range::Range;

const MOST_CONTOURS: usize = 200;
const MOST_PANELS: usize = 36;

/// The options of a figure. 2-D series become colour maps side by side; 1-D series, and cuts
/// through 2-D ones, become curves over one another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plot {
    /// The title, which may have several lines.
    pub title: String,
    /// `None` suits the field.
    pub colormap: Option<Colormap>,
    /// The values at the ends of the colour bar or the vertical axis. `None` covers the data.
    pub range: Option<[f64; 2]>,
    /// The number of contour lines.
    pub contours: Option<usize>,
    /// Each is `[x0, x1]` or `[x0, x1, y0, y1]`. A map shows only its one zoom; curves get a
    /// panel for each.
    pub zooms: Vec<Vec<f64>>,
    /// Draw 2-D series along the line between these two points.
    pub cut: Option<[[f64; 2]; 2]>,
    /// Mark the cells on curves.
    pub markers: bool,
    /// An exact or fine-grid solution to draw with the others.
    pub reference: Option<Series>,
}

impl Plot {
    /// Lays out a figure of `series`, which are all of one field, and all 1-D or all 2-D.
    pub fn draw(&self, series: &[Series]) -> Result<Figure, InputError> {
        self.validate(series)?;
        let first = &series[0];
        if first.grid.is_2d() && self.cut.is_none() {
            let all = if self.reference.is_some() {
                &series.iter().chain(&self.reference).cloned().collect::<Vec<_>>()
            } else {
                series
            };
            let views =
                all.iter().map(|series| self.view(series)).collect::<Result<Vec<_>, _>>()?;
            return Ok(map::draw(self, all, &views));
        }
        let all = series
            .iter()
            .map(|series| (series, false))
            .chain(self.reference.iter().map(|series| (series, true)));
        let curve = |(series, is_reference): (&Series, bool)| {
            Ok(Curve { label: series.label.clone(), points: self.points(series)?, is_reference })
        };
        let curves: Vec<Curve> = all.map(curve).collect::<Result<_, InputError>>()?;
        let axis = self.cut.map_or_else(
            || Axis::new("x", Range::of(series.iter().flat_map(|series| series.grid.x()))),
            cut_axis,
        );
        if self.zooms.iter().any(|zoom| zoom[1] <= axis.range.low || zoom[0] >= axis.range.high) {
            return Err(outside("zoom", &[axis.range.into()]));
        }
        Ok(line::draw(self, &curves, axis, |range| Axis::new(first.field.label(), range)))
    }

    /// Refuses what [`draw`](Self::draw) would refuse of these options for series on `grid`, so
    /// that a long run need not come first.
    pub fn check(&self, grid: &Grid) -> Result<(), InputError> {
        let grid =
            grid.with_cells(&[Grid::MIN_SIDE, if grid.is_2d() { Grid::MIN_SIDE } else { 1 }])?;
        let field = self.reference.as_ref().map_or(Field::Density, |series| series.field);
        let values = vec![0.0; grid.cell_count()];
        self.draw(&[Series {
            label: String::new(),
            field,
            grid,
            values,
            bodies: Default::default(),
        }])
        .map(drop)
    }

    fn validate(&self, series: &[Series]) -> Result<(), InputError> {
        let rises = |ends: &[f64]| {
            (ends[1] - ends[0]).is_normal() && ends[1] - ends[0] > 1e-12 * ends[0].abs()
        };
        let first = series.first().ok_or_else(|| InputError::new("there is nothing to plot"))?;
        let is_alike =
            |other: &Series| other.field == first.field && other.grid.is_2d() == first.grid.is_2d();
        let is_map = first.grid.is_2d() && self.cut.is_none();
        let faults = [
            (
                !series.iter().chain(&self.reference).all(is_alike),
                "1-D and 2-D runs, or different fields, cannot share a figure".to_owned(),
            ),
            (
                series.len().max(self.zooms.len()) > MOST_PANELS,
                format!("a figure takes at most {MOST_PANELS} runs or zooms"),
            ),
            (
                self.range.is_some_and(|range| !rises(&range)),
                "`range` must run from a lower to a higher number".to_owned(),
            ),
            (
                self.contours > Some(MOST_CONTOURS),
                format!("`contours` can be at most {MOST_CONTOURS}"),
            ),
            (
                !self
                    .zooms
                    .iter()
                    .all(|zoom| matches!(zoom.len(), 2 | 4) && zoom.chunks(2).all(rises)),
                "`zoom` must be X0,X1 or X0,X1,Y0,Y1, each pair rising".to_owned(),
            ),
            (is_map && self.zooms.len() > 1, "a colour map takes one `zoom`".to_owned()),
            (self.cut.is_some() && !first.grid.is_2d(), "a `cut` needs a 2-D run".to_owned()),
            (
                self.cut.is_some_and(|cut| !rises(&<[f64; 2]>::from(cut_axis(cut).range))),
                "a `cut` needs two different points".to_owned(),
            ),
        ];
        faults
            .into_iter()
            .find(|(is_wrong, _)| *is_wrong)
            .map_or(Ok(()), |(_, message)| Err(InputError::new(message)))
    }

    /// The part of a 2-D domain that is shown.
    fn view(&self, series: &Series) -> Result<[Range; 2], InputError> {
        let mut view = [series.grid.x(), series.grid.y()].map(Range::from);
        for (range, ends) in view.iter_mut().zip(self.zooms.iter().flat_map(|zoom| zoom.chunks(2)))
        {
            *range = [range.low.max(ends[0]), range.high.min(ends[1])].into();
        }
        if view.iter().all(|range| range.width() > 0.0) {
            Ok(view)
        } else {
            Err(outside("zoom", &[series.grid.x(), series.grid.y()]))
        }
    }

    fn points(&self, series: &Series) -> Result<Vec<[f64; 2]>, InputError> {
        let grid = &series.grid;
        let Some(cut @ [from, to]) = self.cut else {
            return Ok(series
                .values
                .iter()
                .enumerate()
                .map(|(i, &value)| [grid.centre(i, 0)[0], value])
                .collect());
        };
        let is_inside = |position: f64, ends: [f64; 2]| {
            (-1e-9..=1.0 + 1e-9).contains(&Range::from(ends).fraction(position))
        };
        if !cut.iter().all(|&[x, y]| is_inside(x, grid.x()) && is_inside(y, grid.y())) {
            return Err(outside("cut", &[grid.x(), grid.y()]));
        }
        // About one sample for each cell that is crossed.
        let count = ((to[0] - from[0]).abs() / grid.dx())
            .max((to[1] - from[1]).abs() / grid.dy())
            .round()
            .max(2.0);
        let (axis, backwards) = (
            cut_axis(cut),
            to[0] < from[0] && to[1] == from[1] || to[1] < from[1] && to[0] == from[0],
        );
        let point = |k: usize| {
            let share = (k as f64 + 0.5) / count;
            let along = if backwards { 1.0 - share } else { share };
            [
                axis.range.low + share * axis.range.width(),
                series.sample([0, 1].map(|k| from[k] + along * (to[k] - from[k]))),
            ]
        };
        Ok((0..count as usize).map(point).collect())
    }
}

fn cut_axis([[x0, y0], [x1, y1]]: [[f64; 2]; 2]) -> Axis {
    let [from_x, from_y, to_x, to_y] = [x0, y0, x1, y1].map(crate::basics::text::number);
    match () {
        () if y0 == y1 => Axis::new(&format!("x, at y = {from_y}"), Range::of([x0, x1])),
        () if x0 == x1 => Axis::new(&format!("y, at x = {from_x}"), Range::of([y0, y1])),
        () => Axis::new(
            &format!("distance from ({from_x}, {from_y}) to ({to_x}, {to_y})"),
            [0.0, (x1 - x0).hypot(y1 - y0)].into(),
        ),
    }
}

fn outside(what: &str, domain: &[[f64; 2]]) -> InputError {
    let sides: Vec<String> =
        domain.iter().map(|ends| ends.map(crate::basics::text::number).join(" to ")).collect();
    InputError::new(format!("the `{what}` lies outside the domain"))
        .help(format!("give it in the case's own coordinates, which span {}", sides.join(" by ")))
}
