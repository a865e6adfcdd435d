//! Every flux with every reconstruction: on each back end, and with each feature.

use ldcu::{Boundary, Case, Grid, Precision, Reconstruction, Scheme, Side};

use crate::agreement::{assert_agreement, lumpy};
use crate::support::*;

/// Closed and symmetric, with gravity, thin walls, one-cell gaps and a gate that opens on an inflow.
pub const EVERYTHING: &str = "t_end = 1\nsymmetry = 'diagonal'\ngravity = [-1, -1]\n\
    grid = { x = [0, 1], y = [0, 1], cells = [67, 67] }\nobstacle = { where = 'sin(977*x*y + 311*(x + y)) > 0.8', wall = 'staircase' }\n\
    boundary.left = ['wall', { where = 'y < 30*t', rho = '2 + sin(40*t) + x', u = 1, p = 2 }]\n\
    boundary.bottom = ['wall', { where = 'x < 30*t', rho = '2 + sin(40*t) + y', v = 1, p = 2 }]\n\
    initial = { rho = '1 + x*y + 9*(x + y < 0.55)', u = 'sin(5*x + 2*y)', v = 'sin(5*y + 2*x)', p = '1 + x*y' }";

/// Each flux and each reconstruction but the paper's, which the other tests have.
const SAMPLE: [Method; 3] = [
    (Scheme::Hllc, Reconstruction::Weno5),
    (Scheme::CuKl, Reconstruction::Adaptive),
    (Scheme::Cu, Reconstruction::Minmod),
];

#[test]
fn the_back_ends_agree_on_every_method_in_1d() {
    let case = lumpy(Grid::line([0.0, 1.0], 131).unwrap());
    let case = case.with_boundary(&[Side::Left], Boundary::Wall).unwrap();
    for method in methods() {
        assert_agreement(&case, engines_for(method), 8, 1e-12);
    }
}

#[test]
fn the_back_ends_agree_with_every_feature_at_once() {
    for method in methods() {
        let mut engines = engines_for(method);
        engines.retain(|engine| SAMPLE.contains(&method) || engine.backend != ldcu::Backend::Gpu);
        // The half that is computed must give the answer of the whole.
        engines[0].symmetry = false;
        assert_agreement(&parsed(EVERYTHING), engines, 8, 1e-11);
    }
}

#[test]
#[ignore = "compiles 30 kernels"]
fn the_back_ends_agree_on_every_method_with_every_feature_at_once() {
    for method in methods() {
        assert_agreement(&parsed(EVERYTHING), engines_for(method), 8, 1e-11);
    }
}

#[test]
fn wide_stencils_agree_across_tiles_and_on_the_smallest_grid() {
    for (cells, across_x, across_y) in [
        ([4, 4], Boundary::Periodic, Boundary::Wall),
        ([125, 9], Boundary::Wall, Boundary::Free),
        ([6, 131], Boundary::Free, Boundary::Periodic),
    ] {
        let case = lumpy(Grid::plane([0.0, 1.0], [0.0, 0.7], cells).unwrap())
            .with_boundary(&[Side::Left, Side::Right], across_x)
            .and_then(|case| case.with_boundary(&[Side::Bottom, Side::Top], across_y));
        assert_agreement(&case.unwrap(), engines_for(SAMPLE[0]), 8, 1e-12);
    }
}

#[test]
fn no_two_methods_give_the_same_answer() {
    let case =
        lumpy(Grid::plane([0.0, 1.0], [0.0, 1.0], [20, 20]).unwrap()).with_t_end(0.05).unwrap();
    let solved = |method| {
        let mut settings = using(method, quickest(Precision::F64));
        settings.cfl = Some(0.4);
        (method, solve(&case, &settings))
    };
    let states: Vec<_> = methods().map(solved).collect();
    for (k, (method, state)) in states.iter().enumerate() {
        for (other, other_state) in &states[..k] {
            assert!(distance(state, other_state) > 1e-4, "{method:?} and {other:?}");
        }
    }
}

#[test]
fn every_method_keeps_mirror_symmetries_to_the_last_bit_and_leaks_nothing() {
    let case = parsed(
        "t_end = 0.4\ngrid = { x = [-1, 1], y = [-1, 1], cells = [32, 32] }\n\
         boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }\n\
         initial = { rho = '1 + (hypot(x, y) < 0.5)', p = '1 + 9*(abs(x) + abs(y) < 0.7)' }\n\
         obstacle = { where = 'abs(x*y) > 0.3 and hypot(x, y) < 1', wall = 'staircase' }",
    );
    for method in methods() {
        let state = solve(&case, &using(method, quickest(Precision::F32)));
        for (i, j) in cells(&state) {
            let [rho, m, n, energy] = state.conserved(i, j);
            assert_eq!(state.conserved(31 - i, j), [rho, -m, n, energy], "{method:?}");
            assert_eq!(state.conserved(j, i), [rho, n, m, energy], "{method:?}");
        }
        assert!(drift(&initial(&case, Precision::F32), &state) < 1e-6, "{method:?}");
    }
}

#[test]
fn each_reconstruction_has_its_own_cfl_number_and_resumes_to_the_same_bytes() {
    let sandbox = Sandbox::new();
    for (reconstruction, cfl) in [("adaptive", 0.4), ("weno5", 0.45)] {
        for backend in ["reference", "cpu", "gpu"] {
            let run = format!(
                "run lax --cells 40 --frames 2 --scheme hllc --reconstruction {reconstruction} \
                 --backend {backend} --precision f64 --formats raw --overwrite"
            );
            sandbox.succeed(&format!("{run} --out whole"));
            sandbox.succeed(&format!("{run} --steps 7 --out cut"));
            sandbox.ldcu("resume cut").expect(0, &[&format!("hllc+{reconstruction} in f64")]);
            crate::resume::assert_same_output(&sandbox, "cut", "whole");
            let manifest = sandbox.manifest("cut");
            assert!(manifest["reconstruction"] == reconstruction && manifest["cfl"] == cfl);
        }
    }
}

#[test]
fn the_command_line_wins_over_a_case_files_method() {
    let sandbox = Sandbox::new();
    let sod = Case::builtin("sod").unwrap();
    sandbox.write(
        "mine.toml",
        format!("Reconstruction = 'WENO5'\nscheme = 'cu_kl'\n{}", sod.toml().unwrap()),
    );
    sandbox.ldcu("run mine.toml --theta 2").expect(0, &["cu-kl+weno5", "no effect on weno5"]);
    sandbox.ldcu("run mine.toml --reconstruction minmod --out over").expect(0, &["cu-kl in"]);
    assert_eq!(sandbox.manifest("over")["cfl"], 0.475);
    sandbox.ldcu("run sod --reconstruction weno").expect(2, &["did you mean `weno5`?"]);
}
