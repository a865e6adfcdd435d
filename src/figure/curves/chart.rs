//! Curves over one another, with a panel for each quantity and each zoom.

use super::legend::{self, Style};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::data::range::Range;
use crate::figure::canvas::{Canvas, Rectangle, Stroke};
use crate::figure::files::render::Figure;
use crate::figure::groups::Role;
use crate::figure::layout::axes::{Axes, Axis};
use crate::figure::layout::page::{Page, Room};
use crate::figure::layout::panels::{Panel, Rows};
use crate::figure::layout::scale::{Scale, Spread};
use crate::figure::plot::Plot;
use crate::figure::trace::Trace;

const WIDTH_ALONE: f64 = 520.0;
const WIDTH_AMONG_OTHERS: f64 = 340.0;
/// With its margins.
const NARROWEST_COLUMN: f64 = 200.0;
/// The least distance between markers, so that those of a fine grid do not merge into a band.
const MARKER_SPACING: f64 = 2.5;
/// The share of an axis in which a spike is initial.
const START: f64 = 0.05;
/// A spike flattens what follows if it stretches the vertical axis by more than this.
const MOST_STRETCH: f64 = 3.0;

pub struct Curve {
    pub label: String,
    /// NaN for the second coordinate leaves a gap.
    pub points: Vec<[f64; 2]>,
    pub role: Role,
}

impl Curve {
    pub fn of(trace: &Trace, role: Role) -> Self {
        Self { label: trace.label().to_owned(), points: trace.points.clone(), role }
    }

    /// Those of its points in `range`, and those where it crosses the ends.
    fn values(&self, range: Range) -> impl Iterator<Item = f64> {
        let points = within(&self.points, range);
        let crossings = move |end: f64| {
            points.windows(2).filter_map(move |pair| {
                let share = Range::from([pair[0][0], pair[1][0]]).fraction(end);
                (0.0 < share && share < 1.0).then(|| pair[0][1] + share * (pair[1][1] - pair[0][1]))
            })
        };
        let inside = points.iter().filter(move |[x, _]| (range.low..=range.high).contains(x));
        let ends = [range.low, range.high].into_iter().flat_map(crossings);
        inside.map(|point| point[1]).chain(ends)
    }
}

/// The curves of one quantity.
pub struct Chart {
    pub quantity: String,
    pub curves: Vec<Curve>,
    /// Whether its values grow downwards.
    pub is_inverted: bool,
}

impl Chart {
    pub fn spread(&self, across: Range) -> Spread {
        Spread::of(self.curves.iter().flat_map(|curve| curve.values(across)))
    }

    /// The values to show of curves that start with a spike, if they do.
    fn without_initial_spike(&self, across: Range) -> Option<Range> {
        let start = across.low + START * across.width();
        let points = self.curves.iter().flat_map(|curve| &curve.points);
        let later = Range::of(points.filter(|point| point[0] > start).map(|point| point[1]));
        // A steady curve must not be magnified until its noise fills the frame.
        let size = later.width().max(0.1 * later.high.max(-later.low));
        let whole = self.spread(across).all;
        let shown =
            [whole.low.max(later.low - size / 2.0), whole.high.min(later.high + size / 2.0)];
        (size > 0.0 && whole.width() > MOST_STRETCH * size).then_some(shown.into())
    }

    /// For each curve, how many of its role come before it.
    fn ranked(&self) -> impl Iterator<Item = (usize, &Curve)> {
        self.curves.iter().enumerate().map(|(index, curve)| {
            (self.curves[..index].iter().filter(|other| other.role == curve.role).count(), curve)
        })
    }
}

pub fn value_axis(scale: &Scale) -> Axis {
    scale.axis(|range, _| range.drawable().padded(0.05))
}

