//! Cut cells, against exact flows and the laws of conservation.

use ldcu::{
    Case, Field, Precision, Reconstruction, Scheme, Settings, Simulation, Snapshot, WallPiece,
};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::agreement::assert_agreement;
use crate::support::*;

fn bounded(precision: Precision) -> Settings {
    using((Scheme::LdcuBounded, Reconstruction::Minmod), quickest(precision))
}

/// Each integrator with each reconstruction that it takes.
pub fn each_way(precision: Precision) -> Vec<Settings> {
    let by_rk3 = Vec::from_iter(
        Reconstruction::ALL
            .iter()
            .map(|&each| using((Scheme::LdcuBounded, each), quickest(precision))),
    );
    let by_hancock = by_rk3[..2].iter().cloned().map(hancock);
    by_hancock.chain(by_rk3.clone()).collect()
}

pub fn finished(case: &Case, settings: &Settings) -> Simulation {
    let mut simulation = start(case, settings);
    simulation.advance_to(case.t_end()).unwrap();
    simulation
}

/// The mean pressure and Mach number along the wall between two x.
pub fn on_wall(simulation: &mut Simulation, from: f64, to: f64) -> [f64; 2] {
    let pieces = Vec::from_iter(
        simulation
            .surface()
            .unwrap()
            .into_iter()
            .filter(|piece| (from..to).contains(&piece.middle[0])),
    );
    let sum = |value: &dyn Fn(&WallPiece) -> f64| {
        pieces.iter().map(|piece| value(piece) * piece.length).sum::<f64>()
    };
    let mach = |WallPiece { state, .. }: &WallPiece| {
        state.u.hypot(state.v) / (1.4 * state.p / state.rho).sqrt()
    };
    [sum(&|piece| piece.state.p), sum(&mach)].map(|total| total / sum(&|_| 1.0))
}

/// In degrees, from where the pressure passes `level` in two stretches of columns.
pub fn shock_angle(state: &Snapshot, level: f64) -> f64 {
    let grid = state.grid();
    let height = |i: usize| {
        let pressure = |j| state.primitive(i, j).p;
        let j = (0..grid.ny()).rfind(|&j| pressure(j) > level).unwrap();
        grid.dy() * (j as f64 + (pressure(j) - level) / (pressure(j) - pressure(j + 1)))
    };
    let (first, count) = (2 * grid.nx() / 5, grid.nx() / 5);
    let rise: f64 = (first..first + count).map(|i| height(i + count) - height(i)).sum();
    (rise / (count * count) as f64 / grid.dx()).atan().to_degrees()
}

/// Of the shock's angle in degrees, and of the wall's pressure and Mach number as shares.
fn wedge_errors(cells: usize, settings: &Settings) -> [f64; 3] {
    let mut simulation = finished(&builtin("wedge", &[cells]).with_t_end(0.9).unwrap(), settings);
    let ([pressure, mach], angle) =
        (on_wall(&mut simulation, 0.25, 1.5), shock_angle(&simulation.snapshot().unwrap(), 1.9));
    let errors = [angle - 32.240_4, pressure / 2.821_56 - 1.0, mach / 2.254_9 - 1.0];
    println!("{}, {cells} cells: {errors:?}", settings.method());
    errors.map(f64::abs)
}

#[test]
fn the_wedge_has_the_oblique_shock() {
    for settings in [bounded(Precision::F32), hancock(bounded(Precision::F32))] {
        let [angle, pressure, mach] = wedge_errors(200, &settings);
        assert!(angle < 0.3 && pressure < 0.01 && mach < 0.04);
    }
}

#[test]
#[ignore = "400x240 cells"]
fn the_wedge_is_better_on_the_doubled_grid() {
    let [coarse, fine] = [200, 400].map(|cells| wedge_errors(cells, &bounded(Precision::F32)));
    // The angle is already as near as it can be measured: a three-hundredth of a cell.
    assert!(fine[0] < 0.002 && fine[1] < coarse[1] && fine[2] < coarse[2]);
}

