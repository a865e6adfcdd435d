//! A plot of one quantity along a line.

use super::axes::{Axes, Axis};
use super::canvas::{Anchor, Canvas, Drawing, Stroke};
use super::{Range, font};

const AREA: [f64; 2] = [520.0, 320.0];
const BORDER: f64 = 10.0;
const TITLE_SIZE: f64 = 14.0;

pub struct Curve {
    /// In order of x.
    pub points: Vec<[f64; 2]>,
}

pub struct LinePlot {
    pub title: String,
    pub subtitle: String,
    pub quantity: String,
    pub x: Range,
    pub y: Range,
    pub curve: Curve,
}

impl LinePlot {
    pub fn draw(&self) -> Drawing {
        let x = Axis { range: self.x, label: "x".to_owned() };
        let y = Axis { range: self.y.drawable().padded(0.05), label: self.quantity.clone() };
        let mut axes = Axes::new(x, y, AREA);
        let margins = axes.margins();
        axes.area.left = BORDER + margins.left;
        axes.area.top = BORDER;

        let mut canvas = Canvas::default();
        for line in [&self.title, &self.subtitle]
            .iter()
            .flat_map(|text| font::wrap(text, TITLE_SIZE, AREA[0]))
        {
            let centre = [axes.area.left + AREA[0] / 2.0, axes.area.top + TITLE_SIZE / 2.0];
            canvas.text(centre, Anchor::Middle, TITLE_SIZE, &line);
            axes.area.top += 1.5 * TITLE_SIZE;
        }
        canvas.clipped(axes.area, |canvas| {
            for stretch in self
                .curve
                .points
                .split(|point| point[1].is_nan())
                .filter(|stretch| !stretch.is_empty())
            {
                let points = thinned(stretch.iter().map(|&point| axes.place(point)).collect());
                canvas.line(points, Stroke { color: "#0072b2", width: 1.2 });
            }
        });
        axes.draw(&mut canvas);
        canvas.finish(
            axes.area.right() + margins.right + BORDER,
            axes.area.bottom() + margins.bottom + BORDER,
        )
    }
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
