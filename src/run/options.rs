//! What a run is asked to write, and the record that it starts with.

use std::path::PathBuf;

use crate::backend::gpu::adapter::adapters;
use crate::backend::problem::Problem;
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::case::model::case::Case;
use crate::case::model::limits::{MOST_FRAME_INTERVALS, check_frames};
use crate::case::model::output::Format;
use crate::case::model::settings::{Backend, Kernel, Settings};
use crate::data::field::Field;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::methods::Integrator;
use crate::data::quantity::Quantity;
use crate::data::section::Section;
use crate::output::manifest::{Manifest, SideRows, Status};
use crate::output::measurements::of_vector;
use crate::output::settling::Settling;
use crate::simulation::saved::Interventions;
use crate::simulation::steady::usual_steps;

type Result<T> = std::result::Result<T, InputError>;

const USUAL_CHECKPOINT_SECONDS: f64 = 300.0;

/// Where a run goes and what it writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The folder. `None` is a new one under `out/`.
    pub out: Option<PathBuf>,
    /// Whether to replace a run that the folder holds. Other files there are left alone.
    pub overwrite: bool,
    /// Equal intervals between frames, so one frame more with t = 0. `None` is what the case
    /// file says, or else the final state only.
    pub frames: Option<usize>,
    /// The times of frames, in place of equal intervals. The final time is always added.
    pub times: Vec<f64>,
    /// The fields of each frame. If this and `quantities` are empty, they are what the case file
    /// says, or else density and the tracers.
    pub fields: Vec<Field>,
    /// More of them, which may be tracers.
    pub quantities: Vec<Quantity>,
    /// The formats of each frame. Empty is what the case file says, or else PNG and raw.
    pub formats: Vec<Format>,
    /// In 3-D, what the pictures and the raw files of each frame show. Empty is what the case file
    /// says, or else the slice at the middle of z.
    pub sections: Vec<Section>,
    /// The steps between rows of `history.csv`. `None` gives some dozens of rows.
    pub history_every: Option<u64>,
    /// Wall-clock seconds between checkpoints. `None` is five minutes.
    pub checkpoint_every: Option<f64>,
    /// Stop after this many steps. A steady run is then [unsettled](Status::Unsettled).
    pub steps: Option<u64>,
    /// The processes that share the run. Each must make the same calls, with the same case and options.
    pub communicator: Communicator,
}

/// What may change when a run is resumed. `None` keeps what the run had.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ResumeOptions {
    /// Another final time. Equally spaced frames keep their spacing.
    pub t_end: Option<f64>,
    /// Stop after this many more steps. An earlier limit is always lifted.
    pub steps: Option<u64>,
    /// Wall-clock seconds between checkpoints.
    pub checkpoint_every: Option<f64>,
    /// Another back end.
    pub backend: Option<Backend>,
    /// Another adapter.
    pub adapter: Option<String>,
    /// Another shape of the GPU's kernel.
    pub kernel: Option<Kernel>,
    /// Another limit on CPU threads.
    pub threads: Option<usize>,
    /// From here on, frames at the multiples of the final time over this.
    pub frames: Option<usize>,
    /// From here on, frames at these times and at the end. Empty changes nothing.
    pub times: Vec<f64>,
    /// The fields of the frames to come. If this and `quantities` are empty, nothing changes.
    pub fields: Vec<Field>,
    /// More of them, which may be tracers.
    pub quantities: Vec<Quantity>,
    /// The formats of the frames to come. Empty changes nothing.
    pub formats: Vec<Format>,
    /// The processes that share the rest of the run. Their number need not be what it was.
    pub communicator: Communicator,
}

