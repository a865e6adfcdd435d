//! What a state must know of its obstacles, beyond the zeros in their cells.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A closed line with a body on its left, in the user's coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    /// Counted from 0.
    pub obstacle: usize,
    pub points: Vec<[f64; 2]>,
}

/// A checkpoint keeps this, since the files that gave the shapes may be gone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Bodies {
    /// Empty if every cell is whole.
    pub outlines: Vec<Outline>,
    /// The obstacle of each solid cell that touches gas, in the order of the cells.
    pub owners: Vec<u8>,
    /// By index, the cells that do not stand for just themselves, and the depth times the area, over
    /// dx dy, that they do stand for. It follows from the outlines.
    #[serde(skip)]
    pub sizes: BTreeMap<usize, f64>,
}

impl Bodies {
    pub fn is_empty(&self) -> bool {
        self.outlines.is_empty() && self.owners.is_empty()
    }
}

/// States are the same whichever obstacle a wall is counted to.
impl PartialEq for Bodies {
    fn eq(&self, other: &Self) -> bool {
        self.outlines == other.outlines
    }
}
