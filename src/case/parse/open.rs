//! The ways to a case from text: a file, the catalogue, or changed values.

use std::path::{Path, PathBuf};

use super::catalogue::CATALOGUE;
use super::{file, overrides};
use crate::basics::choice;
use crate::basics::decode::{self, read_text};
use crate::basics::error::InputError;
use crate::case::model::case::Case;
use crate::case::model::source::Source;

type Result<T> = std::result::Result<T, InputError>;

/// The largest case file, in bytes.
const LARGEST_FILE: usize = 1 << 20;

impl Case {
    /// The names of the built-in cases.
    pub fn builtin_names() -> Vec<&'static str> {
        CATALOGUE.iter().map(|(name, _)| *name).collect()
    }

    /// The built-in case of this name.
    pub fn builtin(name: &str) -> Result<Self> {
        parse(builtin(name)?)
    }

    /// A bare word is a built-in case if there is one of that name; anything else is a file.
    pub fn find(word: impl AsRef<Path>) -> Result<Self> {
        parse(find(word.as_ref())?)
    }

    /// The same, as if the case had `steady = true`, so that it needs no `t_end`.
    pub fn find_steady(word: impl AsRef<Path>) -> Result<Self> {
        let (name, source) = find(word.as_ref())?;
        parse((name, Source { is_steady: true, ..source }))
    }

    /// Reads a case file, in UTF-8, UTF-16 or Windows-1252. The case takes the file's name.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        parse(from_file(path.as_ref())?)
    }

    /// Parses the text of a case file. Paths in it start from the working folder.
    pub fn from_toml(name: &str, text: &str) -> Result<Self> {
        parse(from_text(name, text)?)
    }

    /// The case that the file gives with each `(key, value)` put in, as `--set` does. A key is
    /// a constant's name, or a path such as `gamma` or `initial.2.rho`. The file's text is read
    /// anew, so call this before the other `with_` methods.
    pub fn with_values(self, values: &[(&str, &str)]) -> Result<Self> {
        if values.is_empty() {
            return Ok(self);
        }
        let source = self
            .source
            .ok_or_else(|| InputError::new("only a case from a file has values to set"))?;
        let text = overrides::apply(&source.text, values)?;
        decode::check_size(text.len(), LARGEST_FILE)?;
        let label = format!("{} (with --set)", source.label);
        let source = Source { label, text, folder: source.folder.clone(), ..*source };
        let mut case = parse((self.name, source))?;
        case.title.changes = self.title.changes;
        case.title.add_changes(values);
        Ok(case)
    }
}

/// A case's name and its text.
type Named = (String, Source);

fn parse((name, source): Named) -> Result<Case> {
    file::parse(&name, source, None)
}

fn builtin(name: &str) -> Result<Named> {
    let (name, text) = CATALOGUE[choice::position("case", name, &Case::builtin_names())?];
    from_text(name, text)
}

fn find(word: &Path) -> Result<Named> {
    if word.extension().is_some() || word.components().count() > 1 {
        return from_file(word);
    }
    builtin(&word.to_string_lossy()).or_else(|unknown| {
        let file =
            [word.to_owned(), word.with_extension("toml")].into_iter().find(|path| path.is_file());
        file.as_deref().map_or(Err(unknown), from_file)
    })
}

fn from_file(path: &Path) -> Result<Named> {
    let text = read_text(path, LARGEST_FILE)?;
    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let folder = path.parent().unwrap_or(path).to_owned();
    Ok((name, Source { label: path.display().to_string(), text, folder, is_steady: false }))
}

fn from_text(name: &str, text: &str) -> Result<Named> {
    decode::check_size(text.len(), LARGEST_FILE)?;
    let (label, text) = (name.to_owned(), decode::normalise(text));
    Ok((name.to_owned(), Source { label, text, folder: PathBuf::new(), is_steady: false }))
}
