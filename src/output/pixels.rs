//! A field as a PNG file with no axes, written a row at a time.

use std::io::{self, Write};

use crate::data::grid::Grid;
use crate::data::range::Range;
use crate::figure::colormap::Palette;
use crate::figure::coverage::Coverage;
use crate::figure::window::{usual_window, visible_cells};

/// Of the picture of a stretched grid.
const LONGEST_SIDE: f64 = 2048.0;

/// A uniform grid gets a pixel for each cell. A stretched one is shown as in a figure, with its cells at their true places.
pub fn write_map(
    writer: impl Write,
    grid: &Grid,
    palette: &Palette,
    mut row: impl FnMut(usize) -> io::Result<Vec<f64>>,
) -> io::Result<()> {
    let mut colors = |j| Ok(row(j)?.into_iter().map(|value| palette.color(value)).collect());
    if !grid.is_stretched() {
        return write_rows(writer, [grid.nx(), grid.ny()], colors);
    }
    let window = usual_window(grid);
    let size = size_of_window(grid, window);
    let [across, up] = [0, 1].map(|k| Coverage::new(&grid.faces(k), window[k], size[k]));
    write_rows(writer, size, |pixel| up.row(pixel, &across, &mut colors))
}

/// Pixels are squares as small as the smallest cells, as far as the longest side allows. A slender window is
/// broadened, so that it has no fewer pixels across than cells.
fn size_of_window(grid: &Grid, window: [Range; 2]) -> [usize; 2] {
    let longest = window[0].width().max(window[1].width());
    let pixel = grid.dx().min(grid.dy()).max(longest / LONGEST_SIDE);
    [0, 1].map(|axis| {
        let cells = visible_cells(grid, axis, window[axis]).len() as f64;
        (window[axis].width() / pixel).round().max(cells.min(LONGEST_SIDE)) as usize
    })
}

/// Rows count from the bottom.
fn write_rows(
    writer: impl Write,
    [width, height]: [usize; 2],
    mut row: impl FnMut(usize) -> io::Result<Vec<[u8; 3]>>,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(writer, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut file = encoder.write_header()?;
    let mut stream = file.stream_writer()?;
    (0..height).rev().try_for_each(|j| stream.write_all(row(j)?.as_flattened()))?;
    stream.finish()?;
    Ok(file.finish()?)
}
