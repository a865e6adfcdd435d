//! Reads a run back from its folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arrays::{read_field, read_npy};
use super::checkpoint::{self, Checkpoint};
use super::closing;
use super::frames::Subject;
use super::manifest::{Manifest, Status};
use super::measurements::{OUTLINE, read_outlines};
use crate::basics::communicator::Communicator;
use crate::basics::error::InputError;
use crate::case::model::output::Format;
use crate::data::bodies::Bodies;
use crate::data::field::Field;
use crate::data::quantity::Quantity;
use crate::data::section::Section;
use crate::data::snapshot::Snapshot;
use crate::figure::series::Series;

type Result<T> = std::result::Result<T, InputError>;

const REWRITE: &str = "`ldcu resume` writes it again from the checkpoint";

/// The results that a run left in a folder.
#[derive(Clone, Debug)]
pub struct StoredRun {
    folder: PathBuf,
    manifest: Manifest,
}

impl StoredRun {
    /// Reads the folder's `run.json`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { folder: folder.as_ref().to_owned(), manifest: Manifest::read(folder)? })
    }

    /// The run in `folder` as it was when its `run.json` said `manifest`. Nothing is read yet.
    pub fn with_manifest(folder: impl AsRef<Path>, manifest: Manifest) -> Result<Self> {
        let folder = folder.as_ref().to_owned();
        manifest
            .validate(manifest.frames.len())
            .map_err(|cause| InputError::unreadable(&folder, cause))?;
        Ok(Self { folder, manifest })
    }

    /// What `run.json` says.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Where it lies.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether it has a [final state](Self::final_state).
    pub fn has_ended(&self) -> bool {
        self.manifest.status.has_final_state()
    }

    /// Whether it has reached its final time, and that is `t_end` if one is given.
    pub fn is_finished_at(&self, t_end: Option<f64>) -> bool {
        self.manifest.status == Status::Finished
            && t_end.is_none_or(|t_end| t_end == self.manifest.t_end)
    }

    /// The final state, or else that of the newest checkpoint. The run may be under way.
    pub fn latest_state(&self) -> Result<Snapshot> {
        if self.has_ended() {
            return self.final_state();
        }
        let latest = checkpoint::read_latest(&self.folder, &Communicator::default());
        let latest = latest.map_err(|error| InputError::new(error.to_string()))?;
        let Some(Checkpoint { manifest, mut state, .. }) = latest.checkpoint else {
            let error = InputError::new(format!(
                "{} has no final state and no checkpoint: its status is `{}`",
                self.folder.display(),
                self.manifest.status
            ));
            return Err(error.help(
                "look at its preview.png, plot a --frame, or run with a shorter --checkpoint-every",
            ));
        };
        let case = manifest.case()?;
        case.cut_again(Arc::make_mut(&mut state.bodies), &state.cells)
            .map_err(|error| InputError::unreadable(&self.folder, error.first_line()))?;
        Ok(state.into_snapshot(&case))
    }

    /// The state in `final.npy`.
    pub fn final_state(&self) -> Result<Snapshot> {
        let Manifest { status, grid, geometry, time, steps, .. } = self.manifest;
        if !self.has_ended() {
            let error = InputError::new(format!(
                "{} has no final state: its status is `{status}`",
                self.folder.display()
            ));
            return Err(error.help("let it finish or resume it, or plot a --frame"));
        }
        let path = self.folder.join(closing::STATE);
        let gases = self.manifest.equation_of_state();
        let cells = read_npy(&path, &grid, gases.tracer_count())
            .map_err(|cause| InputError::unreadable(&path, cause).help(REWRITE))?;
        let mut bodies = self.bodies()?;
        if self.manifest.has_cut_cells {
            let misfit = |_| {
                InputError::unreadable(
                    &self.folder.join(OUTLINE),
                    "it does not fit the final state",
                )
                .help(REWRITE)
            };
            self.manifest.case()?.cut_again(&mut bodies, &cells).map_err(misfit)?;
        }
        Ok(Snapshot {
            grid,
            geometry,
            bodies: Arc::new(bodies),
            gases,
            time,
            steps,
            cells,
            tracer_names: self.manifest.tracers.clone(),
            steepest: None,
        })
    }

    fn bodies(&self) -> Result<Bodies> {
        let outlines = self.manifest.has_cut_cells.then(|| read_outlines(&self.folder)).transpose();
        Ok(Bodies {
            outlines: outlines.map_err(|error| error.help(REWRITE))?.unwrap_or_default(),
            ..Bodies::default()
        })
    }

    /// Those of the files that a run writes at its end which are missing or cut short.
    /// [`Run::resume`](crate::Run::resume) writes them again.
    pub fn lost_files(&self) -> Vec<&'static str> {
        let is_written = |file: &&str| cfg!(feature = "figures") || *file != closing::FIGURE;
        let files = closing::files(&self.manifest).into_iter().filter(is_written);
        let mut lost = Vec::from_iter(
            files.filter(|file| !closing::is_whole(&self.folder, file, &self.manifest)),
        );
        if self.manifest.has_cut_cells
            && !lost.contains(&closing::STATE)
            && self.final_state().is_err()
        {
            lost.push(OUTLINE);
        }
        lost
    }

    /// `quantity` as this run spells it, if the run has it.
    pub fn quantity(&self, quantity: &Quantity) -> Result<Quantity> {
        let folder = self.folder.to_string_lossy();
        quantity
            .on(&self.manifest.grid, &self.manifest.fraction_names())
            .map_err(|error| error.in_key(&folder))
    }

    /// Whether a frame has stored `field` as numbers, in every cell.
    pub fn has_frame(&self, index: usize, field: Field) -> bool {
        self.numbers(index, &field.into(), None).is_some()
    }

    /// The file in which a frame has stored `field` as numbers, and the section that it holds. That is
    /// the `wanted` one, or `None` for every cell.
    pub(crate) fn numbers(
        &self,
        index: usize,
        field: &Quantity,
        wanted: Option<Section>,
    ) -> Option<(PathBuf, Option<Section>)> {
        if let Some(whole) = self.quantity_file(index, field, Format::Npy) {
            return Some((whole, None));
        }
        let is_wanted = |subject: &Subject| match (subject.section, wanted) {
            (Some(stored), Some(wanted)) => stored.is_same(wanted, &self.manifest.grid),
            (stored, _) => stored.is_none(),
        };
        let subject = Subject::all(&self.manifest).into_iter().find(is_wanted)?;
        let name = subject.file_name(&self.quantity(field).ok()?, index, Format::Raw);
        Some((self.listed(index, name)?, subject.section))
    }

    /// A field of a frame that stored it as raw or .npy. The last frame of a run that has ended has every field.
    /// In 3-D only .npy holds every cell; [`section_frame`](Self::section_frame) reads the raw files.
    pub fn frame(&self, index: usize, field: Field, label: &str) -> Result<Series> {
        self.quantity_frame(index, &field.into(), label)
    }

    /// The same for a field or a tracer.
    pub fn quantity_frame(&self, index: usize, quantity: &Quantity, label: &str) -> Result<Series> {
        self.read_frame(index, quantity, None, label)
    }

    /// A section of a frame of a 3-D run. It may be any if the frame has every cell, and otherwise is
    /// one of the [run's own](Manifest::sections).
    pub fn section_frame(
        &self,
        index: usize,
        quantity: &Quantity,
        section: Section,
        label: &str,
    ) -> Result<Series> {
        self.read_frame(index, quantity, Some(section.on(&self.manifest.grid)?), label)
    }

    fn read_frame(
        &self,
        index: usize,
        quantity: &Quantity,
        section: Option<Section>,
        label: &str,
    ) -> Result<Series> {
        let (whole, field) = (&self.manifest.grid, self.quantity(quantity)?);
        let Some((path, stored)) = self.numbers(index, &field, section) else {
            if !self.has_ended() || self.manifest.frames.len().checked_sub(1) != Some(index) {
                return Err(self.lack(index, &field, section));
            }
            return Series::of_part(label, self.final_state()?.view(&field)?, section);
        };
        let grid = stored.map_or(Ok(*whole), |stored| stored.grid(whole))?;
        let values = read_field(&path).map_err(|cause| InputError::unreadable(&path, cause))?;
        if values.len() != grid.cell_count() {
            return Err(InputError::unreadable(
                &path,
                format!("it does not hold the run's {grid} cells"),
            ));
        }
        let series = Series::of(label, field.as_drawn(whole), grid, values);
        match (stored, section) {
            (None, Some(section)) => series.section(section),
            _ => Ok(Series { bodies: Arc::new(self.bodies()?), section: stored, ..series }),
        }
    }

    /// The error for a frame that lacks the numbers of `field` in `section`, or else in every cell.
    pub(crate) fn lack(
        &self,
        index: usize,
        field: &Quantity,
        section: Option<Section>,
    ) -> InputError {
        let (run, folder) = (&self.manifest, self.folder.display());
        if self.numbers(index, field, run.usual_section()).is_none() {
            return InputError::new(format!("{folder} has no frame {index} with {field} in it")).help(format!(
                "it has {} frames, counted from 0; to keep {field} in each, run with `--fields {field}` and the format raw or npy",
                run.frames.len()
            ));
        }
        let stored = Vec::from_iter(run.sections.iter().map(|own| own.flag())).join(" and ");
        let (what, way_out) = match section {
            Some(Section::Line(_)) => ("along this line".to_owned(), String::new()),
            Some(section) => {
                (format!("for {}", section.flag()), format!("`{}`, or with ", section.flag()))
            }
            None => ("in every cell".to_owned(), String::new()),
        };
        InputError::new(format!("frame {index} of {folder} has not stored {field} {what}")).help(format!(
            "it has only {stored}, and the final state has every cell; run again with {way_out}`--formats npy` to keep every cell of each frame"
        ))
    }

    /// The file of a frame that holds `field` in `format`, if there is one. A picture or a raw file
    /// of a 3-D run holds its [first section](Manifest::sections).
    pub fn file(&self, index: usize, field: Field, format: Format) -> Option<PathBuf> {
        self.quantity_file(index, &field.into(), format)
    }

    /// The same for a field or a tracer.
    pub fn quantity_file(
        &self,
        index: usize,
        quantity: &Quantity,
        format: Format,
    ) -> Option<PathBuf> {
        let name =
            Subject::first(&self.manifest).file_name(&self.quantity(quantity).ok()?, index, format);
        self.listed(index, name)
    }

    fn listed(&self, index: usize, name: String) -> Option<PathBuf> {
        self.manifest.frames.get(index)?.files.contains(&name).then(|| self.folder.join(name))
    }
}
