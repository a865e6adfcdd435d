//! Columns of numbers in text, as programs and spreadsheets of any locale save them.

use std::io;

use super::invalid;

/// The header may stand below a title and remarks, within this many lines.
const LATEST_HEADER: usize = 100;
const MOST_COLUMNS: usize = 1000;
const DELIMITERS: [u8; 5] = *b",;\t| ";

pub struct Sheet<'a> {
    pub header: Vec<String>,
    delimiter: u8,
    /// The text below the header, and the number of its first line.
    body: &'a str,
    first_line: usize,
}

impl<'a> Sheet<'a> {
    /// Looks for the line, and the delimiter, that give what `is_header` accepts.
    pub fn find(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Option<Self> {
        let mut start = 0;
        for (number, line) in (1..=LATEST_HEADER).zip(text.split_inclusive('\n')) {
            start += line.len();
            for delimiter in DELIMITERS {
                // NumPy puts a # before the header.
                let header = fields(line.trim_start_matches(['#', '%']), delimiter);
                if is_header(&header) {
                    return Some(Self {
                        header,
                        delimiter,
                        body: &text[start..],
                        first_line: number + 1,
                    });
                }
            }
        }
        None
    }

    /// Looks for the first row of numbers. Its header is the line above, if that has as many names;
    /// or else the columns are numbered.
    pub fn of_numbers(text: &'a str) -> Option<Self> {
        let lines = Vec::from_iter(text.split_inclusive('\n').take(LATEST_HEADER));
        let split = |line: &str, delimiter| {
            let mut row = fields(line, delimiter);
            row.truncate(
                row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1),
            );
            row
        };
        let is_number = |field: &String| {
            !field.ends_with(',') && Marks::default().number(field, String::new).is_some()
        };
        // A comma comes last, since it may be a decimal mark.
        let (mut first, delimiter, count) =
            lines.iter().enumerate().find_map(|(index, line)| {
                b";\t| ,".iter().find_map(|&delimiter| {
                    let row = split(line, delimiter);
                    let numbers = row.iter().filter(|field| is_number(field)).count();
                    let is_row = numbers >= 2
                        && 2 * numbers > row.len()
                        && !line.starts_with(['#', '%'])
                        && !row.iter().any(|field| field.ends_with(','));
                    is_row.then_some((index, delimiter, row.len()))
                })
            })?;
        let is_spoilt = |line: &str, row: &[String]| {
            let ends_as_row =
                row.len() == count && row[count - 1].contains('.') && is_number(&row[count - 1]);
            !line.starts_with("# ") && !line.starts_with('%') && (is_number(&row[0]) || ends_as_row)
        };
        let mut header = Vec::from_iter((1..=count).map(|column| column.to_string()));
        for index in (0..first).rev() {
            match split(lines[index].trim_start_matches(['#', '%']), delimiter) {
                row if row.is_empty() => continue,
                // A row with a fault must be reported, and not taken for names.
                row if row.len() <= count && is_spoilt(lines[index], &row) => first = index,
                row => {
                    header = if row.len() >= count { row } else { header };
                    break;
                }
            }
        }
        let start: usize = lines[..first].iter().map(|line| line.len()).sum();
        Some(Self { header, delimiter, body: &text[start..], first_line: first + 1 })
    }

    /// The numbers in these columns, and the line of each row.
    pub fn columns(&self, wanted: &[usize]) -> io::Result<(Vec<Vec<f64>>, Vec<usize>)> {
        let (mut columns, mut lines) = (vec![Vec::new(); wanted.len()], Vec::new());
        let mut marks = Marks::default();
        let mut splitter = Splitter::new(self.delimiter);
        for (number, line) in (self.first_line..).zip(self.body.lines()) {
            let row = splitter.fields(line);
            // A bare `#N/A` is a spreadsheet's error, and no comment.
            let is_comment =
                row.first().is_some_and(|first| first == "#" || first.starts_with("# "));
            if row.iter().all(String::is_empty) || is_comment {
                continue;
            }
            if row.iter().skip(self.header.len()).any(|field| !field.is_empty()) {
                return Err(invalid(format!(
                    "line {number} has more values than the header has names; \
                     decimal commas need semicolons between the values"
                )));
            }
            for (column, &index) in columns.iter_mut().zip(wanted) {
                let field = row.get(index).map_or("", String::as_str);
                let place = || format!("line {number}, column `{:.40}`", self.header[index]);
                let value = marks.number(field, place).ok_or_else(|| match field {
                    "" => invalid(format!("{} is empty", place())),
                    _ => invalid(format!("`{field:.40}` in {} is not a number", place())),
                })?;
                column.try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
                column.push(value);
            }
            lines.push(number);
        }
        if lines.is_empty() {
            return Err(invalid("it has no rows below its header"));
        }
        marks.check(self.delimiter).map(|()| (columns, lines))
    }
}

fn fields(line: &str, delimiter: u8) -> Vec<String> {
    Splitter::new(delimiter).fields(line)
}

/// Splits lines one by one, so that a stray quote cannot swallow the rest of the file.
struct Splitter {
    reader: csv_core::Reader,
    delimiter: u8,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        Self { reader: csv_core::ReaderBuilder::new().delimiter(delimiter).build(), delimiter }
    }

    fn fields(&mut self, line: &str) -> Vec<String> {
        // DOS ended a file with this character.
        let line = line.trim_end_matches(['\n', '\x1a']);
        let (mut rest, mut room, mut fields) =
            (line.as_bytes(), vec![0; line.len() + 1], Vec::new());
        let mut length = 0;
        self.reader.reset();
        while fields.len() <= MOST_COLUMNS {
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
struct Marks {
    first: [Option<String>; 2],
    /// Whether some number's mark cannot be one between thousands.
    is_certain: bool,
}

impl Marks {
    const BOTH: [char; 2] = ['.', ','];

    fn number(&mut self, field: &str, place: impl Fn() -> String) -> Option<f64> {
        let mut text = field.replace('\u{2212}', "-").replace(['d', 'D'], "e");
        let mark = text
            .chars()
            .rfind(|c| Self::BOTH.contains(c))
            .filter(|&c| text.matches(c).count() == 1);
        let end = mark.and_then(|mark| text.find(mark)).unwrap_or(text.len());
        let whole = ungrouped(&text[..end])?;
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

    fn check(self, delimiter: u8) -> io::Result<()> {
        let advice = "save the numbers with one kind of decimal mark, and none between thousands";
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

/// `text` without the marks between its thousands, if those stand where they should.
fn ungrouped(text: &str) -> Option<String> {
    let groups: Vec<&str> =
        text.split(['.', ',', ' ', '\'', '\u{2019}', '\u{a0}', '\u{202f}']).collect();
    groups[1..].iter().all(|group| group.len() == 3).then(|| groups.concat())
}
