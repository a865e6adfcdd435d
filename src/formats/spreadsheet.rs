//! Columns of numbers in text, as programs and spreadsheets of any locale save them.

use std::io;

use super::fields::{Marks, Splitter, fields, is_number, starts_as_number};
use super::tecplot::{self, Zone};
use super::units::{self, Heading};
use super::{invalid, is_index, is_missing};

/// The header may stand below a title and remarks, within this many lines.
const LATEST_HEADER: usize = 100;
/// Rows of units, and rules, between a header and its numbers.
const MOST_SUBHEADS: usize = 3;
const DELIMITERS: [u8; 5] = *b",;\t| ";

pub struct Sheet<'a> {
    /// With any unit from a row of its own in brackets.
    pub header: Vec<String>,
    pub delimiter: u8,
    /// The text below the header, and the number of its first line.
    body: &'a str,
    first_line: usize,
    /// The columns before those of `header`.
    skipped: usize,
    /// In a Tecplot file.
    zone: Option<Zone>,
}

impl<'a> Sheet<'a> {
    fn new(header: Vec<String>, delimiter: u8, text: &'a str, lines_above: usize) -> Self {
        let start: usize = text.split_inclusive('\n').take(lines_above).map(str::len).sum();
        let (body, first_line) = (&text[start..], lines_above + 1);
        Self { header, delimiter, body, first_line, skipped: 0, zone: None }
    }

    fn tecplot(text: &'a str) -> Option<Self> {
        let tecplot::Header { variables, zone, lines } = tecplot::Header::find(text)?;
        let has_commas = text.lines().nth(lines).is_some_and(|row| row.contains(','));
        let sheet = Self::new(variables, if has_commas { b',' } else { b' ' }, text, lines);
        Some(Self { zone: Some(zone), ..sheet })
    }

