//! `ldcu plot`.

pub mod options;
pub mod scene;

use std::path::PathBuf;

use ldcu::{Field, Figure, InputError, Log, Plot, Result, save_drawing};
use options::DrawingOptions;
use scene::{Scene, Time};

use super::options::{CellCounts, choices};
use super::print::say;

#[derive(clap::Args)]
pub struct Arguments {
    /// Folders of runs: side by side in 2-D, over one another in 1-D
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<PathBuf>,
    /// What to draw; each gets its own panels [default: density]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', value_parser = choices!(Field))]
    field: Vec<Field>,
    /// Frames, counted from 0 [default: the final state, or else the newest checkpoint]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    frame: Vec<usize>,
    /// Draw a log against time
    #[arg(long, value_parser = choices!(Log), conflicts_with_all = ["frame", "cut", "exact", "reference", "mirror"])]
    series: Option<Log>,
    /// Only these columns of that log, such as dt, wing_x, wing or x
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', requires = "series")]
    column: Vec<String>,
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
    let scene = Scene::open(&arguments.runs, &arguments.field, &arguments.drawing)?;
    let subject = match arguments.series {
        Some(log) => log.name().to_owned(),
        None => Vec::from_iter(scene.fields.iter().map(|field| field.name())).join("_"),
    };
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| arguments.runs[0].join(format!("plot_{subject}.png")));
    let is_saved_as =
        |kind: &str| out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(kind));
    let on_paper = |mut plot: Plot| {
        plot.font_size = plot.font_size.or(is_saved_as("pdf").then_some(Plot::USUAL_FONT_SIZE));
        plot
    };
    let figure = if let Some(log) = arguments.series {
        if is_saved_as("csv") {
            return Err(InputError::new(format!("the run's folder has {log}.csv already")).into());
        }
        let fields = arguments.field.iter().map(Field::to_string);
        let (plot, traces) =
            scene.logged(log, &Vec::from_iter(arguments.column.iter().cloned().chain(fields)))?;
        on_paper(plot).draw_traces(&traces)?
    } else {
        let panels = scene.load(&arguments.frame)?;
        let mut plot = scene.plot(&panels)?;
        let series = scene.dress(&mut plot, panels, Time::InTitle)?;
        if is_saved_as("csv") {
            save_drawing(&out, |out| plot.save_csv(&series, out))?;
            say!("table: {}", out.display());
            return Ok(());
        }
        on_paper(plot).draw(&series)?
    };
    let counts = arguments.size.iter().flat_map(|CellCounts(counts)| counts);
    let pixels = Vec::from_iter(counts.map(|&count| count.try_into().unwrap_or(u32::MAX)));
    save_drawing(&out, |out| figure.save(out, &pixels))?;
    say_notes(&figure);
    say!("figure: {}", out.display());
    Ok(())
}

pub fn say_notes(figure: &Figure) {
    figure.notes().iter().for_each(|note| say!("note: {note}"));
}
