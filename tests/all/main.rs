//! Tests from outside the crate, in one program so that it is linked once.

#[macro_use]
mod drivers;

mod command;
mod exactness;
mod lines;
mod native;
mod random;
mod ray_caster;
mod support;
mod surfaces;
mod window;

use samepix::Adapter;
