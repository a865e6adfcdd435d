//! `mass` and `energy` in an `[[initial]]` entry.

use std::f64::consts::PI;

use ldcu::{Case, Precision, Snapshot};

use crate::support::*;

const ROUND_OFF: f64 = 1e-12;
/// Of the volume of a region with a curved edge.
const MEASURED_WITHIN: f64 = 1e-3;

const LINE: &str = "grid = { x = [0, 1], cells = [10] }";
const PLANE: &str = "grid = { x = [0, 1], y = [0, 1], cells = [10, 10] }";
/// Its density and its energy per unit volume are both 1.
const AIR: &str = "[[initial]]\nrho = 1\np = 0.4\n";
const CHARGE: &str = "mass = 2\nenergy = 30\ndye = 1";

fn text(top: &str, region: &str, state: &str, rest: &str) -> String {
    format!(
        "t_end = 1\ntracers = 'dye'\n{top}\n{AIR}[[initial]]\nwhere = '{region}'\n{state}\n{rest}"
    )
}

fn started(top: &str, region: &str, state: &str, rest: &str) -> Snapshot {
    initial(&parsed(&text(top, region, state, rest)), Precision::F64)
}

fn gas_volume(state: &Snapshot) -> f64 {
    cells(state).map(|(i, j)| state.volume(i, j)).sum()
}

/// That `state` has [`CHARGE`] in [`AIR`]. Returns the volume of air that the charge has displaced.
#[track_caller]
fn displaced(state: &Snapshot) -> f64 {
    let [mass, _, _, energy] = state.totals();
    assert_within_share(state.tracer_totals()[0], 2.0, ROUND_OFF);
    assert_within_share(energy - (mass - 2.0), 30.0, ROUND_OFF);
    gas_volume(state) - (mass - 2.0)
}

fn dyed_cells(state: &Snapshot) -> Vec<(usize, usize)> {
    let all = cells(state).zip(state.tracer("dye").unwrap());
    all.filter(|&(_, dye)| dye > 0.0).map(|(cell, _)| cell).collect()
}

#[test]
fn totals_are_exact_in_every_geometry_and_displace_just_the_regions_air() {
    let with = |geometry: &str, grid: &str| format!("geometry = '{geometry}'\n{grid}");
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    for (top, region, volume, tolerance) in [
        (with("planar", LINE), "abs(x - 0.4) < 0.123", 0.246, 1e-8),
        (with("axisymmetric", LINE), "x < 0.234", PI * 0.234 * 0.234, 1e-8),
        (with("spherical", LINE), "x < 0.234", ball(0.234), 1e-8),
        (with("planar", PLANE), "x < 0.33 and abs(y - 0.5) < 0.11", 0.33 * 0.22, 1e-8),
        (with("planar", PLANE), "hypot(x - 0.4, y - 0.53) < 0.25", PI / 16.0, MEASURED_WITHIN),
        (with("axisymmetric", PLANE), "hypot(x, y) < 0.25", ball(0.25) / 2.0, MEASURED_WITHIN),
    ] {
        assert_within_share(displaced(&started(&top, region, CHARGE, "")), volume, tolerance);
    }
}

#[test]
fn a_region_far_smaller_than_a_cell_is_found_and_leaves_the_cell_its_air() {
    for (top, region, expected) in [
        (LINE, "abs(x - 0.312) < 1e-8", vec![(3, 0)]),
        (PLANE, "hypot(x - 0.312, y - 0.777) < 1e-6", vec![(3, 7)]),
        (PLANE, "(x - 0.3)^2 + (y - 0.7)^2 < 1e-12", vec![(2, 6), (3, 6), (2, 7), (3, 7)]),
        (PLANE, "abs(y - 0.312) < 1e-7 and x < 0.2", vec![(0, 3), (1, 3)]),
    ] {
        let state = started(top, region, CHARGE, "");
        assert!(displaced(&state).abs() < 1e-7, "{region}");
        assert_eq!(dyed_cells(&state), expected);
        for &(i, j) in &expected {
            let added = 2.0 / expected.len() as f64 / state.volume(i, j);
            assert_within_share(state.conserved(i, j)[0], 1.0 + added, MEASURED_WITHIN);
        }
    }
}

