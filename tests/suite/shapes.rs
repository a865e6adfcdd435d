//! The ways to give an obstacle its shape.

use ldcu::{Precision, Snapshot};

use crate::support::*;

const STILL: &str = "t_end = 0.2\ngrid = { x = [-1, 2], y = [-1, 1], cells = [45, 30] }\ninitial = { rho = 1, u = 1, p = 1 }\n";

fn with_obstacle(sandbox: &Sandbox, keys: &str) -> Result<(Snapshot, String), String> {
    sandbox.start(&format!("{STILL}[[obstacle]]\n{keys}"))
}

fn solid_area(state: &Snapshot) -> f64 {
    6.0 - state.totals()[0]
}

#[track_caller]
fn assert_same_volumes(a: &Snapshot, b: &Snapshot, tolerance: f64) {
    let difference = largest(cells(a).map(|(i, j)| (a.volume(i, j) - b.volume(i, j)).abs()));
    assert!(difference <= tolerance / 225.0, "{difference:e}");
}

/// From the nose to the tail.
const UPPER: [[f64; 2]; 5] = [[0.0, 0.0], [0.1, 0.11], [0.3, 0.17], [0.7, 0.12], [1.0, 0.0]];
const LOWER: [[f64; 2]; 4] = [[0.0, 0.0], [0.2, -0.08], [0.6, -0.05], [1.0, 0.0]];

#[test]
fn outline_files_read_the_same_however_they_are_saved() {
    let sandbox = Sandbox::new();
    let selig = Vec::from_iter(UPPER.iter().rev().chain(&LOWER[1..]).copied());
    let rows = |points: &[[f64; 2]], row: &dyn Fn(f64, f64) -> String| {
        points.iter().map(|&[x, y]| row(x, y) + "\n").collect::<String>()
    };
    let plain = |points: &[[f64; 2]]| rows(points, &|x, y| format!("  {x:.6}\t{y:.6}"));
    let commas = rows(&selig, &|x, y| format!("{x},{y}"));
    let files = [
        plain(&selig),
        format!("NACA 0012 AIRFOIL\n{}", plain(&selig[..7])),
        format!("0012\n{}", plain(&Vec::from_iter(selig.iter().rev().copied()))),
        format!("Lednicer\n5.  4.\n\n{}\n{}", plain(&UPPER), plain(&LOWER)),
        format!("{}{}", plain(&UPPER), plain(&LOWER)),
        format!("\u{feff}X/c,Y/c\r\n{}", commas.replace('\n', "\r\n")),
        format!("\"x\";\"y\"\n{}", commas.replace(',', ";").replace('.', ",")),
        format!("id,y,x\n{}", rows(&selig, &|x, y| format!("7,{y},{x}"))),
        format!(
            "# made in Fortran\n{}\nfrom a report\n",
            rows(&selig, &|x, y| format!("{x:e} {y:e} 0.0").replace('e', "D"))
        ),
        format!(
            "Name,Mine\nChord(mm),1\n,\nAirfoil surface,\nX(mm),Y(mm)\n{commas},\nCamber line,\nX(mm),Y(mm)\n0,0\n1,0\n"
        ),
    ];
    let (expected, notes) = with_obstacle(&sandbox, &format!("points = {selig:?}")).unwrap();
    assert!((solid_area(&expected) - 0.1535).abs() < 1e-12 && !notes.contains("thin"), "{notes}");
    let utf16 = format!("\u{feff}{commas}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in files.map(String::into_bytes).into_iter().chain([utf16]) {
        sandbox.write("wing.dat", &file);
        let read = with_obstacle(&sandbox, "outline = 'wing.dat'")
            .unwrap_or_else(|error| panic!("{}\n{error}", String::from_utf8_lossy(&file)));
        assert_same_volumes(&read.0, &expected, 1e-12);
    }
}

