//! Finds which part of the scene each pixel shows.

use std::sync::Arc;

use samepix_stages::features::BLEND;
use samepix_stages::frame::Origin;

use crate::{CpuRenderer, Frame, Renderer, Result};

/// A part at one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub part: u32,
    /// From the eye.
    pub depth: f32,
}

/// The nearest part at the centre of each pixel, row by row, whether or not it is translucent.
pub(crate) fn parts_shown(picture: &Frame) -> Result<Vec<Option<Shown>>> {
    let mut data = picture.data.clone();
    for draw in Arc::make_mut(&mut data.draws) {
        draw.origin = draw.origin.surface_of().map_or(draw.origin, Origin::Part);
        draw.params.flags &= !BLEND;
    }
    let arrays = CpuRenderer::new().submit(&Frame::of_arrays(data)?)?.collect()?.into_arrays()?;
    let shown = |(part, depth): (i32, f32)| Some(Shown { part: part.try_into().ok()?, depth });
    Ok(arrays.parts.into_iter().zip(arrays.depths).map(shown).collect())
}
