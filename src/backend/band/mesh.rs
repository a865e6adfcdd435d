//! Builds the band.

use std::collections::HashMap;

use super::gauges::Gauge;
use super::links::links;
use super::{Band, Face, Volume, signed};
use crate::backend::problem::Problem;
use crate::body::cut::{self, Cut, Gap, Wall};
use crate::body::setting::{Setting, unit};
use crate::body::{Place, Point, centre_of, difference, dot, length};
use crate::case::boundary::Boundary;
use crate::case::side::Side;

/// The most wall for its size, in cells, that a volume can press against at full stiffness.
const STIFFEST: f64 = 2.0;
/// Beside a wall the slopes are one-sided, and no neighbour beyond limits them.
const WALL_CONTRAST: f64 = 2.0;
const OPEN_CONTRAST: f64 = 8.0;

/// What is known of the solid cells.
pub struct Solids<'a> {
    pub is_solid: &'a dyn Fn(usize) -> bool,
    /// See [`Bodies`](crate::data::bodies::Bodies). A run stored without them has no gauges.
    pub owners: &'a [u8],
    pub cut: Option<&'a Cut>,
    pub obstacles: usize,
}

/// The shapes of the band's volumes.
pub(super) struct Mesh<'a> {
    pub setting: &'a Setting,
    /// The cut ones come first.
    pub shapes: Vec<cut::Volume>,
    pub cut_count: usize,
    /// The volume of each cell.
    pub numbers: HashMap<Place, usize>,
}

impl Mesh<'_> {
    /// What lies across a gap: its volume if it is in the band, and the way from its centroid to the gap.
    pub fn across(&self, gap: &Gap, place: Place) -> (Option<usize>, Point) {
        let (number, axis, mut middle) =
            (self.numbers.get(&place).copied(), gap.direction / 2, gap.middle);
        let count = self.setting.counts()[axis] as f64;
        if middle[axis] == 0.0 || middle[axis] == count {
            middle[axis] = count - middle[axis];
        }
        (
            number,
            difference(
                middle,
                number.map_or(centre_of(place), |number| self.shapes[number].centroid),
            ),
        )
    }
}

fn face_middle(place: Place, direction: usize) -> Point {
    [0, 1].map(|k| centre_of(place)[k] + 0.5 * unit(direction)[k])
}

/// A wall that is all of a gap.
fn wall_over(
    setting: &Setting,
    Gap { direction, length, middle, .. }: Gap,
    obstacle: usize,
) -> Wall {
    let vector = unit(direction).map(|sign| sign * length);
    Wall { obstacle, vector, deep_vector: vector.map(|part| part * setting.depth(middle)), middle }
}

fn whole_gap(setting: &Setting, place: Place, direction: usize) -> Gap {
    Gap {
        direction,
        beyond: setting.neighbour(place, direction),
        length: 1.0,
        middle: face_middle(place, direction),
    }
}

