//! The faces of one axis of a grid: a column or a row of numbers in text, or a NumPy array.

use std::io;

use super::fields::{Marks, Splitter, is_number, starts_as_number};
use super::npy::{Archive, Array};
use super::units::{self, Heading};
use super::{invalid, is_missing};
use crate::data::grid::Grid;

pub const LARGEST_FILE: usize = 256 << 20;
const FEWEST: usize = Grid::MIN_SIDE + 1;
const SEPARATORS: [char; 7] = [',', ';', '\t', '|', ' ', '"', '\u{1a}'];

pub struct Faces {
    pub coordinates: Vec<f64>,
    /// In text, the line of each.
    pub lines: Vec<usize>,
    /// What to say after the file's name.
    pub remarks: Vec<String>,
}

/// A line's number, and its text or one of its fields.
type Numbered<T> = (usize, T);
type Row = Vec<Numbered<String>>;

impl Faces {
    pub fn of_array(array: &Array) -> io::Result<Self> {
        if array.shape().iter().filter(|&&count| count > 1).count() > 1 {
            return Err(invalid(format!("its shape is {:?}, and not a list's", array.shape())));
        }
        if array.count() > Grid::MAX_SIDE + 1 {
            return Err(invalid(format!("it has more than {} faces", Grid::MAX_SIDE + 1)));
        }
        let coordinates = (0..array.count()).map(|index| array.get(index)).collect();
        Ok(Self { coordinates, lines: Vec::new(), remarks: Vec::new() })
    }

    /// Its only array, or the one that is named after the `axis`.
    pub fn of_archive(mut archive: Archive, axis: &str) -> io::Result<Self> {
        let names = archive.names.clone();
        let name = names.iter().find(|name| names.len() == 1 || names_axis(name, axis));
        let name = name.ok_or_else(|| {
            invalid(format!("none of its arrays is named `{axis}`: {:.200}", names.join(", ")))
        })?;
        Self::of_array(&archive.array(name)?)
    }

    /// Of several columns or rows, it takes the one that is named after the `axis`, or the only one that is no index.
    pub fn of_text(text: &str, axis: &str) -> io::Result<Self> {
        let lines = Vec::from_iter((1..).zip(text.lines()));
        let first = lines.iter().position(|(_, line)| is_data(line));
        let (above, body) = lines.split_at(first.ok_or_else(|| invalid("it has no numbers"))?);
        let doubtful =
            above.last().filter(|(_, line)| may_be_a_face(line)).map(|(number, line)| {
                format!(
                    "has `{:.40}` in line {number}, which is taken as a heading, and not as a face",
                    line.trim()
                )
            });
        let body = body.iter().map(|&(number, line)| (number, without_comment(line)));
        let body = Vec::from_iter(body.filter(|(_, line)| words(line).next().is_some()));
        let above = above.iter().rev().map(|(_, line)| line.trim_start_matches(['#', '%']));
        let above = Vec::from_iter(above.filter(|line| words(line).next().is_some()));

        let delimiter = delimiter(&body, above.first().copied())?;
        let mut rows = rows(&body, delimiter)?;
        // pandas numbers its columns, and has no name above its index.
        let is_header = |row: &Row| {
            !row.iter().any(|(_, field)| starts_as_number(field) || is_missing(field))
                || row[0].1.is_empty() && rows.get(1).is_some_and(|next| !next[0].1.is_empty())
        };
        let own_header = is_header(&rows[0]).then(|| rows.remove(0));
        let headers = own_header.map(|row| row.into_iter().map(|(_, name)| name).collect());
        let headers = headers.into_iter().chain(above.iter().take(2).map(|line| {
            let names = Splitter::new(delimiter).fields(line);
            if delimiter == b' ' { units::rejoined(names, false) } else { names }
        }));
        let (column, name) = choose_column(&rows, headers, axis)?;

        let end = rows.iter().rposition(|row| !field(row, column).is_empty());
        let (mut marks, mut coordinates, mut lines) = (Marks::default(), Vec::new(), Vec::new());
        for row in &rows[..end.map_or(0, |last| last + 1)] {
            let (line, text) = (row.get(column).unwrap_or(&row[0]).0, field(row, column));
            let face = marks.number(text, || format!("line {line}"));
            coordinates.push(face.filter(|face| face.is_finite()).ok_or_else(|| match text {
                "" => invalid(format!("a face is missing in line {line}")),
                _ => invalid(format!("`{text:.40}` in line {line} is not a number")),
            })?);
            lines.push(line);
        }
        marks.check(delimiter)?;
        let of_unit = units::note(name.as_deref().map(Heading::of).into_iter());
        Ok(Self { coordinates, lines, remarks: doubtful.into_iter().chain(of_unit).collect() })
    }
}

