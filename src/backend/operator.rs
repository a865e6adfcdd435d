//! The spatial operator L at one cell or one face, from any state on the host.

use kernels::scheme::constants::Constants;
use kernels::scheme::correction::corrected;
use kernels::scheme::face::{FaceFlux, face_flux};
use kernels::scheme::hancock::{self, Prediction, Predictor, predicted};
use kernels::scheme::real::Float;
use kernels::scheme::reconstruction::{ADAPTIVE, MINMOD, ReconstructionKind, half_slope};
use kernels::scheme::retry::limited_flux;
use kernels::scheme::safeguards::Apply;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::source::Sources;
use kernels::scheme::spacing::Spacing;
use kernels::scheme::state::{CellFaces, Conserved, Primitives, StateVector};
use kernels::scheme::update::Update;

use super::forcing::evaluate::CellSources;
use super::ghosts::CellReader;
use super::problem::Problem;

/// One evaluation of L.
pub struct SpatialOperator<'a, T> {
    pub problem: &'a Problem,
    pub constants: Constants<T>,
    /// V, and the time of its ghosts.
    pub read_cell: CellReader<'a, T>,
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

/// Of W, for Hancock's predictor. `state` gives that so many cells along the normal.
pub fn half_slope_of<T: Float, const N: usize>(
    Constants { gas, limiter, reconstruction, .. }: &Constants<T>,
    state: impl Fn(isize) -> Primitives<T, N>,
    potential_drops: Option<[T; 5]>,
    safeguards: &mut Apply,
) -> Primitives<T, N> {
    let half_slope = match reconstruction {
        ReconstructionKind::Minmod => half_slope::<MINMOD, T, N>,
        _ => half_slope::<ADAPTIVE, T, N>,
    };
    let own = state(0);
    let is_read = |steps: isize| (1..reconstruction.ghost_width()).contains(&steps.unsigned_abs());
    let line = [-2, -1, 0, 1, 2].map(|steps| if is_read(steps) { state(steps) } else { own });
    half_slope(gas, limiter, line, potential_drops, safeguards)
}

/// Between the faces of two cells. A retry asks for those `cells`, and for their faces' area times dt
/// over their volume.
pub fn flux_between<T: Float, const N: usize>(
    constants @ Constants { gas, .. }: &Constants<T>,
    axis: usize,
    [before, after]: [&CellFaces<T, N>; 2],
    cells: &dyn Fn() -> ([Conserved<T, N>; 2], T),
) -> FaceFlux<T, N> {
    let may_meet_solids = constants.may_meet_solids_along(axis);
    let safeguards = &mut constants.safeguards(may_meet_solids);
    let mut face = face_flux(constants.flux, gas, before.high, after.low, safeguards);
    if constants.reconstruction.corrects_flux() {
        let sides = may_meet_solids.then_some([before.high.conserved, after.low.conserved]);
        face.flux = corrected(face.flux, [before.correction, after.correction], sides);
    }
    if constants.update.is_retry {
        let (cells, mesh_ratio) = cells();
        face.flux = limited_flux(gas, face.flux, cells, mesh_ratio);
    }
    face
}

impl<'a, T: Float> SpatialOperator<'a, T> {
    pub fn new(
        problem: &'a Problem,
        read_cell: CellReader<'a, T>,
        update: Update<T>,
        time: f64,
    ) -> Self {
        Self { problem, constants: problem.constants(update), read_cell, time }
    }

    /// For what depends on no time step.
    pub fn without_step(problem: &'a Problem, read_cell: CellReader<'a, T>, time: f64) -> Self {
        Self::new(problem, read_cell, problem.first_update(), time)
    }

    /// The cell, or the ghost, at (i, j).
    #[inline]
    pub fn cell(&self, place @ [i, j]: [isize; 2]) -> Conserved<T> {
        let (problem, i, j) = (self.problem, i as usize, j as usize);
        if j < problem.grid.ny() && (problem.first_stored(j)..problem.grid.nx()).contains(&i) {
            return (self.read_cell)(i, j);
        }
        problem.state_at(place, self.time, self.read_cell)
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
        has_step.then(|| self.problem.forcing.sources_at([i, j, 0], state, [self.time, 0.0]))?
    }

