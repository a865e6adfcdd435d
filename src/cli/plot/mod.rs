//! `ldcu plot`.

pub mod options;

use std::path::PathBuf;

use ldcu::{Drawing, Log, Quantity, Result, save_plot};
use options::{DrawingOptions, numbers};

use super::options::{CellCounts, FieldOrTracer, choices};
use super::print::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// Folders of runs: side by side in 2-D and 3-D, over one another in 1-D
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// The fields or tracers to draw; each gets its own panels [default: density]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', value_parser = FieldOrTracer)]
    field: Vec<Quantity>,
    /// Frames, counted from 0 [default: the final state, or else the newest checkpoint]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    frame: Vec<usize>,
    /// Draw a log against time, or in a steady run against the step; or the pressure along the surface of each body
    #[arg(long, value_parser = choices!(Log), conflicts_with_all = ["frame", "cut", "exact", "reference", "mirror"])]
    series: Option<Log>,
    /// Only these columns of that log, such as dt, wing_x, wing or x; of a surface, cp, pressure or an obstacle
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "series")]
    column: Vec<String>,
    /// Only this part of that log's time, or of its steps
    #[arg(long, value_name = "T0,T1", value_parser = numbers::<2>, allow_hyphen_values = true, requires = "series")]
    time_range: Option<[f64; 2]>,
    /// The size in pixels
    #[arg(long, value_name = "W|WxH")]
    size: Option<CellCounts>,
    /// The file: .png, .svg or .pdf, or .csv for the numbers of curves [default: plot_FIELD.png in the first run's folder]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    drawing: DrawingOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut options = arguments.drawing.to_options();
    (options.quantities, options.frame) = (arguments.field.clone(), arguments.frame.clone());
    (options.series, options.column) = (arguments.series, arguments.column.clone());
    options.time_range = arguments.time_range;
    let counts = arguments.size.iter().flat_map(|CellCounts(counts)| counts);
    options.size = counts.map(|&count| count.try_into().unwrap_or(u32::MAX)).collect();
    let drawing = save_plot(&arguments.runs, &options, arguments.out.as_deref())?;
    say_notes(&drawing);
    let is_table = drawing.path.extension().is_some_and(|kind| kind.eq_ignore_ascii_case("csv"));
    say!("{}: {}", if is_table { "table" } else { "figure" }, drawing.path.display());
    Ok(())
}

pub fn say_notes(drawing: &Drawing) {
    drawing.notes.iter().for_each(|note| say!("note: {note}"));
}