#[test]
fn the_diamond_has_the_drag_and_lift_of_shock_expansion_theory() {
    let runs = [("0", 240, 2.4, [0.072_785, 0.0]), ("5", 160, 3.4, [0.093_335, 0.214_917])];
    for (incidence, cells, t_end, expected) in runs {
        let values = [
            ("incidence", incidence),
            ("obstacle.1.shift", "[0.0013, 0.0021]"),
            ("grid.x", "[-0.05, 1.15]"),
            ("grid.y", "[-0.45, 0.45]"),
        ];
        let case = Case::builtin("diamond")
            .unwrap()
            .with_values(&values)
            .unwrap()
            .with_cells(&[cells, 3 * cells / 4])
            .unwrap();
        let [drag, lift] =
            finished(&case.with_t_end(t_end).unwrap(), &hancock(bounded(Precision::F32)))
                .reading()
                .unwrap()
                .forces[0];
        println!("drag {drag}, lift {lift}");
        assert!((drag / expected[0] - 1.0).abs() < 0.02 && (lift - expected[1]).abs() < 0.004);
    }
}

#[test]
fn the_nose_of_a_cylinder_has_the_pitot_pressure() {
    let front = Case::builtin("cylinder")
        .unwrap()
        .with_values(&[("grid.x", "[-0.55, 0.05]"), ("grid.y", "[-0.6, 0.6]")])
        .unwrap();
    let front = front.with_cells(&[60, 120]).unwrap().with_t_end(1.5).unwrap();
    let mut simulation = finished(&front, &hancock(bounded(Precision::F32)));
    let nose = simulation.surface().unwrap()[0].state.p;
    println!("the nose has {nose}");
    assert!((nose / 12.061 - 1.0).abs() < 0.02);
    let [drag, lift] = simulation.reading().unwrap().forces[0];
    assert!(lift.abs() < 1e-5 * drag, "a symmetric body has lift {lift}");
}

#[test]
fn the_nozzle_chokes_and_holds_its_shock() {
    let case = Case::builtin("nozzle").unwrap().with_values(&[("back", "0.692")]).unwrap();
    let state = solve(
        &case.with_cells(&[160]).unwrap().with_t_end(0.03).unwrap(),
        &hancock(bounded(Precision::F32)),
    );
    for i in [60, 100, 155] {
        let flow = (0..30).map(|j| state.conserved(i, j)[1] * state.volume(i, j)).sum::<f64>()
            / state.grid().dx();
        println!("{flow} kg/s in column {i}");
        assert!((flow / 35.09 - 1.0).abs() < 0.03);
    }
    assert!((span(&state, Field::Mach)[1] / 1.88 - 1.0).abs() < 0.03);
}

#[test]
fn a_plate_of_any_thickness_is_tight_and_gets_a_note() {
    let slanted =
        |thickness: f64| format!("where = 'abs(x - 0.5 - 0.3*(y - 0.25)) < {}'", thickness / 2.0);
    let plates = [
        slanted(0.016),
        slanted(1e-7),
        "where = 'abs(hypot(x, y - 0.25) - 0.5) < 1e-4'".to_owned(),
        "points = [[0.5, -1], [0.500001, -1], [0.500001, 1], [0.5, 1]]".to_owned(),
    ];
    for (plate, settings) in plates
        .iter()
        .flat_map(|plate| each_way(Precision::F64).into_iter().map(move |way| (plate, way)))
    {
        let case = parsed(&format!(
            "t_end = 0.5\ngrid = {{ x = [0, 1], y = [0, 0.5], cells = [40, 20] }}\nboundary = {{ bottom = 'wall', top = 'wall' }}\n\
             initial = {{ rho = 'if(x < 0.2, 5, 1)', p = 'if(x < 0.2, 5, 1)' }}\nobstacle.{plate}"
        ));
        assert!(notes(&case).contains("thinner than a cell"), "{plate}");
        let state = solve(&case, &settings);
        let change = |columns: std::ops::Range<usize>| {
            largest(
                cells(&state)
                    .filter(|(i, _)| columns.contains(i))
                    .map(|(i, j)| (state.primitive(i, j).p - 1.0).abs()),
            )
        };
        assert!(change(14..16) > 0.3 && change(25..40) < 1e-12, "{plate}, {}", settings.method());
    }
}

