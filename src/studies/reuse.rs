//! A run that is made only if it is not there already.

use std::path::Path;

use super::observer::Observer;
use crate::backend::problem::Problem;
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::case::model::settings::{Backend, Settings};
use crate::output::manifest::{Manifest, Status};
use crate::output::stored::StoredRun;
use crate::run::Run;
use crate::run::options::{ResumeOptions, RunOptions};

/// The run of `case` in `folder`: found finished, taken up where it stopped, or made anew.
/// Another run that is there stays, and this one goes to `folder-2`, and so on.
pub fn finished_run(
    case: &Case,
    settings: &Settings,
    folder: &Path,
    observer: &mut dyn Observer,
) -> Result<StoredRun> {
    let mut place = folder.to_owned();
    let mut attempts = 1;
    let run = loop {
        match StoredRun::open(&place)
            .ok()
            .filter(|earlier| is_run_of(earlier.manifest(), case, settings))
        {
            Some(earlier)
                if earlier.manifest().status == Status::Finished
                    && earlier.lost_files().is_empty() =>
            {
                observer.hear(&format!("using the finished run in {}", place.display()));
                return Ok(earlier);
            }
            Some(_) => break Run::resume(&place, &on_the_device_of(settings))?,
            None if place.join(Manifest::FILE).exists() => {
                attempts += 1;
                place = folder.to_owned();
                place.as_mut_os_string().push(format!("-{attempts}"));
            }
            None => {
                let options = RunOptions {
                    out: Some(place.clone()),
                    overwrite: true,
                    ..RunOptions::default()
                };
                break Run::new(case, settings, &options)?;
            }
        }
    };
    observer.execute(run)?.outcome()?;
    Ok(StoredRun::open(place)?)
}

fn is_run_of(run: &Manifest, case: &Case, settings: &Settings) -> bool {
    let (used, problem) = (&run.settings, Problem::new(case, settings));
    // A closure, or a file that the case reads, may have changed unseen.
    let is_recorded_whole = run.case_toml.is_some() && run.case_folder.is_none();
    let same_gas_and_sides = (run.gamma, run.gas_constant) == (case.gamma(), case.gas_constant())
        && case.gravity_3d().starts_with(&run.gravity_components)
        && run.has_varying_gravity == case.gravity_field.is_some()
        && run.constant_viscosity() == case.constant_viscosity()
        && case.boundaries.plain_sides().starts_with(&run.sides);
    is_recorded_whole
        && same_gas_and_sides
        && (run.case_toml.as_deref(), run.grid) == (case.toml(), *case.grid())
        && (settings.steady || run.t_end == case.t_end())
        && (used.method(), used.theta, used.cfl(), used.precision(), used.symmetry)
            == (settings.method(), problem.theta, problem.cfl, problem.precision, problem.symmetric)
        && (used.steady, used.low_mach, used.absorbing_sides)
            == (settings.steady, settings.low_mach, settings.absorbing_sides)
        && Problem::new(case, used).is_balanced == problem.is_balanced
        && run.geometry == case.geometry()
        && ((used.smooth_walls, used.quadratic_fits)
            == (settings.smooth_walls, settings.quadratic_fits)
            || !case.has_obstacles())
        && [Backend::Auto, used.backend].contains(&settings.backend)
}

/// What `settings` leave to be chosen stays as the run had it.
fn on_the_device_of(settings: &Settings) -> ResumeOptions {
    ResumeOptions {
        backend: Some(settings.backend).filter(|&backend| backend != Backend::Auto),
        adapter: settings.adapter.clone(),
        kernel: Some(settings.kernel).filter(|&kernel| kernel != Default::default()),
        threads: settings.threads,
        ..ResumeOptions::default()
    }
}
