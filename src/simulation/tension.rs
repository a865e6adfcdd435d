//! Watches a liquid for tension under which a real one would cavitate.

use serde::{Deserialize, Serialize};

use crate::basics::error::Result;
use crate::basics::text::number;
use crate::case::model::case::Case;
use crate::data::cells::Cells;
use crate::data::units::Units;

/// A tension above this share of the liquid's p_inf is strong. The undershoots at an interface stay below it.
const STRONG: f64 = 0.01;
/// The state is looked at after every so many steps, in which a wave crosses 15 to 30 cells.
pub const WATCHED_STEPS: u64 = 32;

/// In the user's units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tension {
    pressure: f64,
    time: f64,
    /// Its index in the whole grid.
    cell: usize,
}

impl Tension {
    /// The strongest in the `cells` of all processes at this `time`, if any is strong.
    pub fn find(case: &Case, (cells, units): (&Cells, Units), time: f64) -> Result<Option<Self>> {
        let (grid, list) = (case.grid(), case.gases());
        let softest =
            list.iter().map(|gas| gas.p_inf).filter(|&own| own > 0.0).fold(f64::INFINITY, f64::min);
        let strong = grid.owned_cells().filter_map(|index| {
            let pressure = units.user_state_in(&case.gases, cells, index).0.p;
            (pressure < -STRONG * softest).then(|| Self {
                pressure,
                time,
                cell: grid.whole_index(index),
            })
        });
        let lower = |a: Option<Self>, b: Option<Self>| {
            a.into_iter().chain(b).min_by(|a, b| a.pressure.total_cmp(&b.pressure))
        };
        case.communicator.all_reduce(strong.map(Some).fold(None, lower), lower)
    }

    pub fn note(&self, case: &Case) -> String {
        format!(
            "the liquid is under strong tension: by t = {} its pressure has fallen to {} at cell {}; a real liquid would \
             cavitate, and this one cannot, so do not trust the flow there or the waves that leave it",
            number(self.time),
            number(self.pressure),
            case.grid().whole().describe_cell(self.cell)
        )
    }
}
