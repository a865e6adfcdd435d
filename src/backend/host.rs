//! The time loop of the back ends that step on the host.

use std::ops::Range;
use std::sync::Arc;

use kernels::scheme::real::{Float, Real};
use kernels::scheme::reduction::Reduction;
use kernels::scheme::stage::{Register, Stage};
use kernels::scheme::update::Update;

use super::cut_cells::monitors::Sample;
use super::problem::Problem;
use super::solver::{Goal, Halt, Progress, Solver, Watcher};
use crate::basics::error::Result;
use crate::case::setup::exterior::SideMemory;
use crate::data::cells::Cells;
use crate::data::halos::{HaloExchange, Layers};

/// A stage in its place. All sweeps of a split step are one stage.
#[derive(Clone, Copy)]
pub struct StageAt<T> {
    pub update: Update<T>,
    /// That of its ghosts.
    pub time: f64,
    /// The step's number, which sets the order of the sweeps.
    pub step: u64,
}

impl<T: Float> StageAt<T> {
    /// For what works on U, and depends on no step.
    pub fn start(problem: &Problem, time: f64) -> Self {
        Self { update: problem.first_update(), time, step: 0 }
    }
}

/// What such a back end adds to the time loop: its registers, and a stage over all cells.
pub trait Stepper: Send + Sync {
    type Float: Float;

    fn problem(&self) -> &Problem;

    fn set_side_memory(&mut self, memory: SideMemory);

    /// U in the cell at (i, j, k).
    fn cell_at(&self, place: [usize; 3]) -> [f64; 5];

    /// What it stores of a tracer.
    fn tracer_at(&self, tracer: usize, place: [usize; 3]) -> Self::Float;

    /// The threads that the stages use. The time loop runs among them, so that none has to sleep.
    fn pool(&mut self) -> Result<Option<Arc<rayon::ThreadPool>>> {
        Ok(None)
    }

    /// Leaves the viscous terms in the owned layers of the stage's output. If the stage
    /// [chooses dt](Update::chooses_dt), it returns the largest sum of a cell's rates of signals and of diffusion.
    fn diffuse(&mut self, stage: StageAt<Self::Float>) -> f64;

    /// Does, in some `layers`, as much of a stage as one pass over its input allows. It is called until it has
    /// had all owned layers, and gets those beside a halo only once that has come.
    fn begin_stage(&mut self, _: StageAt<Self::Float>, _layers: Range<usize>) -> Reduction {
        Reduction::default()
    }

    /// Completes the stage's output register in the owned layers, and adds to what has been `found`.
    fn finish_stage(&mut self, stage: StageAt<Self::Float>, found: Reduction) -> Reduction;

    /// See [`Layers`].
    fn copy_layers(&self, register: Register, layers: Range<usize>, bytes: &mut Vec<u8>);

    fn set_layers(&mut self, register: Register, layers: Range<usize>, bytes: &[u8]);

    /// One over the longest step that the case's own sources allow in U.
    fn source_rate(&mut self, time: f64) -> f64;

    /// Makes the last stage's output the new U.
    fn accept_step(&mut self);

    /// [`Problem::fastest_ghost`] of U.
    fn fastest_ghost(&self, time: f64) -> Self::Float;

    /// The forces and the probes, of U.
    fn sample(&self, progress: Progress) -> Sample;

    fn cells(&self) -> Result<Cells>;

    fn load(&mut self, cells: &Cells);
}

struct OneRegister<'a, S>(&'a mut S, Register);

impl<S: Stepper> Layers for OneRegister<'_, S> {
    fn copy_layers(&self, layers: Range<usize>, bytes: &mut Vec<u8>) {
        self.0.copy_layers(self.1, layers, bytes);
    }

    fn set_layers(&mut self, layers: Range<usize>, bytes: &[u8]) -> Result<()> {
        self.0.set_layers(self.1, layers, bytes);
        Ok(())
    }
}

pub struct Host<S> {
    stepper: S,
    exchange: HaloExchange,
    /// The largest signal rate in U, if the step that made it has found that.
    rate: Option<f64>,
    /// From before each step that was taken.
    samples: Vec<Sample>,
}

