//! The integrator of one stage: on each back end, with each feature, and against exact solutions.

use ldcu::{
    Boundary, Case, Field, Grid, Integrator, Precision, Reconstruction, Scheme, Settings, Side,
};
use proptest::prelude::*;

use crate::agreement::{assert_agreement, lumpy};
use crate::catalogue::assert_every_case_finishes_in_f32;
use crate::positivity::{FLYING_APART, solved_promptly, states, tube};
use crate::support::*;

const PLAIN: Method = (Scheme::Ldcu, Reconstruction::Minmod);
const SHARP: Method = (Scheme::LdcuBounded, Reconstruction::Adaptive);

fn all_engines(method: Method) -> Vec<Settings> {
    engines_for(method).into_iter().map(hancock).collect()
}

fn on_cpu(method: Method, precision: Precision) -> Settings {
    hancock(using(method, quickest(precision)))
}

fn with_slopes() -> impl Iterator<Item = Method> {
    methods().filter(|method| method.1 != Reconstruction::Weno5)
}

#[test]
fn the_back_ends_agree_on_any_grid_with_plain_sides() {
    let kinds = [Boundary::Wall, Boundary::Periodic, Boundary::Free];
    for (k, cells) in
        [[4, 4], [5, 7], [125, 9], [6, 131], [263, 35], [9, 8]].into_iter().enumerate()
    {
        let case = lumpy(Grid::plane([0.0, 1.0], [0.0, 0.7], cells).unwrap())
            .with_boundary(&[Side::Left, Side::Right], kinds[k % 3])
            .and_then(|case| {
                case.with_boundary(&[Side::Bottom, Side::Top], kinds[(k + k / 3) % 3])
            });
        assert_agreement(&case.unwrap(), all_engines(PLAIN), 8, 1e-12);
    }
    let line = lumpy(Grid::line([0.0, 1.0], 131).unwrap()).with_gravity([-2.0, 0.0]);
    let line = line.and_then(|case| case.with_boundary(&[Side::Left], Boundary::Wall));
    assert_agreement(&line.unwrap(), all_engines(SHARP), 8, 1e-12);
}

#[test]
fn the_back_ends_agree_with_every_feature_and_every_side() {
    for (text, on_gpu) in [
        (crate::methods::EVERYTHING.to_owned(), SHARP),
        (crate::open_sides::every_kind(0.0), PLAIN),
    ] {
        for method in with_slopes() {
            let mut engines = all_engines(method);
            engines.retain(|engine| method == on_gpu || engine.backend != ldcu::Backend::Gpu);
            // The half that is computed must give the answer of the whole.
            engines[0].symmetry = false;
            assert_agreement(&parsed(&text), engines, 8, 1e-10);
        }
    }
}

#[test]
fn every_back_end_retries_the_same_steps_and_conserves() {
    let case = parsed(FLYING_APART);
    let runs = all_engines(PLAIN).into_iter().map(|mut engine| {
        engine.cfl = Some(1.0);
        let mut simulation = start(&case, &engine);
        simulation.advance_steps(12).unwrap();
        (simulation.interventions(), simulation.snapshot().unwrap())
    });
    let runs: Vec<_> = runs.collect();
    assert!(runs[0].0.retried_steps > 1, "{:?}", runs[0].0);
    for (interventions, state) in &runs {
        assert!(*interventions == runs[0].0 && distance(state, &runs[0].1) < 1e-9);
        assert!(drift(&initial(&case, Precision::F64), state) < 1e-13);
    }
}

#[test]
fn walls_stay_tight_at_corners_and_beside_other_segments() {
    // The stream is supersonic at the open stretch, so just what is prescribed comes in.
    let case = parsed(
        "t_end = 0.02\ngrid = { x = [0, 1], y = [0, 1], cells = [20, 20] }\n\
         boundary = { right = 'wall', bottom = 'wall', top = 'wall', left = ['wall', { where = 'y < 0.5', rho = 1, u = 9, p = 1 }] }\n\
         initial = { rho = 1, u = 'if(y < 0.5, 9, sin(9*y))', v = 'if(y < 0.7, 0, cos(7*x))', p = '1 + x*y' }",
    );
    let closed = case.clone().with_boundary(&[Side::Left], Boundary::Wall).unwrap();
    for method in [PLAIN, SHARP] {
        let engine = on_cpu(method, Precision::F64);
        assert!(drift(&initial(&closed, Precision::F64), &solve(&closed, &engine)) < 1e-14);
        let gained = solve(&case, &engine).totals()[0] - 1.0;
        assert!((gained - 0.02 * 0.5 * 9.0).abs() < 1e-13, "{gained}");
    }
}

#[test]
fn the_vortex_converges_at_second_order() {
    for method in [PLAIN, SHARP] {
        let [coarse, fine] = [80, 160].map(|cells| {
            let case = builtin("isentropic-vortex", &[cells]).with_t_end(2.0).unwrap();
            case.errors(&solve(&case, &on_cpu(method, Precision::F64)))[0].l1
        });
        println!("{method:?}: order {}", (coarse / fine).log2());
        assert!((coarse / fine).log2() > 1.9);
    }
}

#[test]
fn shock_tube_errors_are_those_of_a_separate_implementation() {
    for (name, expected) in
        [("sod", 1.46e-3), ("toro-2", 2.20e-3), ("toro-3", 3.62e-2), ("noh-1d", 8.7e-3)]
    {
        let case = builtin(name, &[400]);
        let error = case.errors(&solve(&case, &on_cpu(PLAIN, Precision::F32)))[0].l1;
        println!("{name}: {error:.3e}");
        assert!((0.8..=1.025).contains(&(error / expected)), "{name}: {error:e}");
    }
}

