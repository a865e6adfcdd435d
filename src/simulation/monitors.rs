//! Forces and probes, in the user's units.

use kernels::scheme::state::Conserved;

use crate::backend::cut_cells::monitors::Sample;
use crate::backend::cut_cells::staircase::sample_by_sweeps;
use crate::backend::executor::Serial;
use crate::backend::ghosts::StateReader;
use crate::backend::line::Reader;
use crate::backend::operator::SpatialOperator;
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::backend::viscous::input::ViscousInput;
use crate::basics::error::Result;
use crate::body::cut_grid::CutGrid;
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
    /// For [each obstacle](crate::Case::obstacle_names), the integral of the absolute pressure and of any
    /// viscous stress over its wetted wall, along x and y. It is per unit depth, or round the whole axis.
    pub forces: Vec<[f64; 2]>,
    /// The same along x, y and z. In 3-D it is over the whole wall.
    pub forces_3d: Vec<[f64; 3]>,
    /// For each obstacle, the moment of those about its pivot: its parts along x, y and z. In 2-D it has
    /// only the last, which is positive anticlockwise. Round an axis it is zero.
    pub moments: Vec<[f64; 3]>,
    /// The mass that leaves in unit time through each side that the grid has, in the order of
    /// [`Side::ALL_3D`](crate::Side::ALL_3D). It is per unit depth, or round the whole axis, as forces are.
    pub mass_flows: Vec<f64>,
    /// For [each probe](crate::Case::probe_names), the state of the nearest cell of gas.
    pub probes: Vec<Primitive>,
    /// The same with w.
    pub probes_3d: Vec<Primitive3d>,
    /// For each probe, the mass fraction of [each tracer](crate::Case::tracer_names) in that cell.
    pub tracers: Vec<Vec<f64>>,
    /// Likewise the volume fraction of [each gas](crate::Case::gases).
    pub volume_fractions: Vec<Vec<f64>>,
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
            for (sum, Sample { forces, moments, mass_flows, probes, .. }) in
                sums.iter_mut().zip(samples)
            {
                sum.mass_flows.iter_mut().zip(mass_flows).for_each(|(sum, part)| *sum += part);
                let sums = sum.forces.iter_mut().chain(&mut sum.moments).flatten();
                sums.zip(forces.iter().chain(&moments).flatten())
                    .for_each(|(sum, part)| *sum += part);
                let probes = sum.probes.iter_mut().zip(probes).zip(&self.problem.probe_ranks);
                probes.filter(|&(_, &own)| own == rank).for_each(|((kept, read), _)| *kept = read);
            }
        })?;
        Ok(sums.into_iter().map(|sample| self.converted(sample)).collect())
    }

    fn converted(
        &self,
        Sample { steps, time, forces, moments, mass_flows, probes }: Sample,
    ) -> Reading {
        let (units, scales) = (self.problem.units, self.problem.units.conserved_3d());
        let gases = &self.problem.gases;
        let state = |cell: &Vec<f64>| {
            let gas = gases.in_solver_units(1.0, |tracer| cell[5 + tracer]);
            Primitive3d::from_conserved(std::array::from_fn(|k| cell[k] * scales[k]), &gas)
        };
        let volumes = |cell: &Vec<f64>| {
            (0..gases.list().len())
                .map(|gas| gases.volume_fraction(gas, |tracer| cell[5 + tracer]))
                .collect()
        };
        let forces_3d =
            Vec::from_iter(forces.iter().map(|force| force.map(|part| part * scales[4])));
        let probes_3d = Vec::from_iter(probes.iter().map(state));
        Reading {
            steps,
            time: if self.problem.is_steady { steps as f64 } else { time * units.time() },
            forces: forces_3d.iter().map(|&[x, y, _]| [x, y]).collect(),
            forces_3d,
            moments: moments.iter().map(|moment| moment.map(|part| part * scales[4])).collect(),
            mass_flows: mass_flows[..2 * self.problem.grid.dimensions()]
                .iter()
                .map(|flow| flow * scales[1])
                .collect(),
            probes: probes_3d.iter().map(|state| state.planar()).collect(),
            probes_3d,
            tracers: probes
                .iter()
                .map(|cell| {
                    cell[5..][..gases.tracers().start].iter().map(|part| part / cell[0]).collect()
                })
                .collect(),
            volume_fractions: probes.iter().map(volumes).collect(),
        }
    }

    /// `cells` and `progress` are in the solver's units.
    pub(super) fn with_operator<R>(
        &self,
        cells: &Cells,
        progress: Progress,
        read: impl FnOnce(&SpatialOperator<f64>) -> R,
    ) -> R {
        let stored = StateReader {
            cell: &|i, j| Conserved::from(cells.get(self.cut_grid.index([i, j]))),
            tracer: &|tracer, i, j| cells.tracer(tracer, self.cut_grid.index([i, j])),
        };
        read(&SpatialOperator::without_step(&self.problem, stored, progress.time))
    }

    /// The same for the viscous terms.
    pub(super) fn with_viscous_input<R>(
        &self,
        cells: &Cells,
        progress: Progress,
        read: impl FnOnce(ViscousInput<f64>) -> R,
    ) -> R {
        let (problem, nx) = (&self.problem, self.problem.grid.nx());
        let read_cell = &|i, row| narrowed(cells.cell(row * nx + i));
        let read_tracer = &|tracer, i, row| cells.tracer(tracer, row * nx + i);
        read(ViscousInput { problem, time: progress.time, read_cell, read_tracer })
    }

    /// Only the root gets one.
    pub fn reading(&self, cells: &Cells, progress: Progress) -> Result<Option<Reading>> {
        let sample = match (self.problem.is_swept(), self.problem.grid.is_3d()) {
            (true, true) => self.sample_by_sweeps::<2>(cells, progress),
            (true, false) => self.sample_by_sweeps::<1>(cells, progress),
            (false, _) => self.with_operator(cells, progress, |operator| {
                operator.sample(progress.steps, &Serial)
            }),
        };
        let sample =
            self.with_viscous_input(cells, progress, |input| input.with_friction(sample, &Serial));
        Ok(self.readings(vec![sample])?.pop())
    }

    fn sample_by_sweeps<const N: usize>(&self, cells: &Cells, progress: Progress) -> Sample {
        with_reader(cells, |read| {
            sample_by_sweeps::<f64, N>(&self.problem, progress, read, &Serial)
        })
    }
}

/// Gives `work` a reader of `cells`.
pub(super) fn with_reader<const N: usize, R>(
    cells: &Cells,
    work: impl FnOnce(Reader<f64, N>) -> R,
) -> R {
    work(Reader {
        cell: &|index| narrowed(cells.cell(index)),
        tracer: &|tracer, index| cells.tracer(tracer, index),
    })
}
