//! 2-D fields side by side, on one colour scale for each field.

use image::RgbImage;

use super::colors::{Colors, ink_on};
use super::contour::contours;
use super::streamlines;
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::body::polygon::clipped;
use crate::data::range::Range;
use crate::figure::canvas::{BLACK, Canvas, Rectangle, Stroke, WHITE, simplified};
use crate::figure::colormap::{Colormap, Palette};
use crate::figure::files::render::Figure;
use crate::figure::layout::axes::{Axes, Axis};
use crate::figure::layout::page::{Page, Room};
use crate::figure::layout::panels::{Panel, Rows};
use crate::figure::layout::scale::{Scale, Spread};
use crate::figure::plot::Plot;
use crate::figure::series::Series;
use crate::figure::window;

/// The area of one frame on the screen, in the units of the layout.
const FRAME_AREA: f64 = 400.0 * 400.0;
const LONGEST_SIDE: f64 = 680.0;
/// A domain more slender than this is stretched, to leave room for its labels.
const MOST_SLENDER: f64 = 8.0;
/// A page narrower than this is a column of text, where panels go under one another.
const COLUMN_WIDTH: f64 = 500.0;

/// Columns and rows.
type Cells = [std::ops::Range<usize>; 2];

/// A series, and the part of its domain to show.
pub struct View<'a> {
    pub series: &'a Series,
    pub ranges: [Range; 2],
}

impl View<'_> {
    fn natural_size(&self) -> [f64; 2] {
        let aspect = (self.ranges[0].width() / self.ranges[1].width())
            .clamp(1.0 / MOST_SLENDER, MOST_SLENDER);
        let height = (FRAME_AREA / aspect).sqrt().min(LONGEST_SIDE / aspect.max(1.0));
        [height * aspect, height]
    }
}

pub fn spread(views: &[View]) -> Spread {
    let of =
        |View { series, ranges }: &View| {
            let [columns, rows] = visible_cells(series, ranges);
            Spread::of(rows.flat_map(|j| {
                series.values[j * series.grid.nx()..][columns.clone()].iter().copied()
            }))
        };
    views.iter().map(of).fold(Spread::EMPTY, Spread::union)
}

/// How many columns bring `count` frames of this shape nearest to the shape of the page.
fn columns_for(count: usize, [width, height]: [f64; 2], page_width: f64) -> usize {
    let is_narrow = page_width < COLUMN_WIDTH;
    let shape = if is_narrow { 0.8 } else { 1.6 };
    match ((shape * count as f64 * height / width).sqrt().round() as usize).clamp(1, count) {
        2 if count == 3 => {
            if is_narrow {
                1
            } else {
                3
            }
        }
        columns => count.div_ceil(count.div_ceil(columns)),
    }
}

