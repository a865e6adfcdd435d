//! A frame with ticks and labels, and the map from data to the page.

use super::ticks::{Tick, Ticker, minor_ticks};
use crate::data::range::Range;
use crate::figure::canvas::{Anchor, Canvas, Rectangle, Stroke};
use crate::figure::print::LABEL_SIZE;
use crate::figure::text::font::Face;
use crate::figure::text::paragraph::Paragraph;
use crate::figure::text::typeset::Text;

pub const TICK_SIZE: f64 = 11.0;
const TICK_LENGTH: f64 = 4.0;
pub const GAP: f64 = 4.0;
/// How far an upright label may pass each end of its axis.
pub const OVERHANG: f64 = 8.0;

#[derive(Clone, PartialEq)]
pub struct Axis {
    pub range: Range,
    pub label: String,
    pub is_logarithmic: bool,
    /// Whether an upright one has its low end at the top.
    pub is_inverted: bool,
}

impl Axis {
    pub fn new(label: &str, range: Range) -> Self {
        Self { range, label: label.to_owned(), is_logarithmic: false, is_inverted: false }
    }

    /// `range` holds decimal logarithms; the ticks show the numbers themselves.
    pub fn logarithmic(label: &str, range: Range) -> Self {
        Self { is_logarithmic: true, ..Self::new(label, range) }
    }

    /// With the user's label, if there is one.
    pub fn renamed(self, label: &Option<String>) -> Self {
        Self { label: label.clone().unwrap_or(self.label), ..self }
    }

    /// Where a value lies in terms of `range`. NaN stays so.
    #[inline]
    pub fn position(&self, value: f64) -> f64 {
        match self.is_logarithmic {
            true if value <= 0.0 => f64::NEG_INFINITY,
            true => value.log10(),
            false => value,
        }
    }

    /// How far up an upright one a position lies, from 0 to 1.
    fn height_of(&self, position: f64) -> f64 {
        let fraction = self.range.fraction(position);
        if self.is_inverted { 1.0 - fraction } else { fraction }
    }

    pub fn value(&self, position: f64) -> f64 {
        if self.is_logarithmic { 10f64.powf(position) } else { position }
    }
}

/// The ticks and the label along one edge of a frame.
pub struct Ruler {
    pub axis: Axis,
    ticks: Vec<Tick>,
    /// The room for its widest number.
    widest: f64,
    label: Paragraph,
}

fn number_width(number: &str) -> f64 {
    TICK_SIZE * Face::Upright.width(number)
}

impl Ruler {
    fn new(axis: Axis, length: f64, room: f64, extent: &dyn Fn(&str) -> f64) -> Self {
        let ticker = Ticker { range: axis.range, length, extent };
        let ticks = match axis.is_logarithmic {
            true => [ticker.logarithmic(), minor_ticks(axis.range, length)].concat(),
            false => ticker.linear(),
        };
        let widest = ticks.iter().map(|tick| number_width(&tick.label)).fold(0.0, f64::max);
        Self { ticks, widest, label: Paragraph::new(&axis.label, LABEL_SIZE, room), axis }
    }

    fn level(axis: Axis, width: f64) -> Self {
        Self::new(axis, width, width, &number_width)
    }

    pub fn upright(axis: Axis, height: f64) -> Self {
        Self::new(axis, height, height + 2.0 * OVERHANG, &|_| TICK_SIZE)
    }

    /// For an axis that a neighbour labels.
    pub fn silence(&mut self) {
        (self.label, self.widest) = (Paragraph::default(), 0.0);
        self.ticks.iter_mut().for_each(|tick| tick.label.clear());
    }

    /// Brings the labels of upright rulers, which stand over one another, into line.
    pub fn align<'a>(rulers: impl Iterator<Item = &'a mut Self>) {
        let rulers = Vec::from_iter(rulers.filter(|ruler| ruler.widest > 0.0));
        let widest = rulers.iter().map(|ruler| ruler.widest).fold(0.0, f64::max);
        rulers.into_iter().for_each(|ruler| ruler.widest = widest);
    }

    /// The room that an upright one takes beside its frame.
    pub fn breadth(&self) -> f64 {
        match self.widest {
            0.0 => TICK_LENGTH,
            widest => TICK_LENGTH + 2.0 * GAP + widest + self.label.height(),
        }
    }

    /// Along the left or the right edge of `area`.
    pub fn draw_upright(&self, canvas: &mut Canvas, area: Rectangle, is_right: bool) {
        let (x, way, anchor) = if is_right {
            (area.right(), 1.0, Anchor::Start)
        } else {
            (area.left, -1.0, Anchor::End)
        };
        for tick in &self.ticks {
            let y = area.bottom() - area.height * self.axis.height_of(tick.value);
            canvas.line([[x, y], [x + way * tick.length(TICK_LENGTH), y]], Stroke::AXIS);
            canvas.text(
                [x + way * (TICK_LENGTH + GAP), y],
                anchor,
                TICK_SIZE,
                Text::new(&tick.label),
            );
        }
        let left = x + way * self.breadth() - if is_right { self.label.height() } else { 0.0 };
        canvas.paragraph([left, area.centre()[1]], Anchor::Upwards, &self.label);
    }
}

pub struct Axes {
    pub x: Ruler,
    pub y: Ruler,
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
        let area = Rectangle { left: 0.0, top: 0.0, width, height };
        Self { x: Ruler::level(x, width), y: Ruler::upright(y, height), area }
    }

    pub fn ranges(&self) -> [Range; 2] {
        [self.x.axis.range, self.y.axis.range]
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let (area, across, up) = (&self.area, self.x.axis.range, &self.y.axis);
        [area.left + area.width * across.fraction(x), area.bottom() - area.height * up.height_of(y)]
    }

    pub fn margins(&self) -> Margins {
        let overhang = |end: f64| {
            let beyond = |tick: &Tick| {
                let inside = (self.x.axis.range.fraction(tick.value) - end).abs() * self.area.width;
                number_width(&tick.label) / 2.0 - inside
            };
            self.x.ticks.iter().map(beyond).fold(0.0, f64::max)
        };
        let numbers =
            if self.x.widest > 0.0 { TICK_LENGTH + GAP + TICK_SIZE + GAP / 2.0 } else { 0.0 };
        Margins {
            left: self.y.breadth().max(overhang(0.0)),
            right: overhang(1.0),
            bottom: (numbers + self.x.label.height()).max(OVERHANG),
        }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let area = self.area;
        canvas.outline(area, Stroke::AXIS);
        for tick in &self.x.ticks {
            let (x, y) = (self.place([tick.value, 0.0])[0], area.bottom());
            canvas.line([[x, y], [x, y + tick.length(TICK_LENGTH)]], Stroke::AXIS);
            let below = [x, y + TICK_LENGTH + GAP + TICK_SIZE / 2.0];
            canvas.text(below, Anchor::Middle, TICK_SIZE, Text::new(&tick.label));
        }
        let top = area.bottom() + self.margins().bottom - self.x.label.height();
        canvas.paragraph([area.centre()[0], top], Anchor::Middle, &self.x.label);
        self.y.draw_upright(canvas, area, false);
    }
}
