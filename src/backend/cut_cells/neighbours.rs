//! The neighbours that a volume's slopes are fitted to, by least squares.

use super::geometry::Shapes;
use super::mesh::Neighbour;
use super::quadratic;
use crate::body::{Point, difference, dot, length, weighted_sum};

/// A cut volume also takes its neighbours' neighbours, within this many cells. No symmetric
/// arrangement has just this distance, so round-off cannot break one.
const FARTHEST: f64 = 1.618;
/// Its quadratic takes the neighbours of all those, within this many.
const FARTHEST_FOR_QUADRATIC: f64 = 2.303;
/// No slope is fitted along a direction that has less than this fraction of one neighbour.
const LEAST_SUPPORT: f64 = 0.15;

/// Those that a volume is open to, so that none lies behind a wall. Offsets are still in the narrowest cells.
fn adjacent(shapes: &Shapes, number: usize) -> impl Iterator<Item = Neighbour> {
    let shape = &shapes.volumes[number];
    shape.apertures.iter().filter_map(move |aperture| {
        let (other, way) = shapes.across(aperture, aperture.beyond?);
        let place = other.map_or(aperture.beyond?, |other| shapes.volumes[other].cells[0]);
        Some(Neighbour {
            place,
            offset: difference(shapes.cut_grid.way(shape.centroid, aperture.middle), way),
            weight: [0.0; 2],
            quadratic_weight: [0.0; 5],
        })
    })
}

/// Adds, to some neighbours of a cut volume, theirs that lie within `farthest` of it.
fn widen(shapes: &Shapes, number: usize, neighbours: &mut Vec<Neighbour>, farthest: f64) {
    let beyond = |near: Neighbour| {
        let all =
            shapes.numbers.get(&near.place).into_iter().flat_map(|&other| adjacent(shapes, other));
        all.map(move |far| Neighbour {
            offset: [0, 1].map(|k| near.offset[k] + far.offset[k]),
            ..far
        })
    };
    for far in neighbours.clone().into_iter().filter(|_| number < shapes.cut_count).flat_map(beyond)
    {
        let is_new = far.place != shapes.volumes[number].cells[0]
            && neighbours.iter().all(|known| known.place != far.place);
        neighbours.extend(
            (is_new && length(shapes.in_own_cells(number, far.offset)) < farthest).then_some(far),
        );
    }
}

/// Those of a volume's slopes, and those that only its quadratic takes. It has one if its `extent` is given.
pub fn neighbours(shapes: &Shapes, number: usize, extent: Option<Point>) -> [Vec<Neighbour>; 2] {
    let (mut all, home) = (Vec::<Neighbour>::new(), shapes.volumes[number].cells[0]);
    for near in adjacent(shapes, number).filter(|near| near.place != home) {
        all.extend(all.iter().all(|known| known.place != near.place).then_some(near));
    }
    widen(shapes, number, &mut all, FARTHEST);
    let near_count = all.len();
    widen(shapes, number, &mut all, FARTHEST_FOR_QUADRATIC);
    all.iter_mut().for_each(|own| own.offset = shapes.in_own_cells(number, own.offset));
    weigh_for_slopes(&mut all[..near_count]);

    let offsets = Vec::from_iter(all.iter().map(|own| own.offset.map(|part| 2.0 * part)));
    match extent.and_then(|extent| quadratic::weights(&offsets, extent)) {
        Some(weights) => {
            all.iter_mut().zip(weights).for_each(|(own, weight)| own.quadratic_weight = weight)
        }
        None => all.truncate(near_count),
    }
    for (neighbour, offset) in all.iter_mut().zip(offsets) {
        let [own, other] = [home, neighbour.place].map(|place| shapes.cut_grid.scale(place));
        neighbour.offset = [0, 1].map(|k| offset[k] * (own[k] / own[k].midpoint(other[k])));
    }
    let far = all.split_off(near_count);
    [all, far]
}

fn weigh_for_slopes(neighbours: &mut [Neighbour]) {
    // Along the principal axes of the offsets, the fit is two fits of one unknown.
    let nearness = |offset: Point| dot(offset, offset).max(0.25).recip();
    let doubled = neighbours.iter().map(|&Neighbour { offset: offset @ [x, y], .. }| {
        ([x * x - y * y, 2.0 * x * y], nearness(offset))
    });
    let [cosine, sine] = weighted_sum(doubled);
    let (sine, cosine) = (sine.atan2(cosine) / 2.0).sin_cos();
    let axes = [[cosine, sine], [-sine, cosine]].map(|axis| {
        (
            axis,
            neighbours
                .iter()
                .map(|neighbour| nearness(neighbour.offset) * dot(neighbour.offset, axis).powi(2))
                .sum::<f64>(),
        )
    });
    for neighbour in neighbours {
        let supported = axes.iter().filter(|(_, support)| *support > LEAST_SUPPORT);
        let weight = weighted_sum(supported.map(|&(axis, support)| {
            (axis, nearness(neighbour.offset) * dot(neighbour.offset, axis) / support)
        }));
        neighbour.weight = weight.map(|part| part / 2.0);
    }
}
