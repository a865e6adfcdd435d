//! Checks of the shaders' text, which need no device.

use std::mem::offset_of;

use naga::valid::{Capabilities, ValidationFlags, Validator};

use super::layout::{Clock, Parameters};
use super::shader::{GhostsAndDt, Module, ViscousKernel};
use super::tasks::{StepTasks, Task};
use super::tests::{
    forced_3d_problem, forced_problem, implosion, mixed_problem, problem, viscous_problem,
    whole_problem,
};
use super::*;
use crate::case::model::case::Case;
use crate::case::model::settings::Kernel;
use crate::data::methods::{Integrator, Reconstruction, Scheme};

pub fn parse(source: &str) -> naga::Module {
    naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

#[test]
fn every_shader_variant_validates_and_translates() {
    translate(&shader::copy_source(), Precision::F32);
    let cases = [
        "implosion",
        "shock-entropy",
        "double-mach",
        "forward-step",
        "rising-thermal",
        "open-air-blast",
    ];
    // Each flux and each reconstruction, since neither's text depends on the other.
    let methods = Scheme::ALL.iter().zip(Reconstruction::ALL.iter().cycle());
    let mut sources = std::collections::HashSet::new();
    for (turn, (&scheme, &reconstruction)) in methods.enumerate() {
        // Each reconstruction comes twice, and so meets every case.
        let cases = cases.iter().skip(turn % 2).step_by(2);
        let integrators = &Integrator::ALL[..2 - usize::from(reconstruction.holds_point_values())];
        for (case, &integrator) in
            cases.flat_map(|case| integrators.iter().map(move |each| (case, each)))
        {
            let case = Case::builtin(case).unwrap();
            for (kernel, &precision) in [Kernel::Tiled, Kernel::Columns]
                .into_iter()
                .flat_map(|kernel| Precision::ALL.iter().map(move |each| (kernel, each)))
            {
                let problem = Problem {
                    scheme,
                    reconstruction,
                    integrator,
                    kernel,
                    ..problem(&case, precision)
                };
                let StepTasks { prologue, step, .. } = StepTasks::new(&problem, false, 0);
                let modules = prologue.into_iter().chain(step).map(|task| match task {
                    Task::Stage(index) | Task::Sweep { index, .. } => {
                        Module::Stage(integrator.stages()[index])
                    }
                    Task::GhostsAndDt { jobs, .. } => Module::GhostsAndDt(jobs),
                    Task::Remember { .. } => Module::GhostsAndDt(GhostsAndDt {
                        ghost_buffers: 1,
                        ..GhostsAndDt::default()
                    }),
                    Task::Record { .. } => Module::Record,
                    Task::SourceRates => Module::SourceRates,
                    Task::Diffuse { .. } | Task::RecordFriction => {
                        unreachable!("these cases are inviscid")
                    }
                });
                for module in modules.chain([Module::RetryStage]) {
                    sources.extend(
                        [false, true]
                            .map(|has_int64| (module.source(&problem, has_int64), precision)),
                    );
                }
            }
        }
    }
    sources.iter().for_each(|(source, precision)| translate(source, *precision));
}

#[test]
fn so_do_those_of_smooth_walls_and_of_radial_geometry() {
    for &precision in Precision::ALL {
        for (&reconstruction, integrator) in
            Reconstruction::ALL.iter().zip([Integrator::Rk3, Integrator::Hancock, Integrator::Rk3])
        {
            let problem =
                |name| Problem { reconstruction, integrator, ..whole_problem(name, precision) };
            let stages = integrator
                .stages()
                .iter()
                .flat_map(|&stage| [Module::Stage(stage), Module::CutCells(stage)]);
            for module in stages.chain([Module::RetryCutCells, Module::Record]) {
                translate(&module.source(&problem("sphere"), false), precision);
            }
            translate(&Module::RetryStage.source(&problem("sedov-spherical"), false), precision);
        }
    }
}

#[test]
fn so_do_those_of_tracers_and_sources() {
    let forced = forced_problem();
    for (&integrator, kernel) in Integrator::ALL.iter().zip([Kernel::Columns, Kernel::Tiled]) {
        let (problem, stage) = (
            Problem { integrator, kernel, ..forced.clone() },
            *integrator.stages().last().unwrap(),
        );
        let ghosts =
            Module::GhostsAndDt(GhostsAndDt { ghost_buffers: 2, ..GhostsAndDt::default() });
        for module in [
            Module::Stage(stage),
            Module::CutCells(stage),
            Module::Record,
            Module::SourceRates,
            ghosts,
        ] {
            translate(&module.source(&problem, true), Precision::F32);
        }
    }
}

#[test]
fn so_do_those_of_sweeps() {
    let problems =
        [problem(&Case::builtin("taylor-green").unwrap(), Precision::F64), forced_3d_problem()];
    let methods = Scheme::ALL.iter().zip(Reconstruction::ALL.iter().cycle());
    for (turn, (&scheme, &reconstruction)) in methods.enumerate() {
        let is_split = turn < 2;
        let integrator = if is_split { Integrator::Split } else { Integrator::Rk3 };
        let kernel = [Kernel::Tiled, Kernel::Columns][turn / 3];
        let problem =
            Problem { scheme, reconstruction, integrator, kernel, ..problems[turn % 2].clone() };
        let ghosts =
            Module::GhostsAndDt(GhostsAndDt { ghost_buffers: 2, ..GhostsAndDt::default() });
        let stages = integrator.stages().iter().map(|&stage| Module::Stage(stage));
        let modules = stages.chain([Module::RetryStage, Module::Record, ghosts]);
        for (module, axis) in modules.zip((turn..).map(|axis| axis % 3)) {
            translate(&module.source_along(axis, &problem, true), problem.precision);
        }
    }
}

#[test]
fn so_do_those_of_viscosity() {
    for (turn, is_3d) in [false, true].into_iter().enumerate() {
        for (has_everything, precision) in [(false, Precision::F64), (true, Precision::F32)] {
            let kernel = [Kernel::Tiled, Kernel::Columns][turn ^ usize::from(has_everything)];
            let problem = Problem { kernel, precision, ..viscous_problem(is_3d, has_everything) };
            let stages = Integrator::Rk3.stages().iter().cycle().skip(turn);
            let modules = stages.zip(ViscousKernel::ALL).flat_map(|(&stage, kernel)| {
                [Module::Viscous(kernel, stage), Module::Stage(stage)]
            });
            let sides =
                Module::GhostsAndDt(GhostsAndDt { ghost_buffers: 2, ..GhostsAndDt::default() });
            for module in modules.chain([sides]) {
                translate(&module.source(&problem, true), precision);
            }
        }
    }
}

#[test]
fn so_do_those_of_several_gases() {
    let sides = Module::GhostsAndDt(GhostsAndDt { ghost_buffers: 2, ..GhostsAndDt::default() });
    let rows = [
        (false, Integrator::Hancock, Kernel::Tiled, Precision::F32),
        (false, Integrator::Rk3, Kernel::Columns, Precision::F64),
        (true, Integrator::Split, Kernel::Columns, Precision::F32),
        (true, Integrator::Rk3, Kernel::Tiled, Precision::F64),
    ];
    for (is_3d, integrator, kernel, precision) in rows {
        let problem = Problem { integrator, kernel, precision, ..mixed_problem(is_3d, true) };
        let stage = Module::Stage(integrator.stages()[0]);
        for module in [stage, Module::RetryStage, Module::Record, Module::SourceRates, sides] {
            translate(&module.source(&problem, true), precision);
        }
    }
}

fn translate(source: &str, precision: Precision) {
    use naga::back::{hlsl, msl, spv};
    let module = parse(source);
    let capabilities = match precision {
        Precision::F32 => Capabilities::SHADER_INT64,
        Precision::F64 => Capabilities::FLOAT64,
    };
    let info = Validator::new(ValidationFlags::all(), capabilities)
        .validate(&module)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();

    let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
    let mut text = String::new();
    let written =
        hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
    assert!(written.entry_point_names.iter().all(Result::is_ok));
    // Naga tells a type from its alias, and writes the same helper for each.
    let mut definitions = std::collections::HashSet::new();
    for line in text.lines().filter(|line| !line.starts_with(' ') && line.ends_with(") {")) {
        assert!(definitions.insert(line), "the HLSL defines this twice: {line}");
    }

    // Metal has no f64.
    if precision == Precision::F32 {
        let options = msl::Options { lang_version: (2, 3), ..msl::Options::default() };
        let metal = msl::write_string(&module, &info, &options, &msl::PipelineOptions::default());
        assert!(metal.unwrap().1.entry_point_names.iter().all(Result::is_ok));
    }
}

/// The offsets of a WGSL struct's members, and its size under an empty name.
fn shader_layout(module: &naga::Module, name: &str) -> Vec<(String, usize)> {
    let (_, found) = module.types.iter().find(|(_, ty)| ty.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let offsets =
        members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize));
    offsets.chain([(String::new(), *span as usize)]).collect()
}

