//! The viscosity as a function of the temperature, in the solver's units.

use kernels::scheme::real::Float;
use kernels::scheme::viscous::checked_viscosity;

use crate::backend::forcing::evaluate::{Chunk, Registers, one_by_one};
use crate::backend::forcing::program::{Instruction, Program};
use crate::backend::forcing::symbolic::{Recorder, Symbol};
use crate::case::expression::Expression;
use crate::case::model::viscosity::Viscosity;

#[derive(Debug)]
pub enum Law {
    Constant(f64),
    /// Its one input, the first of the gas, is the temperature.
    Varying(Program),
}

impl Default for Law {
    fn default() -> Self {
        Self::Constant(0.0)
    }
}

impl Law {
    /// The units are the solver's, in the user's.
    pub fn new(viscosity: &Viscosity, [temperature_unit, viscosity_unit]: [f64; 2]) -> Self {
        fn value<'a>(recorder: &'a Recorder, expression: &Expression, unit: f64) -> Symbol<'a> {
            match expression {
                Expression::Number(number) => recorder.number(*number),
                Expression::Variable(_) => recorder.input(Instruction::Gas(0), unit),
                Expression::Call(function, arguments) => {
                    let arguments = arguments.iter().map(|each| value(recorder, each, unit));
                    recorder.apply(*function, &Vec::from_iter(arguments))
                }
            }
        }
        if let Some(constant) = viscosity.constant() {
            return Self::Constant(constant / viscosity_unit);
        }
        let recorder = &Recorder::new();
        let result = value(recorder, &viscosity.dynamic.expression, temperature_unit);
        Self::Varying(recorder.program(&[(result, viscosity_unit)]))
    }

    pub fn at<T: Float>(&self, temperature: T) -> T {
        match self {
            Self::Constant(viscosity) => T::from_f64(*viscosity),
            Self::Varying(program) => {
                let mut registers = Registers::<T, 1>::new(program);
                registers.run(None, program, &Chunk::of_temperatures(&[temperature]), &one_by_one);
                checked_viscosity(registers.output(program, 0)[0], temperature)
            }
        }
    }
}
