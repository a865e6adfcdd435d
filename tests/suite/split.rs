//! The integrator that takes one axis after another.

use ldcu::{
    Backend, Boundary, Case, Field, Grid, Integrator, Precision, Reconstruction, Scheme, Side,
    Simulation,
};

use crate::agreement::{assert_agreement, lumpy};
use crate::catalogue::assert_every_case_finishes_in_f32;
use crate::positivity::FLYING_APART;
use crate::support::*;

#[test]
fn the_back_ends_agree_on_any_grid_with_any_side() {
    let kinds = [Boundary::Wall, Boundary::Periodic, Boundary::Free];
    let all = || engines(Precision::F64).into_iter().map(split).collect();
    for (k, cells) in [[4, 4], [5, 7], [125, 9], [6, 131], [263, 35]].into_iter().enumerate() {
        let case = lumpy(Grid::plane([0.0, 1.0], [0.0, 0.7], cells).unwrap())
            .with_boundary(&[Side::Left, Side::Right], kinds[k % 3])
            .and_then(|case| {
                case.with_boundary(&[Side::Bottom, Side::Top], kinds[(k + k / 3) % 3])
            });
        assert_agreement(&case.unwrap(), all(), 7, 1e-12);
    }
    let mut engines: Vec<_> = all();
    engines.iter_mut().for_each(|engine| engine.smooth_walls = false);
    assert_agreement(&parsed(&crate::open_sides::every_kind(0.0)), engines, 7, 1e-10);
}

#[test]
fn in_1d_it_is_hancock() {
    let (case, settings) = (builtin("toro-3", &[100]), quickest(Precision::F32));
    assert!(solve(&case, &split(settings.clone())) == solve(&case, &hancock(settings)));
}

/// What comes of some steps on every back end, which must agree.
fn retried(case: &Case, cfl: Option<f64>) -> u64 {
    let runs = Vec::from_iter(engines(Precision::F64).into_iter().map(split).map(|mut engine| {
        engine.cfl = cfl;
        let mut simulation = start(case, &engine);
        simulation.advance_steps(12).unwrap();
        (simulation.interventions(), simulation.snapshot().unwrap())
    }));
    for (interventions, state) in &runs {
        assert!(*interventions == runs[0].0 && distance(state, &runs[0].1) < 1e-9);
        assert!(drift(&initial(case, Precision::F64), state) < 1e-13);
    }
    runs[0].0.retried_steps
}

#[test]
fn every_back_end_retries_the_same_steps_and_conserves() {
    assert!(retried(&parsed(FLYING_APART), Some(1.0)) > 1);
}

#[test]
fn a_step_is_taken_again_if_its_first_sweep_makes_the_gas_too_fast_for_the_second() {
    // Streams meet along x and turn hot. The cells are so flat that sound along y sets the step.
    let text = |width: f64| {
        format!(
            "t_end = 1\ngrid = {{ x = [-1, 1], y = [0, {width}], cells = [20, 4] }}\n\
             boundary = {{ left = 'periodic', right = 'periodic', bottom = 'wall', top = 'wall' }}\n\
             initial = {{ rho = 1, u = '-sign(x)', p = 0.01 }}"
        )
    };
    let [flat, square] = [0.04, 0.4].map(|width| {
        let case = parsed(&text(width));
        retried(&case, None);
        let mut simulation = start(&case, &split(quickest(Precision::F64)));
        simulation.advance_steps(1).unwrap();
        simulation.interventions().retried_steps
    });
    assert_eq!([flat, square], [1, 0]);
}

#[test]
fn stopping_after_an_odd_step_changes_nothing() {
    let case = builtin("quadrants-3", &[24]);
    for engine in engines(Precision::F32).into_iter().map(split) {
        let [whole, broken] = [&[9][..], &[3, 1, 5]].map(|pieces| {
            let mut simulation = start(&case, &engine);
            for &steps in pieces {
                simulation.advance_steps(steps).unwrap();
                simulation = simulation.try_clone().unwrap();
            }
            simulation.snapshot().unwrap()
        });
        assert!(whole == broken, "{engine:?}");
    }
}

#[test]
fn the_vortex_converges_at_second_order() {
    let [coarse, fine] = [80, 160].map(|cells| {
        let case = builtin("isentropic-vortex", &[cells]).with_t_end(2.0).unwrap();
        case.errors(&solve(&case, &split(quickest(Precision::F64))))[0].l1
    });
    println!("order {}", (coarse / fine).log2());
    assert!((coarse / fine).log2() > 1.9);
}

