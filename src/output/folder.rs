//! The folder of a run: which files are its own, and who may write them.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::Arc;

use super::shared_file::SharedFile;
use crate::basics::communicator::Communicator;
use crate::basics::disk::{self, PARTIAL, write_whole};
use crate::basics::error::{Error, InputError, Result};
use crate::data::grid::Grid;

const LOCK: &str = ".lock";

/// The operating system releases it however the process ends. A forked child shares it with its
/// parent, so closing the file is not enough, and only the process that took it may release it.
#[derive(Debug)]
struct Lock {
    file: File,
    process: u32,
}

impl Drop for Lock {
    fn drop(&mut self) {
        if self.process == process::id() {
            let _ = self.file.unlock();
        }
    }
}

/// A folder that the processes of one run alone may write to. Only the root may change it, but for
/// [`write_shared`](Self::write_shared).
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
    /// The root has it.
    _lock: Option<Arc<Lock>>,
    pub communicator: Communicator,
    /// Why it is not locked after all.
    pub unlocked: Option<String>,
}

impl Folder {
    /// The files in `path` whose names, or the names they were to get, are `chosen`.
    pub fn files(path: &Path, chosen: impl Fn(&str) -> bool) -> Vec<String> {
        let names = fs::read_dir(path)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok());
        names.filter(|name| chosen(name.strip_suffix(PARTIAL).unwrap_or(name))).collect()
    }

    /// Makes the folder if need be, and locks it.
    pub fn claim(path: &Path) -> Result<Self> {
        // Windows cannot lock a file that is open only for appending.
        let open =
            || File::options().write(true).create(true).truncate(false).open(path.join(LOCK));
        let file = fs::create_dir_all(path).and_then(|()| open()).map_err(Error::writing(path))?;
        let unlocked = match file.try_lock() {
            Ok(()) => None,
            Err(fs::TryLockError::WouldBlock) => {
                let error =
                    InputError::new(format!("another ldcu is writing to {}", path.display()));
                return Err(error.help("wait for it, stop it, or choose another folder").into());
            }
            // A file system without locks is no reason not to run.
            Err(fs::TryLockError::Error(cause)) => Some(format!(
                "{} cannot be locked ({cause}), so nothing keeps a second ldcu out of it",
                path.display()
            )),
        };
        let lock = Lock { file, process: process::id() };
        Ok(Self {
            path: path.to_owned(),
            _lock: Some(Arc::new(lock)),
            communicator: Communicator::default(),
            unlocked,
        })
    }

    /// The same for several processes. The root chooses the `path`.
    pub fn claim_together(
        communicator: &Communicator,
        path: impl FnOnce() -> Result<PathBuf>,
    ) -> Result<Self> {
        let mut claimed = None;
        let path = communicator
            .on_root(|| Ok(claimed.insert(Self::claim(&path()?)?).path.clone().into_os_string()))?;
        let communicator = communicator.clone();
        let folder = match claimed {
            Some(claimed) => Self { communicator, ..claimed },
            None => Self { path: path.into(), _lock: None, communicator, unlocked: None },
        };
        if folder.communicator.size() > 1 {
            folder.check_shared()?;
        }
        Ok(folder)
    }

    /// Otherwise a run would learn only at its first checkpoint that it cannot be saved.
    fn check_shared(&self) -> Result<()> {
        let trial = &disk::partial_name(&self.path.join(LOCK));
        self.communicator
            .on_root(|| disk::create(trial).map(drop).map_err(Error::writing(trial)))?;
        let opened = File::options().write(true).open(trial).map(drop).map_err(|cause| {
            let error = InputError::new(format!(
                "not every process can write to {}: {cause}",
                self.path.display()
            ));
            error.help("choose a folder on a disk that all machines share").into()
        });
        let checked = self.communicator.agree(opened);
        if self.is_root() {
            let _ = disk::remove(trial);
        }
        checked
    }

    pub fn is_root(&self) -> bool {
        self.communicator.is_root()
    }

    pub fn remove(&self, names: &[String]) -> Result<()> {
        let mut files = names
            .iter()
            .map(|name| self.path.join(name))
            .filter(|file| file.symlink_metadata().is_ok());
        files.try_for_each(|file| disk::remove(&file).map_err(Error::writing(&file)))
    }

    /// Makes renames outlast a power cut, where the system lets a folder be synced.
    pub fn sync(&self) {
        let _ = File::open(&self.path).and_then(|folder| folder.sync_all());
    }

    /// Makes a new folder in `parent`: `name`, or if that is taken `name-2`, and so on.
    pub fn make_new(parent: &Path, name: &str) -> Result<PathBuf> {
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
        Ok(path)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write(
        &self,
        name: &str,
        fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<()> {
        write_whole(&self.path.join(name), fill)
    }

    /// Lets every process `fill` in its part of a file, for which `grid` is its slab.
    #[track_caller]
    pub fn write_shared(
        &self,
        name: &str,
        grid: &Grid,
        fill: impl FnOnce(&mut SharedFile) -> io::Result<()>,
    ) -> Result<()> {
        self.replace_shared(name, grid, fill, || Ok(()))
    }

    /// The same, where the root can `make_way` once the new file is whole on the disk.
    #[track_caller]
    pub fn replace_shared(
        &self,
        name: &str,
        grid: &Grid,
        fill: impl FnOnce(&mut SharedFile) -> io::Result<()>,
        make_way: impl FnOnce() -> io::Result<()>,
    ) -> Result<()> {
        let (path, communicator) = (&self.path.join(name), &self.communicator);
        let partial = &disk::partial_name(path);
        communicator.on_root(|| disk::create(partial).map(drop).map_err(Error::writing(path)))?;
        let file = File::options().write(true).open(partial);
        let fill = |writer: &mut _| fill(&mut SharedFile::new(writer, grid, self.is_root()));
        let filled =
            file.and_then(|file| disk::fill_and_sync(file, fill)).map_err(Error::writing(path));
        let rename =
            || make_way().and_then(|()| disk::rename(partial, path)).map_err(Error::writing(path));
        let written = communicator.agree(filled).and_then(|()| communicator.on_root(rename));
        if written.is_err() && self.is_root() {
            let _ = disk::remove(partial);
        }
        written
    }
}
