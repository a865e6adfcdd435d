//! Tracers in a run's files, in figures and studies, and in states that are set.

use ldcu::{Field, Log, Manifest, Precision, Quantity, Snapshot, StoredRun};
use serde_json::json;

use crate::support::*;

/// One name has capitals, and one a `_`, as a probe's does.
const BOX: &str = "
t_end = 0.1
tracers = ['hot_dye', 'CO2']
backend = 'cpu'
precision = 'f64'
grid = { x = [0, 1], y = [0, 0.75], cells = [8, 6] }
boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }
initial = { rho = '1 + x', u = 0.5, p = 1, hot_dye = 'x', CO2 = 'y' }
probe = [{ name = 'a', at = [0.3, 0.3] }, { name = 'far_end', at = [0.9, 0.1] }]
";
const BODY: &str = "obstacle.where = 'hypot(x - 0.55, y - 0.45) < 0.2'\n";
const WAVE: &str = "
t_end = 0.1
tracers = ['dye']
backend = 'cpu'
grid = { x = [0, 1], cells = [16] }
boundary = { left = 'periodic', right = 'periodic' }
initial = { rho = 2, u = 1, p = 1, dye = '0.5 + 0.25*sin(2*pi*x)' }
exact = { rho = 2 }
";
const ROUND_OFF: f64 = 1e-14;

fn with_case(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", text);
    sandbox
}

fn stored(sandbox: &Sandbox, folder: &str) -> StoredRun {
    StoredRun::open(sandbox.path(folder)).unwrap()
}

fn header(sandbox: &Sandbox, file: &str) -> String {
    sandbox.text(file).lines().next().unwrap().to_owned()
}

fn column(sandbox: &Sandbox, file: &str, index: usize) -> Vec<f64> {
    sandbox.table(file).1.iter().map(|row| row[index]).collect()
}

/// Both must have their solids in the same places.
#[track_caller]
fn assert_close(a: &[f64], b: &[f64], tolerance: f64) {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
    assert!(a.len() == b.len() && a.iter().zip(b).all(is_close), "{a:?}\n{b:?}");
}

fn gas(state: &Snapshot) -> Vec<[f64; 4]> {
    cells(state).map(|(i, j)| state.conserved(i, j)).collect()
}

#[test]
fn a_run_has_its_tracers_in_frames_logs_and_the_final_state() {
    let sandbox = with_case(BOX);
    sandbox.succeed("run case.toml --frames 1 --formats raw,npy --out run");
    let (record, run) = (sandbox.manifest("run"), stored(&sandbox, "run"));
    assert_eq!(record["fields"], json!(["density", "hot_dye", "CO2"]));
    assert_eq!(record["components"], json!(["rho", "rho_u", "rho_v", "energy", "hot_dye", "CO2"]));
    assert_eq!(record["frames"][0]["ranges"]["CO2"], json!([0.0625, 0.6875]));
    let manifest: Manifest = serde_json::from_value(record).unwrap();
    assert_eq!(manifest.fields, [Field::Density]);
    assert!(manifest.frames[0].ranges.keys().eq(&[Field::Density]));

    let x = Vec::from_iter((0..48).map(|index| f64::from(index % 8) / 8.0 + 0.0625));
    let first = run.quantity_frame(0, &"Hot-Dye".into(), "").unwrap();
    assert_close(first.values(), &x, ROUND_OFF);
    let raw = Vec::from_iter(x.iter().flat_map(|&x| (x as f32).to_le_bytes()));
    assert_eq!(sandbox.read("run/hot_dye_0000.raw"), raw);

    let case = parsed(BOX);
    let (expected, state) = (solve(&case, &case.settings()), run.final_state().unwrap());
    let (shape, numbers) = read_npy::<f64>(sandbox.path("run/final.npy"));
    let fractions = Vec::from_iter(numbers.chunks(6).map(|cell| cell[5] / cell[0]));
    assert_eq!((shape, Some(fractions)), (vec![6, 8, 6], expected.tracer("CO2")));
    assert!(state == expected && state.components() == numbers && run.lost_files().is_empty());

    assert!(header(&sandbox, "run/history.csv").ends_with(",mach_max,hot_dye_mass,CO2_mass"));
    let mass = x.iter().map(|x| (1.0 + x) * x / 64.0).sum();
    assert_close(&column(&sandbox, "run/history.csv", 12), &[mass; 2], ROUND_OFF);
    let ending = ",far_end_pressure,a_hot_dye,a_CO2,far_end_hot_dye,far_end_CO2";
    assert!(header(&sandbox, "run/probes.csv").ends_with(ending));
    let probed = column(&sandbox, "run/probes.csv", 12);
    let last = expected.tracer("hot_dye").unwrap()[7];
    assert_close(&[probed[0], probed[probed.len() - 1]], &[0.9375, last], ROUND_OFF);
}

