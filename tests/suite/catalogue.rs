//! The built-in cases, against published figures.

use std::f64::consts::PI;

use ldcu::{Case, Integrator, Precision, Reconstruction, Scheme};

use crate::support::*;

#[test]
fn every_built_in_case_finishes_on_a_coarse_grid_with_every_reconstruction() {
    for &reconstruction in Reconstruction::ALL {
        assert_every_case_finishes_in_f32((Scheme::Ldcu, reconstruction), Integrator::Rk3, 32.0);
    }
}

#[test]
#[ignore = "6,000 runs"]
fn every_built_in_case_finishes_with_every_method() {
    for method in methods() {
        for &integrator in Integrator::ALL {
            if integrator == Integrator::Rk3 || method.1 != Reconstruction::Weno5 {
                assert_every_case_finishes_in(Precision::ALL, method, integrator, 64.0);
            }
        }
    }
}

/// That precision is the likelier to fail.
pub fn assert_every_case_finishes_in_f32(method: Method, integrator: Integrator, side: f64) {
    assert_every_case_finishes_in(&[Precision::F32], method, integrator, side);
}

/// A 2-D or a 3-D grid has as many cells as a square of this `side`.
fn assert_every_case_finishes_in(
    precisions: &[Precision],
    method: Method,
    integrator: Integrator,
    side: f64,
) {
    for name in Case::builtin_names() {
        let case = Case::builtin(name).unwrap();
        let [nx, ny, nz] = case.grid().counts().map(|count| count as f64);
        let cells_across = match case.grid().dimensions() {
            1 => 100,
            2 => (side * (nx / ny).sqrt()) as usize,
            _ if integrator == Integrator::Hancock => continue,
            _ => (side * side * nx / ny * nx / nz).cbrt() as usize,
        };
        if case.grid().is_stretched() && method.1 == ldcu::Reconstruction::Weno5 {
            continue;
        }
        let takes_gases = method.1 == Reconstruction::Minmod
            && !matches!(method.0, Scheme::LdcuOld | Scheme::CuKl);
        if !(case.gases().is_empty() || takes_gases) {
            continue;
        }
        // The cells of a steady case may be far too small for a long run in time.
        let case = if case.settings().steady { case.with_t_end(0.5).unwrap() } else { case };
        // The viscous cases are slow to settle.
        let t_end = if case.is_viscous() { case.t_end().min(3.0) } else { case.t_end() };
        let case = case.with_t_end(t_end).unwrap();
        let case = case.with_cells(&[cells_across]).unwrap();
        let precisions = if name == "jet-mach-2000" || name.contains("water") {
            &[Precision::F64]
        } else {
            precisions
        };
        for &precision in precisions {
            let mut settings = using(method, quickest(precision));
            (settings.integrator, settings.smooth_walls) =
                (integrator, integrator != Integrator::Split);
            let mut simulation = start(&case, &settings);
            let before = simulation.snapshot().unwrap();
            let outcome = simulation.advance_to(case.t_end());
            let state = simulation.snapshot().unwrap();
            assert!(
                outcome.is_ok() && state.time() == case.t_end() && is_physical(&state),
                "{name} in {precision}, {method:?}: {outcome:?}"
            );
            assert!(
                ["lw-5", "atmosphere"].contains(&name) || distance(&state, &before) > 1e-3,
                "nothing happened in {name}"
            );
        }
    }
}

#[test]
fn shock_tube_errors_are_those_of_a_separate_implementation() {
    for (name, expected) in [
        ("sod", 1.90e-3),
        ("toro-1", 2.05e-3),
        ("toro-2", 5.85e-3),
        ("toro-3", 4.36e-2),
        ("toro-4", 1.40e-1),
        ("lax", 6.74e-3),
        ("noh-1d", 1.24e-2),
        ("lw-6", 1.99e-3),
        ("leblanc", 2.34e-3),
    ] {
        let case = builtin(name, &[400]);
        for &precision in Precision::ALL {
            let error = case.errors(&solve(&case, &quickest(precision)))[0].l1;
            println!("{name} in {precision}: {error:.3e}");
            assert!((0.8..=1.05).contains(&(error / expected)), "{name} in {precision}: {error:e}");
        }
    }
}

#[test]
fn the_kelvin_helmholtz_mode_grows_as_published() {
    let state = solve(&Case::builtin("kelvin-helmholtz").unwrap(), &quickest(Precision::F32));
    let [mut cosine, mut sine, mut weights] = [0.0; 3];
    for (i, j) in cells(&state) {
        let ([x, y], v) = (state.grid().centre(i, j), state.primitive(i, j).v);
        let weight = (-4.0 * PI * ((y - 0.5).abs() - 0.25).abs()).exp();
        cosine += weight * v * (4.0 * PI * x).cos();
        sine += weight * v * (4.0 * PI * x).sin();
        weights += weight;
    }
    let amplitude = 2.0 * f64::hypot(cosine, sine) / weights;
    println!("M(1.5) = {amplitude}");
    assert!((amplitude / 0.1479463 - 1.0).abs() < 0.01);
}

#[test]
fn sedovs_shock_is_at_unit_radius() {
    let state = solve(&Case::builtin("sedov").unwrap(), &quickest(Precision::F32));
    for slope in [0, 1] {
        let density = |i: &usize| state.primitive(*i, slope * i).rho;
        let peak = (0..160).max_by(|a, b| density(a).total_cmp(&density(b))).unwrap();
        // The front is where the density is half-way up from the gas ahead.
        let front = (0..160).rfind(|i| density(i) > density(&peak).midpoint(1.0)).unwrap();
        let [x, y] = state.grid().centre(front, slope * front);
        println!("the shock is at r = {}", x.hypot(y));
        assert!((x.hypot(y) - 1.0).abs() < 2.0 * state.grid().dx());
    }
}

#[test]
fn odd_and_even_rows_do_not_decouple() {
    let case = Case::builtin("odd-even").unwrap();
    let roughness = |state: ldcu::Snapshot| {
        let entropy = |j| state.primitive(50, j).p / state.primitive(50, j).rho.powf(case.gamma());
        largest((1..16).map(|j| (entropy(j) - entropy(j - 1)).abs()))
    };
    assert!(roughness(initial(&case, Precision::F64)) > 0.03, "the column is not disturbed");
    let left = roughness(solve(&case, &quickest(Precision::F64)));
    println!("entropy differs by {left:e}");
    assert!(left < 0.05);
}
