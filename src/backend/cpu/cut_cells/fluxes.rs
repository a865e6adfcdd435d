//! The fluxes between cut cells, by the passes that a strip uses.

use kernels::rows::faces::{Predictions, Reconstructed};
use kernels::rows::fluxes::Fluxes;
use kernels::rows::lanes::Element;
use kernels::rows::mixture::CompositionProfiles;
use kernels::rows::passes::Passes;
use kernels::rows::planes::FaceRow;
use kernels::rows::prefetch::Prefetch;
use kernels::scheme::cut_cell::VolumeProfile;
use kernels::scheme::face::FaceFlux;

use crate::backend::cut_cells::mesh::Face;
use crate::backend::operator::SpatialOperator;

/// Faces side by side, as if they lay between two rows of cells with no slopes.
pub struct FaceRows<T> {
    cells: [Predictions<T>; 2],
    faces: [Box<FaceRow<T>>; 3],
    fluxes: Fluxes<T>,
    /// Of each: its place among the mesh's faces, and its axis.
    origins: Vec<(usize, usize)>,
}

impl<T: Element> FaceRows<T> {
    pub fn new() -> Self {
        Self {
            cells: Default::default(),
            faces: [(); 3].map(|()| FaceRow::new()),
            fluxes: Fluxes::default(),
            origins: Vec::new(),
        }
    }

    /// At the mesh's faces from `first` on, apart from its outer ones.
    pub fn find_fluxes(
        &mut self,
        passes: &dyn Passes<T>,
        operator: &SpatialOperator<T>,
        slopes: &[VolumeProfile<T>],
        first: usize,
        out: &mut [FaceFlux<T>],
    ) {
        let Self { cells, faces: [left, right, spare], fluxes, origins } = self;
        let is_plain = !operator.constants.update.is_retry && operator.constants.mixing.is_none();
        origins.clear();
        for (index, (out, face)) in
            out.iter_mut().zip(&operator.problem.cut_cells.faces[first..]).enumerate()
        {
            match *face {
                Face::Regular { .. } => {}
                Face::Inner { volumes, offsets, axis } if is_plain => {
                    // A row's y-faces see it transposed.
                    let [before, after] = operator.inner_states(slopes, volumes, offsets, 1 - axis);
                    cells[0].middle.set(origins.len(), before);
                    cells[1].middle.set(origins.len(), after);
                    origins.push((index, axis));
                }
                _ => *out = operator.cut_cell_flux(face, slopes),
            }
        }
        if origins.is_empty() {
            return;
        }
        let all = 0..origins.len();
        for (cells, low) in cells.iter().zip([&mut *left, &mut *right]) {
            let faces = Reconstructed {
                low,
                high: spare,
                corrections: &mut fluxes.flux,
                composition: CompositionProfiles::NONE,
            };
            passes.predicted_faces(1, cells, faces, all.clone());
        }
        passes.flux(1, [left, right], fluxes, all, [Prefetch::at_hand(left); 2]);
        for (at, &(index, axis)) in origins.iter().enumerate() {
            out[index] = fluxes.get(at).rotated(axis);
        }
    }
}
