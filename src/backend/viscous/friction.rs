//! The viscous stress and the heat flux on walls, on the host.

use kernels::scheme::real::Float;
use kernels::scheme::state::StateVector;
use kernels::scheme::tangential::Tangential;
use kernels::scheme::viscous::{CrossDerivatives, ViscousFlux, ViscousState};
use kernels::scheme::viscous_boundary::{FaceBasis, ViscousBoundary};

use super::ghosts::normal_of;
use super::input::ViscousInput;
use super::mesh::{BodyWall, ViscousMesh};
use super::near_bodies::NearBodies;
use crate::backend::cut_cells::monitors::Sample;
use crate::backend::executor::Executor;
use crate::backend::problem::Problem;
use crate::case::model::side::Side;
use crate::data::geometry::Geometry;

impl Problem {
    /// For each axis, whether a force along it counts, and whether a moment about it does. Round an axis the rest cancel.
    pub fn counted_loads(&self) -> [[bool; 3]; 2] {
        let (is_planar, grid) = (self.geometry == Geometry::Planar, &self.grid);
        [[true, is_planar, grid.is_3d()], [grid.is_3d(), grid.is_3d(), is_planar && grid.has_y()]]
    }
}

impl<T: Float> ViscousInput<'_, T> {
    /// What the gas gives to each wall of a body, as the grid stores states.
    pub fn wall_fluxes(&self, executor: &impl Executor) -> Vec<ViscousFlux<T>> {
        let ViscousMesh { volumes, faces, walls, .. } = &self.problem.viscous.mesh;
        let operator = NearBodies {
            problem: self.problem,
            transport: self.problem.transport(),
            state: |volume: usize| self.state(volumes[volume].cells[0]),
            boundary: |slot| self.boundary_in(slot),
        };
        let mut fluxes = vec![ViscousFlux::splat(T::from_f64(0.0)); walls.len()];
        executor.fill(&mut fluxes, |number| {
            let (volume, face) = (walls[number].volume, &faces[walls[number].face]);
            let flux = operator.flux(volume, face, |volume| operator.gradient(volume));
            FaceBasis::new(face.normal.map(T::from_f64)).on_grid(flux)
        });
        fluxes
    }

    /// What the gas in `cell` gives to a `side` that is no-slip there, as the grid stores states, and the gas on that wall.
    pub fn side_flux(
        &self,
        side: Side,
        cell: [usize; 3],
    ) -> Option<(ViscousFlux<T>, ViscousState<T>)> {
        let (problem, boundary) = (self.problem, self.boundary(side, cell));
        let ViscousBoundary::Wall { velocity: Some(_), .. } = boundary else { return None };
        let normal = normal_of::<T>(side).map(|part| if side.is_low() { -part } else { part });
        let (own, basis, zero) = (self.state(cell), FaceBasis::new(normal), T::from_f64(0.0));
        let states = [own, boundary.ghost(own, normal)];
        let cross = CrossDerivatives { shear: Tangential::splat(zero), divergence: zero };
        let inverse_distance = problem.inverse_size(side.axis(), cell[side.axis()]);
        let flux =
            problem.transport().flux(states.map(|own| basis.rotated(own)), inverse_distance, cross);
        Some((basis.on_grid(flux), (states[0] + states[1]) * T::from_f64(0.5)))
    }

    /// `sample`, with friction in its forces and moments.
    pub fn with_friction(&self, mut sample: Sample, executor: &impl Executor) -> Sample {
        let (walls, [has_force, has_moment]) =
            (&self.problem.viscous.mesh.walls, self.problem.counted_loads());
        if walls.is_empty() {
            return sample;
        }
        for (&BodyWall { obstacle, area, lever, .. }, flux) in
            walls.iter().zip(self.wall_fluxes(executor))
        {
            let force = [1, 2, 3].map(|k| flux.component(k).to_f64() * area);
            for (axis, next, last) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                let moment = lever[next] * force[last] - lever[last] * force[next];
                sample.forces[obstacle][axis] += if has_force[axis] { force[axis] } else { 0.0 };
                sample.moments[obstacle][axis] += if has_moment[axis] { moment } else { 0.0 };
            }
        }
        sample
    }
}
