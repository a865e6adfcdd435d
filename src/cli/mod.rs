//! Arguments, progress and messages: the only part of the program that prints.

mod animate;
mod bench;
mod check;
mod compare;
mod converge;
mod diff;
mod list;
mod options;
mod paper;
mod plot;
pub mod print;
mod progress;
mod run;
mod selftest;
mod session;
mod signals;
mod status;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use ldcu::Communicator;
use print::say;
use status::{BAD_INPUT, FAILED, INTERRUPTED, UNSETTLED};

/// Solves the Euler and Navier-Stokes equations in 1-D, 2-D and 3-D with the low-dissipation central-upwind scheme.
#[derive(Parser)]
#[command(
    name = "ldcu",
    version,
    after_help = "Start with: ldcu run implosion --cells 200 --frames 10"
)]
enum Command {
    /// Solve a case, and write pictures and data
    Run(run::Arguments),
    /// Go on with a run that was stopped, or carry a finished one further
    Resume(run::ResumeArguments),
    /// Draw a figure of one or more runs
    Plot(plot::Arguments),
    /// Join a run's frames into a GIF, an APNG or an MP4
    Animate(animate::Arguments),
    /// Measure the difference between two runs
    Diff(diff::Arguments),
    /// Run several methods on a case; draw them side by side, and their errors against time
    Compare(compare::Arguments),
    /// Make the paper's five figures, and measure its claims
    Paper(paper::Arguments),
    /// Validate a case, and report its grid, memory and steps without running it
    Check(check::Arguments),
    /// Print errors and orders of convergence over a series of grids
    Converge(converge::Arguments),
    /// List the built-in cases, or print one's file to start from
    Cases {
        /// The case to print
        name: Option<String>,
    },
    /// List the graphics adapters, best first
    Adapters,
    /// Measure the speed of each back end on this machine
    Bench(bench::Arguments),
    /// Check this machine's GPU against the reference
    Selftest(selftest::Arguments),
    /// Print a script that makes a shell complete these commands
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

/// Makes faults that would end the program without a word, or with too many, into plain errors.
fn tame_faults() {
    // With a handler for this signal, a write past the limit on file size fails and returns.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    // wgpu panics when a device is lost. The back end catches that, and reports it.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("wgpu")) {
            usual(panic);
        }
    }));
}

fn completions(shell: clap_complete::Shell) -> ldcu::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "ldcu", &mut script);
    print::output(&String::from_utf8_lossy(&script))
}

/// The processes that share a run, if it has `--mpi`. They meet before the arguments are parsed, so that
/// only one reports a mistake in those.
fn processes(words: &[OsString]) -> ldcu::Result<Communicator> {
    let mut options = words.iter().take_while(|word| *word != "--");
    let is_run = words.get(1).is_some_and(|word| word == "run" || word == "resume");
    if is_run && options.any(|word| word == "--mpi") {
        Communicator::world()
    } else {
        Ok(Communicator::default())
    }
}

fn report(error: &ldcu::Error, words: &str) -> ExitCode {
    if matches!(error, ldcu::Error::Interrupted) {
        return INTERRUPTED.into();
    }
    say!("error: {words}");
    ExitCode::from(match error {
        ldcu::Error::Unsettled { .. } => UNSETTLED,
        _ if error.is_bad_input() => BAD_INPUT,
        _ => FAILED,
    })
}

/// `words` start with the program's name.
pub fn main(words: Vec<OsString>) -> ExitCode {
    tame_faults();
    let communicator = &match processes(&words) {
        Ok(communicator) => communicator,
        Err(error) => return report(&error, &error.to_string()),
    };
    if !communicator.is_root() {
        print::mute();
    }
    let command = match Command::try_parse_from(words) {
        Ok(command) => command,
        Err(error) => {
            let _ = communicator.is_root().then(|| error.print());
            return ExitCode::from(if error.use_stderr() { BAD_INPUT } else { 0 });
        }
    };
    let done = |()| ExitCode::SUCCESS;
    let describe =
        if matches!(command, Command::Resume(_)) { run::for_resume } else { ToString::to_string };
    let outcome = match command {
        Command::Run(arguments) => run::run(arguments, communicator).map(done),
        Command::Resume(arguments) => run::resume(arguments, communicator).map(done),
        Command::Selftest(arguments) => selftest::run(&arguments),
        Command::Plot(arguments) => plot::run(&arguments).map(done),
        Command::Animate(arguments) => animate::run(&arguments).map(done),
        Command::Diff(arguments) => diff::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
        Command::Paper(arguments) => paper::run(&arguments).map(done),
        Command::Check(arguments) => check::run(&arguments).map(done),
        Command::Converge(arguments) => converge::run(&arguments).map(done),
        Command::Cases { name } => list::cases(name.as_deref()).map(done),
        Command::Bench(arguments) => bench::run(&arguments).map(done),
        Command::Completions { shell } => completions(shell).map(done),
        Command::Adapters => list::adapters().map(done),
    };
    communicator.agree(outcome).unwrap_or_else(|error| report(&error, &describe(&error)))
}
