//! Arguments, progress and messages: the only part of the program that prints.

mod bench;
mod check;
mod converge;
mod list;
mod options;
mod print;
mod progress;
mod run;

use std::process::ExitCode;

use clap::Parser;
use print::say;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
const INTERRUPTED: u8 = 130;

/// Solves the 1-D and 2-D Euler equations with the low-dissipation central-upwind scheme.
#[derive(Parser)]
#[command(version, after_help = "Start with: ldcu run implosion --cells 200 --frames 10")]
enum Command {
    /// Solve a case, and write pictures and data
    Run(run::Arguments),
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
}

pub fn main() -> ExitCode {
    let done = |()| ExitCode::SUCCESS;
    let outcome = match Command::parse() {
        Command::Run(arguments) => run::run(&arguments),
        Command::Check(arguments) => check::run(&arguments).map(done),
        Command::Converge(arguments) => converge::run(&arguments).map(done),
        Command::Cases { name } => list::cases(name.as_deref()).map(done),
        Command::Bench(arguments) => bench::run(&arguments).map(done),
        Command::Adapters => list::adapters().map(done),
    };
    outcome.unwrap_or_else(|error| {
        say!("error: {error}");
        ExitCode::from(if error.is_bad_input() { BAD_INPUT } else { FAILED })
    })
}
