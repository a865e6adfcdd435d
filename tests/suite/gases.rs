//! Flows of several gases, held to exact solutions, to conservation and to an experiment.

use ldcu::{Case, Field, Integrator, Precision, Scheme, Settings, Snapshot};

use crate::support::*;

const AIR: &str = "{ name = 'air', gamma = 1.4 }";
const HELIUM: &str = "{ name = 'helium', gamma = '5/3' }";
const WATER: &str = "{ name = 'water', gamma = 4.4, p_inf = 6e8 }";

fn by(case: &Case, integrator: Integrator) -> Settings {
    let mut settings = case.settings_with(None, Some(integrator));
    (settings.backend, settings.precision) = (ldcu::Backend::Cpu, Some(Precision::F64));
    settings
}

fn integrators(case: &Case) -> impl Iterator<Item = Integrator> + use<> {
    let is_3d = case.grid().is_3d();
    Integrator::ALL.iter().copied().filter(move |&each| !(is_3d && each == Integrator::Hancock))
}

/// The largest relative departure of a field from `expected`.
fn departure(state: &Snapshot, field: Field, expected: f64) -> f64 {
    largest(span(state, field).map(|end| (end / expected - 1.0).abs()))
}

/// A periodic unit box with `cells` along each of its axes.
fn periodic(cells: &[usize], rest: &str) -> Case {
    let axes = [("x", "left", "right"), ("y", "bottom", "top"), ("z", "back", "front")];
    let lines = axes[..cells.len()].iter().map(|(axis, low, high)| {
        format!("grid.{axis} = [0, 1]\nboundary.{low} = 'periodic'\nboundary.{high} = 'periodic'\n")
    });
    parsed(&format!("{}grid.cells = {cells:?}\n{rest}", String::from_iter(lines)))
}

#[test]
fn both_tubes_have_their_exact_solutions_and_a_flat_pressure_at_the_interface() {
    // The published p* and u*, the L1 errors of the method's trials with RK3 and with Hancock, and their flatness.
    let tubes = [
        ("two-gas-tube", 0.5, [0.311681, 0.907589], [1.77e-3, 1.65e-3], 3e-5),
        ("water-air-tube", 0.7, [1.41905e7, 482.61], [4.11e-3, 3.90e-3], 1.7e-3),
    ];
    for (name, start, [pressure, speed], errors, flatness) in tubes {
        let case = Case::builtin(name).unwrap();
        let (t, interface) = (case.t_end(), start + speed * case.t_end());
        let exact = |field| case.exact(field, [interface, 0.0], t).unwrap();
        assert_within_share(exact(Field::Pressure), pressure, 1e-5);
        assert_within_share(exact(Field::VelocityX), speed, 1e-5);
        for integrator in integrators(&case) {
            let mut settings = by(&case, integrator);
            // That of the trials.
            settings.cfl = Some(0.475);
            let state = solve(&case, &settings);
            let densest = case.exact(Field::Density, [0.0; 2], 0.0).unwrap();
            let error = case.error(&state, Field::Density).unwrap().l1 / densest;
            let allowed = 1.1 * errors[usize::from(integrator != Integrator::Rk3)];
            assert!(error < allowed, "{name}, {integrator}: {error:e}");
            let near =
                (0..400).filter(|&i| (case.grid().centre(i, 0)[0] - interface).abs() < 0.015);
            let bump = largest(
                near.map(|i| (state.primitive(i, 0).p / exact(Field::Pressure) - 1.0).abs()),
            );
            assert!(bump < 1.1 * flatness, "{name}, {integrator}: {bump:e}");
        }
    }
}

#[test]
fn water_may_expand_into_air_a_thousand_times_as_light() {
    let case =
        Case::builtin("water-air-tube").unwrap().with_values(&[("initial.1.rho", "1")]).unwrap();
    for integrator in integrators(&case) {
        let state = solve(&case, &by(&case, integrator));
        assert!(case.error(&state, Field::Density).unwrap().l1 < 10.0, "{integrator}");
    }
}

