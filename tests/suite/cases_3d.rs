//! 3-D case files, their settings and their notes, and the built-in 3-D cases.

use ldcu::{
    Backend, Case, Field, Forecast, Grid, Integrator, Precision, Primitive3d, Reconstruction,
    Settings, Simulation, Snapshot,
};

use crate::support::*;

const GRID: &str =
    "t_end = 0.1\ngrid = { x = [0, 1], y = [0, 2], z = [1, 4], cells = [4, 5, 6] }\n";
const CUBE: &str =
    "t_end = 0.1\ngrid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [10, 10, 10] }\n";
const PLANE: &str = "t_end = 0.1\ngrid = { x = [0, 1], y = [0, 1], cells = [8, 8] }\n";
const STILL: &str = "initial = { rho = 1, p = 1 }\n";

fn on_cpu(mut settings: Settings) -> Settings {
    (settings.backend, settings.precision) = (Backend::Cpu, Some(Precision::F64));
    settings
}

fn started(text: &str) -> Simulation {
    let case = parsed(text);
    start(&case, &on_cpu(case.settings()))
}

fn solids(text: &str) -> Vec<[usize; 3]> {
    let state = started(text).snapshot().unwrap();
    places(&state).filter(|&place| state.conserved_3d(place) == [0.0; 5]).collect()
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let error = Sandbox::new().start(text).err().unwrap_or_else(|| panic!("accepted: {text}"));
    assert!(error.contains(words), "no {words:?} in:\n{error}");
}

#[test]
fn formulas_and_a_closure_give_the_same_state() {
    let text =
        format!("{GRID}initial = {{ rho = '1 + x', u = 'z', v = 'dz', w = 'y - x', p = 'z*y' }}");
    let state = started(&text).snapshot().unwrap();
    let Primitive3d { rho, u, v, w, p } = state.primitive_3d([1, 2, 5]);
    let errors = [rho - 1.375, u - 3.75, v - 0.5, w - 0.625, p - 3.75];
    assert!(largest(errors.map(f64::abs)) < 1e-14, "{errors:?}");

    let closure = |x, y, z| Primitive3d::new(1.0 + x, z, 0.5, y - x, z * y);
    let case = Case::new_3d("closure", *state.grid(), 0.1, closure).unwrap();
    assert_eq!(distance(&state, &initial(&case, Precision::F64)), 0.0);
    let flat = Case::new_3d("flat", Grid::line([0.0, 1.0], 8).unwrap(), 0.1, closure);
    assert!(flat.unwrap_err().to_string().contains("1-D grid"));
}

#[test]
fn a_name_of_the_users_own_hides_z_and_w() {
    let density = |text: &str| started(text).snapshot().unwrap().conserved_3d([0; 3])[0];
    let old = "constants = { z = 2, W = 3, front = 1 }\ninitial = { rho = 'z*w', p = 1 }\nsource = { heat = 'w' }";
    assert_eq!(density(&format!("{PLANE}{old}")), 6.0);
    assert!(!notes(&parsed(&format!("{PLANE}{old}"))).contains("constant"));

    let hidden = format!("{GRID}constants = {{ z = 7 }}\ninitial = {{ rho = 'z', p = 1 }}");
    assert_eq!(density(&hidden), 7.0);
    assert!(notes(&parsed(&hidden)).contains("`z` is the name of a constant"));
    assert_eq!(parsed(&format!("{GRID}{STILL}tracers = 'front'")).tracer_names(), ["front"]);
}

