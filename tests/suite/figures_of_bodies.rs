//! The pressure along a body, its logs, and figures of steady runs.

use crate::output::picture;
use crate::panels::texts;
use crate::support::*;

/// The stream's dynamic pressure is 0.25.
const DISC: &str = r#"
t_end = 0
grid = { x = [-2, 2], y = [-2, 2], cells = [40, 40] }
boundary = { left = "far-field", right = "far-field", bottom = "far-field", top = "far-field" }
initial = { rho = 2, u = 0.5, p = 3 }
obstacle = { name = "disc", where = "hypot(x, y) < 1" }
"#;

fn has(texts: &[String], part: &str) -> bool {
    texts.iter().any(|text| text.contains(part))
}

/// The lines of an SVG file that have this colour, as points with y downwards.
fn curves(svg: &str, color: &str) -> Vec<Vec<[f64; 2]>> {
    let paths = svg.split("<path").filter(|path| path.split('>').next().unwrap().contains(color));
    let data = paths.map(|path| path.split(" d=\"").nth(1).unwrap().split('"').next().unwrap());
    let points = |line: &str| {
        let numbers = line.split([' ', ',', 'L']).filter_map(|number| number.parse().ok());
        Vec::<f64>::from_iter(numbers).as_chunks().0.to_vec()
    };
    // A legend has a line of two points.
    data.flat_map(|data| data.split('M').map(points)).filter(|line| line.len() > 2).collect()
}

/// The disc's run, with the pressure on its wall made that of potential flow: Cp = 1 - 4 sin^2, and 1 - 3 sin^2 below.
fn disc_in_potential_flow(case: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", case);
    sandbox.succeed("run case.toml --backend reference --out run");
    let table = sandbox.text("run/surface.csv");
    let rows = table.lines().skip(1).map(|row| {
        let y: f64 = row.split(',').nth(2).unwrap().parse().unwrap();
        let coefficient = 1.0 - 4.0 * y * y + if y < 0.0 { y * y } else { 0.0 };
        format!("{},{}\n", row.rsplit_once(',').unwrap().0, 3.0 + 0.25 * coefficient)
    });
    let header = table.lines().next().unwrap();
    sandbox.write("run/surface.csv", format!("{header}\n{}", String::from_iter(rows)));
    sandbox
}

#[test]
fn a_surface_is_its_pressure_coefficient_with_suction_upwards() {
    let sandbox = disc_in_potential_flow(DISC);
    let words = texts(&sandbox, "run --series surface");
    assert!(
        ["pressure coefficient", "disc, upper side", "disc, lower side"]
            .iter()
            .all(|part| has(&words, part)),
        "{words:?}"
    );

    sandbox.succeed("plot run --series surface --range -3,1 --x-range -1,1 --out cp.svg");
    let svg = sandbox.text("cp.svg");
    let clip = svg.split("<clipPath").nth(1).unwrap();
    let [left, top, width, height] = [" x", " y", " width", " height"].map(|name| {
        clip.split(&format!("{name}=\""))
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
    });
    for (color, suction) in [("#0072b2", 4.0), ("#d55e00", 3.0)] {
        let lines = curves(&svg, color);
        assert!(lines.concat().len() > 30, "{lines:?}");
        for line in &lines {
            let turns = line.windows(2).map(|pair| pair[1][0] > pair[0][0]);
            assert!(turns.clone().zip(turns.skip(1)).filter(|(a, b)| a != b).count() <= 1);
            for &[across, down] in line {
                let (x, coefficient) =
                    (2.0 * (across - left) / width - 1.0, 4.0 * (down - top) / height - 3.0);
                // The middle of a piece lies inside the circle, by under 0.003.
                assert!(
                    (coefficient - (1.0 - suction * (1.0 - x * x))).abs() < 0.04,
                    "{x} {coefficient}"
                );
            }
        }
    }
}