impl Band {
    pub fn new(problem: &Problem, setting: &Setting, solids: &Solids, probes: Vec<Place>) -> Self {
        let is_solid = |place| (solids.is_solid)(setting.index(place));
        let exposed =
            if solids.obstacles > 0 { setting.exposed(solids.is_solid) } else { Vec::new() };
        let obstacles = if exposed.len() == solids.owners.len() { solids.obstacles } else { 0 };
        let owner_of = |place: Place| {
            let found =
                exposed.binary_search_by_key(&setting.index(place), |&place| setting.index(place));
            found.ok().and_then(|index| solids.owners.get(index)).map_or(0, |&owner| owner.into())
        };

        let shapes = solids.cut.map(|cut| cut.volumes.clone()).unwrap_or_default();
        let cells = shapes
            .iter()
            .enumerate()
            .flat_map(|(number, shape)| shape.cells.iter().map(move |&place| (place, number)));
        let mut mesh = Mesh { setting, numbers: cells.collect(), cut_count: shapes.len(), shapes };
        let mut layer = 0..mesh.shapes.len();
        for _ in 0..problem.reach() {
            let cells = mesh.shapes[layer.clone()].iter().flat_map(|shape| &shape.cells);
            let around: Vec<Place> = cells.flat_map(|&place| setting.neighbours(place)).collect();
            for place in around {
                if is_solid(place) || mesh.numbers.contains_key(&place) {
                    continue;
                }
                let faces = (0..4).map(|direction| whole_gap(setting, place, direction));
                let (shut, gaps): (Vec<_>, _) =
                    faces.partition(|gap| gap.beyond.is_some_and(is_solid));
                let walls = shut
                    .into_iter()
                    .map(|gap| wall_over(setting, gap, gap.beyond.map_or(0, owner_of)))
                    .collect();
                let centroid = centre_of(place);
                mesh.numbers.insert(place, mesh.shapes.len());
                mesh.shapes.push(cut::Volume {
                    cells: vec![place],
                    size: setting.depth(centroid),
                    centroid,
                    gaps,
                    walls,
                });
            }
            layer = layer.end..mesh.shapes.len();
        }

        let mut band = Builder::new(problem, &mesh).finished();
        for (&solid, direction) in
            exposed.iter().flat_map(|solid| (0..4).map(move |direction| (solid, direction)))
        {
            let beside = setting.neighbour(solid, direction);
            if let Some(place) =
                beside.filter(|place| !is_solid(*place) && !mesh.numbers.contains_key(place))
            {
                let wall =
                    wall_over(setting, whole_gap(setting, place, direction ^ 1), owner_of(solid));
                band.gauges.push(Gauge { face: Face::ordinary(place, direction ^ 1), place, wall });
            }
        }
        band.gauges.retain(|_| obstacles > 0);
        band.gauges.sort_by_key(|gauge| gauge.wall.obstacle);
        Self { obstacles, probes, ..band }
    }
}

struct Builder<'a> {
    problem: &'a Problem,
    mesh: &'a Mesh<'a>,
    band: Band,
    /// Along each axis, what equilibrium adds to the pressure of a unit of density in half a cell.
    falls: Point,
}

