//! Drawing in SVG, with y downwards.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use image::RgbImage;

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

    pub fn attributes(&self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.3}" y="{top:.3}" width="{width:.3}" height="{height:.3}""#)
    }
}

/// Which point of a line of text is at its position.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upwards,
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub color: &'static str,
    pub width: f64,
    /// As SVG's `stroke-dasharray`.
    pub dashes: &'static str,
}

impl Stroke {
    pub const AXIS: Self = Self { color: "black", width: 0.8, dashes: "none" };

    fn attributes(&self) -> String {
        let Self { color, width, dashes } = self;
        format!(
            r#"fill="none" stroke="{color}" stroke-width="{width}" stroke-dasharray="{dashes}""#
        )
    }
}

#[derive(Clone, Debug)]
pub enum Element {
    Markup(String),
    /// Kept at its own resolution until the figure's is known.
    Picture(Rectangle, RgbImage),
}

#[derive(Clone, Debug, Default)]
pub struct Canvas {
    pub elements: Vec<Element>,
    /// All that the text uses of the font.
    pub letters: BTreeSet<char>,
}

impl Canvas {
    fn add(&mut self, markup: String) {
        self.elements.push(Element::Markup(markup));
    }

    /// One line of text, centred on `y`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, text: &str) {
        let (name, turn) = match anchor {
            Anchor::Start => ("start", String::new()),
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.2} {y:.2})""#)),
        };
        self.letters.extend(text.chars());
        let (baseline, text) = (y + 0.36 * size, escape(text));
        self.add(format!(r#"<text x="{x:.2}" y="{baseline:.2}" font-size="{size}" text-anchor="{name}"{turn}>{text}</text>"#));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, stroke: Stroke) {
        self.lines([points], stroke);
    }

    pub fn lines(
        &mut self,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
        stroke: Stroke,
    ) {
        self.add(format!(
            r#"<path d="{}" {} stroke-linejoin="round"/>"#,
            path(lines),
            stroke.attributes()
        ));
    }

    /// Fills what the loops wind round.
    pub fn fill(&mut self, loops: Vec<Vec<[f64; 2]>>, [red, green, blue]: [u8; 3]) {
        self.add(format!(r#"<path d="{}" fill="rgb({red},{green},{blue})"/>"#, path(loops)));
    }

    pub fn outline(&mut self, area: Rectangle, stroke: Stroke) {
        self.add(format!("<rect {} {}/>", area.attributes(), stroke.attributes()));
    }

    pub fn picture(&mut self, area: Rectangle, picture: RgbImage) {
        self.elements.push(Element::Picture(area, picture));
    }

    /// Keeps what `draw` draws within `area`.
    pub fn clipped(&mut self, area: Rectangle, draw: impl FnOnce(&mut Self)) {
        let (id, area) = (self.elements.len(), area.attributes());
        self.add(format!(
            r#"<clipPath id="c{id}"><rect {area}/></clipPath><g clip-path="url(#c{id})">"#
        ));
        draw(self);
        self.add("</g>".to_owned());
    }
}

fn path(lines: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>) -> String {
    let mut path = String::new();
    for (index, [x, y]) in lines.into_iter().flat_map(|line| line.into_iter().enumerate()) {
        write!(path, "{}{x:.2} {y:.2}", if index == 0 { 'M' } else { ' ' })
            .expect("a string takes any text");
    }
    path
}

/// Markup characters become entities, and characters that XML forbids are dropped.
fn escape(text: &str) -> String {
    let allowed: String =
        text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
