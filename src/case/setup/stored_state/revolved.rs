//! Turns a section round an axis of a 3-D grid.
//!
//! The section is first averaged over each layer of cells along the axis, which leaves rings of
//! uniform gas. Each cell then takes the mean of its layer's rings by its exact overlap with them.
//! So mass and total energy are kept on any grid. A sphere is turned as its own section.

use std::io;

use super::profile::Profile;
use super::reading::{Axis, Data, Reading};
use super::ring::{Ring, distances};
use crate::basics::text::number;
use crate::basics::threads::map_chunks;
use crate::body::cut::Quadrilateral;
use crate::body::moments::Moments;
use crate::body::{Point, length};
use crate::case::model::initial::Centre;
use crate::case::model::state::check;
use crate::case::setup::contents::Contents;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::snapshot::Primitive3d;

/// A sphere's rings are so fine that its axis hardly shows.
const RINGS_PER_CELL: f64 = 8.0;
const FEWEST_RINGS: f64 = 256.0;
const MOST_RINGS: f64 = 16384.0;

/// The share of a ring that gas fills within one layer, and the mean of that gas. Its first momentum
/// is along the axis, and its second is radial.
type Filling = Option<(f64, Contents)>;

/// What one ring covers of a cell's cross-section.
#[derive(Clone, Copy)]
struct Overlap {
    ring: usize,
    share: f64,
    /// The mean of the radial unit vector. What cancels in it stays in E, as heat.
    direction: Point,
}

pub struct Revolved {
    pub ring: Ring,
    axis: usize,
    /// The rings of each layer along the axis. If all are alike, there is one.
    layers: Vec<Vec<Filling>>,
    /// For each line of cells along the axis.
    overlaps: Vec<Vec<Overlap>>,
    /// The cells along the first of the other two axes.
    width: usize,
}

fn axes_across(axis: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][axis]
}

/// The faces of a cell along an axis, measured from the centre of `ring`.
fn faces_of(grid: &Grid, ring: Ring, axis: usize, cell: usize) -> [f64; 2] {
    [cell, cell + 1].map(|face| grid.in_space(axis, face as f64) - ring.centre[axis])
}

fn rectangle([[left, right], [bottom, top]]: [[f64; 2]; 2]) -> Quadrilateral {
    [[left, bottom], [right, bottom], [right, top], [left, top]]
}

/// What `work` gives for each number below `count`, on as many threads as the grid is worth.
fn for_each<R: Send>(grid: &Grid, count: usize, work: impl Fn(usize) -> R + Sync) -> Vec<R> {
    map_chunks(grid.cell_count(), &mut vec![(); count], 1, |(number, _)| work(number))
}

/// Of a `section` of a cell with the rings between these `radii`.
fn overlaps(section: [[f64; 2]; 2], radii: &[f64]) -> Vec<Overlap> {
    let ([near, far], corners) = (distances(section), rectangle(section));
    let whole = Moments::of_polygon(&corners);
    let within = |radius: f64| match radius {
        _ if radius <= near => Moments::default(),
        _ if radius >= far => whole,
        _ => Moments::within(&corners, radius),
    };
    let first = radii.partition_point(|&radius| radius <= near).saturating_sub(1);
    let mut below = within(radii[first]);
    let rings = (first..radii.len() - 1).take_while(|&ring| radii[ring] < far);
    let overlap = |ring: usize| {
        let above = within(radii[ring + 1]);
        let Moments { area, x, y, .. } = above - std::mem::replace(&mut below, above);
        let radius = radii[ring].max(near).midpoint(radii[ring + 1].min(far));
        let direction = [x, y].map(|moment| moment / (area * radius).max(length([x, y])));
        (area > 0.0).then_some(Overlap { ring, share: area / whole.area, direction })
    };
    rings.filter_map(overlap).collect()
}

impl Revolved {
    /// `radii` lie between the rings, and at both ends.
    fn new(grid: &Grid, ring: Ring, axis: usize, radii: &[f64], layers: Vec<Vec<Filling>>) -> Self {
        let [first, second] = axes_across(axis);
        let width = grid.counts()[first];
        let overlaps = for_each(grid, width * grid.counts()[second], |line| {
            let faces = [(first, line % width), (second, line / width)];
            overlaps(faces.map(|(axis, cell)| faces_of(grid, ring, axis, cell)), radii)
        });
        Self { ring, axis, layers, overlaps, width }
    }

    /// A cylinder, or a sphere.
    pub fn of_profile(profile: &Profile, grid: &Grid) -> Self {
        let ring = profile.ring;
        if let Some((axis, _)) = ring.line {
            let filling = |shell: &Contents| {
                let mut state = shell.clone();
                state.gas.swap(1, 2);
                Some((1.0, state))
            };
            return Self::new(
                grid,
                ring,
                axis,
                &profile.faces,
                vec![profile.shells.iter().map(filling).collect()],
            );
        }
        // The fewest layers take the least memory.
        let axis = (0..3).rev().min_by_key(|&axis| grid.counts()[axis]).unwrap_or_default();
        let (across, outer) = (axes_across(axis), ring.radii[1]);
        let [near, far] = distances(across.map(|k| grid.edges(k).map(|end| end - ring.centre[k])))
            .map(|radius| radius.min(outer));
        let finest = grid.spacing()[across[0]].min(grid.spacing()[across[1]]);
        let count = (RINGS_PER_CELL * (far - near) / finest).ceil().clamp(FEWEST_RINGS, MOST_RINGS);
        let radii =
            Vec::from_iter((0..=count as usize).map(|k| near + (far - near) * (k as f64 / count)));
        let layers = for_each(grid, grid.counts()[axis], |layer| {
            // Cut down to the sphere, a tiny one is not lost in the round-off of its layer.
            let [low, high] =
                faces_of(grid, ring, axis, layer).map(|face| face.clamp(-outer, outer));
            let filling = |radii: &[f64]| {
                let (share, state) =
                    profile.over_shape(&[rectangle([[low, high], [radii[0], radii[1]]])])?;
                Some((share * (high - low) / grid.size_along(axis, layer), state))
            };
            if low < high && near < far {
                radii.windows(2).map(filling).collect()
            } else {
                Vec::new()
            }
        });
        Self::new(grid, ring, axis, &radii, layers)
    }

