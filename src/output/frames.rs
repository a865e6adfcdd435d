//! The frames of a run, whose pictures all share one colour range for each field.
//!
//! That range is only known at the end. Each picture is drawn at once with the range so far,
//! and [`Frames::redraw`] draws those again whose range has since grown.
//!
//! In 3-D, pictures and raw files hold the run's sections, and the other formats hold every cell.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek};

use super::arrays::{write_field, write_field_npy, write_values};
use super::clock::Clock;
use super::folder::Folder;
use super::gathering::section_of;
use super::manifest::{Frame, Manifest};
use super::pixels::write_map;
#[cfg(feature = "figures")]
use super::plots;
use super::vtk;
use crate::basics::error::{Error, Result};
use crate::case::model::output::Format;
use crate::data::grid::Grid;
use crate::data::precision::Precision;
use crate::data::quantity::Quantity;
use crate::data::range::Range;
use crate::data::section::Section;
use crate::data::snapshot::Snapshot;
use crate::data::view::FieldView;
use crate::figure::colormap::{Colormap, Palette};
#[cfg(feature = "figures")]
use crate::figure::series::Series;

pub struct Frames {
    folder: Folder,
    grid: Grid,
    title: String,
    clock: Clock,
    fields: Vec<Quantity>,
    formats: Vec<Format>,
    subjects: Vec<Subject>,
    frames: Vec<Frame>,
    /// For each field, the range so far, and the first frame whose picture has it.
    ranges: BTreeMap<Quantity, (Range, usize)>,
}

/// What a picture and its raw file show of a field.
#[derive(Clone)]
pub struct Subject {
    /// `None` is every cell.
    pub section: Option<Section>,
    /// What follows the field in the names of its files. The first subject has none.
    suffix: String,
    is_stretched: bool,
}

impl Subject {
    /// Every cell, or in 3-D the first section.
    pub fn first(run: &Manifest) -> Self {
        let is_stretched = run.grid.is_stretched();
        Self { section: run.usual_section(), suffix: String::new(), is_stretched }
    }

    pub fn all(run: &Manifest) -> Vec<Self> {
        let further = run.sections.iter().skip(1).map(|&own| Self {
            section: Some(own),
            suffix: format!("_{own}"),
            ..Self::first(run)
        });
        [Self::first(run)].into_iter().chain(further).collect()
    }

    pub fn file_name(&self, field: &Quantity, index: usize, format: Format) -> String {
        match format {
            Format::Png | Format::Raw => format!("{field}{}_{index:04}.{format}", self.suffix),
            Format::Npy => format!("{field}_{index:04}.{format}"),
            Format::Vti => vtk::frame_name(index, self.is_stretched),
        }
    }

    /// The raw file that a picture is drawn from. If it was not asked for, it is hidden and goes
    /// when the run finishes.
    fn raw_name(&self, field: &Quantity, index: usize, is_wanted: bool) -> String {
        (if is_wanted { "" } else { "." }).to_owned() + &self.file_name(field, index, Format::Raw)
    }

    /// The same for a frame that is written. Frames differ, since a resumed run may change formats.
    fn raw_name_in(&self, frame: &Frame, field: &Quantity, index: usize) -> String {
        self.raw_name(field, index, frame.files.contains(&self.raw_name(field, index, true)))
    }
}

/// The raw files of a frame that is written, hidden or not.
fn raw_names(subjects: &[Subject], frame: &Frame, index: usize) -> Vec<String> {
    let of_field = |field| subjects.iter().map(move |own| own.raw_name_in(frame, field, index));
    frame.quantity_ranges.keys().flat_map(of_field).collect()
}

