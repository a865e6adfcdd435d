//! The built-in viscous cases, against published figures.

use ldcu::{Backend, Case, Field, Simulation};

use crate::support::*;

/// With the case's own method.
fn started(name: &str, values: &[(&str, &str)]) -> Simulation {
    let case = Case::builtin(name).unwrap().with_values(values).unwrap();
    let mut settings = case.settings();
    settings.backend = Backend::Cpu;
    start(&case, &settings)
}

#[test]
#[ignore = "full size"]
fn a_flat_plate_has_blasiuss_friction_over_its_rear_half() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run flat-plate --backend cpu --out run");
    let (_, surface) = sandbox.table("run/surface.csv");
    let rows = surface.iter().map(|row| (row[1], row[row.len() - 2]));
    let rear: Vec<_> = rows.filter(|&(x, _)| x > 0.5).collect();
    assert!(rear.len() > 5);
    for (x, shear) in rear {
        assert_within_share(shear, 0.664 / (5e4 * x).sqrt(), 0.03);
    }
}

#[test]
#[ignore = "full size"]
fn a_cylinder_has_dennis_and_changs_drag_at_re_40() {
    let mut simulation = started("cylinder-re100", &[("reynolds", "40")]);
    simulation.advance_to(60.0).unwrap();
    assert_within_share(simulation.reading().unwrap().forces[0][0], 1.522, 0.04);
}

#[test]
#[ignore = "full size"]
fn a_cylinder_has_williamsons_strouhal_number_at_re_100() {
    let mut simulation = started("cylinder-re100", &[]);
    let lift = |tenths| {
        simulation.advance_to(f64::from(tenths) / 10.0).unwrap();
        simulation.reading().unwrap().forces[0][1]
    };
    let lifts: Vec<_> = (350..=600).map(lift).collect();
    let rising = (0..).zip(lifts.windows(2)).filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let zeros: Vec<_> = rising
        .map(|(tenths, pair)| (f64::from(tenths) + pair[0] / (pair[0] - pair[1])) / 10.0)
        .collect();
    let periods = zeros.len() - 1;
    assert_within_share(periods as f64 / (zeros[periods] - zeros[0]), 0.164, 0.04);
}

#[test]
#[ignore = "full size"]
fn daru_and_tenauds_vortex_has_its_published_height() {
    let mut simulation = started("viscous-shock-tube", &[]);
    simulation.advance_to(1.0).unwrap();
    let state = simulation.snapshot().unwrap();
    // The vortex holds light gas from the boundary layer, and the gas above it has a density of over 100.
    let light = cells(&state).zip(state.field(Field::Density)).filter(|&(_, rho)| rho < 85.0);
    let centres = light.map(|((i, j), _)| state.grid().centre(i, j));
    let in_vortex = centres.filter(|&[x, y]| (0.75..0.85).contains(&x) && y < 0.25);
    let height = largest(in_vortex.map(|[_, y]| y));
    println!("{height}");
    assert!((0.16..=0.175).contains(&height));
}

#[test]
fn the_manuals_example_can_be_followed() {
    let (page, sandbox) = (std::fs::read_to_string("docs/viscosity.md").unwrap(), Sandbox::new());
    let mut blocks =
        page.split("```").skip(1).step_by(2).map(|own| own.split_once('\n').unwrap().1);
    let case = blocks.next().unwrap().replace("[192, 96]", "[48, 24]");
    sandbox.write("hot.toml", format!("backend = 'cpu'\n{case}"));
    for line in blocks.next().unwrap().lines() {
        let outcome = sandbox.succeed(line.strip_prefix("ldcu ").unwrap());
        assert!(!outcome.stderr.contains("note:"), "{}", outcome.stderr);
    }
    assert_ne!(sandbox.read("shear.png"), sandbox.read("heat.png"));
}