#[test]
fn a_2d_case_is_told_what_needs_a_third_axis() {
    for (line, words) in [
        ("initial = { rho = 'z', p = 1 }", "only a 3-D case has z"),
        ("initial = { rho = 1, w = 1, p = 1 }", "`w` must be left out of a 2-D case"),
        ("boundary = { back = 'free' }", "`back` must be left out of a 2-D case"),
        ("boundary = { left = { rho = 1, w = 1, p = 1 } }", "`w` must be left out"),
        ("gravity = [0, 0, -1]", "a third part is for a 3-D case"),
        ("source = { force = [0, 0, 1] }", "a third part is for a 3-D case"),
        ("source = { heat = 'w' }", "only a 3-D case has w"),
        ("probe = { at = [0.5, 0.5, 0] }", "a third part is for a 3-D case"),
        ("obstacle = { where = 'x < 0.5', z = [0, 1] }", "`z` must be left out"),
        ("exact = { rho = 1, w = 0 }", "`w` must be left out"),
    ] {
        let state = if line.starts_with("initial") { "" } else { STILL };
        assert_refused(&format!("{PLANE}{state}{line}"), words);
    }
}

#[test]
fn a_mistake_in_a_3d_case_is_named() {
    for (line, words) in [
        ("gravity = [0, -1]", "three numbers or expressions"),
        ("probe = { at = [0.5, 0.5] }", "three numbers"),
        ("probe = { at = [0.5, 0.5, 0.5] }", "z runs from 1 to 4"),
        ("boundary = { back = 'periodic' }", "`back` is periodic but `front` is not"),
        ("boundary = { front = { kind = 'inlet', u = 1, rho = 1 } }", "`w` is missing"),
        ("boundary = { back = { rho = 'z - 2', p = 1 } }", "on the `back` side"),
        ("obstacle = { where = 'x < 0.5', z = [2, 1] }", "from a lower to a higher"),
        ("obstacle = { points = [[0, 0], [1, 0], [0, 1]], shift = [0, 0, 1] }", "extruded along z"),
        ("obstacle = { where = 'z > 0' }", "solid wherever its `where` is true"),
        ("integrator = 'hancock'", "use the integrator split"),
        ("integrator = 'split'\nreconstruction = 'weno5'", "`split` cannot go with `weno5`"),
        ("geometry = 'axisymmetric'", "the grid is 3-D"),
        ("geometry = 'spherical'", "the grid is 3-D"),
        ("symmetry = 'diagonal'", "the case is 3-D"),
    ] {
        let outcome = Case::from_toml("case", &format!("{GRID}{STILL}{line}")).map_err(Into::into);
        let error =
            outcome.and_then(|case| Forecast::new(&case, &on_cpu(case.settings()))).unwrap_err();
        assert!(error.to_string().contains(words), "{line}: {error}");
    }
    for (grid, words) in [
        ("x = [0, 1], z = [0, 1], cells = [4, 4]", "[grid] has `z` but no `y`"),
        ("x = [0, 1], y = [0, 1], z = [0, 1], cells = [4, 4]", "three counts"),
        ("x = [0, 1], y = [0, 1], cells = [4, 4, 4]", "add z = "),
        ("x = [0, 1], y = [0, 1], z = [0, 1], cells = [4, 4, 1]", "a 2-D case leaves out `z`"),
    ] {
        assert_refused(&format!("t_end = 1\n{STILL}grid = {{ {grid} }}"), words);
    }
    assert_refused(
        &format!("{GRID}initial = {{ rho = '3.5 - z', p = 1 }}"),
        "(0, 0, 5), x = 0.125",
    );
}

