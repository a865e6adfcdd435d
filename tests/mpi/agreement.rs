//! Any number of processes writes the folder that one would.

use crate::launch::{OPEN, PERIODIC, crowded};
use crate::support::{Sandbox, largest, npy, read_npy};

const OUTPUT: &str = "--frames 2 --history-every 3 --fields density,schlieren,vorticity,dye --formats png,raw,npy,vti";

/// The largest difference between the numbers of two CSV files that are otherwise the same.
fn difference(a: &str, b: &str) -> f64 {
    let fields = |text| Vec::from_iter(str::split(text, [',', '\n']));
    assert_eq!(fields(a).len(), fields(b).len());
    largest(fields(a).into_iter().zip(fields(b)).map(|(a, b)| {
        match (a.parse::<f64>(), b.parse::<f64>()) {
            (Ok(a), Ok(b)) => (a - b).abs(),
            _ => f64::from(a != b),
        }
    }))
}

/// The cells of a checkpoint, with their checksums.
fn after_header(checkpoint: &[u8]) -> &[u8] {
    &checkpoint[20 + u32::from_le_bytes(checkpoint[12..16].try_into().unwrap()) as usize..]
}

/// Sums over cells and walls are added in another order. All else has the same bytes.
#[track_caller]
fn assert_same_folder(sandbox: &Sandbox, [expected, found]: [&str; 2]) {
    assert_eq!(sandbox.list(expected), sandbox.list(found));
    for ((name, a), (_, b)) in sandbox.contents(expected).into_iter().zip(sandbox.contents(found)) {
        let is_same = match &name[..] {
            "run.json" => true,
            "checkpoint.ldcu" => after_header(&a) == after_header(&b),
            "history.csv" | "forces.csv" | "moments.csv" | "sides.csv" => {
                difference(str::from_utf8(&a).unwrap(), str::from_utf8(&b).unwrap()) < 1e-13
            }
            _ => a == b,
        };
        assert!(is_same, "{found}/{name}");
    }
    let [a, b] = [expected, found].map(|folder| sandbox.manifest(folder));
    for key in ["status", "steps", "time", "interventions", "notices", "frames", "grid"] {
        assert_eq!(a[key], b[key], "{key} of {found}");
    }
    let [a, b] = [a, b].map(|run| run["errors"][0]["l1"].as_f64().unwrap_or_default());
    assert!((a - b).abs() < 1e-13, "{a} and {b}");
}

fn assert_same_bits(is_3d: bool, method: &str) {
    for (sides, counts) in [(PERIODIC, [2, 5]), (OPEN, [1, 3])] {
        let sandbox = Sandbox::new();
        sandbox.write("case.toml", crowded(is_3d, sides));
        let sections = if is_3d { "--slice z=0.48,x=0.3 --project y" } else { "" };
        let line = format!(
            "run case.toml --backend cpu --precision f64 {method} {OUTPUT} {sections} --out"
        );
        sandbox.succeed(&format!("{line} alone"));
        assert!(sandbox.manifest("alone")["interventions"]["retried_steps"].as_u64() > Some(0));
        for count in counts {
            sandbox.mpirun(count, &format!("{line} on{count}")).expect(0, &[]);
            assert_same_folder(&sandbox, ["alone", &format!("on{count}")]);
        }
    }
}

#[test]
fn in_2d_with_rk3() {
    assert_same_bits(false, "--integrator rk3 --reconstruction weno5");
}

#[test]
fn in_2d_with_hancock() {
    assert_same_bits(false, "--integrator hancock");
}

#[test]
fn in_2d_with_split() {
    assert_same_bits(false, "--integrator split --reconstruction adaptive");
}

#[test]
fn in_3d_with_rk3() {
    assert_same_bits(true, "--integrator rk3");
}

#[test]
fn in_3d_with_split() {
    assert_same_bits(true, "--integrator split");
}

#[test]
fn with_viscosity() {
    let walls = ["'no-slip'", "{ kind = 'no-slip', u = 'x + t', temperature = 0.02 }"];
    for (is_3d, sides, integrator) in
        [(false, walls, "rk3"), (false, PERIODIC, "hancock"), (true, walls, "split")]
    {
        let gas = "viscosity = '0.002*temperature^0.7'\nschmidt = 1\n";
        assert_same_start(&(gas.to_owned() + &crowded(is_3d, sides)), integrator);
    }
}

#[test]
fn with_several_gases() {
    let gases = "gas = [{ name = 'air', gamma = 1.4 }, { name = 'oil', gamma = 3, p_inf = 0.5 }]\n";
    for (is_3d, sides, integrator) in [(false, OPEN, "rk3"), (true, PERIODIC, "split")] {
        let text = crowded(is_3d, sides).replace("p = 0.01, dye", "p = 0.01, oil = 'x*y', dye");
        assert_same_start(&(gases.to_owned() + &text), integrator);
    }
}

/// The first steps of a case give the same folder on three processes as on one.
fn assert_same_start(text: &str, integrator: &str) {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", text);
    let line = format!(
        "run case.toml --backend cpu --precision f64 --integrator {integrator} --steps 12 --out"
    );
    sandbox.succeed(&format!("{line} alone"));
    sandbox.mpirun(3, &format!("{line} shared")).expect(0, &[]);
    assert_same_folder(&sandbox, ["alone", "shared"]);
}

