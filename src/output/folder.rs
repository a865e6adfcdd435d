//! The folder of a run: which files are its own, and how they come to appear whole.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use super::Manifest;
use crate::{Error, InputError, Result};

const PARTIAL: &str = ".partial";

#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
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
        let is_earlier = |name: &str| earlier.as_ref().is_some_and(|earlier| earlier.owns(name));
        let names = fs::read_dir(path).into_iter().flatten().flatten();
        let mut in_the_way: Vec<String> = names
            .filter_map(|entry| entry.file_name().into_string().ok())
            .filter(|name| {
                let name = name.strip_suffix(PARTIAL).unwrap_or(name);
                is_planned(name) || is_earlier(name)
            })
            .collect();
        // The manifest goes last, since it says what else belongs to the run.
        in_the_way.sort_by_key(|name| (name == Manifest::FILE, name.clone()));
        match in_the_way.last() {
            Some(name) if !overwrite => {
                let held = if earlier.is_some() { "a run" } else { name };
                let error = InputError::new(format!("{} already holds {held}", path.display()));
                Err(error.help("choose another --out, or add --overwrite to replace it").into())
            }
            _ => Ok(in_the_way),
        }
    }

    /// Makes the folder if need be, and removes the `obsolete` files from it.
    pub fn claim(path: &Path, obsolete: &[String]) -> Result<Self> {
        fs::create_dir_all(path).map_err(Error::writing(path))?;
        for file in obsolete.iter().map(|name| path.join(name)) {
            fs::remove_file(&file).map_err(Error::writing(&file))?;
        }
        Ok(Self { path: path.to_owned() })
    }

    /// Makes a new folder in `parent`: `name`, or if that is taken `name-2`, and so on.
    pub fn fresh(parent: &Path, name: &str) -> Result<Self> {
        let safe = |c: char| if c.is_alphanumeric() || c == '_' { c } else { '-' };
        let name: String = name.chars().take(50).map(safe).collect();
        let name = Some(name.trim_matches('-')).filter(|name| !name.is_empty()).unwrap_or("run");
        fs::create_dir_all(parent).map_err(Error::writing(parent))?;
        let mut path = parent.join(name);
        for attempt in 2u64.. {
            match fs::create_dir(&path) {
                Ok(()) => break,
                Err(taken) if taken.kind() == io::ErrorKind::AlreadyExists => {
                    path = parent.join(format!("{name}-{attempt}"));
                }
                Err(cause) => return Err(Error::writing(&path)(cause)),
            }
        }
        Ok(Self { path })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file under a temporary name, and renames it once it is whole on the disk.
    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        let (path, partial) = (self.path.join(name), self.path.join(format!("{name}{PARTIAL}")));
        let attempt = || {
            let mut writer = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
            fill(&mut writer)?;
            writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_all()?;
            fs::rename(&partial, &path)
        };
        attempt().inspect_err(|_| drop(fs::remove_file(&partial))).map_err(Error::writing(&path))
    }
}
