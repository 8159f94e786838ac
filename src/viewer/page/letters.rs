//! Has the browser draw the letters that the overlay's own fonts lack, as in Chinese names of parts.

use egui::{Color32, ColorImage, GlyphBitmap, GlyphRasterizer, RasterizedGlyph, vec2};

/// Draws a text at a font size, with the baseline so many rows down in a picture of so many rows. Returns its
/// red, green, blue and alpha, as wide as the text.
pub type Scribe = Box<dyn Fn(&str, f32, [usize; 2]) -> Vec<u8> + Send + Sync>;

pub(super) fn rasterizer_of(scribe: Scribe) -> GlyphRasterizer {
    GlyphRasterizer::new("the browser", move |wanted| {
        let [baseline, height] =
            [1.1, 1.5].map(|it: f32| (it * wanted.font_size_px).ceil() as usize);
        let bytes = scribe(wanted.cluster, wanted.font_size_px, [baseline, height]);
        let width = (bytes.len() / 4).checked_div(height).filter(|it| *it > 0)?;
        let cover =
            bytes.as_chunks().0.iter().map(|[_, _, _, alpha]| Color32::from_white_alpha(*alpha));
        let image = ColorImage::new([width, height], cover.collect());
        let bitmap =
            GlyphBitmap { image, offset_px: vec2(0.0, -(baseline as f32)), is_color: false };
        Some(RasterizedGlyph { bitmap, advance_px: width as f32 })
    })
}
