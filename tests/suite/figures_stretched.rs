//! Figures, frames and tables of stretched grids.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbImage;

use crate::output::picture;
use crate::support::*;

/// Its usual window is -0.5 to 1.5 by -0.75 to 0.75. The dense box ends on faces, and the pressure is linear.
const WIDE: &str = r#"
t_end = 0
[grid]
x = [-50, 51]
y = [-40, 60]
cells = [80, 40]
stretch.x = { fine = [0, 1], share = 0.5 }
stretch.y = { fine = [-0.25, 0.25], share = 0.5 }
[[initial]]
rho = "if(0.25 < x < 1 and 0 < y < 0.25, 2, 1)"
p = "500 + 3*x - 2*y"
"#;

fn started(case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", case);
    sandbox.succeed("run case.toml --backend reference --out run");
    sandbox
}

/// The colours within the axes of a map, and what the command printed.
fn map(sandbox: &Sandbox, options: &str) -> (RgbImage, String) {
    let said = sandbox.succeed(&format!("plot run --out map.svg {options}")).stderr;
    let svg = sandbox.text("map.svg");
    let encoded = svg.split("image/png;base64,").nth(1).unwrap().split_once('"').unwrap().0;
    (image::load_from_memory(&BASE64_STANDARD.decode(encoded).unwrap()).unwrap().to_rgb8(), said)
}

/// Asserts, to a pixel, where the top of viridis lies in a picture of this `window`.
#[track_caller]
fn assert_bright(picture: &RgbImage, window: [[f64; 2]; 2], expected: [[f64; 2]; 2]) {
    let (width, height) = picture.dimensions();
    let bright = picture.enumerate_pixels().filter(|(.., color)| color[0] > 160);
    let bright = Vec::from_iter(bright.map(|(x, y, _)| [x, height - 1 - y]));
    for (axis, count) in [width, height].into_iter().enumerate() {
        let along = || bright.iter().map(|pixel| pixel[axis]);
        let pixel = (window[axis][1] - window[axis][0]) / f64::from(count);
        let found = [along().min().unwrap(), along().max().unwrap() + 1]
            .map(|edge| window[axis][0] + f64::from(edge) * pixel);
        assert!((0..2).all(|end| (found[end] - expected[axis][end]).abs() <= pixel), "{found:?}");
    }
}

#[test]
fn maps_and_frames_show_the_fine_region_with_cells_at_their_places() {
    let (sandbox, dense) = (started(WIDE), [[0.25, 1.0], [0.0, 0.25]]);
    let usual = [[-0.5, 1.5], [-0.75, 0.75]];
    let (colors, said) = map(&sandbox, "");
    assert_bright(&colors, usual, dense);
    assert!(said.contains("a `zoom` of -50,51,-40,60 shows all"), "{said}");
    let frame = picture(&sandbox, "run/density_0000.png");
    assert_eq!(frame.dimensions(), (80, 60));
    assert_bright(&frame, usual, dense);

    let (colors, said) = map(&sandbox, "--zoom -7,3,-1,9");
    assert_bright(&colors, [[-7.0, 3.0], [-1.0, 9.0]], dense);
    assert!(!said.contains("note"), "{said}");
    assert_bright(&map(&sandbox, "--zoom -2,2").0, [[-2.0, 2.0], [-1.5, 1.5]], dense);
    let image = map(&sandbox, "--mirror right --zoom 100,103,-1,1").0;
    assert_bright(&image, [[100.0, 103.0], [-1.0, 1.0]], [[101.0, 101.75], [0.0, 0.25]]);
}

#[test]
fn a_slice_keeps_the_stretching_of_its_axes() {
    let case = WIDE.replace("y =", "z =").replace("< y <", "< z <");
    let sandbox = started(&case.replace("cells = [80, 40]", "y = [0, 1]\ncells = [80, 4, 40]"));
    for section in ["--slice y=0.4", "--project y"] {
        let colors = map(&sandbox, section).0;
        assert_bright(&colors, [[-0.5, 1.5], [-0.75, 0.75]], [[0.25, 1.0], [0.0, 0.25]]);
    }
}

#[test]
fn a_cut_has_a_point_in_each_cell_and_is_exact_for_a_linear_field() {
    let sandbox = started(WIDE);
    let rows = |cut: &str| {
        sandbox.succeed(&format!("plot run --field pressure --cut {cut} --out cut.csv"));
        let numbers = |line: &str| Vec::from_iter(line.split(',').map(|n| n.parse().unwrap()));
        Vec::<Vec<f64>>::from_iter(sandbox.text("cut.csv").lines().skip(1).map(numbers))
    };
    let faces = sandbox.manifest("run")["grid"]["x_faces"].clone();
    let faces: Vec<f64> = serde_json::from_value(faces).unwrap();
    let level = rows("y=3.3");
    assert_eq!(level.len(), 80);
    for (row, cell) in level.iter().zip(faces.windows(2)) {
        assert!((row[0] - cell[0].midpoint(cell[1])).abs() < 1e-12, "{row:?}");
    }
    let (backwards, slanted) = (rows("9,3.3,-2,3.3"), rows("20,-9,-10,5"));
    assert_eq!(backwards.iter().filter(|row| (0.0..1.0).contains(&row[0])).count(), 40);
    assert!(slanted.len() > 80);
    for row in [level, backwards, slanted].concat() {
        let &[.., x, y, pressure] = &row[..] else { panic!("{row:?}") };
        assert!((pressure - (500.0 + 3.0 * x - 2.0 * y)).abs() < 1e-10, "{row:?}");
    }
}

#[test]
fn vtk_files_of_a_stretched_grid_go_with_their_run() {
    let sandbox = started(WIDE);
    let line = "run case.toml --backend reference --out run --overwrite";
    sandbox.succeed(&format!("{line} --formats vti"));
    assert!(sandbox.text("run/frames.pvd").contains("frame_0000.vtr"));
    assert!(sandbox.path("run/frame_0000.vtr").exists());
    sandbox.succeed(line);
    assert!(!sandbox.list("run").iter().any(|name| name.starts_with("frame")));
}
