//! Forces and probes, on the host: the twin of `shaders/kernel_record.wgsl`.

use super::passes::{Crew, rounded};
use super::{Face, signed};
use crate::backend::Progress;
use crate::backend::sweep::Sweep;
use crate::body::cut::Wall;
use crate::body::{Place, Point};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::scheme::cut_cell::{state_at, wall_pressure};
use crate::scheme::gas::Primitives;
use crate::scheme::hancock::primitives;
use crate::scheme::real::Float;

/// A piece of an obstacle's wall.
#[derive(Debug)]
pub struct Gauge {
    /// A wall, or an ordinary face of a solid cell.
    pub face: Face,
    /// A cell of the gas on it.
    pub place: Place,
    pub wall: Wall,
}

impl Gauge {
    /// The force of a unit of pressure, with lengths in the user's units. Round an axis, the
    /// radial parts cancel.
    pub fn push(&self, grid: &Grid, geometry: Geometry) -> Point {
        let [x, y] = self.wall.deep_vector;
        [x * grid.dy(), if geometry == Geometry::Planar { y * grid.dx() } else { 0.0 }]
    }
}

/// What the instruments show of the state after some steps, in the solver's units but for lengths.
#[derive(Clone, Debug)]
pub struct Sample {
    pub steps: u64,
    pub time: f64,
    pub forces: Vec<Point>,
    pub probes: Vec<[f64; 4]>,
}

/// These need a sweep whose dt is zero.
impl<T: Float> Sweep<'_, T> {
    /// The gas on a wall, with the pressure that the wall feels.
    pub fn gauged(&self, gauge: &Gauge) -> Primitives<T> {
        match gauge.face {
            Face::Wall { volume, offset, normal, stiffness } => {
                let state =
                    state_at(&self.fitted(&self.problem.band.volumes[volume]), rounded(offset));
                Primitives {
                    energy: wall_pressure(
                        &self.gas,
                        state,
                        rounded(normal),
                        T::from_f64(stiffness),
                    ),
                    ..state
                }
            }
            Face::Ordinary { after, axis } => {
                let state = primitives(&self.gas, self.cell(signed(gauge.place)), false);
                Primitives { energy: self.flux_under(axis, after).normal_momentum, ..state }
            }
            Face::Inner { .. } | Face::Side { .. } => unreachable!("gas passes through those"),
        }
    }

    pub fn sample(&self, Progress { steps, time, .. }: Progress, crew: &impl Crew) -> Sample {
        let (problem, band) = (self.problem, &self.problem.band);
        let mut forces = vec![[0.0; 2]; band.obstacles];
        let mut pressures = vec![T::from_f64(0.0); band.gauges.len()];
        crew.fill(&mut pressures, |index| self.gauged(&band.gauges[index]).energy);
        for (gauge, pressure) in band.gauges.iter().zip(pressures) {
            let (force, push) =
                (&mut forces[gauge.wall.obstacle], gauge.push(&problem.grid, problem.geometry));
            *force = [0, 1].map(|k| force[k] + pressure.to_f64() * push[k]);
        }
        let probes =
            band.probes.iter().map(|&place| self.cell(signed(place)).to_array().map(T::to_f64));
        Sample { steps, time, forces, probes: probes.collect() }
    }
}