#[test]
fn a_uniform_stream_along_a_slanted_channel_stays_uniform() {
    let walls = [
        "where = 'abs(y - 0.3 - x*0.375) > 0.2'",
        "points = [[-1, -0.275], [2, -0.275], [2, 0.85]]",
    ];
    for (wall, speed) in walls.into_iter().zip([0.5, 3.0]) {
        let state = format!("{{ rho = 1.4, u = {speed}, v = '0.375*{speed}', p = 1 }}");
        let case = parsed(&format!(
            "t_end = 0.5\ngrid = {{ x = [0, 1], y = [0, 1], cells = [23, 19] }}\nboundary.left = {state}\ninitial = {state}\nobstacle.{wall}"
        ));
        for settings in each_way(Precision::F64) {
            let change = distance(&solve(&case, &settings), &initial(&case, Precision::F64));
            assert!(change < 1e-11, "{wall}, {}: {change:e}", settings.method());
        }
    }
}

/// Bodies that overlap, touch the sides, are sharp, thin and stepped.
pub const BODIES: &str = "t_end = 0.3\ngrid = { x = [0, 1], y = [0, 1], cells = [31, 27] }\n\
    initial = { rho = 1, u = 'sin(6*y)', p = 'if(hypot(x - 0.2, y - 0.3) < 0.12, 100, 0.1)' }\n\
    obstacle = [{ where = 'hypot(x - 0.6, y - 0.5) < 0.17' }, { points = [[0.5, 0.4], [1.2, 0.1], [0.9, 0.33]] }, \
    { points = [[0.1, 0.6], [0.5, 0.93], [0.5, 0.931]] }, { where = 'y < 0.1 - x/3', wall = 'staircase' }]\n\
    probe = [{ at = [0.3, 0.5] }, { at = [0.43, 0.5] }]\n";
pub const CLOSED: &str =
    "boundary = { left = 'wall', right = 'wall', bottom = 'wall', top = 'wall' }\n";

#[test]
fn a_blast_among_bodies_keeps_its_mass_and_energy() {
    let sides = [
        CLOSED.to_owned(),
        format!("{CLOSED}geometry = 'axisymmetric'"),
        CLOSED.replace("'wall'", "'periodic'"),
        CLOSED.replace("'wall'", "{ kind = 'wall', where = 'x + y > -1' }"),
    ];
    for sides in sides {
        let case = parsed(&format!("{BODIES}{sides}"));
        for settings in each_way(Precision::F64) {
            let (before, after) = (initial(&case, Precision::F64), solve(&case, &settings));
            let drift = drift(&before, &after);
            assert!(
                drift < 1e-13 && distance(&before, &after) > 10.0,
                "{sides}, {}: {drift:e}",
                settings.method()
            );
        }
    }
}

#[test]
fn the_back_ends_agree_on_cut_cells() {
    let open = "gravity = [0.3, -1]\ngeometry = 'axisymmetric'\nboundary = { left = { rho = 2, u = 1, p = 1 }, right = 'far-field' }";
    let periodic = CLOSED.replace("'wall'", "'periodic'");
    for (sides, reconstruction, is_hancock) in [
        (open, Reconstruction::Minmod, false),
        (open, Reconstruction::Adaptive, true),
        (&periodic, Reconstruction::Weno5, false),
    ] {
        let engines = engines_for((Scheme::LdcuBounded, reconstruction)).into_iter();
        let engines = engines.map(|engine| if is_hancock { hancock(engine) } else { engine });
        assert_agreement(&parsed(&format!("{BODIES}{sides}")), engines.collect(), 12, 1e-9);
    }
}

