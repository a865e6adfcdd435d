//! Forces, probes and the gas on walls, in the user's units.

use crate::backend::Progress;
use crate::backend::band::gauges::{Gauge, Sample};
use crate::backend::band::passes::Alone;
use crate::backend::problem::Problem;
use crate::backend::sweep::Sweep;
use crate::body::setting::Setting;
use crate::body::{dot, length};
use crate::data::snapshot::{Cells, Primitive};
use crate::scheme::gas::Conserved;

/// The forces and the probes at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reading {
    /// The steps taken by then.
    pub steps: u64,
    /// The simulated time.
    pub time: f64,
    /// For [each obstacle](crate::Case::obstacle_names), the integral of the absolute pressure over
    /// its wetted wall, along x and y. It is per unit depth, or round the whole axis.
    pub forces: Vec<[f64; 2]>,
    /// For [each probe](crate::Case::probe_names), the state of the nearest cell of gas.
    pub probes: Vec<Primitive>,
}

/// A straight piece of an obstacle's wetted wall, about a cell long.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WallPiece {
    /// Its place among [the obstacles](crate::Case::obstacle_names).
    pub obstacle: usize,
    /// Its middle.
    pub middle: [f64; 2],
    /// The unit normal, from the body into the gas.
    pub normal: [f64; 2],
    /// Its length.
    pub length: f64,
    /// The gas on it, which moves along it.
    pub state: Primitive,
}

/// Reads states that are on the host.
#[derive(Clone)]
pub(crate) struct Instruments {
    pub problem: Problem,
    pub setting: Setting,
}

impl Instruments {
    pub fn converted(&self, Sample { steps, time, forces, probes }: Sample) -> Reading {
        let (units, scales) = (self.problem.units, self.problem.units.conserved());
        let state = |cell: [f64; 4]| {
            Primitive::from_conserved(
                std::array::from_fn(|k| cell[k] * scales[k]),
                self.problem.gamma,
            )
        };
        Reading {
            steps,
            time: time * units.time(),
            forces: forces.into_iter().map(|force| force.map(|part| part * scales[3])).collect(),
            probes: probes.into_iter().map(state).collect(),
        }
    }

    /// `cells` and `progress` are in the solver's units.
    fn sweeping<R>(
        &self,
        cells: &Cells,
        progress: Progress,
        read: impl FnOnce(&Sweep<f64>) -> R,
    ) -> R {
        let stored = |i, j| Conserved::from(cells.get(self.setting.index([i, j])));
        read(&Sweep::at_rest(&self.problem, &stored, progress.time))
    }

    pub fn reading(&self, cells: &Cells, progress: Progress) -> Reading {
        self.converted(self.sweeping(cells, progress, |sweep| sweep.sample(progress, &Alone)))
    }

    /// By obstacle, and then from left to right.
    pub fn surface(&self, cells: &Cells, progress: Progress) -> Vec<WallPiece> {
        let (grid, units) = (&self.problem.grid, self.problem.units);
        let piece = |sweep: &Sweep<f64>, gauge: &Gauge| {
            let ([rho, u, v, p], wall) = (sweep.gauged(gauge).to_array(), gauge.wall);
            let outwards = [0.0 - wall.vector[0] * grid.dy(), 0.0 - wall.vector[1] * grid.dx()];
            let normal = outwards.map(|part| part / length(outwards));
            let [u, v] =
                [0, 1].map(|k| ([u, v][k] - dot([u, v], normal) * normal[k]) * units.speed);
            let state = Primitive::new(rho * units.density, u, v, p * units.conserved()[3]);
            WallPiece {
                obstacle: wall.obstacle,
                middle: self.setting.in_space(wall.middle),
                normal,
                length: length(outwards),
                state,
            }
        };
        let gauges = &self.problem.band.gauges;
        let mut pieces: Vec<_> = self.sweeping(cells, progress, |sweep| {
            gauges.iter().map(|gauge| piece(sweep, gauge)).collect()
        });
        pieces.sort_by(|a, b| {
            a.obstacle
                .cmp(&b.obstacle)
                .then(a.middle[0].total_cmp(&b.middle[0]))
                .then(a.middle[1].total_cmp(&b.middle[1]))
        });
        pieces
    }
}
