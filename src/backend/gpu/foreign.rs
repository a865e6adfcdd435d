//! Writes the shaders out as wgpu hands them to other people's compilers, for
//! `scripts/check-shaders`. A new kernel or feature goes into [`modules`].

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use kernels::scheme::stage::Stage;
use naga::back::{hlsl, msl, pipeline_constants};
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

use super::shader::{self, GhostsAndDt, Module, ViscousKernel};
use super::shader_tests::parse;
use super::tasks::{StepTasks, Task};
use super::tests::{
    forced_3d_problem, forced_problem, mixed_problem, problem, viscous_problem, whole_problem,
};
use crate::backend::problem::Problem;
use crate::basics::communicator::threads::together;
use crate::case::expression::function::Function;
use crate::case::model::case::Case;
use crate::case::model::settings::{Kernel, Settings};
use crate::data::grid::Grid;
use crate::data::methods::{Integrator, Reconstruction, Scheme};
use crate::data::precision::Precision;

struct Variant {
    name: String,
    source: String,
    /// As a debug build compiles it: with bounded loops and zeroed workgroup memory.
    is_debug: bool,
}

/// Few of `rows`, in which any two columns still take every pair of values that they can.
fn covering_pairs<const N: usize>(rows: &[[usize; N]]) -> Vec<[usize; N]> {
    let pairs =
        |row: [usize; N]| (0..N).flat_map(move |a| (0..a).map(move |b| [a, row[a], b, row[b]]));
    let mut missing: BTreeSet<_> = rows.iter().copied().flat_map(pairs).collect();
    let mut chosen = Vec::new();
    while !missing.is_empty() {
        let gain = |row: &[usize; N]| pairs(*row).filter(|pair| missing.contains(pair)).count();
        let best = rows.iter().rev().copied().max_by_key(gain).unwrap();
        pairs(best).for_each(|pair| _ = missing.remove(&pair));
        chosen.push(best);
    }
    chosen
}

/// Every row of indices below `counts`.
fn combinations<const N: usize>(counts: [usize; N]) -> impl Iterator<Item = [usize; N]> {
    (0..counts.iter().product()).map(move |mut rest: usize| {
        counts.map(|count| {
            let index = rest % count;
            rest /= count;
            index
        })
    })
}

fn builtin(name: &str) -> Problem {
    problem(&Case::builtin(name).unwrap(), Precision::F32)
}

fn stages() -> Vec<Variant> {
    let modules = [
        (Integrator::Rk3, Module::Stage(Stage::First)),
        (Integrator::Rk3, Module::Stage(Stage::Second)),
        (Integrator::Rk3, Module::Stage(Stage::Third)),
        (Integrator::Rk3, Module::RetryStage),
        (Integrator::Hancock, Module::Stage(Stage::Hancock)),
        (Integrator::Hancock, Module::RetryStage),
    ];
    let counts =
        [modules.len(), Scheme::ALL.len(), Reconstruction::ALL.len(), 2, 2, 2, 2, 2, 2, 2, 2];
    let forced = forced_problem();
    let is_possible = |&[module, _, reconstruction, _, two_d, symmetric, ..]: &[usize; 11]| {
        let needs_rk3 = Reconstruction::ALL[reconstruction].holds_point_values();
        symmetric <= two_d && (modules[module].0 == Integrator::Rk3 || !needs_rk3)
    };
    let rows: Vec<_> = combinations(counts).filter(is_possible).collect();
    let variant = |row: [usize; 11]| {
        let [module, scheme, reconstruction, switches @ ..] = row;
        let [columns, two_d, symmetric, has_obstacles, gravity, tracers, sources, is_debug] =
            switches.map(|on| on == 1);
        let mut problem = Problem {
            tracers: if tracers { forced.tracers } else { 0 },
            scheme: Scheme::ALL[scheme],
            reconstruction: Reconstruction::ALL[reconstruction],
            integrator: modules[module].0,
            kernel: if columns { Kernel::Columns } else { Kernel::Tiled },
            symmetric,
            has_obstacles,
            has_bow_shock: has_obstacles,
            gravity: [f64::from(gravity), f64::from(gravity), 0.0],
            is_balanced: gravity,
            ..builtin(if two_d { "explosion" } else { "sod" })
        };
        if sources {
            (problem.has_sources, problem.varying_gravity) = (true, forced.varying_gravity);
            problem.forcing = forced.forcing.clone();
        }
        let names = ["columns", "2d", "symmetric", "solids", "gravity", "tracers", "sources"]
            .iter()
            .zip(switches);
        let features: String =
            names.filter(|(_, on)| *on == 1).map(|(name, _)| format!("-{name}")).collect();
        let (scheme, reconstruction) = (problem.scheme, problem.reconstruction);
        let name = format!("stage{}-{scheme}-{reconstruction}{features}", module + 1);
        Variant { name, source: modules[module].1.source(&problem, false), is_debug }
    };
    covering_pairs(&rows).into_iter().map(variant).collect()
}

