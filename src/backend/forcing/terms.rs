//! What a case's sources add to dU/dt, and how short a step they need. `docs/scheme.md` states the formulas.

use super::program::{Instruction, Program};
use super::symbolic::{Recorder, Symbol};
use super::thermodynamics::SymbolicGas;
use crate::case::expression::{Expression, Variable};
use crate::case::model::case::Case;
use crate::case::model::source_term::SourceTerm;
use crate::case::model::state::Located;
use crate::data::units::Units;

/// The fraction of a cell's mass or heat, or of its speed of sound, that sources may add or take in one step.
pub const LARGEST_CHANGE: f64 = 0.05;
/// A step is taken again, shorter, if at any stage the sources are so many times too strong for it.
const TOLERATED_EXCESS: f64 = 2.0;
/// A source of mass, in the solver's units, that no step survives.
const FATAL_SINK: f64 = -1e25;
/// The longest step, in the times that a source takes to restore its equilibrium. Both integrators
/// are stable with this on top of the fluxes.
const LONGEST_STIFF_STEP: f64 = 0.5;
/// The relative change of a variable from which derivatives are found.
const PERTURBATION: f64 = 1.0 / 128.0;
/// Heat below this many roundings of the total energy is used up.
pub const ROUNDINGS_OF_NO_HEAT: f64 = 64.0;
/// How far round-off may take a fraction past 0 or 1.
const FRACTION_ROUND_OFF: f64 = 1e-5;

/// The parts of the sources' expressions that depend on the place alone, each once.
pub fn steady_parts(case: &Case) -> Vec<&Expression> {
    fn gather<'a>(expression: &'a Expression, parts: &mut Vec<&'a Expression>) {
        match expression {
            Expression::Number(_) => {}
            _ if expression.is_steady() => {
                parts.extend((!parts.contains(&expression)).then_some(expression))
            }
            Expression::Call(_, arguments) => arguments.iter().for_each(|each| gather(each, parts)),
            Expression::Variable(_) => {}
        }
    }
    let mut parts = Vec::new();
    case.source_terms
        .iter()
        .flat_map(SourceTerm::expressions)
        .for_each(|each| gather(&each.expression, &mut parts));
    parts
}

/// (rho, u, v, w, p). Unless the grid is 3-D, w is the number zero, and so costs nothing.
type State<'a> = [Symbol<'a>; 5];

/// One entry's rates in a cell, or the sums of all. They are zero outside its region.
#[derive(Clone, Copy)]
struct Rates<'a> {
    heat: Symbol<'a>,
    force: [Symbol<'a>; 3],
    mass: Symbol<'a>,
    relax: Symbol<'a>,
}

pub struct Formulas<'a> {
    pub recorder: &'a Recorder,
    pub case: &'a Case,
    pub units: Units,
    /// Each of the [`steady_parts`], as it is read from its plane.
    pub planes: Vec<(&'a Expression, Symbol<'a>)>,
    /// With local steps, the factor on each cell's.
    pub step_factor: Option<Symbol<'a>>,
}

