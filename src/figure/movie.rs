//! MP4, by way of the user's own `ffmpeg`.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use image::RgbImage;

use crate::basics::disk::{self, PARTIAL};
use crate::basics::error::{Error, InputError, Result};

/// Players want even sides and this kind of pixel.
const OUTPUT: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:0:0:white -pix_fmt yuv420p -crf 18 -movflags +faststart -f mp4 -y";

pub fn write_mp4(
    path: &Path,
    mut pictures: impl Iterator<Item = io::Result<RgbImage>>,
    [width, height]: [u32; 2],
    frames_per_second: f64,
) -> Result<()> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(PARTIAL);
    // Without this, ffmpeg would take some names for options or addresses.
    let mut target = OsString::from("file:");
    target.push(&partial);
    let input = format!(
        "-loglevel error -f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {frames_per_second} -i pipe:0"
    );
    let mut command = Command::new("ffmpeg");
    command.args(input.split(' ')).args(OUTPUT.split(' ')).arg(target);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(|cause| {
            InputError::new(format!("MP4 needs the program ffmpeg, which did not start: {cause}"))
                .help("install it, or save as .gif or .png")
        })?;
    let mut pipe = child.stdin.take().expect("it was asked for");
    let (sent, outcome) = std::thread::scope(|scope| {
        let outcome = scope.spawn(|| child.wait_with_output());
        let sent = pictures.try_for_each(|picture| pipe.write_all(&picture?));
        drop(pipe);
        (sent, outcome.join().expect("waiting does not panic"))
    });
    let complaint = |stderr: &[u8]| {
        io::Error::other(format!("ffmpeg failed: {:.500}", String::from_utf8_lossy(stderr).trim()))
    };
    let written = outcome.and_then(|outcome| match sent {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause),
        Ok(()) if outcome.status.success() => disk::rename(partial.as_ref(), path),
        _ => Err(complaint(&outcome.stderr)),
    });
    written.inspect_err(|_| drop(disk::remove(partial.as_ref()))).map_err(Error::writing(path))
}
