//! `ldcu check`.

use ldcu::{Axis, Extent, Field, Forecast, Grid, Result};

use super::options::{SizedCaseOptions, SolverOptions};
use super::print::{output, rounded, say, significant};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: SizedCaseOptions,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let case = arguments.case.load()?;
    let settings = arguments.solver.over(&case);
    let forecast = Forecast::new(&case, &settings)?;
    forecast.engine.notices.iter().for_each(|notice| say!("note: {notice}"));
    let grid = case.grid();
    let axes = (0..grid.dimensions()).map(|axis| extent_along(grid, axis));
    let mut lines = vec![
        format!("{} is valid: {}", case.name(), case.title()),
        format!("grid:     {grid} cells{}", String::from_iter(axes)),
    ];
    lines.extend((0..grid.dimensions()).filter_map(|axis| stretching(grid, axis)));
    lines.extend([
        format!("runs in:  {}", forecast.engine),
        format!("memory:   {}", indicatif::HumanBytes(forecast.memory)),
        match case.settings().steady {
            true => format!("steps:    until it settles, which often takes about {}", forecast.steps),
            false => format!(
                "steps:    about {} to t = {}; more if the waves speed up, and fewer if they or stiff sources slow down",
                forecast.steps,
                rounded(case.t_end())
            ),
        },
    ]);
    let gas = forecast.ranges.iter().map(|&(field, range)| -> (&str, _) {
        (if field == Field::Speed { "speed" } else { field.name() }, range)
    });
    let names = case.fraction_names();
    let tracers = names
        .iter()
        .map(String::as_str)
        .zip([forecast.tracer_ranges, forecast.gas_ranges].concat());
    for (name, [low, high]) in gas.chain(tracers) {
        let [low, high] = [low, high].map(|end| significant(end, 7));
        let range = if low == high { low } else { format!("{low} to {high}") };
        lines.push(format!("{:9} {range}", format!("{name}:")));
    }
    if let Some(temperatures) = forecast.viscous_temperatures {
        let values = temperatures.map(|own| significant(case.viscosity_at(own), 7));
        let [cold, hot] = temperatures.map(|own| significant(own, 7));
        lines.push(match values {
            [low, high] if low == high => format!("viscosity: {low}"),
            [low, high] => {
                format!("viscosity: {low} at the temperature {cold}, and {high} at {hot}")
            }
        });
    }
    for Extent { name, x, y, z, area, is_whole, .. } in &forecast.extents {
        let [[left, right], [bottom, top]] = [x, y].map(|range| range.map(rounded));
        let mut line = format!("body:     `{name}`, x from {left} to {right}");
        if grid.dimensions() > 1 {
            let size = z.map_or("area".to_owned(), |[back, front]| {
                format!("z from {} to {}, volume", rounded(back), rounded(front))
            });
            line += &format!(", y from {bottom} to {top}, {size} {}", significant(*area, 7));
        }
        lines.push(line + if *is_whole { "" } else { ", within the grid" });
    }
    output(&(lines.join("\n") + "\n"))
}

fn extent_along(grid: &Grid, axis: usize) -> String {
    let [low, high] = [grid.x(), grid.y(), grid.z()][axis].map(rounded);
    let step = format!(" by {}", rounded(grid.spacing()[axis]));
    let step = if grid.is_stretched_along(axis) { "" } else { &step };
    format!(", {} from {low} to {high}{step}", Axis::ALL[axis])
}

fn stretching(grid: &Grid, axis: usize) -> Option<String> {
    let faces = grid.is_stretched_along(axis).then(|| grid.faces(axis))?;
    let sizes = Vec::from_iter(faces.windows(2).map(|pair| pair[1] - pair[0]));
    let (least, most) = (grid.spacing()[axis], sizes.iter().copied().fold(0.0, f64::max));
    let ratios = sizes.windows(2).map(|pair| (pair[1] / pair[0]).max(pair[0] / pair[1]));
    // The longest run of equal cells, and of several the narrowest.
    let mut next = 0;
    let runs = sizes.chunk_by(|a, b| (a / b - 1.0).abs() < 1e-6).map(|run| {
        next += run.len();
        (next - run.len()..next, run[0])
    });
    let (run, usual) = runs.min_by(|a, b| b.0.len().cmp(&a.0.len()).then(a.1.total_cmp(&b.1)))?;
    let [from, to] = [faces[run.start], faces[run.end]].map(|face| significant(face, 6));
    let has_narrower = 1.001 * least < usual;
    let [usual, least, most, ratio] =
        [usual, least, most, ratios.fold(1.0, f64::max)].map(|own| significant(own, 4));
    let least = if has_narrower { format!(" at least {least},") } else { String::new() };
    Some(format!(
        "stretch:  along {}, cells are {usual} wide from {from} to {to},{least} and at most {most}; \
         neighbours differ by a factor of up to {ratio}",
        Axis::ALL[axis]
    ))
}
