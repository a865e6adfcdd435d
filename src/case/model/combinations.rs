//! Which features do not combine. Every pair that is not listed here works, on every back end.

use crate::basics::error::InputError;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    Hancock,
    Split,
    Adaptive,
    Weno5,
    LdcuOld,
    CuKl,
    OneD,
    TwoD,
    ThreeD,
    Axisymmetric,
    Spherical,
    DiagonalSymmetry,
    Sources,
    /// An obstacle that is not asked to be a staircase. It is refused only if it cuts a cell.
    SmoothWalls,
    Stretched,
    LowMach,
    /// Or one that is stiffened.
    SeveralGases,
    /// More than one process.
    Mpi,
}

/// What comes of a case that has all the features of a conflict.
#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    Refused {
        help: &'static str,
    },
    /// The run goes on without the second feature, and has the message as a note.
    SecondIsOff,
}

pub struct Conflict {
    pub features: &'static [Feature],
    pub message: &'static str,
    pub outcome: Outcome,
}

const fn refused(
    features: &'static [Feature],
    message: &'static str,
    help: &'static str,
) -> Conflict {
    Conflict { features, message, outcome: Outcome::Refused { help } }
}

/// `docs/case-files.md` prints these, and a test holds it to them.
pub const CONFLICTS: &[Conflict] = &[
    refused(
        &[Feature::Hancock, Feature::Weno5],
        "`hancock` cannot go with `weno5`: it advances each cell by a slope, and would make a fifth-order method second order",
        "use the integrator rk3, or the reconstruction adaptive",
    ),
    refused(
        &[Feature::Spherical, Feature::TwoD],
        "`geometry` is \"spherical\", but the grid is 2-D",
        "remove `y` from [grid], or use \"axisymmetric\"",
    ),
    refused(
        &[Feature::Axisymmetric, Feature::DiagonalSymmetry],
        "`geometry` is \"axisymmetric\", but `symmetry` says that x and y are alike",
        "remove `symmetry`",
    ),
    refused(
        &[Feature::OneD, Feature::DiagonalSymmetry],
        "`symmetry` is \"diagonal\", but the case is 1-D",
        "remove `symmetry`",
    ),
    Conflict {
        features: &[Feature::Sources, Feature::DiagonalSymmetry],
        message: "the declared symmetry is off, since a [[source]] may break it at any time",
        outcome: Outcome::SecondIsOff,
    },
    refused(
        &[Feature::ThreeD, Feature::Hancock],
        "`hancock` cannot run a 3-D case",
        "use the integrator split, which is the same method along one axis after another, or rk3",
    ),
    refused(
        &[Feature::Axisymmetric, Feature::ThreeD],
        "`geometry` is \"axisymmetric\", but the grid is 3-D",
        "remove `geometry`, or remove `z` from [grid]",
    ),
    refused(
        &[Feature::Spherical, Feature::ThreeD],
        "`geometry` is \"spherical\", but the grid is 3-D",
        "remove `geometry`, or remove `y` and `z` from [grid]",
    ),
    refused(
        &[Feature::ThreeD, Feature::DiagonalSymmetry],
        "`symmetry` is \"diagonal\", but the case is 3-D",
        "remove `symmetry`; a wall on a plane of symmetry halves the work",
    ),
    Conflict {
        features: &[Feature::ThreeD, Feature::SmoothWalls],
        message: "in 3-D a body is a staircase of whole cells; to confirm that, give each [[obstacle]] wall = \"staircase\"",
        outcome: Outcome::SecondIsOff,
    },
    refused(
        &[Feature::Split, Feature::Weno5],
        "`split` cannot go with `weno5`: it advances each cell by a slope, and would make a fifth-order method second order",
        "use the integrator rk3, or the reconstruction adaptive",
    ),
    refused(
        &[Feature::Split, Feature::SmoothWalls, Feature::TwoD],
        "`split` cannot go with smooth walls: a cut cell needs the fluxes along both axes at once",
        "use the integrator hancock or rk3, or give each [[obstacle]] wall = \"staircase\"",
    ),
    Conflict {
        features: &[Feature::Split, Feature::DiagonalSymmetry],
        message: "the declared symmetry is off, since `split` takes x and y in turn, and so does not treat them alike",
        outcome: Outcome::SecondIsOff,
    },
    refused(
        &[Feature::Stretched, Feature::Weno5],
        "`weno5` cannot go with a stretched grid: it is of fifth order only on equal cells",
        "use the reconstruction adaptive, or remove `stretch` from [grid]",
    ),
    refused(
        &[Feature::LowMach, Feature::Hancock],
        "`low_mach` cannot go with `hancock`: that needs the damping which it removes",
        "use the integrator rk3",
    ),
    refused(
        &[Feature::LowMach, Feature::Split],
        "`low_mach` cannot go with `split`: that needs the damping which it removes",
        "use the integrator rk3",
    ),
    refused(
        &[Feature::SeveralGases, Feature::Adaptive],
        "`adaptive` cannot go with several gases or a stiffened one: it splits a jump into the waves of one ideal gas",
        "use the reconstruction minmod",
    ),
    refused(
        &[Feature::SeveralGases, Feature::Weno5],
        "`weno5` cannot go with several gases or a stiffened one: it splits a jump into the waves of one ideal gas",
        "use the reconstruction minmod",
    ),
    refused(
        &[Feature::SeveralGases, Feature::LdcuOld],
        "`ldcu-old` cannot go with several gases or a stiffened one: it would disturb the pressure at an interface",
        "use the flux ldcu-bounded, ldcu, hllc or cu",
    ),
    refused(
        &[Feature::SeveralGases, Feature::CuKl],
        "`cu-kl` cannot go with several gases or a stiffened one: it would disturb the pressure at an interface",
        "use the flux ldcu-bounded, ldcu, hllc or cu",
    ),
    refused(
        &[Feature::Mpi, Feature::OneD],
        "a 1-D grid can feed only one process: it has one row, and processes share out rows",
        "start one process, and leave out --mpi",
    ),
    refused(
        &[Feature::Mpi, Feature::SmoothWalls, Feature::TwoD],
        "MPI cannot go with smooth walls: cut cells that are merged may reach from one process's rows into another's",
        "run one process, or give each [[obstacle]] wall = \"staircase\"",
    ),
    Conflict {
        features: &[Feature::Mpi, Feature::DiagonalSymmetry],
        message: "the declared symmetry is off, since under MPI a cell and its mirror image may belong to different processes",
        outcome: Outcome::SecondIsOff,
    },
];

fn conflicts_among(features: &[Feature]) -> impl Iterator<Item = &'static Conflict> {
    CONFLICTS.iter().filter(|conflict| conflict.features.iter().all(|each| features.contains(each)))
}

/// The first refusal among `features`.
pub fn check_combination(features: &[Feature]) -> Result<(), InputError> {
    conflicts_among(features).try_for_each(|conflict| match conflict.outcome {
        Outcome::Refused { help } => Err(InputError::new(conflict.message).help(help)),
        Outcome::SecondIsOff => Ok(()),
    })
}

/// Why `feature` is off among `features`, if it is.
pub fn why_off(feature: Feature, features: &[Feature]) -> Option<&'static str> {
    let turns_it_off = |conflict: &&Conflict| {
        matches!(conflict.outcome, Outcome::SecondIsOff) && conflict.features[1] == feature
    };
    conflicts_among(features).find(turns_it_off).map(|conflict| conflict.message)
}

/// Those features whose conditions hold.
pub fn present<const N: usize>(candidates: [(Feature, bool); N]) -> Vec<Feature> {
    candidates.into_iter().filter_map(|(feature, holds)| holds.then_some(feature)).collect()
}
