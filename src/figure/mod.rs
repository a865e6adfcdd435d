//! Pictures from data. A figure is laid out on a canvas, which becomes PDF, or SVG and from that PNG.

#[cfg(feature = "figures")]
pub mod animation;
#[cfg(feature = "figures")]
mod axes;
#[cfg(feature = "figures")]
mod canvas;
#[cfg(feature = "figures")]
mod colorbar;
pub mod colormap;
#[cfg(feature = "figures")]
mod contour;
#[cfg(feature = "figures")]
pub mod efficiency;
#[cfg(feature = "figures")]
mod font;
#[cfg(feature = "figures")]
mod legend;
#[cfg(feature = "figures")]
mod line;
#[cfg(feature = "figures")]
mod map;
#[cfg(feature = "figures")]
mod math;
#[cfg(feature = "figures")]
mod movie;
#[cfg(feature = "figures")]
mod page;
#[cfg(feature = "figures")]
mod pdf;
#[cfg(feature = "figures")]
mod picture;
#[cfg(feature = "figures")]
pub mod plot;
#[cfg(feature = "figures")]
pub mod print;
#[cfg(feature = "figures")]
mod profile;
#[cfg(feature = "figures")]
mod refusals;
#[cfg(feature = "figures")]
pub mod render;
#[cfg(feature = "figures")]
mod scale;
pub mod series;
#[cfg(feature = "figures")]
mod streamlines;
#[cfg(feature = "figures")]
mod svg;
#[cfg(feature = "figures")]
mod text;
#[cfg(feature = "figures")]
mod ticks;
#[cfg(feature = "figures")]
pub mod trace;