    /// Looks for the line, and the delimiter, that give what `is_header` accepts.
    pub fn find(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Option<Self> {
        let plain = || {
            text.lines().zip(1..=LATEST_HEADER).find_map(|(line, number)| {
                DELIMITERS.into_iter().find_map(|delimiter| {
                    let sheet = Self::new(Vec::new(), delimiter, text, number);
                    let header = sheet.names(line);
                    is_header(&header)
                        .then(|| Self { header, ..sheet }.with_units().with_row_names())
                })
            })
        };
        Self::tecplot(text).filter(|sheet| is_header(&sheet.header)).or_else(plain)
    }

    /// The names in a `line` above the body.
    fn names(&self, line: &str) -> Vec<String> {
        let names = fields(without_mark(line), self.delimiter);
        if self.delimiter != b' ' {
            return names;
        }
        let mut rows = self.body.lines().take(LATEST_HEADER);
        let first = rows.find(|row| row.split_whitespace().next().is_some_and(is_number));
        let width = first.map_or(0, |row| fields(row, b' ').len());
        let aligned = line.replace("  ", "\t");
        let aligned = without_mark(&aligned).split('\t').map(|name| name.trim().trim_matches('"'));
        let aligned = Vec::from_iter(aligned.filter(|name| !name.is_empty()).map(str::to_owned));
        match names.len() > width {
            true if aligned.len() == width => aligned,
            are_too_many => units::rejoined(names, are_too_many),
        }
    }

    /// R numbers its rows in a first column that has no place in the header.
    fn with_row_names(self) -> Self {
        let is_numbered = |((_, line), number): ((usize, &str), usize)| {
            let row = fields(line, self.delimiter);
            // A bare number before a comma may be the whole part of a fraction.
            (self.delimiter != b',' || line.starts_with('"'))
                && row.len() == self.header.len() + 1
                && row[0] == number.to_string()
                && !row[row.len() - 1].is_empty()
        };
        let skipped = usize::from(self.lines().zip(1..=2).all(is_numbered));
        Self { skipped, ..self }
    }

    /// Takes rows of units from the top of the body into the header.
    fn with_units(mut self) -> Self {
        for line in self.body.split_inclusive('\n').take(MOST_SUBHEADS) {
            let mut row = self.names(line);
            if self.delimiter == b' ' && row.len() != self.header.len() {
                row = fields(without_mark(line), b' ');
            }
            let headings = Heading::all(&self.header);
            let is_known = |(heading, unit): (&Heading, &String)| {
                Heading { name: heading.name, unit }.has_known_unit()
            };
            let has_known = headings.iter().zip(&row).any(is_known);
            if is_comment(line) && !has_known {
                // It stays a comment.
            } else if row.iter().all(|field| is_unit(field) || has_known && field == "1") {
                // Blanks within a unit hide which column each is of.
                let is_unclear = self.delimiter == b' ' && row.len() != self.header.len();
                let all = row.join(" ");
                for (k, name) in self.header.iter_mut().enumerate() {
                    let unit = if is_unclear {
                        &all
                    } else {
                        row.get(k).map_or("", |unit| units::unbracketed(unit))
                    };
                    if unit.contains(char::is_alphabetic) && Heading::of(name).unit.is_empty() {
                        *name += &format!(" [{unit}]");
                    }
                }
            } else {
                break;
            }
            (self.body, self.first_line) = (&self.body[line.len()..], self.first_line + 1);
        }
        self
    }

    /// Looks for the first row of numbers. Its header is the line above that and any units, if it
    /// has as many names; or else the columns are numbered. Each unit comes in square brackets.
    pub fn of_numbers(text: &'a str) -> Option<Self> {
        let mut sheet = Self::tecplot(text).or_else(|| Self::from_first_row(text))?;
        sheet.header = Heading::all(&sheet.header).iter().map(Heading::to_string).collect();
        let counts_rows =
            |(columns, _): (Vec<Vec<f64>>, _)| columns[0].iter().all(|value| value.fract() == 0.0);
        if sheet.header.len() > 2
            && is_index(&sheet.header[0])
            && sheet.columns(&[0]).is_ok_and(counts_rows)
        {
            sheet.header.remove(0);
            sheet.skipped = 1;
        }
        Some(sheet)
    }

    fn from_first_row(text: &'a str) -> Option<Self> {
        let lines = Vec::from_iter(text.split_inclusive('\n').take(LATEST_HEADER));
        let split = |line: &str, delimiter| {
            let mut row = fields(line, delimiter);
            row.truncate(
                row.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1),
            );
            row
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
            let is_units = units::is_row_of_units(row);
            let ends_as_row =
                row.len() == count && row[count - 1].contains('.') && is_number(&row[count - 1]);
            !is_units
                && !line.starts_with("# ")
                && !line.starts_with('%')
                && (is_number(&row[0]) || ends_as_row)
        };
        // The lines that may be a header, from the lowest.
        let mut above = Vec::new();
        for index in (0..first).rev() {
            match split(without_mark(lines[index]), delimiter) {
                row if row.is_empty() => {}
                // A row with a fault must be reported, and not taken for names.
                row if above.is_empty() && row.len() <= count && is_spoilt(lines[index], &row) => {
                    first = index
                }
                _ => above.push(index),
            }
        }
        let numbered = Vec::from_iter((1..=count).map(|column| column.to_string()));
        let plain = Self::new(numbered, delimiter, text, first);
        let headed = |&index: &usize| {
            let sheet = Self::new(Vec::new(), delimiter, text, index + 1);
            let mut header = sheet.names(lines[index]);
            while header.last().is_some_and(String::is_empty) {
                header.pop();
            }
            (header.len() >= count).then_some(Self { header, ..sheet })
        };
        let is_subhead =
            |&index: &usize| units::is_row_of_units(&split(without_mark(lines[index]), delimiter));
        let subheads =
            above.iter().take(MOST_SUBHEADS).take_while(|index| is_subhead(index)).count();
        let sheet =
            above.get(subheads).and_then(headed).filter(|_| subheads > 0).map(Self::with_units);
        let header = sheet.or_else(|| headed(above.first()?)).map(|sheet| sheet.header);
        Some(Self { header: header.unwrap_or_else(|| plain.header.clone()), ..plain })
    }

    /// The numbers in these columns, and the line of each row.
    pub fn columns(&self, wanted: &[usize]) -> io::Result<(Vec<Vec<f64>>, Vec<usize>)> {
        let (mut columns, mut marks) = (vec![Vec::new(); wanted.len()], Marks::default());
        let mut add = |column: usize, field: &str, line: usize| {
            let place = || format!("line {line}, column `{:.40}`", self.header[wanted[column]]);
            let value = marks.number(field, place).ok_or_else(|| match field {
                "" => invalid(format!("{} is empty", place())),
                _ => invalid(format!("`{field:.40}` in {} is not a number", place())),
            })?;
            columns[column].try_reserve(1).map_err(|_| io::ErrorKind::OutOfMemory)?;
            columns[column].push(value);
            Ok(())
        };
        if let Some((line, _)) =
            self.lines().find(|(_, text)| self.zone.is_some() && tecplot::starts_zone(text))
        {
            return Err(invalid(format!("line {line} starts a second ZONE; keep one in the file")));
        }
        let zone = self.zone.unwrap_or_default();
        if zone.is_staggered {
            return Err(invalid("its ZONE has CELLCENTERED values; save them all at the nodes"));
        }
        if let Some((line, _)) =
            self.lines().find(|(_, text)| self.zone.is_some() && text.contains('*'))
        {
            return Err(invalid(format!(
                "line {line} repeats a value with `*`; write each one out"
            )));
        }
        let lines = if zone.is_block {
            self.read_blocks(wanted, &mut add)
        } else {
            self.read_rows(wanted, &mut add)
        }?;
        match (lines.len(), zone.points) {
            (0, _) => Err(invalid("it has no rows below its header")),
            (found, Some(points)) if found != points => {
                Err(invalid(format!("its ZONE announces {points} points, but {found} follow")))
            }
            _ => marks.check(self.delimiter).map(|()| (columns, lines)),
        }
    }

