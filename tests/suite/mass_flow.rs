//! Sides that hold a mass flow, a reservoir's direction, and `sides.csv`.

use std::f64::consts::PI;

use ldcu::{Case, Error, Field, Precision, Simulation};

use crate::case_files::refusal;
use crate::open_sides::{AIR, SOUND, duct, duct_text, outlet};
use crate::support::*;

const DENSITY: f64 = 1e5 / (287.0 * 300.0);
const TANK: &str = "{ kind = 'reservoir', p = 1e5, temperature = 300 }";

/// At the end, with the case's own settings on `cpu`.
pub fn finished(case: &Case, precision: Precision) -> Simulation {
    let mut settings = case.settings();
    (settings.backend, settings.precision) = (ldcu::Backend::Cpu, Some(precision));
    let mut simulation = start(case, &settings);
    simulation.advance_to(case.t_end()).unwrap();
    simulation
}

/// The header and the rows.
#[test]
fn an_inlet_gives_its_mass_flow_at_its_temperature_or_density() {
    for (values, flow, density) in [
        ("temperature = 400", 60.0, 1e5 / (287.0 * 400.0)),
        ("rho = 2", 150.0, 2.0),
        ("temperature = 300, p = 5e4", 400.0, DENSITY / 2.0),
    ] {
        let inlet = format!("{{ kind = 'inlet', mass_flow = {flow}, {values} }}");
        let case = duct(&outlet(1e5), &inlet, AIR);
        let state = finished(&case, Precision::F32).snapshot().unwrap();
        assert_within(&state, Field::Density, density, 2e-3 * density);
        assert_within(&state, Field::VelocityX, -flow / density, 2e-3 * flow / density);
    }
}

#[test]
fn an_inlet_with_no_pressure_passes_its_flow_at_mach_1_at_most() {
    let case = duct("{ kind = 'inlet', mass_flow = 900, temperature = 300 }", &outlet(1e3), AIR);
    let mut simulation = finished(&case, Precision::F32);
    assert!((simulation.reading().unwrap().mass_flows[0] / -900.0 - 1.0).abs() < 2e-3);
    assert_within(&simulation.snapshot().unwrap(), Field::Mach, 1.0, 0.03);
}

#[test]
fn a_closed_tank_gains_or_loses_just_the_mass_flow_through_any_open_area() {
    let (line, plane) = ("x = [0.5, 1], cells = [60]", "x = [0, 1], y = [0, 1], cells = [30, 30]");
    let stretched = format!("{plane}, stretch.y = {{ fine = [0.1, 0.3], share = 0.4 }}");
    let cuboid = "x = [0, 1], y = [0, 2], z = [0, 1], cells = [8, 10, 16]";
    let slab = |wall| format!("obstacle = {{ where = 'y > 0.61', wall = '{wall}' }}");
    let (round, sphere) = ("geometry = 'axisymmetric'", "geometry = 'spherical'");
    for (grid, more, side, area) in [
        (line, "", "left", 1.0),
        (line, round, "right", 2.0 * PI),
        (line, sphere, "left", PI),
        (plane, round, "left", PI),
        (plane, round, "top", 2.0 * PI),
        (plane, &slab("staircase"), "right", 0.6),
        (plane, &slab("smooth"), "left", 0.61),
        (&stretched, &format!("{round}\n{}", slab("smooth")), "right", PI * 0.61 * 0.61),
        (&stretched, "", "bottom", 1.0),
        (cuboid, "obstacle.where = 'y > 1.2'", "front", 1.2),
    ] {
        for (kind, sign) in [("'inlet', temperature = 1", 1.0), ("'outlet'", -1.0)] {
            let sides = ["left", "right", "bottom", "top", "back", "front"];
            let count = 2 * grid.split("cells").next().unwrap().matches('[').count();
            let flow = 0.05 * area;
            let open = format!("{{ kind = {kind}, mass_flow = {flow} }}");
            let of_side =
                |own: &&str| format!("{own} = {}\n", if *own == side { &open } else { "'wall'" });
            let case = parsed(&format!(
                "t_end = 1\n{more}\ngrid = {{ {grid} }}\ninitial = {{ rho = 1, p = 1 }}\n[boundary]\n{}",
                String::from_iter(sides[..count].iter().map(of_side))
            ));
            let mass = finished(&case, Precision::F64).snapshot().unwrap().totals()[0];
            let gain = (mass - initial(&case, Precision::F64).totals()[0]) / (sign * flow);
            println!("{gain} for {kind} on {side}, {more}");
            assert!((gain - 1.0).abs() < 0.01, "{gain} for {kind} on {side}, {grid}, {more}");
        }
    }
}

