//! Initial files from stretched grids, and on to them.

use std::f64::consts::PI;

use ldcu::Snapshot;

use crate::support::*;

const RAMP: &str = "rho = \"2 + x\"\np = \"3 - x\"";
const FINE_LEFT: &str = "stretch.x = { fine = [0, 0.2], share = 0.4 }";
const FINE_RIGHT: &str = "stretch.x = { fine = [0.7, 1], share = 0.5 }";

fn line(cells: usize, stretch: &str, state: &str) -> String {
    format!("t_end = 1\n[grid]\nx = [0, 1]\ncells = [{cells}]\n{stretch}\n[[initial]]\n{state}")
}

/// With the initial state of a case as the run `a`.
fn stored(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("first.toml", text);
    sandbox.succeed("run first.toml --steps 0 --backend reference --formats npy --out a");
    sandbox
}

/// Of the ramp's density, but for so many cells at each end.
fn error(state: &Snapshot, ends: usize) -> f64 {
    let inner = ends..state.grid().nx() - ends;
    largest(inner.map(|i| (state.primitive(i, 0).rho - 2.0 - state.grid().centre(i, 0)[0]).abs()))
}

#[test]
fn a_run_goes_on_to_any_grid_at_its_own_places() {
    for from in ["", FINE_LEFT] {
        let sandbox = stored(&line(200, from, RAMP));
        for file in ["file = \"a/final.npy\"", "file = \"a/final.csv\""] {
            let (same, notes) = sandbox.start(&line(200, from, file)).unwrap();
            assert!(error(&same, 0) < 1e-8 && !notes.contains("cells"), "{notes}");
            for to in ["", FINE_RIGHT] {
                let on = |cells| sandbox.start(&line(cells, to, file)).unwrap();
                let (coarser, notes) = on(30);
                assert!(
                    (coarser.totals()[0] - 2.5).abs() < 1e-8 && notes.contains("averaged"),
                    "{notes}"
                );
                assert!(error(&on(1999).0, 40) < 1e-8);
                // No cell of the file is as wide as 0.02.
                assert!(error(&coarser, 0).max(error(&on(200).0, 2)) < 0.01);
            }
        }
    }
}

#[test]
fn a_refined_grid_repeats_the_cells_of_its_own_run() {
    let sandbox = stored(&line(20, FINE_LEFT, RAMP));
    sandbox.write("next.toml", line(20, FINE_LEFT, "file = \"a/final.npy\""));
    sandbox
        .ldcu("run next.toml --cells 60 --steps 0 --backend reference --out b")
        .expect(0, &["repeated"]);
    sandbox.succeed("diff a b --tolerance 1e-14");
}

#[test]
fn an_array_without_its_record_follows_the_stretching_with_a_note() {
    let sandbox = stored(&line(40, FINE_LEFT, RAMP));
    sandbox.write("moved.npy", sandbox.read("a/final.npy"));
    sandbox.write("moved.csv", sandbox.read("a/final.csv"));
    let (state, notes) = sandbox.start(&line(40, FINE_LEFT, "file = \"moved.npy\"")).unwrap();
    assert!(error(&state, 0) < 1e-14 && notes.contains("taken to be stretched"), "{notes}");
    let (state, _) = sandbox.start(&line(40, FINE_RIGHT, "file = \"moved.csv\"")).unwrap();
    assert!(
        state.grid().centre(33, 0)[0] < 0.92
            && (0..34).all(|i| {
                (state.primitive(i, 0).rho - 2.0 - state.grid().centre(i, 0)[0]).abs() < 1e-8
            })
    );
}

#[test]
fn turned_results_keep_their_mass() {
    let meridian = "[grid]\nx = [-2, 3]\ny = [0, 2]\ncells = [40, 24]
        stretch.x = { fine = [0, 1], share = 0.5 }\nstretch.y = { fine = [0, 0.3], share = 0.4 }";
    let volume = "[grid]\nx = [-2, 3]\ny = [-2, 2]\nz = [-2, 2]\ncells = [20, 14, 12]
        stretch.x = { fine = [0, 1], share = 0.4 }\nstretch.y = { fine = [0, 1], share = 0.4 }
        stretch.z = { fine = [-1, 0], share = 0.4 }";
    let mass = |sandbox: &Sandbox, head: &str, centre: &str| {
        let entries = format!(
            "[[initial]]\nrho = 1e-14\np = 1e-14\n[[initial]]\nfile = \"a/final.npy\"\ncentre = {centre}"
        );
        sandbox.start(&format!("t_end = 1\n{head}\n{entries}")).unwrap().0.totals()[0]
    };
    let core = "rho = \"if(x < 0.2, 101, 1)\"\np = 1";
    let ball = stored(&format!("geometry = \"spherical\"\n{}", line(30, FINE_LEFT, core)));
    let (axisymmetric, exact) =
        (format!("geometry = \"axisymmetric\"\n{meridian}"), 4.0 / 3.0 * PI * 1.8);
    assert!((mass(&ball, &axisymmetric, "[0.7, 0]") / exact - 1.0).abs() < 1e-9);
    assert!((mass(&ball, volume, "[0.7, 0.2, 0]") / exact - 1.0).abs() < 1e-9);

    let core = "rho = \"if(0 < x < 1 and y < 0.3, 101, 1)\"\np = 1";
    let rod = stored(&format!("t_end = 1\n{axisymmetric}\n[[initial]]\n{core}"));
    assert!((mass(&rod, volume, "[0, 0, 0]") / (29.0 * PI) - 1.0).abs() < 1e-9);
}
