//! A list of instructions that gives some numbers for each cell.

use crate::case::expression::function::Function;
use crate::data::cells::TracerCount;

/// Each has one result, which later ones know by its place in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// The bits of an f64.
    Constant(u64),
    Time,
    /// The length of the step that is being taken, or zero if none is to be judged.
    Step,
    /// One of (rho, u, v, p), or in 3-D of (rho, u, v, w, p).
    Gas(usize),
    /// One part of the [composition](kernels::scheme::mixture).
    Composition(usize),
    Plane(usize),
    /// A [component](crate::data::cells::Cells::component) of the cell at t = 0.
    Initial(usize),
    /// A function with fewer arguments has its first in the other places too.
    Call(Function, [usize; 3]),
}

/// Where the sources' terms are among their program's outputs. They begin with the components of U.
#[derive(Clone, Copy, Debug)]
pub struct Outputs {
    pub components: usize,
    pub tracers: TracerCount,
}

impl Outputs {
    /// See [`TracerSource`](kernels::scheme::tracer::TracerSource). All tracers of a kind share one.
    pub fn loss(self, tracer: usize) -> usize {
        self.components + if self.tracers.is_by_volume(tracer) { 1 + self.tracers.all } else { 0 }
    }

    pub fn gain(self, tracer: usize) -> usize {
        self.components + 1 + tracer
    }

    /// The source of E for Hancock's predictor. That keeps a cell's gas as it is, so this lacks what a change of gas takes.
    pub fn predictor_energy(self) -> usize {
        if self.tracers.by_volume > 0 {
            self.components + self.tracers.all + 2
        } else {
            self.components - 1
        }
    }
}

#[derive(Debug, Default)]
pub struct Program {
    pub instructions: Vec<Instruction>,
    /// For each instruction, whether its result is the same in every cell.
    pub is_uniform: Vec<bool>,
    pub outputs: Vec<usize>,
}

impl Program {
    /// Whether its constants leave room for the results that they multiply, in f32.
    pub fn suits_f32(&self) -> bool {
        self.instructions.iter().all(|instruction| match *instruction {
            Instruction::Constant(bits) => {
                let size = f64::from_bits(bits).abs();
                !size.is_normal() || (1e-30..=1e30).contains(&size)
            }
            _ => true,
        })
    }

    /// With just those `instructions` that the `outputs` need.
    pub fn new(instructions: &[Instruction], outputs: &[usize]) -> Self {
        let mut is_needed = vec![false; instructions.len()];
        outputs.iter().for_each(|&output| is_needed[output] = true);
        for (index, instruction) in instructions.iter().enumerate().rev() {
            if let (Instruction::Call(_, arguments), true) = (instruction, is_needed[index]) {
                arguments.iter().for_each(|&argument| is_needed[argument] = true);
            }
        }
        let (mut program, mut places) = (Self::default(), vec![0; instructions.len()]);
        for (index, mut instruction) in
            instructions.iter().copied().enumerate().filter(|&(index, _)| is_needed[index])
        {
            let is_uniform = match &mut instruction {
                Instruction::Call(_, arguments) => {
                    *arguments = arguments.map(|argument| places[argument]);
                    arguments.iter().all(|&argument| program.is_uniform[argument])
                }
                leaf => {
                    matches!(leaf, Instruction::Constant(_) | Instruction::Time | Instruction::Step)
                }
            };
            places[index] = program.instructions.len();
            program.instructions.push(instruction);
            program.is_uniform.push(is_uniform);
        }
        program.outputs = outputs.iter().map(|&output| places[output]).collect();
        program
    }
}