/// Each flux, reconstruction, stage, axis and shape once at least, plain and with every feature.
fn sweeps() -> Vec<Variant> {
    use Reconstruction::{Adaptive, Minmod, Weno5};
    let (plain, forced, rings) =
        (builtin("taylor-green"), forced_3d_problem(), builtin("sedov-axisymmetric"));
    let ghosts = |ghost_buffers| {
        Module::GhostsAndDt(GhostsAndDt { ghost_buffers, ..GhostsAndDt::default() })
    };
    let cut = |communicator| Case::builtin("noh")?.subdomain(&communicator, &Settings::default());
    let slab = problem(&together(2, cut).swap_remove(0).unwrap(), Precision::F32);
    let (split, rk3) = (Integrator::Split, Integrator::Rk3);
    let rows = [
        (&plain, split, Minmod, Module::Stage(Stage::Hancock), 0),
        (&forced, split, Adaptive, Module::Stage(Stage::Hancock), 0),
        (&forced, rk3, Minmod, Module::Stage(Stage::Second), 2),
        (&plain, rk3, Weno5, Module::Stage(Stage::First), 1),
        (&plain, rk3, Adaptive, Module::RetryStage, 0),
        (&forced, split, Minmod, Module::RetryStage, 2),
        (&rings, split, Minmod, Module::Stage(Stage::Hancock), 1),
        (&forced, split, Minmod, Module::Record, 0),
        (&forced, split, Minmod, Module::SourceRates, 0),
        (&forced, rk3, Minmod, ghosts(2), 2),
        (&plain, split, Minmod, ghosts(1), 1),
        (&slab, split, Minmod, ghosts(1), 0),
        (&slab, split, Minmod, Module::Stage(Stage::Hancock), 1),
    ];
    let variant = |(number, ((problem, integrator, reconstruction, module, axis), &scheme))| {
        let problem = Problem {
            integrator,
            reconstruction,
            scheme,
            kernel: Kernel::Tiled,
            ..Problem::clone(problem)
        };
        Variant {
            name: format!("sweep{number}-{scheme}-{reconstruction}-{integrator}"),
            source: Module::source_along(module, axis, &problem, false),
            is_debug: false,
        }
    };
    rows.into_iter().zip(Scheme::ALL.iter().cycle()).enumerate().map(variant).collect()
}

