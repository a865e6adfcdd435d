//! The volumes that stand in for the cells which outlines cut.

use std::collections::BTreeMap;

use super::cut_grid::{CutGrid, unit};
use super::pieces::{Beyond, Facet, OpenBoundary, Piece, pieces};
use super::segments::Segments;
use super::trapezoids::THINNEST;
use super::{Place, Point, TooIntricate, cross, dot, length, merging, weighted_sum};
use crate::data::bodies::Outline;

/// A wall that bends back within a cell, as at a tip, is two walls. Pixel steps stay one.
const STRAIGHTEST_FOLD: f64 = 0.6;

/// An opening to the cell that holds the state beyond it, or with `None` to a side.
pub type Aperture = OpenBoundary<Option<Place>>;

/// Its corners run anticlockwise.
pub type Quadrilateral = [Point; 4];
/// The trapezoids that make up a volume, and the cell in which each lies.
pub type Tiling = Vec<(Place, Quadrilateral)>;

/// What one body shows to one piece of gas.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    pub obstacle: usize,
    /// The normal out of the gas, times the length.
    pub vector: Point,
    /// The same, weighted by the [depth](CutGrid::depth).
    pub area_vector: Point,
    pub middle: Point,
    /// The moment of a unit of pressure about that middle, in the user's units. Only a bent wall has one.
    pub couple: f64,
}

/// Gas with one mean state.
#[derive(Clone, Debug)]
pub struct Volume {
    /// Those that hold the state: all whose centres it contains.
    pub cells: Vec<Place>,
    /// Its area, weighted by the [depth](CutGrid::depth).
    pub size: f64,
    pub centroid: Point,
    pub apertures: Vec<Aperture>,
    pub walls: Vec<Wall>,
}

pub struct Cut {
    /// Only those that are more, or less, than a whole cell with whole faces.
    pub volumes: Vec<Volume>,
    /// One for each of those.
    pub shapes: Vec<Tiling>,
    /// For each obstacle, the faces across which it parts two cells of gas.
    pub thin_faces: BTreeMap<usize, Vec<Point>>,
    /// The area of the gas that is left out, and a place where some is.
    pub left_out: (f64, Point),
    segments: Segments,
    cut_grid: CutGrid,
}

impl Cut {
    /// Marks the cells that hold no state as `solids`.
    pub fn new(
        outlines: &[Outline],
        cut_grid: &CutGrid,
        solids: &mut [bool],
    ) -> Result<Self, TooIntricate> {
        let segments = Segments::new(outlines, cut_grid)?;
        let pieces = pieces(&segments, cut_grid, solids)?;
        let roots = merging::volumes(&pieces, cut_grid);
        let mut cut = Self {
            volumes: Vec::new(),
            shapes: Vec::new(),
            thin_faces: BTreeMap::new(),
            left_out: (0.0, [0.0; 2]),
            segments,
            cut_grid: *cut_grid,
        };
        let mut groups: BTreeMap<usize, Vec<&Piece>> = BTreeMap::new();
        for (piece, root) in pieces.iter().zip(&roots) {
            match root {
                Some(root) => groups.entry(*root).or_default().push(piece),
                None => cut.left_out = (cut.left_out.0 + piece.area, piece.centroid),
            }
        }
        let home = |root: usize| {
            groups[&root].iter().find(|piece| piece.holds_centre).map(|piece| piece.place)
        };
        for (&root, members) in &groups {
            members.iter().for_each(|piece| cut.note_thin_faces(piece, &pieces, solids));
            if matches!(members[..], [piece] if cut.is_plain(piece, &pieces, solids)) {
                continue;
            }
            let (mut apertures, mut walls) = (Vec::new(), Vec::new());
            for piece in members {
                let mut facets = piece.facets.clone();
                for &OpenBoundary { direction, beyond, length, middle } in &piece.openings {
                    let beyond = match beyond {
                        Beyond::Side => None,
                        Beyond::Cell(place) => Some(place),
                        Beyond::Piece(other) => match roots[other] {
                            Some(other) if other == root => continue,
                            Some(other) => home(other),
                            None => {
                                let vector = unit(direction).map(|sign| sign * length);
                                facets.push(Facet { vector, middle, obstacle: None });
                                continue;
                            }
                        },
                    };
                    apertures.push(Aperture { direction, beyond, length, middle });
                }
                let [width, height] = cut_grid.scale(piece.place);
                for Facet { vector, .. } in &mut facets {
                    *vector = [vector[0] * height, vector[1] * width];
                }
                walls.extend(cut.walls(&facets));
            }
            let area_of =
                |piece: &Piece| piece.area * cut_grid.scale(piece.place).iter().product::<f64>();
            let area: f64 = members.iter().map(|piece| area_of(piece)).sum();
            let centroid =
                cut_grid.mean(members.iter().map(|piece| (piece.centroid, area_of(piece) / area)));
            let cells = members
                .iter()
                .filter(|piece| piece.holds_centre)
                .map(|piece| piece.place)
                .collect();
            let shapes =
                members.iter().flat_map(|own| own.shape.iter().map(|&part| (own.place, part)));
            cut.shapes.push(shapes.collect());
            cut.volumes.push(Volume {
                cells,
                size: area * cut_grid.depth(centroid),
                centroid,
                apertures,
                walls,
            });
        }
        Ok(cut)
    }

