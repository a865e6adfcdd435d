//! What a case file asks a run to write.

use crate::basics::choice::choice;
use crate::data::quantity::Quantity;
use crate::data::section::Section;

choice! {
    /// A kind of file that a frame can have.
    pub enum Format as "format" {
        /// A picture of each field: one pixel per cell, or in 1-D a line plot. In 3-D there is one
        /// for each section.
        Png = "png",
        /// Each field as little-endian f32, with no header. In 3-D there is one for each section.
        Raw = "raw",
        /// Each field as a NumPy array of shape `[ny, nx]`, or in 3-D `[nz, ny, nx]`.
        Npy = "npy",
        /// All fields as VTK image data, with a `.pvd` time series for ParaView. A stretched grid
        /// gets rectilinear grids (`.vtr`).
        Vti = "vti",
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Output {
    pub frames: Option<usize>,
    pub times: Vec<f64>,
    pub fields: Vec<Quantity>,
    pub formats: Vec<Format>,
    pub sections: Vec<Section>,
}