/// The kernels of the viscous terms, and the stages that add those terms; and then those of several gases.
fn viscous_and_mixed() -> Vec<Variant> {
    use ViscousKernel::{Ghosts, NearBodies, Stencil};
    let [plain, full, full_3d] = [(false, false), (false, true), (true, true)]
        .map(|(is_3d, has_everything)| viscous_problem(is_3d, has_everything));
    let (rk3, hancock, split) = (Integrator::Rk3, Integrator::Hancock, Integrator::Split);
    let [two, three, three_3d] = [(false, false), (false, true), (true, true)]
        .map(|(is_3d, has_everything)| mixed_problem(is_3d, has_everything));
    let sides = |ghost_buffers| {
        Module::GhostsAndDt(GhostsAndDt { ghost_buffers, ..GhostsAndDt::default() })
    };
    let rows = [
        (&full, rk3, Kernel::Tiled, sides(2)),
        (&full_3d, split, Kernel::Tiled, sides(1)),
        (&plain, rk3, Kernel::Columns, Module::Viscous(Stencil, Stage::Second)),
        (&plain, rk3, Kernel::Tiled, Module::Stage(Stage::First)),
        (&full, rk3, Kernel::Tiled, Module::Viscous(Ghosts, Stage::Second)),
        (&full, hancock, Kernel::Tiled, Module::Viscous(Stencil, Stage::First)),
        (&full, hancock, Kernel::Tiled, Module::Viscous(NearBodies, Stage::First)),
        (&full, hancock, Kernel::Tiled, Module::Stage(Stage::Hancock)),
        (&full, rk3, Kernel::Tiled, Module::CutCells(Stage::Third)),
        (&full_3d, split, Kernel::Tiled, Module::Viscous(Ghosts, Stage::First)),
        (&full_3d, rk3, Kernel::Tiled, Module::Viscous(Stencil, Stage::Third)),
        (&full_3d, rk3, Kernel::Tiled, Module::Viscous(NearBodies, Stage::Second)),
        (&full_3d, split, Kernel::Tiled, Module::Stage(Stage::Hancock)),
        (&two, rk3, Kernel::Tiled, Module::Stage(Stage::Second)),
        (&three, hancock, Kernel::Tiled, Module::RetryStage),
        (&three, rk3, Kernel::Tiled, sides(2)),
        (&three, rk3, Kernel::Tiled, Module::CutCells(Stage::Third)),
        (&three, rk3, Kernel::Tiled, Module::SourceRates),
        (&three_3d, split, Kernel::Tiled, Module::Stage(Stage::Hancock)),
    ];
    let variant =
        |(number, (problem, integrator, kernel, module)): (_, (&Problem, _, _, _))| Variant {
            name: format!(
                "{}{number}-{integrator}",
                if problem.gases.are_mixed() { "mixed" } else { "viscous" }
            ),
            source: Module::source(
                module,
                &Problem { integrator, kernel, ..Problem::clone(problem) },
                false,
            ),
            is_debug: false,
        };
    rows.into_iter().enumerate().map(variant).collect()
}

/// A side that calls every function, and uses every operator, on the time.
fn every_function() -> Problem {
    let calls = Function::NAMED
        .iter()
        .map(|&(name, _, arguments)| format!("{name}({})", vec!["t"; arguments].join(", ")));
    let operators =
        "-t*t/t - t^t + (t < 1 and t <= 1 or not t > 1) + (t >= 1) + (t == 1) + (t != 1)";
    let text = format!(
        "t_end = 1\ngrid = {{ x = [0, 1], y = [0, 1], cells = [8, 8] }}\n\
         initial = {{ rho = 1, p = 1 }}\nboundary.left = {{ rho = '{}', p = '{operators}' }}",
        calls.collect::<Vec<_>>().join(" + ")
    );
    problem(&Case::from_toml("functions", &text).unwrap(), Precision::F32)
}

fn every_opening() -> Problem {
    let text = "t_end = 1\ngravity = [0, -1]\ngrid = { x = [0, 1], y = [0, 1], cells = [8, 8] }\n\
        initial = { rho = 1, p = 1 }\n[boundary]\nleft = { kind = 'inlet', u = 't', rho = 1 }\n\
        right = { kind = 'outlet', mass_flow = 1 }\nbottom = 'outflow'\ntop = 'far-field'";
    Problem {
        has_absorbing_sides: true,
        ..problem(&Case::from_toml("open", text).unwrap(), Precision::F32)
    }
}

