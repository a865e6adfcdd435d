//! Holds an adapter's kernels to the reference, on the user's own hardware.

mod fused;

use std::ops::ControlFlow;

use fused::Fused;

use crate::backend::cut_cells::mesh::CutCells;
use crate::backend::gpu::adapter::{Adapter, AdapterInfo};
use crate::backend::problem::Problem;
use crate::backend::solver::{Goal, Halt, Progress, Solver};
use crate::backend::{gpu, reference};
use crate::basics::error::Result;
use crate::body::length;
use crate::case::model::boundary::Boundary;
use crate::case::model::case::Case;
use crate::case::model::settings::{Kernel, Settings};
use crate::case::model::side::Side;
use crate::data::cells::Cells;
use crate::data::methods::{Integrator, Reconstruction, Scheme};
use crate::data::precision::Precision;
use crate::simulation::start::Start;

const STEPS: u64 = 12;
/// How many times as far as the fused arithmetic an adapter may stray. Hardware also reorders
/// sums, and its reciprocals may be 2.5 units off in the last place.
const ALLOWANCE: f64 = 16.0;

/// About what it changes when round-off makes `adaptive` choose its other limiter in a cell. That
/// can happen on honest hardware in a trial where the fused arithmetic happens to escape it.
const SWITCHED_LIMITER: f64 = 5e-5;

/// Closed, symmetric, and wider than a tile.
const BOX: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [131, 131] }\n\
    boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }\n\
    helpers.lump = 'sin(19*x)*sin(19*y) > 0.2'\n\
    initial = { rho = '1 + lump', u = 'sin(5*x + 2*y)/2', v = 'sin(5*y + 2*x)/2', p = '1 + 2*lump' }";
/// Closed too, round a smooth body. Its cut cells' fluxes come from a shader of their own, and
/// must match those of the cells beside them.
const BODY: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [41, 37] }\n\
    boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }\n\
    initial = { rho = '1 + (x + y < 0.8)', u = 'sin(5*x + 2*y)/2', v = 'x - 0.3', p = '1 + 2*(x < 0.4)' }\n\
    obstacle.where = 'hypot(x - 0.45, 1.5*(y - 0.5)) < 0.25'";
/// All that is compiled in only when a case asks for it.
const FEATURES: &str = "t_end = 1\nsymmetry = 'diagonal'\ngravity = [-1, -1]\n\
    grid = { x = [0, 1], y = [0, 1], cells = [37, 37] }\n\
    helpers.pulse = '2 + sin(40*t)'\n\
    boundary = { left = { rho = 'pulse', u = 1, p = 2 }, bottom = { rho = 'pulse', v = 1, p = 2 } }\n\
    initial = { rho = '1 + (x + y < 0.5)', p = '1 + x*y' }\nobstacle.where = 'hypot(x - 0.2, y - 0.2) < 0.1'";
/// Gas enters and leaves through every kind of open side.
const OPEN: &str = "t_end = 1\ngravity = [0, -1]\ngrid = { x = [0, 1], y = [0, 1], cells = [23, 19] }\n\
    boundary.left = { kind = 'reservoir', p = '1.2 + t', temperature = 1 }\n\
    boundary.right = [{ kind = 'outlet', p = 1.4 }, { kind = 'outflow', where = 'y > 0.7' }]\n\
    boundary.bottom = { kind = 'inlet', v = 'x - 0.3', temperature = 2 }\nboundary.top = 'far-field'\n\
    initial = { rho = '1 + x', u = '0.2 + sin(7*y)/2', p = '2 - y' }\nobstacle.where = 'hypot(x - 0.5, y) < 0.1'";
/// Five tracers take two dispatches. Sources and gravity that varies come from a table.
const FORCED: &str = "t_end = 1\ntracers = 'a, b, c, d, f'\ngravity = ['-x', 'x*y']\n\
    grid = { x = [0, 1], y = [0, 1], cells = [71, 19] }\n\
    boundary = { left = { rho = 1, u = 1, p = 2, a = 'sin(40*t)^2' }, top = 'far-field', bottom = 'wall' }\n\
    initial = { rho = '1 + x', u = 'sin(7*y)/2', p = '2 - y', a = 'x*y', d = 'x < 0.4', f = 'y < 0.6' }\n\
    obstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.2'\n\
    source = [{ heat = '-rho^2*temperature^0.7', force = ['sin(x - t)', '-v'] },\
    { where = 'x > 0.5', mass = '1.7 - rho', f = 1, relax = '9*y' }]";