#[test]
fn cells_share_a_total_by_the_part_that_the_region_covers() {
    // The charge has density 10, in half of one cell, all of the next and half of the third.
    let state = started(LINE, "x > 0.25 and x < 0.45", CHARGE, "");
    for (i, expected) in [1.0, 1.0, 5.5, 10.0, 5.5, 1.0].into_iter().enumerate() {
        assert_within_share(state.conserved(i, 0)[0], expected, 1e-8);
    }
    assert_eq!(state.tracer("dye").unwrap()[3], 1.0);
}

#[test]
fn either_total_goes_with_an_ordinary_key_and_motion_adds_its_own_energy() {
    for (keys, expected) in [
        ("mass = 2\np = 3", [10.0, 3.0]),
        ("mass = 2\ntemperature = 3", [10.0, 60.0]),
        ("rho = 7\nenergy = 30", [7.0, 60.0]),
        ("temperature = 5\nenergy = 30", [6.0, 60.0]),
        ("mass = 2\nenergy = 30\nu = 100", [10.0, 60.0]),
    ] {
        let state =
            started(&format!("gas_constant = 2\n{LINE}"), "x < 0.2", keys, "").primitive(1, 0);
        assert_within_share(state.rho, expected[0], 1e-8);
        assert_within_share(state.p, expected[1], 1e-8);
    }
    let moving = started(LINE, "x < 0.01", "mass = 2\nenergy = 30\nu = 3\nv = 4", "").totals();
    for (total, expected) in moving.into_iter().zip([2.99, 6.0, 8.0, 30.0 + 25.0 + 0.99]) {
        assert_within_share(total, expected, 1e-9);
    }
}

#[test]
fn totals_need_no_other_entry_where_they_fill_the_grid() {
    let entries = "[[initial]]\nmass = 3\nenergy = 5\n\
        [[initial]]\nwhere = 'x + y < 0.77'\nmass = 2\nenergy = 30\ndye = 1";
    let case = parsed(&format!("t_end = 1\ntracers = 'dye'\n{PLANE}\n{entries}"));
    let state = initial(&case, Precision::F64);
    assert_within_share(state.totals()[0], 5.0, ROUND_OFF);
    assert_within_share(state.totals()[3], 35.0, ROUND_OFF);
    assert_within_share(state.tracer_totals()[0], 2.0, ROUND_OFF);
}

#[test]
fn later_entries_take_room_from_a_charge_but_none_of_its_mass() {
    let later = |region: &str| format!("[[initial]]\nwhere = '{region}'\nrho = 1\np = 0.4");
    assert_within_share(
        displaced(&started(LINE, "x < 0.43", CHARGE, &later("x < 0.27"))),
        0.16,
        1e-8,
    );
    // The later entry holds the centre of the charge's only cell.
    assert_within_share(
        displaced(&started(LINE, "x < 0.01", CHARGE, &later("x > 0.02"))),
        0.01,
        1e-7,
    );
    let second = "[[initial]]\nwhere = 'abs(x - 0.02) < 0.005'\nmass = 5\nenergy = 5";
    let both = started(LINE, "x < 0.04", CHARGE, second);
    assert_within_share(both.tracer_totals()[0], 2.0, ROUND_OFF);
    assert_within_share(both.totals()[0], 7.96, 1e-9);
}

