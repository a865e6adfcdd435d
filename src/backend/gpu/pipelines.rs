//! The dispatches that make up one step, built once.

use std::collections::HashMap;
use std::marker::PhantomData;

use kernels::scheme::real::Float;
use kernels::scheme::stage::Register::{self, Next, Spare, Start};
use kernels::scheme::stage::Stage;

use super::boundary::BoundaryProgram;
use super::buffers::{BLOCK_BYTES, Buffers};
use super::cut_cells::{CUT_CELL_THREADS, cut_cell_workgroups};
use super::device::Device;
use super::dispatch::{Dispatch, Entry, READ, UNIFORM, WRITE};
use super::forcing::has_table;
use super::layout::{Parameters, Purpose};
use super::shader::{GhostsAndDt, Module, ViscousKernel};
use super::tasks::{NOTHING, StepTasks, Task};
use super::tiling::{
    Partition, THREADS, Tiling, ghost_workgroups, partitions_in_a_row, source_workgroups,
};
use super::tracers::TracerGroups;
use crate::backend::problem::Problem;
use crate::backend::viscous::ghost_layer::GhostLayer;

/// Of a stage, and then of what the cut cells or the viscous terms add.
const STAGE_KINDS: [wgpu::BufferBindingType; 8] =
    [UNIFORM, READ, READ, READ, WRITE, WRITE, READ, WRITE];
const GHOST_KINDS: [wgpu::BufferBindingType; 6] = [UNIFORM, WRITE, WRITE, WRITE, WRITE, WRITE];
const SOURCE_RATE_KINDS: [wgpu::BufferBindingType; 4] = [UNIFORM, READ, READ, WRITE];

/// A part of a step. Only a [slab](super::slab) stops for the host between them.
pub enum Action {
    Run(Vec<Dispatch>),
    /// The processes agree on the dt that has just been chosen.
    ShareDt,
    /// Completes the state buffer with the number `state`, whose edges the neighbours need.
    Exchange {
        edges: Vec<Dispatch>,
        interior: Vec<Dispatch>,
        state: usize,
    },
}

impl Action {
    pub fn dispatches(&self) -> impl Iterator<Item = &Dispatch> {
        let parts: [&[Dispatch]; 2] = match self {
            Self::Run(dispatches) => [dispatches, &[]],
            Self::ShareDt => [&[]; 2],
            Self::Exchange { edges, interior, .. } => [edges, interior],
        };
        parts.into_iter().flatten()
    }
}

pub struct StepPlan {
    /// For each of the two buffers that U can be in; and in a split step, first for even steps and then for odd ones.
    tasks: Vec<StepTasks<Action>>,
    /// What ends every submission.
    pub count_submission: Dispatch,
}

impl StepPlan {
    /// A retry is planned only once one is needed, to spare most runs its compiling.
    pub fn new<T: Float>(
        device: &Device,
        problem: &Problem,
        buffers: &Buffers,
        is_retry: bool,
    ) -> Self {
        let mut binder = Binder::<T> {
            device,
            problem,
            buffers,
            boundaries: BoundaryProgram::new(problem),
            is_retry,
            entries: HashMap::new(),
            parameters: HashMap::new(),
            precision: PhantomData,
        };
        let orders = 1 + u64::from(problem.is_swept() && problem.has_predictor());
        let tasks =
            (0..orders).flat_map(|number| [(number, 0), (number, 1)]).map(|(number, current)| {
                let StepTasks { first_rates, prologue, step } =
                    StepTasks::new(problem, is_retry, number);
                let [first_rates, prologue, step] = [first_rates, prologue, step].map(|tasks| {
                    tasks.into_iter().flat_map(|task| binder.bind(task, current)).collect()
                });
                StepTasks { first_rates, prologue, step }
            });
        let tasks = tasks.collect();
        let source = Module::GhostsAndDt(NOTHING).source(problem, false);
        let count_submission = Entry::new(device, &source, "count_submission", &[UNIFORM, WRITE]);
        let bound = [&binder.parameters(Purpose::default()), &buffers.clock];
        Self { tasks, count_submission: count_submission.bind(device, &bound, [1; 3]) }
    }

