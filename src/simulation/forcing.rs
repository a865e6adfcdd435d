//! Checks gravity and sources against a state, and names the one that is at fault.

use kernels::scheme::mixture::Composition;
use kernels::scheme::positivity::is_physical;
use kernels::scheme::real::Float;
use kernels::scheme::state::Primitives;

use crate::backend::forcing::evaluate::FAILED_RATE;
use crate::backend::forcing::plane::Places;
use crate::backend::forcing::tables::Forcing;
use crate::backend::forcing::terms::{LARGEST_CHANGE, ROUNDINGS_OF_NO_HEAT};
use crate::basics::error::InputError;
use crate::basics::text::number;
use crate::basics::threads::map_rows;
use crate::case::expression::Point;
use crate::case::model::case::Case;
use crate::case::model::source_term::SourceTerm;
use crate::case::model::state::Located;
use crate::data::cells::{Cells, narrowed, widened};
use crate::data::precision::Precision;
use crate::data::snapshot::Primitive3d;
use crate::data::units::Units;

/// Sources that shorten the first step more than so many times get a note.
const NOTED_SHORTENING: f64 = 3.0;
/// In f32, a change of under so many roundings in each step is added up badly.
const FEWEST_ROUNDINGS: f64 = 30.0;
/// Sources that change the gas by less than this fraction in the whole run do not matter.
const NEGLIGIBLE_CHANGE: f64 = 1e-4;

/// A state in the solver's units, and where its cells are.
pub struct ForcedState<'a> {
    pub case: &'a Case,
    pub places: &'a Places<'a>,
    pub units: Units,
    pub cells: &'a Cells,
    pub time: f64,
}