#[test]
fn the_default_integrator_and_its_cfl_number_suit_the_case() {
    let in_force = |text: &str| {
        let settings = started(&format!("{STILL}{text}")).settings().clone();
        (settings.integrator, settings.cfl.unwrap())
    };
    assert_eq!(in_force(GRID), (Integrator::Split, 0.8));
    assert_eq!(in_force(&format!("{GRID}integrator = 'rk3'")), (Integrator::Rk3, 0.32));
    assert_eq!(in_force(&format!("{GRID}reconstruction = 'weno5'")), (Integrator::Rk3, 0.3));
    assert_eq!(in_force(PLANE), (Integrator::Rk3, 0.475));
    assert_eq!(in_force(&format!("{PLANE}integrator = 'split'")), (Integrator::Split, 0.8));
    for geometry in ["planar", "spherical"] {
        let line =
            format!("t_end = 1\ngeometry = '{geometry}'\ngrid = {{ x = [0, 1], cells = 8 }}");
        let [split, hancock] =
            ["split", "hancock"].map(|own| in_force(&format!("{line}\nintegrator = '{own}'")).1);
        assert_eq!(split, hancock);
    }

    let notes_with =
        |own: &str| notes(&parsed(&format!("{GRID}{STILL}cfl = 0.475\nintegrator = '{own}'")));
    assert!(notes_with("rk3").contains("may be unstable") && notes_with("split").is_empty());

    let case = parsed(&format!("{GRID}{STILL}reconstruction = 'weno5'"));
    assert_eq!(
        case.settings_with(Some(Reconstruction::Adaptive), None).integrator,
        Integrator::Split
    );
    let case = parsed(&format!("{GRID}{STILL}"));
    assert_eq!(case.settings_with(Some(Reconstruction::Weno5), None).integrator, Integrator::Rk3);
}

#[test]
fn smooth_walls_are_staircases_in_3d_and_refused_by_split_in_2d() {
    let [smooth, stairs] = ["", ", wall = 'staircase'"]
        .map(|wall| format!("{STILL}obstacle = {{ where = 'x + y < 0.7'{wall} }}\n"));
    assert!(notes(&parsed(&format!("{CUBE}{smooth}"))).contains("a body is a staircase"));
    assert_eq!(notes(&parsed(&format!("{CUBE}{stairs}"))), "");

    let case = parsed(&format!("{PLANE}{smooth}integrator = 'split'"));
    let error = Forecast::new(&case, &on_cpu(case.settings())).unwrap_err().to_string();
    assert!(error.contains("wall = \"staircase\""), "{error}");
    assert_eq!(notes(&parsed(&format!("{PLANE}{stairs}integrator = 'split'"))), "");

    let symmetric = started(&format!("{PLANE}{STILL}integrator = 'split'\nsymmetry = 'diagonal'"));
    assert!(!symmetric.settings().symmetry);
    assert!(symmetric.engine().notices[0].contains("`split` takes x and y in turn"));
}

#[test]
fn every_way_to_give_a_box_covers_the_same_cells() {
    let body = |keys: &str| format!("{CUBE}{STILL}obstacle = {{ name = 'box', {keys} }}");
    let expected = solids(&body("where = '0.2 < x < 0.6 and 0.1 < y < 0.4 and 0.5 < z < 0.7'"));
    assert_eq!((expected.len(), expected[0]), (24, [2, 1, 5]));
    for keys in [
        "where = '0.2 < x < 0.6 and 0.1 < y < 0.4', z = [0.5, 0.7]",
        "points = [[0.2, 0.1], [0.6, 0.1], [0.6, 0.4], [0.2, 0.4]], z = [0.45, 0.75]",
        "points = [[0, 0], [3, 0], [3, 4], [0, 4]], scale = 0.1, rotate = 90, shift = [0.6, 0.1], z = [0.5, 0.7]",
        "where = 'max(abs(x), abs(y), abs(z)) < 1', scale = [0.2, 0.15, 0.1], shift = [0.4, 0.25, 0.6]",
    ] {
        assert_eq!(solids(&body(keys)), expected, "{keys}");
    }
    let endless = body("points = [[0.2, 0.1], [0.6, 0.1], [0.6, 0.4], [0.2, 0.4]]");
    assert_eq!(solids(&endless).len(), 120);

    let case = parsed(&body("where = '0.2 < x < 0.6 and 0.1 < y < 0.4', z = [0.5, 0.7]"));
    let extent = Forecast::new(&case, &on_cpu(case.settings())).unwrap().extents.remove(0);
    assert!((extent.area - 0.024).abs() < 1e-15);
    assert!(extent.to_string().ends_with("y from 0.1 to 0.4 and z from 0.5 to 0.7"), "{extent}");
}