impl<S: Stepper + 'static> Host<S> {
    pub fn solver(stepper: S) -> Box<dyn Solver> {
        Box::new(Self {
            stepper,
            exchange: HaloExchange::default(),
            rate: None,
            samples: Vec::new(),
        })
    }
}

impl<S: Stepper> Host<S> {
    /// Does `work` while the halos of a register are on their way.
    fn exchanging<R>(&mut self, register: Register, work: impl FnOnce(&mut S) -> R) -> Result<R> {
        let Problem { grid, communicator, .. } = self.stepper.problem();
        let (grid, communicator) = (*grid, communicator.clone());
        let state = &mut OneRegister(&mut self.stepper, register);
        self.exchange.during((&grid, &communicator), state, |state| work(state.0))
    }

    /// See [`Stepper::diffuse`].
    fn diffuse(&mut self, stage: StageAt<S::Float>) -> Result<f64> {
        self.exchanging(stage.update.stage.input(), |_| ())?;
        let rate = self.stepper.diffuse(stage);
        // The halos take the first sweeps of a split step too.
        if self.stepper.problem().is_swept() && self.stepper.problem().has_predictor() {
            self.exchanging(stage.update.stage.output(), |_| ())?;
        }
        Ok(rate)
    }

    /// Brings the halos, and begins a stage in all owned layers.
    fn begin_stage(&mut self, stage: StageAt<S::Float>) -> Result<Reduction> {
        let (grid, update) = (self.stepper.problem().grid, stage.update);
        if self.stepper.problem().is_viscous() {
            // Hancock's viscous terms have been found already, for its dt.
            let has_terms = update.stage == Stage::Hancock && update.chooses_dt();
            let rate = if has_terms { 0.0 } else { self.diffuse(stage)? };
            let found = self.stepper.begin_stage(stage, grid.slab().owned());
            return Ok(found.merge(Reduction { rate, ..Reduction::default() }));
        }
        let interior = Some(grid.slab().interior()).filter(|layers| !layers.is_empty());
        let begin = |stepper: &mut S| interior.map(|layers| stepper.begin_stage(stage, layers));
        let mut found = self.exchanging(stage.update.stage.input(), begin)?.unwrap_or_default();
        for layers in grid.slab().beside_halos() {
            found = found.merge(self.stepper.begin_stage(stage, layers));
        }
        Ok(found)
    }

    /// Returns what all processes have found, with the index in the whole grid of any cell that fails.
    fn run_stage(&mut self, stage: StageAt<S::Float>) -> Result<Reduction> {
        let (grid, found) = (self.stepper.problem().grid, self.begin_stage(stage)?);
        let Reduction { rate, unphysical, floored_cells } = self.stepper.finish_stage(stage, found);
        let failure = unphysical.map(|(stage, cell)| (stage as usize, grid.whole_index(cell)));
        let all = self.stepper.problem().communicator.all_gather((rate, failure, floored_cells))?;
        let reductions = all.into_iter().map(|(rate, failure, floored_cells)| {
            let unphysical = failure.map(|(stage, cell)| (Stage::ALL[stage], cell));
            Reduction { rate, unphysical, floored_cells }
        });
        Ok(reductions.fold(Reduction::default(), Reduction::merge))
    }

    /// The largest dt that the CFL condition, gravity and any sources allow. RK3 runs its first stage to find the first.
    /// Hancock's stage has found it with the last step, or else runs with no dt. With a viscosity, the pass before it finds it.
    fn stable_dt(&mut self, time: f64) -> Result<f64> {
        let first = StageAt::start(self.stepper.problem(), time);
        let rate = match (self.stepper.problem().is_viscous(), first.update.stage, self.rate) {
            (true, Stage::Hancock, _) => self.diffuse(first)?,
            (.., Some(rate)) => rate,
            (.., None) => self.run_stage(first)?.rate,
        };
        let (problem, mut rate) = (self.stepper.problem(), S::Float::from_f64(rate));
        if problem.ghosts_limit_dt() {
            rate = rate.max(self.stepper.fastest_ghost(time));
        }
        let (dt, mut least_rate) =
            (S::Float::from_f64(problem.cfl) / rate, f64::from(problem.forcing.least_rate));
        if problem.has_sources {
            least_rate = least_rate.max(self.stepper.source_rate(time));
        }
        let dt = S::Float::from_f64(least_rate.recip()).min(dt).to_f64();
        // Zero stalls the run as NaN does, and is not lost among other processes' steps.
        self.stepper.problem().communicator.all_reduce(if dt.is_nan() { 0.0 } else { dt }, f64::min)
    }

