//! The statuses that the program exits with.

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const UNSETTLED: u8 = 3;
pub const INTERRUPTED: u8 = 130;
