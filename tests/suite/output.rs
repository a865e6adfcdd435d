//! The files of a run.

use crate::case_files::SMALL;
use crate::support::*;

pub fn picture(sandbox: &Sandbox, name: &str) -> image::RgbImage {
    image::open(sandbox.path(name)).unwrap().to_rgb8()
}

pub fn raw(sandbox: &Sandbox, name: &str) -> Vec<f32> {
    sandbox.read(name).as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

#[test]
fn frames_land_on_their_times_and_hold_the_state() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", SMALL);
    for backend in ["reference", "cpu", "gpu"] {
        sandbox.succeed(&format!("run case.toml --t-end 0.3 --frames 3 --backend {backend} --precision f32 --out {backend}"));
        let manifest = ldcu::Manifest::read(sandbox.path(backend)).unwrap();
        let times: Vec<f64> = manifest.frames.iter().map(|frame| frame.time).collect();
        assert_eq!(times, [0.0, 0.3 / 3.0, 0.6 / 3.0, 0.3]);
        assert_eq!(manifest.frames[1].files, ["density_0001.png", "density_0001.raw"]);

        let first = raw(&sandbox, &format!("{backend}/density_0000.raw"));
        assert_eq!([first[0], first[1], first[8], first[47]], [2.0625, 2.1875, 2.0625, 1.0]);
        let (shape, last) = read_npy::<f32>(sandbox.path(&format!("{backend}/final.npy")));
        assert_eq!(shape, [6, 8, 4]);
        assert!(
            last.into_iter().step_by(4).eq(raw(&sandbox, &format!("{backend}/density_0003.raw")))
        );
    }
}

#[test]
fn pictures_have_y_upwards_and_share_one_colour_range() {
    let sandbox = Sandbox::new();
    // The range grows after the first frame, when the streams collide.
    sandbox.write("case.toml", SMALL.replace("u = 0.5", "u = -3"));
    sandbox.succeed("run case.toml --frames 2 --out run");
    let frames = [0, 1, 2].map(|k| raw(&sandbox, &format!("run/density_000{k}.raw")));
    let highest = largest(frames.iter().flatten().map(|&value| value.into()));
    let lowest = -largest(frames.iter().flatten().map(|&value| (-value).into()));
    assert!(frames[0].iter().all(|&value| f64::from(value) < highest));
    for (k, values) in frames.iter().enumerate() {
        let picture = picture(&sandbox, &format!("run/density_000{k}.png"));
        assert_eq!(picture.dimensions(), (8, 6));
        for (x, y, pixel) in picture.enumerate_pixels() {
            let value = f64::from(values[(8 * (5 - y) + x) as usize]);
            let expected = colorous::VIRIDIS
                .eval_continuous((value - lowest) / (highest - lowest))
                .into_array();
            assert!((0..3).all(|c| pixel[c].abs_diff(expected[c]) <= 3), "frame {k} at ({x}, {y})");
        }
    }
}

#[test]
fn a_1d_run_has_a_table_and_a_line_plot() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run stationary-contact --steps 3 --precision f64 --out run");
    let (shape, cells) = read_npy::<f64>(sandbox.path("run/final.npy"));
    assert_eq!(shape, [1, 200, 4]);
    let table = sandbox.text("run/final.csv");
    assert_eq!((table.lines().next(), table.lines().count()), (Some("x,rho,u,p"), 201));
    let row: Vec<f64> =
        table.lines().nth(160).unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert!((row[0] - 0.7975).abs() < 1e-15);
    assert_eq!([row[1], row[2]], [cells[159 * 4], cells[159 * 4 + 1] / cells[159 * 4]]);

    let picture = picture(&sandbox, "run/density_0000.png");
    assert!(
        picture.pixels().filter(|pixel| pixel.0 == [0x00, 0x72, 0xb2]).count() > 500,
        "no curve"
    );
    let manifest = sandbox.manifest("run");
    assert_eq!((&manifest["steps"], &manifest["status"]), (&3.into(), &"stopped".into()));
}

#[test]
fn a_run_is_only_replaced_on_request_and_other_files_stay() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run shock-entropy --cells 20 --frames 2 --out run");
    sandbox.write("run/notes.txt", "mine");
    sandbox.write("run/density_0100.png", "mine too");
    let before = sandbox.list("run");
    sandbox
        .ldcu("run implosion --cells 8 --out run")
        .expect(2, &["already holds a run", "--overwrite"]);
    sandbox.ldcu("run implosion --cells 8 --out run --overwrite --adapter abacus").expect(2, &[]);
    assert_eq!(sandbox.list("run"), before);

    sandbox.succeed("run implosion --cells 8 --out run --overwrite");
    sandbox.succeed("run implosion --cells 8 --out fresh");
    let mut expected =
        [sandbox.list("fresh"), vec!["notes.txt".into(), "density_0100.png".into()]].concat();
    expected.sort();
    assert_eq!(sandbox.list("run"), expected);
}

