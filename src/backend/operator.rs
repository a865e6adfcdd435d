//! The spatial operator L at one cell or one face, from any state on the host.

use kernels::scheme::constants::Constants;
use kernels::scheme::gas::Gas;
use kernels::scheme::hancock::{Prediction, Predictor, predicted};
use kernels::scheme::mixture::Composition;
use kernels::scheme::real::Float;
use kernels::scheme::reconstruction::{
    ADAPTIVE, MINMOD, ReconstructionKind, half_slope, plain_half_slope,
};
use kernels::scheme::safeguards::Apply;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::source::Sources;
use kernels::scheme::spacing::Spacing;
use kernels::scheme::state::{Conserved, Primitives, StateVector};
use kernels::scheme::update::Update;

use super::forcing::evaluate::CellSources;
use super::ghosts::StateReader;
use super::problem::Problem;

/// One evaluation of L.
pub struct SpatialOperator<'a, T> {
    pub problem: &'a Problem,
    pub constants: Constants<T>,
    /// V, and the time of its ghosts.
    pub read: StateReader<'a, T>,
    pub time: f64,
}

/// The place that is `along` a row (`axis` 0) or a column, and `across` from the first of those.
pub fn place(axis: usize, along: isize, across: isize) -> [isize; 2] {
    if axis == 0 { [along, across] } else { [across, along] }
}

pub fn moved(mut place: [isize; 2], axis: usize, steps: isize) -> [isize; 2] {
    place[axis] += steps;
    place
}

/// Of W. `state` gives that so many cells along the normal, and `fraction` any tracer there.
pub fn half_slope_of<T: Float, const N: usize>(
    constants @ Constants { gas, limiter, reconstruction, .. }: &Constants<T>,
    state: impl Fn(isize) -> Primitives<T, N>,
    fraction: impl Fn(usize, isize) -> T,
    potential_drops: Option<[T; 5]>,
    safeguards: &mut Apply,
) -> Primitives<T, N> {
    if constants.mixing.is_some() {
        let gases = &constants.line_gases(fraction);
        return plain_half_slope(
            gases,
            limiter,
            [-1, 0, 1].map(state),
            potential_drops,
            safeguards,
        );
    }
    let half_slope = match reconstruction {
        ReconstructionKind::Minmod => half_slope::<MINMOD, T, N>,
        _ => half_slope::<ADAPTIVE, T, N>,
    };
    let own = state(0);
    let is_read = |steps: isize| (1..reconstruction.ghost_width()).contains(&steps.unsigned_abs());
    let line = [-2, -1, 0, 1, 2].map(|steps| if is_read(steps) { state(steps) } else { own });
    half_slope(gas, limiter, line, potential_drops, safeguards)
}

impl<'a, T: Float> SpatialOperator<'a, T> {
    pub fn new(
        problem: &'a Problem,
        read: StateReader<'a, T>,
        update: Update<T>,
        time: f64,
    ) -> Self {
        Self { problem, constants: problem.constants(update), read, time }
    }

    /// For what depends on no time step.
    pub fn without_step(problem: &'a Problem, read: StateReader<'a, T>, time: f64) -> Self {
        Self::new(problem, read, problem.first_update(), time)
    }

    /// The cell, or the ghost, at (i, j).
    #[inline]
    pub fn cell(&self, place @ [i, j]: [isize; 2]) -> Conserved<T> {
        let (problem, i, j) = (self.problem, i as usize, j as usize);
        if j < problem.grid.ny() && (problem.first_stored(j)..problem.grid.nx()).contains(&i) {
            return (self.read.cell)(i, j);
        }
        problem.state_at(place, self.time, self.read)
    }

    /// A tracer's fraction there.
    pub fn fraction(&self, tracer: usize, place: [isize; 2]) -> T {
        self.problem.fraction_at(tracer, place, self.time, self.read)
    }

    #[inline]
    pub fn gas(&self, place: [isize; 2]) -> Gas<T> {
        self.constants.gas_with(|tracer| self.fraction(tracer, place))
    }

    pub fn composition(&self, place: [isize; 2]) -> Composition<T> {
        self.constants.composition(|tracer| self.fraction(tracer, place))
    }

    /// W, with zeros in a solid.
    #[inline]
    pub fn state(&self, place: [isize; 2]) -> Primitives<T> {
        primitives_or_solid(&self.gas(place), self.cell(place), true)
    }

