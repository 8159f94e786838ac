//! Every pipeline that the `gpu` backend has. The set is fixed, so that each can be shown to compile
//! quickly and to be exact, and so that a second scene seldom needs a new one.

use samepix_shaders as shaders;
use samepix_stages::features::*;

use super::step;
use crate::pool;
use crate::shader::source::{Arithmetic, Atomics, Source};
use crate::shader::variants::Variant;

const ALL: u32 = u32::MAX;
const HEAVY_MATERIAL: u32 = Word::Material.tagged(tag::HEAVY);
const UNUSUAL_MATERIAL: u32 = Word::Material.tagged(tag::UNUSUAL);

/// What a kernel of the rasterizer can draw. Each serves all that those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Draws {
    /// The opaque triangles of one draw that needs no clipping.
    Lone,
    /// Opaque triangles.
    Plain,
    /// Lines, points, translucency and back faces that yield too.
    Uncut,
    /// Cut-outs too, whose alpha test slows the rasterizer.
    Any,
}

impl Draws {
    pub const ALL: [Self; 4] = [Self::Lone, Self::Plain, Self::Uncut, Self::Any];

    pub(crate) fn variant(self) -> Variant {
        let many =
            |features: [u32; 4]| Variant::allowing(features).requiring(Word::Step, MANY_PARTS);
        match self {
            Self::Lone => Variant::allowing([0, 0, 0, FOUR_SAMPLES]),
            Self::Plain => many([MAY_CLIP | SECTIONED, 0, 0, FOUR_SAMPLES]),
            Self::Uncut => many([!CUTOUT, 0, 0, FOUR_SAMPLES]),
            Self::Any => many([ALL, COLORED | COLOR_MAP, !SRGB_TEXELS, FOUR_SAMPLES]),
        }
    }
}

/// What a kernel that shades whole runs can light.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Runs {
    /// One plain draw under one light, with these two fixed.
    Lone { has_four_samples: bool, is_srgb: bool },
    /// Triangles that have no colour but their material's, under plain lights.
    Plain,
    /// Whatever has no heavy feature and is not lit at its vertices.
    Tinted,
}

impl Runs {
    /// The leanest first.
    pub const ALL: [Self; 6] = [
        Self::Lone { has_four_samples: false, is_srgb: false },
        Self::Lone { has_four_samples: false, is_srgb: true },
        Self::Lone { has_four_samples: true, is_srgb: false },
        Self::Lone { has_four_samples: true, is_srgb: true },
        Self::Plain,
        Self::Tinted,
    ];

    pub(crate) fn variant(self) -> Variant {
        const PLAIN: u32 = !(HEAVY_MATERIAL | UNUSUAL_MATERIAL);
        match self {
            Self::Lone { has_four_samples: four, is_srgb } => {
                Variant::allowing([0, PLAIN & !SRGB, 0, bits_if(four, PER_PIXEL)])
                    .requiring(Word::Step, bits_if(four, FOUR_SAMPLES))
                    .requiring(Word::Material, bits_if(is_srgb, SRGB))
                    .with_lights(1)
            }
            Self::Plain => Variant::allowing([0, PLAIN, 0, ALL]).requiring(Word::Step, MANY_PARTS),
            Self::Tinted => {
                let features =
                    [ALL, !(HEAVY_MATERIAL | VERTEX_LIT), !Word::Map.tagged(tag::HEAVY), ALL];
                Variant::allowing(features).requiring(Word::Step, MANY_PARTS)
            }
        }
    }
}

/// One compute pipeline: an entry point of the shaders, with the features that it is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    CullClusters,
    FindFarthest,
    Cull(Draws),
    Fill(Draws),
    CullClipped,
    FillClipped(Draws),
    Launch,
    SignOff,
    KeepDepths,
    RunFilter,
    Halve,
    Classify,
    ShadeRuns(Runs),
    ListPoints,
    ShadePoints,
    FindSurfaces,
    LightVertices,
    FindShadows,
    LightPhong,
    LightVertexLit,
    LightPhysical,
    FindLayers,
    LightIndirectly,
    LightLayers,
    Compose,
    KeySplats,
    CountDigits,
    SumDigits,
    ScatterDigits,
    PlaceSplats,
    MarkSplats,
    BlendSplats,
    ComposeSplats,
    MeasureSplats,
    /// For materials with a normal map, or for those without.
    WriteArrays {
        has_maps: bool,
    },
}

impl Kernel {
    /// The kernels that light points one after another, through their records.
    pub(crate) const HEAVY: [Self; 9] = [
        Self::FindSurfaces,
        Self::LightVertices,
        Self::FindShadows,
        Self::LightPhong,
        Self::LightVertexLit,
        Self::LightPhysical,
        Self::FindLayers,
        Self::LightIndirectly,
        Self::LightLayers,
    ];