fn modules() -> Vec<Variant> {
    let implosion = builtin("implosion");
    let large = Grid::plane([0.0, 1.0], [0.0, 1.0], [2000; 2]).unwrap();
    let software = Problem { kernel: Kernel::Columns, grid: large, ..implosion.clone() };
    let stage = |stage, problem, has_int64| Module::Stage(stage).source(problem, has_int64);
    let hancock =
        |problem: &Problem| Problem { integrator: Integrator::Hancock, ..problem.clone() };
    // The last dispatch of a step that fills the ghosts of so many buffers.
    let ghosts = |problem: Problem, wanted: usize| {
        let jobs =
            StepTasks::new(&problem, false, 0).step.into_iter().filter_map(|task| match task {
                Task::GhostsAndDt { jobs, .. } => {
                    Some(jobs).filter(|jobs| jobs.ghost_buffers == wanted)
                }
                _ => None,
            });
        Module::GhostsAndDt(jobs.into_iter().next_back().unwrap()).source(&problem, false)
    };
    let small = [
        ("ghosts-implosion", ghosts(implosion.clone(), 2)),
        ("ghosts-implosion-hancock", ghosts(hancock(&implosion), 1)),
        ("ghosts-1d", ghosts(builtin("sod"), 1)),
        ("ghosts-open", ghosts(every_opening(), 2)),
        ("ghosts-segments-hancock", ghosts(hancock(&builtin("double-mach")), 1)),
        ("ghosts-functions", ghosts(every_function(), 1)),
        ("ghosts-tracers", ghosts(forced_problem(), 2)),
        ("source-rates", Module::SourceRates.source(&forced_problem(), false)),
        ("clock", ghosts(every_function(), 0)),
        ("copy", shader::copy_source()),
    ];
    let sphere = whole_problem("sphere", Precision::F32);
    let with_gravity = Problem {
        gravity: [1.0, 1.0, 0.0],
        is_balanced: true,
        symmetric: true,
        ..whole_problem("cylinder", Precision::F32)
    };
    let stretched = |problem: Problem| {
        let along = |grid: Grid, axis| grid.with_fine_region(axis, [0.0, 0.1], 0.5).unwrap();
        let grid = problem.grid.axes().fold(problem.grid, along);
        Problem { grid, has_local_steps: true, ..problem }
    };
    let slow = Problem { is_low_mach: true, ..stretched(sphere.clone()) };
    let split = Problem { integrator: Integrator::Split, ..stretched(forced_3d_problem()) };
    let usual = [
        ("stage1-stretched-low-mach", stage(Stage::First, &slow, false)),
        ("cut-cells-stretched-low-mach", Module::CutCells(Stage::Third).source(&slow, false)),
        ("hancock-stretched", stage(Stage::Hancock, &hancock(&stretched(forced_problem())), false)),
        ("sweep-stretched", Module::Stage(Stage::Hancock).source_along(2, &split, false)),
        ("cut-cells-sphere", Module::CutCells(Stage::Second).source(&sphere, false)),
        (
            "cut-cells-hancock-gravity",
            Module::CutCells(Stage::Hancock).source(&hancock(&with_gravity), false),
        ),
        (
            "cut-cells-retry-weno5",
            Module::RetryCutCells.source(
                &Problem { reconstruction: Reconstruction::Weno5, ..with_gravity.clone() },
                false,
            ),
        ),
        (
            "cut-cells-tracers-sources",
            Module::CutCells(Stage::Hancock).source(&hancock(&forced_problem()), false),
        ),
        ("record-tracers", Module::Record.source(&forced_problem(), false)),
        (
            "stage2-columns-tracer-int64",
            stage(Stage::Second, &Problem { tracers: 1, ..software.clone() }, true),
        ),
        ("record-sphere", Module::Record.source(&hancock(&sphere), false)),
        ("hancock-sphere", stage(Stage::Hancock, &hancock(&sphere), false)),
        ("stage3-spherical", stage(Stage::Third, &builtin("sedov-spherical"), false)),
        ("stage1-implosion", stage(Stage::First, &implosion, false)),
        ("stage2-implosion", stage(Stage::Second, &implosion, false)),
        ("stage3-implosion", stage(Stage::Third, &implosion, false)),
        ("hancock-implosion", stage(Stage::Hancock, &hancock(&implosion), false)),
        ("stage1-implosion-columns", stage(Stage::First, &software, false)),
        ("stage2-implosion-columns-int64", stage(Stage::Second, &software, true)),
    ];
    let named = |(name, source): &(&str, String), is_debug| Variant {
        name: (*name).to_owned(),
        source: source.clone(),
        is_debug,
    };
    let mut variants = stages();
    variants.extend(sweeps());
    variants.extend(viscous_and_mixed());
    variants.extend(usual.iter().chain(&small).map(|module| named(module, false)));
    variants.extend(small.iter().map(|module| named(module, true)));
    variants
}

/// An entry point by itself, as `wgpu_hal` translates it.
struct Translator<'a> {
    module: &'a naga::Module,
    info: &'a ModuleInfo,
    is_debug: bool,
}

