//! Errors and orders of convergence over a series of grids.

use serde::Serialize;

use super::observer::{Observer, finish};
use crate::basics::error::{InputError, Result};
use crate::case::model::case::Case;
use crate::case::model::settings::Settings;
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::norms::Norms;
use crate::data::precision::Precision;
use crate::data::quantity::Quantity;
use crate::data::snapshot::Snapshot;
use crate::simulation::Simulation;
use crate::simulation::forecast::Forecast;

/// What [`converge`] found. For [`converge_quantity`], `F` is [`Quantity`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Convergence<F = Field> {
    /// The precision of the runs.
    pub precision: Precision,
    /// Whether errors are against the exact solution. Otherwise each is against the next finer
    /// grid, and the finest has no level.
    pub is_against_exact: bool,
    /// Coarsest first.
    pub levels: Vec<Level<F>>,
}

/// One grid of a [`Convergence`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Level<F = Field> {
    /// The grid.
    pub grid: Grid,
    /// The error there.
    pub error: Norms<F>,
    /// From the grid before to this one.
    pub orders: Orders,
}

/// An order of convergence in each norm; `None` on the first grid, or where an error is zero.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Orders {
    /// Of the mean error.
    pub l1: Option<f64>,
    /// Of the root of the mean square.
    pub l2: Option<f64>,
    /// Of the largest error.
    pub max: Option<f64>,
}

impl Orders {
    fn between<F>(coarser: &Level<F>, grid: &Grid, error: &Norms<F>) -> Self {
        let axis = refined_axis(&coarser.grid, grid).unwrap_or(0);
        let refinement = (grid.counts()[axis] as f64 / coarser.grid.counts()[axis] as f64).ln();
        let order = |before: f64, now: f64| {
            Some((before / now).ln() / refinement).filter(|order| order.is_finite())
        };
        let before = &coarser.error;
        Self {
            l1: order(before.l1, error.l1),
            l2: order(before.l2, error.l2),
            max: order(before.max, error.max),
        }
    }
}

/// `coarsest`, and then the same with twice the cells a side again and again: `levels` in all.
pub fn doublings(coarsest: &Case, levels: u32) -> Result<Vec<Case>, InputError> {
    let grid = coarsest.grid();
    let doubled = |level: u32| {
        let times = |count: usize| count.saturating_mul(2usize.saturating_pow(level));
        Vec::from_iter(grid.axes().map(|axis| times(grid.counts()[axis])))
    };
    (0..levels).map(|level| coarsest.clone().with_cells(&doubled(level))).collect()
}

/// Solves one case on a `series` of grids, coarsest first, and measures the errors of `field`.
/// The precision is f64 unless `settings` name one, since round-off would hide the order.
pub fn converge(
    series: &[Case],
    settings: &Settings,
    field: Field,
    observer: &mut dyn Observer,
) -> Result<Convergence> {
    let Convergence { precision, is_against_exact, levels } =
        converge_quantity(series, settings, &field.into(), observer)?;
    let named = |level: Level<Quantity>| Level {
        grid: level.grid,
        error: level.error.named(field),
        orders: level.orders,
    };
    Ok(Convergence { precision, is_against_exact, levels: levels.into_iter().map(named).collect() })
}

/// The same for a field or a tracer. A tracer has no exact solution.
pub fn converge_quantity(
    series: &[Case],
    settings: &Settings,
    quantity: &Quantity,
    observer: &mut dyn Observer,
) -> Result<Convergence<Quantity>> {
    let settings =
        &Settings { precision: settings.precision.or(Some(Precision::F64)), ..settings.clone() };
    let finest =
        series.last().ok_or_else(|| InputError::new("a study of convergence needs a grid"))?;
    let quantity = &quantity.on(finest.grid(), &finest.fraction_names())?;
    let exact = quantity.field().filter(|&field| finest.has_exact(field));
    let is_against_exact = exact.is_some();
    series
        .windows(2)
        .try_for_each(|pair| check_refines(pair[0].grid(), pair[1].grid(), !is_against_exact))?;
    Forecast::new(finest, settings)?;

    let difference =
        |coarser: &Snapshot, finer: &Snapshot| match settings.reconstruction.holds_point_values() {
            true => coarser.view(quantity)?.point_difference(finer),
            false => coarser.view(quantity)?.difference(finer),
        };
    let (mut levels, mut coarser) = (Vec::<Level<Quantity>>::new(), None::<Snapshot>);
    for case in series {
        observer.hear(&format!("solving on {} cells", case.grid()));
        let mut simulation = Simulation::new(case, settings)?;
        finish(&mut simulation, observer)?;
        let state = simulation.snapshot()?;
        let measured = if let Some(field) = exact {
            let undefined = || InputError::new(format!("the exact {field} is undefined somewhere"));
            Some((
                *case.grid(),
                case.error(&state, field).ok_or_else(undefined)?.named(quantity.clone()),
            ))
        } else {
            let against_this = |coarser: &Snapshot| {
                difference(coarser, &state).map(|error| (*coarser.grid(), error))
            };
            coarser.as_ref().map(against_this).transpose()?
        };
        if let Some((grid, error)) = measured {
            let orders =
                levels.last().map(|last| Orders::between(last, &grid, &error)).unwrap_or_default();
            levels.push(Level { grid, error, orders });
        }
        coarser = Some(state);
    }
    Ok(Convergence { precision: settings.precision(), is_against_exact, levels })
}

/// The first axis whose count changes, if that grows. Orders are measured by that count.
fn refined_axis(coarse: &Grid, fine: &Grid) -> Option<usize> {
    let (before, after) = (coarse.counts(), fine.counts());
    fine.axes().find(|&axis| after[axis] != before[axis]).filter(|&axis| after[axis] > before[axis])
}

fn check_refines(coarse: &Grid, fine: &Grid, must_nest: bool) -> Result<(), InputError> {
    let nests = fine.axes().all(|axis| fine.counts()[axis].is_multiple_of(coarse.counts()[axis]));
    if refined_axis(coarse, fine).is_some() && (nests || !must_nest) {
        return Ok(());
    }
    let help = "give the coarsest first; without an exact solution, each must be a whole multiple of the last";
    Err(InputError::new(format!("a grid of {fine} cells does not refine one of {coarse}"))
        .help(help))
}
