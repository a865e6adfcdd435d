//! Draws cases from the table of conflicts, so that any two allowed features meet on every back end.

use std::collections::BTreeSet;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use super::Simulation;
use crate::basics::communicator::Communicator;
use crate::basics::communicator::threads::together;
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::case::model::combinations::{CONFLICTS, Conflict, Feature, Outcome};
use crate::case::model::settings::{Backend, Settings};
use crate::data::grid::AXES;
use crate::data::precision::Precision;

/// A line of a case file, and the feature that it stands for in the table. All are the same with x
/// and y exchanged, so that they can go with a declared symmetry. [`text_of`] fits them to the grid.
type Choice = (&'static str, Option<Feature>);

/// A case has one of each list. A new feature adds a list, or a choice to one.
const LISTS: &[&[Choice]] = &[
    &[
        ("grid = { x = [0, 1], cells = [37] }", Some(Feature::OneD)),
        ("grid = { x = [0, 1], y = [0, 1], cells = [21, 21] }", Some(Feature::TwoD)),
        (
            "grid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [17, 9, 8] }",
            Some(Feature::ThreeD),
        ),
    ],
    &[
        ("", None),
        ("geometry = 'axisymmetric'", Some(Feature::Axisymmetric)),
        ("geometry = 'spherical'", Some(Feature::Spherical)),
    ],
    &[("", None), ("symmetry = 'diagonal'", Some(Feature::DiagonalSymmetry))],
    &[
        ("integrator = 'rk3'", None),
        ("integrator = 'hancock'", Some(Feature::Hancock)),
        ("integrator = 'split'", Some(Feature::Split)),
    ],
    &[
        ("", None),
        ("reconstruction = 'adaptive'", Some(Feature::Adaptive)),
        ("reconstruction = 'weno5'", Some(Feature::Weno5)),
    ],
    &[
        ("initial = [AMBIENT, { where = 'x + Y + Z < 1.13', rho = 2, p = 2 DYE }]", None),
        ("initial = [AMBIENT, { where = 'x + Y + Z < 1.13', mass = 0.2, energy = 0.5 DYE }]", None),
    ],
    &[("precision = 'f32'", None), ("precision = 'f64'", None)],
    &[("kernel = 'tiled'", None), ("kernel = 'columns'", None)],
    &[("", None), ("tracers = 'dye'", None), ("tracers = 'a, b, c, d, dye'", None)],
    &[
        ("", None),
        ("gravity = [|-1|-1|0.5|]", None),
        ("gravity = [|'-x*(1 + Y)'|'-y*(1 + x)'|'z*x - y'|]", None),
    ],
    &[
        ("", None),
        (
            "source = [{ heat = '-rho*temperature^0.7', force = [|'sin(x - t)'|'-v'|'y - w'|] },\
             { where = 'x + Y + Z > 1.5', mass = '3*(x - 0.8)', u = 0.3, temperature = 2 DYE, relax = '4*Y' }]",
            Some(Feature::Sources),
        ),
    ],
    &[
        ("boundary = { LOW = 'wall', HIGH = 'wall' }", None),
        ("boundary = { LOW = 'WRAP', HIGH = 'WRAP' }", None),
        (
            "boundary = { LOW = { kind = 'reservoir', p = 3, temperature = 1 DYE }, HIGH = \
             ['far-field', { kind = 'outlet', p = 2.5, where = 'x*Y > 0.6' }] }",
            None,
        ),
        (
            "absorbing_sides = true\nboundary = { LOW = { kind = 'inlet', mass_flow = '0.2 + t', temperature = 1 DYE }, HIGH = \
             [{ kind = 'outlet', mass_flow = 0.1 }, { kind = 'outlet', p = 1.2, where = 'x*Y > 0.6 and x*Y < 0.9' }] }",
            None,
        ),
        (
            "boundary = { LOW = { rho = '2 + sin(9*t)', p = '2.5 + Z' DYE }, HIGH = 'outflow' }",
            None,
        ),
    ],
    &[
        ("", None),
        ("obstacle = { where = 'BALL', wall = 'staircase' }", None),
        ("obstacle = { where = 'BALL', wall = 'smooth' }", Some(Feature::SmoothWalls)),
    ],
    &[
        ("", None),
        ("viscosity = 0.01", None),
        ("viscosity = '0.02*temperature^1.5/(temperature + 0.4)'\nprandtl = 1.1 # diffusive", None),
    ],
    &[
        ("", None),
        (
            "gas = [{ name = 'first', gamma = 1.4, gas_constant = 1 }, { name = 'second', gamma = 1.67, gas_constant = 1.5 }]",
            Some(Feature::SeveralGases),
        ),
        (
            "gas = [{ name = 'first', gamma = 1.4 }, { name = 'second', gamma = 2.5, p_inf = 0.7 }, { name = 'third', gamma = 1.2 }]",
            Some(Feature::SeveralGases),
        ),
    ],
    &[
        ("", None),
        ("scheme = 'cu'", None),
        ("scheme = 'ldcu-old'", Some(Feature::LdcuOld)),
        ("scheme = 'cu-kl'", Some(Feature::CuKl)),
    ],
    &[("", None), ("# stretched", Some(Feature::Stretched))],
    &[("", None), ("low_mach = true", Some(Feature::LowMach))],
    &[("", None), (TWO_PROCESSES, Some(Feature::Mpi))],
];
const TWO_PROCESSES: &str = "# on two processes";
const START: &str = "t_end = 1\nprobe = { name = 'gauge', at = [|0.3|0.2|0.7|] }";
const AMBIENT: &str =
    "{ rho = '1 + x*Y', u = 'sin(5*x + 2*Y)/2', v = 'sin(5*Y + 2*x)/2', p = 1 W }";
const STRETCH: &str = "{ fine = [0.3, 0.5], share = 0.3 }";
const BALL: &str = "hypot(hypot(x - 0.55, Y - 0.55), Z - 0.5) < 0.17";

/// For each list, the number of a choice.
type Row = Vec<usize>;

fn conflicts_of(row: &Row) -> impl Iterator<Item = &'static Conflict> {
    let features = Vec::from_iter(LISTS.iter().zip(row).filter_map(|(list, &k)| list[k].1));
    CONFLICTS
        .iter()
        .filter(move |conflict| conflict.features.iter().all(|each| features.contains(each)))
}

