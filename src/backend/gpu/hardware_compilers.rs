//! Hardware evidence without hardware: Mesa's compilers for AMD and NVIDIA run with no card, and
//! report what they make of our SPIR-V. wgpu cannot open their stand-in devices, so this calls
//! Vulkan directly. `scripts/kernel-stats` sets up the environment.

use std::collections::HashMap;

use ash::vk;
use kernels::scheme::stage::Stage;
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::shader::{Module, ViscousKernel};
use super::shader_tests::parse;
use super::tests::{
    forced_3d_problem, forced_problem, mixed_problem, problem, viscous_problem, whole_problem,
};
use crate::backend::problem::Problem;
use crate::case::model::case::Case;
use crate::case::model::settings::Kernel;
use crate::data::grid::AXES;
use crate::data::methods::{Integrator, Reconstruction, Scheme};
use crate::data::precision::Precision;

/// A compiler's names for its statistics.
struct Vendor {
    shown: &'static [&'static str],
    spills: &'static [&'static str],
}

const AMD: Vendor = Vendor {
    shown: &[
        "VGPRs",
        "SGPRs",
        "Spilled VGPRs",
        "Scratch size",
        "LDS size",
        "Subgroups per SIMD",
        "Instructions",
    ],
    spills: &["Spilled VGPRs", "Spilled SGPRs", "Scratch size"],
};

/// Spilled registers go to what it calls shader-local memory.
const NVIDIA: Vendor =
    Vendor { shown: &["Number of GPRs", "SLM Size", "Code Size"], spills: &["SLM Size"] };

/// SPIR-V as a release build hands it to a driver that has robust buffer access, as these do.
fn spir_v(source: &str) -> Vec<u32> {
    let module = parse(source);
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).unwrap();
    let options = spv::Options {
        lang_version: (1, 3),
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            ..Default::default()
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::None,
        force_loop_bounding: false,
        ..spv::Options::default()
    };
    spv::write_vec(&module, &info, &options, None).unwrap()
}

struct Compiler {
    device: ash::Device,
    properties: ash::khr::pipeline_executable_properties::Device,
    layout: vk::PipelineLayout,
    /// Keeps the library loaded.
    _entry: ash::Entry,
}

impl Compiler {
    fn new() -> Self {
        // SAFETY: each call gets structures that outlive it and handles that earlier calls made.
        // Nothing is ever destroyed, so no handle dangles.
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_2);
            let instance = entry
                .create_instance(
                    &vk::InstanceCreateInfo::default().application_info(&application),
                    None,
                )
                .unwrap();
            let physical = instance.enumerate_physical_devices().unwrap()[0];
            let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
            let extensions = [ash::khr::pipeline_executable_properties::NAME.as_ptr()];
            let features = vk::PhysicalDeviceFeatures::default()
                .shader_float64(true)
                .robust_buffer_access(true);
            let mut reporting =
                vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
                    .pipeline_executable_info(true);
            let description = vk::DeviceCreateInfo::default()
                .queue_create_infos(&queues)
                .enabled_extension_names(&extensions)
                .enabled_features(&features)
                .push_next(&mut reporting);
            let device = instance.create_device(physical, &description, None).unwrap();

