//! From WGSL files to the module that a driver gets.

pub mod prune;
pub mod source;
mod strict_pass;
pub mod variants;
