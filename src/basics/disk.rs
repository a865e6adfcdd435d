//! File operations that outlast what other programs and file systems do to them.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::error::{Error, Result};

/// What ends the name of a file that is not whole yet.
pub const PARTIAL: &str = ".partial";

/// The pauses between tries at a file that is held: two seconds in all.
const PAUSES_IN_MILLISECONDS: [u64; 8] = [5, 15, 30, 75, 125, 250, 500, 1000];

/// Writes a file under a temporary name, and renames it once it is whole on the disk.
pub fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let partial = &partial_name(path);
    let attempt = || {
        fill_and_sync(create(partial)?, fill)?;
        rename(partial, path)
    };
    attempt().inspect_err(|_| drop(remove(partial))).map_err(Error::writing(path))
}

/// That of the file at `path` until it is whole.
pub fn partial_name(path: &Path) -> PathBuf {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL);
    partial.into()
}

pub fn create(path: &Path) -> io::Result<File> {
    patiently(|| File::create(path))
}

pub fn fill_and_sync(
    file: File,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    sync(&writer.into_inner().map_err(io::IntoInnerError::into_error)?)
}

/// Opens a file for writing as it is, or makes it.
pub fn open_to_change(path: &Path) -> io::Result<File> {
    patiently(|| File::options().write(true).create(true).truncate(false).open(path))
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(|| fs::rename(from, to))
}

pub fn remove(path: &Path) -> io::Result<()> {
    patiently(|| fs::remove_file(path))
}

/// On Windows a file cannot be replaced or removed while a viewer or a virus scanner has it open.
fn patiently<T>(mut operation: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for pause in PAUSES_IN_MILLISECONDS {
        match operation() {
            Err(cause) if is_held(&cause) => std::thread::sleep(Duration::from_millis(pause)),
            outcome => return outcome,
        }
    }
    operation().map_err(|cause| {
        let advice = "close any program that has it open";
        if is_held(&cause) {
            io::Error::new(cause.kind(), format!("{cause}; {advice}"))
        } else {
            cause
        }
    })
}

fn is_held(cause: &io::Error) -> bool {
    const DENIED_SHARED_LOCKED_OR_MAPPED: [i32; 4] = [5, 32, 33, 1224];
    let code = cause.raw_os_error().filter(|_| cfg!(windows));
    code.is_some_and(|code| DENIED_SHARED_LOCKED_OR_MAPPED.contains(&code))
        || cause.kind() == io::ErrorKind::ResourceBusy
}

/// Gets a file to the disk, as far as its file system can promise that.
pub fn sync(file: &File) -> io::Result<()> {
    let synced = file.sync_all();
    // On macOS that asks the drive to flush its own cache, which network shares refuse.
    #[cfg(unix)]
    let synced = synced.or_else(|cause| {
        if is_unsupported(&cause) { Ok(rustix::fs::fsync(file)?) } else { Err(cause) }
    });
    synced.or_else(|cause| if is_unsupported(&cause) { Ok(()) } else { Err(cause) })
}

fn is_unsupported(cause: &io::Error) -> bool {
    #[cfg(unix)]
    let codes = {
        use rustix::io::Errno;
        [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL, Errno::NOSYS]
            .map(Errno::raw_os_error)
    };
    // An invalid function, and one that is not supported.
    #[cfg(not(unix))]
    let codes = [1, 50];
    cause.raw_os_error().is_some_and(|code| codes.contains(&code))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_is_held_is_tried_again() {
        let tries = |kind: io::ErrorKind| {
            let mut tries = 0;
            let outcome = patiently(|| {
                tries += 1;
                if tries < 3 { Err(kind.into()) } else { Ok(()) }
            });
            (tries, outcome.is_ok())
        };
        assert_eq!(tries(io::ErrorKind::ResourceBusy), (3, true));
        assert_eq!(tries(io::ErrorKind::StorageFull), (1, false));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_cannot_be_synced_is_no_error_but_a_failing_disk_is() {
        let file = File::create("/dev/null").unwrap();
        assert!(file.sync_all().is_err() && sync(&file).is_ok());
        assert!(!is_unsupported(&rustix::io::Errno::IO.into()));
    }
}
