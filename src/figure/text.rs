//! A line of text, with its subscripts and superscripts, and its breaking into lines.

use super::{font, math};

const MOST_LETTERS: usize = 2000;
pub const LINE_SPACING: f64 = 1.35;

/// Lengths are in font sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Letter {
    pub symbol: char,
    pub size: f64,
    /// Above the line.
    pub rise: f64,
    /// The step back before it, which puts a superscript over a subscript.
    pub back: f64,
}

impl Letter {
    pub fn plain(symbol: char) -> Self {
        Self { symbol, size: 1.0, rise: 0.0, back: 0.0 }
    }

    fn advance(&self) -> f64 {
        font::advance(self.symbol).unwrap_or(1.0) * self.size - self.back
    }
}

pub fn width(letters: &[Letter]) -> f64 {
    letters.iter().map(Letter::advance).sum()
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(pub Vec<Letter>);

impl Text {
    /// As a user types it. Blanks become single spaces, and what XML forbids is dropped.
    pub fn new(typed: &str) -> Self {
        let is_allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
        let words = typed.split_whitespace().flat_map(|word| [" ", word]).skip(1);
        let mut symbols: Vec<char> =
            words.flat_map(str::chars).filter(is_allowed).take(MOST_LETTERS + 1).collect();
        if let Some(last) = symbols.get_mut(MOST_LETTERS) {
            *last = '\u{2026}';
        }
        Self(math::typeset(&symbols))
    }

    pub fn width(&self, size: f64) -> f64 {
        width(&self.0) * size
    }

    /// Stretches of letters that are set alike. Only the first of each has a step back.
    pub fn spans(&self) -> impl Iterator<Item = &[Letter]> {
        self.0.chunk_by(|a, b| (a.size, a.rise, 0.0) == (b.size, b.rise, b.back))
    }

    fn words(&self) -> impl Iterator<Item = &[Letter]> {
        self.0.split(|letter| *letter == Letter::plain(' ')).filter(|word| !word.is_empty())
    }

    fn lines(&self, room: f64) -> Vec<Self> {
        let (mut lines, mut used, space) = (Vec::<Self>::new(), f64::INFINITY, Letter::plain(' '));
        for word in self.words() {
            used += space.advance();
            match lines.last_mut() {
                Some(line) if used + width(word) <= room => line.0.push(space),
                _ => used = f64::INFINITY,
            }
            for &letter in word {
                used += letter.advance();
                match lines.last_mut() {
                    Some(line) if used <= room + 1e-9 => line.0.push(letter),
                    _ => {
                        let first = Letter { back: 0.0, ..letter };
                        used = first.advance();
                        lines.push(Self(vec![first]));
                    }
                }
            }
        }
        lines
    }
}

/// Text that is broken into lines.
#[derive(Clone, Debug, Default)]
pub struct Paragraph {
    pub lines: Vec<Text>,
    pub size: f64,
}

impl Paragraph {
    /// No wider than `room`. It shrinks a little rather than break a word.
    pub fn new(typed: &str, size: f64, room: f64) -> Self {
        const MOST_LINES: usize = 50;
        const SMALLEST: f64 = 0.75;
        let texts: Vec<Text> = typed.lines().take(MOST_LINES).map(Text::new).collect();
        let longest = texts.iter().flat_map(Text::words).map(width).fold(0.0, f64::max);
        let size =
            Some(room / longest).filter(|&fit| fit >= SMALLEST * size).unwrap_or(size).min(size);
        Self { lines: texts.iter().flat_map(|text| text.lines(room / size)).collect(), size }
    }

    pub fn width(&self) -> f64 {
        self.lines.iter().map(|line| line.width(self.size)).fold(0.0, f64::max)
    }

    pub fn height(&self) -> f64 {
        self.lines.len() as f64 * self.line_height()
    }

    /// Subscripts and superscripts need more.
    pub fn line_height(&self) -> f64 {
        let letters = self.lines.iter().flat_map(|line| &line.0);
        self.size * (LINE_SPACING + letters.map(|letter| letter.rise.abs()).fold(0.0, f64::max))
    }
}