#[test]
fn each_segment_has_its_own_mass_flow_which_may_change_in_time() {
    let case = parsed(
        "t_end = 2\ngrid = { x = [0, 1], y = [0, 1], cells = [40, 40] }\ninitial = { rho = 1, p = 1 }\n\
         [boundary]\nright = 'wall'\nbottom = 'wall'\ntop = 'wall'\nleft = ['wall', \
         { where = 'y < 0.5', kind = 'inlet', mass_flow = '0.05*t', temperature = 1 }, \
         { where = 'y > 0.7', kind = 'outlet', mass_flow = 0.01 }]",
    );
    let gain = finished(&case, Precision::F64).snapshot().unwrap().totals()[0] - 1.0;
    assert!((gain / (0.1 - 0.02) - 1.0).abs() < 0.02, "{gain}");
}

#[test]
fn an_outlet_draws_its_mass_flow_from_a_reservoir_or_says_that_it_is_choked() {
    let isentropic = |mach: f64| DENSITY * SOUND * mach / (1.0 + 0.2 * mach * mach).powi(3);
    let drawing = |flow: f64| format!("{{ kind = 'outlet', mass_flow = {flow} }}");
    for mach in [0.05, 0.5] {
        let case = duct(TANK, &drawing(isentropic(mach)), AIR).with_t_end(0.3).unwrap();
        let state = finished(&case, Precision::F32).snapshot().unwrap();
        assert_within(&state, Field::Mach, mach, 2e-3 * mach);
    }
    let sandbox = Sandbox::new();
    for (name, share) in [("choked", 1.3), ("held", 0.3)] {
        sandbox.write("case.toml", duct_text(TANK, &drawing(share * isentropic(1.0)), AIR));
        let said = sandbox
            .succeed(&format!("run case.toml --backend cpu --t-end 0.3 --out {name}"))
            .stderr;
        assert_eq!(
            said.contains("the outlet on the `right` side is choked"),
            share > 1.0,
            "{said}"
        );
        let last = sandbox.table(&format!("{name}/sides.csv")).1.pop().unwrap();
        assert!((last[3] / (share.min(1.0) * isentropic(1.0)) - 1.0).abs() < 5e-3, "{last:?}");
    }
    sandbox
        .ldcu("run case.toml --backend cpu --t-end 0.008 --out early")
        .expect(0, &["has not settled"]);
}

#[test]
fn an_outlet_that_passes_less_than_a_supersonic_stream_sends_a_shock_up_it() {
    // A shock of Mach 2.2 in a stream of Mach 2 runs upstream at 0.2 of the speed of sound.
    let (stream, squared) = (format!("p = 1e5, temperature = 300, u = {}", 2.0 * SOUND), 2.2 * 2.2);
    let flow = DENSITY * SOUND * (2.2 - 0.2 * 6.0 * squared / (squared + 5.0));
    let right = format!("{{ kind = 'outlet', mass_flow = {flow} }}");
    let case = duct(&format!("{{ {stream} }}"), &right, &format!("{{ {stream} }}"));
    let state = finished(&case.with_t_end(0.01).unwrap(), Precision::F32).snapshot().unwrap();
    let pressure = state.primitive(35, 0).p / (1e5 * (7.0 * squared - 1.0) / 6.0);
    assert!((pressure - 1.0).abs() < 0.02, "{pressure}");
}

#[test]
fn a_reservoir_sends_its_gas_along_its_direction_with_its_total_pressure() {
    let mach = (5.0 * (1.2f64.powf(2.0 / 7.0) - 1.0)).sqrt();
    let speed = mach * SOUND / (1.0 + 0.2 * mach * mach).sqrt();
    let case = parsed(&format!(
        "t_end = 0.2\ngas_constant = 287\ninitial = {AIR}\n\
         grid = {{ x = [0, 1], y = [0, 1], z = [0, 1], cells = [4, 12, 4] }}\n\
         [boundary]\nleft = 'periodic'\nright = 'periodic'\nback = 'periodic'\nfront = 'periodic'\nbottom = {}\n\
         top = {{ kind = 'reservoir', p = 1.2e5, temperature = 300, direction = [2, -6, -3] }}",
        outlet(1e5)
    ));
    let state = finished(&case, Precision::F32).snapshot().unwrap();
    for (field, part) in
        [(Field::VelocityX, 2.0), (Field::VelocityY, -6.0), (Field::VelocityZ, -3.0)]
    {
        assert_within(&state, field, speed * part / 7.0, 2e-3 * speed);
    }
}

