//! Reservoirs, outlets, inlets, far fields and outflows, against gas dynamics.

use ldcu::{Case, Error, Field, Precision, Reconstruction, Scheme, Snapshot};

use crate::agreement::assert_agreement;
use crate::case_files::refusal;
use crate::support::*;

pub const AIR: &str = "{ p = 1e5, temperature = 300 }";
pub const SOUND: f64 = 347.188_709_494;

pub fn duct_text(left: &str, right: &str, initial: &str) -> String {
    format!(
        "t_end = 0.1\ngas_constant = 287\ngrid = {{ x = [0, 1], cells = [40] }}\n\
         boundary = {{ left = {left}, right = {right} }}\ninitial = {initial}"
    )
}

pub fn duct(left: &str, right: &str, initial: &str) -> Case {
    parsed(&duct_text(left, right, initial))
}

pub fn outlet(pressure: f64) -> String {
    format!("{{ kind = 'outlet', p = {pressure} }}")
}

/// At the end, with each reconstruction.
fn ends(case: &Case) -> impl Iterator<Item = Snapshot> {
    Reconstruction::ALL
        .iter()
        .map(|&each| solve(case, &suiting(case, each, quickest(Precision::F32))))
}

/// Half of a nozzle with a throat 0.05 high, and air at 3 bar in its converging part.
pub fn nozzle(ends: &str, back_pressure: f64) -> Case {
    parsed(&format!(
        "t_end = 0.05\ngas_constant = 287\ngrid = {{ x = [-0.3, 0.5], y = [0, 0.15], cells = [80, 15] }}\n\
         boundary = {{ {ends}, bottom = 'wall', top = 'wall' }}\n\
         initial = {{ p = 'if(x < 0, 3e5, {back_pressure})', temperature = 298 }}\n\
         obstacle.where = 'y > 0.05*(1 + if(x < 0, 2*(x/0.3)^2, x/0.5))'"
    ))
}

#[test]
fn an_inlet_gives_its_velocity_and_its_temperature_or_density() {
    for state in ends(&duct("{ kind = 'inlet', u = 50, temperature = 350 }", "'far-field'", AIR)) {
        assert_within(&state, Field::VelocityX, 50.0, 0.5);
        assert_within(&state, Field::Temperature, 350.0, 0.5);
        // Behind the shock of a piston at 50 m/s.
        assert_within(&state, Field::Pressure, 121_979.0, 500.0);
    }
    let state = solved(&duct("'free'", "{ kind = 'inlet', u = -50, rho = 2, p = 7e5 }", AIR));
    assert_within(&state, Field::VelocityX, -50.0, 0.5);
    assert_within(&state, Field::Density, 2.0, 0.002);
}

#[test]
fn a_duct_from_a_reservoir_reaches_the_isentropic_mach_number_either_way() {
    for ratio in [1.2f64, 1.7] {
        let mach = (5.0 * (ratio.powf(2.0 / 7.0) - 1.0)).sqrt();
        let tank = |kind| format!("{{ kind = '{kind}', p = {}, temperature = 400 }}", ratio * 1e5);
        let backwards = duct("{ kind = 'reservoir', p = 1e5, rho = 9 }", &tank("outlet"), AIR);
        for (case, sign) in [(duct(&tank("reservoir"), &outlet(1e5), AIR), 1.0), (backwards, -1.0)]
        {
            for state in ends(&case.with_t_end(0.2).unwrap()) {
                assert_within(&state, Field::Mach, mach, 0.005 * mach);
                assert_within(&state, Field::Temperature, 400.0 / (1.0 + 0.2 * mach * mach), 0.5);
                assert!(state.primitive(0, 0).u * sign > 0.0);
            }
        }
    }
}

