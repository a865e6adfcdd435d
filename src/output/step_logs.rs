//! The logs that grow row by row: `forces.csv`, `probes.csv` and the like. To add one, list it in [`StepLog::all`].

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::log_file::{LogFile, header};
use super::manifest::{Manifest, SideRows};
use super::measurements::{STATE_NAMES, numbers, of_state, of_vector, parts};
use super::resaved::{self, step_of};
use crate::backend::mass_flow::is_flow_step;
use crate::basics::error::{InputError, Result};
use crate::basics::text::exact_number;
use crate::case::model::side::Side;
use crate::data::grid::{AXES, Grid};
use crate::data::precision::Precision;
use crate::simulation::monitors::Reading;

pub const FORCES: &str = "forces.csv";
pub const PROBES: &str = "probes.csv";
pub const MOMENTS: &str = "moments.csv";
pub const RESIDUALS: &str = "residuals.csv";
pub const SIDES: &str = "sides.csv";

/// What a log holds.
struct StepLog {
    file: &'static str,
    /// After `step` and `time`. A run for which there are none has no such log.
    columns: Vec<String>,
    /// Their values, if every reading gives it a row. Otherwise its rows come through [`Logs::add_row`].
    values: Option<Values>,
}

type Values = fn(&Reading, &Grid) -> Vec<f64>;

impl StepLog {
    /// Those that `run` has.
    fn all(run: &Manifest) -> impl Iterator<Item = Self> {
        let all = [
            Self {
                file: FORCES,
                columns: columns(&run.obstacles, of_vector(&AXES, &run.grid)),
                values: Some(forces),
            },
            Self {
                file: MOMENTS,
                columns: columns(
                    if run.logs_moments { &run.obstacles } else { &[] },
                    of_moment(&AXES, &run.grid),
                ),
                values: Some(|reading, grid| {
                    reading
                        .moments
                        .iter()
                        .flat_map(|moment| of_moment(moment, grid))
                        .copied()
                        .collect()
                }),
            },
            Self {
                file: RESIDUALS,
                columns: run
                    .settling
                    .iter()
                    .flat_map(|_| ["density", "momentum", "energy"])
                    .map(str::to_owned)
                    .collect(),
                values: None,
            },
            Self { file: PROBES, columns: probe_columns(run), values: Some(probes) },
            Self {
                file: SIDES,
                columns: run
                    .side_rows
                    .iter()
                    .flat_map(|_| Side::of(&run.grid))
                    .map(Side::to_string)
                    .collect(),
                values: None,
            },
        ];
        all.into_iter().filter(|log| !log.columns.is_empty())
    }
}

/// Whether `run` keeps such a log in a file of this name.
pub fn is_step_log(run: &Manifest, name: &str) -> bool {
    StepLog::all(run).any(|log| log.file == name)
}

/// The parts that a moment has on `grid`: in 2-D just that along z.
fn of_moment<'a, T>(parts: &'a [T; 3], grid: &Grid) -> &'a [T] {
    if grid.is_3d() { parts } else { &parts[2..] }
}

fn forces(reading: &Reading, grid: &Grid) -> Vec<f64> {
    reading.forces_3d.iter().flat_map(|force| of_vector(force, grid)).copied().collect()
}

fn probes(reading: &Reading, grid: &Grid) -> Vec<f64> {
    let gas = reading.probes_3d.iter().flat_map(|state| parts(state, grid));
    gas.chain(reading.tracers.concat()).chain(reading.volume_fractions.concat()).collect()
}

/// `NAME_ENDING` for each of `names`, and within that for each of `endings`.
fn columns(names: &[String], endings: &[impl AsRef<str>]) -> Vec<String> {
    let of_one = |name| endings.iter().map(move |ending| format!("{name}_{}", ending.as_ref()));
    names.iter().flat_map(of_one).collect()
}

/// The tracers and the gases come last, so that the state has the same columns with them and without.
fn probe_columns(run @ Manifest { probes, tracers, grid, .. }: &Manifest) -> Vec<String> {
    let gases = &run.fraction_names()[tracers.len()..];
    [
        columns(probes, &Vec::from_iter(of_state(STATE_NAMES, grid))),
        columns(probes, tracers),
        columns(probes, gases),
    ]
    .concat()
}

