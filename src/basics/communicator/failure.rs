//! An error on its way from one process to the others.

use serde::{Deserialize, Serialize};

use crate::basics::error::{Error, InputError};

/// It keeps the words of an error, and all of its kind that decides what a run does next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Failure {
    Input(String),
    TooLarge { reason: String, largest: String },
    Boundary(String),
    Source(String),
    Unphysical { time: f64, cell: [usize; 2], place: String },
    Stalled(f64),
    Device(String),
    Write { path: String, cause: String },
    Interrupted,
    Unsettled(u64),
}

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        match error {
            Error::Input(error) => Self::Input(error.to_string()),
            Error::TooLarge { reason, largest } => {
                Self::TooLarge { reason: reason.clone(), largest: largest.clone() }
            }
            Error::Boundary(error) => Self::Boundary(error.to_string()),
            Error::Source(error) => Self::Source(error.to_string()),
            &Error::Unphysical { time, cell, ref place } => {
                Self::Unphysical { time, cell, place: place.clone() }
            }
            &Error::Stalled { time } => Self::Stalled(time),
            Error::Device(cause) => Self::Device(cause.clone()),
            Error::Write { path, source } => {
                Self::Write { path: path.display().to_string(), cause: source.to_string() }
            }
            Error::Interrupted => Self::Interrupted,
            &Error::Unsettled { steps } => Self::Unsettled(steps),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Input(text) => Self::Input(InputError::new(text)),
            Failure::TooLarge { reason, largest } => Self::TooLarge { reason, largest },
            Failure::Boundary(text) => Self::Boundary(InputError::new(text)),
            Failure::Source(text) => Self::Source(InputError::new(text)),
            Failure::Unphysical { time, cell, place } => Self::Unphysical { time, cell, place },
            Failure::Stalled(time) => Self::Stalled { time },
            Failure::Device(cause) => Self::Device(cause),
            Failure::Write { path, cause } => {
                Self::Write { path: path.into(), source: std::io::Error::other(cause) }
            }
            Failure::Interrupted => Self::Interrupted,
            Failure::Unsettled(steps) => Self::Unsettled { steps },
        }
    }
}

impl Failure {
    /// Names the `process` that met it, if the fault may lie with that one's machine.
    pub fn in_process(self, process: &str) -> Self {
        match self {
            Self::Input(text) => Self::Input(format!("{text}\nnote: {process} found this")),
            Self::Device(cause) => Self::Device(format!("in {process}: {cause}")),
            Self::Write { path, cause } => {
                Self::Write { path, cause: format!("{cause}, in {process}") }
            }
            other => other,
        }
    }
}
