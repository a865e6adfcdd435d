//! Other programs' file formats, read without trusting what a file says of its own size.

pub mod npy;
pub mod outline;
pub mod picture;
pub mod spreadsheet;

use std::io;

fn invalid(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}
