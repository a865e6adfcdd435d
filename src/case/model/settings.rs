//! How a case is solved, as opposed to what the case is.

use serde::{Deserialize, Serialize};

use super::combinations::{Feature, check_combination, present};
use crate::basics::choice::choice;
use crate::basics::error::InputError;
use crate::data::geometry::Geometry;
use crate::data::grid::Grid;
use crate::data::methods::{Integrator, Reconstruction, Scheme};
use crate::data::precision::Precision;

/// In 2-D.
const HANCOCK_CFL: f64 = 0.475;
/// Above about this, `rk3` lets noise grow in 3-D. The usual numbers of 2-D are higher.
pub(crate) const HIGHEST_STABLE_CFL_IN_3D: f64 = 0.42;

choice! {
    /// What does the arithmetic.
    #[derive(Default)]
    pub enum Backend as "back end" {
        /// A hardware GPU if there is one, otherwise the fastest thing present.
        #[default]
        Auto = "auto",
        /// Any wgpu adapter, the software one too. Never falls back to the CPU.
        Gpu = "gpu",
        /// The processor, with threads and SIMD.
        Cpu = "cpu",
        /// Plain loops on one thread: slow, and the standard that the others are held to.
        Reference = "reference",
    }
}

choice! {
    /// The shape of the GPU's kernel. Both compute the same thing.
    #[derive(Default)]
    pub enum Kernel as "kernel" {
        /// `Columns` on a software adapter, otherwise `Tiled`.
        #[default]
        Auto = "auto",
        /// A thread per column, sharing fluxes through workgroup memory: for hardware.
        Tiled = "tiled",
        /// A thread per block of columns, held in variables: for software adapters.
        Columns = "columns",
    }
}

/// The cells that a GPU's kernel takes together. Results do not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TileShape {
    /// The threads across a workgroup of [`Kernel::Tiled`]; the columns of a thread of [`Kernel::Columns`].
    pub width: u32,
    /// The rows that they march through.
    pub rows: u32,
}

impl std::fmt::Display for TileShape {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&format!("{}x{}", self.width, self.rows))
    }
}

/// Solver options. Start from [`Case::settings`](crate::Case::settings) or the default. Only the
/// first chooses the flux and the integrator to suit the case.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    /// The numerical flux.
    pub scheme: Scheme,
    /// How the states at a face come from the cells.
    pub reconstruction: Reconstruction,
    /// How a step is taken in time.
    pub integrator: Integrator,
    /// Whether gas at rest under gravity stays at rest. Runs stored without this key had none.
    #[serde(default)]
    pub balanced_gravity: bool,
    /// Whether obstacles may cut cells. Without it all are staircases, as in runs stored without this key.
    #[serde(default)]
    pub smooth_walls: bool,
    /// Whether the gas beside a smooth wall is fitted by quadratics where it flows smoothly. Without that it
    /// loses more total pressure, as in runs stored without this key.
    #[serde(default)]
    pub quadratic_fits: bool,
    /// Whether inlets and outlets let sound leave. Without it they reflect sound, as in runs stored without this key.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub absorbing_sides: bool,
    /// Whether the flux has the correction that keeps slow flow accurate. It needs [`Integrator::Rk3`].
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub low_mach: bool,
    /// Whether only the steady state is wanted. Each cell then takes a step that suits its size, so the
    /// simulation has no time: every time that it takes or gives is a count of steps.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub steady: bool,
    /// The minmod limiter's parameter, from 1 (most dissipative) to 2.
    pub theta: f64,
    /// The CFL number, above 0 and at most 1. `None` is [the method's own](Settings::cfl_on).
    pub cfl: Option<f64>,
    /// What does the arithmetic.
    pub backend: Backend,
    /// The GPU to use: an index into [`adapters`](crate::adapters), or part of a name.
    pub adapter: Option<String>,
    /// The shape of the GPU's kernel.
    pub kernel: Kernel,
    /// The most threads that the CPU may step with. `None` is one per core.
    pub threads: Option<usize>,
    /// `None` is f64 on the reference back end and f32 elsewhere.
    pub precision: Option<Precision>,
    /// Whether to compute only half of a case that declares a [`Symmetry`](crate::Symmetry).
    pub symmetry: bool,
    /// A shape to try, in place of the one that was tuned or is usual.
    #[serde(skip)]
    pub(crate) tile: Option<TileShape>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            scheme: Scheme::default(),
            reconstruction: Reconstruction::default(),
            integrator: Integrator::default(),
            balanced_gravity: true,
            smooth_walls: true,
            quadratic_fits: true,
            absorbing_sides: false,
            low_mach: false,
            steady: false,
            theta: 1.3,
            cfl: None,
            backend: Backend::default(),
            adapter: None,
            kernel: Kernel::default(),
            threads: None,
            precision: None,
            symmetry: true,
            tile: None,
        }
    }
}

