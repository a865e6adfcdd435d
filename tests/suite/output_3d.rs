//! The fields of a 3-D state, and the files of a 3-D run.

use std::ops::ControlFlow;

use ldcu::{Field, Manifest, Precision, StoredRun};
use serde_json::json;

use crate::support::*;

/// No two axes have the same count, spacing or origin, and every field is linear in space.
pub const LINEAR: &str = "
title = 'Linear'
t_end = 0.02
tracers = ['dye']
backend = 'cpu'
precision = 'f64'
grid = { x = [0, 2], y = [1, 4], z = [-1, 0], cells = [8, 6, 5] }
initial = { rho = '4 + x + 0.5*y + 2*z', u = '2*y - z', v = '3*z + x', w = '0.5*x - y', p = '9 + x - y + z', dye = '-z' }
exact = { rho = '4 + x + 0.5*y + 2*z', u = '2*y - z', v = '3*z + x', w = '0.5*x - y', p = '9 + x - y + z' }
";
/// It covers 2x2x2 whole cells.
pub const BLOCK: &str = "
obstacle = [{ name = 'block', wall = 'staircase', where = 'abs(x - 1) < 0.25 and abs(y - 2.5) < 0.5 and abs(z + 0.6) < 0.2' }]
";
const PROBE: &str = "probe = [{ name = 'a', at = [0.375, 1.75, -0.1] }]\n";
const ROUND_OFF: f64 = 1e-12;

/// (rho, u, v, w, p) of [`LINEAR`] at t = 0.
pub fn linear([x, y, z]: [f64; 3]) -> [f64; 5] {
    [4.0 + x + 0.5 * y + 2.0 * z, 2.0 * y - z, 3.0 * z + x, 0.5 * x - y, 9.0 + x - y + z]
}

fn conserved(point: [f64; 3]) -> [f64; 6] {
    let [rho, u, v, w, p] = linear(point);
    let energy = p / 0.4 + 0.5 * rho * (u * u + v * v + w * w);
    [rho, rho * u, rho * v, rho * w, energy, -rho * point[2]]
}

pub fn centres(axis: usize) -> impl Iterator<Item = f64> + Clone {
    let (low, spacing, count) = [(0.0, 0.25, 8), (1.0, 0.5, 6), (-1.0, 0.2, 5)][axis];
    (0..count).map(move |at| low + spacing * (f64::from(at) + 0.5))
}

fn points() -> impl Iterator<Item = [f64; 3]> {
    centres(2).flat_map(|z| centres(1).flat_map(move |y| centres(0).map(move |x| [x, y, z])))
}

pub fn with_case(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", text);
    sandbox
}

#[track_caller]
pub fn assert_close(values: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    let expected = Vec::from_iter(expected);
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance || a.is_nan() && b.is_nan();
    assert!(
        values.len() == expected.len() && values.iter().zip(&expected).all(is_close),
        "{values:?}\n{expected:?}"
    );
}

/// The header of a CSV file, and its rows. A field that is no number is NaN.
fn raw(sandbox: &Sandbox, file: &str) -> Vec<f64> {
    sandbox.read(file).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes).into()).collect()
}

#[test]
fn the_fields_of_a_linear_flow_are_exact() {
    let case = parsed(LINEAR);
    let state = initial(&case, Precision::F64);
    let speed = |point| linear(point)[1..4].iter().map(|part| part * part).sum::<f64>().sqrt();
    assert_close(&state.field(Field::VelocityZ), points().map(|at| linear(at)[3]), ROUND_OFF);
    assert_close(&state.field(Field::Pressure), points().map(|at| linear(at)[4]), ROUND_OFF);
    assert_close(&state.field(Field::Speed), points().map(speed), ROUND_OFF);
    assert_close(&state.components(), points().flat_map(conserved), ROUND_OFF);
    // The curl is (-1 - 3, -1 - 0.5, 1 - 2), and Q is -(2*1 + -1*0.5 + 3*-1).
    for (field, value) in [
        (Field::VorticityX, -4.0),
        (Field::VorticityY, -1.5),
        (Field::VorticityZ, -1.0),
        (Field::Vorticity, 19.25f64.sqrt()),
        (Field::QCriterion, 1.5),
        (Field::Schlieren, (-15.0f64).exp()),
    ] {
        assert_close(&state.field(field), [value; 240], ROUND_OFF);
    }
    let totals = (0..5).map(|k| points().map(|at| conserved(at)[k] * 0.025).sum());
    assert_close(&state.totals_3d(), totals, 1e-10);
    let (corner, inner) = (state.primitive(7, 5), state.primitive_3d([1, 2, 3]));
    let expected = [linear([1.875, 3.75, -0.9])[4], linear([0.375, 2.25, -0.3])[3]];
    assert_close(&[corner.p, inner.w], expected, ROUND_OFF);

    let errors = case.errors(&state);
    assert!(
        errors.iter().map(|norms| norms.field.name()).eq(["density", "u", "v", "w", "pressure"])
    );
    assert!(errors.iter().all(|norms| norms.max < ROUND_OFF), "{errors:?}");
    // Only the last layer is wrong.
    let wrong = parsed(&LINEAR.replace("exact = { rho = '", "exact = { rho = '(z > -0.2) + "));
    let error = wrong.error(&state, Field::Density).unwrap();
    assert_close(&[error.l1, error.max], [0.2, 1.0], ROUND_OFF);
}

