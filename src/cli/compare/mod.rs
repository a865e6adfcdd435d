//! `ldcu compare`: several methods on one case.

mod methods;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use ldcu::{
    Colormap, Efficiency, Error, Figure, InputError, Measurement, MethodResult, Plot, Quantity,
    Result, Series, compare_quantity,
};
use methods::MethodOptions;

use super::options::{EngineOptions, FieldOrTracer, SectionOptions, SizedCaseOptions, choices};
use super::plot::options::Zoom;
use super::print::{output, rounded, say, table};
use super::session::Console;
use super::status::FAILED;

const EXTENSIONS: [&str; 2] = ["svg", "png"];
const COLUMNS: [&str; 7] = ["method", "cells", "steps", "seconds", "L1", "L2", "max"];

#[derive(clap::Args)]
#[command(mut_arg("slice", |slice| slice.help("3-D: the plane to draw, such as z=0.5, or an axis alone for its middle [default: z]")))]
pub struct Arguments {
    #[command(flatten)]
    case: SizedCaseOptions,
    /// With an exact solution: how many grids, each with half the columns of the next
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=12))]
    levels: u32,
    /// The field or tracer to draw, and to measure the error of
    #[arg(long, value_parser = FieldOrTracer, default_value = "density")]
    field: Quantity,
    /// 2-D: show only this part. 1-D: add a panel of it; may be repeated
    #[arg(long, value_name = "X0,X1[,Y0,Y1]", allow_hyphen_values = true)]
    zoom: Vec<Zoom>,
    #[command(flatten)]
    sections: SectionOptions,
    /// The colour map [default: one that suits the field]
    #[arg(long, value_parser = choices!(Colormap))]
    colormap: Option<Colormap>,
    /// The folder for the figures and the runs; finished runs there are used again [default: out/compare/CASE]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    methods: MethodOptions,
    #[command(flatten)]
    engine: EngineOptions,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let case = arguments.case.load()?;
    let field = &arguments.field.on(case.grid(), &case.fraction_names())?;
    let methods = arguments.methods.over(&case, &arguments.engine.over(case.settings()));
    let mut plot = Plot::default();
    plot.title = format!("{}, {} cells, t = {}", case.title(), case.grid(), rounded(case.t_end()));
    plot.caption = case.unshown_values(None).join(", ");
    plot.zooms = arguments.zoom.iter().map(|Zoom(ends)| ends.clone()).collect();
    plot.colormap = arguments.colormap;
    match arguments.sections.all()[..] {
        [] => {}
        [section] => plot.section = section.on(case.grid())?,
        _ => return Err(InputError::new("a comparison shows one `slice` or `project`").into()),
    }
    plot.check(case.grid())?;

    let out =
        arguments.out.clone().unwrap_or_else(|| Path::new("out/compare").join(case.folder_name()));
    let entries = compare_quantity(&case, &methods, field, arguments.levels, &out, &mut Console)?;
    if entries.is_empty() {
        return Ok(FAILED.into());
    }

    report(&entries, &out)?;
    if let Some(field) = field.field().filter(|_| case.grid().dimensions() == 1) {
        plot.reference = Series::exact("exact", &case, field, case.t_end());
    }
    let series: Vec<Series> = entries.iter().map(|entry| entry.series.clone()).collect();
    save(&plot.draw(&series)?, &out.join(field.name()))?;
    let stem = out.join(format!("{field}-error"));
    let errors = |field| Efficiency::draw(case.title(), field, &efficiencies(&entries)).ok();
    if let Some(figure) = field.field().and_then(errors) {
        save(&figure, &stem)?;
    } else {
        say!(
            "note: no error is plotted against time; that takes an exact {field} that the runs differ from"
        );
        // One from an earlier comparison would pass for this one's.
        EXTENSIONS.iter().for_each(|each| drop(std::fs::remove_file(stem.with_extension(each))));
    }
    Ok(if entries.len() < methods.len() { FAILED.into() } else { ExitCode::SUCCESS })
}

fn efficiencies(entries: &[MethodResult]) -> Vec<Efficiency> {
    let point = |each: &Measurement| each.error.map(|error| [each.seconds, error.l1]);
    let curve = |entry: &MethodResult| {
        Efficiency::new(&entry.method, entry.measurements.iter().filter_map(point))
    };
    entries.iter().map(curve).collect()
}

/// Prints the measurements, and writes them as CSV.
fn report(entries: &[MethodResult], out: &Path) -> Result<()> {
    let rows = |number: fn(f64) -> String, missing: &'static str| {
        entries.iter().flat_map(move |MethodResult { method, measurements, .. }| {
            measurements.iter().map(move |Measurement { grid, steps, seconds, error, .. }| {
                let errors = error.map(|error| [error.l1, error.l2, error.max]);
                let [l1, l2, max] = [0, 1, 2]
                    .map(|k| errors.map_or(missing.to_owned(), |errors| number(errors[k])));
                [
                    method.clone(),
                    grid.to_string(),
                    steps.to_string(),
                    format!("{seconds:.2e}"),
                    l1,
                    l2,
                    max,
                ]
            })
        })
    };
    let lines = rows(|error| format!("{error:e}"), "").map(|row| row.join(",") + "\n");
    let path = out.join("results.csv");
    std::fs::write(&path, COLUMNS.join(",") + "\n" + &lines.collect::<String>())
        .map_err(Error::writing(&path))?;
    output(&table(COLUMNS, rows(|error| format!("{error:.3e}"), "-")))
}

fn save(figure: &Figure, stem: &Path) -> Result<()> {
    for extension in EXTENSIONS {
        figure.save(stem.with_extension(extension), &[])?;
    }
    say!("figure: {} (and .svg)", stem.with_extension("png").display());
    Ok(())
}