impl RunOptions {
    /// The record that a run with these options starts from. [`Manifest::case`] gives the case back.
    pub fn manifest(&self, case: &Case, settings: &Settings) -> Result<Manifest> {
        let own = &case.output;
        let (intervals, times) = if self.frames.is_none() && self.times.is_empty() {
            // The end may have been brought forward since the file was written.
            (own.frames, own.times.iter().copied().filter(|&time| time <= case.t_end()).collect())
        } else {
            (self.frames.filter(|_| self.times.is_empty()), self.times.clone())
        };
        let intervals = intervals.map(check_frames).transpose()?;
        let (t_end, frame_times) = match settings.steady {
            true => {
                refuse_times(&self.times, None)?;
                let steps = self.steps.unwrap_or(usual_steps(case, settings));
                (Case::MOST_STEADY_STEPS, steady_frames(intervals, [0, steps]).collect())
            }
            false => {
                (case.t_end(), Vec::from_iter(equally_spaced(intervals, case.t_end()).chain(times)))
            }
        };
        if self.history_every == Some(0) {
            return Err(InputError::new("`history-every` must be at least 1"));
        }
        let (grid, tracers) = (case.grid(), case.tracer_names());
        // The first gas fills what the others leave.
        let gases = case.gases.names().skip(1).map(|name| Quantity::Tracer(name.to_owned()));
        let usual = Vec::from_iter(
            [Field::Density.into()].into_iter().chain(Quantity::tracers(tracers)).chain(gases),
        );
        let quantities = distinct(
            &asked(&self.fields, &self.quantities, grid, &case.fraction_names())?,
            &distinct(&own.fields, &usual),
        );
        let middle = Vec::from_iter(grid.is_3d().then(Section::default));
        let sections = distinct(&self.sections, &distinct(&own.sections, &middle));
        let sides = case.boundaries.plain_sides()[..2 * grid.dimensions().max(2)].to_vec();
        let constants = case.constant_viscosity();
        Ok(Manifest {
            format: format_for(case, settings),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            status: Status::Running,
            error: None,
            case: case.name().to_owned(),
            title: case.title().to_owned(),
            changes: case.title.changes.clone(),
            cells: [case.grid().nx(), case.grid().ny()],
            counts: of_vector(&grid.counts(), grid).to_vec(),
            grid: *grid,
            geometry: case.geometry(),
            obstacles: case.obstacle_names().into_iter().map(str::to_owned).collect(),
            is_viscous: case.is_viscous(),
            viscosity: constants.map(|[viscosity, _]| viscosity),
            prandtl: constants.map(|[_, prandtl]| prandtl).filter(|own| own.is_finite()),
            no_slip_sides: case
                .boundaries
                .no_slip_sides()
                .map(|side| side.name().to_owned())
                .collect(),
            has_cut_cells: false,
            side_rows: SideRows::of(case),
            probes: case.probe_names().into_iter().map(str::to_owned).collect(),
            gamma: case.gamma(),
            gas_constant: case.gas_constant(),
            gravity: case.gravity(),
            gravity_components: of_vector(&case.gravity_3d(), grid).to_vec(),
            has_varying_gravity: case.gravity_field.is_some(),
            tracers: tracers.to_vec(),
            gases: case.gases().to_vec(),
            components: case.components(),
            boundaries: std::array::from_fn(|side| sides[side]),
            sides,
            declared_symmetry: case.symmetry(),
            t_end,
            settings: settings.clone(),
            adapter_index: None,
            thread_limit: settings.threads,
            step_limit: self.steps,
            frame_intervals: intervals,
            frame_spacing: intervals.filter(|_| !settings.steady).map(|count| t_end / count as f64),
            frame_times: schedule(frame_times.into_iter(), t_end)?,
            fields: quantities.iter().filter_map(Quantity::field).collect(),
            quantities,
            formats: distinct(&self.formats, &distinct(&own.formats, &[Format::Png, Format::Raw])),
            sections: Section::all_on(&sections, grid)?,
            history_every: self.history_every.unwrap_or(u64::MAX),
            checkpoint_every: check_seconds(
                self.checkpoint_every.unwrap_or(USUAL_CHECKPOINT_SECONDS),
            )?,
            steps: 0,
            time: 0.0,
            stepping_seconds: 0.0,
            cell_steps_per_second: 0.0,
            interventions: Interventions::default(),
            notices: Vec::new(),
            settling: settings.steady.then(Settling::default),
            logs_moments: case.has_obstacles()
                && grid.has_y()
                && case.geometry() == Geometry::Planar,
            errors: Vec::new(),
            forces: Vec::new(),
            force_components: Vec::new(),
            frames: Vec::new(),
            has_preview: false,
            case_toml: case.toml().map(str::to_owned),
            case_folder: case.attachment_folder(),
        })
    }
}

