//! From a plot's options and its series to maps or charts.

use super::curves::chart::{self, Chart, Curve};
use super::files::render::Figure;
use super::groups::{Group, Role, grouped};
use super::layout::axes::Axis;
use super::layout::scale::{Scale, Spread};
use super::maps::colors::Colors;
use super::maps::map::{self, View};
use super::plot::Plot;
use super::refusals::outside;
use super::series::Series;
use super::trace::Trace;
use super::window::{overlap, usual_window};
use crate::basics::error::{InputError, Result};
use crate::basics::text::number;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::quantity::Quantity;
use crate::data::range::Range;

impl Plot {
    /// Lays out a figure of `series`, which are all 1-D, or all 2-D or 3-D.
    pub fn draw(&self, series: &[Series]) -> Result<Figure, InputError> {
        if let Some((plot, sections)) = self.in_sections(series)? {
            return plot.draw(&sections);
        }
        let groups = self.groups(series)?;
        if self.is_map(&series[0].grid) {
            let views = self.views(&groups)?;
            return Ok(map::draw(self, &views)?.after_notes(self.note_on_window(&views[0])));
        }
        self.draw_charts(self.charts(&groups)?, self.profile_axis(series))
    }

    /// Lays out a figure of traces, with a panel for each quantity. They must all be against the same thing, such as time.
    pub fn draw_traces(&self, traces: &[Trace]) -> Result<Figure, InputError> {
        let groups = grouped(traces.iter(), |trace| trace.quantity.clone());
        self.check_options(&Vec::from_iter(groups.iter().map(Vec::len)), false)?;
        let against = traces[0].against;
        if let Some(other) = traces.iter().find(|trace| trace.against != against) {
            let cause = format!("curves against {against} and against {}", other.against);
            return Err(InputError::new(format!("{cause} cannot share a figure"))
                .help("draw them one at a time"));
        }
        let chart = |traces: Vec<&Trace>| Chart {
            quantity: traces[0].quantity.clone(),
            curves: traces.iter().map(|trace| Curve::of(trace, Role::Result)).collect(),
            is_inverted: traces[0].is_inverted,
        };
        let span = Range::of(traces.iter().flat_map(|trace| &trace.points).map(|point| point[0]));
        // The front of a body has the highest pressure, which must not lie on the frame.
        let margin = if traces[0].is_path { 0.02 } else { 0.0 };
        let axis = Axis::new(against, span.drawable().padded(margin));
        self.draw_charts(groups.into_iter().map(chart).collect(), axis)
    }

    /// Refuses what [`draw`](Self::draw) would refuse of these options for series on `grid`, so
    /// that a long run need not come first.
    pub fn check(&self, grid: &Grid) -> Result<(), InputError> {
        let grid = grid.with_cells(&[Grid::MIN_SIDE; 3][..grid.dimensions()])?;
        let field =
            self.reference.as_ref().map_or(Field::Density.into(), |series| series.field.clone());
        self.draw(&[Series::of("", field, grid, vec![0.0; grid.cell_count()])]).map(drop)
    }

    /// The [`ranges`](Self::ranges) that cover the series of all `frames`, so that an animation
    /// keeps its scales.
    pub fn ranges_over(
        &self,
        frames: impl Iterator<Item = Result<Vec<Series>>>,
    ) -> Result<Vec<[f64; 2]>> {
        let (mut fields, mut is_map) = (Vec::<(Quantity, Spread)>::new(), false);
        for series in frames {
            let series = series?;
            let sections = self.in_sections(&series)?;
            let (plot, series) =
                sections.as_ref().map_or((self, &series), |(plot, own)| (plot, own));
            let groups = plot.groups(series)?;
            is_map = plot.is_map(&series[0].grid);
            let spreads: Vec<Spread> = match is_map {
                true => plot.views(&groups)?.iter().map(|views| map::spread(views)).collect(),
                false => {
                    let across = plot.shown_part(plot.profile_axis(series).range)?;
                    plot.charts(&groups)?.iter().map(|chart| chart.spread(across)).collect()
                }
            };
            fields.extend(
                groups
                    .iter()
                    .skip(fields.len())
                    .map(|group| (group[0].0.field.clone(), Spread::EMPTY)),
            );
            fields.iter_mut().zip(spreads).for_each(|((_, all), own)| *all = all.union(own));
        }
        let ends = |(index, (field, spread)): (usize, (Quantity, Spread))| {
            let scale = Scale::new(self, index, field.label(), spread);
            let axis = if is_map {
                Colors::new(self, &field, &scale).axis
            } else {
                chart::value_axis(&scale)
            };
            [axis.range.low, axis.range.high].map(|end| axis.value(end))
        };
        Ok(fields.into_iter().enumerate().map(ends).collect())
    }

