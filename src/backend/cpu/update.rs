//! The loop that makes a stage's output of the fluxes round a row.

use std::ops::Range;

use fearless_simd::Simd;

use super::lanes::{Element, Lanes, MOST_LANES};
use super::loops::{Passes, align_stack};
use super::rows::{CellRow, MARGIN, Planes, WIDEST_STRIP, load_planes, store_planes};
use super::state::Block;
use crate::scheme::gravity::gravity_source;
use crate::scheme::hancock::signal_rate;
use crate::scheme::integrator::Stage;
use crate::scheme::last_resort::floored;
use crate::scheme::positivity::is_physical;
use crate::scheme::real::Real;
use crate::scheme::runge_kutta::{combine, net_inflow};
use crate::scheme::solid::{is_solid, unless_solid};

/// A row and what flows into it, from the strip's first column on.
pub struct Row<'a, T> {
    /// That cell of the grid.
    pub first: [isize; 2],
    pub start: &'a [Block<T>],
    /// V; in Hancock's stage, W half a step on, laid out as a prediction.
    pub current: &'a CellRow<T>,
    pub sides: &'a CellRow<T>,
    /// A 1-D problem has none.
    pub below_and_above: Option<[&'a CellRow<T>; 2]>,
    pub output: &'a mut [Block<T>],
    /// Hancock's stage leaves each new cell's signal rate here.
    pub rates: &'a mut Planes<T, 1>,
}

impl<S: Simd, T: Element> Passes<'_, S, T> {
    /// Writes the blocks that cover `columns`, and returns whether any of just those cells is
    /// unphysical or, in a careful step, needs a floor.
    pub fn update(self, stage: Stage, row: Row<T>, columns: Range<usize>) -> bool {
        let constants = self.constants;
        let has_sources = constants.gravity.is_some() || constants.radial.is_some();
        if has_sources || !self.solid_columns().is_empty() || constants.careful {
            return self.update_by::<true>(
                row,
                columns,
                #[inline(always)]
                || stage,
            );
        }
        match stage {
            Stage::First => self.update_by::<false>(
                row,
                columns,
                #[inline(always)]
                || Stage::First,
            ),
            Stage::Second => self.update_by::<false>(
                row,
                columns,
                #[inline(always)]
                || Stage::Second,
            ),
            Stage::Third => self.update_by::<false>(
                row,
                columns,
                #[inline(always)]
                || Stage::Third,
            ),
            Stage::Only => self.update_by::<false>(
                row,
                columns,
                #[inline(always)]
                || Stage::Only,
            ),
        }
    }

    /// Each `stage` of another type gets its own copy of the loop.
    fn update_by<const EXTRAS: bool>(
        self,
        row: Row<T>,
        columns: Range<usize>,
        stage: impl Fn() -> Stage,
    ) -> bool {
        let Row { first: place, start, current, sides, below_and_above, output, rates } = row;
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
                let (stage, careful) = (stage(), EXTRAS && constants.careful);
                let ([inverse_dx, inverse_dy], gas) =
                    (self.pair(constants.inverse_spacing), self.gas());
                let (dt, weight) = (self.lanes(constants.dt), self.splat(stage.weight()));
                let spacing = self.pair(constants.signal_spacing);
                // A predicted row starts with its halo cell.
                let (own, shift) = if stage == Stage::Only { (1, 1) } else { (MARGIN, 0) };
                // The lanes that count of the first block, and what the latest block has shown.
                let (mut counted, mut suspects, mut latest) =
                    (u64::MAX << (columns.start % MOST_LANES), 0, 0);
                for ((start, output), block) in blocks {
                    suspects |= std::mem::take(&mut latest);
                    for lane in (0..MOST_LANES / count).map(|vector| vector * count) {
                        let at = block * MOST_LANES + lane;
                        let (start, current) =
                            (load_planes(simd, start, lane), current.load(simd, own + at));
                        let along_x = [sides.load(simd, at), sides.load(simd, at + 1)];
                        let mut tendency = net_inflow(along_x[0], along_x[1], inverse_dx);
                        let radial = if EXTRAS { self.radial(place, at) } else { None };
                        let pressure = match stage {
                            Stage::Only => current.energy,
                            _ if radial.is_some() => gas.pressure(current),
                            _ => dt.zero(),
                        };
                        if let Some([below, above]) = below_and_above {
                            let along_y =
                                [below.load(simd, at + shift), above.load(simd, at + shift)];
                            let inflow = match radial {
                                Some((radial, index)) => {
                                    radial.inflow(index, along_y, pressure, inverse_dy)
                                }
                                None => net_inflow(along_y[0], along_y[1], inverse_dy),
                            };
                            tendency = tendency + inflow.transposed();
                        } else if let Some((radial, index)) = radial {
                            tendency = radial.inflow(index, along_x, pressure, inverse_dx);
                        }
                        if EXTRAS {
                            if let Some(gravity) = constants.gravity {
                                let mut weighed = if stage == Stage::Only {
                                    gas.conserved(current)
                                } else {
                                    current
                                };
                                if let Some((radial, index)) = radial {
                                    weighed = weighed * radial.weight(index);
                                }
                                tendency = tendency + gravity_source(weighed, self.pair(gravity));
                            }
                            tendency = unless_solid(start, tendency);
                        }
                        let result = match stage {
                            Stage::First if !careful => tendency,
                            Stage::Only => start + tendency * dt,
                            _ => combine(start, current, tendency, dt, weight),
                        };
                        store_planes(output, lane, result);
                        if stage == Stage::Only {
                            let rate = signal_rate(&gas, result, spacing);
                            let rate = if EXTRAS {
                                Real::select(is_solid(start), rate.zero(), rate)
                            } else {
                                rate
                            };
                            rate.store(&mut rates.0[0], at);
                        }
                        if stage != Stage::First || careful {
                            let mut suspect = !is_physical(result);
                            if careful {
                                suspect |= floored(result).1;
                            } else if stage == Stage::Second {
                                suspect |= !is_physical(current);
                            }
                            latest |= Lanes::<S, T>::bits(if EXTRAS {
                                suspect & !is_solid(start)
                            } else {
                                suspect
                            }) << lane;
                        }
                    }
                    latest &= std::mem::replace(&mut counted, u64::MAX);
                }
                suspects | latest & !(u64::MAX << (columns.end - last * MOST_LANES)) != 0
            },
        )
    }
}
