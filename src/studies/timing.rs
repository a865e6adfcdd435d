//! How long a method takes, measured so that short runs can be compared.

use std::time::{Duration, Instant};

use super::observer::{Observer, finish};
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::case::model::settings::{Kernel, Settings};
use crate::data::snapshot::Snapshot;
use crate::output::manifest::Manifest;
use crate::simulation::Simulation;
use crate::simulation::forecast::Forecast;

/// A run is repeated until this much time has gone by, and its quickest time counts.
const ENOUGH: Duration = Duration::from_millis(250);
/// From here on, start-up is a small part of the time that a stored run recorded.
const LONG_SECONDS: f64 = 10.0;

/// The final state, and the seconds of stepping that lead to it.
pub fn timed(
    case: &Case,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<(Snapshot, f64)> {
    observer.hear(&format!("timing {} on {} cells", settings.method(), case.grid()));
    let (started, mut quickest) = (Instant::now(), f64::INFINITY);
    loop {
        let mut simulation = Simulation::new(case, settings)?;
        // The first step touches all memory, and may compile a GPU's kernels.
        simulation.advance_steps(1)?;
        let first = simulation.stepping_time().as_secs_f64();
        finish(&mut simulation, observer)?;
        let steps = simulation.progress().steps as f64;
        let others = simulation.stepping_time().as_secs_f64() - first;
        quickest = quickest.min(if steps > 1.0 { others * steps / (steps - 1.0) } else { first });
        if started.elapsed() > ENOUGH {
            return Ok((simulation.snapshot()?, quickest));
        }
    }
}

/// The time of a stored run. A short one is timed again, as the coarser grids are.
pub fn seconds_of(
    run: &Manifest,
    case: &Case,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<f64> {
    if run.stepping_seconds < LONG_SECONDS {
        return Ok(timed(case, settings, observer)?.1);
    }
    let (engine, used) = (Forecast::new(case, settings)?.engine, &run.settings);
    let is_same_engine = (used.backend, used.threads) == (engine.backend, engine.threads)
        && used.adapter == engine.adapter.map(|adapter| adapter.name)
        && [Kernel::Auto, used.kernel].contains(&settings.kernel);
    if !is_same_engine {
        observer.hear(
            "note: that run's time is from another device or thread count; a new --out times it afresh"
        );
    }
    Ok(run.stepping_seconds)
}
