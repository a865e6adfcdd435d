//! The figures that a run draws by itself.

use std::path::Path;

use super::closing;
use super::folder::Folder;
use super::gathering::{section_of, thinned};
use super::manifest::Manifest;
use crate::basics::communicator::Communicator;
use crate::basics::error::Result;
use crate::basics::text;
use crate::case::model::case::Case;
use crate::data::range::Range;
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
    let mut title = format!("{}, t = {}", run.title, text::number(time));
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

/// A frame of a 1-D run.
pub fn line_frame(series: Series, title: &str, time: f64, range: Range, path: &Path) -> Result<()> {
    let title = format!("{title}\nt = {}", text::number(time));
    let plot = Plot { title, range: Some(range.drawable().padded(0.05).into()), ..Plot::default() };
    plot.draw(&[series])?.save(path, &[FRAME_WIDTH])
}
