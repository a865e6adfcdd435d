//! Builds the [mesh](super::mesh) near bodies.

use std::collections::{BTreeSet, HashMap};

use super::ghost_layer::GhostLayer;
use super::mesh::{Beyond, BodyWall, Face, ViscousMesh, Volume};
use super::tables::{ViscousTables, curvature};
use crate::backend::cut_cells::builder::Solids;
use crate::backend::cut_cells::mesh::{self as cut, ControlVolume};
use crate::backend::problem::Problem;
use crate::basics::error::InputError;
use crate::body::cut_grid::unit;
use crate::body::{Point, Position, difference, dot, length, lifted};
use crate::case::expression;
use crate::case::model::case::Case;
use crate::case::model::side::Side;
use crate::case::model::viscosity::wall_temperature;

type Result<T> = std::result::Result<T, InputError>;

/// The least distance from a centroid to a wall, in cells. A nearer one would shorten the step, and gain nothing.
const NEAREST_WALL: f64 = 0.15;
/// The least share of the distance between two centroids that counts as lying along their face's normal.
const LEAST_NORMAL_SHARE: f64 = 0.5;

struct Builder<'a> {
    case: &'a Case,
    problem: &'a Problem,
    tables: &'a ViscousTables,
    solids: &'a Solids<'a>,
    /// The obstacle of each solid cell that touches gas, and the volume of each cell, by their indices.
    owners: HashMap<usize, usize>,
    numbers: HashMap<usize, usize>,
    mesh: ViscousMesh,
}

/// A face without its weight, and the displacement from the centroid to what lies beyond.
type Draft = (Face, Position);

/// `problem` has its cut cells.
pub fn viscous_mesh(
    case: &Case,
    (problem, tables): (&Problem, &ViscousTables),
    solids: &Solids,
) -> Result<ViscousMesh> {
    if problem.viscosity.is_none() || !problem.has_obstacles {
        return Ok(ViscousMesh::default());
    }
    let grid = &problem.grid;
    let near = grid.cells_in(grid.slab().owned_and_beside());
    let exposed = grid.exposed(near.clone(), problem.wraps, solids.is_solid);
    let owners = exposed.into_iter().zip(solids.owners.iter().map(|&owner| owner.into())).collect();
    let (numbers, mesh) = Default::default();
    let mut builder = Builder { case, problem, tables, solids, owners, numbers, mesh };
    for ControlVolume { cells, centroid, .. } in &problem.cut_cells.volumes {
        let radius = case.cut_grid().in_space(*centroid)[grid.radial_axis()];
        builder.add_volume(cells.iter().map(|&[i, j]| [i, j, 0]).collect(), radius);
    }
    for index in builder.beside_solids(near) {
        builder.number_of(index);
    }
    builder.mesh.updated = builder.mesh.volumes.len();
    (0..builder.mesh.updated).try_for_each(|volume| builder.add_faces(volume))?;
    builder.mesh.with_gradient = builder.mesh.volumes.len();
    (builder.mesh.updated..builder.mesh.with_gradient)
        .try_for_each(|volume| builder.add_faces(volume))?;
    let ViscousMesh { walls, updated, .. } = &mut builder.mesh;
    walls.retain(|wall| wall.volume < *updated);
    walls.sort_by_key(|wall| wall.obstacle);
    Ok(builder.mesh)
}