#[test]
fn a_run_without_tracers_keeps_its_format_and_names_four_components() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run wedge --cells 20 --steps 1 --backend cpu --out run");
    sandbox.succeed("resume run --steps 1 --fields mach");
    let record = sandbox.manifest("run");
    assert_eq!((&record["format"], &record["fields"]), (&json!(2), &json!(["mach"])));
    assert_eq!(record["components"], json!(["rho", "rho_u", "rho_v", "energy"]));
    assert_eq!(Manifest::read("tests/data/run-v1").unwrap().components.len(), 4);
}

#[test]
fn a_line_has_its_tracers_in_tables_and_studies() {
    let sandbox = with_case(&format!("fields = ['DYE']{WAVE}"));
    let report = sandbox.succeed("check case.toml").stdout;
    assert!(report.contains("dye:      0.2548037 to 0.7451963"), "{report}");
    sandbox.succeed("run case.toml --precision f64 --out run");
    assert!(
        sandbox.path("run/dye_0000.png").exists() && !sandbox.path("run/density_0000.png").exists()
    );
    let dye = stored(&sandbox, "run").final_state().unwrap().tracer("dye").unwrap();
    assert_eq!(header(&sandbox, "run/final.csv"), "x,rho,u,p,dye");
    assert_eq!(column(&sandbox, "run/final.csv", 4), dye);
    sandbox.succeed("plot run --field dye,density --out curves.csv");
    assert_eq!(header(&sandbox, "curves.csv"), "x,dye,density");
    assert_eq!(column(&sandbox, "curves.csv", 1), dye);
    sandbox.succeed("plot run --field dye --data run/final.csv --out marked.svg");
    assert!(sandbox.text("marked.svg").contains(">final<"));
    sandbox.ldcu("plot run --field dye --exact").expect(2, &["`dye` has no exact solution"]);

    let study = sandbox.succeed("converge case.toml --field Dye --cells 32 --levels 3 --json");
    let study: serde_json::Value = serde_json::from_str(&study.stdout).unwrap();
    assert_eq!((&study["field"], &study["against"]), (&json!("dye"), &json!("finer")));
    assert!(study["results"][1]["order"]["l1"].as_f64().unwrap() > 1.5, "{study}");
    sandbox.succeed("compare case.toml --field dye --methods ldcu --out methods");
    assert!(sandbox.text("methods/dye.svg").contains(">dye<"));
}

#[test]
fn diff_measures_the_tracers_that_both_runs_have() {
    let sandbox = with_case(WAVE);
    sandbox.write("plain.toml", WAVE.replace("tracers", "#").replace(", dye =", " } #"));
    sandbox.succeed("run case.toml --t-end 0 --formats raw --set initial.dye=0.5 --out a");
    sandbox.succeed("run case.toml --t-end 0 --formats raw --set initial.dye=0.75 --out b");
    sandbox.succeed("run plain.toml --t-end 0 --formats raw --out plain");
    sandbox.ldcu("diff a b --tolerance 0.1").expect(1, &["dye differs by 2.500e-1"]);
    sandbox.succeed("diff a b --fields dye --relative-tolerance 0.51");
    sandbox.ldcu("diff a plain --tolerance 0").expect(0, &["only a has the tracer `dye`"]);
    sandbox.ldcu("diff a plain --fields dye").expect(2, &["in `plain`: unknown field `dye`"]);
}