    /// The obstacle whose outline is nearest to a point beside one.
    pub fn obstacle_near(&self, point: Point) -> usize {
        self.segments.obstacle_near(point, &self.cut_grid).unwrap_or(0)
    }

    /// Whether each face of a piece is all open to the next cell's own gas, or all wall against a solid.
    fn is_plain(&self, piece: &Piece, pieces: &[Piece], solids: &[bool]) -> bool {
        let is_whole = |direction: usize| match piece
            .openings
            .iter()
            .find(|opening| opening.direction == direction)
        {
            Some(opening) => {
                opening.length > 1.0 - THINNEST
                    && !matches!(opening.beyond, Beyond::Piece(other) if !pieces[other].holds_centre)
            }
            None => self
                .cut_grid
                .neighbour(piece.place, direction)
                .is_some_and(|beside| solids[self.cut_grid.index(beside)]),
        };
        piece.area > 1.0 - THINNEST && (0..4).all(is_whole)
    }

    fn note_thin_faces(&mut self, piece: &Piece, pieces: &[Piece], solids: &[bool]) {
        for direction in [1, 3].into_iter().filter(|_| piece.holds_centre) {
            let beside = self.cut_grid.neighbour(piece.place, direction);
            let leads_there = |opening: &OpenBoundary| {
                opening.direction == direction
                    && !matches!(opening.beyond, Beyond::Piece(other) if !pieces[other].holds_centre)
            };
            if beside.is_some_and(|beside| !solids[self.cut_grid.index(beside)])
                && !piece.openings.iter().any(leads_there)
            {
                let middle = [0, 1].map(|k| piece.place[k] as f64 + 0.5 + 0.5 * unit(direction)[k]);
                self.thin_faces.entry(self.obstacle_near(middle)).or_default().push(middle);
            }
        }
    }

    /// One for each obstacle among a piece's facets, or more where it folds.
    fn walls(&self, facets: &[Facet]) -> Vec<Wall> {
        let mut owned: BTreeMap<usize, Vec<Facet>> = BTreeMap::new();
        for &facet in facets {
            let obstacle = facet.obstacle.unwrap_or_else(|| self.obstacle_near(facet.middle));
            owned.entry(obstacle).or_default().push(facet);
        }
        let wall = |obstacle: usize, facets: &[Facet]| {
            let total: f64 = facets.iter().map(|facet| length(facet.vector)).sum();
            let sum = |term: &dyn Fn(&Facet) -> (Point, f64)| weighted_sum(facets.iter().map(term));
            let middle = sum(&|facet| (facet.middle, length(facet.vector) / total));
            let couple = |facet: &Facet| {
                let (lever, [dx, dy, _]) =
                    (self.cut_grid.way(middle, facet.middle), self.cut_grid.grid.spacing());
                cross([lever[0] * dx, lever[1] * dy], [facet.vector[0] * dy, facet.vector[1] * dx])
            };
            let wall = Wall {
                obstacle,
                vector: sum(&|facet| (facet.vector, 1.0)),
                area_vector: sum(&|facet| (facet.vector, self.cut_grid.depth(facet.middle))),
                middle,
                couple: facets.iter().map(couple).sum(),
            };
            (wall, length(wall.vector) / total)
        };
        let mut walls = Vec::new();
        for (obstacle, mut facets) in owned {
            let (whole, straightness) = wall(obstacle, &facets);
            if straightness > STRAIGHTEST_FOLD {
                walls.push(whole);
                continue;
            }
            let axis = main_axis(&facets);
            let facing = |facet: &Facet| {
                (1.8 * dot(facet.vector, axis) / length(facet.vector)).trunc() as i8
            };
            facets.sort_by_key(facing);
            walls.extend(
                facets.chunk_by(|a, b| facing(a) == facing(b)).map(|alike| wall(obstacle, alike).0),
            );
        }
        walls.retain(|wall| length(wall.vector) > THINNEST && length(wall.area_vector) > 0.0);
        walls
    }

    /// Whether exchanging x and y leaves every volume's size as it is.
    pub fn is_symmetric(&self) -> bool {
        let cells = self
            .volumes
            .iter()
            .flat_map(|volume| volume.cells.iter().map(|&place| (place, volume.size)));
        let sizes: BTreeMap<Place, f64> = cells.collect();
        sizes.iter().all(|(&[i, j], size)| {
            sizes.get(&[j, i]).is_some_and(|image| (size - image).abs() < 1e-8)
        })
    }

    /// The index of each cell of these volumes, and its share of its volume's size.
    pub fn sizes(&self) -> BTreeMap<usize, f64> {
        let shares = |volume: &Volume| {
            let share = volume.size / volume.cells.len() as f64;
            Vec::from_iter(volume.cells.iter().map(|&place| (self.cut_grid.index(place), share)))
        };
        self.volumes.iter().flat_map(shares).collect()
    }
}

/// The unit vector that the facets' normals lie most nearly along, either way.
fn main_axis(facets: &[Facet]) -> Point {
    let doubled = facets
        .iter()
        .map(|&Facet { vector: [x, y], .. }| ([x * x - y * y, 2.0 * x * y], x.hypot(y).recip()));
    let [cosine, sine] = weighted_sum(doubled);
    let angle = sine.atan2(cosine) / 2.0;
    [angle.cos(), angle.sin()]
}