#[test]
fn they_agree_on_steps_that_are_retried() {
    let case = parsed(&format!("{}{CLOSED}cfl = 1", BODIES.replace("'sin(6*y)'", "'40*sin(6*y)'")));
    for integrator in [|settings| settings, hancock] {
        let mut engines =
            Vec::from_iter(engines(Precision::F64).into_iter().take(3).map(integrator));
        engines.iter_mut().for_each(|engine| engine.cfl = Some(1.0));
        let mut simulation = start(&case, &engines[1]);
        simulation.advance_steps(6).unwrap();
        assert!(simulation.interventions().retried_steps > 0);
        assert!(drift(&initial(&case, Precision::F64), &simulation.snapshot().unwrap()) < 1e-13);
        assert_agreement(&case, engines, 6, 1e-6);
    }
}

#[test]
fn threads_and_strips_change_no_bit() {
    let case = parsed(&format!("{BODIES}{CLOSED}")).with_cells(&[1100, 70]).unwrap();
    for settings in [bounded(Precision::F64), hancock(bounded(Precision::F64))] {
        let [one, three] = [1, 3].map(|threads| {
            let mut settings = settings.clone();
            settings.threads = Some(threads);
            let mut simulation = start(&case, &settings);
            simulation.advance_steps(4).unwrap();
            simulation.snapshot().unwrap()
        });
        assert!(one == three);
        let drift = drift(&initial(&case, Precision::F64), &one);
        assert!(drift < 1e-13, "{drift:e}");
    }
}

#[test]
fn a_symmetric_body_keeps_a_mirror_symmetry_to_round_off() {
    let case = parsed(&format!(
        "t_end = 0.4\ngrid = {{ x = [-1, 1], y = [-1, 1], cells = [32, 32] }}\n{CLOSED}\
         initial = {{ rho = 1, p = '1 + 9*(abs(x) + abs(y) < 0.4)' }}\n\
         obstacle.where = 'hypot(abs(x) - 0.5, y - 0.2) < 0.23'"
    ));
    let state = solve(&case, &bounded(Precision::F64));
    let skew =
        |(i, j): (usize, usize)| (state.conserved(i, j)[3] - state.conserved(31 - i, j)[3]).abs();
    assert!(largest(cells(&state).map(skew)) < 1e-9);
}

#[test]
fn a_declared_symmetry_holds_with_cut_cells_or_is_turned_off() {
    let text = format!(
        "t_end = 0.3\nsymmetry = 'diagonal'\ngrid = {{ x = [0, 1], y = [0, 1], cells = [26, 26] }}\n{CLOSED}\
         initial = {{ rho = 1, p = 'if(x + y < 0.3, 10, 1)' }}\n\
         obstacle.where = 'hypot(x - 0.4, y - 0.4) < 0.13 or abs(abs(x - y) - 0.6) < 0.07'"
    );
    let case = parsed(&text);
    for engine in
        engines(Precision::F64).into_iter().take(3).chain([hancock(quickest(Precision::F64))])
    {
        let mut half = finished(&case, &engine);
        assert!(half.settings().symmetry);
        let (half, whole) = (half.snapshot().unwrap(), solve(&case, &without_symmetry(&engine)));
        assert!(distance(&half, &whole) < 1e-8, "{engine:?}: {:e}", distance(&half, &whole));
        assert!(drift(&initial(&case, Precision::F64), &half) < 1e-12);
    }
    let skewed = parsed(&text.replace("x - 0.4", "x - 0.4001"));
    assert!(
        notes(&skewed).contains("symmetry is off")
            && !start(&skewed, &quickest(Precision::F32)).settings().symmetry
    );
}

#[test]
fn air_at_rest_stays_so_over_a_hill_and_buoys_a_balloon() {
    let case = parsed(
        "t_end = 300\ngas_constant = 287\ngravity = [0, -9.81]\ngrid = { x = [0, 6000], y = [0, 4000], cells = [36, 24] }\n\
         boundary = { bottom = 'wall', top = 'wall', left = 'wall', right = 'far-field' }\n\
         initial = { temperature = 300, p = '1e5*exp(-9.81*y/(287*300))' }\n\
         obstacle = [{ where = 'hypot(x - 1500, y - 2500) < 1100' }, { where = 'y < 1500*exp(-((x - 4000)/1000)^2) + 0.05*x' }]",
    );
    let displaced = 1e5 * (-9.81 * 2500.0 / (287.0 * 300.0f64)).exp() / (287.0 * 300.0)
        * std::f64::consts::PI
        * 1100.0
        * 1100.0;
    for settings in each_way(Precision::F64) {
        let mut simulation = finished(&case, &settings);
        let (state, [sideways, lift]) =
            (simulation.snapshot().unwrap(), simulation.reading().unwrap().forces[0]);
        assert_within(&state, Field::Speed, 0.0, 0.3);
        assert_within(&state, Field::Temperature, 300.0, 0.3);
        assert!(
            (lift / (9.81 * displaced) - 1.0).abs() < 0.005 && sideways.abs() < 0.002 * lift,
            "{sideways}, {lift}"
        );
    }
}

