//! What a picture's colours stand for, and the light that each such view has.

use crate::scene::{Background, Effect, Environment, Light, Materials, Outline, Tone, View};
use crate::setting::choice;
use crate::{Color, Gamma};

choice! {
    /// What a surface's colour stands for.
    pub enum Show {
        /// Its lit colour.
        Color = "color",
        /// Its normal in the camera's axes, from 0 for -1 to 255 for 1 in each channel.
        Normals = "normals",
        /// Its distance along the camera's axis, from white at the scene's front to black at its back.
        Depth = "depth",
        /// Which way it faces: grey from the front, and red from behind.
        Backfaces = "backfaces",
        /// For a cloud, how strong each point's echo was, from dark to white.
        Intensity = "intensity",
        /// For a cloud, each point's class, such as ground or building.
        Class = "class",
        /// Its material's base colour, times the map's and the vertices', with no light.
        BaseColor = "base-color",
        /// Its roughness, from 0 for 0 to 255 for 1.
        Roughness = "roughness",
        /// Likewise its metalness.
        Metallic = "metallic",
        /// Likewise the share of ambient light that its occlusion map lets in.
        Occlusion = "occlusion",
        /// The colour that it gives off, with no light and no strength.
        Emission = "emission",
        /// A numbered checker, laid out by its texture coordinates.
        Uv = "uv",
        /// A colour for each part.
        Parts = "parts",
        /// What [`Scene::check`](crate::Scene::check) finds wrong with it as a solid, with a ring around each place.
        Defects = "defects",
        /// How far it leans out, where a printer would have to support it.
        Overhang = "overhang",
        /// The distance along its inward normal to the next surface.
        Thickness = "thickness",
        /// Its coordinate along the up axis.
        Height = "height",
    }
}

impl Show {
    /// Whether it gives a cloud's points other colours, and leaves all else as it is.
    pub(crate) fn is_of_clouds(self) -> bool {
        matches!(self, Self::Intensity | Self::Class)
    }

    /// Whether it shows one of a material's own numbers.
    pub(crate) fn is_channel(self) -> bool {
        matches!(
            self,
            Self::BaseColor | Self::Roughness | Self::Metallic | Self::Occlusion | Self::Emission
        )
    }

    /// Whether it shows what `check` finds.
    pub(crate) fn is_of_solids(self) -> bool {
        matches!(self, Self::Defects | Self::Overhang | Self::Thickness)
    }

    /// Whether it gives the parts other materials.
    pub(crate) fn repaints(self) -> bool {
        !matches!(self, Self::Color | Self::Normals | Self::Depth | Self::Backfaces)
            && !self.is_of_clouds()
    }
}

impl View {
    /// This view in an even light that follows the camera, so that colours stay near those of a legend.
    pub(in crate::scene) fn evenly_lit(self) -> Self {
        let lamp = Light::directional([-0.35, 0.45, 1.0]);
        let lamp = Light { diffuse: Color::gray(0.86), follows_camera: true, ..lamp };
        let view =
            Self { lights: Some(vec![lamp]), exposure: None, terms: None, shading: None, ..self };
        let view =
            Self { ka: None, kd: None, ks: None, emission: None, sides: None, gamma: None, ..view };
        let view = view.ambient(Color::gray(0.55)).environment(Environment::None).tone(Tone::None);
        view.shadows(Effect::Off).floor(Effect::Off)
    }

    /// This view, with all that its `show` and its background decide, whatever was given.
    pub(super) fn lit_for_show(self) -> Self {
        let Some(show) = self.show.filter(|it| it.repaints()) else {
            // The floor's shadow lies on a plain background.
            let has_sky = self.background == Some(Background::Environment)
                && self.environment.as_ref().is_some_and(|it| *it != Environment::None);
            return if has_sky { self.floor(Effect::Off) } else { self };
        };
        let view = self.evenly_lit();
        match show {
            Show::Uv => view.materials(Materials::Physical),
            // Its own lines are around holes.
            Show::Defects => {
                Self { line_width: view.line_width.or(Some(3.0)), ..view }.outline(Outline::Off)
            }
            _ if show.is_channel() => {
                let is_color = matches!(show, Show::BaseColor | Show::Emission);
                let view = view.gamma(if is_color { Gamma::Srgb } else { Gamma::None });
                view.materials(Materials::Physical).outline(Outline::Off).eye_dome(Effect::Off)
            }
            _ => view,
        }
    }
}
