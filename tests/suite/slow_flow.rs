//! Slow flow: along smooth walls, and with the low-Mach correction.

use ldcu::{Case, Precision, Primitive, Snapshot};

use crate::smooth_walls::finished;
use crate::support::*;

/// A stream of unit dynamic pressure.
const STREAM: &str = "[[initial]]\nrho = 2\nu = 1\np = '2/(gamma*mach^2)'\n";

/// The drag coefficient of a cylinder at Mach 0.3, which in theory is zero.
fn cylinder_drag(grid: &str, t_end: f64) -> f64 {
    let case = parsed(&format!(
        "t_end = {t_end}\nintegrator = 'hancock'\nconstants.mach = 0.3\ngrid = {{ x = [-5, 5], y = [0, 5], {grid} }}
        boundary = {{ left = 'far-field', right = 'far-field', top = 'far-field', bottom = 'wall' }}
        {STREAM}[[obstacle]]\nwhere = 'hypot(x, y) < 0.5'"
    ));
    2.0 * finished(&case, &case.settings()).reading().unwrap().forces[0][0]
}

#[test]
fn a_cylinder_has_next_to_no_drag() {
    let fine =
        "stretch.x = { fine = [-1, 1], share = 0.5 }, stretch.y = { fine = [0, 1], share = 0.5 }";
    let drag = cylinder_drag(&format!("cells = [80, 40], {fine}"), 30.0);
    assert!(drag.abs() < 0.025, "{drag}");
}

#[test]
#[ignore = "full size"]
fn that_drag_falls_fourfold_on_twice_the_cells() {
    let drags = ["cells = [200, 100]", "cells = [400, 200]"].map(|grid| cylinder_drag(grid, 30.0));
    assert!(drags[0].abs() < 0.025 && drags[1].abs() < 0.006, "{drags:?}");
}

#[test]
fn the_gas_behind_a_bump_keeps_its_total_pressure() {
    let case = parsed(&format!(
        "t_end = 5\nconstants.mach = 0.1\ngrid = {{ x = [-1.5, 1.5], y = [0, 0.8], cells = [120, 32] }}
        boundary = {{ left = 'far-field', right = 'far-field', top = 'wall', bottom = 'wall' }}
        {STREAM}[[obstacle]]\nwhere = 'y < 0.0625*exp(-25*x^2)'"
    ));
    let loss = |has_quadratics: bool| {
        let mut settings = case.settings();
        settings.quadratic_fits = has_quadratics;
        let state = solve(&case, &settings);
        let total = |j| {
            let Primitive { rho, u, v, p, .. } = state.primitive(96, j);
            p * (1.0 + rho * (u * u + v * v) / (7.0 * p)).powf(3.5)
        };
        total(24) - total(0)
    };
    assert!(loss(true).abs() < 0.04 && loss(false) > 0.1, "{} and {}", loss(true), loss(false));
}

fn kinetic_energy(state: &Snapshot) -> f64 {
    let gas = cells(state).map(|(i, j)| state.primitive(i, j));
    gas.map(|gas| gas.rho * (gas.u * gas.u + gas.v * gas.v)).sum()
}

#[test]
fn a_slow_vortex_keeps_its_energy_with_the_correction_and_gets_a_note_without() {
    let text = "t_end = '0.4*pi'\ngrid = { x = [-0.5, 0.5], y = [-0.5, 0.5], cells = [40, 40] }
        boundary = { left = 'periodic', right = 'periodic', bottom = 'periodic', top = 'periodic' }
        [helpers]\nr = 'hypot(x, y)'\nspin = 'if(r < 0.2, 5, if(r < 0.4, 2/r - 5, 0))'
        [[initial]]\nrho = 1\nu = '-spin*y'\nv = 'spin*x'
        p = '1e4/gamma + if(r < 0.2, 12.5*r^2, if(r < 0.4, 12.5*r^2 + 4 - 20*r + 4*ln(5*r), 4*ln(2) - 2))'";
    let (plain, corrected) = (parsed(text), parsed(text).with_low_mach());
    let kept = kinetic_energy(&solve(&corrected, &corrected.settings()))
        / kinetic_energy(&initial(&plain, Precision::F32));
    assert!((0.95..1.0).contains(&kept), "{kept}");
    assert!(notes(&plain).contains("--low-mach") && !notes(&corrected).contains("vortices"));
}

#[test]
fn the_correction_leaves_shock_tubes_as_good_as_they_were() {
    for name in ["sod", "toro-3"] {
        let error = |case: Case| case.errors(&solve(&case, &case.settings()))[0].l1;
        let ratio = error(builtin(name, &[400]).with_low_mach()) / error(builtin(name, &[400]));
        assert!(ratio != 1.0 && (ratio - 1.0).abs() < 0.02, "{name}: {ratio}");
    }
}
