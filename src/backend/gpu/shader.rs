//! What the host tells the files in `shaders/`, for each module that it makes of them.

use kernels::scheme::absorbing::{INLET_LAG, OUTLET_LAG};
use kernels::scheme::flux::NumericalFlux;
use kernels::scheme::real::Real;
use kernels::scheme::stage::Stage;
use kernels::scheme::tracer::LARGEST_THETA;
use kernels::scheme::viscous::FAILED_VISCOSITY;

use super::boundary::{BoundaryProgram, KINDS};
use super::cut_cells::{CUT_CELL_THREADS, LOG_ROWS, TIME_BYTES};
use super::forcing::{ForcingProgram, has_table};
use super::layout::{ARRIVED, CELL_BITS, NO_CELL, RUNNING, STALLED, UNPHYSICAL};
use super::preprocessor::{File, Preprocessor};
use super::tiling::{THREADS, Tiling, ghost_workgroups, marches, sides};
use super::tracers::TracerGroups;
use super::viscous::{BOUNDARY_FLAGS, law_source, record_length};
use crate::backend::forcing::evaluate::FAILED_RATE;
use crate::backend::problem::Problem;
use crate::backend::viscous::law::Law;
use crate::case::expression::function::EQUAL_WITHIN;
use crate::case::model::boundary::Condition;
use crate::case::model::settings::Kernel;
use crate::case::model::side::Side;
use crate::data::geometry::Geometry;
use crate::data::methods::Reconstruction;
use crate::data::precision::Precision;

macro_rules! embed {
    ($($path:literal)+) => {
        [$(File { name: $path, path: $path, text: include_str!(concat!("../../../shaders/", $path, ".wgsl")) }),+]
    };
}

/// All but the fluxes, which their list embeds.
fn files<'a>() -> Vec<File<'a>> {
    Vec::from(embed! {
        "absorbing" "advection" "anti_diffusion" "boundary" "characteristics" "clock" "columns_tracers" "correction"
        "cut_cell" "cut_cell_tracers" "cut_cells" "elementary" "face" "fan" "forcing" "gas" "gas/ideal" "gas/stiffened"
        "ghost_tracers" "hancock" "hydrostatic" "integrator/hancock" "integrator/runge_kutta"
        "intermediate" "item"
        "kernel_columns" "kernel_copy" "kernel_cut_cells" "kernel_ghosts_and_dt" "kernel_march"
        "kernel_near_bodies" "kernel_viscous" "kernel_viscous_ghosts"
        "kernel_record" "kernel_rows" "kernel_source_rates" "kernel_tiled" "layout" "limiter"
        "low_mach" "mesh" "metric" "mixture" "open_boundary" "positivity" "quadratic_fit" "radial" "reconstruction/adaptive" "reconstruction/minmod"
        "reconstruction/mod" "reconstruction/weno5" "record/faces" "record/panels" "retry" "side"
        "signal" "solid" "source" "stage" "stage_tracers" "state/mixed" "state/planar" "state/spatial" "state/unmixed"
        "storage" "storage_plain" "storage_wide" "tile/hancock" "tile/row" "tile/runge_kutta" "tile/tracers"
        "tracer" "update" "viscous" "viscous/input" "viscous/ghost_layer" "viscous/sides" "viscous_boundary"
        "workgroup_maximum"
    })
}

type Constants = Vec<(&'static str, String)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Module {
    Stage(Stage),
    /// Any stage of a retry.
    RetryStage,
    /// The same two, for the cut cells.
    CutCells(Stage),
    RetryCutCells,
    Record,
    SourceRates,
    GhostsAndDt(GhostsAndDt),
    /// Before the stage that loads its state as this one does. Only before the first does it find rates.
    Viscous(ViscousKernel, Stage),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViscousKernel {
    Ghosts,
    Stencil,
    NearBodies,
}

/// What one dispatch between stages does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct GhostsAndDt {
    /// The ghosts of so many buffers: none, a state, or a state and its tendency.
    pub ghost_buffers: usize,
    /// Whether it accepts or refuses the step that has just been computed.
    pub ends_step: bool,
    pub chooses_dt: bool,
}

impl Module {
    /// Apart from any table of the case's forcing, which comes after these.
    pub fn binding_count(self, problem: &Problem) -> usize {
        match self {
            Self::Stage(_) | Self::RetryStage => 6 + usize::from(problem.cut_cells.has_volumes()),
            Self::CutCells(_) | Self::RetryCutCells | Self::Record | Self::Viscous(..) => 8,
            Self::SourceRates => 4,
            Self::GhostsAndDt(jobs) => 4 + jobs.ghost_buffers,
        }
    }