/// A body on the axis.
const RINGS: &str = "t_end = 1\ngeometry = 'axisymmetric'\ngrid = { x = [0, 1], y = [0, 1], cells = [23, 19] }\n\
    initial = { rho = '1 + x', u = 2, v = 'sin(7*y)/2', p = '2 - y' }\nobstacle.where = 'hypot(x - 0.5, y) < 0.3'";
/// Slow flow round a body, where the cells grow. Their sizes come from a table.
const STRETCHED: &str = "t_end = 1\ngrid = { x = [0, 2], y = [0, 1], cells = [23, 19], \
    stretch.x = { fine = [0.3, 0.6], share = 0.3 }, stretch.y = { fine = [0, 0.2], share = 0.4 } }\n\
    initial = { rho = '1 + x', u = '0.5 - x/4', v = 'y/4', p = 2 }\nobstacle.where = 'hypot(x - 0.7, y - 0.3) < 0.25'";
/// Closed, with rows that are longer than a workgroup, and lines along z that take several threads.
const CUBOID: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 0.1], z = [0, 0.2], cells = [131, 5, 19] }\n\
    boundary = { left = 'wall', right = 'wall', bottom = 'periodic', top = 'periodic', back = 'wall', front = 'wall' }\n\
    helpers.lump = 'sin(19*x)*sin(50*y + 30*z) > 0.2'\n\
    initial = { rho = '1 + lump', u = 'sin(5*x + 9*z)/2', v = 'sin(50*y + 2*x)/2', w = 'x - 9*y*z', p = '1 + 2*lump' }";
/// The other features in 3-D.
const BUILDING: &str = "t_end = 1\ntracers = 'a'\ngravity = ['-x', 0, 'x*y - 1']\n\
    grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [11, 9, 10] }\n\
    boundary = { left = { rho = 1, u = 1, w = 0.2, p = 2, a = 'sin(40*t)^2' }, front = 'far-field', back = 'wall' }\n\
    initial = { rho = '1 + x', u = 'sin(7*y)/2', w = 'y/4', p = '2 - z', a = 'x*y' }\n\
    obstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.2 and z < 0.6'\n\
    source = { heat = '-rho^2', force = ['sin(x - t)', '-v', '-w'] }";
/// Three gases, of which one is stiffened, with a body, an open side and a source.
const GASES: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [71, 19] }\n\
    gas = [{ name = 'a', gamma = 1.4 }, { name = 'b', gamma = 3, p_inf = 0.5 }, { name = 'c', gamma = 1.2 }]\n\
    boundary = { left = { kind = 'inlet', u = 0.3, rho = 2, gas = 'b' }, bottom = 'wall' }\n\
    initial = { rho = '1 + x', u = 'sin(7*y)/2', p = '2 - y', b = 'x < 0.3', c = 'y*(x > 0.4)' }\n\
    obstacle.where = 'hypot(x - 0.5, y - 0.5) < 0.2'\nsource = { where = 'x > 0.7', mass = 0.5, gas = 'c' }";
/// Makes any of those viscous.
const CONSTANT_VISCOSITY: &str = "viscosity = 0.003\n";
/// The same for those that have tracers.
const VARYING_VISCOSITY: &str = "viscosity = '0.01*temperature^0.7'\nschmidt = 0.8\n";
/// Harsh enough for the safeguards to act.
const LINE: &str = "t_end = 1\ngrid = { x = [0, 1], cells = [300] }\n\
    boundary = { left = 'periodic', right = 'periodic' }\n\
    initial = { rho = '1 + (x < 0.3)', u = '2*sign(x - 0.5)', v = '9*sign(x - 0.5)', p = 0.4 }";

/// Mild enough for any flux to need no retried step.
const TUBE: &str = "t_end = 1\ngrid = { x = [0, 1], cells = [300] }\n\
    boundary = { left = 'periodic', right = 'periodic' }\n\
    initial = { rho = '1 + (x < 0.3)', u = 'sin(9*x)', v = 'x < 0.6', p = '1 + 2*(x < 0.8)' }";

