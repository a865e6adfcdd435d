//! Steady runs: where they settle, how they end, and what they write.

use ldcu::{Field, Precision, StoredRun};

use crate::agreement::assert_agreement;
use crate::support::*;

/// Mach 3 meets a 15 degree wedge. The ambient pressure is 1.
const WEDGE: &str = "steady = true\nintegrator = 'hancock'
    [grid]\nx = [-0.3, 1]\ny = [0, 3]\ncells = [52, 36]\nstretch.y = { fine = [0, 0.6], share = 0.67 }
    [boundary]\nleft = { rho = 1.4, u = 3, p = 1 }\nbottom = 'wall'
    [[initial]]\nrho = 1.4\nu = 3\np = 1
    [[obstacle]]\nname = 'ramp'\npoints = [[0, 0], [2, 0], [2, 0.535898]]\npivot = [0, 0]";

fn sandbox_with(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", text);
    sandbox
}

fn last_row(sandbox: &Sandbox, file: &str) -> Vec<f64> {
    sandbox
        .text(file)
        .lines()
        .last()
        .unwrap()
        .split(',')
        .map(|cell| cell.parse().unwrap())
        .collect()
}

#[test]
fn a_wedge_settles_to_its_exact_force_and_moment_and_no_log_has_a_time() {
    let sandbox = sandbox_with(WEDGE);
    sandbox
        .ldcu("run case.toml --out run --backend cpu")
        .expect(0, &["to a steady state", "settled after"]);
    let (forces, moments) =
        (last_row(&sandbox, "run/forces.csv"), last_row(&sandbox, "run/moments.csv"));
    let (pressure, slope) = (2.8216, 0.267949);
    let expected = [pressure * slope, -pressure, -pressure * (1.0 + slope * slope) / 2.0];
    let found = [forces[1], forces[2], moments[1]];
    assert!(largest((0..3).map(|k| (found[k] / expected[k] - 1.0).abs())) < 0.02, "{found:?}");
    for (file, start) in [
        ("residuals", "step,density,momentum,energy\n0,"),
        ("moments", "step,ramp_z\n0,"),
        ("forces", "step,ramp_x,"),
        ("history", "step,mass,"),
    ] {
        assert!(sandbox.text(&format!("run/{file}.csv")).starts_with(start), "{file}");
    }
    assert_eq!(sandbox.manifest("run")["status"], "finished");
    sandbox.ldcu("resume run").expect(0, &["settled already"]);
}

#[test]
fn a_run_that_is_capped_says_so_and_resumes_to_the_same_files() {
    let sandbox = sandbox_with(WEDGE);
    sandbox.succeed("run case.toml --out whole --backend cpu");
    sandbox
        .ldcu("run case.toml --out parts --backend cpu --steps 42 --frames 2")
        .expect(3, &["not settled after 42 steps"]);
    let record = sandbox.manifest("parts");
    assert!(record["status"] == "unsettled" && record["frames"][1]["steps"] == 21, "{record}");
    sandbox.ldcu("resume parts --t-end 3").expect(2, &["no time"]);
    sandbox.ldcu("resume parts --steps 18").expect(3, &["not settled after 60 steps"]);
    sandbox.succeed("resume parts");
    for file in ["final.npy", "residuals.csv", "forces.csv", "moments.csv"] {
        assert!(
            sandbox.read(&format!("whole/{file}")) == sandbox.read(&format!("parts/{file}")),
            "{file}"
        );
    }
}

#[test]
fn a_flow_that_has_no_steady_state_gives_up_by_itself() {
    let heated =
        "grid = { x = [0, 1], cells = [8] }\nboundary = { left = 'periodic', right = 'periodic' }
        initial = { rho = 1, u = 1, p = 1 }\nsource = { heat = '0.01*p' }";
    let sandbox = sandbox_with(heated);
    sandbox
        .ldcu("run case.toml --steady --out run --precision f64")
        .expect(3, &["no longer fall", "no steady state"]);
    assert_eq!(sandbox.manifest("run")["settling"]["verdict"], "stalled");
}

