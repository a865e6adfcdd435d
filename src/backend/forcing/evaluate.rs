//! Runs the sources' programs on the host, for one cell or for a chunk of a row.

use kernels::rows::sources::CHUNK;
use kernels::scheme::arithmetic::Operation;
use kernels::scheme::mixture::Composition;
use kernels::scheme::real::Float;
use kernels::scheme::state::{Conserved, Primitives, StateVector};
use kernels::scheme::tracer::TracerSource;

use super::program::{Instruction, Outputs, Program};
use super::tables::{CompiledSources, Forcing};
use crate::case::expression::function::Function;
use crate::data::cells::Cells;

/// Stands for one over the step that a source allows which has failed. No run can go on by such steps.
pub const FAILED_RATE: f64 = 1e30;

/// Does one operation for `N` cells.
pub type Arithmetic<'a, T, const N: usize> = &'a dyn Fn(Operation, [&[T; N]; 3], &mut [T; N]);

/// The same without SIMD lanes.
pub fn one_by_one<T: Float, const N: usize>(
    operation: Operation,
    [a, b, c]: [&[T; N]; 3],
    out: &mut [T; N],
) {
    (0..N).for_each(|k| out[k] = operation.apply([a[k], b[k], c[k]]));
}

fn operation_of(function: Function) -> Option<Operation> {
    Some(match function {
        Function::Add => Operation::Add,
        Function::Multiply => Operation::Multiply,
        Function::Divide => Operation::Divide,
        Function::Min => Operation::Min,
        Function::Max => Operation::Max,
        Function::Abs => Operation::Abs,
        Function::Sqrt => Operation::Sqrt,
        Function::Less => Operation::Less,
        Function::If => Operation::If,
        _ => return None,
    })
}

