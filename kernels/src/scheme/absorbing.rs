//! Inlets and outlets that let sound leave, and still reach their set values.
//!
//! Such a side holds its value for a *running mean* of the gas inside. The state that results is the gas outside, as
//! on a far field. So what is quick beside that mean passes out, and a steady flow meets the plain condition.

use super::gas::Gas;
use super::open_boundary::{OpenBoundary, SideGases, State, riemann_state, shifted};

/// The time constants of the means, in the time that sound takes to cross the domain. A duct's lowest mode obeys
/// (1 + INLET s)(1 + OUTLET s) = -exp(-2 s), and with these it is damped about critically, at s = -0.5.
pub const INLET_LAG: f64 = 0.5;
pub const OUTLET_LAG: f64 = 8.0;

/// What one face remembers: u and p^((gamma - 1)/(2 gamma)) of the gas inside, and then how far each is above its
/// mean. The means themselves would stop moving in f32. Zeros are no memory.
///
/// A simple wave is a straight line in those two variables, so a side does not mistake its own waves for echoes. With several
/// gases p itself takes the place of that power, which would jump as an interface passes.
pub type Memory = [f64; 4];

fn wave_variables(gas: &Gas<f64>, [_, u, _, _, p]: State) -> [f64; 2] {
    [u, if gas.stiffened.is_some() { p } else { p.powf(sound_exponent(gas)) }]
}

/// On an isentrope, the speed of sound goes with this power of the shifted pressure.
fn sound_exponent(gas: &Gas<f64>) -> f64 {
    (gas.gamma - 1.0) / (2.0 * gas.gamma)
}

impl OpenBoundary {
    /// The time constant of its mean, if it can absorb. An inlet of a mass flow holds that at all times.
    pub fn lag(self) -> Option<f64> {
        match self {
            Self::Inlet { .. } => Some(INLET_LAG),
            Self::Outlet { .. } | Self::MassFlowOutlet => Some(OUTLET_LAG),
            Self::FarField | Self::Reservoir | Self::MassFlowInlet { .. } => None,
        }
    }

    /// Its [`state`](Self::state), on a face that has this `memory`.
    pub fn absorbing_state(
        self,
        gases: &SideGases,
        inside: State,
        given: State,
        memory: Memory,
    ) -> State {
        let (gas, [mean_u, mean_root]) = (&gases.inside, [0, 1].map(|k| memory[k] - memory[k + 2]));
        if memory[1] == 0.0
            || gas.shifted(mean_root) <= 0.0
            || self.lag().is_none()
            || self.supersonic_inflow(&gases.outside, given).is_some()
        {
            return self.state(gases, inside, given);
        }
        // Entropy and shear are no sound, so the mean has those of the present gas.
        let [rho, _, v, w, p] = shifted(gas, inside);
        let sound_ratio = match gas.stiffened {
            Some(_) => (gas.shifted(mean_root) / p).powf(sound_exponent(gas)),
            None => mean_root / wave_variables(gas, inside)[1],
        };
        let density_ratio = sound_ratio.powf(2.0 / (gas.gamma - 1.0));
        let mean_pressure = gas.unshifted(p * density_ratio * sound_ratio * sound_ratio);
        let held = self.state(gases, [rho * density_ratio, mean_u, v, w, mean_pressure], given);
        let seen = &SideGases { outside: gases.of(held), ..*gases };
        let mut state = seen.solved(inside, held, |inside, held| riemann_state(seen, inside, held));
        // Sound may draw in the gas outside, even though the mean flow leaves.
        if gas.stiffened.is_some() && held[1] >= 0.0 && state[1] < 0.0 {
            state[0] = match self {
                Self::Outlet { has_density: true } | Self::Inlet { holds_density: true, .. } => {
                    given[0]
                }
                Self::Inlet { .. } => {
                    given[0] * gases.outside.shifted(state[4]) / gases.outside.shifted(given[4])
                }
                _ => state[0],
            };
        }
        state
    }

    /// The `memory` after a step that began with the gas `inside`. `mesh_ratio` is dt over the length of the domain.
    pub fn remembered(
        self,
        gas: &Gas<f64>,
        inside: State,
        memory: Memory,
        mesh_ratio: f64,
    ) -> Memory {
        let Some(lag) = self.lag() else { return [0.0; 4] };
        let now @ [u, root] = wave_variables(gas, inside);
        if memory[1] == 0.0 {
            return [u, root, 0.0, 0.0];
        }
        let fading = (gas.sound_speed::<2>(inside.into()) * mesh_ratio / lag).min(1.0);
        let excess = [0, 1].map(|k| memory[k + 2] + (now[k] - memory[k]));
        [u, root, excess[0] - fading * excess[0], excess[1] - fading * excess[1]]
    }
}
