//! The keys of a case file.

use super::table::Keys;
use crate::basics::choice::same_word;

pub const TOP: Keys = Keys {
    name: "the top of the file",
    keys: &[
        "title",
        "citation",
        "source",
        "gamma",
        "gas_constant",
        "gas",
        "viscosity",
        "prandtl",
        "schmidt",
        "t_end",
        "gravity",
        "tracers",
        "geometry",
        "symmetry",
        "constants",
        "helpers",
        "grid",
        "boundary",
        "initial",
        "obstacle",
        "probe",
        "exact",
        "scheme",
        "reconstruction",
        "integrator",
        "balanced_gravity",
        "absorbing_sides",
        "low_mach",
        "steady",
        "theta",
        "cfl",
        "backend",
        "adapter",
        "kernel",
        "threads",
        "precision",
        "frames",
        "times",
        "fields",
        "formats",
        "slice",
        "project",
    ],
    advice,
};
pub const GAS: Keys = Keys {
    name: "[[gas]]",
    keys: &["name", "gamma", "gas_constant", "p_inf"],
    advice: |word| {
        let is_stiffness =
            ["pinf", "pi_inf", "p_infinity", "p0", "b"].iter().any(|own| same_word(own, word));
        if is_stiffness { Some("did you mean `p_inf`?".to_owned()) } else { advice(word) }
    },
};
pub const GRID: Keys = Keys { name: "[grid]", keys: &["x", "y", "z", "cells", "stretch"], advice };
pub const STRETCH: Keys = Keys { name: "[grid.stretch]", keys: &["x", "y", "z"], advice };
pub const STRETCHED_AXIS: Keys = Keys {
    name: "an axis of `stretch`",
    keys: &["fine", "share", "cluster", "faces"],
    advice: |word| same_word(word, "file").then(|| "did you mean `faces`?".to_owned()),
};
pub const CLUSTER: Keys = Keys { name: "`cluster`", keys: &["at", "factor"], advice: |_| None };
pub const BOUNDARY: Keys =
    Keys { name: "[boundary]", keys: &["left", "right", "bottom", "top", "back", "front"], advice };
pub const SEGMENT: Keys = Keys {
    name: "a side of [boundary]",
    keys: &[
        "where",
        "kind",
        "rho",
        "u",
        "v",
        "w",
        "p",
        "temperature",
        "mass_flow",
        "direction",
        "gas",
    ],
    advice,
};
pub const INITIAL: Keys = Keys {
    name: "[[initial]]",
    keys: &[
        "where",
        "rho",
        "u",
        "v",
        "w",
        "p",
        "temperature",
        "mass",
        "energy",
        "file",
        "variables",
        "centre",
        "axis",
        "gas",
    ],
    advice,
};
pub const SOURCE: Keys = Keys {
    name: "[[source]]",
    keys: &[
        "where",
        "heat",
        "force",
        "mass",
        "relax",
        "rho",
        "u",
        "v",
        "w",
        "p",
        "temperature",
        "gas",
    ],
    advice: |word| match same_word(word, "energy") {
        true => Some("did you mean `heat`, the energy per unit volume and time?".to_owned()),
        false => advice(word),
    },
};
pub const OBSTACLE: Keys = Keys {
    name: "[[obstacle]]",
    keys: &[
        "where",
        "image",
        "points",
        "outline",
        "rotate",
        "scale",
        "shift",
        "pivot",
        "wall",
        "name",
        "z",
        "slip",
        "temperature",
    ],
    advice,
};
pub const PROBE: Keys = Keys { name: "[[probe]]", keys: &["name", "at"], advice };
pub const EXACT: Keys =
    Keys { name: "[exact]", keys: &["riemann", "rho", "u", "v", "w", "p", "temperature"], advice };

/// The keys that only a 3-D case has.
pub const KEYS_OF_3D: [&str; 5] = ["z", "w", "back", "front", "axis"];

