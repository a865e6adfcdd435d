//! The solver options that suit a case.

use super::boundary::Condition;
use super::case::Case;
use super::settings::Settings;
use crate::data::methods::{Integrator, Reconstruction, Scheme};

impl Case {
    /// The solver options that the case file gives, with defaults for the rest. In 3-D the default integrator
    /// is [`Integrator::Split`], unless `weno5`, `low_mach` or `steady` needs `rk3`. The default flux is [`Scheme::LdcuBounded`]
    /// with gravity, a source, several gases, an obstacle or a side that holds a state, and with `split` in 2-D and 3-D.
    pub fn settings(&self) -> Settings {
        self.settings_with(None, None)
    }

    /// The same with another reconstruction or integrator, and the defaults that go with those.
    pub fn settings_with(
        &self,
        reconstruction: Option<Reconstruction>,
        integrator: Option<Integrator>,
    ) -> Settings {
        let mut settings = self.settings.clone();
        settings.reconstruction = reconstruction.unwrap_or(settings.reconstruction);
        let can_split = settings.reconstruction != Reconstruction::Weno5
            && !settings.low_mach
            && !settings.steady;
        if self.grid.is_3d() && !self.has_own_integrator && can_split {
            settings.integrator = Integrator::Split;
        }
        settings.integrator = integrator.unwrap_or(settings.integrator);
        let conducts_heat =
            self.cause_of_standing_jumps().is_some() || self.is_split_by(settings.integrator);
        if !self.has_own_scheme && conducts_heat {
            settings.scheme = Scheme::LdcuBounded;
        }
        settings
    }

    /// Whether a step has several sweeps. Each compresses gas that the next expands, and the paper's flux
    /// conducts heat in both.
    pub(crate) fn is_split_by(&self, integrator: Integrator) -> bool {
        integrator == Integrator::Split && self.grid.has_y()
    }

    /// What can keep a jump in pressure at one face for long, where the paper's flux conducts heat.
    pub(crate) fn cause_of_standing_jumps(&self) -> Option<&'static str> {
        let holds = |condition: &Condition<_>| {
            !matches!(condition, Condition::Copied(_) | Condition::Outflow)
        };
        match () {
            () if self.has_gravity() => Some("gravity"),
            () if self.has_sources() => Some("a source"),
            () if self.gases.are_mixed() => Some("several gases"),
            () if self.has_obstacles() => Some("an obstacle"),
            () => self.boundaries.any(holds).then_some("a side that holds a state"),
        }
    }
}
