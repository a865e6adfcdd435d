//! Checks that need the back end's insides. `tests/` has the rest.

use std::ops::ControlFlow;

use super::batch_size::BatchSize;
use super::tasks::StepTasks;
use super::*;
use crate::backend::solver::{Goal, Halt, Progress};
use crate::case::model::case::Case;
use crate::case::model::settings::{Backend, Kernel, Settings};
use crate::data::grid::Grid;
use crate::data::methods::{Integrator, Reconstruction};

pub fn problem(case: &Case, precision: Precision) -> Problem {
    Problem::new(case, &Settings { precision: Some(precision), ..Settings::default() })
}

/// With its cut cells, its forces and its probes.
pub fn whole_problem(name: &str, precision: Precision) -> Problem {
    completed(&Case::builtin(name).unwrap().with_cells(&[40]).unwrap(), precision)
}

fn completed(case: &Case, precision: Precision) -> Problem {
    let mut problem = Problem { logs: true, ..problem(case, precision) };
    let start = crate::simulation::start::Start::new(case, &problem, true).unwrap();
    start.state.complete(&mut problem, case, start.cut.as_ref()).unwrap();
    problem
}

/// With five tracers, gravity that varies, every kind of source, a smooth body and a probe.
pub fn forced_problem() -> Problem {
    let text = "t_end = 1\ntracers = 'a, b, c, d, f'\ngravity = ['-x', 'x*y']\n\
        grid = { x = [0, 1], y = [0, 1], cells = [16, 16] }\ninitial = { rho = 1, p = 1 }\n\
        boundary = { left = { rho = 1, p = 1, a = 'sin(t)^2' }, top = 'far-field', bottom = 'wall' }\n\
        obstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.2'\nprobe = { name = 'p', at = [0.1, 0.1] }\n\
        source = [{ heat = '-rho^2*temperature^0.7', force = ['sin(x - t)', '-v'] },\
                  { where = 'x > 0.5', mass = '1 - rho', b = 1, relax = 'y' }]";
    completed(&Case::from_toml("forced", text).unwrap(), Precision::F32)
}

/// The same in 3-D, with open sides.
pub fn forced_3d_problem() -> Problem {
    let text = "t_end = 1\ntracers = 'a, b, c, d, f'\ngravity = ['-x', 'x*y', 'z']\n\
        grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [8, 8, 8] }\ninitial = { rho = 1, p = 1 }\n\
        boundary = { back = { rho = 1, w = 't', p = 1, a = 'sin(t)^2' }, front = 'far-field', bottom = 'wall' }\n\
        obstacle.where = 'hypot(x - 0.5, y - 0.5, z - 0.5) < 0.2'\nprobe = { name = 'p', at = [0.1, 0.1, 0.1] }\n\
        source = [{ heat = '-rho^2*temperature^0.7', force = ['sin(x - t)', '-v', '-w'] },\
                  { where = 'z > 0.5', mass = '1 - rho', b = 1, relax = 'y' }]";
    completed(&Case::from_toml("forced", text).unwrap(), Precision::F32)
}

/// Viscous, in 2-D or 3-D. If it `has_everything`, it has a viscosity that varies, tracers that diffuse, a stretched grid
/// and a body, and in 2-D it is axisymmetric.
pub fn viscous_problem(is_3d: bool, has_everything: bool) -> Problem {
    let (z, cells) = if is_3d { ("z = [0, 1], ", "[8, 8, 8]") } else { ("", "[16, 16]") };
    let mut text = format!(
        "t_end = 1\ngrid = {{ x = [0, 1], y = [0, 1], {z}cells = {cells} }}\n\
         initial = {{ rho = 1, p = 1 }}\nboundary.top = 'no-slip'\nviscosity = 0.01\n"
    );
    if has_everything {
        text = text
            .replace("cells =", "stretch.y = { fine = [0.8, 1], share = 0.3 }, cells =")
            .replace("'no-slip'", "{ kind = 'no-slip', u = 't', temperature = '1 + x' }")
            .replace("0.01", "'0.01*temperature^0.7'");
        text += "tracers = 'a, b, c, d, f'\nschmidt = 1\nboundary.right = 'far-field'\n\
                 obstacle = { where = 'hypot(x - 0.5, y - 0.5) < 0.2', temperature = 2 }\n";
        text += if is_3d { "" } else { "geometry = 'axisymmetric'" };
    }
    completed(&Case::from_toml("viscous", &text).unwrap(), Precision::F32)
}

