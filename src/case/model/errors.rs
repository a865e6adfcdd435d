//! A case's exact values, and a run's errors against them.

use super::case::Case;
use super::exact::Exact;
use crate::basics::error::Result;
use crate::case::expression::Point;
use crate::data::field::Field;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::norms::{Norms, Sums};
use crate::data::snapshot::{Primitive3d, Snapshot};

/// The fields of (rho, u, v, w, p).
const FIELDS: [Field; 5] =
    [Field::Density, Field::VelocityX, Field::VelocityY, Field::VelocityZ, Field::Pressure];

impl Case {
    /// The exact value of `field` at a point and time, if the case file gives it. In 3-D the point
    /// has z = 0.
    pub fn exact(&self, field: Field, [x, y]: [f64; 2], t: f64) -> Option<f64> {
        self.exact_3d(field, [x, y, 0.0], t)
    }

    /// The same at any point of space.
    pub fn exact_3d(&self, field: Field, point: [f64; 3], t: f64) -> Option<f64> {
        match self.exact.as_ref()? {
            Exact::Formulas(formulas) => {
                let value = |part: usize| {
                    Some(formulas[part].as_ref()?.value(&Point::in_space(&self.grid, point, t)))
                };
                if let Some(part) = FIELDS.iter().position(|&known| known == field) {
                    return value(part);
                }
                let is_thermal =
                    matches!(field, Field::Temperature | Field::Entropy | Field::InternalEnergy);
                let [u, v, w] = [0, 1, 2].map(|axis| match is_thermal {
                    true => Some(0.0),
                    false => value(1 + axis).or((axis >= self.grid.dimensions()).then_some(0.0)),
                });
                let state = Primitive3d::new(value(0)?, u?, v?, w?, value(4)?);
                // The formulas do not say which gas is where.
                let is_known = self.gases.list().len() < 2 || field == Field::Speed;
                field.at(state, &self.gases.pure(0)).filter(|_| is_known)
            }
            Exact::Riemann { .. } if self.geometry != Geometry::Planar => None,
            Exact::Riemann { .. }
                if self.has_gravity()
                    || self.has_sources()
                    || self.has_obstacles()
                    || self.is_viscous() =>
            {
                None
            }
            Exact::Riemann { interface, solutions, gases } => {
                let speed = (point[0] - interface) / t.max(f64::MIN_POSITIVE);
                let w = if self.grid.is_3d() { solutions[1].sample(speed).v } else { 0.0 };
                let state = Primitive3d { w, ..solutions[0].sample(speed).into() };
                field.at(state, &self.gases.pure(gases[usize::from(!solutions[0].is_left(speed))]))
            }
        }
    }

    pub(crate) fn has_exact(&self, field: Field) -> bool {
        self.exact(field, self.grid.centre(0, 0), self.t_end).is_some()
    }

    /// The errors at the cell centres, density first, for each of density, velocity and pressure
    /// whose exact solution is given and defined everywhere.
    pub fn errors(&self, snapshot: &Snapshot) -> Vec<Norms> {
        fields_on(snapshot.grid()).filter_map(|field| self.error(snapshot, field)).collect()
    }

    /// The same over the slabs of all processes.
    pub(crate) fn errors_of_all(&self, snapshot: &Snapshot) -> Result<Vec<Norms>> {
        let of_field = |field| {
            let merge = |a: Option<Sums>, b| Some(a?.merge(b?));
            let sums = self.communicator.all_reduce(self.error_sums(snapshot, field), merge);
            sums.map(|sums| Some(sums?.norms(field))).transpose()
        };
        fields_on(snapshot.grid()).filter_map(of_field).collect()
    }

    /// The same for any one field.
    pub fn error(&self, snapshot: &Snapshot, field: Field) -> Option<Norms> {
        Some(self.error_sums(snapshot, field)?.norms(field))
    }

    fn error_sums(&self, snapshot: &Snapshot, field: Field) -> Option<Sums> {
        let grid = snapshot.grid();
        self.exact(field, grid.whole().centre(0, 0), 0.0)?;
        let exact = |index| {
            let centre = grid.centre_3d(grid.place(index));
            self.exact_3d(field, centre, snapshot.time()).filter(|exact| exact.is_finite())
        };
        let (value, mut is_defined) = (snapshot.values(field), true);
        let differences = grid
            .owned_cells()
            .map(|index| (index, value(index)))
            .filter(|(_, value)| !value.is_nan())
            .map(|(index, value)| exact(index).map(|exact| (value - exact, grid.weight(index))));
        let sums = Sums::of(
            differences.inspect(|difference| is_defined &= difference.is_some()).flatten(),
        );
        is_defined.then_some(sums)
    }
}

/// Those of [`FIELDS`] that `grid` has.
fn fields_on(grid: &Grid) -> impl Iterator<Item = Field> {
    let unused = &Field::VELOCITY[grid.dimensions()..];
    FIELDS.into_iter().filter(|field| !unused.contains(field))
}