/// Up to `N` cells side by side.
pub struct Chunk<'a, T> {
    /// (i, j, k) of the first, which may be a ghost.
    pub first: [isize; 3],
    /// The components of their W. Only 3-D has the last.
    pub gas: [&'a [T]; 5],
    /// With several gases, its three parts.
    pub composition: [&'a [T]; 3],
    pub time: f64,
    /// See [`Instruction::Step`].
    pub step: f64,
}

impl<'a, T> Chunk<'a, T> {
    /// For a program that depends on the temperature alone.
    pub fn of_temperatures(temperatures: &'a [T]) -> Self {
        Self { first: [0; 3], gas: [temperatures; 5], composition: [&[]; 3], time: 0.0, step: 0.0 }
    }
}

/// So that no SIMD vector straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned<A>(A);

/// The results of one program's instructions, for `N` cells.
pub struct Registers<T, const N: usize> {
    results: Vec<Aligned<[T; N]>>,
    /// The time and the step of the results which are the same in every cell.
    uniform: Option<[f64; 2]>,
}

impl<T: Float, const N: usize> Registers<T, N> {
    pub fn new(program: &Program) -> Self {
        Self {
            results: vec![Aligned([T::from_f64(0.0); N]); program.instructions.len()],
            uniform: None,
        }
    }

    /// A program that reads no plane and no initial state needs no `forcing`.
    pub fn run(
        &mut self,
        forcing: Option<&Forcing>,
        program: &Program,
        chunk: &Chunk<T>,
        arithmetic: Arithmetic<T, N>,
    ) {
        let tables = forcing.and_then(|forcing| Some((forcing, forcing.sources.as_ref()?)));
        let (&Chunk { first, gas, composition, time, step }, count) = (chunk, chunk.gas[0].len());
        let has_uniform_results = self.uniform.replace([time, step]) == Some([time, step]);
        for (index, (&instruction, &is_uniform)) in
            program.instructions.iter().zip(&program.is_uniform).enumerate()
        {
            let (earlier, [Aligned(out), ..]) = self.results.split_at_mut(index) else { continue };
            match (instruction, tables) {
                _ if is_uniform && has_uniform_results => {}
                (Instruction::Constant(bits), _) => out.fill(T::from_f64(f64::from_bits(bits))),
                (Instruction::Time, _) => out.fill(T::from_f64(time)),
                (Instruction::Step, _) => out.fill(T::from_f64(step)),
                (Instruction::Gas(k), _) => out[..count].copy_from_slice(gas[k]),
                (Instruction::Composition(k), _) => {
                    out[..count].copy_from_slice(&composition[k][..count])
                }
                (Instruction::Plane(k), Some((forcing, sources))) => {
                    forcing.read_row(&sources.planes[k], first, &mut out[..count], T::from_f64)
                }
                (
                    Instruction::Initial(k),
                    Some((forcing, CompiledSources { initial: Some(cells), .. })),
                ) => {
                    let (row, out) = (forcing.row_for(first) * forcing.nx(), &mut out[..count]);
                    match &**cells {
                        Cells::F32(cells) => forcing
                            .along_row(first[0], out, |i| T::from_f64(cells.component(k, row + i))),
                        Cells::F64(cells) => forcing
                            .along_row(first[0], out, |i| T::from_f64(cells.component(k, row + i))),
                    }
                }
                (Instruction::Plane(_) | Instruction::Initial(_), _) => {
                    unreachable!("sources keep their planes, and a sponge its initial state")
                }
                (Instruction::Call(function, arguments), _) => {
                    let operands = arguments.map(|argument| &earlier[argument].0);
                    let result =
                        |at: usize| T::from_f64(function.apply(|k| operands[k][at].to_f64()));
                    match operation_of(function) {
                        Some(operation) => arithmetic(operation, operands, out),
                        None if is_uniform => out.fill(result(0)),
                        None => (0..count).for_each(|at| out[at] = result(at)),
                    }
                }
            }
        }
    }

    pub fn output(&self, program: &Program, output: usize) -> &[T; N] {
        &self.results[program.outputs[output]].0
    }

    /// One over the longest step that the sources allow in `chunk`, and which of its cells sets that.
    /// These must be the registers of their `step_limit`.
    pub fn fastest(
        &mut self,
        forcing: &Forcing,
        chunk: &Chunk<T>,
        arithmetic: Arithmetic<T, N>,
    ) -> (f64, usize) {
        let mut fastest = (0.0, 0);
        let Some(CompiledSources { step_limit, .. }) = &forcing.sources else { return fastest };
        self.run(Some(forcing), step_limit, chunk, arithmetic);
        let outputs = self.output(step_limit, 0).iter().zip(self.output(step_limit, 1));
        for (at, ((rate, faults), density)) in outputs.zip(chunk.gas[0]).enumerate() {
            let (rate, is_sound) = (rate.to_f64(), faults.to_f64() == 0.0);
            let rate = if is_sound && rate < FAILED_RATE { rate } else { FAILED_RATE };
            if rate > fastest.0 && density.to_f64() != 0.0 {
                fastest = (rate, at);
            }
        }
        fastest
    }
}

/// The outputs of the sources' `terms` for one cell.
pub struct CellSources<T, const N: usize = 1>(Vec<T>, Outputs);

impl<T: Float, const N: usize> CellSources<T, N> {
    pub fn gas(&self) -> Conserved<T, N> {
        Conserved::from_fn(|k| self.0[k])
    }

    pub fn tracer(&self, tracer: usize) -> TracerSource<T> {
        TracerSource { loss: self.0[self.1.loss(tracer)], gain: self.0[self.1.gain(tracer)] }
    }

    /// See [`Outputs::predictor_energy`].
    pub fn for_predictor(mut self) -> Self {
        self.0[N + 2] = self.0[self.1.predictor_energy()];
        self
    }
}

impl Forcing {
    /// `None` if no source acts there.
    pub fn sources_at<T: Float, const N: usize>(
        &self,
        first @ [i, j, k]: [isize; 3],
        (state, composition): (Primitives<T, N>, Composition<T>),
        [time, step]: [f64; 2],
    ) -> Option<CellSources<T, N>> {
        let (CompiledSources { terms, outputs, .. }, state) =
            (self.sources.as_ref()?, [0, 1, 2, 3, 4].map(|k| state.component(k)));
        self.pieces(i..i + 1, [j, k], 1).next()?;
        let chunk = Chunk {
            first,
            gas: state.each_ref().map(std::slice::from_ref),
            composition: composition.each_ref().map(std::slice::from_ref),
            time,
            step,
        };
        let mut registers = Registers::<T, 1>::new(terms);
        registers.run(Some(self), terms, &chunk, &one_by_one);
        Some(CellSources(
            (0..terms.outputs.len()).map(|k| registers.output(terms, k)[0]).collect(),
            *outputs,
        ))
    }

    /// One over the longest step that the sources allow, and the index of a cell that sets it.
    /// `state` gives W of each cell, with as many components as the grid's cells have, and its composition.
    pub fn fastest_source<T: Float, const N: usize>(
        &self,
        time: f64,
        state: impl Fn(usize) -> (Primitives<T, N>, Composition<T>),
    ) -> (f64, usize) {
        let (mut fastest, [nx, ny, _]) = ((0.0, 0), self.counts());
        let Some(sources) = &self.sources else { return fastest };
        let (mut registers, mut gas) =
            (Registers::<T, CHUNK>::new(&sources.step_limit), [[T::from_f64(0.0); CHUNK]; 5]);
        let mut composition = [gas[0]; 3];
        let pieces = |row: usize| {
            let [j, k] = [row % ny, row / ny].map(|position| position as isize);
            self.pieces(0..nx as isize, [j, k], CHUNK).map(move |piece| {
                ([piece.start, j, k], row * nx + piece.start as usize, piece.len())
            })
        };
        for (place, first, length) in self.owned_rows.clone().flat_map(pieces) {
            for at in 0..length {
                let (state, parts) = state(first + at);
                state.for_each(|k, value| gas[k][at] = value);
                composition.iter_mut().zip(parts).for_each(|(plane, part)| plane[at] = part);
            }
            let chunk = Chunk {
                first: place,
                gas: gas.each_ref().map(|plane| &plane[..length]),
                composition: composition.each_ref().map(|plane| &plane[..]),
                time,
                step: 0.0,
            };
            let (rate, at) = registers.fastest(self, &chunk, &one_by_one);
            if rate > fastest.0 {
                fastest = (rate, first + at);
            }
        }
        fastest
    }
}