#[test]
fn a_moving_interface_keeps_pressure_and_velocity_flat_in_any_direction() {
    let regions = [
        "abs(x - 0.5) < 0.25",
        "hypot(x - 0.5, y - 0.5) < 0.25",
        "hypot(x - 0.5, y - 0.5, z - 0.5) < 0.3",
    ];
    // With the speed, the pressure, the time for which the flow is followed in 1-D, and the round-off.
    let mixtures = [
        (format!("{AIR}, {HELIUM}"), "gas = 'helium', rho = 0.138", None, [1.0, 1.0, 1.0, 2e-14]),
        (format!("{AIR}, {WATER}"), "gas = 'water', rho = 1000", None, [100.0, 1e5, 0.01, 3e-10]),
        (
            format!("{AIR}, {WATER}, {HELIUM}"),
            "gas = 'water', rho = 1000",
            Some("gas = 'helium', rho = 0.138"),
            [100.0, 1e5, 0.01, 3e-10],
        ),
    ];
    for (gases, second, third, [u, p, period, round_off]) in mixtures {
        for (axes, cells) in [&[100][..], &[24, 20], &[12, 10, 8]].into_iter().enumerate() {
            let across = ["", ", v = '0.6*speed'", ", v = '0.6*speed', w = '-0.8*speed'"][axes];
            let motion = format!("p = {p:?}, u = 'speed'{across}");
            let third = third
                .map_or(String::new(), |own| format!(", {{ where = 'x > 0.6', {own}, {motion} }}"));
            let text = format!(
                "t_end = {}\nconstants.speed = {u:?}\ngas = [{gases}]\n\
                 initial = [{{ rho = 1, {motion} }}, {{ where = '{}', {second}, {motion} }}{third}]",
                if axes == 0 { period } else { period / 4.0 },
                regions[axes]
            );
            let case = periodic(cells, &text);
            let fluxes = [Scheme::LdcuBounded, Scheme::Ldcu, Scheme::Hllc, Scheme::Cu];
            for (integrator, &scheme) in integrators(&case).flat_map(|each| {
                fluxes[..if axes == 0 { 4 } else { 1 }].iter().map(move |flux| (each, flux))
            }) {
                let mut settings = by(&case, integrator);
                settings.scheme = scheme;
                let state = solve(&case, &settings);
                let errors =
                    [departure(&state, Field::Pressure, p), departure(&state, Field::VelocityX, u)];
                assert!(
                    largest(errors) < round_off,
                    "{gases} on {cells:?}, {integrator}, {scheme}: {errors:?}"
                );
            }
        }
    }
}

#[test]
fn a_periodic_box_keeps_its_totals_and_the_mass_of_each_gas() {
    let text = format!(
        "t_end = 0.3\ngas = [{AIR}, {HELIUM}, {{ name = 'oil', gamma = 3, p_inf = 2 }}]\n\
         initial = [{{ rho = 1, p = 1, u = 0.5, v = 'sin(2*pi*x) + 0.2' }}, {{ where = 'hypot(x - 0.3, y - 0.4) < 0.2', gas = 'helium', rho = 0.2, p = 4 }},\
         {{ where = 'x + y > 1.4', gas = 'oil', rho = 5, p = 0.5, u = -0.3 }}]"
    );
    for case in [periodic(&[32, 24], &text), periodic(&[12, 10, 4], &text)] {
        for integrator in integrators(&case) {
            let totals = |state: Snapshot| [&state.totals()[..], &state.gas_masses()].concat();
            let [before, after] =
                [initial(&case, Precision::F64), solve(&case, &by(&case, integrator))].map(totals);
            for (before, after) in before.iter().zip(&after) {
                assert_within_share(*after, *before, 1e-13);
            }
        }
    }
}

#[test]
fn two_equal_gases_give_the_flow_of_one() {
    let flow = |gases: &str, second: &str| {
        parsed(&format!(
            "t_end = 0.2\nscheme = 'ldcu-bounded'\n{gases}\ngrid = {{ x = [0, 1], y = [0, 1], cells = [40, 32] }}\n\
             boundary = {{ left = 'wall', top = 'far-field' }}\n\
             initial = [{{ rho = 0.125, p = 0.1 }}, {{ where = 'hypot(x - 0.3, y - 0.6) < 0.25', rho = 1, p = 1{second} }}]"
        ))
    };
    let (one, two) = (
        flow("", ""),
        flow(&format!("gas = [{AIR}, {{ name = 'twin', gamma = 1.4 }}]"), ", gas = 'twin'"),
    );
    // With one gas, `rk3` limits other variables.
    for integrator in [Integrator::Hancock, Integrator::Split] {
        let [one, two] = [&one, &two].map(|case| solve(case, &by(case, integrator)));
        assert!(distance(&one, &two) < 1e-12, "{integrator}: {:e}", distance(&one, &two));
    }
}

