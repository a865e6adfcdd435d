//! The loop that makes a stage's output of the fluxes round a row.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::Block;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, align_stack};
use super::planes::{CellRow, MARGIN, Planes, WIDEST_STRIP, load_planes, store_planes};
use super::sources::RowSources;
use crate::scheme::real::Real;
use crate::scheme::signal::signal_rate;
use crate::scheme::solid::{is_solid, unless_solid};
use crate::scheme::source::{SourceState, Sources};
use crate::scheme::spacing::Spacing;
use crate::scheme::stage::Stage;
use crate::scheme::state::{Conserved, StateVector};
use crate::scheme::update::Update;

const STAGES: [Stage; 4] = [Stage::First, Stage::Second, Stage::Third, Stage::Hancock];
/// The copy of the loop that serves any stage with sources, solids or a retry.
const GENERAL: usize = STAGES.len();

/// A row and what flows into it, from the strip's first column on.
pub struct Row<'a, T> {
    pub start: &'a [Block<T>],
    /// V; in Hancock's stage, W half a step on, laid out as a prediction.
    pub current: &'a CellRow<T>,
    /// W of V, in a Runge-Kutta stage with several gases.
    pub primitives: Option<&'a CellRow<T>>,
    pub x_fluxes: &'a CellRow<T>,
    /// Those below the row and above it. A 1-D problem has none.
    pub y_fluxes: Option<[&'a CellRow<T>; 2]>,
    pub sources: RowSources<'a, T>,
    pub output: &'a mut [Block<T>],
    /// Hancock's stage leaves each new cell's signal rate here.
    pub rates: &'a mut Planes<T, 1>,
}

impl<S: Simd, T: Element> Loops<'_, S, T> {
    pub fn update(self, row: Row<T>, columns: Range<usize>) -> bool {
        let Update { stage, is_retry, .. } = self.constants.update;
        match stage {
            _ if self.constants.has_sources() || !self.near_solids().is_empty() || is_retry => {
                self.update_by::<GENERAL>(row, columns)
            }
            Stage::First => self.update_by::<{ Stage::First as usize }>(row, columns),
            Stage::Second => self.update_by::<{ Stage::Second as usize }>(row, columns),
            Stage::Third => self.update_by::<{ Stage::Third as usize }>(row, columns),
            Stage::Hancock => self.update_by::<{ Stage::Hancock as usize }>(row, columns),
        }
    }

    /// Each stage has a `COPY` of the loop for the plain scheme.
    fn update_by<const COPY: usize>(self, row: Row<T>, columns: Range<usize>) -> bool {
        let Row { start, current, primitives, x_fluxes, y_fluxes, sources, output, rates } = row;
        let (simd, constants, count) = (self.simd, self.constants, Lanes::<S, T>::COUNT);
        let (first, last) = (columns.start / MOST_LANES, (columns.end - 1) / MOST_LANES);
        let blocks = start[first..=last]
            .iter()
            .zip(&mut output[first..=last])
            .zip(first..WIDEST_STRIP / MOST_LANES);
        simd.vectorize(
            #[inline(always)]
            move || {
                align_stack();
                let Update { stage, is_retry, dt } = constants.update;
                let is_general = const { COPY == GENERAL };
                let stage = if is_general { stage } else { STAGES[COPY] };
                let update = Update { stage, is_retry: is_general && is_retry, dt: self.lanes(dt) };
                let (gas, uniform, adds_diffusion) =
                    (self.gas(), self.spacing(), constants.adds_diffusion);
                // A predicted row starts with its halo cell.
                let (own, shift) = if stage == Stage::Hancock { (1, 1) } else { (MARGIN, 0) };
                // One bit for each lane of a block: those of the first block that lie in `columns`,
                // and those that need a check in the earlier blocks and in the latest.
                let (mut counted, mut earlier, mut latest) =
                    (u64::MAX << (columns.start % MOST_LANES), 0, 0);
                for ((start, output), block) in blocks {
                    earlier |= std::mem::take(&mut latest);
                    for lane in (0..MOST_LANES / count).map(|vector| vector * count) {
                        let at = block * MOST_LANES + lane;
                        let start: Conserved<_> = load_planes(simd, start, lane);
                        let (current, state) = match stage {
                            Stage::Hancock => {
                                (start, SourceState::Primitives(current.load(simd, own + at)))
                            }
                            _ => {
                                let current = current.load(simd, own + at);
                                match primitives.filter(|_| is_general) {
                                    Some(row) => {
                                        (current, SourceState::Primitives(row.load(simd, own + at)))
                                    }
                                    None => (current, SourceState::Conserved(current)),
                                }
                            }
                        };
                        let Spacing { inverse: [inverse_dx, inverse_dy], inverse_for_cfl } =
                            self.spacing_at(&sources.metric, at).unwrap_or(uniform);
                        let sources = match is_general {
                            true => self.sources_at(&sources, at),
                            false => Sources::NONE,
                        };

                        let fluxes = [x_fluxes.load(simd, at), x_fluxes.load(simd, at + 1)];
                        let mut inflow = sources.net_inflow(&gas, state, 0, fluxes, inverse_dx);
                        if let Some([below, above]) = y_fluxes {
                            let fluxes =
                                [below.load(simd, at + shift), above.load(simd, at + shift)];
                            inflow = inflow
                                + sources
                                    .net_inflow(&gas, state, 1, fluxes, inverse_dy)
                                    .transposed();
                        }
                        let mut tendency = sources.tendency(&gas, state, inflow);
                        if adds_diffusion {
                            tendency = tendency + load_planes(simd, output, lane);
                        }
                        if is_general {
                            tendency = unless_solid(start, tendency);
                        }
                        let result = update.output(start, current, tendency);
                        store_planes(output, lane, result);

                        if stage == Stage::Hancock {
                            let mut rate = signal_rate(&gas, result, inverse_for_cfl);
                            if is_general {
                                rate = Real::select(is_solid(start), rate.zero(), rate);
                            }
                            rate.store(&mut rates.0[0], at);
                        }
                        if !update.stores_tendency() {
                            let all = update.needs_check(current, result);
                            let needs_check = if is_general { all & !is_solid(start) } else { all };
                            latest |= Lanes::<S, T>::bits(needs_check) << lane;
                        }
                    }
                    latest &= std::mem::replace(&mut counted, u64::MAX);
                }
                earlier | latest & !(u64::MAX << (columns.end - last * MOST_LANES)) != 0
            },
        )
    }
}
