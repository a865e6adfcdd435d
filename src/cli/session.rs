//! Sees a run through: its progress, signals, and what is said at the end.

use std::ops::ControlFlow;
use std::path::Path;

use ldcu::{
    Axis, Geometry, Interventions, Manifest, Norms, Observer, Result, Run, Status, Verdict,
};

use super::print::{duration, is_muted, rate, rounded, say};
use super::progress::Reporter;
use super::signals::{self, is_stop_requested};

/// Prints a study's progress, and stops it at a signal.
pub struct Console;

impl Observer for Console {
    fn hear(&mut self, words: &str) {
        say!("{words}");
    }

    fn watch(&mut self) -> ControlFlow<()> {
        if is_stop_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn execute(&mut self, run: Run) -> Result<Manifest> {
        follow(run, false)
    }
}

/// Executes `run`.
pub fn follow(run: Run, quiet: bool) -> Result<Manifest> {
    let processes = run.simulation().engine().processes;
    signals::catch(processes == 1);
    let (folder, heard) = (run.folder().to_owned(), run.manifest().notices.len());
    let mut reporter = (!quiet && !is_muted()).then(|| {
        let (simulation, manifest) = (run.simulation(), run.manifest());
        run.notices().iter().for_each(|notice| say!("note: {notice}"));
        let span = match (manifest.settings.steady, manifest.steps) {
            (true, 0) => "to a steady state".to_owned(),
            (true, steps) => format!("from step {steps} to a steady state"),
            (false, 0) => format!("to t = {}", rounded(manifest.t_end)),
            (false, _) => {
                format!("from t = {} to t = {}", rounded(manifest.time), rounded(manifest.t_end))
            }
        };
        let (method, engine) = (manifest.settings.method(), simulation.engine());
        say!("{}: {} cells {span}, {method} in {engine}", manifest.case, manifest.grid);
        Reporter::new(simulation, manifest.step_limit)
    });
    let manifest = run.execute(move |progress| {
        reporter.iter_mut().for_each(|reporter| reporter.report(progress));
        Console.watch()
    })?;
    if !quiet {
        summarise(&manifest, &folder);
        manifest.notices[heard..].iter().for_each(|notice| say!("note: {notice}"));
    }
    if manifest.status == Status::Interrupted || manifest.status == Status::Stopped && !quiet {
        match (processes, shell_word(&folder)) {
            (1, folder) => say!("to go on: ldcu resume {folder}"),
            (_, folder) => say!("to go on: mpirun -n {processes} ldcu resume {folder} --mpi"),
        }
    }
    Ok(manifest)
}

fn summarise(manifest: &Manifest, folder: &Path) {
    let ending = match &manifest.settling {
        Some(_) if manifest.status == Status::Finished => "settled".to_owned(),
        Some(_) => manifest.status.to_string(),
        None => format!("{} at t = {}", manifest.status, rounded(manifest.time)),
    };
    say!(
        "{ending} after {} steps in {} ({})",
        manifest.steps,
        duration(manifest.stepping_seconds),
        rate(manifest.cell_steps_per_second)
    );
    if let Some(settling) = manifest.settling.as_ref().filter(|_| manifest.steps > 1) {
        let reason = match settling.verdict {
            Some(Verdict::Forces) => ", and the forces no longer change",
            Some(Verdict::Stalled) => ", and they no longer fall",
            Some(Verdict::Imprecise) => {
                ", but the flow changes so little in a step that round-off may have stopped it on its way; \
                 run it again with --precision f64"
            }
            _ => "",
        };
        say!("the residuals are at {:.1e} of their highest{reason}", settling.relative_residual());
    }
    if manifest.interventions != Interventions::default() {
        let Interventions { retried_steps, floored_cells, .. } = manifest.interventions;
        say!(
            "note: to stay positive, {retried_steps} steps were retried with limited fluxes, \
             and {floored_cells} cell values were raised out of round-off"
        );
    }
    for Norms { field, l1, l2, max, .. } in &manifest.errors {
        say!("{field} against the exact solution: L1 {l1:.3e}, L2 {l2:.3e}, max {max:.3e}");
    }
    let count = manifest.frames.len();
    say!("files: {} ({count} frame{})", folder.display(), if count == 1 { "" } else { "s" });
    if manifest.status != Status::Interrupted {
        say!("picture: {}", folder.join("figure.png").display());
    }
    for (name, force) in manifest.obstacles.iter().zip(&manifest.force_components) {
        let (measure, count) = match (manifest.geometry, manifest.grid.dimensions()) {
            (Geometry::Planar, 1) => (", per unit area", 1),
            (Geometry::Planar, 2) => (", per unit depth", 2),
            (Geometry::Planar, _) => ("", 3),
            _ => ("", 1),
        };
        let parts = Axis::ALL.iter().zip(force).take(count);
        let parts = Vec::from_iter(parts.map(|(axis, &part)| format!("{axis} {}", rounded(part))));
        say!("force on {name}{measure}: {}", parts.join(", "));
    }
}

/// `path` as it must be typed.
fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text = if text.starts_with('-') { format!("./{text}") } else { text.into_owned() };
    match () {
        () if text.chars().all(|c| c.is_alphanumeric() || "-_./:".contains(c)) => text,
        () if cfg!(windows) => format!("\"{text}\""),
        () => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
