//! The commands that check and measure, on 3-D cases.

use ldcu::{Field, Precision};
use serde_json::{Value, json};

use crate::output_3d::{BLOCK, LINEAR, assert_close, with_case};
use crate::support::*;

const WAVE: &str = "
t_end = 0.05
backend = 'cpu'
grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [8, 8, 8] }
boundary = { left = 'periodic', right = 'periodic', bottom = 'periodic', top = 'periodic', back = 'periodic', front = 'periodic' }
initial = { rho = '1 + 0.2*sin(2*pi*z)', w = 1, p = 1 }
exact = { rho = '1 + 0.2*sin(2*pi*(z - t))' }
";

fn printed(sandbox: &Sandbox, line: &str) -> Value {
    serde_json::from_str(&sandbox.succeed(line).stdout).unwrap()
}

#[test]
fn differences_between_grids_average_or_interpolate_along_every_axis() {
    let squares = parsed(&LINEAR.replace("'4 + x + 0.5*y + 2*z'", "'1 + x^2 + y^2 + z^2'"));
    let [coarse, fine] = [[8, 6, 5], [8, 18, 10]]
        .map(|cells| initial(&squares.clone().with_cells(&cells).unwrap(), Precision::F64));
    // The variances of the fine centres within a coarse cell.
    let expected = 2.0 / 3.0 / 36.0 + 0.05 * 0.05;
    let mean = coarse.difference(&fine, Field::Density).unwrap();
    assert_close(&[mean.l1, mean.max], [expected; 2], 1e-12);
    assert!(fine.point_difference(&coarse, Field::Density).unwrap().max < 1e-12);
}

#[test]
fn diff_sees_w_and_a_body_in_any_layer() {
    let sandbox = with_case(LINEAR);
    sandbox.write("gust.toml", LINEAR.replace("w = '", "w = '(z > -0.2) + "));
    sandbox.write("body.toml", format!("{LINEAR}{BLOCK}"));
    for name in ["case", "gust", "body"] {
        sandbox.succeed(&format!("run {name}.toml --t-end 0 --out {name}"));
    }
    let found =
        sandbox.ldcu("diff case gust --tolerance 1e-12").expect(1, &["w differs by 1.000e0"]);
    assert_eq!(found.stderr.lines().count(), 1, "{}", found.stderr);
    sandbox.ldcu("diff case body").expect(1, &["different obstacles, first at cell (3, 2, 1)"]);
    sandbox.succeed("run case.toml --t-end 0 --cells 8x6x7 --out other");
    sandbox.ldcu("diff case other").expect(2, &["8x6x5 and 8x6x7 cells are not nested"]);
}

#[test]
fn converge_finds_the_order_of_each_method() {
    let sandbox = with_case(WAVE);
    sandbox.write("unknown.toml", WAVE.split("exact").next().unwrap());
    for (options, least) in [
        ("case.toml --cells 4x4x16,8x8x32", 1.7),
        ("case.toml --cells 4x4x12,8x8x24 --reconstruction weno5 --cfl 0.1", 4.5),
    ] {
        let finest = &printed(&sandbox, &format!("converge {options} --json"))["results"][1];
        assert_eq!(finest["cells"].as_array().unwrap().len(), 3);
        assert!(finest["order"]["l1"].as_f64().unwrap() > least, "{options}: {finest}");
    }
    let doubled = printed(&sandbox, "converge unknown.toml --cells 4x4x6 --levels 3 --json");
    assert_eq!(doubled["results"][1]["cells"], json!([8, 8, 12]));
    sandbox.ldcu("converge unknown.toml --cells 4x4x4,8x8x6").expect(2, &["does not refine"]);
}

#[test]
fn compare_gives_each_reconstruction_an_integrator_that_suits_it() {
    let sandbox = with_case(&WAVE.replace("exact =", "# "));
    sandbox.succeed("compare case.toml --cells 4 --methods minmod,weno5 --slice y --out both");
    assert_eq!(sandbox.list("both/runs"), ["ldcu+weno5_4x4x4_f32", "ldcu-bounded+split_4x4x4_f32"]);
    assert!(sandbox.text("both/density.svg").contains("slice at y = 0.5"));
    sandbox.ldcu("compare case.toml --methods hancock").expect(2, &["cannot run a 3-D case"]);
}

#[test]
fn check_reports_the_third_axis() {
    let sandbox = with_case(&format!("{LINEAR}{BLOCK}"));
    let report = sandbox.succeed("check case.toml").stdout;
    for words in ["8x6x5 cells", "z from -1 to 0 by 0.2", "z from -0.8 to -0.4, volume 0.2"] {
        assert!(report.contains(words), "no {words} in {report}");
    }
}

#[test]
fn bench_counts_the_traffic_of_each_sweep() {
    let sandbox = Sandbox::new();
    let bench = "bench --backend cpu --precision f32 --threads 1 --cells 8 --seconds 0.01 --json";
    for (options, layers, bytes) in [("--dimensions 3", 8, 120.0), ("--integrator split", 1, 64.0)]
    {
        let speed = &printed(&sandbox, &format!("{bench} {options}"))["results"][0];
        assert_eq!((&speed["integrator"], &speed["layers"]), (&json!("split"), &json!(layers)));
        let [share, bandwidth, rate] =
            ["bandwidth_fraction", "copy_bytes_per_second", "cell_steps_per_second"]
                .map(|key| speed[key].as_f64().unwrap());
        assert_close(&[share * bandwidth / rate], [bytes], 1e-9);
    }
    sandbox.ldcu("bench --dimensions 3 --tune").expect(2, &["tiles to tune"]);
    sandbox.ldcu("bench --dimensions 4").expect(2, &["must be 2 or 3"]);
}

#[test]
fn converge_takes_grids_that_are_refined_only_along_z() {
    let sandbox = with_case(WAVE);
    let results = &printed(&sandbox, "converge case.toml --cells 4x4x8,4x4x24 --json")["results"];
    let [coarse, fine] = [0, 1].map(|level| results[level]["l1"].as_f64().unwrap());
    let order = results[1]["order"]["l1"].as_f64().unwrap();
    assert_close(&[order], [(coarse / fine).ln() / 3f64.ln()], 1e-12);
    for cells in ["4x4x16,4x4x8", "4x4x8,4x4x8"] {
        sandbox
            .ldcu(&format!("converge case.toml --cells {cells}"))
            .expect(2, &["does not refine"]);
    }
}

#[test]
fn diff_names_the_domains_that_differ() {
    let sandbox = with_case(WAVE);
    sandbox.succeed("run case.toml --t-end 0 --out cube");
    sandbox.succeed("run forward-step --cells 15 --backend cpu --t-end 0 --out plane");
    let domains = [
        "is 3-D with x from 0 to 1, y from 0 to 1, z from 0 to 1",
        "is 2-D with x from 0 to 3, y from 0 to 1",
    ];
    sandbox.ldcu("diff cube plane").expect(2, &domains);
}
