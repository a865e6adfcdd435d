//! Decides what a case runs on.

use std::fmt;

use crate::backend::gpu::{self, Adapter};
use crate::backend::{Problem, Solver, cpu, reference};
use crate::snapshot::Cells;
use crate::{AdapterInfo, Backend, Case, Precision, Result, Settings};

/// What a simulation runs on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Engine {
    /// The back end; never [`Backend::Auto`].
    pub backend: Backend,
    /// The adapter, on the `gpu` back end.
    pub adapter: Option<AdapterInfo>,
    /// The threads, on the `cpu` back end. A small grid gets fewer than were allowed.
    pub threads: Option<usize>,
    /// The precision.
    pub precision: Precision,
    /// Warnings, and choices that were made for the user, who should hear of them.
    pub notices: Vec<String>,
}

impl Engine {
    /// Measures how fast this engine's device copies its own memory, in bytes read plus bytes
    /// written per second. A step moves at least 128 bytes per cell in f32, and twice that in f64.
    pub fn copy_bandwidth(&self) -> Result<f64> {
        match &self.adapter {
            Some(adapter) => {
                gpu::copy_bandwidth(&Adapter::choose(Some(&adapter.index.to_string()))?)
            }
            None => Ok(cpu::copy_bandwidth(self.threads.unwrap_or(1))),
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} on {}", self.precision, self.backend)?;
        match (&self.adapter, self.threads) {
            (Some(adapter), _) => write!(formatter, " ({}, {})", adapter.name, adapter.api),
            (None, Some(1)) => write!(formatter, " (1 thread, {})", cpu::instruction_set()),
            (None, Some(threads)) => {
                write!(formatter, " ({threads} threads, {})", cpu::instruction_set())
            }
            (None, None) => Ok(()),
        }
    }
}

/// A case that is known to fit the engine chosen for it. Nothing large is allocated yet.
pub(crate) struct Plan {
    pub problem: Problem,
    pub adapter: Option<Adapter>,
    pub engine: Engine,
    /// Bytes in all copies of the state.
    pub memory: u64,
    /// With every default and automatic choice filled in.
    pub settings: Settings,
}

impl Plan {
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        settings.validate()?;
        let mut problem = Problem::new(case, settings);
        let mut notices = Vec::new();
        if settings.symmetry && case.symmetry().is_some() && !problem.symmetric {
            notices.push(format!(
                "the declared symmetry is off, since {} cells are not a square",
                case.grid()
            ));
        }
        let adapter = match (settings.backend, settings.adapter.as_deref()) {
            (Backend::Gpu, wish) | (Backend::Auto, wish @ Some(_)) => Some(Adapter::choose(wish)?),
            (Backend::Auto, None) => suitable(Adapter::hardware(), &problem)
                .map_err(|why| notices.push(format!("{why}, so this runs on the CPU")))
                .ok(),
            (Backend::Cpu | Backend::Reference, _) => None,
        };
        let (backend, memory) = match &adapter {
            Some(adapter) => {
                problem.kernel = adapter.kernel(problem.kernel);
                gpu::admit(adapter, &problem).map(|bytes| (Backend::Gpu, bytes))
            }
            None if settings.backend == Backend::Reference => {
                reference::admit(&problem).map(|bytes| (Backend::Reference, bytes))
            }
            None => cpu::admit(&problem).map(|bytes| (Backend::Cpu, bytes)),
        }?;
        let engine = Engine {
            backend,
            adapter: adapter.as_ref().map(|adapter| adapter.info.clone()),
            threads: (backend == Backend::Cpu).then(|| cpu::threads(case.grid(), settings.threads)),
            precision: problem.precision,
            notices,
        };
        let settings = Settings {
            backend,
            adapter: engine.adapter.as_ref().map(|adapter| adapter.name.clone()),
            kernel: problem.kernel,
            threads: engine.threads,
            cfl: Some(problem.cfl),
            precision: Some(problem.precision),
            symmetry: problem.symmetric,
            ..settings.clone()
        };
        Ok(Self { problem, adapter, engine, memory, settings })
    }

    /// `cells` are in the solver's units.
    pub fn solver(&self, cells: Cells) -> Result<Box<dyn Solver>> {
        match (&self.adapter, self.engine.threads) {
            (Some(adapter), _) => gpu::solver(adapter, &self.problem, &cells),
            (None, Some(threads)) => cpu::solver(self.problem.clone(), cells, threads),
            (None, None) => Ok(reference::solver(self.problem.clone(), cells)),
        }
    }
}

/// The GPU for `auto`, or why there is none.
fn suitable(hardware: Option<Adapter>, problem: &Problem) -> Result<Adapter, String> {
    let adapter = hardware.ok_or("no hardware GPU was found")?;
    if problem.precision == Precision::F64 && !adapter.info.has_f64 {
        return Err(format!("{} has no f64", adapter.info.name));
    }
    Ok(adapter)
}