#[test]
fn what_needs_a_time_is_refused() {
    let sandbox = sandbox_with(WEDGE);
    sandbox.ldcu("run case.toml --times 0.5").expect(2, &["no time", "--frames"]);
    sandbox.ldcu("run case.toml --steady --t-end 1").expect(2, &["no time", "--steps"]);
    sandbox.ldcu("run case.toml --t-end 0.01").expect(0, &["finished at t = 0.01"]);
    sandbox.ldcu("run double-mach --steady").expect(2, &["a side depends on `t`"]);
    sandbox.ldcu("run sod --steady").expect(2, &["the [exact] solution depends on `t`"]);
}

#[test]
fn a_shock_that_flickers_does_not_keep_a_wedge_from_settling() {
    Sandbox::new().ldcu("run wedge --steady --backend cpu").expect(0, &["settled"]);
}

/// The force on a nozzle does not depend on the temperature, and so settles long before the hot gas has arrived.
#[test]
fn a_nozzle_has_not_settled_until_as_much_leaves_as_enters() {
    let sandbox = sandbox_with(
        "steady = true\ngas_constant = 287\nintegrator = 'hancock'
        grid = { x = [-4, 4], y = [0, 1], cells = [48, 6] }
        initial = [{ p = 5e5, temperature = 300 }, { where = 'x > 3', p = 1e4, temperature = 300 }]
        obstacle = { where = 'y > 1 - 0.6*exp(-4*(x - 3)^2)' }
        [boundary]\nleft = { kind = 'reservoir', p = 5e5, temperature = 900 }\ntop = 'wall'\nbottom = 'wall'",
    );
    sandbox.succeed("run case.toml --out run --backend cpu");
    let state = StoredRun::open(sandbox.path("run")).unwrap().final_state().unwrap();
    let before_throat = state.primitive(30, 0);
    let temperature = before_throat.p / (287.0 * before_throat.rho);
    assert!((temperature / 900.0 - 1.0).abs() < 0.02, "{temperature}");
}

#[test]
fn a_tracer_must_settle_too() {
    let sandbox = sandbox_with(
        "steady = true\ntracers = 'dye'\ngrid = { x = [0, 4], cells = [40] }\ninitial = { rho = 1, u = 2, p = 1 }
        boundary = { left = { rho = 1, u = 2, p = 1, dye = 1 } }",
    );
    sandbox.succeed("run case.toml --out run");
    let dye_mass = *last_row(&sandbox, "run/history.csv").last().unwrap();
    assert!((dye_mass - 4.0).abs() < 1e-3, "{dye_mass}");
}

/// A difference of 1 Pa drives air at 1.31 m/s, by Bernoulli's law.
#[test]
fn a_flow_that_round_off_stops_on_its_way_has_not_settled() {
    let sandbox = sandbox_with(
        "steady = true\ngas_constant = 287\ngrid = { x = [0, 1], cells = [20] }\ninitial = { p = 1e5, temperature = 300 }
        [boundary]\nleft = { kind = 'reservoir', p = 100001, temperature = 300 }\nright = { kind = 'outlet', p = 1e5 }",
    );
    sandbox
        .ldcu("run case.toml --out f32 --precision f32")
        .expect(3, &["round-off may have stopped"]);
    sandbox.succeed("run case.toml --out f64 --precision f64");
    let state = StoredRun::open(sandbox.path("f64")).unwrap().final_state().unwrap();
    let speed = state.primitive(10, 0).u;
    assert!((speed / 1.312 - 1.0).abs() < 0.02, "{speed}");
}

