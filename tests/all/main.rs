//! Tests from outside the crate, in one program so that it is linked once.

#[macro_use]
mod drivers;

mod animation;
mod canvas;
mod color;
mod command;
mod encodings;
mod exactness;
mod examining;
mod fractals;
mod geometry;
mod gltf;
mod images;
mod limits;
mod lines;
mod native;
mod nothing_lost;
mod obj;
mod physical;
mod ply_and_stl;
mod project;
mod random;
mod ray_caster;
mod scripts;
mod studio;
mod suites;
mod support;
mod surfaces;
mod window;

use samepix::Adapter;
