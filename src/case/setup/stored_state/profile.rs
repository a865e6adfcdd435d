//! Turns a radial profile round a centre.
//!
//! The profile becomes shells of uniform gas, and each cell takes the mean of the shells by its exact
//! overlap with them. So mass and total energy are kept on any grid.

use std::io;

use super::reading::{Axis, Data, Reading};
use super::ring::{Ring, distances};
use super::run_record::RunRecord;
use crate::basics::text::number;
use crate::body::cut::Quadrilateral;
use crate::body::moments::Moments;
use crate::body::polygon::ranges;
use crate::body::{Place, Point, difference, length};
use crate::case::model::initial::Centre;
use crate::case::model::state::check;
use crate::case::setup::contents::Contents;
use crate::case::setup::control_volumes::ControlVolumes;
use crate::data::geometry::Geometry;

/// Thinner shells than both of these would cost time, and show nothing more.
const SHELLS_PER_CELL: f64 = 4.0;
const FEWEST_SHELLS: f64 = 256.0;
const MOST_SHELLS: f64 = 1e6;

pub struct Profile {
    pub ring: Ring,
    /// The radii between the shells, and at both ends.
    pub faces: Vec<f64>,
    /// Each has its radial momentum as its first.
    pub shells: Vec<Contents>,
    /// Spherical, or axisymmetric for a cylinder.
    geometry: Geometry,
    /// Shells are merged up to this thickness.
    thinnest: f64,
}