impl ForcedState<'_> {
    /// With the gas that the cell at an index has, in the user's units.
    fn point(&self, index: usize) -> Point {
        let (Primitive3d { rho, u, v, w, p }, gas) =
            self.units.user_state_in(&self.case.gases, self.cells, index);
        let gas = [rho, u, v, w, p, gas.temperature(rho, p)];
        Point { t: self.time * self.units.time(), gas, ..self.places.point(index) }
    }

    fn describe(&self, index: usize) -> String {
        let grid = self.case.grid();
        let cell = grid.describe_cell(index);
        format!("at cell {cell}, t = {}", number(self.time * self.units.time()))
    }

    /// Finds the first cell of gas where gravity or a source has a value that it cannot have.
    pub fn check(&self) -> Result<(), InputError> {
        let (case, nx) = (self.case, self.case.grid().nx());
        if case.gravity_field.is_none() && !case.has_sources() {
            return Ok(());
        }
        let check_cell = |index: usize| {
            let point = self.point(index);
            for part in case.gravity_field.iter().flatten() {
                let value = part.expression.value(&point);
                if !value.is_finite() {
                    let error = InputError::new(format!(
                        "`gravity` is {} {}",
                        number(value),
                        self.describe(index)
                    ));
                    return Err(error.at(part.span.clone()).help("soften a point mass, as in r = \"sqrt(x^2 + y^2 + 0.01)\", or cover it with an [[obstacle]]"));
                }
            }
            case.source_terms
                .iter()
                .try_for_each(|term| term.check(&point, || self.describe(index)))
        };
        let owned = case.grid().owned_cells();
        let rows = map_rows(&mut vec![(); owned.len()], nx, |(j, _)| {
            (owned.start + j * nx..owned.start + (j + 1) * nx)
                .filter(|&index| self.cells.get(index)[0] > 0.0)
                .try_for_each(check_cell)
        });
        rows.into_iter().collect::<Result<(), _>>().map_err(|error| case.with_source(error))
    }

    /// The same a step of `dt` on, if the sources alone acted.
    pub fn check_ahead(&self, forcing: &Forcing, dt: f64) -> Result<(), InputError> {
        let cells = if self.case.grid().is_3d() {
            self.later::<2>(forcing, dt)
        } else {
            self.later::<1>(forcing, dt)
        };
        ForcedState { cells: &cells, time: self.time + dt, ..*self }.check()
    }

    fn later<const N: usize>(&self, forcing: &Forcing, dt: f64) -> Cells {
        let mut cells = self.cells.clone();
        for index in 0..cells.count() {
            let (place, cell) =
                (self.case.grid().place(index), narrowed::<f64, N>(cells.cell(index)));
            let later = forcing
                .sources_at(
                    place.map(|position| position as isize),
                    self.source_state(index),
                    [self.time, 0.0],
                )
                .map(|sources| cell + sources.for_predictor().gas() * dt);
            if let Some(later) = later.filter(|&later| {
                is_physical(
                    self.units.state_in(&self.case.gases, self.cells, index).1.as_ideal(later),
                )
            }) {
                cells.set_cell(index, widened(later));
            }
        }
        cells
    }

    /// One over the longest step that the sources allow, and the index of a cell that sets it.
    pub fn fastest_source(&self, forcing: &Forcing) -> (f64, usize) {
        // In the run's own precision, since a source may fail only in that.
        match (self.cells.precision(), self.case.grid().is_3d()) {
            (Precision::F32, false) => self.fastest_in::<f32, 1>(forcing),
            (Precision::F32, true) => self.fastest_in::<f32, 2>(forcing),
            (Precision::F64, false) => self.fastest_in::<f64, 1>(forcing),
            (Precision::F64, true) => self.fastest_in::<f64, 2>(forcing),
        }
    }

    fn fastest_in<T: Float, const N: usize>(&self, forcing: &Forcing) -> (f64, usize) {
        forcing.fastest_source(self.time, |index| self.source_state::<T, N>(index))
    }

    fn source_state<T: Float, const N: usize>(
        &self,
        index: usize,
    ) -> (Primitives<T, N>, Composition<T>) {
        let stored = |tracer| T::from_f64(self.cells.tracer(tracer, index));
        self.case.gases.source_state(
            self.units.conserved()[3],
            narrowed(self.cells.cell(index)),
            stored,
        )
    }

    /// For a cell whose sources allow no useful step. `rate` is one over that step.
    pub fn runaway(&self, (rate, index): (f64, usize)) -> InputError {
        let (point, place) = (self.point(index), self.describe(index));
        let [rho, u, v, w, p, _] = point.gas;
        let strength = |term: &SourceTerm| {
            let rates = [(&term.heat, p), (&term.mass, rho), (&term.relax, 1.0)]
                .into_iter()
                .chain(term.force.iter().map(|part| (part, (rho * p).sqrt())));
            rates
                .map(|(rate, content)| (rate.expression.value(&point) / content).abs())
                .sum::<f64>()
        };
        let acting = self
            .case
            .source_terms
            .iter()
            .filter(|term| term.acts_at(&point, String::new).unwrap_or(true));
        let term = acting
            .max_by(|a, b| strength(a).total_cmp(&strength(b)))
            .unwrap_or(&self.case.source_terms[0]);
        let takes = |rate: &Located| rate.expression.value(&point) < 0.0;
        let epsilon = if self.cells.precision() == Precision::F32 {
            f32::EPSILON.into()
        } else {
            f64::EPSILON
        };
        let is_heat_lost = p / (self.case.gamma() - 1.0)
            < 2.0 * ROUNDINGS_OF_NO_HEAT * epsilon * 0.5 * rho * (u * u + v * v + w * w);
        let (cause, help) = match () {
            () if is_heat_lost && takes(&term.heat) => (
                "has taken all the gas's heat, down to the round-off of its kinetic energy,",
                "let the cooling fade as the gas gets cold, or use --precision f64",
            ),
            () if rate >= FAILED_RATE => {
                ("is out of this precision's range", "check its units, or use --precision f64")
            }
            () if takes(&term.mass) => {
                ("has taken all the gas", "let `mass` fade as the gas runs out, as -k*rho does")
            }
            () if takes(&term.heat) => (
                "has taken all the gas's heat",
                "let the cooling fade as the gas gets cold, or stop it with where = \"temperature > ...\"",
            ),
            () => (
                "changes the gas too fast for any time step",
                "check its units, and look for a division by nearly zero",
            ),
        };
        let error = InputError::new(format!("a [[source]] {cause} {place}"));
        self.case.with_source(error.at(term.span.clone()).help(help))
    }
}

/// `dt` is what the CFL condition allows at the start, and `source_dt` what the sources do.
pub fn note_on_step(dt: f64, source_dt: f64) -> Option<String> {
    (dt > NOTED_SHORTENING * source_dt).then(|| {
        format!("the sources are stiff: they make the first time steps {:.0} times shorter than the waves need", dt / source_dt)
    })
}

/// For a run in f32, with the same two steps.
pub fn note_on_round_off(
    forcing: &Forcing,
    [dt, source_dt]: [f64; 2],
    t_end: f64,
) -> Option<String> {
    let (sources, change_in) =
        (forcing.sources.as_ref()?, |time: f64| LARGEST_CHANGE * time / source_dt);
    let cause = match () {
        () if !(sources.terms.suits_f32() && sources.step_limit.suits_f32()) => {
            "the parts of the sources differ in size by more than f32 can hold"
        }
        () if change_in(dt) < FEWEST_ROUNDINGS * f64::from(f32::EPSILON)
            && change_in(t_end) > NEGLIGIBLE_CHANGE =>
        {
            "the sources change the gas so little in each step that f32 rounds much of it away"
        }
        () => return None,
    };
    Some(format!("{cause}; use --precision f64"))
}
