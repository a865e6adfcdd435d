//! Turns a case's boundary segments into WGSL and a table.
//!
//! Whatever does not depend on time is worked out here, in f64 and for each ghost cell, and goes
//! into the table. So the device decides ties as the host does, and the shader holds nothing of
//! the user's but the shape of the rest.

use std::sync::Arc;

use kernels::scheme::open_boundary::OpenBoundary;
use kernels::scheme::real::Float;

use super::functions::call;
use super::tracers::TracerGroups;
use super::viscous::wall_flags;
use crate::backend::problem::Problem;
use crate::case::expression::Expression;
use crate::case::model::boundary::{Boundary, Condition, Ghost};
use crate::case::model::side::Side;
use crate::case::model::state::StateFormula;
use crate::case::model::viscosity::NoSlip;
use crate::case::setup::exterior::SideMemory;

/// The kinds of rule, as `shaders/boundary.wgsl` names them, and the three flags that add to an inlet's.
pub const KINDS: [(&str, u32); 15] = [
    ("FREE", 0),
    ("WALL", 1),
    ("PERIODIC", 2),
    ("PRESCRIBED", 3),
    ("OUTFLOW", 4),
    ("INITIAL_FAR_FIELD", 5),
    ("FAR_FIELD", 6),
    ("RESERVOIR", 7),
    ("OUTLET_WITH_DENSITY", 8),
    ("OUTLET", 9),
    ("MASS_FLOW_OUTLET", 10),
    ("INLET", 11),
    ("HOLDS_DENSITY", 1),
    ("HAS_PRESSURE", 2),
    ("HAS_MASS_FLUX", 4),
];

/// What the table holds for each ghost of a side.
#[derive(PartialEq)]
enum Entry<'a> {
    /// A part of an expression that does not depend on time, evaluated on the side itself or else
    /// at the ghost's centre.
    Part { expression: &'a Expression, at_foot: bool },
    /// A variable of the initial state beside the ghost.
    Initial(usize),
    /// A tracer's mass fraction there.
    InitialFraction(usize),
    /// A number of its face's memory. The table has two of those, which even and odd steps take in turn.
    Memory(usize),
    /// See [`Problem::inverse_lengths`].
    InverseLength,
    /// One over the solver's unit of temperature.
    PerTemperature,
}

pub struct BoundaryProgram<'a> {
    problem: &'a Problem,
    /// The lines that are being written.
    source: String,
    /// For each side, its part of `rule_for`, and what the table holds for each of its ghosts.
    rules: Vec<String>,
    entries: Vec<Vec<Entry<'a>>>,
    variables: usize,
}

