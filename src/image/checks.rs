//! What every decoder asks of an image's header, before it makes room for the pixels.

use crate::error::bail;
use crate::limits::MAX_PICTURE_SIDE;
use crate::{Error, Result};

pub(super) fn check_size(width: u32, height: u32) -> Result<()> {
    if width.min(height) == 0 {
        bail!("the image has no pixels");
    }
    if width.max(height) > MAX_PICTURE_SIDE {
        bail!(
            Limit,
            "the image is {width}x{height}, and the limit is {MAX_PICTURE_SIDE} pixels a side"
        );
    }
    Ok(())
}

/// Refuses a header that promises far more than any compression could put in `bytes`, before
/// there is room made for it.
pub(super) fn check_promise(
    width: u32,
    height: u32,
    bytes: &[u8],
    pixels_a_byte: u64,
) -> Result<()> {
    const HARMLESS: u64 = 4096 * 4096;
    check_size(width, height)?;
    if u64::from(width) * u64::from(height) > HARMLESS.max(bytes.len() as u64 * pixels_a_byte) {
        return Err(damaged(format!("{} bytes cannot hold {width}x{height} pixels", bytes.len())));
    }
    Ok(())
}

/// Deflate packs 1032 bytes in one, and a byte may hold eight pixels.
pub(super) const DEFLATED_PIXELS_A_BYTE: u64 = 1032 * 8;

/// Likewise for a format that can hold a plain image of any size in a few bytes.
pub(super) fn check_tight_promise(width: u32, height: u32, bytes: &[u8]) -> Result<()> {
    const FREE_SIDE: u64 = 8192;
    check_size(width, height)?;
    let most = (FREE_SIDE * FREE_SIDE).max(bytes.len() as u64 * DEFLATED_PIXELS_A_BYTE);
    if u64::from(width) * u64::from(height) > most {
        bail!(
            Limit,
            "the image is {width}x{height} in {} bytes, and past {FREE_SIDE}x{FREE_SIDE} the limit \
             is {DEFLATED_PIXELS_A_BYTE} pixels for each byte",
            bytes.len()
        );
    }
    Ok(())
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("the image is damaged or truncated: {cause}"))
}
