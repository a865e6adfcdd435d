//! The dispatches that make up one step, built once.

use wgpu::BufferBindingType;

use super::buffers::Buffers;
use super::device::Device;
use super::shader::Module;
use super::tiling::{THREADS, Tiling};
use crate::backend::Problem;
use crate::scheme::reconstruction::REACH;
use crate::scheme::runge_kutta::Stage;

const UNIFORM: BufferBindingType = BufferBindingType::Uniform;
pub const READ: BufferBindingType = BufferBindingType::Storage { read_only: true };
pub const WRITE: BufferBindingType = BufferBindingType::Storage { read_only: false };

pub struct Dispatch {
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    workgroups: [u32; 3],
}

impl Dispatch {
    pub fn record(&self, pass: &mut wgpu::ComputePass) {
        let [x, y, z] = self.workgroups;
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(x, y, z);
    }
}

/// A step's dispatches, for each of the two buffers that U can be in.
pub struct StepPlan([Vec<Dispatch>; 2]);

impl StepPlan {
    pub fn new(device: &Device, problem: &Problem, tiling: &Tiling, buffers: &Buffers) -> Self {
        let has_int64 = device.handle.features().contains(wgpu::Features::SHADER_INT64);
        let kernel = |module: Module, entry, kinds: &[_]| {
            Entry::new(device, &module.source(problem, has_int64), entry, kinds)
        };
        let fill_ghosts = kernel(Module::Boundary, "fill_ghosts", &[UNIFORM, READ, WRITE]);
        let choose_step = kernel(Module::Clock, "choose_step", &[UNIFORM, WRITE, WRITE]);
        let close_step = kernel(Module::Clock, "close_step", &[UNIFORM, WRITE, WRITE]);
        let stages = Stage::ALL.map(|stage| {
            kernel(Module::Stage(stage), "stage", &[UNIFORM, READ, READ, READ, WRITE, WRITE])
        });

        let grid = &problem.grid;
        let (side_length, sides) = if grid.is_2d() {
            (grid.nx().max(grid.ny()), 4 + u32::from(problem.symmetric))
        } else {
            (1, 2)
        };
        let ghost_groups = [(side_length as u32).div_ceil(THREADS), REACH as u32, sides];
        let Buffers { states, parameters, clock, tally, .. } = buffers;
        Self([0, 1].map(|current| {
            let (start, next, spare) = (&states[current], &states[1 - current], &states[2]);
            let ghosts =
                |cells| fill_ghosts.bind(device, &[parameters, clock, cells], ghost_groups);
            let tick = |kernel: &Entry| kernel.bind(device, &[parameters, clock, tally], [1; 3]);
            let stage = |stage: usize, input, output| {
                let bound = [parameters, clock, start, input, output, tally];
                stages[stage].bind(device, &bound, tiling.workgroups)
            };
            vec![
                ghosts(start),
                stage(0, start, next),
                tick(&choose_step),
                ghosts(next),
                stage(1, next, spare),
                ghosts(spare),
                stage(2, spare, next),
                tick(&close_step),
            ]
        }))
    }

    /// Records a step that starts from state buffer `current`.
    pub fn record(&self, pass: &mut wgpu::ComputePass, current: usize) {
        self.0[current].iter().for_each(|dispatch| dispatch.record(pass));
    }
}

/// A compiled entry point.
pub struct Entry {
    pipeline: wgpu::ComputePipeline,
    layout: wgpu::BindGroupLayout,
}

impl Entry {
    pub fn new(device: &Device, source: &str, entry: &str, kinds: &[BufferBindingType]) -> Self {
        let device = &device.handle;
        let entries: Vec<_> = (0..)
            .zip(kinds)
            .map(|(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: wgpu::BindingType::Buffer {
                    ty,
                    has_dynamic_offset: false,
                    min_binding_size: None,
                },
                count: None,
            })
            .collect();
        let label = Some(entry);
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });

        // Loop bounding and zeroed workgroup memory can dominate a kernel on hardware, so only
        // debug builds, and with them the tests, pay for those.
        let checked = cfg!(debug_assertions);
        let checks = wgpu::ShaderRuntimeChecks {
            force_loop_bounding: checked,
            ..wgpu::ShaderRuntimeChecks::checked()
        };
        let descriptor =
            wgpu::ShaderModuleDescriptor { label, source: wgpu::ShaderSource::Wgsl(source.into()) };
        // SAFETY: only loop bounding is waived, and every loop in `shaders/` counts up or down
        // to a bound that it does not change.
        let module = unsafe { device.create_shader_module_trusted(descriptor, checks) };
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &module,
            entry_point: Some(entry),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &[],
                zero_initialize_workgroup_memory: checked,
            },
            cache: None,
        });
        Self { pipeline, layout }
    }

    pub fn bind(
        &self,
        device: &Device,
        buffers: &[&wgpu::Buffer],
        workgroups: [u32; 3],
    ) -> Dispatch {
        let entries: Vec<_> = (0..)
            .zip(buffers)
            .map(|(binding, buffer)| wgpu::BindGroupEntry {
                binding,
                resource: buffer.as_entire_binding(),
            })
            .collect();
        let descriptor =
            wgpu::BindGroupDescriptor { label: None, layout: &self.layout, entries: &entries };
        Dispatch {
            pipeline: self.pipeline.clone(),
            bindings: device.handle.create_bind_group(&descriptor),
            workgroups,
        }
    }
}
