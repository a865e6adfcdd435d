//! Pictures from data. Figures are laid out as SVG, which is also how they become PNG.

mod axes;
mod canvas;
mod colormap;
mod font;
mod line;
mod range;
mod ticks;

pub use colormap::Palette;
pub use line::{Curve, LinePlot};
pub use range::Range;
