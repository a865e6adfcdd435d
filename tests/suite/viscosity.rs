//! The viscous terms away from walls, against exact solutions and a separate implementation's errors.

use std::f64::consts::PI;

use ldcu::{Integrator, Precision, Settings, Snapshot};

use crate::support::*;

fn by(integrator: Integrator) -> Settings {
    let mut settings = quickest(Precision::F64);
    (settings.integrator, settings.cfl) = (integrator, Some(0.475));
    settings
}

#[test]
fn beckers_shock_converges_at_second_order_with_each_integrator() {
    let (of_rk3, of_hancock) = ([1.58e-3, 2.94e-4, 7.44e-5], [2.18e-3, 5.42e-4, 1.54e-4]);
    for (&integrator, expected) in Integrator::ALL.iter().zip([of_rk3, of_hancock, of_hancock]) {
        let mut text = include_str!("../../cases/becker.toml").to_owned();
        // A line is not split. Cells that are very wide along y leave the step as it is.
        if integrator == Integrator::Split {
            text = text.replace("cells = [800]", "y = [0, 1000]\ncells = [800, 4]");
        }
        let errors = [200, 400, 800].map(|count| {
            let case = parsed(&text.replace("[800", &format!("[{count}")));
            case.errors(&solve(&case, &by(integrator)))[0].l1
        });
        println!("{integrator}: {errors:?}");
        assert!(errors.iter().zip(expected).all(|(error, expected)| *error < 1.02 * expected));
        assert!((errors[0] / errors[2]).log2() / 2.0 > 1.85);
    }
}

#[test]
fn shear_waves_decay_with_the_errors_of_a_separate_implementation() {
    for (is_diagonal, integrator, expected) in [
        (false, Integrator::Rk3, [3.32e-4, 8.29e-5]),
        (false, Integrator::Hancock, [1.66e-4, 2.11e-5]),
        (true, Integrator::Rk3, [7.00e-3, 1.26e-3]),
        (true, Integrator::Hancock, [7.98e-3, 2.25e-3]),
        (true, Integrator::Split, [7.98e-3, 2.25e-3]),
    ] {
        for (count, expected) in [32, 64].into_iter().zip(expected) {
            let flow = match is_diagonal {
                true => format!(
                    "grid = {{ x = [0, 1], y = [0, 1], cells = [{count}, {count}] }}\n\
                     boundary = {{ left = 'periodic', right = 'periodic', bottom = 'periodic', top = 'periodic' }}\n\
                     helpers.wave = '1e-5*sin(2*pi*(x + y))'\n\
                     initial = {{ rho = 1, u = '1 - wave', v = 'wave', p = 1 }}"
                ),
                false => format!(
                    "grid = {{ x = [0, 1], cells = [{count}] }}\n\
                     boundary = {{ left = 'periodic', right = 'periodic' }}\n\
                     initial = {{ rho = 1, v = '1e-5*sin(2*pi*x)', p = 1 }}"
                ),
            };
            let case = parsed(&format!("t_end = 0.5\nviscosity = 0.01\nprandtl = 0.75\n{flow}"));
            let state = solve(&case, &by(integrator));
            let errors = cells(&state).map(|(i, j)| {
                let [x, y] = state.grid().centre(i, j);
                let (phase, axes) = if is_diagonal { (x + y - 0.5, 2.0) } else { (x, 1.0) };
                let exact = (2.0 * PI * phase).sin() * (-4.0 * PI * PI * axes * 0.005).exp();
                (state.primitive(i, j).v / 1e-5 - exact).abs()
            });
            let error = errors.sum::<f64>() / state.grid().cell_count() as f64;
            assert!(error < 1.02 * expected, "{integrator} on {count}: {error:e}");
        }
    }
}

type Point = [f64; 3];

/// The gas of [`smooth_gas`], with walls where it is symmetric.
const SMOOTH_GAS: &str = "t_end = 1e-8\nviscosity = '0.1*temperature^2'\nprandtl = 0.7\n\
    tracers = 'dye'\nschmidt = 2\n\
    initial = { rho = '2 + cos(x)*cos(2*Y)*cos(Z)', u = 'sin(2*x)*cos(Y)*cos(Z)', \
    v = 'cos(x)*sin(3*Y)*cos(2*Z)', W p = '3 + cos(3*x)*cos(Y)*cos(Z)', \
    dye = '(2 + cos(2*x)*cos(2*Y)*cos(3*Z))/4' }\n";

/// Its temperature, its tracer and its velocity, in a grid's coordinates.
fn smooth_gas([x, y, z]: Point) -> (f64, f64, Point) {
    let cosines = |a: f64, b: f64, c: f64| (a * x).cos() * (b * y).cos() * (c * z).cos();
    let velocity = [
        (2.0 * x).sin() * cosines(0.0, 1.0, 1.0),
        (3.0 * y).sin() * cosines(1.0, 0.0, 2.0),
        z.sin() * cosines(1.0, 1.0, 0.0),
    ];
    let temperature = (3.0 + cosines(3.0, 1.0, 1.0)) / (2.0 + cosines(1.0, 2.0, 1.0));
    (temperature, (2.0 + cosines(2.0, 2.0, 3.0)) / 4.0, velocity)
}