    fn views<'a>(&self, groups: &[Group<'a>]) -> Result<Vec<Vec<View<'a>>>, InputError> {
        let window = self.window(groups);
        let view = |&(series, _): &(&'a Series, Role)| {
            let domain = [series.grid.x(), series.grid.y()];
            let ranges = [0, 1].map(|k| overlap(domain[k].into(), window(series)[k]));
            let is_seen = ranges.iter().all(|range| range.width() > 0.0);
            is_seen.then_some(View { series, ranges }).ok_or_else(|| outside("zoom", &domain))
        };
        groups.iter().map(|group| group.iter().map(view).collect()).collect()
    }

    /// What the map of a series shows. Maps of one plane share it, so that they can be compared.
    fn window(&self, groups: &[Group]) -> impl Fn(&Series) -> [Range; 2] {
        let all = groups.iter().flatten();
        let usual = Vec::from_iter(all.map(|(own, _)| (own.axis_names(), usual_window(&own.grid))));
        move |series| {
            let alike = || usual.iter().filter(|(names, _)| *names == series.axis_names());
            let [x, y] =
                [0, 1].map(|k| alike().map(|(_, own)| own[k]).fold(Range::EMPTY, Range::union));
            let is_part = |shown: Range, ends: [f64; 2]| shown.width() < ends[1] - ends[0];
            let is_window = is_part(x, series.grid.x()) && is_part(y, series.grid.y());
            match self.zooms.first().map(Vec::as_slice) {
                Some(&[x0, x1, y0, y1]) => [[x0, x1].into(), [y0, y1].into()],
                // It keeps its shape.
                Some(&[x0, x1]) if is_window => {
                    [[x0, x1].into(), y.padded(((x1 - x0) / x.width() - 1.0) / 2.0)]
                }
                Some(&[x0, x1]) => [[x0, x1].into(), y],
                _ => [x, y],
            }
        }
    }

    fn note_on_window(&self, views: &[View]) -> Vec<String> {
        let note = |View { series: Series { grid, .. }, ranges }: &View| {
            let whole = [grid.x(), grid.y()];
            (self.zooms.is_empty() && *ranges != whole.map(Range::from)).then(|| {
                let ends = whole.map(|ends| ends.map(number).join(",")).join(",");
                format!("this is the grid's fine region; a `zoom` of {ends} shows all of it")
            })
        };
        Vec::from_iter(views.iter().find_map(note))
    }

    fn charts(&self, groups: &[Group]) -> Result<Vec<Chart>, InputError> {
        let curve = |&(series, role): &(&Series, Role)| {
            let stations = self.stations(series)?.into_iter();
            let points = stations.map(|(along, place)| [along, series.sample(place)]).collect();
            Ok(Curve { label: series.label.clone(), points, role })
        };
        let chart = |group: &Group| {
            let curves = group.iter().map(curve).collect::<Result<_, InputError>>()?;
            Ok(Chart { quantity: group[0].0.field.label().to_owned(), curves, is_inverted: false })
        };
        groups.iter().map(chart).collect()
    }

    fn draw_charts(&self, mut charts: Vec<Chart>, axis: Axis) -> Result<Figure, InputError> {
        let Range { low, high } = axis.range;
        let axis = Axis { range: self.shown_part(axis.range)?, ..axis };
        if self.zooms.iter().any(|zoom| zoom[1] <= low || zoom[0] >= high) {
            return Err(outside("zoom", &[[low, high]]));
        }
        for trace in &self.data {
            if !trace.points.iter().any(|point| (low..=high).contains(&point[0])) {
                return Err(outside("data", &[[low, high]]));
            }
            let own = charts.iter().position(|chart| chart.quantity == trace.quantity);
            charts[own.unwrap_or(0)].curves.push(Curve::of(trace, Role::Data));
        }
        chart::draw(self, &charts, axis)
    }
}
