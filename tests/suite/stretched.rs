//! Steps on stretched grids, against what must not change and against exact flows.

use ldcu::{Case, Field, Precision, Scheme, Settings};

use crate::smooth_walls::{finished, on_wall};
use crate::support::*;

const X: &str = "x = [0, 2]\nstretch.x = { fine = [0.5, 0.8], share = 0.35 }";
const Y: &str = "y = [0, 1]\nstretch.y = { fine = [0.2, 0.35], share = 0.3 }";
const Z: &str = "z = [0, 1]\nstretch.z = { fine = [0, 0.3], share = 0.5 }";

fn plane(top: &str, rest: &str) -> Case {
    parsed(&format!("t_end = 1\n{top}\n[grid]\n{X}\n{Y}\ncells = [32, 24]\n{rest}"))
}

fn volume(top: &str, rest: &str) -> Case {
    parsed(&format!("t_end = 1\n{top}\n[grid]\n{X}\n{Y}\n{Z}\ncells = [16, 12, 8]\n{rest}"))
}

fn bounded() -> Settings {
    let mut settings = quickest(Precision::F64);
    settings.scheme = Scheme::LdcuBounded;
    settings
}

/// Each integrator that `case` takes.
fn each_integrator(case: &Case) -> Vec<Settings> {
    let by_hancock = (!case.grid().is_3d()).then(|| hancock(bounded()));
    let by_split = case.obstacle_names().is_empty().then(|| split(bounded()));
    [Some(bounded()), by_hancock, by_split].into_iter().flatten().collect()
}

/// How far any variable moves in 60 steps, with any integrator, in time or with local steps.
fn largest_change(case: &Case) -> f64 {
    let each =
        each_integrator(case).into_iter().flat_map(|own| [(own.clone(), false), (own, true)]);
    largest(each.map(|(mut settings, is_steady)| {
        settings.steady = is_steady;
        let mut simulation = start(case, &settings);
        let before = simulation.snapshot().unwrap();
        simulation.advance_steps(60).unwrap();
        distance(&before, &simulation.snapshot().unwrap())
    }))
}

#[test]
fn a_uniform_stream_stays_so_also_along_a_slanted_wall_and_an_axis() {
    let stream = "[[initial]]\nrho = 1.3\nu = 0.9\nv = 0.3\np = 2\n";
    let slanted = format!("{stream}[[obstacle]]\npoints = [[-1, -0.3], [5, 1.7], [5, -1]]");
    let along_axis = plane("geometry = 'axisymmetric'", &stream.replace("0.3", "0"));
    for case in [
        plane("", stream),
        volume("", &format!("{stream}w = -0.4")),
        plane("", &slanted),
        along_axis,
    ] {
        assert!(largest_change(&case) < 1e-12, "{:e} in {:?}", largest_change(&case), case.toml());
    }
}

#[test]
fn an_atmosphere_at_rest_stays_so() {
    let walls = "[boundary]\nleft = 'wall'\nright = 'wall'\nbottom = 'wall'\ntop = 'wall'\n";
    // A linear pressure is in balance to round-off, whatever the cells.
    let liquid = format!("{walls}[[initial]]\nrho = 2\np = '40 - 2*y'\n");
    let gravity = "gravity = [0, -1]";
    assert!(largest_change(&plane(gravity, &liquid)) < 1e-11);
    assert!(largest_change(&volume("gravity = [0, -1, 0]", &liquid)) < 1e-11);

    let air = format!("{walls}[[initial]]\nrho = 'exp(-y)'\np = 'exp(-y)'\n");
    let hill = format!("{air}[[obstacle]]\nwhere = 'y < 0.5*exp(-8*(x - 0.9)^2)'");
    for (case, fastest) in [(plane(gravity, &air), 3e-4), (plane(gravity, &hill), 1e-3)] {
        for settings in each_integrator(&case) {
            let [_, mach] =
                span(&solve(&case.clone().with_t_end(10.0).unwrap(), &settings), Field::Mach);
            assert!(mach < fastest, "Mach {mach:e} with {}", settings.method());
        }
    }
}

