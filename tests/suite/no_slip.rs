//! Sides and bodies that the gas sticks to: their friction and their heat.

use ldcu::{Case, Integrator, Precision, Settings, Simulation};

use crate::smooth_walls::{BODIES, CLOSED};
use crate::support::*;

fn finished(case: &Case, settings: &Settings) -> Simulation {
    let mut simulation = start(case, settings);
    simulation.advance_to(case.t_end()).unwrap();
    simulation
}

fn integrators() -> impl Iterator<Item = Settings> {
    let usual = quickest(Precision::F64);
    [usual.clone(), hancock(usual.clone()), split(usual)].into_iter()
}

#[test]
fn couette_flow_has_its_exact_wall_temperature_friction_and_heat() {
    let case = builtin("couette", &[4, 16]);
    let (speed, rise) = (1.4f64.sqrt(), 0.72 * 0.2);
    let stress = speed * speed / 20.0;
    for settings in integrators() {
        let surface = finished(&case, &settings).surface().unwrap();
        assert_eq!(surface.len(), 8);
        for piece in surface {
            let temperature = piece.state.p / piece.state.rho;
            let is_lower = piece.middle[1] == 0.0;
            // All the upper wall's work comes back to it as heat.
            let exact =
                if is_lower { [1.0 + rise, stress, 0.0] } else { [1.0, -stress, stress * speed] };
            assert_near(temperature, exact[0], 0.01 * rise);
            assert_near(piece.shear, exact[1], 0.01 * stress);
            assert_near(piece.heat_flux, exact[2], 0.01 * stress * speed);
        }
    }
}

#[test]
fn a_pipe_has_poiseuilles_profile() {
    // The same pipe, with a side and with a body for its wall.
    let walls = [
        "grid.y = [0, 1]\nboundary.top = { kind = 'no-slip', temperature = 100 }",
        "grid.y = [0, 1.09]\nobstacle = { where = 'y > 1', temperature = 100 }",
    ];
    for (number, wall) in walls.into_iter().enumerate() {
        let case = parsed(&format!(
            "t_end = 1.5\nviscosity = 1\ngeometry = 'axisymmetric'\ngrid.x = [0, 4]\ngrid.cells = [4, 16]\n\
             boundary.left = 'periodic'\nboundary.right = 'periodic'\n{wall}\n\
             initial = {{ rho = 1, p = 100 }}\nsource.force = [4, 0]"
        ));
        // `split` takes no smooth walls.
        for settings in integrators().take(3 - number) {
            let mut simulation = finished(&case, &settings);
            let state = simulation.snapshot().unwrap();
            for (i, j) in cells(&state) {
                let radius = state.grid().centre(i, j)[1];
                if radius < 0.95 {
                    assert_near(state.primitive(i, j).u, 1.0 - radius * radius, 0.01);
                }
            }
            let surface = simulation.surface().unwrap();
            assert!(!surface.is_empty());
            surface.iter().for_each(|piece| assert_near(piece.shear, 2.0, 0.02));
        }
    }
}

#[test]
fn a_hot_cylinder_and_a_hot_sphere_conduct_their_exact_heat() {
    // The conductivity is 1, and the temperature falls by 1 from the radius 1 to the radius 2.
    for (geometry, low, heat_flux) in
        [("planar", -2.1, 1.0 / 2f64.ln()), ("axisymmetric", 0.0, 2.0)]
    {
        let case = parsed(&format!(
            "t_end = 3\nviscosity = 0.2\nprandtl = 0.7\ngeometry = '{geometry}'\n\
             grid = {{ x = [-2.1, 2.1], y = [{low}, 2.1], cells = [44, {}] }}\ninitial = {{ rho = 1, p = 1.5 }}\n\
             obstacle = [{{ where = 'hypot(x, y) < 1', temperature = 2 }}, \
             {{ where = 'hypot(x, y) > 2', temperature = 1 }}]",
            if low < 0.0 { 44 } else { 22 }
        ));
        let surface = finished(&case, &hancock(quickest(Precision::F64))).surface().unwrap();
        let inner = || surface.iter().filter(|piece| piece.obstacle == 0);
        let length: f64 = inner().map(|piece| piece.length).sum();
        let mean = inner().map(|piece| piece.heat_flux * piece.length).sum::<f64>() / length;
        assert_near(mean, -heat_flux, 0.02 * heat_flux);
    }
}

