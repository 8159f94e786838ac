//! Arrays in NumPy's .npy format, version 1.0.

use std::path::Path;

use crate::setting::choice;
use crate::{Arrays, Result, output};

choice! {
    /// One of the [`Arrays`].
    pub(super) enum Array {
        Depths = "depths" | "depth",
        Normals = "normals",
        Parts = "parts",
    }
}

/// The data starts at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";

impl Array {
    pub fn save(self, arrays: &Arrays, path: &Path) -> Result<()> {
        let [width, height] = arrays.size;
        let (kind, channels, words): (&str, &str, &[u32]) = match self {
            Self::Depths => ("<f4", "", bytemuck::cast_slice(&arrays.depths)),
            Self::Normals => ("<f4", ", 3", bytemuck::cast_slice(&arrays.normals)),
            Self::Parts => ("<i4", "", bytemuck::cast_slice(&arrays.parts)),
        };
        let header = format!(
            "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({height}, {width}{channels}), }}"
        );
        let start = MAGIC_AND_VERSION.len() + size_of::<u16>();
        let length = (start + header.len() + 1).next_multiple_of(ALIGNMENT) - start;
        output::stream_atomically(path, |out| {
            out.write_all(MAGIC_AND_VERSION)?;
            out.write_all(&(length as u16).to_le_bytes())?;
            writeln!(out, "{header:0$}", length - 1)?;
            words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))
        })
    }
}
