//! The viscous terms by the regular stencil, in the plainest loops.

use kernels::scheme::real::Float;
use kernels::scheme::signal::signal_rate;
use kernels::scheme::solid::{is_solid, unless_solid};
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::tangential::{Tangential, symmetric_sum};
use kernels::scheme::viscous::{FaceMetric, Hoop, ViscousFlux, ViscousState, net_inflow};

use super::ghosts::ViscousGhosts;
use super::input::ViscousInput;

/// The viscous part of L(V) in one cell.
#[derive(Clone)]
pub struct Diffusion<T> {
    pub gas: Conserved<T, 2>,
    /// For each tracer that diffuses.
    pub tracers: Vec<T>,
    /// Its signal rate, with what diffusion adds to that.
    pub rate: T,
}

pub struct ViscousOperator<'a, T> {
    pub input: ViscousInput<'a, T>,
    pub ghosts: &'a ViscousGhosts<T>,
    /// Of the cell at (i, j, k).
    pub state: &'a dyn Fn([usize; 3]) -> ViscousState<T>,
}

impl<T: Float> ViscousOperator<'_, T> {
    /// The place at an `offset` from another, which ignores the axes that the grid lacks.
    fn moved(&self, place: [usize; 3], offset: [isize; 3]) -> [isize; 3] {
        let has = |axis| isize::from(axis < self.input.problem.grid.dimensions());
        [0, 1, 2].map(|axis| place[axis] as isize + offset[axis] * has(axis))
    }

    fn state_near(&self, place: [usize; 3], offset: [isize; 3]) -> ViscousState<T> {
        let place = self.moved(place, offset);
        match self.ghosts.ghost_layer.slot(place) {
            Some(slot) => self.ghosts.states[slot],
            None => (self.state)(place.map(|position| position as usize)),
        }
    }

    fn fraction_near(&self, tracer: usize, place: [usize; 3], offset: [isize; 3]) -> T {
        let place = self.moved(place, offset);
        match self.ghosts.ghost_layer.slot(place) {
            Some(slot) => self.ghosts.fractions[tracer][slot],
            None => self.input.fraction(tracer, place.map(|position| position as usize)),
        }
    }

    /// At the low and the high face of a cell across `axis`, as those see them.
    pub fn fluxes(&self, place: [usize; 3], axis: usize) -> [ViscousFlux<T>; 2] {
        let (problem, tables) = (self.input.problem, &self.input.problem.viscous);
        [0, 1].map(|steps| {
            let mut after = place;
            after[axis] += steps;
            let metric = FaceMetric {
                inverse_distance: T::from_f64(
                    tables.distances[axis].inverse_distances[after[axis]],
                ),
                inverse_spans: tables.inverse_spans(place).map(T::from_f64),
                curvature: problem.radial().map(|radial| {
                    (radial.axis, T::from_f64(tables.curvature_at(radial, axis, after)))
                }),
            };
            problem.transport().low_face_flux(axis, |offset| self.state_near(after, offset), metric)
        })
    }

    pub fn diffusion(&self, place: [usize; 3]) -> Diffusion<T> {
        let (problem, zero) = (self.input.problem, T::from_f64(0.0));
        let (signed, transport) = (place.map(|position| position as isize), problem.transport());
        let inverse = problem.spacing_at::<T>(signed, None).inverse_for_cfl;
        let radial = problem.radial().map(|radial| {
            let (tables, at) = (&problem.viscous, place[radial.axis]);
            let hoop = Hoop::of_cell(
                radial,
                |offset| self.state_near(place, offset),
                tables.inverse_spans(place).map(T::from_f64),
                T::from_f64(tables.distances[radial.axis].inverse_radii[at]),
            );
            (radial, problem.radius_at(at as isize), hoop)
        });

        let mut gas = [ViscousFlux::splat(zero); 3];
        let mut tracers = vec![[zero; 3]; problem.diffusing_tracers()];
        for axis in problem.grid.axes() {
            let (fluxes, radial) =
                (self.fluxes(place, axis), radial.filter(|own| own.0.axis == axis));
            gas[axis] = net_inflow(fluxes, inverse[axis], radial).rotated(axis);
            for (tracer, parts) in tracers.iter_mut().enumerate() {
                let [before, own, after] = [-1, 0, 1].map(|steps| {
                    self.fraction_near(
                        tracer,
                        place,
                        [0, 1, 2].map(|k| steps * isize::from(k == axis)),
                    )
                });
                let fluxes @ [low, high] = [
                    transport.tracer_flux(fluxes[0].conductance, [before, own]),
                    transport.tracer_flux(fluxes[1].conductance, [own, after]),
                ];
                parts[axis] = match radial {
                    Some((radial, radius, _)) => {
                        radial.scalar_inflow(radius, fluxes, inverse[axis])
                    }
                    None => (low - high) * inverse[axis],
                };
            }
        }

        let (cell, sum) = (self.input.cell(place), ViscousFlux::sum(gas[0], [gas[1], gas[2]]));
        let in_gas = |value: T| if is_solid(cell) { zero } else { value };
        let rate = signal_rate(&self.input.gas(place), cell, inverse)
            + transport.diffusion_rate(sum.conductance, cell.density);
        let of_tracer = |[x, y, z]: [T; 3]| in_gas(symmetric_sum(x, Tangential([y, z])));
        Diffusion {
            gas: unless_solid(cell, sum.conserved()),
            tracers: tracers.into_iter().map(of_tracer).collect(),
            rate: in_gas(rate),
        }
    }
}