#[test]
fn a_closed_adiabatic_box_with_bodies_keeps_its_mass_and_energy() {
    let closed = CLOSED.replace("'wall'", "'no-slip'");
    let text = format!("viscosity = '0.003*sqrt(temperature)'\n{BODIES}");
    let rings = "geometry = 'axisymmetric'\nboundary = { left = 'no-slip', right = 'no-slip', top = 'no-slip' }";
    let [reference, cpu, tiled, columns] = engines(Precision::F64).try_into().unwrap();
    let mut swept = split(cpu.clone());
    swept.smooth_walls = false;
    for (sides, settings) in [
        (&*closed, reference),
        (&closed, hancock(cpu.clone())),
        (&closed, swept),
        (&closed, tiled),
        (rings, cpu),
        (rings, hancock(columns)),
    ] {
        let mut simulation = start(&parsed(&format!("{text}{sides}")), &settings);
        let before = simulation.snapshot().unwrap();
        simulation.advance_steps(200).unwrap();
        let after = simulation.snapshot().unwrap();
        assert!(is_physical(&after) && distance(&before, &after) > 1.0);
        assert!(drift(&before, &after) < 1e-13, "{settings:?}: {:e}", drift(&before, &after));
    }
}

#[test]
fn friction_is_in_the_force_and_the_moment() {
    // A force of 1 on each unit of volume drives gas along a slab, which in the end bears all of it.
    let case = parsed(
        "t_end = 1\nviscosity = 1\ngrid = { x = [0, 2], y = [0, 1], cells = [4, 20] }\n\
         boundary = { left = 'periodic', right = 'periodic', top = 'wall' }\n\
         initial = { rho = 1, p = 10 }\nsource.force = [1, 0]\n\
         obstacle = { where = 'y < 0.43', pivot = [1, 0], temperature = 10 }",
    );
    for settings in engines(Precision::F64).into_iter().map(hancock).step_by(3) {
        let reading = finished(&case, &settings).reading().unwrap();
        assert_near(reading.forces[0][0], 2.0 * 0.57, 0.01);
        assert_near(reading.moments[0][2], -0.43 * reading.forces[0][0], 1e-9);
    }
}

#[test]
fn a_body_that_slips_feels_no_friction() {
    let text = "t_end = 0.1\nviscosity = 0.1\ngrid = { x = [0, 1], y = [0, 1], cells = [8, 8] }\n\
        boundary = { left = 'periodic', right = 'periodic' }\ninitial = { rho = 1, u = 1, p = 1 }\n\
        obstacle = { where = 'y < 0.3', slip = true }";
    let change = |text: &str| {
        let case = parsed(text);
        distance(&initial(&case, Precision::F64), &solve(&case, &quickest(Precision::F64)))
    };
    assert!(change(text) < 1e-13 && change(&text.replace("true", "false")) > 0.1);
}

#[test]
fn a_resumed_run_has_the_same_forces_and_surface() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "case.toml",
        "t_end = 0.2\nviscosity = '0.02*temperature^0.7'\ngrid = { x = [0, 2], y = [0, 1], cells = [24, 12] }\n\
         boundary.top = { kind = 'no-slip', u = 'sin(9*t)', temperature = '1 + x' }\n\
         initial = { rho = 1, u = 1, p = 1 }\nobstacle = { name = 'disc', where = 'hypot(x - 1, y - 0.4) < 0.2' }",
    );
    for (backend, integrator) in [("cpu", Integrator::Rk3), ("gpu", Integrator::Hancock)] {
        let run =
            format!("run case.toml --backend {backend} --integrator {integrator} --overwrite");
        sandbox.succeed(&format!("{run} --out whole"));
        sandbox.succeed(&format!("{run} --out parts --steps 7"));
        sandbox.succeed("resume parts");
        for name in ["forces.csv", "surface.csv", "final.npy"] {
            let [whole, parts] =
                ["whole", "parts"].map(|run| sandbox.read(&format!("{run}/{name}")));
            assert!(whole == parts, "{name} on {backend}");
        }
        let surface = sandbox.text("whole/surface.csv");
        assert!(surface.lines().next().unwrap().ends_with(",shear,heat_flux"));
        assert_eq!(surface.lines().filter(|line| line.starts_with("top,")).count(), 24);
    }
}

#[test]
fn a_steady_run_waits_for_slow_diffusion() {
    // Diffusion takes hundreds of crossings in the first, and sets the time step in the second.
    for viscosity in [2e-4, 3.0] {
        let sandbox = Sandbox::new();
        sandbox.write(
            "case.toml",
            format!(
                "steady = true\nviscosity = {viscosity}\ngrid = {{ x = [0, 1], cells = [24] }}\n\
                 boundary.left = {{ kind = 'no-slip', temperature = 1 }}\n\
                 boundary.right = {{ kind = 'no-slip', v = 0.5, temperature = 1 }}\n\
                 initial = {{ rho = 1, p = 1 }}"
            ),
        );
        sandbox.succeed("run case.toml --backend cpu --precision f64 --out run");
        let state = ldcu::StoredRun::open(sandbox.path("run")).unwrap().final_state().unwrap();
        for (i, j) in cells(&state) {
            assert_near(state.primitive(i, j).v, 0.5 * state.grid().centre(i, j)[0], 1e-3);
        }
    }
}