macro_rules! host_layout {
    ($type:ty: $($field:ident)+) => {
        [$((stringify!($field).to_owned(), offset_of!($type, $field)),)+ (String::new(), size_of::<$type>())]
    };
}

#[test]
fn host_and_shader_structs_have_one_layout() {
    fn check<T>(precision: Precision) {
        let module = parse(
            &Module::GhostsAndDt(GhostsAndDt::default())
                .source(&problem(&implosion(8), precision), false),
        );
        assert_eq!(
            shader_layout(&module, "Parameters"),
            host_layout!(Parameters<T>: gravity per_density per_speed per_pressure first_radius gamma
                gamma_minus_one half_theta central_weight inverse_dx inverse_dy inverse_dz
                face_count checks_cfl finds_rates cfl time_unit weight
                step_fraction viscosity conductivity tracer_diffusivity diffusion_factor mixing_base mixing_range
                boundaries table_starts table_strides nx ny tile_rows tile_count
                first_workgroup exponent_bits rate_count first_source_rate first_tracer stored_cells least_rate
                grid_counts first_rate sweep_number layer_count first_viscous_ghost first_side_record
                first_gradient)
        );
        let cut_cells = parse(&Module::Record.source(&problem(&implosion(8), precision), false));
        assert_eq!(shader_layout(&cut_cells, "Item"), host_layout!(item::Item<T>: a b ids more));
        assert_eq!(
            shader_layout(&module, "Clock"),
            host_layout!(Clock<T>: dt stable_dt high_tick last_dt now next goal steps state bad_cell
                floored_cells submissions padding)
        );
    }
    check::<f32>(Precision::F32);
    check::<f64>(Precision::F64);
}
