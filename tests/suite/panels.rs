//! Figures of several fields, times and runs, and what else can be drawn in their panels.

use ldcu::{Field, Grid, Plot, PlotOptions, Precision, Primitive, Series, Side};

use crate::figures::{contents, state, tidy_texts};
use crate::print::{in_frame, lines, svg};
use crate::support::*;

/// Of a figure that is tidy at both of a journal's widths.
pub fn texts(sandbox: &Sandbox, line: &str) -> Vec<String> {
    ["85mm", "180mm"].map(|width| {
        sandbox.succeed(&format!("plot {line} --width {width} --dpi 50 --out figure.svg"));
        tidy_texts(&sandbox.text("figure.svg"))
    })[1]
        .clone()
}

#[track_caller]
fn assert_shows(sandbox: &Sandbox, line: &str, expected: &[(&str, usize)]) {
    let texts = texts(sandbox, line);
    for (text, count) in expected {
        assert_eq!(
            texts.iter().filter(|found| found == text).count(),
            *count,
            "{line}: {text} in {texts:?}"
        );
    }
}

#[test]
fn fields_times_and_runs_share_a_lettered_grid() {
    let sandbox = Sandbox::new();
    let run =
        "run explosion --cells 12 --t-end 3 --frames 3 --fields density,pressure --backend cpu";
    sandbox.succeed(&format!("{run} --out new"));
    sandbox.succeed(&format!("{run} --scheme cu --out old"));
    sandbox.succeed("run sod --cells 30 --frames 2 --backend cpu --out sod");
    assert_shows(
        &sandbox,
        "new --frame 0,1,2,3",
        &[("(d)", 1), ("t = 2", 1), ("density", 1), ("x", 2), ("y", 2)],
    );
    assert_shows(
        &sandbox,
        "new --field density,u,mach",
        &[("(c)", 1), ("velocity u", 1), ("a picture", 6)],
    );
    assert_shows(
        &sandbox,
        "new old --frame 1,3 --field density,pressure",
        &[("(h)", 1), ("cu, t = 3", 2), ("pressure", 1)],
    );
    assert_shows(
        &sandbox,
        "sod --field density,u,pressure --exact",
        &[("(c)", 1), ("exact", 1), ("ldcu, 30 cells", 1)],
    );
    assert_shows(&sandbox, "sod --frame 1,2 --exact", &[("(a)", 0), ("exact", 1), ("t = 0.1", 1)]);
    assert_eq!(
        lines(&sandbox.text("figure.svg"), "#000000")
            .iter()
            .filter(|line| line.len() > 100)
            .count(),
        2
    );
}

#[test]
fn the_streamlines_of_a_vortex_are_circles_with_arrows_the_right_way() {
    let grid = Grid::plane([-1.0, 1.0], [-1.0, 1.0], [20, 20]).unwrap();
    let flow = state(grid, |x, y| Primitive::new(1.0, -y, x, 1.0));
    let [rho, u, v] = [Field::Density, Field::VelocityX, Field::VelocityY]
        .map(|field| Series::new("", &flow, field));
    let svg = svg(&Plot::default(), &[rho.with_streamlines(u, v)]);
    let from_centre = |point| in_frame(&svg, point).map(|share| 2.0 * share - 1.0);
    let radius = |&point: &[f64; 2]| from_centre(point)[0].hypot(from_centre(point)[1]);
    let inner = Vec::from_iter(
        lines(&svg, "stroke=\"#ffffff\"").into_iter().filter(|line| radius(&line[0]) < 0.94),
    );
    assert!(
        inner.len() > 10
            && inner.iter().all(|line| line
                .iter()
                .all(|point| (radius(point) - radius(&line[0])).abs() < 2e-3))
    );
    let arrows = lines(&svg, "fill=\"#ffffff\"");
    let turns_left = |arrow: &Vec<[f64; 2]>| {
        let (tip, base) =
            (from_centre(arrow[0]), from_centre([0, 1].map(|k| arrow[1][k].midpoint(arrow[2][k]))));
        base[0] * tip[1] > base[1] * tip[0]
    };
    assert!(arrows.len() >= inner.len() && arrows.iter().all(turns_left));
}

