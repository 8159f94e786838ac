//! The `native` backend.

use samepix_gpu::Destination;
use samepix_gpu::native::Engine;
use samepix_stages::features::{SRGB, uses};

use super::Adapter;
use crate::color::{byte_from_unit, linear_from_srgb, srgb_from_linear};
use crate::error::bail;
use crate::{Frame, Image, Outputs, Pending, Rendered, Renderer, Result};

/// Draws with the adapter's own rasterizer, depth test and blending.
///
/// It looks like the exact backends but differs from them, and between drivers, in some bytes.
pub struct NativeRenderer(pub(crate) Engine);

impl NativeRenderer {
    /// Fails on an adapter whose vertex shaders cannot read storage buffers.
    pub fn new(adapter: &Adapter) -> Result<Self> {
        Ok(Self(Engine::new(&adapter.0)?))
    }
}

fn refuse_arrays(frame: &Frame) -> Result<()> {
    if frame.outputs() != Outputs::Color {
        bail!(Backend, "native draws no arrays; gpu and cpu do");
    }
    Ok(())
}

impl Renderer for NativeRenderer {
    fn describe(&self) -> String {
        format!("native ({})", self.0.adapter().name())
    }

    fn warning(&self, frame: &Frame) -> Option<String> {
        let glass = "native shows only the background through glass; gpu and cpu show the scene";
        let shadows =
            "native draws no shadows, occlusion, floor or eye-dome lighting; gpu and cpu do";
        let splats = "native draws no splats; gpu and cpu do, and --splats off draws their centres";
        let lacks = [
            (frame.data.backdrop.is_some(), glass),
            (!frame.data.prepasses.is_empty(), shadows),
            (frame.data.splats.is_some(), splats),
        ];
        let texts: Vec<&str> = lacks.into_iter().filter(|it| it.0).map(|it| it.1).collect();
        (!texts.is_empty()).then(|| texts.join(". Also, "))
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        let canvas = self.0.submit(&frame.data, Destination::Host)?.collect()?;
        let mut image = Rendered::of(frame.size(), canvas)?.into_image()?;
        // Blending leaves premultiplied alpha, and an `Image` holds straight alpha.
        let is_srgb = uses(frame.data.params.flags, SRGB);
        for pixel in image.pixels_mut().iter_mut().filter(|pixel| (1..255).contains(&pixel[3])) {
            let alpha = f64::from(pixel[3]) / 255.0;
            for byte in &mut pixel[..3] {
                let level = f64::from(*byte) / 255.0;
                *byte = byte_from_unit(if is_srgb {
                    srgb_from_linear(linear_from_srgb(level) / alpha)
                } else {
                    level / alpha
                });
            }
        }
        Ok(image)
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        refuse_arrays(frame)?;
        Ok(self.0.submit(&frame.data, Destination::Nowhere)?.collect().map(drop)?)
    }

    fn submit(&mut self, frame: &Frame) -> Result<Pending> {
        refuse_arrays(frame)?;
        Ok(Pending::done(Rendered { image: Some(self.render(frame)?), arrays: None }))
    }
}
