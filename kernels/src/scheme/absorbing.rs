//! Inlets and outlets that let sound leave, and still reach their set values.
//!
//! Such a side holds its value for a *running mean* of the gas inside. The state that results is the gas outside, as
//! on a far field. So what is quick beside that mean passes out, and a steady flow meets the plain condition.

use super::open_boundary::{OpenBoundary, State, riemann_state, sound_speed};

/// The time constants of the means, in the time that sound takes to cross the domain. A duct's lowest mode obeys
/// (1 + INLET s)(1 + OUTLET s) = -exp(-2 s), and with these it is damped about critically, at s = -0.5.
pub const INLET_LAG: f64 = 0.5;
pub const OUTLET_LAG: f64 = 8.0;

/// What one face remembers: u and p^((gamma - 1)/(2 gamma)) of the gas inside, and then how far each is above its
/// mean. The means themselves would stop moving in f32. Zeros are no memory.
///
/// A simple wave is a straight line in those two variables, so a side does not mistake its own waves for echoes.
pub type Memory = [f64; 4];

fn wave_variables(gamma: f64, state: State) -> [f64; 2] {
    [state[1], state[4].powf((gamma - 1.0) / (2.0 * gamma))]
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
    pub fn absorbing_state(self, gamma: f64, inside: State, given: State, memory: Memory) -> State {
        let [mean_u, mean_root] = [0, 1].map(|k| memory[k] - memory[k + 2]);
        if mean_root <= 0.0
            || self.lag().is_none()
            || self.supersonic_inflow(gamma, given).is_some()
        {
            return self.state(gamma, inside, given);
        }
        // Entropy and shear are no sound, so the mean has those of the present gas.
        let ([rho, _, v, w, p], sound_ratio) =
            (inside, mean_root / wave_variables(gamma, inside)[1]);
        let density_ratio = sound_ratio.powf(2.0 / (gamma - 1.0));
        let mean =
            [rho * density_ratio, mean_u, v, w, p * density_ratio * sound_ratio * sound_ratio];
        riemann_state(gamma, inside, self.state(gamma, mean, given))
    }

    /// The `memory` after a step that began with the gas `inside`. `mesh_ratio` is dt over the length of the domain.
    pub fn remembered(self, gamma: f64, inside: State, memory: Memory, mesh_ratio: f64) -> Memory {
        let Some(lag) = self.lag() else { return [0.0; 4] };
        let now @ [u, root] = wave_variables(gamma, inside);
        if memory[1] == 0.0 {
            return [u, root, 0.0, 0.0];
        }
        let fading = (sound_speed(gamma, inside) * mesh_ratio / lag).min(1.0);
        let excess = [0, 1].map(|k| memory[k + 2] + (now[k] - memory[k]));
        [u, root, excess[0] - fading * excess[0], excess[1] - fading * excess[1]]
    }
}