fn is_refused(conflict: &Conflict) -> bool {
    matches!(conflict.outcome, Outcome::Refused { .. })
}

/// Each choice of a viscosity has walls of its own kind, and with the second any tracers diffuse.
fn with_viscous_walls(text: String) -> String {
    let (side, body) = match () {
        () if text.contains("# diffusive") => (
            "['no-slip', { kind = 'no-slip', where = 'x*Y > 0.4', ALONG = 'sin(x*Y + 9*t)', temperature = '1 + x*Y' }]",
            "temperature = 1.5, slip = SLIPS, ",
        ),
        () if text.contains("viscosity") => {
            ("['wall', { kind = 'no-slip', where = 'x*Y > 0.4' }]", "")
        }
        () => return text,
    };
    let schmidt = if text.contains("tracers") { "\nschmidt = 0.6" } else { "" };
    text.replace("HIGH = 'wall'", &format!("HIGH = {side}"))
        .replace("obstacle = { ", &format!("obstacle = {{ {body}"))
        .replace("SLIPS", &text.contains("f64").to_string())
        .replace(" # diffusive", schmidt)
}

fn text_of(row: &Row) -> String {
    let lines = Vec::from_iter(LISTS.iter().zip(row).map(|(list, &k)| list[k].0).chain([START]));
    let (dimensions, is_radial) = (row[0] + 1, row[1] > 0);
    let text = lines.join("\n").replace("AMBIENT", AMBIENT).replace("BALL", BALL);
    let stretches = AXES[..dimensions].iter().map(|axis| format!("stretch.{axis} = {STRETCH}, "));
    let stretches: String = stretches.filter(|_| text.contains("# stretched")).collect();
    let text = text.replace("cells = ", &format!("{stretches}cells = "));
    let text = with_viscous_walls(text);
    let dye = if text.contains("tracers") { ", dye = '0.8 - x*Y/3'" } else { "" };
    let dye =
        &if text.contains("second") { format!("{dye}, gas = 'second'") } else { dye.to_owned() };
    let text =
        if text.contains("third") { text.replace(" W }", ", third = 'x*Y/2' W }") } else { text };
    let [w, z] =
        if dimensions == 3 { [", w = 'sin(4*z + x - y)/2' }", "z"] } else { [" }", "0.5"] };
    let text = text.replace(" DYE", dye).replace(" W }", w).replace('Z', z);
    let text = text.replace('Y', if dimensions > 1 { "y" } else { "x" });
    // A vector between bars keeps a part for each axis.
    let vector = |piece: &str| match piece.split_once("|]") {
        Some((parts, rest)) => {
            format!("{}]{rest}", Vec::from_iter(parts.split('|').take(dimensions)).join(", "))
        }
        None => piece.to_owned(),
    };
    let text = Vec::from_iter(text.split("[|").map(vector)).join("[");
    let sides = text.lines().find_map(|line| line.strip_prefix("boundary = { LOW = ")).unwrap();
    let (low, high) = sides.strip_suffix(" }").unwrap().split_once(", HIGH = ").unwrap();
    let axes =
        [["left", "right"], ["bottom", "top"], ["back", "front"]].into_iter().take(dimensions);
    let tables = axes.enumerate().map(|(axis, [low_side, high_side])| {
        // A radius starts on the axis, and cannot be periodic.
        let is_radius = is_radial && axis + 1 == dimensions;
        let (low, wrap) = if is_radius { ("'wall'", "free") } else { (low, "periodic") };
        let sides = format!("{low_side} = {low}, {high_side} = {high}");
        sides.replace("WRAP", wrap).replace("ALONG", if axis == 0 { "v" } else { "u" })
    });
    text.replace(&format!("LOW = {sides}"), &(Vec::from_iter(tables).join(", ") + " }"))
}