    /// The share that it covers of a cell, and its mean state there.
    pub fn over(&self, cell: [usize; 3]) -> Option<(f64, Contents)> {
        let [first, second] = axes_across(self.axis);
        let layer = &self.layers[cell[self.axis].min(self.layers.len() - 1)];
        let (mut sum, mut momentum, mut covered) = (None, [0.0; 3], 0.0);
        for overlap in &self.overlaps[cell[second] * self.width + cell[first]] {
            let Some(Some((filled, state))) = layer.get(overlap.ring) else { continue };
            let share = overlap.share * filled;
            sum.get_or_insert_with(|| Contents::nothing(state.tracers.len())).add(share, state);
            momentum[self.axis] += share * state.gas[1];
            momentum[first] += share * state.gas[2] * overlap.direction[0];
            momentum[second] += share * state.gas[2] * overlap.direction[1];
            covered += share;
        }
        let mut sum = sum.filter(|_| covered > 0.0)?;
        sum.gas[1..4].copy_from_slice(&momentum);
        Some((covered.min(1.0), sum.over(covered)))
    }
}

impl Reading<'_> {
    /// An axisymmetric result, whose x runs along the axis from the centre, and whose y is the radius.
    pub(super) fn revolved(&mut self, data: &Data, centre: &Centre) -> io::Result<Revolved> {
        let [stations, radii] = self.faces_of_section(data)?;
        let is_gas = |&index: &usize| data.cells.cell(index) != [0.0; 5];
        for index in (0..data.cells.count()).filter(is_gas) {
            let (state, gas) = Primitive3d::in_cell(self.gases, &data.cells, index);
            check(state, &gas.eos, || format!("at {}", data.describe_cell(index)))
                .map_err(|(_, error)| io::Error::other(error.cause()))?;
        }
        if centre.axis.is_none() {
            self.note(
                "is turned round the line along x through `centre`; `axis` chooses the direction",
            );
        }
        let (grid, axis, [nx, ny, _]) =
            (self.grid, centre.axis.map_or(0, |axis| axis as usize), data.counts());
        let line = Some((axis, [stations[0], stations[nx]]));
        let ring = Ring { centre: centre.point, radii: [radii[0], radii[ny]], line };
        let layers = for_each(grid, grid.counts()[axis], |layer| {
            let [low, high] = faces_of(grid, ring, axis, layer);
            let share =
                |i: usize| (high.min(stations[i + 1]) - low.max(stations[i])) / (high - low);
            let columns =
                Vec::from_iter((0..nx).map(|i| (i, share(i))).filter(|&(_, share)| share > 0.0));
            let filling = |j: usize| {
                let (mut sum, mut filled) = (Contents::nothing(data.cells.tracer_count().all), 0.0);
                for &(i, share) in columns.iter().filter(|(i, _)| is_gas(&(j * nx + i))) {
                    sum.add(share, &data.state(j * nx + i));
                    filled += share;
                }
                (filled > 0.0).then(|| (filled, sum.over(filled)))
            };
            if columns.is_empty() { Vec::new() } else { (0..ny).map(filling).collect() }
        });
        Ok(Revolved::new(grid, ring, axis, &radii, layers))
    }

    /// Along x and along y.
    fn faces_of_section(&mut self, data: &Data) -> io::Result<[Vec<f64>; 2]> {
        if let Some(run) = self.run_of(data).cloned() {
            if run.geometry != Geometry::Axisymmetric {
                return Err(io::Error::other(format!(
                    "the run.json beside it shows the geometry \"{}\", but `centre` turns a 2-D result only \
                     if it is axisymmetric",
                    run.geometry
                )));
            }
            self.note_on_gamma(&run);
            return Ok([0, 1].map(|axis| {
                (0..=run.grid.counts()[axis])
                    .map(|face| run.grid.in_space(axis, face as f64))
                    .collect()
            }));
        }
        let [Axis::At(x), Axis::At(y), _] = &data.axes else {
            return Err(io::Error::other(
                "its size is not known: it has no `x` and `y`, and no run.json beside it describes it",
            ));
        };
        if y[0] < 0.0 {
            return Err(io::Error::other(format!(
                "its radii start below 0, at y = {}",
                number(y[0])
            )));
        }
        self.note("is taken as axisymmetric, with x along its axis and y for its radius");
        // Each point stands for the gas that is nearer to it than to any other.
        let faces = |places: &[f64], lowest: f64| {
            let beyond = |end: f64, inner: f64| end + (end - inner) / 2.0;
            let first = beyond(places[0], places[1]);
            // Printed coordinates must not leave a thread of other gas along the axis.
            let first =
                if first < lowest + 0.01 * (places[1] - places[0]) { lowest } else { first };
            let last = beyond(places[places.len() - 1], places[places.len() - 2]);
            let inner = places.windows(2).map(|pair| pair[0].midpoint(pair[1]));
            Vec::from_iter([first].into_iter().chain(inner).chain([last]))
        };
        Ok([faces(x, f64::NEG_INFINITY), faces(y, 0.0)])
    }
}