    /// Those that a frame may be given in this arithmetic.
    pub fn all(arithmetic: Arithmetic) -> Vec<Self> {
        use Kernel::*;
        let mut all =
            vec![Cull(Draws::Any), Fill(Draws::Any), FillClipped(Draws::Any), CullClipped];
        all.extend([Launch, SignOff, KeepDepths, RunFilter, Halve, Classify, ListPoints, Compose]);
        all.extend(Self::HEAVY.into_iter().chain([WriteArrays { has_maps: true }]));
        all.extend([KeySplats, CountDigits, SumDigits, ScatterDigits, PlaceSplats, MarkSplats]);
        all.extend([BlendSplats, ComposeSplats, MeasureSplats]);
        if arithmetic == Arithmetic::Fenced {
            all.extend([CullClusters, FindFarthest, Cull(Draws::Lone), Fill(Draws::Lone)]);
            all.extend(
                [Draws::Plain, Draws::Uncut]
                    .map(|it| [Cull(it), Fill(it), FillClipped(it)])
                    .concat(),
            );
            all.extend(Runs::ALL.map(ShadeRuns));
            all.extend([ShadePoints, WriteArrays { has_maps: false }]);
        }
        all
    }

    pub fn entry(self) -> &'static str {
        match self {
            Self::CullClusters => "cull_clusters",
            Self::FindFarthest => "find_farthest",
            Self::Cull(_) => "cull",
            Self::Fill(_) => "fill",
            Self::CullClipped => "cull_clipped",
            Self::FillClipped(_) => "fill_clipped",
            Self::Launch => "launch",
            Self::SignOff => "sign_off",
            Self::KeepDepths => "keep_depths",
            Self::RunFilter => "run_filter",
            Self::Halve => "halve",
            Self::Classify => "classify",
            Self::ShadeRuns(_) => "shade_runs",
            Self::ListPoints => "list_points",
            Self::ShadePoints => "shade_points",
            Self::FindSurfaces => "find_surfaces",
            Self::LightVertices => "light_vertices",
            Self::FindShadows => "find_shadows",
            Self::LightPhong | Self::LightVertexLit | Self::LightPhysical => "light_points",
            Self::FindLayers => "find_layers",
            Self::LightIndirectly => "light_indirectly",
            Self::LightLayers => "light_layers",
            Self::Compose => "compose",
            Self::KeySplats => "key_splats",
            Self::CountDigits => "count_digits",
            Self::SumDigits => "sum_digits",
            Self::ScatterDigits => "scatter_digits",
            Self::PlaceSplats => "place_splats",
            Self::MarkSplats => "mark_splats",
            Self::BlendSplats => "blend_splats",
            Self::ComposeSplats => "compose_splats",
            Self::MeasureSplats => "measure_splats",
            Self::WriteArrays { .. } => "write_arrays",
        }
    }

    /// The materials whose points a heavy kernel takes: those with any of the first flags, unless
    /// there are none, and with none of the second.
    pub(crate) fn needs(self) -> [u32; 2] {
        match self {
            Self::LightVertices | Self::LightVertexLit => [VERTEX_LIT, 0],
            Self::FindShadows => [DARKENED, 0],
            Self::LightPhong => [0, PHYSICAL | VERTEX_LIT],
            Self::LightPhysical => [PHYSICAL, LAYERED],
            Self::FindLayers | Self::LightIndirectly | Self::LightLayers => [LAYERED, 0],
            _ => [0, 0],
        }
    }

    pub fn variant(self) -> Variant {
        let having = |material: u32| {
            Variant::allowing([ALL, material, ALL, ALL]).requiring(Word::Step, MANY_PARTS)
        };
        let all_but_others = !self.needs()[1];
        match self {
            Self::Cull(draws) | Self::Fill(draws) | Self::FillClipped(draws) => draws.variant(),
            Self::CullClipped => Draws::Uncut.variant(),
            Self::ShadeRuns(runs) => runs.variant(),
            Self::ShadePoints => Runs::Tinted.variant(),
            Self::FindSurfaces => having(!VERTEX_LIT),
            Self::LightVertices => having(!(RICH | LAYERED)),
            Self::LightPhong => having(all_but_others & !LAYERED),
            // The kernel treats flat and Gouraud shading alike.
            Self::LightVertexLit => {
                having(!(RICH | LAYERED | UNLIT | EYE_DOME)).requiring(Word::Material, GOURAUD)
            }
            Self::LightPhysical => having(all_but_others & !(VERTEX_LIT | UNLIT | DEBUG_VIEW))
                .requiring(Word::Material, PHYSICAL),
            Self::WriteArrays { has_maps } => having(bits_if(has_maps, MORE_MAPS | TANGENTS)),
            _ => having(all_but_others),
        }
    }

    pub fn program(self, atomics: Atomics) -> Program {
        match self {
            Self::Cull(_) | Self::Fill(_) | Self::CullClipped | Self::FillClipped(_) => {
                Program::Raster(atomics)
            }
            _ => Program::Shade,
        }
    }
}

/// A module of the `gpu` backend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Program {
    Raster(Atomics),
    Shade,
}

impl Program {
    pub const ALL: [Self; 3] =
        [Self::Raster(Atomics::Narrow), Self::Raster(Atomics::Wide), Self::Shade];

    pub fn source(self, arithmetic: Arithmetic) -> Source {
        let shared = Source::stages(arithmetic)
            .and_text("constants", pool::wgsl() + &step::wgsl())
            .and_structs(&step::layouts())
            .and(shaders::STEP);
        match self {
            Self::Raster(Atomics::Narrow) => shared.and(shaders::RASTER).and(shaders::NARROW),
            Self::Raster(Atomics::Wide) => shared.and(shaders::RASTER).and(shaders::WIDE),
            Self::Shade => shared.and(shaders::SHADING),
        }
    }
}
