//! The tests of the public library and of the program, in one binary so that they link once.

mod accuracy;
mod agreement;
mod case_files;
mod command_line;
mod failure;
mod output;
mod paper;
mod support;
mod symmetry;
