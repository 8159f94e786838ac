//! Tests from outside the crate, in one program so that it is linked once.

#[macro_use]
mod drivers;

mod advice;
mod animation;
mod archives;
mod arrays;
mod calibrated;
mod camera_files;
mod canvas;
mod color;
mod command;
mod compressed;
mod corrections;
mod course;
mod desktop;
mod encodings;
mod exactness;
mod examining;
mod formats;
mod fractals;
mod framing;
mod geometry;
mod gltf;
mod image_diffs;
mod images;
mod info;
mod large_files;
mod layers;
mod library;
mod limits;
mod lines;
mod mipmaps;
mod model_tests;
mod native;
mod nothing_lost;
mod obj;
mod off_and_xyz;
mod physical;
mod pipes_and_batches;
mod ply_and_stl;
mod project;
mod quirks;
mod random;
mod ray_caster;
mod scripts;
mod studio;
mod suites;
mod support;
mod surfaces;
mod texture_files;
mod three_mf;
mod ties;
mod window;

use samepix::Adapter;
