//! All the obstacles on the grid: which cells are solid, and which are cut.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use super::extent::Extent;
use super::owners::Owners;
use crate::basics::error::{Error, InputError, Result};
use crate::basics::memory::try_zeroed;
use crate::basics::text::number;
use crate::body::cut::Cut;
use crate::body::cut_grid::CutGrid;
use crate::body::pixels::Bitmap;
use crate::body::polygon::cover;
use crate::body::{Point, TooIntricate, centre_of, contour, length};
use crate::case::model::boundary::Boundary;
use crate::case::model::case::Case;
use crate::case::model::combinations::{Feature, check_combination};
use crate::case::model::obstacle::{Obstacle, Wall};
use crate::case::model::polygon::Polygon;
use crate::case::model::shape::{
    PlacedRegion, Placement, Shape, mask_outlines, mask_size, sample_mask, sample_voxels,
};
use crate::case::model::side::Side;
use crate::data::bodies::{Bodies, Outline};
use crate::data::cells::Cells;
use crate::data::grid::Grid;

/// A sharp edge parts a few cells, and needs no note.
const THIN_FACES_OF_EDGES: usize = 8;
/// The area of a body that covers more cells than this is not checked.
const CELLS_OF_SMALL_BODY: f64 = 100.0;
/// In cells. Beyond this, round-off would move an outline by more than a millionth of one.
const FARTHEST_POINT: f64 = 1e9;

type Loops = Vec<Vec<Point>>;

#[derive(Default)]
pub struct Layout {
    owners: Owners,
    outlines: Vec<Outline>,
    /// `None` if every cell is whole.
    pub cut: Option<Cut>,
    pub extents: Vec<Extent>,
}

impl Layout {
    pub fn is_solid(&self, index: usize) -> bool {
        self.owners.get(index) > 0
    }

    /// The obstacle that has the most cells.
    pub fn largest<'a>(&self, case: &'a Case) -> Option<&'a Obstacle> {
        let mut counts = vec![0usize; case.obstacles.len() + 1];
        self.owners.solids().for_each(|(_, owner)| counts[usize::from(owner)] += 1);
        let obstacles = case.obstacles.iter().zip(&counts[1..]);
        obstacles.max_by_key(|(_, count)| **count).map(|(obstacle, _)| obstacle)
    }

    pub fn into_bodies(self, case: &Case) -> (Bodies, Option<Cut>) {
        let exposed = self.owners.exposed(&case.grid, case.boundaries.wraps());
        let owners = exposed.into_iter().map(|index| (self.owners.get(index) - 1) as u8).collect();
        let sizes = self.cut.as_ref().map(Cut::sizes).unwrap_or_default();
        (Bodies { outlines: self.outlines, owners, sizes }, self.cut)
    }
}

impl Case {
    pub(crate) fn cut_grid(&self) -> CutGrid {
        let sides = self.boundaries.uniform_sides();
        CutGrid {
            grid: self.grid,
            geometry: self.geometry,
            wraps: [Side::Left, Side::Bottom]
                .map(|side| sides[side as usize] == Some(Boundary::Periodic)),
            is_open: sides.map(|side| !matches!(side, Some(Boundary::Wall | Boundary::Periodic))),
            is_diagonal: self.symmetry.is_some(),
        }
    }

    /// Without `may_cut`, every obstacle is a staircase. Each process covers its own `subdomain`, and learns the rest.
    pub(super) fn layout(
        &self,
        subdomain: &Self,
        may_cut: bool,
        notes: &mut Vec<String>,
    ) -> Result<Layout> {
        if self.obstacles.is_empty() {
            return Ok(Layout::default());
        }
        let mut placer = Placer {
            case: self,
            cut_grid: self.cut_grid(),
            slab: &subdomain.grid,
            owners: Owners::new(&subdomain.grid),
            masks: HashMap::new(),
            polygons: HashMap::new(),
            extents: vec![None; self.obstacles.len()],
            notes: Vec::new(),
        };
        // Staircases come last, so that each has all its cells to take its outline from.
        let mut order = Vec::from_iter(0..self.obstacles.len());
        let is_smooth = |index: usize| {
            may_cut && self.grid.is_2d() && self.obstacles[index].wall == Wall::Smooth
        };
        order.sort_by_key(|&index| !is_smooth(index));
        let is_smooth =
            order.iter().map(|&index| Ok((index, placer.cover(index)? && is_smooth(index))));
        let is_smooth: HashMap<usize, bool> = is_smooth.collect::<Result<_>>()?;
        notes.append(&mut placer.notes);
        placer.owners.complete(&subdomain.communicator)?;
        let mut layout = Layout::default();
        if is_smooth.values().any(|&smooth| smooth) {
            match placer.cut(|index| is_smooth[&index])? {
                Ok((outlines, cut)) => {
                    notes.extend(self.notes_on(&cut));
                    if !cut.volumes.is_empty() {
                        (layout.outlines, layout.cut) = (outlines, Some(cut));
                    }
                }
                Err(TooIntricate) => notes.push("the obstacles are too intricate for smooth walls, so they are staircases of whole cells, and thin parts may leak".to_owned()),
            }
        }
        layout.owners = placer.owners;
        layout.extents = self.extents(placer.extents, &layout.outlines, &layout.owners);
        notes.extend(self.notes_on_unseen(&layout));
        let notes_on_size = (0..self.obstacles.len())
            .filter_map(|index| self.note_on_obstacle(&layout, index, is_smooth[&index]));
        notes.extend(notes_on_size);
        let staircases =
            Vec::from_iter((0..self.obstacles.len()).filter(|index| !is_smooth[index]));
        if self.grid.has_y() && !staircases.is_empty() {
            let exposed = layout.owners.exposed(&self.grid, [false; 3]);
            let leak = |index| self.note_on_leak(index, &layout.owners, &exposed);
            notes.extend(staircases.into_iter().filter_map(leak));
        }
        Ok(layout)
    }

