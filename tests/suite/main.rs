//! The tests of the public library and of the program, in one binary so that they link once.

mod accuracy;
mod agreement;
mod boundaries;
mod case_files;
mod case_language;
mod catalogue;
mod command_line;
mod compare;
mod failure;
mod figures;
mod methods;
mod obstacles;
mod output;
mod paper;
mod positivity;
mod resume;
mod sharpness;
mod support;
mod symmetry;
