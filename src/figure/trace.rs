//! Points that come from a table: a run's log, or a user's data.

use std::path::Path;

use crate::basics::choice::same_word;
use crate::basics::decode::read_text;
use crate::basics::error::InputError;
use crate::data::field::Field;
use crate::data::quantity::Quantity;
use crate::formats::spreadsheet::Sheet;

const LARGEST_FILE: usize = 16 << 20;
const COORDINATES: [&str; 8] = ["distance", "x", "y", "z", "r", "radius", "time", "t"];

/// One quantity against a position, a time or a step.
#[derive(Clone, Debug)]
pub struct Trace {
    label: String,
    pub(super) quantity: String,
    pub(super) points: Vec<[f64; 2]>,
    /// The name of the first coordinate.
    pub(super) against: &'static str,
    /// Whether its points follow a path, which may turn back.
    pub(super) is_path: bool,
    /// Whether its values grow downwards.
    pub(crate) is_inverted: bool,
}

impl Trace {
    /// `quantity` names its axis, and `label` its curve. A value that is NaN leaves a gap.
    pub fn new(label: &str, quantity: &str, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut points = Vec::from_iter(points.into_iter().filter(|point| point[0].is_finite()));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Self { against: "t", is_path: false, ..Self::along_path(label, quantity, points) }
    }

    /// Its points stay in their order.
    pub(crate) fn along_path(label: &str, quantity: &str, points: Vec<[f64; 2]>) -> Self {
        let (label, quantity) = (label.to_owned(), quantity.to_owned());
        Self { label, quantity, points, against: "x", is_path: true, is_inverted: false }
    }

    /// The same, with this name for its first coordinate.
    pub(crate) fn against(self, against: &'static str) -> Self {
        Self { against, ..self }
    }

    /// The name of its curve.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The same under another name.
    pub fn with_label(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    /// The columns of a CSV file that are named as one of `fields`, against the position or the
    /// time. In a file of two columns, the second needs no name.
    pub fn read(path: impl AsRef<Path>, fields: &[Field]) -> Result<Vec<Self>, InputError> {
        Self::read_quantities(
            path.as_ref(),
            &Vec::from_iter(fields.iter().map(|&field| field.into())),
        )
    }

    pub(crate) fn read_quantities(
        path: &Path,
        fields: &[Quantity],
    ) -> Result<Vec<Self>, InputError> {
        let unreadable = |cause: &dyn std::fmt::Display| {
            InputError::unreadable(path, cause).help(
                "give it a column of positions, and one named for each field, as in x,density",
            )
        };
        let text = read_text(path, LARGEST_FILE)?;
        let sheet =
            Sheet::of_numbers(&text).ok_or_else(|| unreadable(&"it has no rows of numbers"))?;
        // A unit may follow a name.
        let names = Vec::from_iter(
            sheet.header.iter().map(|name| name.split(['(', '[']).next().unwrap_or_default()),
        );
        let across = names
            .iter()
            .position(|name| COORDINATES.iter().any(|known| same_word(name, known)))
            .unwrap_or(0);
        let column_of = |field: &Quantity| {
            (0..names.len()).find(|&k| k != across && is_name_of(field, names[k]))
        };
        let mut wanted = Vec::from_iter(
            fields.iter().filter_map(|field| Some((column_of(field)?, field.label()))),
        );
        let is_other_field = !fields.is_empty()
            && Field::ALL_3D.iter().any(|&field| column_of(&field.into()).is_some());
        if wanted.is_empty() && names.len() == 2 && !is_other_field {
            wanted.push((1 - across, ""));
        }
        if wanted.is_empty() {
            let header = sheet.header.join(", ");
            return Err(unreadable(&format!(
                "none of its columns ({header:.200}) is named as what is drawn"
            )));
        }
        let indices =
            Vec::from_iter([across].into_iter().chain(wanted.iter().map(|&(column, _)| column)));
        let (columns, _) =
            sheet.columns(&indices).map_err(|cause| InputError::unreadable(path, cause))?;
        let label = path.file_stem().unwrap_or_default().to_string_lossy();
        let trace = |((_, quantity), values): (&(usize, &str), &Vec<f64>)| {
            Self::new(
                &label,
                quantity,
                columns[0].iter().zip(values).map(|(&x, &value)| [x, value]),
            )
        };
        Ok(wanted.iter().zip(&columns[1..]).map(trace).collect())
    }
}

fn is_name_of(field: &Quantity, name: &str) -> bool {
    let others: &[&str] = match field.field() {
        Some(Field::Density) => &["rho", "\u{3c1}"],
        Some(Field::Pressure) => &["p"],
        Some(Field::VelocityX) => &["vx", "velocity"],
        Some(Field::VelocityY) => &["vy"],
        Some(Field::VelocityZ) => &["vz"],
        Some(Field::Speed) => &["u"],
        Some(Field::InternalEnergy) => &["e"],
        _ => &[],
    };
    [field.name(), field.label()].iter().chain(others).any(|known| same_word(name, known))
}
