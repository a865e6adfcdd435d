//! Composes the files in `shaders/` into modules.

use super::boundary::BoundaryProgram;
use super::layout::{ARRIVED, CELL_BITS, NO_CELL, RUNNING, STALLED, UNPHYSICAL};
use super::tiling::{THREADS, Tiling};
use crate::backend::Problem;
use crate::case::EQUAL_WITHIN;
use crate::scheme::real::Real;
use crate::scheme::runge_kutta::Stage;
use crate::{Kernel, Precision, Reconstruction, Side};

macro_rules! files {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),+)
    };
}

#[derive(Clone, Copy, Debug)]
pub enum Module {
    Stage(Stage),
    /// Any stage of a careful step.
    CarefulStage,
    Boundary,
    Clock,
}

impl Module {
    /// `has_int64` says whether the device has 64-bit integers.
    pub fn source(self, problem: &Problem, has_int64: bool) -> String {
        let wide =
            has_int64 && problem.kernel == Kernel::Columns && problem.precision == Precision::F32;
        let tiling = Tiling::new(problem);
        let mut source = files!("layout", "gas", "limiter", "positivity").to_owned();
        let threads = if matches!(self, Self::Stage(_) | Self::CarefulStage) {
            tiling.threads
        } else {
            THREADS
        };
        source += &constant("THREADS: u32", threads);
        match self {
            Self::Stage(_) | Self::CarefulStage => {
                let stage = if let Self::Stage(stage) = self { stage } else { Stage::Third };
                source += &constant("STAGE", stage as u32 + 1);
                source += &constant("CAREFUL", matches!(self, Self::CarefulStage));
                source += files!("solid", "gravity", "last_resort");
                source += &reconstruction_source(problem.reconstruction);
                source += files!("fan", "anti_diffusion", "face");
                source += problem.scheme.wgsl();
                source += if wide { files!("storage_wide") } else { files!("storage_plain") };
                source += files!("runge_kutta", "stage");
                source += match problem.kernel {
                    Kernel::Columns => files!("kernel_columns"),
                    Kernel::Tiled | Kernel::Auto => files!("reduction", "kernel_tiled"),
                };
            }
            Self::Boundary => {
                source += &constant(
                    "PRESCRIBES",
                    Side::ALL.iter().any(|&side| problem.boundaries.uniform(side).is_none()),
                );
                source += files!("elementary", "boundary");
                source += &BoundaryProgram::new(problem).source;
            }
            Self::Clock => source += files!("reduction", "clock"),
        }
        let columns = tiling.columns as usize;
        let counts = [
            ("REACH", problem.reach()),
            ("STENCIL", 2 * problem.reach() - 1),
            ("TILE_COLUMNS", columns),
            ("ROW_FACES", columns + 1),
        ];
        prelude(problem)
            + &counts.map(|(name, count)| constant(name, count)).concat()
            + &unroll(&source.lines().collect::<Vec<_>>(), &counts)
    }
}

/// The files that define `reconstruct`.
fn reconstruction_source(method: Reconstruction) -> String {
    let own = match method {
        Reconstruction::Minmod => "",
        Reconstruction::Adaptive => files!("characteristics", "reconstruction/adaptive"),
        Reconstruction::Weno5 => files!("characteristics", "reconstruction/weno5"),
    };
    let chosen = files!("reconstruction/mod").replace("METHOD_faces", &format!("{method}_faces"));
    chosen + files!("reconstruction/minmod", "correction") + own
}

pub fn copy_source() -> String {
    constant("THREADS: u32", THREADS) + files!("copy")
}

/// Repeats the body of each `for (var k = 0; k < COUNT; k++) { // unrolled`, with `k` a constant.
/// WGSL has no way to ask for that, and an array with a run-time index leaves the registers.
fn unroll(mut lines: &[&str], counts: &[(&str, usize)]) -> String {
    let mut unrolled = String::new();
    while let [line, rest @ ..] = lines {
        lines = rest;
        if !line.ends_with("{ // unrolled") {
            unrolled += &format!("{line}\n");
            continue;
        }
        let closing = format!("{}}}", &line[..line.len() - line.trim_start().len()]);
        let end = rest.iter().position(|line| *line == closing).expect("an unrolled loop ends");
        let words: Vec<&str> = line.split([' ', ';']).filter(|word| !word.is_empty()).collect();
        let (_, count) =
            counts.iter().find(|(name, _)| *name == words[7]).expect("its count is known");
        let body = unroll(&rest[..end], counts);
        unrolled.extend((0..*count).map(|k| format!("{{ const {} = {k};\n{body}}}\n", words[2])));
        lines = &rest[end + 1..];
    }
    unrolled
}

/// The number type, and the constants that the host decides.
fn prelude(problem: &Problem) -> String {
    let (extension, epsilon, tiny) = match problem.precision {
        Precision::F32 => ("", <f32 as Real>::EPSILON, f32::TINY),
        Precision::F64 => ("enable wgpu_f64;\n", <f64 as Real>::EPSILON, f64::TINY),
    };
    let unsigned = [
        ("RUNNING", RUNNING),
        ("ARRIVED", ARRIVED),
        ("UNPHYSICAL", UNPHYSICAL),
        ("STALLED", STALLED),
        ("NO_CELL", NO_CELL),
        ("CELL_BITS", CELL_BITS),
    ];
    [
        format!("{extension}alias real = {};\n", problem.precision),
        constant("EPSILON", epsilon),
        constant("TINY", tiny),
        constant("SYMMETRIC", problem.symmetric),
        constant("EQUAL_WITHIN", EQUAL_WITHIN.max(2.0 * epsilon)),
        constant("SHARPENS", problem.reconstruction != Reconstruction::Minmod),
        constant("CORRECTS_FLUX", problem.reconstruction.corrects_flux()),
        constant("SOLIDS", problem.has_solids),
        constant("GRAVITY", problem.gravity != [0.0; 2]),
        constant("TWO_D", problem.grid.is_2d()),
        unsigned.map(|(name, value)| constant(&format!("{name}: u32"), value)).concat(),
    ]
    .concat()
}

fn constant(name: &str, value: impl std::fmt::Debug) -> String {
    format!("const {name} = {value:?};\n")
}
