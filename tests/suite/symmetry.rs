//! Computing half of a case that declares a symmetry.

use ldcu::{Boundary, Case, Grid, Precision, Primitive, Side, Symmetry};

use crate::case_files::{SMALL, refusal};
use crate::support::*;

/// Symmetric about the diagonal and in no other way.
fn chevrons(side: usize, boundary: Boundary) -> Case {
    let velocity = |x: f64, y: f64| 0.5 * (5.0 * x + 2.0 * y).sin();
    let state = move |x: f64, y: f64| {
        let lump = f64::from((9.0 * x).sin() * (9.0 * y).sin() > 0.2);
        Primitive::new(1.0 + lump, velocity(x, y), velocity(y, x), 1.0 + lump + x * y)
    };
    let case = Case::new(
        "chevrons",
        Grid::plane([0.0, 1.0], [0.0, 1.0], [side, side]).unwrap(),
        1.0,
        state,
    );
    case.unwrap()
        .with_boundary(Side::ALL, boundary)
        .unwrap()
        .with_symmetry(Symmetry::Diagonal)
        .unwrap()
}

#[test]
fn half_the_grid_gives_the_answer_of_the_whole() {
    for case in [
        chevrons(4, Boundary::Wall),
        chevrons(37, Boundary::Periodic),
        chevrons(275, Boundary::Free),
    ] {
        let stepped = |engine| {
            let mut simulation = start(&case, &engine);
            simulation.advance_steps(5).unwrap();
            assert_eq!(simulation.settings().symmetry, engine.symmetry);
            simulation.snapshot().unwrap()
        };
        let whole = stepped(without_symmetry(&quickest(Precision::F64)));
        for engine in engines(Precision::F64) {
            let difference = distance(&stepped(engine.clone()), &whole);
            assert!(difference < 1e-12, "{}, {engine:?}: {difference:e}", case.grid());
        }
    }
}

#[test]
fn half_of_a_grid_that_is_wider_than_a_strip_gives_the_answer_of_the_whole() {
    let [half, whole] = [quickest(Precision::F64), without_symmetry(&quickest(Precision::F64))]
        .map(|engine| {
            let mut simulation = start(&chevrons(1061, Boundary::Periodic), &engine);
            simulation.advance_steps(2).unwrap();
            simulation.snapshot().unwrap()
        });
    assert_eq!(distance(&half, &whole), 0.0);
}

#[test]
fn a_case_that_is_not_symmetric_is_refused() {
    let declared = format!("symmetry = 'diagonal'\n{}", SMALL.replace("[8, 6]", "[8, 8]"));
    let walled = declared.replace("left =", "bottom = 'wall'\nleft =");
    for (text, words) in [
        (declared, "the `left` and `bottom` sides differ"),
        (walled.replace("y = [0.0, 1.0]", "y = [0.0, 2.0]"), "the domain is not square"),
        (walled.replace("2 + x", "2"), "cell (0, 0)"),
        (walled.replace("u = 0.5", ""), "cell (1, 0)"),
    ] {
        let message = refusal(&text).to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn symmetry_goes_off_on_request_or_on_a_grid_that_is_not_square() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run explosion --cells 12 --out on");
    sandbox.succeed("run explosion --cells 12 --no-symmetry --out off");
    sandbox.ldcu("run explosion --cells 12x8 --out oblong").expect(0, &["symmetry is off"]);
    assert_eq!(
        ["on", "off", "oblong"].map(|run| sandbox.manifest(run)["symmetry"] == true),
        [true, false, false]
    );
}
