//! The state on an open side: what the side holds, with the rest from the one wave that enters.
//!
//! The normal points outwards, so `u` is positive where gas leaves. A side has few cells and
//! needs powers, so the host works in f64 whatever the run's precision. The private functions take and give
//! the [shifted](super::gas) pressure of each state's own gas.

use super::gas::Gas;
use super::state::Primitives;

/// (rho, u, v, w, p). Both v and w run along the side.
pub type State = [f64; 5];

/// A piston that outruns the gas leaves it this fraction of its speed of sound.
const LEAST_SOUND: f64 = 0.05;
/// Enough for a reservoir's first steps. In a steady flow the first guess is the answer.
const NEWTON_STEPS: usize = 3;

/// The pressure between two gases is sought for so many steps, or until one changes it by this fraction.
const MOST_RIEMANN_STEPS: usize = 12;
const SETTLED: f64 = 1e-4;

/// Gas that enters keeps this fraction of the shifted pressure inside, even if that is a tension which it cannot bear.
const LEAST_PRESSURE: f64 = 1e-9;

/// It enters at no less than about this Mach number.
const SLOWEST_INFLOW: f64 = 1e-15;

/// Those inside a side and outside it.
#[derive(Clone, Copy)]
pub struct SideGases {
    pub inside: Gas<f64>,
    pub outside: Gas<f64>,
}

impl SideGases {
    /// That of a `state` on the side.
    pub fn of(&self, state: State) -> Gas<f64> {
        if state[1] < 0.0 { self.outside } else { self.inside }
    }

    /// A `state` of the gas inside. With several gases, an error in its u must not make it pass for the other.
    fn leaving(&self, state @ [rho, u, v, w, p]: State) -> State {
        if self.inside.stiffened.is_some() { [rho, u.max(0.0), v, w, p] } else { state }
    }

    /// Likewise one of the gas outside.
    fn entering(&self, state @ [rho, u, v, w, p]: State) -> State {
        let slowest = SLOWEST_INFLOW * (p / rho).sqrt();
        if self.inside.stiffened.is_some() { [rho, u.min(-slowest), v, w, p] } else { state }
    }

    /// By how much the shifted pressure inside is above that outside, if the pressures are equal.
    fn excess(&self) -> f64 {
        self.inside.shifted(0.0) - self.outside.shifted(0.0)
    }

    /// What `solve` makes of the two states with their pressures shifted.
    pub(super) fn solved(
        &self,
        inside: State,
        outside: State,
        solve: impl Fn(State, State) -> State,
    ) -> State {
        let state @ [rho, u, v, w, p] =
            solve(shifted(&self.inside, inside), shifted(&self.outside, outside));
        [rho, u, v, w, self.of(state).unshifted(p)]
    }
}

pub(super) fn shifted(gas: &Gas<f64>, [rho, u, v, w, p]: State) -> State {
    [rho, u, v, w, gas.shifted(p)]
}

/// What an open side holds of the state that it is given.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OpenBoundary {
    /// All of it, as the gas outside.
    FarField,
    /// Density and pressure, as those of gas at rest outside, which enters along the given velocity.
    Reservoir,
    /// The pressure. Gas that flows back has the given density, or else the entropy of that inside.
    Outlet { has_density: bool },
    /// The velocity, and the density or else p/rho. A pressure counts only in supersonic inflow.
    Inlet { holds_density: bool, has_pressure: bool },
    /// The same with rho u, which it is given in place of u.
    MassFlowInlet { holds_density: bool, has_pressure: bool },
    /// That alone, unless the outflow chokes first.
    MassFlowOutlet,
}

impl OpenBoundary {
    /// An outlet that is given no density must have the same gas on both sides.
    pub fn state(self, gases: &SideGases, inside: State, given: State) -> State {
        self.supersonic_inflow(&gases.outside, given).unwrap_or_else(|| {
            gases.solved(inside, given, |inside, given| self.subsonic_state(gases, inside, given))
        })
    }

    fn subsonic_state(self, gases: &SideGases, inside: State, given: State) -> State {
        let gamma = gases.inside.gamma;
        match self {
            Self::FarField => riemann_state(gases, inside, given),
            Self::Reservoir | Self::Outlet { has_density: true } => {
                at_pressure(gases, inside, given)
            }
            Self::Outlet { has_density: false } => {
                let [_, u, v, w, p] = given;
                at_pressure(
                    gases,
                    inside,
                    [inside[0] * (p / inside[4]).powf(1.0 / gamma), u, v, w, p],
                )
            }
            Self::Inlet { holds_density, .. } => at_velocity(gases, inside, given, holds_density),
            Self::MassFlowInlet { holds_density: true, .. } => {
                at_velocity(gases, inside, with_velocity(given), true)
            }
            Self::MassFlowInlet { holds_density: false, .. } => at_inflow(gases, inside, given),
            Self::MassFlowOutlet => at_outflow(gases, inside, given[1]),
        }
    }

