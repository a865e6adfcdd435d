//! A canvas as PDF. Drawing straight into one spares the build a second SVG library.

use std::io::{self, Write};

use image::RgbImage;
use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, Predictor, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use super::canvas::{Anchor, Color, Element, Line, Rectangle, Stroke};
use super::font;
use super::picture::{on_pixels, write_png};
use super::print::Paper;
use super::render::Sheet;
use super::text::Text;

const FONT: Name = Name(b"F");

struct Document {
    pdf: Pdf,
    next: Ref,
    content: Content,
    /// A letter's code is its place here, counted from 1.
    letters: Vec<char>,
    pictures: Vec<(String, Ref)>,
}

pub fn document(sheet: &Sheet) -> io::Result<Vec<u8>> {
    let (page, letters) = (sheet.page, &sheet.canvas.letters);
    let scale = sheet.points_per_unit.unwrap_or(Paper::usual_width(page.width) / page.width);
    let mut document = Document {
        pdf: Pdf::new(),
        next: Ref::new(1),
        content: Content::new(),
        letters: letters.iter().copied().collect(),
        pictures: Vec::new(),
    };
    document.pdf.set_version(1, 4);
    let turned_over = [1.0, 0.0, 0.0, -1.0, -page.left, page.bottom()];
    document.content.transform(turned_over.map(|entry| (entry * scale) as f32));
    document.content.set_line_join(LineJoinStyle::RoundJoin);
    for element in &sheet.canvas.elements {
        document.draw(element, sheet.pixels_per_unit)?;
    }
    let font = document.font(&font::subset(letters))?;
    let content = std::mem::replace(&mut document.content, Content::new()).finish();
    let content = document.stream(&content, false)?;

    let Document { mut pdf, mut next, pictures, .. } = document;
    let [catalogue, pages, only] = [(); 3].map(|()| next.bump());
    pdf.catalog(catalogue).pages(pages);
    pdf.pages(pages).kids([only]).count(1);
    let mut entry = pdf.page(only);
    let [width, height] = [page.width, page.height].map(|length| (length * scale) as f32);
    entry.parent(pages).contents(content).media_box(Rect::new(0.0, 0.0, width, height));
    let mut resources = entry.resources();
    resources.fonts().pair(FONT, font);
    resources.x_objects().pairs(pictures.iter().map(|(name, id)| (Name(name.as_bytes()), *id)));
    resources.finish();
    entry.finish();
    Ok(pdf.finish())
}

fn shares(color: Color) -> [f32; 3] {
    color.map(|level| f32::from(level) / 255.0)
}

