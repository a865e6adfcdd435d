//! The state whose viscous terms are found, on the host. It always has three velocities.

use kernels::scheme::gas::Gas;
use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::viscous::ViscousState;

use crate::backend::problem::Problem;

/// V, at some time. Its readers take the column and the row of a cell that is stored, with rows counted through all layers.
#[derive(Clone, Copy)]
pub struct ViscousInput<'a, T> {
    pub problem: &'a Problem,
    pub time: f64,
    pub read_cell: &'a (dyn Fn(usize, usize) -> Conserved<T, 2> + Sync),
    /// It takes a tracer's number first.
    pub read_tracer: &'a (dyn Fn(usize, usize, usize) -> T + Sync),
}

/// The same with `M` components along a face. One that it lacks is zero.
#[inline(always)]
pub fn resized<T: Float, const N: usize, const M: usize, V: StateVector<T, M>>(
    state: impl StateVector<T, N>,
) -> V {
    V::from_fn(|k| match k {
        _ if k == M + 2 => state.component(N + 2),
        _ if k == N + 2 => T::from_f64(0.0),
        _ => state.component(k),
    })
}

impl<T: Float> ViscousInput<'_, T> {
    pub fn cell(&self, place @ [i, j, _]: [usize; 3]) -> Conserved<T, 2> {
        let [column, row] = self.problem.stored_at(place);
        (self.read_cell)(column, row).rotated(usize::from(i < self.problem.first_stored(j)))
    }

    pub fn fraction(&self, tracer: usize, place: [usize; 3]) -> T {
        let [i, row] = self.problem.stored_at(place);
        self.problem.fraction(
            tracer,
            (self.read_cell)(i, row).density,
            (self.read_tracer)(tracer, i, row),
        )
    }

    pub fn gas(&self, place: [usize; 3]) -> Gas<T> {
        self.problem.gas_with(|tracer| self.fraction(tracer, place))
    }

    pub fn state(&self, place: [usize; 3]) -> ViscousState<T> {
        self.state_of(self.cell(place), |tracer| self.fraction(tracer, place))
    }

    /// Of a `cell` whose tracers have such a `fraction`.
    pub fn state_of(
        &self,
        cell: Conserved<T, 2>,
        fraction: impl Fn(usize) -> T,
    ) -> ViscousState<T> {
        let (zero, rule) = (T::from_f64(0.0), self.problem.mixing::<T>());
        let specific_heat = rule.map_or(zero, |rule| rule.specific_heat(fraction(rule.tracers[2])));
        let state =
            ViscousState::new((&self.problem.gas_with(fraction), specific_heat), cell, zero, true);
        ViscousState { viscosity: self.problem.viscous.law.at(state.temperature), ..state }
    }
}