    /// The state of an inlet that no wave from inside can reach.
    pub fn supersonic_inflow(self, gas: &Gas<f64>, given: State) -> Option<State> {
        let state = match self {
            Self::Inlet { has_pressure: true, .. } => given,
            Self::MassFlowInlet { has_pressure: true, .. } => with_velocity(given),
            _ => return None,
        };
        is_supersonic_inflow(gas, state).then_some(state)
    }

    pub fn holds_mass_flow(self) -> bool {
        matches!(self, Self::MassFlowInlet { .. } | Self::MassFlowOutlet)
    }
}

/// From a state that has rho u in place of u.
fn with_velocity([rho, mass_flux, v, w, p]: State) -> State {
    [rho, mass_flux / rho, v, w, p]
}

pub fn is_supersonic_inflow(gas: &Gas<f64>, state: State) -> bool {
    -state[1] > gas.sound_speed(Primitives::from(state))
}

fn sound_speed(gamma: f64, state: State) -> f64 {
    Gas::new(gamma).sound_speed(Primitives::from(state))
}

/// The mass that a shock to `pressure` sweeps up in unit time; without a shock, rho c.
fn impedance(gamma: f64, [rho, _, _, _, p]: State, pressure: f64) -> f64 {
    (rho * (gamma * p + 0.5 * (gamma + 1.0) * (pressure - p).max(0.0))).sqrt()
}

/// The gas behind the wave that brings `inside` to `pressure`. A shock that the stream sweeps out
/// changes nothing, and a rarefaction ends where the outflow chokes.
fn behind_wave(gamma: f64, inside: State, pressure: f64) -> State {
    let ([rho, u, v, w, p], sound) = (inside, sound_speed(gamma, inside));
    let mass_flux = impedance(gamma, inside, pressure);
    if rho * u >= mass_flux {
        return inside;
    }
    if pressure >= p {
        let velocity_jump = (pressure - p) / mass_flux;
        return [
            rho * mass_flux / (mass_flux - rho * velocity_jump),
            u - velocity_jump,
            v,
            w,
            pressure,
        ];
    }
    let sonic = ((gamma - 1.0) * u / sound + 2.0) / (gamma + 1.0);
    let sound_ratio = (pressure / p).powf((gamma - 1.0) / (2.0 * gamma)).max(sonic);
    let density = rho * sound_ratio.powf(2.0 / (gamma - 1.0));
    let speed = u + 2.0 / (gamma - 1.0) * sound * (1.0 - sound_ratio);
    [density, speed, v, w, p * (density / rho) * sound_ratio * sound_ratio]
}

/// How much the wave that brings `state` to `pressure` slows it, and the derivative of that.
fn wave_curve(gamma: f64, state: State, pressure: f64) -> [f64; 2] {
    let (pressure_jump, mass_flux) = (pressure - state[4], impedance(gamma, state, pressure));
    if pressure_jump >= 0.0 {
        return [
            pressure_jump / mass_flux,
            (1.0 - 0.25 * (gamma + 1.0) * state[0] * pressure_jump / (mass_flux * mass_flux))
                / mass_flux,
        ];
    }
    let (ratio, sound) = (pressure / state[4], sound_speed(gamma, state));
    let sound_ratio = ratio.powf((gamma - 1.0) / (2.0 * gamma));
    [2.0 / (gamma - 1.0) * sound * (sound_ratio - 1.0), sound_ratio / (ratio * mass_flux)]
}

/// The exact solution, on the side, of the Riemann problem with the gas `outside`.
pub(super) fn riemann_state(gases: &SideGases, inside: State, outside: State) -> State {
    let mirrored = |[rho, u, v, w, p]: State| [rho, -u, v, w, p];
    let (gamma, outer_gamma, excess) = (gases.inside.gamma, gases.outside.gamma, gases.excess());
    // Neither gas may lose all of its own.
    let floor = excess.max(0.0);
    let mut pressure = if inside[4] > floor { inside[4] } else { outside[4] + excess };
    for _ in 0..MOST_RIEMANN_STEPS {
        let (own, other) = (
            wave_curve(gamma, inside, pressure),
            wave_curve(outer_gamma, outside, pressure - excess),
        );
        let change = ((inside[1] - outside[1]) - (own[0] + other[0])) / (own[1] + other[1]);
        pressure = (pressure + change).max(floor + 0.1 * (pressure - floor));
        if change.abs() < SETTLED * (pressure - floor) {
            break;
        }
    }
    let leaving = behind_wave(gamma, inside, pressure);
    if leaving[1] >= 0.0 {
        leaving
    } else {
        gases.entering(mirrored(behind_wave(outer_gamma, mirrored(outside), pressure - excess)))
    }
}

