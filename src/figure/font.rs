//! The embedded font, and how much room text takes in it.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use skrifa::MetadataProvider;
use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;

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

/// The width of a letter at font size 1, if the font has it. Kerning would only narrow a text.
pub fn advance(letter: char) -> Option<f64> {
    static TABLES: LazyLock<(Charmap, GlyphMetrics)> = LazyLock::new(|| {
        let font = skrifa::FontRef::new(data()).expect("the embedded font is valid");
        (font.charmap(), font.glyph_metrics(Size::new(1000.0), LocationRef::default()))
    });
    Some(f64::from(TABLES.1.advance_width(TABLES.0.map(letter)?)?) / 1000.0)
}