#[test]
fn totals_are_exact_beside_bodies() {
    let body =
        |region: &str, wall: &str| format!("[[obstacle]]\nwhere = '{region}'\nwall = '{wall}'");
    let disc = "hypot(x - 0.3, y - 0.27) < 0.2";
    // The slope halves the disc, and so do the steps at x = 0.3.
    for obstacle in [body("y - 0.27 < 0.4*(x - 0.3)", "smooth"), body("x > 0.33", "staircase")] {
        assert_within_share(
            displaced(&started(PLANE, disc, CHARGE, &obstacle)),
            PI * 0.02,
            MEASURED_WITHIN,
        );
    }
    let rings = format!("geometry = 'axisymmetric'\n{PLANE}");
    let cone = body("y < x - 0.52", "smooth");
    // A sector of a ball, outside a cone of 45 degrees.
    let volume = 2.0 / 3.0 * PI * 0.027 * (1.0 + 0.5f64.sqrt());
    let state = started(&rings, "hypot(x - 0.52, y) < 0.3", CHARGE, &cone);
    assert_within_share(displaced(&state), volume, MEASURED_WITHIN);
    // In the gas of a cell whose centre is solid, and on either side of a plate within one row.
    let plate = body("abs(y - 0.52) < 0.005", "smooth");
    for (obstacle, y, row) in
        [(body("y < 0.27", "smooth"), 0.28, 3), (plate.clone(), 0.51, 4), (plate, 0.53, 5)]
    {
        let state = started(PLANE, &format!("hypot(x - 0.44, y - {y}) < 1e-4"), CHARGE, &obstacle);
        assert!(displaced(&state).abs() < 1e-7);
        assert_eq!(dyed_cells(&state), [(4, row)]);
    }
}

#[test]
fn a_symmetric_charge_passes_the_check_of_diagonal_symmetry() {
    let top = format!("symmetry = 'diagonal'\n{PLANE}");
    for body in ["", "[[obstacle]]\nwhere = 'hypot(x - 0.55, y - 0.55) < 0.23'"] {
        let state = started(&top, "hypot(x - 0.33, y - 0.33) < 0.21", CHARGE, body);
        assert!(displaced(&state) > 0.1);
        assert_eq!(state.conserved(4, 2)[0], state.conserved(2, 4)[0]);
    }
}

#[test]
fn bad_totals_and_regions_with_no_room_are_refused() {
    let (ball, covered) = ("hypot(x - 0.5, y - 0.5) < 0.23", format!("{AIR}where = 'x < 0.6'"));
    let body = format!("[[obstacle]]\nwhere = '{ball}'");
    let wedge = "[[obstacle]]\npoints = [[0, 0], [1, 0], [1, 0.23], [0, 0.23]]";
    for (region, keys, rest, words) in [
        ("x > 2", CHARGE, "", "entry 2 has no room for its `mass`: its region is empty"),
        ("x == 0.55", "rho = 1\nenergy = 1", "", "its `energy`: its region is empty"),
        ("x < 0.5", CHARGE, &*covered, "later entries cover all of its region"),
        (ball, CHARGE, &*body, "lies wholly in an obstacle"),
        ("hypot(x - 0.5, y - 0.22) < 1e-3", CHARGE, wedge, "lies wholly in an obstacle"),
        ("sqrt(x - 0.5) < 0.2", CHARGE, "", "`where` is undefined at cell"),
        (ball, "mass = 1\nrho = 1\np = 1", "", "`rho` cannot stand beside `mass`"),
        (ball, "rho = 1\nenergy = 1\np = 1", "", "`p` cannot stand beside `energy`"),
        (ball, "mass = 1\nenergy = 1\ntemperature = 1", "", "`temperature` must be left out"),
        (ball, "mass = 1", "", "`mass` must be beside another quantity"),
        (ball, "mass = 0\np = 1", "", "`mass` must be one finite number above zero"),
        (ball, "rho = 1\nenergy = 'x'", "", "`energy` must be one finite number"),
        ("x < 1e-3", "mass = 1e308\np = 1", "", "`rho` is inf"),
        (ball, "mass = 1\np = -1", "", "`p` is -1"),
        (ball, "mass = 1\np = 1\ndye = 2", "", "`dye` is 2"),
        (ball, "mass = 1\nfile = 'a.csv'", "", "`mass` cannot stand beside `file`"),
    ] {
        let refusal = Sandbox::new().start(&text(PLANE, region, keys, rest)).unwrap_err();
        assert!(refusal.contains(words) && refusal.contains("case.toml:"), "{words}: {refusal}");
    }
}