/// With two gases, in 2-D or 3-D. If it `has_everything`, it has three, with a tracer, open sides, gravity, a source,
/// a viscosity and a body.
pub fn mixed_problem(is_3d: bool, has_everything: bool) -> Problem {
    let (z, cells, g) =
        if is_3d { ("z = [0, 1], ", "[8, 8, 8]", ", 0") } else { ("", "[16, 16]", "") };
    let mut text = format!(
        "t_end = 1\ngrid = {{ x = [0, 1], y = [0, 1], {z}cells = {cells} }}\ninitial = {{ rho = 1, p = 1, b = 'x' }}\n\
         gas = [{{ name = 'a', gamma = 1.4 }}, {{ name = 'b', gamma = 3, p_inf = 2 }}]\n"
    );
    if has_everything {
        text = text.replace("}]", "}, { name = 'c', gamma = 1.2 }]");
        text += &format!(
            "tracers = 'dye'\ngravity = [0, -1{g}]\nviscosity = 0.01\nschmidt = 1\nabsorbing_sides = true\n\
             boundary.left = {{ kind = 'inlet', mass_flow = 0.1, rho = 1, gas = 'b' }}\n\
             boundary.right = {{ kind = 'outlet', p = 1 }}\nboundary.top = 'far-field'\n\
             obstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.2'\nsource = {{ mass = '1 - rho', gas = 'c', relax = 'y' }}"
        );
    }
    completed(&Case::from_toml("mixed", &text).unwrap(), Precision::F32)
}

pub fn implosion(cells: usize) -> Case {
    Case::builtin("implosion").unwrap().with_cells(&[cells]).unwrap()
}

fn start(case: &Case) -> GpuSolver<f32> {
    let device = Device::open(&Adapter::choose(None).unwrap()).unwrap();
    let cells = case.initial_condition(Precision::F32, true).unwrap().cells;
    GpuSolver::new(device, &problem(case, Precision::F32), &cells).unwrap()
}

#[test]
fn a_step_takes_few_dispatches() {
    let count = |case, integrator| {
        let problem =
            Problem { integrator, ..problem(&Case::builtin(case).unwrap(), Precision::F32) };
        StepTasks::new(&problem, false, 0).step.len()
    };
    assert_eq!(
        [count("implosion", Integrator::Hancock), count("implosion", Integrator::Rk3)],
        [2, 6]
    );
    assert_eq!(
        [count("double-mach", Integrator::Hancock), count("double-mach", Integrator::Rk3)],
        [4, 8]
    );
}

#[test]
fn results_do_not_depend_on_the_batch_size() {
    let results = [1, 7, 200].map(|steps| {
        let mut solver = start(&implosion(24));
        solver.batch_size = BatchSize::at_most(steps);
        let mut progress = Progress::default();
        for time in [0.03, 0.2] {
            let goal = Goal { time, steps: u64::MAX };
            let halt =
                solver.advance(&mut progress, goal, &mut |_| ControlFlow::Continue(())).unwrap();
            assert_eq!((halt, progress.time), (Halt::Reached, time));
        }
        (progress, solver.cells().unwrap())
    });
    assert!(results[0].0.steps > 50);
    assert!(results.iter().all(|result| *result == results[0]));
}

#[test]
fn the_full_implosion_fits_the_default_limits_in_three_states_or_two() {
    assert_fits(Integrator::Rk3, 52);
    assert_fits(Integrator::Hancock, 36);
}

fn assert_fits(integrator: Integrator, bytes_per_cell: u64) {
    let (case, mut adapter) = (implosion(2000), Adapter::choose(None).unwrap());
    adapter.info.largest_buffer = wgpu::Limits::default().max_storage_buffer_binding_size;
    let problem = Problem { integrator, ..problem(&case, Precision::F32) };
    admit(&adapter, &problem).unwrap();
    let device = Device::open(&adapter).unwrap();
    assert!(device.handle().limits().check_limits(&wgpu::Limits::default()));

    let cells = case.initial_condition(Precision::F32, true).unwrap().cells;
    let mut solver = GpuSolver::<f32>::new(device, &problem, &cells).unwrap();
    assert!(solver.cells().unwrap() == cells, "the state changed on its way there and back");
    let report = solver.device.handle().generate_allocator_report();
    let states = solver.buffers.states.iter().map(wgpu::Buffer::size).sum();
    assert!(
        report.map_or(states, |report| report.total_allocated_bytes)
            <= bytes_per_cell * 2000 * 2000
    );
}

