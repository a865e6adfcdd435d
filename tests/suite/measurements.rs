//! Forces, probes and surfaces, as a run writes them.

use ldcu::StoredRun;

use crate::output::picture;
use crate::smooth_walls::{BODIES, CLOSED};
use crate::support::*;

/// The numbers under a CSV file's header, after `skipped` columns.
fn table(sandbox: &Sandbox, name: &str, skipped: usize) -> Vec<Vec<f64>> {
    sandbox.table(name).1.into_iter().map(|row| row[skipped..].to_vec()).collect()
}

#[test]
fn the_forces_take_the_momentum_that_the_gas_loses() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("{BODIES}{}", CLOSED.replace("'wall'", "'periodic'")));
    let outcome =
        sandbox.succeed("run case.toml --backend cpu --precision f64 --cfl 0.1 --out run");
    assert!(outcome.stderr.lines().last().unwrap().starts_with("force on obstacle4"));
    assert!(
        sandbox
            .text("run/forces.csv")
            .starts_with("step,time,obstacle1_x,obstacle1_y,obstacle2_x,")
    );
    let (forces, history) =
        (table(&sandbox, "run/forces.csv", 0), table(&sandbox, "run/history.csv", 0));
    let (surface, last) = (table(&sandbox, "run/surface.csv", 1), forces.last().unwrap());
    for axis in 0..2 {
        let total = |row: &[f64]| row[2 + axis..].iter().step_by(2).sum::<f64>();
        let impulse: f64 = forces
            .windows(2)
            .map(|pair| (pair[1][1] - pair[0][1]) * total(&pair[0]).midpoint(total(&pair[1])))
            .sum();
        let lost = history[0][4 + axis] - history.last().unwrap()[4 + axis];
        assert!((impulse - lost).abs() < 2e-4 && lost.abs() > 0.02, "{impulse} and {lost}");
        let pressed: f64 = surface.iter().map(|row| -row[8] * row[2 + axis] * row[4]).sum();
        assert!((pressed - total(last)).abs() < 1e-12);
    }

    assert!(
        sandbox
            .text("run/probes.csv")
            .starts_with("step,time,probe1_density,probe1_u,probe1_v,probe1_pressure,probe2_")
    );
    let (probes, state) = (
        table(&sandbox, "run/probes.csv", 0),
        StoredRun::open(sandbox.path("run")).unwrap().final_state().unwrap(),
    );
    let ldcu::Primitive { rho, u, v, p } = state.primitive(9, 13);
    assert_eq!(probes.last().unwrap()[..6], [state.steps() as f64, 0.3, rho, u, v, p]);
    assert_eq!(state.totals()[0], history.last().unwrap()[3]);
}

#[test]
fn every_back_end_logs_the_same_rows() {
    let sandbox = Sandbox::new();
    // Some of these steps are retried.
    sandbox
        .write("case.toml", format!("{}{CLOSED}", BODIES.replace("'sin(6*y)'", "'40*sin(6*y)'")));
    for integrator in ["rk3", "hancock"] {
        let [reference, rest @ ..] = ["reference", "cpu", "gpu --kernel tiled"].map(|backend| {
            sandbox.succeed(&format!("run case.toml --scheme ldcu --cfl 1 --steps 6 --integrator {integrator} --precision f64 --backend {backend} --out run --overwrite"));
            [table(&sandbox, "run/forces.csv", 0), table(&sandbox, "run/probes.csv", 0)].concat().concat()
        });
        assert_eq!(reference.len(), 7 * 20);
        for other in rest {
            assert!(
                other.len() == reference.len()
                    && other
                        .iter()
                        .zip(&reference)
                        .all(|(a, b)| (a - b).abs() < 1e-7 * (1.0 + b.abs())),
                "{other:?}\n{reference:?}"
            );
        }
    }
}

