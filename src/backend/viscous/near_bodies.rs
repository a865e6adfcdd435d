//! The viscous terms on the [mesh](super::mesh) near bodies, on the host: the twin of `shaders/kernel_near_bodies.wgsl`.

use kernels::scheme::real::Float;
use kernels::scheme::signal::signal_rate;
use kernels::scheme::state::StateVector;
use kernels::scheme::viscous::{Hoop, Transport, ViscousFlux, ViscousState};
use kernels::scheme::viscous_boundary::{FaceBasis, Gradient, ViscousBoundary};

use super::ghosts::ViscousGhosts;
use super::input::ViscousInput;
use super::mesh::{Beyond, Face, ViscousMesh};
use super::operator::Diffusion;
use crate::backend::executor::Executor;
use crate::backend::problem::Problem;

/// What lies beyond a face.
enum Neighbour<T> {
    Volume(usize),
    Boundary(ViscousBoundary<T>),
}

/// Its readers take the number of a volume, and a slot in the ghost layer.
pub struct NearBodies<'a, T, S, B> {
    pub problem: &'a Problem,
    pub transport: Transport<T>,
    pub state: S,
    pub boundary: B,
}

impl<T, S, B> NearBodies<'_, T, S, B>
where
    T: Float,
    S: Fn(usize) -> ViscousState<T>,
    B: Fn(usize) -> ViscousBoundary<T>,
{
    fn faces(&self, volume: usize) -> &[Face] {
        let ViscousMesh { volumes, faces, .. } = &self.problem.viscous.mesh;
        &faces[volumes[volume].faces.clone()]
    }

    #[inline]
    fn beyond(&self, face: &Face) -> Neighbour<T> {
        match face.beyond {
            Beyond::Volume(other) => Neighbour::Volume(other),
            Beyond::Side(slot) => Neighbour::Boundary((self.boundary)(slot)),
            Beyond::Body { slips, isothermal } => Neighbour::Boundary(ViscousBoundary::Wall {
                velocity: (!slips).then_some([T::from_f64(0.0); 3]),
                isothermal: isothermal.map(|values| values.map(T::from_f64)),
            }),
        }
    }

    pub fn gradient(&self, volume: usize) -> Gradient<T> {
        let (own, mut gradient) =
            ((self.state)(volume), [ViscousState::splat(T::from_f64(0.0)); 3]);
        for face in self.faces(volume) {
            let other = match self.beyond(face) {
                Neighbour::Volume(other) => (self.state)(other),
                Neighbour::Boundary(boundary) => boundary.ghost(own, face.normal.map(T::from_f64)),
            };
            for (slope, weight) in gradient.iter_mut().zip(face.weight) {
                *slope = *slope + (other - own) * T::from_f64(weight);
            }
        }
        gradient
    }

    /// Out of a volume, as the face sees it. Each state is first moved to the face's normal (Ferziger and Peric).
    #[inline]
    pub fn flux(
        &self,
        volume: usize,
        face: &Face,
        gradient: impl Fn(usize) -> Gradient<T>,
    ) -> ViscousFlux<T> {
        let (normal, own, slopes) =
            (face.normal.map(T::from_f64), (self.state)(volume), gradient(volume));
        let (basis, half) = (FaceBasis::new(normal), T::from_f64(0.5));
        let (states, mut cross) = match self.beyond(face) {
            Neighbour::Volume(other) => {
                let (others, [near, far]) = (gradient(other), face.shifts.map(T::from_f64));
                let states = [
                    own + basis.slope(&slopes, 0) * near,
                    (self.state)(other) + basis.slope(&others, 0) * far,
                ];
                (
                    states,
                    basis.cross_derivatives(&[0, 1, 2].map(|k| (slopes[k] + others[k]) * half)),
                )
            }
            Neighbour::Boundary(boundary) => (
                [own, boundary.ghost(own, normal)],
                boundary.cross_derivatives(basis.cross_derivatives(&slopes)),
            ),
        };
        if let Some(radial) = self.problem.radial() {
            let mean = (states[0].velocity(radial.axis) + states[1].velocity(radial.axis)) * half;
            cross.divergence = cross.divergence + mean * T::from_f64(face.curvature);
        }
        self.transport.flux(
            states.map(|state| basis.rotated(state)),
            T::from_f64(face.inverse_distance),
            cross,
        )
    }

    /// Tracers take no shift, which could take them out of their range.
    fn diffusion(
        &self,
        volume: usize,
        gradients: &[Gradient<T>],
        (input, ghosts): (&ViscousInput<T>, &ViscousGhosts<T>),
    ) -> Diffusion<T> {
        let (problem, volumes) = (self.problem, &self.problem.viscous.mesh.volumes);
        let (place, zero) = (volumes[volume].cells[0], T::from_f64(0.0));
        let hoop = problem.radial().map(|radial| {
            let [x, y, _] = gradients[volume];
            let inverse_radius = T::from_f64(volumes[volume].inverse_radius);
            (
                radial.axis,
                Hoop::new(
                    radial,
                    (self.state)(volume),
                    x.velocity(0) + y.velocity(1),
                    inverse_radius,
                ),
            )
        });
        let (mut sum, mut tracers) = (ViscousFlux::splat(zero), vec![zero; ghosts.fractions.len()]);
        for face in self.faces(volume) {
            let (mut flux, area) = (
                self.flux(volume, face, |volume| gradients[volume]),
                T::from_f64(face.area_per_volume),
            );
            for (tracer, sum) in tracers.iter_mut().enumerate() {
                let beyond = match face.beyond {
                    Beyond::Volume(other) => input.fraction(tracer, volumes[other].cells[0]),
                    Beyond::Side(slot) if !input.boundary_in(slot).is_wall() => {
                        ghosts.fractions[tracer][slot]
                    }
                    _ => continue,
                };
                *sum = *sum
                    - self
                        .transport
                        .tracer_flux(flux.conductance, [input.fraction(tracer, place), beyond])
                        * area;
            }
            if let Some((radius, hoop)) = hoop {
                flux.normal_momentum = flux.normal_momentum - hoop.pressure;
                flux.conductance =
                    flux.conductance + hoop.conductance * T::from_f64(0.5 * face.normal[radius]);
            }
            flux.conductance = -flux.conductance;
            sum = sum - FaceBasis::new(face.normal.map(T::from_f64)).on_grid(flux) * area;
        }
        let (cell, mut gas) = (input.cell(place), sum.conserved());
        if problem.symmetric && volumes[volume].is_own_image() {
            gas.tangential_momentum.0[0] = gas.normal_momentum;
        }
        let spacing = problem.spacing_at(place.map(|position| position as isize), None);
        let rate = signal_rate(&input.gas(place), cell, spacing.inverse_for_cfl)
            + self.transport.diffusion_rate(sum.conductance, cell.density);
        Diffusion { gas, tracers, rate }
    }
}

impl<T: Float> ViscousInput<'_, T> {
    /// For each volume that the mesh updates.
    pub fn near_bodies(
        &self,
        ghosts: &ViscousGhosts<T>,
        executor: &impl Executor,
    ) -> Vec<Diffusion<T>> {
        let (ViscousMesh { volumes, updated, with_gradient, .. }, zero) =
            (&self.problem.viscous.mesh, T::from_f64(0.0));
        let mut states = vec![ViscousState::splat(zero); volumes.len()];
        executor.fill(&mut states, |volume| self.state(volumes[volume].cells[0]));
        let operator = NearBodies {
            problem: self.problem,
            transport: self.problem.transport(),
            state: |volume: usize| states[volume],
            boundary: |slot| self.boundary_in(slot),
        };
        let mut gradients = vec![[ViscousState::splat(zero); 3]; *with_gradient];
        executor.fill(&mut gradients, |volume| operator.gradient(volume));
        let none = Diffusion { gas: StateVector::splat(zero), tracers: Vec::new(), rate: zero };
        let mut all = vec![none; *updated];
        executor.fill(&mut all, |volume| operator.diffusion(volume, &gradients, (self, ghosts)));
        all
    }
}
