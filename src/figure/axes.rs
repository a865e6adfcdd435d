//! A frame with ticks and labels, and the map from data to the page.

use super::canvas::{Anchor, Canvas, Rectangle, Stroke};
use super::ticks::{Tick, ticks};
use super::{Range, font};

pub const TICK_SIZE: f64 = 11.0;
pub const LABEL_SIZE: f64 = 13.0;
const TICK_LENGTH: f64 = 4.0;
pub const GAP: f64 = 4.0;

pub struct Axis {
    pub range: Range,
    pub label: String,
}

pub struct Axes {
    x: Axis,
    y: Axis,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    pub area: Rectangle,
}

/// The room that ticks and labels take around the frame.
pub struct Margins {
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Axes {
    /// Axes of this size, with their top left corner at the origin until `area` is moved.
    pub fn new(x: Axis, y: Axis, [width, height]: [f64; 2]) -> Self {
        Self {
            x_ticks: ticks(x.range, width, |label| font::width(label, TICK_SIZE) + TICK_SIZE),
            y_ticks: ticks(y.range, height, |_| 2.2 * TICK_SIZE),
            x,
            y,
            area: Rectangle { left: 0.0, top: 0.0, width, height },
        }
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let area = &self.area;
        [
            area.left + area.width * self.x.range.fraction(x),
            area.bottom() - area.height * self.y.range.fraction(y),
        ]
    }

    pub fn margins(&self) -> Margins {
        let overhang = widest(&self.x_ticks) / 2.0;
        Margins {
            left: (TICK_LENGTH + widest(&self.y_ticks) + 3.0 * GAP + LABEL_SIZE).max(overhang),
            right: overhang,
            bottom: TICK_LENGTH + TICK_SIZE + 3.0 * GAP + LABEL_SIZE,
        }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let (area, margins) = (self.area, self.margins());
        canvas.outline(area, Stroke::AXIS);
        for tick in &self.x_ticks {
            let [x, y] = self.place([tick.value, self.y.range.low]);
            canvas.line([[x, y], [x, y + TICK_LENGTH]], Stroke::AXIS);
            canvas.text(
                [x, y + TICK_LENGTH + GAP + TICK_SIZE / 2.0],
                Anchor::Middle,
                TICK_SIZE,
                &tick.label,
            );
        }
        for tick in &self.y_ticks {
            let [x, y] = self.place([self.x.range.low, tick.value]);
            canvas.line([[x - TICK_LENGTH, y], [x, y]], Stroke::AXIS);
            canvas.text([x - TICK_LENGTH - GAP, y], Anchor::End, TICK_SIZE, &tick.label);
        }
        let below =
            [area.left + area.width / 2.0, area.bottom() + margins.bottom - LABEL_SIZE / 2.0];
        canvas.text(below, Anchor::Middle, LABEL_SIZE, &self.x.label);
        let beside = [area.left - margins.left + LABEL_SIZE / 2.0, area.top + area.height / 2.0];
        canvas.text(beside, Anchor::Upwards, LABEL_SIZE, &self.y.label);
    }
}

fn widest(ticks: &[Tick]) -> f64 {
    ticks.iter().map(|tick| font::width(&tick.label, TICK_SIZE)).fold(0.0, f64::max)
}
