//! Builds the mesh of the cut cells.

use super::geometry::Shapes;
use super::mesh::{ControlVolume, CutCells, Face, SideFace, WallPanel, signed};
use super::neighbours::neighbours;
use super::staircase::{faces_of_panels, faces_of_solids};
use crate::backend::problem::Problem;
use crate::body::cut::{self, Aperture, Cut, Wall};
use crate::body::cut_grid::{CutGrid, unit};
use crate::body::{Place, Point, Position, centre_of, difference, dot, length};
use crate::case::model::boundary::Boundary;
use crate::case::model::side::Side;

/// The area of wall per volume, in cells, above which the wall's acoustic pressure is reduced.
const LARGEST_WALL_LOAD: f64 = 2.0;
/// Beside a wall the slopes are one-sided, and no neighbour beyond limits them.
const FADE_THRESHOLD_AT_WALLS: f64 = 2.0;
const FADE_THRESHOLD_ELSEWHERE: f64 = 8.0;

/// What is known of the solid cells.
pub struct Solids<'a> {
    pub is_solid: &'a dyn Fn(usize) -> bool,
    /// See [`Bodies`](crate::data::bodies::Bodies). A slab has those from one layer before its own to one layer after.
    /// A run stored without them has no panels.
    pub owners: &'a [u8],
    pub cut: Option<&'a Cut>,
    pub obstacles: usize,
    pub pivots: &'a [Position],
}

fn face_middle(place: Place, direction: usize) -> Point {
    [0, 1].map(|k| centre_of(place)[k] + 0.5 * unit(direction)[k])
}

/// A wall that is all of an aperture.
fn wall_over(
    cut_grid: &CutGrid,
    Aperture { direction, length, middle, .. }: Aperture,
    obstacle: usize,
) -> Wall {
    let (place, along) =
        ([0, 1].map(|k| (middle[k] as usize).min(cut_grid.counts()[k] - 1)), 1 - direction / 2);
    let vector = unit(direction).map(|sign| sign * length * cut_grid.scale(place)[along]);
    let area_vector = vector.map(|part| part * cut_grid.depth(middle));
    Wall { obstacle, vector, area_vector, middle, couple: 0.0 }
}

fn whole_aperture(cut_grid: &CutGrid, place: Place, direction: usize) -> Aperture {
    Aperture {
        direction,
        beyond: cut_grid.neighbour(place, direction),
        length: 1.0,
        middle: face_middle(place, direction),
    }
}

