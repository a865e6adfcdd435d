//! Arrays of pixels: their resizing and encoding.

use std::convert::Infallible;
use std::io::{self, Write};

use image::{RgbImage, imageops};

use crate::basics::error::{Error, Result};
use crate::basics::memory::ensure_memory;
use crate::figure::canvas::{Picture, Rectangle};
use crate::figure::coverage::Coverage;

/// Drawing and encoding hold several copies of a picture, and abort if memory runs out.
pub fn ensure_room_for([width, height]: [u32; 2]) -> Result<()> {
    const BYTES_PER_PIXEL: u64 = 20;
    ensure_memory(BYTES_PER_PIXEL * u64::from(width) * u64::from(height)).map_err(|error| {
        Error::Device(format!(
            "{error} for {width}x{height} pixels\nhelp: make the picture smaller"
        ))
    })
}

pub fn write_png(
    writer: impl Write,
    picture: &RgbImage,
    level: png::DeflateCompression,
    dpi: Option<f64>,
) -> io::Result<()> {
    let mut encoder = png::Encoder::new(writer, picture.width(), picture.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(level);
    encoder.set_filter(png::Filter::Adaptive);
    let per_metre = dpi.map(|dpi| (dpi / 0.0254).round() as u32);
    encoder.set_pixel_dims(per_metre.map(|count| png::PixelDimensions {
        xppu: count,
        yppu: count,
        unit: png::Unit::Meter,
    }));
    let mut file = encoder.write_header()?;
    file.write_image_data(picture)?;
    Ok(file.finish()?)
}

/// A picture and its area, both brought to whole pixels of which `scale` make a unit.
pub fn on_pixels(area: &Rectangle, picture: &Picture, scale: f64) -> (Rectangle, RgbImage) {
    let snapped = |corner: [f64; 2]| corner.map(|position| (position * scale).round() / scale);
    let area =
        Rectangle::between(snapped([area.left, area.top]), snapped([area.right(), area.bottom()]));
    let size = [area.width, area.height].map(|length| ((length * scale).round() as u32).max(1));
    match &picture.faces {
        Some(faces) => (area, in_true_places(&picture.colors, faces, &area, size)),
        None => (area, resampled(&picture.colors, size)),
    }
}

fn in_true_places(
    colors: &RgbImage,
    [columns, rows]: &[Vec<f64>; 2],
    area: &Rectangle,
    [width, height]: [u32; 2],
) -> RgbImage {
    let across = Coverage::new(columns, [area.left, area.right()].into(), width as usize);
    let down = Coverage::new(rows, [area.top, area.bottom()].into(), height as usize);
    let cells = |j: usize| {
        Ok::<_, Infallible>((0..colors.width()).map(|i| colors[(i, j as u32)].0).collect())
    };
    let mut picture = RgbImage::new(width, height);
    for (pixel, target) in picture.chunks_mut(3 * width as usize).enumerate() {
        let Ok(row) = down.row(pixel, &across, cells);
        target.copy_from_slice(row.as_flattened());
    }
    picture
}

/// Reduces with a filter, since dropping pixels would alias; enlarges into blocks, as cells are.
pub fn resampled(picture: &RgbImage, [width, height]: [u32; 2]) -> RgbImage {
    let reduced = imageops::resize(
        picture,
        width.min(picture.width()),
        height.min(picture.height()),
        imageops::Lanczos3,
    );
    if reduced.dimensions() == (width, height) {
        return reduced;
    }
    let source = |pixel: u32, pixels: u32, cells: u32| {
        (u64::from(2 * pixel + 1) * u64::from(cells) / u64::from(2 * pixels)) as u32
    };
    RgbImage::from_fn(width, height, |x, y| {
        reduced[(source(x, width, reduced.width()), source(y, height, reduced.height()))]
    })
}
