//! Options that say which case to solve, and how.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use ldcu::{
    Axis, Backend, Case, Field, InputError, Integrator, Kernel, Precision, Quantity,
    Reconstruction, ResumeOptions, Scheme, Section, Settings,
};

/// Parses one of the library's choices with its suggestions, and lists them in `--help`.
#[derive(Clone)]
pub struct Choices<T: 'static>(pub &'static [T], pub fn(T) -> &'static str);

impl<T: FromStr<Err = InputError> + Copy + Send + Sync> TypedValueParser for Choices<T> {
    type Value = T;

    fn parse_ref(
        &self,
        _: &clap::Command,
        option: Option<&clap::Arg>,
        word: &OsStr,
    ) -> Result<T, clap::Error> {
        let option = option.and_then(clap::Arg::get_long).unwrap_or_default();
        let refuse =
            |error| clap::Error::raw(ErrorKind::InvalidValue, format!("in --{option}: {error}\n"));
        word.to_string_lossy().parse().map_err(refuse)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|&choice| PossibleValue::new(self.1(choice)))))
    }
}

macro_rules! choices {
    ($type:ty) => {
        $crate::cli::options::Choices(<$type>::ALL, <$type>::name)
    };
}

pub(super) use choices;

/// Lists the fields in `--help`, but takes any word: only the case knows its tracers.
#[derive(Clone)]
pub struct FieldOrTracer;

impl TypedValueParser for FieldOrTracer {
    type Value = Quantity;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        word: &OsStr,
    ) -> Result<Quantity, clap::Error> {
        Ok(Quantity::from(&*word.to_string_lossy()))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Field::ALL_3D.iter().map(|field| PossibleValue::new(field.name()))))
    }
}

#[derive(Clone)]
pub struct CellCounts(pub Vec<usize>);

impl FromStr for CellCounts {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let counts = text.split(['x', 'X', '\u{d7}']).map(|count| count.trim().parse());
        counts
            .collect::<Result<_, _>>()
            .map(Self)
            .map_err(|_| "write N or NXxNY, such as 400 or 800x200, or in 3-D NXxNYxNZ")
    }
}

/// What is shown of a 3-D grid.
#[derive(clap::Args, Clone)]
pub struct SectionOptions {
    /// 3-D: a plane such as z=0.5, or an axis alone for its middle [default: the run's first, or else z]
    #[arg(long, value_name = "AXIS[=AT],...", value_delimiter = ',', num_args = 0..=1, default_missing_value = "z")]
    pub slice: Vec<Section>,
    /// 3-D: the mean along an axis
    #[arg(long, value_name = "AXIS,...", value_delimiter = ',', value_parser = choices!(Axis))]
    pub project: Vec<Axis>,
}

impl SectionOptions {
    pub fn all(&self) -> Vec<Section> {
        let projections = self.project.iter().copied().map(Section::Projection);
        self.slice.iter().copied().chain(projections).collect()
    }
}

#[derive(clap::Args)]
pub struct CaseOptions {
    /// A built-in case (see `ldcu cases`) or a case file
    case: PathBuf,
    /// The final time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    t_end: Option<f64>,
    /// Seek only the steady state; the case then needs no final time
    #[arg(long)]
    steady: bool,
    /// Change a constant, or a key such as gamma or initial.2.rho; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as mach=3")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl CaseOptions {
    pub fn load(&self) -> Result<Case, InputError> {
        let values: Vec<(&str, &str)> =
            self.set.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let case = if self.steady { Case::find_steady(&self.case) } else { Case::find(&self.case) };
        let case = case?.with_values(&values)?;
        if self.t_end.is_some() && self.steady {
            return Err(InputError::new("a steady run has no time, and so takes no --t-end")
                .help("--steps caps a steady run"));
        }
        self.t_end.into_iter().try_fold(case, Case::with_t_end)
    }
}

/// A case on one grid.
#[derive(clap::Args)]
pub struct SizedCaseOptions {
    #[command(flatten)]
    case: CaseOptions,
    /// Cell counts; N alone keeps the case's cell shape, and a stretched grid is refined everywhere alike
    #[arg(long, value_name = "N|NXxNY|NXxNYxNZ")]
    cells: Option<CellCounts>,
}