#[test]
fn a_wrong_mass_flow_or_direction_is_refused() {
    let tank = |direction| TANK.replace('}', &format!(", direction = {direction} }}"));
    for (side, words) in [
        ("{ kind = 'inlet', mass_flow = 2 }", "`rho` is missing"),
        ("{ kind = 'inlet', mass_flow = 2, u = 3, rho = 1 }", "`u` cannot stand beside"),
        ("{ kind = 'outlet', mass_flow = 2, p = 1 }", "`p` cannot stand beside"),
        ("{ kind = 'reservoir', mass_flow = 2, p = 1, rho = 1 }", "on an inlet or an outlet"),
        ("{ mass_flow = 2, p = 1, rho = 1 }", "on an inlet or an outlet"),
        ("{ kind = 'outlet', mass_flow = -2 }", "`mass_flow` is negative on the `left` side"),
        ("{ kind = 'inlet', mass_flow = '1 - 20*t', rho = 1 }", "`mass_flow` is negative"),
        ("{ kind = 'outlet', mass_flow = '1/0' }", "`mass_flow` is undefined"),
        ("{ kind = 'outlet', mass_flow = '1 + x' }", "in `t` alone"),
        ("[{ kind = 'outlet', mass_flow = 1 }, 'wall']", "no open area on the `left` side"),
        ("{ kind = 'outlet', mass_flow = 1, where = 't < 1' }", "depends on `t`"),
        ("{ kind = 'outlet', p = 1, direction = [1, 0] }", "on a reservoir"),
        (&tank("[-1, 1]"), "does not point into the grid"),
        (&tank("[0, 0]"), "does not point into the grid"),
        (&tank("[1, '0/0']"), "`direction` is undefined"),
        (&tank("30"), "two parts"),
    ] {
        let message = refusal(&duct_text(side, "'free'", AIR)).to_string();
        assert!(message.contains(words), "{side}: {message}");
    }
    let blip = "{ kind = 'outlet', mass_flow = 'if(1e-3 < t < 2e-3, -1, 1)' }";
    for engine in engines(Precision::F64) {
        let outcome = start(&duct(blip, "'far-field'", AIR), &engine).advance_to(0.1);
        assert!(matches!(outcome, Err(Error::Boundary(_))), "{engine:?}: {outcome:?}");
    }
}

/// Gas crosses every side, and bodies lie on two of them.
fn leaky(settings: &str, wall: &str) -> String {
    format!(
        "t_end = 0.5\nprecision = 'f64'\n{settings}\ninitial = {{ rho = '1 + x*y', u = 0.2, v = 0.1, p = 1 }}\n\
         grid = {{ x = [0, 1], y = [0, 1], cells = [24, 20], stretch.y = {{ fine = [0.2, 0.5], share = 0.4 }} }}\n\
         obstacle = {{ where = 'hypot(x, y - 0.4) < 0.13 or hypot(x - 0.6, y - 1.05) < 0.2', wall = '{wall}' }}\n\
         [boundary]\nleft = {{ kind = 'inlet', mass_flow = 0.3, temperature = 1 }}\n\
         right = {{ kind = 'outlet', p = 0.9 }}\n"
    )
}