/// More digits would only swell the file.
fn short(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

impl Document {
    fn draw(&mut self, element: &Element, pixels_per_unit: f64) -> io::Result<()> {
        match element {
            Element::Text { baseline, anchor, size, text } => {
                self.text(*baseline, *anchor, *size, text)
            }
            Element::Lines(lines, Stroke { color, width, dashes }) => {
                let [red, green, blue] = shares(*color);
                let cap =
                    if dashes.is_empty() { LineCapStyle::RoundCap } else { LineCapStyle::ButtCap };
                self.content.set_stroke_rgb(red, green, blue).set_line_width(*width as f32);
                self.content.set_line_cap(cap).set_dash_pattern(dashes.iter().copied(), 0.0);
                self.path(lines).stroke();
            }
            Element::Fill(loops, color) => {
                let [red, green, blue] = shares(*color);
                self.content.set_fill_rgb(red, green, blue);
                self.path(loops).fill_nonzero();
            }
            Element::Picture(area, picture) => {
                let (area, picture) = on_pixels(area, picture, pixels_per_unit);
                self.picture(&area, &picture)?;
            }
            Element::Clip(area) => {
                let [left, top, width, height] =
                    [area.left, area.top, area.width, area.height].map(short);
                self.content.save_state().rect(left, top, width, height).clip_nonzero().end_path();
            }
            Element::Unclip => _ = self.content.restore_state(),
        }
        Ok(())
    }

    fn path(&mut self, lines: &[Line]) -> &mut Content {
        for (index, point) in lines.iter().flat_map(|line| line.iter().enumerate()) {
            let [x, y] = point.map(short);
            if index == 0 {
                self.content.move_to(x, y)
            } else {
                self.content.line_to(x, y)
            };
        }
        &mut self.content
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: Anchor, size: f64, text: &Text) {
        let matrix = match anchor {
            Anchor::Start => [1.0, 0.0, 0.0, -1.0, x, y],
            Anchor::Middle => [1.0, 0.0, 0.0, -1.0, x - text.width(size) / 2.0, y],
            Anchor::End => [1.0, 0.0, 0.0, -1.0, x - text.width(size), y],
            Anchor::Upwards => [0.0, -1.0, -1.0, 0.0, x, y + text.width(size) / 2.0],
        };
        self.content.set_fill_gray(0.0).begin_text().set_text_matrix(matrix.map(short));
        for span in text.spans() {
            let code =
                |symbol| self.letters.binary_search(&symbol).map_or(0, |place| place as u16 + 1);
            let codes =
                Vec::from_iter(span.iter().flat_map(|letter| code(letter.symbol).to_be_bytes()));
            self.content
                .set_font(FONT, short(span[0].size * size))
                .set_rise(short(span[0].rise * size));
            let back = short(1000.0 * span[0].back / span[0].size);
            self.content.show_positioned().items().adjust(back).show(Str(&codes));
        }
        self.content.end_text();
    }

    /// PDF reads the packed rows of a PNG file as they are.
    fn picture(&mut self, area: &Rectangle, picture: &RgbImage) -> io::Result<()> {
        let (mut png, mut rows) = (Vec::new(), Vec::new());
        write_png(&mut png, picture, png::DeflateCompression::Level(3), None)?;
        let mut chunks = &png[8..];
        while let Some((length, rest)) = chunks.split_first_chunk() {
            let (chunk, after) = rest.split_at(4 + u32::from_be_bytes(*length) as usize);
            rows.extend_from_slice(chunk.strip_prefix(b"IDAT").unwrap_or_default());
            chunks = &after[4..];
        }
        let (id, name, width) =
            (self.next.bump(), format!("P{}", self.pictures.len()), picture.width() as i32);
        let mut image = self.pdf.image_xobject(id, &rows);
        image.filter(Filter::FlateDecode);
        image.decode_parms().predictor(Predictor::PngOptimum).colors(3).columns(width);
        image
            .width(width)
            .height(picture.height() as i32)
            .bits_per_component(8)
            .color_space()
            .device_rgb();
        let matrix = [area.width, 0.0, 0.0, -area.height, area.left, area.bottom()];
        self.content.save_state().transform(matrix.map(|entry| entry as f32));
        self.content.x_object(Name(name.as_bytes())).restore_state();
        self.pictures.push((name, id));
        Ok(())
    }

    fn stream(&mut self, bytes: &[u8], is_font: bool) -> io::Result<Ref> {
        let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::new(3));
        packer.write_all(bytes)?;
        let (id, packed) = (self.next.bump(), packer.finish()?);
        let mut stream = self.pdf.stream(id, &packed);
        stream.filter(Filter::FlateDecode);
        if is_font {
            stream.pair(Name(b"Length1"), bytes.len() as i32);
        }
        Ok(id)
    }

    /// Embeds a font file that has our letters, so that they can be searched and copied too.
    fn font(&mut self, file: &[u8]) -> io::Result<Ref> {
        const CODES: SystemInfo =
            SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
        let parsed =
            skrifa::FontRef::new(file).map_err(|cause| io::Error::other(cause.to_string()))?;
        // Programs that join figures take subsets of one name for the same.
        let checksum = crc32fast::hash(file);
        let tag = (0..6).map(|place| char::from(b'A' + (checksum / 26u32.pow(place) % 26) as u8));
        let name = format!("{}+{}", String::from_iter(tag), font::FAMILY.replace(' ', ""));
        let name = Name(name.as_bytes());

        let (mut glyphs, mut meanings) =
            (vec![0; 2], UnicodeCmap::<u16>::new(Name(b"Letters"), CODES));
        for (code, &letter) in (1..=u16::MAX).zip(&self.letters) {
            let glyph = parsed.charmap().map(letter).unwrap_or_default();
            glyphs.extend((glyph.to_u32() as u16).to_be_bytes());
            meanings.pair(code, letter);
        }
        let (glyphs, meanings) =
            (self.stream(&glyphs, false)?, self.stream(&meanings.finish(), false)?);
        let file = self.stream(file, true)?;

        let [id, inner, description] = [(); 3].map(|()| self.next.bump());
        self.pdf
            .type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(inner)
            .to_unicode(meanings);
        let widths =
            self.letters.iter().map(|&letter| short(1000.0 * font::advance(letter).unwrap_or(1.0)));
        self.pdf
            .cid_font(inner)
            .subtype(CidFontType::Type2)
            .base_font(name)
            .system_info(CODES)
            .font_descriptor(description)
            .cid_to_gid_map_stream(glyphs)
            .widths()
            .consecutive(1, widths);
        let metrics = parsed.metrics(Size::new(1000.0), LocationRef::default());
        let bounds = metrics.bounds.unwrap_or_default();
        self.pdf
            .font_descriptor(description)
            .name(name)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max))
            .italic_angle(0.0)
            .ascent(metrics.ascent)
            .descent(metrics.descent)
            .cap_height(730.0)
            .stem_v(90.0)
            .font_file2(file);
        Ok(id)
    }
}
