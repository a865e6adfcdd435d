//! The loops that advance one tracer along a row, by the mass fluxes that the gas's loops have found.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::{ScalarBlock, ScalarBlocks};
use super::fluxes::Fluxes;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, for_lanes};
use super::metric::RowMetric;
use super::planes::{CellRow, MARGIN, PLANE_LENGTH, Planes, WIDEST_STRIP};
use crate::scheme::real::Real;
use crate::scheme::solid::is_solid;
use crate::scheme::source::Sources;
use crate::scheme::stage::Stage;
use crate::scheme::state::Conserved;
use crate::scheme::tracer::{TracerProfile, TracerSource, fraction_of};
use crate::scheme::update::Update;

/// Y, with its columns as in a row of cells.
pub type FractionRow<T> = Planes<T, 1>;
/// The fields of a [`TracerProfile`], likewise.
pub type ProfileRow<T> = Planes<T, 3>;

/// The fields of a [`TracerSource`] along a row, and the source of mass.
#[derive(Clone, Copy)]
pub struct TracerSources<'a, T> {
    pub gain: &'a [T; PLANE_LENGTH],
    pub loss: &'a [T; PLANE_LENGTH],
    pub mass: &'a [T; PLANE_LENGTH],
}

impl<T: Element> TracerSources<'_, T> {
    #[inline(always)]
    pub(super) fn load<S: Simd>(&self, simd: S, at: usize) -> TracerSource<Lanes<S, T>> {
        TracerSource {
            gain: Lanes::load(simd, self.gain, at),
            loss: Lanes::load(simd, self.loss, at),
        }
    }
}