    /// If the grid gives an obstacle quite another size than it has.
    fn note_on_obstacle(&self, layout: &Layout, index: usize, is_smooth: bool) -> Option<String> {
        let Obstacle { name, shape, placement, .. } = &self.obstacles[index];
        if let (Shape::Region(region), false) = (shape, is_smooth) {
            return self.note_on_staircase(name, region, *placement);
        }
        let (own, others): (Vec<_>, Vec<_>) =
            layout.extents.iter().partition(|extent| extent.name == *name);
        let (own, cell) = (own.first()?, self.grid.spacing().iter().product::<f64>());
        let middle =
            [own.x, own.y, own.z.unwrap_or_default()].map(|[low, high]| low.midpoint(high));
        let middle = [0, 1, 2].map(|axis| self.grid.position_of(axis, middle[axis]));
        let meets = |a: [f64; 2], b: [f64; 2]| a[0] < b[1] && b[0] < a[1];
        let is_within = |a: [f64; 2], b: [f64; 2]| b[0] <= a[0] && a[1] <= b[1];
        // A long rod has many cells, however badly they stand for it.
        if own.area
            > CELLS_OF_SMALL_BODY * cell * self.grid.relative_volume(middle) * self.grid.nz() as f64
            || others.iter().any(|other| {
                meets(own.x, other.x)
                    && meets(own.y, other.y)
                    && own.z.zip(other.z).is_none_or(|(a, b)| meets(a, b))
            })
        {
            return None;
        }
        match shape {
            Shape::Region(region) => {
                self.note_on_area(name, self.area(region, *placement)?, own.area)
            }
            _ if !is_smooth
                && is_within(own.x, self.grid.x())
                && is_within(own.y, self.grid.y())
                && own.z.is_none_or(|z| is_within(z, self.grid.z())) =>
            {
                let cells =
                    layout.owners.solids().filter(|&(_, owner)| usize::from(owner) == index + 1);
                let size: f64 = cells.map(|(index, _)| self.grid.weight(index)).sum();
                self.note_on_area(name, own.area, size * cell)
            }
            _ => None,
        }
    }

    fn notes_on(&self, cut: &Cut) -> Vec<String> {
        let near = |point: Point| self.cut_grid().in_space(point).map(number).join(", ");
        let mut walls = vec![0; self.obstacles.len()];
        cut.volumes
            .iter()
            .flat_map(|volume| &volume.walls)
            .for_each(|wall| walls[wall.obstacle] += 1);
        let thin = cut.thin_faces.iter().filter(|&(&obstacle, faces)| {
            faces.len() > THIN_FACES_OF_EDGES || 8 * faces.len() > walls[obstacle]
        });
        let thin = thin.map(|(&obstacle, faces)| {
            format!(
                "`{}` is thinner than a cell near ({}); it is sealed there",
                self.obstacles[obstacle].name,
                near(faces[faces.len() / 2])
            )
        });
        let (area, place) = cut.left_out;
        let closed = (area > 0.25).then(|| {
            format!(
                "gaps narrower than a cell are closed, as near ({}); more cells would open them",
                near(place)
            )
        });
        thin.take(3).chain(closed).collect()
    }