    /// `has_int64` says whether the device has 64-bit integers.
    pub fn source(self, problem: &Problem, has_int64: bool) -> String {
        self.source_along(0, problem, has_int64)
    }

    /// The same for the sweep along `axis`, in a problem that is swept.
    pub fn source_along(self, axis: usize, problem: &Problem, has_int64: bool) -> String {
        let (mut files, mut constants) = (files(), shared_constants(problem, axis));
        let rules;
        let ForcingProgram { shared, source, .. } = ForcingProgram::new(problem);
        let forcing = if axis == 0 { shared + &source } else { shared };
        files.push(File { name: "CASE_FORCING", path: "(the case's forcing)", text: &forcing });
        constants.push(constant("FORCING_BINDING", self.binding_count(problem)));
        let first = match self {
            Self::SourceRates => {
                constants
                    .extend([unsigned("THREADS", THREADS), constant("FAILED_RATE", FAILED_RATE)]);
                "kernel_source_rates"
            }
            Self::GhostsAndDt(jobs) => {
                rules = BoundaryProgram::new(problem).source(axis);
                files.push(File { name: "RULES", path: "(the case's rules)", text: &rules });
                constants.extend(jobs.constants(problem, axis));
                "kernel_ghosts_and_dt"
            }
            Self::Viscous(kernel, stage) => {
                rules = law_source(&problem.viscous.law);
                files.push(File {
                    name: "VISCOSITY_LAW",
                    path: "(the case's viscosity)",
                    text: &rules,
                });
                constants.extend(kernel.constants(problem, stage, has_int64));
                match kernel {
                    ViscousKernel::Ghosts => "kernel_viscous_ghosts",
                    ViscousKernel::Stencil => "kernel_viscous",
                    ViscousKernel::NearBodies => "kernel_near_bodies",
                }
            }
            _ => {
                let (path, text) = problem.scheme.wgsl();
                files.push(File { name: "CHOSEN_FLUX", path, text });
                constants.extend(self.stage_constants(problem, axis, has_int64));
                match self {
                    Self::CutCells(_) | Self::RetryCutCells => "kernel_cut_cells",
                    Self::Record => "kernel_record",
                    _ if problem.is_swept() && marches(problem, axis) => "kernel_march",
                    _ if problem.is_swept() => "kernel_rows",
                    _ if problem.kernel == Kernel::Columns => "kernel_columns",
                    _ => "kernel_tiled",
                }
            }
        };
        let extension = if problem.precision == Precision::F64 { "enable wgpu_f64;\n" } else { "" };
        let prelude = format!("{extension}alias real = {};\n", problem.precision);
        assemble(prelude, first, Preprocessor { files, constants: &constants })
    }

