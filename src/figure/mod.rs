//! Pictures from data. Figures are laid out as SVG, which is also how they become PNG.

mod animation;
mod axes;
mod canvas;
mod colormap;
mod contour;
mod efficiency;
mod font;
mod line;
mod map;
mod page;
mod plot;
mod range;
mod render;
mod series;
mod ticks;

pub use animation::animate;
pub use colormap::Colormap;
pub(crate) use colormap::Palette;
pub use efficiency::Efficiency;
pub use plot::Plot;
pub(crate) use range::Range;
pub use render::Figure;
pub use series::Series;
