//! Forces and probes, on the host: the twin of `shaders/kernel_record.wgsl`.

use kernels::scheme::cut_cell::{state_at, wall_pressure};
use kernels::scheme::real::Float;
use kernels::scheme::solid::is_solid;
use kernels::scheme::state::Primitives;

use super::mesh::{CutCells, Face, WallPanel, rounded, signed};
use crate::backend::executor::Executor;
use crate::backend::operator::{SpatialOperator, moved};
use crate::case::model::side::Side;
use crate::data::cells::widened;

/// The forces and the probes after some steps, in the solver's units but for lengths.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Sample {
    pub steps: u64,
    pub time: f64,
    pub forces: Vec<[f64; 3]>,
    pub moments: Vec<[f64; 3]>,
    /// Out through each side.
    pub mass_flows: [f64; 6],
    /// For each probe, (rho, rho u, rho v, rho w, E) and then what it stores of each tracer.
    pub probes: Vec<Vec<f64>>,
}

/// These need an operator [without a step](SpatialOperator::without_step).
impl<T: Float> SpatialOperator<'_, T> {
    /// The gas on a wall, with the pressure that the wall feels.
    pub fn panel_state(&self, panel: &WallPanel) -> Primitives<T> {
        match panel.face {
            Face::Wall { volume, offset, normal, stiffness } => {
                let (slopes, gas) = (
                    self.cut_cell_slopes(&self.problem.cut_cells.volumes[volume]),
                    &self.gas_in(volume),
                );
                let state = state_at(gas, &slopes, rounded(offset));
                let pressure = wall_pressure(gas, state, rounded(normal), T::from_f64(stiffness));
                Primitives { pressure, ..state }
            }
            Face::Regular { after, axis } => Primitives {
                pressure: self.low_face_flux(axis, after).flux.normal_momentum,
                ..self.state(signed(panel.place))
            },
            Face::Inner { .. } | Face::Side { .. } => unreachable!("gas passes through those"),
        }
    }

    fn mass_flows(&self, executor: &impl Executor) -> [f64; 6] {
        let whole = |side: Side, [i, j, _]: [usize; 3]| {
            let after = moved(signed([i, j]), side.axis(), isize::from(!side.is_low()));
            (!is_solid(self.cell(signed([i, j]))))
                .then(|| self.low_face_flux(side.axis(), after).flux.density)
        };
        let mut flows = self.problem.flows_through_whole_faces(whole, executor);
        for own in &self.problem.cut_cells.side_faces {
            let flux = match own.face {
                Face::Side { volume, side, ghost, potential_drop, .. } => {
                    self.outward_flux(volume, side, ghost, potential_drop).0.flux.density
                }
                Face::Regular { after, axis } if own.side.is_low() => {
                    -self.low_face_flux(axis, after).flux.density
                }
                Face::Regular { after, axis } => self.low_face_flux(axis, after).flux.density,
                Face::Inner { .. } | Face::Wall { .. } => unreachable!("those lie on no side"),
            };
            flows[own.side as usize] += own.area * flux.to_f64();
        }
        flows
    }

    pub fn sample(&self, steps: u64, executor: &impl Executor) -> Sample {
        let problem = self.problem;
        let CutCells { panels, obstacles, probes, .. } = &*problem.cut_cells;
        let mut pressures = vec![T::from_f64(0.0); panels.len()];
        executor.fill(&mut pressures, |index| self.panel_state(&panels[index]).pressure);
        let [mut forces, mut moments] = [(); 2].map(|()| vec![[0.0; 3]; *obstacles]);
        for (panel, pressure) in panels.iter().zip(pressures) {
            let area = panel.force_per_pressure(&problem.grid, problem.geometry);
            let force = &mut forces[panel.wall.obstacle];
            (0..2).for_each(|k| force[k] += pressure.to_f64() * area[k]);
            let moment =
                problem.cut_cells.moment_per_pressure(panel, &problem.grid, problem.geometry);
            moments[panel.wall.obstacle][2] += pressure.to_f64() * moment;
        }
        let probes = probes.iter().map(|&place @ [i, j]| {
            let (i, j) = if i < problem.first_stored(j) { (j, i) } else { (i, j) };
            let tracers = (0..problem.tracers).map(|tracer| (self.read.tracer)(tracer, i, j));
            widened(self.cell(signed(place))).into_iter().chain(tracers.map(T::to_f64)).collect()
        });
        Sample {
            steps,
            time: self.time,
            forces,
            moments,
            mass_flows: if problem.measures_flows(steps) {
                self.mass_flows(executor)
            } else {
                [0.0; 6]
            },
            probes: probes.collect(),
        }
    }
}
