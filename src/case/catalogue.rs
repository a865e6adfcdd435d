//! The files in `cases/`, embedded in the binary.

macro_rules! embed {
    ($($name:literal)+) => {
        /// Each built-in case's name and text.
        pub const CATALOGUE: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../../cases/", $name, ".toml")))),+];
    };
}

embed! {
    "shock-entropy" "stationary-contact" "riemann-3" "explosion" "implosion"
}
