//! From the text of a case file to a case.

mod boundaries;
mod catalogue;
mod entries;
mod file;
mod gases;
mod grid;
mod keys;
mod obstacles;
mod open;
mod overrides;
mod record;
mod sources;
mod table;
mod viscosity;
