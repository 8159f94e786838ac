//! The looks, and the flags that a look gives its defaults to.
//!
//! A look is only a set of defaults, resolved once, so no renderer knows of looks.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::Result;
use crate::error::bail;
use crate::image::LightImage;
use crate::scene::{Axis, Scene, Shade, View};
use crate::setting::{Setting, choice};

choice! {
    /// A set of defaults for the other flags.
    pub enum Look {
        /// The Phong sum under three lights, and nothing more.
        Classic = "classic",
        /// Physical materials in the built-in environment, with shadows, occlusion and a floor.
        Studio = "studio",
        /// `Studio`, with mipmaps that heed alpha, whole views of a file's cameras, capped sections,
        /// Gaussian splats, and z up in tables of points.
        Studio2 = "studio2",
    }
}

choice! {
    /// How the mipmaps of a cut-out or translucent texture are made.
    pub enum MipmapFilter {
        /// Each channel is averaged by itself.
        Plain = "plain",
        /// Colours are weighed by their alpha, and a cut-out covers as much at every size.
        Alpha = "alpha",
    }
}

choice! {
    /// What a file's camera keeps in a picture that is narrower than its own.
    pub enum CameraFit {
        /// Its height. It loses its sides.
        Height = "height",
        /// All that it sees. It gains more above and below.
        Contain = "contain",
    }
}

choice! {
    /// The order in which a mesh's triangles are taken. It settles ties and last bits.
    pub enum Order {
        /// As the file has them.
        File = "file",
        /// By their corners, so that any order in the file gives one picture.
        Sorted = "sorted",
    }
}

choice! {
    /// How much of a material is drawn.
    pub enum Materials {
        /// Its Phong coefficients and its one texture.
        Phong = "phong",
        /// All of it. A glTF file is drawn as its specification says, with its own lights.
        Physical = "physical",
    }
}

choice! {
    /// How light is brought into the range of a display.
    pub enum Tone {
        /// Each channel is clamped.
        None = "none",
        /// Khronos PBR Neutral, which keeps base colours and rolls highlights off towards white.
        Neutral = "neutral",
    }
}

choice! {
    /// Whether an effect is drawn.
    pub enum Effect {
        /// It is not.
        Off = "off",
        /// It is.
        On = "on",
    }
}

choice! {
    /// What gets lines along its creases, borders and silhouettes.
    pub enum Outline {
        /// Nothing.
        Off = "off",
        /// Every mesh of triangles but a cut-out.
        On = "on",
        /// The untextured parts of a scene that is mostly machined.
        Auto = "auto",
    }
}

choice! {
    /// What the camera, the shadows and the floor are fitted to.
    pub enum Fit {
        /// Every vertex.
        All = "all",
        /// All but a few strays that lie far from the rest.
        Bulk = "bulk",
    }
}

/// Light from all around.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Environment {
    /// No such light.
    None,
    /// A built-in room with soft lamps, which turns with the camera about the up axis.
    Studio,
    /// An equirectangular Radiance or OpenEXR image, whose top row is up.
    File(PathBuf),
    /// Such an image in memory. No flag can name it.
    Image(EnvironmentImage),
}

impl Environment {
    /// Whether it is the user's own, and no look's.
    #[cfg(feature = "_interactive")]
    pub(crate) fn is_custom(&self) -> bool {
        matches!(self, Self::File(_) | Self::Image(_))
    }
}

/// Linear light from all around, as an equirectangular image whose top row is up. Clones share the
/// pixels and the work of filtering them, and only clones are equal.
#[derive(Clone)]
pub struct EnvironmentImage(pub(crate) Arc<LightImage>);

impl EnvironmentImage {
    /// Fails unless there are `width * height` pixels, and some. Negative light counts as none.
    pub fn new(width: u32, height: u32, pixels: Vec<[f32; 3]>) -> Result<Self> {
        let size = [width as usize, height as usize];
        if pixels.is_empty() || u64::from(width) * u64::from(height) != pixels.len() as u64 {
            bail!("{} pixels do not make an environment of {width}x{height}", pixels.len());
        }
        let pixels = pixels.into_iter().map(Into::into).collect();
        Ok(Self(Arc::new(LightImage { size, pixels }.bounded())))
    }
}

