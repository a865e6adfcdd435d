//! Figures of 3-D runs: slices, projections and lines.

use ldcu::{Axis, Field, Plot, PlotOptions, Precision, Section, Series, Side};

use crate::output_3d::{BLOCK, LINEAR, assert_close, centres, linear, with_case};
use crate::support::*;

const ROUND_OFF: f64 = 1e-12;

fn started(text: &str) -> Sandbox {
    let sandbox = with_case(text);
    sandbox.succeed("run case.toml --t-end 0 --out run");
    sandbox
}

#[test]
fn cuts_through_sections_and_through_space_have_the_exact_values() {
    let sandbox = started(LINEAR);
    type Place = fn(&[f64]) -> [f64; 3];
    let cuts: [(&str, &str, usize, Place); 6] = [
        ("--cut y=2", "x,y", 8, |row| [row[0], 2.0, -0.5]),
        ("--slice y=2.1 --cut z=-0.33", "x,z", 8, |row| [row[0], 2.1, -0.33]),
        ("--slice x=0.7 --cut y=3", "z,y", 5, |row| [0.7, 3.0, row[0]]),
        ("--project x --cut z=-0.2", "y,z", 6, |row| [1.0, row[0], -0.2]),
        ("--slice x --cut 1.5,-0.8,3.5,-0.2", "distance,y,z", 4, |row| [1.0, row[1], row[2]]),
        ("--cut 0.5,1.5,-0.8,1.3,3.1,-0.6", "distance", 4, |row| {
            [0.5 + row[0] * 4.0 / 9.0, 1.5 + row[0] * 8.0 / 9.0, -0.8 + row[0] / 9.0]
        }),
    ];
    for (options, coordinates, count, place) in cuts {
        sandbox.succeed(&format!("plot run {options} --field density,w --exact --out cut.csv"));
        let (header, rows) = sandbox.table("cut.csv");
        assert!(header.starts_with(&format!("{coordinates},\"density")), "{header}");
        assert_eq!(rows.len(), count, "{options}");
        for row in rows {
            let [rho, _, _, w, _] = linear(place(&row));
            assert_close(&row[row.len() - 4..], [rho, rho, w, w], ROUND_OFF);
        }
    }
}

#[test]
fn a_line_through_space_shares_a_figure_with_a_1d_run() {
    let sandbox = started(LINEAR);
    // Up the line x = 1, y = 2, from z = -0.9.
    let line =
        "t_end = 0\ngrid = { x = [0, 0.8], cells = [4] }\ninitial = { rho = '4.2 + 2*x', p = 1 }";
    sandbox.write("line.toml", line);
    sandbox.succeed("run line.toml --backend reference --out line");
    for runs in ["run line", "run --reference line", "line --reference run"] {
        sandbox.succeed(&format!("plot {runs} --cut 1,2,-0.9,1,2,-0.1 --out cut.csv"));
        let expected = [0.1, 0.3, 0.5, 0.7].map(|at| [at, 4.2 + 2.0 * at, 4.2 + 2.0 * at]);
        assert_close(&sandbox.table("cut.csv").1.concat(), expected.concat(), ROUND_OFF);
    }
}

#[test]
fn a_slice_shows_a_body_where_it_passes_through_it_and_a_projection_leaves_it_out() {
    let state = initial(&parsed(&format!("{LINEAR}{BLOCK}")), Precision::F64);
    let whole = Series::new("", &state, Field::Density);
    let solids = |z| {
        let slice = whole.section(Section::Slice(Axis::Z, z)).unwrap();
        slice.values().iter().filter(|value| value.is_nan()).count()
    };
    assert_eq!([-0.81, -0.8, -0.79, -0.6, -0.41, -0.4, -0.39].map(solids), [0, 0, 4, 4, 4, 0, 0]);
    let mean = whole.section(Section::Projection(Axis::Z)).unwrap();
    let of_gas = [-0.9, -0.3, -0.1].map(|z| linear([0.875, 2.25, z])[0] / 3.0).iter().sum();
    assert_close(&[mean.values()[2 * 8 + 3]], [of_gas], ROUND_OFF);
}

#[test]
fn a_mirror_reverses_the_velocity_across_it_and_the_vorticity_along_it() {
    let state = initial(&parsed(LINEAR), Precision::F64);
    let section = Section::Slice(Axis::X, 1.0);
    for (field, sign) in [
        (Field::VelocityY, 1.0),
        (Field::VelocityZ, -1.0),
        (Field::VorticityX, -1.0),
        (Field::VorticityZ, 1.0),
        (Field::Vorticity, 1.0),
    ] {
        let whole = Series::new("", &state, field);
        let slice = whole.section(section).unwrap();
        let both = slice.mirrored(Side::Front).unwrap();
        assert_eq!((both.grid().x(), both.grid().y()), ([1.0, 4.0], [-1.0, 1.0]));
        let image = slice.values().chunks(6).rev().flatten().map(|value| sign * value);
        assert_close(both.values(), slice.values().iter().copied().chain(image), 0.0);
        let other_way = whole.mirrored(Side::Front).unwrap().section(section).unwrap();
        assert_close(other_way.values(), both.values().to_vec(), ROUND_OFF);
    }
}

