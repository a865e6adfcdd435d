//! Samples a PNG, JPEG or BMP file on a grid, turned as a viewer shows it.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader, LumaA, Pixel, Rgba};

use super::invalid;
use crate::basics::memory::ensure_memory;

pub const LONGEST_SIDE: u32 = 16_384;
/// Of a JPEG or a BMP, which is unpacked whole.
pub const MOST_PIXELS: u64 = 64_000_000;

/// Calls `visit(i, j, pixel)` for each cell of a grid. `under(axis, pixels)` lists which of the picture's
/// `pixels` along an axis lies under each cell, counted from its left or its bottom.
pub fn sample(
    path: &Path,
    under: impl Fn(usize, usize) -> Vec<usize>,
    visit: impl FnMut(usize, usize, LumaA<u8>),
) -> io::Result<()> {
    let (format, mut decoder) = open(path)?;
    let (width, height) = decoder.dimensions();
    let orientation = decoder.orientation().map_err(io::Error::other)?;
    let mut sampler = Sampler::new([width, height], orientation, under, visit);
    if format == ImageFormat::Png {
        let mut png = png::Decoder::new(BufReader::new(File::open(path)?));
        png.set_transformations(png::Transformations::normalize_to_color8());
        let png = png.read_info()?;
        if !png.info().interlaced {
            return sample_by_rows(png, sampler);
        }
    } else if u64::from(width) * u64::from(height) > MOST_PIXELS {
        return Err(invalid(format!("it has {width}x{height} pixels, too many but for a PNG")));
    }
    if format == ImageFormat::Jpeg {
        check_jpeg_ends(&std::fs::read(path)?)?;
    }
    // A progressive JPEG also keeps two bytes for each value.
    ensure_memory(4 * decoder.total_bytes()).map_err(io::Error::other)?;
    let picture = DynamicImage::from_decoder(decoder).map_err(io::Error::other)?;
    for y in 0..height {
        sampler.row(y, |x| image::GenericImageView::get_pixel(&picture, x, y).to_luma_alpha());
    }
    Ok(())
}

/// The pixels across and up, as a viewer shows them.
pub fn size(path: &Path) -> io::Result<[usize; 2]> {
    use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
    let (_, mut decoder) = open(path)?;
    let (width, height) = decoder.dimensions();
    let orientation = decoder.orientation().map_err(io::Error::other)?;
    let is_upright = matches!(orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH);
    Ok(if is_upright { [height, width] } else { [width, height] }.map(|count| count as usize))
}

/// Whether a viewer turns or flips the picture.
pub fn is_turned(path: &Path) -> bool {
    let orientation = open(path).ok().and_then(|(_, mut decoder)| decoder.orientation().ok());
    orientation.is_some_and(|orientation| orientation != Orientation::NoTransforms)
}

fn open(path: &Path) -> io::Result<(ImageFormat, impl ImageDecoder + use<>)> {
    let mut reader = ImageReader::new(BufReader::new(File::open(path)?)).with_guessed_format()?;
    let known = [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Bmp];
    let format = reader.format().filter(|format| known.contains(format));
    let format = format.ok_or_else(|| invalid("it is no PNG, JPEG or BMP file"))?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(LONGEST_SIDE), Some(LONGEST_SIDE));
    limits.max_alloc = Some(64 << 20);
    reader.limits(limits);
    let decoder = reader.into_decoder().map_err(io::Error::other)?;
    match decoder.dimensions() {
        (0, _) | (_, 0) => Err(invalid("it has no pixels")),
        _ => Ok((format, decoder)),
    }
}

/// The decoder would fill the rest of a truncated picture with grey.
fn check_jpeg_ends(bytes: &[u8]) -> io::Result<()> {
    const SCAN: u8 = 0xda;
    const END: u8 = 0xd9;
    // A thumbnail has these markers too, but inside a segment, which is skipped whole.
    let mut at = 2;
    while let Some(&[0xff, marker, high, low]) = bytes.get(at..at + 4)
        && marker != SCAN
    {
        at += if marker == 0xff { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
    }
    let ends = bytes.get(at..).is_some_and(|rest| rest.windows(2).any(|pair| pair == [0xff, END]));
    if ends { Ok(()) } else { Err(invalid("it is cut short")) }
}

/// Holds one row at a time, however large the picture.
fn sample_by_rows(
    mut png: png::Reader<BufReader<File>>,
    mut sampler: Sampler<impl FnMut(usize, usize, LumaA<u8>)>,
) -> io::Result<()> {
    let samples = png.output_color_type().0.samples();
    for y in 0..png.info().height {
        let row = png.next_row()?.ok_or_else(|| invalid("it is cut short"))?;
        sampler.row(y, |x| match row.data()[x as usize * samples..][..samples] {
            [grey] => LumaA([grey, 255]),
            [grey, alpha] => LumaA([grey, alpha]),
            [red, green, blue] => Rgba([red, green, blue, 255]).to_luma_alpha(),
            ref rgba => Rgba::from_slice(rgba).to_luma_alpha(),
        });
    }
    Ok(())
}

struct Sampler<V> {
    /// The stored x under each cell along the axis of the grid that shows x.
    columns: Vec<u32>,
    /// For each stored y, the cells along the other axis that lie over it.
    rows: Vec<Vec<usize>>,
    /// Whether stored rows are shown upright.
    is_transposed: bool,
    visit: V,
}

impl<V: FnMut(usize, usize, LumaA<u8>)> Sampler<V> {
    fn new(
        [width, height]: [u32; 2],
        orientation: Orientation,
        under: impl Fn(usize, usize) -> Vec<usize>,
        visit: V,
    ) -> Self {
        // And whether stored x and y run against the grid's axes, which point right and up.
        let (is_transposed, x_is_reversed, y_is_reversed) = match orientation {
            Orientation::NoTransforms => (false, false, true),
            Orientation::FlipHorizontal => (false, true, true),
            Orientation::FlipVertical => (false, false, false),
            Orientation::Rotate180 => (false, true, false),
            Orientation::Rotate90FlipH => (true, true, false),
            Orientation::Rotate90 => (true, true, true),
            Orientation::Rotate270FlipH => (true, false, true),
            Orientation::Rotate270 => (true, false, false),
        };
        let under = |axis: usize, pixels: u32, is_reversed: bool| {
            let stored = move |pixel: u32| if is_reversed { pixels - 1 - pixel } else { pixel };
            under(axis, pixels as usize).into_iter().map(move |pixel| stored(pixel as u32))
        };
        let (along_x, along_y) = if is_transposed { (1, 0) } else { (0, 1) };
        let mut rows = vec![Vec::new(); height as usize];
        for (cell, y) in under(along_y, height, y_is_reversed).enumerate() {
            rows[y as usize].push(cell);
        }
        Self { columns: under(along_x, width, x_is_reversed).collect(), rows, is_transposed, visit }
    }

    fn row(&mut self, y: u32, pixel: impl Fn(u32) -> LumaA<u8>) {
        for &across in &self.rows[y as usize] {
            for (along, &x) in self.columns.iter().enumerate() {
                let (i, j) = if self.is_transposed { (across, along) } else { (along, across) };
                (self.visit)(i, j, pixel(x));
            }
        }
    }
}