impl Reading<'_> {
    pub(super) fn turned(&mut self, data: Data, centre: &Centre) -> io::Result<Profile> {
        let [nx, ny, nz] = data.counts();
        if nx > 1 && ny > 1 || nz > 1 {
            return Err(io::Error::other(format!(
                "it has {} cells, and `centre` turns only a 1-D profile{}",
                data.describe_counts(),
                if self.grid.is_3d() { " or an axisymmetric result" } else { "" }
            )));
        }
        let geometry = self.profile_geometry(&data, centre)?;
        let (radii, widths) = self.radii(&data)?;
        // A run's obstacle may fill either end.
        let is_gas = |&k: &usize| data.cells.get(k)[0] != 0.0;
        let gas = (0..nx).find(is_gas).unwrap_or(0)..=(0..nx).rfind(is_gas).unwrap_or(0);
        gas.clone().try_for_each(|k| self.check_point(&data.state(k), radii[k]))?;
        let (first, last, state) = (*gas.start(), *gas.end(), |k| data.state(k));

        let grid = self.grid;
        let line = centre.axis.map(|axis| (axis as usize, [f64::NEG_INFINITY, f64::INFINITY]));
        let ring = Ring { centre: centre.point, radii: [0.0; 2], line };
        let corner = |end: usize| {
            [0, 1, 2].map(|k| if k < grid.dimensions() { grid.edges(k)[end] } else { 0.0 })
        };
        let [_, reach] = ring.radii_in([0, 1].map(corner));
        let extent = radii[last].min(reach);
        let finest = grid.axes().map(|k| grid.spacing()[k]).fold(f64::INFINITY, f64::min);
        let thinnest =
            (finest / SHELLS_PER_CELL).min(extent / FEWEST_SHELLS).max(extent / MOST_SHELLS);
        let inner = match widths.as_ref().map(|widths| widths[first]) {
            Some(width) => Some(radii[first] - width / 2.0).filter(|&inner| inner > 0.01 * width),
            // As in any table, the first point stands for one interval beyond it.
            None => Some(radii[first]).filter(|&inner| first > 0 || 2.0 * inner > 1.01 * radii[1]),
        };
        let inner = inner.unwrap_or(0.0);
        let ring = Ring { radii: [inner; 2], ..ring };
        let mut profile =
            Profile { ring, faces: vec![inner], shells: Vec::new(), geometry, thinnest };
        match widths {
            Some(widths) => gas.for_each(|k| profile.push(radii[k] + widths[k] / 2.0, state(k))),
            None => {
                profile.push(radii[first], state(first));
                for k in first..last {
                    profile.interpolate([radii[k], radii[k + 1]], [k, k + 1].map(state), reach);
                }
            }
        }
        Ok(profile)
    }

    /// That which a profile has on the case's grid, if its own run does not gainsay it.
    fn profile_geometry(&mut self, data: &Data, centre: &Centre) -> io::Result<Geometry> {
        let is_3d = self.grid.is_3d();
        let (geometry, shape) = match self.geometry {
            Geometry::Planar if !is_3d || centre.axis.is_some() => {
                (Geometry::Axisymmetric, "cylindrical")
            }
            _ => (Geometry::Spherical, "spherical"),
        };
        let entry =
            if centre.axis.is_some() { "an entry with `axis`" } else { "an entry without `axis`" };
        let Some(run) = self.run_of(data).cloned() else {
            let reason = if is_3d {
                format!("it is in {entry}")
            } else {
                format!("the case is {}", self.geometry)
            };
            self.note(format!("is taken as a {shape} profile, since {reason}"));
            return Ok(geometry);
        };
        if run.geometry != geometry {
            let subject =
                if is_3d { entry.to_owned() } else { format!("the {} grid", self.geometry) };
            return Err(io::Error::other(format!(
                "the run.json beside it shows the geometry \"{}\", but {subject} needs a {shape} \
                 profile, from a 1-D run with geometry = \"{geometry}\"",
                run.geometry
            )));
        }
        self.note_on_gamma(&run);
        Ok(geometry)
    }

    pub(super) fn note_on_gamma(&mut self, run: &RunRecord) {
        let gamma = self.gases.list().get(self.gas).map_or(self.gases.gamma, |own| own.gamma);
        if run.gamma != gamma && !run.gases().are_mixed() {
            self.note(format!(
                "is from a run with gamma = {}, and this case has {}, so its pressure and its energy \
                 cannot both be kept; a file that holds the pressure keeps that, and final.npy the energy",
                number(run.gamma),
                number(gamma) ));
        }
    }

    /// With the widths of the cells, if they are the centres of cells and not just points.
    fn radii(&self, data: &Data) -> io::Result<(Vec<f64>, Option<Vec<f64>>)> {
        let count = data.axes[0].count();
        let [low, high] = match (self.run_of(data), &data.axes[0]) {
            (Some(RunRecord { grid, .. }), _) => {
                let (radii, widths) =
                    (0..count).map(|k| (grid.coordinate(0, k), grid.size_along(0, k))).unzip();
                return Ok((radii, Some(widths)));
            }
            (None, Axis::Unplaced(_)) => {
                return Err(io::Error::other(
                    "its radii are not known: it has no column or array `r` or `x` with two or more \
                     values, and no run.json beside it describes it",
                ));
            }
            (None, Axis::At(radii)) if radii[0] < 0.0 => {
                return Err(io::Error::other(format!(
                    "its radii start below 0, at {}",
                    number(radii[0])
                )));
            }
            (None, axis @ Axis::At(radii)) => {
                let domain = [0.0, radii[count - 1] * count as f64 / (count as f64 - 0.5)];
                if !axis.is_centred_in(domain) {
                    return Ok((radii.clone(), None));
                }
                domain
            }
        };
        let width = (high - low) / count as f64;
        Ok(((0..count).map(|k| low + (k as f64 + 0.5) * width).collect(), Some(vec![width; count])))
    }

    fn check_point(&self, point: &Contents, radius: f64) -> io::Result<()> {
        let place = || format!("at radius {}", number(radius));
        let (state, gas) = point.state(self.gases);
        check(state, &gas.eos, place).map_err(|(_, error)| io::Error::other(error.cause()))?;
        if state.v != 0.0 {
            return Err(io::Error::other(format!(
                "it has a second velocity {}, and only the radial one can be turned",
                place()
            )));
        }
        Ok(())
    }
}