impl Frames {
    /// Goes on from the frames that `manifest` lists.
    pub fn new(folder: Folder, manifest: &Manifest) -> Self {
        let range = |field: &Quantity| {
            manifest
                .frames
                .iter()
                .filter_map(|frame| frame.quantity_ranges.get(field))
                .fold(Range::EMPTY, |all, &own| all.union(own.into()))
        };
        Self {
            folder,
            grid: manifest.grid,
            title: manifest.title.clone(),
            clock: Clock::of(manifest),
            fields: manifest.quantities.clone(),
            formats: manifest.formats.clone(),
            subjects: Subject::all(manifest),
            frames: manifest.frames.clone(),
            ranges: manifest
                .quantities
                .iter()
                .chain(manifest.frames.iter().flat_map(|frame| frame.quantity_ranges.keys()))
                .map(|field| (field.clone(), (range(field), manifest.frames.len())))
                .collect(),
        }
    }

    /// The frame of a run that has, or would have, a file of this name.
    pub fn index_of(name: &str, manifest: &Manifest) -> Option<usize> {
        let index = name.rsplit_once('_')?.1.split('.').next()?.parse().ok()?;
        let (subjects, formats) = (Subject::all(manifest), &manifest.formats);
        let has_name = |field: &Quantity| {
            subjects.iter().any(|subject| {
                formats.iter().any(|&format| subject.file_name(field, index, format) == name)
                    || subject.raw_name(field, index, formats.contains(&Format::Raw)) == name
            })
        };
        let is_written = |frame: &Frame| {
            frame.files.iter().chain(&raw_names(&subjects, frame, index)).any(|file| file == name)
        };
        (manifest.quantities.iter().any(has_name)
            || manifest.frames.get(index).is_some_and(is_written))
        .then_some(index)
    }

    pub fn list(&self) -> &[Frame] {
        &self.frames
    }

    pub fn add(&mut self, snapshot: &Snapshot) -> Result<()> {
        let index = self.frames.len();
        let (mut files, mut ranges) = (Vec::new(), BTreeMap::new());
        let views: Vec<_> =
            self.fields.iter().map(|field| snapshot.view(field)).collect::<Result<_, _>>()?;
        for (field, &view) in self.fields.iter().zip(&views) {
            let has_raw = self.formats.contains(&Format::Raw);
            let raw = |subject: &Subject| subject.raw_name(field, index, has_raw);
            if self.formats.contains(&Format::Png) || has_raw {
                let own = self.subjects.iter().try_fold(Range::EMPTY, |all, subject| {
                    self.write_raw(view, subject.section, &raw(subject)).map(|own| all.union(own))
                })?;
                // All of it may be beyond f32, and JSON has no infinity.
                let own = if own == Range::EMPTY { [0.0; 2].into() } else { own };
                ranges.insert(field.clone(), own.into());
                self.ranges.entry(field.clone()).and_modify(|(range, since)| {
                    (*range, *since) =
                        (range.union(own), if range.union(own) == *range { *since } else { index });
                });
            }
            for &format in self.formats.iter().filter(|&&format| format != Format::Vti) {
                let count = if format == Format::Npy { 1 } else { self.subjects.len() };
                for subject in &self.subjects[..count] {
                    let name = subject.file_name(field, index, format);
                    match format {
                        Format::Png => self.folder.communicator.on_root(|| {
                            self.draw(field, subject, index, snapshot.time, &raw(subject))
                        })?,
                        Format::Npy => self.folder.write_shared(&name, &snapshot.grid, |file| {
                            write_field_npy(file, view)
                        })?,
                        Format::Raw | Format::Vti => {}
                    }
                    files.push(name);
                }
            }
        }
        if self.formats.contains(&Format::Vti) {
            let name = vtk::frame_name(index, self.grid.is_stretched());
            self.folder.write_shared(&name, &snapshot.grid, |file| {
                vtk::write_frame(file, snapshot, &views, self.clock)
            })?;
            files.push(name);
        }
        self.frames.push(Frame::new(snapshot.time, snapshot.steps, files, ranges));
        Ok(())
    }

