//! A thread's working memory.

use kernels::rows::faces::Predictions;
use kernels::rows::fluxes::Fluxes;
use kernels::rows::lanes::Element;
use kernels::rows::planes::{CellRow, FaceRow};
use kernels::scheme::face::FaceFlux;

use super::mixture::TracerRows;
use super::sources::SourceRows;
use super::window::Window;
use crate::backend::problem::Problem;

pub struct Scratch<T> {
    pub cells: Window<T>,
    /// With several gases the cells hold W, and these hold V.
    pub conserved: Option<Window<T>>,
    /// Those found at the outer faces of the cut cells, with their indices there.
    pub outer_fluxes: Vec<(usize, FaceFlux<T>)>,
    pub low_faces: Box<FaceRow<T>>,
    /// These pairs take turns at holding what the previous row left for this one.
    pub high_faces: [Box<FaceRow<T>>; 2],
    pub corrections: [Box<CellRow<T>>; 2],
    pub predictions: [Predictions<T>; 2],
    pub y_fluxes: [Fluxes<T>; 2],
    pub x_fluxes: Fluxes<T>,
    /// The [gravity](kernels::rows::sources::GravityRow) of the same rows as `cells`, if it varies.
    pub gravity: Option<Window<T, 4>>,
    pub sources: Option<SourceRows<T>>,
    pub tracers: Vec<TracerRows<T, 3>>,
}

impl<T: Element> Scratch<T> {
    pub fn new(problem: &Problem) -> Self {
        let rows = 2 * problem.ghost_width() - 1;
        Self {
            cells: Window::new(rows),
            conserved: problem.gases.are_mixed().then(|| Window::new(rows)),
            outer_fluxes: Vec::new(),
            low_faces: FaceRow::new(),
            high_faces: [FaceRow::new(), FaceRow::new()],
            corrections: [CellRow::new(), CellRow::new()],
            predictions: Default::default(),
            y_fluxes: Default::default(),
            x_fluxes: Fluxes::default(),
            gravity: problem.has_varying_gravity().then(|| Window::new(rows)),
            sources: SourceRows::new(&problem.forcing),
            tracers: (0..problem.tracers).map(|_| TracerRows::new(rows)).collect(),
        }
    }
}

/// Which member of a pair belongs to row `j`.
pub fn turn(j: isize) -> usize {
    (j & 1) as usize
}
