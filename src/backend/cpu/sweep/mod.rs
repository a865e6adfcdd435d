//! The stages of a problem that is [swept](Problem::is_swept).
//!
//! A sweep along x takes one row after another. One along y or z takes a *bundle* of lines side by
//! side, a strip of columns wide, and marches along them. Either way a task has whole lines, so the later
//! sweeps of a split step can work in place, and the step needs only two copies of the state.
//!
//! A Runge-Kutta stage leaves the part of L(V) along z in its output. It then marches along y, and
//! adds all three parts as it sweeps each row along x.

mod load;
mod march;
mod passes;
pub mod scratch;

use std::ops::Range;

use kernels::rows::blocks::StoredRowMut;
use kernels::rows::instruction_set::InstructionSet;
use kernels::rows::lanes::MOST_LANES;
use kernels::rows::loops::TroubledCells;
use kernels::rows::passes::{HasPasses, LineWork};
use kernels::scheme::constants::Constants;

use kernels::scheme::reduction::Reduction;
use kernels::scheme::update::Update;
use march::{Bundle, strip_width};
use passes::{RowSweep, SweepInput};
use scratch::SweepScratch;

use super::pool::Workers;
use super::state::{State, View};
use crate::backend::intermediate::GhostTime;
use crate::backend::problem::Problem;
use crate::case::model::side::Side;
use crate::data::grid::Grid;

/// Enough tasks that a thread which is held up does not hold up the rest.
const TASKS_PER_THREAD: usize = 8;
/// The fewest blocks across a bundle, if the grid has as many. Narrower ones spend their time in starting passes.
const NARROWEST_BUNDLE: usize = 12;

/// Gives `work` the passes for states with as many components as those of `grid`.
pub fn with_line_passes<T: HasPasses>(
    set: InstructionSet,
    grid: &Grid,
    constants: &Constants<T>,
    troubled: &TroubledCells,
    work: LineWork<T>,
) {
    match grid.is_3d() {
        true => T::with_3d_passes(set, constants, troubled, work),
        false => T::with_passes(set, constants, troubled, &mut |passes| work(passes)),
    }
}

/// What all sweeps of a stage share. Each thread has scratch memory for two sweeps.
pub struct SweptStage<'a, T> {
    pub problem: &'a Problem,
    pub instruction_set: InstructionSet,
    pub update: Update<T>,
    pub time: f64,
    pub workers: Workers<'a, Vec<SweepScratch<T>>>,
}

impl<'a, T: HasPasses> SweptStage<'a, T> {
    pub fn split_step<const N: usize>(
        &self,
        step: u64,
        start: &State<T>,
        output: &mut State<T>,
    ) -> Reduction {
        let mut total = Reduction::default();
        for (number, axis) in self.problem.sweep_order(step).enumerate() {
            let input = SweepInput {
                when: self.problem.ghost_time([self.time, self.update.dt.to_f64()], step, axis),
                checks_cfl: number > 0,
                finds_rates: number + 1 == self.problem.grid.dimensions(),
                ..self.input(axis, (number == 0).then(|| [start.view(); 2]))
            };
            total = total.merge(match axis {
                0 => self.workers.reduce(self.slabs(output), |(rows, mut output), scratch| {
                    self.with_sweep::<N>(&input, &mut scratch[0], |sweep| {
                        sweep.advance_rows(rows.clone(), &mut output)
                    })
                }),
                _ => self.workers.reduce(self.bundles(axis, output), |mut bundle, scratch| {
                    self.with_sweep::<N>(&input, &mut scratch[0], |sweep| {
                        sweep.march(&mut bundle, &mut RowSweep::advance)
                    })
                }),
            });
            if total.unphysical.is_some() {
                break;
            }
        }
        total
    }