/// A release of the first format would pass over the balance, the integrator and the geometry and, started again
/// from t = 0, would not turn a mask. A flux that it does not know, it refuses by itself.
fn format_for(case: &Case, settings: &Settings) -> u32 {
    let has_new_method = settings.integrator == Integrator::Split
        || settings.steady
        || settings.low_mach
        || settings.absorbing_sides;
    if case.needs_third_format() || has_new_method {
        return Manifest::LATEST_FORMAT;
    }
    let is_new = Problem::new(case, settings).is_balanced
        || settings.integrator != Integrator::Rk3
        || case.geometry() != Geometry::Planar
        || case.has_turned_mask();
    if is_new { Manifest::SECOND_FORMAT } else { Manifest::FIRST_FORMAT }
}

impl ResumeOptions {
    /// Changes the record of a run that has reached `manifest.time`.
    pub(super) fn apply(&self, manifest: &mut Manifest) -> Result<()> {
        (manifest.status, manifest.error, manifest.errors) = (Status::Running, None, Vec::new());
        manifest.set_forces(&[]);
        manifest.step_limit = self.steps.map(|more| manifest.steps.saturating_add(more));
        manifest.checkpoint_every =
            check_seconds(self.checkpoint_every.unwrap_or(manifest.checkpoint_every))?;
        let settings = &mut manifest.settings;
        if self.backend.is_some() || self.adapter.is_some() {
            (settings.backend, settings.adapter, settings.kernel) =
                (self.backend.unwrap_or_default(), self.adapter.clone(), Kernel::Auto);
        } else if let Some(index) = manifest.adapter_index
            // By its name alone, each process finds a card of its own.
            && self.communicator.size() == 1
            && adapters()
                .get(index)
                .is_some_and(|adapter| settings.adapter.as_ref() == Some(&adapter.name))
        {
            settings.adapter = Some(index.to_string());
        }
        manifest.thread_limit = self.threads.or(manifest.thread_limit);
        (settings.kernel, settings.threads) =
            (self.kernel.unwrap_or(settings.kernel), manifest.thread_limit);

        let asked =
            asked(&self.fields, &self.quantities, &manifest.grid, &manifest.fraction_names())?;
        let (quantities, formats) =
            (distinct(&asked, &manifest.quantities), distinct(&self.formats, &manifest.formats));
        if (&quantities, &formats) != (&manifest.quantities, &manifest.formats) {
            // In the first format, all frames have the same files.
            manifest.require_second_format();
        }
        manifest.set_quantities(quantities);
        manifest.formats = formats;

        if let Some(settling) = &mut manifest.settling {
            settling.go_on(manifest.steps);
            return self.replan_steady_frames(manifest);
        }
        let replans = self.frames.is_some() || !self.times.is_empty();
        if replans {
            manifest.frame_spacing = None;
        }
        if let Some(t_end) = self.t_end.filter(|&t_end| t_end != manifest.t_end) {
            move_end(manifest, t_end)?;
        }
        if replans { self.replan_frames(manifest) } else { Ok(()) }
    }

    /// Any new frames share out the steps that are asked for, or else as many as the run has taken.
    fn replan_steady_frames(&self, manifest: &mut Manifest) -> Result<()> {
        refuse_times(&self.times, self.t_end)?;
        let Some(intervals) = self.frames.map(check_frames).transpose()? else { return Ok(()) };
        let past = manifest.frame_times.iter().copied().take(manifest.frames.len());
        let steps = [manifest.steps, manifest.step_limit.unwrap_or(2 * manifest.steps)];
        manifest.frame_times =
            schedule(past.chain(steady_frames(Some(intervals), steps)), manifest.t_end)?;
        manifest.frame_intervals = Some(intervals);
        Ok(())
    }

    /// Replaces the times of the frames that are still to come.
    fn replan_frames(&self, manifest: &mut Manifest) -> Result<()> {
        let (now, t_end) = (manifest.time, manifest.t_end);
        let past = manifest.frame_times.iter().copied().filter(|&time| time <= now);
        let is_missed = |&&time: &&f64| time <= now && !manifest.frame_times.contains(&time);
        if let Some(time) = self.times.iter().find(is_missed) {
            let error =
                InputError::new(format!("`times` has {time}, and the run has reached t = {now}"));
            return Err(error.help("leave it out"));
        }
        let intervals =
            self.frames.filter(|_| self.times.is_empty()).map(check_frames).transpose()?;
        let spacing = intervals.map(|count| t_end / count as f64);
        let coming = equally_spaced(intervals, t_end)
            .filter(|&time| time > now + 1e-6 * spacing.unwrap_or(0.0));
        manifest.frame_times =
            schedule(past.chain(coming).chain(self.times.iter().copied()), t_end)?;
        (manifest.frame_intervals, manifest.frame_spacing) = (intervals, spacing);
        Ok(())
    }
}

