//! The loops that advance one tracer in a sweep, by the mass fluxes that the gas's loops have found.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::{ScalarBlocks, StoredRowMut};
use super::fluxes::Fluxes;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, for_lanes};
use super::metric::RowMetric;
use super::planes::{Line, Planes};
use super::tracers::TracerSources;
use crate::scheme::real::Real;
use crate::scheme::solid::is_solid;
use crate::scheme::state::Conserved;
use crate::scheme::tangential::{Tangential, symmetric_sum};
use crate::scheme::tracer::TracerProfile;
use crate::scheme::update::Update;

/// Y at the middle of each cell of a row, and its half slope along the axis of the sweep.
pub type SweptProfiles<T> = Planes<T, 2>;

/// A row of one tracer and what flows into it.
pub struct TracerInflow<'a, T> {
    pub tracer: usize,
    /// Of the cells before, the row's own, and those after, each with the place of the first column.
    pub profiles: [(&'a SweptProfiles<T>, usize); 3],
    /// The gas in this row, which shows its solids, and its fluxes at the low and the high faces, each with the place of the first.
    pub cells: Line<'a, T>,
    pub fluxes: [(&'a Fluxes<T>, usize); 2],
    pub sources: Option<TracerSources<'a, T>>,
    pub metric: RowMetric<'a, T>,
}

/// What becomes of that inflow.
#[derive(Clone, Copy)]
pub enum TracerUpdate<'a, T> {
    /// It is stored as it is, as the part of L(V) along z.
    Store,
    /// It advances these blocks, or else those of the output.
    Split(Option<ScalarBlocks<'a, T>>),
    /// It is added to this part along y, and to that which the output holds. The blocks are those of
    /// U and of the stage's input register.
    RungeKutta(&'a Planes<T, 1>, [ScalarBlocks<'a, T>; 2]),
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn swept_profiles(
        self,
        (tracer, [before, row, after]): (usize, [&[T]; 3]),
        cells: Line<T>,
        metric: RowMetric<T>,
        sources: Option<TracerSources<T>>,
        out: &mut SweptProfiles<T>,
        range: Range<usize>,
    ) {
        let (simd, constants) = (self.simd, self.constants);
        let may_meet_solids = !self.solids_along(0).is_empty();
        simd.vectorize(
            #[inline(always)]
            move || {
                let (limiter, predictor) =
                    (self.limiter(constants.limiter_of(tracer)), self.predictor());
                for_lanes!(at in range, {
                    let near = [Lanes::load(simd, before, at), Lanes::load(simd, row, at), Lanes::load(simd, after, at)];
                    let mut profile = TracerProfile::along_line(&limiter, near, may_meet_solids);
                    if constants.is_hancock() {
                        let state = cells.load::<S, _, N>(simd, at);
                        let sources = sources.map(
                            #[inline(always)]
                            |sources| (sources.load(simd, at), Lanes::load(simd, sources.mass, at)),
                        );
                        profile = profile.swept(state, sources, &self.predictor_at(predictor, &metric, at));
                    }
                    profile.middle.store(&mut out.0[0], at);
                    profile.half_slopes[0].store(&mut out.0[1], at);
                });
            },
        );
    }

    pub fn tracer_inflow(self, row: TracerInflow<T>, out: &mut Planes<T, 1>, range: Range<usize>) {
        match self.constants.is_by_volume(row.tracer) {
            true => self.inflow_by::<true>(row, out, range),
            false => self.inflow_by::<false>(row, out, range),
        }
    }

    fn inflow_by<const BY_VOLUME: bool>(
        self,
        row: TracerInflow<T>,
        out: &mut Planes<T, 1>,
        range: Range<usize>,
    ) {
        let TracerInflow {
            profiles: [before, own, after],
            cells,
            fluxes: [low, high],
            sources,
            metric,
            ..
        } = row;
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            move || {
                let uniform = self.spacing();
                for_lanes!(at in range, {
                    let (geometry, spacing) = (self.sources_in(&metric, at), self.spacing_at(&metric, at).unwrap_or(uniform));
                    let profile = profile_at(simd, own, at);
                    let neighbours = [profile_at(simd, before, at), profile_at(simd, after, at)];
                    let carriers = [low.0.carrier(simd, BY_VOLUME, low.1 + at), high.0.carrier(simd, BY_VOLUME, high.1 + at)];
                    let mut inflow = profile.inflow(0, neighbours, carriers, (&geometry, spacing.inverse[0]));
                    if let Some(sources) = sources {
                        inflow = inflow + sources.load(simd, at).rate(profile.middle);
                    }
                    let is_solid = is_solid(cells.load::<S, Conserved<_, N>, N>(simd, at));
                    Real::select(is_solid, inflow.zero(), inflow).store(&mut out.0[0], at);
                });
            },
        );
    }

    pub fn advance_tracer(
        self,
        inflow: &Planes<T, 1>,
        how: TracerUpdate<T>,
        output: &mut StoredRowMut<T>,
        scalar: usize,
    ) {
        let (simd, Update { stage, is_retry, dt }) = (self.simd, self.constants.update);
        simd.vectorize(
            #[inline(always)]
            move || {
                let update = Update { stage, is_retry, dt: self.lanes(dt) };
                for_lanes!(at in 0..output.gas.len() * MOST_LANES, {
                    let block = &mut output.scalars[at / MOST_LANES * output.scalar_count + scalar];
                    let (inflow, held) = (Lanes::load(simd, &inflow.0[0], at), Lanes::load(simd, block, at % MOST_LANES));
                    let inflow = if scalar + 1 - N < self.constants.diffused_tracers { inflow + held } else { inflow };
                    let result = match how {
                        TracerUpdate::Store => inflow,
                        TracerUpdate::Split(None) => update.output(held, held, inflow),
                        TracerUpdate::Split(Some(start)) => update.output(start.load(simd, at), held, inflow),
                        TracerUpdate::RungeKutta(along_y, [start, input_register]) => {
                            let sum = symmetric_sum(inflow, Tangential([Lanes::load(simd, &along_y.0[0], at), held]));
                            let start = start.load(simd, at);
                            update.output(start, update.input(start, input_register.load(simd, at)), sum)
                        }
                    };
                    result.store(block, at % MOST_LANES);
                });
            },
        );
    }
}

#[inline(always)]
fn profile_at<S: Simd, T: Element>(
    simd: S,
    (row, first): (&SweptProfiles<T>, usize),
    at: usize,
) -> TracerProfile<Lanes<S, T>> {
    let half_slope = Lanes::load(simd, &row.0[1], first + at);
    TracerProfile { middle: Lanes::load(simd, &row.0[0], first + at), half_slopes: [half_slope; 2] }
}
