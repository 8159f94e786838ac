//! Shows the picture with no adapter, and paints the overlay's triangles over it.

use std::num::NonZeroU32;
use std::sync::Arc;

use softbuffer::{Context, SoftBufferError, Surface};
use winit::window::Window;

use crate::Image;
use crate::viewer::overlay::painting::{Channels, paint};
use crate::viewer::overlay::{Shapes, Textures};

pub(super) struct SoftPresenter {
    surface: Surface<Arc<Window>, Arc<Window>>,
}

impl SoftPresenter {
    pub fn new(window: Arc<Window>) -> Result<Self, SoftBufferError> {
        Ok(Self { surface: Surface::new(&Context::new(window.clone())?, window)? })
    }

    pub fn present(
        &mut self,
        picture: &Image,
        overlay: Option<(&Shapes, &Textures)>,
    ) -> Result<(), SoftBufferError> {
        let [Some(width), Some(height)] = [picture.width(), picture.height()].map(NonZeroU32::new)
        else {
            return Ok(());
        };
        self.surface.resize(width, height)?;
        let window = self.surface.window().clone();
        let mut buffer = self.surface.buffer_mut()?;
        for (word, &[r, g, b, _]) in buffer.iter_mut().zip(picture.pixels()) {
            *word = u32::from_be_bytes([255, r, g, b]);
        }
        if let Some((shapes, textures)) = overlay {
            paint(&mut buffer, width.get() as usize, Channels::Bgra, shapes, textures);
        }
        window.pre_present_notify();
        buffer.present()
    }
}