#[test]
fn a_bad_shape_is_refused_with_its_place() {
    let sandbox = Sandbox::new();
    let surfaces = "0 0\n0.3 0.1\n0.6 0.1\n1 0\n0 0\n0.3 -0.1\n1 0\n";
    for (file, cause) in [
        (
            "wing\n0 0\n1 1\n1 0\n0 1\n",
            "crosses itself at (0.5, 0.5), on its edges from line 2 and from line 4",
        ),
        ("wing\n0 0\n1 O.1\n1 1\n0 1\n", "line 3 is not a point"),
        ("0 0\n1 0\nflap\n1 1\n0 1\n", "line 3 is not a point"),
        ("x,y\nn/a,0.0\n0,0\n1,1\n0,1\n", "line 2 is not a point"),
        ("0,0\n#N/A,0.5\n1,1\n0,1\n", "line 2 is not a point"),
        ("0 0\n1 nan\n1 1\n", "line 2 is not a point"),
        (&format!("wing\n5. 4.\n{surfaces}"), "line 2 announces 5 and 4 points, but 7 follow"),
        ("wing\n", "fewer than 3"),
        (&"0 0\n".repeat(100_002), "more than 100000 points"),
    ] {
        sandbox.write("wing.dat", file);
        let error = with_obstacle(&sandbox, "outline = 'wing.dat'").unwrap_err();
        assert!(
            error.contains(cause) && error.contains("wing.dat") && error.contains("case.toml:5"),
            "{error}"
        );
    }
    for (keys, cause) in [
        (
            "points = [[0, 0], [1, 1], [1, 0], [0, 1]]",
            "crosses itself at (0.5, 0.5), on its edges from point 1 and from point 3",
        ),
        ("points = [[0, 0], [1, 1], [2, 2]]", "encloses no area"),
        ("points = [0, 0, 1, 1, 1, 0]", "a list of pairs"),
        ("outline = 'absent.dat'", "absent.dat"),
        ("where = 'x > 0'\npoints = [[0, 0]]", "cannot stand beside"),
        ("where = 'x > 0'\nscale = 0", "other than zero"),
        ("points = [[0, 0], [1, 1], [1, 0]]\nscale = 1e300", "cells from the grid"),
        ("where = 'x > 0'\nwall = 'smoth'", "did you mean `smooth`"),
        ("where = 'x > 0'\nname = '=1+1'", "starting with a letter"),
        (
            "where = 'x > 0'\nname = 'obstacle2'\n[[obstacle]]\nwhere = 'y > 0'",
            "two obstacles are named",
        ),
        ("where = 'x > 0'\n[[probe]]\nat = [1, 0]", "is inside an obstacle"),
        ("where = 'x > 0'\n[[probe]]\nat = [-0.5, 7]", "y runs from -1 to 1"),
    ] {
        let error = with_obstacle(&sandbox, keys).unwrap_err();
        assert!(error.contains(cause) && error.contains("case.toml:"), "{error}");
    }
}

#[test]
fn every_kind_of_shape_is_scaled_then_turned_then_shifted() {
    let sandbox = Sandbox::new();
    let block = |x: u32, y: u32| {
        image::Luma([if (10..20).contains(&x) && (5..10).contains(&y) { 0u8 } else { 255 }])
    };
    image::GrayImage::from_fn(30, 20, block).save(sandbox.path("block.png")).unwrap();
    // The block from (0, 0) to (1, 0.5), mirrored.
    let (sine, cosine) = 30f64.to_radians().sin_cos();
    let corners = [[0.0, 0.0], [0.9, 0.0], [0.9, -0.3], [0.0, -0.3]]
        .map(|[x, y]| [cosine * x - sine * y + 0.1, sine * x + cosine * y - 0.2]);
    let expected = with_obstacle(&sandbox, &format!("points = {corners:?}")).unwrap().0;
    assert!((solid_area(&expected) - 0.27).abs() < 1e-12);
    for (shape, tolerance) in [
        ("points = [[0, 0], [1, 0], [1, 0.5], [0, 0.5]]", 1e-11),
        ("image = 'block.png'", 1e-11),
        ("where = '0 < x < 1 and 0 < y < 0.5'", 0.04),
    ] {
        let placed = with_obstacle(
            &sandbox,
            &format!("{shape}\nrotate = 30\nscale = [0.9, -0.6]\nshift = [0.1, -0.2]"),
        );
        assert_same_volumes(&placed.unwrap().0, &expected, tolerance);
    }
}