#[test]
fn arrays_run_from_z_to_x_and_frames_hold_only_their_sections() {
    let sandbox = with_case(LINEAR);
    sandbox.succeed("run case.toml --t-end 0 --fields w --formats npy --out start");
    let (shape, values) = read_npy::<f64>(sandbox.path("start/final.npy"));
    assert_eq!(shape, [5, 6, 8, 6]);
    assert_close(&values, points().flat_map(conserved), ROUND_OFF);
    let (shape, values) = read_npy::<f64>(sandbox.path("start/w_0000.npy"));
    assert_eq!(shape, [5, 6, 8]);
    assert_close(&values, points().map(|at| linear(at)[3]), ROUND_OFF);
    let state = StoredRun::open(sandbox.path("start")).unwrap().final_state().unwrap();
    assert_close(&state.components(), points().flat_map(conserved), ROUND_OFF);

    sandbox
        .succeed("run case.toml --frames 1 --fields density --slice y=2.1,x --project z --out run");
    let record = sandbox.manifest("run");
    assert_eq!(record["sections"], json!(["y=2.1", "x=1", "z=mean"]));
    assert_eq!((&record["format"], &record["cells"]), (&json!(3), &json!([8, 6, 5])));
    assert_eq!(record["components"], json!(["rho", "rho_u", "rho_v", "rho_w", "energy", "dye"]));
    let plane = |[across, up]: [usize; 2], at: f64| {
        centres(up).flat_map(move |b| {
            centres(across).map(move |a| {
                let mut point = [at; 3];
                (point[across], point[up]) = (a, b);
                linear(point)[0]
            })
        })
    };
    for (name, axes, at, size) in [
        ("", [0, 2], 2.1, (8, 5)),
        ("_x=1", [1, 2], 1.0, (6, 5)),
        ("_z=mean", [0, 1], -0.5, (8, 6)),
    ] {
        assert_close(&raw(&sandbox, &format!("run/density{name}_0000.raw")), plane(axes, at), 1e-6);
        let picture = sandbox.path(&format!("run/density{name}_0001.png"));
        assert_eq!(image::image_dimensions(picture).unwrap(), size);
    }

    // Replacing the run takes all its files, and a finished run leaves no hidden ones.
    sandbox.succeed(
        "run case.toml --fields density --formats png --project x,y --out run --overwrite",
    );
    let frames = sandbox.list("run").into_iter().filter(|name| name.contains("density"));
    assert!(frames.eq(["density_0000.png", "density_y=mean_0000.png"]));
}

#[test]
fn a_case_file_may_choose_the_sections() {
    let sandbox = with_case(&format!("slice = 'y'\nproject = ['x']{LINEAR}"));
    sandbox.succeed("run case.toml --t-end 0 --out own");
    assert_eq!(sandbox.manifest("own")["sections"], json!(["y=2.5", "x=mean"]));
    sandbox.succeed("run case.toml --t-end 0 --slice --out given");
    assert_eq!(sandbox.manifest("given")["sections"], json!(["z=-0.5"]));
    sandbox.write("far.toml", format!("slice = 'z=1'{LINEAR}"));
    sandbox.ldcu("check far.toml").expect(2, &["far.toml:1", "z = 1, outside the grid", "-1 to 0"]);
    sandbox.ldcu("run case.toml --slice x=nan --out bad").expect(2, &["outside the grid"]);
    sandbox.ldcu("run sod --project x --out bad").expect(2, &["`project` needs a 3-D grid"]);
    sandbox.ldcu("run sod --fields w --out bad").expect(2, &["`w` needs a 3-D grid"]);
    assert!(!sandbox.path("bad").exists());
}

