//! The files in `cases/`, embedded in the binary.

macro_rules! embed {
    ($($name:literal)+) => {
        /// Each built-in case's name and text.
        pub const CATALOGUE: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../../../cases/", $name, ".toml")))),+];
    };
}

embed! {
    "shock-entropy" "stationary-contact" "riemann-3" "explosion" "implosion" "sod" "lax" "toro-1"
    "toro-2" "toro-3" "toro-4" "toro-5" "noh-1d" "lw-5" "lw-6" "lw-peak" "leblanc"
    "leblanc-zhang-shu" "shu-osher" "titarev-toro" "blast-waves" "quadrants-1" "quadrants-2"
    "quadrants-3" "quadrants-4" "quadrants-5" "quadrants-6" "quadrants-7" "quadrants-8"
    "quadrants-9" "quadrants-10" "quadrants-11" "quadrants-12" "quadrants-13" "quadrants-14"
    "quadrants-15" "quadrants-16" "quadrants-17" "quadrants-18" "quadrants-19" "double-mach"
    "forward-step" "cylinder" "rayleigh-taylor" "kelvin-helmholtz" "isentropic-vortex" "gresho"
    "sedov" "noh" "odd-even" "jet-mach-80" "jet-mach-2000" "atmosphere" "rising-thermal"
    "open-air-blast" "wedge" "diamond" "naca0012" "nozzle" "cone" "sphere" "sedov-spherical"
    "sedov-axisymmetric" "explosion-spherical" "cloud-in-wind" "point-mass" "sedov-3d"
    "explosion-3d" "taylor-green" "rayleigh-taylor-3d" "blast-between-buildings" "becker" "couette"
    "flat-plate" "viscous-shock-tube" "cylinder-re100" "taylor-green-re1600" "two-gas-tube"
    "water-air-tube" "helium-cylinder" "richtmyer-meshkov" "underwater-explosion"
}
