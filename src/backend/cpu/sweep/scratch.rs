//! A thread's working memory for one sweep.

use kernels::rows::blocks::{Block, ScalarBlock, ScalarBlocks, StoredRow};
use kernels::rows::fluxes::Fluxes;
use kernels::rows::lanes::Element;
use kernels::rows::planes::{CellRow, FaceRow, Planes};

use crate::backend::cpu::mixture::TracerRows;
use crate::backend::cpu::sources::SourceRows;
use crate::backend::cpu::window::Window;
use crate::backend::problem::Problem;

pub struct SweepScratch<T> {
    pub cells: Window<T>,
    /// With several gases the cells hold W, and these hold V.
    pub conserved: Option<Window<T>>,
    /// The [gravity](kernels::rows::sources::GravityRow) along the sweep in the same rows, if it varies.
    pub gravity: Option<Window<T, 4>>,
    pub low_faces: Box<FaceRow<T>>,
    /// These pairs take turns at holding what the previous row left for this one.
    pub high_faces: [Box<FaceRow<T>>; 2],
    pub corrections: [Box<CellRow<T>>; 2],
    pub middles: [Box<CellRow<T>>; 2],
    pub fluxes: [Fluxes<T>; 2],
    /// The sweep's part of L(V) in the latest row.
    pub tendency: Box<CellRow<T>>,
    pub rates: Box<Planes<T, 1>>,
    pub sources: Option<SourceRows<T>>,
    pub tracers: Vec<TracerRows<T, 2>>,
    /// Each one's part of L(V), likewise.
    pub tracer_tendencies: Vec<Box<Planes<T, 1>>>,
    pub kept: KeptRows<T>,
}

impl<T: Element> SweepScratch<T> {
    pub fn new(problem: &Problem) -> Self {
        let rows = 2 * problem.ghost_width() - 1;
        Self {
            cells: Window::new(rows),
            conserved: problem.gases.are_mixed().then(|| Window::new(rows)),
            gravity: problem.has_varying_gravity().then(|| Window::new(rows)),
            low_faces: FaceRow::new(),
            high_faces: [FaceRow::new(), FaceRow::new()],
            corrections: [CellRow::new(), CellRow::new()],
            middles: [CellRow::new(), CellRow::new()],
            fluxes: Default::default(),
            tendency: CellRow::new(),
            rates: Planes::new(),
            sources: SourceRows::new(&problem.forcing),
            tracers: (0..problem.tracers).map(|_| TracerRows::new(rows)).collect(),
            tracer_tendencies: (0..problem.tracers).map(|_| Planes::new()).collect(),
            kept: KeptRows::default(),
        }
    }
}

/// Copies of rows that a sweep in place still needs after it has overwritten them.
pub struct KeptRows<T> {
    gas: Vec<Block<T>>,
    scalars: Vec<ScalarBlock<T>>,
    /// The blocks in each, and its further variables.
    length: usize,
    count: usize,
}

impl<T> Default for KeptRows<T> {
    fn default() -> Self {
        Self { gas: Vec::new(), scalars: Vec::new(), length: 0, count: 0 }
    }
}

impl<T: Element> KeptRows<T> {
    pub fn keep<'a>(&mut self, rows: impl IntoIterator<Item = StoredRow<'a, T>>) {
        self.gas.clear();
        self.scalars.clear();
        for StoredRow { gas, scalars } in rows {
            self.gas.extend_from_slice(gas);
            self.scalars.extend_from_slice(scalars.blocks);
            (self.length, self.count) = (gas.len(), scalars.count);
        }
    }

    pub fn row(&self, number: usize) -> StoredRow<'_, T> {
        let scalars = ScalarBlocks { blocks: &self.scalars, count: self.count };
        StoredRow { gas: &self.gas, scalars }
            .blocks(number * self.length..(number + 1) * self.length)
    }
}