#[test]
fn logs_and_records_have_their_third_components() {
    let sandbox =
        with_case(&format!("gravity = [0, 0, -2]{LINEAR}{BLOCK}{PROBE}boundary.back = 'wall'"));
    let said = sandbox.succeed("run case.toml --t-end 0 --out run").stderr;
    let (header, history) = sandbox.table("run/history.csv");
    assert!(header.contains(",mass,momentum_x,momentum_y,momentum_z,energy,density_min,"));
    let is_gas = |&[x, y, z]: &[f64; 3]| {
        (x - 1.0).abs() > 0.25 || (y - 2.5).abs() > 0.5 || (z + 0.6).abs() > 0.2
    };
    let total = |k: usize| points().filter(is_gas).map(|at| conserved(at)[k] * 0.025).sum();
    assert_close(&history[0][3..8], (0..5).map(total), 1e-10);
    let mach = |[rho, u, v, w, p]: [f64; 5]| (rho * (u * u + v * v + w * w) / (1.4 * p)).sqrt();
    let extremes = [4.475, 9.525, largest(points().map(linear).map(mach)), total(5)];
    assert_close(&history[0][10..], extremes, 1e-10);

    let (header, probes) = sandbox.table("run/probes.csv");
    assert_eq!(header, "step,time,a_density,a_u,a_v,a_w,a_pressure,a_dye");
    assert_close(&probes[0][2..], linear([0.375, 1.75, -0.1]).into_iter().chain([0.1]), ROUND_OFF);

    let (header, faces) = sandbox.table("run/surface.csv");
    assert_eq!(header, "obstacle,x,y,z,normal_x,normal_y,normal_z,area,density,u,v,w,pressure");
    // By Gauss's theorem, each of these is the block's volume.
    let volume = |k: usize| faces.iter().map(|face| face[1 + k] * face[4 + k] * face[7]).sum();
    assert_close(&[0, 1, 2].map(volume), [0.2; 3], ROUND_OFF);

    let (header, forces) = sandbox.table("run/forces.csv");
    assert_eq!(header, "step,time,block_x,block_y,block_z");
    let record = sandbox.manifest("run");
    assert_eq!(record["forces"], json!([forces[0][2..]]));
    assert!(said.contains("force on block: x ") && said.contains(", z "), "{said}");
    assert_eq!(record["gravity"], json!([0.0, 0.0, -2.0]));
    assert_eq!(record["boundaries"], json!(["free", "free", "free", "free", "wall", "free"]));
    let manifest = Manifest::read(sandbox.path("run")).unwrap();
    assert_eq!((manifest.cells, manifest.forces), ([8, 6], vec![[forces[0][2], forces[0][3]]]));
}

#[test]
fn a_resumed_run_has_the_same_bytes() {
    let sponge = "source = [{ where = 'z > -0.4', relax = 5 }]\nboundary.front = 'far-field'";
    let sandbox = with_case(&format!("gravity = [0, 0, -2]{LINEAR}{BLOCK}{PROBE}{sponge}"));
    for method in ["--precision=f32", "--reconstruction=weno5"] {
        let run = format!("run case.toml {method} --t-end 0.1 --frames 2 --slice x,z --overwrite");
        sandbox.succeed(&format!("{run} --out whole"));
        sandbox.succeed(&format!("{run} --out parts --steps 1"));
        sandbox.succeed("resume parts");
        let data = |folder| {
            let mut files = sandbox.contents(folder);
            files.retain(|(name, _)| !name.starts_with("checkpoint") && name != "run.json");
            files
        };
        assert_eq!(data("whole").len(), data("parts").len());
        for (whole, parts) in data("whole").iter().zip(&data("parts")) {
            assert!(whole == parts, "{method}: {} and {} differ", whole.0, parts.0);
        }
    }

    // The last bytes of the first state's rho w.
    let mut bytes = sandbox.read("parts/checkpoint.ldcu");
    let header = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    bytes[16 + header + 4 + 240 * 32 + 4 + 240 * 8 - 1] ^= 1;
    sandbox.write("parts/checkpoint.ldcu", bytes);
    sandbox.ldcu("resume parts --t-end 0.11").expect(0, &["checksum of its momentum along z"]);
}

#[test]
fn the_preview_of_a_run_is_a_slice() {
    let (sandbox, case) = (Sandbox::new(), parsed(LINEAR).with_t_end(1e3).unwrap());
    let mut options = ldcu::RunOptions::default();
    options.out = Some(sandbox.path("run"));
    let (run, mut turns) = (ldcu::Run::new(&case, &case.settings(), &options).unwrap(), 0);
    let watch = |_| {
        std::thread::sleep(std::time::Duration::from_millis(100));
        turns += 1;
        let is_over = turns > 600 || sandbox.path("run/preview.png").exists();
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    run.execute(watch).unwrap();
    // The plane of x and y is 2 wide and 3 high, and the others are wider than they are high.
    let (width, height) = image::image_dimensions(sandbox.path("run/preview.png")).unwrap();
    assert!(height > width, "{width}x{height}");
}

#[test]
fn a_run_with_split_has_the_third_format() {
    let sandbox = Sandbox::new();
    for (integrator, format) in [("hancock", 2), ("split", 3)] {
        sandbox.succeed(&format!(
            "run sod --cells 8 --backend cpu --integrator {integrator} -o {integrator}"
        ));
        let record = sandbox.manifest(integrator);
        assert_eq!((&record["format"], record.get("sections")), (&json!(format), None));
    }
}
