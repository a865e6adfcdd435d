//! Drawing in SVG, with y downwards, and turning the result into pixels.

use std::fmt::Write as _;
use std::io;

use image::ImageEncoder;
use resvg::{tiny_skia, usvg};

use super::font;

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    fn attributes(&self) -> String {
        let Self { left, top, width, height } = self;
        format!(r#"x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}""#)
    }
}

/// Which point of a line of text is at its position.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Middle,
    End,
    /// The middle, with the text reading upwards.
    Upwards,
}

#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub color: &'static str,
    pub width: f64,
}

impl Stroke {
    pub const AXIS: Self = Self { color: "black", width: 0.8 };
}

#[derive(Default)]
pub struct Canvas {
    body: String,
    clips: usize,
}

impl Canvas {
    fn add(&mut self, element: std::fmt::Arguments) {
        writeln!(self.body, "{element}").expect("a string takes any text");
    }

    /// One line of text, centred on `y`.
    pub fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, text: &str) {
        let (name, turn) = match anchor {
            Anchor::Middle => ("middle", String::new()),
            Anchor::End => ("end", String::new()),
            Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.2} {y:.2})""#)),
        };
        let (baseline, text) = (y + 0.36 * size, escape(text));
        self.add(format_args!(
            r#"<text x="{x:.2}" y="{baseline:.2}" font-size="{size}" text-anchor="{name}"{turn}>{text}</text>"#
        ));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, stroke: Stroke) {
        let points: Vec<String> =
            points.into_iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect();
        self.add(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linejoin="round"/>"#,
            points.join(" "),
            stroke.color,
            stroke.width
        ));
    }

    pub fn outline(&mut self, area: Rectangle, Stroke { color, width }: Stroke) {
        let area = area.attributes();
        self.add(format_args!(
            r#"<rect {area} fill="none" stroke="{color}" stroke-width="{width}"/>"#
        ));
    }

    /// Keeps what `draw` draws within `area`.
    pub fn clipped(&mut self, area: Rectangle, draw: impl FnOnce(&mut Self)) {
        self.clips += 1;
        let (id, area) = (self.clips, area.attributes());
        self.add(format_args!(
            r#"<clipPath id="c{id}"><rect {area}/></clipPath><g clip-path="url(#c{id})">"#
        ));
        draw(self);
        self.add(format_args!("</g>"));
    }

    pub fn finish(self, width: f64, height: f64) -> Drawing {
        let (width, height) = (width.ceil(), height.ceil());
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{}, sans-serif\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}</svg>\n",
            font::FAMILY,
            self.body
        );
        Drawing { svg, width, height }
    }
}

/// Markup characters become entities, and characters that XML forbids are dropped.
fn escape(text: &str) -> String {
    let allowed: String =
        text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    allowed.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub struct Drawing {
    svg: String,
    width: f64,
    height: f64,
}

impl Drawing {
    /// Writes a PNG with `scale` pixels to each unit of the drawing.
    pub fn write_png(&self, writer: impl io::Write, scale: f64) -> io::Result<()> {
        let fonts = usvg::FontdbResolver::new(|| {
            let mut database = usvg::fontdb::Database::new();
            database
                .load_font_source(usvg::fontdb::Source::Binary(std::sync::Arc::new(font::data())));
            database
        });
        let resolvers = usvg::Resolvers { font: &fonts, ..usvg::Resolvers::default() };
        let tree = usvg::Tree::from_str(&self.svg, &usvg::Options::default(), &resolvers)
            .map_err(io::Error::other)?;
        let [width, height] = [self.width, self.height].map(|size| (size * scale).round() as u32);
        let mut pixels = tiny_skia::Pixmap::new(width, height)
            .ok_or_else(|| io::Error::other("the picture has no valid size"))?;
        pixels.fill(tiny_skia::Color::WHITE);
        resvg::render(
            &tree,
            tiny_skia::Transform::from_scale(scale as f32, scale as f32),
            &mut pixels.as_mut(),
        );
        let rgb: Vec<u8> =
            pixels.data().chunks(4).flat_map(|rgba| [rgba[0], rgba[1], rgba[2]]).collect();
        image::codecs::png::PngEncoder::new(writer)
            .write_image(&rgb, width, height, image::ExtendedColorType::Rgb8)
            .map_err(io::Error::other)
    }
}
