//! Closed lines of points.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::cut_grid::CutGrid;
use super::{Budget, Place, Point, TooIntricate, between, cross, difference, dot, length};

/// Each point with the next, and the last with the first.
pub fn edges(points: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    points.iter().zip(points.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Positive if the points run anticlockwise.
pub fn signed_area(points: &[Point]) -> f64 {
    let twice = |[a, b]: [Point; 2]| cross(difference(a, points[0]), difference(b, points[0]));
    edges(points).map(twice).sum::<f64>() / 2.0
}

pub fn perimeter(points: &[Point]) -> f64 {
    edges(points).map(|[from, to]| length(difference(to, from))).sum()
}

/// The ranges of x and y, if there are any points.
pub fn ranges<'a>(points: impl IntoIterator<Item = &'a Point>) -> Option<[[f64; 2]; 2]> {
    let own = points.into_iter().map(|point| point.map(|value| [value; 2]));
    own.reduce(|a, b| [0, 1].map(|k| [a[k][0].min(b[k][0]), a[k][1].max(b[k][1])]))
}

/// The indices of the points that differ by more than round-off from the one before, and at the
/// end from the first.
pub fn distinct(points: &[Point]) -> Vec<usize> {
    let least = 1e-12 * perimeter(points);
    let are_same = |a: usize, b: usize| length(difference(points[a], points[b])) <= least;
    let mut kept = Vec::from_iter(0..points.len());
    kept.dedup_by(|a, b| are_same(*a, *b));
    while kept.len() > 1 && are_same(kept[0], kept[kept.len() - 1]) {
        kept.pop();
    }
    kept
}

/// What lies within these ranges of x and y.
pub fn clipped(points: &[Point], ranges: [[f64; 2]; 2]) -> Vec<Point> {
    (0..4).fold(points.to_vec(), |points, direction| {
        let (axis, bound) = (direction / 2, ranges[direction / 2][direction % 2]);
        let is_inside = |point: Point| (point[axis] > bound) == (direction % 2 == 0);
        let kept = |[from, to]: [Point; 2]| {
            let crossing = (is_inside(from) != is_inside(to))
                .then(|| between(from, to, (bound - from[axis]) / (to[axis] - from[axis])));
            is_inside(from).then_some(from).into_iter().chain(crossing)
        };
        edges(&points).flat_map(kept).collect()
    })
}

/// Joins edges into loops, if they all close.
pub fn chained(edges: &[[Point; 2]]) -> Option<Vec<Vec<Point>>> {
    let key = |point: Point| point.map(|value| (value + 0.0).to_bits());
    let mut onward: HashMap<_, Vec<Point>> = HashMap::new();
    edges.iter().for_each(|&[from, to]| onward.entry(key(from)).or_default().push(to));
    let mut loops = Vec::new();
    for &[first, _] in edges {
        let Some(mut next) = onward.get_mut(&key(first))?.pop() else { continue };
        let mut points = vec![first];
        while next != first {
            points.push(next);
            next = onward.get_mut(&key(next))?.pop()?;
        }
        loops.push(points);
    }
    Some(loops)
}

/// Without the points that lie on a straight stretch. `scale` is a cell's size.
pub fn straightened(points: &[Point], scale: Point) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for [point, next] in edges(points) {
        let is_needed = kept.last().is_none_or(|&last| {
            let [before, after] = [difference(point, last), difference(next, point)]
                .map(|step| [step[0] / scale[0], step[1] / scale[1]]);
            dot(before, after) < 0.0 || cross(before, after).abs() > 1e-10 * length(before)
        });
        kept.extend(is_needed.then_some(point));
    }
    kept
}

/// Visits the cells whose centres the loops wind round.
pub fn cover<'a>(
    loops: impl Iterator<Item = &'a [Point]>,
    cut_grid: &CutGrid,
    mut visit: impl FnMut(Place),
) {
    // The first index whose centre is at or past a position.
    let from = |position: f64, axis: usize| {
        ((position - 0.5).ceil().max(0.0) as usize).min(cut_grid.counts()[axis])
    };
    let with_rows = |edge: [Point; 2]| {
        let [a, b] = edge.map(|end| cut_grid.in_cells(end));
        (from(a[1].min(b[1]), 1)..from(a[1].max(b[1]), 1), [a, b])
    };
    let mut waiting = Vec::from_iter(loops.flat_map(edges).map(with_rows));
    waiting.sort_by_key(|(rows, _)| std::cmp::Reverse(rows.start));
    let mut present = Vec::new();
    for j in 0..cut_grid.counts()[1] {
        present.extend(std::iter::from_fn(|| waiting.pop_if(|(rows, _)| rows.start <= j)));
        present.retain(|(rows, _)| rows.contains(&j));
        let mut crossings = Vec::from_iter(present.iter().map(|&(_, [a, b])| {
            let x = cut_grid.crossing([a, b], 1, j as f64 + 0.5).1[0];
            (from(x, 0), if b[1] < a[1] { 1 } else { -1 })
        }));
        crossings.sort_unstable();
        let mut winding = 0;
        for pair in crossings.windows(2) {
            let [(first, turn), (end, _)] = [pair[0], pair[1]];
            winding += turn;
            if winding != 0 {
                (first..end).for_each(|i| visit([i, j]));
            }
        }
    }
}