/// Gas leaves against the given pressure, or enters from rest at that and the given density, at most sonic.
fn at_pressure(gases: &SideGases, inside: State, given: State) -> State {
    let [density, normal, first, second, pressure] = given;
    let (inner_gamma, gamma, excess) = (gases.inside.gamma, gases.outside.gamma, gases.excess());
    let leaving = behind_wave(inner_gamma, inside, pressure + excess);
    if leaving[1] >= 0.0 {
        return leaving;
    }
    let sound_squared = gamma * pressure / density;
    // The tangents of the angles to the normal, and the square of the speed over u.
    let [first, second] = [first, second].map(|part| part / normal.abs());
    let secant_squared = 1.0 + (first * first + second * second);
    let entering = |u: f64| {
        let temperature_ratio =
            1.0 - 0.5 * (gamma - 1.0) * u * (secant_squared * u) / sound_squared;
        let density_ratio = temperature_ratio.powf(1.0 / (gamma - 1.0));
        let p = pressure * density_ratio * temperature_ratio;
        [density * density_ratio, u, first * u.abs(), second * u.abs(), p]
    };
    let choked = -(2.0 / (gamma + 1.0) * sound_squared / secant_squared).sqrt();
    let mass_flux = impedance(inner_gamma, inside, pressure + excess);
    let mut state = entering(inside[1].max(choked).min(0.0));
    for _ in 0..NEWTON_STEPS {
        let [rho, u, _, _, p] = state;
        let mismatch = mass_flux * (inside[1] - u) + (inside[4] - (p + excess));
        let slope = mass_flux - rho * (secant_squared * u);
        state = entering((u + mismatch / slope).max(choked).min(0.0));
    }
    gases.entering(state)
}

/// The side pushes on the gas inside, or draws it out, as a piston would.
fn at_velocity(gases: &SideGases, inside: State, given: State, holds_density: bool) -> State {
    let gamma = gases.inside.gamma;
    let ([rho, u, _, _, p], sound) = (inside, sound_speed(gamma, inside));
    let closing_speed = u - given[1];
    let pressure = if closing_speed >= 0.0 {
        let lead = 0.25 * (gamma + 1.0) * closing_speed;
        p + rho * closing_speed * (lead + (lead * lead + sound * sound).sqrt())
    } else {
        let sound_ratio = (1.0 + 0.5 * (gamma - 1.0) * closing_speed / sound).max(LEAST_SOUND);
        p * sound_ratio.powf(2.0 * gamma / (gamma - 1.0))
    };
    if given[1] >= 0.0 {
        return gases.leaving(behind_wave(gamma, inside, pressure));
    }
    let pressure = (pressure - gases.excess()).max(LEAST_PRESSURE * pressure);
    if holds_density {
        // Any less, and the inflow would be supersonic.
        let sonic = given[0] * given[1] * given[1] / gases.outside.gamma;
        return [given[0], given[1], given[2], given[3], pressure.max(sonic)];
    }
    [given[0] * (pressure / given[4]), given[1], given[2], given[3], pressure]
}

/// Gas enters with the given rho u and p/rho, at most sonic. Newton's method finds the pressure at which
/// the gas inside makes way just as fast.
fn at_inflow(gases: &SideGases, inside: State, [rho, mass_flux, v, w, p]: State) -> State {
    // That is R T, and so the speed times the pressure.
    let (heat, speed_times_pressure) = (p / rho, -mass_flux * (p / rho));
    let sonic = speed_times_pressure / (gases.outside.gamma * heat).sqrt();
    let (excess, floor) = (gases.excess(), (-gases.excess()).max(0.0));
    let mut pressure = (inside[4] - excess).max(sonic);
    for _ in 0..MOST_RIEMANN_STEPS {
        let ([slowing, slope], speed) = (
            wave_curve(gases.inside.gamma, inside, pressure + excess),
            speed_times_pressure / pressure,
        );
        let change = (speed + inside[1] - slowing) / (slope + speed / pressure);
        let next = (pressure + change).max(floor + 0.1 * (pressure - floor)).max(sonic);
        if (next - std::mem::replace(&mut pressure, next)).abs() < SETTLED * (next - floor) {
            break;
        }
    }
    gases.entering([pressure / heat, -speed_times_pressure / pressure, v, w, pressure])
}

/// A piston draws gas out at this `mass_flux`, or at the most that there is. Newton's method finds its speed,
/// with bisection wherever that would leave the interval which holds the answer.
fn at_outflow(gases: &SideGases, inside: State, mass_flux: f64) -> State {
    let gamma = gases.inside.gamma;
    let drawn = |speed| at_velocity(gases, inside, [1.0, speed, 0.0, 0.0, 1.0], false);
    let sound = sound_speed(gamma, inside);
    let sonic = ((gamma - 1.0) * inside[1] + 2.0 * sound) / (gamma + 1.0);
    let (mut low, mut high) = (0.0, sonic.max(inside[1]).max(0.0));
    let choked = drawn(high);
    if choked[0] * choked[1] <= mass_flux {
        return choked;
    }
    let mut speed = (mass_flux / inside[0]).min(0.99 * high);
    for _ in 0..MOST_RIEMANN_STEPS {
        let state @ [rho, u, ..] = drawn(speed);
        let (lack, mach) = (mass_flux - rho * u, u / sound_speed(gamma, state));
        *if lack > 0.0 { &mut low } else { &mut high } = speed;
        let next = speed + lack / (rho * (1.0 - mach).max(SETTLED));
        let is_settled = lack.abs() <= SETTLED * rho * sound * (1.0 - mach);
        speed = if is_settled || next > low && next < high {
            next.max(0.0)
        } else {
            0.5 * (low + high)
        };
        if is_settled {
            break;
        }
    }
    drawn(speed)
}
