//! `ldcu run`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use ldcu::{Interventions, Manifest, Norms, Result, Run, RunOptions, Status};

use super::INTERRUPTED;
use super::options::{SizedCaseOptions, SolverOptions};
use super::print::{duration, rate, rounded, say};
use super::progress::Reporter;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: SizedCaseOptions,
    /// Stop after N steps
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    solver: SolverOptions,
    /// N equal intervals, so N+1 frames with t = 0 [default: the final state only]
    #[arg(long, value_name = "N", help_heading = "Output")]
    frames: Option<usize>,
    /// The folder for the results [default: a new one under out/]
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    out: Option<PathBuf>,
    /// Replace the run that the folder holds; other files stay
    #[arg(long, help_heading = "Output")]
    overwrite: bool,
    /// Print errors only
    #[arg(long, short, help_heading = "Output")]
    quiet: bool,
}

static STOP_REQUESTED: AtomicBool = AtomicBool::new(false);

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let case = arguments.case.load()?;
    let settings = arguments.solver.over(case.settings());
    let mut options = RunOptions::default();
    options.out = arguments.out.clone();
    options.overwrite = arguments.overwrite;
    options.frames = arguments.frames;
    options.steps = arguments.steps;
    let run = Run::new(&case, &settings, &options)?;

    // Without a handler a signal just ends the program, and files still appear whole or not at all.
    let _ = ctrlc::set_handler(|| {
        if STOP_REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
    let mut reporter = (!arguments.quiet).then(|| {
        let engine = run.simulation().engine();
        engine.notices.iter().for_each(|notice| say!("note: {notice}"));
        say!(
            "{}: {} cells to t = {}, {} in {engine}",
            case.name(),
            case.grid(),
            rounded(case.t_end()),
            settings.scheme
        );
        Reporter::new(run.simulation(), arguments.steps)
    });
    let folder = run.folder().to_owned();
    let manifest = run.execute(move |progress| {
        reporter.iter_mut().for_each(|reporter| reporter.report(progress));
        if STOP_REQUESTED.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    })?;
    if !arguments.quiet {
        summarise(&manifest, &folder);
    }
    Ok(if manifest.status == Status::Interrupted { INTERRUPTED.into() } else { ExitCode::SUCCESS })
}

fn summarise(manifest: &Manifest, folder: &Path) {
    say!(
        "{} at t = {} after {} steps in {} ({})",
        manifest.status,
        rounded(manifest.time),
        manifest.steps,
        duration(manifest.stepping_seconds),
        rate(manifest.cell_steps_per_second)
    );
    if manifest.interventions != Interventions::default() {
        let Interventions { retried_steps, floored_cells, .. } = manifest.interventions;
        say!(
            "note: to stay positive, {retried_steps} steps were retried with limited fluxes, and {floored_cells} cell values were raised out of round-off"
        );
    }
    for Norms { field, l1, l2, max, .. } in &manifest.errors {
        say!("{field} against the exact solution: L1 {l1:.3e}, L2 {l2:.3e}, max {max:.3e}");
    }
    let count = manifest.frames.len();
    say!("files: {} ({count} frame{})", folder.display(), if count == 1 { "" } else { "s" });
    if let Some(picture) = manifest.frames.last().and_then(|frame| frame.files.first()) {
        say!("picture: {}", folder.join(picture).display());
    }
}