impl<'a> Formulas<'a> {
    fn zero(&self) -> Symbol<'a> {
        self.recorder.number(0.0)
    }

    fn sum(&self, terms: impl IntoIterator<Item = Symbol<'a>>) -> Symbol<'a> {
        terms.into_iter().fold(self.zero(), |sum, term| sum + term)
    }

    fn state(&self) -> State<'a> {
        let Units { density, speed, .. } = self.units;
        self.inputs(Instruction::Gas, [density, speed, speed, speed, self.units.conserved()[3]])
    }

    /// Which of the five components of a state the grid's cells have.
    fn components(&self) -> &'static [usize] {
        if self.case.grid().is_3d() { &[0, 1, 2, 3, 4] } else { &[0, 1, 2, 4] }
    }

    fn inputs(&self, instruction: fn(usize) -> Instruction, units: [f64; 5]) -> State<'a> {
        let mut all = [self.zero(); 5];
        for (stored, &k) in self.components().iter().enumerate() {
            all[k] = self.recorder.input(instruction(stored), units[k]);
        }
        all
    }

    fn gas(&self) -> SymbolicGas<'a> {
        SymbolicGas::local(self.recorder, &self.case.gases)
    }

    fn temperature(&self, [rho, .., p]: State<'a>) -> Symbol<'a> {
        self.gas().shifted(p) / (rho * self.gas().gas_constant)
    }

    fn conserved(&self, [rho, u, v, w, p]: State<'a>) -> State<'a> {
        let kinetic = rho * (u * u + v * v + w * w) * 0.5;
        [rho, rho * u, rho * v, rho * w, self.gas().internal_energy(p) + kinetic]
    }

    /// The volume of a unit of what a source of `mass` brings at this `temperature` and the cell's pressure, or of what it takes.
    fn specific_volume(
        &self,
        term: &SourceTerm,
        [mass, temperature]: [Symbol<'a>; 2],
        [rho, .., p]: State<'a>,
    ) -> Symbol<'a> {
        let own = SymbolicGas::pure(self.recorder, &self.case.gases, term.gas);
        self.zero().below(mass).select(
            own.gas_constant * temperature / own.shifted(p),
            self.recorder.number(1.0) / rho,
        )
    }

    /// The internal energy of that unit, and what it would be if that were the cell's own gas.
    fn internal_energies(
        &self,
        term: &SourceTerm,
        given @ [mass, temperature]: [Symbol<'a>; 2],
        state: State<'a>,
    ) -> [Symbol<'a>; 2] {
        if !self.case.gases.are_mixed() {
            return [temperature * (self.case.gas_constant() / (self.case.gamma() - 1.0)); 2];
        }
        let own = SymbolicGas::pure(self.recorder, &self.case.gases, term.gas);
        let [brought, present] = [own, self.gas()].map(|gas| gas.internal_energy(state[4]));
        [self.zero().below(mass).select(brought, present), present]
            .map(|energy| energy * self.specific_volume(term, given, state))
    }

    fn value(&self, expression: &Expression, state: State<'a>) -> Symbol<'a> {
        if let Some(&(_, plane)) = self.planes.iter().find(|(part, _)| *part == expression) {
            return plane;
        }
        match *expression {
            Expression::Number(value) => self.recorder.number(value),
            Expression::Variable(Variable::Gas(k)) => {
                state.get(k).copied().unwrap_or_else(|| self.temperature(state))
            }
            // Every other variable is steady, and so in a plane.
            Expression::Variable(_) => self.recorder.input(Instruction::Time, self.units.time()),
            Expression::Call(function, ref arguments) => {
                let arguments =
                    Vec::from_iter(arguments.iter().map(|each| self.value(each, state)));
                self.recorder.apply(function, &arguments)
            }
        }
    }

    fn rates(&self, term: &SourceTerm, state: State<'a>) -> Rates<'a> {
        let acts = term.region.as_ref().map(|region| self.value(&region.expression, state));
        let rate = |part: &Located| {
            let rate = self.value(&part.expression, state);
            let rate = self.step_factor.map_or(rate, |factor| rate * factor);
            acts.map_or(rate, |acts| acts.select(rate, self.zero()))
        };
        Rates {
            heat: rate(&term.heat),
            force: term.force.each_ref().map(rate),
            mass: rate(&term.mass),
            relax: rate(&term.relax),
        }
    }

    fn total_rates(&self, state: State<'a>) -> Rates<'a> {
        let each =
            Vec::from_iter(self.case.source_terms.iter().map(|term| self.rates(term, state)));
        Rates {
            heat: self.sum(each.iter().map(|rates| rates.heat)),
            force: [0, 1, 2].map(|axis| self.sum(each.iter().map(|rates| rates.force[axis]))),
            mass: self.sum(each.iter().map(|rates| rates.mass)),
            relax: self.sum(each.iter().map(|rates| rates.relax)),
        }
    }

    /// (u, v, w, temperature) of the gas that a source of `mass` brings, or of that which it takes.
    fn exchanged(&self, term: &SourceTerm, mass: Symbol<'a>, state: State<'a>) -> [Symbol<'a>; 4] {
        let [u, v, w] = &term.velocity;
        [(u, state[1]), (v, state[2]), (w, state[3]), (&term.temperature, self.temperature(state))]
            .map(|(given, own)| {
                self.zero().below(mass).select(self.value(&given.expression, state), own)
            })
    }

    /// The fraction of each tracer in the gas that it brings, and zero where it brings none.
    fn fractions(&self, term: &SourceTerm, mass: Symbol<'a>, state: State<'a>) -> Vec<Symbol<'a>> {
        let given = term.tracers.iter().map(|fraction| {
            fraction
                .as_ref()
                .map_or(self.zero(), |fraction| self.value(&fraction.value.expression, state))
        });
        given.map(|given| self.zero().below(mass).select(given, self.zero())).collect()
    }

    /// What all sources add to the internal energy per unit volume, apart from what a change of gas takes.
    fn heating(&self, state: State<'a>) -> Symbol<'a> {
        let by_mass = |term: &SourceTerm| {
            let mass = self.rates(term, state).mass;
            let [u, v, w, temperature] = self.exchanged(term, mass, state);
            let slips = [u - state[1], v - state[2], w - state[3]];
            mass * (self.internal_energies(term, [mass, temperature], state)[1]
                + self.sum(slips.map(|slip| slip * slip)) * 0.5)
        };
        self.total_rates(state).heat + self.sum(self.case.source_terms.iter().map(by_mass))
    }

    /// The step is chosen at its start, and a source may set in after that. A condition, which needs no root.
    fn is_step_too_long(&self, state: State<'a>) -> Symbol<'a> {
        let ([rho, .., p], gas) = (state, self.gas());
        let Rates { force, mass, relax, .. } = self.total_rates(state);
        let step =
            self.recorder.input(Instruction::Step, self.units.time()) * (1.0 / TOLERATED_EXCESS);
        let impulse = self.sum(force.map(Symbol::abs)) * step * (1.0 / LARGEST_CHANGE);
        let limits = [
            (gas.heat_content(p) * LARGEST_CHANGE, self.heating(state).abs() * step),
            (rho * LARGEST_CHANGE, mass.abs() * step),
            (rho * gas.shifted(p) * gas.gamma, impulse * impulse),
            (self.recorder.number(LONGEST_STIFF_STEP), relax * step),
        ];
        self.sum(
            limits
                .into_iter()
                .filter(|(_, change)| !change.is_zero())
                .map(|(limit, change)| limit.below(change)),
        )
    }

    /// See [`Outputs`](super::program::Outputs).
    pub fn sources(&self) -> Program {
        let (state @ [rho, u, v, w, _], units) = (self.state(), self.units.conserved_3d());
        let Rates { heat, force: [force_x, force_y, force_z], relax, .. } = self.total_rates(state);
        let (initial, components) = (self.inputs(Instruction::Initial, units), self.components());
        let count = self.case.gases.tracer_count();
        let unit_of = |tracer| count.factor(tracer, units[0]);
        let initial_tracer = |tracer| {
            self.recorder.input(Instruction::Initial(components.len() + tracer), unit_of(tracer))
        };
        let (cell, given) = (
            self.conserved(state),
            [
                self.zero(),
                force_x,
                force_y,
                force_z,
                heat + (force_x * u + force_y * v + force_z * w),
            ],
        );
        let mut gas: State = std::array::from_fn(|k| given[k] + relax * (initial[k] - cell[k]));
        let mut gains = Vec::from_iter((0..count.all).map(|tracer| relax * initial_tracer(tracer)));
        let (mut loss, mut displaced) = (relax * rho, relax);
        for term in &self.case.source_terms {
            let mass = self.rates(term, state).mass;
            let [u, v, w, temperature] = self.exchanged(term, mass, state);
            let energy = self.internal_energies(term, [mass, temperature], state)[0]
                + (u * u + v * v + w * w) * 0.5;
            let brought = [mass, mass * u, mass * v, mass * w, mass * energy];
            gas = std::array::from_fn(|k| gas[k] + brought[k]);
            loss = loss - mass.min(self.zero());
            let volume = self
                .zero()
                .below(mass)
                .select(mass * self.specific_volume(term, [mass, temperature], state), self.zero());
            displaced = displaced + volume;
            for (tracer, fraction) in self.fractions(term, mass, state).into_iter().enumerate() {
                gains[tracer] = gains[tracer]
                    + if count.is_by_volume(tracer) { volume } else { mass } * fraction;
            }
        }
        gas[0] =
            gas[0].unless(self.is_step_too_long(state), FATAL_SINK, units[0] / self.units.time());
        let mut outputs = Vec::from_iter(components.iter().map(|&k| (gas[k], units[k])));
        outputs.extend(gains.first().map(|_| (loss, units[0])));
        outputs.extend((0..count.all).map(|tracer| (gains[tracer], unit_of(tracer))));
        if let Some(rule) = self.case.gases.rule(1.0) {
            let [of_big_gamma, of_big_pi] = [0, 1].map(|k| {
                let part = self.recorder.input(Instruction::Composition(k), 1.0);
                (gains[rule.tracers[k]] - displaced * part) * rule.range[k]
            });
            outputs.extend([
                (displaced, 1.0),
                (gas[4] - (state[4] * of_big_gamma + of_big_pi), units[4]),
            ]);
        }
        let outputs = outputs.into_iter();
        self.recorder
            .program(&Vec::from_iter(outputs.map(|(rate, unit)| (rate, unit / self.units.time()))))
    }

    /// Its outputs are one over the longest step that the sources allow, and whether they have failed.
    /// The first is made of sums, through which a NaN shows. `epsilon` is that of the run's precision.
    pub fn step_limit(&self, epsilon: f64) -> Program {
        let (state @ [rho, u, v, w, p], zero, gas) = (self.state(), self.zero(), self.gas());
        let (heat_content, sound_speed) =
            (gas.heat_content(p), (gas.shifted(p) * gas.gamma / rho).sqrt());
        let total = self.total_rates(state);
        let relative = |Rates { heat, force, mass, .. }: Rates<'a>| {
            let [x, y, z] = force.map(|part| part / (rho * sound_speed));
            [heat / heat_content, x, y, z, mass / rho]
        };

        let (mut restoring, mut faults) = (total.relax, zero);
        for term in &self.case.source_terms {
            let Rates { mass, relax, .. } = self.rates(term, state);
            let [.., temperature] = self.exchanged(term, mass, state);
            restoring = restoring + mass.abs() / rho;
            let is_outside = |fraction: Symbol<'a>| {
                self.recorder
                    .number(0.5 + FRACTION_ROUND_OFF)
                    .below((fraction - self.recorder.number(0.5)).abs())
            };
            if self.case.gases.are_mixed() {
                // The gas that it brings cannot bear the cell's tension.
                faults =
                    faults + self.specific_volume(term, [mass, temperature], state).below(zero);
            }
            faults = faults
                + relax.below(zero)
                + temperature.below(zero)
                + self.sum(self.fractions(term, mass, state).into_iter().map(is_outside));
        }
        let change =
            self.sum(relative(Rates { heat: self.heating(state), ..total }).map(Symbol::abs));

        // Near an equilibrium a source is small, and only its derivatives show that it is stiff.
        let (has_mass, has_force) =
            (!total.mass.is_zero(), total.force.iter().any(|part| !part.is_zero()));
        let moves = has_mass || has_force;
        let own = relative(total);
        for (k, (size, matters)) in [
            (rho, has_mass),
            (sound_speed, moves),
            (sound_speed, moves),
            (sound_speed, moves && self.case.grid().is_3d()),
            (gas.shifted(p), true),
        ]
        .into_iter()
        .enumerate()
        {
            let slope = |step: f64| {
                let mut perturbed = state;
                perturbed[k] = state[k] + size * step;
                let other = relative(self.total_rates(perturbed));
                self.sum((0..5).map(|part| (other[part] - own[part]).abs())) * (1.0 / PERTURBATION)
            };
            // A jump, as where cooling is cut off, shows on one side only. It is no stiffness.
            if matters {
                let (above, below) = (slope(PERTURBATION), slope(-PERTURBATION));
                // A source need not be defined on both sides, and a NaN fails every comparison.
                let is_defined_below = self.recorder.number(-1.0).below(below);
                restoring = restoring
                    + is_defined_below.select(above.below(below).select(above, below), above);
            }
        }

        // Once the heat is at the round-off of E, cooling no longer changes E. The steps would stay tiny for ever.
        let crossing_rate = (u.abs() + v.abs() + w.abs()) * (1.0 / self.case.grid().dx());
        let is_used_up =
            heat_content.below(self.conserved(state)[4] * (ROUNDINGS_OF_NO_HEAT * epsilon));
        faults = faults + is_used_up * (total.heat / heat_content + crossing_rate).below(zero);

        let rate = change * (1.0 / LARGEST_CHANGE) + restoring * (1.0 / LONGEST_STIFF_STEP);
        self.recorder.program(&[(rate, 1.0 / self.units.time()), (faults, 1.0)])
    }
}