/// Whether a line passes through any edge of a polygon, and does not just start on one.
pub fn meets_any([from, to]: [Point; 2], points: &[Point]) -> bool {
    let along = difference(to, from);
    edges(points).any(|[a, b]| {
        let [of_a, of_b] = [a, b].map(|end| cross(along, difference(end, from)));
        let share = || {
            dot(difference(between(a, b, of_a / (of_a - of_b)), from), along) / dot(along, along)
        };
        (of_a < 0.0) != (of_b < 0.0) && (1e-6..1.0).contains(&share())
    })
}

/// Where a polygon passes through itself.
#[derive(Debug, PartialEq)]
pub struct Crossing {
    /// The points at which the two edges start.
    pub edges: [usize; 2],
    pub at: Point,
}

/// A run of edges, and the box round them.
struct Branch {
    first: usize,
    bounds: [Point; 2],
    halves: Option<Box<[Branch; 2]>>,
}

impl Branch {
    fn new(points: &[Point], first: usize, end: usize) -> Self {
        let union = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
            [[0, 1].map(|k| a[k].min(c[k])), [0, 1].map(|k| b[k].max(d[k]))]
        };
        if end == first + 1 {
            let bounds = union([points[first]; 2], [points[end % points.len()]; 2]);
            return Self { first, bounds, halves: None };
        }
        let middle = first.midpoint(end);
        let halves = [Self::new(points, first, middle), Self::new(points, middle, end)];
        let bounds = union(halves[0].bounds, halves[1].bounds);
        Self { first, bounds, halves: Some(Box::new(halves)) }
    }

    fn meets(&self, other: &Self) -> bool {
        let ([a, b], [c, d]) = (self.bounds, other.bounds);
        (0..2).all(|k| a[k] <= d[k] && c[k] <= b[k])
    }
}

/// Edges that only touch, as at a cusp, do not cross. No two successive points may be the same.
pub fn first_crossing(points: &[Point]) -> Result<Option<Crossing>, TooIntricate> {
    let (root, mut budget) = (Branch::new(points, 0, points.len()), Budget(50_000_000));
    let mut pairs = vec![(&root, &root)];
    while let Some((a, b)) = pairs.pop() {
        budget.spend(1)?;
        match (a.halves.as_deref(), b.halves.as_deref()) {
            _ if !a.meets(b) => {}
            (Some([low, high]), _) if std::ptr::eq(a, b) => {
                pairs.extend([(high, high), (low, high), (low, low)]);
            }
            (Some([a, b]), Some([c, d])) => pairs.extend([(b, d), (b, c), (a, d), (a, c)]),
            (Some([low, high]), None) => pairs.extend([(high, b), (low, b)]),
            (None, Some([low, high])) => pairs.extend([(a, high), (a, low)]),
            (None, None) => {
                let edges = [a.first, b.first];
                if let Some(at) = passage(points, edges) {
                    return Ok(Some(Crossing { edges, at }));
                }
            }
        }
    }
    Ok(None)
}

/// Where one of two edges passes through the other. Each has its start, and not its end.
fn passage(points: &[Point], edges: [usize; 2]) -> Option<Point> {
    let count = points.len();
    let [[before_p, p, q], [before_r, r, s]] =
        edges.map(|edge| [count - 1, 0, 1].map(|step| points[(edge + step) % count]));
    let side = |point, from, to| cross(difference(to, from), difference(point, from));
    let lies_on = |point: Point, from, to| {
        point == from
            || side(point, from, to) == 0.0
                && dot(difference(point, from), difference(point, to)) < 0.0
    };
    let ([of_p, of_q], [of_r, of_s]) =
        ([p, q].map(|end| side(end, r, s)), [r, s].map(|end| side(end, p, q)));
    if of_p.signum() != of_q.signum()
        && of_r.signum() != of_s.signum()
        && ![of_p, of_q, of_r, of_s].contains(&0.0)
    {
        return Some(between(p, q, of_p / (of_p - of_q)));
    }
    let at = [(p, r, s), (r, p, q)].into_iter().find(|&(end, from, to)| lies_on(end, from, to))?.0;
    // They cross if, going round that point, their ways in and out take turns.
    let angle = |point: Point| {
        let (out, way) = (difference(q, at), difference(point, at));
        cross(out, way).atan2(dot(out, way)).rem_euclid(TAU)
    };
    let own = angle(if at == p { before_p } else { p });
    let others = [if at == r { before_r } else { r }, s].map(angle);
    let is_apart = others.iter().all(|&other| other != 0.0 && other != own);
    (is_apart && (others[0] < own) != (others[1] < own)).then_some(at)
}
