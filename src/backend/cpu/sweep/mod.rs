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
use march::{Bundle, strip_width};
use passes::{RowSweep, SweepInput};
use scratch::SweepScratch;

use super::metric::Metric;
use super::pool::Workers;
use super::state::{State, View};
use crate::backend::host::StageAt;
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
    pub metric: &'a Metric<T>,
    pub instruction_set: InstructionSet,
    pub at: StageAt<T>,
    pub workers: Workers<'a, Vec<SweepScratch<T>>>,
    /// U and the stage's input register.
    pub registers: [View<'a, T>; 2],
}

impl<'a, T: HasPasses> SweptStage<'a, T> {
    /// The sweep of a split step with this `number`, in some `layers`. All but the first work in place.
    pub fn sweep(&self, number: usize, layers: Range<usize>, output: &mut State<T>) -> Reduction {
        match self.problem.grid.is_3d() {
            true => self.sweep_with::<2>(number, layers, output),
            false => self.sweep_with::<1>(number, layers, output),
        }
    }

    fn sweep_with<const N: usize>(
        &self,
        number: usize,
        layers: Range<usize>,
        output: &mut State<T>,
    ) -> Reduction {
        let StageAt { update, time, step } = self.at;
        let axis = self.problem.sweep_order(step).nth(number).unwrap_or_default();
        let input = SweepInput {
            when: self.problem.ghost_time([time, update.dt.to_f64()], step, axis),
            registers: (number == 0).then_some(self.registers),
            checks_cfl: number > 0,
            finds_rates: number + 1 == self.problem.grid.dimensions(),
            ..self.input(axis, number == 0)
        };
        match axis {
            0 => self.workers.reduce(
                self.runs_of_rows(layers, output),
                |(rows, mut output), scratch| {
                    self.with_sweep::<N>(&input, &mut scratch[0], |sweep| {
                        sweep.advance_rows(rows.clone(), &mut output)
                    })
                },
            ),
            _ => self.workers.reduce(self.bundles(axis, layers, output), |mut bundle, scratch| {
                self.with_sweep::<N>(&input, &mut scratch[0], |sweep| {
                    sweep.march(&mut bundle, &mut RowSweep::advance)
                })
            }),
        }
    }

    /// All that follows the first sweep of the owned layers, which has `found` so much.
    pub fn finish_split_step(&self, output: &mut State<T>, mut found: Reduction) -> Reduction {
        let (grid, mut needs_halos) = (&self.problem.grid, true);
        for (number, axis) in self.problem.sweep_order(self.at.step).enumerate() {
            if number > 0 && found.unphysical.is_none() {
                found = found.merge(self.sweep(number, grid.slab().owned(), output));
            }
            // The sweep across the layers reads the halos, so those take the sweeps before it too.
            // What is found in them, their owners find as well.
            needs_halos &= axis != grid.slab_axis();
            for halo in
                grid.slab().halos().into_iter().filter(|halo| needs_halos && !halo.is_empty())
            {
                self.sweep(number, halo, output);
            }
        }
        found
    }

    pub fn begin_runge_kutta(&self, layers: Range<usize>, output: &mut State<T>) -> Reduction {
        let along_z = self.input(2, true);
        self.workers.reduce(self.bundles(2, layers, output), |mut bundle, scratch| {
            self.with_sweep::<2>(&along_z, &mut scratch[0], |sweep| {
                sweep.march(&mut bundle, &mut RowSweep::store_part)
            })
        })
    }

    pub fn finish_runge_kutta(&self, output: &mut State<T>) -> Reduction {
        let ([along_x, along_y], layers) =
            ([0, 1].map(|axis| self.input(axis, false)), self.problem.grid.slab().owned());
        self.workers.reduce(self.bundles(1, layers, output), |mut bundle, scratch| {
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
        })
    }

    /// The first sweep of a stage adds any viscous terms.
    fn input(&self, axis: usize, is_first: bool) -> SweepInput<'a, T> {
        SweepInput {
            problem: self.problem,
            metric: self.metric,
            constants: Constants {
                adds_diffusion: is_first && self.problem.is_viscous(),
                diffused_tracers: if is_first { self.problem.diffusing_tracers() } else { 0 },
                ..self.problem.sweep_constants(self.at.update, axis)
            },
            axis,
            when: GhostTime::at(self.at.time),
            copies: Side::across(axis).map(|side| self.problem.copies(side)),
            registers: Some(self.registers),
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

    /// Cuts some `layers` of `output` into runs of whole rows.
    fn runs_of_rows<'b>(
        &self,
        layers: Range<usize>,
        output: &'b mut State<T>,
    ) -> Vec<(Range<usize>, StoredRowMut<'b, T>)> {
        let rows = self.problem.grid.rows_in(layers);
        output.runs_of_rows(
            rows.clone(),
            rows.len().div_ceil(self.workers.count() * TASKS_PER_THREAD),
        )
    }

    /// Cuts `output` into bundles of lines along y or z, which are to be written in some `layers`.
    fn bundles<'b>(
        &self,
        axis: usize,
        layers: Range<usize>,
        output: &'b mut State<T>,
    ) -> Vec<Bundle<'b, T>> {
        let grid = &self.problem.grid;
        // A march across the layers reads beyond those that it writes.
        let (positions, across, rows) = match axis == grid.slab_axis() {
            true => (layers, 0..grid.counts()[3 - axis], 0..grid.row_count()),
            false => (0..grid.ny(), layers.clone(), grid.rows_in(layers)),
        };
        let (pitch, others, mut rest) =
            (grid.nx().div_ceil(MOST_LANES), across.len(), output.rows_mut(rows.clone()));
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
                across: across.start + number / strips,
                positions: positions.clone(),
                rows: Vec::with_capacity(grid.counts()[axis]),
            }
        }));
        for row in 0..rows.len() {
            let (across, mut blocks) =
                ([row / grid.ny(), row % grid.ny()][axis - 1], rest.split_off(pitch));
            for bundle in &mut bundles[across * strips..][..strips] {
                bundle.rows.push(blocks.split_off(width));
            }
        }
        bundles
    }
}