#[test]
fn the_longest_line_fits_a_dispatch_with_the_widest_halo() {
    let case = Case::builtin("sod").unwrap().with_cells(&[Grid::MAX_SIDE]).unwrap();
    let problem = Problem {
        reconstruction: Reconstruction::Weno5,
        kernel: Kernel::Tiled,
        ..problem(&case, Precision::F64)
    };
    let most = wgpu::Limits::default().max_compute_workgroups_per_dimension;
    assert!(
        tiling::Tiling::new(&problem).partitions().iter().all(|share| share.workgroups[0] <= most)
    );
}

#[test]
fn a_huge_grid_is_cut_into_shares_that_cover_it() {
    for (kernel, cells) in [
        (Kernel::Tiled, [9000, 9000]),
        (Kernel::Tiled, [900_000, 40]),
        (Kernel::Columns, [9000, 9000]),
    ] {
        let case = Case::builtin("riemann-3").unwrap().with_cells(&cells).unwrap();
        let tiling = tiling::Tiling::new(&Problem { kernel, ..problem(&case, Precision::F32) });
        let tiles_each = if kernel == Kernel::Columns { tiling.threads } else { 1 };
        let tiles: Vec<u32> = tiling
            .partitions()
            .iter()
            .map(|share| share.workgroups.iter().product::<u32>() * tiles_each)
            .collect();
        assert!(tiles.iter().all(|tiles| tiles * tiling.columns * tiling.rows < 5_500_000));
        assert!((tiling.tiles..tiling.tiles + tiles_each).contains(&tiles.iter().sum()));
    }
}

#[test]
fn shares_of_a_sweep_change_nothing() {
    let case = Case::builtin("taylor-green").unwrap().with_cells(&[40, 20, 18]).unwrap();
    let cells = case.initial_condition(Precision::F32, true).unwrap().cells;
    let problem = Problem::new(&case, &Settings { kernel: Kernel::Tiled, ..case.settings() });
    let [whole, shared] = [1, 1000].map(|magnification| {
        tiling::MAGNIFICATION.set(magnification);
        let shares = |axis| tiling::Tiling::along(&problem, axis).partitions().len();
        assert!((0..3).all(|axis| (shares(axis) > 1) == (magnification > 1)));
        let mut solver = solver(&Adapter::choose(None).unwrap(), &problem, &cells).unwrap();
        let (mut progress, goal) = (Progress::default(), Goal { time: 1.0, steps: 3 });
        solver.advance(&mut progress, goal, &mut |_| ControlFlow::Continue(())).unwrap();
        (progress, solver.cells().unwrap())
    });
    assert!(whole.0.steps == 3 && whole == shared);
}

#[test]
fn shares_along_either_axis_change_nothing() {
    // The fastest wave is in the middle of the left side, where a clash of partitions would lose it.
    let state = |x: f64, y: f64| {
        crate::data::snapshot::Primitive::new(
            1.0,
            0.0,
            0.0,
            1.0 + 50.0 * f64::from(x < 0.1 && (y - 0.6).abs() < 0.1) + x,
        )
    };
    for (kernel, cells) in
        [(Kernel::Tiled, [600, 12]), (Kernel::Tiled, [130, 40]), (Kernel::Columns, [130, 40])]
    {
        let case =
            Case::new("spot", Grid::plane([0.0, 1.0], [0.0, 1.0], cells).unwrap(), 1.0, state)
                .unwrap();
        let [whole, shared] = [1, 1500].map(|magnification| {
            tiling::MAGNIFICATION.set(magnification);
            let settings = Settings { backend: Backend::Gpu, kernel, ..Settings::default() };
            assert_eq!(
                tiling::Tiling::new(&Problem::new(&case, &settings)).partitions().len() > 1,
                magnification > 1
            );
            let mut simulation = crate::simulation::Simulation::new(&case, &settings).unwrap();
            simulation.advance_steps(3).unwrap();
            simulation.snapshot().unwrap()
        });
        assert!(whole == shared, "{kernel} on {cells:?}");
    }
}

#[test]
fn an_adapter_without_f64_refuses_it() {
    let mut adapter = Adapter::choose(None).unwrap();
    adapter.info.has_f64 = false;
    let refusal = admit(&adapter, &problem(&implosion(8), Precision::F64)).unwrap_err();
    assert!(refusal.is_bad_input() && refusal.to_string().contains("has no f64"), "{refusal}");
}