/// Refuses names such as the probes `a` and `a_b` beside the tracer `b_u`.
pub fn check_probe_columns(manifest: &Manifest) -> Result<(), InputError> {
    let mut seen = BTreeSet::new();
    match probe_columns(manifest).into_iter().find(|column| !seen.insert(column.clone())) {
        Some(column) => Err(InputError::new(format!("{PROBES} would have two columns `{column}`"))
            .help("rename a probe, a tracer or a gas")),
        None => Ok(()),
    }
}

/// For a checkpoint: the rows that each file lacks.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct LogTails {
    /// Of the forces and the probes. Earlier releases read just these two.
    #[serde(skip_serializing_if = "are_empty")]
    logs: [String; 2],
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    more_logs: BTreeMap<String, String>,
}

fn are_empty(logs: &[String; 2]) -> bool {
    logs.iter().all(String::is_empty)
}

impl LogTails {
    fn of(&self, file: &str) -> &str {
        match file {
            FORCES => &self.logs[0],
            PROBES => &self.logs[1],
            _ => self.more_logs.get(file).map_or("", String::as_str),
        }
    }

    fn set(&mut self, file: &str, rows: String) {
        match file {
            FORCES => self.logs[0] = rows,
            PROBES => self.logs[1] = rows,
            _ => self.more_logs.extend((!rows.is_empty()).then(|| (file.to_owned(), rows))),
        }
    }
}

/// Those of one run. Only the root keeps them.
pub struct Logs {
    logs: Vec<(LogFile, Option<Values>)>,
    precision: Precision,
    grid: Grid,
    is_steady: bool,
    has_frequent_flows: bool,
}

impl Logs {
    /// Must come before [`before`](Self::before) in a folder that others may have changed.
    pub fn restore(folder: &Folder, run: &Manifest, tails: &LogTails) -> Result<Vec<String>> {
        let mut notices = Vec::new();
        for StepLog { file, columns, .. } in StepLog::all(run) {
            let end = step_of(tails.of(file)).unwrap_or(run.steps);
            notices.extend(resaved::restore(folder, file, &header(run, &columns), end)?);
        }
        Ok(notices)
    }

    /// For a run at `run.steps`, whose checkpoint has these `tails`. Says what is missing.
    pub fn before(
        folder: &Folder,
        run: &Manifest,
        tails: &LogTails,
        notices: &mut Vec<String>,
    ) -> Self {
        let open = |StepLog { file, columns, values }| {
            let (log, notice) =
                LogFile::before(folder, file, header(run, &columns), run.steps, tails.of(file));
            notices.extend(notice.filter(|_| values.is_some()));
            (log, values)
        };
        Self {
            logs: StepLog::all(run).filter(|_| folder.is_root()).map(open).collect(),
            precision: run.settings.precision(),
            grid: run.grid,
            is_steady: run.settings.steady,
            has_frequent_flows: run.side_rows == Some(SideRows::Often),
        }
    }

    /// Whether [`add`](Self::add) gives `sides.csv` a row at this step.
    pub fn takes_flows_at(&self, steps: u64) -> bool {
        self.has_frequent_flows && is_flow_step(steps)
    }

    pub fn add(&mut self, reading: &Reading) {
        if self.takes_flows_at(reading.steps) {
            self.add_row(SIDES, reading.steps, reading.time, &reading.mass_flows);
        }
        for number in 0..self.logs.len() {
            if let (LogFile { file, .. }, Some(values)) = self.logs[number] {
                self.add_row(file, reading.steps, reading.time, &values(reading, &self.grid));
            }
        }
    }

    /// Adds a row to the log in `file`, if the run has that.
    pub fn add_row(&mut self, file: &str, steps: u64, time: f64, values: &[f64]) {
        let Some((log, _)) = self.logs.iter_mut().find(|(log, _)| log.file == file) else { return };
        let time = if self.is_steady { String::new() } else { format!(",{}", exact_number(time)) };
        let values = numbers(values.iter().copied(), self.precision);
        log.pending += &format!("{steps}{time}{values}\n");
    }

    pub fn tails(&self) -> LogTails {
        let mut tails = LogTails::default();
        self.logs.iter().for_each(|(log, _)| tails.set(log.file, log.pending.clone()));
        tails
    }

    /// A checkpoint must not reach the disk before the rows that it relies on.
    pub fn write(&mut self, folder: &Folder, is_durable: bool) -> Result<()> {
        self.logs.iter_mut().map(|(log, _)| log.write(folder, is_durable)).fold(Ok(()), Result::and)
    }
}
