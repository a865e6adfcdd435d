//! What a simulation that seeks only the steady state asks of its case.

use crate::basics::error::InputError;
use crate::case::model::case::Case;
use crate::case::model::exact::Exact;
use crate::case::model::settings::Settings;
use crate::case::model::source_term::SourceTerm;

/// A flow round a body usually settles in about so many crossings of sound.
const USUAL_CROSSINGS: f64 = 30.0;

/// The steps that sound takes to cross the grid, if it passes the same share of every cell in each.
pub fn steps_across(case: &Case, settings: &Settings) -> f64 {
    let grid = case.grid().whole();
    grid.counts().into_iter().max().unwrap_or(1) as f64 / settings.cfl_in(&grid, case.geometry())
}

/// A rough guess at the steps that a case takes to settle.
pub fn usual_steps(case: &Case, settings: &Settings) -> u64 {
    (USUAL_CROSSINGS * steps_across(case, settings)) as u64
}

/// Refuses a case that needs a time in a run that has none, and the other way round.
pub fn check(case: &Case, settings: &Settings) -> Result<(), InputError> {
    let mut sources = case.source_terms.iter().flat_map(SourceTerm::expressions);
    let culprit = match () {
        () if !settings.steady && !case.has_own_t_end => {
            return Err(InputError::new("a run that is not steady needs `t_end`")
                .help("give the final time, such as t_end = 1.0"));
        }
        () if !settings.steady => return Ok(()),
        () if case.boundaries.depend_on_time() => "a side",
        () if sources.any(|part| part.expression.depends_on_time()) => "a [[source]]",
        () if case.exact.as_ref().is_some_and(Exact::depends_on_time) => "the [exact] solution",
        () => return Ok(()),
    };
    let error = InputError::new(format!("a steady run has no time, but {culprit} depends on `t`"));
    Err(case.with_source(error.help("give it its final value, or leave out `steady`")))
}

/// Local steps conserve nothing on the way, and a closed domain keeps whatever totals it comes to.
pub fn note_on_totals(case: &Case, settings: &Settings) -> Option<String> {
    (settings.steady && case.grid().is_stretched() && case.boundaries.are_closed(case.grid())).then(|| {
        "local time steps do not conserve mass or energy on the way, and no side of this case is open to set them, \
         so its steady state may have other totals than its start; a run that is not steady keeps them"
            .to_owned()
    })
}