#[test]
fn a_refusal_names_the_largest_grid_that_fits() {
    let mut adapter = Adapter::choose(None).unwrap();
    adapter.info.largest_buffer = 1 << 20;
    let admit = |cells| admit(&adapter, &problem(&implosion(cells), Precision::F32));
    assert!(admit(1000).unwrap_err().to_string().ends_with("--cells 252x252"));
    assert!(admit(252).is_ok() && admit(253).is_err());
}

#[test]
fn any_submission_that_the_gpu_drops_is_noticed() {
    let mut dropped = 0;
    loop {
        let mut solver = start(&implosion(24));
        faults::COMING.set(Some((faults::Fault::DropCommands, dropped)));
        // The first step is not timed yet, and so goes in pieces.
        let goal = Goal { time: 1.0, steps: 3 };
        let outcome = solver
            .advance(&mut Progress::default(), goal, &mut |_| ControlFlow::Continue(()))
            .and_then(|_| solver.cells());
        if faults::COMING.take().is_some() {
            assert!(outcome.is_ok() && dropped > 8, "{dropped} submissions");
            return;
        }
        let error = outcome.err().unwrap_or_else(|| panic!("submission {dropped} was not missed"));
        assert!(error.to_string().contains("did not run"), "{error}");
        dropped += 1;
    }
}

#[test]
fn a_compilers_message_names_the_file_and_line_at_fault() {
    let right = "fn mirrored(state: Conserved)";
    let gas = std::fs::read_to_string("shaders/gas.wgsl").unwrap();
    let line = 1 + gas.lines().position(|line| line.starts_with(right)).unwrap();
    faults::SHADER_MISTAKE.set(Some((right, "fn mirrored(state: Conserve)")));
    let (case, adapter) = (implosion(8), Adapter::choose(None).unwrap());
    let cells = case.initial_condition(Precision::F32, true).unwrap().cells;
    let error = solver(&adapter, &problem(&case, Precision::F32), &cells).err().unwrap();
    assert!(error.to_string().contains(&format!("shaders/gas.wgsl:{line} ")), "{error}");
}

/// The state after a few more steps.
fn stepped(solver: &mut dyn Solver) -> Result<Cells> {
    let goal = Goal { time: 1.0, steps: 3 };
    solver.advance(&mut Progress::default(), goal, &mut |_| ControlFlow::Continue(()))?;
    solver.cells()
}

#[test]
fn the_boundary_table_and_the_lists_of_cut_cells_go_up_in_pieces() {
    let case = Case::from_toml(
        "pieces",
        "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [70, 70] }\n\
         boundary.left = { rho = '1 + y', u = '2 + y*t', p = 1 }\n\
         initial = { rho = 1, u = 1, p = 1 }\nobstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.3'",
    )
    .unwrap();
    let settings = Settings { backend: Backend::Gpu, ..Settings::default() };
    let [whole, in_pieces] = [None, Some(buffers::BLOCK_BYTES as usize)].map(|most| {
        faults::STAGING_BYTES.set(most);
        let mut simulation = crate::simulation::Simulation::new(&case, &settings).unwrap();
        simulation.advance_steps(3).unwrap();
        simulation.snapshot().unwrap()
    });
    assert!(whole == in_pieces);
}

#[test]
fn a_fault_stays_with_its_simulation_but_a_lost_device_ends_all_and_is_replaced() {
    let case = implosion(8);
    let expected = stepped(&mut start(&case)).unwrap();
    let [mut faulty, mut bystander, mut late] = [(); 3].map(|()| start(&case));
    assert!(faulty.device.handle() == bystander.device.handle());

    let overrun = || {
        faulty.device.write(&faulty.buffers.clock, buffers::BLOCK_BYTES, &[0; 4]);
        Ok(())
    };
    assert!(faulty.device.guarded(overrun).is_err() && stepped(&mut faulty).is_err());
    assert!(stepped(&mut bystander).unwrap() == expected);

    faults::COMING.set(Some((faults::Fault::LoseDevice, 1)));
    for solver in [&mut bystander, &mut late] {
        let error = stepped(solver).err().unwrap();
        assert!(error.to_string().contains("lost"), "{error}");
    }
    assert!(stepped(&mut start(&case)).unwrap() == expected);
}

#[test]
fn a_device_that_is_lost_while_a_buffer_is_being_mapped_gives_an_error() {
    let device = Device::open(&Adapter::choose(None).unwrap()).unwrap();
    let outcome = device.guarded(|| {
        let readback = device.submit_for(device.encoder(), &device.readable_buffer("test", 4));
        device.handle().destroy();
        device.read(readback, |_| ())
    });
    assert!(outcome.unwrap_err().to_string().contains("lost"));
}
