//! The `.splat` files of antimatter15's viewer: 32 bytes for each splat, and no header.

use std::path::Path;

use glam::{DVec3, DVec4, Vec3};
use samepix_stages::gaussians::{Gaussian, Training};

use crate::load::Source;
use crate::load::formats::extension_of;
use crate::load::soup::Soup;
use crate::{Axis, Error, Result, Scene};

const RECORD: usize = 32;

/// It may start with any bytes at all, so only the long marks of other formats overrule its name.
pub(in crate::load) fn is_named(path: &Path, bytes: &[u8]) -> bool {
    let marks: [&[u8]; 6] = [b"ply\n", b"ply\r", b"NGSP", b"glTF", b"PK\x03\x04", b"\x1f\x8b\x08"];
    extension_of(path) == "splat" && !marks.iter().any(|it| bytes.starts_with(it))
}

pub(in crate::load) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let (records, rest) = bytes.as_chunks::<RECORD>();
    if !rest.is_empty() {
        let cause =
            format!("the file is truncated, or no .splat file: each splat takes {RECORD} bytes");
        return Err(Error::new(cause).at_offset(bytes.len() - rest.len()));
    }
    let mut soup = Soup::of_splats(Training::default(), records.len())?;
    for (done, record) in records.iter().enumerate() {
        source.progress.set(done, records.len())?;
        let words: &[[u8; 4]] = record.as_chunks().0;
        let vector = |first: usize| {
            DVec3::from([0, 1, 2].map(|it| f32::from_le_bytes(words[first + it]).into()))
        };
        let [r, g, b, opacity] = words[6].map(|it| f64::from(it) / 255.0);
        let [w, x, y, z] = words[7].map(|it| f64::from(it) - 128.0);
        let mut colors = [Vec3::ZERO; _];
        colors[0] = DVec3::new(r, g, b).as_vec3();
        soup.add_splat(
            vector(0),
            &Gaussian { scale: vector(3), rotation: DVec4::new(x, y, z, w), opacity, colors },
        );
    }
    drop(bytes);
    let mut scene = soup.into_splats(source)?;
    // It is converted from a trainer's PLY, whose axes it keeps.
    scene.view.up = Some(Axis::NegY);
    Ok(scene)
}
