//! The outlines of solid pixels, or of whole cells.

use std::collections::HashSet;

use super::{Budget, Point, TooIntricate, between, cross, difference, dot, length};
use crate::basics::error::Result;
use crate::basics::memory::try_zeroed;

/// The longest that all outlines may be together, in pixels.
const MOST_STEPS: usize = 2_000_000;
/// How far smoothing may move a point, in pixels. A line one pixel wide stays whole.
const FARTHEST_MOVE: f64 = 0.25;

/// With rows counted from the bottom.
pub struct Bitmap {
    size: [usize; 2],
    words: Vec<u64>,
}

impl Bitmap {
    pub fn new(size: [usize; 2]) -> Result<Self> {
        Ok(Self { size, words: try_zeroed(size[0].div_ceil(64) * size[1])? })
    }

    fn word(&self, i: usize, j: usize) -> usize {
        j * self.size[0].div_ceil(64) + i / 64
    }

    pub fn set(&mut self, i: usize, j: usize) {
        let word = self.word(i, j);
        self.words[word] |= 1 << (i % 64);
    }

    pub fn is_solid(&self, [i, j]: [isize; 2]) -> bool {
        let (i, j) = (i as usize, j as usize);
        i < self.size[0] && j < self.size[1] && self.words[self.word(i, j)] >> (i % 64) & 1 == 1
    }

    /// The corners of each outline, which has the solid on its left. Pixels that touch at a corner
    /// are joined.
    pub fn outlines(&self) -> Result<Vec<Vec<Point>>, TooIntricate> {
        let (mut loops, mut walked, mut budget) = (Vec::new(), HashSet::new(), Budget(MOST_STEPS));
        let pitch = self.size[0].div_ceil(64);
        for (index, &word) in self.words.iter().enumerate() {
            let mut floors = word & !index.checked_sub(pitch).map_or(0, |below| self.words[below]);
            while floors != 0 {
                let column = index % pitch * 64 + floors.trailing_zeros() as usize;
                let start = [column as isize, (index / pitch) as isize];
                if !walked.contains(&start) {
                    loops.push(self.walk(start, &mut walked, &mut budget)?);
                }
                floors &= floors - 1;
            }
        }
        Ok(loops)
    }

    /// From the lower left corner of a pixel that has gas under it. `walked` gets all such pixels.
    fn walk(
        &self,
        start: [isize; 2],
        walked: &mut HashSet<[isize; 2]>,
        budget: &mut Budget,
    ) -> Result<Vec<Point>, TooIntricate> {
        let (mut corners, mut at, mut heading) = (Vec::new(), start, [1, 0]);
        loop {
            budget.spend(1)?;
            if heading == [1, 0] {
                walked.insert(at);
            }
            at = [at[0] + heading[0], at[1] + heading[1]];
            let (left, right) = ([-heading[1], heading[0]], [heading[1], -heading[0]]);
            let is_solid_ahead = |side: [isize; 2]| {
                self.is_solid([0, 1].map(|k| at[k] + (heading[k] + side[k] - 1) / 2))
            };
            let next = match () {
                () if is_solid_ahead(right) => right,
                () if is_solid_ahead(left) => heading,
                () => left,
            };
            corners.extend((next != heading).then(|| at.map(|index| index as f64)));
            heading = next;
            if at == start && heading == [1, 0] {
                return Ok(corners);
            }
        }
    }

    /// The line that an outline's steps stand for. It goes through the middle of each step of one
    /// pixel, and keeps all other corners.
    pub fn smoothed(&self, corners: &[Point]) -> Vec<Point> {
        let count = corners.len();
        let corner = |k: usize| corners[k % count];
        let edge = |k: usize| difference(corner(k + 1), corner(k));
        let is_riser =
            |k: usize| length(edge(k)) == 1.0 && dot(edge(k + count - 1), edge(k + 1)) > 0.0;
        let is_on_border = |k: usize| {
            let lies_at =
                |axis: usize, end: usize| corner(k)[axis] == end as f64 && edge(k)[axis] == 0.0;
            (0..2).any(|axis| lies_at(axis, 0) || lies_at(axis, self.size[axis]))
        };
        // The last step of a ramp that runs out on the border. A blunt foot would heat the whole wall.
        let is_foot = |k: usize, border: usize, other: usize| {
            length(edge(k)) == 1.0 && !is_riser(k) && is_on_border(border) && is_riser(other)
        };
        let (ends, begins) = (|k| is_foot(k, k + 1, k - 2), |k| is_foot(k, k - 1, k + 2));
        let is_step = |k: usize| is_riser(k) || ends(k) || begins(k);
        // Each with whether it may move.
        let mut marks = Vec::new();
        for k in count..2 * count {
            if !is_step(k - 1) && !is_step(k) || is_on_border(k - 1) || is_on_border(k) {
                let (tread, share) = match () {
                    () if ends(k - 1) => (edge(k - 2), 0.5),
                    () if begins(k) => (edge(k + 1), -0.5),
                    () => (edge(k), 0.0),
                };
                marks.push(([0, 1].map(|axis| corner(k)[axis] + share * tread[axis]), false));
            }
            if is_step(k) && !is_on_border(k) {
                marks.push((between(corner(k), corner(k + 1), 0.5), true));
            }
        }
        let mut points: Vec<Point> = marks.iter().map(|mark| mark.0).collect();
        // The last pass of each round goes outwards, so that a curve does not shrink.
        for pull in [0.5, 0.5, 0.5, -1.5].repeat(4) {
            let eased = |(k, &(home, may_move)): (usize, &(Point, bool))| {
                let [before, after] = [k + marks.len() - 1, k + 1].map(|k| k % marks.len());
                let chord = difference(points[after], points[before]);
                if !(may_move && marks[before].1 && marks[after].1) || length(chord) == 0.0 {
                    return home;
                }
                let off =
                    pull * cross(chord, difference(points[k], points[before])) / dot(chord, chord);
                let wanted = [points[k][0] + off * chord[1], points[k][1] - off * chord[0]];
                let farthest = if pull < 0.0 { FARTHEST_MOVE } else { f64::INFINITY };
                between(home, wanted, (farthest / length(difference(wanted, home))).min(1.0))
            };
            points = marks.iter().enumerate().map(eased).collect();
        }
        points
    }
}
