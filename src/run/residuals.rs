//! Measures how fast a steady run still changes.

use kernels::scheme::real::Real;

use crate::basics::error::Result;
use crate::data::cells::Cells;
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::output::settling::{Check, Settling};
use crate::simulation::Simulation;
use crate::simulation::monitors::WallPiece;
use crate::simulation::steady::steps_across;

/// A change is taken over so many steps, since those of `split` take turns.
const SPAN: u64 = 2;
const SHORTEST_INTERVAL: u64 = 10;
/// Checks cost two copies of the state. So they thin out, to this many in the steps so far, or in a crossing of sound.
const CHECKS_SO_FAR: f64 = 20.0;
const CHECKS_IN_A_CROSSING: f64 = 4.0;
/// A force stays put if it varies by less than this fraction of itself. It counts as at least a third of its body's
/// [`load`], and at most as all of that.
const FORCE_TOLERANCE: f64 = 3e-3;
/// A mean of U does so within this fraction of that variable's size.
const MEAN_TOLERANCE: f64 = 1e-5;
/// Slower flow than this is waited for no longer.
const SLOWEST_MACH: f64 = 0.01;

/// The rows of `residuals.csv` since the last report, and where they lead.
pub struct Report {
    pub rows: Vec<(u64, [f64; 3])>,
    pub settling: Settling,
}

pub struct Residuals {
    report: Report,
    /// The state at which a check has begun, and its step.
    before: Option<(u64, Cells)>,
    /// The steps that sound takes to cross the grid.
    sound_crossing: f64,
}

impl Residuals {
    pub fn new(simulation: &Simulation, settling: Settling) -> Self {
        Self {
            report: Report { rows: Vec::new(), settling },
            before: None,
            sound_crossing: steps_across(simulation.case(), simulation.settings()),
        }
    }

    pub fn settling(&self) -> &Settling {
        &self.report.settling
    }

    pub fn take_report(&mut self) -> Report {
        Report { rows: std::mem::take(&mut self.report.rows), settling: self.settling().clone() }
    }

    /// A checkpoint now would not know of the check that is under way.
    pub fn is_checking(&self) -> bool {
        self.before.is_some()
    }

    /// It depends on the step alone, so that a resumed run makes the same checks.
    fn interval(&self, steps: u64) -> u64 {
        let longest =
            (steps as f64 / CHECKS_SO_FAR).min(self.sound_crossing / CHECKS_IN_A_CROSSING);
        SHORTEST_INTERVAL << (longest as u64 / SHORTEST_INTERVAL).max(1).ilog2()
    }

    /// From this step to the next one that it must see.
    pub fn steps_to_next(&self, steps: u64) -> u64 {
        match &self.before {
            Some((begun, _)) => begun + SPAN - steps,
            None => self.interval(steps) - steps % self.interval(steps),
        }
    }

    /// Begins or ends a check, if the simulation is at the step for that.
    pub fn look_at(&mut self, simulation: &mut Simulation) -> Result<()> {
        let steps = simulation.progress().steps;
        if let Some((begun, before)) = self.before.take_if(|(begun, _)| *begun + SPAN == steps) {
            let check = self.check(simulation, begun, before)?;
            self.report.rows.push((begun, check.residuals));
            self.report.settling.add(check);
        } else if steps.is_multiple_of(self.interval(steps)) {
            self.before = Some((steps, simulation.save()?.cells));
        }
        Ok(())
    }

    fn check(&self, simulation: &mut Simulation, steps: u64, before: Cells) -> Result<Check> {
        let (state, case) = (simulation.save()?, simulation.subdomain());
        let (cells, progress) = (&state.cells, state.counters.solver_progress);
        // The squares of the three changes, and of the three sizes. Momentum's is that of gas at about the speed of sound.
        // Then U, and the count of cells.
        let (mut sums, mut mach) = ([0.0; 12], SLOWEST_MACH);
        for index in case.grid().owned_cells() {
            let (cell @ [rho, m, n, l, energy], old) = (cells.cell(index), before.cell(index));
            if rho > 0.0 {
                let [d_rho, dm, dn, dl, d_energy] =
                    std::array::from_fn(|k| (cell[k] - old[k]).powi(2));
                let terms = [
                    d_rho,
                    dm + dn + dl,
                    d_energy,
                    rho * rho,
                    rho * energy,
                    energy * energy,
                    rho,
                    m,
                    n,
                    l,
                    energy,
                    1.0,
                ];
                sums = std::array::from_fn(|k| sums[k] + terms[k]);
                let gas = Primitive3d::from_conserved(cell, case.gamma());
                mach = mach.max(gas.speed() / gas.sound_speed(case.gamma()));
            }
        }
        let merged = |a: ([f64; 12], f64), b: ([f64; 12], f64)| {
            (std::array::from_fn(|k| a.0[k] + b.0[k]), a.1.max(b.1))
        };
        let (sums, mach) = case.communicator.all_reduce((sums, mach), merged)?;

        let mean = |k: usize| {
            [sums[6 + k] / sums[11], MEAN_TOLERANCE * (sums[[3, 4, 4, 4, 5][k]] / sums[11]).sqrt()]
        };
        let mut watched = Vec::from_iter((0..5).map(mean).filter(|_| !case.has_obstacles()));
        if case.has_obstacles() {
            let reading = simulation.monitors().reading(cells, progress)?;
            let surface = simulation.monitors().surface(cells, progress)?;
            let depth =
                |piece: &WallPiece| case.geometry().depth(piece.middle[case.grid().radial_axis()]);
            for walls in surface.chunk_by(|a, b| a.obstacle == b.obstacle) {
                let (force, load) = (
                    reading.iter().flat_map(|own| own.forces_3d[walls[0].obstacle]),
                    load(walls, depth),
                );
                let tolerance =
                    |force: f64| FORCE_TOLERANCE * force.abs().max(load / 3.0).min(load);
                watched.extend(force.map(|force| [force, tolerance(force)]));
            }
        }
        let is_single = cells.precision() == Precision::F32;
        Ok(Check {
            steps,
            residuals: [0, 1, 2].map(|k| (sums[k] / sums[3 + k]).sqrt() / SPAN as f64),
            watched: case.communicator.on_root(|| Ok(watched))?,
            has_bodies: case.has_obstacles(),
            crossing: self.sound_crossing * (1.0 + mach.recip()),
            epsilon: if is_single { <f32 as Real>::EPSILON } else { f64::EPSILON },
        })
    }
}

/// The integral over one body's `walls` of how far the pressure departs from its mean. Unlike the force, that
/// neither vanishes by symmetry nor grows with the ambient pressure.
fn load(walls: &[WallPiece], depth: impl Fn(&WallPiece) -> f64) -> f64 {
    let integral = |of: &dyn Fn(f64) -> f64| {
        walls.iter().map(|piece| of(piece.state.p) * piece.length * depth(piece)).sum::<f64>()
    };
    let mean = integral(&|pressure| pressure) / integral(&|_| 1.0);
    integral(&|pressure| (pressure - mean).abs())
}
