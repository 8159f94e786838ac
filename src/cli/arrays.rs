//! Arrays as files: NumPy's .npy (version 1.0) and .npz, and depths as a 16-bit PNG.

use std::io::{self, Write};
use std::path::Path;

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::console::warn_once;
use crate::image::deep_grey_png;
use crate::setting::choice;
use crate::{Arrays, Image, Result, output};

choice! {
    /// One of the [`Arrays`].
    pub(super) enum Array {
        Depths = "depths" | "depth",
        Normals = "normals" | "normal",
        Parts = "parts" | "part",
        Faces = "faces" | "face",
        Barycentrics = "barycentrics" | "barycentric",
    }
}

/// The data starts at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";

const SCALE_KEYWORD: &str = "samepix depth scale";

fn write_header(out: &mut dyn Write, kind: &str, size: [u32; 2], channels: &str) -> io::Result<()> {
    let [width, height] = size;
    let header = format!(
        "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({height}, {width}{channels}), }}"
    );
    let start = MAGIC_AND_VERSION.len() + size_of::<u16>();
    let length = (start + header.len() + 1).next_multiple_of(ALIGNMENT) - start;
    out.write_all(MAGIC_AND_VERSION)?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{header:0$}", length - 1)
}

impl Array {
    const EVERY: [Self; 5] =
        [Self::Depths, Self::Normals, Self::Parts, Self::Faces, Self::Barycentrics];

    fn write(self, arrays: &Arrays, out: &mut dyn Write) -> io::Result<()> {
        let (kind, channels, words): (&str, &str, &[u32]) = match self {
            Self::Depths => ("<f4", "", bytemuck::cast_slice(&arrays.depths)),
            Self::Normals => ("<f4", ", 3", bytemuck::cast_slice(&arrays.normals)),
            Self::Parts => ("<i4", "", bytemuck::cast_slice(&arrays.parts)),
            Self::Faces => ("<i4", "", bytemuck::cast_slice(&arrays.faces)),
            Self::Barycentrics => ("<f4", ", 3", bytemuck::cast_slice(&arrays.barycentrics)),
        };
        write_header(out, kind, arrays.size, channels)?;
        words.chunks(1 << 14).try_for_each(|chunk| {
            let bytes: Vec<[u8; 4]> = chunk.iter().map(|it| it.to_le_bytes()).collect();
            out.write_all(bytes.as_flattened())
        })
    }

    pub fn save(self, arrays: &Arrays, path: &Path) -> Result<()> {
        output::stream_atomically(path, |out| self.write(arrays, out))
    }
}

/// The picture as `color`, and each array by its name. Nothing in the file varies between runs.
pub(super) fn save_npz(image: &Image, arrays: &Arrays, path: &Path) -> Result<()> {
    let options = SimpleFileOptions::DEFAULT
        .system(zip::System::Unix)
        .compression_method(CompressionMethod::Deflated)
        .compression_level(Some(1));
    output::stream_atomically(path, |out| {
        let mut zip = ZipWriter::new_stream(out);
        zip.start_file("color.npy", options)?;
        write_header(&mut zip, "|u1", arrays.size, ", 4")?;
        zip.write_all(image.pixels().as_flattened())?;
        for array in Array::EVERY {
            zip.start_file(format!("{array}.npy"), options)?;
            array.write(arrays, &mut zip)?;
        }
        Ok(zip.finish().map(drop)?)
    })
}

/// Depths times `scale`, rounded. As from a depth camera, 0 stands for nothing and for what is out of range.
pub(super) fn save_depth_png(arrays: &Arrays, scale: f64, path: &Path) -> Result<()> {
    let level_of =
        |depth: f32| u16::try_from((f64::from(depth) * scale).round() as i64).unwrap_or(0);
    let levels: Vec<u16> = arrays.depths.iter().map(|it| level_of(*it)).collect();
    if arrays.depths.iter().zip(&levels).any(|(depth, level)| depth.is_finite() && *level == 0) {
        let (least, most) = (1.0 / scale, f64::from(u16::MAX) / scale);
        warn_once(format!(
            "with --depth-scale {scale} a PNG holds depths from {least} to {most}, and those outside are written as 0"
        ));
    }
    let bytes = deep_grey_png(arrays.size, &levels, (SCALE_KEYWORD, &scale.to_string()))?;
    output::write_atomically(path, &bytes)
}
