//! What the loops of a case with several gases have besides the others: each cell's own gas, its W, and its check.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::StoredRow;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Loops, for_lanes};
use super::metric::RowMetric;
use super::planes::{CellRow, PLANE_LENGTH, Planes};
use crate::scheme::gas::Gas;
use crate::scheme::mixture::MixingRule;
use crate::scheme::real::Real;
use crate::scheme::signal::signal_rate;
use crate::scheme::solid::{is_solid, primitives_or_solid};
use crate::scheme::update::Update;

/// The first two parts of the composition, along a row from the first place of a pass on.
pub type CompositionLine<'a, T> = [&'a [T]; 2];

/// Their profiles across one axis, likewise.
#[derive(Clone, Copy)]
pub struct CompositionProfiles<'a, T> {
    pub middle: CompositionLine<'a, T>,
    pub half_slope: CompositionLine<'a, T>,
}

/// Gives a loop its gases: the one of the case, or if it is `MIXED` those of the cells.
#[derive(Clone, Copy)]
pub(super) struct RowGases<S: Simd, T: Element, const MIXED: bool> {
    simd: S,
    pub only: Gas<Lanes<S, T>>,
    pub rule: MixingRule<Lanes<S, T>>,
}

impl<S: Simd, T: Element, const MIXED: bool> RowGases<S, T, MIXED> {
    #[inline(always)]
    fn load(&self, [first, second]: CompositionLine<T>, at: usize) -> [Lanes<S, T>; 2] {
        [Lanes::load(self.simd, first, at), Lanes::load(self.simd, second, at)]
    }

    #[inline(always)]
    pub fn of_cells(&self, line: CompositionLine<T>, at: usize) -> Gas<Lanes<S, T>> {
        if MIXED { self.rule.cell_gas(self.load(line, at)) } else { self.only }
    }

    /// Of the cells of a stored `row`.
    #[inline(always)]
    pub fn of_stored<const N: usize>(&self, row: &StoredRow<T>, at: usize) -> Gas<Lanes<S, T>> {
        let [first, second, _] = self.rule.tracers;
        self.rule.gas([
            row.scalar(N - 1 + first).load(self.simd, at),
            row.scalar(N - 1 + second).load(self.simd, at),
        ])
    }

    /// Of the cells in three `lines` side by side.
    #[inline(always)]
    pub fn of_lines(&self, lines: &[CompositionLine<T>; 3], at: usize) -> [Gas<Lanes<S, T>>; 3] {
        match MIXED {
            true => self.rule.line_gases([
                self.load(lines[0], at),
                self.load(lines[1], at),
                self.load(lines[2], at),
            ]),
            false => [self.only; 3],
        }
    }

    #[inline(always)]
    pub fn of_faces(&self, profiles: &CompositionProfiles<T>, at: usize) -> [Gas<Lanes<S, T>>; 2] {
        match MIXED {
            true => self
                .rule
                .face_gases(self.load(profiles.middle, at), self.load(profiles.half_slope, at)),
            false => [self.only; 2],
        }
    }
}

impl<T> CompositionProfiles<'_, T> {
    /// Of a case with one gas.
    pub const NONE: Self = Self { middle: [&[]; 2], half_slope: [&[]; 2] };
}

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    #[inline(always)]
    pub(super) fn gases<const MIXED: bool>(&self) -> RowGases<S, T, MIXED> {
        let zeros = [T::from_f64(0.0); 3];
        let rule = self.constants.mixing.unwrap_or(MixingRule {
            base: zeros,
            range: zeros,
            tracers: [0; 3],
        });
        RowGases {
            simd: self.simd,
            only: self.gas(),
            rule: rule.map(
                #[inline(always)]
                |value| self.lanes(value),
            ),
        }
    }

    pub fn mixed_primitives(
        self,
        axis: usize,
        cells: &CellRow<T>,
        composition: CompositionLine<T>,
        out: &mut CellRow<T>,
        places: Range<usize>,
    ) {
        // In the grid's own order, on which the rounding of the kinetic energy depends.
        let (simd, cells, mut out) = (self.simd, cells.rotated(axis), out.rotated_mut(axis));
        simd.vectorize(
            #[inline(always)]
            move || {
                let (gases, first) = (self.gases::<true>(), places.start / MOST_LANES * MOST_LANES);
                for at in (first..places.end.min(PLANE_LENGTH - MOST_LANES + 1))
                    .step_by(Lanes::<S, T>::COUNT)
                {
                    let gas = gases.of_cells(composition, at);
                    out.store(at, primitives_or_solid::<_, N>(&gas, cells.load(simd, at), true));
                }
            },
        );
    }

    pub fn mixed_rates(
        self,
        output: StoredRow<T>,
        metric: Option<RowMetric<T>>,
        rates: &mut Planes<T, 1>,
        range: Range<usize>,
    ) {
        let (simd, Update { stage, is_retry, dt }) = (self.simd, self.constants.update);
        simd.vectorize(
            #[inline(always)]
            move || {
                let (gases, uniform) = (self.gases::<true>(), self.spacing());
                let update = Update { stage, is_retry, dt: self.lanes(dt) };
                for_lanes!(at in range, {
                    let cell = output.load::<S, N>(simd, at / MOST_LANES, at % MOST_LANES);
                    let gas = gases.of_stored::<N>(&output, at);
                    let (ideal, mut rate) = (gas.as_ideal(cell), self.splat(0.0));
                    if let Some(metric) = &metric {
                        rate = signal_rate(&gas, cell, self.spacing_at(metric, at).unwrap_or(uniform).inverse_for_cfl);
                    }
                    rate = Real::select(update.needs_check(ideal, ideal), self.splat(f64::INFINITY), rate);
                    Real::select(is_solid(cell), rate.zero(), rate).store(&mut rates.0[0], at);
                });
            },
        );
    }
}