impl SizedCaseOptions {
    pub fn load(&self) -> Result<Case, InputError> {
        self.cells
            .iter()
            .try_fold(self.case.load()?, |case, CellCounts(counts)| case.with_cells(counts))
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct SolverOptions {
    /// The numerical flux [default: ldcu; ldcu-bounded with split, gravity, a source, an obstacle or a side that holds a state]
    #[arg(long, value_parser = choices!(Scheme))]
    scheme: Option<Scheme>,
    /// How the states at faces come from the cells [default: minmod]
    #[arg(long, value_parser = choices!(Reconstruction))]
    reconstruction: Option<Reconstruction>,
    /// How a step is taken; hancock is over twice as quick, and second order; split takes longer steps still, one axis at a time [default: rk3; split in 3-D, unless with weno5, --low-mach or --steady]
    #[arg(long, value_parser = choices!(Integrator))]
    integrator: Option<Integrator>,
    /// The minmod limiter's parameter, from 1 to 2 [default: 1.3]
    #[arg(long, allow_negative_numbers = true)]
    theta: Option<f64>,
    /// The CFL number [default: 0.475 for minmod, 0.4 for adaptive, 0.45 for weno5, and two thirds of those in 3-D; 0.475 with hancock, 0.8 with split, and 0.9 with either in planar 1-D]
    #[arg(long, allow_negative_numbers = true)]
    cfl: Option<f64>,
    /// Correct the flux so that slow flow stays accurate; it needs rk3
    #[arg(long)]
    low_mach: bool,
    #[command(flatten)]
    pub engine: EngineOptions,
}

impl SolverOptions {
    /// The case's settings, with what the command line gives in their place.
    pub fn over(&self, case: &Case) -> Settings {
        let case = if self.low_mach { &case.clone().with_low_mach() } else { case };
        let mut settings = case.settings_with(self.reconstruction, self.integrator);
        settings.scheme = self.scheme.unwrap_or(settings.scheme);
        settings.theta = self.theta.unwrap_or(settings.theta);
        settings.cfl = self.cfl.or(settings.cfl);
        self.engine.over(settings)
    }
}

/// Options that change the result by round-off at most.
#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineOptions {
    /// The number type [default: f32; f64 on the reference back end, in converge, and with p_inf]
    #[arg(long, value_parser = choices!(Precision))]
    precision: Option<Precision>,
    /// Compute the whole grid, even if the case declares a symmetry
    #[arg(long)]
    no_symmetry: bool,
    #[command(flatten)]
    pub device: DeviceOptions,
}

impl EngineOptions {
    pub fn over(&self, mut settings: Settings) -> Settings {
        settings.precision = self.precision.or(settings.precision);
        settings.symmetry &= !self.no_symmetry;
        self.device.over(settings)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct DeviceOptions {
    /// What computes; auto prefers a hardware GPU [default: auto]
    #[arg(long, value_parser = choices!(Backend))]
    backend: Option<Backend>,
    /// The GPU: an index or part of a name from `ldcu adapters`
    #[arg(long)]
    adapter: Option<String>,
    /// The GPU kernel's shape; auto goes by the kind of adapter [default: auto]
    #[arg(long, value_parser = choices!(Kernel))]
    kernel: Option<Kernel>,
    /// The most CPU threads to step with [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl DeviceOptions {
    pub fn resumption(&self) -> ResumeOptions {
        let mut options = ResumeOptions::default();
        (options.backend, options.adapter) = (self.backend, self.adapter.clone());
        (options.kernel, options.threads) = (self.kernel, self.threads);
        options
    }

    pub fn over(&self, mut settings: Settings) -> Settings {
        settings.backend = self.backend.unwrap_or(settings.backend);
        settings.adapter = self.adapter.clone().or(settings.adapter);
        settings.kernel = self.kernel.unwrap_or(settings.kernel);
        settings.threads = self.threads.or(settings.threads);
        settings
    }
}
