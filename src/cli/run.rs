//! `ldcu run` and `ldcu resume`.

use std::path::PathBuf;

use ldcu::{Field, Format, Manifest, Result, Run, RunOptions, Status};

use super::options::{DeviceOptions, SizedCaseOptions, SolverOptions, choices};
use super::print::say;
use super::session::follow;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: SizedCaseOptions,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    solver: SolverOptions,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
struct Common {
    /// Stop after N steps
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The wall-clock time between checkpoints [default: 300]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    checkpoint_every: Option<f64>,
    /// Print errors only
    #[arg(long, short)]
    quiet: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct Output {
    /// N equal intervals, so N+1 frames with t = 0 [default: the final state only]
    #[arg(long, value_name = "N")]
    frames: Option<usize>,
    /// Frames at these times, and at the end
    #[arg(
        long,
        value_name = "T,...",
        value_delimiter = ',',
        conflicts_with = "frames",
        allow_hyphen_values = true
    )]
    times: Vec<f64>,
    /// The fields of each frame [default: density]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', value_parser = choices!(Field))]
    fields: Vec<Field>,
    /// The formats of each frame [default: png,raw]
    #[arg(long, value_name = "FORMAT,...", value_delimiter = ',', value_parser = choices!(Format))]
    formats: Vec<Format>,
    /// The steps between rows of history.csv [default: enough for some dozens of rows]
    #[arg(long, value_name = "N")]
    history_every: Option<u64>,
    /// The folder for the results [default: a new one under out/]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace the run that the folder holds; other files stay
    #[arg(long)]
    overwrite: bool,
}

#[derive(clap::Args)]
pub struct ResumeArguments {
    /// The folder of the run
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Another final time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    t_end: Option<f64>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    device: DeviceOptions,
}

pub fn run(Arguments { case, common, solver, output }: Arguments) -> Result<()> {
    let case = case.load()?;
    let mut options = RunOptions::default();
    (options.out, options.overwrite) = (output.out, output.overwrite);
    (options.frames, options.times, options.history_every) =
        (output.frames, output.times, output.history_every);
    (options.fields, options.formats) = (output.fields, output.formats);
    (options.steps, options.checkpoint_every) = (common.steps, common.checkpoint_every);
    follow(Run::new(&case, &solver.over(case.settings()), &options)?, common.quiet)
}

pub fn resume(ResumeArguments { folder, t_end, common, device }: ResumeArguments) -> Result<()> {
    let mut options = device.resumption();
    (options.t_end, options.steps, options.checkpoint_every) =
        (t_end, common.steps, common.checkpoint_every);
    let is_done = |run: Manifest| {
        run.status == Status::Finished && t_end.is_none_or(|t_end| t_end == run.t_end)
    };
    if Manifest::read(&folder).is_ok_and(is_done) {
        if !common.quiet {
            say!("{} has finished already; a later --t-end carries it further", folder.display());
        }
        return Ok(());
    }
    follow(Run::resume(folder, &options)?, common.quiet)
}