#[test]
fn an_array_of_voxels_is_stretched_over_the_domain() {
    let (sandbox, text) = (Sandbox::new(), format!("{GRID}{STILL}obstacle.image = 'body.npy'"));
    sandbox.write("body.npy", npy_of("|b1", false, &[3, 1, 2], &[0, 0, 0, 0, 0, 1]));
    let (state, _) = sandbox.start(&text).unwrap();
    assert!(
        places(&state)
            .all(|[i, j, k]| (state.conserved_3d([i, j, k])[0] == 0.0) == (i >= 2 && k >= 4))
    );
    for (shape, value, words) in [
        (&[6, 20][..], 0.0, "its shape is [6, 20]"),
        (&[4, 5, 6], 0.0, "exchanged"),
        (&[6, 5, 4], 0.5, "the value 0.5"),
    ] {
        sandbox.write("body.npy", npy(shape, [value; 120]));
        assert!(sandbox.start(&text).unwrap_err().contains(words), "{words}");
    }
}

#[test]
fn a_region_that_the_grid_misses_or_distorts_gets_a_note() {
    let of_region = |region: &str| {
        let entries = format!("[{{ rho = 1, p = 1 }}, {{ where = '{region}', rho = 2, p = 1 }}]");
        notes(&parsed(&format!("{CUBE}initial = {entries}")))
    };
    assert!(
        of_region("hypot(x - 0.5, y - 0.5, z - 0.5) < 0.05").contains("holds no cell's centre")
    );
    // Eight cells, against a ball of 0.00305.
    assert!(of_region("hypot(x - 0.5, y - 0.5, z - 0.5) < 0.09").contains("have 2.6"));
    assert!(of_region("z < 0.06").contains("have 1.67 times its volume"));
    assert_eq!(of_region("hypot(x, y, z) < 0.7"), "");
    for (line, words) in [
        ("boundary.front = ['wall', { where = 'x > 2', kind = 'free' }]", "a segment of `front`"),
        ("obstacle = { where = 'x < 0.5', z = [2, 3] }", "no obstacle covers"),
    ] {
        assert!(notes(&parsed(&format!("{CUBE}{STILL}{line}"))).contains(words), "{line}");
    }
}

#[test]
fn w_counts_in_the_forecast() {
    let case = parsed(&format!("{CUBE}initial = {{ rho = 1.4, w = -3, p = 1 }}"));
    let forecast =
        Forecast::new(&case.with_t_end(1.01).unwrap(), &on_cpu(Settings::default())).unwrap();
    let (_, [_, mach]) = forecast.ranges.iter().find(|(field, _)| *field == Field::Mach).unwrap();
    assert!((mach - 3.0).abs() < 1e-12);
    assert_eq!(forecast.steps, (1.01f64 / (0.32 * 0.1 / 4.0)).ceil() as u64);
}

#[test]
fn a_probe_reads_the_nearest_gas() {
    let state =
        "initial = { rho = '1 + x + 10*y + 100*z', w = 'z', p = 1 }\nobstacle.where = 'z > 0.8'";
    let probes = "probe = [{ at = [0.12, 0.33, 0.58] }, { at = [0.95, 0.05, 0.8] }]";
    let reading = started(&format!("{CUBE}{state}\n{probes}")).reading().unwrap();
    let [first, on_wall] = reading.probes_3d[..] else { panic!("{reading:?}") };
    assert!(
        largest([first.rho - 59.65, first.w - 0.55, on_wall.rho - 77.45].map(f64::abs)) < 1e-12
    );
    assert_refused(&format!("{CUBE}{state}\nprobe.at = [0.5, 0.5, 0.95]"), "inside an obstacle");
}