    fn write_raw(&self, view: FieldView, section: Option<Section>, name: &str) -> Result<Range> {
        let (communicator, mut range) = (&self.folder.communicator, Range::EMPTY);
        let mut visit = |values: &[f64]| {
            range = range.union(Range::of(values.iter().map(|&value| f64::from(value as f32))));
        };
        match section {
            Some(section) => {
                let (_, values) = section_of(view, section, communicator)?;
                visit(&values);
                communicator.on_root(|| {
                    self.folder.write(name, |writer| write_values(writer, &values, Precision::F32))
                })
            }
            None => self.folder.write_shared(name, &view.snapshot.grid, |file| {
                write_field(file, view, Precision::F32, visit)
            }),
        }?;
        communicator.all_reduce(range, Range::union)
    }

    pub fn write_collection(&self) -> Result<()> {
        if !self.formats.contains(&Format::Vti) && vtk::frame_files(&self.frames).next().is_none() {
            return Ok(());
        }
        self.folder.write(vtk::COLLECTION, |writer| vtk::write_collection(writer, &self.frames, self.clock))
    }

    /// Brings every picture to the final range. Returns false if `should_stop` cut that short.
    pub fn redraw(&self, mut should_stop: impl FnMut() -> bool) -> Result<bool> {
        for (field, &(_, since)) in &self.ranges {
            let frames = self.frames[..since].iter().enumerate();
            let pictures =
                frames.flat_map(|frame| self.subjects.iter().map(move |own| (frame, own)));
            for ((index, frame), subject) in pictures {
                let raw = subject.raw_name_in(frame, field, index);
                let has_picture =
                    frame.files.contains(&subject.file_name(field, index, Format::Png));
                if !has_picture || !self.folder.path().join(&raw).exists() {
                    continue;
                }
                if should_stop() {
                    return Ok(false);
                }
                self.draw(field, subject, index, frame.time, &raw)?;
            }
        }
        Ok(true)
    }

    pub fn remove_hidden(&self) -> Result<()> {
        let frames = self.frames.iter().enumerate();
        let names = frames.flat_map(|(index, frame)| raw_names(&self.subjects, frame, index));
        self.folder.remove(&names.filter(|name| name.starts_with('.')).collect::<Vec<_>>())
    }

    /// Draws a frame from its raw file, a row at a time.
    fn draw(
        &self,
        field: &Quantity,
        subject: &Subject,
        index: usize,
        time: f64,
        raw: &str,
    ) -> Result<()> {
        let (name, (range, _)) = (subject.file_name(field, index, Format::Png), self.ranges[field]);
        let grid = subject.section.map_or(Ok(self.grid), |section| section.grid(&self.grid))?;
        let field = &field.as_drawn(&self.grid);
        let raw = self.folder.path().join(raw);
        let path = self.folder.path().join(&name);
        let mut raw = File::open(raw).map_err(Error::writing(&path))?;
        let mut bytes = vec![0; 4 * grid.nx()];
        let row = |j: usize| -> io::Result<Vec<f64>> {
            raw.seek(io::SeekFrom::Start(j as u64 * bytes.len() as u64))?;
            raw.read_exact(&mut bytes)?;
            Ok(bytes.as_chunks().0.iter().map(|&value| f32::from_le_bytes(value).into()).collect())
        };
        // A bare picture of a steady run would pass for one moment of a film.
        #[cfg(feature = "figures")]
        if !grid.has_y() || self.clock == Clock::Steps {
            let series = plots::from_rows(field, &grid, row).map_err(Error::writing(&path))?;
            let (series, moment) = (Series { section: subject.section, ..series }, self.clock.words(time));
            return plots::frame(series, &format!("{}\n{moment}", self.title), range, &self.folder, &name);
        }
        let palette = Palette::new(Colormap::suiting(field), range.for_colors(field));
        self.folder.write(&name, |writer| write_map(writer, &grid, &palette, row))
    }
}
