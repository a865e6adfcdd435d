//! Values along a line: all of a 1-D series, or a cut through a 2-D one.

use std::io::Write;
use std::path::Path;

use crate::basics::disk::write_whole;
use crate::basics::error::{InputError, Result};
use crate::basics::text::{csv_field, exact_number, number};
use crate::data::grid::Grid;
use crate::data::range::Range;
use crate::figure::layout::axes::Axis;
use crate::figure::plot::Plot;
use crate::figure::refusals::outside;
use crate::figure::series::Series;

/// A position along the profile's axis, and the point of the domain that lies there.
type Station = (f64, [f64; 2]);

impl Plot {
    /// Saves the curves that [`draw`](Self::draw) would draw as a CSV file, with a row for each
    /// cell of the finest series. The others are interpolated, and a solid is NaN.
    pub fn save_csv(&self, series: &[Series], path: impl AsRef<Path>) -> Result<()> {
        if let Some((plot, sections)) = self.in_sections(series)? {
            return plot.save_csv(&sections, path);
        }
        let groups = self.groups(series)?;
        if self.is_map(&series[0].grid) {
            return Err(
                InputError::new("a CSV file holds curves, so a 2-D run needs a `cut`").into()
            );
        }
        let all: Vec<_> =
            series.iter().map(|series| self.stations(series)).collect::<Result<_, _>>()?;
        let mut stations = all.into_iter().max_by_key(Vec::len).unwrap_or_default();
        let Range { low, high } = self.shown_part(self.profile_axis(series).range)?;
        stations.retain(|(along, _)| (low..=high).contains(along));
        // Of the distance, x and y. The first is the figure's axis.
        let coordinates: &[usize] = match self.cut {
            None => &[1],
            Some([from, to]) if from[1] == to[1] => &[1, 2],
            Some([from, to]) if from[0] == to[0] => &[2, 1],
            Some(_) => &[0, 1, 2],
        };
        let [x, y] = series[0].axis_names();
        let mut header =
            Vec::from_iter(coordinates.iter().map(|&k| ["distance", x, y][k].to_owned()));
        for group in &groups {
            header.extend(group.iter().map(|(Series { field, label, .. }, _)| match group.len() {
                1 => field.to_string(),
                _ => csv_field(&format!("{field} ({label})")),
            }));
        }
        write_whole(path.as_ref(), |writer| {
            writeln!(writer, "{}", header.join(","))?;
            stations.iter().try_for_each(|&(along, place @ [x, y])| {
                let values = groups.iter().flatten().map(|(series, _)| {
                    if holds(series, place) { series.sample(place) } else { f64::NAN }
                });
                let row = coordinates.iter().map(|&k| [along, x, y][k]).chain(values);
                writeln!(writer, "{}", Vec::from_iter(row.map(exact_number)).join(","))
            })
        })
    }

    pub(crate) fn profile_axis(&self, series: &[Series]) -> Axis {
        let [x, y] = series.first().map_or(["x", "y"], Series::axis_names);
        let Some([[x0, y0], [x1, y1]]) = self.cut else {
            return Axis::new(x, Range::of(series.iter().flat_map(|series| series.grid.x())));
        };
        let [from_x, from_y, to_x, to_y] = [x0, y0, x1, y1].map(number);
        match () {
            () if y0 == y1 => Axis::new(&format!("{x}, at {y} = {from_y}"), Range::of([x0, x1])),
            () if x0 == x1 => Axis::new(&format!("{y}, at {x} = {from_x}"), Range::of([y0, y1])),
            () => Axis::new(
                &format!("distance from ({from_x}, {from_y}) to ({to_x}, {to_y})"),
                [0.0, (x1 - x0).hypot(y1 - y0)].into(),
            ),
        }
    }

    /// About one for each cell that is crossed.
    pub(crate) fn stations(&self, series: &Series) -> Result<Vec<Station>, InputError> {
        let grid = &series.grid;
        let Some([from, to]) = self.cut else {
            return Ok((0..grid.nx())
                .map(|i| grid.centre(i, 0))
                .map(|centre| (centre[0], centre))
                .collect());
        };
        if !(holds(series, from) && holds(series, to)) {
            return Err(outside("cut", &[grid.x(), grid.y()]));
        }
        let range = self.profile_axis(&[]).range;
        let backwards = to[0] < from[0] && to[1] == from[1] || to[1] < from[1] && to[0] == from[0];
        let ends = if backwards { [to, from] } else { [from, to] };
        let station = |share: f64| {
            let along = if backwards { 1.0 - share } else { share };
            (range.low + share * range.width(), [0, 1].map(|k| from[k] + along * (to[k] - from[k])))
        };
        Ok(shares_of_cut(grid, ends).into_iter().map(station).collect())
    }
}

/// How far along a line its stations lie, from 0 to 1. On a stretched grid, each is in the middle of the line's part in a cell.
fn shares_of_cut(grid: &Grid, [from, to]: [[f64; 2]; 2]) -> Vec<f64> {
    if !grid.is_stretched() {
        let crossed = ((to[0] - from[0]).abs() / grid.dx()).max((to[1] - from[1]).abs() / grid.dy());
        let count = crossed.round().max(2.0);
        return (0..count as usize).map(|k| (k as f64 + 0.5) / count).collect();
    }
    let crossings = (0..2).flat_map(|axis| {
        let span = Range::from([from[axis], to[axis]]);
        grid.faces(axis).into_iter().map(move |face| span.fraction(face))
    });
    let mut ends = Vec::from_iter(crossings.filter(|share| (0.0..1.0).contains(share)));
    ends.extend([0.0, 1.0]);
    ends.sort_by(f64::total_cmp);
    // At a corner it crosses two faces at once.
    ends.dedup_by(|next, kept| *next - *kept < 1e-12);
    match ends.len() {
        2 => vec![0.25, 0.75],
        _ => ends.windows(2).map(|part| part[0].midpoint(part[1])).collect(),
    }
}

fn holds(Series { grid, .. }: &Series, [x, y]: [f64; 2]) -> bool {
    let is_inside = |position: f64, ends: [f64; 2]| {
        (-1e-9..=1.0 + 1e-9).contains(&Range::from(ends).fraction(position))
    };
    is_inside(x, grid.x()) && (!grid.is_2d() || is_inside(y, grid.y()))
}