#[test]
fn a_resumed_run_has_the_same_rows_even_without_its_outline_file() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case.toml",
        "t_end = 9\nintegrator = 'hancock'\ngrid = { x = [0, 2], y = [0, 1], cells = [24, 12] }\nboundary.left = { rho = 1, u = 2, p = 1 }\n\
         initial = { rho = 1, u = 2, p = 1 }\nobstacle = { name = 'a, \"b\"', outline = 'wing.dat' }\nprobe.at = [0.4, 0.5]",
    );
    for backend in ["cpu", "gpu"] {
        sandbox.write("wing.dat", "0.5 0.4\n1.3 0.45\n0.9 0.7\n");
        let run = |more: &str| {
            sandbox.succeed(&format!("run case.toml --backend {backend} --overwrite {more}"))
        };
        run("--out whole --history-every 1000");
        run("--out parts --history-every 1000 --steps 7");
        std::fs::remove_file(sandbox.path("wing.dat")).unwrap();
        sandbox.succeed("resume parts --steps 300");
        // As if it had been killed in the middle of a row, long after its checkpoint.
        std::fs::remove_file(sandbox.path("parts/checkpoint.ldcu")).unwrap();
        sandbox.write("parts/probes.csv", sandbox.text("parts/probes.csv") + "308,0.");
        sandbox.succeed("resume parts");
        for name in ["forces.csv", "probes.csv", "surface.csv", "outline.csv", "final.npy"] {
            assert!(
                sandbox.read(&format!("whole/{name}")) == sandbox.read(&format!("parts/{name}")),
                "{name} on {backend}"
            );
        }
        let rows = table(&sandbox, "whole/forces.csv", 0);
        assert!(rows.len() > 600 && (0..).zip(&rows).all(|(step, row)| row[0] == f64::from(step)));
        assert!(rows.is_sorted_by(|a, b| a[1] < b[1]) && rows.last().unwrap()[1] == 9.0);
    }
    assert!(sandbox.text("whole/forces.csv").starts_with("step,time,\"a, \"\"b\"\"_x\","));

    std::fs::remove_file(sandbox.path("whole/outline.csv")).unwrap();
    sandbox.ldcu("plot whole").expect(2, &["outline.csv", "ldcu resume"]);
    sandbox.ldcu("resume whole").expect(0, &["writing outline.csv again"]);
    std::fs::remove_file(sandbox.path("whole/probes.csv")).unwrap();
    sandbox
        .ldcu("resume whole --t-end 9.1")
        .expect(0, &["probes.csv has lost its rows from step 0"]);
    assert!(sandbox.read("whole/surface_t9.csv") == sandbox.read("parts/surface.csv"));
}

#[test]
fn a_run_from_before_smooth_walls_goes_on_with_its_staircase() {
    let (sandbox, stored) = (Sandbox::new(), std::path::Path::new("tests/data/obstacle-v1"));
    std::fs::create_dir(sandbox.path("run")).unwrap();
    for name in ["run.json", "checkpoint.ldcu", "history.csv"] {
        std::fs::copy(stored.join(name), sandbox.path("run").join(name)).unwrap();
    }
    let record = sandbox.text("run/run.json").replace("\"stopped\"", "\"running\"");
    std::fs::create_dir(sandbox.path("unsaved")).unwrap();
    sandbox.write("unsaved/run.json", record);
    for folder in ["run", "unsaved"] {
        sandbox.succeed(&format!("resume {folder}"));
        assert!(
            sandbox.read(&format!("{folder}/final.npy"))
                == std::fs::read(stored.join("expected.npy")).unwrap()
        );
        assert_eq!(sandbox.manifest(folder)["format"], 1);
    }
    // Its state can start the same case with smooth walls.
    let text = sandbox.manifest("run")["case_toml"]
        .as_str()
        .unwrap()
        .replace("initial = {", "initial.file = 'run/final.npy' #");
    sandbox.write("again.toml", text);
    sandbox.succeed("run again.toml --out again");
    assert_eq!(sandbox.manifest("again")["format"], 2);
}

#[test]
fn a_figure_shows_the_outline_and_not_the_cells() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run cylinder --cells 32 --steps 2 --set radius=0.5 --out run");
    let figure = picture(&sandbox, "run/figure.png");
    let solid = Vec::from_iter(
        figure
            .enumerate_pixels()
            .filter(|(x, y, _)| {
                (0..9).all(|k| {
                    figure
                        .get_pixel_checked(x + k % 3, y + k / 3)
                        .is_some_and(|pixel| pixel.0 == [128; 3])
                })
            })
            .map(|(x, y, _)| [f64::from(x), f64::from(y)]),
    );
    let centre =
        [0, 1].map(|k| solid.iter().map(|pixel| pixel[k]).sum::<f64>() / solid.len() as f64);
    let farthest = largest(solid.iter().map(|[x, y]| (x - centre[0]).hypot(y - centre[1])));
    assert!((std::f64::consts::PI * farthest * farthest / solid.len() as f64 - 1.0).abs() < 0.02);
}