impl Translator<'_> {
    /// The entry point's new name, and the text.
    fn hlsl(&self, shader_model: hlsl::ShaderModel) -> (String, String) {
        let options = hlsl::Options {
            shader_model,
            special_constants_binding: Some(hlsl::BindTarget { space: 1, ..Default::default() }),
            zero_initialize_workgroup_memory: self.is_debug,
            force_loop_bounding: self.is_debug,
            restrict_indexing: true,
            ..hlsl::Options::default()
        };
        let (mut text, pipeline) = (String::new(), hlsl::PipelineOptions::default());
        let written =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(self.module, self.info, None);
        (written.unwrap().entry_point_names.remove(0).unwrap(), text)
    }

    fn msl(&self) -> String {
        let restrict = BoundsCheckPolicy::Restrict;
        let options = msl::Options {
            lang_version: (2, 3),
            bounds_check_policies: BoundsCheckPolicies {
                index: restrict,
                buffer: restrict,
                ..Default::default()
            },
            zero_initialize_workgroup_memory: self.is_debug,
            force_loop_bounding: self.is_debug,
            ..msl::Options::default()
        };
        let pipeline = msl::PipelineOptions::default();
        let (text, written) =
            msl::write_string(self.module, self.info, &options, &pipeline).unwrap();
        assert!(written.entry_point_names.iter().all(Result::is_ok));
        text
    }
}

/// Writes `NAME.wgsl`, and `NAME.ENTRY.fxc`, `.dxc` and `.metal` for each entry point.
fn write(folder: &Path, Variant { name, source, is_debug }: &Variant) {
    let name = if *is_debug { format!("{name}-debug") } else { name.clone() };
    let save = |ending: &str, text: &str| {
        std::fs::write(folder.join(format!("{name}.{ending}")), text).unwrap();
    };
    // Neither FXC nor standard WGSL has 64-bit integers, and the device then says so.
    let has_int64 = source.contains("u64");
    if !has_int64 {
        save("wgsl", source);
    }
    let module = parse(source);
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::SHADER_INT64);
    let info = validator.validate(&module).unwrap();
    for entry in &module.entry_points {
        if entry.name == "count_submission" && !name.starts_with("clock") {
            // It is the same in every module that has it.
            continue;
        }
        let (entry, constants) = (Some((entry.stage, &entry.name[..])), Default::default());
        let (module, info) =
            pipeline_constants::process_overrides(&module, &info, entry, &constants).unwrap();
        let translator = Translator { module: &module, info: &info, is_debug: *is_debug };
        let (entry, text) = translator.hlsl(hlsl::ShaderModel::V6_0);
        save(&format!("{entry}.dxc"), &text);
        if !has_int64 {
            save(&format!("{entry}.fxc"), &translator.hlsl(hlsl::ShaderModel::V5_1).1);
        }
        save(&format!("{entry}.metal"), &translator.msl());
    }
}

fn shader_files(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { shader_files(&path) } else { vec![path] }).collect()
}

#[test]
fn every_shader_file_goes_to_the_foreign_compilers() {
    let variants = modules();
    for file in shader_files(Path::new("shaders")) {
        let text = std::fs::read_to_string(&file).unwrap();
        let heading = text.lines().next().unwrap();
        assert!(variants.iter().any(|variant| variant.source.contains(heading)), "{file:?}");
    }
}

#[test]
fn the_chosen_rows_have_every_pair() {
    let chosen = covering_pairs(&combinations([3, 2, 4, 2]).collect::<Vec<_>>());
    for (a, b, count) in [(0, 1, 6), (0, 2, 12), (0, 3, 6), (1, 2, 8), (1, 3, 4), (2, 3, 8)] {
        assert_eq!(chosen.iter().map(|row| [row[a], row[b]]).collect::<BTreeSet<_>>().len(), count);
    }
    assert!(chosen.len() < 16);
}

#[test]
#[ignore = "a part of scripts/check-shaders"]
fn write_for_the_foreign_compilers() {
    let folder = std::env::var_os("LDCU_SHADERS").expect("run this through scripts/check-shaders");
    modules().iter().for_each(|variant| write(Path::new(&folder), variant));
    // The script runs this one, with fast math.
    let probe = include_str!("../../../scripts/support/fast_math_probe.wgsl");
    let source = Module::GhostsAndDt(GhostsAndDt::default()).source(&builtin("sod"), false) + probe;
    write(Path::new(&folder), &Variant { name: "probe".to_owned(), source, is_debug: false });
}
