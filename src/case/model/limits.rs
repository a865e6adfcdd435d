//! The values that a case's numbers may have.

use crate::basics::error::InputError;
use crate::data::grid::Grid;

type Result<T> = std::result::Result<T, InputError>;

pub fn check_gamma(gamma: f64) -> Result<f64> {
    if gamma > 1.0 && gamma.is_finite() {
        return Ok(gamma);
    }
    Err(InputError::new(format!("`gamma` must be above 1, not {gamma}"))
        .help("air has 1.4, and a monatomic gas \"5/3\""))
}

pub fn check_gas_constant(gas_constant: f64) -> Result<f64> {
    if gas_constant > 0.0 && gas_constant.is_finite() {
        return Ok(gas_constant);
    }
    Err(InputError::new(format!("`gas_constant` must be above 0, not {gas_constant}"))
        .help("air has 287 J/(kg K)"))
}

pub fn check_p_inf(p_inf: f64) -> Result<f64> {
    if p_inf >= 0.0 {
        return Ok(p_inf);
    }
    Err(InputError::new(format!("`p_inf` must not be negative, but is {p_inf}"))
        .help("an ideal gas has 0, and water with gamma = 4.4 has 6e8 Pa"))
}

pub fn check_viscosity(viscosity: f64) -> Result<f64> {
    if viscosity >= 0.0 && viscosity.is_finite() {
        return Ok(viscosity);
    }
    Err(InputError::new(format!("`viscosity` must be finite and not negative, not {viscosity}"))
        .help("air has 1.8e-5 Pa s"))
}

/// Of the Prandtl or the Schmidt number, which `key` names. Infinity turns its diffusion off.
pub fn check_diffusion_ratio(key: &str, ratio: f64) -> Result<f64> {
    if ratio > 0.0 {
        return Ok(ratio);
    }
    Err(InputError::new(format!("`{key}` must be above 0, not {ratio}"))
        .help("gases have about 0.7; inf turns this diffusion off"))
}

pub fn check_gravity(gravity: [f64; 3], grid: &Grid) -> Result<[f64; 3]> {
    if gravity.iter().all(|g| g.is_finite())
        && gravity[grid.dimensions()..].iter().all(|&g| g == 0.0)
    {
        return Ok(gravity);
    }
    if grid.has_y() && gravity.iter().all(|g| g.is_finite()) {
        return Err(InputError::new("`gravity` has a part along z, but the case is 2-D")
            .help("make that part 0, or use a 3-D grid"));
    }
    Err(InputError::new("`gravity` must be finite, and in 1-D along x")
        .help("for example gravity = [-9.81, 0]"))
}

pub fn check_t_end(t_end: f64) -> Result<f64> {
    if t_end >= 0.0 && t_end.is_finite() {
        return Ok(t_end);
    }
    Err(InputError::new(format!("`t_end` must be finite and not negative, not {t_end}"))
        .help("a run starts at t = 0"))
}

/// Frame numbers have four digits.
pub const MOST_FRAME_INTERVALS: usize = 9999;

pub fn check_frames(intervals: usize) -> Result<usize> {
    if (1..=MOST_FRAME_INTERVALS).contains(&intervals) {
        return Ok(intervals);
    }
    Err(InputError::new(format!(
        "`frames` must be from 1 to {MOST_FRAME_INTERVALS}, not {intervals}"
    ))
    .help("leave it out to get the final state only"))
}
