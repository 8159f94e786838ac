//! The overlay's glyphs and gradients. Full copies are kept, so that a new presenter can upload
//! them.

use egui::epaint::{ImageData, ImageDelta};
use egui::{Color32, TextureId, TextureOptions, TexturesDelta};
use foldhash::HashMap;

pub(in crate::viewer) type Textures = HashMap<TextureId, Texture>;

#[derive(Default)]
pub(in crate::viewer) struct Texture {
    pub size: [usize; 2],
    pub texels: Vec<Color32>,
    pub options: TextureOptions,
    /// Rises with each change.
    pub revision: u64,
}

/// Applies `changes`, and returns the textures that may be freed once this frame has been drawn.
pub(super) fn update(textures: &mut Textures, mut changes: TexturesDelta) -> Vec<TextureId> {
    for (id, deltas) in changes.set.drain() {
        deltas.iter().for_each(|delta| textures.entry(id).or_default().apply(delta));
    }
    changes.free.drain().collect()
}

impl Texture {
    fn apply(&mut self, ImageDelta { image: ImageData::Color(image), pos, options }: &ImageDelta) {
        (self.revision, self.options) = (self.revision + 1, *options);
        let Some([left, top]) = *pos else {
            (self.size, self.texels) = (image.resolution(), image.pixels().to_vec());
            return;
        };
        let rows = self.texels.chunks_mut(self.size[0]).skip(top);
        for (row, patch) in rows.zip(image.pixels().chunks(image.width().max(1))) {
            row[left..][..patch.len()].copy_from_slice(patch);
        }
    }

    #[cfg(feature = "viewer")]
    pub fn whole(&self) -> ImageDelta {
        ImageDelta::full(egui::ColorImage::new(self.size, self.texels.clone()), self.options)
    }
}
