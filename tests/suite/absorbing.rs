//! Inlets and outlets that let sound leave.

use ldcu::{Case, Field, Integrator, Precision, Settings};

use crate::agreement::assert_agreement;
use crate::mass_flow::finished;
use crate::open_sides::{AIR, SOUND, duct, duct_text, every_kind, outlet};
use crate::support::*;

const INLET: &str = "{ kind = 'inlet', u = 20, temperature = 300 }";

fn after_crossings(case: Case, crossings: f64) -> ldcu::Snapshot {
    finished(&case.with_t_end(crossings / SOUND).unwrap(), Precision::F32).snapshot().unwrap()
}

#[test]
fn it_is_the_default_where_one_end_holds_the_flow_and_the_other_the_pressure() {
    let (tank, drain) =
        ("{ kind = 'reservoir', p = 1e5, rho = 1 }", "{ kind = 'outlet', mass_flow = 1 }");
    for (left, right, absorbs) in [
        (INLET, &outlet(1e5)[..], true),
        (tank, drain, true),
        (tank, &outlet(1e5), false),
        (INLET, "'wall'", false),
        (INLET, drain, false),
    ] {
        assert_eq!(duct(left, right, AIR).settings().absorbing_sides, absorbs, "{left}, {right}");
    }
}

#[test]
fn a_duct_that_would_ring_settles_at_its_set_values() {
    let text = duct_text(INLET, &outlet(1e5), AIR);
    let ringing = after_crossings(parsed(&format!("absorbing_sides = false\n{text}")), 20.5);
    assert!(span(&ringing, Field::Pressure).iter().any(|p| (p - 1e5).abs() > 2000.0));
    // The start makes a wave of 8300 Pa.
    let state = after_crossings(parsed(&text), 20.5);
    assert_within(&state, Field::Pressure, 1e5, 83.0);
    assert_within(&state, Field::VelocityX, 20.0, 0.2);
    // Many short steps must not stall the means in f32.
    let state = after_crossings(parsed(&text).with_cells(&[200]).unwrap(), 50.0);
    assert_within(&state, Field::Pressure, 1e5, 5.0);
    assert_within(&state, Field::VelocityX, 20.0, 0.02);
}

#[test]
fn a_short_pulse_leaves_through_either_end() {
    let pulse = "{ rho = '1.1614*(1 + 0.01*exp(-((x - 0.5)/0.02)^2))^(1/1.4)', \
                 p = '1e5*(1 + 0.01*exp(-((x - 0.5)/0.02)^2))', u = 20 }";
    let case = duct(INLET, &outlet(1e5), pulse).with_cells(&[400]).unwrap();
    // Each half has 500 Pa, of which the inlet returns about its width over half of the duct's length.
    assert_within(&after_crossings(case, 0.9), Field::Pressure, 1e5, 50.0);
}

#[test]
fn an_absorbing_inlet_still_drives_the_shock_of_a_piston() {
    let case = duct(&INLET.replace("20", "50"), &outlet(1e5), AIR).with_cells(&[200]).unwrap();
    let behind = after_crossings(case, 0.7).primitive(60, 0);
    assert!((behind.p - 121_979.0).abs() < 200.0 && (behind.u - 50.0).abs() < 0.5, "{behind:?}");
}

#[test]
fn set_values_are_reached_where_the_flow_spreads_and_with_local_time_steps() {
    // Gas flows out from a sphere. A side is of first order, so beside such gradients its error must halve with the cells.
    for more in ["", "steady = true"] {
        let errors = [25, 50].map(|cells| {
            let case = parsed(&format!(
                "t_end = 1e9\n{more}\ngeometry = 'spherical'\ninitial = {{ rho = 1, p = 1 }}\n\
                 grid = {{ x = [1, 2], cells = [{cells}], stretch.x = {{ fine = [1, 1.1], share = 0.3 }} }}\n\
                 boundary = {{ left = {{ kind = 'inlet', u = 0.3, temperature = 1 }}, right = {} }}",
                outlet(1.0)
            ));
            let mut settings = case.settings();
            settings.backend = ldcu::Backend::Cpu;
            let mut simulation = start(&case, &settings);
            simulation.advance_steps(cells * if more.is_empty() { 400 } else { 150 }).unwrap();
            let state = simulation.snapshot().unwrap();
            [state.primitive(0, 0).u / 0.3 - 1.0, state.primitive(cells as usize - 1, 0).p - 1.0]
        });
        let halves = |k: usize| (1.8..2.2).contains(&(errors[0][k] / errors[1][k]));
        assert!(halves(0) && halves(1), "{more}: {errors:?}");
    }
}

/// With mass flows and a direction too.
fn every_new_kind() -> String {
    every_kind(-1.5)
        .replace("x*y < 0.005", "x + y < 0.2")
        .replacen("'1 + y' }", "'1 + y', direction = [1, 'y - t'] }", 1)
        .replacen("'1 + x' }", "'1 + x', direction = ['x - t', 1] }", 1)
        .replace("u = 0.4, rho", "mass_flow = 0.1, rho")
        .replace("v = 0.4, rho", "mass_flow = 0.1, rho")
        .replace("kind = 'outflow'", "kind = 'outlet', mass_flow = '0.1 + 4*t'")
}

#[test]
fn the_back_ends_agree_with_every_integrator() {
    for &integrator in Integrator::ALL {
        let case = parsed(&every_new_kind());
        let with = |mut engine: Settings| {
            (engine.absorbing_sides, engine.integrator) = (true, integrator);
            (engine.scheme, engine.smooth_walls) =
                (case.settings().scheme, integrator != Integrator::Split);
            engine
        };
        let mut engines = Vec::from_iter(engines(Precision::F64).into_iter().map(with));
        engines.push(without_symmetry(&engines[1]));
        assert_agreement(&case, engines, 12, 1e-9);
    }
}

#[test]
fn a_resumed_run_has_the_bits_of_an_unbroken_one() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", duct_text(INLET, &outlet(1e5), AIR).replace("0.1\n", "0.01\n"));
    for backend in ["cpu", "gpu"] {
        sandbox.succeed(&format!("run case.toml --backend {backend} --out whole-{backend}"));
        sandbox.succeed(&format!("run case.toml --backend {backend} --out {backend} --steps 111"));
        sandbox.succeed(&format!("resume {backend}"));
        assert_eq!(sandbox.manifest(backend)["absorbing_sides"], true);
        for file in ["final.npy", "sides.csv"] {
            let [whole, resumed] =
                ["whole-", ""].map(|start| sandbox.read(&format!("{start}{backend}/{file}")));
            assert!(whole == resumed, "{file} on {backend}");
        }
    }
}

#[test]
fn a_run_stored_without_the_key_goes_on_without_absorbing() {
    let (sandbox, text) = (Sandbox::new(), duct_text(INLET, &outlet(1e5), AIR));
    sandbox.write("case.toml", format!("absorbing_sides = false\n{text}"));
    sandbox.succeed("run case.toml --backend cpu --out whole");
    // As an earlier release leaves a run that it has just begun.
    let mut record = sandbox.manifest("whole");
    assert!(record.get("absorbing_sides").is_none() && record["format"] == 1);
    (record["case_toml"], record["status"]) = (text.into(), "running".into());
    record.as_object_mut().unwrap().remove("side_rows");
    std::fs::create_dir(sandbox.path("old")).unwrap();
    sandbox.write("old/run.json", record.to_string());
    sandbox.succeed("resume old");
    assert!(sandbox.read("old/final.npy") == sandbox.read("whole/final.npy"));
}
