//! The loops of a sweep, which takes the fluxes across one axis alone. Its rows hold states as those
//! faces see them.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::{StoredRow, StoredRowMut};
use super::faces::{Reconstructed, Stencil};
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{ALL_COLUMNS, Loops, align_stack, for_lanes, with_fallback};
use super::metric::RowMetric;
use super::planes::{CellRow, Line, Planes, WIDEST_STRIP};
use super::sources::RowSources;
use crate::scheme::hancock::{self, predicted};
use crate::scheme::real::Real;
use crate::scheme::reconstruction::{ADAPTIVE, MINMOD, ReconstructionKind};
use crate::scheme::safeguards::{Detect, Safeguards};
use crate::scheme::signal::{exceeds_cfl_limit, signal_rate};
use crate::scheme::solid::{is_solid, unless_solid};
use crate::scheme::source::{SourceState, Sources};
use crate::scheme::stage::Stage;
use crate::scheme::state::{Conserved, Primitives, StateVector};
use crate::scheme::tangential::{Tangential, symmetric_sum};
use crate::scheme::update::Update;

/// The copies of the loop that updates a row. All but the last serve just [`Tendency::Fluxes`].
const FIRST_SWEEP: usize = 0;
const MIDDLE_SWEEP: usize = 1;
const LAST_SWEEP: usize = 2;
const GENERAL: usize = 3;

/// Where a sweep's predictor leaves a row.
pub struct Predicted<'a, T> {
    pub faces: Reconstructed<'a, T>,
    /// W half a step on. It is written only where there are sources.
    pub middle: &'a mut CellRow<T>,
    /// If given, it is set where a cell [exceeds the CFL limit](exceeds_cfl_limit).
    pub is_too_fast: Option<&'a Cell<bool>>,
}