/// Where `word` belongs, if it is a key of any table.
pub fn right_place(word: &str) -> Option<String> {
    let has_word = |table: &Keys| table.keys.iter().any(|key| same_word(key, word));
    if has_word(&TOP) {
        return Some(format!("`{word}` belongs at the top of the file, above the first [heading]"));
    }
    let table = [GRID, BOUNDARY, INITIAL, OBSTACLE, EXACT, SEGMENT, PROBE, SOURCE]
        .into_iter()
        .find(has_word)?;
    Some(format!("`{word}` belongs under {}", table.name))
}

/// For a key under the wrong heading, or by another common name.
fn advice(word: &str) -> Option<String> {
    let has_word = |keys: &[&str]| keys.iter().any(|key| same_word(key, word));
    let other_names: &[(&[&str], &str)] = &[
        (&["density"], "did you mean `rho`?"),
        (&["pressure"], "did you mean `p`?"),
        (&["t", "temp"], "did you mean `temperature`?"),
        (&["r", "r_gas"], "did you mean `gas_constant`?"),
        (
            &["p0", "t0", "total_pressure", "total_temperature"],
            "a reservoir's `p` and `temperature` are its total values",
        ),
        (&["velocity", "vx", "vy"], "the velocity is `u` and `v`"),
        (&["time", "end_time", "t_final", "t_max", "tmax"], "did you mean `t_end`?"),
        (&["vz"], "the velocity along z is `w`"),
        (&["nx", "ny", "nz"], "did you mean `cells`, under [grid]?"),
        (
            &["fine", "share", "cluster", "faces"],
            "write stretch.x = { fine = [0.0, 1.0], share = 0.6 } or { faces = \"x.csv\" }, under [grid]",
        ),
        (&["flux"], "did you mean `scheme`?"),
        (&["limiter", "order"], "did you mean `reconstruction`?"),
        (&["tracer", "scalars"], "did you mean `tracers`, at the top of the file?"),
        (
            &["gases", "fluid", "fluids", "material", "species"],
            "each gas is an entry of its own, under [[gas]], and a state names one with `gas`",
        ),
        (&["p_inf"], "`p_inf` belongs under [[gas]], with that gas's `name` and `gamma`"),
        (&["sources"], "each source is an entry of its own, under [[source]]"),
        (
            &["cooling", "heating"],
            "did you mean `heat`, under [[source]]? It is negative for cooling",
        ),
        (&["sponge", "damping"], "did you mean `relax`, under [[source]]?"),
        (
            &["mu", "nu", "dynamic_viscosity", "kinematic_viscosity"],
            "did you mean `viscosity`? It is the dynamic one",
        ),
        (
            &["re", "reynolds"],
            "give `viscosity`: density times speed times length, over the Reynolds number",
        ),
        (
            &["pr", "conductivity"],
            "did you mean `prandtl`? The conductivity follows from that and `viscosity`",
        ),
        (
            &["sc", "diffusivity"],
            "did you mean `schmidt`? The tracers' diffusivity follows from that and `viscosity`",
        ),
        (
            &["no_slip"],
            "a side is \"no-slip\" as it is \"wall\"; in a viscous case an obstacle is so unless it has slip = true",
        ),
        (&["type"], "did you mean `kind`?"),
        (
            &["mask", "solid"],
            "a solid is an [[obstacle]], with `where`, `points`, `outline` or `image`",
        ),
        (&["polygon", "vertices"], "did you mean `points`?"),
        (&["angle", "rotation"], "did you mean `rotate`, in degrees anticlockwise?"),
        (&["translate", "offset"], "did you mean `shift`?"),
        (&["position"], "a probe has `at`, and an obstacle `shift`"),
        (&["solver", "options"], "solver options stand at the top of the file, with no heading"),
    ];
    let other = other_names.iter().find(|(names, _)| has_word(names));
    right_place(word).or(other.map(|(_, help)| (*help).to_owned()))
}