/// One measurement of a self-test.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Check {
    /// The kernel and the case.
    pub subject: String,
    /// What was measured.
    pub property: &'static str,
    /// The relative error; for a yes-or-no property, 0 or 1.
    pub error: f64,
    /// The largest error that passes.
    pub tolerance: f64,
}

impl Check {
    /// Whether the error is within the tolerance.
    pub fn passed(&self) -> bool {
        self.error <= self.tolerance
    }
}

/// Runs each kernel on an adapter (an index or part of a name; `None` is the best) against the
/// reference, and returns the adapter and the measurements.
pub fn selftest(adapter: Option<&str>) -> Result<(AdapterInfo, Vec<Check>)> {
    let adapter = Adapter::choose(adapter)?;
    let usual = Settings { kernel: adapter.kernel(Kernel::Auto), ..Settings::default() };
    let other_kernel = if usual.kernel == Kernel::Tiled { Kernel::Columns } else { Kernel::Tiled };
    let mut trials = vec![("box", BOX, Settings { kernel: other_kernel, ..usual.clone() })];
    for &reconstruction in Reconstruction::ALL {
        let settings = Settings {
            reconstruction,
            smooth_walls: reconstruction == Reconstruction::Minmod,
            ..usual.clone()
        };
        trials.extend([("box", BOX, settings.clone()), ("features", FEATURES, settings)]);
    }
    trials.push(("body", BODY, usual.clone()));
    trials.push(("open", OPEN, Settings { scheme: Scheme::LdcuBounded, ..usual.clone() }));
    let hancock = Settings { integrator: Integrator::Hancock, ..usual.clone() };
    let sharp = Settings { reconstruction: Reconstruction::Adaptive, ..hancock.clone() };
    trials.extend([
        ("box", BOX, hancock.clone()),
        ("body", BODY, hancock.clone()),
        ("rings", RINGS, hancock.clone()),
        ("forced", FORCED, usual.clone()),
        ("forced", FORCED, hancock.clone()),
        ("gases", GASES, hancock.clone()),
        ("features", FEATURES, sharp),
    ]);
    let split = Settings { integrator: Integrator::Split, ..usual.clone() };
    trials.extend([
        ("cuboid", CUBOID, Settings { kernel: other_kernel, ..split.clone() }),
        ("cuboid", CUBOID, usual.clone()),
        ("building", BUILDING, split.clone()),
        ("rings", RINGS, Settings { smooth_walls: false, ..split.clone() }),
    ]);
    let [viscous_box, viscous_forced, viscous_building] =
        [(CONSTANT_VISCOSITY, BOX), (VARYING_VISCOSITY, FORCED), (VARYING_VISCOSITY, BUILDING)]
            .map(|(viscosity, text)| viscosity.to_owned() + &text.replace("'wall'", "'no-slip'"));
    trials.extend([
        ("viscous box", &*viscous_box, usual.clone()),
        ("viscous forced", &viscous_forced, hancock),
        ("viscous building", &viscous_building, split),
    ]);
    trials.push(("stretched", STRETCHED, Settings { low_mach: true, ..usual.clone() }));
    trials.push(("line", LINE, usual.clone()));
    trials.extend(
        Scheme::ALL.iter().map(|&scheme| ("tube", TUBE, Settings { scheme, ..usual.clone() })),
    );
    if adapter.info.has_f64 {
        trials.push(("box", BOX, Settings { precision: Some(Precision::F64), ..usual }));
    }
    let mut checks = Vec::new();
    for (name, text, settings) in trials {
        checks.extend(trial(&adapter, &Case::from_toml(name, text)?, &settings)?);
    }
    Ok((adapter.info, checks))
}

