//! The one list of features. Each gets the next bit of its word, so none can overlap, and every
//! mask is made from the tags beside them. The shaders get the bits from here.

/// What is true of a feature, and who looks at it.
pub(crate) mod tag {
    /// So cheap to test that no pipeline is specialised by it.
    pub const FREE: u32 = 1 << 0;
    /// A plain solid under plain lights lacks it. The CPU has a path of its own for those.
    pub const UNUSUAL: u32 = 1 << 1;
    /// It takes so much code that even a general pipeline has it only when it is asked for.
    pub const HEAVY: u32 = 1 << 2;
    /// It is tested on each light too, and may differ between lights.
    pub const OF_LIGHTS: u32 = 1 << 3;
    /// Set-up and filling look at it.
    pub const RASTER: u32 = 1 << 4;
    /// Culling and clipping do.
    pub const CLIP: u32 = 1 << 5;
    /// A cut-out's alpha test does.
    pub const ALPHA: u32 = 1 << 6;
    /// Choosing each pixel's shader does.
    pub const CLASSIFY: u32 = 1 << 7;
    /// Shading does.
    pub const SHADE: u32 = 1 << 8;
}

macro_rules! features {
    ($($(#[$word_doc:meta])* $word:ident { $($(#[$doc:meta])* $name:ident: $($tag:ident)*;)* })*) => {
        /// A word of flag bits.
        #[derive(Clone, Copy)]
        #[cfg_attr(not(feature = "gpu"), expect(dead_code, reason = "pipelines have most masks"))]
        pub(crate) enum Word {
            $($(#[$word_doc])* $word,)*
        }

        $(
            #[allow(non_camel_case_types, clippy::upper_case_acronyms, reason = "it numbers constants")]
            enum $word { $($name,)* }
            $(
                $(#[$doc])*
                pub(crate) const $name: u32 = 1 << $word::$name as u32;
            )*
        )*

        impl Word {
            /// Its features that have any of `tags`.
            pub const fn tagged(self, tags: u32) -> u32 {
                match self {
                    $(Self::$word => 0 $(| bits_if((0 $(| tag::$tag)*) & tags != 0, $name))*,)*
                }
            }
        }

        /// Every feature as a WGSL declaration.
        #[cfg(feature = "gpu")]
        pub(crate) fn wgsl() -> String {
            [$($(format!("const {} = {}u;\n", stringify!($name), $name),)*)*].concat()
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
        /// Absent where its alpha is below its cutoff.
        CUTOUT: ALPHA;
        /// Translucent.
        BLEND: UNUSUAL RASTER SHADE;
        /// Its transform turns anticlockwise into clockwise.
        MIRRORED: FREE;
        /// Front faces are left out.
        CULL_FRONT: FREE;
        /// Back faces are left out.
        CULL_BACK: FREE;
        /// Some vertex may be outside a clip plane. Without it a renderer may skip the test.
        MAY_CLIP: CLIP;
        /// The section plane cuts it. It has `MAY_CLIP` too.
        SECTIONED: CLIP;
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
        /// Has other maps, in the frame's table of them.
        MORE_MAPS: UNUSUAL HEAVY SHADE;
        /// Has tangents, for a normal map or for anisotropy.
        TANGENTS: UNUSUAL HEAVY SHADE;
        /// Lit by glTF's BRDF, and not by the Phong sum.
        PHYSICAL: UNUSUAL HEAVY SHADE;
        /// The parts of that BRDF that most materials lack.
        CLEARCOAT: UNUSUAL HEAVY SHADE;
        SHEEN: UNUSUAL HEAVY SHADE;
        ANISOTROPY: UNUSUAL HEAVY SHADE;
        IRIDESCENCE: UNUSUAL HEAVY SHADE;
        TRANSMISSION: UNUSUAL HEAVY SHADE;
        /// Lit from all around.
        ENVIRONMENT: HEAVY SHADE;
        /// Its light is multiplied by an exposure.
        EXPOSED: HEAVY SHADE;
        /// Its light passes the PBR Neutral curve.
        NEUTRAL: HEAVY SHADE;
        /// It is drawn to be seen through glass, so its pixels hold light, and not bytes.
        BACKDROP: UNUSUAL HEAVY CLASSIFY SHADE;
        /// It lies in the shadows of the frame's first lights.
        SHADOWED: UNUSUAL HEAVY SHADE;
        /// What is near it keeps some of the ambient light away.
        OCCLUDED: UNUSUAL HEAVY SHADE;
        /// It is unlit, and darkened where nearer things lie beside it in the picture.
        EYE_DOME: UNUSUAL HEAVY SHADE;
        /// Its frame has a contact shadow on the background.
        FLOOR: HEAVY CLASSIFY SHADE;
        /// Back faces are lit with their normals reversed.
        TWO_SIDED: FREE;
        /// Highlights are by the half vector.
        BLINN: UNUSUAL SHADE;
        /// Highlights are seen from the eye's position.
        LOCAL_VIEWER: SHADE;
        /// Colours are decoded from sRGB and encoded again.
        SRGB: CLASSIFY SHADE;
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
        /// It lies by the mesh's second set of coordinates.
        SECOND_UVS: HEAVY ALPHA SHADE;
        /// Its coordinates are transformed.
        TRANSFORMED: HEAVY ALPHA SHADE;
        /// Texels are not blended with their neighbours.
        NEAREST: FREE;
        /// Where it is shrunk, the opposite of `NEAREST` holds.
        OTHER_WHEN_SHRUNK: HEAVY ALPHA SHADE;
        /// Mipmap levels are not blended.
        NEAREST_LEVEL: HEAVY ALPHA SHADE;
        /// It repeats across, and down.
        REPEAT_U: FREE;
        REPEAT_V: FREE;
        /// Every other copy is reversed across, and down.
        MIRROR_U: FREE;
        MIRROR_V: FREE;
    }
    /// `Step::flags`: what one dispatch of the `gpu` backend does.
    Step {
        /// With 32-bit atomics, the rasterizer's second run, when the depths are known.
        FINDS_IDS: FREE;
        /// It deals with more than one draw.
        MANY_PARTS: RASTER SHADE;
        /// The opaque draws have more than one shader.
        MANY_KINDS: CLASSIFY;
        /// A pixel has four samples, and not one.
        FOUR_SAMPLES: RASTER CLASSIFY SHADE;
        /// A primitive is lit once in each pixel.
        PER_PIXEL: SHADE;
    }
}

/// Has any map.
pub(crate) const ANY_MAP: u32 = COLOR_MAP | MORE_MAPS;

/// What only `--materials physical` asks for. Its code is long, so the usual paths are made without it.
pub(crate) const RICH: u32 = MORE_MAPS | TANGENTS | PHYSICAL;

/// Whether any of the bits of `features` is set in `flags`.
#[inline(always)]
pub(crate) const fn has(flags: u32, features: u32) -> bool {
    flags & features != 0
}

// In the shaders each word has its own function, since a pipeline is specialised by each.
pub(crate) use {has as map_has, has as uses};

/// `bits` if `condition` holds, otherwise none.
pub(crate) const fn bits_if(condition: bool, bits: u32) -> u32 {
    if condition { bits } else { 0 }
}
