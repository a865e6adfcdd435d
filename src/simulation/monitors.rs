//! Forces, probes and the gas on walls, in the user's units.

use kernels::scheme::state::Conserved;

use crate::backend::cut_cells::mesh::{WallFace, WallPanel};
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::cut_cells::staircase::{sample_by_sweeps, wall_pressures};
use crate::backend::executor::Serial;
use crate::backend::operator::SpatialOperator;
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::basics::error::Result;
use crate::body::cut_grid::CutGrid;
use crate::body::{dot, length};
use crate::data::cells::{Cells, narrowed};
use crate::data::snapshot::{Primitive, Primitive3d};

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
    /// The same along x, y and z. In 3-D it is over the whole wall.
    pub forces_3d: Vec<[f64; 3]>,
    /// For each obstacle, the moment of that pressure about its pivot: its parts along x, y and z. In 2-D it has
    /// only the last, which is positive anticlockwise. Round an axis it is zero.
    pub moments: Vec<[f64; 3]>,
    /// For [each probe](crate::Case::probe_names), the state of the nearest cell of gas.
    pub probes: Vec<Primitive>,
    /// The same with w.
    pub probes_3d: Vec<Primitive3d>,
    /// For each probe, the mass fraction of [each tracer](crate::Case::tracer_names) in that cell.
    pub tracers: Vec<Vec<f64>>,
}

/// A straight piece of an obstacle's wetted wall, about a cell long. In 3-D it is a face of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WallPiece {
    /// Its place among [the obstacles](crate::Case::obstacle_names).
    pub obstacle: usize,
    /// Its middle.
    pub middle: [f64; 2],
    /// The unit normal, from the body into the gas.
    pub normal: [f64; 2],
    /// Its length, or in 3-D its area.
    pub length: f64,
    /// The gas on it, which moves along it.
    pub state: Primitive,
    /// Its middle, with z.
    pub middle_3d: [f64; 3],
    /// Its normal, with the part along z.
    pub normal_3d: [f64; 3],
    /// The gas on it, with w.
    pub state_3d: Primitive3d,
}

impl WallPiece {
    fn new(
        obstacle: usize,
        middle_3d @ [x, y, _]: [f64; 3],
        normal_3d: [f64; 3],
        length: f64,
        state_3d: Primitive3d,
    ) -> Self {
        let (normal, state) = ([normal_3d[0], normal_3d[1]], state_3d.planar());
        Self { obstacle, middle: [x, y], normal, length, state, middle_3d, normal_3d, state_3d }
    }
}

/// Reads states that are on the host.
#[derive(Clone)]
pub(crate) struct Monitors {
    pub problem: Problem,
    pub cut_grid: CutGrid,
}

impl Monitors {
    /// From each process's `samples` of the same steps. Only the root gets any.
    pub fn readings(&self, samples: Vec<Sample>) -> Result<Vec<Reading>> {
        let mut sums: Vec<Sample> = Vec::new();
        self.problem.communicator.gather(samples, |rank, samples| {
            if rank == 0 {
                sums = samples;
                return;
            }
            for (sum, Sample { forces, moments, probes, .. }) in sums.iter_mut().zip(samples) {
                let sums = sum.forces.iter_mut().chain(&mut sum.moments).flatten();
                sums.zip(forces.iter().chain(&moments).flatten())
                    .for_each(|(sum, part)| *sum += part);
                let probes = sum.probes.iter_mut().zip(probes).zip(&self.problem.probe_ranks);
                probes.filter(|&(_, &own)| own == rank).for_each(|((kept, read), _)| *kept = read);
            }
        })?;
        Ok(sums.into_iter().map(|sample| self.converted(sample)).collect())
    }

    fn converted(&self, Sample { steps, time, forces, moments, probes }: Sample) -> Reading {
        let (units, scales) = (self.problem.units, self.problem.units.conserved_3d());
        let state = |cell: &Vec<f64>| {
            let cell = std::array::from_fn(|k| cell[k] * scales[k]);
            Primitive3d::from_conserved(cell, self.problem.gamma)
        };
        let forces_3d =
            Vec::from_iter(forces.iter().map(|force| force.map(|part| part * scales[4])));
        let probes_3d = Vec::from_iter(probes.iter().map(state));
        Reading {
            steps,
            time: time * units.time(),
            forces: forces_3d.iter().map(|&[x, y, _]| [x, y]).collect(),
            forces_3d,
            moments: moments.iter().map(|moment| moment.map(|part| part * scales[4])).collect(),
            probes: probes_3d.iter().map(|state| state.planar()).collect(),
            probes_3d,
            tracers: probes
                .iter()
                .map(|cell| cell[5..].iter().map(|part| part / cell[0]).collect())
                .collect(),
        }
    }

    /// `cells` and `progress` are in the solver's units.
    fn with_operator<R>(
        &self,
        cells: &Cells,
        progress: Progress,
        read: impl FnOnce(&SpatialOperator<f64>) -> R,
    ) -> R {
        let stored = |i, j| Conserved::from(cells.get(self.cut_grid.index([i, j])));
        read(&SpatialOperator::without_step(&self.problem, &stored, progress.time))
    }