#[test]
fn every_built_in_case_finishes_on_a_coarse_grid() {
    assert_every_case_finishes_in_f32(PLAIN, Integrator::Hancock, 32.0);
    assert_every_case_finishes_in_f32(SHARP, Integrator::Hancock, 32.0);
}

proptest! {
    #![proptest_config(property_config(60))]

    #[test]
    fn random_riemann_problems_finish_with_every_method(left in states(), right in states()) {
        let case = tube(left, right, Boundary::Wall);
        for method in with_slopes() {
            for (precision, tolerance) in [(Precision::F64, 1e-11), (Precision::F32, 1e-4)] {
                let state = solved_promptly(&case, &on_cpu(method, precision));
                prop_assert!(drift(&initial(&case, precision), &state) < tolerance, "{method:?}");
            }
        }
    }
}

#[test]
fn the_implosion_stays_symmetric_to_the_last_bit() {
    let case = builtin("implosion", &[48]);
    let engine = on_cpu(PLAIN, Precision::F32);
    let whole = solve(&case, &without_symmetry(&engine));
    for (i, j) in cells(&whole) {
        let [rho, m, n, energy] = whole.conserved(i, j);
        assert_eq!(whole.conserved(j, i), [rho, n, m, energy]);
    }
    assert!(whole == solve(&case, &engine));
}

#[test]
#[ignore = "600x600 cells, twice"]
fn the_implosions_jet_goes_as_far_as_with_rk3() {
    let case = Case::builtin("implosion").unwrap();
    let reach = |engine| {
        let state = solve(&case, &engine);
        // Its head is a pair of light vortices, on either side of the diagonal.
        let light = cells(&state).filter(|&(i, j)| state.primitive(i, j).rho < 0.7);
        largest(light.map(|(i, j)| (i + j) as f64 / 2.0))
    };
    let [rk3, hancock] = [quickest(Precision::F32), on_cpu(PLAIN, Precision::F32)].map(reach);
    println!("the jets reach cells {rk3} and {hancock}");
    assert!(rk3 > 250.0 && hancock >= 0.95 * rk3);
}

#[test]
fn an_atmosphere_stays_at_rest_and_uniform_gas_falls_freely() {
    for reconstruction in [Reconstruction::Minmod, Reconstruction::Adaptive] {
        let engine = on_cpu((Scheme::LdcuBounded, reconstruction), Precision::F32);
        for top in ["'wall'", "'free'"] {
            let state = solve(&crate::still_gas::column(top), &engine);
            assert_within(&state, Field::Temperature, 300.0, 1.0);
            assert_within(&state, Field::Speed, 0.0, 0.5);
        }
    }
    let fall = "t_end = 0.5\ngravity = [2, -9]\ngrid = { x = [0, 3], y = [0, 5], cells = [5, 6] }\ninitial = { rho = 3, p = 50 }";
    let state = solve(&parsed(fall), &on_cpu(PLAIN, Precision::F64));
    assert_within(&state, Field::VelocityY, -4.5, 1e-11);
    assert_within(&state, Field::Pressure, 50.0, 1e-11);
}

#[test]
fn a_jet_that_enters_still_gas_limits_the_first_step() {
    let case = builtin("jet-mach-80", &[64]);
    let mut simulation = start(&case, &on_cpu(PLAIN, Precision::F64));
    simulation.advance_steps(1).unwrap();
    assert!(simulation.progress().dt * 30.0 < 0.475 * case.grid().dx());
}

#[test]
fn it_has_its_own_cfl_numbers_and_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::new();
    for (case, cfl) in [("lax --cells 40", 0.9), ("implosion --cells 12 --t-end 0.3", 0.475)] {
        for backend in ["reference", "cpu", "gpu"] {
            let run = format!(
                "run {case} --frames 2 --integrator hancock --backend {backend} --formats raw --overwrite"
            );
            sandbox.succeed(&format!("{run} --out whole"));
            sandbox.succeed(&format!("{run} --steps 7 --out cut"));
            sandbox.ldcu("resume cut").expect(0, &["ldcu+hancock in"]);
            crate::resume::assert_same_output(&sandbox, "cut", "whole");
            let record = sandbox.manifest("cut");
            assert!(
                record["integrator"] == "hancock" && record["cfl"] == cfl && record["format"] == 2
            );
        }
    }
}

#[test]
fn the_commands_take_it_but_not_with_weno5() {
    let sandbox = Sandbox::new();
    sandbox
        .ldcu("run sod --set integrator=hancock --reconstruction weno5")
        .expect(2, &["cannot go with `weno5`", "second order"]);
    let table = sandbox
        .succeed("compare sod --cells 32 --levels 1 --backend cpu --integrator hancock")
        .stdout;
    assert!(table.contains("hllc+hancock") && table.contains("ldcu+weno5 "), "{table}");
    let table = sandbox
        .succeed(
            "compare sod --cells 32 --levels 1 --backend cpu --methods rk3,cu+adaptive+hancock",
        )
        .stdout;
    assert!(table.contains("ldcu ") && table.contains("cu+adaptive+hancock"), "{table}");
    let bench =
        "bench --integrator hancock --backend cpu --precision f32 --cells 32 --seconds 0.01 --json";
    assert!(sandbox.succeed(bench).stdout.contains("\"integrator\": \"hancock\""));
}
