//! Turns a case's stretched cells, its varying gravity and its sources into WGSL and a table.
//!
//! Every number is in the table, so the shader holds nothing of the user's but the shape of the expressions.

use std::fmt::Write;

use kernels::scheme::real::Float;

use super::functions::instruction_call;
use super::tracers::TracerGroups;
use crate::backend::forcing::plane::Plane;
use crate::backend::forcing::program::{Instruction, Outputs, Program};
use crate::backend::forcing::tables::CompiledSources;
use crate::backend::local_steps::step_factor_along;
use crate::backend::problem::Problem;
use crate::data::cells::Cells;
use crate::data::grid::{AXES, Grid};

/// A run of numbers in the table.
#[derive(Clone, Copy)]
enum Part<'a> {
    Constant(f64),
    Plane(&'a Plane),
    /// One component in every cell.
    Initial(&'a Cells, usize),
    /// One number for each position along an axis.
    Metric(&'a Problem, Metric, usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Metric {
    InverseSize,
    StepFactor,
    Radius,
}

impl Part<'_> {
    fn length(self) -> usize {
        match self {
            Self::Constant(_) => 1,
            Self::Plane(plane) => plane.values.len(),
            Self::Initial(cells, _) => cells.count(),
            Self::Metric(problem, _, axis) => problem.grid.counts()[axis],
        }
    }

    fn is_same(self, other: Self) -> bool {
        match (self, other) {
            (Self::Constant(a), Self::Constant(b)) => a.to_bits() == b.to_bits(),
            (Self::Plane(a), Self::Plane(b)) => std::ptr::eq(a, b),
            (Self::Initial(_, a), Self::Initial(_, b)) => a == b,
            _ => false,
        }
    }
}

/// Whether the shaders of `problem` read a table.
pub fn has_table(problem: &Problem) -> bool {
    problem.has_forcing() || problem.grid.is_stretched()
}

/// The end of the function of that name, given the `names` of its program's `outputs`.
fn source_terms(problem: &Problem, outputs: Outputs, names: &[String]) -> String {
    let mut gas = match &names[..outputs.components] {
        [rho, m, n, l, energy] => format!("new_state({rho}, {m}, Tangential({n}, {l}), {energy})"),
        planar => format!("new_state({})", planar.join(", ")),
    };
    if let Some(rule) = problem.mixing::<f64>() {
        let [first, second] = [0, 1].map(|k| {
            let [gain, loss] = [outputs.gain(rule.tracers[k]), outputs.loss(rule.tracers[k])]
                .map(|output| &names[output]);
            format!("{gain} - {loss} * composition_of(gas)[{k}]")
        });
        gas = format!("with_composition({gas}, vec4({first}, {second}, 0.0, 0.0))");
    }
    let groups = TracerGroups::new(problem.tracers);
    let [gain, loss] = [Outputs::gain, Outputs::loss].map(|output| {
        let all = Vec::from_iter(
            (0..problem.tracers).map(|tracer| names[output(outputs, tracer)].clone()),
        );
        let of_groups = groups.vectors(&all).zip(groups.firsts());
        of_groups.fold("FourNumbers()".to_owned(), |others, (own, first)| {
            format!("select({others}, {own}, parameters.first_tracer == {first}u)")
        })
    });
    format!(
        "return SourceTerms({gas}, {gain}, {loss}, {});\n}}\n",
        names[outputs.predictor_energy()]
    )
}

pub struct ForcingProgram<'a> {
    /// Defines what `shaders/forcing.wgsl` lists: for what every sweep needs, and for the sources.
    pub shared: String,
    pub source: String,
    /// Each with where it starts.
    parts: Vec<(Part<'a>, usize)>,
    grid: Grid,
}

impl<'a> ForcingProgram<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut program = Self {
            shared: String::new(),
            source: String::new(),
            parts: Vec::new(),
            grid: problem.grid,
        };
        if let Some(planes) = &problem.forcing.gravity {
            let [x, y, z] = planes.each_ref().map(|plane| program.looked_up(Part::Plane(plane)));
            program.shared = format!(
                "fn gravity_in(cell: vec3<u32>) -> vec3<real> {{\nreturn vec3({x}, {y}, {z});\n}}\n"
            );
        }
        if problem.grid.is_stretched() {
            program.write_metric(problem);
        }
        if let Some(sources) = &problem.forcing.sources {
            let outputs =
                program.open_function("source_terms", ["SourceTerms", ""], sources, &sources.terms);
            program.source += &source_terms(problem, sources.outputs, &outputs);
            let outputs = program.open_function(
                "step_limit",
                ["vec2<real>", "0.0"],
                sources,
                &sources.step_limit,
            );
            program.source += &format!("return vec2({});\n}}\n", outputs.join(", "));
        }
        program
    }

    fn write_metric(&mut self, problem: &'a Problem) {
        let mut along = |metric, axis: usize, is_needed: bool| match is_needed {
            true => self.looked_up(Part::Metric(problem, metric, axis)),
            false => "real(1.0)".to_owned(),
        };
        let grid = &problem.grid;
        let sizes = [0, 1, 2]
            .map(|axis| along(Metric::InverseSize, axis, axis < grid.dimensions()))
            .join(", ");
        // Naga cannot take the least of two constants in f64.
        let axes = grid.axes().filter(|&axis| axis == 0 || problem.has_local_steps);
        let factors = axes.map(|axis| along(Metric::StepFactor, axis, problem.has_local_steps));
        let factor = factors.reduce(|a, b| format!("min({a}, {b})")).unwrap_or_default();
        let radius = along(Metric::Radius, grid.radial_axis(), problem.radial().is_some());
        self.shared += &format!(
            "fn inverse_spacing_in(cell: vec3<u32>) -> vec3<real> {{\nreturn vec3({sizes}) * {factor};\n}}\n\
             fn radius_in(cell: vec3<u32>) -> real {{\nreturn {radius};\n}}\n"
        );
    }

    /// Writes a function as far as its result, which is a type and the arguments that make its zero.
    /// Returns the names of the program's outputs.
    fn open_function(
        &mut self,
        name: &str,
        [result, zeros]: [&str; 2],
        sources: &'a CompiledSources,
        program: &Program,
    ) -> Vec<String> {
        let may_act = self.looked_up(Part::Plane(&sources.may_act));
        self.source += &format!(
            "fn {name}(place: vec2<i32>, gas: Primitives, t: real, dt: real) -> {result} {{\n\
             let cell = cell_for(place);\nif {may_act} == 0.0 {{ return {result}({zeros}); }}\n"
        );
        for (index, instruction) in program.instructions.iter().enumerate() {
            let value = match (*instruction, &sources.initial) {
                (Instruction::Constant(bits), _) => {
                    self.looked_up(Part::Constant(f64::from_bits(bits)))
                }
                (Instruction::Time, _) => "t".to_owned(),
                (Instruction::Step, _) => "dt".to_owned(),
                (Instruction::Gas(k), _) => match self.grid.is_3d() {
                    true => format!("gas.{}", ["x", "y", "z.x", "z.y", "w"][k]),
                    false => format!("gas.{}", ["x", "y", "z", "w"][k]),
                },
                (Instruction::Composition(k), _) => format!("composition_of(gas)[{k}]"),
                (Instruction::Plane(k), _) => self.looked_up(Part::Plane(&sources.planes[k])),
                (Instruction::Initial(k), Some(cells)) => self.looked_up(Part::Initial(cells, k)),
                (Instruction::Initial(_), None) => {
                    unreachable!("a case with a sponge keeps its initial state")
                }
                (Instruction::Call(function, arguments), _) => {
                    instruction_call(function, arguments)
                }
            };
            let _ = writeln!(self.source, "let v{index} = {value};");
        }
        program.outputs.iter().map(|index| format!("v{index}")).collect()
    }

    /// Its value in `cell`.
    fn looked_up(&mut self, part: Part<'a>) -> String {
        let known =
            self.parts.iter().find(|(known, _)| known.is_same(part)).map(|&(_, start)| start);
        let start = known.unwrap_or(self.length());
        self.parts.extend(known.is_none().then_some((part, start)));
        let strides = match part {
            Part::Constant(_) => [0; 3],
            Part::Plane(plane) => plane.strides,
            Part::Metric(_, _, along) => [0, 1, 2].map(|axis| usize::from(axis == along)),
            Part::Initial(..) => [
                1,
                self.grid.nx(),
                if self.grid.is_3d() { self.grid.nx() * self.grid.ny() } else { 0 },
            ],
        };
        let steps = AXES.into_iter().zip(strides).filter(|&(_, stride)| stride > 0);
        let offset: String =
            steps.map(|(axis, stride)| format!(" + cell.{axis} * {stride}u")).collect();
        format!("forcing_table[{start}u{offset}]")
    }

    /// Of the table.
    pub fn length(&self) -> usize {
        self.parts.last().map_or(0, |(part, start)| start + part.length())
    }

    /// Each run of the table's numbers, with where it starts.
    pub fn table<T: Float>(&self) -> impl Iterator<Item = (usize, Vec<T>)> {
        let runs = self
            .parts
            .chunk_by(|a, b| matches!((a.0, b.0), (Part::Constant(_), Part::Constant(_))));
        runs.map(|run| {
            let numbers = run.iter().flat_map(|&(part, _)| {
                (0..part.length()).map(move |index| match part {
                    Part::Constant(value) => value,
                    Part::Plane(plane) => plane.values[index],
                    Part::Initial(cells, component) => cells.component(component, index),
                    Part::Metric(problem, Metric::InverseSize, axis) => {
                        problem.inverse_size(axis, index)
                    }
                    Part::Metric(problem, Metric::StepFactor, axis) => {
                        step_factor_along(&problem.grid, axis, index)
                    }
                    Part::Metric(problem, Metric::Radius, _) => problem.radius_at(index as isize),
                })
            });
            (run[0].1, numbers.map(T::from_f64).collect())
        })
    }
}
