//! The names that tracers and gases may have, and the values.

use crate::basics::choice::same_word;
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::data::field::Field;

pub const MOST_TRACERS: usize = 16;
const LONGEST_NAME: usize = 32;
/// How far round-off in an expression may take a fraction past 0 or 1.
pub const ROUND_OFF: f64 = 1e-12;

pub const FRACTION: &str = "a tracer is a fraction of the mass, from 0 to 1";
pub const VOLUME_FRACTION: &str = "a gas's name stands for its fraction of the volume, from 0 to 1";

/// Coordinates, and the columns and arrays of a run's files. Some are kept free for later use.
const TAKEN: &[&str] = &[
    "x",
    "y",
    "z",
    "t",
    "w",
    "time",
    "step",
    "dt",
    "momentum",
    "momentum_x",
    "momentum_y",
    "rho_u",
    "rho_v",
    "rho_w",
    "energy",
    "e",
    "gas",
    "solid",
    "q-criterion",
];

/// The name of a tracer or a gas, which is its `kind`, serves as a key, a field, a column and part of a file's name.
/// `is_key` knows the keys.
pub fn check_name(
    [kind, example]: [&str; 2],
    name: &str,
    earlier: &[&str],
    is_key: bool,
) -> Result<(), InputError> {
    let is_among = |names: &[&str]| {
        names.iter().any(|known| same_word(&known.to_lowercase(), &name.to_lowercase()))
    };
    let is_word = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-')
        && name.chars().count() <= LONGEST_NAME;
    let cause = match () {
        () if !is_word => {
            let help = format!(
                "start with a letter, and use at most {LONGEST_NAME} letters, digits, _ and -"
            );
            return Err(InputError::new(format!(
                "`{:.60}` cannot name a {kind}",
                name.escape_debug().to_string()
            ))
            .help(help));
        }
        () if is_among(earlier) => {
            if kind == "gas" {
                "a tracer or an earlier gas"
            } else {
                "an earlier tracer"
            }
        }
        () if is_key => "a key",
        () if name.parse::<Field>().is_ok() => "a field",
        () if is_among(TAKEN) => "a coordinate or a column in a run's files",
        () => return Ok(()),
    };
    Err(InputError::new(format!("the {kind} `{name}` has the name of {cause}"))
        .help(format!("choose another, such as `{example}`")))
}

/// `fraction`, with round-off past 0 or 1 removed.
pub fn check_fraction(
    name: &str,
    fraction: f64,
    place: impl Fn() -> String,
) -> Result<f64, InputError> {
    if (-ROUND_OFF..=1.0 + ROUND_OFF).contains(&fraction) {
        return Ok(fraction.clamp(0.0, 1.0));
    }
    Err(InputError::new(format!("`{name}` is {} {}", number(fraction), place())).help(FRACTION))
}