impl CutCells {
    pub fn new(problem: &Problem, cut_grid: &CutGrid, solids: &Solids, probes: Vec<Place>) -> Self {
        if problem.grid.is_3d() {
            let obstacles = solids.obstacles;
            let wall_faces = match obstacles > 0 {
                true => faces_of_solids(problem, solids.is_solid, solids.owners, solids.pivots),
                false => Vec::new(),
            };
            return Self { obstacles, probes, wall_faces, ..Self::default() };
        }
        let is_solid = |place| (solids.is_solid)(cut_grid.index(place));
        let exposed =
            if solids.obstacles > 0 { cut_grid.exposed(solids.is_solid) } else { Vec::new() };
        let obstacles = if exposed.len() == solids.owners.len() { solids.obstacles } else { 0 };
        let owner_of = |place: Place| {
            let found = exposed
                .binary_search_by_key(&cut_grid.index(place), |&place| cut_grid.index(place));
            found.ok().and_then(|index| solids.owners.get(index)).map_or(0, |&owner| owner.into())
        };

        let shapes = solids.cut.map(|cut| cut.volumes.clone()).unwrap_or_default();
        let cells = shapes
            .iter()
            .enumerate()
            .flat_map(|(number, shape)| shape.cells.iter().map(move |&place| (place, number)));
        let mut shapes =
            Shapes { cut_grid, numbers: cells.collect(), cut_count: shapes.len(), volumes: shapes };
        let mut layer = 0..shapes.volumes.len();
        for _ in 0..problem.ghost_width() {
            let cells = shapes.volumes[layer.clone()].iter().flat_map(|shape| &shape.cells);
            let around: Vec<Place> = cells.flat_map(|&place| cut_grid.neighbours(place)).collect();
            for place in around {
                if is_solid(place) || shapes.numbers.contains_key(&place) {
                    continue;
                }
                let faces = (0..4).map(|direction| whole_aperture(cut_grid, place, direction));
                let (shut, apertures): (Vec<_>, _) =
                    faces.partition(|aperture| aperture.beyond.is_some_and(is_solid));
                let walls = shut
                    .into_iter()
                    .map(|aperture| {
                        wall_over(cut_grid, aperture, aperture.beyond.map_or(0, owner_of))
                    })
                    .collect();
                let centroid = centre_of(place);
                shapes.numbers.insert(place, shapes.volumes.len());
                shapes.volumes.push(cut::Volume {
                    cells: vec![place],
                    size: cut_grid.depth(centroid) * cut_grid.scale(place).iter().product::<f64>(),
                    centroid,
                    apertures,
                    walls,
                });
            }
            layer = layer.end..shapes.volumes.len();
        }

        let mut cut_cells = Builder::new(problem, &shapes).finished();
        for (&solid, direction) in
            exposed.iter().flat_map(|solid| (0..4).map(move |direction| (solid, direction)))
        {
            let beside = cut_grid.neighbour(solid, direction);
            if let Some(place) =
                beside.filter(|place| !is_solid(*place) && !shapes.numbers.contains_key(place))
            {
                let wall = wall_over(
                    cut_grid,
                    whole_aperture(cut_grid, place, direction ^ 1),
                    owner_of(solid),
                );
                cut_cells.panels.push(WallPanel {
                    face: Face::regular(place, direction ^ 1),
                    place,
                    wall,
                });
            }
        }
        cut_cells
            .panels
            .retain(|panel| obstacles > 0 && problem.grid.slab().owned().contains(&panel.place[1]));
        cut_cells.panels.sort_by_key(|panel| panel.wall.obstacle);
        cut_cells.pivots = solids.pivots.to_vec();
        let wall_faces =
            if problem.is_swept() { faces_of_panels(problem, &cut_cells) } else { Vec::new() };
        Self { obstacles, probes, wall_faces, ..cut_cells }
    }
}

struct Builder<'a> {
    problem: &'a Problem,
    shapes: &'a Shapes<'a>,
    cut_cells: CutCells,
}

fn in_half_cells(offset: Point) -> Point {
    offset.map(|part| 2.0 * part)
}

impl<'a> Builder<'a> {
    fn new(problem: &'a Problem, shapes: &'a Shapes) -> Self {
        let volume = |(number, shape): (usize, &cut::Volume)| ControlVolume {
            cells: shape.cells.clone(),
            is_cut: number < shapes.cut_count,
            centroid: shape.centroid,
            fade_threshold: if shape.walls.is_empty() {
                FADE_THRESHOLD_ELSEWHERE
            } else {
                FADE_THRESHOLD_AT_WALLS
            },
            hydrostatic_residual: problem
                .acceleration_at::<f64>(signed(shape.cells[0]))
                .filter(|_| problem.is_balanced)
                .unwrap_or_default()
                .map(|g| -g),
            is_own_image: problem.symmetric
                && shape.cells.contains(&[shape.cells[0][1], shape.cells[0][0]]),
            ..ControlVolume::default()
        };
        let volumes = shapes.volumes.iter().enumerate().map(volume).collect();
        let mut cells: Vec<usize> =
            shapes.numbers.keys().map(|&place| shapes.cut_grid.index(place)).collect();
        cells.sort_unstable();
        Self { problem, shapes, cut_cells: CutCells { volumes, cells, ..CutCells::default() } }
    }