pub fn draw(plot: &Plot, charts: &[Chart], x: Axis) -> Result<Figure, InputError> {
    let x = x.renamed(&plot.x_label);
    let (mut views, mut notes) = (Vec::new(), Vec::new());
    for (index, chart) in charts.iter().enumerate() {
        let mut whole = Scale::new(plot, index, &chart.quantity, chart.spread(x.range));
        notes.extend(whole.notes("are left out"));
        let is_free = whole.asked.is_none() && plot.x_range.is_none() && !plot.log;
        if plot.cut_off_initial_spike
            && is_free
            && let Some(shown) = chart.without_initial_spike(x.range)
        {
            let [low, high] = <[f64; 2]>::from(whole.spread.all).map(number);
            notes.push(format!(
                "the start of {} is off the scale; a `range` of {low},{high} shows all of it",
                chart.quantity
            ));
            whole.spread.all = shown;
        }
        let upright = |scale: &Scale| {
            Axis { is_inverted: chart.is_inverted, ..value_axis(scale) }.renamed(&plot.y_label)
        };
        views.push((chart, x.clone(), upright(&whole)));
        for zoom in &plot.zooms {
            let across = Range::from([zoom[0], zoom[1]]);
            let mut scale = Scale::new(plot, index, &chart.quantity, chart.spread(across));
            scale.asked = zoom.get(2..4).map(|y| [y[0], y[1]].into());
            views.push((chart, Axis { range: across, ..x.clone() }, upright(&scale)));
        }
    }

    let per_chart = 1 + plot.zooms.len();
    let columns = |page_width: f64| {
        let most = ((page_width / NARROWEST_COLUMN) as usize).clamp(1, 3);
        let in_a_row = if per_chart > 1 { per_chart } else { views.len() };
        in_a_row.div_ceil(in_a_row.div_ceil(most))
    };
    let panels = |Room { frame_width, columns, height }: Room| -> Rows {
        let shape = if columns.min(views.len()) > 1 { 0.82 } else { 0.62 };
        let share = height / views.len().div_ceil(columns) as f64;
        let size = [frame_width, (shape * frame_width).min(share.max(90.0))];
        let panel = |(_, x, y): &(_, Axis, Axis)| Panel {
            axes: Axes::new(x.clone(), y.clone(), size),
            caption: String::new(),
            bar: None,
        };
        views.chunks(columns).map(|row| row.iter().map(panel).collect()).collect()
    };
    let natural_width = if views.len() > 1 { WIDTH_AMONG_OTHERS } else { WIDTH_ALONE };
    let (mut page, mut rows) = Page::new(plot, &plot.caption, natural_width, &columns, &panels)?;
    page.notes = notes;

    let entries = entries(charts);
    let style = |entry: usize| {
        let role = entries[entry].1;
        Style::new(
            role,
            entries[..entry].iter().filter(|other| other.1 == role).count(),
            plot.markers,
        )
    };
    legend::draw(
        &mut page,
        entries.iter().enumerate().map(|(entry, (label, ..))| (*label, style(entry))),
    );
    page.place(&mut rows);
    let frames = Vec::from_iter(rows.iter().flatten().map(|panel| &panel.axes));
    for (index, (axes, (chart, ..))) in frames.iter().zip(&views).enumerate() {
        let mut curves = Vec::from_iter(chart.ranked());
        curves.sort_by_key(|&(rank, curve)| {
            (curve.role != Role::Reference, curve.role == Role::Data, usize::MAX - rank)
        });
        let zooms =
            if index % per_chart == 0 { &frames[index + 1..index + per_chart] } else { &[] };
        page.canvas.clipped(axes.area, |canvas| {
            for (rank, curve) in curves {
                let entry = entries.iter().position(|entry| *entry == identity(rank, curve));
                draw_curve(canvas, axes, curve, style(entry.unwrap_or_default()));
            }
            zooms.iter().for_each(|zoom| draw_box(canvas, axes, zoom));
        });
        axes.draw(&mut page.canvas);
    }
    Ok(page.finish())
}

/// What makes curves of different charts the same in the legend.
fn identity(rank: usize, Curve { label, role, .. }: &Curve) -> (&str, Role, usize) {
    (label, *role, if *role == Role::Result { rank } else { 0 })
}

fn entries(charts: &[Chart]) -> Vec<(&str, Role, usize)> {
    let mut entries = Vec::new();
    for entry in charts.iter().flat_map(Chart::ranked).map(|(rank, curve)| identity(rank, curve)) {
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    entries
}

/// Round what `zoom` shows.
fn draw_box(canvas: &mut Canvas, axes: &Axes, zoom: &Axes) {
    let [x, y] = zoom.ranges();
    let corner = |x, y| axes.place([x, axes.y.axis.position(zoom.y.axis.value(y)).max(-1e9)]);
    let stroke = Stroke { color: [128; 3], width: 0.6, dashes: &[2.0, 2.0] };
    canvas.outline(Rectangle::between(corner(x.low, y.high), corner(x.high, y.low)), stroke);
}

/// The points in `range`, and one more at each end; or all, if they turn back.
fn within(points: &[[f64; 2]], range: Range) -> &[[f64; 2]] {
    if !points.is_sorted_by(|a, b| a[0] <= b[0]) {
        return points;
    }
    let first = points.partition_point(|point| point[0] < range.low).saturating_sub(1);
    &points[first..points.len().min(points.partition_point(|point| point[0] <= range.high) + 1)]
}

fn draw_curve(canvas: &mut Canvas, axes: &Axes, curve: &Curve, style: Style) {
    let y = &axes.y.axis;
    let stretches =
        within(&curve.points, axes.ranges()[0]).split(|point| !y.position(point[1]).is_finite());
    let placed = |stretch: &[[f64; 2]]| {
        Vec::from_iter(stretch.iter().map(|&[x, value]| axes.place([x, y.position(value)])))
    };
    let lines = Vec::from_iter(
        stretches.map(placed).map(|line| if style.is_joined { thinned(line) } else { line }),
    );
    let (mut marked, spacing) =
        (lines.concat(), if style.is_joined { MARKER_SPACING } else { MARKER_SPACING / 5.0 });
    marked.dedup_by(|next, kept| (next[0] - kept[0]).hypot(next[1] - kept[1]) < spacing);
    if style.is_joined {
        canvas.lines(lines, style.stroke);
    }
    style.mark(canvas, &marked);
}

/// Keeps the ends and extremes of each sliver of the page, which is all that can be seen of it.
fn thinned(points: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    const SLIVER: f64 = 0.125;
    let slivers = points.chunk_by(|a, b| (a[0] / SLIVER).floor() == (b[0] / SLIVER).floor());
    let visible = |sliver: &[[f64; 2]]| {
        let by_height = |a: &usize, b: &usize| sliver[*a][1].total_cmp(&sliver[*b][1]);
        let all = 0..sliver.len();
        let kept =
            [Some(0), all.clone().min_by(by_height), all.max_by(by_height), Some(sliver.len() - 1)];
        let kept: std::collections::BTreeSet<usize> = kept.into_iter().flatten().collect();
        kept.into_iter().map(|index| sliver[index]).collect::<Vec<_>>()
    };
    slivers.flat_map(visible).collect()
}
