//! From a file to the faces of a stretched axis.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::attachment::Attachment;
use crate::basics::decode::read_text;
use crate::basics::error::InputError;
use crate::data::grid::{AXES, check_faces};
use crate::formats::faces::{Faces, LARGEST_FILE};
use crate::formats::npy::{Archive, Array, MAGIC};

const HELP: &str = "list each face once, from the lowest to the highest, in one column or one row; \
    put # before a line that is none";

pub fn read_faces(
    file: &Attachment,
    axis: usize,
    notes: &mut Vec<String>,
) -> Result<Vec<f64>, InputError> {
    let Faces { coordinates, lines, remarks } =
        read(&file.path, AXES[axis]).map_err(|cause| file.refusal(cause, HELP))?;
    check_faces(axis, &coordinates).map_err(|(face, error)| {
        let line = face.and_then(|face| lines.get(face)).map(|line| format!("in line {line}, "));
        file.refusal(line.unwrap_or_default() + &error.cause(), HELP)
    })?;
    notes.extend(remarks.iter().map(|remark| format!("{} {remark}", file.path.display())));
    Ok(coordinates)
}

fn read(path: &Path, axis: &str) -> io::Result<Faces> {
    let mut opening = Vec::new();
    File::open(path)?.take(MAGIC.len() as u64).read_to_end(&mut opening)?;
    if opening == MAGIC {
        return Faces::of_array(&Array::open(path)?);
    }
    if opening.starts_with(b"PK\x03\x04") {
        return Faces::of_archive(Archive::open(path)?, axis);
    }
    let text = read_text(path, LARGEST_FILE)
        .map_err(|error| io::Error::other(error.cause().rsplit(": ").next().unwrap_or_default()))?;
    Faces::of_text(&text, axis)
}
