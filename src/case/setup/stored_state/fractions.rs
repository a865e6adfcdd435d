//! The check that a file's tracers are fractions of its mass.

use std::io;

use super::reading::{Data, Reading};
use crate::basics::text::number;

/// Any file may pass 0 or 1 by this much, as numbers in single precision do. It is then clipped.
const ROUND_OFF: f64 = 1e-4;
/// A run's own output may pass them by this much. It is then kept, so that the run goes on as it was.
const OVERSHOOT: f64 = 0.5;

impl Reading<'_> {
    pub(super) fn check_fractions(&self, data: &mut Data) -> io::Result<()> {
        let is_own = |name| self.run_of(data).is_some_and(|run| run.tracer(name).is_some());
        let are_own = Vec::from_iter(self.tracers.iter().map(|name| is_own(name)));
        // Those of the gases must stay as they are, or the pressure would change.
        let of_gases = self.gases.component_names();
        let names =
            self.tracers.iter().zip(are_own).chain(of_gases.iter().map(|name| (name, true)));
        for (tracer, (name, is_own)) in names.enumerate() {
            let margin = if is_own { OVERSHOOT } else { ROUND_OFF };
            for index in 0..data.cells.count() {
                // Solids have no fractions, and bad gas gets an error of its own where it is used.
                let density = data.cells.get(index)[0];
                if !(density > 0.0 && density.is_finite()) {
                    continue;
                }
                let fraction = data.cells.fraction(tracer, index);
                if !(-margin..=1.0 + margin).contains(&fraction) {
                    let (value, place) = (number(fraction), data.describe_cell(data.first + index));
                    return Err(io::Error::other(format!("`{name}` is {value} at {place}")));
                }
                if !is_own {
                    let clipped = data.cells.tracer(tracer, index).clamp(0.0, density);
                    data.cells.set_tracer(tracer, index, clipped);
                }
            }
        }
        Ok(())
    }
}