fn trial(adapter: &Adapter, case: &Case, settings: &Settings) -> Result<Vec<Check>> {
    let mut problem = Problem::new(case, settings);
    let Start { state, cut, dt, .. } = Start::new(case, &problem, settings.smooth_walls)?;
    state.complete(&mut problem, case, cut.as_ref())?;
    problem.logs = problem.cut_cells.has_monitors();
    let (mut cells, bodies, units) = (state.cells, state.bodies, problem.units);
    // A retry is tried once, with the cases that have a body.
    let careful_dt = problem.has_obstacles.then_some(0.5 * dt / units.time());
    let outcome = |mut solver: Box<dyn Solver>| -> Result<(Cells, [f64; 3])> {
        let (mut progress, _) = step(&mut *solver, STEPS)?;
        let took_every_step = progress.steps == STEPS;
        let force = solver.take_samples().pop().map_or([f64::NAN; 3], |sample| sample.forces[0]);
        careful_dt.map(|dt| solver.retry_step(&mut progress, FAR_GOAL, dt)).transpose()?;
        let mut cells = solver.cells()?;
        if problem.symmetric {
            cells.mirror(problem.grid.nx());
        }
        if !took_every_step {
            // Otherwise two solvers that stop at once would agree. This is a NaN in either precision.
            cells.bytes_mut().fill(0xff);
        }
        Ok((cells, force))
    };
    let (fused, epsilon) = match &cells {
        Cells::F32(cells) => {
            (reference::generic(problem.clone(), cells.map(Fused::rounded)), f32::EPSILON.into())
        }
        Cells::F64(cells) => {
            (reference::generic(problem.clone(), cells.map(Fused::rounded)), f64::EPSILON)
        }
    };
    let (expected, expected_force) = outcome(reference::solver(problem.clone(), cells.clone()))?;
    let ((honest, _), (tested, force)) =
        (outcome(fused)?, outcome(gpu::solver(adapter, &problem, &cells)?)?);

    let subject =
        format!("{} {} {}, {}", settings.kernel, problem.precision, settings.method(), case.name());
    let round_off = epsilon / 4.0;
    let least_error = if settings.reconstruction == Reconstruction::Adaptive {
        SWITCHED_LIMITER
    } else {
        round_off
    };
    let check = |property, least: f64, error: &dyn Fn(&Cells) -> f64| Check {
        subject: subject.clone(),
        property,
        error: error(&tested),
        tolerance: ALLOWANCE * error(&honest).max(least),
    };
    let distance = |a: &Cells, b: &Cells| {
        let size = b.iter().flatten().fold(0.0, |size: f64, value| size.max(value.abs()));
        let places =
            (0..4 + problem.scalars()).flat_map(|k| (0..a.count()).map(move |index| (k, index)));
        let differences =
            places.map(|(k, index)| (a.component(k, index) - b.component(k, index)).abs() / size);
        differences.max_by(f64::total_cmp).unwrap_or(0.0)
    };
    let mut checks = vec![check("accuracy", least_error, &|state| distance(state, &expected))];
    if problem.has_obstacles {
        // A force is a sum of pressures round a body, and may cancel to far less than they are.
        let pressure = expected.iter().fold(0.0, |most: f64, cell| most.max(cell[3]));
        let CutCells { panels, wall_faces, .. } = &*problem.cut_cells;
        let size: f64 = match problem.is_swept() {
            true => wall_faces.iter().map(|face| face.force_per_pressure.abs()).sum(),
            false => panels
                .iter()
                .map(|panel| length(panel.force_per_pressure(&problem.grid, problem.geometry)))
                .sum(),
        };
        let squares =
            force.iter().zip(expected_force).map(|(own, expected)| (own - expected).powi(2));
        let error = squares.sum::<f64>().sqrt() / (pressure * size);
        checks.push(Check { property: "force", error, ..checks[0].clone() });
    }
    let is_closed =
        |&side| matches!(problem.copies(side), Some(Boundary::Wall | Boundary::Periodic));
    if Side::of(&problem.grid).iter().all(is_closed) {
        // The trials that are closed are planar.
        let volume = |index| bodies.sizes.get(&index).copied().unwrap_or(1.0);
        let drift = |state: &Cells, k: usize| {
            let pairs = state.iter().zip(cells.iter()).enumerate();
            let [change, total] =
                pairs.fold([0.0; 2], |[change, total], (index, (now, before))| {
                    [
                        change + (now[k] - before[k]) * volume(index),
                        total + before[k] * volume(index),
                    ]
                });
            change.abs() / total
        };
        checks.push(check("conservation", round_off, &|state| drift(state, 0) + drift(state, 3)));
    }
    if problem.grid.is_2d() && !problem.has_obstacles {
        let side = problem.grid.nx();
        let asymmetry = |state: &Cells| {
            let mut mirrored = state.clone();
            mirrored.mirror(side);
            distance(state, &mirrored)
        };
        // Hardware compiles the x- and the y-fluxes apart, so each half may stray by itself.
        checks.push(Check {
            tolerance: 2.0 * checks[0].tolerance,
            ..check("symmetry", least_error, &asymmetry)
        });
    }
    if problem.grid.has_y() && !problem.has_obstacles {
        // All bits set is a NaN in either precision.
        let cell_bytes = problem.precision.cell_bytes() as usize;
        cells.bytes_mut()[problem.grid.cell_count() / 2 * cell_bytes..][..cell_bytes / 4]
            .fill(0xff);
        let (progress, halt) = step(&mut *gpu::solver(adapter, &problem, &cells)?, 1)?;
        let missed = progress.steps > 0 || !matches!(halt, Halt::Unphysical { .. } | Halt::Stalled);
        checks.push(Check {
            subject,
            property: "stops at a NaN",
            error: missed.into(),
            tolerance: 0.0,
        });
    }
    Ok(checks)
}

