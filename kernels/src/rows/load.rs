//! The loops that bring a row of the state into a thread's scratch memory.

use std::ops::Range;

use fearless_simd::Simd;

use super::blocks::StoredRow;
use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::Loops;
use super::planes::{CellRow, LineMut, NO_SOLIDS, PLANE_LENGTH};
use crate::scheme::constants::Constants;
use crate::scheme::real::Real;
use crate::scheme::solid::{is_solid, primitives_or_solid};
use crate::scheme::stage::Stage;
use crate::scheme::state::{Conserved, StateVector};
use crate::scheme::update::Update;

impl<S: Simd, T: Element, const N: usize> Loops<'_, S, T, N> {
    /// Fills `count` blocks of `cells`, from the index `first` on, with `form(block, lane)`.
    pub(super) fn load<V: StateVector<Lanes<S, T>, N>>(
        self,
        count: usize,
        mut cells: LineMut<T>,
        first: usize,
        form: impl Fn(usize, usize) -> V,
    ) {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                for (index, block) in (0..count).zip(first / MOST_LANES..PLANE_LENGTH / MOST_LANES)
                {
                    for vector in 0..MOST_LANES / Lanes::<S, T>::COUNT {
                        let lane = vector * Lanes::<S, T>::COUNT;
                        cells.store(block * MOST_LANES + lane, form(index, lane));
                    }
                }
            },
        );
    }

    pub fn solid_span(self, cells: &CellRow<T>, places: Range<usize>) -> [usize; 2] {
        self.simd.vectorize(
            #[inline(always)]
            move || {
                let mut span = NO_SOLIDS;
                for at in (places.start / MOST_LANES * MOST_LANES..places.end)
                    .step_by(Lanes::<S, T>::COUNT)
                {
                    if Lanes::<S, T>::bits(is_solid(
                        cells.load::<S, Conserved<_>, 1>(self.simd, at),
                    )) != 0
                    {
                        span = [span[0].min(at), at + Lanes::<S, T>::COUNT];
                    }
                }
                span
            },
        )
    }

    pub fn load_state(
        self,
        [start, input_register]: [StoredRow<T>; 2],
        axis: usize,
        cells: &mut CellRow<T>,
        first: usize,
    ) {
        let (simd, count, Constants { update, has_obstacles, .. }) =
            (self.simd, input_register.gas.len(), *self.constants);
        let (start, cells) = (start.blocks(0..count), cells.rotated_mut(axis));
        if update.loads_tendency() {
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| {
                    let update =
                        Update { stage: Stage::Second, is_retry: false, dt: self.lanes(update.dt) };
                    update.input(
                        start.load::<S, N>(simd, index, lane),
                        input_register.load::<S, N>(simd, index, lane),
                    )
                },
            );
        } else if self.constants.loads_primitives() {
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| {
                    primitives_or_solid(
                        &self.gas(),
                        input_register.load::<S, N>(simd, index, lane),
                        has_obstacles,
                    )
                },
            );
        } else {
            self.load(
                count,
                cells,
                first,
                #[inline(always)]
                |index, lane| input_register.load::<S, N>(simd, index, lane),
            );
        }
    }
}