fn derivative(function: impl Fn(Point) -> f64, point: Point, axis: usize) -> f64 {
    let moved = |by: f64| std::array::from_fn(|k| point[k] + if k == axis { by } else { 0.0 });
    (function(moved(1e-4)) - function(moved(-1e-4))) / 2e-4
}

/// The rates of change of the three momenta, the energy and the tracer by the Navier-Stokes equations in Cartesian
/// form. Each of a grid's coordinates is the distance along the Cartesian axes that are listed for it.
fn cartesian_rates(spans: &[&[usize]], point: Point) -> [f64; 5] {
    let gas = |point: Point| {
        let mut coordinates = [0.0; 3];
        for (coordinate, axes) in coordinates.iter_mut().zip(spans) {
            *coordinate = axes.iter().map(|&axis| point[axis]).fold(0.0, f64::hypot);
        }
        let ((temperature, tracer, along), mut velocity) = (smooth_gas(coordinates), [0.0; 3]);
        for (k, axes) in spans.iter().enumerate() {
            axes.iter().for_each(|&axis| velocity[axis] = along[k] * point[axis] / coordinates[k]);
        }
        (temperature, tracer, velocity)
    };
    let flux = |point: Point, axis: usize, of: usize| {
        let (temperature, _, velocity) = gas(point);
        let gradient = |i: usize, j| derivative(|point| gas(point).2[i], point, j);
        let divergence: f64 = (0..3).map(|k| gradient(k, k)).sum();
        let strain = |i| {
            gradient(i, axis) + gradient(axis, i) - f64::from(i == axis) * divergence * 2.0 / 3.0
        };
        let per_viscosity = match of {
            0..3 => strain(of),
            3 => {
                let work: f64 = (0..3).map(|i| strain(i) * velocity[i]).sum();
                work + 3.5 / 0.7 * derivative(|point| gas(point).0, point, axis)
            }
            _ => derivative(|point| gas(point).1, point, axis) / 2.0,
        };
        0.1 * temperature * temperature * per_viscosity
    };
    std::array::from_fn(|of| {
        (0..3).map(|axis| derivative(|point| flux(point, axis, of), point, axis)).sum()
    })
}

/// The largest error of the viscous terms in any cell below 0.8 along each axis, as a share of the largest term.
fn error_of_rates(geometry: &str, spans: &[&[usize]], stretch: &str, count: usize) -> f64 {
    let dimensions = spans.len();
    let name = |axis: usize| if axis < dimensions { ["x", "y", "z"][axis] } else { "0" };
    let gas = SMOOTH_GAS.replace('Y', name(1)).replace('Z', name(2));
    let gas = gas.replace('W', if dimensions == 3 { "w = 'cos(x)*cos(y)*sin(z)'," } else { "" });
    let edges = ["x = [0, 1], ", "y = [0, 1], ", "z = [0, 1], "][..dimensions].concat();
    let walls = ["left = 'wall'", "bottom = 'wall'", "back = 'wall'"][..dimensions].join(", ");
    let text = format!(
        "{gas}geometry = '{geometry}'\nboundary = {{ {walls} }}\n\
         grid = {{ {edges}{stretch}cells = {:?} }}",
        vec![count; dimensions]
    );
    let [viscous, inviscid] = [text.clone(), text.replace("0.1*temperature^2", "0")]
        .map(|text| solve(&parsed(&text), &quickest(Precision::F64)));
    let dyes = [&viscous, &inviscid].map(|state| state.tracer("dye").unwrap());
    let (mut error, mut size) = (0.0, 0.0);
    for (index, place) in places(&viscous).enumerate() {
        let mut centre = viscous.grid().centre_3d(place);
        centre[dimensions..].fill(0.0);
        if centre.iter().any(|&coordinate| coordinate > 0.8) {
            continue;
        }
        let [after, before] = [(&viscous, &dyes[0]), (&inviscid, &dyes[1])].map(|(state, dye)| {
            let [rho, x, y, z, energy] = state.conserved_3d(place);
            [x, y, z, energy, rho * dye[index]]
        });
        for (k, exact) in cartesian_rates(spans, centre).into_iter().enumerate() {
            error = largest([error, ((after[k] - before[k]) / 1e-8 - exact).abs()]);
            size = exact.abs().max(size);
        }
    }
    error / size
}

