//! What a step does, in order, whatever buffers it is done in.

use kernels::scheme::stage::Register::{self, Next, Spare, Start};
use kernels::scheme::update::Update;

use super::shader::GhostsAndDt;
use super::tiling::sides;
use crate::backend::problem::Problem;

pub const NOTHING: GhostsAndDt =
    GhostsAndDt { ghost_buffers: 0, ends_step: false, chooses_dt: false };
const END_STEP: GhostsAndDt = GhostsAndDt { ends_step: true, ..NOTHING };
const CHOOSE_DT: GhostsAndDt = GhostsAndDt { chooses_dt: true, ..NOTHING };

#[derive(Clone, Copy, Debug)]
pub enum Task {
    /// By its place in the step. Any cut cells follow.
    Stage(usize),
    /// One sweep of the stage with this `index`. `number` is its place in a split step.
    Sweep { index: usize, axis: usize, number: usize, input: Register, output: Register },
    /// Any ghosts are those of `cells`, at the time of the stage with this `index`. In a problem that is
    /// swept they are those across `axis`, for the sweep with this `number`. Otherwise both are 0.
    GhostsAndDt { jobs: GhostsAndDt, index: usize, cells: Register, axis: usize, number: usize },
    /// Logs the forces and the probes of U; in a problem that is swept, for the faces across `axis`.
    Record { axis: usize },
    /// Finds how short a step the case's own sources need in U.
    SourceRates,
    /// Leaves in `output` the viscous terms of the stage with this `index`, once its ghosts have recorded every side.
    Diffuse { index: usize, output: Register },
    /// Logs the friction of U, after its viscous terms have been found.
    RecordFriction,
    /// Gives the sides that absorb sound their next memory; in a problem that is swept, those across `axis`.
    Remember { axis: usize },
}

impl Task {
    fn ghosts(index: usize, cells: Register) -> Self {
        Self::ghosts_and(NOTHING, index, cells)
    }

    fn ghosts_and(jobs: GhostsAndDt, index: usize, cells: Register) -> Self {
        Self::GhostsAndDt {
            jobs: GhostsAndDt { ghost_buffers: 1, ..jobs },
            index,
            cells,
            axis: 0,
            number: 0,
        }
    }

    /// Of U and of L(U), from which the stage forms its state.
    fn two_ghosts_and(jobs: GhostsAndDt, index: usize) -> Self {
        Self::GhostsAndDt {
            jobs: GhostsAndDt { ghost_buffers: 2, ..jobs },
            index,
            cells: Start,
            axis: 0,
            number: 0,
        }
    }

    fn ghosts_across(
        [axis, number]: [usize; 2],
        ghost_buffers: usize,
        index: usize,
        cells: Register,
    ) -> Self {
        Self::GhostsAndDt {
            jobs: GhostsAndDt { ghost_buffers, ..NOTHING },
            index,
            cells,
            axis,
            number,
        }
    }

    fn remembering(problem: &Problem) -> impl Iterator<Item = Self> {
        let axes = if problem.is_swept() { problem.grid.axes() } else { 0..1 };
        let absorbs =
            |&axis: &usize| sides(problem, axis).iter().any(|&side| problem.absorbs(side));
        axes.filter(absorbs).map(|axis| Self::Remember { axis })
    }

    /// Those of a stage whose first kernel writes to `output`.
    fn diffusing(problem: &Problem, index: usize, is_retry: bool, output: Register) -> Vec<Self> {
        let logs =
            problem.logs && index == 0 && !is_retry && !problem.viscous.mesh.walls.is_empty();
        let diffuse = problem.is_viscous().then_some(Self::Diffuse { index, output });
        diffuse.into_iter().chain(logs.then_some(Self::RecordFriction)).collect()
    }

    fn clock(jobs: GhostsAndDt) -> Self {
        Self::GhostsAndDt { jobs, index: 0, cells: Start, axis: 0, number: 0 }
    }
}

/// What is done when.
pub struct StepTasks<T> {
    /// Finds the signal rates of a state that no ordinary step of Hancock's has made. The viscous terms find them at every step.
    pub first_rates: Vec<T>,
    /// Does, before the first of some steps, what each does for the next.
    pub prologue: Vec<T>,
    pub step: Vec<T>,
}

