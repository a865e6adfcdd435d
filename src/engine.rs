//! Decides what a case runs on.

use std::fmt;

use crate::backend::gpu::{self, Adapter};
use crate::backend::{Problem, Solver, cpu, reference};
use crate::snapshot::Cells;
use crate::units::Units;
use crate::{AdapterInfo, Backend, Case, Error, Precision, Result, Settings};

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
    /// What to try if the GPU fails to start, when the user did not ask for it.
    fallback: Option<Settings>,
}

impl Plan {
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        Self::with_hardware(case, settings, Adapter::hardware)
    }

    fn with_hardware(
        case: &Case,
        settings: &Settings,
        hardware: impl FnOnce() -> Option<Adapter>,
    ) -> Result<Self> {
        settings.validate()?;
        let is_free = settings.backend == Backend::Auto && settings.adapter.is_none();
        let fallback = is_free.then(|| Settings { backend: Backend::Cpu, ..settings.clone() });
        let mut problem = Problem::new(case, settings);
        let mut notices = Vec::new();
        if settings.symmetry && case.symmetry().is_some() && !problem.symmetric {
            notices.push(format!(
                "the declared symmetry is off, since {} cells are not a square",
                case.grid()
            ));
        }
        if settings.theta != problem.theta {
            notices.push(format!(
                "theta is for minmod, and has no effect on {}",
                settings.reconstruction
            ));
        }
        let adapter = match (settings.backend, settings.adapter.as_deref()) {
            (Backend::Gpu, wish) | (Backend::Auto, wish @ Some(_)) => Some(Adapter::choose(wish)?),
            (Backend::Auto, None) => {
                suitable(hardware(), &problem).map_err(|why| notices.push(gone_to_cpu(&why))).ok()
            }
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
            theta: problem.theta,
            cfl: Some(problem.cfl),
            precision: Some(problem.precision),
            symmetry: problem.symmetric,
            ..settings.clone()
        };
        Ok(Self { problem, adapter, engine, memory, settings, fallback })
    }

    /// Starts the solver on `cells`, which are in `units`. A GPU that `auto` chose may turn out
    /// not to have the memory, and then this becomes a plan for the CPU.
    pub fn solver(&mut self, case: &Case, units: Units, cells: Cells) -> Result<Box<dyn Solver>> {
        self.problem.units = units;
        match (&self.adapter, self.engine.threads) {
            (Some(adapter), _) => {
                match (gpu::solver(adapter, &self.problem, &cells), self.fallback.take()) {
                    (Err(Error::Device(why)), Some(settings)) => {
                        let mut notices = std::mem::take(&mut self.engine.notices);
                        notices.push(gone_to_cpu(why.lines().next().unwrap_or_default()));
                        *self = Self::new(case, &settings)?;
                        self.engine.notices = notices;
                        self.solver(case, units, cells)
                    }
                    (outcome, _) => outcome,
                }
            }
            (None, Some(threads)) => cpu::solver(self.problem.clone(), cells, threads),
            (None, None) => Ok(reference::solver(self.problem.clone(), cells)),
        }
    }
}

fn gone_to_cpu(why: &str) -> String {
    format!("{why}, so this runs on the CPU")
}

/// The GPU for `auto`, or why there is none.
fn suitable(hardware: Option<Adapter>, problem: &Problem) -> Result<Adapter, String> {
    let adapter = hardware.ok_or("no hardware GPU was found")?;
    let admitted = gpu::admit(&adapter, problem);
    admitted
        .map(|_| adapter)
        .map_err(|refusal| refusal.to_string().lines().next().unwrap_or_default().to_owned())
}

#[cfg(test)]
#[test]
fn auto_takes_a_gpu_that_holds_the_grid_and_otherwise_the_cpu() {
    let case = Case::builtin("implosion").unwrap().with_cells(&[100]).unwrap();
    let plan = |largest_buffer| {
        let mut adapter = Adapter::choose(None).unwrap();
        adapter.info.largest_buffer = largest_buffer;
        Plan::with_hardware(&case, &Settings::default(), || Some(adapter)).unwrap()
    };
    let engine = plan(100_000).engine;
    assert!(
        engine.backend == Backend::Cpu && engine.notices[0].contains("holds at most"),
        "{engine:?}"
    );

    // This one passes for large enough, and then cannot allocate.
    let mut plan = plan(1 << 20);
    assert_eq!(plan.engine.backend, Backend::Gpu);
    plan.adapter.as_mut().unwrap().info.largest_buffer = 100_000;
    plan.solver(&case, Units::default(), case.initial_cells(Precision::F32).unwrap()).unwrap();
    assert!(
        plan.engine.backend == Backend::Cpu && plan.engine.notices[0].ends_with("runs on the CPU")
    );
}
