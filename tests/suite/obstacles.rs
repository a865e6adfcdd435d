//! Solid cells.

use ldcu::{Case, Field, Precision};

use crate::agreement::assert_engines_agree;
use crate::output::picture;
use crate::support::*;

const STIRRED: &str = "t_end = 0.5\ninitial = { rho = '1 + (x < 0.4)', u = 'sin(5*y)', v = 'cos(7*x)', p = '1 + y' }\n";

#[test]
fn an_obstacle_that_fills_a_side_is_a_wall() {
    let walled = parsed(&format!(
        "{STIRRED}grid = {{ x = [0, 1], y = [0, 1], cells = [16, 8] }}\nboundary = {{ right = 'wall', bottom = 'wall' }}"
    ));
    let blocked = parsed(&format!(
        "{STIRRED}grid = {{ x = [0, 1.0625], y = [-0.375, 1], cells = [17, 11] }}\nobstacle = [{{ where = 'x > 1' }}, {{ where = 'y < 0' }}]"
    ));
    let each_method = methods().map(|method| using(method, quickest(Precision::F64)));
    for engine in engines(Precision::F64).into_iter().chain(each_method) {
        let (walled, blocked) = (solve(&walled, &engine), solve(&blocked, &engine));
        assert!(
            cells(&walled).all(|(i, j)| walled.conserved(i, j) == blocked.conserved(i, j + 3)),
            "{engine:?}"
        );
        assert_eq!([blocked.conserved(16, 5), blocked.conserved(3, 2)], [[0.0; 4]; 2]);
    }
}

#[test]
fn the_forward_step_leaks_no_mass() {
    let closed = Case::builtin("forward-step")
        .unwrap()
        .with_values(&[("boundary.left", "wall"), ("boundary.right", "wall")]);
    let closed = closed.unwrap().with_cells(&[30]).unwrap().with_t_end(0.5).unwrap();
    for (precision, tolerance) in [(Precision::F64, 1e-14), (Precision::F32, 1e-6)] {
        for engine in engines(precision) {
            let drift = drift(&initial(&closed, precision), &solve(&closed, &engine));
            assert!(drift < tolerance, "{engine:?}: {drift:e}");
        }
    }
}

#[test]
fn the_back_ends_agree_on_thin_walls_and_narrow_gaps() {
    let maze = "grid = { x = [0, 1], y = [0, 1], cells = [37, 29] }\nboundary = { left = 'periodic', right = 'periodic' }\n\
        obstacle = { where = 'sin(977*x*y + 311*x) > 0.6', wall = 'staircase' }";
    assert_engines_agree(&parsed(&format!("{STIRRED}{maze}")), 10, 1e-11);
}

#[test]
fn a_mask_image_is_stretched_over_the_domain_and_drawn_as_a_solid() {
    let sandbox = Sandbox::new();
    // Black at the bottom right; at the top left black too, but transparent.
    let pixel =
        |x, y| image::LumaA([if x == y { 0u8 } else { 255 }, if x + y == 0 { 0 } else { 255 }]);
    std::fs::create_dir(sandbox.path("cases")).unwrap();
    image::GrayAlphaImage::from_fn(2, 2, pixel).save(sandbox.path("cases/mask.png")).unwrap();
    let grid = "grid = { x = [0, 1], y = [0, 1], cells = [8, 6] }";
    sandbox.write("cases/masked.toml", format!("{STIRRED}{grid}\nobstacle.image = 'mask.png'"));
    let masked = solve(
        &Case::from_file(sandbox.path("cases/masked.toml")).unwrap(),
        &quickest(Precision::F32),
    );
    let formula = parsed(&format!("{STIRRED}{grid}\nobstacle.where = 'x > 0.5 and y < 0.5'"));
    assert!(masked == solve(&formula, &quickest(Precision::F32)));
    assert_eq!(masked.field(Field::Pressure).iter().filter(|p| p.is_nan()).count(), 12);

    sandbox.succeed("run cases/masked.toml --out run");
    let picture = picture(&sandbox, "run/density_0000.png");
    assert!(
        picture.enumerate_pixels().all(|(x, y, pixel)| (pixel.0 == [128; 3]) == (x >= 4 && y >= 3))
    );
    sandbox.write("cases/mask.png", "not a picture");
    sandbox.ldcu("run cases/masked.toml").expect(2, &["mask.png", "PNG", "masked.toml:4"]);
    sandbox.ldcu("run cylinder --set radius=9").expect(2, &["cover every cell"]);
}
