//! The state whose viscous terms are found, on the host. It always has three velocities.

use kernels::scheme::gas::Gas;
use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, StateVector};
use kernels::scheme::tracer::mass_fraction;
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
    /// Where any cell is stored, and whether that holds its mirror image.
    fn stored(&self, [i, j, k]: [usize; 3]) -> (usize, usize, bool) {
        match i < self.problem.first_stored(j) {
            true => (j, i, true),
            false => (i, k * self.problem.grid.ny() + j, false),
        }
    }

    pub fn cell(&self, place: [usize; 3]) -> Conserved<T, 2> {
        let (i, row, is_image) = self.stored(place);
        (self.read_cell)(i, row).rotated(is_image.into())
    }

    pub fn fraction(&self, tracer: usize, place: [usize; 3]) -> T {
        let (i, row, _) = self.stored(place);
        mass_fraction((self.read_cell)(i, row).density, (self.read_tracer)(tracer, i, row))
    }

    pub fn state(&self, place: [usize; 3]) -> ViscousState<T> {
        self.state_of(self.cell(place))
    }

    pub fn state_of(&self, cell: Conserved<T, 2>) -> ViscousState<T> {
        let state = ViscousState::new(&Gas::new(self.problem.gamma), cell, T::from_f64(0.0), true);
        ViscousState { viscosity: self.problem.viscous.law.at(state.temperature), ..state }
    }
}
