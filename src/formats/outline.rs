//! Reads the points of an outline as aerofoil libraries and spreadsheets save them.

use std::io;

use super::invalid;

pub const MOST_POINTS: usize = 100_000;
pub const LARGEST_FILE: usize = 16 << 20;

/// A point, and the line of the file that has it.
pub type Listed = ([f64; 2], usize);

/// In order round the outline, whether the file goes round it (Selig) or lists its two surfaces
/// from the nose (Lednicer).
pub fn read(text: &str) -> io::Result<Vec<Listed>> {
    let mut points = listed(text)?;
    let surfaces = |[upper, lower]: [f64; 2]| {
        let counts_rest = upper.fract() == 0.0
            && upper.min(lower) >= 2.0
            && upper + lower == (points.len() - 1) as f64;
        // A Selig file in millimetres may start with such numbers by chance, and then has others like them.
        counts_rest
            .then_some(upper as usize)
            .filter(|&upper| points[1].0[0] == points[1 + upper].0[0] || stands_apart(&points))
    };
    let second_start = match points.first().map(|first| first.0) {
        Some(first) if surfaces(first).is_some() => {
            points.remove(0);
            Some(first[0] as usize)
        }
        Some(first)
            if stands_apart(&points)
                && first.iter().all(|count| count.fract() == 0.0)
                && first[0] >= 2.0 =>
        {
            let ([upper, lower], line, rest) = (first, points[0].1, points.len() - 1);
            return Err(invalid(format!(
                "line {line} announces {upper} and {lower} points, but {rest} follow"
            )));
        }
        _ => second_surface(&points),
    };
    if let Some(start) = second_start {
        points[start..].reverse();
    }
    Ok(points)
}

/// Whether the first pair is far larger than all the others, as counts of points are.
fn stands_apart(points: &[Listed]) -> bool {
    let least = points[0].0[0].min(points[0].0[1]);
    points.len() > 6
        && points[1..].iter().all(|(point, _)| point.iter().all(|value| 2.5 * value.abs() < least))
}

/// Where a list without counts starts again from its nose, if it is two runs of rising x.
fn second_surface(points: &[Listed]) -> Option<usize> {
    let rises = |run: &[Listed]| run.len() > 2 && run.is_sorted_by(|a, b| a.0[0] <= b.0[0]);
    let start = 1 + points.windows(2).position(|pair| pair[1].0[0] < pair[0].0[0])?;
    (points[start].0[0] == points[0].0[0] && rises(&points[..start]) && rises(&points[start..]))
        .then_some(start)
}

fn fields(line: &str) -> Vec<String> {
    // Where something else parts the numbers, a comma within one is its decimal point.
    let has_decimal_commas = line.contains(';')
        || line.split_whitespace().count() > 1
            && line.split_whitespace().all(|word| !word.starts_with(',') && !word.ends_with(','))
            && !line.contains('.');
    let line = if has_decimal_commas { line.replace(',', ".") } else { line.to_owned() };
    let words = line.split(|c: char| c.is_whitespace() || ",;\"".contains(c));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Fortran writes a `d` before an exponent, and word processors a long minus sign.
fn number(field: &str) -> Option<f64> {
    field
        .replace('d', "e")
        .replace('\u{2212}', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// A spreadsheet's `#N/A` or `#REF!` is no comment.
fn without_comment(line: &str) -> &str {
    let (before, after) = line.split_once('#').unwrap_or((line, ""));
    let word = after.split([' ', '\t', ',', ';']).next().unwrap_or_default();
    if word == "N/A" || word.ends_with(['!', '?']) { line } else { before }
}

fn listed(text: &str) -> io::Result<Vec<Listed>> {
    let (mut points, mut columns) = (Vec::new(), None::<[usize; 2]>);
    // The first line of text after the points, and the third number of the first point.
    let (mut interruption, mut third) = (None, None);
    // A line just above the points that is more like one of them than like a title.
    let mut spoilt = None;
    let lines = text.lines().map(without_comment);
    let lines = lines
        .zip(1..)
        .map(|(line, at)| (fields(line), at))
        .filter(|(fields, _)| !fields.is_empty());
    for (count, (fields, at)) in lines.enumerate() {
        let no_point =
            |at| invalid(format!("line {at} is not a point: two finite numbers, x and y"));
        let numbers: Vec<Option<f64>> = fields.iter().map(|field| number(field)).collect();
        let point = match (columns, &numbers[..]) {
            (Some([x, y]), _) => {
                numbers.get(x).copied().flatten().zip(numbers.get(y).copied().flatten())
            }
            (None, &[Some(x), Some(y)]) => Some((x, y)),
            (None, &[Some(x), Some(y), Some(z)]) if *third.get_or_insert(z) == z => Some((x, y)),
            _ => None,
        };
        match (point, interruption) {
            (Some(_), _) if spoilt.is_some() => return Err(no_point(spoilt.unwrap_or(at))),
            (Some(_), Some(earlier)) => return Err(no_point(earlier)),
            (Some(_), None) if points.len() > MOST_POINTS => {
                return Err(invalid(format!("it has more than {MOST_POINTS} points")));
            }
            (Some((x, y)), None) => points.push(([x, y], at)),
            // A title may be a number, and a line of four gives a program its domain.
            (None, _)
                if points.is_empty()
                    && (count == 0 || numbers[0].is_none() || numbers.len() == 4) =>
            {
                let column = |letter: char| {
                    let is_named = |field: &String| {
                        field
                            .strip_prefix(letter)
                            .is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
                    };
                    fields.iter().filter(|field| !field.starts_with(['(', '['])).position(is_named)
                };
                columns = column('x').zip(column('y')).map(Into::into);
                let ends_as_point =
                    fields.last().is_some_and(|last| last.contains('.') && number(last).is_some());
                spoilt = (count > 0 && fields.len() <= 3 && ends_as_point).then_some(at);
            }
            (None, _)
                if numbers.iter().any(Option::is_some)
                    && numbers.len() <= 3
                    && interruption.is_none() =>
            {
                return Err(no_point(at));
            }
            // Some exports go on with these, which are not on the surface.
            (None, _) if ["camber", "chord"].contains(&fields[0].as_str()) => break,
            (None, _) => interruption = interruption.or(Some(at)),
        }
    }
    Ok(points)
}
