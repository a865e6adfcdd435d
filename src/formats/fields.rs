//! The fields of a line of a table, and the numbers in them.

use std::io;

use super::invalid;

/// The log of the most probes has 1026.
const MOST_COLUMNS: usize = 2000;

pub fn fields(line: &str, delimiter: u8) -> Vec<String> {
    Splitter::new(delimiter).fields(line)
}

/// Splits lines one by one, so that a stray quote cannot swallow the rest of the file.
pub struct Splitter {
    reader: csv_core::Reader,
    delimiter: u8,
    most: usize,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { most: MOST_COLUMNS, ..Self::of_any_width(delimiter) }
    }

    pub fn of_any_width(delimiter: u8) -> Self {
        let reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { reader, delimiter, most: usize::MAX }
    }

    pub fn fields(&mut self, line: &str) -> Vec<String> {
        // DOS ended a file with this character.
        let line = line.trim_end_matches(['\n', '\x1a']);
        let line = if self.delimiter == b' ' { &line.replace('\t', " ") } else { line };
        let (mut rest, mut room, mut fields) =
            (line.as_bytes(), vec![0; line.len() + 1], Vec::new());
        let mut length = 0;
        self.reader.reset();
        while fields.len() <= self.most {
            let (outcome, read, written) = self.reader.read_field(rest, &mut room[length..]);
            (rest, length) = (&rest[read..], length + written);
            match outcome {
                csv_core::ReadFieldResult::InputEmpty => continue,
                csv_core::ReadFieldResult::Field { .. } => {}
                _ => break,
            }
            let field = String::from_utf8_lossy(&room[..std::mem::take(&mut length)]);
            // Blanks only align the columns.
            if self.delimiter != b' ' || !field.is_empty() {
                fields.push(field.trim().trim_matches('"').to_owned());
            }
        }
        fields
    }
}

/// The first number with a decimal point, and with a decimal comma, and where they stand.
#[derive(Default)]
pub struct Marks {
    first: [Option<String>; 2],
    /// The same of numbers that have such a mark twice, and so between thousands.
    first_grouped: [Option<String>; 2],
    /// Whether some number's mark cannot be one between thousands.
    is_certain: bool,
}

impl Marks {
    const BOTH: [char; 2] = ['.', ','];

    pub fn number(&mut self, field: &str, place: impl Fn() -> String) -> Option<f64> {
        let mut text = field.replace('\u{2212}', "-").replace(['d', 'D'], "e");
        let mark = text
            .chars()
            .rfind(|c| Self::BOTH.contains(c))
            .filter(|&c| text.matches(c).count() == 1);
        let end = mark.and_then(|mark| text.find(mark)).unwrap_or(text.len());
        let whole = ungrouped(&text[..end])?;
        for (both, first) in Self::BOTH.into_iter().zip(&mut self.first_grouped) {
            if text.matches(both).count() > 1 {
                first.get_or_insert_with(|| format!("`{field:.40}` in {}", place()));
            }
        }
        if let Some(mark) = mark {
            let fraction = &text[end + 1..];
            let digits = whole.trim_start_matches(['-', '+']);
            let may_be_thousands = (1..=3).contains(&digits.len())
                && !digits.starts_with('0')
                && fraction.len() == 3
                && fraction.bytes().all(|byte| byte.is_ascii_digit());
            self.is_certain |= !may_be_thousands;
            self.first[usize::from(mark == ',')]
                .get_or_insert_with(|| format!("`{field:.40}` in {}", place()));
            text = format!("{whole}.{fraction}");
        } else {
            text = whole;
        }
        text.parse().ok()
    }

    pub fn check(self, delimiter: u8) -> io::Result<()> {
        let advice = "save the numbers with one kind of decimal mark, and none between thousands";
        // A spreadsheet of another locale has taken long fractions for whole numbers.
        for pair in self.first_grouped.iter().zip(&self.first) {
            if let (Some(grouped), Some(fraction)) = pair {
                return Err(invalid(format!(
                    "{grouped} has between its thousands the decimal mark of {fraction}; {advice}"
                )));
            }
        }
        let doubtful = match self.first {
            [Some(point), Some(comma)] => {
                return Err(invalid(format!("{point} has a point, but {comma} a comma; {advice}")));
            }
            [Some(point), None] => (delimiter == b';').then_some(point),
            [None, comma] => comma,
        };
        match doubtful.filter(|_| !self.is_certain) {
            Some(number) => {
                Err(invalid(format!("{number} may be a fraction or thousands; {advice}")))
            }
            None => Ok(()),
        }
    }
}

pub fn is_number(field: &str) -> bool {
    !field.ends_with(',') && Marks::default().number(field, String::new).is_some()
}

/// Whether it is a number, perhaps with a slip in it.
pub fn starts_as_number(field: &str) -> bool {
    let digits = field.trim_start_matches(['-', '+', '.', '\u{2212}']);
    digits.starts_with(|c: char| c.is_ascii_digit())
}

/// `text` without the marks between its thousands, if those stand where they should.
fn ungrouped(text: &str) -> Option<String> {
    let groups: Vec<&str> =
        text.split(['.', ',', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']).collect();
    groups[1..].iter().all(|group| group.len() == 3).then(|| groups.concat())
}
