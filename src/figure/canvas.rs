//! What a figure is made of, with y downwards.

use std::collections::BTreeSet;

use image::RgbImage;

use super::text::{Paragraph, Text};

pub type Color = [u8; 3];
pub type Line = Vec<[f64; 2]>;

pub const BLACK: Color = [0; 3];

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn between([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> Self {
        Self { left, top, width: right - left, height: bottom - top }
    }

    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn centre(&self) -> [f64; 2] {
        [self.left + self.width / 2.0, self.top + self.height / 2.0]
    }
}

/// Which point of a line of text is at its position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upwards,
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub color: Color,
    pub width: f64,
    /// The lengths of dashes and gaps, in turn.
    pub dashes: &'static [f32],
}

impl Stroke {
    pub const AXIS: Self = Self { color: BLACK, width: 0.8, dashes: &[] };
}

#[derive(Clone, Debug)]
pub enum Element {
    Text {
        baseline: [f64; 2],
        anchor: Anchor,
        size: f64,
        text: Text,
    },
    Lines(Vec<Line>, Stroke),
    /// Of what the loops wind round.
    Fill(Vec<Line>, Color),
    /// Kept at its own resolution until the figure's is known.
    Picture(Rectangle, RgbImage),
    /// What follows stays within this, until `Unclip`.
    Clip(Rectangle),
    Unclip,
}

#[derive(Clone, Debug, Default)]
pub struct Canvas {
    pub elements: Vec<Element>,
    /// All that the text uses of the font.
    pub letters: BTreeSet<char>,
}

impl Canvas {
    /// One line of text, centred on `y`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, text: Text) {
        let drop = 0.36 * size;
        let baseline = if anchor == Anchor::Upwards { [x + drop, y] } else { [x, y + drop] };
        self.letters.extend(text.0.iter().map(|letter| letter.symbol));
        self.elements.extend((!text.0.is_empty()).then_some(Element::Text {
            baseline,
            anchor,
            size,
            text,
        }));
    }

    /// From its top, or its left if it reads upwards.
    pub fn paragraph(&mut self, [x, y]: [f64; 2], anchor: Anchor, paragraph: &Paragraph) {
        for (index, line) in paragraph.lines.iter().enumerate() {
            let down = (index as f64 + 0.5) * paragraph.line_height();
            let at = if anchor == Anchor::Upwards { [x + down, y] } else { [x, y + down] };
            self.text(at, anchor, paragraph.size, line.clone());
        }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, stroke: Stroke) {
        self.lines([points], stroke);
    }

    pub fn lines(
        &mut self,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
        stroke: Stroke,
    ) {
        self.elements.extend(drawable(lines).map(|lines| Element::Lines(lines, stroke)));
    }

    pub fn fill(&mut self, loops: Vec<Line>, color: Color) {
        self.elements.extend(drawable(loops).map(|loops| Element::Fill(loops, color)));
    }

    pub fn outline(&mut self, area: Rectangle, stroke: Stroke) {
        let (left, top, right, bottom) = (area.left, area.top, area.right(), area.bottom());
        self.line(
            [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]],
            stroke,
        );
    }

    pub fn picture(&mut self, area: Rectangle, picture: RgbImage) {
        self.elements.push(Element::Picture(area, picture));
    }

    /// Keeps what `draw` draws within `area`.
    pub fn clipped(&mut self, area: Rectangle, draw: impl FnOnce(&mut Self)) {
        self.elements.push(Element::Clip(area));
        draw(self);
        self.elements.push(Element::Unclip);
    }
}

/// Those that have a length, if any do, in numbers that any reader can hold.
fn drawable(
    lines: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
) -> Option<Vec<Line>> {
    let held = |point: [f64; 2]| point.map(|position| position.clamp(-1e7, 1e7));
    let lines = lines.into_iter().map(|line| Line::from_iter(line.into_iter().map(held)));
    Some(Vec::from_iter(lines.filter(|line| line.len() > 1))).filter(|lines| !lines.is_empty())
}

/// Without the points that lie too near the one before to be seen.
pub fn simplified(mut line: Line) -> Line {
    const SHORTEST: f64 = 0.4;
    let last = line.pop();
    line.dedup_by(|next, kept| (next[0] - kept[0]).abs().max((next[1] - kept[1]).abs()) < SHORTEST);
    line.extend(last);
    line
}