impl Settings {
    const MOST_THREADS: usize = 1024;

    /// The CFL number in force in 2-D.
    pub fn cfl(&self) -> f64 {
        let own = match self.integrator {
            Integrator::Rk3 => self.reconstruction.cfl(),
            Integrator::Hancock => HANCOCK_CFL,
            Integrator::Split => 0.8,
        };
        self.cfl.unwrap_or(own)
    }

    /// The CFL number in force on `grid`. Unless one is given, it is that of this table, where
    /// `rk3` has one for each of `minmod`, `adaptive` and `weno5`.
    ///
    /// | | 1-D | 2-D | 3-D |
    /// |---|---|---|---|
    /// | `rk3` | 0.475, 0.4, 0.45 | 0.475, 0.4, 0.45 | 0.32, 0.27, 0.3 |
    /// | `hancock` | 0.9 | 0.475 | |
    /// | `split` | 0.9 | 0.8 | 0.8 |
    ///
    /// In a 1-D case that is not planar, `hancock` and `split` have 0.475.
    pub fn cfl_on(&self, grid: &Grid) -> f64 {
        self.cfl.unwrap_or(match (self.integrator, grid.dimensions(), self.reconstruction) {
            (Integrator::Hancock | Integrator::Split, 1, _) => 0.9,
            (Integrator::Rk3, 3, Reconstruction::Minmod) => 0.32,
            (Integrator::Rk3, 3, Reconstruction::Adaptive) => 0.27,
            (Integrator::Rk3, 3, Reconstruction::Weno5) => 0.3,
            _ => self.cfl(),
        })
    }

    /// The same in any geometry. The cells round a centre have up to three times the face of a
    /// planar one.
    pub(crate) fn cfl_in(&self, grid: &Grid, geometry: Geometry) -> f64 {
        match (geometry, self.integrator) {
            (Geometry::Planar, _) => self.cfl_on(grid),
            (_, Integrator::Split) if !grid.has_y() => self.cfl.unwrap_or(HANCOCK_CFL),
            _ => self.cfl(),
        }
    }

    /// The theta in force. Other reconstructions fall back on minmod in places, with the paper's.
    pub fn theta_in_force(&self) -> f64 {
        if self.reconstruction == Reconstruction::Minmod {
            self.theta
        } else {
            Self::default().theta
        }
    }

    /// The method's name, for legends: the flux, and what else is not the paper's, as in
    /// `ldcu+weno5` or `hllc+hancock`.
    pub fn method(&self) -> String {
        let reconstruction =
            (self.reconstruction != Reconstruction::Minmod).then(|| self.reconstruction.name());
        let integrator = (self.integrator != Integrator::Rk3).then(|| self.integrator.name());
        let parts = [
            Some(self.scheme.name()),
            reconstruction,
            integrator,
            self.low_mach.then_some("low-mach"),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("+")
    }

    /// The precision in force.
    pub fn precision(&self) -> Precision {
        let usual =
            if self.backend == Backend::Reference { Precision::F64 } else { Precision::F32 };
        self.precision.unwrap_or(usual)
    }

    pub(crate) fn features(&self) -> Vec<Feature> {
        present([
            (Feature::Hancock, self.integrator == Integrator::Hancock),
            (Feature::Split, self.integrator == Integrator::Split),
            (Feature::LowMach, self.low_mach),
            (Feature::Adaptive, self.reconstruction == Reconstruction::Adaptive),
            (Feature::LdcuOld, self.scheme == Scheme::LdcuOld),
            (Feature::CuKl, self.scheme == Scheme::CuKl),
            (Feature::Weno5, self.reconstruction == Reconstruction::Weno5),
        ])
    }

    pub(crate) fn validate(&self) -> Result<(), InputError> {
        let (theta, cfl) = (self.theta, self.cfl());
        if !(1.0..=2.0).contains(&theta) {
            return Err(InputError::new(format!("`theta` must be from 1 to 2, not {theta}"))
                .help("the paper uses 1.3"));
        }
        if !(cfl > 0.0 && cfl <= 1.0) {
            let help = match self.integrator {
                Integrator::Split => "`split` is stable up to 1, and usually takes 0.8".to_owned(),
                _ => format!(
                    "the paper uses 0.475; `rk3` and `hancock` may be unstable above 0.5 in 2-D, \
                     and `rk3` above {HIGHEST_STABLE_CFL_IN_3D} in 3-D; `split` is stable up to 1"
                ),
            };
            return Err(InputError::new(format!("`cfl` must be above 0 and at most 1, not {cfl}"))
                .help(help));
        }
        check_combination(&self.features())?;
        if let Some(threads) = self.threads.filter(|n| !(1..=Self::MOST_THREADS).contains(n)) {
            let message =
                format!("`threads` must be from 1 to {}, not {threads}", Self::MOST_THREADS);
            return Err(InputError::new(message).help("leave it out to use every core"));
        }
        Ok(())
    }
}
