//! Notes on a case with several gases, where the model or the scheme may not give what its user meant.

use super::advice::{SLIGHT_OVERSHOOT, SLOWEST_MACH};
use crate::backend::problem::Problem;
use crate::basics::error::Result;
use crate::case::expression::Expression;
use crate::case::model::case::Case;
use crate::data::cells::Cells;

/// A run in which sound crosses the grid more often than this is about the flow, and not about its waves.
const MANY_CROSSINGS: f64 = 20.0;

/// `dt` is that of the first step, as the waves set it.
pub fn on_slow_liquid(case: &Case, problem: &Problem, dt: f64) -> Option<String> {
    let grid = case.grid().whole();
    let most_cells = grid.counts().into_iter().max()? as f64;
    let is_long =
        problem.is_steady || case.t_end() / dt * problem.cfl > MANY_CROSSINGS * most_cells;
    (case.gases.stiffness() > 0.0 && grid.has_y() && is_long && !problem.is_low_mach).then(|| {
        format!(
            "sound crosses the liquid many times in this run, so its flow is likely to be below Mach \
             {SLOWEST_MACH}, where this scheme brakes it like a thick oil; --low-mach cures that"
        )
    })
}

/// A source mixes its gas finely with the one that is there.
pub fn on_spray(case: &Case) -> Option<String> {
    let term =
        case.source_terms.iter().find(|term| term.mass.expression != Expression::Number(0.0))?;
    (case.gases.stiffness() > 0.0 && case.gases().len() > 1).then(|| {
        format!(
            "a [[source]] with `mass` brings `{}`; wherever that makes a mixture of a liquid and a gas, the \
             mixture is far stiffer than a real spray or froth, and its pressure rises too high",
            case.gases()[term.gas].name
        )
    })
}

/// Each gas's fraction is limited on its own, so those of three or more may overfill a cell.
pub fn on_thin_layers(case: &Case, cells: &Cells) -> Result<Option<String>> {
    if case.gases().len() < 3 {
        return Ok(None);
    }
    let is_gas = |&index: &usize| cells.get(index)[0] > 0.0;
    let filled = |index| case.gases.volume_of_others(|tracer| cells.tracer(tracer, index));
    let own = case.grid().owned_cells().filter(is_gas).map(filled).fold(0.0, f64::max);
    let fullest = case.communicator.all_reduce(own, f64::max)?;
    Ok((fullest > 1.0 + SLIGHT_OVERSHOOT).then(|| {
        format!(
            "a layer of one gas is too thin for the grid: the volume fractions add up to as much as \
             {fullest:.3}, and their fields are scaled back to 1; use more cells"
        )
    }))
}