    fn stage_constants(self, problem: &Problem, axis: usize, has_int64: bool) -> Constants {
        let method = problem.reconstruction;
        let stage = match self {
            Self::Stage(stage) | Self::CutCells(stage) => stage,
            Self::Record => problem.integrator.stages()[0],
            _ => Stage::Third,
        };
        let tiling =
            matches!(self, Self::Stage(_) | Self::RetryStage).then(|| Tiling::along(problem, axis));
        let is_columns = tiling.is_some() && problem.kernel == Kernel::Columns;
        let (threads, columns) = tiling
            .as_ref()
            .map_or((CUT_CELL_THREADS, 1), |tiling| (tiling.threads, tiling.columns));
        let (is_swept, is_radius) = (problem.is_swept(), axis == problem.grid.radial_axis());
        let is_radial = problem.geometry != Geometry::Planar && (is_radius || !is_swept);
        let [inner_wall, outer_wall] = problem.radial_walls().map(|is_wall| is_wall && is_radial);
        // Either end of a split step's order of axes may come first.
        let may_be_first = !is_swept
            || axis == 0
            || problem.has_predictor() && axis + 1 == problem.grid.dimensions();
        let adds_sweeps = self != Self::Record && !problem.has_predictor() && axis > 0;
        let adds_diffusion = self != Self::Record && problem.is_viscous() && may_be_first;
        vec![
            unsigned("THREADS", threads),
            // Hancock's stage and every stage of a retry count as the third.
            constant("STAGE", stage.min(Stage::Third) as u32 + 1),
            // U is kept from the load to the store. Otherwise it is loaded again, from a cache.
            constant(
                "HOLDS_START",
                stage == Stage::Second || problem.has_predictor() && is_columns,
            ),
            constant("RETRY", matches!(self, Self::RetryStage | Self::RetryCutCells)),
            // Cells are loaded as 64-bit words, which halves the loads of a software adapter.
            constant("WIDE_WORDS", has_int64 && is_columns && problem.precision == Precision::F32),
            constant("SKIPS_CUT_CELLS", tiling.is_some() && problem.cut_cells.has_volumes()),
            unsigned("LOG_ROWS", LOG_ROWS),
            constant("RADIAL", is_radial),
            constant("INNER_WALL", inner_wall),
            constant("OUTER_WALL", outer_wall),
            // The cells along one axis that a cell's faces are reconstructed from.
            constant("STENCIL", 2 * problem.ghost_width() - 1),
            constant("TILE_COLUMNS", columns),
            constant("ROW_FACES", columns + 1),
            constant("LOW_MACH", problem.is_low_mach),
            constant("ADAPTIVE", method == Reconstruction::Adaptive),
            constant("WENO5", method == Reconstruction::Weno5),
            // The reconstruction limits characteristic variables.
            constant("CHARACTERISTIC", method != Reconstruction::Minmod),
            constant("CORRECTS_FLUX", method.kind().corrects_flux()),
            constant(
                "GRAVITY",
                if is_swept { problem.has_gravity_along(axis) } else { problem.has_gravity() },
            ),
            constant("SPLIT", is_swept && problem.has_predictor()),
            // The output holds the earlier sweeps' parts of L(V), or those or the viscous terms.
            constant("ADDS_SWEEPS", adds_sweeps),
            constant("CONTINUES_SUM", adds_sweeps || adds_diffusion),
            constant("SMEARS_CONTACTS", problem.scheme.flux().smears_contacts()),
            constant("ENDS_STAGE", !is_swept || problem.has_predictor() || axis == 2),
            // Its threads report one rate together.
            constant("HAS_WORKGROUP_RATES", tiling.is_some() && (is_swept || !is_columns)),
        ]
    }
}

impl GhostsAndDt {
    fn constants(self, problem: &Problem, axis: usize) -> Constants {
        let own = sides(problem, axis);
        let any = |is_such: &dyn Fn(&Condition<_>) -> bool| {
            own.iter()
                .flat_map(|&side| problem.boundaries.segments(side))
                .any(|part| is_such(&part.condition))
        };
        let set_of = |has: &dyn Fn(Side) -> bool| (0..4).map(|k| u32::from(has(own[k])) << k).sum();
        let mut constants = vec![
            unsigned("THREADS", THREADS),
            constant("FILLS_GHOSTS", self.ghost_buffers > 0),
            // The ghosts of L(U) are filled too, for the stage that forms V from U and L(U).
            constant("HAS_TENDENCY", self.ghost_buffers > 1),
            constant("ENDS_STEP", self.ends_step),
            constant("CHOOSES_DT", self.chooses_dt),
            unsigned("GHOST_SLICES", ghost_workgroups(problem, axis)[2]),
            // Every side's ghosts are plain copies or mirror images of cells.
            constant("PLAIN_SIDES", own.iter().all(|&side| problem.copies(side).is_some())),
            // The signal speeds in the ghosts limit dt too.
            constant("FINDS_GHOST_RATES", problem.ghosts_limit_dt()),
            // A bit for each such plain side, for each end of a slab that is a halo, and for each free side that gas falls through.
            unsigned("COPYING_SIDES", set_of(&|side| problem.copies(side).is_some())),
            unsigned("HALO_SIDES", set_of(&|side| side.is_halo(&problem.grid))),
            unsigned("FALLING_SIDES", set_of(&|side| problem.exterior.is_falling(side))),
            // A bit for each side that absorbs sound, and whether there is any whose ghosts are filled.
            unsigned("ABSORBING_SIDES", set_of(&|side| problem.absorbs(side))),
            constant(
                "ABSORBS",
                self.ghost_buffers > 0 && own.iter().any(|&side| problem.absorbs(side)),
            ),
            constant("INLET_LAG", INLET_LAG),
            constant("OUTLET_LAG", OUTLET_LAG),
            constant(
                "HOLDS_MASS_FLOW",
                any(&|kind| matches!(kind, Condition::Open(own, _) if own.holds_mass_flow())),
            ),
            // Some side has a prescribed state.
            constant("PRESCRIBES", any(&|kind| matches!(kind, Condition::Prescribed(_)))),
            constant(
                "HAS_OPEN_SIDES",
                any(&|kind| matches!(kind, Condition::Open(..) | Condition::InitialFarField)),
            ),
        ];
        constants.extend(KINDS.map(|(name, code)| unsigned(name, code)));
        let axes_with = |has: &dyn Fn(usize) -> bool| {
            problem.grid.axes().map(|axis| u32::from(has(axis)) << axis).sum()
        };
        let is_split = problem.is_swept() && problem.has_predictor();
        let profiled = axes_with(&|tangent| is_split && problem.has_profile(axis, tangent));
        constants.extend([
            // In a split step, a prescribed state varies along its side; and a bit for each axis along which it does.
            constant("HAS_PROFILE", profiled > 0),
            unsigned("PROFILED_AXES", profiled),
            unsigned("GRAVITY_AXES", axes_with(&|axis| problem.has_gravity_along(axis))),
            constant("RADIAL_AXIS", problem.radial().map_or(-1, |radial| radial.axis as i32)),
        ]);
        constants
    }
}