            let binding = |index| {
                let kind = if index == 0 {
                    vk::DescriptorType::UNIFORM_BUFFER
                } else {
                    vk::DescriptorType::STORAGE_BUFFER
                };
                let binding =
                    vk::DescriptorSetLayoutBinding::default().binding(index).descriptor_type(kind);
                binding.descriptor_count(1).stage_flags(vk::ShaderStageFlags::COMPUTE)
            };
            let bindings: Vec<_> = (0..9).map(binding).collect();
            let set = device.create_descriptor_set_layout(
                &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings),
                None,
            );
            let layout = device.create_pipeline_layout(
                &vk::PipelineLayoutCreateInfo::default().set_layouts(&[set.unwrap()]),
                None,
            );
            let properties =
                ash::khr::pipeline_executable_properties::Device::new(&instance, &device);
            Self { device, properties, layout: layout.unwrap(), _entry: entry }
        }
    }

    fn statistics(&self, code: &[u32], entry: &std::ffi::CStr) -> HashMap<String, u64> {
        // SAFETY: as in `new`. Every statistic that these drivers report is a 64-bit integer.
        unsafe {
            let module = self
                .device
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None)
                .unwrap();
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module)
                .name(entry);
            let description = vk::ComputePipelineCreateInfo::default()
                .flags(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR)
                .stage(stage)
                .layout(self.layout);
            let pipeline = self
                .device
                .create_compute_pipelines(vk::PipelineCache::null(), &[description], None)
                .unwrap()[0];
            let executable = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline);
            let statistics =
                self.properties.get_pipeline_executable_statistics(&executable).unwrap();
            let name = |statistic: &vk::PipelineExecutableStatisticKHR| {
                statistic.name_as_c_str().unwrap().to_string_lossy().into_owned()
            };
            statistics.iter().map(|statistic| (name(statistic), statistic.value.u64)).collect()
        }
    }
}

