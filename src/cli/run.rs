//! `ldcu run` and `ldcu resume`.

use std::path::{Path, PathBuf};

use ldcu::{Communicator, Error, Format, Manifest, Quantity, Result, Run, RunOptions, StoredRun};

use super::options::{
    DeviceOptions, FieldOrTracer, SectionOptions, SizedCaseOptions, SolverOptions, choices,
};
use super::print::{is_muted, json, say};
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
    /// Stop after N steps; a steady run that has not settled by then exits with status 3
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    /// The wall-clock time between checkpoints [default: 300]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    checkpoint_every: Option<f64>,
    /// Print errors only
    #[arg(long, short)]
    quiet: bool,
    /// At the end, print run.json and the folder on standard output
    #[arg(long)]
    json: bool,
    /// Share the grid among the processes that mpirun has started
    #[arg(long)]
    mpi: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct FrameOptions {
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
    /// The fields and tracers of each frame [default: density and the tracers]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',', value_parser = FieldOrTracer)]
    fields: Vec<Quantity>,
    /// The formats of each frame; in 3-D png and raw hold sections, and npy and vti every cell [default: png,raw]
    #[arg(long, value_name = "FORMAT,...", value_delimiter = ',', value_parser = choices!(Format))]
    formats: Vec<Format>,
}

#[derive(clap::Args)]
#[command(
    next_help_heading = "Output",
    mut_arg("slice", |slice| slice.help("3-D: the planes in each frame, such as z=0.5, or an axis alone for its middle [default: z]")),
    mut_arg("project", |project| project.help("3-D: the means along these axes, in each frame"))
)]
struct Output {
    #[command(flatten)]
    frames: FrameOptions,
    #[command(flatten)]
    sections: SectionOptions,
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
#[command(
    mut_arg("frames", |frames| frames.help("From here on, a frame at each 1/N of the final time")),
    mut_arg("fields", |fields| fields.help("The fields and tracers of the frames to come")),
    mut_arg("formats", |formats| formats.help("The formats of the frames to come")),
    after_help = "What is not given stays as the run had it, but for --steps."
)]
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
    #[command(flatten)]
    frames: FrameOptions,
}

pub fn run(
    Arguments { case, common, solver, output }: Arguments,
    communicator: &Communicator,
) -> Result<()> {
    let case = case.load()?;
    let mut options = RunOptions::default();
    options.communicator = communicator.clone();
    (options.out, options.overwrite) = (output.out, output.overwrite);
    FrameOptions {
        frames: options.frames,
        times: options.times,
        fields: options.quantities,
        formats: options.formats,
    } = output.frames;
    (options.steps, options.checkpoint_every) = (common.steps, common.checkpoint_every);
    (options.history_every, options.sections) = (output.history_every, output.sections.all());
    common.follow(Run::new(&case, &solver.over(&case), &options)?)
}

pub fn resume(
    ResumeArguments { folder, t_end, common, device, frames }: ResumeArguments,
    communicator: &Communicator,
) -> Result<()> {
    let mut options = device.resumption();
    options.communicator = communicator.clone();
    (options.t_end, options.steps, options.checkpoint_every) =
        (t_end, common.steps, common.checkpoint_every);
    let is_done = |run: &StoredRun| run.is_finished_at(t_end);
    match StoredRun::open(&folder).ok().filter(is_done).map(|run| run.lost_files()).as_deref() {
        None => {
            FrameOptions {
                frames: options.frames,
                times: options.times,
                fields: options.quantities,
                formats: options.formats,
            } = frames;
        }
        Some([]) => {
            let is_steady = Manifest::read(&folder)?.settings.steady;
            let state = if is_steady {
                "settled already"
            } else {
                "finished already; a later --t-end carries it further"
            };
            common.say(&format!("{} has {state}", folder.display()));
            return common.report(&folder);
        }
        Some(lost) => {
            common.say(&format!("writing {} again from the checkpoint", lost.join(" and ")))
        }
    }
    common.follow(Run::resume(folder, &options)?)
}

/// `error` without the advice that only `ldcu run` could take.
pub fn for_resume(error: &Error) -> String {
    let command = <ResumeArguments as clap::Args>::augment_args(clap::Command::new("resume"));
    let is_foreign = |rest: &str| {
        !command.get_arguments().filter_map(clap::Arg::get_long).any(|own| rest.starts_with(own))
    };
    let text = error.to_string();
    match text.rsplit_once("\nhelp: ") {
        Some((cause, help)) if help.split("--").skip(1).any(is_foreign) => {
            let help = match error {
                Error::Unphysical { .. } => {
                    "a new run in f64, or with less extreme states, may get further"
                }
                Error::TooLarge { .. } => {
                    "choose another --backend or --adapter, or share the run among more machines with --mpi"
                }
                Error::Unsettled { .. } => {
                    "`ldcu resume` goes on again; if the residuals no longer fall, a new run may settle with --theta 1, or the flow may have no steady state"
                }
                _ => "choose another --backend or --adapter, or start a new run",
            };
            format!("{cause}\nhelp: {help}")
        }
        _ => text,
    }
}

impl Common {
    fn say(&self, words: &str) {
        if !self.quiet {
            say!("{words}");
        }
    }

    fn follow(&self, run: Run) -> Result<()> {
        let folder = run.folder().to_owned();
        let outcome = follow(run, self.quiet);
        // A run that failed has a record too.
        let reported = self.report(&folder);
        outcome?.outcome().and(reported)
    }

    fn report(&self, folder: &Path) -> Result<()> {
        if !self.json || is_muted() {
            return Ok(());
        }
        let mut record = serde_json::json!(Manifest::read(folder)?);
        record["folder"] = folder.to_string_lossy().into();
        json(&record)
    }
}