impl PartialEq for EnvironmentImage {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for EnvironmentImage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "EnvironmentImage({}x{})", self.0.size[0], self.0.size[1])
    }
}

impl Setting for Environment {
    fn parse(text: &str) -> Result<Self> {
        Ok(match text {
            "" => bail!("expected none, studio or the name of a file"),
            "none" => Self::None,
            "studio" => Self::Studio,
            path => Self::File(path.into()),
        })
    }

    fn print(&self) -> String {
        match self {
            Self::None => "none".into(),
            Self::Studio => "studio".into(),
            Self::File(path) => match &*path.to_string_lossy() {
                word @ ("none" | "studio") => format!("./{word}"),
                other => other.into(),
            },
            Self::Image(image) => format!("{image:?}"),
        }
    }
}

impl Scene {
    /// `view` in `look`, unless it or the file names one.
    pub(crate) fn view_in(&self, look: Look, view: &View) -> View {
        View { look: view.look.or(self.view.look.is_none().then_some(look)), ..view.clone() }
    }

    /// The size of its picture through `view`.
    #[cfg(feature = "cli")]
    pub(crate) fn size_in(&self, view: &View) -> [u32; 2] {
        view.or(&self.view).resolved().size
    }

    /// The axis that points up through `view`.
    pub(crate) fn up(&self, view: &View) -> Axis {
        let view = view.or(&self.view);
        let is_survey = self.contents.is_table && view.look == Some(Look::Studio2);
        match view.up {
            Some(up) => up,
            None if self.contents.has_trainers_axes && view.resolved().splats == Effect::On => {
                Axis::NegY
            }
            None if is_survey => Axis::Z,
            None => Axis::Y,
        }
    }
}

impl Look {
    /// The flags in which it departs from their own defaults.
    pub(super) fn flags(self) -> View {
        match self {
            Self::Classic => View::new(),
            Self::Studio => View::new()
                .shade(Shade::Pixel)
                .materials(Materials::Physical)
                .environment(Environment::Studio)
                .tone(Tone::Neutral)
                .shadows(Effect::On)
                .occlusion(Effect::On)
                .floor(Effect::On)
                .outline(Outline::Auto)
                .eye_dome(Effect::On)
                .fill_gaps(Effect::On)
                .fade_edges(Effect::On)
                .fit(Fit::Bulk),
            Self::Studio2 => Self::Studio
                .flags()
                .mipmaps(MipmapFilter::Alpha)
                .camera_fit(CameraFit::Contain)
                .caps(Effect::On)
                .splats(Effect::On),
        }
    }
}

impl View {
    /// This view in `look`, which gets back all that it decides but a file that the user named.
    #[cfg(feature = "_interactive")]
    pub(crate) fn turned_to(&self, look: Look) -> Self {
        let environment = self.environment.clone().filter(Environment::is_custom);
        let view = Self { shade: None, materials: None, tone: None, environment, ..self.clone() };
        let view = Self { shadows: None, occlusion: None, floor: None, outline: None, ..view };
        let view = Self { eye_dome: None, fill_gaps: None, fade_edges: None, fit: None, ..view };
        Self { mipmaps: None, camera_fit: None, caps: None, splats: None, ..view }.look(look)
    }

    /// Those that place the camera and give it a lens.
    #[cfg(feature = "cli")]
    pub(crate) const FLAGS_OF_A_CAMERA: [&str; 10] =
        ["view", "eye", "target", "roll", "pose", "axes", "camera", "fov", "intrinsics", "ortho"];

    /// Whether the flag called `name` needs no value.
    #[cfg(feature = "_interactive")]
    pub(crate) fn is_switch(name: &str) -> bool {
        Self::FLAGS.iter().any(|it| it.name == name && it.form == crate::setting::Form::Switch)
    }

    /// The file that its environment is read from.
    #[cfg(feature = "cli")]
    pub(crate) fn environment_file(&self) -> Option<&PathBuf> {
        if let Some(Environment::File(path)) = &self.environment { Some(path) } else { None }
    }
}

/// Each view flag's name, the look of its value, and its help, for the languages that make types of them.
#[cfg(feature = "_interactive")]
pub fn described_flags() -> impl Iterator<Item = [&'static str; 3]> {
    View::FLAGS.iter().map(|it| [it.name, it.value, it.help.trim()])
}
