//! The paper's five examples: against a separate implementation, and against the paper's claims.

use ldcu::{Backend, Case, Field, Precision, Scheme, Settings, Snapshot};

use crate::support::*;

/// Case, cells, and the steps that `ldcu` and `ldcu-old` take.
const STORED: [(&str, [usize; 2], [u64; 2]); 5] = [
    ("shock-entropy", [800, 1], [1585, 1585]),
    ("stationary-contact", [200, 1], [289, 289]),
    ("riemann-3", [54, 36], [200, 200]),
    ("explosion", [40, 40], [267, 273]),
    ("implosion", [40, 40], [1222, 1235]),
];
const SCHEMES: [Scheme; 2] = [Scheme::Ldcu, Scheme::LdcuOld];

fn solve_with(case: &Case, settings: &Settings, scheme: Scheme) -> Snapshot {
    let mut settings = settings.clone();
    settings.scheme = scheme;
    solve(case, &settings)
}

fn match_stored_states(precision: Precision, tolerance: f64) {
    for (name, [nx, ny], steps) in STORED {
        for (scheme, steps) in SCHEMES.into_iter().zip(steps) {
            let (_, stored) =
                read_npy::<f64>(format!("tests/data/reference/{name}_{nx}x{ny}_{scheme}.npy"));
            let stored: Vec<f64> = stored.into_iter().step_by(4).collect();
            for engine in engines(precision) {
                let state = solve_with(&builtin(name, &[nx, ny]), &engine, scheme);
                let difference: f64 = state
                    .field(Field::Density)
                    .iter()
                    .zip(&stored)
                    .map(|(a, b)| (a - b).abs())
                    .sum();
                let error = difference / stored.iter().sum::<f64>();
                assert!(error < tolerance, "{name}, {scheme}, {engine:?}: {error:e}");
                if precision == Precision::F64 {
                    assert_eq!(state.steps(), steps, "{name}, {scheme}, {engine:?}");
                }
            }
        }
    }
}

#[test]
fn stored_states_are_matched_in_f64() {
    match_stored_states(Precision::F64, 1e-10);
}

#[test]
fn stored_states_are_matched_in_f32() {
    match_stored_states(Precision::F32, 5e-5);
}

/// Asserts what `measure` gives for the NEW and the OLD scheme.
#[track_caller]
fn claim(case: &Case, expected: [f64; 2], within: [f64; 2], measure: impl Fn(&Snapshot) -> f64) {
    for (k, scheme) in SCHEMES.into_iter().enumerate() {
        let measured = measure(&solve_with(case, &quickest(Precision::F64), scheme));
        assert!((measured - expected[k]).abs() <= within[k], "{scheme}: {measured}");
    }
}

#[test]
fn example_1_the_old_scheme_is_wrong_at_the_left_boundary() {
    let case = Case::builtin("shock-entropy").unwrap();
    claim(&case, [1.5034, 1.5499], [5e-5; 2], |state| state.primitive(0, 0).rho);
}

#[test]
fn example_2_the_old_overshoot_does_not_decay() {
    for (cells, expected) in [(200, [6.036, 6.107]), (8000, [6.014, 6.106])] {
        let case = builtin("stationary-contact", &[cells]);
        claim(&case, expected, [5e-4; 2], |state| largest(state.field(Field::Density)));
    }
}

#[test]
#[ignore = "full size"]
fn example_4_the_old_scheme_oscillates_at_the_free_sides() {
    claim(&Case::builtin("explosion").unwrap(), [0.0086, 0.051], [5e-5, 5e-4], |state| {
        (1..400)
            .map(|j| (state.primitive(399, j).rho - state.primitive(399, j - 1).rho).abs())
            .sum()
    });
}

#[test]
#[ignore = "full size"]
fn example_5_has_a_long_jet_on_the_diagonal() {
    let state = solve(&Case::builtin("implosion").unwrap(), &quickest(Precision::F32));
    let density = state.field(Field::Density);
    let (lowest, highest) =
        (-largest(density.iter().map(|rho| -rho)), largest(density.iter().copied()));
    // A vortex's core is a minimum of pressure; the leading pair is the one farthest from the corner.
    let ahead =
        cells(&state).filter(|&(i, j)| i >= j && i - j < 60 && (500..700).contains(&(i + j)));
    let pressure = |&(i, j): &(usize, usize)| state.primitive(i, j).p;
    let (i, j) = ahead.min_by(|a, b| pressure(a).total_cmp(&pressure(b))).unwrap();
    let [x, y] = state.grid().centre(i, j);
    println!("{} steps, density {lowest} to {highest}, core at ({x}, {y})", state.steps());
    assert!(state.steps().abs_diff(20_590) < 30);
    assert!((lowest - 0.403).abs() < 0.005 && (highest - 1.051).abs() < 0.005);
    assert!((x - 0.155).hypot(y - 0.145) < 0.003);
}

fn implosion_keeps_its_totals_and_symmetry(cells_a_side: usize, engine: &Settings) {
    let case = builtin("implosion", &[cells_a_side]);
    let engine = &without_symmetry(engine);
    let state = solve(&case, engine);
    let drift = drift(&initial(&case, Precision::F32), &state);
    println!("mass and energy drifted by {drift:e}");
    assert!(drift < 1e-6, "{engine:?}");
    for (i, j) in cells(&state) {
        let [rho, m, n, energy] = state.conserved(i, j);
        assert_eq!(state.conserved(j, i), [rho, n, m, energy], "cell ({i}, {j}), {engine:?}");
    }
}

#[test]
fn a_small_implosion_keeps_its_totals_and_its_symmetry_to_the_last_bit() {
    for engine in engines(Precision::F32) {
        implosion_keeps_its_totals_and_symmetry(32, &engine);
    }
}

#[test]
#[ignore = "full size"]
fn the_128x128_implosion_keeps_its_totals_and_its_symmetry_on_the_gpu() {
    implosion_keeps_its_totals_and_symmetry(128, &settings(Backend::Gpu, Precision::F32));
}
