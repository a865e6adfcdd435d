//! Which methods `ldcu compare` runs.

use std::str::FromStr;

use ldcu::{Case, InputError, Integrator, Reconstruction, Scheme, Settings};

use crate::cli::options::choices;

/// Without a flux, it takes the paper's, bounded if the case's own is. Without an integrator, it
/// takes each of `--integrator`.
#[derive(Clone, Copy, Default, PartialEq)]
struct Method {
    scheme: Option<Scheme>,
    reconstruction: Option<Reconstruction>,
    integrator: Option<Integrator>,
}

/// Each reconstruction on the paper's flux, and the paper's reconstruction on the rival fluxes.
const USUAL: [&str; 6] = ["minmod", "adaptive", "weno5", "cu", "cu-kl", "hllc"];
/// Those of them that accept several gases.
const USUAL_WITH_GASES: [&str; 3] = ["minmod", "cu", "hllc"];

impl FromStr for Method {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        fn fills<T: FromStr>(part: &mut Option<T>, word: &str) -> bool {
            part.is_none() && word.parse().map(|choice| *part = Some(choice)).is_ok()
        }
        let mut method = Self::default();
        for (index, word) in text.split('+').enumerate() {
            if fills(&mut method.scheme, word)
                || fills(&mut method.reconstruction, word)
                || fills(&mut method.integrator, word)
            {
                continue;
            }
            // Its place says what was meant, and so what to suggest.
            match index {
                0 if text.contains('+') => _ = word.parse::<Scheme>()?,
                1 => _ = word.parse::<Reconstruction>()?,
                _ => {}
            }
            let schemes: Vec<_> = Scheme::ALL.iter().map(|each| each.name()).collect();
            let others: Vec<_> = Reconstruction::ALL.iter().map(|each| each.name()).collect();
            return Err(InputError::new("there is no such method").help(format!(
                "write a flux ({}), a reconstruction ({}), an integrator (rk3, hancock, split), or one of each, as in hllc+weno5",
                schemes.join(", "),
                others.join(", ")
            )));
        }
        Ok(method)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Methods")]
pub struct MethodOptions {
    /// Each a flux, a reconstruction, an integrator, or several as in hllc+weno5 [default: minmod,adaptive,weno5,cu,cu-kl,hllc if the case allows them, and its own]
    #[arg(long, alias = "method", value_name = "METHOD,...", value_delimiter = ',', conflicts_with_all = ["scheme", "reconstruction"])]
    methods: Vec<Method>,
    /// Each of these fluxes with each of those reconstructions [default: the case's]
    #[arg(long, value_name = "FLUX,...", value_delimiter = ',', value_parser = choices!(Scheme))]
    scheme: Vec<Scheme>,
    /// The reconstructions that go with those fluxes [default: the case's]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = choices!(Reconstruction))]
    reconstruction: Vec<Reconstruction>,
    /// The integrators for the methods that name none [default: the case's]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = choices!(Integrator))]
    integrator: Vec<Integrator>,
    /// The minmod limiter's parameter, from 1 to 2 [default: 1.3]
    #[arg(long, allow_negative_numbers = true)]
    theta: Option<f64>,
    /// One CFL number for all [default: each reconstruction's own]
    #[arg(long, allow_negative_numbers = true)]
    cfl: Option<f64>,
}

fn or_own<'a, T>(given: &'a [T], own: &'a T) -> &'a [T] {
    if given.is_empty() { std::slice::from_ref(own) } else { given }
}

impl MethodOptions {
    /// `common`, once for each method.
    pub fn over(&self, case: &Case, common: &Settings) -> Vec<Settings> {
        let mut all: Vec<Settings> = Vec::new();
        for method in self.chosen(case, common) {
            let reconstruction = Some(method.reconstruction.unwrap_or_default());
            let own = case.settings_with(reconstruction, None).integrator;
            for &integrator in or_own(&self.integrator, &own) {
                let usual =
                    case.settings_with(reconstruction, method.integrator.or(Some(integrator)));
                let is_bounded = usual.scheme == Scheme::LdcuBounded;
                let mut settings = common.clone();
                settings.scheme =
                    method.scheme.unwrap_or(if is_bounded { usual.scheme } else { Scheme::Ldcu });
                (settings.reconstruction, settings.integrator) =
                    (usual.reconstruction, usual.integrator);
                settings.cfl = self.cfl.or(common.cfl);
                settings.theta = self.theta.unwrap_or(common.theta);
                // As a stored run has it, so that such a run is recognised.
                settings.theta = settings.theta_in_force();
                if !all.contains(&settings) {
                    all.push(settings);
                }
            }
        }
        all
    }

    fn chosen(&self, case: &Case, common: &Settings) -> Vec<Method> {
        let method = |scheme, reconstruction| Method {
            scheme: Some(scheme),
            reconstruction: Some(reconstruction),
            integrator: None,
        };
        if !self.methods.is_empty() {
            return self.methods.clone();
        }
        if self.scheme.is_empty() && self.reconstruction.is_empty() {
            let usual = if case.gases().is_empty() { &USUAL[..] } else { &USUAL_WITH_GASES };
            let all = usual
                .iter()
                .filter(|&&name| name != "weno5" || !case.grid().is_stretched())
                .flat_map(|name| name.parse())
                .chain([method(common.scheme, common.reconstruction)]);
            // Nobody asked for weno5 here, so it keeps the one integrator that it can have.
            let possible = |each: Method| match each.reconstruction {
                Some(Reconstruction::Weno5) => Method { integrator: Some(Integrator::Rk3), ..each },
                _ => each,
            };
            return all.map(possible).collect();
        }
        let reconstructions = or_own(&self.reconstruction, &common.reconstruction);
        let with_each = |&scheme| reconstructions.iter().map(move |&each| method(scheme, each));
        or_own(&self.scheme, &common.scheme).iter().flat_map(with_each).collect()
    }
}