/// Rayleigh's flow: heat that is added to a supersonic stream raises its total enthalpy by just that much.
#[test]
fn local_steps_reach_the_exact_state_behind_a_source_in_far_fewer_steps() {
    let text =
        "t_end = 100\n[grid]\nx = [0, 60]\ncells = [80]\nstretch.x = { fine = [0, 1], share = 0.4 }
        [boundary]\nleft = { rho = 1.4, u = 3, p = 1 }\n[[initial]]\nrho = 1.4\nu = 3\np = 1
        [[source]]\nheat = '0.1*x/60'";
    let sandbox = sandbox_with(text);
    sandbox.succeed("run case.toml --steady --out local --precision f64");
    sandbox.succeed("run case.toml --out global --precision f64");
    let [local, global] = ["local", "global"]
        .map(|name| StoredRun::open(sandbox.path(name)).unwrap().final_state().unwrap());
    assert!(distance(&local, &global) < 1e-4 && 10 * local.steps() < global.steps());
    let (gas, [x, _]) = (local.primitive(70, 0), local.grid().centre(70, 0));
    let gained = 4.2 * (3.5 * gas.p / gas.rho + gas.u * gas.u / 2.0 - 7.0);
    assert!((gained / (0.05 * x * x / 60.0) - 1.0).abs() < 0.02, "{gained} at {x}");
    assert!(span(&local, Field::Mach)[0] > 1.0);
}

#[test]
fn local_steps_agree_on_every_back_end() {
    let grid = "x = [0, 2], y = [0, 1], stretch.x = { fine = [0.2, 0.5], share = 0.3 }, stretch.y = { fine = [0, 0.2], share = 0.4 }";
    let rest = "tracers = 'dye'\nboundary = { left = { rho = 2, u = '1 + y', p = 2, dye = 1 }, bottom = 'wall' }
        initial = { rho = 1, p = '1 + x*y' }\nsource = { heat = '-0.3*p', relax = 'x' }";
    let body = "obstacle = { where = 'hypot(x - 0.9, y - 0.4) < 0.25' }\ngravity = [0.2, -1]";
    let plane =
        parsed(&format!("t_end = 1\ngrid = {{ {grid}, cells = [24, 18] }}\n{rest}\n{body}"));
    let volume =
        parsed(&format!("t_end = 1\ngrid = {{ {grid}, z = [0, 9], cells = [17, 9, 4] }}\n{rest}"));
    for (case, using) in [(plane, hancock as fn(_) -> _), (volume, split)] {
        let mut engines = Vec::from_iter(engines(Precision::F64).into_iter().take(3).map(using));
        engines.iter_mut().for_each(|settings| settings.steady = true);
        assert_agreement(&case, engines, 12, 1e-11);
    }
}

/// The drag and the lift of `naca0012` with these options, and the steps that it took to settle.
fn aerofoil(options: &str) -> [f64; 3] {
    let sandbox = Sandbox::new();
    sandbox.succeed(&format!("run naca0012 --backend cpu --out run {options}"));
    let row = last_row(&sandbox, "run/forces.csv");
    [row[1], row[2], row[0]]
}

#[test]
#[ignore = "full size"]
fn the_aerofoil_has_its_published_lift_and_drag_wherever_it_lies_in_the_cells() {
    let [drag, lift, steps] = aerofoil("");
    let cells = ldcu::Case::builtin("naca0012").unwrap().grid().cell_count() as f64;
    assert!((lift - 0.35).abs() < 0.02 && (drag - 0.0227).abs() < 0.002, "{lift} and {drag}");
    assert!(steps * cells < 1e10, "{steps} steps");
    let [_, shifted, _] = aerofoil("--set obstacle.1.shift=[0.0011,0.0017]");
    assert!((shifted / lift - 1.0).abs() < 0.02, "{shifted} beside {lift}");
    let [drag, lift, _] = aerofoil("--set mach=0.5 --set incidence=2");
    assert!((lift - 0.28).abs() < 0.012 && drag.abs() < 0.002, "{lift} and {drag}");
}
