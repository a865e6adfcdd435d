//! The errors and notes of viscous cases.

use std::ops::ControlFlow;

use ldcu::{Precision, Run, RunOptions, StoredRun};

use crate::support::*;

const STREAM: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [20, 20] }\n\
    initial = { rho = 1, u = 1, p = '1 + x' }\n";

#[test]
fn a_mistake_is_named() {
    let sandbox = Sandbox::new();
    for (mistake, phrase) in [
        ("viscosity = -1", "viscosity"),
        ("viscosity = nan", "viscosity"),
        ("viscosity = inf", "viscosity"),
        ("viscosity = '1.5 - temperature'", "in cell"),
        ("viscosity = 'sqrt(1.5 - temperature)'", "in cell"),
        ("viscosity = 'x'", "`temperature` alone"),
        (
            "viscosity = '3 - temperature'\nboundary.top = { kind = 'no-slip', temperature = 4 }",
            "top",
        ),
        ("viscosity = 1\nprandtl = 0", "prandtl"),
        ("viscosity = 1\nschmidt = 1", "`tracers`"),
        ("prandtl = 1", "`prandtl` needs a viscosity"),
        ("boundary.top = 'no-slip'", "`no-slip` needs a viscosity"),
        ("viscosity = 0\nboundary.top = 'no-slip'", "`no-slip` needs a viscosity"),
        ("obstacle = { where = 'y < 0.2', slip = false }", "needs a viscosity"),
        ("obstacle = { where = 'y < 0.2', temperature = 1 }", "needs a viscosity"),
        ("viscosity = 1\nboundary.top = { kind = 'no-slip', v = 1 }", "only along itself"),
        ("viscosity = 1\nboundary.top = { kind = 'no-slip', p = 1 }", "left out of a wall"),
        (
            "viscosity = 1\nboundary.top = { kind = 'no-slip', temperature = 'x - 0.5' }",
            "temperature",
        ),
        ("viscosity = 1\nobstacle = { where = 'y < 0.2', temperature = -1 }", "temperature"),
        ("viscosity = 1\nobstacle = { where = 'y < 0.2', temperature = 't' }", "all times"),
    ] {
        let error = sandbox.start(&format!("{STREAM}{mistake}")).map(drop).expect_err(mistake);
        assert!(error.contains(phrase) && error.contains("case.toml:"), "{mistake}: {error}");
    }
}

#[test]
fn a_viscosity_that_turns_negative_ends_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case.toml",
        format!("{STREAM}viscosity = '0.01*(3 - temperature)'\nsource.heat = 20"),
    );
    for options in ["--backend cpu", "--backend gpu --integrator hancock"] {
        let outcome = sandbox.ldcu(&format!("run case.toml {options} --out run --overwrite"));
        assert!(outcome.status != Some(0), "{outcome:?}");
        assert!(
            outcome.stderr.contains("viscosity") && outcome.stderr.contains("in cell"),
            "{outcome:?}"
        );
    }
}

#[test]
fn too_little_viscosity_and_too_much_each_get_a_note() {
    for (viscosity, expected) in [(1e-5, [true, false]), (0.01, [false; 2]), (1.0, [false, true])] {
        let notes = notes(&parsed(&format!("{STREAM}viscosity = {viscosity}")));
        let found = ["too coarse", "diffusion sets the time step"].map(|own| notes.contains(own));
        assert_eq!(found, expected, "{viscosity}: {notes}");
    }
}

#[test]
fn a_viscosity_of_zero_is_the_same_as_none() {
    let [zero, none] = ["viscosity = 0", ""].map(|line| parsed(&format!("{STREAM}{line}")));
    assert!(!zero.is_viscous());
    assert_eq!(distance(&solved(&zero), &solved(&none)), 0.0);
}

#[test]
fn a_stored_run_has_the_viscosity_that_a_program_gave_its_case() {
    let sandbox = Sandbox::new();
    let case = builtin("sod", &[50]).with_viscosity(0.01, f64::INFINITY).unwrap();
    let mut options = RunOptions::default();
    (options.out, options.steps) = (Some(sandbox.path("run")), Some(5));
    let settings = quickest(Precision::F64);
    Run::new(&case, &settings, &options).unwrap().execute(|_| ControlFlow::Continue(())).unwrap();
    sandbox.succeed("resume run");
    let resumed = StoredRun::open(sandbox.path("run")).unwrap().final_state().unwrap();
    assert_eq!(distance(&resumed, &solve(&case, &settings)), 0.0);
}

#[test]
fn a_boundary_layer_that_leaves_through_a_far_field_gets_a_note() {
    for (bottom, right, is_noted) in [
        ("'no-slip'", "'far-field'", true),
        ("'no-slip'", "{ kind = 'outlet', p = 2 }", false),
        ("[{ kind = 'wall' }, { kind = 'no-slip', where = 'x < 0.5' }]", "'far-field'", false),
    ] {
        let sides =
            format!("boundary = {{ left = 'far-field', bottom = {bottom}, right = {right} }}");
        let notes = notes(&parsed(&format!("{STREAM}viscosity = 0.01\n{sides}")));
        assert_eq!(notes.contains("use an `outlet`"), is_noted, "{sides}: {notes}");
    }
}