    /// Takes a step of `dt`, or less to land on the goal. Returns how often a cell was floored. If
    /// a cell turns unphysical, keeps U and returns that cell's index.
    fn step(
        &mut self,
        progress: &mut Progress,
        goal: Goal,
        dt: f64,
        is_retry: bool,
    ) -> Result<Result<u64, usize>> {
        let next = stepped(progress, goal, dt);
        let (dt, mut total) = (S::Float::from_f64(next.dt), Reduction::default());
        for &stage in self.stepper.problem().integrator.stages() {
            let update = Update { stage, is_retry, dt };
            // That one has run already, to find dt.
            if update.stores_tendency() {
                continue;
            }
            let time = progress.time + stage.step_fraction() * dt.to_f64();
            total = total.merge(self.run_stage(StageAt { update, time, step: progress.steps })?);
            if let Some((_, cell)) = total.unphysical {
                return Ok(Err(cell));
            }
        }
        // Only now does U have its halos.
        self.samples.extend(self.stepper.problem().logs.then(|| self.stepper.sample(*progress)));
        if self.stepper.problem().has_absorbing_sides {
            let cell = |place| self.stepper.cell_at(place);
            let stored = |tracer, place| self.stepper.tracer_at(tracer, place).to_f64();
            let memory =
                self.stepper.problem().next_memory([progress.time, dt.to_f64()], cell, stored);
            self.stepper.set_side_memory(memory);
        }
        self.stepper.accept_step();
        self.rate = (self.stepper.problem().has_predictor() && !is_retry).then_some(total.rate);
        *progress = next;
        Ok(Ok(total.floored_cells))
    }

    fn step_towards(
        &mut self,
        progress: &mut Progress,
        goal: Goal,
        watch: Watcher,
    ) -> Result<Halt> {
        while !goal.is_reached(progress) {
            let stable_dt = self.stable_dt(progress.time)?;
            if stable_dt < goal.time * f64::EPSILON {
                return Ok(Halt::Stalled);
            }
            if let Err(cell) = self.step(progress, goal, stable_dt, false)? {
                return Ok(Halt::Unphysical { cell, stable_dt });
            }
            if watch(*progress).is_break() {
                return Ok(Halt::Interrupted);
            }
        }
        Ok(Halt::Reached)
    }
}

impl<S: Stepper> Solver for Host<S> {
    fn advance(&mut self, progress: &mut Progress, goal: Goal, watch: Watcher) -> Result<Halt> {
        match self.stepper.pool()? {
            Some(pool) => pool.install(|| self.step_towards(progress, goal, watch)),
            None => self.step_towards(progress, goal, watch),
        }
    }

    fn retry_step(&mut self, progress: &mut Progress, goal: Goal, dt: f64) -> Result<Option<u64>> {
        Ok(self.step(progress, goal, dt, true)?.ok())
    }

    fn take_samples(&mut self) -> Vec<Sample> {
        std::mem::take(&mut self.samples)
    }

    fn side_memory(&mut self, _steps: u64) -> Result<SideMemory> {
        Ok(self.stepper.problem().exterior.memory.clone())
    }

    fn cells(&mut self) -> Result<Cells> {
        self.exchanging(Register::Start, |_| ())?;
        self.stepper.cells()
    }

    fn load(&mut self, cells: &Cells) -> Result<()> {
        self.stepper.load(cells);
        self.rate = None;
        Ok(())
    }
}

/// `progress` after a step of `dt`, cut to land on the goal.
fn stepped(progress: &Progress, goal: Goal, dt: f64) -> Progress {
    let remaining = goal.time - progress.time;
    let time = if dt < remaining { progress.time + dt } else { goal.time };
    Progress { time, steps: progress.steps + 1, dt: dt.min(remaining) }
}