#[test]
fn without_a_free_stream_it_is_the_pressure() {
    for case in [DISC.replace("far-field", "wall"), DISC.replace("u = 0.5", "u = '0.5 + 0.1*y'")] {
        let sandbox = disc_in_potential_flow(&case);
        let words = texts(&sandbox, "run --series surface");
        assert!(has(&words, "pressure") && !has(&words, "coefficient"), "{words:?}");
        sandbox.ldcu("plot run --series surface --column cp").expect(2, &["no free stream"]);
    }
}

#[test]
fn a_surface_that_cannot_be_drawn_is_refused() {
    let sandbox = disc_in_potential_flow(DISC);
    sandbox.ldcu("plot run --series surface --column disk").expect(2, &["did you mean `disc`"]);
    sandbox.ldcu("plot run --series surface --slice z").expect(2, &["needs a 3-D grid"]);
    sandbox.ldcu("plot run --series residuals").expect(2, &["steady"]);
    let table = sandbox.text("run/surface.csv");
    for damaged in [&table[..table.len() - 4], &table.replace("normal_y", "ny"), ""] {
        sandbox.write("run/surface.csv", damaged);
        sandbox.ldcu("plot run --series surface").expect(2, &["surface.csv"]);
    }
    sandbox.succeed("run sod --cells 10 --backend reference --out sod");
    sandbox.ldcu("plot sod --series surface").expect(2, &["[[obstacle]]"]);
}

#[test]
fn in_3d_a_surface_is_that_of_a_slice() {
    let ball = DISC.replace("cells = [40, 40]", "z = [-2, 2], cells = [16, 16, 16]");
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", ball.replace("hypot(x, y)", "hypot(x, y, z)"));
    sandbox.succeed("run case.toml --backend reference --out run");
    sandbox.succeed("plot run --series surface --slice y=0.1 --column u --out u.svg");
    // The layer cuts a staircase of 8 by 8 cells, which has 32 faces.
    let lines = ["#0072b2", "#d55e00"].map(|color| curves(&sandbox.text("u.svg"), color).concat());
    assert!(lines.iter().all(|line| line.len() >= 12), "{lines:?}");
    sandbox.ldcu("plot run --series surface --slice z=1.5").expect(2, &["meets no wall"]);
}

#[test]
fn a_steady_run_is_told_by_its_steps() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", DISC.replace("t_end = 0", "steady = true"));
    let output = "--frames 2 --formats png,raw,vti --out run";
    sandbox
        .ldcu(&format!("run case.toml --backend cpu --cells 16 --steps 10 {output}"))
        .expect(3, &[]);
    sandbox.ldcu("plot run --series surface").expect(0, &["has not settled"]);
    for (options, expected) in [
        ("", "step 10"),
        ("--frame 0,1", "step 5"),
        ("--series surface", "step 10"),
        ("--series history", "step"),
        ("--series forces", "step"),
        ("--series moments", "moment about z"),
        ("--series sides", "mass flow out"),
        ("--series residuals", "momentum"),
    ] {
        let words = texts(&sandbox, &format!("run {options}"));
        assert!(has(&words, expected), "{options}: {words:?}");
        assert!(!words.iter().any(|text| text == "t" || text.contains("t = ")), "{words:?}");
    }
    assert!(sandbox.text("run/frames.pvd").contains("name=\"step 5\""));
    assert!(!String::from_utf8_lossy(&sandbox.read("run/frame_0001.vti")).contains("TimeValue"));
    // A frame has a title, where that of any other run has a pixel for each cell.
    assert_eq!(picture(&sandbox, "run/density_0001.png").width(), 1200);
    sandbox.succeed("animate run");

    sandbox.write("case.toml", DISC.replace("t_end = 0", "t_end = 0.1"));
    sandbox.succeed("run case.toml --backend cpu --cells 16 --out timed");
    sandbox.ldcu("plot run timed --series forces").expect(2, &["against step and against t"]);
}