#[test]
fn a_state_that_is_set_goes_on_as_if_it_were_the_initial_one() {
    let text = |state: &str| format!("{GRID}tracers = 'dye'\ninitial = {{ {state}, dye = 'x' }}");
    let mut given = started(&text("rho = 2, u = 'z/4', w = 'sin(3*z)/2', p = '1 + y/4'"));
    let mut set = started(&text("rho = 2, p = 1"));
    let state = given.snapshot().unwrap();
    let mut cells = Vec::from_iter(places(&state).map(|place| state.conserved_3d(place)));
    set.set_state_3d(&cells).unwrap();
    assert_eq!(set.snapshot().unwrap().components(), state.components());

    assert!(set.set_state(&[[1.0; 4]; 120]).unwrap_err().to_string().contains("set_state_3d"));
    cells[119][3] = 100.0;
    let error = set.set_state_3d(&cells).unwrap_err().to_string();
    assert!(error.contains("`p` is -") && error.contains("(3, 4, 5)"), "{error}");
    set.set_tracer("dye", &[0.25; 120]).unwrap();
    assert_eq!(set.snapshot().unwrap().tracer("dye").unwrap(), [0.25; 120]);
    set.set_components(&state.components()).unwrap();

    let [given, set] = [&mut given, &mut set].map(|simulation| {
        simulation.advance_steps(2).unwrap();
        simulation.snapshot().unwrap()
    });
    assert!(distance(&given, &state) > 1e-3 && distance(&given, &set) < 1e-13);
}

#[test]
fn a_far_field_holds_an_oblique_stream_on_all_six_sides() {
    let sides = ["left", "right", "bottom", "top", "back", "front"]
        .map(|side| format!("boundary.{side} = 'far-field'\n"));
    let stream =
        "tracers = 'dye'\ninitial = { rho = 1, u = 0.2, v = -0.3, w = 0.4, p = 1, dye = 0.5 }";
    let mut simulation = started(&format!("{GRID}{}{stream}", sides.concat()));
    let before = simulation.snapshot().unwrap();
    simulation.advance_to(1.0).unwrap();
    let after = simulation.snapshot().unwrap();
    assert!(distance(&before, &after) < 1e-13);
    assert!(largest(after.tracer("dye").unwrap().iter().map(|dye| (dye - 0.5).abs())) < 1e-13);
}

#[test]
fn a_checkpoint_keeps_the_far_field() {
    let sandbox = Sandbox::new();
    let sides = "boundary = { left = 'far-field', back = 'far-field', front = 'far-field' }";
    let state =
        "tracers = 'dye'\ninitial = { rho = 'z', u = 0.3, w = 'y/4', p = '1 + x', dye = 'y/2' }";
    sandbox.write("case.toml", format!("backend = 'cpu'\nformats = 'npy'\n{GRID}{sides}\n{state}"));
    sandbox.succeed("run case.toml --t-end 1 --out whole");
    sandbox.succeed("run case.toml --t-end 1 --steps 3 --out parts");
    assert_ne!(sandbox.read("whole/final.npy"), sandbox.read("parts/final.npy"));
    sandbox.succeed("resume parts");
    assert_eq!(sandbox.read("whole/final.npy"), sandbox.read("parts/final.npy"));
}

fn by_default(name: &str, cells: usize) -> [Snapshot; 2] {
    let case = builtin(name, &[cells]);
    let mut settings = case.settings();
    settings.backend = Backend::Cpu;
    [initial(&case, Precision::F32), solve(&case, &settings)]
}

#[test]
fn sedovs_blast_has_its_energy_and_reaches_unit_radius() {
    let [first, last] = by_default("sedov-3d", 32);
    assert!((first.totals_3d()[4] / 0.851072 - 1.0).abs() < 1e-6);
    for slope in [0, 1] {
        let place = |k: usize| [16 + k, 16 + slope * k, 16 + slope * k];
        let density = |k: &usize| last.primitive_3d(place(*k)).rho;
        let peak = (0..16).max_by(|a, b| density(a).total_cmp(&density(b))).unwrap();
        let [x, y, z] = last.grid().centre_3d(place(peak));
        let radius = x.hypot(y).hypot(z);
        assert!((radius - 1.0).abs() < 2.0 * last.grid().dx(), "the peak is at r = {radius}");
    }
}