impl Builder<'_> {
    /// The owned cells of gas that have a solid in their stencil. Those solids are among the `near` cells.
    fn beside_solids(&self, near: std::ops::Range<usize>) -> BTreeSet<usize> {
        let (grid, is_solid) = (&self.problem.grid, self.solids.is_solid);
        let mut found = BTreeSet::new();
        let mut block = Vec::new();
        for solid in near.filter(|&index| is_solid(index)) {
            block.clear();
            block.push(solid);
            for axis in grid.axes() {
                for (at, direction) in
                    (0..block.len()).flat_map(|at| [(at, 2 * axis), (at, 2 * axis + 1)])
                {
                    block.extend(grid.neighbour(block[at], direction, self.problem.wraps));
                }
            }
            found.extend(
                block
                    .iter()
                    .filter(|&index| !is_solid(*index) && grid.owned_cells().contains(index)),
            );
        }
        found
    }

    /// `radius` is in the user's units, and counts only in a radial geometry.
    fn add_volume(&mut self, cells: Vec<[usize; 3]>, radius: f64) {
        let (problem, number) = (self.problem, self.mesh.volumes.len());
        self.numbers.extend(cells.iter().map(|&place| (problem.grid.index(place), number)));
        let inverse_radius = problem.radial().map_or(0.0, |_| problem.units.length / radius);
        self.mesh.volumes.push(Volume { cells, faces: 0..0, inverse_radius });
    }

    /// Of the volume that holds a cell, which is added if it is new.
    fn number_of(&mut self, index: usize) -> usize {
        if !self.numbers.contains_key(&index) {
            let (grid, place) = (&self.problem.grid, self.problem.grid.place(index));
            self.add_volume(vec![place], grid.centre_3d(place)[grid.radial_axis()]);
        }
        self.numbers[&index]
    }

    fn add_faces(&mut self, volume: usize) -> Result<()> {
        let cut_cells = &self.problem.cut_cells;
        let touches_cut = |&(face, _): &(usize, f64)| match cut_cells.faces[face] {
            cut::Face::Inner { volumes, .. } => {
                volumes.iter().any(|&own| cut_cells.volumes[own].is_cut)
            }
            _ => false,
        };
        let irregular = cut_cells
            .volumes
            .get(volume)
            .filter(|own| own.is_cut || own.faces.iter().any(touches_cut));
        let (first, mut drafts) = (self.mesh.faces.len(), Vec::new());
        match irregular {
            Some(own) => own.faces.iter().try_for_each(|&face| {
                self.cut_face(volume, face, first + drafts.len()).map(|draft| drafts.push(draft))
            }),
            None => Side::of(&self.problem.grid).iter().try_for_each(|&side| {
                self.whole_face(volume, side, first + drafts.len()).map(|draft| drafts.push(draft))
            }),
        }?;
        self.mesh.faces.extend(weighted(&drafts));
        self.mesh.volumes[volume].faces = first..self.mesh.faces.len();
        Ok(())
    }

    /// Lists the face with this number as a wall of an obstacle. Its `middle` and `area` are in the user's units.
    fn body(
        &mut self,
        obstacle: usize,
        [volume, face]: [usize; 2],
        middle: Position,
        area: f64,
    ) -> Result<Beyond> {
        let (grid, own) = (&self.problem.grid, &self.case.obstacles[obstacle]);
        let point = expression::Point::in_space(grid, middle, 0.0);
        let place = || format!("on the obstacle `{}`, at {}", own.name, point.describe(grid));
        let temperature =
            own.temperature.as_ref().map(|given| wall_temperature(given, &point, place));
        let temperature = temperature.transpose()?;
        if let Some((viscosity, temperature)) = self.problem.viscosity.as_ref().zip(temperature) {
            viscosity.checked_at(temperature, place)?;
        }
        let lever = [0, 1, 2].map(|axis| middle[axis] - self.solids.pivots[obstacle][axis]);
        self.mesh.walls.push(BodyWall { obstacle, volume, face, area, lever });
        Ok(Beyond::Body {
            slips: own.slips,
            isothermal: temperature.map(|own| self.tables.isothermal(own)),
        })
    }

    /// That of a whole cell towards `side`, with the distances of the regular stencil.
    fn whole_face(&mut self, volume: usize, side: Side, number: usize) -> Result<Draft> {
        let (problem, place, axis) =
            (self.problem, self.mesh.volumes[volume].cells[0], side.axis());
        let (grid, is_high, sign) =
            (&problem.grid, usize::from(!side.is_low()), if side.is_low() { -1.0 } else { 1.0 });
        let (size, mut after) = (grid.cell_size(place), place);
        after[axis] += is_high;
        let mut inverse_distance = self.tables.distances[axis].inverse_distances[after[axis]];
        let beyond = match grid.neighbour(grid.index(place), side as usize, problem.wraps) {
            None => Beyond::Side(GhostLayer::new(grid).slot_beyond(side, place)),
            Some(index) if !(self.solids.is_solid)(index) => Beyond::Volume(self.number_of(index)),
            Some(solid) => {
                let mut middle = grid.centre_3d(place);
                middle[axis] += 0.5 * sign * size[axis];
                let widths = grid.axes().filter(|&other| other != axis).map(|other| size[other]);
                let area =
                    widths.product::<f64>() * problem.geometry.depth(middle[grid.radial_axis()]);
                inverse_distance = problem.units.length / size[axis];
                // Only a run that was stored without its owners lacks one.
                self.body(
                    self.owners.get(&solid).copied().unwrap_or(0),
                    [volume, number],
                    middle,
                    area,
                )?
            }
        };
        let growth = problem.radial().filter(|radial| radial.axis == axis);
        let growth = growth.map_or(1.0, |radial| {
            radial.areas(problem.radius_at::<f64>(place[axis] as isize))[is_high]
        });
        let spacing = problem.spacing_at::<f64>(place.map(|position| position as isize), None);
        let normal = [0, 1, 2].map(|own| if own == axis { sign } else { 0.0 });
        let face = Face {
            beyond,
            normal,
            area_per_volume: growth * spacing.inverse_for_cfl[axis],
            inverse_distance,
            shifts: [0.0; 2],
            weight: [0.0; 3],
            curvature: problem
                .radial()
                .map_or(0.0, |radial| self.tables.curvature_at(radial, axis, after)),
        };
        Ok((face, normal.map(|part| part / inverse_distance)))
    }

    /// The size of a cut volume's first cell.
    fn cell_size(&self, volume: usize) -> Point {
        let size = self.problem.grid.cell_size(self.mesh.volumes[volume].cells[0]);
        [0, 1].map(|axis| size[axis] / self.problem.units.length)
    }

    /// From one of the cut cells' faces, given as a volume lists it.
    fn cut_face(
        &mut self,
        volume: usize,
        (face, inflow): (usize, f64),
        number: usize,
    ) -> Result<Draft> {
        let (problem, grid) = (self.problem, &self.problem.grid);
        let displacement =
            |volume, offset: Point| [0, 1].map(|k| 0.5 * offset[k] * self.cell_size(volume)[k]);
        let (normal, to_face, from_beyond) = match problem.cut_cells.faces[face] {
            cut::Face::Inner { volumes, offsets, axis } => {
                let own = usize::from(inflow > 0.0);
                let other = (volumes[1 - own], displacement(volumes[1 - own], offsets[1 - own]));
                (unit(2 * axis + 1 - own), displacement(volume, offsets[own]), Some(other))
            }
            cut::Face::Wall { offset, normal, .. } => (normal, displacement(volume, offset), None),
            cut::Face::Side { offset, side, .. } => {
                (unit(side as usize), displacement(volume, offset), None)
            }
            cut::Face::Regular { .. } => {
                unreachable!("whole cells lie between those and any cut volume")
            }
        };
        let centroid = self.case.cut_grid().in_space(problem.cut_cells.volumes[volume].centroid);
        let middle = [0, 1].map(|k| centroid[k] + to_face[k] * problem.units.length);
        let (size, tangent) = (self.cell_size(volume), [-normal[1], normal[0]]);
        let (beyond, apart, distance, shifts) = match from_beyond {
            Some((other, from_beyond)) => {
                let apart = difference(to_face, from_beyond);
                let distance = dot(apart, normal).max(LEAST_NORMAL_SHARE * length(apart));
                (
                    Beyond::Volume(other),
                    apart,
                    distance,
                    [to_face, from_beyond].map(|displacement| dot(displacement, tangent)),
                )
            }
            None => {
                let nearest = NEAREST_WALL * length([0, 1].map(|k| normal[k] * size[k]));
                let distance = 2.0 * dot(to_face, normal).max(nearest);
                let beyond = match problem.cut_cells.body_walls.get(&face) {
                    Some(wall) => {
                        let area = length([
                            wall.area_vector[0] * grid.dy(),
                            wall.area_vector[1] * grid.dx(),
                        ]);
                        self.body(wall.obstacle, [volume, number], lifted(middle), area)?
                    }
                    None => {
                        let axis = usize::from(normal[1].abs() > normal[0].abs());
                        let side = Side::across(axis)[usize::from(normal[axis] > 0.0)];
                        let mut cell = self.mesh.volumes[volume].cells[0];
                        cell[1 - axis] = grid.position_of(1 - axis, middle[1 - axis]);
                        Beyond::Side(GhostLayer::new(grid).slot_beyond(side, cell))
                    }
                };
                (beyond, normal.map(|part| part * distance), distance, [0.0; 2])
            }
        };
        let radius = middle[grid.radial_axis()] / problem.units.length;
        let face = Face {
            beyond,
            normal: lifted(normal),
            area_per_volume: inflow.abs(),
            inverse_distance: distance.recip(),
            shifts,
            weight: [0.0; 3],
            curvature: problem.radial().map_or(0.0, |radial| curvature(radial, radius)),
        };
        Ok((face, lifted(apart)))
    }
}

/// Gives the faces of one volume their weights, by least squares. Each counts by one over its distance, which on
/// whole cells makes central differences. No face is oblique to z.
fn weighted(drafts: &[Draft]) -> impl Iterator<Item = Face> {
    let direction = |displacement: Position| {
        displacement.map(|part| {
            part / displacement[0]
                .hypot(displacement[1])
                .hypot(displacement[2])
                .max(f64::MIN_POSITIVE)
        })
    };
    let moment = |a: usize, b: usize| {
        drafts
            .iter()
            .map(|&(_, displacement)| direction(displacement)[a] * displacement[b])
            .sum::<f64>()
    };
    let [xx, xy, yy, zz] = [moment(0, 0), moment(0, 1), moment(1, 1), moment(2, 2)];
    let over = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
    let determinant = xx * yy - xy * xy;
    drafts.iter().map(move |&(face, displacement)| {
        let [x, y, z] = direction(displacement);
        let [x, y] = match xy == 0.0 {
            true => [over(x, xx), over(y, yy)],
            false => [over(yy * x - xy * y, determinant), over(xx * y - xy * x, determinant)],
        };
        Face { weight: [x, y, over(z, zz)], ..face }
    })
}