#[test]
fn figures_show_tracers_from_zero_to_one() {
    let sandbox = with_case(&format!("{BOX}{BODY}"));
    sandbox.succeed("run case.toml --frames 1 --out run");
    let drawn = |options: &str| {
        sandbox.succeed(&format!("plot run {options} --out figure.svg"));
        sandbox.text("figure.svg")
    };
    let map = drawn("--field co2 --frame 0 --contours 3");
    assert!(
        map.contains(">CO2<") && map == drawn("--field CO2 --frame 0 --contours 3 --range 0,1")
    );
    assert!(drawn("--series history").contains(">mass of hot_dye<"));
    let run = stored(&sandbox, "run");
    let traces = run.traces(Log::Probes, &["hot_dye".to_owned()]).unwrap();
    assert!(traces.iter().map(|trace| trace.label()).eq(["a", "far_end"]));

    // A frame's colours do not depend on how much of the range it fills.
    sandbox.succeed("run case.toml --t-end 0 --set initial.CO2=min(y,0.1) --out low");
    let corner = |folder: &str| {
        let file = std::io::Cursor::new(sandbox.read(&format!("{folder}/CO2_0000.png")));
        let mut pixels = [0; 3 * 48];
        png::Decoder::new(file).read_info().unwrap().next_frame(&mut pixels).unwrap();
        [pixels[3 * 40..][..3].to_vec(), pixels[..3].to_vec()]
    };
    let ([bottom, top], [same_bottom, other_top]) = (corner("run"), corner("low"));
    assert!(bottom == same_bottom && top != other_top);

    sandbox.ldcu("animate run --field co2").expect(0, &["CO2.gif (2 frames)"]);
    sandbox.ldcu("animate run --field hot_dye --axes --size 200").expect(0, &["(2 frames)"]);
    sandbox.ldcu("plot run --out run/CO2_0000.png").expect(2, &["the run's own files"]);
    sandbox.succeed("run sod --cells 8 --backend cpu --formats raw --out run --overwrite");
    let left = sandbox.list("run");
    assert!(!left.iter().any(|name| name.contains("CO2") || name == "replaced"), "{left:?}");
}

#[test]
fn unknown_names_are_refused_with_a_list_that_has_the_tracers() {
    let sandbox = with_case(BOX);
    sandbox.write("bad.toml", format!("fields = ['smoke']{BOX}"));
    sandbox.succeed("run case.toml --steps 1 --formats raw --out run");
    for line in [
        "check bad.toml",
        "run case.toml --fields density,smoke --out other",
        "resume run --fields smoke",
        "plot run --field smoke",
        "animate run --field smoke",
        "diff run run --fields smoke",
        "converge case.toml --field smoke",
        "compare case.toml --field smoke --out other",
    ] {
        sandbox.ldcu(line).expect(2, &["unknown field `smoke`", "internal-energy, hot_dye, CO2"]);
    }
    sandbox.write("bad.toml", BOX.replace("'a'", "'far'").replace("hot_dye", "end_u"));
    sandbox.ldcu("run bad.toml --out other").expect(2, &["two columns `far_end_u`"]);
    assert!(!sandbox.path("other").exists());

    let (record, final_state) = (sandbox.text("run/run.json"), sandbox.read("run/final.npy"));
    sandbox.write("run/run.json", record.replace("\"CO2\": [", "\"smoke\": ["));
    sandbox.ldcu("plot run").expect(2, &["neither a field nor one of its `tracers`"]);
    sandbox.write("run/run.json", record);
    sandbox.write("run/final.npy", npy(&[6, 8, 4], [1.0; 192]));
    sandbox.ldcu("plot run").expect(2, &["of 6 numbers each"]);
    sandbox.succeed("resume run --steps 0");
    assert_eq!(sandbox.read("run/final.npy"), final_state);
}

#[test]
fn a_run_with_tracers_and_a_sponge_resumes_to_the_same_bits() {
    let sponge = "source = { where = 'x > 0.5', relax = 5 }\nformats = ['npy']\n";
    for options in ["--precision f32", "--integrator hancock"] {
        let sandbox = with_case(&format!("{BOX}{BODY}{sponge}"));
        sandbox.succeed(&format!("run case.toml {options} --times 0.05 --out whole"));
        sandbox.succeed(&format!("run case.toml {options} --t-end 0.05 --out parts"));
        let halfway = sandbox.read("parts/final.npy");
        sandbox.succeed("resume parts --t-end 0.1 --fields co2");
        for file in ["final.npy", "probes.csv", "history.csv", "CO2_0001.npy"] {
            let [whole, parts] =
                ["whole", "parts"].map(|run| sandbox.read(&format!("{run}/{file}")));
            assert!(whole == parts, "{file} with {options}");
        }
        assert!(sandbox.read("parts/final_t0.05.npy") == halfway);
        assert_eq!(stored(&sandbox, "parts").manifest().quantities, [Quantity::from("CO2")]);
        assert_eq!(sandbox.manifest("parts")["format"], 3);
    }
}

