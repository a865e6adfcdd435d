//! The frames of a run, which all share one colour range.
//!
//! That range is only known at the end. Each picture is drawn at once with the range so far,
//! and [`Frames::finish`] draws those again whose range has since grown.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use super::{Folder, Frame};
use crate::figure::{Curve, LinePlot, Palette, Range};
use crate::{Field, Grid, Result, Snapshot, text};

pub struct Frames {
    folder: Folder,
    grid: Grid,
    title: String,
    range: Range,
    frames: Vec<Frame>,
    /// The first frame whose picture has the present range.
    current_from: usize,
}

impl Frames {
    pub fn new(folder: Folder, grid: Grid, title: &str) -> Self {
        Self {
            folder,
            grid,
            title: title.to_owned(),
            range: Range::EMPTY,
            frames: Vec::new(),
            current_from: 0,
        }
    }

    /// The number of the frame that a file of this name would belong to.
    pub fn index_of(name: &str) -> Option<usize> {
        let index = name.strip_prefix("density_")?.split('.').next()?.parse().ok()?;
        file_names(index).iter().any(|own| own == name).then_some(index)
    }

    pub fn list(&self) -> &[Frame] {
        &self.frames
    }

    pub fn range(&self) -> Option<[f64; 2]> {
        (!self.frames.is_empty()).then_some(self.range.into())
    }

    pub fn add(&mut self, snapshot: &Snapshot) -> Result<()> {
        let index = self.frames.len();
        let [picture, raw] = file_names(index);
        let mut range = self.range;
        self.folder.write(&raw, |writer| {
            (0..self.grid.ny()).try_for_each(|j| {
                let row: Vec<f32> =
                    snapshot.row(Field::Density, j).map(|value| value as f32).collect();
                range = range.union(Range::of(row.iter().map(|&value| value.into())));
                writer.write_all(
                    &row.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>(),
                )
            })
        })?;
        if range != self.range {
            (self.range, self.current_from) = (range, index);
        }
        self.draw(index, snapshot.time)?;
        self.frames.push(Frame {
            time: snapshot.time,
            steps: snapshot.steps,
            files: vec![picture, raw],
        });
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        (0..self.current_from).try_for_each(|index| self.draw(index, self.frames[index].time))?;
        self.current_from = 0;
        Ok(())
    }

    /// Draws a frame from its raw file, a row at a time.
    fn draw(&self, index: usize, time: f64) -> Result<()> {
        let [picture, raw] = file_names(index);
        self.folder.write(&picture, |writer| {
            let mut raw = BufReader::new(File::open(self.folder.path().join(raw))?);
            let mut bytes = vec![0; 4 * self.grid.nx()];
            let mut row = |j: usize| -> io::Result<Vec<f64>> {
                raw.seek(io::SeekFrom::Start(j as u64 * bytes.len() as u64))?;
                raw.read_exact(&mut bytes)?;
                Ok(bytes
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&value| f32::from_le_bytes(value).into())
                    .collect())
            };
            if self.grid.is_2d() {
                self.draw_map(writer, row)
            } else {
                self.draw_line(writer, row(0)?, time)
            }
        })
    }

    fn draw_map(
        &self,
        writer: impl Write,
        mut row: impl FnMut(usize) -> io::Result<Vec<f64>>,
    ) -> io::Result<()> {
        let palette = Palette::new(self.range);
        let mut encoder = png::Encoder::new(writer, self.grid.nx() as u32, self.grid.ny() as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut file = encoder.write_header()?;
        let mut stream = file.stream_writer()?;
        for j in (0..self.grid.ny()).rev() {
            let colors: Vec<[u8; 3]> =
                row(j)?.into_iter().map(|value| palette.color(value)).collect();
            stream.write_all(colors.as_flattened())?;
        }
        stream.finish()?;
        Ok(file.finish()?)
    }

    fn draw_line(&self, writer: impl Write, values: Vec<f64>, time: f64) -> io::Result<()> {
        let points =
            values.into_iter().enumerate().map(|(i, value)| [self.grid.centre(i, 0)[0], value]);
        let plot = LinePlot {
            title: self.title.clone(),
            subtitle: format!("t = {}", text::number(time)),
            quantity: "density".to_owned(),
            x: self.grid.x().into(),
            y: self.range,
            curve: Curve { points: points.collect() },
        };
        plot.draw().write_png(writer, 2.0)
    }
}

fn file_names(index: usize) -> [String; 2] {
    ["png", "raw"].map(|extension| format!("density_{index:04}.{extension}"))
}
