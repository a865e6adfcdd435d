//! Which files in a folder belong to a run, and so may be replaced with it.

use std::path::Path;

use super::folder::Folder;
use super::frames::Frames;
use super::history::History;
use super::manifest::Manifest;
use super::measurements::OUTLINE;
use super::step_logs::is_step_log;
use super::{checkpoint, closing, vtk};
use crate::basics::disk::PARTIAL;
use crate::basics::error::{InputError, Result};
use crate::case::model::output::Format;
use crate::data::field::Field;

impl Manifest {
    /// Whether this run writes, or would in time write, a file of this name.
    pub(crate) fn owns(&self, name: &str) -> bool {
        Frames::index_of(name, self).is_some_and(|index| index < self.frame_times.len())
            || [Self::FILE, History::FILE].iter().chain(&checkpoint::FILES).any(|own| *own == name)
            || name == vtk::COLLECTION
                && (self.formats.contains(&Format::Vti)
                    || vtk::frame_files(&self.frames).next().is_some())
            || is_step_log(self, name)
            || name == OUTLINE && self.has_cut_cells
            || name == Self::PREVIEW && self.has_preview
            || closing::is_kept(name, self)
            || self.is_closing_file(name)
    }

    /// Whether it writes such a file only as it ends.
    pub(crate) fn is_closing_file(&self, name: &str) -> bool {
        closing::files(self).contains(&name) || name == Self::LAST_GOOD
    }

    /// Whether `name` is what a plot or an animation of it is called by default.
    pub(crate) fn is_usual_drawing(&self, name: &str) -> bool {
        let stem =
            name.strip_suffix(".gif").or_else(|| name.strip_prefix("plot_")?.strip_suffix(".png"));
        Field::of(&self.grid).iter().any(|field| Some(field.name()) == stem)
            || self.fraction_names().iter().any(|tracer| Some(tracer.as_str()) == stem)
    }
}

impl Folder {
    /// Checks, without writing, that a run may put files for which `is_planned` holds in `path`.
    /// Returns the files that must go first.
    pub fn check(
        path: &Path,
        overwrite: bool,
        is_planned: impl Fn(&str) -> bool,
    ) -> Result<Vec<String>> {
        if path.as_os_str().is_empty() || path.exists() && !path.is_dir() {
            let error = InputError::new(format!("`{}` is not a folder", path.display()));
            return Err(error.help("give --out a folder, new or old").into());
        }
        let earlier = Manifest::read(path).ok();
        let mut in_the_way = Self::files(path, |name| {
            is_planned(name)
                || earlier
                    .as_ref()
                    .is_some_and(|earlier| earlier.owns(name) || earlier.is_usual_drawing(name))
        });
        // Checkpoints go first, lest a crash leave one without its frames. The manifest goes
        // last, since it says what else belongs to the run.
        in_the_way.sort_by_key(|name| {
            (name == Manifest::FILE, !name.starts_with("checkpoint"), name.clone())
        });
        match in_the_way.iter().rfind(|name| !name.ends_with(PARTIAL)) {
            Some(name) if !overwrite => {
                let held = if earlier.is_some() { "a run" } else { name };
                let error = InputError::new(format!("{} already holds {held}", path.display()));
                Err(error.help("choose another --out, or add --overwrite to replace it").into())
            }
            _ => Ok(in_the_way),
        }
    }
}
