//! `ldcu compare`.

use crate::support::*;

/// The rows of `results.csv`, without its header.
fn results(sandbox: &Sandbox, folder: &str) -> Vec<Vec<String>> {
    let text = sandbox.text(&format!("{folder}/results.csv"));
    assert!(text.starts_with("method,cells,steps,seconds,L1,L2,max\n"));
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

#[test]
fn a_case_with_an_exact_solution_gets_both_figures_and_the_errors_of_its_runs() {
    let sandbox = Sandbox::new();
    let command = "compare sod --cells 64 --methods ldcu,WENO5,hllc+adaptive,minmod --levels 2";
    assert!(sandbox.succeed(command).stdout.contains("hllc+adaptive  64"));
    let folder = "out/compare/sod";
    assert_eq!(
        sandbox.list(folder),
        [
            "density-error.png",
            "density-error.svg",
            "density.png",
            "density.svg",
            "results.csv",
            "runs"
        ]
    );
    let rows = results(&sandbox, folder);
    let names: Vec<_> = rows.iter().map(|row| row[..2].join(" ")).collect();
    assert_eq!(
        names,
        [
            "ldcu 32",
            "ldcu 64",
            "ldcu+weno5 32",
            "ldcu+weno5 64",
            "hllc+adaptive 32",
            "hllc+adaptive 64"
        ]
    );
    assert!(rows.iter().all(|row| row[3].parse::<f64>().unwrap() > 0.0));
    sandbox.succeed("run sod --cells 32 --reconstruction weno5 --out alone");
    assert_eq!(sandbox.manifest("alone")["errors"][0]["l1"], rows[2][4].parse::<f64>().unwrap());
    for (figure, words) in [("density", "exact"), ("density-error", "run time in seconds")] {
        let svg = sandbox.text(&format!("{folder}/{figure}.svg"));
        assert!(svg.contains(words) && svg.contains("hllc+adaptive"), "{figure}");
    }

    sandbox.ldcu(command).expect(0, &["using the finished run"]);
    let other_cfl = sandbox.succeed(&format!("{command} --cfl 0.2"));
    assert!(!other_cfl.stderr.contains("using the finished run"));
    assert_eq!(sandbox.manifest(&format!("{folder}/runs/ldcu_64_f32"))["cfl"], 0.475);
    assert_eq!(sandbox.manifest(&format!("{folder}/runs/ldcu_64_f32-2"))["cfl"], 0.2);

    sandbox.succeed(&format!("compare shu-osher --cells 32 --methods ldcu --out {folder}"));
    assert!(!sandbox.list(folder).concat().contains("error"));
}

#[test]
fn a_coarse_grid_that_cannot_run_is_left_out_and_the_cases_own_method_joins_in() {
    let sandbox = Sandbox::new();
    sandbox.write("slit.toml", "t_end = 0.01\nscheme = 'cu'\nreconstruction = 'weno5'\ngrid = { x = [0, 1], y = [0, 1], cells = [32, 32] }\n\
         initial = { rho = '1 + x', u = 1, p = 1 }\nexact.rho = '1 + x - t'\nobstacle.where = 'abs(y - 0.5) > 0.02'");
    sandbox
        .ldcu("compare slit.toml -o slit")
        .expect(0, &["16x16 cells are left out", "density-error.png"]);
    let rows = results(&sandbox, "slit");
    assert!(rows.len() == 7 && rows[6][..2] == ["cu+weno5", "32x32"], "{rows:?}");
}

#[test]
fn without_an_exact_solution_the_methods_stand_side_by_side() {
    let sandbox = Sandbox::new();
    sandbox
        .ldcu("compare explosion --cells 16 --t-end 0.2 --scheme cu,hllc --reconstruction minmod,weno5 --field pressure -o here")
        .expect(0, &["that takes an exact pressure"]);
    assert_eq!(sandbox.list("here"), ["pressure.png", "pressure.svg", "results.csv", "runs"]);
    let rows = results(&sandbox, "here");
    assert_eq!(
        rows.iter().map(|row| &row[0]).collect::<Vec<_>>(),
        ["cu", "cu+weno5", "hllc", "hllc+weno5"]
    );
    assert!(rows.iter().all(|row| row[1] == "16x16" && row[4].is_empty()));
    sandbox.succeed("plot here/runs/cu_16x16_f32 here/runs/hllc+weno5_16x16_f32 --out both.png");
}

#[test]
fn errors_that_are_all_zero_need_no_logarithm() {
    let sandbox = Sandbox::new();
    sandbox.write("rest.toml", "t_end = 0.1\ngrid = { x = [0, 1], cells = [8] }\ninitial = { rho = 1, p = 1 }\nexact.rho = 1");
    sandbox.ldcu("compare rest.toml --methods ldcu -o rest").expect(0, &["no error"]);
    assert_eq!(results(&sandbox, "rest")[0][4], "0e0");
}

#[test]
fn bad_input_is_refused_before_anything_runs() {
    let sandbox = Sandbox::new();
    for (options, words) in [
        ("--methods ldcu,roe", "as in hllc+weno5"),
        ("--methods hllc+weno", "did you mean `weno5`?"),
        ("--methods ldcu --scheme cu", "cannot be used with"),
        ("--cfl 3", "`cfl` must be"),
        ("--zoom 4,5", "outside the domain"),
    ] {
        sandbox.ldcu(&format!("compare sod {options}")).expect(2, &[words]);
    }
    assert!(sandbox.list("").is_empty());
}
