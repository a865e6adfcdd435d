//! 3-D initial states from totals and from files.

use std::f64::consts::PI;

use ldcu::Snapshot;

use crate::support::*;

const AMBIENT: &str = "[[initial]]\nrho = 1\np = 1\n";
const SMALL: &str =
    "t_end = 0.1\ngrid = { x = [0, 1], y = [0, 2], z = [1, 4], cells = [4, 6, 8] }\n";
const FORMULAS: &str =
    "initial = { rho = '1 + x + z', u = 'y', v = 'z', w = 'x - y', p = '2 + x*y*z' }";

/// From -1 to 1 each way.
fn cube(cells: [usize; 3]) -> String {
    format!(
        "t_end = 0.1\ntracers = 'dye'\ngrid = {{ x = [-1, 1], y = [-1, 1], z = [-1, 1], cells = {cells:?} }}\n"
    )
}

#[track_caller]
fn begun(sandbox: &Sandbox, text: &str) -> (Snapshot, String) {
    sandbox.start(text).unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn totals_hold_however_small_the_region() {
    for (region, volume) in [
        ("hypot(x - 0.1, y, z + 0.3) < 0.6", 0.288 * PI),
        ("hypot(x - 0.1, y, z + 0.3) < 1e-6", 0.0),
        ("abs(z - 0.123) < 1e-5", 8e-5),
        ("hypot(x - 0.3, z - 0.3) < 1e-4 and y > 0", 0.0),
    ] {
        let charge =
            format!("[[initial]]\nwhere = '{region}'\nmass = 2\nenergy = 30\nw = 0.5\ndye = 1");
        let (state, notes) =
            begun(&Sandbox::new(), &format!("{}{AMBIENT}{charge}", cube([5, 4, 6])));
        let [mass, _, _, momentum, energy] = state.totals_3d();
        assert_eq!(notes, "");
        assert_within_share(state.tracer_totals()[0], 2.0, 1e-12);
        assert_within_share(momentum, 1.0, 1e-12);
        // The rest is the gas that the charge has not displaced.
        assert_within_share(energy - 2.5 * (mass - 2.0), 30.25, 1e-12);
        assert!((10.0 - mass - volume).abs() < 0.01 * volume + 1e-7, "{region}: {mass}");
    }
}

#[test]
fn a_charge_keeps_out_of_a_body_and_needs_room() {
    let text = |region: &str| {
        let charge = format!("[[initial]]\nwhere = '{region}'\nmass = 2\nenergy = 30\ndye = 1");
        format!(
            "{}obstacle = {{ where = 'z < 0', wall = 'staircase' }}\n{AMBIENT}{charge}",
            cube([4; 3])
        )
    };
    let sandbox = Sandbox::new();
    let (state, _) = begun(&sandbox, &text("hypot(x, y, z) < 0.3"));
    assert_within_share(state.tracer_totals()[0], 2.0, 1e-12);
    assert_within_share(state.conserved_3d([1, 1, 2])[0], state.conserved_3d([2, 2, 2])[0], 1e-12);
    for (region, words) in
        [("z < -0.5", "wholly in an obstacle"), ("z > 2", "empty within the grid")]
    {
        assert!(sandbox.start(&text(region)).unwrap_err().contains(words), "{region}");
    }
}

#[test]
fn every_form_of_file_gives_the_state_of_its_formulas() {
    let sandbox = Sandbox::new();
    let (expected, _) = begun(&sandbox, &format!("{SMALL}{FORMULAS}"));
    let (grid, all) = (*expected.grid(), || places(&expected));
    let primitive = |place| {
        let state = expected.primitive_3d(place);
        [state.rho, state.u, state.v, state.w, state.p]
    };
    let column = |k: usize| all().map(move |place| primitive(place)[k]);
    sandbox.write("conserved.npy", npy(&[8, 6, 4, 5], expected.components()));
    sandbox.write("primitive.npy", npy(&[5, 8, 6, 4], (0..5).flat_map(column)));
    let names = ["rho", "u", "v", "w", "p"];
    let named = Vec::from_iter((0..5).map(|k| (names[k], npy(&[8, 6, 4], column(k)))));
    sandbox.write("named.npz", npz(&named));
    // With x slowest, which the counts of the coordinates show.
    let reversed = |k: usize| (0..192).map(move |n| primitive([n / 48, n / 8 % 6, n % 8])[k]);
    let mut placed = Vec::from_iter((0..5).map(|k| (names[k], npy(&[4, 6, 8], reversed(k)))));
    placed.extend([0, 1, 2].map(|axis| {
        let count = grid.counts()[axis];
        (["x", "y", "z"][axis], npy(&[count], (0..count).map(|n| grid.centre_3d([n; 3])[axis])))
    }));
    sandbox.write("placed.npz", npz(&placed));
    let row = |place| {
        let numbers = grid.centre_3d(place).into_iter().chain(primitive(place));
        Vec::from_iter(numbers.map(|number| number.to_string())).join(",") + "\n"
    };
    sandbox.write(
        "table.csv",
        String::from_iter(["x,y,z,rho,u,v,w,p\n".to_owned()].into_iter().chain(all().map(row))),
    );
    sandbox.write("first.toml", format!("{SMALL}{FORMULAS}"));
    sandbox
        .succeed("run first.toml --t-end 0 --backend cpu --precision f64 --formats npy --out run");
    for keys in [
        "file = 'conserved.npy', variables = 'conserved'",
        "file = 'primitive.npy', variables = 'primitive'",
        "file = 'named.npz'",
        "file = 'placed.npz'",
        "file = 'table.csv'",
        "file = 'run/final.npy'",
        "file = 'run'",
    ] {
        let (state, notes) = begun(&sandbox, &format!("{SMALL}initial = {{ {keys} }}"));
        assert!(distance(&state, &expected) < 1e-13 && notes.is_empty(), "{keys}: {notes}");
    }

    for (cells, how) in [("[4, 4, 5]", "averaged"), ("[8, 6, 16]", "repeated")] {
        let (state, notes) =
            begun(&sandbox, &format!("{}initial.file = 'run'", SMALL.replace("[4, 6, 8]", cells)));
        assert!(notes.contains(&format!("has 4x6x8 cells of its own, which are {how}")), "{notes}");
        (0..5).for_each(|k| {
            assert_within_share(state.totals_3d()[k], expected.totals_3d()[k], 1e-13)
        });
    }
    let flat = "t_end = 1\ngrid = { x = [0, 1], y = [0, 2], cells = [4, 6] }\n";
    for (text, words) in [
        (
            format!("{}initial.file = 'run'", SMALL.replace("[4, 6, 8]", "[8, 6, 4]")),
            "z must come first",
        ),
        (format!("{flat}initial.file = 'run'"), "its shape is [8, 6, 4, 5], not [ny, nx, 4]"),
        (
            format!("{}initial.file = 'table.csv'", SMALL.replace("[1, 4]", "[1, 9]")),
            "x, y and z must cover",
        ),
    ] {
        let error = sandbox.start(&text).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn an_array_has_its_tracers_after_the_energy() {
    let sandbox = Sandbox::new();
    let cell = |n: usize| [2.0, 0.0, 0.0, 1.0, 3.0, n as f64 / 100.0];
    sandbox.write("dyed.npy", npy(&[4, 4, 4, 6], (0..64).flat_map(cell)));
    let (state, _) = begun(&sandbox, &format!("{}initial.file = 'dyed.npy'", cube([4; 3])));
    assert_eq!(state.components(), Vec::from_iter((0..64).flat_map(cell)));
    let error = sandbox.start(&format!("{SMALL}initial.file = 'dyed.npy'")).unwrap_err();
    assert!(
        error.contains("not [nz, ny, nx, 5]") && error.contains("if it has tracers"),
        "{error}"
    );
}

#[test]
fn data_with_fewer_axes_is_repeated_along_the_others() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "plane.npy",
        npy(&[6, 4, 4], (0..24).flat_map(|n| [1.0 + f64::from(n), 0.5, 0.25, 9.0])),
    );
    let (state, notes) = begun(&sandbox, &format!("{SMALL}initial.file = 'plane.npy'"));
    assert!(notes.contains("is 2-D: it is laid along x and y and repeated along z"), "{notes}");
    assert!(
        places(&state).all(|[i, j, k]| state.conserved_3d([i, j, k])
            == [(1 + i + 4 * j) as f64, 0.5, 0.25, 0.0, 9.0])
    );

    sandbox.write("column.csv", "z,rho,w,p\n1,1,0,1\n4,4,0,1\n");
    let (state, notes) = begun(&sandbox, &format!("{SMALL}initial.file = 'column.csv'"));
    assert!(notes.contains("is 1-D: it is laid along z and repeated along x and y"), "{notes}");
    places(&state).for_each(|place| {
        assert_within_share(state.conserved_3d(place)[0], state.grid().centre_3d(place)[2], 1e-14)
    });
}

/// Runs a dyed blast for a short time, and returns its final state, in the folder `blast`.
fn blast(sandbox: &Sandbox, geometry: &str, grid: &str, radius: &str) -> Snapshot {
    let charge = format!("[[initial]]\nwhere = '{radius} < 0.1'\nrho = 5\np = 100\ndye = 1");
    let start =
        format!("t_end = 0.03\ntracers = 'dye'\ngeometry = '{geometry}'\ngrid = {{ {grid} }}\n");
    sandbox.write("blast.toml", format!("{start}{AMBIENT}{charge}"));
    sandbox.succeed(
        "run blast.toml --backend cpu --precision f64 --formats npy --overwrite --out blast",
    );
    ldcu::StoredRun::open(sandbox.path("blast")).unwrap().final_state().unwrap()
}

/// Mass, energy and dye, beyond those of the ambient gas.
fn excess(state: &Snapshot) -> [f64; 3] {
    let volume: f64 = places(state).map(|place| state.volume_3d(place)).sum();
    [state.totals_3d()[0] - volume, state.totals_3d()[4] - 2.5 * volume, state.tracer_totals()[0]]
}

fn turned(sandbox: &Sandbox, cells: [usize; 3], keys: &str) -> (Snapshot, String) {
    begun(sandbox, &format!("{}{AMBIENT}[[initial]]\nfile = 'blast'\n{keys}", cube(cells)))
}

#[test]
fn a_spherical_run_keeps_its_mass_and_energy_on_any_grid() {
    let sandbox = Sandbox::new();
    let source = excess(&blast(&sandbox, "spherical", "x = [0, 0.5], cells = 60", "x"));
    for (cells, centre, share) in
        [([4, 5, 6], "0.1, -0.2, 0.3", 1.0), ([13, 9, 11], "0, 0.4, -1", 0.5)]
    {
        let (state, notes) = turned(&sandbox, cells, &format!("centre = [{centre}]"));
        assert_eq!(notes, "");
        (0..3).for_each(|k| assert_within_share(excess(&state)[k], share * source[k], 1e-9));
    }
}

#[test]
fn a_turned_table_has_its_values_and_its_velocity_points_outwards() {
    let sandbox = Sandbox::new();
    sandbox.write("blast", "r,rho,u,p\n0,2,0,5\n3,2,1.5,5\n");
    let centre = [0.2, -0.1, 0.3];
    for (keys, along, shape) in [("", 3, "spherical"), ("axis = 'y'", 1, "cylindrical")] {
        let (state, notes) = turned(&sandbox, [8, 10, 9], &format!("centre = {centre:?}\n{keys}"));
        assert!(notes.contains(&format!("is taken as a {shape} profile")), "{notes}");
        for place in places(&state) {
            let (cell, at) = (state.conserved_3d(place), state.grid().centre_3d(place));
            // The momentum is linear in the position, so its mean is its value at the centre.
            let error =
                |k: usize| (cell[1 + k] - if k == along { 0.0 } else { at[k] - centre[k] }).abs();
            assert!(
                (cell[0] - 2.0).abs() < 1e-9 && largest([0, 1, 2].map(error)) < 5e-3,
                "{place:?}: {cell:?}"
            );
        }
    }
}

#[test]
fn an_axisymmetric_run_is_turned_round_any_axis() {
    let sandbox = Sandbox::new();
    let source = blast(
        &sandbox,
        "axisymmetric",
        "x = [0, 0.8], y = [0, 0.5], cells = [24, 15]",
        "hypot(x - 0.3, y)",
    );
    let (along_x, notes) = turned(&sandbox, [8, 6, 7], "centre = [-0.5, 0.1, 0.2]");
    assert!(notes.contains("`axis` chooses"), "{notes}");
    let (along_z, notes) = turned(&sandbox, [6, 7, 8], "centre = [0.1, 0.2, -0.5]\naxis = 'z'");
    assert_eq!(notes, "");
    (0..3).for_each(|k| assert_within_share(excess(&along_z)[k], excess(&source)[k], 1e-9));
    for [i, j, k] in places(&along_x) {
        let ([rho, m, n, l, energy], other) =
            (along_x.conserved_3d([i, j, k]), along_z.conserved_3d([j, k, i]));
        assert_eq!([rho, n, l, m, energy], other);
    }
    // The blast's middle is at z = -0.2, and its gas flies away from there.
    let [above, below, beside] =
        [[3, 4, 4], [3, 4, 2], [2, 4, 3]].map(|place| along_z.primitive_3d(place));
    assert!(above.w > 0.1 && below.w < -0.1 && beside.u < -0.1, "{above:?} {below:?} {beside:?}");
}

#[test]
fn a_file_that_cannot_be_turned_is_refused() {
    let sandbox = Sandbox::new();
    let refusal = |keys: &str| {
        sandbox
            .start(&format!("{}{AMBIENT}[[initial]]\nfile = 'blast'\n{keys}", cube([4; 3])))
            .unwrap_err()
    };
    blast(&sandbox, "planar", "x = [0, 0.5], y = [0, 0.5], cells = [4, 4]", "x");
    assert!(refusal("centre = [0, 0, 0]").contains("only if it is axisymmetric"));
    assert!(refusal("centre = [0, 0]").contains("three numbers"));
    assert!(refusal("axis = 'z'").contains("beside `centre`"));
    blast(&sandbox, "spherical", "x = [0, 0.5], cells = 8", "x");
    let error = refusal("centre = [0, 0, 0]\naxis = 'z'");
    assert!(error.contains("an entry with `axis` needs a cylindrical"), "{error}");
    assert!(error.contains("remove `axis`"), "{error}");
    assert!(turned(&sandbox, [4; 3], "centre = [9, 0, 0]").1.contains("has no effect"));
}
