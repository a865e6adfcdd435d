//! `ldcu compare`: several methods on one case.

mod methods;
mod timing;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use ldcu::{
    Case, Colormap, Efficiency, Error, Field, Figure, Forecast, Grid, Plot, Result, Series,
    Settings, Snapshot,
};
use methods::MethodOptions;

use super::FAILED;
use super::options::{EngineOptions, SizedCaseOptions, choices};
use super::plot::Zoom;
use super::print::{output, rounded, say, table};
use super::session::finished_run;

/// Fewer cells than this along a side resolve nothing.
const COARSEST_SIDE: usize = 16;
const EXTENSIONS: [&str; 2] = ["svg", "png"];
const COLUMNS: [&str; 7] = ["method", "cells", "steps", "seconds", "L1", "L2", "max"];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: SizedCaseOptions,
    /// With an exact solution: how many grids, each with half the columns of the next
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=12))]
    levels: u32,
    /// What to draw, and to measure the error of
    #[arg(long, value_parser = choices!(Field), default_value = "density")]
    field: Field,
    /// 2-D: show only this part. 1-D: add a panel of it; may be repeated
    #[arg(long, value_name = "X0,X1[,Y0,Y1]", allow_hyphen_values = true)]
    zoom: Vec<Zoom>,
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

/// One method on one grid.
struct Measurement {
    grid: Grid,
    steps: u64,
    seconds: f64,
    /// L1, L2 and the maximum.
    errors: Option<[f64; 3]>,
}

struct Entry {
    method: String,
    /// On the finest grid.
    series: Series,
    /// Coarsest first.
    measurements: Vec<Measurement>,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (case, field) = (arguments.case.load()?, arguments.field);
    let methods = arguments.methods.over(&arguments.engine.over(case.settings()));
    let coarser = arguments.coarser_cases(&case)?;
    // What can be refused is refused before anything runs.
    for settings in &methods {
        Forecast::new(&case, settings)?;
    }
    let mut plot = Plot::default();
    plot.title = format!("{}, {} cells, t = {}", case.title(), case.grid(), rounded(case.t_end()));
    plot.zooms = arguments.zoom.iter().map(|Zoom(ends)| ends.clone()).collect();
    plot.colormap = arguments.colormap;
    plot.check(case.grid())?;

    let out =
        arguments.out.clone().unwrap_or_else(|| Path::new("out/compare").join(case.folder_name()));
    let mut entries = Vec::new();
    for settings in &methods {
        match arguments.solve(&case, &coarser, settings, &out) {
            Ok(entry) => entries.push(entry),
            // That a method fails is a result too, and no reason to lose the others'.
            Err(error) if is_breakdown(&error) => {
                say!("error: {} is left out: {error}", settings.method());
            }
            Err(error) => return Err(error),
        }
    }
    if entries.is_empty() {
        return Ok(FAILED.into());
    }

    report(&entries, &out)?;
    if !case.grid().is_2d() {
        plot.reference = Series::exact("exact", &case, field, case.t_end());
    }
    let series: Vec<Series> = entries.iter().map(|entry| entry.series.clone()).collect();
    save(&plot.draw(&series)?, &out.join(field.name()))?;
    let stem = out.join(format!("{field}-error"));
    if let Ok(figure) = Efficiency::draw(case.title(), field, &efficiencies(&entries)) {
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

impl Arguments {
    /// The grids below the case's own, coarsest first. They serve only to measure errors.
    fn coarser_cases(&self, case: &Case) -> Result<Vec<Case>> {
        let grid = case.grid();
        let has_exact = case.exact(self.field, grid.centre(0, 0), case.t_end()).is_some();
        let rows = |count: usize| if grid.is_2d() { count * grid.ny() / grid.nx() } else { count };
        let columns = (1..self.levels).rev().map(|halvings| grid.nx() >> halvings);
        let wanted = columns.filter(|&count| has_exact && count.min(rows(count)) >= COARSEST_SIDE);
        wanted.map(|count| Ok(case.clone().with_cells(&[count])?)).collect()
    }

    fn solve(
        &self,
        case: &Case,
        coarser: &[Case],
        settings: &Settings,
        out: &Path,
    ) -> Result<Entry> {
        let method = settings.method();
        let measure = |state: &Snapshot, seconds| Measurement {
            grid: *state.grid(),
            steps: state.steps(),
            seconds,
            errors: case.error(state, self.field).map(|norms| [norms.l1, norms.l2, norms.max]),
        };
        let folder =
            out.join("runs").join(format!("{method}_{}_{}", case.grid(), settings.precision()));
        let run = finished_run(case, settings, &self.engine.device, &folder)?;
        let mut measurements = Vec::new();
        for case in coarser {
            match timing::timed(case, settings) {
                Ok((state, seconds)) => measurements.push(measure(&state, seconds)),
                // A coarse grid may, for one, have no cell left between the obstacles.
                Err(error) if error.is_bad_input() || is_breakdown(&error) => {
                    say!(
                        "note: {} cells are left out: {}",
                        case.grid(),
                        error.to_string().lines().next().unwrap_or_default()
                    );
                }
                Err(error) => return Err(error),
            }
        }
        let state = run.final_state()?;
        let mut finest = measure(&state, run.manifest().stepping_seconds);
        if finest.errors.is_some() {
            finest.seconds = timing::seconds_of(run.manifest(), case, settings)?;
        }
        measurements.push(finest);
        Ok(Entry { series: Series::new(&method, &state, self.field), method, measurements })
    }
}

fn is_breakdown(error: &Error) -> bool {
    matches!(error, Error::Unphysical { .. } | Error::Stalled { .. })
}

fn efficiencies(entries: &[Entry]) -> Vec<Efficiency> {
    let point = |each: &Measurement| each.errors.map(|[mean, ..]| [each.seconds, mean]);
    let curve =
        |entry: &Entry| Efficiency::new(&entry.method, entry.measurements.iter().filter_map(point));
    entries.iter().map(curve).collect()
}

/// Prints the measurements, and writes them as CSV.
fn report(entries: &[Entry], out: &Path) -> Result<()> {
    let rows = |number: fn(f64) -> String, missing: &'static str| {
        entries.iter().flat_map(move |Entry { method, measurements, .. }| {
            measurements.iter().map(move |Measurement { grid, steps, seconds, errors }| {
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