/// Few of many seeded rows, in which any two choices still meet that can.
fn drawn_rows() -> (Vec<Row>, Vec<Row>) {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[24; 32]);
    let rows = (0..8000)
        .map(|_| Row::from_iter(LISTS.iter().map(|list| random.next_u32() as usize % list.len())));
    let (refused, allowed): (Vec<Row>, Vec<Row>) =
        rows.partition(|row| conflicts_of(row).any(is_refused));
    // A feature that is turned off meets no other.
    let pairs = |row: &Row| {
        let is_off = |list: usize| {
            conflicts_of(row).any(|conflict| LISTS[list][row[list]].1 == Some(conflict.features[1]))
        };
        let on = Vec::from_iter((0..row.len()).filter(|&list| !is_off(list)));
        Vec::from_iter(on.iter().flat_map(|&a| {
            on.iter().filter(move |&&b| b < a).map(move |&b| [a, row[a], b, row[b]])
        }))
    };
    let candidates = Vec::from_iter(allowed.iter().map(|row| (row, pairs(row))));
    let mut missing: BTreeSet<_> = candidates.iter().flat_map(|(_, pairs)| pairs.clone()).collect();
    let choices: usize = LISTS.iter().map(|list| list.len()).sum();
    let all_pairs = LISTS.iter().map(|list| list.len() * (choices - list.len())).sum::<usize>() / 2;
    // A sphere is 1-D, and so has no diagonal and no second process either. Two processes need
    // 2-D or 3-D, and neither then has smooth walls. Two choices have several gases, and so its four conflicts count twice.
    assert_eq!(
        missing.len(),
        all_pairs
            - CONFLICTS.iter().filter(|conflict| conflict.features.len() == 2).count()
            - 3
            - 4,
        "the table alone must keep choices apart"
    );
    let mut chosen = Vec::new();
    while !missing.is_empty() {
        let gain =
            |pairs: &[[usize; 4]]| pairs.iter().filter(|pair| missing.contains(*pair)).count();
        let (row, pairs) = candidates.iter().max_by_key(|(_, pairs)| gain(pairs)).unwrap();
        pairs.iter().for_each(|pair| _ = missing.remove(pair));
        chosen.push((*row).clone());
    }
    (chosen, [refused, allowed].concat())
}

fn processes(row: &Row) -> usize {
    1 + usize::from(text_of(row).contains(TWO_PROCESSES))
}

fn started(row: &Row, backend: Backend, communicator: &Communicator) -> Result<Simulation> {
    let case = Case::from_toml("drawn", &text_of(row))?;
    let settings = &Settings { backend, ..case.settings() };
    Simulation::started(&case.subdomain(communicator, settings)?, settings, true)
}

/// Every number in the state, and what the probe and the body read last.
fn outcome(row: &Row, backend: Backend, processes: usize) -> (Precision, [Vec<f64>; 2]) {
    let of_process = |communicator: &Communicator| -> Result<_> {
        let mut simulation = started(row, backend, communicator)?;
        simulation.advance_steps(8)?;
        Ok((simulation.snapshot()?, simulation.take_readings()?.pop()))
    };
    let all = together(processes, |communicator| {
        communicator
            .agree(of_process(&communicator))
            .unwrap_or_else(|error| panic!("{backend}: {error}\n{}", text_of(row)))
    });
    let state = all.iter().flat_map(|(snapshot, _)| {
        let (cells, each) = (
            snapshot.grid.owned_cells(),
            snapshot.cells.gas_components() + snapshot.cells.tracer_count().all,
        );
        snapshot.components()[cells.start * each..cells.end * each].to_vec()
    });
    let reading = all[0].1.as_ref().unwrap();
    let read = [reading.time, reading.probes[0].p, reading.probes_3d[0].w];
    let loads = [reading.forces_3d.concat(), reading.moments.concat()].concat();
    let read = [
        &read[..],
        &loads,
        &reading.mass_flows,
        &reading.tracers.concat(),
        &reading.volume_fractions.concat(),
    ]
    .concat();
    (all[0].0.cells.precision(), [state.collect(), read])
}