    pub fn spacing(&self, [i, j]: [isize; 2]) -> Spacing<T> {
        self.problem.spacing_in(&self.constants, [i, j, 0])
    }

    /// See [`Spacing::inverse_at_face`]. It is the low face of the cell `after`.
    pub fn inverse_at_face(&self, axis: usize, after: [isize; 2]) -> T {
        self.spacing(moved(after, axis, -1)).inverse_at_face(&self.spacing(after), axis)
    }

    /// The sources at a place, apart from what each cell brings.
    pub fn uniform_sources(&self, [i, j]: [isize; 2]) -> Sources<T> {
        self.problem.uniform_sources(&self.constants, [i, j, 0])
    }

    pub fn may_meet_any_solids(&self) -> bool {
        self.constants.may_meet_solids_along(0) || self.constants.may_meet_solids_along(1)
    }

    /// What the case's own sources add at a place that has this `state`, for Hancock's predictor.
    pub fn predictor_sources(
        &self,
        [i, j]: [isize; 2],
        state: Primitives<T>,
    ) -> Option<CellSources<T>> {
        let has_step = self.constants.update.dt.to_f64() > 0.0;
        let forcing =
            Some(&self.problem.forcing).filter(|_| has_step && self.problem.has_sources)?;
        let sources =
            forcing.sources_at([i, j, 0], (state, self.composition([i, j])), [self.time, 0.0]);
        sources.map(CellSources::for_predictor)
    }

    /// The same for L. Hancock's stage takes them half a step on.
    pub fn stage_sources(
        &self,
        [i, j]: [isize; 2],
        state: (Primitives<T>, Composition<T>),
    ) -> Option<CellSources<T>> {
        let update = self.constants.update;
        self.problem.forcing.sources_at(
            [i, j, 0],
            state,
            [update.source_time(self.time), update.dt.to_f64()],
        )
    }

    /// All sources at a place, given the case's own.
    pub fn sources(&self, place: [isize; 2], prescribed: Option<CellSources<T>>) -> Sources<T> {
        Sources {
            gravity: self.problem.acceleration_at(place),
            prescribed: prescribed.map(|prescribed| prescribed.gas()),
            ..self.uniform_sources(place)
        }
    }

    /// Of the five cells round `place`, along an axis that is balanced.
    pub fn potential_drops(&self, place: [isize; 2], axis: usize) -> Option<[T; 5]> {
        let uniform = self.constants.potential_drops[axis]?;
        let own = |steps| {
            let [i, j] = moved(place, axis, steps);
            self.problem.potential_drop_at([i, j, 0], axis).unwrap_or(uniform)
        };
        Some(if self.problem.has_varying_gravity() {
            [-2, -1, 0, 1, 2].map(own)
        } else {
            [uniform; 5]
        })
    }

    /// A cell half a step on, by these half slopes.
    pub fn half_step(
        &self,
        place: [isize; 2],
        state: Primitives<T>,
        slopes: [Primitives<T>; 2],
    ) -> Prediction<T> {
        let constants = &self.constants;
        let (dt, mesh_ratio) =
            (constants.update.dt, self.spacing(place).mesh_ratio(constants.update.dt));
        let sources = self.sources(place, self.predictor_sources(place, state));
        let predictor = Predictor { dt, mesh_ratio, sources };
        predicted(
            &self.gas(place),
            state,
            slopes,
            predictor,
            &mut self.constants.safeguards(self.may_meet_any_solids()),
        )
    }

    /// The same by its own slopes.
    pub fn prediction(&self, place: [isize; 2]) -> Prediction<T> {
        let (own, mut slopes) = (self.state(place), [[T::from_f64(0.0); 4].into(); 2]);
        for (axis, slope) in
            slopes.iter_mut().enumerate().take(1 + usize::from(self.constants.is_2d))
        {
            *slope = self.half_slope(place, axis, own);
        }
        self.half_step(place, own, slopes)
    }

    /// Of W, which is `own` at the place itself, as the faces across `axis` see it.
    pub fn half_slope(&self, place: [isize; 2], axis: usize, own: Primitives<T>) -> Primitives<T> {
        half_slope_of(
            &self.constants,
            |steps| {
                if steps == 0 { own } else { self.state(moved(place, axis, steps)) }.rotated(axis)
            },
            |tracer, steps| self.fraction(tracer, moved(place, axis, steps)),
            self.potential_drops(place, axis),
            &mut self.constants.safeguards(self.may_meet_any_solids()),
        )
    }
}
