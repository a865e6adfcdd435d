//! Pictures from data. A [`plot`] says what to draw; [`maps`] and [`curves`] lay that out on a
//! [`canvas`], with [`layout`] and [`text`]; and [`files`] writes the canvas as PNG, SVG or PDF.

pub mod colormap;
pub mod coverage;
pub mod series;
pub mod window;

#[cfg(feature = "figures")]
mod canvas;
#[cfg(feature = "figures")]
pub mod curves;
#[cfg(feature = "figures")]
mod drawing;
#[cfg(feature = "figures")]
pub mod files;
#[cfg(feature = "figures")]
mod groups;
#[cfg(feature = "figures")]
mod layout;
#[cfg(feature = "figures")]
mod maps;
#[cfg(feature = "figures")]
pub mod plot;
#[cfg(feature = "figures")]
pub mod print;
#[cfg(feature = "figures")]
mod refusals;
#[cfg(feature = "figures")]
mod text;
#[cfg(feature = "figures")]
pub mod trace;