#[test]
fn a_body_on_the_cells_faces_is_the_same_smooth_or_not() {
    for shape in [
        "where = 'x > 0.6 and y <= -0.2 or abs(x) < 0.2 and 0.4 < y < 0.6'",
        "points = [[0, 0], [0, -2], [1, -2], [1, 0]]",
    ] {
        let [smooth, staircase] = ["smooth", "staircase"].map(|wall| {
            solve(
                &parsed(&format!("{STILL}obstacle = {{ {shape}, wall = '{wall}' }}")),
                &quickest(Precision::F32),
            )
        });
        assert!(smooth == staircase && solid_area(&smooth) > 0.5, "{shape}");
    }
}

#[test]
fn a_mask_of_a_ramp_is_a_slip_wall() {
    let sandbox = Sandbox::new();
    let is_solid = |x: u32, y: u32| {
        f64::from(179 - y) + 0.5 < (f64::from(x) + 0.5 - 50.0) * 15f64.to_radians().tan()
    };
    image::GrayImage::from_fn(300, 180, |x, y| {
        image::Luma([if is_solid(x, y) { 0u8 } else { 255 }])
    })
    .save(sandbox.path("ramp.png"))
    .unwrap();
    let text = ldcu::Case::builtin("wedge")
        .unwrap()
        .toml()
        .unwrap()
        .replace("where = \"y <", "image = 'ramp.png' #");
    sandbox.write("ramp.toml", text);
    let case =
        ldcu::Case::from_file(sandbox.path("ramp.toml")).unwrap().with_cells(&[100]).unwrap();
    let mut simulation = crate::smooth_walls::finished(&case, &hancock(quickest(Precision::F32)));
    let [pressure, mach] = crate::smooth_walls::on_wall(&mut simulation, 0.5, 1.4);
    println!("pressure {pressure}, Mach {mach}");
    assert!((pressure / 2.822 - 1.0).abs() < 0.01 && (mach / 2.255 - 1.0).abs() < 0.1);
}

#[test]
fn what_the_grid_cannot_hold_is_said() {
    let sandbox = Sandbox::new();
    for (keys, note) in [
        (
            "where = 'abs(y - 0.002) > 0.015 and abs(x) < 0.5'",
            "gaps narrower than a cell are closed",
        ),
        (
            "where = 'x > 1'\n[[obstacle]]\nname = 'lost'\npoints = [[5, 5], [6, 5], [6, 6]]",
            "`lost` has no effect",
        ),
        ("where = 'hypot(x, y) < 0.01'\nwall = 'staircase'", "no obstacle covers"),
    ] {
        let notes = with_obstacle(&sandbox, keys).unwrap().1;
        assert!(notes.contains(note), "{keys}: {notes}");
    }
}

#[test]
fn an_outline_of_the_most_points_is_cut_exactly() {
    let sandbox = Sandbox::new();
    let point = |k| (f64::from(k) * std::f64::consts::TAU / 1e5).sin_cos();
    sandbox.write(
        "disc.dat",
        (0..100_000).map(point).map(|(y, x)| format!("{x} {y}\n")).collect::<String>(),
    );
    let (state, _) = with_obstacle(&sandbox, "outline = 'disc.dat'\nscale = 0.5").unwrap();
    assert!((solid_area(&state) - std::f64::consts::FRAC_PI_4).abs() < 1e-8);
}
