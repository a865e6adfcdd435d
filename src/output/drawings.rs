//! Plots and animations that are made of a run afterwards, and saved in its folder.

use std::fs;
use std::io::Write;
use std::path::Path;

use super::folder::Folder;
use super::manifest::Manifest;
use crate::basics::decode::read_text;
use crate::basics::disk;
use crate::basics::error::{Error, InputError, Result};

/// Lists those that were given a name of their own, one to a line.
const LIST: &str = ".drawings";
/// Where those go when their run is replaced.
const ATTIC: &str = "replaced";

/// Lets `save` write a plot or an animation to `path`, unless that is a file of some run's own.
/// One that is saved in a run's folder goes when the run is replaced.
pub fn save_drawing(path: &Path, save: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let (folder, name) = (path.parent().unwrap_or(path), path.file_name().unwrap_or_default());
    let (Ok(run), Some(name)) = (Manifest::read(folder), name.to_str()) else { return save(path) };
    // Windows and macOS ignore letter case.
    let lower = name.to_lowercase();
    let respelt = |tracer: &String| lower.replacen(&tracer.to_lowercase(), tracer, 1);
    if run.owns(&lower) || run.fraction_names().iter().any(|tracer| run.owns(&respelt(tracer))) {
        let error = InputError::new(format!("{} is one of the run's own files", path.display()));
        return Err(error.help("choose another --out").into());
    }
    save(path)?;
    if run.is_usual_drawing(name) || listed(folder).iter().any(|known| known == name) {
        return Ok(());
    }
    let list = folder.join(LIST);
    let file = fs::File::options().append(true).create(true).open(&list);
    file.and_then(|mut file| writeln!(file, "{name}")).map_err(Error::writing(&list))
}

fn listed(folder: &Path) -> Vec<String> {
    let text = read_text(&folder.join(LIST), 1 << 20).unwrap_or_default();
    text.lines().map(str::to_owned).collect()
}

/// Moves the listed drawings out of the way of a new run, and returns a notice if there were any.
/// They took their user some trouble, so they are not deleted.
pub fn set_aside(folder: &Folder, is_input: impl Fn(&str) -> bool) -> Result<Option<String>> {
    let listed = listed(folder.path());
    let mut names = Folder::files(folder.path(), |name| listed.iter().any(|known| known == name));
    names.retain(|name| !is_input(name));
    let mut notice = None;
    if !names.is_empty() {
        let attic = Folder::make_new(folder.path(), ATTIC)?;
        for name in &names {
            let kept = attic.join(name);
            disk::rename(&folder.path().join(name), &kept).map_err(Error::writing(&kept))?;
        }
        notice = Some(format!("drawings of the replaced run are now in {}", attic.display()));
    }
    folder.remove(&[LIST.to_owned()]).map(|()| notice)
}
