//! All that a page needs to make a scene again, as one string of bytes.
//!
//! Only the version that wrote a parcel reads it, and a page has that version in it. So the format
//! is free to change.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use glam::DMat4;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::shape::Shape;
use crate::error::bail;
use crate::limits::MAX_PARCEL_BYTES;
use crate::load::{Archive, Meshings, Progress};
use crate::{Error, Material, Mesh, Result, Scene, View};

const MARK: &str = "samepix parcel ";

/// Two builds may have one version and yet differ, mostly by a flag.
fn version() -> String {
    let mut sum = flate2::Crc::new();
    View::FLAGS.iter().for_each(|it| sum.update(it.name.as_bytes()));
    format!("{} {:08x}\n", env!("CARGO_PKG_VERSION"), sum.sum())
}

/// Its pieces are numbered as they are added, and each uses only earlier ones.
#[derive(Default, Serialize, Deserialize)]
pub struct Parcel {
    pieces: Vec<Piece>,
    /// The pieces that are shown together, with the names of their files.
    pub(super) shown: Vec<(String, usize)>,
    /// The earlier version of that.
    pub(super) older: Option<usize>,
    /// The name and the content of a panorama's file.
    pub(super) environment: Option<(String, ByteBuf)>,
    pub(super) meshings: Arc<Mutex<Meshings>>,
}

#[derive(Serialize, Deserialize)]
enum Piece {
    Model { path: String, files: Vec<(String, ByteBuf)> },
    Shape(Box<Shape>),
    Assembly(Assembly),
}

/// A scene as a program has put it together.
#[derive(Default, Serialize, Deserialize)]
pub struct Assembly {
    /// The piece that it starts as.
    pub base: Option<usize>,
    /// Each piece that was added, its matrix column by column, and a shape's name.
    pub additions: Vec<(usize, [f64; 16], Option<String>)>,
    /// The parts that were moved afterwards.
    pub poses: Vec<(usize, [f64; 16])>,
}

enum Built {
    Scene(Box<Scene>),
    Shape(Mesh, Box<Material>),
}

/// What a parcel holds.
#[cfg_attr(not(feature = "_page"), allow(dead_code, reason = "only a page opens parcels"))]
pub(crate) struct Unpacked {
    pub names: Vec<String>,
    pub scene: Scene,
    pub older: Option<Scene>,
    pub environment: Option<(String, Vec<u8>)>,
}

impl Parcel {
    fn add(&mut self, piece: Piece) -> usize {
        self.pieces.push(piece);
        self.pieces.len() - 1
    }

    /// Adds the model at `path` among `files`. It is read here, since a page cannot mesh STEP.
    pub fn add_model(
        &mut self,
        path: String,
        files: Vec<(String, Vec<u8>)>,
    ) -> Result<(usize, Scene)> {
        let scene = load(&path, files.clone(), &self.meshings)?;
        let files = files.into_iter().map(|(name, bytes)| (name, bytes.into())).collect();
        Ok((self.add(Piece::Model { path, files }), scene))
    }

    /// Adds a mesh, which assemblies can then use.
    #[cfg(feature = "viewer")]
    pub fn add_shape(&mut self, shape: Shape) -> usize {
        self.add(Piece::Shape(shape.into()))
    }

    /// Adds a scene that is made of other pieces.
    pub fn add_assembly(&mut self, assembly: Assembly) -> usize {
        self.add(Piece::Assembly(assembly))
    }

    /// Has a page show a piece, under this name.
    pub fn show(&mut self, name: String, piece: usize) {
        self.shown.push((name, piece));
    }

    pub(super) fn to_bytes(&self) -> Result<Vec<u8>> {
        let plain = postcard::to_stdvec(self).map_err(Error::new)?;
        let head: Vec<u8> = [MARK, &version()].concat().into();
        let mut packer = flate2::write::GzEncoder::new(head, flate2::Compression::default());
        let bytes = packer.write_all(&plain).and_then(|()| packer.finish()).map_err(Error::new)?;
        if bytes.len() > MAX_PARCEL_BYTES {
            let [size, most] = [bytes.len(), MAX_PARCEL_BYTES].map(|it| it >> 20);
            bail!(Limit, "its files take {size} MiB when packed, and a page holds at most {most}");
        }
        Ok(bytes)
    }

    /// `None` unless `bytes` are a parcel.
    #[cfg_attr(not(feature = "_page"), allow(dead_code, reason = "only a page opens parcels"))]
    pub(crate) fn unpack(bytes: &[u8]) -> Option<Result<Unpacked>> {
        let rest = bytes.strip_prefix(MARK.as_bytes())?;
        let read = || {
            let Some(packed) = rest.strip_prefix(version().as_bytes()) else {
                bail!("another version of samepix has packed this model");
            };
            let damaged = |cause: &dyn std::fmt::Display| {
                Error::new(format!("the page is damaged or truncated: {cause}"))
            };
            let mut plain: Vec<u8> = Vec::new();
            std::io::copy(&mut flate2::bufread::GzDecoder::new(packed), &mut plain)
                .map_err(|it| damaged(&it))?;
            postcard::from_bytes::<Self>(&plain).map_err(|it| damaged(&it))
        };
        Some(read().and_then(Self::build))
    }

    fn build(self) -> Result<Unpacked> {
        let mut built: Vec<Built> = Vec::new();
        for piece in self.pieces {
            built.push(match piece {
                Piece::Model { path, files } => {
                    let files = files.into_iter().map(|(name, bytes)| (name, bytes.into_vec()));
                    Built::Scene(load(&path, files.collect(), &self.meshings)?.into())
                }
                Piece::Shape(shape) => shape.build().map(|it| Built::Shape(it.0, it.1.into()))?,
                Piece::Assembly(assembly) => Built::Scene(assembly.build(&built)?.into()),
            });
        }
        let shown = self
            .shown
            .iter()
            .map(|(name, piece)| Ok((PathBuf::from(name), scene_in(&built, *piece)?.clone())));
        Ok(Unpacked {
            scene: Scene::together(shown.collect::<Result<_>>()?)?,
            names: self.shown.into_iter().map(|it| it.0).collect(),
            older: self.older.map(|it| scene_in(&built, it).cloned()).transpose()?,
            environment: self.environment.map(|(name, bytes)| (name, bytes.into_vec())),
        })
    }
}

fn load(
    path: &str,
    files: Vec<(String, Vec<u8>)>,
    meshings: &Arc<Mutex<Meshings>>,
) -> Result<Scene> {
    let files = Archive::of_files(Path::new(""), 0, files);
    Scene::load_among(&files, Path::new(path), &Progress::with_meshings(meshings))
}

fn scene_in(built: &[Built], piece: usize) -> Result<&Scene> {
    let Some(Built::Scene(scene)) = built.get(piece) else { bail!("piece {piece} is no scene") };
    Ok(scene)
}

impl Assembly {
    fn build(self, built: &[Built]) -> Result<Scene> {
        let base = self.base.map(|it| scene_in(built, it).cloned());
        let mut scene = base.transpose()?.unwrap_or_default();
        for (piece, matrix, name) in self.additions {
            let matrix = DMat4::from_cols_array(&matrix);
            match built.get(piece) {
                Some(Built::Shape(mesh, material)) => {
                    scene.add_named(mesh, material, matrix, name.as_deref())
                }
                _ => scene.add_scene(scene_in(built, piece)?, matrix)?,
            }
        }
        for (part, matrix) in self.poses {
            scene.set_transform(part, DMat4::from_cols_array(&matrix))?;
        }
        Ok(scene)
    }
}