    /// For the step with this `number`, when U is in state buffer `current`.
    pub fn tasks(&self, number: u64, current: usize) -> &StepTasks<Action> {
        &self.tasks[(2 * (number % 2) as usize + current) % self.tasks.len()]
    }
}

struct Binder<'a, T> {
    device: &'a Device,
    problem: &'a Problem,
    buffers: &'a Buffers,
    boundaries: BoundaryProgram<'a>,
    is_retry: bool,
    /// By module, axis and entry point.
    entries: HashMap<(Module, usize, &'static str), Entry>,
    parameters: HashMap<Purpose, wgpu::Buffer>,
    precision: PhantomData<T>,
}

impl<T: Float> Binder<'_, T> {
    fn parameters(&mut self, purpose: Purpose) -> wgpu::Buffer {
        let filled = || {
            let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
            let buffer = self.device.buffer("parameters", BLOCK_BYTES, usage);
            let parameters = Parameters::<T>::new(self.problem, &self.boundaries, purpose);
            self.device.write(&buffer, 0, bytemuck::bytes_of(&parameters));
            buffer
        };
        self.parameters.entry(purpose).or_insert_with(filled).clone()
    }

    /// Binds the parameters for this `purpose`, as many of `buffers` as the module has, and then any
    /// table of the case's forcing.
    fn dispatch(
        &mut self,
        (module, name): (Module, &'static str),
        purpose: Purpose,
        buffers: &[&wgpu::Buffer],
        workgroups: [u32; 3],
    ) -> Dispatch {
        let (device, problem, count) =
            (self.device, self.problem, module.binding_count(self.problem));
        let kinds = match module {
            Module::GhostsAndDt(_) => &GHOST_KINDS[..],
            Module::SourceRates => &SOURCE_RATE_KINDS,
            _ => &STAGE_KINDS,
        };
        let parameters = self.parameters(purpose);
        let (mut kinds, mut buffers) =
            (kinds[..count].to_vec(), [&[&parameters], &buffers[..count - 1]].concat());
        if has_table(problem) {
            kinds.push(READ);
            buffers.push(&self.buffers.forcing_table);
        }
        let has_int64 = device.handle().features().contains(wgpu::Features::SHADER_INT64);
        let compile = || {
            Entry::new(device, &module.source_along(purpose.axis, problem, has_int64), name, &kinds)
        };
        let entry = self.entries.entry((module, purpose.axis, name)).or_insert_with(compile);
        entry.bind(device, &buffers, workgroups)
    }

    /// A stage or one of its sweeps, given the state buffers of its U, its input and its output.
    fn stage(&mut self, purpose: Purpose, states: [usize; 3], ends_stage: bool) -> Action {
        let tiling = Tiling::along(self.problem, purpose.axis);
        if self.problem.grid.is_whole() || !ends_stage {
            return Action::Run(self.parts_of_stage(purpose, states, &tiling.partitions()));
        }
        let parts = tiling.edges_and_interior(self.problem, purpose.axis);
        let [edges, interior] = parts.map(|parts| self.parts_of_stage(purpose, states, &parts));
        Action::Exchange { edges, interior, state: states[2] }
    }

    fn parts_of_stage(
        &mut self,
        purpose: Purpose,
        states: [usize; 3],
        parts: &[Partition],
    ) -> Vec<Dispatch> {
        let (problem, Buffers { clock, reduction, mesh, .. }) = (self.problem, self.buffers);
        let [start, input, output] = states.map(|state| &self.buffers.states[state]);
        let (stage, cut_cells) = (problem.integrator.stages()[purpose.stage], &problem.cut_cells);
        let [module, cut_cell_module] = match self.is_retry {
            true => [Module::RetryStage, Module::RetryCutCells],
            false => [Module::Stage(stage), Module::CutCells(stage)],
        };
        let passes = [
            ("find_slopes", cut_cells.volumes.len()),
            ("find_fluxes", cut_cells.faces.len()),
            ("update_volumes", cut_cells.volumes.len()),
        ];
        let mut dispatches = Vec::new();
        for first_tracer in TracerGroups::new(problem.tracers).firsts() {
            for part in parts {
                let purpose = Purpose { first_tracer, first_workgroup: part.first, ..purpose };
                let buffers = [clock, start, input, output, reduction, &mesh.mask];
                dispatches.push(self.dispatch(
                    (module, "stage"),
                    purpose,
                    &buffers,
                    part.workgroups,
                ));
            }
            let buffers = [clock, start, input, output, reduction, &mesh.items, &mesh.scratch];
            for (name, count) in passes.into_iter().filter(|_| cut_cells.has_volumes()) {
                let (purpose, workgroups) =
                    (Purpose { first_tracer, ..purpose }, [cut_cell_workgroups(count), 1, 1]);
                dispatches.push(self.dispatch(
                    (cut_cell_module, name),
                    purpose,
                    &buffers,
                    workgroups,
                ));
            }
        }
        dispatches
    }

    /// The viscous terms of the stage with this `index`, given the state buffers of its U, its input and its output.
    fn diffusion(&mut self, index: usize, states: [usize; 3]) -> Action {
        let (problem, Buffers { clock, reduction, table, mesh, .. }) = (self.problem, self.buffers);
        let [start, input, output] = states.map(|state| &self.buffers.states[state]);
        let stage = match problem.integrator.stages()[index] {
            _ if self.is_retry => Stage::Third,
            Stage::Hancock => Stage::First,
            own => own,
        };
        // The ghost layer goes into the input, which that kernel cannot then bind a second time.
        let for_ghost_layer = [if stage == Stage::Second { start } else { output }, output, input];
        let (tiling, near) = (Tiling::of_diffusion(problem), &problem.viscous.mesh);
        let ghost_layer = (GhostLayer::new(&problem.grid).slots() as u32).div_ceil(THREADS);
        let stencil = [tiling.tiles, tiling.threads * tiling.columns * tiling.rows];
        let of_tracers = if problem.diffusing_tracers() > 0 { stencil } else { [0, 1] };
        let volumes = |count| [cut_cell_workgroups(count), CUT_CELL_THREADS];
        let passes = [
            (ViscousKernel::Ghosts, "fill_ghost_layer", [ghost_layer, THREADS]),
            (ViscousKernel::Stencil, "diffuse", stencil),
            (ViscousKernel::Stencil, "diffuse_tracers", of_tracers),
            (ViscousKernel::NearBodies, "find_gradients", volumes(near.with_gradient)),
            (ViscousKernel::NearBodies, "update_near_bodies", volumes(near.updated)),
        ];
        let mut dispatches = Vec::new();
        for (kernel, name, [workgroups, cells]) in passes {
            let [a, b, c] = if kernel == ViscousKernel::Ghosts {
                for_ghost_layer
            } else {
                [start, input, output]
            };
            let buffers = [clock, a, b, c, reduction, &mesh.viscous_items, table];
            for Partition { first, workgroups } in partitions_in_a_row(workgroups, cells) {
                let purpose = Purpose {
                    first_workgroup: first,
                    is_for_diffusion: true,
                    ..Purpose::default()
                };
                dispatches.push(self.dispatch(
                    (Module::Viscous(kernel, stage), name),
                    purpose,
                    &buffers,
                    workgroups,
                ));
            }
        }
        // The halos take the first sweeps of a split step too.
        match problem.grid.is_whole() || !(problem.is_swept() && problem.has_predictor()) {
            true => Action::Run(dispatches),
            false => Action::Exchange { edges: dispatches, interior: Vec::new(), state: states[2] },
        }
    }

    /// What a task comes to, when U is in state buffer `current`.
    fn bind(&mut self, task: Task, current: usize) -> Vec<Action> {
        let (problem, usual) = (self.problem, Purpose::default());
        let Buffers { states, table, clock, reduction, mesh, .. } = self.buffers;
        let number_of =
            |register: Register| register as usize ^ if register == Spare { 0 } else { current };
        let state = |register| &states[number_of(register)];
        let dispatch = match task {
            Task::Stage(index) => {
                let stage = problem.integrator.stages()[index];
                let states = [Start, stage.input(), stage.output()].map(number_of);
                return vec![self.stage(Purpose { stage: index, ..usual }, states, true)];
            }
            Task::Sweep { index, axis, number, input, output } => {
                let start = if problem.has_predictor() { input } else { Start };
                let purpose = Purpose { stage: index, axis, sweep_number: number, ..usual };
                let is_last = (if problem.has_predictor() { number } else { axis }) + 1
                    == problem.grid.dimensions();
                return vec![self.stage(purpose, [start, input, output].map(number_of), is_last)];
            }
            Task::Diffuse { index, output } => {
                let input = problem.integrator.stages()[index].input();
                return vec![self.diffusion(index, [Start, input, output].map(number_of))];
            }
            Task::RecordFriction => {
                let buffers = [
                    clock,
                    state(Start),
                    state(Start),
                    &mesh.log,
                    reduction,
                    &mesh.viscous_items,
                    table,
                ];
                self.dispatch(
                    (Module::Viscous(ViscousKernel::NearBodies, Stage::First), "record_friction"),
                    Purpose { is_for_diffusion: true, ..usual },
                    &buffers,
                    [mesh.log_layout.friction.chunk_count() as u32, 1, 1],
                )
            }
            Task::Record { axis } => {
                let buffers = [
                    clock,
                    state(Start),
                    state(Start),
                    state(Next),
                    reduction,
                    &mesh.items,
                    &mesh.log,
                ];
                let workgroups = [mesh.log_layout.count_without_friction() as u32, 1, 1];
                self.dispatch(
                    (Module::Record, "record"),
                    Purpose { axis, ..usual },
                    &buffers,
                    workgroups,
                )
            }
            Task::Remember { axis } => {
                let module = Module::GhostsAndDt(GhostsAndDt { ghost_buffers: 1, ..NOTHING });
                let [along, _, slices] = ghost_workgroups(problem, axis);
                let purpose = Purpose { axis, is_for_ghosts: true, ..usual };
                let buffers = [clock, reduction, table, state(Start)];
                self.dispatch(
                    (module, "remember_sides"),
                    purpose,
                    &buffers,
                    [along, 1, slices.min(4)],
                )
            }
            Task::SourceRates => {
                let (buffers, workgroups) =
                    ([clock, state(Start), reduction], [source_workgroups(problem), 1, 1]);
                self.dispatch((Module::SourceRates, "source_rates"), usual, &buffers, workgroups)
            }
            Task::GhostsAndDt { jobs, index, cells, axis, number } => {
                let buffers = [clock, reduction, table, state(cells), state(Next)];
                let [x, y, slices] = if jobs.ghost_buffers > 0 {
                    ghost_workgroups(problem, axis)
                } else {
                    [1, 1, 0]
                };
                let workgroups = [x, y, slices + u32::from(jobs.ends_step || jobs.chooses_dt)];
                let purpose = Purpose {
                    stage: index,
                    axis,
                    sweep_number: number,
                    is_for_ghosts: true,
                    ..usual
                };
                self.dispatch(
                    (Module::GhostsAndDt(jobs), "ghosts_and_dt"),
                    purpose,
                    &buffers,
                    workgroups,
                )
            }
        };
        let chooses_dt = matches!(task, Task::GhostsAndDt { jobs, .. } if jobs.chooses_dt);
        [Action::Run(vec![dispatch])]
            .into_iter()
            .chain(chooses_dt.then_some(Action::ShareDt))
            .collect()
    }
}
