//! Measures how fast a steady run still changes.

use kernels::scheme::real::Real;

use super::sums::Sums;
use crate::backend::problem::Problem;
use crate::basics::error::Result;
use crate::data::cells::Cells;
use crate::data::precision::Precision;
use crate::output::settling::{Check, Settling};
use crate::simulation::Simulation;
use crate::simulation::steady::steps_across;
use crate::simulation::surface::WallPiece;
use crate::simulation::viscosity::ViscousGas;
use crate::simulation::viscous_advice::viscous_crossing;

/// A change is taken over so many steps, since those of `split` take turns.
const SPAN: u64 = 2;
const SHORTEST_INTERVAL: u64 = 10;
/// Checks cost two copies of the state. So they thin out, to this many in the steps so far, or in a crossing of sound.
const CHECKS_SO_FAR: f64 = 20.0;
const CHECKS_IN_A_CROSSING: f64 = 4.0;
/// A force stays put if it varies by less than this fraction of its [`scale`](force_scale).
const FORCE_TOLERANCE: f64 = 3e-3;
/// A mean of U does so within this fraction of that variable's size.
const MEAN_TOLERANCE: f64 = 1e-5;
/// With bodies the means only show that no other gas is still on its way to them.
const MEAN_TOLERANCE_WITH_BODIES: f64 = 3e-4;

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
        let own = Sums::over_cells((case, state.counters.units), cells, &before);
        let sums = case.communicator.all_reduce(own, Sums::merged)?;

        let tolerance =
            if case.has_obstacles() { MEAN_TOLERANCE_WITH_BODIES } else { MEAN_TOLERANCE };
        let mut watched = Vec::from_iter(sums.means().map(|[mean, size]| [mean, tolerance * size]));
        if case.has_obstacles() {
            let reading = simulation.monitors().reading(cells, progress)?;
            let surface = simulation.monitors().surface(cells, progress)?;
            let spread =
                sums.spread_of_pressure() * simulation.monitors().problem.units.conserved()[3];
            let area = |piece: &WallPiece| {
                piece.length * case.geometry().depth(piece.middle[case.grid().radial_axis()])
            };
            let of_bodies =
                surface.partition_point(|piece| piece.obstacle < case.obstacle_names().len());
            for walls in surface[..of_bodies].chunk_by(|a, b| a.obstacle == b.obstacle) {
                let scale = force_scale(walls, area, spread);
                let force = reading.iter().flat_map(|own| own.forces_3d[walls[0].obstacle]);
                watched.extend(force.map(|force| [force, FORCE_TOLERANCE * scale(force)]));
            }
        }
        let mut crossing = self.sound_crossing * (1.0 + sums.mean_inverse_mach());
        if let Some(viscosity) = &case.viscosity {
            let Problem { units, cfl, .. } = simulation.monitors().problem;
            let gas = ViscousGas { case, viscosity, cells, units, time: 0.0 };
            crossing = viscous_crossing(case, gas.survey(cfl, 0.0)?, crossing);
        }
        let is_single = cells.precision() == Precision::F32;
        Ok(Check {
            steps,
            residuals: sums.relative_changes().map(|change| change / SPAN as f64),
            watched: case.communicator.on_root(|| Ok(watched))?,
            has_bodies: case.has_obstacles(),
            crossing,
            epsilon: if is_single { <f32 as Real>::EPSILON } else { f64::EPSILON },
        })
    }
}

/// What a part of the force on one body's `walls` is measured against: itself, between two bounds. The lower one is for
/// a part that vanishes by symmetry, and the upper one for a part that is mostly the ambient pressure's.
fn force_scale(
    walls: &[WallPiece],
    area: impl Fn(&WallPiece) -> f64,
    spread_in_gas: f64,
) -> impl Fn(f64) -> f64 {
    let integral = |of: &dyn Fn(&WallPiece) -> f64| {
        walls.iter().map(|piece| of(piece) * area(piece)).sum::<f64>()
    };
    let whole_area = integral(&|_| 1.0);
    let mean = integral(&|piece| piece.state.p) / whole_area;
    let load = integral(&|piece| (piece.state.p - mean).abs() + piece.shear.abs());
    move |force| force.abs().max(load / 3.0).min(load.max(spread_in_gas * whole_area))
}
