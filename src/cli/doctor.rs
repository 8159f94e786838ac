//! `samepix doctor`: checks every adapter against the CPU.

use super::{Outcome, say};
use crate::{CpuRenderer, Difference, Frame, Renderer, Result, Scene, View};

pub(super) fn run() -> Result<Outcome> {
    let frame = Frame::new(&Scene::builtin(), &View::new().size([400, 300]))?;
    let mut cpu = CpuRenderer::new();
    let expected = cpu.render(&frame)?;
    say(format!("{}  {}", expected.hash(), cpu.describe()))?;
    let mut all_same = true;
    #[cfg(feature = "gpu")]
    for adapter in crate::Adapter::all() {
        let drawn = adapter
            .and_then(|it| crate::GpuRenderer::new(&it))
            .and_then(|mut it| Ok((it.render(&frame)?, it)));
        match drawn {
            Ok((image, renderer)) => {
                let difference = Difference::between(&expected, &image);
                all_same &= difference.is_none();
                say(format!("{}  {}: {difference}", image.hash(), renderer.describe()))?;
            }
            Err(cause) => say(format!("unusable          {cause}"))?,
        }
    }
    Ok(Outcome::of(all_same))
}
