//! KTX2 textures in Basis Universal, of which only the full-size level is read.

use super::Image;
use crate::{Error, Result};

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// `None` for a file of another format.
pub(super) fn size_of(bytes: &[u8]) -> Option<[u32; 2]> {
    bytes.starts_with(b"\xabKTX 20\xbb").then_some([word(bytes, 20)?, word(bytes, 24)?])
}

#[cfg(not(feature = "ktx2"))]
pub(super) fn decode(_: &[u8]) -> Result<Image> {
    Err(Error::not_built("KTX2", "ktx2"))
}

#[cfg(feature = "ktx2")]
pub(super) fn decode(bytes: &[u8]) -> Result<Image> {
    use basisu::{DecodeFlags, TargetFormat, Transcoder};

    use super::checks::{check_tight_promise, damaged};

    let [width, height] = size_of(bytes).unwrap_or_default();
    check_tight_promise(width, height, bytes)?;
    // The transcoder allocates the level's declared length before reading it, so that is checked
    // first. A block of 4x4 texels has 16 bytes.
    let unpacked =
        bytes.get(96..).and_then(|it| it.first_chunk()).map(|it| u64::from_le_bytes(*it));
    let images = word(bytes, 32).unwrap_or(0).max(1).saturating_mul(word(bytes, 36).unwrap_or(1));
    if images > 1 || word(bytes, 28) > Some(1) {
        return Err(Error::new(
            "only flat KTX2 images are supported, and no cube, array or volume",
        ));
    }
    if unpacked > Some(u64::from(width + 3) * u64::from(height + 3)) {
        return Err(damaged("its first level is longer than its size allows"));
    }
    let refused = |error: basisu::Error| match (error, word(bytes, 12)) {
        (basisu::Error::Unsupported { .. }, _) | (_, Some(1..)) => {
            Error::new("only KTX2 images in Basis Universal, with 8 bits a channel, are supported")
        }
        (error, _) => damaged(format!("{error:?}").to_lowercase()),
    };
    let texture = Transcoder::new(bytes).map_err(refused)?;
    let rgba = texture.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(refused)?;
    Image::new(width, height, rgba.as_chunks().0.to_vec())
}