#[test]
fn one_stiffened_gas_flows_as_an_ideal_gas_at_a_higher_pressure() {
    let flow = |gas: &str, offset: f64| {
        parsed(&format!(
            "t_end = 0.3\nintegrator = 'hancock'\n{gas}\ngravity = [0, -0.5]\nabsorbing_sides = true\nconstants.p0 = {offset:?}\n\
             grid = {{ x = [0, 1], y = [0, 1], cells = [24, 20] }}\nobstacle.where = 'hypot(x - 0.6, y - 0.4) < 0.17'\n\
             boundary = {{ left = {{ kind = 'reservoir', p = 'p0 + 0.5', rho = 1.2 }}, right = {{ kind = 'outlet', p = 'p0' }}, bottom = 'wall', top = 'far-field' }}\n\
             source = {{ where = 'x < 0.3', heat = 'temperature/10' }}\nviscosity = '0.002*temperature'\ninitial = {{ rho = 1, p = 'p0 - y/2' }}"
        ))
    };
    let cases =
        [flow("gamma = 2.5", 2.0), flow("gas = { name = 'liquid', gamma = 2.5, p_inf = 2 }", 0.0)];
    let [ideal, liquid] = cases.map(|case| {
        let mut settings = by(&case, Integrator::Hancock);
        // Only the mean that such a side keeps differs between them.
        settings.absorbing_sides = false;
        solve(&case, &settings)
    });
    for (field, offset) in [
        (Field::Density, 0.0),
        (Field::Pressure, 2.0),
        (Field::Mach, 0.0),
        (Field::Temperature, 0.0),
        (Field::Entropy, 0.0),
    ] {
        let pairs =
            ideal.field(field).into_iter().zip(liquid.field(field)).filter(|pair| !pair.0.is_nan());
        let error = largest(pairs.map(|(ideal, liquid)| (ideal - offset - liquid).abs()));
        assert!(error < 1e-10, "{field}: {error:e}");
    }
}

#[test]
fn air_rests_on_water_under_gravity() {
    let case = parsed(&format!(
        "t_end = 0.02\ngravity = [0, -9.81]\ngas = [{AIR}, {WATER}]\ngrid = {{ x = [0, 1], y = [-1, 1], cells = [4, 40] }}\n\
         boundary = {{ left = 'wall', right = 'wall', bottom = 'wall', top = 'far-field' }}\n\
         initial = [{{ rho = 1.2, p = '1e5 - 1.2*9.81*y' }}, {{ where = 'y < 0', gas = 'water', rho = 1000, p = '1e5 - 9810*y' }}]"
    ));
    for integrator in integrators(&case) {
        // In free fall it would reach 0.2.
        let [_, fastest] = span(&solve(&case, &by(&case, integrator)), Field::Speed);
        assert!(fastest < 1e-5, "{integrator}: {fastest:e}");
    }
}

#[test]
fn a_far_field_of_another_gas_solves_the_riemann_problem_with_it() {
    let tube = Case::builtin("two-gas-tube").unwrap();
    let half = parsed(
        "t_end = 0.2\ngas = [{ name = 'driver', gamma = 1.4 }, { name = 'driven', gamma = 1.6 }]\n\
         grid = { x = [0.5, 1], cells = [200] }\ninitial = { gas = 'driven', rho = 0.125, p = 0.1 }\n\
         boundary.left = { kind = 'far-field', gas = 'driver', rho = 1, p = 1 }",
    );
    let state = solve(&half, &by(&half, Integrator::Rk3));
    for field in [Field::Density, Field::Pressure, Field::Temperature] {
        // In the driver gas, and in the driven gas behind the shock.
        for i in [30, 110] {
            let exact = tube.exact(field, half.grid().centre(i, 0), 0.2).unwrap();
            assert_within_share(state.field(field)[i], exact, 0.005);
        }
    }
}

#[test]
fn air_from_an_inlet_drives_water_out_through_an_outlet() {
    let case = parsed(&format!(
        "t_end = 0.012\ngas = [{WATER}, {AIR}]\ngrid = {{ x = [0, 1], cells = [50] }}\ninitial = {{ rho = 1000, u = 200, p = 1e5 }}\n\
         boundary = {{ left = {{ kind = 'inlet', gas = 'air', u = 200, rho = 1.2 }}, right = {{ kind = 'outlet', p = 1e5 }} }}"
    ));
    for integrator in integrators(&case) {
        let state = solve(&case, &by(&case, integrator));
        assert!(departure(&state, Field::Pressure, 1e5) < 1e-6, "{integrator}");
        assert!(state.gas_masses()[0].abs() < 1e-3, "{integrator}: {:?}", state.gas_masses());
    }
}

