//! The program's commands and options.

use crate::case_files::SMALL;
use crate::support::*;

#[test]
fn a_printed_case_runs_as_the_built_in_one() {
    let sandbox = Sandbox::new();
    assert!(sandbox.succeed("cases").stdout.contains("implosion"));
    sandbox.write("mine.toml", sandbox.succeed("cases explosion").stdout);
    sandbox.succeed("run mine.toml --cells 12 --out a");
    sandbox.succeed("run explosion --cells 12 --out b");
    assert_eq!(sandbox.read("a/final.npy"), sandbox.read("b/final.npy"));
}

#[test]
fn adapters_are_listed() {
    let name = &ldcu::adapters()[0].name;
    assert!(Sandbox::new().succeed("adapters").stdout.contains(name));
}

#[test]
fn the_command_line_wins_over_the_file() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("scheme = 'ldcu-old'\ntheta = 1.5\nframes = 2\n{SMALL}"));
    sandbox.succeed(
        "run case.toml --theta 1.1 --t-end 0.05 --cells 10x5 --backend reference --out run",
    );
    let manifest = sandbox.manifest("run");
    let expected = serde_json::json!({
        "format": 1, "case": "case", "cells": [10, 5], "scheme": "ldcu-old", "theta": 1.1, "cfl": 0.475,
        "backend": "reference", "adapter": null, "precision": "f64", "time": 0.05, "status": "finished",
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&manifest[key], value, "{key}");
    }
    assert_eq!(manifest["frames"].as_array().unwrap().len(), 3);
    assert!(manifest["cell_steps_per_second"].as_f64().unwrap() > 0.0);
    assert!(manifest["case_toml"].as_str().unwrap().ends_with(SMALL));
}

#[test]
fn bad_options_are_refused_before_anything_is_written() {
    let sandbox = Sandbox::new();
    for (line, words) in [
        ("run implsion", "did you mean `implosion`?"),
        ("run nowhere.toml", "cannot read nowhere.toml"),
        ("run implosion --scheme lcdu", "did you mean `ldcu`?"),
        ("run implosion --cels 8", "--cells"),
        ("run implosion --cells 8y8", "NXxNY"),
        ("run implosion --cells 2", "at least 4"),
        ("run shock-entropy --cells 8x8", "1-D"),
        ("run implosion --cfl -1", "`cfl` must be"),
        ("run implosion --theta nan", "`theta` must be"),
        ("run implosion --t-end inf", "`t_end` must be"),
        ("run implosion --frames 0", "`frames` must be"),
        ("run implosion --threads 0", "`threads` must be"),
        ("run implosion --adapter abacus", "no adapter matches `abacus`"),
        (
            "run implosion --cells 32000 --backend gpu --precision f64",
            "the largest grid of this shape that fits is --cells",
        ),
        ("cases nothing", "unknown case"),
    ] {
        sandbox.ldcu(line).expect(2, &[words]);
    }
    assert_eq!(sandbox.list("."), [""; 0]);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_it() {
    for line in ["run implosion --mpi", "resume out --mpi"] {
        Sandbox::new().ldcu(line).expect(2, &["built without MPI", "--features mpi"]);
    }
}

#[test]
fn without_a_driver_auto_runs_and_gpu_refuses() {
    let sandbox = Sandbox::new();
    // This interface is not compiled in, so wgpu finds no adapter.
    let run = |line| Outcome::of(sandbox.command(line).env("WGPU_BACKEND", "noop"));
    run("run implosion --cells 8 --backend gpu").expect(1, &["no graphics adapter"]);
    assert_eq!(sandbox.list("."), [""; 0]);
    run("run implosion --cells 8")
        .expect(0, &["no hardware GPU", "on cpu", "finished at t = 2.5", "files: out"]);
}

#[test]
fn bench_reports_each_size_and_precision() {
    let sandbox = Sandbox::new();
    let report = sandbox.succeed("bench --backend cpu --cells 16,24 --seconds 0.1 --json").stdout;
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    let rows = report["results"].as_array().unwrap();
    let measured: Vec<String> =
        rows.iter().map(|row| format!("{} {}", row["precision"], row["cells"])).collect();
    assert_eq!(
        measured,
        ["\"f32\" [16,16]", "\"f32\" [24,24]", "\"f64\" [16,16]", "\"f64\" [24,24]"]
    );
    let number = |key: &str| rows[0][key].as_f64().unwrap();
    let share = 128.0 * number("cell_steps_per_second") / number("copy_bytes_per_second");
    assert!(share > 0.0 && (number("bandwidth_fraction") / share - 1.0).abs() < 1e-12);
    assert!(
        sandbox
            .succeed("bench --backend gpu --precision f32 --cells 16 --seconds 0.1")
            .stdout
            .contains("16x16")
    );
}

#[test]
fn check_reports_without_running() {
    let sandbox = Sandbox::new();
    let report = sandbox.succeed("check lw-5 --backend cpu").stdout;
    // t_end / (cfl dx / c), and four copies of 400 cells.
    assert!(
        report.contains("400 cells")
            && report.contains("about 1993")
            && report.contains("25.00 KiB"),
        "{report}"
    );
    sandbox
        .ldcu("check shu-osher --set initial.2.p=-1")
        .expect(2, &["`p` is -1 in [[initial]] entry 2"]);
    sandbox.ldcu("check noh").expect(0, &["f32 cannot resolve"]);
    assert!(!sandbox.succeed("check noh --precision f64").stderr.contains("resolve"));
    assert_eq!(sandbox.list("."), [""; 0]);
}

#[test]
fn a_run_with_an_exact_solution_reports_its_errors() {
    let sandbox = Sandbox::new();
    sandbox
        .ldcu("run sod --out run")
        .expect(0, &["density against the exact solution: L1 1.897e-3"]);
    assert!((sandbox.manifest("run")["errors"][0]["l1"].as_f64().unwrap() - 1.90e-3).abs() < 1e-5);
}

#[test]
fn converge_finds_second_order_with_and_without_an_exact_solution() {
    let sandbox = Sandbox::new();
    let wave = "t_end = 0.25\nboundary = { left = 'periodic', right = 'periodic' }\n\
        grid = { x = [0, 1], cells = [800] }\nhelpers.wave = '1 + 0.2*sin(2*pi*(x - t))'\n\
        initial = { rho = 'wave', u = 1, p = 1 }\n";
    sandbox.write("plain.toml", wave);
    sandbox.write("exact.toml", format!("{wave}exact.rho = 'wave'"));
    for (line, against, last_grid) in
        [("plain.toml", "self-convergence", "400"), ("exact.toml --cells 200,300", "exact", "300")]
    {
        let report = sandbox.succeed(&format!("converge {line}")).stdout;
        let last: Vec<&str> = report.lines().last().unwrap().split_whitespace().collect();
        assert!(report.contains(against) && last[0] == last_grid, "{report}");
        assert!(last[2].parse::<f64>().unwrap().round() == 2.0, "{report}");
    }
    sandbox.ldcu("converge plain.toml --cells 200,300").expect(2, &["whole multiple"]);
}

#[test]
fn quiet_prints_nothing() {
    let outcome = Sandbox::new().succeed("run implosion --cells 8 --quiet");
    assert_eq!((outcome.stdout, outcome.stderr), Default::default());
}