impl<'a> BoundaryProgram<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut program = Self {
            problem,
            source: String::new(),
            rules: Vec::new(),
            entries: Vec::new(),
            variables: 0,
        };
        for &side in Side::ALL_3D {
            // As `row_of` in the shader has them.
            let memory = (0..8).map(|k| Entry::Memory(k % 4)).chain([Entry::InverseLength]);
            program.entries.push(memory.filter(|_| problem.absorbs(side)).collect());
            if !problem.boundaries.is_plain(side) {
                program.add_side(side);
            }
            program.rules.push(std::mem::take(&mut program.source));
        }
        program
    }

    /// Defines `rule_for`, for the sides across `axis` if the problem is swept.
    pub fn source(&self, axis: usize) -> String {
        let rules =
            if self.problem.is_swept() { &self.rules[2 * axis..][..2] } else { &self.rules };
        format!(
            "fn rule_for(side: u32, ghost: u32, t: real) -> Rule {{\nvar rule: Rule;\n\
             rule.kind = parameters.boundaries[side];\n{}return rule;\n}}\n",
            rules.concat()
        )
    }

    fn line(&mut self, line: String) {
        self.source += &(line + "\n");
    }

    fn add_side(&mut self, side: Side) {
        let index = if self.problem.is_swept() { side as u32 % 2 } else { side as u32 };
        self.line(format!("if side == {index}u {{"));
        self.line(format!("let row = parameters.table_starts[{index}] + ghost * parameters.table_strides[{index}];"));
        for segment in self.problem.boundaries.segments(side) {
            let state = match &segment.condition {
                Condition::Prescribed(state) => self.state(state, false),
                Condition::Open(_, state) => self.state(state, true),
                Condition::InitialFarField => {
                    self.state_of(|program, k| program.looked_up(Entry::Initial(k)))
                }
                Condition::Copied(_) | Condition::Outflow => "Primitives()".to_owned(),
            };
            let fractions = self.fractions(&segment.condition);
            let wall = self.wall(segment.no_slip.as_deref());
            let rule = format!(
                "rule.kind = {}; rule.state = rotated_to_axis({state});{fractions}{wall}",
                kind_of(&segment.condition)
            );
            let holds = segment
                .region
                .as_ref()
                .map(|region| self.value(&region.expression, true) + " != 0.0");
            self.line(format!("if {} {{ {rule} }}", holds.as_deref().unwrap_or("true")));
        }
        self.line("}".to_owned());
    }

    fn state(&mut self, state: &'a StateFormula, at_foot: bool) -> String {
        self.state_of(|program, k| program.value(&state.parts[k].expression, at_foot))
    }

    /// A state from those of its five components that the grid has.
    fn state_of(&mut self, component: impl Fn(&mut Self, usize) -> String) -> String {
        let four = [0, 1, 2, 4].map(|k| component(self, k)).join(", ");
        let fifth = if self.problem.grid.is_3d() { component(self, 3) } else { "0.0".to_owned() };
        format!("joined(vec4<real>({four}), {fifth})")
    }

    /// The statements that give a rule its tracers, as [`given_fraction`](crate::case::model::boundary::Boundaries::given_fraction) has them.
    fn fractions(&mut self, condition: &'a Condition<Box<StateFormula>>) -> String {
        let count = self.problem.tracers;
        let fraction = |tracer: usize| match (
            condition,
            condition.state().map(|state| &state.tracers[tracer]),
        ) {
            (Condition::InitialFarField, _) => self.looked_up(Entry::InitialFraction(tracer)),
            (_, Some(Some(given))) => {
                self.value(&given.value.expression, !matches!(condition, Condition::Prescribed(_)))
            }
            (
                Condition::Open(
                    OpenBoundary::Outlet { has_density: false } | OpenBoundary::MassFlowOutlet,
                    _,
                ),
                _,
            )
            | (_, None) => "NO_FRACTION".to_owned(),
            (_, Some(None)) => "0.0".to_owned(),
        };
        let fractions = Vec::from_iter((0..count).map(fraction));
        let groups = TracerGroups::new(count).vectors(&fractions);
        groups
            .enumerate()
            .map(|(group, vector)| format!(" rule.fractions[{group}] = {vector};"))
            .collect()
    }

    /// The statements that tell the viscous terms of a wall.
    fn wall(&mut self, no_slip: Option<&'a NoSlip>) -> String {
        let Some(NoSlip { velocity, temperature }) = no_slip else {
            return if self.problem.is_viscous() {
                " rule.wall_kind = 0u; rule.wall = FourNumbers();"
            } else {
                ""
            }
            .to_owned();
        };
        let (kind, velocity) = (
            wall_flags(true, temperature.is_some()),
            velocity.each_ref().map(|part| self.value(&part.expression, true)),
        );
        let temperature = temperature.as_ref().map_or("0.0".to_owned(), |given| {
            format!(
                "{} * {}",
                self.value(&given.expression, true),
                self.looked_up(Entry::PerTemperature)
            )
        });
        format!(
            " rule.wall_kind = {kind}u; rule.wall = vec4<real>({}, {temperature});",
            velocity.join(", ")
        )
    }

    fn looked_up(&mut self, entry: Entry<'a>) -> String {
        let entries = self.entries.last_mut().expect("a side is open");
        let slot = entries.iter().position(|known| *known == entry).unwrap_or(entries.len());
        entries.extend((slot == entries.len()).then_some(entry));
        format!("table[row + {slot}u]")
    }

    /// Emits the lines that compute `expression`, and returns what holds the result.
    fn value(&mut self, expression: &'a Expression, at_foot: bool) -> String {
        if !expression.depends_on_time() {
            return self.looked_up(Entry::Part { expression, at_foot });
        }
        let Expression::Call(function, arguments) = expression else { return "t".to_owned() };
        let arguments: Vec<String> =
            arguments.iter().map(|argument| self.value(argument, at_foot)).collect();
        self.variables += 1;
        self.line(format!("let v{} = {};", self.variables, call(*function, &arguments)));
        format!("v{}", self.variables)
    }

    /// Numbers in the table for each ghost of a side.
    pub fn stride(&self, side: Side) -> u32 {
        self.entries[side as usize].len() as u32
    }

    /// Where each side's part of the table starts, and last its length.
    pub fn starts(&self) -> [u64; 7] {
        let length = |side: usize| {
            (self.entries[side].len() * self.problem.ghost_width()) as u64
                * Side::ALL_3D[side].length(&self.problem.grid) as u64
        };
        std::array::from_fn(|sides| (0..sides).map(length).sum())
    }

    pub fn table<T: Float>(&self) -> Vec<T> {
        let (grid, reach, mut table) = (&self.problem.grid, self.problem.ghost_width(), Vec::new());
        for (&side, entries) in
            Side::ALL_3D.iter().zip(&self.entries).filter(|(_, entries)| !entries.is_empty())
        {
            for index in 0..side.length(grid) * reach {
                let ghost = Ghost { side, along: index / reach, layer: index % reach };
                let points = [ghost.centre(grid, 0.0), ghost.foot(grid, 0.0)];
                table.extend(entries.iter().map(|entry| {
                    T::from_f64(match *entry {
                        Entry::Part { expression, at_foot } => {
                            expression.value(&points[usize::from(at_foot)])
                        }
                        Entry::Memory(k) => self.problem.memory_at(ghost)[k],
                        Entry::InverseLength => {
                            self.problem.inverse_lengths[side as usize][ghost.along]
                        }
                        Entry::PerTemperature => self.problem.viscous.temperature_unit.recip(),
                        Entry::Initial(k) => self.problem.exterior.at(side, ghost.along)[k],
                        Entry::InitialFraction(tracer) => {
                            self.problem.exterior.fraction_at(side, ghost.along, tracer)
                        }
                    })
                }));
            }
        }
        table
    }

    /// The way back, from the bytes of the table after so many `steps`.
    pub fn memory<T: Float>(&self, table: &[u8], steps: u64) -> SideMemory {
        let (problem, starts) = (self.problem, self.starts());
        Arc::new(std::array::from_fn(|side| {
            let first = starts[side] as usize + 4 * (steps % 2) as usize;
            let stride = self.entries[side].len() * problem.ghost_width();
            let of_face = |along| {
                let bytes =
                    &table[(first + along * stride) * size_of::<T>()..][..size_of::<[T; 4]>()];
                bytemuck::pod_read_unaligned::<[T; 4]>(bytes).map(T::to_f64)
            };
            (0..problem.inverse_lengths[side].len()).map(of_face).collect()
        }))
    }
}

