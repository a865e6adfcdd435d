//! Where each obstacle lies, and notes on an outline that looks misplaced or unfinished.

use std::fmt;

use super::owners::Owners;
use crate::basics::text::number;
use crate::body::polygon::{clipped, ranges, signed_area};
use crate::body::{Point, difference, length};
use crate::case::model::boundary::Boundary;
use crate::case::model::case::Case;
use crate::case::model::obstacle::Obstacle;
use crate::case::model::polygon::Polygon;
use crate::data::bodies::Outline;

/// A body that a side cuts in half is not mostly outside.
const LEAST_SHARE_INSIDE: f64 = 0.49;
/// In cells. The grid could not show a shorter loop.
const LONGEST_UNSEEN_LOOP: f64 = 0.5;

/// Where an obstacle lies, after its `scale`, `rotate` and `shift`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extent {
    /// The obstacle's name.
    pub name: String,
    /// Its lowest and highest x.
    pub x: [f64; 2],
    /// Its lowest and highest y. In 1-D these are the grid's.
    pub y: [f64; 2],
    /// Its lowest and highest z, if the grid is 3-D.
    pub z: Option<[f64; 2]>,
    /// Its area in the grid's plane; in 3-D, its volume.
    pub area: f64,
    /// Whether this is all of it, and not just the part that lies in the grid.
    pub is_whole: bool,
}

impl Extent {
    pub(super) fn of_loops(name: &str, loops: &[Vec<Point>], is_whole: bool) -> Option<Self> {
        let [x, y] = ranges(loops.iter().flatten())?;
        let area = loops.iter().map(|points| signed_area(points)).sum();
        Some(Self { name: name.to_owned(), x, y, z: None, area, is_whole })
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[left, right], [bottom, top]] = [self.x, self.y].map(|range| range.map(number));
        write!(formatter, "`{}` has x from {left} to {right}", self.name)?;
        match self.z.map(|range| range.map(number)) {
            Some([back, front]) => {
                write!(formatter, ", y from {bottom} to {top} and z from {back} to {front}")
            }
            None => write!(formatter, " and y from {bottom} to {top}"),
        }
    }
}

impl Case {
    /// Of each obstacle that has one. Those that are not `known` are found from their `outlines`,
    /// or else from the cells of which they are the `owners`.
    pub(super) fn extents(
        &self,
        known: Vec<Option<Extent>>,
        outlines: &[Outline],
        owners: &Owners,
    ) -> Vec<Extent> {
        let (grid, mut of_cells) = (&self.grid, vec![None::<Extent>; known.len()]);
        for (index, owner) in owners.solids() {
            let (obstacle, place) = (usize::from(owner) - 1, grid.place(index));
            let [x, y, z] = [0, 1, 2]
                .map(|axis| [0, 1].map(|far| grid.in_space(axis, (place[axis] + far) as f64)));
            let extent = of_cells[obstacle].get_or_insert_with(|| Extent {
                name: self.obstacles[obstacle].name.clone(),
                x,
                y,
                z: grid.is_3d().then_some(z),
                area: 0.0,
                is_whole: false,
            });
            let hull = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
            (extent.x, extent.y) = (hull(extent.x, x), hull(extent.y, y));
            extent.z = extent.z.map(|own| hull(own, z));
            extent.area += grid.cell_size(place).iter().product::<f64>();
        }
        let of_outlines = |obstacle: usize| {
            let own = outlines.iter().filter(|outline| outline.obstacle == obstacle);
            let loops = Vec::from_iter(own.map(|own| clipped(&own.points, [grid.x(), grid.y()])));
            Extent::of_loops(&self.obstacles[obstacle].name, &loops, false)
        };
        let all = known.into_iter().zip(of_cells).enumerate();
        all.filter_map(|(index, (known, of_cells))| {
            known.or_else(|| of_outlines(index)).or(of_cells)
        })
        .collect()
    }

    /// That of an obstacle whose `section` across z is known.
    pub(super) fn extruded(&self, obstacle: &Obstacle, section: Extent) -> Extent {
        let [back, front] = obstacle.z.unwrap_or(self.grid.z());
        let z = self.grid.is_3d().then_some([back, front]);
        Extent { z, area: section.area * (front - back), ..section }
    }

    /// On a whole body, which these `loops` bound.
    pub(super) fn note_on_outside(&self, extent: &Extent, loops: &[Vec<Point>]) -> Option<String> {
        let (domain, sides) = ([self.grid.x(), self.grid.y()], self.boundaries.uniform_sides());
        // Beyond a wall lies the grid's mirror image, where the other half of a body may be.
        let mirrored = [0, 1].map(|k| {
            [0, 1].map(|end| match sides[2 * k + end] {
                Some(Boundary::Wall) => 2.0 * domain[k][end] - domain[k][1 - end],
                _ => domain[k][end],
            })
        });
        let inside: f64 = loops.iter().map(|points| signed_area(&clipped(points, mirrored))).sum();
        (inside < LEAST_SHARE_INSIDE * extent.area).then(|| {
            format!("{extent}, and so lies mostly outside the grid; check its units, `scale` and `shift`")
        })
    }

    /// On what was added to an obstacle's points, or left out of them, where the grid can show it.
    pub(super) fn notes_on_polygon(&self, obstacle: &Obstacle, polygon: &Polygon) -> Vec<String> {
        let (cut_grid, Obstacle { name, placement, .. }) = (self.cut_grid(), obstacle);
        let place = |point: Point| placement.placed(&[point])[0];
        let (in_cells, words) =
            (|point| cut_grid.in_cells(place(point)), |point| place(point).map(number).join(", "));
        let is_beyond_a_side = |edge: &[Point; 2]| {
            (0..2).any(|k| {
                let [a, b] = edge.map(|end| in_cells(end)[k]);
                a.max(b) < 1e-6 || a.min(b) > cut_grid.counts()[k] as f64 - 1e-6
            })
        };
        let closed = polygon.long_closing_edge.filter(|edge| !is_beyond_a_side(edge)).map(|[from, to]| {
            format!(
                "the outline of `{name}` is open, and is closed by a long straight edge from ({}) to ({}); \
                 if that is meant, repeat its first point at its end",
                words(from),
                words(to)
            )
        });
        let seen = polygon.loops.iter().find(|points| {
            let reach = |&point: &Point| length(difference(in_cells(point), in_cells(points[0])));
            points.iter().any(|point| reach(point) > LONGEST_UNSEEN_LOOP)
        });
        let crossed = seen.map(|points| {
            format!(
                "the outline of `{name}` crosses itself at ({}); the thin loop beyond is left out",
                words(points[0])
            )
        });
        closed.into_iter().chain(crossed).collect()
    }
}
