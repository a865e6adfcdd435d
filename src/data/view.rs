//! One field or tracer of a snapshot.

use super::field::Field;
use super::quantity::{Quantity, find_tracer};
use super::snapshot::Snapshot;
use crate::basics::error::InputError;

/// One [`Quantity`] of a [`Snapshot`] that is known to have it.
#[derive(Clone, Copy, Debug)]
pub struct FieldView<'a> {
    pub(crate) snapshot: &'a Snapshot,
    content: Content,
}

#[derive(Clone, Copy, Debug)]
enum Content {
    Field(Field),
    /// Its place among the snapshot's tracers and then its gases.
    Fraction(usize),
}

impl Snapshot {
    /// A field, a tracer, or a gas's volume fraction. The error for an unknown name says what there is.
    pub fn view(&self, quantity: &Quantity) -> Result<FieldView<'_>, InputError> {
        let names = self.fraction_names();
        let content = match quantity.on(&self.grid, &names)? {
            Quantity::Field(field) => Content::Field(field),
            Quantity::Tracer(name) => {
                Content::Fraction(find_tracer(&name, Field::of(&self.grid), &names)?)
            }
        };
        Ok(FieldView { snapshot: self, content })
    }

    pub(crate) fn field_view(&self, field: Field) -> FieldView<'_> {
        FieldView { snapshot: self, content: Content::Field(field) }
    }
}

impl<'a> FieldView<'a> {
    /// What it shows, as the case spells that.
    pub fn quantity(self) -> Quantity {
        match self.content {
            Content::Field(field) => field.into(),
            Content::Fraction(tracer) => {
                Quantity::Tracer(self.snapshot.fraction_names().swap_remove(tracer))
            }
        }
    }

    /// One value per cell, x fastest, then y, then z, each from its lowest; NaN in a solid.
    pub fn values(self) -> Vec<f64> {
        (0..self.snapshot.grid.cell_count()).map(self.by_index()).collect()
    }

    /// The same for the cell with any index.
    pub(crate) fn by_index(self) -> Box<dyn Fn(usize) -> f64 + 'a> {
        match self.content {
            Content::Field(field) => Box::new(self.snapshot.values(field)),
            Content::Fraction(tracer) => {
                let Snapshot { cells, gases, tracer_names, .. } = self.snapshot;
                match tracer.checked_sub(tracer_names.len()) {
                    None => Box::new(move |index| cells.fraction(tracer, index)),
                    Some(gas) => Box::new(move |index| gases.volume_fraction_in(gas, cells, index)),
                }
            }
        }
    }

    /// The same a row at a time, so that no whole field need be in memory. The rows of all layers
    /// are counted together.
    pub(crate) fn rows(self) -> impl Fn(usize) -> Vec<f64> + 'a {
        let (value, nx) = (self.by_index(), self.snapshot.grid.nx());
        move |row| (row * nx..(row + 1) * nx).map(&value).collect()
    }
}