#[test]
fn a_mirrored_half_is_the_whole_flow() {
    let flow = |x: f64, y: f64| {
        Primitive::new(1.0 + y * y + x * x, x * (1.0 + y * y), y * (2.0 + x * x), 1.0)
    };
    let whole = state(Grid::plane([-1.0, 1.0], [-2.0, 2.0], [8, 16]).unwrap(), flow);
    let quarter = state(Grid::plane([-1.0, 0.0], [0.0, 2.0], [4, 8]).unwrap(), flow);
    for field in [Field::Density, Field::VelocityX, Field::VelocityY] {
        let mirrored = Series::new("", &quarter, field)
            .mirrored(Side::Bottom)
            .unwrap()
            .mirrored(Side::Right)
            .unwrap();
        assert!(mirrored.grid() == whole.grid() && mirrored.values() == whole.field(field));
    }
    let sphere =
        Series::new("", &initial(&builtin("sphere", &[30]), Precision::F32), Field::Density);
    let svg = svg(&Plot::default(), &[sphere.mirrored(Side::Bottom).unwrap()]);
    let heights = Vec::from_iter(
        lines(&svg, "fill=\"#808080\"")
            .concat()
            .into_iter()
            .map(|point| 1.8 * in_frame(&svg, point)[1] - 0.9),
    );
    assert!(
        [1.0, -1.0]
            .iter()
            .all(|sign| (largest(heights.iter().map(|y| sign * y)) - 0.25).abs() < 1e-3)
    );
}

#[test]
fn a_cut_is_saved_as_numbers_and_data_is_marked_where_it_lies() {
    let sandbox = Sandbox::new();
    sandbox.write("ramp.toml", "t_end = 0\ngrid = { x = [0, 1], y = [0, 1], cells = [4, 4] }\ninitial = { rho = '1 + x + 2*y', p = 2 }");
    sandbox.succeed("run ramp.toml --precision f64 --backend cpu --out run");
    sandbox.succeed("plot run --cut x=0.5 --field density,u --out cut.csv");
    assert_eq!(
        sandbox.text("cut.csv"),
        "y,x,density,u\n0.125,0.5,1.75,0\n0.375,0.5,2.25,0\n0.625,0.5,2.75,0\n0.875,0.5,3.25,0\n"
    );
    sandbox.ldcu("plot run --out map.csv").expect(2, &["needs a `cut`"]);
    sandbox.ldcu("plot run --cut x=0.5 --out run/history.csv").expect(2, &["run's own files"]);

    let plot = "plot run --cut x=0.5 --range 0,4 --data mine.csv --out figure.svg";
    for file in [
        "0.75,3\n0.25,1\n",
        "\u{feff}Run 3 of 1990\r\n\"y (m)\";\"Rho [kg/m3]\"\r\n0,25;1\r\n0,75;3\r\n",
        "# p x density\n7 0.25 1\n7 0.75 3e0\n",
        "height, measured\n\n0.25, 1\n0.75, 3\n",
    ] {
        sandbox.write("mine.csv", file);
        sandbox.succeed(plot);
        let svg = sandbox.text("figure.svg");
        let circles = lines(&svg, "#000000").into_iter().filter(|line| line.len() == 13).skip(1);
        let centres = Vec::from_iter(circles.map(|line| {
            in_frame(&svg, [line[0][0], line[3][1]]).map(|share| (share * 1e3).round())
        }));
        assert_eq!(centres, [[250.0; 2], [750.0; 2]], "{file}");
        assert!(contents(&svg).0.iter().any(|(text, _)| text == "mine"));
    }
    for (file, words) in [
        ("x,rho\n0.1,#N/A\n0.2,1\n", "line 2"),
        ("x,rho\n#N/A,0.5\n0.2,1\n", "line 2"),
        ("x,pressure\n0.1,1\n", "none of its columns"),
        ("x,rho\n", "no rows"),
        ("x,rho\n250,1\n", "outside the domain"),
    ] {
        sandbox.write("mine.csv", file);
        sandbox.ldcu(plot).expect(2, &[words]);
    }
}

#[test]
fn logs_are_drawn_against_time() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run nozzle --cells 32 --steps 9 --history-every 2 --backend cpu --out run");
    assert_shows(
        &sandbox,
        "run --series history",
        &[("mass", 1), ("highest pressure", 1), ("(f)", 1)],
    );
    assert_shows(
        &sandbox,
        "run --series probes --field pressure",
        &[("throat", 1), ("pressure", 1), ("density", 0)],
    );
    assert_shows(
        &sandbox,
        "run --series forces",
        &[("force along x", 1), ("force along y", 1), ("nozzle", 1)],
    );
    sandbox.succeed("plot run --series forces --column nozzle_y --range 0,2e5 --out figure.svg");
    let svg = sandbox.text("figure.svg");
    let [time, force] = in_frame(&svg, lines(&svg, "#0072b2")[1][9]);
    assert!(
        (time - 1.0).abs() < 1e-3
            && (force - sandbox.manifest("run")["forces"][0][1].as_f64().unwrap() / 2e5).abs()
                < 1e-3
    );
    sandbox.ldcu("plot run --series history --column masss").expect(2, &["did you mean `mass`"]);
    sandbox.succeed("run sod --steps 1 --backend cpu --out sod");
    sandbox.ldcu("plot sod --series forces").expect(2, &["has no forces", "[[obstacle]]"]);
}