#[test]
fn the_taylor_green_vortex_starts_with_its_energy_and_only_loses_it() {
    let [first, last] = by_default("taylor-green", 12).map(|state| {
        let kinetic = |Primitive3d { rho, u, v, w, .. }| 0.5 * rho * (u * u + v * v + w * w);
        places(&state).map(|place| kinetic(state.primitive_3d(place))).sum::<f64>() / 1728.0
    });
    assert!((first - 0.125).abs() < 1e-6 && last > 0.0 && last < first, "{first}, {last}");
}

#[test]
fn the_first_3d_case_of_the_manual_can_be_followed() {
    let (page, sandbox) =
        (std::fs::read_to_string("docs/three-dimensions.md").unwrap(), Sandbox::new());
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("toml", text) => sandbox.write(
                "burst.toml",
                format!("backend = 'cpu'\n{}", text.replace("[80, 80, 60]", "[20, 20, 15]")),
            ),
            (_, lines) => {
                for line in lines.lines() {
                    let outcome = sandbox.succeed(line.strip_prefix("ldcu ").unwrap());
                    assert!(!outcome.stderr.contains("note:"), "{}", outcome.stderr);
                }
            }
        }
    }
    assert_ne!(sandbox.read("level.png"), sandbox.read("from-above.png"));
}

#[test]
fn the_hall_shelters_its_probe() {
    let case = builtin("blast-between-buildings", &[24]);
    let mut simulation = start(&case, &on_cpu(case.settings()));
    let mut peaks = [0.0f64; 3];
    while simulation.progress().time < case.t_end() {
        simulation.advance_steps(1).unwrap();
        let probes = simulation.reading().unwrap().probes_3d;
        peaks = [0, 1, 2].map(|k| peaks[k].max(probes[k].p - 101325.0));
    }
    let [facade, street, shelter] = peaks;
    assert!(facade > street && street > shelter && shelter > 1000.0, "{peaks:?}");
}

#[test]
fn the_note_and_the_help_give_one_cfl_limit_for_rk3() {
    let text = |cfl: f64| format!("{GRID}{STILL}integrator = 'rk3'\ncfl = {cfl}");
    assert_eq!(notes(&parsed(&text(0.41))), "");
    assert!(notes(&parsed(&text(0.43))).contains("above 0.42"));
    assert_refused(&text(1.5), "above 0.42 in 3-D; `split` is stable up to 1");
}

#[test]
fn only_a_staircase_with_holes_is_said_to_leak() {
    let leaks = |grid: &str, body: &str| {
        let obstacle = format!("obstacle = {{ wall = 'staircase', {body} }}");
        let case = parsed(&format!("t_end = 1\n{STILL}grid = {{ {grid} }}\n{obstacle}"));
        notes(&case).contains("`obstacle1` is thinner than a cell in places")
    };
    let cube = "x = [-1, 1], y = [-1, 1], z = [-1, 1], cells = [24, 24, 24]";
    assert!(leaks(cube, "where = 'abs(x + 0.3*y + 0.2*z) < 0.035'"));
    for body in [
        "where = 'abs(x + 0.3*y + 0.2*z) < 0.089'",
        "where = 'hypot(hypot(x - 0.02, y), z + 0.03) < 0.61'",
        "where = 'abs(x) < 0.5 and abs(0.8*y + 0.6*z) < 0.4 and abs(0.8*z - 0.6*y) < 0.3', rotate = 33",
    ] {
        assert!(!leaks(cube, body), "{body}");
    }
    let square = "x = [-1, 1], y = [-1, 1], cells = [24, 24]";
    assert!(leaks(square, "where = 'abs(x + 0.3*y) < 0.03'"));
    assert!(!leaks(square, "where = 'hypot(x - 0.02, y) < 0.61'"));
}