#[test]
fn the_flows_in_the_log_add_up_to_the_change_of_mass_on_every_back_end() {
    let sandbox = Sandbox::new();
    let cases = [
        leaky("", "smooth") + "bottom = 'far-field'\ntop = 'free'",
        leaky("integrator = 'hancock'", "smooth") + "bottom = 'periodic'\ntop = 'periodic'",
        leaky("integrator = 'split'\ncfl = 0.4\ngeometry = 'axisymmetric'", "staircase")
            + "top = 'outflow'",
        leaky("integrator = 'rk3'", "staircase")
            .replace("cells = [24, 20]", "z = [0, 2], cells = [16, 12, 6]")
            + "back = 'wall'\nfront = { kind = 'outlet', mass_flow = 0.2 }",
    ];
    for (number, case) in cases.iter().enumerate() {
        sandbox.write("case.toml", case);
        let logs = ["reference", "cpu", "gpu"].map(|backend| {
            let out = format!("{backend}{number}");
            sandbox.succeed(&format!("run case.toml --backend {backend} --out {out}"));
            let (header, rows) = sandbox.table(&format!("{out}/sides.csv"));
            let more = if number == 3 { ",back,front" } else { "" };
            assert_eq!(header, format!("step,time,left,right,bottom,top{more}"));
            let net = |row: &[f64]| row[2..].iter().sum::<f64>();
            let lost = |pair: &[Vec<f64>]| {
                (pair[1][1] - pair[0][1]) * net(&pair[0]).midpoint(net(&pair[1]))
            };
            let history = sandbox.table(&format!("{out}/history.csv")).1;
            let change = history.last().unwrap()[3] - history[0][3];
            // As a share of what the inlet has brought. A predictor moves the flux by a term in dt.
            let tolerance =
                if case.contains("hancock") || case.contains("split") { 1e-2 } else { 1e-3 };
            let error = (rows.windows(2).map(lost).sum::<f64>() + change) / (0.3 * 0.5);
            println!("{out}: {error} beside {change}");
            assert!(
                error.abs() < tolerance && change.abs() > 0.005,
                "{out}: {error} beside {change}"
            );
            rows.concat()
        });
        for log in &logs[1..] {
            assert_eq!(log.len(), logs[0].len());
            assert!(
                largest(log.iter().zip(&logs[0]).map(|(a, b)| (a - b).abs())) < 1e-8,
                "{number}"
            );
        }
    }
}

#[test]
fn free_sides_are_logged_with_the_history_and_a_closed_box_is_not() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", duct_text("'free'", "'free'", "{ rho = 2, u = 30, p = 1e5 }"));
    sandbox.succeed("run case.toml --backend cpu --steps 100 --out free");
    sandbox.succeed("resume free --steps 75");
    let (header, rows) = sandbox.table("free/sides.csv");
    assert_eq!(header, "step,time,left,right");
    let steps = |rows: &[Vec<f64>]| Vec::from_iter(rows.iter().map(|row| row[0]));
    assert_eq!(steps(&rows), steps(&sandbox.table("free/history.csv").1));
    assert!(rows.iter().all(|row| (row[2] + 60.0).abs() < 1e-4 && (row[3] - 60.0).abs() < 1e-4));
    sandbox.succeed("run blast-waves --backend cpu --steps 1 --out shut");
    assert!(!sandbox.path("shut/sides.csv").exists());
}

#[test]
fn no_log_of_a_steady_run_has_a_time() {
    let sandbox = Sandbox::new();
    let case = leaky("steady = true\nprobe = { name = 'gauge', at = [0.5, 0.5] }", "smooth");
    sandbox.write("case.toml", case.replace("t_end = 0.5\n", ""));
    sandbox.ldcu("run case.toml --backend cpu --steps 5 --out run");
    sandbox.ldcu("resume run --steps 5");
    for log in ["history", "forces", "probes", "sides"] {
        let (header, rows) = sandbox.table(&format!("run/{log}.csv"));
        assert!(header.starts_with("step,") && !header.contains("time") && !header.contains("dt"));
        assert!(rows.iter().all(|row| row.len() == header.split(',').count()), "{log}");
        assert_eq!(rows.last().unwrap()[0], 10.0, "{log}");
    }
}

#[test]
fn the_pipe_in_the_manual_does_what_that_says() {
    let manual = std::fs::read_to_string("docs/boundaries.md").unwrap();
    let case = parsed(manual.split("```").nth(1).unwrap().trim_start_matches("toml"));
    let mut simulation = finished(&case, Precision::F32);
    let flows = simulation.reading().unwrap().mass_flows;
    assert!((flows[0] + 2.0).abs() < 1e-3 && (flows[1] - 2.0).abs() < 1e-3, "{flows:?}");
    assert_within(
        &simulation.snapshot().unwrap(),
        Field::VelocityX,
        2.0 / (DENSITY * PI * 0.01),
        0.05,
    );
}