    /// Only the root gets one.
    pub fn reading(&self, cells: &Cells, progress: Progress) -> Result<Option<Reading>> {
        let tracer = |tracer, i, j| cells.tracer(tracer, self.cut_grid.index([i, j]));
        let sample = match (self.problem.is_swept(), self.problem.grid.is_3d()) {
            (true, true) => self.sample_by_sweeps::<2>(cells, progress),
            (true, false) => self.sample_by_sweeps::<1>(cells, progress),
            (false, _) => self.with_operator(cells, progress, |operator| {
                operator.sample(progress.steps, &tracer, &Serial)
            }),
        };
        Ok(self.readings(vec![sample])?.pop())
    }

    fn sample_by_sweeps<const N: usize>(&self, cells: &Cells, progress: Progress) -> Sample {
        let (cell, tracer) =
            (|index| narrowed(cells.cell(index)), |tracer, index| cells.tracer(tracer, index));
        sample_by_sweeps::<f64, N>(&self.problem, progress, &cell, &tracer, &Serial)
    }

    /// In 3-D.
    fn wall_faces(&self, cells: &Cells, progress: Progress) -> Vec<WallPiece> {
        let Problem { grid, units, gamma, cut_cells, .. } = &self.problem;
        let pressures = wall_pressures::<f64, 2>(
            &self.problem,
            progress.time,
            &|index| narrowed(cells.cell(index)),
            &Serial,
        );
        let piece =
            |(&WallFace { cell, axis, obstacle, force_per_pressure, .. }, pressure): (_, f64)| {
                let gas = Primitive3d::from_conserved(cells.cell(cell), *gamma);
                let (mut middle, mut normal, mut velocity) =
                    (grid.centre_3d(grid.place(cell)), [0.0; 3], gas.velocity());
                normal[axis] = -force_per_pressure.signum();
                middle[axis] -= 0.5 * normal[axis] * grid.cell_size(grid.place(cell))[axis];
                velocity[axis] = 0.0;
                let [u, v, w] = velocity.map(|part| part * units.speed);
                let state = Primitive3d::new(
                    gas.rho * units.density,
                    u,
                    v,
                    w,
                    pressure * units.conserved()[3],
                );
                WallPiece::new(obstacle, middle, normal, force_per_pressure.abs(), state)
            };
        cut_cells.wall_faces.iter().zip(pressures).map(piece).collect()
    }

    /// By obstacle, and then from left to right. Only the root gets any.
    pub fn surface(&self, cells: &Cells, progress: Progress) -> Result<Vec<WallPiece>> {
        let (grid, units) = (&self.problem.grid, self.problem.units);
        let piece = |operator: &SpatialOperator<f64>, panel: &WallPanel| {
            let ([rho, u, v, p], wall) = (operator.panel_state(panel).to_array(), panel.wall);
            let outwards = [0.0 - wall.vector[0] * grid.dy(), 0.0 - wall.vector[1] * grid.dx()];
            let normal = outwards.map(|part| part / length(outwards));
            let [u, v] =
                [0, 1].map(|k| ([u, v][k] - dot([u, v], normal) * normal[k]) * units.speed);
            let state = Primitive::new(rho * units.density, u, v, p * units.conserved()[3]);
            let [x, y] = self.cut_grid.in_space(wall.middle);
            WallPiece::new(
                wall.obstacle,
                [x, y, 0.0],
                [normal[0], normal[1], 0.0],
                length(outwards),
                state.into(),
            )
        };
        let panels = &self.problem.cut_cells.panels;
        let own: Vec<_> = match grid.is_3d() {
            true => self.wall_faces(cells, progress),
            false => self.with_operator(cells, progress, |operator| {
                panels.iter().map(|panel| piece(operator, panel)).collect()
            }),
        };
        let plain = |own: WallPiece| {
            (
                own.obstacle,
                own.middle_3d,
                own.normal_3d,
                own.length,
                own.state_3d.variables().to_array(),
            )
        };
        let mut pieces = Vec::new();
        self.problem.communicator.gather(
            Vec::from_iter(own.into_iter().map(plain)),
            |_, plain| {
                pieces.extend(plain.into_iter().map(
                    |(obstacle, middle, normal, length, state)| {
                        WallPiece::new(
                            obstacle,
                            middle,
                            normal,
                            length,
                            Primitive3d::of(state.into()),
                        )
                    },
                ));
            },
        )?;
        pieces.sort_by(|a, b| {
            a.obstacle
                .cmp(&b.obstacle)
                .then(a.middle[0].total_cmp(&b.middle[0]))
                .then(a.middle[1].total_cmp(&b.middle[1]))
                .then(a.middle_3d[2].total_cmp(&b.middle_3d[2]))
        });
        Ok(pieces)
    }
}