#[test]
fn a_slow_vortex_keeps_its_density_as_with_hancock() {
    let case = builtin("gresho", &[48]);
    let [own, unsplit] = [Integrator::Split, Integrator::Hancock].map(|integrator| {
        let mut settings = case.settings_with(None, Some(integrator));
        settings.backend = Backend::Cpu;
        case.errors(&solve(&case, &settings))[0].l1
    });
    assert!(own < 1.2 * unsplit, "{own} against {unsplit}");
    let notices = start(&case, &split(quickest(Precision::F32))).engine().notices.concat();
    assert!(notices.contains("with `split`, the flux `ldcu` conducts heat"), "{notices}");
}

/// Cold gas that falls on the origin from every side of a grid that lies away from it.
fn infall(geometry: &str, cells: &[usize]) -> Case {
    let is_3d = cells.len() == 3;
    let (z, squares, w) =
        if is_3d { ("z = [1, 1.5],", "+ z^2", "w = '-z/r',") } else { ("", "", "") };
    let power = if is_3d || geometry == "axisymmetric" { 2 } else { 1 };
    let state = format!(
        "{{ rho = '(1 + t/r)^{power}', u = '-x/r', v = '-y/r', {w} p = '1e-6*(1 + t/r)^({power}*gamma)' }}"
    );
    let sides =
        Side::ALL_3D[..2 * cells.len()].iter().map(|side| format!("boundary.{side} = {state}\n"));
    parsed(&format!(
        "t_end = 0.6\ngeometry = '{geometry}'\nhelpers.r = 'sqrt(x^2 + y^2 {squares})'\n\
         grid = {{ x = [1, 2], y = [0.5, 1.3], {z} cells = {cells:?} }}\n\
         initial = {{ rho = 1, u = '-x/r', v = '-y/r', {w} p = 1e-6 }}\nexact = {state}\n{}",
        String::from_iter(sides)
    ))
}

#[test]
fn a_state_that_varies_along_its_side_enters_at_second_order_on_every_back_end() {
    for (geometry, cells) in
        [("planar", &[24, 20][..]), ("axisymmetric", &[24, 20]), ("planar", &[12, 10, 8])]
    {
        let [coarse, fine] = [1, 2].map(|factor| {
            let case = infall(geometry, &Vec::from_iter(cells.iter().map(|count| count * factor)));
            case.errors(&solve(&case, &split(quickest(Precision::F64))))[0].l1
        });
        let order = (coarse / fine).log2();
        assert!(order > 1.7, "{geometry} {cells:?}: order {order}");
        let all = engines(Precision::F64).into_iter().map(split).collect();
        assert_agreement(&infall(geometry, cells), all, 4, 1e-9);
    }
}

#[test]
fn mirror_images_stay_so_to_the_last_bit() {
    let case = parsed(
        "t_end = 0.3\ngrid = { x = [-1, 1], y = [-1, 1], cells = [32, 32] }\n\
         initial = [{ rho = 0.125, p = 0.1 }, { where = 'hypot(x, 2*y) < 0.4', rho = 1, p = 1 }]",
    );
    let state = solve(&case, &split(quickest(Precision::F32)));
    for (i, j) in cells(&state) {
        let [rho, m, n, energy] = state.conserved(i, j);
        assert_eq!(state.conserved(31 - i, j), [rho, -m, n, energy]);
        assert_eq!(state.conserved(i, 31 - j), [rho, m, -n, energy]);
    }
}

/// The highest pressure behind a shock that runs along the diagonal, less the exact one, over the jump.
fn overshoot(mach: f64, settings: &ldcu::Settings) -> f64 {
    let (squared, gamma) = (mach * mach, 1.4);
    let rho = (gamma + 1.0) * squared / ((gamma - 1.0) * squared + 2.0);
    let p = (2.0 * gamma * squared - (gamma - 1.0)) / ((gamma + 1.0) * gamma);
    let u = mach * (1.0 - 1.0 / rho) / 2f64.sqrt();
    let case = parsed(&format!(
        "t_end = {}\ngrid = {{ x = [0, 1], y = [0, 1], cells = [160, 160] }}\n\
         initial = [{{ rho = 1, p = '1/gamma' }}, {{ where = 'x + y < 0.8', rho = {rho}, u = {u}, v = {u}, p = {p} }}]",
        0.2 / mach
    ));
    let state = solve(&case, settings);
    (largest((0..160).map(|k| state.primitive(k, k).p)) - p) / (p - 1.0 / gamma)
}