    fn notes_on_unseen(&self, layout: &Layout) -> Vec<String> {
        let mut is_seen = vec![false; self.obstacles.len() + 1];
        layout.owners.solids().for_each(|(_, owner)| is_seen[usize::from(owner)] = true);
        let walls = layout.cut.iter().flat_map(|cut| &cut.volumes).flat_map(|volume| &volume.walls);
        walls.for_each(|wall| is_seen[wall.obstacle + 1] = true);
        if !is_seen[1..].contains(&true) {
            return vec!["no obstacle covers the centre of any cell".to_owned()];
        }
        let unseen = self.obstacles.iter().zip(&is_seen[1..]).filter(|(_, is_seen)| !**is_seen);
        let note = |(Obstacle { name, .. }, _): (&Obstacle, _)| {
            format!(
                "`{name}` has no effect: it covers no cell's centre, or only those of other obstacles"
            )
        };
        unseen.map(note).collect()
    }

    /// Cuts the grid again with stored outlines, which must leave just the solids of `cells`.
    pub(crate) fn cut_again(&self, bodies: &mut Bodies, cells: &Cells) -> Result<Option<Cut>> {
        let (cut_grid, count) = (self.cut_grid(), self.obstacles.len());
        let misfit = || {
            Error::from(
                InputError::new("the stored outlines do not fit the stored cells")
                    .help("restore a copy, or start a new run"),
            )
        };
        let is_sound =
            |outline: &Outline| outline.obstacle < count && is_in_reach(&outline.points, &cut_grid);
        if !(bodies.outlines.iter().all(is_sound)
            && bodies.owners.iter().all(|&owner| usize::from(owner) < count))
        {
            return Err(misfit());
        }
        if bodies.outlines.is_empty() {
            return Ok(None);
        }
        check_combination(&[self.features(), vec![Feature::SmoothWalls]].concat())?;
        let mut solids = try_zeroed(self.grid.cell_count())?;
        let cut = Cut::new(&bodies.outlines, &cut_grid, &mut solids).map_err(|_| misfit())?;
        bodies.sizes = cut.sizes();
        if cells.iter().map(|cell| cell[0] == 0.0).eq(solids) {
            Ok(Some(cut))
        } else {
            Err(misfit())
        }
    }
}

fn is_in_reach(points: &[Point], cut_grid: &CutGrid) -> bool {
    points.iter().all(|&point| length(cut_grid.in_cells(point)) < FARTHEST_POINT)
}

struct Placer<'a> {
    case: &'a Case,
    cut_grid: CutGrid,
    /// This process's part of the grid.
    slab: &'a Grid,
    owners: Owners,
    /// What each mask has given, smooth or not. `None` is too intricate.
    masks: HashMap<(&'a Path, bool), Option<Loops>>,
    /// What each outline file has given.
    polygons: HashMap<&'a Path, Vec<Polygon>>,
    /// Of each obstacle whose whole outline is known.
    extents: Vec<Option<Extent>>,
    notes: Vec<String>,
}

