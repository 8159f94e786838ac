//! The kernels' pipelines, each compiled when it is first wanted, on any thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use wgpu::naga::Module;

use super::super::bindings::{self, Slot};
use super::super::source::{Atomics, Program, Source};
use super::super::variants::Variant;
use super::super::{Adapter, Arithmetic};
use crate::Result;
use crate::render::features::{CUTOUT, Word, bits_if, tag};

/// An entry point of the shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kernel {
    Cull,
    CullClipped,
    Launch,
    Fill,
    FillClipped,
    Classify,
    ShadeOpaque,
    ShadeLayers,
    Erase,
    Halve,
    KeepDepths,
    RunFilter,
}

impl Kernel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cull => "cull",
            Self::CullClipped => "cull_clipped",
            Self::Launch => "launch",
            Self::Fill => "fill",
            Self::FillClipped => "fill_clipped",
            Self::Classify => "classify",
            Self::ShadeOpaque => "shade_opaque",
            Self::ShadeLayers => "shade_layers",
            Self::Erase => "erase",
            Self::Halve => "halve",
            Self::KeepDepths => "keep_depths",
            Self::RunFilter => "run_filter",
        }
    }

    pub fn program(self, atomics: Atomics) -> Program {
        match self {
            Self::Cull | Self::CullClipped | Self::Launch | Self::Fill | Self::FillClipped => {
                Program::Raster(atomics)
            }
            _ => Program::Shade,
        }
    }

    /// Whether it writes a table, in place of a tile's pixels.
    pub fn makes_table(self) -> bool {
        matches!(self, Self::Halve | Self::KeepDepths | Self::RunFilter)
    }

    /// The tags of the features that the kernel looks at.
    fn tags(self, variant: Variant) -> u32 {
        let alpha = bits_if(variant.may_have(Word::Draw, CUTOUT), tag::ALPHA);
        match self {
            Self::Cull | Self::FillClipped => tag::RASTER | tag::CLIP | alpha,
            Self::CullClipped => tag::RASTER | tag::CLIP,
            Self::Launch | Self::Halve | Self::KeepDepths | Self::RunFilter => 0,
            Self::Fill => tag::RASTER | alpha,
            Self::Classify | Self::Erase => tag::CLASSIFY,
            Self::ShadeOpaque | Self::ShadeLayers => tag::SHADE,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub kernel: Kernel,
    pub variant: Variant,
}

impl PipelineKey {
    pub fn new(kernel: Kernel, variant: Variant) -> Self {
        let tags = kernel.tags(variant);
        let variant = if tags == tag::SHADE { variant } else { variant.with_lights(0) };
        Self { kernel, variant: variant.only(tags) }
    }

    fn generalised(self) -> Self {
        Self { variant: self.variant.generalised(self.kernel.tags(self.variant)), ..self }
    }
}

pub(crate) struct Pipelines {
    device: wgpu::Device,
    pub layout: wgpu::BindGroupLayout,
    raster: Module,
    shade: Module,
    made: Mutex<HashMap<PipelineKey, wgpu::ComputePipeline>>,
}

/// The pipelines compiled on one device, keyed by their source. All its renderers share them.
#[derive(Default)]
pub(crate) struct PipelineCache(Mutex<HashMap<[String; 2], Arc<Pipelines>>>);

impl Pipelines {
    pub fn of(
        adapter: &Adapter,
        atomics: Atomics,
        source: impl Fn(Program) -> Source,
    ) -> Result<Arc<Self>> {
        let sources = [Program::Raster(atomics), Program::Shade].map(source);
        let texts = sources.each_ref().map(Source::text);
        let mut known = adapter.pipelines.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = known.get(&texts) {
            return Ok(known.clone());
        }
        let slots = [
            &[Slot::Uniform, Slot::ReadableBlock, Slot::Readable, Slot::Readable][..],
            &[Slot::Texels; 3],
            &[Slot::Writable; 4],
            &[Slot::Readable, Slot::Uniform],
        ];
        let made = Self {
            device: adapter.device.clone(),
            layout: bindings::layout(&adapter.device, wgpu::ShaderStages::COMPUTE, &slots.concat()),
            raster: sources[0].module()?,
            shade: sources[1].module()?,
            made: Mutex::default(),
        };
        Ok(known.entry(texts).or_insert(Arc::new(made)).clone())
    }

    fn made(&self) -> MutexGuard<'_, HashMap<PipelineKey, wgpu::ComputePipeline>> {
        self.made.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has(&self, key: PipelineKey) -> bool {
        self.made().contains_key(&key)
    }

    /// Returns the pipeline, compiling it if needed. Other threads are not held up meanwhile.
    pub fn get(&self, key: PipelineKey) -> wgpu::ComputePipeline {
        if let Some(pipeline) = self.made().get(&key) {
            return pipeline.clone();
        }
        let is_shading = key.kernel.program(Atomics::Narrow) == Program::Shade;
        let (device, whole) = (&self.device, if is_shading { &self.shade } else { &self.raster });
        let (module, constants) = key.variant.compile(device, whole, &[key.kernel.name()]);
        let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(key.kernel.name()),
            layout: Some(&bindings::pipeline_layout(device, &[&self.layout])),
            module: &module,
            entry_point: Some(key.kernel.name()),
            compilation_options: wgpu::PipelineCompilationOptions {
                constants: &constants,
                ..Default::default()
            },
            cache: None,
        });
        self.made().insert(key, pipeline.clone());
        pipeline
    }
}

/// Decides whether a frame is worth pipelines of its own. A long run of differing scenes would
/// otherwise spend its time compiling.
pub(crate) struct Specialiser {
    /// Soft arithmetic makes so much code that a driver takes seconds over each pipeline, so scenes
    /// share general ones. Heavy variants are still specialised, since a pipeline with every heavy
    /// feature takes minutes and gigabytes to compile.
    arithmetic: Arithmetic,
    /// How many more frames get specialised pipelines without waiting.
    allowance: u32,
    /// The pipelines that the last frame lacked, and how many frames in a row lacked the same ones.
    lacked: (Vec<PipelineKey>, u32),
}

impl Specialiser {
    /// Enough for the self-check and three scenes.
    const ALLOWANCE: u32 = 4;
    /// Once the allowance is spent, a scene gets specialised pipelines when it has been drawn this
    /// many times in a row.
    const PATIENCE: u32 = 3;

    pub fn new(arithmetic: Arithmetic) -> Self {
        Self { arithmetic, allowance: Self::ALLOWANCE, lacked: Default::default() }
    }

    /// Whether the pipelines that a frame lacks are to be compiled for it.
    pub fn allows(&mut self, lacking: Vec<PipelineKey>) -> bool {
        let times = if lacking == self.lacked.0 { self.lacked.1.saturating_add(1) } else { 1 };
        let is_free = !lacking.is_empty() && self.allowance > 0;
        (self.allowance, self.lacked) = (self.allowance - u32::from(is_free), (lacking, times));
        is_free || times >= Self::PATIENCE
    }

    /// The pipeline to use in place of `key`.
    pub fn choose(&self, key: PipelineKey, is_allowed: bool) -> PipelineKey {
        let is_worthwhile = self.arithmetic == Arithmetic::Fenced || key.variant.is_heavy();
        if is_worthwhile && is_allowed { key } else { key.generalised() }
    }
}