    /// Along each axis, what equilibrium adds to the pressure of a unit of density in half a cell.
    fn potential_drops(&self, number: usize) -> Point {
        self.problem.potential_drops_at(signed(self.shapes.volumes[number].cells[0]))
    }

    fn finished(mut self) -> CutCells {
        for (number, shape) in self.shapes.volumes.iter().enumerate() {
            let mut walls: Vec<(Wall, bool)> =
                shape.walls.iter().map(|&wall| (wall, true)).collect();
            for aperture in &shape.apertures {
                if !self.open(number, aperture) {
                    walls.push((wall_over(self.shapes.cut_grid, *aperture, 0), false));
                }
            }
            let scale = self.shapes.cut_grid.scale(shape.cells[0]);
            let area = |wall: &Wall| length([0, 1].map(|k| wall.area_vector[k] * scale[k]));
            let load = walls.iter().map(|(wall, _)| area(wall)).sum::<f64>() / shape.size;
            // The axis has no area.
            for (wall, is_of_body) in
                walls.into_iter().filter(|(wall, _)| wall.area_vector != [0.0; 2])
            {
                let (vector, offset) = (
                    self.per_volume(number, wall.area_vector),
                    in_half_cells(self.shapes.offset_to(number, wall.middle)),
                );
                let normal = vector.map(|part| part / length(vector));
                let face = Face::Wall {
                    volume: number,
                    offset,
                    normal,
                    stiffness: (LARGEST_WALL_LOAD / load).min(1.0),
                };
                let CutCells { faces, body_walls, .. } = &mut self.cut_cells;
                body_walls.extend(is_of_body.then_some((faces.len(), wall)));
                faces.push(face);
                self.attach_face(number, vector, offset, -1.0);
                self.cut_cells.panels.extend(is_of_body.then_some(WallPanel {
                    face,
                    place: shape.cells[0],
                    wall,
                }));
            }
        }
        for (number, volume) in self.cut_cells.volumes.iter_mut().enumerate() {
            let extent = self.problem.has_quadratic_fits.then_some(volume.extent);
            let [near, far] = neighbours(self.shapes, number, extent);
            // Nothing limits a slope to the one neighbour of a dead end, and advancing by it cools the gas there.
            if near.len() > 1 || !self.problem.has_predictor() {
                (volume.neighbours, volume.far_neighbours) = (near, far);
            }
        }
        self.cut_cells
    }

    /// A face's outward normal times its area, over a volume's size.
    fn per_volume(&self, number: usize, area_vector: Point) -> Point {
        let (problem, cut::Volume { cells, size, .. }) =
            (self.problem, &self.shapes.volumes[number]);
        let factor = problem.step_factor([cells[0][0], cells[0][1], 0]);
        [0, 1].map(|k| area_vector[k] * problem.inverse_spacing_along::<f64>(k) / size * factor)
    }

    /// Gives a volume the latest face, whose flux goes in if `sign` is 1.
    fn attach_face(&mut self, number: usize, vector: Point, offset: Point, sign: f64) {
        let potential_drop = dot(self.potential_drops(number), offset);
        let volume = &mut self.cut_cells.volumes[number];
        let is_inner = matches!(self.cut_cells.faces.last(), Some(Face::Inner { .. }));
        let half_drop = if is_inner { potential_drop / 2.0 } else { 0.0 };
        volume.faces.push((self.cut_cells.faces.len() - 1, sign * length(vector)));
        volume.area_per_volume += length(vector);
        for k in 0..2 {
            volume.extent[k] = volume.extent[k].max(offset[k].abs());
            volume.geometric_source[k] += vector[k];
            volume.hydrostatic_residual[k] += vector[k] * potential_drop;
            for (residual, way) in volume.slope_residuals.iter_mut().zip(offset) {
                residual[k] += vector[k] * half_drop * way;
            }
        }
    }