impl<'a> Placer<'a> {
    /// Those of a shape that is given by points.
    fn polygons(&mut self, shape: &'a Shape) -> Result<&[Polygon], InputError> {
        Ok(match shape {
            Shape::Polygon(polygon) => std::slice::from_ref(polygon),
            Shape::File(file) => match self.polygons.entry(&file.path) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Polygon::read(file, &mut self.notes)?),
            },
            Shape::Region(_) | Shape::Image(_) | Shape::Voxels(_) => &[],
        })
    }

    /// The outlines of any shape, in their place.
    fn loops(
        &mut self,
        obstacle: &'a Obstacle,
        is_smooth: bool,
    ) -> Result<Option<Loops>, InputError> {
        let (grid, Obstacle { shape, placement, .. }) = (&self.case.grid, obstacle);
        let loops = match shape {
            Shape::Region(region) => {
                return Ok(contour::outlines(
                    &PlacedRegion::new(region, *placement, grid),
                    &self.cut_grid,
                )
                .ok());
            }
            Shape::Polygon(_) | Shape::File(_) => {
                Some(self.polygons(shape)?.iter().map(|polygon| polygon.points.clone()).collect())
            }
            Shape::Voxels(_) => None,
            Shape::Image(file) => match self.masks.entry((&file.path, is_smooth)) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => new.insert(mask_outlines(file, grid, is_smooth)?).clone(),
            },
        };
        let loops: Option<Loops> =
            loops.map(|loops| loops.iter().map(|points| placement.placed(points)).collect());
        if !loops.iter().flatten().all(|points| is_in_reach(points, &self.cut_grid)) {
            let error = InputError::new(format!(
                "`{}` reaches more than {FARTHEST_POINT:e} cells from the grid",
                obstacle.name
            ));
            return Err(error
                .at(obstacle.span.clone())
                .help("check its units, `scale` and `shift`"));
        }
        Ok(loops)
    }

    /// Marks the cells whose centres an obstacle covers. Returns whether its edges may cut cells.
    fn cover(&mut self, index: usize) -> Result<bool> {
        let (case, cut_grid, number) = (self.case, self.cut_grid, index as u16 + 1);
        let (obstacle, [nx, ny]) = (&case.obstacles[index], cut_grid.counts());
        let (grid, layers) = (&case.grid, obstacle.layers(&case.grid));
        let rows = layers.start * ny..layers.end * ny;
        let extrude = |owners: &mut Owners, section: &Bitmap| {
            owners.paint(rows.clone(), |row, owners| {
                let solids =
                    (0..nx).filter(|&i| section.is_solid([i as isize, (row % ny) as isize]));
                solids.for_each(|i| owners[i] = number);
                Ok(())
            })
        };
        let mut section = Bitmap::new([nx, ny])?;
        let covered = match &obstacle.shape {
            Shape::Region(region) => {
                let region = PlacedRegion::new(region, obstacle.placement, &case.grid);
                let paint = |row, owners: &mut [u16]| {
                    region.cover([row % ny, row / ny], |i| owners[i] = number)
                };
                self.owners.paint(rows.clone(), paint).map(|()| true)
            }
            Shape::Voxels(file) => sample_voxels(file, self.slab).and_then(|is_solid| {
                let paint = |row: usize, owners: &mut [u16]| {
                    (0..nx).filter(|i| is_solid(row * nx + i)).for_each(|i| owners[i] = number);
                    Ok(())
                };
                self.owners.paint(0..grid.row_count(), paint).map(|()| false)
            }),
            Shape::Image(file) if obstacle.placement == Placement::NONE => {
                sample_mask(file, Some(grid), |i, j| section.set(i, j))
                    .and_then(|()| extrude(&mut self.owners, &section))
                    .and_then(|()| mask_size(file))
                    .map(|[width, height]| {
                        grid.is_stretched()
                            || !nx.is_multiple_of(width)
                            || !ny.is_multiple_of(height)
                    })
            }
            _ => self.loops(obstacle, false).and_then(|loops| {
                let error = || {
                    InputError::new("the mask is too intricate to be moved")
                        .at(obstacle.span.clone())
                };
                let loops = loops.ok_or_else(|| error().help("draw it in its place"))?;
                cover(loops.iter().map(Vec::as_slice), &cut_grid, |[i, j]| section.set(i, j));
                extrude(&mut self.owners, &section)?;
                let polygons = self.polygons(&obstacle.shape)?.iter();
                let notes =
                    Vec::from_iter(polygons.flat_map(|each| case.notes_on_polygon(obstacle, each)));
                let extent = Extent::of_loops(&obstacle.name, &loops, true);
                self.notes.extend(
                    extent.as_ref().and_then(|extent| case.note_on_outside(extent, &loops)),
                );
                self.notes.extend(notes);
                self.extents[index] = extent.map(|section| case.extruded(obstacle, section));
                Ok(true)
            }),
        };
        covered.map_err(|error| case.with_source(error).into())
    }

    /// Cuts the grid, and brings the owners of its cells up to date.
    fn cut(
        &mut self,
        is_smooth: impl Fn(usize) -> bool,
    ) -> Result<Result<(Vec<Outline>, Cut), TooIntricate>> {
        let (case, cut_grid, mut outlines) = (self.case, self.cut_grid, Vec::new());
        let nx = case.grid.nx();
        for (index, obstacle) in case.obstacles.iter().enumerate() {
            let loops = if is_smooth(index) {
                self.loops(obstacle, true).map_err(|error| case.with_source(error))?
            } else {
                let mut cells = Bitmap::new(cut_grid.counts())?;
                let own =
                    self.owners.solids().filter(|&(_, owner)| usize::from(owner) == index + 1);
                own.for_each(|(cell, _)| cells.set(cell % nx, cell / nx));
                let in_space = |corners: Vec<Point>| {
                    corners.into_iter().map(|corner| cut_grid.in_space(corner)).collect()
                };
                cells.outlines().ok().map(|loops| loops.into_iter().map(in_space).collect())
            };
            let Some(loops) = loops else { return Ok(Err(TooIntricate)) };
            outlines.extend(loops.into_iter().map(|points| Outline { obstacle: index, points }));
        }
        let mut solids: Vec<bool> = try_zeroed(case.grid.cell_count())?;
        let Ok(cut) = Cut::new(&outlines, &cut_grid, &mut solids) else {
            return Ok(Err(TooIntricate));
        };
        self.owners.paint(0..case.grid.ny(), |j, owners| {
            for (i, (owner, &is_solid)) in owners.iter_mut().zip(&solids[j * nx..]).enumerate() {
                if is_solid != (*owner > 0) {
                    *owner =
                        if is_solid { cut.obstacle_near(centre_of([i, j])) as u16 + 1 } else { 0 };
                }
            }
            Ok(())
        })?;
        Ok(Ok((outlines, cut)))
    }
}