fn field(row: &Row, column: usize) -> &str {
    row.get(column).map_or("", |(_, field)| field)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(SEPARATORS).filter(|word| !word.is_empty())
}

/// A bare `#N/A` is a spreadsheet's error, and no comment.
fn without_comment(line: &str) -> &str {
    let is_error = |rest: &str| {
        words(rest).next().is_some_and(|word| word == "#N/A" || word.ends_with(['!', '?']))
    };
    let mut marks = line.match_indices(['#', '%']);
    let start = marks.find(|&(at, mark)| match mark {
        "%" => line[..at].trim().is_empty(),
        _ => !is_error(&line[at..]),
    });
    line[..start.map_or(line.len(), |(at, _)| at)].trim_end_matches(' ')
}

/// Whether a line is no title and no header. One with a slip in its number counts, so that the slip is reported.
fn is_data(line: &str) -> bool {
    let line = without_comment(line).replace(['[', ']'], " ");
    let words = Vec::from_iter(words(&line));
    let numbers = words.iter().filter(|word| is_number(word)).count();
    match words[..] {
        [] => false,
        [only] => starts_as_number(only) || is_missing(only),
        [first, ..] => is_number(first) || numbers >= FEWEST && 2 * numbers > words.len(),
    }
}

/// Whether a line that is no [data](is_data) may be meant as such, like `ca. 0.5`.
fn may_be_a_face(line: &str) -> bool {
    let words = Vec::from_iter(words(without_comment(line)));
    words.len() <= 2
        && words
            .last()
            .is_some_and(|word| word.trim_start_matches('-').starts_with(char::is_numeric))
}

/// Whether some fields are 0, 1, 2 and so on, or the same from 1.
fn is_index<'a>(fields: impl Iterator<Item = &'a str> + Clone) -> bool {
    let counts_from = |start: u32| {
        fields.clone().zip(start..).all(|(field, count)| field.parse() == Ok(f64::from(count)))
    };
    counts_from(0) || counts_from(1)
}

fn delimiter(body: &[Numbered<&str>], header: Option<&str>) -> io::Result<u8> {
    let has = |mark: char| body.iter().any(|(_, line)| line.contains(mark));
    let is_between = |(_, line): &Numbered<&str>| line.trim().contains('\t');
    if let Some(&mark) = b";|".iter().find(|&&mark| has(mark.into())) {
        return Ok(mark);
    }
    if body.iter().any(is_between) && !body.iter().any(|(_, line)| line.contains(",\t")) {
        return Ok(b'\t');
    }
    let mut parts = body.iter().flat_map(|(_, line)| line.split_whitespace());
    let is_decimal = |part: &str| {
        !part.contains(',') || part.matches(',').count() == 1 && is_number(part.trim_matches('"'))
    };
    if !has(',') {
        return Ok(b' ');
    }
    if has('.') || !parts.all(is_decimal) {
        return Ok(b',');
    }
    // Each comma may be a decimal mark, or stand between two whole numbers.
    let wholes = body.iter().map(|(_, line)| line.split_once(',').map_or("", |(whole, _)| whole));
    let has_pairs = wholes.clone().all(|whole| whole.parse::<i64>().is_ok());
    match header.is_some_and(|names| names.contains(',')) {
        true if has_pairs => Ok(b','),
        false if has_pairs && body.len() > 1 && is_index(wholes) => Err(invalid(format!(
            "`{:.40}` in line {} may be a fraction, or an index and a face; use decimal points",
            body[1].1, body[1].0
        ))),
        _ => Ok(b' '),
    }
}

