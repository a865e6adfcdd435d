//! The figures that a run draws by itself.

use std::io;
use std::sync::Arc;

use super::clock::Clock;
use super::closing;
use super::folder::Folder;
use super::gathering::{section_of, thinned};
use super::manifest::Manifest;
use super::measurements::read_outlines;
use crate::basics::communicator::Communicator;
use crate::basics::error::Result;
use crate::case::model::case::Case;
use crate::data::bodies::Bodies;
use crate::data::grid::Grid;
use crate::data::quantity::Quantity;
use crate::data::range::Range;
use crate::data::section::Section;
use crate::data::snapshot::Snapshot;
use crate::figure::plot::Plot;
use crate::figure::series::Series;

const FRAME_WIDTH: u32 = 1200;
const PREVIEW_WIDTH: u32 = 640;
/// A preview of a finer grid shows only some of the cells.
const PREVIEW_CELLS: [usize; 2] = [500, 4000];
/// Under MPI so does the figure, lest the root hold a whole field.
const GATHERED_CELLS: usize = 2048;

fn headed(case: &Case, run: &Manifest, time: f64) -> Plot {
    let mut title = format!("{}, {}", run.title, Clock::of(run).words(time));
    title.extend(run.usual_section().map(|section| format!(", {}", section.words())));
    Plot { title, caption: case.unshown_values(None).join(", "), ..Plot::default() }
}

/// The first of the run's fields, with all its cells or at `most` so many a side. Only the root gets its values.
fn first_field(
    run: &Manifest,
    state: &Snapshot,
    most: Option<usize>,
    communicator: &Communicator,
) -> Result<Series> {
    let label = &format!("{}, {} cells", run.settings.method(), run.grid);
    let (field, section) = (&run.quantities[0], run.usual_section());
    if state.grid.is_whole() {
        let thinned =
            most.filter(|_| section.is_none()).map(|most| state.thinned(most)).transpose()?;
        return Ok(Series::of_part(
            label,
            thinned.as_ref().unwrap_or(state).view(field)?,
            section,
        )?);
    }
    let (grid, values) = match section {
        Some(section) => section_of(state.view(field)?, section, communicator),
        None => thinned(state.view(field)?, most.unwrap_or(GATHERED_CELLS), communicator),
    }?;
    Ok(Series { section, ..Series::of(label, field.as_drawn(&run.grid), grid, values) })
}

pub fn closing_figure(case: &Case, run: &Manifest, state: Snapshot, folder: &Folder) -> Result<()> {
    let series = first_field(run, &state, None, &folder.communicator)?;
    drop(state);
    folder.communicator.on_root(|| {
        let field = series.field.field().filter(|_| !run.grid.has_y());
        let reference = field.and_then(|field| Series::exact("exact", case, field, run.time));
        let plot = Plot { reference, ..headed(case, run, run.time) };
        plot.draw(&[series])?.save(folder.path().join(closing::FIGURE), &[])
    })
}

/// What a preview shows. It is far smaller than `state`.
pub fn previewed(run: &Manifest, state: &Snapshot, communicator: &Communicator) -> Result<Series> {
    first_field(run, state, Some(PREVIEW_CELLS[usize::from(!run.grid.has_y())]), communicator)
}

pub fn preview(case: &Case, run: &Manifest, series: Series, folder: &Folder) -> Result<()> {
    headed(case, run, run.time)
        .draw(&[series])?
        .save(folder.path().join(Manifest::PREVIEW), &[PREVIEW_WIDTH])
}

/// All of a 1-D field, or as many cells of a 2-D one as a figure shows.
pub fn from_rows(
    field: &Quantity,
    grid: &Grid,
    mut row: impl FnMut(usize) -> io::Result<Vec<f64>>,
) -> io::Result<Series> {
    let most = if grid.has_y() { GATHERED_CELLS } else { grid.nx() };
    let (own, nearest) = grid.thinned(most).map_err(|error| io::Error::other(error.to_string()))?;
    let mut values = Vec::with_capacity(own.cell_count());
    for first in (0..own.cell_count()).step_by(own.nx()) {
        let whole = row(nearest(first) / grid.nx())?;
        values.extend((first..first + own.nx()).map(|index| whole[nearest(index) % grid.nx()]));
    }
    Ok(Series::of("", field.clone(), own, values))
}

/// A frame with axes, of a field whose values in all frames have this `range`.
pub fn frame(
    mut series: Series,
    title: &str,
    range: Range,
    folder: &Folder,
    name: &str,
) -> Result<()> {
    let padded = Some(range.drawable().padded(0.05).into());
    let mut plot = Plot { title: title.to_owned(), range: padded, ..Plot::default() };
    if series.grid.has_y() {
        plot.caption = series.section.map(Section::words).unwrap_or_default();
        plot.range = Some(range.for_colors(&series.field).into());
        // Without the file, a body shows as its solid cells.
        let outlines = read_outlines(folder.path()).unwrap_or_default();
        series.bodies = Arc::new(Bodies { outlines, ..Bodies::default() });
    }
    plot.draw(&[series])?.save(folder.path().join(name), &[FRAME_WIDTH])
}
