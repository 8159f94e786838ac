//! Tests from outside the crate, in one program so that it is linked once.

#[macro_use]
mod drivers;

mod animation;
mod command;
mod encodings;
mod exactness;
mod geometry;
mod gltf;
mod lines;
mod native;
mod obj;
mod ply_and_stl;
mod random;
mod ray_caster;
mod scripts;
mod suites;
mod support;
mod surfaces;
mod window;

use samepix::Adapter;