/// Aftosmis's vortex, a supersonic stream between two circles.
const VORTEX: &str = "t_end = 2\ngrid = { x = [0, 1.43], y = [0, 1.43], cells = [40, 40] }\n\
    helpers = { r = 'max(hypot(x, y), 0.9)', d = '(1 + 0.2*2.25^2*(1 - 1/r^2))^2.5' }\n\
    boundary.left = { rho = 'd', u = '2.25*y/r^2', v = '-2.25*x/r^2', p = 'd^gamma/gamma' }\n\
    initial = { rho = 'd', u = '2.25*y/r^2', v = '-2.25*x/r^2', p = 'd^gamma/gamma' }\n\
    obstacle.where = 'hypot(x, y) < 1 or hypot(x, y) > 1.384'\nexact.rho = 'd'";

#[test]
fn a_smooth_flow_along_curved_walls_is_second_order() {
    for settings in [bounded(Precision::F32), hancock(bounded(Precision::F32))] {
        let [coarse, fine] = [30, 120].map(|cells| {
            let case = parsed(VORTEX).with_cells(&[cells]).unwrap();
            case.errors(&solve(&case, &settings))[0].l1
        });
        let order = (coarse / fine).log2() / 2.0;
        println!("{coarse:e} and {fine:e}: order {order}");
        assert!(order > 1.7);
    }
}

#[test]
fn two_hundred_random_shapes_finish_at_mach_5_in_the_staircases_steps() {
    let corners = proptest::collection::vec((0.0..0.9, 0.05..0.35), 3..9);
    let shape = (corners, -3.5..1.0, 0.0..360.0, 0.4..0.8, 0.0..1.0).prop_map(
        |(corners, thinness, turn, x, y): (Vec<(f64, f64)>, f64, f64, f64, f64)| {
            let point = |(k, &(ahead, radius)): (usize, &(f64, f64))| {
                let angle = (k as f64 + ahead / 2.0) * std::f64::consts::TAU / corners.len() as f64;
                [radius * angle.cos(), radius * angle.sin()]
            };
            let points = Vec::from_iter(corners.iter().enumerate().map(point));
            format!(
                "points = {points:?}, scale = [1, {}], rotate = {turn}, shift = [{x}, {y}]",
                10f64.powf(thinness.min(0.0))
            )
        },
    );
    let mut runner = TestRunner::new(property_config(1));
    let mut ratios = Vec::from_iter((0..200).map(|k| {
        let shape = shape.new_tree(&mut runner).unwrap().current();
        let [smooth, staircase] = ["smooth", "staircase"].map(|wall| {
            let case = parsed(&format!(
                "t_end = 0.3\ngrid = {{ x = [0, 1.2], y = [0, 1], cells = [29, 24] }}\nobstacle = {{ {shape}, wall = '{wall}' }}\n\
                 boundary = {{ left = {{ rho = 1.4, u = 5, p = 1 }}, bottom = 'wall' }}\ninitial = {{ rho = 1.4, u = 5, p = 1 }}"
            ));
            let state = solve(&case, &each_way(Precision::F32)[k % 5]);
            assert!(is_physical(&state), "{shape}");
            state.steps() as f64
        });
        smooth / staircase
    }));
    ratios.sort_by(f64::total_cmp);
    println!("the median is {}, and the most {}", ratios[100], ratios[199]);
    assert!(ratios[100] <= 1.2 && ratios[199] < 2.0);
}