/// Each group has the views of one field, and a colour bar to the right of its own rows. If each
/// has only one, they may also stand side by side.
pub fn draw(plot: &Plot, groups: &[Vec<View>]) -> Result<Figure, InputError> {
    let (mut all_colors, mut notes, mut caption) = (Vec::new(), Vec::new(), plot.caption.clone());
    for (index, views) in groups.iter().enumerate() {
        let field = &views[0].series.field;
        let scale = Scale::new(plot, index, field.label(), spread(views));
        let (colors, Range { low, high }) = (Colors::new(plot, field, &scale), scale.spread.all);
        notes.extend(scale.notes("have the lowest colour"));
        let is_chosen = !plot.contour_levels.is_empty();
        if is_chosen && !colors.levels.iter().any(|level| (low..high).contains(level)) {
            notes.push(format!(
                "no contour shows, since {} is from {} to {}",
                field.label(),
                number(low),
                number(high)
            ));
        }
        let words =
            colors.contours_in_words().filter(|_| is_chosen || colors.colormap == Colormap::None);
        caption.extend(words.map(|words| format!("\n{words}")));
        all_colors.push(colors);
    }

    let sizes = || groups.iter().flatten().map(View::natural_size);
    let [widest, tallest] = [0, 1].map(|k| sizes().map(|size| size[k]).fold(0.0, f64::max));
    let most = groups.iter().map(Vec::len).max().unwrap_or(1);
    let columns = |page_width: f64| match most {
        1 => columns_for(groups.len(), [1.25 * widest, tallest], page_width)
            .min(((page_width / 230.0) as usize).max(1)),
        // A row for each field reads as a table.
        2..=4 if groups.len() > 1 && widest < 2.0 * tallest => most,
        _ => columns_for(most, [widest, tallest], page_width),
    };
    let panels = |Room { frame_width, columns, height }: Room| -> Rows {
        let row_count = match most {
            1 => groups.len().div_ceil(columns),
            _ => groups.iter().map(|views| views.len().div_ceil(columns)).sum(),
        };
        let scale = (frame_width / widest).min((height / row_count as f64).max(120.0) / tallest);
        let mut rows = Rows::new();
        for (views, colors) in groups.iter().zip(&all_colors) {
            let mut own = Rows::from_iter(
                views
                    .chunks(columns)
                    .map(|row| row.iter().map(|view| panel(plot, view, scale)).collect()),
            );
            own[0][columns.min(views.len()) - 1].bar = colors.bar(bar_height(&own));
            match rows.last_mut() {
                Some(row) if most == 1 && row.len() < columns => row.append(&mut own[0]),
                _ => rows.append(&mut own),
            }
        }
        rows
    };
    let (mut page, mut rows) = Page::new(plot, &caption, widest, &columns, &panels)?;
    page.notes = notes;
    let ends = page.place(&mut rows);

    let mut panels = rows.iter().flat_map(|row| row.iter().zip(&ends));
    for (views, colors) in groups.iter().zip(&all_colors) {
        let (mut top, mut corner, mut own_bar) = (f64::INFINITY, [0.0f64; 2], None);
        for (view, (Panel { axes, bar, .. }, &end)) in views.iter().zip(panels.by_ref()) {
            draw_view(&mut page.canvas, axes, view, colors);
            own_bar = own_bar.or(bar.as_ref());
            (top, corner) =
                (top.min(axes.area.top), [corner[0].max(end), corner[1].max(axes.area.bottom())]);
        }
        if let Some(bar) = own_bar {
            bar.draw(&mut page.canvas, Rectangle::between([0.0, top], corner), &colors.palette);
        }
    }
    Ok(page.finish())
}

/// What a bar is laid out for, before the gaps between its rows are known.
fn bar_height(rows: &Rows) -> f64 {
    rows.iter().map(|row| row[0].axes.area.height).sum()
}

fn panel(plot: &Plot, view: &View, scale: f64) -> Panel {
    let [x, y] = [0, 1].map(|k| Axis::new(view.series.axis_names()[k], view.ranges[k]));
    let (x, y) = (x.renamed(&plot.x_label), y.renamed(&plot.y_label));
    Panel {
        axes: Axes::new(x, y, view.natural_size().map(|length| length * scale)),
        caption: if plot.hide_captions { String::new() } else { view.series.label.clone() },
        bar: None,
    }
}

fn draw_view(canvas: &mut Canvas, axes: &Axes, view: &View, colors: &Colors) {
    let (series, cells) =
        (&*view.series.up_to_outlines(), visible_cells(view.series, &view.ranges));
    canvas.clipped(axes.area, |canvas| {
        if colors.colormap != Colormap::None || series.values.iter().any(|value| value.is_nan()) {
            paint(canvas, axes, series, &cells, colors);
        }
        // A contour lies on the colour of its own level.
        for color in [BLACK, WHITE] {
            let levels = colors.levels.iter().filter(|&&level| ink_on(colors.of(level)) == color);
            let levels = Vec::from_iter(levels.copied());
            if !levels.is_empty() {
                let placed = |line: Vec<_>| {
                    simplified(line.into_iter().map(|point| axes.place(point)).collect())
                };
                let lines = contours(series, contoured_cells(series, &cells), &levels);
                let lines = lines.into_iter().map(placed);
                canvas.lines(lines, Stroke { color, width: 0.35, dashes: &[] });
            }
        }
        if let Some(flow) = &series.flow {
            let color = match colors.colormap.forwards() {
                Colormap::None | Colormap::Gray => [0x00, 0x72, 0xb2],
                Colormap::BlueRed | Colormap::Jet | Colormap::Turbo => BLACK,
                _ => WHITE,
            };
            streamlines::draw(canvas, axes, flow, color, |point| colors.of(series.sample(point)));
        }
        if !series.bodies.outlines.is_empty() {
            draw_bodies(canvas, axes, series);
        } else if [Colormap::Gray, Colormap::Cividis].contains(&colors.colormap.forwards()) {
            outline_solid_cells(canvas, axes, series, &cells);
        }
    });
    axes.draw(canvas);
}

