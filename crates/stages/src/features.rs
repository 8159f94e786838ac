//! The one list of features. Each gets the next bit of its word of flags, so none can overlap, and
//! every mask is made from the features' tags. The shaders get the bits from here.

/// Tags, which say how costly a feature is and which steps of a frame read it.
pub mod tag {
    /// So cheap to test that no pipeline is specialised by it.
    pub const FREE: u32 = 1 << 0;
    /// Plain opaque triangles under plain lights lack the feature. The CPU has a fast path for
    /// draws with no such feature.
    pub const UNUSUAL: u32 = 1 << 1;
    /// The feature takes so much code that the `gpu` backend lights a frame that has it in several
    /// kernels, and not in one.
    pub const HEAVY: u32 = 1 << 2;
    /// The feature is tested on each light too, and may differ between lights.
    pub const OF_LIGHTS: u32 = 1 << 3;
    /// Triangle set-up and filling read the feature.
    pub const RASTER: u32 = 1 << 4;
    /// Culling and clipping read the feature.
    pub const CLIP: u32 = 1 << 5;
    /// A cut-out's alpha test reads the feature.
    pub const ALPHA: u32 = 1 << 6;
    /// Shading reads the feature.
    pub const SHADE: u32 = 1 << 7;
}

macro_rules! features {
    ($($(#[$word_doc:meta])* $word:ident { $($(#[$doc:meta])* $name:ident: $($tag:ident)*;)* })*) => {
        /// A word of flag bits.
        #[derive(Clone, Copy)]
        pub enum Word {
            $($(#[$word_doc])* $word,)*
        }

        $(
            #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "it numbers constants")]
            enum $word { $($name,)* }
            $(
                $(#[$doc])*
                pub const $name: u32 = 1 << $word::$name as u32;
            )*
        )*

        impl Word {
            /// The mask of this word's features that have any of `tags`.
            pub const fn tagged(self, tags: u32) -> u32 {
                match self {
                    $(Self::$word => 0 $(| bits_if((0 $(| tag::$tag)*) & tags != 0, $name))*,)*
                }
            }
        }

        /// Every feature as a WGSL declaration.
        pub fn wgsl() -> String {
            let sets = [("ANY_MAP", ANY_MAP), ("DARKENED", DARKENED), ("LAYERED", LAYERED), ("VERTEX_LIT", VERTEX_LIT)];
            let all = [$($((stringify!($name), $name),)*)*].into_iter().chain(sets);
            all.map(|(name, bits)| format!("const {name} = {bits}u;\n")).collect()
        }
    };
}

features! {
    /// `DrawParams::flags`: how primitives are rasterized. Tested by [`has`].
    Draw {
        /// Its primitives are lines.
        LINES: UNUSUAL RASTER SHADE;
        /// Its primitives are points.
        POINTS: UNUSUAL RASTER SHADE;
        /// Alpha-tested: samples whose alpha is below the material's cutoff are discarded.
        CUTOUT: ALPHA;
        /// Translucent.
        BLEND: UNUSUAL RASTER SHADE;
        /// Its transform turns anticlockwise into clockwise.
        MIRRORED: FREE;
        /// Front faces are left out.
        CULL_FRONT: FREE;
        /// Back faces are left out.
        CULL_BACK: FREE;
        /// Back faces lie a hair deeper, and so lose against front faces in the same plane.
        BACKS_YIELD: RASTER;
        /// Vertex colours are decoded after they are interpolated, and not before.
        DECODES_LATE: UNUSUAL SHADE;
        /// Some vertex may be outside a clip plane. Without this flag a renderer may skip the test.
        MAY_CLIP: CLIP;
        /// The section plane cuts the draw. Such a draw has `MAY_CLIP` too.
        SECTIONED: CLIP;
        /// Only the host reads this. It adds `CULL_BACK` while the mesh is a solid that the near
        /// plane leaves whole.
        CULL_IF_SOLID: FREE;
    }
    /// `MaterialParams::flags`: how a surface gets its colour. Tested by [`uses`].
    Material {
        /// Lit once for each triangle.
        FLAT: UNUSUAL SHADE;
        /// Lit at the vertices.
        GOURAUD: UNUSUAL SHADE;
        /// Not lit.
        UNLIT: UNUSUAL SHADE;
        /// Its colour shows its normal or its depth, in place of light.
        DEBUG_VIEW: UNUSUAL SHADE;
        /// Has vertex colours.
        COLORED: UNUSUAL ALPHA SHADE;
        /// Has a map that multiplies its colour and opacity.
        COLOR_MAP: UNUSUAL ALPHA SHADE;
        /// Has other maps, in the frame's table of maps.
        MORE_MAPS: UNUSUAL HEAVY SHADE;
        /// Has tangents, for a normal map or for anisotropy.
        TANGENTS: UNUSUAL HEAVY SHADE;
        /// Lit by glTF's BRDF, and not by the Phong sum.
        PHYSICAL: UNUSUAL HEAVY SHADE;
        /// This and the next four are the parts of glTF's BRDF that most materials lack.
        CLEARCOAT: UNUSUAL HEAVY SHADE;
        SHEEN: UNUSUAL HEAVY SHADE;
        ANISOTROPY: UNUSUAL HEAVY SHADE;
        IRIDESCENCE: UNUSUAL HEAVY SHADE;
        TRANSMISSION: UNUSUAL HEAVY SHADE;
        /// Lit by an environment map.
        ENVIRONMENT: HEAVY SHADE;
        /// Its light is multiplied by an exposure.
        EXPOSED: HEAVY SHADE;
        /// Tone-mapped by the Khronos PBR Neutral curve.
        NEUTRAL: HEAVY SHADE;
        /// Drawn into the backdrop that shows through glass, so its pixels hold packed HDR light in
        /// place of display bytes.
        BACKDROP: UNUSUAL HEAVY SHADE;
        /// Receives shadows from the frame's first lights, which have shadow maps.
        SHADOWED: UNUSUAL HEAVY SHADE;
        /// Receives ambient occlusion.
        OCCLUDED: UNUSUAL HEAVY SHADE;
        /// It is unlit, and darkened where nearer things lie beside it in the picture.
        EYE_DOME: UNUSUAL HEAVY SHADE;
        /// The frame has a contact shadow on the background. No material has this flag.
        FLOOR: HEAVY SHADE;
        /// Back faces are lit with their normals reversed.
        TWO_SIDED: FREE;
        /// Highlights use Blinn's half vector.
        BLINN: UNUSUAL SHADE;
        /// Highlights use the direction to the eye's position, in place of the camera's axis.
        LOCAL_VIEWER: SHADE;
        /// Colours are decoded from sRGB and encoded again.
        SRGB: SHADE;
        /// Has highlights.
        SPECULAR: OF_LIGHTS SHADE;
        /// A light adds to the ambient term.
        AMBIENT: OF_LIGHTS UNUSUAL SHADE;
        /// A light has a position.
        POSITIONAL: OF_LIGHTS SHADE;
        /// A light fades with distance.
        ATTENUATED: OF_LIGHTS UNUSUAL SHADE;
        /// A light has a cone.
        SPOT: OF_LIGHTS UNUSUAL SHADE;
        /// A light fades smoothly to the end of its range and the side of its cone, as glTF's do.
        WINDOWED: OF_LIGHTS UNUSUAL HEAVY SHADE;
    }
    /// `MapParams::flags`: how a texture is sampled. Tested by [`map_has`].
    Map {
        /// Texels are decoded from sRGB.
        SRGB_TEXELS: SHADE;
        /// Uses the mesh's second set of texture coordinates.
        SECOND_UVS: HEAVY ALPHA SHADE;
        /// Its coordinates are transformed.
        TRANSFORMED: HEAVY ALPHA SHADE;
        /// Texels are not blended with their neighbours.
        NEAREST: FREE;
        /// Minification uses the opposite filter to the one that `NEAREST` chooses.
        MIN_FILTER_DIFFERS: HEAVY ALPHA SHADE;
        /// Mipmap levels are not blended.
        NEAREST_LEVEL: HEAVY ALPHA SHADE;
        /// The texture repeats in u; the next flag is for v.
        REPEAT_U: FREE;
        REPEAT_V: FREE;
        /// The texture repeats in u with every other copy mirrored; the next flag is for v.
        MIRROR_U: FREE;
        MIRROR_V: FREE;
    }
    /// `Step::flags`: what one dispatch of the `gpu` backend does.
    Step {
        /// With 32-bit atomics, the rasterizer's second run, when the depths are known.
        FINDS_IDS: FREE;
        /// The dispatch handles more than one draw.
        MANY_PARTS: RASTER SHADE;
        /// Some of the frame's draws are translucent.
        HAS_LAYERS: FREE;
        /// Every sample is listed as a point, since no kernel that takes whole runs serves them.
        ALL_POINTS: FREE;
        /// No shading follows the arrays, so their kernel empties the visibility buffer.
        ERASES: FREE;
        /// Splats are blended for the arrays, and not for the picture.
        MEASURES: FREE;
        /// The batch is drawn cluster by cluster, and its work counts the places in its clusters.
        CLUSTERED: FREE;
        /// The farthest depths have been found, and clusters behind them are left out.
        SKIPS_HIDDEN: FREE;
        /// The first of two rounds takes the clusters that are likely to hide others. The second
        /// takes the rest, unless they are hidden.
        FIRST_ROUND: FREE;
        SECOND_ROUND: FREE;
        /// A pixel has four samples, and not one.
        FOUR_SAMPLES: RASTER SHADE;
        /// A primitive is lit once in each pixel.
        PER_PIXEL: SHADE;
    }
}

/// Has any map.
pub const ANY_MAP: u32 = COLOR_MAP | MORE_MAPS;

/// Reads the shadow maps or the depth prepass.
pub const DARKENED: u32 = SHADOWED | OCCLUDED | EYE_DOME;

/// Is lit at its corners, and not at each sample.
pub const VERTEX_LIT: u32 = FLAT | GOURAUD;

/// The parts of glTF's BRDF that most materials lack.
pub const LAYERED: u32 = CLEARCOAT | SHEEN | ANISOTROPY | IRIDESCENCE | TRANSMISSION;

/// The features that only `--materials physical` asks for. Their code is long, so the usual paths
/// are compiled without them.
pub const RICH: u32 = MORE_MAPS | TANGENTS | PHYSICAL;

/// Whether any of the bits of `features` is set in `flags`.
#[inline(always)]
pub const fn has(flags: u32, features: u32) -> bool {
    flags & features != 0
}

// The shaders have a test function for each word of flags, since a pipeline is specialised by each
// word. These aliases give the Rust stages the same names.
pub use {has as map_has, has as uses};

/// `bits` if `condition` holds, otherwise none.
pub const fn bits_if(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}