#[test]
fn a_run_that_fails_keeps_its_tracers_in_the_last_good_state() {
    let sandbox = with_case(&format!("{WAVE}source.heat = 'sqrt(0.05 - t)'"));
    sandbox.ldcu("run case.toml --formats raw --out run").expect(1, &["heat"]);
    let (shape, numbers) = read_npy::<f32>(sandbox.path("run/last_good.npy"));
    let state = stored(&sandbox, "run").latest_state().unwrap();
    assert_eq!(shape, [1, 16, 5]);
    assert!(numbers.into_iter().map(f64::from).eq(state.components()));
}

#[test]
fn an_overshoot_gets_a_note_and_is_accepted_back() {
    let text = "
        t_end = 0.002
        tracers = ['dye']
        backend = 'cpu'
        precision = 'f64'
        theta = 2
        helpers.cloud = 'hypot(x - 0.5, y - 0.5) < 0.2'
        formats = ['raw']
        grid = { x = [0, 1], y = [0, 1], cells = [16, 16] }
        boundary = { left = 'periodic', right = 'periodic', bottom = 'periodic', top = 'periodic' }
        initial = { rho = '1 + 99*cloud', u = 300, v = 300, p = 1, dye = 'cloud' }";
    let sandbox = with_case(text);
    let said = sandbox.succeed("run case.toml --steps 11 --out fast").stderr;
    let dye = stored(&sandbox, "fast").final_state().unwrap().tracer("dye").unwrap();
    let (low, high) = (-largest(dye.iter().map(|own| -own)), largest(dye.iter().copied()));
    let range = format!("is from {low:.4} to {high:.4}");
    assert!(said.contains(&range) && said.contains("CFL number of 0.3"), "{range}\n{said}");
    assert!(!sandbox.succeed("run case.toml --cfl 0.3 --out slow").stderr.contains("`dye`"));

    let case = parsed(text);
    let mut simulation = start(&case, &case.settings());
    simulation.advance_steps(11).unwrap();
    let state = simulation.snapshot().unwrap();
    simulation.set_tracer("dye", &[0.5; 256]).unwrap();
    simulation.set_tracer("dye", &dye).unwrap();
    simulation.set_components(&state.components()).unwrap();
    simulation.set_state(&gas(&state)).unwrap();
    assert!(simulation.snapshot().unwrap() == state);
}

#[test]
fn setting_the_gas_keeps_the_fractions_and_joined_cells_hold_one_state() {
    let case = parsed(&format!("{BOX}{BODY}"));
    let mut simulation = start(&case, &quickest(Precision::F64));
    simulation.advance_steps(2).unwrap();
    let (before, mut twin) = (simulation.snapshot().unwrap(), simulation.try_clone().unwrap());
    let mut uneven = gas(&before);
    for (cell, factor) in uneven.iter_mut().zip(1..) {
        *cell = cell.map(|value| value * f64::from(factor));
    }
    simulation.set_state(&uneven).unwrap();
    let after = simulation.snapshot().unwrap();
    assert!(gas(&after) != uneven, "no cells are joined");
    assert_close(&after.tracer("CO2").unwrap(), &before.tracer("CO2").unwrap(), ROUND_OFF);

    let ramp = Vec::from_iter((0..48).map(|index| f64::from(index) / 48.0));
    simulation.set_tracer("co2", &ramp).unwrap();
    let dyed = simulation.snapshot().unwrap();
    assert!(gas(&dyed) == gas(&after) && dyed.tracer_totals()[0] == after.tracer_totals()[0]);
    assert_close(&dyed.tracer("CO2").unwrap()[..8], &ramp[..8], ROUND_OFF);
    // Joined cells with different states would lose or gain some in a step.
    simulation.advance_steps(1).unwrap();
    assert_close(&simulation.snapshot().unwrap().tracer_totals(), &dyed.tracer_totals(), 1e-12);

    let unchanged = twin.try_clone();
    for (outcome, words) in [
        (twin.set_tracer("CO2", &[1.01; 48]), "`CO2` is 1.01 at cell (0, 0)"),
        (twin.set_tracer("CO2", &[f64::NAN; 48]), "`CO2` is NaN"),
        (twin.set_tracer("CO2", &[0.5; 47]), "`CO2` has 47 cells"),
        (twin.set_tracer("smoke", &ramp), "use one of: hot_dye, CO2"),
        (twin.set_components(uneven.as_flattened()), "cells of 6"),
    ] {
        let error = outcome.unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains(words), "{error}");
    }
    twin.set_components(&before.components()).unwrap();
    let [twin, unchanged] = [twin, unchanged.unwrap()].map(|mut simulation| {
        simulation.advance_steps(2).unwrap();
        simulation.snapshot().unwrap().components()
    });
    assert!(twin == unchanged);
}