impl ViscousKernel {
    #[cfg(test)]
    pub const ALL: [Self; 3] = [Self::Ghosts, Self::Stencil, Self::NearBodies];

    fn constants(self, problem: &Problem, stage: Stage, has_int64: bool) -> Constants {
        let (tiling, is_software) =
            (Tiling::of_diffusion(problem), problem.kernel == Kernel::Columns);
        let threads = match self {
            Self::Ghosts => THREADS,
            Self::Stencil => tiling.threads,
            Self::NearBodies => CUT_CELL_THREADS,
        };
        let columns = if self == Self::Stencil { tiling.columns } else { 1 };
        vec![
            unsigned("THREADS", threads),
            constant("STAGE", stage as u32 + 1),
            constant("FILLS_GHOST_LAYER", self == Self::Ghosts),
            constant("WIDE_WORDS", has_int64 && is_software && problem.precision == Precision::F32),
            constant("VARYING_VISCOSITY", matches!(problem.viscous.law, Law::Varying(_))),
            constant("FAILED_VISCOSITY", FAILED_VISCOSITY),
            // A thread's own columns, and those that it holds in each of so many layers.
            constant("BLOCK_COLUMNS", columns),
            constant("WINDOW_COLUMNS", columns + 2),
            constant("WINDOW_LAYERS", if problem.grid.is_3d() { 3 } else { 1 }),
            // A bit for each axis that is periodic.
            unsigned(
                "WRAPPING_AXES",
                (0..3).map(|axis| u32::from(problem.wraps[axis]) << axis).sum(),
            ),
            constant("RADIAL", problem.geometry != Geometry::Planar),
            constant("INNER_WALL", false),
            constant("OUTER_WALL", false),
            unsigned("LOG_ROWS", LOG_ROWS),
            // The vectors of numbers that the log's times take the place of.
            unsigned(
                "LOG_TIME_VECTORS",
                (TIME_BYTES as u64 / problem.precision.cell_bytes()) as u32,
            ),
        ]
    }
}

pub fn copy_source() -> String {
    let constants = &[unsigned("THREADS", THREADS)];
    assemble(String::new(), "kernel_copy", Preprocessor { files: files(), constants })
}

