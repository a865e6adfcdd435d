//! The neighbours that a volume's slopes are fitted to, by least squares.

use super::geometry::Shapes;
use super::mesh::Neighbour;
use crate::body::{Point, difference, dot, length, weighted_sum};

/// A cut volume also takes its neighbours' neighbours, within this many cells. No symmetric
/// arrangement has just this distance, so round-off cannot break one.
const FARTHEST: f64 = 1.618;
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
        })
    })
}

pub fn neighbours(shapes: &Shapes, number: usize) -> Vec<Neighbour> {
    let further = adjacent(shapes, number).filter(|_| number < shapes.cut_count).flat_map(|near| {
        let beyond =
            shapes.numbers.get(&near.place).into_iter().flat_map(|&other| adjacent(shapes, other));
        beyond.map(move |far| Neighbour {
            offset: [0, 1].map(|k| near.offset[k] + far.offset[k]),
            ..far
        })
    });
    let mut neighbours: Vec<Neighbour> = Vec::new();
    let in_own_cells =
        |near: Neighbour| Neighbour { offset: shapes.in_own_cells(number, near.offset), ..near };
    for neighbour in adjacent(shapes, number)
        .map(in_own_cells)
        .chain(further.map(in_own_cells).filter(|far| length(far.offset) < FARTHEST))
    {
        if neighbour.place != shapes.volumes[number].cells[0]
            && neighbours.iter().all(|known| known.place != neighbour.place)
        {
            neighbours.push(neighbour);
        }
    }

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
    for neighbour in &mut neighbours {
        let supported = axes.iter().filter(|(_, support)| *support > LEAST_SUPPORT);
        let weight = weighted_sum(supported.map(|&(axis, support)| {
            (axis, nearness(neighbour.offset) * dot(neighbour.offset, axis) / support)
        }));
        let [own, other] = [shapes.volumes[number].cells[0], neighbour.place]
            .map(|place| shapes.cut_grid.scale(place));
        neighbour.offset =
            [0, 1].map(|k| 2.0 * neighbour.offset[k] * (own[k] / own[k].midpoint(other[k])));
        neighbour.weight = weight.map(|part| part / 2.0);
    }
    neighbours
}
