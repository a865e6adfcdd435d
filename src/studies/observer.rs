//! How the caller of a study follows it.

use std::ops::ControlFlow;

use crate::basics::error::{Error, Result};
use crate::case::model::case::Case;
use crate::output::manifest::Manifest;
use crate::output::settling::{Settling, Verdict};
use crate::run::Run;
use crate::run::residuals::Residuals;
use crate::simulation::Simulation;

/// Hears of a study's progress. `()` is one that ignores it all.
pub trait Observer: Send {
    /// A line on what is being done, or on something that was left out.
    fn hear(&mut self, _words: &str) {}

    /// Asked between steps. A break ends the study with [`Error::Interrupted`](crate::Error::Interrupted).
    fn watch(&mut self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Executes one of the study's runs that has a folder.
    fn execute(&mut self, run: Run) -> Result<Manifest> {
        run.execute(|_| self.watch())
    }
}

impl Observer for () {}

/// Steps to the case's end, or in a steady run until it has settled, unless `observer` breaks.
pub(super) fn finish(simulation: &mut Simulation, observer: &mut dyn Observer) -> Result<()> {
    if !simulation.settings().steady {
        return advance(simulation, simulation.case().t_end(), u64::MAX, observer);
    }
    let mut residuals = Residuals::new(simulation, Settling::default());
    loop {
        residuals.look_at(simulation)?;
        let steps = simulation.progress().steps;
        match residuals.settling().verdict {
            None => advance(
                simulation,
                Case::MOST_STEADY_STEPS,
                residuals.steps_to_next(steps),
                observer,
            )?,
            Some(Verdict::Stalled | Verdict::Imprecise) => return Err(Error::Unsettled { steps }),
            Some(_) => return Ok(()),
        }
    }
}

fn advance(
    simulation: &mut Simulation,
    time: f64,
    steps: u64,
    observer: &mut dyn Observer,
) -> Result<()> {
    let mut is_interrupted = false;
    simulation.advance(time, steps, |_| {
        let flow = observer.watch();
        is_interrupted |= flow.is_break();
        flow
    })?;
    if is_interrupted { Err(Error::Interrupted) } else { Ok(()) }
}
