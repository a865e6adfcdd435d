//! The exact solution of the Riemann problem (Toro, *Riemann Solvers and Numerical Methods for
//! Fluid Dynamics*, chapter 4), also where it opens a vacuum, and between two stiffened gases.

use super::gases::NamedGas;
use super::snapshot::Primitive;

/// The flow that follows when two constant states meet along x.
#[derive(Clone, Copy, Debug)]
pub struct RiemannSolution {
    left: Wave,
    /// As its mirror image, so that the same formulas serve.
    right: Wave,
    is_vacuum: bool,
}

/// The wave that runs into the left state. It is that of an ideal gas whose pressures are higher by p_inf.
#[derive(Clone, Copy, Debug)]
struct Wave {
    outer: Primitive,
    gamma: f64,
    p_inf: f64,
    /// Behind it, with p_inf added.
    pressure: f64,
}

fn flipped(state: Primitive) -> Primitive {
    Primitive { u: -state.u, ..state }
}

impl RiemannSolution {
    /// Solves for states with positive density and pressure. A state with no density is a vacuum.
    pub fn new(left: Primitive, right: Primitive, gamma: f64) -> Self {
        Self::solved([left, right], [[gamma, 0.0]; 2])
    }

    /// The same with a gas for each side. The pressure of a stiffened gas need only be above -p_inf.
    pub fn of_two_gases([left, right]: [Primitive; 2], gases: [&NamedGas; 2]) -> Self {
        Self::solved([left, right], gases.map(|gas| [gas.gamma, gas.p_inf]))
    }

    fn solved([left, right]: [Primitive; 2], [first, second]: [[f64; 2]; 2]) -> Self {
        // `excess` is the pressure above the lowest that both gases can bear.
        let with = |excess: f64| {
            let wave = |outer, [gamma, p_inf]: [f64; 2]| Wave {
                outer,
                gamma,
                p_inf,
                pressure: excess + (p_inf - first[1].min(second[1])),
            };
            Self {
                left: wave(left, first),
                right: wave(flipped(right), second),
                is_vacuum: excess == 0.0,
            }
        };
        let is_too_low =
            |excess| with(excess).left.edge_speed() + with(excess).right.edge_speed() > 0.0;
        if !(left.rho > 0.0 && right.rho > 0.0 && is_too_low(0.0)) {
            return with(0.0);
        }
        // The gap grows with the pressure, and positive numbers are ordered as their bits.
        // Bisecting those takes 64 steps to the last digit, whatever the scale.
        let (mut low, mut high) = (0, f64::MAX.to_bits());
        while high > low + 1 {
            let middle = low.midpoint(high);
            *(if is_too_low(f64::from_bits(middle)) { &mut low } else { &mut high }) = middle;
        }
        with(f64::from_bits(high))
    }

    /// The state at x/t = `speed`. A vacuum has no density or pressure, and moves at `speed`.
    pub fn sample(&self, speed: f64) -> Primitive {
        if self.is_left(speed) {
            self.left.sample(speed)
        } else if self.right.outer.rho > 0.0
            && (!self.is_vacuum || -speed <= self.right.edge_speed())
        {
            flipped(self.right.sample(-speed))
        } else {
            Primitive::new(0.0, speed, 0.0, 0.0)
        }
    }

    /// Whether the gas there is that which began on the left.
    pub(crate) fn is_left(&self, speed: f64) -> bool {
        self.left.outer.rho > 0.0 && speed <= self.left.edge_speed()
    }
}

impl Wave {
    fn pressure_ratio(&self) -> f64 {
        self.pressure / (self.outer.p + self.p_inf)
    }

    /// Ahead of it.
    fn sound_speed(&self) -> f64 {
        (self.gamma * (self.outer.p + self.p_inf) / self.outer.rho).sqrt()
    }

    /// How fast the gas behind it moves. The two sides differ in that only round a vacuum.
    fn edge_speed(&self) -> f64 {
        let (gamma, ratio, sound) = (self.gamma, self.pressure_ratio(), self.sound_speed());
        let jump = if ratio > 1.0 {
            sound * (ratio - 1.0) / (gamma * self.shock_mach(ratio))
        } else {
            2.0 * sound / (gamma - 1.0) * (ratio.powf((gamma - 1.0) / (2.0 * gamma)) - 1.0)
        };
        self.outer.u - jump
    }

    fn shock_mach(&self, pressure_ratio: f64) -> f64 {
        (((self.gamma + 1.0) * pressure_ratio + self.gamma - 1.0) / (2.0 * self.gamma)).sqrt()
    }

    fn sample(&self, speed: f64) -> Primitive {
        let Self { outer, gamma, p_inf, pressure } = *self;
        let (ratio, sound, contact) =
            (self.pressure_ratio(), self.sound_speed(), self.edge_speed());
        if speed <= outer.u - sound * self.shock_mach(ratio.max(1.0)) {
            return outer;
        }
        if ratio > 1.0 {
            let weight = (gamma - 1.0) / (gamma + 1.0);
            let rho = outer.rho * (ratio + weight) / (weight * ratio + 1.0);
            return Primitive { rho, u: contact, p: pressure - p_inf, ..outer };
        }
        // In the fan u - c = x/t, and u + 2c/(gamma - 1) is constant.
        let u = contact.min((2.0 * (sound + speed) + (gamma - 1.0) * outer.u) / (gamma + 1.0));
        let thinning =
            (1.0 - 0.5 * (gamma - 1.0) * (u - outer.u) / sound).max(0.0).powf(2.0 / (gamma - 1.0));
        Primitive {
            rho: outer.rho * thinning,
            u,
            p: (outer.p + p_inf) * thinning.powf(gamma) - p_inf,
            ..outer
        }
    }
}
