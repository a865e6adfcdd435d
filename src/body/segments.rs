//! Outlines, cut at the grid's lines.

use std::collections::BTreeMap;

use super::cut_grid::CutGrid;
use super::polygon::edges;
use super::{Budget, Place, Point, TooIntricate, between, difference, dot, length};
use crate::data::bodies::Outline;

const MOST_STROKES: usize = 4_000_000;
const MOST_CELLS: usize = 500_000;

/// A straight part of an outline, with the solid on its left. It is counted from its cell's corner.
#[derive(Clone, Copy)]
pub struct Segment {
    pub ends: [Point; 2],
    pub obstacle: usize,
}

/// Column by column, from the bottom.
pub struct Segments(pub BTreeMap<Place, Vec<Segment>>);

impl Segments {
    pub fn new(outlines: &[Outline], cut_grid: &CutGrid) -> Result<Self, TooIntricate> {
        // An expression takes numbers within 1e-12 of each other as equal, which blurs its edge.
        let reach = length(cut_grid.in_cells([0.0; 2]))
            + length(cut_grid.counts().map(|count| count as f64));
        let blur = (4e-12 * reach).clamp(1e-9, 1e-3);
        let snapped = |point: Point| {
            point.map(
                |value| if (value - value.round()).abs() < blur { value.round() } else { value },
            )
        };
        let (mut segments, mut budget) = (Self(BTreeMap::new()), Budget(MOST_STROKES));
        for Outline { obstacle, points } in outlines {
            for edge in edges(points) {
                let edge = edge.map(|end| snapped(cut_grid.in_cells(end)));
                let points: Vec<Point> =
                    on_grid_lines(edge, cut_grid).into_iter().map(snapped).collect();
                budget.spend(points.len() - 1)?;
                points
                    .windows(2)
                    .for_each(|pair| segments.add([pair[0], pair[1]], *obstacle, cut_grid));
                if segments.0.len() > MOST_CELLS {
                    return Err(TooIntricate);
                }
            }
        }
        Ok(segments)
    }

    /// What passes under the grid is laid along its bottom, since it says what is solid above.
    fn add(&mut self, ends: [Point; 2], obstacle: usize, cut_grid: &CutGrid) {
        let (ends, counts) = (ends.map(|[x, y]| [x, y.max(0.0)]), cut_grid.counts());
        let middle = between(ends[0], ends[1], 0.5);
        if ends[0] != ends[1] && (0..2).all(|k| (0.0..=counts[k] as f64).contains(&middle[k])) {
            let place = [0, 1].map(|k| (middle[k] as usize).min(counts[k] - 1));
            let ends = ends.map(|end| [0, 1].map(|k| (end[k] - place[k] as f64).clamp(0.0, 1.0)));
            self.0.entry(place).or_default().push(Segment { ends, obstacle });
        }
    }

    /// The obstacle whose outline is nearest to `point`, if one is within a cell or so.
    pub fn obstacle_near(&self, point: Point, cut_grid: &CutGrid) -> Option<usize> {
        let counts = cut_grid.counts();
        let mut nearest = (f64::INFINITY, None);
        for step in 0..9 {
            let corner = [
                point[0].floor() + f64::from(step % 3 - 1),
                point[1].floor() + f64::from(step / 3 - 1),
            ];
            let place = [0, 1].map(|k| match cut_grid.wraps[k] {
                true => corner[k].rem_euclid(counts[k] as f64) as usize,
                false => corner[k] as isize as usize,
            });
            for &Segment { ends: [from, to], obstacle } in self.0.get(&place).into_iter().flatten()
            {
                let (local, along) = (difference(point, corner), difference(to, from));
                let share = dot(difference(local, from), along) / dot(along, along);
                let distance = length(difference(local, between(from, to, share.clamp(0.0, 1.0))));
                if distance < nearest.0 {
                    nearest = (distance, Some(obstacle));
                }
            }
        }
        nearest.1
    }
}

/// The ends of an edge, and in order between them the points where it meets a line of the grid.
fn on_grid_lines([from, to]: [Point; 2], cut_grid: &CutGrid) -> Vec<Point> {
    let mut points = vec![(0.0, from), (1.0, to)];
    for axis in 0..2 {
        let (low, high) = (from[axis].min(to[axis]), from[axis].max(to[axis]));
        let first = (low.floor() + 1.0).max(0.0) as usize;
        for line in (first..=cut_grid.counts()[axis])
            .map(|line| line as f64)
            .take_while(|&line| line < high)
        {
            points.push(cut_grid.crossing([from, to], axis, line));
        }
    }
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.into_iter().map(|(_, point)| point).collect()
}
