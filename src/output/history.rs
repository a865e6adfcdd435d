//! `history.csv`: totals and extremes in the course of a run.

use std::io::Write;

use super::folder::Folder;
use super::log_file;
use super::manifest::Manifest;
use super::measurements::of_state;
use super::resaved::{self, LARGEST_LOG, step_of};
use crate::basics::communicator::Communicator;
use crate::basics::decode::read_text;
use crate::basics::error::Result;
use crate::basics::text::exact_number;
use crate::data::range::Range;
use crate::data::snapshot::{Primitive3d, Snapshot};

const EXTREMES: [&str; 5] =
    ["density_min", "density_max", "pressure_min", "pressure_max", "mach_max"];

/// The column of the total mass of a tracer or a gas.
pub fn tracer_column(tracer: &str) -> String {
    format!("{tracer}_mass")
}

fn header(run: &Manifest) -> String {
    let dt = (!run.settings.steady).then_some("dt");
    let totals = of_state(["mass", "momentum_x", "momentum_y", "momentum_z", "energy"], &run.grid);
    let of_gas = dt.into_iter().chain(totals).chain(EXTREMES).map(str::to_owned);
    let of_tracers = run.fraction_names().into_iter().map(|name| tracer_column(&name));
    log_file::header(run, &Vec::from_iter(of_gas.chain(of_tracers)))
}

/// The rows so far. The file is always written anew, so that it is never half-written.
pub struct History {
    header: String,
    rows: String,
    /// The length of those that the file has.
    saved: usize,
    last_step: Option<u64>,
    is_steady: bool,
}

impl History {
    pub const FILE: &str = "history.csv";

    /// Must come before [`before`](Self::before) in a folder that others may have changed.
    pub fn restore(folder: &Folder, run: &Manifest, tail: &str) -> Result<Option<String>> {
        resaved::restore(folder, Self::FILE, &header(run), step_of(tail).unwrap_or(run.steps))
    }

    /// The rows from before step `run.steps`: those in `folder`, and then a checkpoint's `tail`.
    pub fn before(folder: &Folder, run: &Manifest, tail: &str) -> Self {
        let (header, steps) = (header(run), run.steps);
        let text = read_text(&folder.path().join(Self::FILE), LARGEST_LOG).unwrap_or_default();
        let before = |text: &str, end: u64| -> String {
            let is_wanted = |row: &&str| step_of(row).is_some_and(|step| step < end);
            text.split_inclusive('\n').filter(is_wanted).collect()
        };
        let rows = before(&text, step_of(tail).unwrap_or(steps).min(steps));
        let (saved, is_steady) = (rows.len(), run.settings.steady);
        Self { header, saved, rows: rows + &before(tail, steps), last_step: None, is_steady }
    }

    /// For a checkpoint: the rows that the file lacks, after the last one that it has right.
    pub fn tail(&self) -> &str {
        let last_saved = self.rows[..self.saved].trim_end().rfind('\n').map_or(0, |end| end + 1);
        &self.rows[last_saved..]
    }

    /// Adds a row, unless this step has one. `dt` is the step that led to `snapshot`.
    pub fn add(&mut self, snapshot: &Snapshot, dt: f64, communicator: &Communicator) -> Result<()> {
        if self.last_step.replace(snapshot.steps) == Some(snapshot.steps) {
            return Ok(());
        }
        let union = |a: [Range; 3], b: [Range; 3]| [0, 1, 2].map(|k| a[k].union(b[k]));
        let cells = snapshot.grid.owned_cells().filter(|&index| snapshot.cells.get(index)[0] > 0.0);
        let values = cells.map(|index| {
            let (Primitive3d { rho, u, v, w, p }, gas) = snapshot.state(index);
            [rho, p, rho * (u * u + v * v + w * w) / gas.eos.bulk_modulus(p)]
                .map(|own| [own; 2].into())
        });
        let [density, pressure, mach_squared] =
            communicator.all_reduce(values.fold([Range::EMPTY; 3], union), union)?;
        let totals = Vec::from_iter(
            of_state(snapshot.totals_3d(), &snapshot.grid)
                .chain(snapshot.tracer_totals())
                .chain(snapshot.gas_masses()),
        );
        let totals = communicator
            .all_reduce(totals, |a, b| a.iter().zip(b).map(|(a, b)| a + b).collect())?;
        let (of_gas, of_tracers) = totals.split_at(snapshot.cells.gas_components());
        let extremes = [
            density.low,
            density.high,
            pressure.low,
            pressure.high,
            mach_squared.high.max(0.0).sqrt(),
        ];
        let values = [snapshot.time, dt]
            .into_iter()
            .filter(|_| !self.is_steady)
            .chain(of_gas.iter().copied())
            .chain(extremes)
            .chain(of_tracers.iter().copied());
        self.rows += &format!(
            "{},{}\n",
            snapshot.steps,
            values.map(exact_number).collect::<Vec<_>>().join(",")
        );
        Ok(())
    }

    pub fn write(&mut self, folder: &Folder) -> Result<()> {
        folder.write(Self::FILE, |writer| write!(writer, "{}{}", self.header, self.rows))?;
        self.saved = self.rows.len();
        Ok(())
    }
}