#[test]
fn a_source_of_helium_fills_a_closed_vessel_as_thermodynamics_says() {
    let case = parsed(
        "t_end = 1\ngas = [{ name = 'air', gamma = 1.4, gas_constant = 1 }, { name = 'helium', gamma = '5/3', gas_constant = 7 }]\n\
         grid = { x = [0, 1], cells = [100] }\nboundary = { left = 'wall', right = 'wall' }\ninitial = { rho = 1, p = 1 }\n\
         source = { mass = 0.01, gas = 'helium', temperature = 2 }",
    );
    for integrator in integrators(&case) {
        let state = solve(&case, &by(&case, integrator));
        assert_within_share(state.gas_masses()[1], 0.01, 1e-12);
        assert_within_share(state.totals()[3], 2.5 + 0.01 * 1.5 * 7.0 * 2.0, 1e-12);
        // Dalton's law, after mixing to one temperature, gives 1.0827 and a share of 0.065. Unmixed it is larger.
        assert_within_share(state.primitive(0, 0).p, 1.07 * 2.71 / 2.605, 0.03);
        assert!((0.065..0.14).contains(&state.volume_fraction("helium").unwrap()[0]));
    }
}

#[test]
fn the_helium_cylinder_moves_as_in_the_experiment() {
    let case = builtin("helium-cylinder", &[400, 100]);
    let mut simulation = start(&case, &quickest_for(&case));
    let faces = [10e-6, 52e-6, 140e-6, 240e-6].map(|time| {
        simulation.advance_to(time).unwrap();
        let helium = simulation.snapshot().unwrap().volume_fraction("helium").unwrap();
        let crossing = |i: usize| {
            let share = (0.5 - helium[i]) / (helium[i + 1] - helium[i]);
            (0.0..1.0)
                .contains(&share)
                .then(|| case.grid().centre(i, 0)[0] + share * case.grid().dx())
        };
        [(0..399).find_map(crossing).unwrap(), (0..399).rev().find_map(crossing).unwrap()]
    });
    let upstream = (faces[1][0] - faces[0][0]) / 42e-6;
    let [jet, downstream] = [0, 1].map(|k| (faces[3][k] - faces[2][k]) / 100e-6);
    println!("{upstream:.0}, {jet:.0} and {downstream:.0} m/s");
    for (speed, measured) in [(upstream, 170.0), (jet, 230.0), (downstream, 145.0)] {
        assert_within_share(speed, measured, 0.1);
    }
}

fn quickest_for(case: &Case) -> Settings {
    let mut settings = case.settings();
    settings.backend = ldcu::Backend::Cpu;
    settings
}

#[test]
fn a_retried_step_is_the_same_on_every_back_end() {
    // Two streams part faster than sound can follow, beside a body.
    let case = parsed(&format!(
        "t_end = 0.02\ngas = [{AIR}, {HELIUM}]\ngrid = {{ x = [0, 1], y = [0, 1], cells = [24, 20] }}\n\
         obstacle = {{ where = 'hypot(x - 0.2, y - 0.5) < 0.12', wall = 'staircase' }}\n\
         initial = [{{ rho = 1, u = -50, v = -9, p = 1e-4 }}, {{ where = 'x + y/3 > 0.6', gas = 'helium', rho = 0.1, u = 20, v = 9, p = 1e-5 }}]"
    ));
    for integrator in integrators(&case) {
        let states = engines(Precision::F64).into_iter().map(|engine| {
            let mut settings = by(&case, integrator);
            (settings.backend, settings.kernel, settings.cfl) =
                (engine.backend, engine.kernel, Some(0.99));
            let mut simulation = start(&case, &settings);
            simulation.advance_steps(12).unwrap();
            assert!(simulation.interventions().retried_steps > 0, "{settings:?}");
            simulation.snapshot().unwrap().components()
        });
        let states = Vec::from_iter(states);
        for state in &states[1..] {
            let error = largest(state.iter().zip(&states[0]).map(|(a, b)| (a - b).abs()));
            assert!(error < 1e-8, "{integrator}: {error:e}");
        }
    }
}

#[test]
fn the_back_ends_agree_on_a_spherical_charge_whose_early_stages_cannot_bear_their_tension() {
    let case = parsed(&format!(
        "t_end = 3e-4\ngeometry = 'spherical'\ngas = [{AIR}, {WATER}, {HELIUM}]\ngrid = {{ x = [0, 1], cells = [50] }}\n\
         initial = [{{ gas = 'water', rho = 1000, p = 1e5 }}, {{ where = 'x < 0.0527', gas = 'helium', mass = 1, energy = 4.184e6 }}]"
    ));
    let states = Vec::from_iter(engines(Precision::F64).into_iter().map(|engine| {
        let mut settings = by(&case, Integrator::Rk3);
        (settings.backend, settings.kernel) = (engine.backend, engine.kernel);
        solve(&case, &settings).field(Field::Density)
    }));
    for state in &states[1..] {
        let error = largest(state.iter().zip(&states[0]).map(|(a, b)| (a - b).abs()));
        assert!(error < 1e-7, "{error:e}");
    }
}