/// What flows into a row, as the grid stores states.
#[derive(Clone, Copy)]
pub enum Tendency<'a, T> {
    /// The fluxes at the low and the high faces, in a split step with no sources, solids or retry.
    Fluxes([Line<'a, T>; 2]),
    Whole(&'a CellRow<T>),
    /// The parts of L(V) along x and y. The output holds that along z, and the line is V.
    Parts([&'a CellRow<T>; 2], Line<'a, T>),
}

/// A row to update, from the strip's first column on.
pub struct SweptRow<'a, 'b, T> {
    pub metric: RowMetric<'a, T>,
    /// U, unless that is what the output holds.
    pub start: Option<StoredRow<'a, T>>,
    pub tendency: Tendency<'a, T>,
    pub output: &'a mut StoredRowMut<'b, T>,
    /// The last sweep of a split step leaves each new cell's signal rate here.
    pub rates: Option<&'a mut Planes<T, 1>>,
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    pub fn predict_faces(
        self,
        stencil: &Stencil<T>,
        sources: RowSources<T>,
        out: Predicted<T>,
        range: Range<usize>,
    ) {
        match self.constants.reconstruction {
            _ if self.constants.mixing.is_some() => {
                self.predict_by::<MINMOD, true>(stencil, sources, out, range)
            }
            ReconstructionKind::Minmod => {
                self.predict_by::<MINMOD, false>(stencil, sources, out, range)
            }
            _ => self.predict_by::<ADAPTIVE, false>(stencil, sources, out, range),
        }
    }

    fn predict_by<const METHOD: usize, const MIXED: bool>(
        self,
        stencil: &Stencil<T>,
        row: RowSources<T>,
        Predicted { faces: Reconstructed { low, high, composition, .. }, middle, is_too_fast }: Predicted<T>,
        range: Range<usize>,
    ) {
        with_fallback! {
            loops: self,
            fallback_only: if self.constants.has_sources() { ALL_COLUMNS } else { self.solids_along(0) },
            outputs: [low, high, middle],
            set_up: {
                let (simd, gases, limiter) = (self.simd, self.gases::<MIXED>(), self.limiter(self.constants.limiter));
                let ([a, b, c, d, e], drops, plain) = (stencil.cells, stencil.drops.as_ref(), self.predictor());
            },
            for at in range, with safeguards,
            compute: cell = {
                let cells: [Primitives<_, N>; 5] =
                    [a.load(simd, at), b.load(simd, at), c.load(simd, at), d.load(simd, at), e.load(simd, at)];
                let mut predictor = self.predictor_at(plain, &row.metric, at);
                let checked_ratio = if is_too_fast.is_some() { predictor.mesh_ratio[0] } else { self.splat(0.0) };
                let near @ [_, gas, _] = gases.of_lines(&stencil.composition, at);
                let exceeds = exceeds_cfl_limit(&gas, cells[2], checked_ratio);
                if Safeguards::<Lanes<S, T>>::trigger(safeguards, exceeds) && let Some(flag) = is_too_fast {
                    flag.set(true);
                }
                let drops = self.potential_drops(0, drops, at, safeguards);
                let half_slope = Self::half_slope::<METHOD>(&near, &limiter, cells, drops, safeguards);
                if Safeguards::<Lanes<S, T>>::are_applied(safeguards) {
                    predictor.sources = self.sources_at(&row, at);
                }
                predicted(&gas, cells[2], [half_slope], predictor, safeguards)
            },
            store: {
                let faces = hancock::faces(&gases.of_faces(&composition, at), cell.middle, cell.half_slopes[0]);
                low.store_face(at, faces[0]);
                high.store_face(at, faces[1]);
                if Safeguards::<Lanes<S, T>>::are_applied(safeguards) {
                    middle.store(at, cell.middle);
                }
            },
        }
    }

    pub fn net_inflow(
        self,
        axis: usize,
        [low, high]: [Line<T>; 2],
        [cells, states]: [Line<T>; 2],
        row: RowSources<T>,
        out: &mut CellRow<T>,
        range: Range<usize>,
    ) {
        let (simd, constants, mut out) = (self.simd, self.constants, out.rotated_mut(axis));
        let (has_sources, may_meet_solids) =
            (self.constants.has_sources(), !self.near_solids().is_empty());
        simd.vectorize(
            #[inline(always)]
            move || {
                let (gas, uniform) = (self.gas(), self.spacing());
                for_lanes!(at in range, {
                    let inverse_spacing = self.spacing_at(&row.metric, at).unwrap_or(uniform).inverse[0];
                    let fluxes = [low.load(simd, at), high.load(simd, at)];
                    let state = match constants.limits_primitives() {
                        true => SourceState::Primitives(states.load(simd, at)),
                        false => SourceState::Conserved(states.load(simd, at)),
                    };
                    let mut part = Sources::NONE.net_inflow(&gas, state, 0, fluxes, inverse_spacing);
                    if has_sources {
                        let sources = self.sources_at(&row, at);
                        let inflow = sources.net_inflow(&gas, state, 0, fluxes, inverse_spacing);
                        part = sources.tendency(&gas, state, inflow);
                    }
                    if may_meet_solids {
                        part = unless_solid(cells.load::<S, Conserved<_, N>, N>(simd, at), part);
                    }
                    out.store(at, part);
                });
            },
        );
    }

    pub fn store_row(self, cells: &CellRow<T>, output: &mut StoredRowMut<T>) {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                for_lanes!(at in 0..output.gas.len() * MOST_LANES, {
                    let (block, lane, mut part) = (at / MOST_LANES, at % MOST_LANES, cells.load(self.simd, at));
                    if self.constants.adds_diffusion {
                        part = part + output.shared().load(self.simd, block, lane);
                    }
                    output.store::<S, N>(block, lane, part);
                });
            },
        );
    }

    pub fn advance(self, row: SweptRow<T>, count: usize) -> bool {
        match (row.tendency, row.start.is_some(), row.rates.is_some()) {
            (Tendency::Fluxes(_), true, _) => self.advance_by::<FIRST_SWEEP>(row, count),
            (Tendency::Fluxes(_), false, false) => self.advance_by::<MIDDLE_SWEEP>(row, count),
            (Tendency::Fluxes(_), false, true) => self.advance_by::<LAST_SWEEP>(row, count),
            _ => self.advance_by::<GENERAL>(row, count),
        }
    }

    fn advance_by<const COPY: usize>(self, row: SweptRow<T>, count: usize) -> bool {
        let (simd, constants) = (self.simd, self.constants);
        simd.vectorize(
            #[inline(always)]
            move || {
                align_stack();
                let (SweptRow { metric, start, tendency, output, rates }, width) =
                    (row, Lanes::<S, T>::COUNT);
                let is_plain = const { COPY != GENERAL };
                let start = start.filter(|_| const { COPY == FIRST_SWEEP || COPY == GENERAL });
                let adds_diffusion = start.is_some() && constants.adds_diffusion;
                let mut rates = rates.filter(|_| const { COPY == LAST_SWEEP || COPY == GENERAL });
                let blocks = output.gas.len().min(WIDEST_STRIP / MOST_LANES);
                let mut output = output.blocks(0..blocks);
                let Update { stage, is_retry, dt } = constants.update;
                let stage = if is_plain { Stage::Hancock } else { stage };
                let update = Update { stage, is_retry: !is_plain && is_retry, dt: self.lanes(dt) };
                let (gas, uniform) = (self.gas(), self.spacing());
                // One bit for each lane that needs a check, in the earlier blocks and in the latest.
                let (mut earlier, mut latest) = (0, 0);
                for block in 0..blocks {
                    earlier |= std::mem::take(&mut latest);
                    for lane in (0..MOST_LANES / width).map(|vector| vector * width) {
                        let at = block * MOST_LANES + lane;
                        let spacing = self.spacing_at(&metric, at).unwrap_or(uniform);
                        let start = match &start {
                            Some(start) => start.load::<S, N>(simd, block, lane),
                            None if const { COPY == FIRST_SWEEP } => {
                                unreachable!("that copy has a start")
                            }
                            None => output.shared().load(simd, block, lane),
                        };
                        let (current, mut tendency) = match tendency {
                            Tendency::Fluxes([low, high]) if is_plain => {
                                let (fluxes, state) = (
                                    [low.load(simd, at), high.load(simd, at)],
                                    SourceState::Conserved(start),
                                );
                                (
                                    start,
                                    Sources::NONE.net_inflow(
                                        &gas,
                                        state,
                                        0,
                                        fluxes,
                                        spacing.inverse[0],
                                    ),
                                )
                            }
                            Tendency::Whole(row) if !is_plain => (start, row.load(simd, at)),
                            Tendency::Parts([x, y], cells) if !is_plain && N > 1 => {
                                let z = output.shared().load::<S, N>(simd, block, lane);
                                let sum = Conserved::from_fn(
                                    #[inline(always)]
                                    |k| {
                                        let others =
                                            [Lanes::load(simd, &y.0[k], at), z.component(k)];
                                        symmetric_sum(
                                            Lanes::load(simd, &x.0[k], at),
                                            Tangential(others),
                                        )
                                    },
                                );
                                (cells.load(simd, at), sum)
                            }
                            _ => unreachable!("another copy serves that"),
                        };
                        if adds_diffusion {
                            tendency = tendency + output.shared().load(simd, block, lane);
                        }
                        let result = update.output(start, current, tendency);
                        output.store(block, lane, result);

                        if let Some(rates) = &mut rates {
                            let mut rate = signal_rate(&gas, result, spacing.inverse_for_cfl);
                            if !is_plain {
                                rate = Real::select(is_solid(start), rate.zero(), rate);
                            }
                            rate.store(&mut rates.0[0], at);
                        }
                        if !update.stores_tendency() {
                            let all = update.needs_check(current, result);
                            let needs_check = if is_plain { all } else { all & !is_solid(start) };
                            latest |= Lanes::<S, T>::bits(needs_check) << lane;
                        }
                    }
                }
                earlier | latest & !(u64::MAX << (count + MOST_LANES - blocks * MOST_LANES)) != 0
            },
        )
    }
}