fn shared_constants(problem: &Problem, axis: usize) -> Constants {
    // With the terms that the series of `elementary.wgsl` need to reach that epsilon.
    let (epsilon, tiny, exp_terms, sine_terms) = match problem.precision {
        Precision::F32 => (<f32 as Real>::EPSILON, f32::TINY, 7, 5),
        Precision::F64 => (<f64 as Real>::EPSILON, f64::TINY, 13, 8),
    };
    let groups = TracerGroups::new(problem.tracers);
    let composition = problem.mixing::<f64>().map_or([0; 3], |rule| rule.tracers);
    let (is_swept, is_slab, slab) =
        (problem.is_swept(), !problem.grid.is_whole(), problem.grid.slab());
    // A whole grid's shaders must not depend on its size, so that a driver's cache serves all.
    let layer = |layer: isize| if is_slab { layer } else { 0 };
    let mut constants = vec![
        // Under MPI: the axis across the layers, those that are owned, and where the whole grid's would start and end.
        constant("SLAB", is_slab),
        constant("SLAB_AXIS", problem.grid.slab_axis()),
        constant("OWNED_START", layer(slab.owned().start as isize)),
        constant("OWNED_END", layer(slab.owned().end as isize)),
        constant("WHOLE_START", layer(-slab.offset())),
        constant("WHOLE_END", layer(slab.whole as isize - slab.offset())),
        constant("SWEPT", is_swept),
        constant("AXIS", axis),
        constant("THREE_D", problem.grid.is_3d()),
        // A state has further variables, each in a plane of its own.
        constant("HAS_SCALARS", problem.scalars() > 0),
        constant("EPSILON", epsilon),
        constant("TINY", tiny),
        constant("EQUAL_WITHIN", EQUAL_WITHIN.max(2.0 * epsilon)),
        constant("EXP_TERMS", exp_terms),
        constant("SINE_TERMS", sine_terms),
        constant("TRACERS", problem.tracers > 0),
        constant("GROUPS", groups.count),
        constant("GROUP_SIZE", groups.size),
        constant("LARGEST_TRACER_THETA", LARGEST_THETA),
        unsigned("DIFFUSING_TRACERS", problem.diffusing_tracers() as u32),
        // The case has several gases. The tracers from one on are then fractions by volume, and three hold the composition.
        constant("MIXED", problem.gases.are_mixed()),
        unsigned("FIRST_BY_VOLUME", problem.gases.tracer_count().by_mass() as u32),
        unsigned("BIG_GAMMA_TRACER", composition[0] as u32),
        unsigned("BIG_PI_TRACER", composition[1] as u32),
        unsigned("SPECIFIC_HEAT_TRACER", composition[2] as u32),
        // The case has sources of its own, or gravity that varies, or stretched cells, or any of those.
        constant("SOURCES", problem.has_sources && axis == 0),
        constant("VARYING_GRAVITY", problem.has_varying_gravity()),
        constant("STRETCHED", problem.grid.is_stretched()),
        constant("FORCING", has_table(problem)),
        constant("WRAPS_X", problem.forcing.wraps[axis]),
        constant("WRAPS_Y", problem.forcing.wraps[1] && !is_swept),
        constant("HANCOCK", problem.has_predictor()),
        constant("BOW_SHOCK", problem.has_bow_shock),
        constant("SYMMETRIC", problem.symmetric),
        // A stage takes x and y at once.
        constant("TWO_D", problem.grid.is_2d() && !is_swept),
        // A stencil may hold a solid: an obstacle, or a wall's ghost.
        constant("SOLIDS", (0..3).any(|axis| problem.may_meet_solids_along(axis))),
        // The reconstruction is well-balanced against gravity.
        constant("BALANCES", (0..3).any(|axis| problem.balances(axis))),
        constant("BALANCES_X", problem.balances(axis)),
        constant("BALANCES_Y", problem.balances(1) && !is_swept),
        constant("GHOST_WIDTH", problem.ghost_width()),
        unsigned("RUNNING", RUNNING),
        unsigned("ARRIVED", ARRIVED),
        unsigned("UNPHYSICAL", UNPHYSICAL),
        unsigned("STALLED", STALLED),
        unsigned("NO_CELL", NO_CELL),
        unsigned("CELL_BITS", CELL_BITS),
        constant("SPHERICAL", problem.geometry == Geometry::Spherical),
        constant("VISCOUS", problem.is_viscous()),
    ];
    if problem.is_viscous() {
        constants.extend(BOUNDARY_FLAGS.map(|(name, flag)| unsigned(name, flag)));
        constants.extend([
            constant("DIMENSIONS", problem.grid.dimensions()),
            // The axis that would be the radius.
            constant("RADIUS", problem.grid.radial_axis()),
            constant("TRACERS_DIFFUSE", problem.diffusing_tracers() > 0),
            unsigned("RECORD_LENGTH", record_length(problem) as u32),
        ]);
    }
    constants
}

fn constant(name: &'static str, value: impl std::fmt::Debug) -> (&'static str, String) {
    (name, format!("{value:?}"))
}

fn unsigned(name: &'static str, value: u32) -> (&'static str, String) {
    (name, format!("{value}u"))
}

/// Each line ends with its origin, so that a compiler's message shows the file and line at fault.
fn assemble<'a>(mut source: String, first: &'a str, preprocessor: Preprocessor<'a>) -> String {
    let assembly = preprocessor.assemble(first).unwrap_or_else(|mistake| panic!("{mistake}"));
    source.extend(
        preprocessor.constants.iter().map(|(name, value)| format!("const {name} = {value};\n")),
    );
    let lines = assembly.text.lines().zip(assembly.origins);
    source.extend(lines.map(|(line, origin)| format!("{line} // {origin}\n")));
    source
}