    /// `registers` are U and the stage's input register.
    pub fn runge_kutta_stage(&self, registers: [View<T>; 2], output: &mut State<T>) -> Reduction {
        let [along_x, along_y, along_z] = [0, 1, 2].map(|axis| self.input(axis, Some(registers)));
        let first = self.workers.reduce(self.bundles(2, output), |mut bundle, scratch| {
            self.with_sweep::<2>(&along_z, &mut scratch[0], |sweep| {
                sweep.march(&mut bundle, &mut RowSweep::store_part)
            })
        });
        first.merge(self.workers.reduce(self.bundles(1, output), |mut bundle, scratch| {
            let [for_x, for_y] = &mut scratch[..] else {
                unreachable!("RK3 has scratch for two sweeps")
            };
            let mut of_y = Reduction::default();
            let of_x = self.with_sweep::<2>(&along_x, for_x, |rows| {
                of_y = self.with_sweep::<2>(&along_y, for_y, |lines| {
                    lines.march(&mut bundle, &mut |lines, j, output| {
                        rows.complete_stage(lines, j, output)
                    });
                });
            });
            of_x.merge(of_y)
        }))
    }

    fn input<'b>(&self, axis: usize, registers: Option<[View<'b, T>; 2]>) -> SweepInput<'b, T>
    where
        'a: 'b,
    {
        SweepInput {
            problem: self.problem,
            constants: self.problem.sweep_constants(self.update, axis),
            axis,
            when: GhostTime::at(self.time),
            copies: Side::across(axis).map(|side| self.problem.copies(side)),
            registers,
            checks_cfl: false,
            finds_rates: false,
        }
    }

    fn with_sweep<const N: usize>(
        &self,
        input: &SweepInput<T>,
        scratch: &mut SweepScratch<T>,
        mut work: impl FnMut(&mut RowSweep<T, N>),
    ) -> Reduction {
        let (troubled, mut reduction) = (&TroubledCells::default(), Reduction::default());
        with_line_passes(
            self.instruction_set,
            &self.problem.grid,
            &input.constants,
            troubled,
            &mut |passes| {
                let (columns, row, reduction) = (0..0, [0; 2], &mut reduction);
                work(&mut RowSweep { passes, troubled, input, scratch, columns, row, reduction });
            },
        );
        reduction
    }

    /// Cuts `output` into runs of whole rows.
    fn slabs<'b>(&self, output: &'b mut State<T>) -> Vec<(Range<usize>, StoredRowMut<'b, T>)> {
        let (grid, mut rest) = (&self.problem.grid, output.all_mut());
        let (rows, pitch) = (grid.row_count(), grid.nx().div_ceil(MOST_LANES));
        let size = rows.div_ceil(self.workers.count() * TASKS_PER_THREAD);
        let firsts = (0..rows).step_by(size);
        firsts.map(|first| (first..rows.min(first + size), rest.split_off(size * pitch))).collect()
    }

    /// Cuts `output` into bundles of whole lines along y or z.
    fn bundles<'b>(&self, axis: usize, output: &'b mut State<T>) -> Vec<Bundle<'b, T>> {
        let (grid, mut rest) = (&self.problem.grid, output.all_mut());
        let (pitch, others) = (grid.nx().div_ceil(MOST_LANES), grid.counts()[3 - axis]);
        let threads = self.workers.count();
        let for_threads = match threads {
            1 => 1,
            _ => {
                (threads * TASKS_PER_THREAD).min(pitch * others / NARROWEST_BUNDLE).max(threads)
                    / threads
                    * threads
            }
        };
        let width = strip_width::<T>(pitch, for_threads.div_ceil(others));
        let strips = pitch.div_ceil(width);
        let mut bundles = Vec::from_iter((0..others * strips).map(|number| {
            let first = number % strips * width * MOST_LANES;
            Bundle {
                columns: first..grid.nx().min(first + width * MOST_LANES),
                across: number / strips,
                rows: Vec::with_capacity(grid.counts()[axis]),
            }
        }));
        for row in 0..grid.row_count() {
            let (across, mut blocks) =
                ([row / grid.ny(), row % grid.ny()][axis - 1], rest.split_off(pitch));
            for bundle in &mut bundles[across * strips..][..strips] {
                bundle.rows.push(blocks.split_off(width));
            }
        }
        bundles
    }
}
