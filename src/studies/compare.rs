//! Several methods on one case: their results, and their errors against time.

use std::path::Path;

use super::observer::Observer;
use super::reuse::finished_run;
use super::timing::{seconds_of, timed};
use crate::basics::error::{Error, Result};
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::norms::Norms;
use crate::data::quantity::Quantity;
use crate::data::snapshot::Snapshot;
use crate::figure::series::Series;
use crate::simulation::forecast::Forecast;

/// Fewer cells than this along a side resolve nothing.
const COARSEST_SIDE: usize = 16;

/// One method on one grid.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// The grid.
    pub grid: Grid,
    /// The steps to the final time.
    pub steps: u64,
    /// The time spent in stepping.
    pub seconds: f64,
    /// Against the exact solution, if the case has one.
    pub error: Option<Norms>,
}

/// What [`compare`] found of one method.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MethodResult {
    /// As [`Settings::method`] names it.
    pub method: String,
    /// The field on the case's own grid.
    pub series: Series,
    /// Coarsest first.
    pub measurements: Vec<Measurement>,
}

/// Solves `case` with each of `methods`, in folders under `out` that are [used again](finished_run).
/// With an exact `field` it also times coarser grids, each with half the columns of the next, up
/// to `levels` in all. A method that breaks down is left out, and `observer` hears of it.
pub fn compare(
    case: &Case,
    methods: &[Settings],
    field: Field,
    levels: u32,
    out: &Path,
    observer: &mut dyn Observer,
) -> Result<Vec<MethodResult>> {
    compare_quantity(case, methods, &field.into(), levels, out, observer)
}

/// The same for a field or a tracer. A tracer has no exact solution.
pub fn compare_quantity(
    case: &Case,
    methods: &[Settings],
    quantity: &Quantity,
    levels: u32,
    out: &Path,
    observer: &mut dyn Observer,
) -> Result<Vec<MethodResult>> {
    let field = quantity.on(case.grid(), &case.fraction_names())?;
    let comparison = Comparison { case, coarser: coarser_cases(case, &field, levels)?, field, out };
    // What can be refused is refused before anything runs.
    methods.iter().try_for_each(|settings| Forecast::new(case, settings).map(drop))?;
    let mut results = Vec::new();
    for settings in methods {
        match comparison.solve(settings, observer) {
            Ok(result) => results.push(result),
            // That a method fails is a result too, and no reason to lose the others'.
            Err(error) if is_breakdown(&error) => {
                observer.hear(&format!("error: {} is left out: {error}", settings.method()));
            }
            Err(error) => return Err(error),
        }
    }
    Ok(results)
}

/// The grids below the case's own, coarsest first. They serve only to measure errors.
fn coarser_cases(case: &Case, field: &Quantity, levels: u32) -> Result<Vec<Case>> {
    let has_exact = field.field().is_some_and(|field| case.has_exact(field));
    let grid = case.grid();
    let shortest = grid.axes().map(|axis| grid.counts()[axis]).fold(usize::MAX, usize::min);
    let columns = (1..levels.min(usize::BITS)).rev().map(|halvings| grid.nx() >> halvings);
    let wanted =
        columns.filter(|&count| has_exact && count * shortest / grid.nx() >= COARSEST_SIDE);
    wanted.map(|count| Ok(case.clone().with_cells(&[count])?)).collect()
}

fn is_breakdown(error: &Error) -> bool {
    matches!(error, Error::Unphysical { .. } | Error::Stalled { .. } | Error::Unsettled { .. })
}

struct Comparison<'a> {
    case: &'a Case,
    coarser: Vec<Case>,
    field: Quantity,
    out: &'a Path,
}

impl Comparison<'_> {
    fn measure(&self, state: &Snapshot, seconds: f64) -> Measurement {
        Measurement {
            grid: *state.grid(),
            steps: state.steps(),
            seconds,
            error: self.field.field().and_then(|field| self.case.error(state, field)),
        }
    }

    fn solve(&self, settings: &Settings, observer: &mut dyn Observer) -> Result<MethodResult> {
        let (case, method) = (self.case, settings.method());
        let folder = self.out.join("runs").join(format!(
            "{method}_{}_{}",
            case.grid(),
            settings.precision()
        ));
        let run = finished_run(case, settings, &folder, observer)?;
        let mut measurements = self.time_coarser_grids(settings, observer)?;
        let state = run.final_state()?;
        let mut finest = self.measure(&state, run.manifest().stepping_seconds);
        if finest.error.is_some() {
            finest.seconds = seconds_of(run.manifest(), case, settings, observer)?;
        }
        measurements.push(finest);
        Ok(MethodResult {
            series: Series::of_view(&method, state.view(&self.field)?),
            method,
            measurements,
        })
    }

    fn time_coarser_grids(
        &self,
        settings: &Settings,
        observer: &mut dyn Observer,
    ) -> Result<Vec<Measurement>> {
        let mut measurements = Vec::new();
        for case in &self.coarser {
            match timed(case, settings, observer) {
                Ok((state, seconds)) => measurements.push(self.measure(&state, seconds)),
                // A coarse grid may, for one, have no cell left between the obstacles.
                Err(error) if error.is_bad_input() || is_breakdown(&error) => {
                    observer.hear(&format!(
                        "note: {} cells are left out: {}",
                        case.grid(),
                        error.first_line()
                    ));
                }
                Err(error) => return Err(error),
            }
        }
        Ok(measurements)
    }
}
