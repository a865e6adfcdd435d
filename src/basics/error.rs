//! What can go wrong.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a case could not be set up or a run could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A case, an option or a request was refused.
    #[error(transparent)]
    Input(#[from] InputError),

    /// The grid does not fit the adapter or the memory.
    #[error("{reason}\nhelp: the largest grid of this shape that fits is --cells {largest}")]
    #[non_exhaustive]
    TooLarge {
        /// Which limit the grid exceeds.
        reason: String,
        /// The largest grid that fits, as `--cells` takes it.
        largest: String,
    },

    /// A prescribed boundary state went bad in the course of the run.
    #[error(transparent)]
    Boundary(InputError),

    /// A `[[source]]` or the viscosity went bad in the course of the run. The simulation keeps the last good state.
    #[error(transparent)]
    Source(InputError),

    /// Even a much shorter, positivity-preserving step would have left a cell with a density or pressure that is
    /// not positive and finite. The simulation keeps the state from before that step.
    #[error(
        "density or pressure stopped being positive and finite in the step from t = {}, \
         at cell {place}\nhelp: try --precision f64, or less extreme states",
        crate::basics::text::number(*.time)
    )]
    #[non_exhaustive]
    Unphysical {
        /// The time of the last good state.
        time: f64,
        /// The column and row of the first such cell. In 3-D, row j of layer k is k ny + j.
        cell: [usize; 2],
        /// That cell and its position, in words.
        place: String,
    },

    /// The time step is too small to ever reach the requested time.
    #[error(
        "the time step collapsed at t = {}: it is below the round-off of the end time\n\
         help: check the end time, and the case for extreme speeds or near-vacuum",
        crate::basics::text::number(*.time)
    )]
    #[non_exhaustive]
    Stalled {
        /// The time of the last state.
        time: f64,
    },

    /// The graphics adapter is missing or failed, or memory or threads ran out.
    #[error("{0}")]
    Device(String),

    /// A file could not be written.
    #[error("cannot write {}: {source}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: std::io::Error,
    },

    /// A study was asked to stop. Those of its runs that have a folder are saved.
    #[error("interrupted")]
    Interrupted,

    /// A steady run has ended before it settled. Its files are written, but are not the steady state.
    #[error(
        "the steady run has not settled after {steps} steps, so its results are not the steady state\nhelp: `ldcu resume` goes on; if the residuals no longer fall, try --theta 1 or --integrator hancock, with which shocks flicker less; or the flow may have no steady state, so run it in time"
    )]
    #[non_exhaustive]
    Unsettled {
        /// Those that it has taken.
        steps: u64,
    },
}

impl Error {
    /// Whether the request was at fault, rather than the run.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Input(_) | Self::TooLarge { .. })
    }

    /// The cause, without the place or the help.
    pub(crate) fn first_line(&self) -> String {
        self.to_string().lines().next().unwrap_or_default().to_owned()
    }

    pub(crate) fn out_of_memory(bytes: u64) -> Self {
        Self::Device(format!(
            "out of memory: the system would not give {} more",
            crate::basics::text::bytes(bytes)
        ))
    }

    /// For `map_err`: the failure to write `path`.
    pub fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |source| Self::Write { path: path.to_owned(), source }
    }
}

/// Bad input: the cause, the place if it is in a file, and what to do about it.
#[derive(Clone, Debug)]
pub struct InputError(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    message: String,
    help: Option<String>,
    span: Option<Range<usize>>,
    /// The name and text of the file that `span` points into.
    file: Option<(String, String)>,
}

impl InputError {
    /// An error with this cause.
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Adds a suggestion.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The line of the file that is at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        let ((_, text), span) = (self.0.file.as_ref()?, self.0.span.as_ref()?);
        Some(1 + text.bytes().take(span.start).filter(|&byte| byte == b'\n').count())
    }

    /// The whole text of the lines that are at fault. The message may show only a part of them.
    pub fn source_lines(&self) -> Option<&str> {
        let ((_, text), span) = (self.0.file.as_ref()?, self.0.span.as_ref()?);
        let start = text.get(..span.start)?.rfind('\n').map_or(0, |at| at + 1);
        let end = text.get(span.end..)?.find('\n').map_or(text.len(), |at| span.end + at);
        text.get(start..end)
    }

    pub(crate) fn at(mut self, span: Range<usize>) -> Self {
        self.0.span = Some(span);
        self
    }

    /// The message alone, for an error that names the file itself.
    pub(crate) fn cause(&self) -> String {
        self.0.message.clone()
    }

    pub(crate) fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// Names the key whose value is at fault.
    pub(crate) fn in_key(mut self, key: &str) -> Self {
        self.0.message = format!("in `{key}`: {}", self.0.message);
        self
    }

    pub(crate) fn in_file(mut self, name: &str, text: &str) -> Self {
        self.0.file = Some((name.to_owned(), text.to_owned()));
        self
    }

    pub(crate) fn unreadable(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot read {}: {cause}", path.display()))
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, help, span, file } = &*self.0;
        match (file, span) {
            (Some((name, text)), Some(span)) => {
                let boundary = |at: usize| (0..=at).rfind(|&at| text.is_char_boundary(at));
                let span = boundary(span.start).unwrap_or(0)..boundary(span.end).unwrap_or(0);
                let snippet =
                    Snippet::source(text).path(name).annotation(AnnotationKind::Primary.span(span));
                let report = Level::ERROR.no_name().primary_title(message).element(snippet);
                formatter.write_str(&Renderer::plain().render(&[report]))?;
            }
            (Some((name, _)), None) => write!(formatter, "{name}: {message}")?,
            (None, _) => formatter.write_str(message)?,
        }
        help.iter().try_for_each(|help| write!(formatter, "\nhelp: {help}"))
    }
}

impl std::error::Error for InputError {}
