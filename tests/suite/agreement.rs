//! Every back end gives the reference's answer.

use ldcu::{Boundary, Case, Grid, Precision, Primitive, Settings, Side};

use crate::support::*;

/// Rough, with no symmetry, and moving through every side.
pub fn lumpy(grid: Grid) -> Case {
    let state = |x: f64, y: f64| {
        let lump = f64::from((7.0 * x + 3.0 * y).sin() > 0.3);
        Primitive::new(
            1.0 + lump + 0.3 * y,
            0.5 * (5.0 * y + x).cos(),
            0.4 * (9.0 * x).sin() - 0.1,
            1.0 + 2.0 * lump + x,
        )
    };
    Case::new("lumpy", grid, 10.0, state).unwrap()
}

#[track_caller]
pub fn assert_engines_agree(case: &Case, steps: u64, tolerance: f64) {
    assert_agreement(case, engines(Precision::F64), steps, tolerance);
}

/// Holds all `engines` to the first.
#[track_caller]
pub fn assert_agreement(case: &Case, engines: Vec<Settings>, steps: u64, tolerance: f64) {
    let states = engines.into_iter().map(|engine| {
        let mut simulation = start(case, &engine);
        simulation.advance_steps(steps).unwrap();
        (engine, simulation.snapshot().unwrap())
    });
    let states: Vec<_> = states.collect();
    let reference = &states[0].1;
    assert!(
        distance(reference, &initial(case, Precision::F64)) > 100.0 * tolerance,
        "nothing happened"
    );
    for (engine, state) in &states[1..] {
        let context = format!("{} on {}, {engine:?}", case.name(), case.grid());
        assert_eq!(state.steps(), reference.steps(), "{context}");
        assert!((state.time() / reference.time() - 1.0).abs() < 1e-9, "{context}");
        let difference = distance(reference, state);
        assert!(difference < tolerance, "{context}: {difference:e}");
    }
}

#[test]
fn grids_that_are_no_multiple_of_a_tile_agree_with_every_boundary() {
    let shapes = [[4, 4], [5, 7], [125, 9], [6, 131], [263, 35]];
    for (k, cells) in shapes.into_iter().enumerate() {
        let across = |turn: usize| [Boundary::Wall, Boundary::Periodic, Boundary::Free][turn % 3];
        let case = lumpy(Grid::plane([0.0, 1.0], [0.0, 0.7], cells).unwrap())
            .with_boundary(&[Side::Left, Side::Right], across(k))
            .and_then(|case| case.with_boundary(&[Side::Bottom, Side::Top], across(2 * k + 1)));
        assert_engines_agree(&case.unwrap(), 8, 1e-12);
    }
}

#[test]
fn lines_of_any_length_agree() {
    for (cells, boundary) in
        [(4, Boundary::Periodic), (124, Boundary::Wall), (1031, Boundary::Free)]
    {
        let case = lumpy(Grid::line([0.0, 1.0], cells).unwrap());
        assert_engines_agree(
            &case.with_boundary(&[Side::Left, Side::Right], boundary).unwrap(),
            8,
            1e-12,
        );
    }
}

#[test]
fn the_safeguards_agree_where_they_act() {
    // Streams that part, and slide past each other at Mach 20.
    let case = Case::new("parting", Grid::line([0.0, 1.0], 100).unwrap(), 0.15, |x, _| {
        let side = (x - 0.5f64).signum();
        Primitive::new(1.0, 2.0 * side, 15.0 * side, 0.4)
    });
    assert_engines_agree(&case.unwrap(), 60, 1e-8);
}

#[test]
fn stopping_and_going_on_changes_nothing() {
    let case = builtin("explosion", &[20]).with_t_end(0.5).unwrap();
    for engine in engines(Precision::F32) {
        let mut simulation = start(&case, &engine);
        for steps in [1, 2, 0, 5] {
            simulation.advance_steps(steps).unwrap();
        }
        assert_eq!(simulation.progress().steps, 8);
        simulation.advance(0.5, u64::MAX, |_| std::ops::ControlFlow::Break(())).unwrap();
        simulation.advance_to(0.5).unwrap();
        assert!(simulation.snapshot().unwrap() == solve(&case, &engine), "{engine:?}");
        assert!(simulation.advance_to(0.4).unwrap_err().is_bad_input());
    }
}