impl StepTasks<Task> {
    /// The sweeps of a split step have the order of the step with this `number`.
    pub fn new(problem: &Problem, is_retry: bool, number: u64) -> Self {
        if problem.is_swept() {
            return Self::swept(problem, is_retry, number);
        }
        // Hancock's dt is chosen before its stage, and RK3's after its first.
        let chooses_dt = problem.has_predictor() && !is_retry;
        // Plain ghosts need no clock, so they share a dispatch with the clock's work. Sources and the
        // viscous terms need it first, and a slab stops between the two.
        let merges = problem.has_plain_sides()
            && !is_retry
            && !problem.has_sources
            && !problem.is_viscous()
            && problem.grid.is_whole();
        let first_rates = if chooses_dt && !problem.is_viscous() {
            vec![Task::ghosts(0, Start), Task::Stage(0)]
        } else {
            Vec::new()
        };

        let (mut prologue, mut step) = (Vec::new(), Vec::new());
        if merges {
            prologue.push(Task::ghosts_and(GhostsAndDt { chooses_dt, ..NOTHING }, 0, Start));
        } else {
            step.push(Task::ghosts(0, Start));
            step.extend((problem.has_sources && !is_retry).then_some(Task::SourceRates));
            step.extend(Task::diffusing(problem, 0, is_retry, Next));
            step.extend(chooses_dt.then_some(Task::clock(CHOOSE_DT)));
        }
        step.extend((problem.logs && !is_retry).then_some(Task::Record { axis: 0 }));
        for (index, &stage) in problem.integrator.stages().iter().enumerate() {
            match (Update { stage, is_retry, dt: 0.0 }).loads_tendency() {
                true if merges => step.push(Task::two_ghosts_and(CHOOSE_DT, index)),
                true => step.extend([Task::clock(CHOOSE_DT), Task::two_ghosts_and(NOTHING, index)]),
                false => step.extend((index > 0).then_some(Task::ghosts(index, stage.input()))),
            }
            if index > 0 {
                step.extend(Task::diffusing(problem, index, is_retry, stage.output()));
            }
            step.push(Task::Stage(index));
        }
        step.extend(Task::remembering(problem));
        step.push(match merges {
            true => Task::ghosts_and(GhostsAndDt { chooses_dt, ..END_STEP }, 0, Next),
            false => Task::clock(END_STEP),
        });
        Self { first_rates, prologue, step }
    }

    fn swept(problem: &Problem, is_retry: bool, number: u64) -> Self {
        let mut step = Vec::new();
        // A state holds the ghosts across one axis at a time.
        if problem.is_viscous() || !is_retry && (problem.logs || problem.ghosts_limit_dt()) {
            for axis in problem.grid.axes() {
                step.push(Task::ghosts_across([axis, 0], 1, 0, Start));
                step.extend((problem.logs && !is_retry).then_some(Task::Record { axis }));
            }
        }
        step.extend((problem.has_sources && !is_retry).then_some(Task::SourceRates));
        let mut first_rates = Vec::new();
        if problem.has_predictor() {
            // A thread has only a part of a line, so no sweep can work in place.
            let outputs = &[Next, Spare, Next][3 - problem.grid.dimensions()..];
            let inputs = [Start].into_iter().chain(outputs.iter().copied());
            let sweeps = problem.sweep_order(number).zip(inputs.zip(outputs)).enumerate();
            let sweeps = Vec::from_iter(sweeps.flat_map(|(number, (axis, (input, &output)))| {
                [
                    Task::ghosts_across([axis, number], 1, 0, input),
                    Task::Sweep { index: 0, axis, number, input, output },
                ]
            }));
            step.extend(Task::diffusing(problem, 0, is_retry, outputs[0]));
            if !is_retry {
                first_rates.extend(sweeps.iter().filter(|_| !problem.is_viscous()));
                step.push(Task::clock(CHOOSE_DT));
            }
            step.extend(sweeps);
        } else {
            for (index, &stage) in problem.integrator.stages().iter().enumerate() {
                let (update, input, output) =
                    (Update { stage, is_retry, dt: 0.0 }, stage.input(), stage.output());
                let (buffers, cells) =
                    if update.loads_tendency() { (2, Start) } else { (1, input) };
                step.extend(update.loads_tendency().then_some(Task::clock(CHOOSE_DT)));
                let ghosts = |axis| Task::ghosts_across([axis, 0], buffers, index, cells);
                step.extend(
                    problem.grid.axes().filter(|_| problem.is_viscous() && index > 0).map(ghosts),
                );
                step.extend(Task::diffusing(problem, index, is_retry, output));
                for axis in problem.grid.axes() {
                    step.push(ghosts(axis));
                    step.push(Task::Sweep { index, axis, number: 0, input, output });
                }
            }
        }
        step.extend(Task::remembering(problem));
        step.push(Task::clock(END_STEP));
        Self { first_rates, prologue: Vec::new(), step }
    }
}