/// Beyond any trial's steps, in the solver's units.
const FAR_GOAL: Goal = Goal { time: 64.0, steps: u64::MAX };

fn step(solver: &mut dyn Solver, steps: u64) -> Result<(Progress, Halt)> {
    let mut progress = Progress::default();
    let halt = solver
        .advance(&mut progress, Goal { steps, ..FAR_GOAL }, &mut |_| ControlFlow::Continue(()))?;
    Ok((progress, halt))
}

#[cfg(test)]
#[test]
fn a_wrong_shader_fails_the_check_that_it_should() {
    let (adapter, case) = (Adapter::choose(None).unwrap(), Case::from_toml("box", BOX).unwrap());
    for (right, wrong, property) in [
        ("TAU_ROUGH = -0.25", "TAU_ROUGH = -0.2", "accuracy"),
        ("- shear_energy *", "+ shear_energy *", "accuracy"),
        ("minus(low_flux, high_flux)", "(low_flux - 1.0001 * high_flux)", "conservation"),
        ("left_flux), y_inflow)", "left_flux), 1.001 * y_inflow)", "symmetry"),
        ("select(failure, NO_CELL, is_good)", "NO_CELL", "stops at a NaN"),
    ] {
        let reconstruction = if right.starts_with("TAU") {
            Reconstruction::Adaptive
        } else {
            Reconstruction::Minmod
        };
        gpu::faults::SHADER_MISTAKE.set(Some((right, wrong)));
        let checks = trial(
            &adapter,
            &case,
            &Settings { kernel: Kernel::Tiled, reconstruction, ..Settings::default() },
        )
        .unwrap();
        assert!(
            checks.iter().any(|check| check.property == property && !check.passed()),
            "{checks:#?}"
        );
    }
}

#[cfg(test)]
#[test]
fn cut_cells_that_leak_fail_the_check_of_conservation() {
    let (adapter, case) = (Adapter::choose(None).unwrap(), Case::from_toml("body", BODY).unwrap());
    let settings = Settings { kernel: Kernel::Columns, ..Settings::default() };
    let conserves = |mistake| {
        gpu::faults::SHADER_MISTAKE.set(mistake);
        let checks = trial(&adapter, &case, &settings).unwrap();
        checks.iter().find(|check| check.property == "conservation").unwrap().passed()
    };
    // Two cut cells still share each flux, so only the cells beside them disagree.
    let leak = ("(item).axis, flux));", "(item).axis, flux * 1.001));");
    assert!(conserves(None) && !conserves(Some(leak)));
}

#[cfg(test)]
#[test]
fn a_trial_that_stops_early_does_not_pass() {
    let settings =
        Settings { scheme: Scheme::CuKl, kernel: Kernel::Columns, ..Settings::default() };
    let case = Case::from_toml("line", LINE).unwrap();
    let checks = trial(&Adapter::choose(None).unwrap(), &case, &settings).unwrap();
    assert!(checks.iter().all(|check| !check.passed()), "{checks:#?}");
}