/// A row of one tracer and what flows into it, from the strip's first column on.
pub struct TracerRow<'a, T> {
    pub tracer: usize,
    pub metric: RowMetric<'a, T>,
    /// In U, and in the stage's input register.
    pub blocks: [ScalarBlocks<'a, T>; 2],
    /// Of the row below, this one, and the row above.
    pub profiles: [&'a ProfileRow<T>; 3],
    /// The gas in this row, which shows its solids, and its fluxes.
    pub cells: &'a CellRow<T>,
    pub x_fluxes: &'a Fluxes<T>,
    pub y_fluxes: Option<[&'a Fluxes<T>; 2]>,
    pub sources: Option<TracerSources<'a, T>>,
    /// Laid out as `blocks`.
    pub output: &'a mut [ScalarBlock<T>],
}

impl<T: Element> ProfileRow<T> {
    #[inline(always)]
    fn profile<S: Simd>(&self, simd: S, at: usize) -> TracerProfile<Lanes<S, T>> {
        let [middle, along_x, along_y] = &self.0;
        TracerProfile {
            middle: Lanes::load(simd, middle, at),
            half_slopes: [Lanes::load(simd, along_x, at), Lanes::load(simd, along_y, at)],
        }
    }
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn load_fractions(
        self,
        tracer: usize,
        [start, input_register]: [ScalarBlocks<T>; 2],
        cells: &CellRow<T>,
        out: &mut FractionRow<T>,
        places: Range<usize>,
    ) {
        let (simd, Update { stage, is_retry, dt }) = (self.simd, self.constants.update);
        let is_by_volume = self.constants.is_by_volume(tracer);
        simd.vectorize(
            #[inline(always)]
            move || {
                let update = Update { stage, is_retry, dt: self.lanes(dt) };
                for place in (places.start..places.end.min(PLANE_LENGTH - MOST_LANES + 1))
                    .step_by(Lanes::<S, T>::COUNT)
                {
                    let at = place - places.start;
                    let mut current = input_register.load(simd, at);
                    if update.loads_tendency() {
                        current = update.input(start.load(simd, at), current);
                    }
                    fraction_of(is_by_volume, Lanes::load(simd, &cells.0[0], place), current)
                        .store(&mut out.0[0], place);
                }
            },
        );
    }
}

impl<S: Simd, T: Element> Loops<'_, S, T> {
    pub fn tracer_profiles(
        self,
        (tracer, [below, row, above]): (usize, [&FractionRow<T>; 3]),
        cells: &CellRow<T>,
        metric: RowMetric<T>,
        sources: Option<TracerSources<T>>,
        out: &mut ProfileRow<T>,
        range: Range<usize>,
    ) {
        let (simd, constants) = (self.simd, self.constants);
        let may_meet_solids = !(self.solids_along(0).is_empty() && self.solids_along(1).is_empty());
        let is_hancock = constants.is_hancock();
        simd.vectorize(
            #[inline(always)]
            move || {
                let (limiter, predictor) =
                    (self.limiter(constants.limiter_of(tracer)), self.predictor());
                let (mut place, end) =
                    (MARGIN - 1 + range.start, MARGIN - 1 + range.end.min(WIDEST_STRIP + 2));
                while place < end {
                    let at = place + 1 - MARGIN;
                    let neighbours = [
                        [
                            Lanes::load(simd, &row.0[0], place - 1),
                            Lanes::load(simd, &row.0[0], place + 1),
                        ],
                        [
                            Lanes::load(simd, &below.0[0], place),
                            Lanes::load(simd, &above.0[0], place),
                        ],
                    ];
                    let own = Lanes::load(simd, &row.0[0], place);
                    let profile = TracerProfile::new(&limiter, own, neighbours, may_meet_solids);
                    let mut middle = profile.middle;
                    if is_hancock {
                        let velocity = [
                            Lanes::load(simd, &cells.0[1], place),
                            Lanes::load(simd, &cells.0[2], place),
                        ];
                        let predictor = self.predictor_at(predictor, &metric, at);
                        middle = middle - profile.advected(velocity, predictor.mesh_ratio);
                        if let Some(sources) = sources {
                            let (density, mass) = (
                                Lanes::load(simd, &cells.0[0], place),
                                Lanes::load(simd, sources.mass, at),
                            );
                            middle = middle
                                + sources.load(simd, at).half_step(
                                    profile.middle,
                                    density,
                                    mass,
                                    predictor.dt,
                                );
                        }
                    }
                    middle.store(&mut out.0[0], place);
                    profile.half_slopes[0].store(&mut out.0[1], place);
                    profile.half_slopes[1].store(&mut out.0[2], place);
                    // After the vector that takes in the halo cell, none straddles two cache lines.
                    place = (place + 1).next_multiple_of(Lanes::<S, T>::COUNT);
                }
            },
        );
    }

    pub fn update_tracer(self, row: TracerRow<T>, range: Range<usize>) {
        let diffuses = row.tracer < self.constants.diffused_tracers;
        let is_general = self.constants.has_sources() || diffuses || !self.near_solids().is_empty();
        match (is_general, self.constants.is_by_volume(row.tracer)) {
            (true, true) => self.update_tracer_by::<true, true>(row, range),
            (true, false) => self.update_tracer_by::<true, false>(row, range),
            (false, true) => self.update_tracer_by::<false, true>(row, range),
            (false, false) => self.update_tracer_by::<false, false>(row, range),
        }
    }

    /// Only the `GENERAL` copy has code for sources, diffusion and solids.
    fn update_tracer_by<const GENERAL: bool, const BY_VOLUME: bool>(
        self,
        row: TracerRow<T>,
        range: Range<usize>,
    ) {
        let TracerRow {
            tracer,
            metric,
            blocks: [start, input_register],
            profiles,
            cells,
            x_fluxes,
            y_fluxes,
            sources: prescribed,
            output,
        } = row;
        let (simd, constants, [below, row, above]) = (self.simd, self.constants, profiles);
        let Update { stage, is_retry, dt } = constants.update;
        // A predicted row's y-fluxes start with its halo cell.
        let shift = usize::from(stage == Stage::Hancock);
        simd.vectorize(
            #[inline(always)]
            move || {
                let update = Update { stage, is_retry, dt: self.lanes(dt) };
                let uniform = self.spacing();
                for_lanes!(at in range, {
                    let [inverse_dx, inverse_dy] = self.spacing_at(&metric, at).unwrap_or(uniform).inverse;
                    let sources = if GENERAL { self.sources_in(&metric, at) } else { Sources::NONE };
                    let place = MARGIN + at;
                    let own = row.profile(simd, place);
                    let neighbours = [row.profile(simd, place - 1), row.profile(simd, place + 1)];
                    let carriers = [x_fluxes.carrier(simd, BY_VOLUME, at), x_fluxes.carrier(simd, BY_VOLUME, at + 1)];
                    let mut tendency = own.inflow(0, neighbours, carriers, (&sources, inverse_dx));
                    if let Some([lower, upper]) = y_fluxes {
                        let neighbours = [below.profile(simd, place), above.profile(simd, place)];
                        let carriers = [lower.carrier(simd, BY_VOLUME, at + shift), upper.carrier(simd, BY_VOLUME, at + shift)];
                        tendency = tendency + own.inflow(1, neighbours, carriers, (&sources, inverse_dy));
                    }
                    let block = &mut output[at / MOST_LANES * input_register.count];
                    if GENERAL {
                        if let Some(prescribed) = prescribed {
                            tendency = tendency + prescribed.load(simd, at).rate(own.middle);
                        }
                        if tracer < constants.diffused_tracers {
                            tendency = tendency + Lanes::load(simd, block, at % MOST_LANES);
                        }
                        let is_solid = is_solid(cells.load::<S, Conserved<_>, 1>(simd, place));
                        tendency = Real::select(is_solid, tendency.zero(), tendency);
                    }
                    let mut result = tendency;
                    if !update.stores_tendency() {
                        let start = start.load(simd, at);
                        result = update.output(start, update.input(start, input_register.load(simd, at)), tendency);
                    }
                    result.store(block, at % MOST_LANES);
                });
            },
        );
    }
}
