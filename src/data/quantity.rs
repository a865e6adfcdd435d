//! The name of anything that has one value per cell: a field, or a tracer.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::grid::Grid;
use crate::basics::choice::{same_word, unknown};
use crate::basics::error::InputError;

/// What the key `fields` and the flag `--field` name: a [`Field`], a tracer's mass fraction, or a gas's volume fraction.
///
/// Any word converts to one, since only a case knows its tracers. What takes it then refuses an
/// unknown name.
///
/// ```
/// use ldcu::{Field, Quantity};
///
/// assert_eq!(Quantity::from("Mach"), Field::Mach.into());
/// assert_eq!(Quantity::from("dye"), Quantity::Tracer("dye".to_owned()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
#[non_exhaustive]
pub enum Quantity {
    /// One that follows from the gas's state.
    Field(Field),
    /// The mass fraction of the tracer of this name, or the volume fraction of the gas.
    Tracer(String),
}

impl Quantity {
    /// The word for it on the command line and in files.
    pub fn name(&self) -> &str {
        match self {
            Self::Field(field) => field.name(),
            Self::Tracer(name) => name,
        }
    }

    /// `None` for a tracer.
    pub fn field(&self) -> Option<Field> {
        match *self {
            Self::Field(field) => Some(field),
            Self::Tracer(_) => None,
        }
    }

    /// The same as a case spells it, if that has it. `tracers` are its [`fraction_names`](crate::Case::fraction_names).
    pub fn among(&self, tracers: &[String]) -> Result<Self, InputError> {
        self.spelt(Field::ALL, tracers)
    }

    /// The error for an unknown name offers `fields` and `tracers`.
    fn spelt(&self, fields: &[Field], tracers: &[String]) -> Result<Self, InputError> {
        match self {
            Self::Field(_) => Ok(self.clone()),
            Self::Tracer(name) => {
                Ok(Self::Tracer(tracers[find_tracer(name, fields, tracers)?].clone()))
            }
        }
    }

    /// The same, if a state on `grid` has it too.
    pub fn on(&self, grid: &Grid, tracers: &[String]) -> Result<Self, InputError> {
        if self.field().is_some_and(|field| !Field::of(grid).contains(&field)) {
            let error = InputError::new(format!(
                "the field `{self}` needs a 3-D grid, and this one is {}-D",
                grid.dimensions()
            ));
            return Err(error.help("choose another field, or give the case's [grid] a `z`"));
        }
        self.spelt(Field::of(grid), tracers)
    }

    /// As a figure knows it. The vorticity of a 3-D grid has other colours and another mirror image.
    pub(crate) fn as_drawn(&self, grid: &Grid) -> Self {
        match self {
            Self::Field(Field::Vorticity) if grid.is_3d() => Field::VorticityMagnitude.into(),
            _ => self.clone(),
        }
    }

    /// For an axis or a colour bar.
    pub(crate) fn label(&self) -> &str {
        self.field().map_or(self.name(), |field| field.label())
    }

    /// One for each name.
    pub(crate) fn tracers(names: &[String]) -> impl Iterator<Item = Self> {
        names.iter().cloned().map(Self::Tracer)
    }

    /// What a pair of options asks for: `fields` and then `more`, once each, as `spell` has them.
    pub(crate) fn chosen(
        fields: &[Field],
        more: &[Self],
        spell: impl Fn(&Self) -> Result<Self, InputError>,
    ) -> Result<Vec<Self>, InputError> {
        let mut chosen = Vec::new();
        for quantity in fields.iter().copied().map(Self::Field).chain(more.iter().cloned()) {
            let quantity = spell(&quantity)?;
            if !chosen.contains(&quantity) {
                chosen.push(quantity);
            }
        }
        Ok(chosen)
    }
}

/// The place among `tracers` of a name that was given in place of one of `fields`.
pub fn find_tracer(name: &str, fields: &[Field], tracers: &[String]) -> Result<usize, InputError> {
    tracers.iter().position(|own| same_word(own, name)).ok_or_else(|| {
        let fields = fields.iter().map(|field| -> &str { field.name() });
        unknown("field", name, &Vec::from_iter(fields.chain(tracers.iter().map(String::as_str))))
    })
}

impl From<Field> for Quantity {
    fn from(field: Field) -> Self {
        Self::Field(field)
    }
}

impl From<&str> for Quantity {
    fn from(word: &str) -> Self {
        word.parse().map_or_else(|_| Self::Tracer(word.trim().to_owned()), Self::Field)
    }
}

impl From<String> for Quantity {
    fn from(word: String) -> Self {
        word.as_str().into()
    }
}

impl From<Quantity> for String {
    fn from(quantity: Quantity) -> Self {
        quantity.name().to_owned()
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
