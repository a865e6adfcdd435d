//! L on the cut cells, on the host: the twin of `shaders/kernel_cut_cells.wgsl`.
//!
//! It takes three passes: the slopes of each volume, the flux at each face, and the tendency of each volume.

use kernels::scheme::constants::Constants;
use kernels::scheme::cut_cell::{
    LeastSquares, VolumeProfile, balanced_state_at, state_at, wall_pressure,
};
use kernels::scheme::face::FaceFlux;
use kernels::scheme::gas::Gas;
use kernels::scheme::hancock::Prediction;
use kernels::scheme::hydrostatic::hydrostatic_increment;
use kernels::scheme::real::Float;
use kernels::scheme::solid::unless_solid;
use kernels::scheme::source::{SourceState, Sources};
use kernels::scheme::state::{CellFaces, Conserved, FaceState, Primitives, StateVector};

use super::mesh::{ControlVolume, CutCells, Face, rounded, signed};
use crate::backend::faces::CellPair;
use crate::backend::operator::SpatialOperator;
use crate::body::Point;
use crate::case::model::side::Side;

impl<T: Float> SpatialOperator<'_, T> {
    /// The slopes of each volume, and the flux at each face.
    pub fn cut_cell_slopes_and_fluxes(&self) -> (Vec<VolumeProfile<T>>, Vec<FaceFlux<T>>) {
        let CutCells { volumes, faces, .. } = &*self.problem.cut_cells;
        let slopes = Vec::from_iter(volumes.iter().map(|volume| self.cut_cell_slopes(volume)));
        let fluxes = Vec::from_iter(faces.iter().map(|face| self.cut_cell_flux(face, &slopes)));
        (slopes, fluxes)
    }

    fn mean(&self, volume: &ControlVolume) -> Conserved<T> {
        self.cell(signed(volume.cells[0]))
    }

    /// That of the volume with this `number`. It is the same all across that.
    #[inline]
    pub fn gas_in(&self, number: usize) -> Gas<T> {
        self.constants.gas_with(|tracer| {
            self.fraction(tracer, signed(self.problem.cut_cells.volumes[number].cells[0]))
        })
    }

    /// W across a volume. With Hancock's integrator it is half a step on.
    pub fn cut_cell_slopes(&self, volume: &ControlVolume) -> VolumeProfile<T> {
        let constants @ Constants { limiter, .. } = &self.constants;
        let (home, is_retry) = (signed(volume.cells[0]), constants.update.is_retry);
        let gas = &self.gas(home);
        let own = gas.primitives(self.mean(volume));
        let drops = |place| constants.is_balanced.then(|| self.problem.potential_drops_at(place));
        let mut fit = LeastSquares::new(gas, own, drops(home));
        // A retry is first order here.
        for (neighbour, weights) in volume.fitted().filter(|_| !is_retry) {
            let place = signed(neighbour.place);
            let gas = &self.gas(place);
            fit.add(
                gas,
                gas.primitives(self.cell(place)),
                drops(place),
                rounded(neighbour.offset),
                weights,
            );
        }
        for neighbour in volume.neighbours.iter().filter(|_| !is_retry) {
            fit.limit_towards(limiter, rounded(neighbour.offset));
        }
        let sizes = [rounded(volume.extent), self.spacing(home).inverse];
        let mut profile = fit.profile(gas, sizes, T::from_f64(volume.fade_threshold));
        if constants.is_hancock() {
            profile.linear = self.half_step(home, own, profile.linear.half_slopes);
        }
        profile
    }

    /// W on both sides of a face between two volumes, as the faces across `axis` see it.
    #[inline(always)]
    pub fn inner_states(
        &self,
        slopes: &[VolumeProfile<T>],
        [before, after]: [usize; 2],
        offsets: [Point; 2],
        axis: usize,
    ) -> [Primitives<T>; 2] {
        [
            self.inner_state(slopes, before, rounded(offsets[0])).rotated(axis),
            self.inner_state(slopes, after, rounded(offsets[1])).rotated(axis),
        ]
    }

    #[inline(always)]
    fn inner_state(
        &self,
        slopes: &[VolumeProfile<T>],
        number: usize,
        offset: [T; 2],
    ) -> Primitives<T> {
        let (volume, gas) = (&slopes[number], &self.gas_in(number));
        if !self.constants.is_balanced {
            return state_at(gas, volume, offset);
        }
        let [x, y] = self
            .problem
            .potential_drops_at::<T>(signed(self.problem.cut_cells.volumes[number].cells[0]));
        balanced_state_at(gas, volume, offset, x * offset[0] + y * offset[1])
    }

    /// A retry asks for the `cells` on both sides, and for their area over their volume.
    fn flux_between(
        &self,
        axis: usize,
        ([left, right], gases): ([FaceState<T>; 2], [Gas<T>; 2]),
        cells: &dyn Fn() -> ([Conserved<T>; 2], f64),
    ) -> FaceFlux<T> {
        let pair = || {
            let (cells, area_per_volume) = cells();
            CellPair {
                cells,
                gases,
                mesh_ratio: self.constants.update.dt * T::from_f64(area_per_volume),
            }
        };
        self.flux(axis, [&CellFaces::uncorrected(right, left); 2], &pair)
    }

    /// At a [`Face::Side`], as its side sees it, and the pressure inside that it was found from. The ghost follows
    /// from the volume's mean, so the flux must too, or a wall would leak.
    pub(super) fn outward_flux(
        &self,
        number: usize,
        side: Side,
        ghost: [isize; 2],
        potential_drop: f64,
    ) -> (FaceFlux<T>, T) {
        let volume = &self.problem.cut_cells.volumes[number];
        let gases = self.gases_at([signed(volume.cells[0]), ghost]);
        let cells @ [own, ghost] =
            [self.mean(volume), self.cell(ghost)].map(|cell| side.outwards(cell));
        let increment =
            |k: usize| hydrostatic_increment(&gases[k], cells[k], T::from_f64(potential_drop));
        let on_side = match self.constants.is_balanced {
            true => [own + increment(0), unless_solid(ghost, ghost - increment(1))],
            false => cells,
        };
        let states = [0, 1].map(|k| gases[k].floored_face_state(on_side[k]));
        (
            self.flux_between(side.axis(), (states, gases), &|| (cells, volume.area_per_volume)),
            states[0].pressure,
        )
    }

    pub fn cut_cell_flux(&self, face: &Face, slopes: &[VolumeProfile<T>]) -> FaceFlux<T> {
        let volumes = &self.problem.cut_cells.volumes;
        match *face {
            Face::Inner { volumes: numbers, offsets, axis } => {
                let (states, gases) = (
                    self.inner_states(slopes, numbers, offsets, axis),
                    numbers.map(|number| self.gas_in(number)),
                );
                let pair @ [before, after] = numbers.map(|number| &volumes[number]);
                let cells = || {
                    let means = pair.map(|volume| self.mean(volume).rotated(axis));
                    (means, before.area_per_volume.max(after.area_per_volume))
                };
                let states = [0, 1].map(|k| gases[k].face_state_from_primitives(states[k]));
                self.flux_between(axis, (states, gases), &cells).rotated(axis)
            }
            Face::Wall { volume, offset, normal, stiffness } => {
                let gas = &self.gas_in(volume);
                let (state, [x, y]) =
                    (state_at(gas, &slopes[volume], rounded(offset)), rounded(normal));
                let pressure = wall_pressure(gas, state, [x, y], T::from_f64(stiffness));
                FaceFlux::bare([x.zero(), x * pressure, y * pressure, x.zero()].into())
            }
            Face::Side { volume, offset, side, ghost, potential_drop } => {
                let (face @ FaceFlux { mut flux, .. }, pressure) =
                    self.outward_flux(volume, side, ghost, potential_drop);
                if self.constants.is_balanced {
                    let own = state_at(&self.gas_in(volume), &slopes[volume], rounded(offset));
                    flux.normal_momentum = flux.normal_momentum + (own.pressure - pressure);
                }
                FaceFlux { flux: side.on_grid(flux), ..face }
            }
            Face::Regular { after, axis } => self.low_face_flux(axis, after).rotated(axis),
        }
    }

    #[inline]
    pub fn cut_cell_tendency(
        &self,
        number: usize,
        slopes: &[VolumeProfile<T>],
        fluxes: &[FaceFlux<T>],
    ) -> Conserved<T> {
        let (volume, zero) = (&self.problem.cut_cells.volumes[number], T::from_f64(0.0));
        let Prediction { middle, half_slopes } = slopes[number].linear;
        let force = |k: usize| {
            let force = T::from_f64(volume.geometric_source[k]) * middle.pressure
                + T::from_f64(volume.hydrostatic_residual[k]) * middle.density;
            let of_slope = |axis: usize| {
                T::from_f64(volume.slope_residuals[axis][k]) * half_slopes[axis].density
            };
            if self.constants.is_balanced { force + (of_slope(0) + of_slope(1)) } else { force }
        };
        let add =
            |sum, &(face, weight): &(usize, f64)| sum + fluxes[face].flux * T::from_f64(weight);
        let mut inflow: Conserved<T> =
            volume.faces.iter().fold([zero, force(0), force(1), zero].into(), add);
        if volume.is_own_image {
            inflow.tangential_momentum.0[0] = inflow.normal_momentum;
        }
        // The faces' areas and the flank force have the geometry in them already.
        let place = signed(volume.cells[0]);
        let sources = Sources {
            radial: None,
            ..self.sources(
                place,
                self.problem
                    .has_sources
                    .then(|| self.stage_sources(place, (middle, self.composition(place))))
                    .flatten(),
            )
        };
        sources.tendency(&self.constants.gas, SourceState::Primitives(middle), inflow)
    }
}