#[test]
fn in_f32_with_threads_and_round_an_axis_that_the_grid_does_not_touch() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case.toml",
        "t_end = 0.05\ngeometry = 'axisymmetric'\ngrid = { x = [0, 1], y = [0.137, 1], cells = [150, 100] }\n\
         boundary = { bottom = 'wall', top = 'wall' }\ninitial = { rho = '1 + x*y', v = 'sin(9*x + 4*y)', p = 1 }",
    );
    for integrator in ["hancock", "split"] {
        let line =
            format!("run case.toml --backend cpu --integrator {integrator} --overwrite --out");
        sandbox.succeed(&format!("{line} alone"));
        sandbox
            .mpirun(3, &format!("{line} shared --threads 2"))
            .expect(0, &["2 threads", "each of 3 processes"]);
        assert!(
            sandbox.read("alone/final.npy") == sandbox.read("shared/final.npy"),
            "{integrator}"
        );
    }
}

#[test]
fn the_gpu_agrees_to_round_off() {
    // With so many rows, hardware's kernel has tiles that are neither edge nor halo.
    for (is_3d, sides, method) in [
        (false, OPEN, "--integrator rk3 --cells 20x67"),
        (false, PERIODIC, "--integrator hancock --cells 20x67"),
        (true, PERIODIC, "--integrator split --cells 18x7x67"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("case.toml", crowded(is_3d, sides));
        let line =
            format!("run case.toml --precision f64 --steps 12 {method} --kernel tiled --out");
        sandbox.succeed(&format!("{line} alone --backend gpu"));
        sandbox.mpirun(2, &format!("{line} shared --backend gpu")).expect(0, &[]);
        let [a, b] = ["alone", "shared"]
            .map(|run| read_npy::<f64>(sandbox.path(&format!("{run}/final.npy"))).1);
        let error = largest(a.iter().zip(b).map(|(a, b)| (a - b).abs()));
        assert!(error < 1e-9, "{method}: {error:e}");
        for log in ["forces.csv", "probes.csv"] {
            let [a, b] = ["alone", "shared"].map(|run| sandbox.text(&format!("{run}/{log}")));
            assert!(difference(&a, &b) < 1e-9, "{method}: {log}");
        }
        let [a, b] = ["alone", "shared"].map(|run| sandbox.manifest(run)["interventions"].clone());
        assert!(a == b && a["retried_steps"].as_u64() > Some(0), "{method}: {a} and {b}");
    }
}

#[test]
fn a_run_goes_on_with_any_other_count_and_is_drawn_without_mpi() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", crowded(true, PERIODIC));
    let line = "run case.toml --backend cpu --project z --out";
    sandbox.succeed(&format!("{line} alone"));
    sandbox.mpirun(3, &format!("{line} shared --steps 3")).expect(0, &[]);
    sandbox.succeed("resume shared --steps 2");
    sandbox.mpirun(4, "resume shared").expect(0, &[]);
    assert!(sandbox.read("alone/final.npy") == sandbox.read("shared/final.npy"));
    // A finished run keeps its files when it is carried further.
    sandbox.succeed("resume alone --t-end 0.14");
    sandbox.mpirun(2, "resume shared --t-end 0.14").expect(0, &["final_t0.12.npy"]);
    for file in ["final_t0.12.npy", "final.npy", "surface.csv", "probes.csv", "figure.png"] {
        assert!(
            sandbox.read(&format!("alone/{file}")) == sandbox.read(&format!("shared/{file}")),
            "{file}"
        );
    }
    sandbox.succeed("plot shared --slice x");
}

#[test]
fn each_process_takes_its_own_part_of_an_initial_array_of_any_size() {
    let sandbox = Sandbox::new();
    let solid = (0..4 * 4 * 9).map(|index| f64::from(index % 7 == 0));
    sandbox.write("solid.npy", npy(&[9, 4, 4], solid));
    sandbox.write(
        "case.toml",
        "t_end = 0.01\ngrid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [8, 4, 40] }\n\
         initial = { file = 'start.npy', variables = 'primitive' }\nobstacle = { image = 'solid.npy', wall = 'staircase' }",
    );
    for layers in [40, 17, 93] {
        let values = (0..layers * 4 * 8 * 5).map(|index| 1.0 + (index as f64).sin() / 2.0);
        sandbox.write("start.npy", npy(&[layers, 4, 8, 5], values));
        sandbox.succeed("run case.toml --backend cpu --overwrite --out alone");
        sandbox.mpirun(3, "run case.toml --backend cpu --overwrite --out shared").expect(0, &[]);
        assert!(sandbox.read("alone/final.npy") == sandbox.read("shared/final.npy"), "{layers}");
    }
}

#[test]
fn the_pictures_and_vtk_files_of_a_stretched_grid() {
    for (z, counts) in
        [("", "12, 14"), ("z = [-9, 9], stretch.z = { fine = [0, 1], share = 0.5 },", "12, 6, 14")]
    {
        let sandbox = Sandbox::new();
        let stretch = "stretch.y = { fine = [0, 1], share = 0.5 }";
        sandbox.write(
            "case.toml",
            format!(
                "t_end = 0\ninitial = {{ rho = '30 + x + y', u = 'y', p = 1 }}\n\
             grid = {{ x = [0, 1], y = [-9, 9], {z} cells = [{counts}], {stretch} }}"
            ),
        );
        let line = "run case.toml --backend cpu --precision f64 --fields density,vorticity --formats png,vti --out";
        sandbox.succeed(&format!("{line} alone"));
        sandbox.mpirun(3, &format!("{line} on3")).expect(0, &[]);
        for name in ["frame_0000.vtr", "density_0000.png", "figure.png"] {
            assert!(
                sandbox.read(&format!("alone/{name}")) == sandbox.read(&format!("on3/{name}")),
                "{name}"
            );
        }
    }
}