    /// The text in a column.
    #[cfg(feature = "figures")]
    pub fn words(&self, column: usize) -> io::Result<Vec<String>> {
        let mut words = Vec::new();
        let mut add = |_, word: &str, _| {
            words.push(word.to_owned());
            Ok(())
        };
        self.read_rows(&[column], &mut add).map(|_| words)
    }

    /// The numbers in these columns, of just those rows that have them all.
    pub fn whole_rows(&self, wanted: &[usize]) -> io::Result<Vec<Vec<f64>>> {
        let (mut splitter, mut marks) = (Splitter::new(self.delimiter), Marks::default());
        let whole = self.lines().filter_map(|(number, line)| {
            let row = splitter.fields(line);
            let fields: Vec<_> = wanted
                .iter()
                .map(|&k| row.get(self.skipped + k).filter(|field| is_number(field)))
                .collect::<Option<_>>()?;
            let fits = row.iter().skip(self.skipped + self.header.len()).all(String::is_empty);
            let values =
                fields.into_iter().map(|field| marks.number(field, || format!("line {number}")));
            fits.then(|| values.collect())?
        });
        let rows = whole.collect();
        marks.check(self.delimiter).map(|()| rows)
    }

    /// Those of the body that are no comments, with their numbers.
    fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        (self.first_line..).zip(self.body.lines()).filter(|(_, line)| !is_comment(line))
    }

    /// Gives `add` the place in `wanted`, the text and the line of each value.
    fn read_rows(&self, wanted: &[usize], add: &mut Add) -> io::Result<Vec<usize>> {
        let (mut splitter, mut lines) = (Splitter::new(self.delimiter), Vec::new());
        let names = self.skipped + self.header.len();
        for (number, line) in self.lines() {
            let row = splitter.fields(line);
            if row.iter().all(String::is_empty) || row[0] == "#" || row[0].starts_with("# ") {
                continue;
            }
            if row.iter().skip(names).any(|field| !field.is_empty()) {
                return Err(invalid(format!(
                    "line {number} has more values than the header has names; \
                     decimal commas need semicolons between the values"
                )));
            }
            for (column, &index) in wanted.iter().enumerate() {
                let field = row.get(self.skipped + index).ok_or_else(|| {
                    invalid(format!(
                        "line {number} has {} values, but the header has {names} names: {:.200}",
                        row.len(),
                        self.header.join(", ")
                    ))
                })?;
                add(column, field, number)?;
            }
            lines.push(number);
        }
        Ok(lines)
    }

    /// The same, where all values of a column come before those of the next.
    fn read_blocks(&self, wanted: &[usize], add: &mut Add) -> io::Result<Vec<usize>> {
        let values = || {
            self.lines().flat_map(|(number, line)| {
                let fields = line.split([' ', '\t', ',']).filter(|field| !field.is_empty());
                fields.map(move |field| (number, field))
            })
        };
        let (count, names) = (values().count(), self.header.len());
        if names == 0 || !count.is_multiple_of(names) {
            return Err(invalid(format!(
                "its {count} values are not as many for each of its {names} variables"
            )));
        }
        let block = |index: usize| values().skip(index * (count / names)).take(count / names);
        for (column, &index) in wanted.iter().enumerate() {
            block(self.skipped + index)
                .try_for_each(|(number, field)| add(column, field, number))?;
        }
        Ok(block(0).map(|(number, _)| number).collect())
    }
}

type Add<'a> = dyn FnMut(usize, &str, usize) -> io::Result<()> + 'a;

/// NumPy puts a # before the header.
fn without_mark(line: &str) -> &str {
    line.trim_start_matches(['#', '%'])
}

/// A bare `#N/A` is a spreadsheet's error, and no comment.
fn is_comment(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(['#', '%'])
        .is_some_and(|rest| rest.starts_with(' ') || rest.trim().is_empty())
}

/// Whether a field can be neither a number, nor one with a slip in it, nor the lack of one.
fn is_unit(field: &str) -> bool {
    let is_numeric =
        starts_as_number(field) && !field.starts_with("1/") && !field.starts_with("10^");
    !(is_numeric || is_number(field) || is_missing(field))
}
