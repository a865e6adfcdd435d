//! Notes on outlets that do not pass the mass flow that they are to hold.

use kernels::scheme::open_boundary::OpenBoundary;

use crate::backend::mass_flow::HeldFlow;
use crate::backend::problem::Problem;
use crate::backend::solver::Progress;
use crate::basics::error::Result;
use crate::basics::text::number;
use crate::case::model::side::Side;
use crate::data::cells::Cells;

/// A flow that is further off than this share is not held.
const TOLERANCE: f64 = 0.01;

/// Brings `notes` up to date with a state in the solver's units. Each outlet keeps only its latest.
pub fn update_notes(
    notes: &mut Vec<String>,
    problem: &Problem,
    (cells, progress): (&Cells, Progress),
    is_last: bool,
) -> Result<()> {
    for &side in Side::of(&problem.grid) {
        let segments = problem.boundaries.segments(side);
        if segments.iter().all(|segment| segment.opening() != Some(OpenBoundary::MassFlowOutlet)) {
            continue;
        }
        let flows = problem.held_flows(side, progress.time, cells)?;
        for (index, HeldFlow { wanted, possible, present }) in flows.into_iter().enumerate() {
            let is_off = |flow: f64| wanted > 0.0 && (flow - wanted).abs() > TOLERANCE * wanted;
            let (fault, flow, help) = match () {
                () if is_off(possible) => {
                    ("is choked", possible, "lower that, or raise the pressure upstream")
                }
                () if is_last && is_off(present) => {
                    ("has not settled", present, "run for longer, or set absorbing_sides = false")
                }
                () => continue,
            };
            let subject = match segments.len() {
                1 => format!("the outlet on the `{side}` side "),
                _ => format!("the outlet that is segment {} of `{side}` ", index + 1),
            };
            notes.retain(|note| !note.starts_with(&subject));
            notes.push(format!(
                "{subject}{fault} at step {}: it passes {}, and its `mass_flow` is {}; {help}",
                progress.steps,
                number(flow),
                number(wanted)
            ));
        }
    }
    Ok(())
}
