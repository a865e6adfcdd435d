//! A canvas as SVG.

use std::fmt::Write as _;
use std::io;

use base64::prelude::*;
use png::DeflateCompression;

use super::canvas::{Anchor, Color, Element, Line, Rectangle, Stroke};
use super::font;
use super::picture::{on_pixels, write_png};
use super::render::Sheet;
use super::text::Text;

/// One that is not `standalone` is only on its way to pixels.
pub fn markup(sheet: &Sheet, standalone: bool) -> io::Result<String> {
    let page @ Rectangle { left, top, width, height } = sheet.page;
    let [across, down] = [width, height].map(|length| match sheet.points_per_unit {
        Some(scale) if standalone => format!("{:.4}pt", length * scale),
        _ => format!("{length:.4}"),
    });
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{across}\" height=\"{down}\" viewBox=\"{left:.4} {top:.4} {width:.4} {height:.4}\" \
         font-family=\"{}, sans-serif\">\n<rect {} fill=\"white\"/>\n",
        font::FAMILY,
        attributes(&page)
    );
    if standalone {
        let data = BASE64_STANDARD.encode(font::subset(&sheet.canvas.letters));
        svg += &format!(
            "<style>@font-face{{font-family:'{}';src:url(data:font/ttf;base64,{data})}}</style>\n",
            font::FAMILY
        );
    }
    for (id, element) in sheet.canvas.elements.iter().enumerate() {
        svg += &match element {
            Element::Text { baseline, anchor, size, text } => {
                text_markup(*baseline, *anchor, *size, text)
            }
            Element::Lines(lines, stroke) => lines_markup(lines, stroke),
            Element::Fill(loops, color) => {
                format!(r#"<path d="{}" fill="{}"/>"#, path(loops), hex(*color))
            }
            Element::Picture(area, picture) => {
                let ((area, picture), mut png) =
                    (on_pixels(area, picture, sheet.pixels_per_unit), Vec::new());
                let (level, rendering) = match standalone {
                    true => (DeflateCompression::Level(3), ""),
                    false => (
                        DeflateCompression::FdeflateUltraFast,
                        r#" image-rendering="optimizeSpeed""#,
                    ),
                };
                write_png(&mut png, &picture, level, None)?;
                format!(
                    r#"<image {} preserveAspectRatio="none"{rendering} xlink:href="data:image/png;base64,{}"/>"#,
                    attributes(&area),
                    BASE64_STANDARD.encode(png)
                )
            }
            Element::Clip(area) => format!(
                r#"<clipPath id="c{id}"><rect {}/></clipPath><g clip-path="url(#c{id})">"#,
                attributes(area)
            ),
            Element::Unclip => "</g>".to_owned(),
        };
        svg.push('\n');
    }
    Ok(svg + "</svg>\n")
}

fn attributes(Rectangle { left, top, width, height }: &Rectangle) -> String {
    format!(r#"x="{left:.3}" y="{top:.3}" width="{width:.3}" height="{height:.3}""#)
}

fn hex([red, green, blue]: Color) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn path(lines: &[Line]) -> String {
    let mut path = String::new();
    for (index, [x, y]) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        write!(path, "{}{x:.2} {y:.2}", if index == 0 { 'M' } else { ' ' })
            .expect("a string takes any text");
    }
    path
}

fn lines_markup(lines: &[Line], &Stroke { color, width, dashes }: &Stroke) -> String {
    let ends = match dashes {
        [] => r#"stroke-linecap="round""#.to_owned(),
        _ => format!(
            r#"stroke-dasharray="{}""#,
            Vec::from_iter(dashes.iter().map(f32::to_string)).join(" ")
        ),
    };
    format!(
        r#"<path d="{}" fill="none" stroke="{}" stroke-width="{width}" stroke-linejoin="round" {ends}/>"#,
        path(lines),
        hex(color)
    )
}

fn text_markup([x, y]: [f64; 2], anchor: Anchor, size: f64, text: &Text) -> String {
    let (name, turn) = match anchor {
        Anchor::Start => ("start", String::new()),
        Anchor::Middle => ("middle", String::new()),
        Anchor::End => ("end", String::new()),
        Anchor::Upwards => ("middle", format!(r#" transform="rotate(-90 {x:.2} {y:.2})""#)),
    };
    let (mut content, mut rise) = (String::new(), 0.0);
    for span in text.spans() {
        let letters: String = span.iter().map(|letter| letter.symbol).collect();
        let letters = letters.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        // Not all browsers know `baseline-shift`.
        let drop = std::mem::replace(&mut rise, span[0].rise) - span[0].rise;
        content += &match [-span[0].back, drop, span[0].size].map(|length| length * size + 0.0) {
            [0.0, 0.0, own] if own == size => letters,
            [dx, dy, own] => format!(
                r#"<tspan dx="{dx:.2}" dy="{dy:.2}" font-size="{own:.2}">{letters}</tspan>"#
            ),
        };
    }
    let size = (size * 100.0).round() / 100.0;
    format!(
        r#"<text x="{x:.2}" y="{y:.2}" font-size="{size}" text-anchor="{name}"{turn}>{content}</text>"#
    )
}
