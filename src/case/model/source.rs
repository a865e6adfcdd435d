//! The text that a case came from.

use std::path::PathBuf;

use crate::basics::error::InputError;

/// A case file's text, and what messages call it.
#[derive(Debug)]
pub struct Source {
    pub label: String,
    pub text: String,
    /// What the paths in it start from.
    pub folder: PathBuf,
    /// Whether it is read as if it had `steady = true`.
    pub is_steady: bool,
}

impl Source {
    pub fn attach(&self, error: InputError) -> InputError {
        error.in_file(&self.label, &self.text)
    }
}
