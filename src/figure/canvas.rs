//! What a figure is made of, with y downwards.

use image::RgbImage;

use super::text::paragraph::Paragraph;
use super::text::shaping::Span;
use super::text::typeset::Text;

pub type Color = [u8; 3];
pub type Line = Vec<[f64; 2]>;

pub const BLACK: Color = [0; 3];
pub const WHITE: Color = [255; 3];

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

/// A line of text in its place.
#[derive(Clone, Debug)]
pub struct Label {
    pub baseline: [f64; 2],
    pub anchor: Anchor,
    pub size: f64,
    pub text: Text,
}

impl Label {
    /// How far the text starts before its anchor.
    pub fn lead(&self) -> f64 {
        match self.anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upwards => self.size * self.text.width / 2.0,
            Anchor::End => self.size * self.text.width,
        }
    }

    /// The affine map from a span's own lengths to the canvas, in the order of PDF and SVG.
    pub fn matrix(&self, span: &Span) -> [f64; 6] {
        let ([x, y], [across, up]) = (self.baseline, span.scale.map(|own| own * self.size));
        let (along, rise) = (self.size * span.origin[0] - self.lead(), self.size * span.origin[1]);
        match self.anchor {
            Anchor::Upwards => [0.0, -across, -up, 0.0, x - rise, y - along],
            _ => [across, 0.0, 0.0, -up, x + along, y - rise],
        }
    }

    /// The shapes of a span's glyphs, on the canvas.
    pub fn outline(&self, span: &Span) -> Option<tiny_skia::Path> {
        let [a, b, c, d, x, y] = self.matrix(span).map(|entry| entry as f32);
        let (matrix, mut all) =
            (tiny_skia::Transform::from_row(a, b, c, d, x, y), tiny_skia::PathBuilder::new());
        let shapes = span.glyphs.iter().filter_map(|glyph| {
            let [x, y] = glyph.at.map(|length| length as f32);
            span.face.outline(glyph.id)?.transform(matrix.pre_translate(x, y))
        });
        shapes.for_each(|shape| all.push_path(&shape));
        all.finish()
    }
}

/// Coloured cells that fill a rectangle.
#[derive(Clone, Debug)]
pub struct Picture {
    pub colors: RgbImage,
    /// Unless the cells are equal: where the faces of its columns, and those of its rows, lie on the canvas.
    pub faces: Option<[Vec<f64>; 2]>,
}

#[derive(Clone, Debug)]
pub enum Element {
    Text(Label),
    Lines(Vec<Line>, Stroke),
    /// Of what the loops wind round.
    Fill(Vec<Line>, Color),
    /// Kept at its own resolution until the figure's is known.
    Picture(Rectangle, Picture),
    /// What follows stays within this, until `Unclip`. Clips are not nested.
    Clip(Rectangle),
    Unclip,
}

#[derive(Clone, Debug, Default)]
pub struct Canvas {
    pub elements: Vec<Element>,
}

/// A canvas, and how it lies in a file.
pub struct Sheet<'a> {
    pub canvas: &'a Canvas,
    /// The part that is shown.
    pub page: Rectangle,
    pub pixels_per_unit: f64,
    /// For print.
    pub points_per_unit: Option<f64>,
}

impl Canvas {
    /// Of all its text.
    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        self.elements.iter().flat_map(|element| match element {
            Element::Text(label) => &label.text.spans[..],
            _ => &[],
        })
    }

    /// One line of text, centred on `y`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, text: Text) {
        let drop = 0.36 * size;
        let baseline = if anchor == Anchor::Upwards { [x + drop, y] } else { [x, y + drop] };
        if !text.is_empty() {
            self.elements.push(Element::Text(Label { baseline, anchor, size, text }));
        }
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

    pub fn picture(&mut self, area: Rectangle, colors: RgbImage) {
        self.elements.push(Element::Picture(area, Picture { colors, faces: None }));
    }

    /// The part within `area` of a picture whose cells have these [`faces`](Picture::faces).
    pub fn stretched_picture(&mut self, area: Rectangle, colors: RgbImage, faces: [Vec<f64>; 2]) {
        self.elements.push(Element::Picture(area, Picture { colors, faces: Some(faces) }));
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
