//! The loops that find the fluxes between two rows of faces.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{ALL_COLUMNS, Loops, align_stack, for_lanes, with_fallback};
use super::metric::RowMetric;
use super::planes::{CellRow, FaceRow, Line, Planes};
use super::prefetch::Prefetch;
use crate::scheme::correction::corrected;
use crate::scheme::face::{FaceFlux, face_flux};
use crate::scheme::flux::{NumericalFlux, PerFlux};
use crate::scheme::real::Real;
use crate::scheme::retry::limited_flux;
use crate::scheme::safeguards::Detect;
use crate::scheme::tracer::Carrier;

pub struct Fluxes<T> {
    pub flux: Box<CellRow<T>>,
    pub speed: Box<Planes<T, 1>>,
    /// With several gases, the [`volume_fluxes`](crate::scheme::mixture::volume_fluxes).
    pub volumes: Box<Planes<T, 2>>,
}

impl<T: Element> Default for Fluxes<T> {
    fn default() -> Self {
        Self { flux: CellRow::new(), speed: Planes::new(), volumes: Planes::new() }
    }
}

impl<T: Element> Fluxes<T> {
    /// What carries a tracer through the faces from `at` on.
    #[inline(always)]
    pub(super) fn carrier<S: Simd>(
        &self,
        simd: S,
        is_by_volume: bool,
        at: usize,
    ) -> Carrier<Lanes<S, T>> {
        let [from_left, from_right] = &self.volumes.0;
        match is_by_volume {
            true => Carrier::Volume([
                Lanes::load(simd, from_left, at),
                Lanes::load(simd, from_right, at),
            ]),
            false => Carrier::Mass(Lanes::load(simd, &self.flux.0[0], at)),
        }
    }

    /// One face, without its speed.
    pub fn get<const N: usize>(&self, at: usize) -> FaceFlux<T, N> {
        FaceFlux {
            volumes: [0, 1].map(|k| self.volumes.0[k][at]),
            ..FaceFlux::bare(self.flux.get(at))
        }
    }

    pub fn set<const N: usize>(&mut self, at: usize, face: FaceFlux<T, N>) {
        self.flux.set(at, face.flux);
        (0..2).for_each(|k| self.volumes.0[k][at] = face.volumes[k]);
    }
}

struct FluxPass<'a, S, T, const N: usize> {
    loops: Loops<'a, S, T, N>,
    axis: usize,
    faces: [&'a FaceRow<T>; 2],
    out: &'a mut Fluxes<T>,
    range: Range<usize>,
    prefetch: [Prefetch<T>; 2],
}

impl<S: Simd, T: Element, const N: usize> PerFlux for FluxPass<'_, S, T, N> {
    fn run(self, scheme: impl NumericalFlux) {
        match self.loops.constants.mixing {
            Some(_) => self.run_with::<true>(scheme),
            None => self.run_with::<false>(scheme),
        }
    }
}

impl<S: Simd, T: Element, const N: usize> FluxPass<'_, S, T, N> {
    fn run_with<const MIXED: bool>(self, scheme: impl NumericalFlux) {
        let Self { loops, axis, faces: [left, right], out, range, prefetch } = self;
        let (flux, speed, volumes) = (&mut *out.flux, &mut out.speed.0[0], &mut *out.volumes);
        with_fallback! {
            loops: loops,
            fallback_only: if loops.constants.is_balanced || loops.constants.is_low_mach { ALL_COLUMNS } else { loops.solids_along(axis) },
            outputs: [flux, speed, volumes],
            set_up: { let (simd, gas, shift) = (loops.simd, loops.gas(), usize::from(axis == 0)); },
            for at in range, with safeguards,
            compute: face = {
                let (left, right) = (left.load_face::<S, N, MIXED>(simd, at), right.load_face::<S, N, MIXED>(simd, at + shift));
                face_flux(scheme, &gas, left, right, safeguards)
            },
            store: {
                face.speed.store(speed, at);
                flux.store(at, face.flux);
                if MIXED {
                    face.volumes[0].store(&mut volumes.0[0], at);
                    face.volumes[1].store(&mut volumes.0[1], at);
                }
                prefetch[0].request(at, Lanes::<S, T>::COUNT);
                prefetch[1].request(at, Lanes::<S, T>::COUNT);
            },
        }
    }
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn flux(
        self,
        axis: usize,
        faces: [&FaceRow<T>; 2],
        out: &mut Fluxes<T>,
        range: Range<usize>,
        prefetch: [Prefetch<T>; 2],
    ) {
        let pass = FluxPass { loops: self, axis, faces, out, range, prefetch };
        self.constants.flux.specialised(pass);
    }

    pub fn correct(
        self,
        axis: usize,
        [left, right]: [&FaceRow<T>; 2],
        [before, after]: [&CellRow<T>; 2],
        fluxes: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        let (simd, may_meet_solids) = (self.simd, !self.solids_along(axis).is_empty());
        simd.vectorize(
            #[inline(always)]
            move || {
                let shift = usize::from(axis == 0);
                for_lanes!(at in range, {
                    let corrections = [before.load(simd, at), after.load(simd, at + shift)];
                    let faces = [left.load(simd, at), right.load(simd, at + shift)];
                    fluxes.store(at, corrected::<_, N>(fluxes.load(simd, at), corrections, may_meet_solids.then_some(faces)));
                });
            },
        );
    }

    pub fn limit(
        self,
        axis: usize,
        [before, after]: [Line<T>; 2],
        metrics: &[RowMetric<T>; 2],
        fluxes: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        let (simd, holds_primitives) = (self.simd, self.constants.is_hancock());
        simd.vectorize(
            #[inline(always)]
            move || {
                let (gas, dt_times_faces) = (self.gas(), self.lanes(self.constants.dt_times_faces()));
                for_lanes!(at in range, {
                    let cells = match holds_primitives {
                        true => [gas.conserved(before.load(simd, at)), gas.conserved(after.load(simd, at))],
                        false => [before.load(simd, at), after.load(simd, at)],
                    };
                    let mesh_ratio = dt_times_faces * self.inverse_at_faces(axis, metrics, at);
                    let face = FaceFlux::bare(fluxes.load(simd, at));
                    fluxes.store(at, limited_flux::<_, N>(&[gas; 2], face, cells, mesh_ratio).flux);
                });
            },
        );
    }

    pub fn fastest(self, speeds: &mut Planes<T, 1>, range: Range<usize>) -> T {
        let speeds = &mut speeds.0[0];
        speeds[range.end..][..MOST_LANES].fill(T::from_f64(0.0));
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let mut fastest = self.splat(0.0);
                for_lanes!(at in range, { fastest = fastest.max(Lanes::load(self.simd, speeds, at)) });
                fastest.largest()
            },
        )
    }
}
