//! Files that a case refers to: states in .npy, and obstacles as images.

use std::ops::Range;
use std::path::PathBuf;

use crate::output::read_npy;
use crate::snapshot::Cells;
use crate::{Grid, InputError};

/// A file that is read only when the initial state is, since a resumed run does without it.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub path: PathBuf,
    pub span: Range<usize>,
}

impl Attachment {
    fn refusal(&self, cause: impl std::fmt::Display) -> InputError {
        InputError::unreadable(&self.path, cause).at(self.span.clone())
    }
}

/// Values on a grid of their own, x fastest and lowest y first, stretched over the case's domain.
pub struct Raster<V> {
    pub values: V,
    size: [usize; 2],
}

impl<V> Raster<V> {
    /// The index of the value under the centre of a cell of `grid`.
    pub fn index(&self, grid: &Grid, i: usize, j: usize) -> usize {
        let under = |cell: usize, cells: usize, own: usize| {
            ((2 * cell + 1) as u64 * own as u64 / (2 * cells) as u64) as usize
        };
        under(j, grid.ny(), self.size[1]) * self.size[0] + under(i, grid.nx(), self.size[0])
    }
}

pub fn read_state(file: &Attachment, grid: &Grid) -> Result<Raster<Cells>, InputError> {
    let (size, values) = read_npy(&file.path).map_err(|error| error.at(file.span.clone()))?;
    let [nx, ny] = size;
    if !grid.nx().is_multiple_of(nx) || !grid.ny().is_multiple_of(ny) {
        return Err(file
            .refusal(format!(
                "it has {nx}x{ny} cells, and the grid has {}x{}",
                grid.nx(),
                grid.ny()
            ))
            .help("use the file's cell counts, or whole multiples of them"));
    }
    Ok(Raster { values, size })
}

/// Dark pixels are solid; light and transparent ones are gas.
pub fn read_mask(file: &Attachment) -> Result<Raster<Vec<bool>>, InputError> {
    const LONGEST_SIDE: u32 = 16_384;
    let mut reader = image::ImageReader::open(&file.path)
        .and_then(image::ImageReader::with_guessed_format)
        .map_err(|cause| file.refusal(cause))?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(LONGEST_SIDE), Some(LONGEST_SIDE));
    reader.limits(limits);
    let help = format!("save the mask as a PNG of at most {LONGEST_SIDE} pixels a side");
    let picture =
        reader.decode().map_err(|cause| file.refusal(cause).help(help))?.into_luma_alpha8();
    let values =
        picture.rows().rev().flatten().map(|pixel| pixel[0] < 128 && pixel[1] >= 128).collect();
    Ok(Raster { values, size: [picture.width() as usize, picture.height() as usize] })
}