#[test]
fn a_reservoir_and_an_outlet_choke() {
    let tank = "{ kind = 'reservoir', p = 1e5, temperature = 300 }";
    let choked = 1e5 / (287.0 * 300.0) * SOUND * (1.0f64 / 1.2).powi(3);
    let state = solved(&duct(tank, &outlet(1.0), "{ p = 10, temperature = 300 }"));
    assert!((state.conserved(20, 0)[1] / choked - 1.0).abs() < 1e-3);
    // A closed tube that is opened loses gas at the sonic point of a rarefaction.
    let opened = duct("'wall'", &outlet(1.0), AIR).with_t_end(2e-3).unwrap();
    let lost = initial(&opened, Precision::F64).totals()[0] - solved(&opened).totals()[0];
    assert!((lost / (2e-3 * choked / 1.2f64.powi(3)) - 1.0).abs() < 0.02, "{lost}");
}

#[test]
fn an_outlet_leaves_a_supersonic_stream_alone_until_its_shock_can_stand() {
    let stream = format!("p = 1e5, temperature = 300, u = {}", 2.0 * SOUND);
    let against = |pressure| {
        let inlet = format!("{{ kind = 'inlet', {stream} }}");
        solved(
            &duct(&inlet, &outlet(pressure), &format!("{{ {stream} }}")).with_t_end(4e-3).unwrap(),
        )
    };
    for pressure in [1e3, 4.4e5] {
        assert_within(&against(pressure), Field::Mach, 2.0, 1e-5);
    }
    // Past 4.5 bar a shock runs upstream: to 6 bar it has Mach number sqrt(37/7).
    let (state, front) = (against(6e5), 1.0 - 4e-3 * SOUND * ((37.0f64 / 7.0).sqrt() - 2.0));
    let first = (0..40).position(|i| state.primitive(i, 0).p > 3.5e5).unwrap();
    assert!((first as f64 / 40.0 - front).abs() < 0.03, "{first}");
    assert!((state.primitive(39, 0).p / 6e5 - 1.0).abs() < 0.01);
}

#[test]
fn an_inlet_that_draws_gas_out_is_a_piston_until_it_chokes() {
    let drawn = |speed: f64| {
        let inlet = format!("{{ kind = 'inlet', u = {}, temperature = 9000 }}", -speed);
        solved(&duct(&inlet, "'far-field'", AIR))
    };
    assert_within(&drawn(100.0), Field::VelocityX, -100.0, 0.5);
    assert_within(&drawn(100.0), Field::Temperature, 300.0 * (1.0 - 20.0 / SOUND).powi(2), 0.5);
    assert_within(&drawn(5000.0), Field::Mach, 1.0, 0.05);
}

#[test]
fn an_outflow_is_free_where_gas_leaves_and_a_wall_where_it_would_enter() {
    let stream = "{ p = 1e5, temperature = '300 + 50*x', u = 80 }";
    let case = duct("'outflow'", "'outflow'", stream).with_t_end(1e-3).unwrap();
    let (start, end) = (initial(&case, Precision::F64), solved(&case));
    assert!(end.primitive(0, 0).u < 0.0 && (end.primitive(39, 0).u - 80.0).abs() < 0.1);
    let lost = (start.totals()[0] - end.totals()[0]) / (1e-3 * start.conserved(39, 0)[1]);
    assert!((1.0..1.05).contains(&lost), "{lost}");
    let case =
        duct("'outflow'", "'outflow'", "{ p = 'if(abs(x - 0.5) < 0.1, 1e3, 1e5)', rho = 1 }");
    assert!(solved(&case).totals()[0] <= 1.0 + 1e-5);
}

#[test]
fn a_blast_in_open_air_settles_at_the_ambient_pressure() {
    let case = parsed(
        "t_end = 0.1\ngrid = { x = [-2, 2], y = [-2, 2], cells = [50, 50] }\n\
         boundary = { left = 'far-field', right = 'far-field', bottom = 'far-field', top = 'far-field' }\n\
         helpers.ratio = 'if(hypot(x, y) < 0.3, 10, 1)'\ninitial = { rho = '1.2*ratio', p = '101325*ratio' }",
    );
    assert_within(&solved(&case), Field::Pressure, 101_325.0, 101.0);
}

