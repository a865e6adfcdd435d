//! A tracer's part of L on the cut cells, on the host: the twin of `shaders/cut_cell_tracers.wgsl`.

use kernels::scheme::cut_cell::VolumeProfile;
use kernels::scheme::real::Float;
use kernels::scheme::state::Conserved;
use kernels::scheme::tracer::{FittedTracer, fraction_or, upwind_flux};

use super::mesh::{ControlVolume, CutCells, Face, rounded, signed};
use crate::backend::executor::Executor;
use crate::backend::tracers::TracerOperator;

impl<T: Float> TracerOperator<'_, T> {
    /// Of each volume, given the gas's `slopes` in those and its `fluxes` at the faces.
    pub fn cut_cell_tendencies(
        &self,
        slopes: &[VolumeProfile<T>],
        fluxes: &[Conserved<T>],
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
            self.cut_cell_flux(&faces[number], &fits, fluxes[number].density)
        });
        executor.fill(&mut tendencies, |number| {
            let volume = &volumes[number];
            let inflow = volume
                .faces
                .iter()
                .fold(zero, |sum, &(face, weight)| sum + carried[face] * T::from_f64(weight));
            self.tendency(
                signed(volume.cells[0]),
                slopes[number].linear.middle,
                fits[number].at([zero; 2]),
                inflow,
            )
        });
        tendencies
    }

    fn fit(&self, volume: &ControlVolume) -> FittedTracer<T> {
        let (constants, place) = (&self.gas.constants, signed(volume.cells[0]));
        // A retry is first order here.
        let neighbours = if constants.update.is_retry { &[] } else { &volume.neighbours[..] };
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

    fn cut_cell_flux(&self, face: &Face, fits: &[FittedTracer<T>], mass_flux: T) -> T {
        match *face {
            Face::Inner { volumes: [before, after], offsets, .. } => upwind_flux(
                mass_flux,
                fits[before].at(rounded(offsets[0])),
                fits[after].at(rounded(offsets[1])),
            ),
            Face::Wall { .. } => mass_flux.zero(),
            // Its flux points out of the volume.
            Face::Side { volume, ghost, .. } => {
                let own = fits[volume].profile.middle;
                upwind_flux(mass_flux, own, fraction_or(self.fraction(ghost), own))
            }
            Face::Regular { after, axis } => self.low_face_flux(axis, after, mass_flux),
        }
    }
}
