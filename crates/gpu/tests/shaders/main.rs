//! Tests of the shaders as text. They need no adapter.

mod audit;
mod export;
mod layouts;
mod prune;
