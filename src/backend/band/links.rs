//! The neighbours that a volume's slopes are fitted to, by least squares.

use super::Link;
use super::mesh::Mesh;
use crate::body::{Point, difference, dot, length, weighted_sum};

/// A cut volume also takes its neighbours' neighbours, within this many cells. No symmetric
/// arrangement has just this distance, so round-off cannot break one.
const FARTHEST: f64 = 1.618;
/// No slope is fitted along a direction that has less than this share of one neighbour.
const LEAST_SUPPORT: f64 = 0.15;

/// Those that a volume is open to, so that none lies behind a wall. Offsets are still in cells.
fn adjacent(mesh: &Mesh, number: usize) -> impl Iterator<Item = Link> {
    let shape = &mesh.shapes[number];
    shape.gaps.iter().filter_map(move |gap| {
        let (other, way) = mesh.across(gap, gap.beyond?);
        let place = other.map_or(gap.beyond?, |other| mesh.shapes[other].cells[0]);
        Some(Link {
            place,
            offset: difference(difference(gap.middle, shape.centroid), way),
            weight: [0.0; 2],
        })
    })
}

pub fn links(mesh: &Mesh, number: usize) -> Vec<Link> {
    let further = adjacent(mesh, number).filter(|_| number < mesh.cut_count).flat_map(|near| {
        let beyond =
            mesh.numbers.get(&near.place).into_iter().flat_map(|&other| adjacent(mesh, other));
        beyond
            .map(move |far| Link { offset: [0, 1].map(|k| near.offset[k] + far.offset[k]), ..far })
    });
    let mut links: Vec<Link> = Vec::new();
    for link in adjacent(mesh, number).chain(further.filter(|far| length(far.offset) < FARTHEST)) {
        if link.place != mesh.shapes[number].cells[0]
            && links.iter().all(|known| known.place != link.place)
        {
            links.push(link);
        }
    }

    // Along the principal axes of the offsets, the fit is two fits of one unknown.
    let nearness = |offset: Point| dot(offset, offset).max(0.25).recip();
    let doubled = links.iter().map(|&Link { offset: offset @ [x, y], .. }| {
        ([x * x - y * y, 2.0 * x * y], nearness(offset))
    });
    let [cosine, sine] = weighted_sum(doubled);
    let (sine, cosine) = (sine.atan2(cosine) / 2.0).sin_cos();
    let axes = [[cosine, sine], [-sine, cosine]].map(|axis| {
        (
            axis,
            links
                .iter()
                .map(|link| nearness(link.offset) * dot(link.offset, axis).powi(2))
                .sum::<f64>(),
        )
    });
    for link in &mut links {
        let supported = axes.iter().filter(|(_, support)| *support > LEAST_SUPPORT);
        let weight = weighted_sum(supported.map(|&(axis, support)| {
            (axis, nearness(link.offset) * dot(link.offset, axis) / support)
        }));
        (link.offset, link.weight) =
            (link.offset.map(|part| 2.0 * part), weight.map(|part| part / 2.0));
    }
    links
}