/// The figure as SVG.
fn drawn(sandbox: &Sandbox, options: &str) -> String {
    sandbox.succeed(&format!("plot {options} --out figure.svg"));
    sandbox.text("figure.svg")
}

#[test]
fn a_slice_is_drawn_as_the_same_flow_in_2d_is() {
    let sandbox = started(LINEAR);
    // The plane x = 1, with y and z as its x and y.
    let plane = "
t_end = 0
backend = 'cpu'
precision = 'f64'
grid = { x = [1, 4], y = [-1, 0], cells = [6, 5] }
initial = { rho = '5 + 0.5*x + 2*y', u = '3*y + 1', v = '0.5 - x', p = 1 }";
    sandbox.write("plane.toml", plane);
    sandbox.succeed("run plane.toml --out plane");
    let options = "--streamlines --contours 7 --range 3,7 --zoom 1.5,4 --no-title --no-caption";
    let expected =
        drawn(&sandbox, &format!("plane {options} --mirror top --x-label y --y-label z"));
    assert!(drawn(&sandbox, &format!("run --slice x {options} --mirror front")) == expected);
}

#[test]
fn headings_say_which_section_is_shown() {
    let sandbox = started(LINEAR);
    assert!(drawn(&sandbox, "run").contains("Linear, t = 0, slice at z = -0.5"));
    let panels = drawn(&sandbox, "run --slice y=2 --project x --field vorticity --reference run");
    for words in ["slice at y = 2", "mean along x", "vorticity magnitude"] {
        assert!(panels.contains(words), "no {words}");
    }

    let state = initial(&parsed(LINEAR), Precision::F64);
    let mut plot = Plot::default();
    plot.section = "y".parse().unwrap();
    let figure = plot.draw(&[Series::new("", &state, Field::Mach)]).unwrap();
    figure.save(sandbox.path("own.svg"), &[]).unwrap();
    assert!(sandbox.text("own.svg").contains("slice at y = 2.5"));

    let json = r#"{"slice": ["z=-0.5", "y"], "project": "x"}"#;
    let options: PlotOptions = serde_json::from_str(json).unwrap();
    assert_eq!(options.slice, [Section::Slice(Axis::Z, -0.5), Section::Middle(Axis::Y)]);
    assert_eq!(options.project, [Axis::X]);
}

#[test]
fn a_frame_gives_its_own_sections_or_with_npy_any() {
    let sandbox = with_case(LINEAR);
    sandbox.succeed("run case.toml --frames 2 --slice z,y=2.1 --out planes");
    sandbox.succeed("run case.toml --frames 2 --formats npy --out volumes");
    for (run, y, tolerance) in [("planes", 2.1, 1e-6), ("volumes", 3.3, ROUND_OFF)] {
        sandbox.succeed(&format!("plot {run} --frame 0 --slice y={y} --cut z=-0.3 --out cut.csv"));
        let density = Vec::from_iter(sandbox.table("cut.csv").1.iter().map(|row| row[2]));
        assert_close(&density, centres(0).map(|x| linear([x, y, -0.3])[0]), tolerance);
        sandbox.ldcu(&format!("animate {run} --slice y={y} --size 200")).expect(0, &["3 frames"]);
    }
    sandbox.ldcu("animate planes").expect(0, &["3 frames"]);
    sandbox.succeed("plot planes --frame 2 --project x --out last.svg");
    let advice = ["--slice z=-0.5 and --slice y=2.1", "`--project x`", "--formats npy"];
    sandbox.ldcu("plot planes --frame 1 --project x").expect(2, &advice);
    sandbox.ldcu("animate planes --project x").expect(2, &advice);
}

#[test]
fn sections_that_make_no_figure_are_refused() {
    let sandbox = started(LINEAR);
    sandbox.succeed("run implosion --cells 8 --t-end 0 --backend cpu --out flat");
    for (options, words) in [
        ("run --slice z=0.5", "give a z from -1 to 0"),
        ("run --slice r=1", "write x=X, y=Y or z=Z"),
        ("run --project w", "unknown axis"),
        ("run --cut z=-0.5", "slice across another axis"),
        ("run --slice x,y --cut z=-0.5", "across the same axis"),
        ("run --slice x --cut 0,1,0,1,2,0", "takes no `slice`"),
        ("run --cut 0,1,0,1,2,1", "z = 1, outside the grid"),
        ("run --cut 0,1,0,0,1,0", "two different points"),
        ("run --mirror back", "its sides are left, right, bottom, top"),
        ("run --slice z,z=0 --mirror back", "no back side"),
        ("run --series history --slice x", "`series` cannot be used with `slice`"),
        ("flat --slice z=0", "`slice` needs a 3-D grid"),
        ("flat --cut z=0", "does not cross a plane of x and y"),
        ("flat --mirror front", "a 2-D run has no front side"),
        ("flat --field q-criterion", "needs a 3-D grid"),
    ] {
        sandbox.ldcu(&format!("plot {options}")).expect(2, &[words]);
    }
}
