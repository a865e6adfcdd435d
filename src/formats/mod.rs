//! Other programs' file formats, read without trusting what a file says of its own size.

pub mod faces;
pub mod fields;
pub mod npy;
pub mod outline;
pub mod picture;
pub mod spreadsheet;
mod tecplot;
pub mod units;

use std::io;

fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

/// Whether a field is what programs and people write for a value that they lack.
fn is_missing(field: &str) -> bool {
    let words = ["nan", "inf", "-inf", "n/a", "na", "null", "none", "?"];
    words.iter().any(|word| word.eq_ignore_ascii_case(field))
        || field.starts_with('#')
        || field.starts_with("..")
}

/// Whether a name is what pandas gives its column of row numbers.
fn is_index(name: &str) -> bool {
    let name = name.to_lowercase();
    name.is_empty() || name == "index" || name.starts_with("unnamed: ")
}