/// How the other back ends differ from the reference.
fn faults_of(row: &Row) -> Vec<String> {
    let ((precision, expected), processes) = (outcome(row, Backend::Reference, 1), processes(row));
    let round_off = if precision == Precision::F32 { 1e-4 } else { 1e-11 };
    // The CPU has the reference's bits, but for denormal numbers. Processes add up a force in another order.
    let exact = [1e-30, if processes > 1 { 1e-14 } else { 1e-30 }];
    let backends =
        [(Backend::Cpu, exact), (Backend::Gpu, [round_off; 2]), (Backend::Reference, exact)];
    let mut faults = Vec::new();
    for (backend, tolerances) in backends.into_iter().take(1 + processes) {
        let (_, found) = outcome(row, backend, processes);
        for ((numbers, expected), tolerance) in found.iter().zip(&expected).zip(tolerances) {
            let errors = numbers.iter().zip(expected).map(|(a, b)| (a - b).abs());
            let (place, error) = errors.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            if error.is_nan() || error > tolerance || numbers.len() != expected.len() {
                faults.push(format!(
                    "{backend} is off by {error:e} in number {place} of\n{}",
                    text_of(row)
                ));
            }
        }
    }
    faults
}

#[test]
fn any_two_allowed_features_give_one_result_on_every_back_end() {
    let rows = drawn_rows().0;
    // This test outlasts all others, so it shares out its own work.
    let faults = std::thread::scope(|scope| {
        let halves = rows.chunks(rows.len().div_ceil(2));
        let threads = Vec::from_iter(
            halves.map(|half| scope.spawn(|| Vec::from_iter(half.iter().flat_map(faults_of)))),
        );
        Vec::from_iter(threads.into_iter().flat_map(|thread| thread.join().unwrap()))
    });
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn each_conflict_gives_its_message_and_is_in_the_manual() {
    let (rows, manual) = (drawn_rows().1, include_str!("../../docs/case-files.md"));
    for conflict in CONFLICTS {
        let is_its_own = |row: &&Row| {
            conflicts_of(row).next().is_some_and(|first| first.message == conflict.message)
                && (is_refused(conflict) || conflicts_of(row).count() == 1)
        };
        let Some(row) = rows.iter().filter(is_its_own).min_by_key(|row| conflicts_of(row).count())
        else {
            panic!("no case has {:?}", conflict.features)
        };
        let said =
            match together(processes(row), |own| started(row, Backend::Cpu, &own)).swap_remove(0) {
                Err(error) if is_refused(conflict) => error.to_string(),
                other => other.unwrap().engine().notices.join("\n"),
            };
        assert!(said.contains(conflict.message), "{said}\n{}", text_of(row));
        assert!(manual.contains(conflict.message), "the manual lacks: {}", conflict.message);
    }
}

#[test]
fn absorbing_sides_keep_their_memory_when_several_processes_save_and_restore() {
    let text = "t_end = 9\ngrid = { x = [0, 1], y = [0, 1], cells = [8, 15] }\n\
        initial = { rho = 1, p = '1 + x*y' }\n[boundary]\nleft = { kind = 'inlet', u = 0.3, rho = 1 }\n\
        right = { kind = 'outlet', p = 1 }\ntop = { kind = 'outlet', mass_flow = 0.2 }";
    let cells = |communicator: Communicator| -> Result<Vec<f64>> {
        let case = Case::from_toml("duct", text)?;
        let settings = &Settings { backend: Backend::Cpu, ..case.settings() };
        let case = &case.subdomain(&communicator, settings)?;
        let mut simulation = Simulation::started(case, settings, true)?;
        simulation.advance_steps(5)?;
        if communicator.size() > 1 {
            simulation = Simulation::restore(case, settings, simulation.save()?)?;
        }
        simulation.advance_steps(5)?;
        let owned = case.grid().owned_cells();
        Ok(simulation.snapshot()?.components()[4 * owned.start..4 * owned.end].to_vec())
    };
    let [alone, shared] = [1, 3].map(|count| together(count, |own| cells(own).unwrap()).concat());
    assert_eq!(alone, shared);
}