/// The starts of so many equal intervals.
fn equally_spaced(intervals: Option<usize>, t_end: f64) -> impl Iterator<Item = f64> {
    intervals
        .into_iter()
        .flat_map(move |count| (0..count).map(move |k| t_end * k as f64 / count as f64))
}

/// The same in whole steps, from the `first` to the `last`.
fn steady_frames(intervals: Option<usize>, [first, last]: [u64; 2]) -> impl Iterator<Item = f64> {
    let steps = equally_spaced(intervals, ((last - first) as f64).min(Case::MOST_STEADY_STEPS));
    steps.map(move |steps| (first as f64 + steps.floor()).min(Case::MOST_STEADY_STEPS))
}

fn refuse_times(times: &[f64], t_end: Option<f64>) -> Result<()> {
    let (key, help) = match (times, t_end) {
        ([], None) => return Ok(()),
        ([], _) => ("t_end", "leave it out; --steps caps the run"),
        _ => ("times", "--frames gives frames at equal numbers of steps"),
    };
    Err(InputError::new(format!("a steady run has no time, and so takes no `{key}`")).help(help))
}

fn move_end(manifest: &mut Manifest, t_end: f64) -> Result<()> {
    if !(t_end >= manifest.time && t_end.is_finite()) {
        let error = InputError::new(format!(
            "`t_end` cannot be {t_end}: the run has reached t = {}",
            manifest.time
        ));
        return Err(error.help("give a later time"));
    }
    let (times, old_end) = (&manifest.frame_times, manifest.t_end);
    let spacing = manifest.frame_spacing.filter(|&spacing| spacing > 0.0);
    // The old end stays a frame only if it has been reached, or is one of a series.
    let kept = times.iter().copied().filter(|&time| {
        time < t_end && (time < old_end || time <= manifest.time || spacing.is_some())
    });
    let further = spacing.into_iter().flat_map(|spacing| {
        let multiples = (1..).map(move |k| f64::from(k) * spacing).take(2 * MOST_FRAME_INTERVALS);
        multiples
            .filter(move |&time| time > old_end + 1e-6 * spacing && time < t_end - 1e-6 * spacing)
    });
    let help = "the frames keep their spacing; give an earlier --t-end, or other --frames";
    let times = schedule(kept.chain(further), t_end).map_err(|error| error.help(help))?;
    (manifest.frame_times, manifest.t_end) = (times, t_end);
    Ok(())
}

/// `times` in order, once each, and ending with `t_end`.
fn schedule(times: impl Iterator<Item = f64>, t_end: f64) -> Result<Vec<f64>> {
    let mut times: Vec<f64> = times.chain([t_end]).collect();
    if let Some(time) = times.iter().find(|time| !(0.0..=t_end).contains(time)) {
        let error =
            InputError::new(format!("`times` has {time}, outside the run from 0 to {t_end}"));
        return Err(error.help("leave it out, or give a later --t-end"));
    }
    times.sort_by(f64::total_cmp);
    times.dedup();
    check_frames(times.len().max(2) - 1)?;
    Ok(times)
}

fn asked(
    fields: &[Field],
    more: &[Quantity],
    grid: &Grid,
    tracers: &[String],
) -> Result<Vec<Quantity>> {
    Quantity::chosen(fields, more, |each| each.on(grid, tracers))
        .map_err(|error| error.in_key("fields"))
}

fn distinct<T: Clone + PartialEq>(given: &[T], usual: &[T]) -> Vec<T> {
    let all = if given.is_empty() { usual } else { given };
    all.iter()
        .enumerate()
        .filter(|(index, item)| !all[..*index].contains(item))
        .map(|(_, item)| item.clone())
        .collect()
}

fn check_seconds(seconds: f64) -> Result<f64> {
    if seconds > 0.0 && seconds.is_finite() {
        return Ok(seconds);
    }
    Err(InputError::new(format!("`checkpoint-every` must be above 0 seconds, not {seconds}"))
        .help("the default is 300"))
}