#[test]
#[ignore = "needs the environment of scripts/kernel-stats"]
fn the_hardware_kernel_spills_nothing() {
    let family = std::env::var("LDCU_GPU_FAMILY").expect("run this through scripts/kernel-stats");
    let vendor = if std::env::var_os("NOUVEAU_CHIPSET").is_some() { NVIDIA } else { AMD };
    let (compiler, implosion) = (Compiler::new(), Case::builtin("implosion").unwrap());
    let plain =
        Problem { kernel: Kernel::Tiled, symmetric: false, ..problem(&implosion, Precision::F32) };
    // Each with the most vector registers that it may take on navi21, where 64 allow full occupancy.
    let mut variants = Vec::new();
    let methods = Integrator::ALL
        .iter()
        .flat_map(|&integrator| Reconstruction::ALL.iter().map(move |&each| (integrator, each)));
    for (integrator, reconstruction) in
        methods.filter(|&method| method.0 == Integrator::Rk3 || method.1 != Reconstruction::Weno5)
    {
        let plain = Problem { integrator, reconstruction, ..plain.clone() };
        let registers = if reconstruction == Reconstruction::Minmod { 64 } else { 128 };
        let mut add = |name: &str, problem, registers| {
            variants.push((format!("{integrator}, {reconstruction}, {name}"), problem, registers))
        };
        if integrator != Integrator::Hancock {
            let in_3d =
                |problem| Problem { integrator, reconstruction, kernel: Kernel::Tiled, ..problem };
            let vortex = in_3d(problem(&Case::builtin("taylor-green").unwrap(), Precision::F32));
            for &scheme in Scheme::ALL {
                add(&format!("3-D {scheme}"), Problem { scheme, ..vortex.clone() }, 2 * registers);
            }
            add("3-D, f64", Problem { precision: Precision::F64, ..vortex }, 256);
            add("3-D, every feature", in_3d(forced_3d_problem()), 256);
        }
        if reconstruction == Reconstruction::Minmod {
            let viscous = |is_3d, has_everything| Problem {
                integrator,
                kernel: Kernel::Tiled,
                ..viscous_problem(is_3d, has_everything)
            };
            let is_3d = integrator == Integrator::Split;
            add("viscous", viscous(is_3d, false), 128);
            add("viscous, every feature", viscous(is_3d, true), 256);
            let mixed = |has_everything| Problem {
                integrator,
                kernel: Kernel::Tiled,
                ..mixed_problem(is_3d, has_everything)
            };
            add("two gases", mixed(false), 128);
            add("two gases, f64", Problem { precision: Precision::F64, ..mixed(false) }, 256);
            add("three gases, every feature", mixed(true), 256);
        }
        for &scheme in Scheme::ALL {
            add(scheme.name(), Problem { scheme, ..plain.clone() }, registers);
        }
        if integrator == Integrator::Split {
            continue;
        }
        add("symmetric", Problem { symmetric: true, ..plain.clone() }, registers);
        add("one tracer", Problem { tracers: 1, ..plain.clone() }, 256);
        add("four tracers", Problem { tracers: 4, ..plain.clone() }, 256);
        add(
            "tracers and sources",
            Problem { integrator, reconstruction, kernel: Kernel::Tiled, ..forced_problem() },
            256,
        );
        add("f64", Problem { precision: Precision::F64, ..plain.clone() }, 256);
        add(
            "obstacles and gravity",
            Problem {
                has_obstacles: true,
                gravity: [1.0, 1.0, 0.0],
                is_balanced: true,
                ..plain.clone()
            },
            256,
        );
        let sphere = whole_problem("sphere", Precision::F32);
        add(
            "axisymmetric, smooth",
            Problem { integrator, reconstruction, kernel: Kernel::Tiled, ..sphere },
            256,
        );
    }

    println!("\n{family:42} stage  {}", vendor.shown.join("  "));
    let mut faults = Vec::new();
    for (name, problem, most_registers) in variants {
        let stages =
            problem.integrator.stages().iter().zip(1..).map(|(&stage, number): (_, u32)| {
                (number.to_string(), Module::Stage(stage), most_registers)
            });
        let stages = stages
            .chain([("retry".to_owned(), Module::RetryStage, 256)])
            .map(|stage| (stage, c"stage"));
        let cut_cells = Module::CutCells(problem.integrator.stages()[0]);
        let sparse = [
            (cut_cells, c"find_slopes"),
            (cut_cells, c"find_fluxes"),
            (cut_cells, c"update_volumes"),
            (Module::Record, c"record"),
        ];
        let is_used =
            |(module, _): &_| problem.logs && (*module == Module::Record || !problem.is_swept());
        let viscous = [
            (ViscousKernel::Ghosts, c"fill_ghost_layer"),
            (ViscousKernel::Stencil, c"diffuse"),
            (ViscousKernel::NearBodies, c"find_gradients"),
            (ViscousKernel::NearBodies, c"update_near_bodies"),
        ];
        let viscous = viscous
            .into_iter()
            .filter(|_| problem.is_viscous())
            .map(|(kernel, entry)| (Module::Viscous(kernel, Stage::First), entry));
        let sparse = sparse.into_iter().filter(is_used).chain(viscous).map(|(module, entry)| {
            ((format!("{:.5}", entry.to_string_lossy()), module, 256), entry)
        });
        // The sweeps along y and z differ little, and the last does more.
        let axes =
            if problem.is_swept() { vec![0, problem.grid.dimensions() - 1] } else { vec![0] };
        let kernels = stages
            .chain(sparse)
            .flat_map(|kernel| axes.iter().map(move |&axis| (kernel.clone(), axis)));
        for (((stage, module, most_registers), entry), axis) in kernels {
            let stage =
                if problem.is_swept() { format!("{stage:.3} {}", AXES[axis]) } else { stage };
            let statistics =
                compiler.statistics(&spir_v(&module.source_along(axis, &problem, false)), entry);
            let cell = |column: &&str| format!("{:1$}", statistics[*column], column.len());
            let cells: Vec<_> = vendor.shown.iter().map(cell).collect();
            println!("{name:42} {stage:5}  {}", cells.join("  "));
            // With several gases in f64, these two need more than NVIDIA's 255 registers. A retry is rare, and
            // a record has few threads.
            let is_known = family != "navi21"
                && name.ends_with("gases, f64")
                && matches!(module, Module::RetryStage | Module::Record);
            let spills = !is_known && vendor.spills.iter().any(|column| statistics[*column] > 0);
            // Workgroup memory must not cost the occupancy that the registers allow.
            let is_crowded = || {
                statistics["VGPRs"] > most_registers
                    || most_registers == 64 && statistics["Subgroups per SIMD"] < 16
            };
            if spills || family == "navi21" && is_crowded() {
                faults.push(format!("{name}, stage {stage}"));
            }
        }
    }
    assert!(faults.is_empty(), "spills or low occupancy: {faults:?}");
}