    /// The same for L. Hancock's stage takes them half a step on.
    pub fn stage_sources(
        &self,
        [i, j]: [isize; 2],
        state: Primitives<T>,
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
    fn potential_drops(&self, place: [isize; 2], axis: usize) -> Option<[T; 5]> {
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
            &constants.gas,
            state,
            slopes,
            predictor,
            &mut self.constants.safeguards(self.may_meet_any_solids()),
        )
    }

    /// The same by its own slopes.
    pub fn prediction(&self, place: [isize; 2]) -> Prediction<T> {
        let (Constants { gas, is_2d, .. }, may_meet_solids) =
            (&self.constants, self.may_meet_any_solids());
        let state = |place| primitives_or_solid(gas, self.cell(place), may_meet_solids);
        let (own, mut slopes) = (state(place), [[T::from_f64(0.0); 4].into(); 2]);
        for (axis, slope) in slopes.iter_mut().enumerate().take(1 + usize::from(*is_2d)) {
            *slope = half_slope_of(
                &self.constants,
                |steps| {
                    if steps == 0 { own } else { state(moved(place, axis, steps)) }.rotated(axis)
                },
                self.potential_drops(place, axis),
                &mut self.constants.safeguards(may_meet_solids),
            );
        }
        self.half_step(place, own, slopes)
    }

    /// A cell's faces across `axis`: of its `prediction`, or else of the `line` of cells round it.
    pub fn faces(
        &self,
        place: [isize; 2],
        axis: usize,
        prediction: Option<&Prediction<T>>,
        line: &dyn Fn(isize) -> Conserved<T>,
    ) -> CellFaces<T> {
        let Constants { gas, limiter, reconstruction, .. } = &self.constants;
        let Some(Prediction { middle, half_slopes }) = prediction else {
            let safeguards =
                &mut self.constants.safeguards(self.constants.may_meet_solids_along(axis));
            return reconstruction.faces(
                gas,
                limiter,
                line,
                self.potential_drops(place, axis),
                safeguards,
            );
        };
        let [low, high] = hancock::faces(gas, middle.rotated(axis), half_slopes[axis]);
        CellFaces::uncorrected(low, high)
    }

    /// See [`flux_between`].
    pub fn flux(
        &self,
        axis: usize,
        faces: [&CellFaces<T>; 2],
        cells: &dyn Fn() -> ([Conserved<T>; 2], T),
    ) -> FaceFlux<T> {
        let constants @ Constants { gas, .. } = &self.constants;
        // The other back ends keep only W at hand for a predicted step, and so limit by its U.
        let as_kept = |cell| match constants.is_hancock() {
            true => {
                gas.conserved(primitives_or_solid(gas, cell, constants.may_meet_solids_along(axis)))
            }
            false => cell,
        };
        flux_between(constants, axis, faces, &|| {
            let (cells, mesh_ratio) = cells();
            (cells.map(as_kept), mesh_ratio)
        })
    }

    /// At the low face of the cell `after`, as that face sees it.
    pub fn low_face_flux(&self, axis: usize, after: [isize; 2]) -> Conserved<T> {
        let cell = |steps| self.cell(moved(after, axis, steps)).rotated(axis);
        let faces = [-1, 0].map(|own| {
            let prediction =
                self.constants.is_hancock().then(|| self.prediction(moved(after, axis, own)));
            self.faces(moved(after, axis, own), axis, prediction.as_ref(), &|steps| {
                cell(own + steps)
            })
        });
        let cells = || {
            (
                [cell(-1), cell(0)],
                self.constants.dt_times_faces() * self.inverse_at_face(axis, after),
            )
        };
        self.flux(axis, faces.each_ref(), &cells).flux
    }
}
