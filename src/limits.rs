//! The largest inputs that samepix accepts. docs/limits.md lists them for users.

pub(crate) use samepix_stages::limits::{MAX_LIGHTS, MAX_SHADOWS};

/// Bytes in one file, which is enough for a binary STL of the most triangles.
pub(crate) const MAX_FILE_BYTES: u64 = 1 << 36;
/// Bytes that an archive or compressed geometry unpacks to, beyond so many for each packed byte.
pub(crate) const MAX_UNPACKED_BYTES: u64 = 1 << 26;
pub(crate) const MAX_UNPACKED_BYTES_A_BYTE: u64 = 100;
pub(crate) const MAX_UNPACKED_BYTES_IN_ALL: u64 = u32::MAX as u64;
/// Texels in all the textures of a model, before their mipmaps.
pub(crate) const MAX_TEXELS: u64 = 1 << 30;
/// Those that they may have beyond so many for each byte, which is more than any PNG packs in one.
pub(crate) const MAX_TEXELS_OF_TINY_FILES: u64 = 1 << 27;
pub(crate) const MAX_TEXELS_A_BYTE: u64 = 10_000;
/// Levels of components in a 3MF file.
pub(crate) const MAX_COMPONENT_DEPTH: usize = 100;
/// Levels in the text of an FBX, USD or E57 file, and of instances in USD and Collada.
#[cfg_attr(
    not(any(feature = "fbx", feature = "usd", feature = "collada", feature = "e57")),
    expect(dead_code)
)]
pub(crate) const MAX_NESTING: usize = 500;
/// Nodes that an FBX, USD, Collada, STEP or 3DS file makes, counting those of every instance.
pub(crate) const MAX_NODES: usize = 1_000_000;
/// Prims that a USD file composes, each counted once and again for each reference or variant that it
/// comes through: so many, and one more for so many bytes of its layers.
#[cfg(feature = "usd")]
pub(crate) const MAX_USD_ARCS: [usize; 2] = [150_000, 16];
#[cfg(feature = "usd")]
pub(crate) const MAX_USD_ARCS_OF_A_PRIM: usize = 2000;
/// Points that a packed cloud unpacks to, beyond so many for each byte.
#[cfg(any(feature = "las", feature = "e57", feature = "pcd"))]
pub(crate) const MAX_PACKED_POINTS: [u64; 2] = [1 << 24, 16];
/// Bytes that OpenCascade may take for a STEP file, beyond so many for each byte, up to 4 GiB.
#[cfg(feature = "step")]
pub(crate) const MAX_STEP_MEMORY: [u64; 2] = [1 << 30, 100];
/// Letters that are kept of the name of a part or a material, which many objects may share.
pub(crate) const MAX_NAME_LENGTH: usize = 200;
/// Pixels along one side of a picture or a texture. The guard band is sized for it.
pub(crate) const MAX_PICTURE_SIDE: u32 = 16_384;
/// How far a pixel may lie from the principal point: the guard band, less room for the widest line.
pub(crate) const MAX_PIXELS_OFF_AXIS: f64 = 15_500.0;
/// One focal length over the other.
pub(crate) const MAX_FOCAL_RATIO: f64 = 16.0;
/// Bytes of an image as its decoder gives it: the largest picture at 8 bits a channel.
pub(crate) const MAX_DECODED_BYTES: u64 = 1 << 30;
/// Triangles, lines and points in one frame, counting every instance. Ids have 30 bits.
pub(crate) const MAX_PRIMITIVES: u64 = 1_000_000_000;
/// Gaussian splats in one frame. Each takes up to 30 words, whose indices have 31 bits.
pub(crate) const MAX_SPLATS: u64 = 1 << 26;
/// Pixels in the boxes of all of a frame's splats, beyond so many for each pixel of the picture.
pub(crate) const MAX_SPLAT_COVER: [u64; 2] = [1 << 35, 4096];
/// Placed meshes in a scene, counting every instance.
pub(crate) const MAX_OBJECTS: u64 = 500_000;
/// Indices, attributes and keys that a glTF file may make, beyond so many for each byte of buffer.
pub(crate) const MAX_GLTF_ELEMENTS: u64 = 20_000_000;
pub(crate) const MAX_GLTF_ELEMENTS_A_BYTE: u64 = 16;
/// Cases in a suite, once its globs and lists are expanded.
#[cfg(feature = "cli")]
pub(crate) const MAX_CASES: usize = 1_000_000;
/// The size of a coordinate. Its cube, as in a volume, is still far from overflowing an f64.
pub(crate) const MAX_COORDINATE: f64 = 1e40;
/// Frames in an animation.
pub(crate) const MAX_FRAMES: u32 = 100_000;
/// Seconds into an animation.
pub(crate) const MAX_SECONDS: f64 = 1e9;
/// Open pushes in a script.
pub(crate) const MAX_STACK_DEPTH: usize = 10_000;
/// Faces around one of a script's solids.
pub(crate) const MAX_STEPS_IN_SCRIPT: u32 = 1000;
/// Triangles of all the distinct solids in a script.
pub(crate) const MAX_SCRIPT_TRIANGLES: u64 = 20_000_000;
/// Control points of a Bézier curve in a script.
pub(crate) const MAX_CONTROL_POINTS: usize = 256;
/// Shapes that a line-based script's `apply` commands move, summed over them all.
pub(crate) const MAX_APPLIED: u64 = 20_000_000;
/// A script's knobs times its commands that deal with all of them at once.
pub(crate) const MAX_KNOB_VALUES: usize = 1_000_000;
/// Points in one fractal, and in all of a script's.
pub(crate) const MAX_FRACTAL_POINTS: usize = 20_000_000;
/// Times that a fractal's maps are applied to a whole set.
pub(crate) const MAX_ROUNDS: u32 = 100;
/// Pixels along one side of a script's canvas, which must fit in one texture on every adapter.
pub(crate) const MAX_CANVAS_SIDE: u32 = 4096;
/// Pixels in all the states of a script's canvas that it saves or displays.
pub(crate) const MAX_CANVAS_PIXELS: usize = 1 << 28;

/// How often a model's faces may cover a square on the diagonal of its box. A forest has a few hundred.
pub(crate) const MAX_OVERLAP: f64 = 50_000.0;

/// Whether every coordinate is a number within the limit.
pub(crate) fn is_in_range(point: glam::DVec3) -> bool {
    point.abs().cmple(glam::DVec3::splat(MAX_COORDINATE)).all()
}

/// WebAssembly in a page has one.
pub(crate) const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// Of a shared page's packed files. Browsers take no longer address than 512 MiB, and base64 adds a third.
#[cfg(feature = "cli")]
pub(crate) const MAX_PARCEL_BYTES: usize = 256 << 20;