#[test]
fn a_blast_in_a_closed_box_keeps_its_mass_and_energy() {
    let blast = "[boundary]\nleft = 'wall'\nright = 'wall'\nbottom = 'wall'\ntop = 'wall'
        [[initial]]\nrho = 1\np = 'if(hypot(x - 0.6, y) < 0.3, 10, 1)'\n";
    let with_body = format!("{blast}[[obstacle]]\nwhere = 'hypot(x - 1.2, y - 0.5) < 0.3'");
    for top in ["", "geometry = 'axisymmetric'"] {
        for case in [plane(top, blast), plane(top, &with_body)] {
            for settings in each_integrator(&case) {
                let drift = drift(&initial(&case, Precision::F64), &solve(&case, &settings));
                assert!(drift < 1e-13, "{drift:e} with {} in {:?}", settings.method(), case.toml());
            }
        }
    }
}

#[test]
fn a_wedge_and_a_cone_that_cross_growing_cells_have_their_exact_pressures() {
    for (name, exact) in [("wedge", 2.8216), ("cone", 1.5663)] {
        let case = Case::builtin(name).unwrap();
        let ([left, right], top) = (case.grid().x(), case.grid().y()[1]);
        let fine = |low: f64, high: f64| {
            format!("{{ fine = [{low}, {}], share = 0.25 }}", 0.9 * low + 0.1 * high)
        };
        let (x, y) = (fine(left, right), fine(0.0, top));
        let values = [("grid.cells", "[100, 60]"), ("grid.stretch.x", &x), ("grid.stretch.y", &y)];
        let case = case.with_values(&values).unwrap();
        let ambient = initial(&case, Precision::F64).primitive(0, 30).p;
        let middle = left.midpoint(right);
        let [pressure, _] =
            on_wall(&mut finished(&case, &hancock(bounded())), middle, 0.2 * middle + 0.8 * right);
        assert!((pressure / ambient / exact - 1.0).abs() < 0.01, "{name}: {}", pressure / ambient);
    }
}

#[test]
fn a_spherical_blast_reaches_its_exact_radius() {
    let case = Case::builtin("sedov-spherical").unwrap();
    let values = [("grid.cells", "[300]"), ("grid.stretch.x", "{ fine = [0, 0.1], share = 0.15 }")];
    let case = case.with_values(&values).unwrap();
    for settings in [bounded(), hancock(bounded())] {
        let state = solve(&case, &settings);
        let peak = (0..300)
            .max_by(|&a, &b| state.primitive(a, 0).rho.total_cmp(&state.primitive(b, 0).rho));
        let [radius, _] = state.grid().centre(peak.unwrap(), 0);
        assert!((radius - 1.0).abs() < 0.02, "{radius}");
    }
}

/// Gravity along x and y makes the pressure on a body add up to its buoyancy, which acts at its centroid.
#[test]
fn the_moment_of_buoyancy_is_that_of_the_displaced_gas() {
    let liquid = "[[initial]]\nrho = 2\np = '900 + x - 2*y'\n[[obstacle]]\n";
    let triangle =
        format!("{liquid}pivot = [0.1, 0.2]\npoints = [[0.4, 0.2], [1.3, 0.3], [0.7, 0.7]]");
    let reading = start(&plane("gravity = [0.5, -1]", &triangle), &bounded()).reading().unwrap();
    let (area, [x, y]) = (0.21, [0.8 - 0.1, 0.4 - 0.2]);
    let expected = [-area, 2.0 * area, area * (2.0 * x + y)];
    let found = [reading.forces[0][0], reading.forces[0][1], reading.moments[0][2]];
    assert!(largest((0..3).map(|k| (found[k] / expected[k] - 1.0).abs())) < 0.01, "{found:?}");

    let grid = "t_end = 1\ngravity = [0.5, -1, 0]\ngrid = { x = [0, 8], y = [0, 8], z = [0, 8], cells = [8, 8, 8] }";
    let block =
        "pivot = [1, 1, 2]\nwall = 'staircase'\nwhere = '2 < x < 4 and 2 < y < 6 and 4 < z < 5'";
    let reading =
        start(&parsed(&format!("{grid}\n{liquid}{block}")), &bounded()).reading().unwrap();
    let expected = [-2.5 * 16.0, -2.5 * 8.0, 2.0 * 16.0 + 3.0 * 8.0];
    assert!(
        largest((0..3).map(|k| (reading.moments[0][k] - expected[k]).abs())) < 1e-8,
        "{reading:?}"
    );
}
