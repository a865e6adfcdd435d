//! What the `run.json` beside a file says of it.

use std::path::Path;

use serde::Deserialize;

use crate::basics::choice::same_word;
use crate::basics::decode::read_text;
use crate::data::gases::{Gases, NamedGas};
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;

const LARGEST_FILE: usize = 256 << 20;

#[derive(Clone, Deserialize)]
pub struct RunRecord {
    pub grid: Grid,
    #[serde(default)]
    pub geometry: Geometry,
    pub gamma: f64,
    /// In the order of their components.
    #[serde(default)]
    pub tracers: Vec<String>,
    #[serde(default)]
    pub gases: Vec<NamedGas>,
}

impl RunRecord {
    /// `None` if there is none, or it is not ours.
    pub fn beside(file: &Path) -> Option<Self> {
        let path = Some(file.with_file_name("run.json")).filter(|path| path.is_file())?;
        serde_json::from_str(&read_text(&path, LARGEST_FILE).ok()?).ok()
    }

    /// Which of its tracers has this name.
    pub fn tracer(&self, name: &str) -> Option<usize> {
        self.tracers.iter().position(|own| same_word(own, name))
    }

    pub fn gases(&self) -> Gases {
        Gases::ideal(self.gamma, 1.0, self.tracers.len()).with_list(&self.gases)
    }

    /// That of its `final.npy`.
    pub fn shape(&self) -> Vec<usize> {
        let ([nx, ny, nz], tracers) = (self.grid.counts(), self.gases().tracer_count().all);
        if self.grid.is_3d() { vec![nz, ny, nx, 5 + tracers] } else { vec![ny, nx, 4 + tracers] }
    }
}
