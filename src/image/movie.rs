//! Animated GIF and PNG files, written a frame at a time.

use std::io::Write;
use std::path::Path;

use super::encode::gif;
use super::{Format, Image, VERSION_KEYWORD};
use crate::{Error, PICTURE_VERSION, Result, output};

/// Writes the frames that `draw` gives as one looping file. They must all be of one size.
pub(crate) fn write_movie(
    path: &Path,
    format: Format,
    count: u32,
    frames_a_second: u16,
    mut draw: impl FnMut(u32) -> Result<Image>,
) -> Result<()> {
    if ![Format::Gif, Format::Png].contains(&format) {
        return Err(Error::new(
            "this format holds one picture; write a .gif, a .png, an .mp4 or a .webm, or put ### in the name",
        )
        .in_file(path));
    }
    let first = draw(0)?;
    let size = [first.width(), first.height()];
    let frames = std::iter::once(Ok(first)).chain((1..count).map(draw));
    let mut outcome: Result<()> = Ok(());
    let written = output::stream_atomically(path, |out| {
        outcome = if format == Format::Gif {
            gif(out, size, frames_a_second, frames)
        } else {
            png(out, size, count, frames_a_second, frames)
        };
        // If writing the file failed, the flush fails too, with a clearer error than the encoder's.
        out.flush().inspect_err(|_| outcome = Ok(()))?;
        outcome.clone().map_err(std::io::Error::other)
    });
    outcome.map_err(|error| error.in_file(path)).and(written)
}

fn png(
    out: &mut dyn Write,
    [width, height]: [u32; 2],
    count: u32,
    frames_a_second: u16,
    frames: impl Iterator<Item = Result<Image>>,
) -> Result<()> {
    let mut encoder = png::Encoder::new(out, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder
        .set_animated(count, 0)
        .and_then(|()| encoder.set_frame_delay(1, frames_a_second))
        .map_err(Error::new)?;
    encoder
        .add_text_chunk(VERSION_KEYWORD.into(), PICTURE_VERSION.to_string())
        .map_err(Error::new)?;
    let mut writer = encoder.write_header().map_err(Error::new)?;
    for image in frames {
        writer.write_image_data(image?.pixels().as_flattened()).map_err(Error::new)?;
    }
    writer.finish().map_err(Error::new)
}
