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
fn each_run_without_a_folder_gets_a_new_one() {
    let sandbox = Sandbox::new();
    for _ in 0..2 {
        sandbox.succeed("run implosion --cells 8 --t-end 0");
    }
    assert_eq!(sandbox.list("out"), ["implosion", "implosion-2"]);
}