#[test]
fn a_subsonic_stream_keeps_its_speed_past_a_cylinder() {
    let case = Case::builtin("cylinder").unwrap().with_values(&[("mach", "0.3")]).unwrap();
    let case = case.with_cells(&[64]).unwrap().with_t_end(100.0).unwrap();
    assert_eq!(notes(&case), "");
    let state = solved(&case);
    let speed = (0..40).map(|j| state.primitive(0, j).u).sum::<f64>() / 40.0;
    assert!((speed / 0.3 - 1.0).abs() < 0.1, "{speed}");
}

#[test]
fn a_nozzle_between_a_reservoir_and_an_outlet_chokes() {
    let flow = |back: f64| {
        let ends = format!(
            "left = {{ kind = 'reservoir', p = 3e5, temperature = 298 }}, right = {}",
            outlet(back)
        );
        let state = solved(&nozzle(&ends, back).with_t_end(0.02).unwrap());
        assert!(span(&state, Field::Mach)[1] > 1.2);
        (0..15).map(|j| state.conserved(30, j)[1] * 0.01).sum::<f64>()
    };
    let ideal = 0.05 * 3e5 * (1.4f64 / (287.0 * 298.0)).sqrt() / 1.2f64.powi(3);
    let [high, low] = [0.4 * 3e5, 0.1 * 3e5].map(flow);
    println!("{} and {} of the ideal", high / ideal, low / ideal);
    // The staircase narrows the throat.
    assert!((high / low - 1.0).abs() < 0.01 && (0.88..1.0).contains(&(high / ideal)));
}

/// Every kind, with flow both ways, on the sides `left` and `right` and on their mirror images.
pub fn every_kind(gravity: f64) -> String {
    let near = "[{ kind = 'reservoir', p = '2 + 9*t', temperature = '1 + S' }, \
        { where = 'S > 0.3', kind = 'inlet', N = '6*(S - 0.5)', A = 0.2, temperature = 1, p = 2 }, \
        { where = 'S > 0.85', kind = 'inlet', N = 0.4, rho = 2 }]";
    let far = "[{ kind = 'outlet', p = '0.1 + 8*S' }, { where = 'S > 0.4', kind = 'outflow' }, \
        { where = 'S > 0.7', kind = 'far-field' }, { where = 'S > 0.9', kind = 'far-field', rho = 1, p = 1, N = -1 }]";
    let turned = |side: &str, [along, normal, across]: [&str; 3]| {
        side.replace('S', along).replace('N', normal).replace('A', across)
    };
    let [[left, right], [bottom, top]] =
        [["y", "u", "v"], ["x", "v", "u"]].map(|names| [near, far].map(|side| turned(side, names)));
    format!(
        "t_end = 0.2\nsymmetry = 'diagonal'\ngravity = [{gravity}, {gravity}]\n\
         grid = {{ x = [0, 1], y = [0, 1], cells = [24, 24] }}\nobstacle.where = 'x*y < 0.005'\n\
         initial = {{ rho = '1 + x*y', u = 'sin(11*y)', v = 'sin(11*x)', p = 2 }}\n\
         [boundary]\nleft = {left}\nright = {right}\nbottom = {bottom}\ntop = {top}"
    )
}

#[test]
fn the_back_ends_agree_on_every_kind_with_symmetry_and_gravity() {
    for (gravity, reconstruction) in [(0.0, Reconstruction::Minmod), (-1.5, Reconstruction::Weno5)]
    {
        let mut engines = engines_for((Scheme::LdcuBounded, reconstruction));
        engines.push(without_symmetry(&engines[1]));
        assert_agreement(&parsed(&every_kind(gravity)), engines, 12, 1e-10);
    }
    let lopsided = every_kind(0.0).replacen("'outflow'", "'free'", 1);
    assert!(refusal(&lopsided).to_string().contains("`right` and `top` sides differ"));
}