/// On the canvas: the lower left corner of a cell.
fn corner(axes: &Axes, Series { grid, .. }: &Series, [i, j]: [usize; 2]) -> [f64; 2] {
    axes.place([grid.in_space(0, i as f64), grid.in_space(1, j as f64)])
}

/// For colour maps that have the grey of a body among their colours.
fn outline_solid_cells(canvas: &mut Canvas, axes: &Axes, series: &Series, [columns, rows]: &Cells) {
    let (is_solid, mut edges) = (|i, j| series.value(i, j).is_nan(), Vec::new());
    for (i, j) in rows.clone().flat_map(|j| columns.clone().map(move |i| (i, j))) {
        if i > 0 && is_solid(i - 1, j) != is_solid(i, j) {
            edges.push([[i, j], [i, j + 1]]);
        }
        if j > 0 && is_solid(i, j - 1) != is_solid(i, j) {
            edges.push([[i, j], [i + 1, j]]);
        }
    }
    let placed = |ends: [[usize; 2]; 2]| ends.map(|end| corner(axes, series, end));
    canvas.lines(edges.into_iter().map(placed), Stroke { width: 0.5, ..Stroke::AXIS });
}

fn draw_bodies(canvas: &mut Canvas, axes: &Axes, series: &Series) {
    let [x, y] = axes.ranges().map(|view| view.padded(0.1));
    let outlines =
        series.bodies.outlines.iter().map(|outline| clipped(&outline.points, [x.into(), y.into()]));
    let loops: Vec<Vec<_>> = outlines
        .map(|points| points.into_iter().map(|point| axes.place(point)).collect())
        .collect();
    // The fill hides the edges that lie within another body, and a thin plate still shows.
    canvas.lines(
        loops.iter().map(|points| points.iter().chain(points.first()).copied()),
        Stroke::AXIS,
    );
    canvas.fill(loops, Palette::SOLID);
}

fn visible_cells(series: &Series, ranges: &[Range; 2]) -> Cells {
    [0, 1].map(|axis| window::visible_cells(&series.grid, axis, ranges[axis]))
}

/// Contours end at the outermost centres. On a stretched axis those may lie far inside the frame, so it gets the next cells too.
fn contoured_cells(Series { grid, .. }: &Series, visible: &Cells) -> Cells {
    [0, 1].map(|axis| {
        let (cells, more) = (&visible[axis], usize::from(grid.is_stretched_along(axis)));
        cells.start.saturating_sub(more)..grid.counts()[axis].min(cells.end + more)
    })
}

fn paint(canvas: &mut Canvas, axes: &Axes, series: &Series, cells: &Cells, colors: &Colors) {
    let [columns, rows] = cells;
    let color = |x: u32, y: u32| {
        image::Rgb(colors.of(series.value(columns.start + x as usize, rows.end - 1 - y as usize)))
    };
    let picture = RgbImage::from_fn(columns.len() as u32, rows.len() as u32, color);
    if series.grid.is_stretched() {
        let across = (columns.start..=columns.end).map(|i| corner(axes, series, [i, 0])[0]);
        let down = (rows.start..=rows.end).rev().map(|j| corner(axes, series, [0, j])[1]);
        return canvas.stretched_picture(axes.area, picture, [across.collect(), down.collect()]);
    }
    let area = Rectangle::between(
        corner(axes, series, [columns.start, rows.end]),
        corner(axes, series, [columns.end, rows.start]),
    );
    // Deep in a zoom, a cell that is only partly seen must not become a vast picture.
    let frame = axes.area;
    let area = if area.width > 3.0 * frame.width || area.height > 3.0 * frame.height {
        frame
    } else {
        area
    };
    canvas.picture(area, picture);
}
