//! A solver for the 1-D, 2-D and 3-D Euler and Navier-Stokes equations of an ideal gas, on any GPU or
//! on the CPU, built on the low-dissipation central-upwind scheme of Chu, Kurganov and Xin.
//!
//! A [`Case`] states a problem, a [`Simulation`] advances it, and a [`Snapshot`] holds its fields.
//! A [`Run`] does all that and writes a folder of results, as the `ldcu` program does.
//! [`converge`], [`compare`], [`PaperExample`], [`Benchmark`] and [`selftest`] are its studies.
//!
//! The features `cli` and `figures` are on by default. The first is the program, and the second
//! is all that draws: `save_plot` and `save_animation` for stored runs, and `Plot` for any data. The feature `mpi`
//! lets the processes of a [`Communicator`] share one run.
//!
//! ```
//! use ldcu::{Case, Field, Grid, Primitive, Settings, Simulation};
//!
//! let sod = Case::new("sod", Grid::line([0.0, 1.0], 200)?, 0.2, |x, _| {
//!     if x < 0.5 { Primitive::new(1.0, 0.0, 0.0, 1.0) } else { Primitive::new(0.125, 0.0, 0.0, 0.1) }
//! })?;
//! let mut simulation = Simulation::new(&sod, &Settings::default())?;
//! simulation.advance_to(sod.t_end())?;
//! let density = simulation.snapshot()?.field(Field::Density);
//! assert!((density[155] - 0.2656).abs() < 1e-3);
//! # Ok::<(), ldcu::Error>(())
//! ```

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
// The lower layers keep their few helpers for figures, rather than each being marked.
#![cfg_attr(not(feature = "figures"), allow(dead_code, unused_variables))]

mod backend;
mod basics;
mod body;
mod case;
mod data;
mod figure;
mod formats;
mod output;
mod run;
#[cfg(feature = "figures")]
mod scene;
mod simulation;
mod studies;

pub use backend::gpu::adapter::{AdapterInfo, AdapterKind, adapters};
pub use backend::solver::Progress;
pub use basics::communicator::Communicator;
pub use basics::error::{Error, InputError, Result};
pub use case::model::boundary::Boundary;
pub use case::model::case::Case;
pub use case::model::output::Format;
pub use case::model::settings::{Backend, Kernel, Settings, TileShape};
pub use case::model::side::Side;
pub use case::model::symmetry::Symmetry;
pub use case::setup::extent::Extent;
pub use data::field::Field;
pub use data::gases::NamedGas;
pub use data::geometry::Geometry;
pub use data::grid::Grid;
pub use data::methods::{Integrator, Reconstruction, Scheme};
pub use data::norms::Norms;
pub use data::precision::Precision;
pub use data::quantity::Quantity;
pub use data::riemann::RiemannSolution;
pub use data::section::{Axis, Section};
pub use data::snapshot::{Primitive, Primitive3d, Snapshot};
pub use data::view::FieldView;
pub use figure::colormap::Colormap;
pub use figure::series::Series;
#[cfg(feature = "figures")]
pub use figure::{
    curves::efficiency::Efficiency, files::animation::animate, files::animation::animate_figures,
    files::render::Figure, plot::Plot, print::Length, trace::Trace,
};
pub use output::drawings::save_drawing;
pub use output::logs::Log;
pub use output::manifest::{Frame, Manifest, Status};
pub use output::settling::{Settling, Verdict};
pub use output::stored::StoredRun;
pub use run::Run;
pub use run::options::{ResumeOptions, RunOptions};
#[cfg(feature = "figures")]
pub use scene::{
    cut::Cut, options::PlotOptions, saving::Drawing, saving::draw_runs, saving::save_animation,
    saving::save_plot,
};
pub use simulation::Simulation;
pub use simulation::engine::Engine;
pub use simulation::forecast::Forecast;
pub use simulation::monitors::Reading;
pub use simulation::saved::Interventions;
pub use simulation::surface::WallPiece;
pub use studies::bench::{Benchmark, Speed};
pub use studies::compare::{Measurement, MethodResult, compare, compare_quantity};
pub use studies::converge::{Convergence, Level, Orders, converge, converge_quantity, doublings};
pub use studies::observer::Observer;
pub use studies::paper::PaperExample;
pub use studies::paper::claims::Claim;
pub use studies::reuse::finished_run;
pub use studies::selftest::{Check, selftest};
pub use studies::tune::Tuning;
