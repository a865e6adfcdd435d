//! 2-D fields side by side, on one colour scale.

use image::RgbImage;

use super::axes::{Axes, Axis, ColorBar};
use super::canvas::{Canvas, Rectangle, Stroke};
use super::colormap::{Colormap, Palette};
use super::contour::contours;
use super::page::{Page, Panel};
use super::plot::Plot;
use super::render::Figure;
use super::series::Series;
use crate::body::polygon::clipped;
use crate::data::range::Range;

/// The area of one frame, in the units of the layout.
const FRAME_AREA: f64 = 400.0 * 400.0;
const LONGEST_SIDE: f64 = 680.0;
/// A domain more slender than this is stretched, to leave room for its labels.
const MOST_SLENDER: f64 = 8.0;
const CONTOURS_ALONE: usize = 30;

/// `views` holds the part of each series' domain to show.
pub fn draw(plot: &Plot, series: &[Series], views: &[[Range; 2]]) -> Figure {
    let field = series[0].field;
    let colormap = plot.colormap.unwrap_or(Colormap::suiting(field));
    let visible: Vec<_> =
        series.iter().zip(views).map(|(series, view)| visible_cells(series, view)).collect();
    let values = series.iter().zip(&visible).flat_map(|(series, [columns, rows])| {
        rows.clone()
            .flat_map(|j| series.values[j * series.grid.nx()..][columns.clone()].iter().copied())
    });
    let range = plot.range.map_or_else(|| Range::of(values).for_colors(field), Range::from);
    let palette = Palette::new(colormap, range);
    let count =
        plot.contours.unwrap_or(if colormap == Colormap::None { CONTOURS_ALONE } else { 0 });
    let levels: Vec<f64> =
        (0..count).map(|k| range.low + range.width() * (k as f64 + 0.5) / count as f64).collect();

    let panel = |(series, &[x, y]): (&Series, &[Range; 2])| {
        let aspect = (x.width() / y.width()).clamp(1.0 / MOST_SLENDER, MOST_SLENDER);
        let height = (FRAME_AREA / aspect).sqrt().min(LONGEST_SIDE / aspect.max(1.0));
        Panel {
            axes: Axes::new(Axis::new("x", x), Axis::new("y", y), [height * aspect, height]),
            caption: series.label.clone(),
        }
    };
    let mut panels: Vec<Panel> = series.iter().zip(views).map(panel).collect();
    let Rectangle { width, height, .. } = panels[0].axes.area;
    // The arrangement nearest to a landscape page.
    let columns = ((1.6 * panels.len() as f64 * height / width).sqrt().round() as usize)
        .clamp(1, panels.len());
    let columns = if panels.len() == 3 && columns == 2 {
        3
    } else {
        panels.len().div_ceil(panels.len().div_ceil(columns))
    };

    let rows = panels.len().div_ceil(columns) as f64;
    let bar = (colormap != Colormap::None)
        .then(|| ColorBar::new(Axis::new(field.label(), range), rows * height));
    let mut title = plot.title.clone();
    if bar.is_none() {
        let ends = [levels.first(), levels.last()]
            .map(|level| crate::basics::text::number(level.copied().unwrap_or(0.0)));
        title +=
            &format!("\n{count} contours of {}, from {} to {}", field.label(), ends[0], ends[1]);
    }
    let mut page = Page::new(&title, &panels, columns, bar.as_ref().map_or(0.0, ColorBar::width));
    let frames = page.place(&mut panels);
    for ((Panel { axes, .. }, series), cells) in panels.iter().zip(series).zip(visible) {
        let series = &*series.up_to_outlines();
        page.canvas.clipped(axes.area, |canvas| {
            paint(canvas, axes, series, &cells, &palette);
            if !levels.is_empty() {
                let lines = contours(series, cells, &levels)
                    .into_iter()
                    .map(|line| line.into_iter().map(|point| axes.place(point)));
                canvas.lines(lines, Stroke { width: 0.35, ..Stroke::AXIS });
            }
            draw_bodies(canvas, axes, series, &palette);
        });
        axes.draw(&mut page.canvas);
    }
    if let Some(bar) = bar {
        bar.draw(&mut page.canvas, frames, &palette);
    }
    page.finish()
}

fn draw_bodies(canvas: &mut Canvas, axes: &Axes, series: &Series, palette: &Palette) {
    let [x, y] = axes.ranges().map(|view| view.padded(0.1));
    let outlines =
        series.bodies.outlines.iter().map(|outline| clipped(&outline.points, [x.into(), y.into()]));
    let loops: Vec<Vec<_>> = outlines
        .map(|points| points.into_iter().map(|point| axes.place(point)).collect())
        .collect();
    if !loops.is_empty() {
        // The fill hides the edges that lie within another body, and a thin plate still shows.
        canvas.lines(
            loops.iter().map(|points| points.iter().chain(points.first()).copied()),
            Stroke::AXIS,
        );
        canvas.fill(loops, palette.color(f64::NAN));
    }
}

fn visible_cells(series: &Series, [x, y]: &[Range; 2]) -> [std::ops::Range<usize>; 2] {
    let along = |view: &Range, domain: [f64; 2], count: usize| {
        let [low, high] =
            [view.low, view.high].map(|end| Range::from(domain).fraction(end) * count as f64);
        let first = ((low + 1e-6) as usize).min(count - 1);
        first..((high - 1e-6).ceil() as usize).clamp(first + 1, count)
    };
    [along(x, series.grid.x(), series.grid.nx()), along(y, series.grid.y(), series.grid.ny())]
}

fn paint(
    canvas: &mut Canvas,
    axes: &Axes,
    series: &Series,
    [columns, rows]: &[std::ops::Range<usize>; 2],
    palette: &Palette,
) {
    let grid = &series.grid;
    let corner = |i: usize, j: usize| {
        axes.place([grid.x()[0] + i as f64 * grid.dx(), grid.y()[0] + j as f64 * grid.dy()])
    };
    let color = |x: u32, y: u32| {
        image::Rgb(
            palette.color(series.value(columns.start + x as usize, rows.end - 1 - y as usize)),
        )
    };
    let area = Rectangle::between(corner(columns.start, rows.end), corner(columns.end, rows.start));
    // Deep in a zoom, a cell that is only partly seen must not become a vast picture.
    let frame = axes.area;
    let area = if area.width > 3.0 * frame.width || area.height > 3.0 * frame.height {
        frame
    } else {
        area
    };
    canvas.picture(area, RgbImage::from_fn(columns.len() as u32, rows.len() as u32, color));
}
