//! What a model must keep to. One table makes the methods, the flags and the keys of suites.

use crate::Result;
use crate::error::bail;
#[cfg(feature = "cli")]
use crate::scene::Flag;
use crate::setting::Setting;

macro_rules! rules {
    ($($(#[doc = $doc:literal])* $field:ident: $kind:ty = $flag:literal $value:literal;)*) => {
        /// What [`Scene::check`](crate::Scene::check) holds a model to. Each method is a flag of
        /// `samepix check`, and a key of a suite.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Rules {
            $(pub(super) $field: Option<$kind>,)*
        }

        impl Rules {
            #[cfg(feature = "cli")]
            pub(crate) const FLAGS: &[Flag] =
                &[$(Flag { name: $flag, value: $value, help: concat!($($doc),*), form: <$kind>::FORM },)*];

            $(
                $(#[doc = $doc])*
                #[doc = concat!("\n\nThe flag is `--", $flag, "`.")]
                pub fn $field(mut self, $field: $kind) -> Self {
                    self.$field = Some($field);
                    self
                }
            )*

            /// Sets what the flag `--name` sets, from its value as text. If that fails, the rules stay as they were.
            pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
                let mut rules = self.clone();
                match name {
                    $($flag => rules.$field = Some(Setting::parse(value)?),)*
                    _ => bail!("there is no rule called `{name}`"),
                }
                rules.validate().map(|()| *self = rules)
            }
        }
    };
}

rules! {
    /// Allows no hole, non-manifold edge, self-intersection, inside-out shell, or flipped, degenerate or duplicate face.
    solid: bool = "solid" "";
    /// Allows no wall that is thinner than this, in the file's units.
    min_wall: f64 = "min-wall" "D";
    /// Allows at most this area of overhangs, in the square of the file's units.
    max_overhang: f64 = "max-overhang" "AREA";
    /// Allows at most this many triangles.
    max_triangles: u32 = "max-triangles" "N";
    /// Allows at most this many vertices in the file.
    max_vertices: u32 = "max-vertices" "N";
    /// Allows at most this many draw calls, of one mesh with one material each.
    max_draw_calls: u32 = "max-draw-calls" "N";
    /// Allows no texture with a longer side.
    max_texture: u32 = "max-texture" "PIXELS";
    /// Allows at most this many MiB of textures, at four bytes a texel and with their mipmaps.
    max_texture_memory: f64 = "max-texture-memory" "MIB";
    /// Allows at most this many joints.
    max_joints: u32 = "max-joints" "N";
    /// Allows at most this many morph targets.
    max_morph_targets: u32 = "max-morph-targets" "N";
    /// Allows no warning about the file, such as of a missing texture.
    deny_warnings: bool = "deny-warnings" "";
}

impl Rules {
    /// No rule at all.
    pub fn new() -> Self {
        Self::default()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn least_wall(&self) -> Option<f64> {
        self.min_wall
    }

    #[cfg(feature = "cli")]
    pub(crate) fn are_about_solids(&self) -> bool {
        self.solid == Some(true) || self.min_wall.or(self.max_overhang).is_some()
    }

    pub(super) fn validate(&self) -> Result<()> {
        let amounts = [
            ("a wall's thickness", self.min_wall),
            ("an area", self.max_overhang),
            ("an amount of memory", self.max_texture_memory),
        ];
        for (name, value) in amounts {
            if let Some(value) = value.filter(|it| !(0.0..f64::INFINITY).contains(it)) {
                bail!("{name} must be 0 or more, not {value}");
            }
        }
        Ok(())
    }
}
