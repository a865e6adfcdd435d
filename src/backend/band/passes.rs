//! One stage on the band, on the host: the twin of `shaders/kernel_band.wgsl`.

use super::{Face, Volume, signed};
use crate::backend::sweep::{Sweep, turned};
use crate::body::Point;
use crate::scheme::balance::rise;
use crate::scheme::cut_cell::{Fit, balanced_state_at, state_at, wall_pressure};
use crate::scheme::gas::{Conserved, FaceState};
use crate::scheme::gravity::gravity_source;
use crate::scheme::hancock::{Prediction, primitives};
use crate::scheme::real::Float;
use crate::scheme::reconstruction::CellFaces;
use crate::scheme::solid::unless_solid;

/// Whoever works through a list.
pub trait Crew {
    /// Sets each item to the `value` of its index.
    fn fill<B: Send>(&self, items: &mut [B], value: impl Fn(usize) -> B + Sync);
}

/// The caller's own thread.
pub struct Alone;

impl Crew for Alone {
    fn fill<B: Send>(&self, items: &mut [B], value: impl Fn(usize) -> B + Sync) {
        items.iter_mut().enumerate().for_each(|(index, item)| *item = value(index));
    }
}

#[inline(always)]
pub(super) fn rounded<T: Float>([x, y]: Point) -> [T; 2] {
    [T::from_f64(x), T::from_f64(y)]
}

impl<T: Float> Sweep<'_, T> {
    /// W on both sides of a face between two volumes, as the faces across `axis` see it.
    #[inline(always)]
    pub fn inner_states(
        &self,
        fits: &[Prediction<T>],
        [before, after]: [usize; 2],
        offsets: [Point; 2],
        axis: usize,
    ) -> [Conserved<T>; 2] {
        [
            turned(axis, self.inner_state(&fits[before], rounded(offsets[0]))),
            turned(axis, self.inner_state(&fits[after], rounded(offsets[1]))),
        ]
    }

    #[inline(always)]
    fn inner_state(&self, fit: &Prediction<T>, offset: [T; 2]) -> Conserved<T> {
        if !self.problem.is_balanced {
            return state_at(fit, offset);
        }
        let [x, y] = self.falls.map(|fall| fall.unwrap_or(T::from_f64(0.0)));
        balanced_state_at(fit, offset, x * offset[0] + y * offset[1])
    }

    /// L of each volume.
    pub fn band_tendencies(&self) -> Vec<Conserved<T>> {
        let band = &self.problem.band;
        let fits: Vec<_> = band.volumes.iter().map(|volume| self.fitted(volume)).collect();
        let fluxes: Vec<_> = band.faces.iter().map(|face| self.band_flux(face, &fits)).collect();
        (0..fits.len()).map(|number| self.tendency(number, &fits, &fluxes)).collect()
    }

    #[inline]
    pub fn tendency(
        &self,
        number: usize,
        fits: &[Prediction<T>],
        fluxes: &[Conserved<T>],
    ) -> Conserved<T> {
        let (volume, middle, zero) =
            (&self.problem.band.volumes[number], fits[number].middle, T::from_f64(0.0));
        let force = |k: usize| {
            let force = T::from_f64(volume.closure[k]) * middle.energy
                + T::from_f64(volume.imbalance[k]) * middle.density;
            let bent = |axis: usize| {
                T::from_f64(volume.bends[axis][k]) * fits[number].half_slopes[axis].density
            };
            if self.problem.is_balanced { force + (bent(0) + bent(1)) } else { force }
        };
        let add = |sum, &(face, share): &(usize, f64)| sum + fluxes[face] * T::from_f64(share);
        let mut inflow: Conserved<T> =
            volume.borders.iter().fold([zero, force(0), force(1), zero].into(), add);
        if volume.is_own_image {
            inflow.tangential_momentum = inflow.normal_momentum;
        }
        self.gravity
            .map_or(inflow, |gravity| inflow + gravity_source(self.gas.conserved(middle), gravity))
    }

    fn mean(&self, volume: &Volume) -> Conserved<T> {
        self.cell(signed(volume.cells[0]))
    }

    /// With Hancock's integrator, half a step on.
    pub(super) fn fitted(&self, volume: &Volume) -> Prediction<T> {
        let (gas, own) = (&self.gas, primitives(&self.gas, self.mean(volume), false));
        // A careful step is first order here.
        let links = if self.careful { &[] } else { &volume.links[..] };
        let mut fit = Fit::new(
            gas,
            own,
            self.problem
                .is_balanced
                .then(|| self.falls.map(|fall| fall.unwrap_or(T::from_f64(0.0)))),
        );
        for link in links {
            fit.add(
                gas,
                primitives(gas, self.cell(signed(link.place)), false),
                rounded(link.offset),
                rounded(link.weight),
            );
        }
        links.iter().for_each(|link| fit.limit_towards(&self.limiter, rounded(link.offset)));
        let half_slopes = fit.half_slopes(rounded(volume.extent), T::from_f64(volume.contrast));
        match self.problem.predicts() {
            true => self.advanced(signed(volume.cells[0]), own, half_slopes),
            false => Prediction { middle: own, half_slopes },
        }
    }

    pub fn band_flux(&self, face: &Face, fits: &[Prediction<T>]) -> Conserved<T> {
        let (gas, volumes, zero) = (&self.gas, &self.problem.band.volumes, T::from_f64(0.0));
        let between = |axis,
                       [left, right]: [FaceState<T>; 2],
                       cells: &dyn Fn() -> ([Conserved<T>; 2], f64)| {
            let faces = CellFaces::uncorrected(right, left);
            let limits = || {
                let (cells, openness) = cells();
                (cells, self.dt * T::from_f64(openness))
            };
            self.flux(axis, [&faces; 2], &limits).flux
        };
        match *face {
            Face::Inner { volumes: pair, offsets, axis } => {
                let states = self
                    .inner_states(fits, pair, offsets, axis)
                    .map(|state| gas.face_state_of(state));
                let cells = || {
                    (
                        pair.map(|number| turned(axis, self.mean(&volumes[number]))),
                        volumes[pair[0]].openness.max(volumes[pair[1]].openness),
                    )
                };
                turned(axis, between(axis, states, &cells))
            }
            Face::Wall { volume, offset, normal, stiffness } => {
                let [x, y] = rounded(normal);
                let pressure = wall_pressure(
                    gas,
                    state_at(&fits[volume], rounded(offset)),
                    [x, y],
                    T::from_f64(stiffness),
                );
                [zero, x * pressure, y * pressure, zero].into()
            }
            // The ghost follows from the volume's mean, so the flux must too, or a wall would leak.
            Face::Side { volume, offset, side, ghost, fall } => {
                let cells @ [own, ghost] =
                    [self.mean(&volumes[volume]), self.cell(ghost)].map(|cell| side.outwards(cell));
                let (fall, is_balanced) = (T::from_f64(fall), self.problem.is_balanced);
                let on_side = if is_balanced {
                    [
                        own + rise(gas, own, fall),
                        unless_solid(ghost, ghost - rise(gas, ghost, fall)),
                    ]
                } else {
                    cells
                };
                let states = on_side.map(|state| gas.floored_face_state(state));
                let mut flux = between(side.axis(), states, &|| (cells, volumes[volume].openness));
                if is_balanced {
                    flux.normal_momentum = flux.normal_momentum
                        + (state_at(&fits[volume], rounded(offset)).energy - states[0].pressure);
                }
                side.on_grid(flux)
            }
            Face::Ordinary { after, axis } => turned(axis, self.flux_under(axis, after)),
        }
    }
}