fn kind_of<S>(condition: &Condition<S>) -> String {
    match *condition {
        Condition::Copied(boundary) => format!("{}u", code_of(boundary)),
        Condition::Prescribed(_) => "PRESCRIBED".to_owned(),
        Condition::Outflow => "OUTFLOW".to_owned(),
        Condition::InitialFarField => "INITIAL_FAR_FIELD".to_owned(),
        Condition::Open(OpenBoundary::FarField, _) => "FAR_FIELD".to_owned(),
        Condition::Open(OpenBoundary::Reservoir, _) => "RESERVOIR".to_owned(),
        Condition::Open(OpenBoundary::Outlet { has_density: true }, _) => {
            "OUTLET_WITH_DENSITY".to_owned()
        }
        Condition::Open(OpenBoundary::Outlet { has_density: false }, _) => "OUTLET".to_owned(),
        Condition::Open(OpenBoundary::MassFlowOutlet, _) => "MASS_FLOW_OUTLET".to_owned(),
        Condition::Open(
            opening @ (OpenBoundary::Inlet { holds_density, has_pressure }
            | OpenBoundary::MassFlowInlet { holds_density, has_pressure }),
            _,
        ) => format!(
            "INLET + u32({holds_density}) * HOLDS_DENSITY + u32({has_pressure}) * HAS_PRESSURE + u32({}) * HAS_MASS_FLUX",
            opening.holds_mass_flow()
        ),
    }
}

/// As in [`KINDS`].
pub fn code_of(boundary: Boundary) -> u32 {
    match boundary {
        Boundary::Free => 0,
        Boundary::Wall => 1,
        Boundary::Periodic => 2,
    }
}
