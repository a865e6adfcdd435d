//! The embedded font, and how much room text takes in it.

use std::collections::BTreeSet;

use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

pub const FAMILY: &str = "DejaVu Sans";

pub fn data() -> &'static [u8] {
    dejavu::sans::regular()
}

/// The font with two old tables brought up to date, since the subsetter refuses them as they are.
fn modernised() -> Option<Vec<u8>> {
    let mut font = data().to_vec();
    // Each has a 16-bit field that becomes 2: the version of OS/2, which adds ten bytes that may
    // be zero, and the obsolete direction hint of head.
    for (tag, field, growth) in [(b"OS/2", 0, 10), (b"head", 48, 0)] {
        let record = font.windows(4).position(|found| found == tag)?;
        let [checksum, offset, length] =
            [4, 8, 12].map(|at| u32::from_be_bytes(std::array::from_fn(|k| font[record + at + k])));
        font.resize(font.len().next_multiple_of(4), 0);
        let start = font.len();
        font.extend_from_within(offset as usize..(offset + length) as usize);
        font.resize(font.len() + growth as usize, 0);
        let change = 2 - std::mem::replace(&mut font[start + field + 1], 2);
        let entry = [checksum.wrapping_add(u32::from(change) << 16), start as u32, length + growth];
        font[record + 4..record + 16].copy_from_slice(entry.map(u32::to_be_bytes).as_flattened());
    }
    Some(font)
}

/// A font file with just these letters, or failing that the whole font.
pub fn subset(letters: &BTreeSet<char>) -> Vec<u8> {
    let cut_down = || {
        let whole = modernised()?;
        let reader = font_subset::FontReader::new(&whole).ok()?;
        let font = reader.read().ok()?;
        let known = letters
            .iter()
            .copied()
            .filter(|&letter| font.contains_char(letter))
            .chain([' '])
            .collect();
        Some(font.subset(&known).ok()?.to_opentype())
    };
    cut_down().unwrap_or_else(|| data().to_vec())
}

/// `text` on one line no wider than `room`, with an ellipsis if it had to be cut.
pub fn shortened(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    break_word(text, size, room - size).swap_remove(0) + "\u{2026}"
}

/// The width of `text` at font size `size`, without kerning, which only narrows it.
pub fn width(text: &str, size: f64) -> f64 {
    let font = skrifa::FontRef::new(data()).expect("the embedded font is valid");
    let (glyphs, metrics) =
        (font.charmap(), font.glyph_metrics(Size::new(1000.0), LocationRef::default()));
    let advance =
        |c| glyphs.map(c).and_then(|glyph| metrics.advance_width(glyph)).unwrap_or(1000.0);
    f64::from(text.chars().map(advance).sum::<f32>()) * size / 1000.0
}

/// `text` in lines no wider than `room`, broken between words where possible.
pub fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    const MOST_LETTERS: usize = 2000;
    let text: String = text
        .chars()
        .take(MOST_LETTERS)
        .chain(text.chars().nth(MOST_LETTERS).map(|_| '\u{2026}'))
        .collect();
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= room => {
                *line += &format!(" {word}")
            }
            _ if width(word, size) <= room => lines.push(word.to_owned()),
            _ => lines.extend(break_word(word, size, room)),
        }
    }
    lines
}

fn break_word(word: &str, size: f64, room: f64) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    for letter in word.chars() {
        match pieces.last_mut() {
            Some(piece) if width(&format!("{piece}{letter}"), size) <= room => piece.push(letter),
            _ => pieces.push(letter.to_string()),
        }
    }
    pieces
}