#[test]
fn an_animation_with_axes_keeps_its_scale_and_shows_the_time() {
    use image::AnimationDecoder;
    let sandbox = Sandbox::new();
    sandbox.succeed("run explosion --cells 12 --t-end 2 --frames 2 --backend cpu --out run");
    sandbox.succeed("animate run --axes --size 270 --out film.png");
    let decoder =
        image::codecs::png::PngDecoder::new(std::io::Cursor::new(sandbox.read("film.png")));
    let frames = Vec::from_iter(
        decoder.unwrap().apng().unwrap().into_frames().map(|frame| frame.unwrap().into_buffer()),
    );
    let is_same = |[left, top, right, bottom]: [u32; 4]| {
        (left..right).all(|x| (top..bottom).all(|y| frames[0][(x, y)] == frames[2][(x, y)]))
    };
    let (bar, time, map) = ([236, 40, 270, 230], [100, 14, 170, 22], [40, 150, 100, 220]);
    assert!(frames.len() == 3 && is_same(bar) && !is_same(time) && !is_same(map));
    assert!((60..200).all(|y| (236..245).any(|x| frames[0][(x, y)].0 != [255; 4])));

    sandbox.ldcu("animate run --field mach --log").expect(2, &["--fields mach"]);
    Outcome::of(sandbox.command("animate run --out film.mp4").env("PATH", ""))
        .expect(2, &["needs the program ffmpeg"]);
}

#[test]
fn the_library_draws_what_the_command_draws_and_returns_its_notes() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run explosion --cells 12 --t-end 1 --frames 2 --backend cpu --out run");
    let (runs, out) = ([sandbox.path("run")], sandbox.path("library.svg"));
    for (flags, json, note_count) in [
        (
            "--field density,mach --streamlines --mirror top --zoom 0,1 --width 85mm --size 99",
            r#"{"field": ["density", "Mach"], "streamlines": true, "mirror": "top", "zoom": [0, 1],
                "width": "85mm", "size": 99, "title": null}"#,
            1,
        ),
        (
            "--frame 0,1 --cut 0,0,1,1 --range 0,2 --contours 3 --x-label s --mirror",
            r#"{"frame": [0, 1], "cut": [[0, 0], [1, 1]], "range": [0, 2], "contours": 3,
                "x-label": "s", "mirror": true}"#,
            1,
        ),
        (
            "--series history --column mass --time-range 0.5,1 --no-title",
            r#"{"series": "history", "column": "mass", "time_range": [0.5, 1], "no_title": true}"#,
            0,
        ),
    ] {
        let said = sandbox.succeed(&format!("plot run {flags} --out command.svg")).stderr;
        let options: PlotOptions = serde_json::from_str(json).unwrap();
        let notes = ldcu::save_plot(&runs, &options, Some(&out)).unwrap().notes;
        assert!(sandbox.read("library.svg") == sandbox.read("command.svg"), "{flags}");
        assert!(
            notes.len() == note_count && notes.iter().all(|note| said.contains(note)),
            "{said}"
        );
        assert_eq!(ldcu::draw_runs(&runs, &options).unwrap().notes(), notes);
    }
    for (json, words) in [
        (r#"{"colourmap": "jet"}"#, "did you mean `colormap`"),
        (r#"{"field": "densty"}"#, "did you mean `density`"),
        (r#"{"width": 85}"#, "in `width`: write a number and its unit"),
        (r#"{"range": [1, 2, 3]}"#, "in `range`: expected two numbers"),
        (r#"{"series": "history", "exact": true}"#, "`series` cannot be used with `exact`"),
        (r#"{"column": "mass"}"#, "`column` needs a `series`"),
        (r#"{"series": "history", "time_range": [5, 6]}"#, "span 0 to 1"),
    ] {
        let refusal = match serde_json::from_str(json) {
            Ok(options) => ldcu::draw_runs(&runs, &options).unwrap_err().to_string(),
            Err(error) => error.to_string(),
        };
        assert!(refusal.contains(words), "{refusal}");
    }
    assert!(ldcu::draw_runs(&runs[..0], &PlotOptions::default()).is_err());
}