#[test]
fn every_geometry_has_the_terms_of_the_cartesian_equations() {
    let stretch = "stretch.x = { fine = [0, 0.2], share = 0.3 }, ";
    let geometries: [(_, &[&[usize]], _); 7] = [
        ("planar", &[&[0]], stretch),
        ("axisymmetric", &[&[0, 1]], ""),
        ("spherical", &[&[0, 1, 2]], stretch),
        ("planar", &[&[0], &[1]], ""),
        ("axisymmetric", &[&[0], &[1, 2]], ""),
        ("axisymmetric", &[&[0], &[1, 2]], &stretch.replace(".x", ".y")),
        ("planar", &[&[0], &[1], &[2]], stretch),
    ];
    for (geometry, spans, stretch) in geometries {
        let count = [80, 20, 10][spans.len() - 1];
        let [coarse, fine] =
            [count, 2 * count].map(|count| error_of_rates(geometry, spans, stretch, count));
        println!("{geometry} in {}-D: {coarse:e} and {fine:e}", spans.len());
        // Beside the axis, and where the cells begin to grow, the terms of a single cell are only of first order.
        let is_uniform = geometry == "planar" && stretch.is_empty();
        assert!(fine < 0.02 && coarse / fine > if is_uniform { 3.0 } else { 1.8 });
    }
}

/// The energy of the disturbances in a gas whose mean state is 1, (`speed`, 0), 1.
fn disturbance(state: &Snapshot, speed: f64) -> f64 {
    let of_cell = |place| {
        let gas = state.primitive_3d(place);
        let (sound, entropy) = (gas.p - 1.0, gas.rho - 1.0 - (gas.p - 1.0) / 1.4);
        let motion = (gas.u - speed).powi(2) + gas.v * gas.v + gas.w * gas.w;
        state.volume_3d(place) * (motion + sound * sound / 1.4 + 3.5 * entropy * entropy)
    };
    places(state).filter(|&place| state.conserved_3d(place)[0] > 0.0).map(of_cell).sum()
}

#[test]
fn noise_decays_at_the_longest_step() {
    let periodic = "boundary = { left = 'periodic', right = 'periodic', bottom = 'periodic', top = 'periodic' }";
    let closed = crate::smooth_walls::CLOSED.replace("'wall'", "'no-slip'");
    let bodies = "obstacle = [{ where = 'hypot(x - 0.6, y - 0.5) < 0.17', temperature = 1 }, \
                  { points = [[0.1, 0.6], [0.5, 0.93], [0.5, 0.931]] }]";
    let pipe = "geometry = 'axisymmetric'\nboundary = { left = 'periodic', right = 'periodic', top = 'no-slip' }";
    let settings =
        [(periodic, 0.0), (periodic, 14.0), (&format!("{closed}{bodies}"), 0.0), (pipe, 0.0)];
    for (sides, speed) in settings {
        // From a cell Reynolds number of 100 to one of 0.1.
        for viscosity in [0.0007, 0.02, 0.7] {
            let case = parsed(&format!(
                "t_end = 1000\nviscosity = {viscosity}\n{sides}\n\
                 grid = {{ x = [0, 1], y = [0, 1], cells = [16, 20] }}\n\
                 initial = {{ rho = '1 + 1e-6*sin(9999*x*y)', u = '{speed} + 1e-6*sin(7777*x*y)', \
                 v = '1e-6*sin(5555*x*y)', p = '1 + 1e-6*sin(3333*x*y)' }}"
            ));
            for &integrator in Integrator::ALL {
                let mut settings = quickest(Precision::F64);
                settings.integrator = integrator;
                settings.smooth_walls = integrator != Integrator::Split;
                let mut simulation = start(&case, &settings);
                let before = disturbance(&simulation.snapshot().unwrap(), speed);
                simulation.advance_steps(300).unwrap();
                let after = disturbance(&simulation.snapshot().unwrap(), speed);
                assert!(after < 0.5 * before, "{integrator}, {viscosity}, {sides}: {after:e}");
            }
        }
    }
}

#[test]
fn the_cpu_has_the_references_bits_however_it_cuts_up_the_grid() {
    // Wider than a strip, and deeper than the layers that one march takes.
    let case = parsed(
        "t_end = 1\nviscosity = '0.001*temperature'\ntracers = 'dye'\nschmidt = 1\n\
         grid = { x = [0, 9], y = [0, 1], z = [0, 1], cells = [150, 5, 19] }\n\
         boundary = { back = 'no-slip', bottom = 'periodic', top = 'periodic' }\n\
         initial = { rho = '2 + sin(x*y*z)', u = 'sin(9*y*z)', v = 'x*z/9', w = 'y', p = 2, dye = 'y*z' }",
    );
    let stepped = |settings: Settings| {
        let mut simulation = start(&case, &split(settings));
        simulation.advance_steps(2).unwrap();
        simulation.snapshot().unwrap().components()
    };
    let expected = stepped(settings(ldcu::Backend::Reference, Precision::F64));
    for threads in [1, 2] {
        let mut settings = quickest(Precision::F64);
        settings.threads = Some(threads);
        assert!(stepped(settings) == expected, "{threads} threads");
    }
}