#[test]
fn a_weak_diagonal_shock_overshoots_as_the_manual_says() {
    let plain = quickest(Precision::F64);
    let mut careful = split(plain.clone());
    careful.cfl = Some(0.6);
    let manual = std::fs::read_to_string("docs/methods.md").unwrap();
    for (name, settings) in [
        ("`split`", split(plain.clone())),
        ("`split` with `--cfl 0.6`", careful),
        ("`hancock`", hancock(plain)),
    ] {
        let percentages = [1.02, 1.1, 1.3, 3.0]
            .map(|mach| format!("{:.1}%", 100.0 * overshoot(mach, &settings).max(0.0)));
        let row = format!("| {name} | {} |", percentages.join(" | "));
        assert!(manual.contains(&row), "the manual lacks {row}");
    }
}

#[test]
fn gas_at_rest_stays_so_round_an_axis_and_noise_there_does_not_grow() {
    let case = parsed(
        "t_end = 20\ngeometry = 'axisymmetric'\ngrid = { x = [0, 1], y = [0, 1], cells = [12, 12] }\n\
         boundary = { left = 'periodic', right = 'periodic', top = 'wall' }\n\
         helpers.noise = '1e-3*sin(7919*x*y + 104729*y*y)'\ninitial = { rho = '1 + noise', v = 'noise', p = '1 - noise' }",
    );
    for reconstruction in [Reconstruction::Minmod, Reconstruction::Adaptive] {
        let state =
            solve(&case, &split(using((Scheme::Ldcu, reconstruction), quickest(Precision::F64))));
        assert_within(&state, Field::Pressure, 1.0, 1e-3);
        assert!(drift(&initial(&case, Precision::F64), &state) < 1e-13);
    }
}

#[test]
fn no_wall_leaks_under_gravity_that_is_not_balanced() {
    let case = parsed(
        "t_end = 1\ngravity = [-1, 0.5]\ngrid = { x = [0, 1], y = [0, 1], cells = [12, 10] }\n\
         boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }\ninitial = { rho = 1, p = 1 }",
    );
    for integrator in [hancock, split] {
        for mut settings in engines(Precision::F64).into_iter().map(integrator) {
            settings.balanced_gravity = false;
            let mass = solve(&case, &settings).totals()[0];
            assert!((mass - 1.0).abs() < 1e-13, "{mass} with {settings:?}");
        }
    }
}

#[test]
fn every_built_in_case_finishes_on_a_coarse_grid() {
    // With fewer cells, a staircase would miss the aerofoil.
    assert_every_case_finishes_in_f32(
        (Scheme::LdcuBounded, Reconstruction::Minmod),
        Integrator::Split,
        40.0,
    );
}

#[test]
#[ignore = "full size"]
fn every_built_in_case_finishes_on_its_own_grid_with_little_more_than_hancocks_error() {
    let mut faults = Vec::new();
    for name in Case::builtin_names() {
        let case = Case::builtin(name).unwrap();
        let mut settings = case.settings_with(None, Some(Integrator::Split));
        settings.backend = Backend::Cpu;
        if let Err(refusal) = Simulation::new(&case, &settings) {
            assert!(refusal.to_string().contains("`split` cannot go with"), "{name}: {refusal}");
            continue;
        }
        let state = solve(&case, &settings);
        assert!(state.time() == case.t_end() && is_physical(&state), "{name}");
        println!("{name}: {} steps", state.steps());
        if let Some(own) = case.errors(&state).first().filter(|_| !case.grid().is_3d()) {
            let unsplit = case.errors(&solve(&case, &hancock(settings)))[0].l1;
            println!("    error {:.3e}, and with hancock {unsplit:.3e}", own.l1);
            faults.extend((own.l1 > 1.2 * unsplit).then_some(name));
        }
    }
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn a_smooth_wall_is_refused_only_if_it_cuts_a_cell() {
    let settings = split(quickest(Precision::F32));
    for (cells, is_cut) in [([15, 5], false), ([16, 6], true)] {
        let case = builtin("forward-step", &cells);
        let errors =
            [ldcu::Forecast::new(&case, &settings).err(), Simulation::new(&case, &settings).err()];
        for error in errors {
            let said = error.map(|error| error.to_string());
            assert_eq!(said.is_some(), is_cut, "{said:?}");
            assert!(said.is_none_or(|said| said.contains("cannot go with smooth walls")));
        }
    }
    let sandbox = Sandbox::new();
    sandbox.succeed(
        "run forward-step --cells 15 --integrator split --backend cpu --t-end 0.05 --out step",
    );
    sandbox.succeed("resume step --t-end 0.1");
}
