//! Decides what a case runs on.

use std::fmt;

use kernels::rows::instruction_set::InstructionSet;

use super::{advice, steady};
use crate::backend::gpu::adapter::{Adapter, AdapterInfo};
use crate::backend::problem::Problem;
use crate::backend::solver::Solver;
use crate::backend::{cpu, gpu, reference};
use crate::basics::error::{Error, InputError, Result};
use crate::body::cut::Cut;
use crate::case::model::case::Case;
use crate::case::model::combinations::{Feature, check_combination, present, why_off};
use crate::case::model::settings::{Backend, Settings};
use crate::data::cells::Cells;
use crate::data::precision::Precision;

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
    /// The processes that share the grid. Each has an engine like this one.
    pub processes: usize,
    /// The precision.
    pub precision: Precision,
    /// Warnings, and choices that were made for the user, who should hear of them.
    pub notices: Vec<String>,
}

impl Engine {
    /// Measures how fast this engine's device copies its own memory, in bytes read plus bytes
    /// written per second. In f32 a step moves at least 128 bytes per cell with `rk3`, and 32 with `hancock`.
    pub fn copy_bandwidth(&self) -> Result<f64> {
        match &self.adapter {
            Some(adapter) => {
                gpu::bandwidth::copy_bandwidth(&Adapter::choose(Some(&adapter.index.to_string()))?)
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
            (None, Some(1)) => write!(formatter, " (1 thread, {})", InstructionSet::best().name()),
            (None, Some(threads)) => {
                write!(formatter, " ({threads} threads, {})", InstructionSet::best().name())
            }
            (None, None) => Ok(()),
        }?;
        if self.processes > 1 {
            write!(formatter, " in each of {} processes", self.processes)
        } else {
            Ok(())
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
    fallback: Option<Fallback>,
}

struct Fallback {
    /// As they were asked for.
    settings: Settings,
    /// The same card through other interfaces.
    adapters: Vec<Adapter>,
}

impl Plan {
    pub fn new(case: &Case, settings: &Settings) -> Result<Self> {
        let [turn, _] = case.communicator.on_host();
        // No process may allocate while another still asks how much memory is free.
        case.communicator.agree(Self::with_hardware(
            case,
            settings,
            || Adapter::hardware(turn),
            None,
        ))
    }

    /// `auto` chooses among `hardware`, after any adapter that has failed with `failure`.
    fn with_hardware(
        case: &Case,
        settings: &Settings,
        hardware: impl FnOnce() -> Result<Vec<Adapter>>,
        failure: Option<Error>,
    ) -> Result<Self> {
        settings.validate()?;
        case.check_cell_count()?;
        steady::check(case, settings)?;
        let features = case.features_with(settings);
        // Smooth walls conflict only if they cut a cell, which `check_cut` sees later.
        check_combination(&[case.features(), settings.features()].concat())?;
        let mut problem = Problem::new(case, settings);
        let (mut notices, mut fallback) = (Vec::new(), None);
        if settings.symmetry && case.symmetry().is_some() && !problem.symmetric {
            let not_square = || {
                format!(
                    "the declared symmetry is off, since {} cells are not a square",
                    case.grid()
                )
            };
            notices.push(
                why_off(Feature::DiagonalSymmetry, &features)
                    .map_or_else(not_square, str::to_owned),
            );
        }
        notices.extend(steady::note_on_totals(case, settings));
        notices.extend(why_off(Feature::SmoothWalls, &features).map(str::to_owned));
        if settings.theta != problem.theta {
            notices.push(format!(
                "theta is for minmod, and has no effect on {}",
                settings.reconstruction
            ));
        }
        notices.extend(advice::on_method(case, &problem));
        let adapter = match (settings.backend, settings.adapter.as_deref()) {
            (Backend::Gpu, wish) | (Backend::Auto, wish @ Some(_)) => {
                Some(Adapter::choose_in_turn(wish, case.communicator.on_host()[0])?)
            }
            (Backend::Auto, None) => {
                let (mut adapters, failure) = match hardware() {
                    Ok(adapters) => (adapters.into_iter(), failure),
                    Err(error) => (Vec::new().into_iter(), Some(error)),
                };
                let adapter = first_suitable(&mut adapters, &problem, failure, &mut notices);
                fallback =
                    Some(Fallback { settings: settings.clone(), adapters: adapters.collect() });
                adapter
            }
            (Backend::Cpu | Backend::Reference, _) => None,
        };
        let (backend, memory) = match &adapter {
            Some(adapter) => {
                problem.kernel = adapter.kernel(problem.kernel);
                notices.extend(take_tuned_shape(&adapter.info, &mut problem));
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
            threads: (backend == Backend::Cpu).then(|| {
                cpu::threads(
                    case.grid(),
                    settings.threads.unwrap_or_else(|| case.communicator.cores()),
                )
            }),
            processes: case.communicator.size(),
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

    /// Starts the solver on `cells`, once the problem is complete. If an adapter that `auto` chose
    /// fails to, this becomes a plan for the next one, or for the CPU.
    pub fn solver(&mut self, case: &Case, cells: Cells) -> Result<Box<dyn Solver>> {
        match (&self.adapter, self.engine.threads) {
            (Some(adapter), _) => {
                match (gpu::solver(adapter, &self.problem, &cells), self.fallback.take()) {
                    (Err(failure @ Error::Device(_)), Some(Fallback { settings, adapters })) => {
                        let mut notices = std::mem::take(&mut self.engine.notices);
                        let next =
                            Self::with_hardware(case, &settings, || Ok(adapters), Some(failure))?;
                        let Problem { kernel, tile, .. } = next.problem;
                        *self = Self {
                            problem: Problem { kernel, tile, ..self.problem.clone() },
                            ..next
                        };
                        self.engine.notices.retain(|notice| !notices.contains(notice));
                        notices.append(&mut self.engine.notices);
                        self.engine.notices = notices;
                        self.solver(case, cells)
                    }
                    (outcome, _) => outcome,
                }
            }
            (None, Some(threads)) => cpu::solver(self.problem.clone(), cells, threads),
            (None, None) => Ok(reference::solver(self.problem.clone(), cells)),
        }
    }
}

/// Refuses processes that `auto` has given different back ends, since those exchange their halos differently.
pub(crate) fn check_backends(case: &Case, own: Backend) -> Result<()> {
    let all = case.communicator.all_gather(own)?;
    let Some(rank) = all.iter().position(|&other| other != all[0]) else { return Ok(()) };
    let error = InputError::new(format!(
        "process 0 would run on the {}, but process {rank} on the {}",
        all[0], all[rank]
    ));
    Err(error
        .help("give --backend cpu, or give --backend gpu to see what keeps a process from its GPU")
        .into())
}

/// Refuses a method that cannot go with cut cells, if there are any.
pub(crate) fn check_cut(case: &Case, settings: &Settings, cut: Option<&Cut>) -> Result<()> {
    let walls = present([(Feature::SmoothWalls, cut.is_some())]);
    Ok(check_combination(&[case.features(), settings.features(), walls].concat())?)
}

/// Returns what the user should hear of it.
fn take_tuned_shape(adapter: &AdapterInfo, problem: &mut Problem) -> Option<String> {
    if problem.tile.is_some() {
        return None;
    }
    match gpu::tuning::tuned_shape(adapter, problem) {
        Ok(shape) => {
            problem.tile = shape;
            Some(format!("using tiles of {}, which `ldcu bench --tune` found quickest", shape?))
        }
        Err(error) => Some(format!("{}, so the tiles are not tuned", error.cause())),
    }
}

/// The GPU for `auto`, if there is one, with a notice of each that is passed over.
fn first_suitable(
    adapters: impl Iterator<Item = Adapter>,
    problem: &Problem,
    mut failure: Option<Error>,
    notices: &mut Vec<String>,
) -> Option<Adapter> {
    for adapter in adapters {
        let api = &adapter.info.api;
        notices.extend(failure.map(|error| {
            format!("{}, so this tries the same GPU through {api}", error.first_line())
        }));
        failure = gpu::admit(&adapter, problem).err();
        if failure.is_none() {
            return Some(adapter);
        }
    }
    let why = failure.map_or("no hardware GPU was found".to_owned(), |error| error.first_line());
    notices.push(format!("{why}, so this runs on the CPU"));
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::gpu::faults::{COMING, Fault, SHADER_MISTAKE};

    /// What `auto` starts on, given one card through interfaces with these largest buffers.
    fn engine(largest_buffers: &[u64], meddle: impl FnOnce(&mut Plan)) -> Engine {
        let case = Case::builtin("implosion").unwrap().with_cells(&[100]).unwrap();
        let adapter = |(&largest_buffer, api): (&u64, &str)| {
            let mut adapter = Adapter::choose(None).unwrap();
            (adapter.info.largest_buffer, adapter.info.api) = (largest_buffer, api.to_owned());
            adapter
        };
        let hardware =
            || Ok(largest_buffers.iter().zip(["first", "second"]).map(adapter).collect());
        let mut plan = Plan::with_hardware(&case, &Settings::default(), hardware, None).unwrap();
        meddle(&mut plan);
        plan.solver(&case, case.initial_condition(Precision::F32, true).unwrap().cells).unwrap();
        plan.engine
    }

    #[track_caller]
    fn assert_chose(engine: &Engine, api: Option<&str>, notices: &[[&str; 2]]) {
        assert_eq!(engine.adapter.as_ref().map(|adapter| adapter.api.as_str()), api, "{engine:?}");
        assert_eq!(engine.backend, if api.is_some() { Backend::Gpu } else { Backend::Cpu });
        assert_eq!(engine.notices.len(), notices.len(), "{engine:?}");
        for (notice, [cause, end]) in engine.notices.iter().zip(notices) {
            assert!(notice.contains(cause) && notice.ends_with(end), "{notice}");
        }
    }

    const SMALL: u64 = 100_000;
    const AMPLE: u64 = 1 << 20;

    #[test]
    fn auto_takes_a_gpu_that_holds_the_grid_and_otherwise_the_cpu() {
        assert_chose(&engine(&[AMPLE], |_| ()), Some("first"), &[]);
        assert_chose(&engine(&[SMALL], |_| ()), None, &[["holds at most", "runs on the CPU"]]);
        // This one passes for large enough, and then cannot allocate.
        let shrink = |plan: &mut Plan| plan.adapter.as_mut().unwrap().info.largest_buffer = SMALL;
        assert_chose(&engine(&[AMPLE], shrink), None, &[["failed", "runs on the CPU"]]);
    }

    #[test]
    fn auto_tries_the_same_card_through_another_interface_before_the_cpu() {
        let second = engine(&[SMALL, AMPLE], |_| ());
        assert_chose(&second, Some("second"), &[["holds at most", "through second"]]);
        let second = engine(&[AMPLE; 2], |_| COMING.set(Some((Fault::DropCommands, 0))));
        assert_chose(&second, Some("second"), &[["first) failed", "through second"]]);
        let neither = engine(&[AMPLE; 2], |_| SHADER_MISTAKE.set(Some(("fn stage", "fun stage"))));
        let notices = [["first) failed", "through second"], ["second) failed", "on the CPU"]];
        assert_chose(&neither, None, &notices);
    }
}
