//! What `run.json` keeps of a case, and the way back from that.

use std::path::{Path, PathBuf};

use super::file;
use crate::basics::error::InputError;
use crate::case::model::case::Case;
use crate::case::model::initial::{Filling, Patch};
use crate::case::model::obstacle::Obstacle;
use crate::case::model::shape::Shape;
use crate::case::model::source::Source;
use crate::case::model::symmetry::Symmetry;
use crate::data::grid::Grid;
use crate::formats::picture;

impl Case {
    /// The files that the case file refers to.
    pub(crate) fn attachments(&self) -> impl Iterator<Item = &Path> {
        let states = self.patches().iter().filter_map(|patch| {
            if let Filling::File(file) = &patch.filling { Some(&file.attachment) } else { None }
        });
        states
            .chain(self.obstacles.iter().filter_map(Obstacle::attachment))
            .map(|file| file.path.as_path())
    }

    /// Whether it uses what the releases of the first two formats lack.
    pub(crate) fn needs_third_format(&self) -> bool {
        self.grid.is_3d()
            || self.grid.is_stretched()
            || !self.fraction_names().is_empty()
            || self.has_sources()
            || self.is_viscous()
            || self.gravity_field.is_some()
            || self.patches().iter().any(Patch::takes_parts_of_cells)
    }

    pub(crate) fn has_turned_mask(&self) -> bool {
        self.obstacles.iter().any(|obstacle| matches!(&obstacle.shape, Shape::Image(file) if picture::is_turned(&file.path)))
    }

    /// What the paths in the case file start from, if it has any.
    pub(crate) fn attachment_folder(&self) -> Option<PathBuf> {
        self.attachments().next()?;
        let folder = std::path::absolute(self.source.as_ref()?.folder.join(".")).ok()?;
        // JSON holds only Unicode.
        folder.to_str().is_some().then_some(folder)
    }

    /// The case of a file's recorded text, whose paths start from `folder`, and which ran on `grid`.
    pub(crate) fn from_record(
        name: &str,
        text: &str,
        folder: PathBuf,
        grid: &Grid,
        is_steady: bool,
    ) -> Result<Self, InputError> {
        let source = Source { label: name.to_owned(), text: text.to_owned(), folder, is_steady };
        file::parse(name, source, Some(grid))
    }

    /// With a symmetry that was checked when it was recorded.
    pub(crate) fn with_recorded_symmetry(self, symmetry: Option<Symmetry>) -> Self {
        Self { symmetry, ..self }
    }
}