#[test]
fn a_file_that_is_no_part_of_a_run_is_not_replaced_unasked() {
    let sandbox = Sandbox::new();
    sandbox.write("final.npy", "mine");
    sandbox.ldcu("run implosion --cells 8 --out .").expect(2, &["already holds final.npy"]);
    sandbox.ldcu("run implosion --cells 8 --out final.npy").expect(2, &["not a folder"]);
    assert_eq!(sandbox.text("final.npy"), "mine");
}

#[test]
fn times_fields_and_formats_choose_the_files() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", SMALL);
    sandbox.succeed(
        "run case.toml --times 0.07,0.02,0.07 --fields mach,Pressure --formats png,vti --out run",
    );
    let manifest = ldcu::Manifest::read(sandbox.path("run")).unwrap();
    assert_eq!(
        manifest.frames.iter().map(|frame| frame.time).collect::<Vec<_>>(),
        [0.02, 0.07, 0.1]
    );
    assert_eq!(manifest.frames[1].files, ["mach_0001.png", "pressure_0001.png", "frame_0001.vti"]);
    let others: Vec<String> = sandbox
        .list("run")
        .into_iter()
        .filter(|name| !manifest.frames.iter().any(|frame| frame.files.contains(name)))
        .collect();
    assert_eq!(
        others,
        [
            ".lock",
            "checkpoint.ldcu",
            "figure.png",
            "final.npy",
            "frames.pvd",
            "history.csv",
            "run.json",
            "sides.csv"
        ]
    );
    sandbox.ldcu("run case.toml --times 0.5").expect(2, &["outside the run"]);
}

#[test]
fn the_history_has_totals_and_extremes() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sod --history-every 100 --precision f64 --out run");
    let text = sandbox.text("run/history.csv");
    assert!(
        text.starts_with("step,time,dt,mass,momentum_x,momentum_y,energy,density_min,density_max,")
    );
    let rows: Vec<Vec<f64>> = text
        .lines()
        .skip(1)
        .map(|row| row.split(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    assert_eq!(
        rows.iter().map(|row| row[0]).collect::<Vec<_>>(),
        [0.0, 100.0, 200.0, 300.0, 370.0]
    );
    for row in &rows[1..] {
        // The pressures at the two ends push with 1 - 0.1.
        let expected = [0.5625, 0.9 * row[1], 0.0, 1.375, 0.125, 1.0, 0.1, 1.0];
        assert!(
            row[2] > 0.0
                && row[3..].iter().zip(expected).all(|(value, exact)| (value - exact).abs() < 1e-9),
            "{row:?}"
        );
    }
}

#[test]
fn diff_measures_on_equal_and_nested_grids_and_sets_the_status() {
    let sandbox = Sandbox::new();
    let ramp = |rho: &str| {
        format!(
            "t_end = 0\nprecision = 'f64'\ngrid = {{ x = [0, 2], y = [0, 1], cells = [4, 4] }}\ninitial = {{ rho = '{rho}', p = 1 }}"
        )
    };
    sandbox.write("a.toml", ramp("1 + x + 3*y"));
    sandbox.write("b.toml", ramp("1 + x + 3*y + 2*(x < 0.5)"));
    for line in [
        "a.toml --out a",
        "b.toml --out b",
        "b.toml --cells 8x12 --out fine",
        "a.toml --cells 6 --out odd",
    ] {
        sandbox.succeed(&format!("run {line}"));
    }
    for pair in ["a b", "a fine", "fine a"] {
        let report = sandbox.succeed(&format!("diff {pair}")).stdout;
        let row: Vec<&str> = report.lines().nth(1).unwrap().split_whitespace().collect();
        assert_eq!(row, ["density", "5.000000e-1", "1.000000e0", "2.000000e0"]);
    }
    sandbox.ldcu("diff a b --tolerance 1.9").expect(1, &["density differs by 2.000e0"]);
    sandbox.succeed("diff a b --tolerance 0.6 --norm l1");
    sandbox.succeed("diff b fine --tolerance 1e-14");
    sandbox.ldcu("diff a odd").expect(2, &["not nested"]);
    sandbox.ldcu("diff a nowhere").expect(2, &["nowhere/run.json"]);
}

#[test]
fn each_run_without_a_folder_gets_a_new_one() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        sandbox.succeed("run implosion --cells 8 --t-end 0");
    }
    assert_eq!(sandbox.list("out"), ["implosion", "implosion-2"]);
}