#[test]
fn a_far_field_resumes_without_the_file_that_it_came_from() {
    let sandbox = Sandbox::new();
    sandbox.write("air.csv", "x,rho,u,p\n0,1,0.2,1\n0.5,3,0,4\n1,2,-0.1,1.5");
    let text = duct_text("'far-field'", "'far-field'", "{ file = 'air.csv' }");
    sandbox.write("case.toml", text.replace("t_end = 0.1", "t_end = 1"));
    for backend in ["cpu", "gpu"] {
        sandbox.succeed(&format!("run case.toml --backend {backend} --out whole-{backend}"));
        sandbox.succeed(&format!("run case.toml --backend {backend} --out {backend} --steps 60"));
    }
    std::fs::remove_file(sandbox.path("air.csv")).unwrap();
    for backend in ["cpu", "gpu"] {
        sandbox.succeed(&format!("resume {backend}"));
        let last = |folder: &str| sandbox.read(&format!("{folder}/final.npy"));
        assert!(last(backend) == last(&format!("whole-{backend}")));
    }
}

#[test]
fn a_side_with_the_wrong_values_is_refused() {
    for (side, words) in [
        ("'reservoir'", "`reservoir` needs values"),
        ("{ kind = 'outlet' }", "`outlet` needs values"),
        ("{ p = 1e5 }", "kind = \"outlet\""),
        ("{ kind = 'reservoir', p = 1e5 }", "`rho` is missing"),
        ("{ kind = 'outlet', p = 1e5, u = 3 }", "`u` cannot stand beside"),
        ("{ kind = 'outflow', p = 1e5 }", "`p` cannot stand beside"),
        ("{ kind = 'inlet', v = 5, rho = 1 }", "`u` is missing"),
        ("{ kind = 'inlet', u = 5 }", "`rho` is missing"),
        ("{ kind = 'inlet', u = 400, temperature = 300 }", "supersonic on the `left` side"),
        ("{ kind = 'inlet', u = 400, rho = 1.2 }", "supersonic at the initial pressure"),
        ("{ kind = 'outlet', p = '1e5 - 1e7*t' }", "`p` is -25000 on the `left` side"),
        ("'farfeld'", "did you mean `far-field`"),
    ] {
        let message = refusal(&duct_text(side, "'free'", AIR)).to_string();
        assert!(message.contains(words), "{side}: {message}");
    }
}

#[test]
fn an_inlet_that_turns_supersonic_between_the_checks_stops_the_run() {
    let inlet = "{ kind = 'inlet', u = 'if(1e-3 < t < 2e-3, 400, 50)', temperature = 300 }";
    for engine in engines(Precision::F64) {
        let outcome = start(&duct(inlet, "'free'", AIR), &engine).advance_to(0.1);
        let Err(error @ Error::Boundary(_)) = outcome else { panic!("{engine:?}: {outcome:?}") };
        assert!(error.to_string().contains("supersonic"));
    }
}

#[test]
fn sides_that_will_not_hold_what_was_meant_get_a_note() {
    let stream = "{ rho = 1.2, u = 50, p = 1e5 }";
    let burst = "{ p = 'if(abs(x - 0.5) < 0.1, 1e6, 1e5)', rho = 1 }";
    for (left, right, initial, words) in [
        (stream, "'free'", AIR, "a subsonic stream meets only free sides"),
        ("'free'", "'outflow'", burst, "ambient pressure"),
        ("{ p = 2e5, rho = 2 }", AIR, AIR, "neither a total nor a back pressure"),
    ] {
        assert!(notes(&duct(left, right, initial)).contains(words), "{words}");
    }
    assert_eq!(notes(&duct(stream, &outlet(1e5), AIR)), "");
    for name in Case::builtin_names() {
        let case = Case::builtin(name).unwrap();
        // Coarsening a stretched grid steepens its growth, which gets a note of its own.
        let most = if case.grid().is_stretched() { usize::MAX } else { 96 };
        let coarse = case.grid().nx().min(most);
        let notes = notes(&case.with_cells(&[coarse]).unwrap());
        let is_expected =
            |note: &str| note.starts_with("f32") || note.starts_with("diffusion sets");
        assert!(notes.lines().all(is_expected), "{name}: {notes}");
    }

    let sandbox = Sandbox::new();
    let loose = "cylinder --cells 32 --set mach=0.3 --set boundary.right=free --set boundary.top=free --set boundary.bottom=wall";
    sandbox.ldcu(&format!("check {loose}")).expect(0, &["only free sides"]);
    sandbox.ldcu(&format!("run {loose} --steps 1")).expect(0, &["only free sides"]);
}
