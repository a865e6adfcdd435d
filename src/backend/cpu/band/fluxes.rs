//! The fluxes within the band, by the loops that a strip uses.

use fearless_simd::Simd;

use super::Part;
use crate::backend::band::Face;
use crate::backend::cpu::faces::{Predictions, Reconstructed};
use crate::backend::cpu::fluxes::Fluxes;
use crate::backend::cpu::lanes::Element;
use crate::backend::cpu::loops::Passes;
use crate::backend::cpu::prefetch::Upcoming;
use crate::backend::cpu::rows::FaceRow;
use crate::backend::sweep::{Sweep, turned};
use crate::scheme::gas::Conserved;
use crate::scheme::hancock::Prediction;

/// Faces side by side, as if they lay between two rows of flat cells.
pub struct Rows<T> {
    cells: [Predictions<T>; 2],
    faces: [Box<FaceRow<T>>; 3],
    fluxes: Fluxes<T>,
    /// Of each: its place among the band's, and its axis.
    origins: Vec<(usize, usize)>,
}

impl<T: Element> Rows<T> {
    pub fn new() -> Self {
        Self {
            cells: [(); 2].map(|()| Predictions::new()),
            faces: [(); 3].map(|()| FaceRow::new()),
            fluxes: Fluxes::new(),
            origins: Vec::new(),
        }
    }
}

/// Of the faces from `first` on.
pub struct Crossing<'a, T> {
    pub sweep: &'a Sweep<'a, T>,
    pub fits: &'a [Prediction<T>],
    pub first: usize,
    pub out: &'a mut [Conserved<T>],
    pub rows: &'a mut Rows<T>,
}

impl<T: Element> Part<T> for Crossing<'_, T> {
    fn run<S: Simd>(self, passes: Passes<S, T>) {
        let Rows { cells, faces: [left, right, spare], fluxes, origins } = self.rows;
        origins.clear();
        for (index, (out, face)) in
            self.out.iter_mut().zip(&passes.problem.band.faces[self.first..]).enumerate()
        {
            match *face {
                Face::Ordinary { .. } => {}
                Face::Inner { volumes, offsets, axis } if !self.sweep.careful => {
                    // A row's y-faces see it transposed.
                    let [before, after] =
                        self.sweep.inner_states(self.fits, volumes, offsets, 1 - axis);
                    cells[0].middle.set(origins.len(), before);
                    cells[1].middle.set(origins.len(), after);
                    origins.push((index, axis));
                }
                _ => *out = self.sweep.band_flux(face, self.fits),
            }
        }
        let all = 0..origins.len();
        for (cells, faces) in cells.iter().zip([&mut *left, &mut *right]) {
            passes.predicted_faces(
                1,
                cells,
                Reconstructed { low: faces, high: spare, corrections: &mut fluxes.flux },
                all.clone(),
            );
        }
        passes.flux(1, [left, right], fluxes, all, [Upcoming::at_hand(left); 2]);
        for (at, &(index, axis)) in origins.iter().enumerate() {
            self.out[index] = turned(axis, fluxes.flux.get(at));
        }
    }
}
