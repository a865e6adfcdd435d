//! The gas in a cell, as the formulas of sources see it.

use super::program::Instruction;
use super::symbolic::{Recorder, Symbol};
use crate::data::gases::Gases;

/// Its coefficients are constants in a case with one ideal gas, and then cost nothing.
#[derive(Clone, Copy)]
pub struct SymbolicGas<'a> {
    pub big_gamma: Symbol<'a>,
    pub big_pi: Symbol<'a>,
    pub gamma: Symbol<'a>,
    pub p_inf: Symbol<'a>,
    pub gas_constant: Symbol<'a>,
}

impl<'a> SymbolicGas<'a> {
    /// That which a cell holds.
    pub fn local(recorder: &'a Recorder, gases: &Gases) -> Self {
        let Some(rule) = gases.rule(1.0) else { return Self::pure(recorder, gases, 0) };
        let [big_gamma, big_pi, specific_heat] = [0, 1, 2].map(|k| {
            recorder.number(rule.base[k])
                + recorder.input(Instruction::Composition(k), rule.range[k])
        });
        let sum = big_gamma + recorder.number(1.0);
        let gas_constant = specific_heat * gases.gas_constant / sum;
        Self { big_gamma, big_pi, gamma: sum / big_gamma, p_inf: big_pi / sum, gas_constant }
    }

    /// The one with this number.
    pub fn pure(recorder: &'a Recorder, gases: &Gases, gas: usize) -> Self {
        let constants = gases.list().get(gas).map(|own| [own.gamma, own.p_inf, own.gas_constant]);
        let [gamma, p_inf, gas_constant] =
            constants.unwrap_or([gases.gamma, 0.0, gases.gas_constant]);
        let [big_gamma, big_pi, gamma, p_inf, gas_constant] =
            [1.0 / (gamma - 1.0), gamma * p_inf / (gamma - 1.0), gamma, p_inf, gas_constant]
                .map(|own| recorder.number(own));
        Self { big_gamma, big_pi, gamma, p_inf, gas_constant }
    }

    /// p + p_inf.
    pub fn shifted(&self, pressure: Symbol<'a>) -> Symbol<'a> {
        pressure + self.p_inf
    }

    /// rho e.
    pub fn internal_energy(&self, pressure: Symbol<'a>) -> Symbol<'a> {
        pressure * self.big_gamma + self.big_pi
    }

    /// The part of that which cooling can take.
    pub fn heat_content(&self, pressure: Symbol<'a>) -> Symbol<'a> {
        self.shifted(pressure) * self.big_gamma
    }
}