#[test]
fn only_a_small_region_without_totals_gets_a_note() {
    let notes_on = |region, keys| notes(&parsed(&text(LINE, region, keys, "")));
    for region in ["x < 0.01", "x < 0.06"] {
        assert!(notes_on(region, "rho = 2\np = 1").contains("give its `mass` and `energy`"));
        assert_eq!(notes_on(region, "mass = 2\nenergy = 3"), "");
    }
    assert_eq!(started(LINE, "0 and x < 0.5", CHARGE, "").tracer_totals(), [0.0]);
}

#[test]
fn totals_need_the_third_format_and_constants_of_their_names_do_not() {
    let sandbox = Sandbox::new();
    let constants = "constants = { mass = 2, energy = 3, centre = 0.5 }";
    for (keys, format) in
        [("rho = 'mass + centre', p = 'energy'", 1), ("rho = 1, energy = 'energy'", 3)]
    {
        sandbox
            .write("case.toml", format!("t_end = 0\n{constants}\n{LINE}\ninitial = {{ {keys} }}"));
        sandbox.succeed(&format!("run case.toml --backend cpu --out run{format}"));
        assert_eq!(sandbox.manifest(&format!("run{format}"))["format"], format);
    }
}

/// A sphere of TNT in air, of which the grid holds `kilograms`.
fn blast(geometry_and_grid: &str, radius: &str, kilograms: f64) -> Case {
    parsed(&format!(
        "t_end = 0.001\ntracers = 'products'\n{geometry_and_grid}\n\
         [[initial]]\nrho = 1.225\np = 101325\n\
         [[initial]]\nwhere = '{radius} < (3*2/(4*pi*1630))^(1/3)'\n\
         mass = {kilograms}\nenergy = '{kilograms}*4.184e6'\nproducts = 1"
    ))
}

/// Half of a sphere of 2 kg lies in the grid.
fn ground_burst(cells: usize) -> Case {
    let grid = format!("grid = {{ x = [0, 3], y = [0, 3], cells = [{cells}, {cells}] }}");
    blast(&format!("geometry = 'axisymmetric'\n{grid}\nboundary.left = 'wall'"), "hypot(x, y)", 1.0)
}

#[test]
fn a_kilogram_is_a_kilogram_on_every_grid() {
    let air = 27.0 * PI - 1.0 / 1630.0;
    for cells in [40, 50, 60, 75, 100, 120] {
        let state = initial(&ground_burst(cells), Precision::F64);
        assert_within_share(state.tracer_totals()[0], 1.0, ROUND_OFF);
        assert_within_share(state.totals()[0] - 1.225 * air, 1.0, 1e-6);
        assert_within_share(state.totals()[3] - 101325.0 / 0.4 * air, 4.184e6, 1e-7);
    }
    assert_within_share(initial(&ground_burst(40), Precision::F32).tracer_totals()[0], 1.0, 1e-7);
}

#[test]
fn its_blast_nears_that_of_a_spherical_run_as_cells_are_added() {
    let sphere = blast("geometry = 'spherical'\ngrid = { x = [0, 3], cells = [600] }", "x", 2.0);
    let sphere = solved(&sphere);
    // The mean error in pressure, over the mean overpressure.
    let error = |count: usize| {
        let state = solved(&ground_burst(count));
        let sums = cells(&state).fold([0.0; 2], |[error, excess], (i, j)| {
            let [x, y] = state.grid().centre(i, j);
            let exact = sphere.primitive(((200.0 * x.hypot(y)) as usize).min(599), 0).p;
            [error + (state.primitive(i, j).p - exact).abs(), excess + (exact - 101325.0).abs()]
        });
        sums[0] / sums[1]
    };
    let [coarse, fine] = [30, 90].map(error);
    println!("the errors are {coarse} and {fine}");
    assert!(fine < 0.7 * coarse && fine < 0.3, "{coarse}, {fine}");
}