impl Profile {
    /// Adds a shell that ends at `outer`.
    fn push(&mut self, outer: f64, state: Contents) {
        let (inner, count) = (self.ring.radii[1], self.shells.len());
        if outer <= inner {
            return;
        }
        self.ring.radii[1] = outer;
        if count == 0 || outer - self.faces[count - 1] > self.thinnest {
            self.faces.push(outer);
            return self.shells.push(state);
        }
        let volume =
            |low: f64| (outer - low) * self.geometry.mean_depth(low.midpoint(outer), outer - low);
        let share = volume(inner) / volume(self.faces[count - 1]);
        self.shells[count - 1].merge(&state, |own, new| own + share * (new - own));
        self.faces[count] = outer;
    }

    /// Adds shells that vary linearly between two points, as far as the grid can `reach`.
    fn interpolate(&mut self, [low, high]: [f64; 2], [first, second]: [Contents; 2], reach: f64) {
        let span = high.min(reach + self.thinnest) - low;
        let count = (span / self.thinnest).ceil() as usize;
        for k in 0..count {
            let [inner, middle, outer] =
                [0.0, 0.5, 1.0].map(|step| low + span * ((k as f64 + step) / count as f64));
            // Simpson's rule finds the radius at which a linear state has its mean over the shell.
            let weights = [(inner, 1.0), (middle, 4.0), (outer, 1.0)]
                .map(|(radius, weight)| (radius, weight * self.geometry.depth(radius)));
            let radius = weights.iter().map(|(radius, weight)| radius * weight).sum::<f64>()
                / weights.iter().map(|(_, weight)| weight).sum::<f64>();
            let (mut state, share) = (first.clone(), (radius - low) / (high - low));
            state.merge(&second, |first, second| first + share * (second - first));
            self.push(outer, state);
        }
    }

    /// The volume of a part of the plane, up to a constant factor, and its first moment.
    fn weigh(&self, Moments { area, x, y, xy, yy }: Moments) -> (f64, Point) {
        if self.geometry == Geometry::Spherical { (y, [xy, yy]) } else { (area, [x, y]) }
    }

    /// The share that it covers of a cell's control volume, and its mean state there.
    pub fn over(&self, cell: Place, volumes: &ControlVolumes) -> Option<(f64, Contents)> {
        let mut shape = volumes.shape(cell);
        for point in shape.as_flattened_mut() {
            *point = difference(
                volumes.cut_grid.in_space(*point),
                [self.ring.centre[0], self.ring.centre[1]],
            );
        }
        self.over_shape(&shape)
    }

    /// The same for any part of the plane, measured from the centre.
    pub fn over_shape(&self, shape: &[Quadrilateral]) -> Option<(f64, Contents)> {
        let [near, far] = distances(ranges(shape.as_flattened())?);
        let within = |radius: f64| {
            let parts = shape.iter().filter(|_| radius > near).map(|corners| {
                if radius < far {
                    Moments::within(corners, radius)
                } else {
                    Moments::of_polygon(corners)
                }
            });
            parts.fold(Moments::default(), |sum, part| sum + part)
        };
        let first = self.faces.partition_point(|&face| face <= near).saturating_sub(1);
        let mut sum = Contents::nothing(self.shells.get(first)?.tracers.len());
        let (mut covered, mut below) = (0.0, within(self.faces[first]));
        let shells = self.shells[first..].iter().zip(self.faces[first..].windows(2));
        for (shell, faces) in shells.take_while(|(_, faces)| faces[0] < far) {
            let above = within(faces[1]);
            let (volume, moment) = self.weigh(above - std::mem::replace(&mut below, above));
            if volume > 0.0 {
                // The mean of the radial unit vector. What cancels in it stays in E, as heat.
                let radius = faces[0].max(near).midpoint(faces[1].min(far));
                let scale = shell.gas[1] / (volume * radius).max(length(moment));
                let [x, y] = [1, 2].map(|k| sum.gas[k] + volume * scale * moment[k - 1]);
                sum.add(volume, shell);
                (sum.gas[1], sum.gas[2]) = (x, y);
                covered += volume;
            }
        }
        let is_inside = near >= self.ring.radii[0] && far <= self.ring.radii[1];
        let share = if is_inside { 1.0 } else { (covered / self.weigh(within(far)).0).min(1.0) };
        (covered > 0.0).then(|| (share, sum.over(covered)))
    }
}
