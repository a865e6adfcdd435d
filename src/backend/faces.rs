//! The states at a cell's faces, and the fluxes between them, from any state on the host.

use kernels::scheme::constants::Constants;
use kernels::scheme::correction::corrected;
use kernels::scheme::face::{FaceFlux, face_flux};
use kernels::scheme::gas::Gas;
use kernels::scheme::hancock::{self, Prediction};
use kernels::scheme::real::Float;
use kernels::scheme::retry::limited_flux;
use kernels::scheme::solid::primitives_or_solid;
use kernels::scheme::state::{CellFaces, Conserved, StateVector};

use super::operator::{SpatialOperator, moved};
use super::tracers::TracerOperator;

/// The two cells at a face, by which a retry limits its flux.
pub struct CellPair<T, const N: usize = 1> {
    /// As the face sees them.
    pub cells: [Conserved<T, N>; 2],
    pub gases: [Gas<T>; 2],
    /// The area of their faces times dt, over their volume.
    pub mesh_ratio: T,
}

/// Between the faces of two cells. Only a retry asks for that `pair`.
pub fn flux_between<T: Float, const N: usize>(
    constants @ Constants { gas, .. }: &Constants<T>,
    axis: usize,
    [before, after]: [&CellFaces<T, N>; 2],
    pair: &dyn Fn() -> CellPair<T, N>,
) -> FaceFlux<T, N> {
    let may_meet_solids = constants.may_meet_solids_along(axis);
    let safeguards = &mut constants.safeguards(may_meet_solids);
    let mut face = face_flux(constants.flux, gas, before.high, after.low, safeguards);
    if constants.reconstruction.corrects_flux() {
        let sides = may_meet_solids.then_some([before.high.conserved, after.low.conserved]);
        face.flux = corrected(face.flux, [before.correction, after.correction], sides);
    }
    if constants.update.is_retry {
        let CellPair { cells, gases, mesh_ratio } = pair();
        face = limited_flux(&gases, face, cells, mesh_ratio);
    }
    face
}

impl<T: Float> SpatialOperator<'_, T> {
    /// A cell's faces across `axis`: of its `prediction`, or else of the `line` of cells round it.
    pub fn faces(
        &self,
        place: [isize; 2],
        axis: usize,
        prediction: Option<&Prediction<T>>,
        line: &dyn Fn(isize) -> Conserved<T>,
    ) -> CellFaces<T> {
        let constants @ Constants { gas, limiter, reconstruction, .. } = &self.constants;
        let (middle, half_slope) = match prediction {
            Some(Prediction { middle, half_slopes }) => (*middle, half_slopes[axis]),
            None if constants.limits_primitives() => {
                let state = self.state(place);
                (state, self.half_slope(place, axis, state))
            }
            None => {
                let safeguards = &mut constants.safeguards(constants.may_meet_solids_along(axis));
                return reconstruction.faces(
                    gas,
                    limiter,
                    line,
                    self.potential_drops(place, axis),
                    safeguards,
                );
            }
        };
        let gases = constants
            .face_gases(axis, |tracer| TracerOperator { gas: self, tracer }.profile(place));
        let [low, high] = hancock::faces(&gases, middle.rotated(axis), half_slope);
        CellFaces::uncorrected(low, high)
    }

    /// See [`flux_between`].
    pub fn flux(
        &self,
        axis: usize,
        faces: [&CellFaces<T>; 2],
        pair: &dyn Fn() -> CellPair<T>,
    ) -> FaceFlux<T> {
        let constants @ Constants { gas, .. } = &self.constants;
        // The other back ends keep only W at hand for a predicted step, and so limit by its U.
        let as_kept = |cell| match constants.loads_primitives() {
            true => {
                gas.conserved(primitives_or_solid(gas, cell, constants.may_meet_solids_along(axis)))
            }
            false => cell,
        };
        flux_between(constants, axis, faces, &|| {
            let pair = pair();
            CellPair { cells: pair.cells.map(as_kept), ..pair }
        })
    }

    /// At two `places`.
    pub fn gases_at(&self, places: [[isize; 2]; 2]) -> [Gas<T>; 2] {
        self.constants.gases_at_face(|tracer, side| self.fraction(tracer, places[side]))
    }

    /// At the low face of the cell `after`.
    pub fn pair_at(&self, axis: usize, after: [isize; 2]) -> CellPair<T> {
        let places = [moved(after, axis, -1), after];
        CellPair {
            cells: places.map(|place| self.cell(place).rotated(axis)),
            gases: self.gases_at(places),
            mesh_ratio: self.constants.dt_times_faces() * self.inverse_at_face(axis, after),
        }
    }

    /// At the low face of the cell `after`, as that face sees it.
    pub fn low_face_flux(&self, axis: usize, after: [isize; 2]) -> FaceFlux<T> {
        let cell = |steps| self.cell(moved(after, axis, steps)).rotated(axis);
        let faces = [-1, 0].map(|own| {
            let prediction =
                self.constants.is_hancock().then(|| self.prediction(moved(after, axis, own)));
            self.faces(moved(after, axis, own), axis, prediction.as_ref(), &|steps| {
                cell(own + steps)
            })
        });
        self.flux(axis, faces.each_ref(), &|| self.pair_at(axis, after))
    }
}
