//! A tracer's part of L on the cut cells, on the host: the twin of `shaders/cut_cell_tracers.wgsl`.

use kernels::scheme::cut_cell::VolumeProfile;
use kernels::scheme::face::FaceFlux;
use kernels::scheme::real::Float;
use kernels::scheme::tracer::{Carrier, FittedTracer, fraction_or};

use super::mesh::{ControlVolume, CutCells, Face, rounded, signed};
use crate::backend::executor::Executor;
use crate::backend::tracers::TracerOperator;

impl<T: Float> TracerOperator<'_, T> {
    /// Of each volume, given the gas's `slopes` in those and its `fluxes` at the faces.
    pub fn cut_cell_tendencies(
        &self,
        slopes: &[VolumeProfile<T>],
        fluxes: &[FaceFlux<T>],
        executor: &impl Executor,
    ) -> Vec<T> {
        let (CutCells { volumes, faces, .. }, zero) =
            (&*self.gas.problem.cut_cells, T::from_f64(0.0));
        let flat = FittedTracer::new(
            &self.gas.constants.tracer_limiter,
            zero,
            std::iter::empty(),
            [zero; 2],
        );
        let (mut fits, mut carried, mut tendencies) =
            (vec![flat; volumes.len()], vec![zero; faces.len()], vec![zero; volumes.len()]);
        executor.fill(&mut fits, |number| self.fit(&volumes[number]));
        executor.fill(&mut carried, |number| {
            self.cut_cell_flux(&faces[number], &fits, self.carrier(&fluxes[number]))
        });
        executor.fill(&mut tendencies, |number| {
            let volume = &volumes[number];
            let (place, own) = (signed(volume.cells[0]), fits[number].at([zero; 2]));
            let inflow = volume.faces.iter().fold(zero, |sum, &(face, weight)| {
                let displaced = self.carrier(&fluxes[face]).volume().map(|volume| volume * own);
                sum + displaced.map_or(carried[face], |own| carried[face] - own)
                    * T::from_f64(weight)
            });
            self.tendency(
                place,
                (slopes[number].linear.middle, self.gas.composition(place)),
                own,
                inflow,
            )
        });
        tendencies
    }

    fn fit(&self, volume: &ControlVolume) -> FittedTracer<T> {
        let (constants, place) = (&self.gas.constants, signed(volume.cells[0]));
        // A retry is first order here, and so is the composition.
        let is_flat = constants.update.is_retry || constants.is_by_volume(self.tracer);
        let neighbours = if is_flat { &[] } else { &volume.neighbours[..] };
        let neighbours = neighbours
            .iter()
            .map(|neighbour| (self.fraction(signed(neighbour.place)), rounded(neighbour.weight)));
        let mut fit = FittedTracer::new(
            &constants.tracer_limiter,
            self.fraction(place),
            neighbours,
            rounded(volume.extent),
        );
        if constants.is_hancock() {
            [fit.advected, fit.added] = self.half_step(place, &fit.profile);
        }
        fit
    }

    fn cut_cell_flux(&self, face: &Face, fits: &[FittedTracer<T>], carrier: Carrier<T>) -> T {
        match *face {
            Face::Inner { volumes: [before, after], offsets, .. } => carrier
                .flux(fits[before].at(rounded(offsets[0])), fits[after].at(rounded(offsets[1]))),
            Face::Wall { .. } => T::from_f64(0.0),
            // Its flux points out of the volume.
            Face::Side { volume, ghost, .. } => {
                let own = fits[volume].profile.middle;
                carrier.flux(own, fraction_or(self.fraction(ghost), own))
            }
            Face::Regular { after, axis } => self.low_face_flux(axis, after, carrier),
        }
    }
}