    /// Adds the face at an aperture, unless that is a wall.
    fn open(&mut self, number: usize, aperture: &Aperture) -> bool {
        let (shape, axis, is_high) =
            (&self.shapes.volumes[number], aperture.direction / 2, aperture.direction % 2 == 1);
        let offset = in_half_cells(self.shapes.offset_to(number, aperture.middle));
        let outwards = wall_over(self.shapes.cut_grid, *aperture, 0).area_vector;
        let (face, sign) = match aperture.beyond.map(|place| self.shapes.across(aperture, place)) {
            // The volume before the face adds it for both.
            Some((Some(_), _)) if !is_high => return true,
            Some((Some(other), way)) => (
                Face::Inner {
                    volumes: [number, other],
                    offsets: [offset, in_half_cells(self.shapes.in_own_cells(other, way))],
                    axis,
                },
                -1.0,
            ),
            Some((None, _)) => (
                Face::regular(shape.cells[0], aperture.direction),
                if is_high { -1.0 } else { 1.0 },
            ),
            None => match self.side_face(number, aperture, offset) {
                Some(face) => (face, -1.0),
                None => return false,
            },
        };
        self.cut_cells.faces.push(face);
        self.attach_face(number, self.per_volume(number, outwards), offset, sign);
        self.note_side_face(face, aperture, outwards);
        if let Face::Inner { volumes: [_, other], offsets: [_, offset], .. } = face {
            self.attach_face(
                other,
                self.per_volume(other, outwards.map(|part| -part)),
                offset,
                1.0,
            );
        }
        true
    }

    /// Lists a `face` for the log, if it lies on a side.
    fn note_side_face(&mut self, face: Face, aperture: &Aperture, outwards: Point) {
        let (side, grid) = (Side::ALL[aperture.direction], &self.problem.grid);
        let (axis, across) = (side.axis(), aperture.middle[side.axis()]);
        if across != 0.0 && across != grid.counts()[axis] as f64 {
            return;
        }
        let area = outwards[axis].abs() * grid.spacing()[1 - axis];
        // Across a periodic side the log takes the flux between the two means, for it has no slopes.
        let between = |side, volume, other: usize| {
            let ghost = signed(self.shapes.volumes[other].cells[0]);
            Face::Side { volume, offset: [0.0; 2], side, ghost, potential_drop: 0.0 }
        };
        let faces = match face {
            Face::Inner { volumes: [own, other], .. } => vec![
                (side, between(side, own, other)),
                (side.opposite(), between(side.opposite(), other, own)),
            ],
            _ => vec![(side, face)],
        };
        for (side, face) in faces {
            if let Face::Side { ghost: place, .. } | Face::Regular { after: place, .. } = face {
                self.cut_cells.side_faces.push(SideFace {
                    side,
                    along: place[1 - axis] as usize,
                    area,
                    face,
                });
            }
        }
    }

    fn side_face(&self, number: usize, aperture: &Aperture, offset: Point) -> Option<Face> {
        let (cells, side) = (&self.shapes.volumes[number].cells, Side::ALL[aperture.direction]);
        let on_side = cells
            .iter()
            .filter(|&&place| self.shapes.cut_grid.is_at_side(place, aperture.direction));
        let distance = |place: &&Place| length(difference(centre_of(**place), aperture.middle));
        let (ghost, potential_drop) = match (
            self.problem.boundaries.uniform(side),
            on_side.min_by(|a, b| distance(a).total_cmp(&distance(b))),
        ) {
            (Some(Boundary::Wall), _) | (None, None) => return None,
            (_, None) => (signed(cells[0]), 0.0),
            (_, Some(&edge)) => {
                let potential_drop = if self.problem.exterior.is_falling(side) {
                    0.0
                } else {
                    dot(self.potential_drops(number), unit(aperture.direction))
                };
                (
                    [0, 1].map(|k| signed(edge)[k] + unit(aperture.direction)[k] as isize),
                    potential_drop,
                )
            }
        };
        Some(Face::Side { volume: number, offset, side, ghost, potential_drop })
    }
}
