//! A run's logs as curves.

use super::history::tracer_column;
use super::logs::Log;
use super::manifest::Manifest;
use super::stored::StoredRun;
use crate::basics::choice::{same_word, unknown};
use crate::basics::error::InputError;
use crate::data::field::Field;
use crate::data::geometry::Geometry;
use crate::figure::trace::Trace;

const USUAL_HISTORY: [&str; 6] =
    ["mass", "energy", "density_min", "density_max", "pressure_max", "mach_max"];

/// The probe, if any, and the tracer that a column is of. Either name may have a `_` of its own.
fn tracer_parts<'a>(run: &'a Manifest, log: Log, column: &'a str) -> Option<(&'a str, &'a str)> {
    run.tracers.iter().chain(run.gases.iter().map(|gas| &gas.name)).find_map(|tracer| {
        let owner = match log {
            Log::History => (column == tracer_column(tracer)).then_some(""),
            Log::Probes => (column.strip_suffix(tracer)?.strip_suffix('_'))
                .filter(|&owner| run.probes.iter().any(|probe| probe == owner)),
            _ => None,
        };
        Some((owner?, tracer.as_str()))
    })
}

/// The obstacle, probe, side or equation that a column is of, and the rest of its name.
fn parts<'a>(run: &'a Manifest, log: Log, column: &'a str) -> (&'a str, &'a str) {
    if matches!(log, Log::Sides | Log::Residuals) {
        return (column, "");
    }
    let split = column.rsplit_once('_').filter(|_| log != Log::History);
    tracer_parts(run, log, column).or(split).unwrap_or(("", column))
}

fn quantity(log: Log, ending: &str) -> String {
    match (log, ending.rsplit_once('_')) {
        (Log::Forces, _) => format!("force along {ending}"),
        (Log::Moments, _) => format!("moment about {ending}"),
        (Log::Sides, _) => "mass flow out".to_owned(),
        (Log::Residuals, _) => "residual".to_owned(),
        (_, Some((_, "x" | "y" | "z"))) => ending.replace('_', " along "),
        (_, Some((field, end))) => {
            format!("{} {}", if end == "min" { "lowest" } else { "highest" }, quantity(log, field))
        }
        _ => ending.parse().map_or(ending, |field: Field| field.label()).to_owned(),
    }
}

impl StoredRun {
    /// Curves of a log against time, or in a steady run against the step. Each of `chosen` is a column, or a part
    /// of the names of several: `wing_x`, `wing` or `x`. None gives the usual ones.
    ///
    /// Those of the [surface](Log::Surface) are against x, and also have the column `cp`.
    pub fn traces(&self, log: Log, chosen: &[String]) -> Result<Vec<Trace>, InputError> {
        if log == Log::Surface {
            return self.surface_traces(chosen, None);
        }
        let (run, table) = (self.manifest(), self.log(log)?);
        let (against, first) = if run.settings.steady { ("step", 0) } else { ("t", 1) };
        let (times, columns) = (&table[first].1, &table[first + 1..]);
        let is_named = |word: &str, column: &str| {
            let (owner, ending) = parts(run, log, column);
            [column, owner, ending].iter().any(|name| same_word(name, word))
        };
        let is_usual = |column: &str| match (log, parts(run, log, column).1) {
            _ if tracer_parts(run, log, column).is_some() => true,
            (Log::History, _) => USUAL_HISTORY.contains(&column),
            (Log::Moments, _) => true,
            (_, "y") => run.grid.has_y() && run.geometry == Geometry::Planar,
            (_, ending) => run.grid.has_y() || ending != "v",
        };
        let mut wanted =
            Vec::from_iter(columns.iter().filter(|(name, _)| chosen.is_empty() && is_usual(name)));
        // Nothing passes a wall.
        let has_flow = |(_, values): &&(String, Vec<f64>)| values.iter().any(|&flow| flow != 0.0);
        if log == Log::Sides && wanted.iter().any(has_flow) {
            wanted.retain(has_flow);
        }
        for word in chosen {
            if !columns.iter().any(|(name, _)| is_named(word, name)) {
                return Err(unknown(
                    "column",
                    word,
                    &Vec::from_iter(columns.iter().map(|(name, _)| name.as_str())),
                ));
            }
            let new = columns.iter().filter(|(name, _)| {
                is_named(word, name) && wanted.iter().all(|(known, _)| known != name)
            });
            wanted.extend(Vec::from_iter(new));
        }
        let trace = |(name, values): &(String, Vec<f64>)| {
            let (owner, ending) = parts(run, log, name);
            let quantity = match tracer_parts(run, log, name) {
                Some(_) if log == Log::History => format!("mass of {ending}"),
                Some(_) => ending.to_owned(),
                None => quantity(log, ending),
            };
            // The first row follows no step.
            let points = times.iter().zip(values).skip(usize::from(name == "dt"));
            Trace::new(owner, &quantity, points.map(|(&time, &value)| [time, value]))
                .against(against)
        };
        Ok(wanted.into_iter().map(trace).collect())
    }
}
