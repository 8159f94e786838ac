//! How a surface answers light.

use crate::Color;
use crate::scene::{Physical, Texture};

/// The coefficients of the Phong model, with a texture and an opacity.
///
/// Vertex colours and the texture multiply the ambient and diffuse terms, not the highlights.
/// Its other maps and its [`physical`](Self::physical) part show only under
/// [`Materials::Physical`](crate::Materials).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Material {
    /// What the file calls it.
    pub name: String,
    /// The share of ambient light that it reflects: ka.
    pub ambient: Color,
    /// The share of direct light that it scatters: kd.
    pub diffuse: Color,
    /// The colour of its highlights: ks.
    pub specular: Color,
    /// The exponent of its highlights; more is tighter.
    pub shininess: f32,
    /// Light that it gives off itself.
    pub emission: Color,
    /// An image that multiplies its colour and opacity.
    pub texture: Option<Texture>,
    /// From 0 (invisible) to 1, before the texture's and the vertices' alpha multiply it.
    pub opacity: f32,
    /// What the opacity does.
    pub alpha: Alpha,
    /// Whether it ignores lights and shows its diffuse colour as it is.
    pub unlit: bool,
    /// Whether [`Cull::Auto`](crate::Cull::Auto) may hide the inside of a solid that is seen through.
    /// Of a physical material it hides every back face.
    pub one_sided: bool,
    /// An image that multiplies the colour of its highlights.
    pub specular_map: Option<Texture>,
    /// An image that multiplies its emission.
    pub emission_map: Option<Texture>,
    /// Multiplies the light that it gives off, which may so be far brighter than white.
    pub emission_strength: f32,
    /// Normals in the tangent frame, with green pointing up the image, as in glTF.
    pub normal_map: Option<Texture>,
    /// Multiplies their slopes.
    pub normal_scale: f32,
    /// With this, `diffuse` is its base colour, and the other Phong coefficients are not used.
    pub physical: Option<Box<Physical>>,
    /// Whether the alpha of its texture and of its vertices means nothing, even where it is blended.
    pub(crate) ignores_alpha: bool,
    /// Whether a mesh's vertex colours do not show.
    pub(crate) ignores_colors: bool,
    /// Whether vertex colours are interpolated in sRGB, as 3MF asks, and not in linear light.
    pub(crate) blends_encoded_colors: bool,
}

/// What a [`Material`]'s opacity does.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// Nothing: the surface is solid.
    Opaque,
    /// The surface is solid where its opacity reaches this threshold, and absent elsewhere.
    Cutout(f32),
    /// The surface is blended over what lies behind it.
    Blend,
}

impl Material {
    /// An opaque surface of one colour, with a soft highlight.
    pub fn new(color: impl Into<Color>) -> Self {
        let color = color.into();
        Self {
            name: String::new(),
            ambient: color,
            diffuse: color,
            specular: Color::gray(0.4),
            shininess: 24.0,
            emission: Color::BLACK,
            texture: None,
            opacity: 1.0,
            alpha: Alpha::Opaque,
            unlit: false,
            one_sided: false,
            specular_map: None,
            emission_map: None,
            emission_strength: 1.0,
            normal_map: None,
            normal_scale: 1.0,
            physical: None,
            ignores_alpha: false,
            ignores_colors: false,
            blends_encoded_colors: false,
        }
    }

    /// Whether it only stands in for one that a file did not give.
    pub(crate) fn is_stand_in(&self) -> bool {
        self.name.is_empty() && self.texture.is_none() && self.diffuse == Self::default().diffuse
    }

    /// For a mesh that has vertex colours and names no material: it shows them as they are.
    pub(crate) fn for_vertex_colors() -> Self {
        Self { specular: Color::gray(0.2), ..Self::new(Color::WHITE) }
    }
}

/// The pale clay of a model that names no material.
impl Default for Material {
    fn default() -> Self {
        Self::new([0.87, 0.85, 0.82])
    }
}
