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

#[test]
fn a_set_up_that_would_mislead_gets_a_note() {
    let air = "t_end = 0.3\ngas_constant = 287.05\nviscosity = 1.8e-5\ngrid = { x = [0, 0.016], cells = [16] }\n\
        initial = { temperature = 300, p = 101325 }\nboundary.left = { kind = 'no-slip', temperature = 310 }\n";
    let cavity = "t_end = 100\nviscosity = 0.01\ngrid = { x = [0, 1], y = [0, 1], cells = [32, 32] }\n\
        initial = { rho = 1, p = 71 }\nboundary = { left = 'no-slip', right = 'no-slip', bottom = 'no-slip', \
        top = { kind = 'no-slip', u = 1 } }\n";
    let with = |text: &str, line: &str| text.to_owned() + line;
    let steady = with(cavity, "steady = true");
    let oblong = format!("{STREAM}viscosity = 4e-4\nboundary.bottom = 'no-slip'");
    for (phrase, noted, sound) in [
        ("--precision f64", air.to_owned(), with(air, "precision = 'f64'")),
        ("conducts no heat", with(air, "prandtl = inf"), air.to_owned()),
        ("--low-mach", cavity.to_owned(), with(cavity, "low_mach = true")),
        ("--low-mach", cavity.to_owned(), cavity.replace("p = 71", "p = 8")),
        ("too coarse", cavity.replace("0.01", "1e-4"), cavity.to_owned()),
        (
            "too coarse",
            oblong.replace("[20, 20]", "[200, 4]"),
            oblong.replace("[20, 20]", "[4, 200]"),
        ),
        ("without end", steady.clone(), steady.replace("u = 1 ", "u = 1, temperature = 71 ")),
    ] {
        let [noted, sound] = [noted, sound].map(|text| notes(&parsed(&text)));
        assert!(noted.contains(phrase) && !sound.contains(phrase), "{phrase}:\n{noted}\n{sound}");
    }
}

#[test]
fn check_shows_the_viscosity_and_plot_draws_an_upright_side_along_itself() {
    let sandbox = Sandbox::new();
    let gas = "viscosity = '0.01*temperature'\nboundary = { left = 'no-slip', top = 'no-slip' }";
    sandbox.write("case.toml", format!("{STREAM}{gas}"));
    let printed = sandbox.succeed("check case.toml").stdout;
    assert!(
        printed.contains("viscosity: 0.01025 at the temperature 1.025, and 0.01975 at 1.975"),
        "{printed}"
    );
    sandbox.succeed("run case.toml --backend cpu --t-end 0.05 --out run");
    for (side, axis) in [("left", ">y<"), ("top", ">x<")] {
        sandbox
            .succeed(&format!("plot run --series surface --column shear,{side} --out {side}.svg"));
        assert!(sandbox.text(&format!("{side}.svg")).contains(axis), "{side}");
    }
}
