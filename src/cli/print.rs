//! Printing that survives a closed pipe, and the shapes of what is printed.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Under MPI, the root speaks for all.
pub fn mute() {
    IS_MUTED.store(true, Ordering::Relaxed);
}

pub fn is_muted() -> bool {
    IS_MUTED.load(Ordering::Relaxed)
}

/// A line on standard error. There is nowhere to report it if that fails.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write as _;
        if !$crate::cli::print::is_muted() {
            let _ = writeln!(std::io::stderr(), $($argument)*);
        }
    }};
}

pub(super) use say;

/// Writes a command's result to standard output. A reader that has seen enough is no error.
pub fn output(text: &str) -> ldcu::Result<()> {
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(ldcu::Error::writing("standard output".as_ref())(cause))
        }
        _ => Ok(()),
    }
}

/// Rows under a header, in aligned columns.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: [usize; N] = std::array::from_fn(width);
    let line = |row: &[String; N]| {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        format!("{}\n", cells.join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

/// `value` to four significant digits.
pub fn rounded(value: f64) -> String {
    significant(value, 4)
}

pub fn significant(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.0$e}", digits - 1).parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

pub fn rate(cell_steps_per_second: f64) -> String {
    format!("{} M cell-steps/s", rounded(cell_steps_per_second / 1e6))
}

pub fn duration(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole {
        ..10 => format!("{seconds:.1} s"),
        10..120 => format!("{whole} s"),
        120..3600 => format!("{} min {} s", whole / 60, whole % 60),
        _ => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// Writes a command's result for a script. JSON has `null` for what is not finite.
pub fn json(value: &serde_json::Value) -> ldcu::Result<()> {
    output(&format!("{value:#}\n"))
}