/// One for each face, whether the file lists those downwards or sideways.
fn rows(body: &[Numbered<&str>], delimiter: u8) -> io::Result<Vec<Row>> {
    let mut splitter = Splitter::of_any_width(delimiter);
    let mut split = |&(number, line): &Numbered<&str>| {
        Row::from_iter(splitter.fields(line).into_iter().map(|field| (number, field)))
    };
    // As a program prints a list, over any number of lines.
    if let Some((_, start)) = body[0].1.rsplit_once('[').filter(|(_, rest)| !is_unit(rest)) {
        let lines = [(body[0].0, start)].into_iter().chain(body[1..].iter().copied());
        let fields = lines.flat_map(|(number, line)| {
            split(&(number, line.replace(['[', ']'], " ").trim_end_matches([')', ' '])))
        });
        return Ok(fields.filter(|(_, field)| !field.is_empty()).map(|own| vec![own]).collect());
    }
    let rows = Vec::from_iter(body.iter().map(split));
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if rows.len() < FEWEST && width > rows.len() {
        let at = |row: &Row, column| (row[0].0, field(row, column).to_owned());
        let column = |column| Row::from_iter(rows.iter().map(|row| at(row, column)));
        let is_filled = |row: &Row| row.iter().any(|(_, field)| !field.is_empty());
        return Ok((0..width).map(column).filter(is_filled).collect());
    }
    // Blanks do not show which column is missing.
    match rows.iter().find(|row| delimiter == b' ' && row.len() != rows[0].len()) {
        Some(row) => Err(invalid(format!(
            "line {} has {} values, but line {} has {}",
            row[0].0,
            row.len(),
            rows[0][0].0,
            rows[0].len()
        ))),
        None => Ok(rows),
    }
}

/// Whether what follows a `[` is a unit, as in `y [m]`.
fn is_unit(rest: &str) -> bool {
    rest.starts_with(char::is_alphabetic)
}

/// Whether it is such as `y`, `Y [m]`, `yf` or `y_faces`.
fn names_axis(name: &str, axis: &str) -> bool {
    let name = Heading::of(name).name.to_lowercase().replace([' ', '_', '-'], "");
    let rest = name.strip_prefix(axis).or(name.strip_suffix(axis)).unwrap_or(&name);
    let word = rest.strip_suffix('s').unwrap_or(rest);
    !name.is_empty() && (["", "face", "edge", "node"].contains(&word) || name == format!("{axis}f"))
}

/// With its name. Each of the `headers` is a line that may have the names.
fn choose_column(
    rows: &[Row],
    headers: impl Iterator<Item = Vec<String>>,
    axis: &str,
) -> io::Result<(usize, Option<String>)> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let fields = |column| rows.iter().map(move |row| field(row, column));
    let filled =
        Vec::from_iter((0..width).filter(|&column| fields(column).any(|own| !own.is_empty())));
    let headers = Vec::from_iter(headers.filter(|names| names.len() == width));
    let named = |column: usize| {
        headers.iter().map(|names| &names[column]).find(|name| names_axis(name, axis))
    };
    let (indices, values): (Vec<usize>, Vec<usize>) =
        filled.iter().partition(|&&column| is_index(fields(column)));
    // A column named `face` may only number the faces.
    let is_chosen = |&&column: &&usize| {
        named(column)
            .is_some_and(|name| values.contains(&column) || name.to_lowercase().contains(axis))
    };
    let column = match (&Vec::from_iter(filled.iter().filter(is_chosen))[..], &values[..]) {
        (&[&column], _) | ([], &[column]) => column,
        ([], []) => {
            let is_count =
                |name: &String| ["i", "j", "k", "n", "index"].contains(&&*name.to_lowercase());
            let last =
                indices.last().filter(|&&own| !headers.iter().any(|names| is_count(&names[own])));
            *last.ok_or_else(|| invalid("it has no numbers but an index"))?
        }
        _ => {
            let (count, line) = (filled.len(), rows[0][0].0);
            return Err(invalid(format!(
                "it has {count} lists of values from line {line}; keep one, or name one of them `{axis}`"
            )));
        }
    };
    Ok((column, named(column).or(headers.first().map(|names| &names[column])).cloned()))
}
