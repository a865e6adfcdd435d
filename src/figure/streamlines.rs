//! Evenly spread streamlines: each ends where it would come too near another.

use super::axes::Axes;
use super::canvas::{Canvas, Color, Line, Stroke};
use super::series::Series;

/// The side of a patch of the frame, which only one line may cross.
const SPACING: f64 = 9.0;
const STEP: f64 = 1.0;
const SHORTEST: f64 = 3.0 * SPACING;
/// Gas slower than this share of the fastest is at rest, and its direction is noise.
const SLOWEST: f64 = 1e-4;

/// Points are measured from the frame's top left corner.
struct Tracer<'a> {
    axes: &'a Axes,
    flow: &'a [Series; 2],
    slowest: f64,
    patches: [usize; 2],
    is_taken: Vec<bool>,
}

pub fn draw(canvas: &mut Canvas, axes: &Axes, flow: &[Series; 2], color: Color) {
    let area = axes.area;
    let patches =
        [area.width, area.height].map(|length| ((length / SPACING).round() as usize).clamp(1, 200));
    let fastest =
        flow.iter().flat_map(|part| &part.values).fold(0.0, |most: f64, part| most.max(part.abs()));
    let mut tracer = Tracer {
        axes,
        flow,
        slowest: SLOWEST * fastest,
        patches,
        is_taken: vec![false; patches[0] * patches[1]],
    };
    // From the edges inwards, so that a stream is followed from where it enters.
    let mut seeds =
        Vec::from_iter((0..patches[0]).flat_map(|i| (0..patches[1]).map(move |j| [i, j])));
    seeds.sort_by_key(|&[i, j]| (i.min(patches[0] - 1 - i).min(j).min(patches[1] - 1 - j), i));
    let lines = seeds.into_iter().filter_map(|[i, j]| {
        let line = tracer.through([
            (i as f64 + 0.5) * area.width / patches[0] as f64,
            (j as f64 + 0.5) * area.height / patches[1] as f64,
        ])?;
        Some(Line::from_iter(line.into_iter().map(|[x, y]| [area.left + x, area.top + y])))
    });
    let lines = Vec::from_iter(lines);
    canvas.fill(lines.iter().map(arrowhead).collect(), color);
    canvas.lines(lines, Stroke { color, width: 0.6, dashes: &[] });
}

fn arrowhead(line: &Line) -> Line {
    let ([x, y], [next_x, next_y]) = (line[line.len() / 2], line[line.len() / 2 + 1]);
    let (dx, dy) = ((next_x - x) / STEP, (next_y - y) / STEP);
    let corner =
        |[ahead, aside]: [f64; 2]| [x + ahead * dx - aside * dy, y + ahead * dy + aside * dx];
    [[2.5, 0.0], [-2.0, 1.7], [-2.0, -1.7]].map(corner).into()
}

impl Tracer<'_> {
    fn patch(&self, [x, y]: [f64; 2]) -> Option<usize> {
        let shares = [x / self.axes.area.width, y / self.axes.area.height];
        let [i, j] = [0, 1].map(|k| (shares[k] * self.patches[k] as f64) as usize);
        shares.iter().all(|share| (0.0..1.0).contains(share)).then_some(j * self.patches[0] + i)
    }

    /// A step's way on the page. There is none in a solid or in gas at rest.
    fn step(&self, [x, y]: [f64; 2], sign: f64) -> Option<[f64; 2]> {
        let (area, [across, up]) = (self.axes.area, self.axes.ranges());
        let point =
            [across.low + across.width() * x / area.width, up.high - up.width() * y / area.height];
        let [u, v] = self.flow.each_ref().map(|part| part.sample(point));
        let way = [u * area.width / across.width(), -v * area.height / up.width()];
        (u.hypot(v) > self.slowest)
            .then(|| way.map(|part| sign * STEP * part / way[0].hypot(way[1])))
    }

    /// The line through a seed, if that is free and the line long enough to keep.
    fn through(&mut self, seed: [f64; 2]) -> Option<Line> {
        let mut taken = vec![self.patch(seed).filter(|&patch| !self.is_taken[patch])?];
        self.is_taken[taken[0]] = true;
        let mut line = self.follow(seed, -1.0, &mut taken);
        line.reverse();
        line.push(seed);
        line.extend(self.follow(seed, 1.0, &mut taken));
        if line.len() as f64 * STEP < SHORTEST {
            taken.into_iter().for_each(|patch| self.is_taken[patch] = false);
            return None;
        }
        Some(line)
    }

    /// By the midpoint rule.
    fn follow(&mut self, mut at: [f64; 2], sign: f64, taken: &mut Vec<usize>) -> Line {
        let (mut patch, mut lingered) = (taken[0], 0.0);
        let next = || {
            let first = self.step(at, sign)?;
            let way = self.step([0, 1].map(|k| at[k] + first[k] / 2.0), sign)?;
            at = [at[0] + way[0], at[1] + way[1]];
            let entered = self.patch(at)?;
            lingered = if entered == patch { lingered + STEP } else { 0.0 };
            if std::mem::replace(&mut patch, entered) != entered {
                (!std::mem::replace(&mut self.is_taken[entered], true))
                    .then(|| taken.push(entered))?;
            }
            let turns_back = first[0] * way[0] + first[1] * way[1] < 0.0;
            (lingered < 2.0 * SHORTEST && !turns_back).then_some(at)
        };
        std::iter::from_fn(next).collect()
    }
}
