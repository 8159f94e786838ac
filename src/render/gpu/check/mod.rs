//! The self-check: before a kernel's first use, small scenes that have all of its features are drawn
//! through it, and compared with the CPU's.
//!
//! A wrong last bit changes only a few bytes in a million of an ordinary picture. So these pictures
//! show the low bits of their floats (`Frame::unrounded`), and the rasterizer's depths and ids are
//! compared as they are.

mod scenes;
mod splats;

use samepix_gpu::Destination;
use samepix_gpu::exact::{Draws, Engine, Kernel, Runs, Way};
use samepix_gpu::shader::source::Arithmetic;

use crate::error::bail;
use crate::{CpuRenderer, Difference, Frame, Rendered, Renderer, Result};

/// A set of scenes, which tries a few kernels and needs few others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Trial {
    Raster { draws: Draws, clips: bool },
    Clusters,
    Background,
    Runs(Runs),
    Points,
    Phong,
    Shadows,
    VertexLit,
    Physical,
    Layered,
    Arrays { has_maps: bool },
    Splats,
    SplatArrays,
}

impl Trial {
    pub fn of(kernel: Kernel) -> Self {
        use Kernel::*;
        match kernel {
            Cull(draws) | Fill(draws) => Self::Raster { draws, clips: false },
            FillClipped(draws) => Self::Raster { draws, clips: true },
            CullClipped => Self::Raster { draws: Draws::Any, clips: true },
            Launch | SignOff => Self::Raster { draws: Draws::Plain, clips: false },
            CullClusters | FindFarthest => Self::Clusters,
            Classify => Self::Background,
            ShadeRuns(runs) => Self::Runs(runs),
            ShadePoints => Self::Points,
            ListPoints | Compose | FindSurfaces | LightPhong => Self::Phong,
            KeepDepths | RunFilter | FindShadows => Self::Shadows,
            LightVertices | LightVertexLit => Self::VertexLit,
            LightPhysical => Self::Physical,
            FindLayers | LightIndirectly | LightLayers | Halve => Self::Layered,
            KeySplats | CountDigits | SumDigits | ScatterDigits => Self::Splats,
            PlaceSplats | MarkSplats | BlendSplats | ComposeSplats => Self::Splats,
            MeasureSplats => Self::SplatArrays,
            WriteArrays { has_maps } => Self::Arrays { has_maps },
        }
    }

    fn is_of_visibility(self) -> bool {
        matches!(self, Self::Raster { .. } | Self::Clusters)
    }
}

/// Whether the kernel only serves others. Each of their trials tries it on all that they ask of it,
/// so it needs its own only in a frame that has none of them.
fn is_helper(kernel: Kernel) -> bool {
    use Kernel::*;
    matches!(kernel, CullClipped | Launch | SignOff | ListPoints | Compose)
}

/// The kernel that is checked at the start. Its depths show whether the adapter rounds as it should.
pub(super) fn first_kernel(way: Way) -> Kernel {
    Kernel::Cull(if way.arithmetic == Arithmetic::Soft { Draws::Any } else { Draws::Plain })
}

/// Checks those of `kernels` that the engine does not trust yet.
pub(super) async fn cover(engine: &Engine, mut kernels: Vec<Kernel>) -> Result<()> {
    // The rasterizer goes first, so that a fault is laid to the right kernel.
    kernels.sort_by_key(|it| (is_helper(*it), !Trial::of(*it).is_of_visibility()));
    let mut bench: Option<(Engine, CpuRenderer)> = None;
    for kernel in kernels.into_iter().filter(|it| !engine.trusts(*it)) {
        // The engine's own buffers hold tables that its next frame may count on.
        let (gpu, cpu) = bench.get_or_insert_with(|| (engine.sibling(), CpuRenderer::new()));
        let (trial, mut tried) = (Trial::of(kernel), Vec::new());
        gpu.limits.clustered_from = if trial == Trial::Clusters { 0 } else { u32::MAX };
        gpu.limits.round = 1100;
        for frame in scenes::frames(trial)? {
            if let Some(fault) = compare(trial, &frame, gpu, cpu, &mut tried).await? {
                let (name, entry) = (engine.adapter().name(), kernel.entry());
                bail!(Backend, "{name} fails the self-check of `{entry}`: {fault} from the CPU's");
            }
        }
        let passed = tried.into_iter().filter(|it| is_helper(*it) || Trial::of(*it) == trial);
        passed.for_each(|it| engine.trust(it));
        if !engine.trusts(kernel) {
            bail!(Backend, "the self-check has no scene for {kernel:?}");
        }
    }
    Ok(())
}

/// What differs, if anything does. The kernels that drew the frame are added to `tried`.
async fn compare(
    trial: Trial,
    frame: &Frame,
    gpu: &mut Engine,
    cpu: &mut CpuRenderer,
    tried: &mut Vec<Kernel>,
) -> Result<Option<String>> {
    if trial.is_of_visibility() {
        tried.extend(gpu.visibility_kernels(&frame.data));
        let is_same =
            gpu.visibility(&frame.data, true).await? == cpu.engine.visibility(&frame.data, true);
        return Ok((!is_same).then(|| "its depths or ids differ".into()));
    }
    let schedule = gpu.schedule(&frame.passes());
    tried.extend(schedule.kernels());
    let submission = gpu.submit(schedule, Destination::Host)?;
    let expected = cpu.submit(frame)?.collect()?;
    let drawn = Rendered::of(frame.size(), submission.collected().await?)?;
    Ok(match (&expected.image, &drawn.image) {
        _ if expected == drawn => None,
        (Some(expected), Some(drawn)) if expected != drawn => {
            Some(format!("{} pixels differ", Difference::between(expected, drawn).pixels()))
        }
        _ => Some("its arrays differ".into()),
    })
}