fn in_half_cells(offset: Point) -> Point {
    offset.map(|part| 2.0 * part)
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem, mesh: &'a Mesh) -> Self {
        let volume = |(number, shape): (usize, &cut::Volume)| Volume {
            cells: shape.cells.clone(),
            links: links(mesh, number),
            contrast: if shape.walls.is_empty() { OPEN_CONTRAST } else { WALL_CONTRAST },
            imbalance: problem
                .acceleration::<f64>()
                .filter(|_| problem.is_balanced)
                .unwrap_or_default()
                .map(|g| -g),
            is_own_image: problem.symmetric
                && shape.cells.contains(&[shape.cells[0][1], shape.cells[0][0]]),
            ..Volume::default()
        };
        let volumes = mesh.shapes.iter().enumerate().map(volume).collect();
        let mut cells: Vec<usize> =
            mesh.numbers.keys().map(|&place| mesh.setting.index(place)).collect();
        cells.sort_unstable();
        let falls = [0, 1].map(|axis| problem.fall(axis).unwrap_or(0.0));
        Self { problem, mesh, band: Band { volumes, cells, ..Band::default() }, falls }
    }

    fn finished(mut self) -> Band {
        for (number, shape) in self.mesh.shapes.iter().enumerate() {
            let mut walls: Vec<(Wall, bool)> =
                shape.walls.iter().map(|&wall| (wall, true)).collect();
            for gap in &shape.gaps {
                if !self.open(number, gap) {
                    walls.push((wall_over(self.mesh.setting, *gap, 0), false));
                }
            }
            let load =
                walls.iter().map(|(wall, _)| length(wall.deep_vector)).sum::<f64>() / shape.size;
            // The axis has no area.
            for (wall, is_of_body) in
                walls.into_iter().filter(|(wall, _)| wall.deep_vector != [0.0; 2])
            {
                let (vector, offset) = (
                    self.per_volume(number, wall.deep_vector),
                    in_half_cells(difference(wall.middle, shape.centroid)),
                );
                let normal = vector.map(|part| part / length(vector));
                let face = Face::Wall {
                    volume: number,
                    offset,
                    normal,
                    stiffness: (STIFFEST / load).min(1.0),
                };
                self.band.faces.push(face);
                self.border(number, vector, offset, -1.0);
                self.band.gauges.extend(is_of_body.then_some(Gauge {
                    face,
                    place: shape.cells[0],
                    wall,
                }));
            }
        }
        self.band
    }

    /// A face's outward normal times its area, over a volume's size.
    fn per_volume(&self, number: usize, deep_vector: Point) -> Point {
        let inverse_spacing = self.problem.inverse_spacing::<f64>();
        [0, 1].map(|k| deep_vector[k] * inverse_spacing[k] / self.mesh.shapes[number].size)
    }

    /// Gives a volume the latest face, whose flux goes in if `sign` is 1.
    fn border(&mut self, number: usize, vector: Point, offset: Point, sign: f64) {
        let volume = &mut self.band.volumes[number];
        let is_inner = matches!(self.band.faces.last(), Some(Face::Inner { .. }));
        let half_fall = if is_inner { dot(self.falls, offset) / 2.0 } else { 0.0 };
        volume.borders.push((self.band.faces.len() - 1, sign * length(vector)));
        volume.openness += length(vector);
        for k in 0..2 {
            volume.extent[k] = volume.extent[k].max(offset[k].abs());
            volume.closure[k] += vector[k];
            volume.imbalance[k] += vector[k] * dot(self.falls, offset);
            for (bend, way) in volume.bends.iter_mut().zip(offset) {
                bend[k] += vector[k] * half_fall * way;
            }
        }
    }

    /// Adds the face at a gap, unless that is a wall.
    fn open(&mut self, number: usize, gap: &Gap) -> bool {
        let (shape, axis, is_high) =
            (&self.mesh.shapes[number], gap.direction / 2, gap.direction % 2 == 1);
        let offset = in_half_cells(difference(gap.middle, shape.centroid));
        let outwards = wall_over(self.mesh.setting, *gap, 0).deep_vector;
        let (face, sign) = match gap.beyond.map(|place| self.mesh.across(gap, place)) {
            // The volume before the face adds it for both.
            Some((Some(_), _)) if !is_high => return true,
            Some((Some(other), way)) => (
                Face::Inner {
                    volumes: [number, other],
                    offsets: [offset, in_half_cells(way)],
                    axis,
                },
                -1.0,
            ),
            Some((None, _)) => {
                (Face::ordinary(shape.cells[0], gap.direction), if is_high { -1.0 } else { 1.0 })
            }
            None => match self.side_face(number, gap, offset) {
                Some(face) => (face, -1.0),
                None => return false,
            },
        };
        self.band.faces.push(face);
        self.border(number, self.per_volume(number, outwards), offset, sign);
        if let Face::Inner { volumes: [_, other], offsets: [_, offset], .. } = face {
            self.border(other, self.per_volume(other, outwards.map(|part| -part)), offset, 1.0);
        }
        true
    }

    fn side_face(&self, number: usize, gap: &Gap, offset: Point) -> Option<Face> {
        let (cells, side) = (&self.mesh.shapes[number].cells, Side::ALL[gap.direction]);
        let on_side =
            cells.iter().filter(|&&place| self.mesh.setting.is_at_side(place, gap.direction));
        let distance = |place: &&Place| length(difference(centre_of(**place), gap.middle));
        let (ghost, fall) = match (
            self.problem.boundaries.uniform(side),
            on_side.min_by(|a, b| distance(a).total_cmp(&distance(b))),
        ) {
            (Some(Boundary::Wall), _) | (None, None) => return None,
            (_, None) => (signed(cells[0]), 0.0),
            (_, Some(&edge)) => {
                let fall = if self.problem.outside.is_falling(side) {
                    0.0
                } else {
                    dot(self.falls, unit(gap.direction))
                };
                ([0, 1].map(|k| signed(edge)[k] + unit(gap.direction)[k] as isize), fall)
            }
        };
        Some(Face::Side { volume: number, offset, side, ghost, fall })
    }
}
