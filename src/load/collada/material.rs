//! The materials of Collada's common profile.

use glam::{DAffine2, DVec2, DVec3, DVec4};

use super::xml::Element;
use crate::Wrap;
use crate::color::linear_from_srgb;
use crate::load::Source;
use crate::load::draft::{Draft, Map, Picture, Surface};

/// Reads the material of one `instance_material`.
pub(super) struct Binding<'a, 'b> {
    pub instance: Element<'a>,
    /// The numbers of the mesh's sets of texture coordinates.
    pub uv_sets: &'b [usize],
    /// The program that wrote the file.
    pub tool: &'b str,
}

/// Blender writes linear colours, and the others those of the screen.
pub(super) fn writes_linear(tool: &str) -> bool {
    tool.starts_with("Blender")
}

fn numbers_of(element: Element) -> Option<Vec<f64>> {
    element.numbers().ok().map(|it| it.0)
}

impl<'a> Binding<'a, '_> {
    /// `None` if there is no such material.
    pub fn surface(&self, source: &mut Source, draft: &mut Draft) -> Option<Surface> {
        let material = self.instance.follow("target", "material")?;
        let mut surface = Surface::new(&material.label(), DVec3::splat(0.6));
        let effect = material.find("instance_effect").and_then(|it| it.follow("url", "effect"));
        let technique = effect.and_then(|it| it.find("profile_COMMON/technique"));
        let is_shader =
            |it: &Element| ["phong", "blinn", "lambert", "constant"].contains(&it.name());
        let (Some(effect), Some(shader)) =
            (effect, technique.and_then(|it| it.children().find(is_shader)))
        else {
            draft.omit("shader programs");
            return Some(surface);
        };
        let parameter = |sid: &str| {
            let scopes =
                [Some(effect), effect.find("profile_COMMON"), technique].into_iter().flatten();
            scopes.flat_map(|it| it.all("newparam")).find(|it| it.has("sid", sid))
        };
        let numbers = |name: &str| {
            let given = shader.find(name)?.children().find(|it| it.name() != "texture")?;
            let named =
                given.attribute("ref").and_then(|it| parameter(&it)?.children().next_back());
            numbers_of(named.unwrap_or(given))
        };
        let four = |name: &str| {
            let numbers = numbers(name)?;
            Some(
                DVec3::from(*numbers.first_chunk()?).extend(numbers.get(3).copied().unwrap_or(1.0)),
            )
        };
        let color = |name: &str| {
            four(name).map(|it| {
                if writes_linear(self.tool) {
                    it.truncate()
                } else {
                    it.truncate().map(linear_from_srgb)
                }
            })
        };
        let number = |name: &str| numbers(name)?.first().copied();
        let mut map = |holder: Option<Element<'a>>| {
            self.map(source, draft, holder?.find("texture")?, &parameter)
        };

        (surface.color, surface.color_map) =
            (color("diffuse").unwrap_or(surface.color), map(shader.find("diffuse")));
        (surface.emission, surface.emission_map) =
            (color("emission").unwrap_or_default(), map(shader.find("emission")));
        if shader.name() == "constant" {
            (surface.color, surface.color_map) =
                (std::mem::take(&mut surface.emission), surface.emission_map.take());
            surface.is_unlit = true;
        }
        // Blinn's exponent is about four times Phong's for the same highlight.
        let exponent =
            number("shininess").unwrap_or(20.0) / if shader.name() == "blinn" { 4.0 } else { 1.0 };
        surface.set_highlight(color("specular").unwrap_or_default(), exponent);
        let mode = shader
            .find("transparent")
            .and_then(|it| it.attribute("opaque"))
            .unwrap_or("A_ONE".into());
        let filter = four("transparent").unwrap_or(DVec4::ONE);
        let level = if mode.starts_with("RGB") {
            filter.truncate().dot(DVec3::new(0.2126, 0.7152, 0.0722))
        } else {
            filter.w
        };
        let level = level * number("transparency").unwrap_or(1.0);
        surface.opacity = if mode.ends_with("ZERO") { 1.0 - level } else { level };
        surface.opacity_map = map(shader.find("transparent"));
        surface.bump_map = map(technique.and_then(|it| it.find("extra/technique/bump")));
        let mut surface = surface.with_usual_meanings();
        // SketchUp cuts out its trees and people by the alpha of their colours, and does not say so.
        let is_plain =
            surface.color_map.is_some() && surface.opacity_map.is_none() && surface.opacity == 1.0;
        surface.cutoff = (is_plain && self.tool.contains("SketchUp")).then_some(0.5);
        Some(surface)
    }

    fn map(
        &self,
        source: &mut Source,
        draft: &mut Draft,
        texture: Element<'a>,
        parameter: &dyn Fn(&str) -> Option<Element<'a>>,
    ) -> Option<Map> {
        // It names a sampler, which names a surface or an image. Some exporters name the image at once.
        let name = texture.attribute("texture")?;
        let sampler = parameter(&name).and_then(|it| it.find("sampler2D"));
        let of_surface = || {
            parameter(&sampler?.find("source")?.text())?
                .find("surface/init_from")
                .map(Element::text)
        };
        let id =
            sampler.and_then(|it| it.find("instance_image")?.attribute("url")).or_else(of_surface);
        let picture = match texture.with_id("image", id.as_ref().unwrap_or(&name)) {
            Some(image) => picture(source, draft, image),
            None => draft.find_picture(source, &[id.as_ref().unwrap_or(&name)]),
        }?;
        let wrap =
            |name: &str| match sampler.and_then(|it| it.find(name)).map(Element::text).as_deref() {
                Some("CLAMP" | "BORDER") => Wrap::Clamp,
                Some("MIRROR") => Wrap::Mirror,
                _ => Wrap::Repeat,
            };
        let channel = texture.attribute("texcoord").unwrap_or_default();
        let bound = self.instance.all("bind_vertex_input").find(|it| it.has("semantic", &channel));
        let set = bound.and_then(|it| it.index("input_set"));
        // Maya's placement, which other programs write too.
        let extra = |name: &str| {
            numbers_of(texture.find(&format!("extra/technique/{name}"))?)?.first().copied()
        };
        let pair = |name: &str, default: f64| {
            DVec2::from(["U", "V"].map(|it| extra(&format!("{name}{it}")).unwrap_or(default)))
        };
        Some(Map {
            uv_set: self.uv_sets.iter().position(|it| Some(*it) == set).unwrap_or(0),
            transform: DAffine2::from_scale_angle_translation(
                pair("repeat", 1.0),
                0.0,
                pair("offset", 0.0),
            ),
            wrap: ["wrap_s", "wrap_t"].map(wrap),
            ..Map::new(picture)
        })
    }
}

fn picture(source: &mut Source, draft: &mut Draft, image: Element) -> Option<Picture> {
    if let Some(hex) = image.find("init_from/hex").or(image.find("data")) {
        return draft.add_picture(source, image.number, &image.label(), || {
            let digits: Vec<u32> = hex.text().chars().filter_map(|it| it.to_digit(16)).collect();
            Ok(digits.as_chunks().0.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
        });
    }
    let uri = image.find("init_from/ref").or(image.find("init_from"))?.text();
    draft.find_picture(source, &[uri.strip_prefix("file://").unwrap_or(&uri)])
}
