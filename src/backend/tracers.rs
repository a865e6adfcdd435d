//! One tracer's part of the spatial operator, at one cell or one face, from any state on the host.

use kernels::scheme::face::FaceFlux;
use kernels::scheme::mixture::Composition;
use kernels::scheme::real::Float;
use kernels::scheme::state::Primitives;
use kernels::scheme::tracer::{Carrier, TracerProfile};

use super::operator::{SpatialOperator, moved};

pub struct TracerOperator<'a, T> {
    pub gas: &'a SpatialOperator<'a, T>,
    pub tracer: usize,
}

impl<T: Float> TracerOperator<'_, T> {
    /// Its fraction in the cell, or the ghost, at (i, j).
    pub fn fraction(&self, place: [isize; 2]) -> T {
        self.gas.fraction(self.tracer, place)
    }

    /// What the flow takes from the `profile` at a place in Hancock's half step, and what sources add.
    pub fn half_step(&self, place: [isize; 2], profile: &TracerProfile<T>) -> [T; 2] {
        let constants = &self.gas.constants;
        let state = self.gas.state(place);
        // The gas's own predictor has left out what they do to its composition.
        let sources = (!constants.is_by_volume(self.tracer))
            .then(|| self.gas.predictor_sources(place, state));
        let added = sources.flatten().map(|sources| {
            sources.tracer(self.tracer).half_step(
                profile.middle,
                state.density,
                sources.gas().density,
                constants.update.dt,
            )
        });
        let velocity = [state.normal_velocity, state.tangential_velocity.0[0]];
        let mesh_ratio = self.gas.spacing(place).mesh_ratio(constants.update.dt);
        [profile.advected(velocity, mesh_ratio), added.unwrap_or(T::from_f64(0.0))]
    }

    /// With Hancock's integrator it is half a step on.
    pub fn profile(&self, place: [isize; 2]) -> TracerProfile<T> {
        let (constants, own) = (&self.gas.constants, self.fraction(place));
        let neighbours = [0, 1].map(|axis| {
            [-1, 1].map(|steps| {
                if axis == 0 || constants.is_2d {
                    self.fraction(moved(place, axis, steps))
                } else {
                    own
                }
            })
        });
        let mut profile = TracerProfile::new(
            &constants.limiter_of(self.tracer),
            own,
            neighbours,
            self.gas.may_meet_any_solids(),
        );
        if constants.is_hancock() {
            let [advected, added] = self.half_step(place, &profile);
            profile.middle = (profile.middle - advected) + added;
        }
        profile
    }

    /// What takes it through a `face`.
    pub fn carrier(&self, face: &FaceFlux<T>) -> Carrier<T> {
        face.carrier(self.gas.constants.is_by_volume(self.tracer))
    }

    /// At the low face of the cell `after`.
    pub fn low_face_flux(&self, axis: usize, after: [isize; 2], carrier: Carrier<T>) -> T {
        let [before, after] =
            [moved(after, axis, -1), after].map(|place| self.profile(place).faces(axis));
        carrier.flux(before[1], after[0])
    }

    /// Its part of L, from the `inflow` through all faces. Sources are taken at `state` and `fraction`.
    pub fn tendency(
        &self,
        place: [isize; 2],
        state: (Primitives<T>, Composition<T>),
        fraction: T,
        inflow: T,
    ) -> T {
        let sources = self.gas.stage_sources(place, state);
        sources.map_or(inflow, |sources| inflow + sources.tracer(self.tracer).rate(fraction))
    }
}

impl<T: Float> SpatialOperator<'_, T> {
    /// That at which a cell's sources are taken for L. In Hancock's stage its fractions by volume are half a step on.
    pub fn source_composition(&self, place: [isize; 2]) -> Composition<T> {
        self.constants.composition(|tracer| match self.constants.is_by_volume(tracer) {
            true => TracerOperator { gas: self, tracer }.profile(place).middle,
            false => self.fraction(tracer, place),
        })
    }
}
