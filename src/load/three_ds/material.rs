//! The materials of a 3DS file.

use glam::{DAffine2, DVec2, DVec3};

use super::chunk::{Children, Chunk};
use crate::color::linear_from_srgb;
use crate::load::Source;
use crate::load::draft::{Draft, Map, Surface};
use crate::{Result, Wrap};

const NAME: u16 = 0xa000;
const DIFFUSE: u16 = 0xa020;
const SPECULAR: u16 = 0xa030;
const GLOSSINESS: u16 = 0xa040;
const SPECULAR_LEVEL: u16 = 0xa041;
const TRANSPARENCY: u16 = 0xa050;
const SELF_ILLUMINATION: u16 = 0xa084;
const COLOR_MAP: u16 = 0xa200;
const OPACITY_MAP: u16 = 0xa210;
const BUMP_MAP: u16 = 0xa230;
/// A second colour map, and those for highlights, reflections and glow.
const OTHER_MAPS: [u16; 5] = [0xa33a, 0xa204, 0xa33c, 0xa220, 0xa33d];

const MAP_NAME: u16 = 0xa300;
const MAP_FLAGS: u16 = 0xa351;
const MAP_SCALE: [u16; 2] = [0xa354, 0xa356];
const MAP_OFFSET: [u16; 2] = [0xa358, 0xa35a];
const MAP_ANGLE: u16 = 0xa35c;

fn color(material: &Children, id: u16) -> Result<Option<DVec3>> {
    let levels = material.within(id)?.0.first().copied().map(|mut it| match it.id {
        0x11 | 0x12 => {
            it.take(3).map(|it| DVec3::new(it[0].into(), it[1].into(), it[2].into()) / 255.0)
        }
        _ => it.vector(),
    });
    Ok(levels.transpose()?.map(|it| it.map(linear_from_srgb)))
}

fn share(material: &Children, id: u16) -> Result<Option<f64>> {
    let inner = material.within(id)?;
    Ok(inner.read(0x30, Chunk::short)?.map(|it| f64::from(it) / 100.0).or(inner.float(0x31)?))
}

fn map(source: &mut Source, draft: &mut Draft, map: &Children) -> Result<Option<Map>> {
    let name = map.read(MAP_NAME, Chunk::string)?.unwrap_or_default();
    let Some(picture) = draft.find_picture(source, &[&name]) else { return Ok(None) };
    let pair = |[u, v]: [u16; 2], default: f64| -> Result<DVec2> {
        Ok(DVec2::new(map.float(u)?.unwrap_or(default), map.float(v)?.unwrap_or(default)))
    };
    let (scale, offset) =
        (pair(MAP_SCALE, 1.0)?.map(|it| if it == 0.0 { 1.0 } else { it }), pair(MAP_OFFSET, 0.0)?);
    let angle = map.float(MAP_ANGLE)?.unwrap_or(0.0).to_radians();
    // A map is tiled and turned about its middle, and its v offset counts downwards.
    let transform = DAffine2::from_scale_angle_translation(scale, -angle, DVec2::splat(0.5))
        * DAffine2::from_translation(DVec2::new(-offset.x, offset.y) - 0.5);
    let wrap = match map.read(MAP_FLAGS, Chunk::short)?.unwrap_or(0) {
        flags if flags & 0x2 != 0 => Wrap::Mirror,
        flags if flags & 0x10 != 0 => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    Ok(Some(Map { transform, wrap: [wrap; 2], ..Map::new(picture) }))
}

pub(super) fn name_of(material: &Children) -> Result<String> {
    Ok(material.read(NAME, Chunk::string)?.unwrap_or_default())
}

pub(super) fn surface(
    source: &mut Source,
    draft: &mut Draft,
    material: &Children,
) -> Result<Surface> {
    let mut surface =
        Surface::new(&name_of(material)?, color(material, DIFFUSE)?.unwrap_or(DVec3::splat(0.6)));
    let specular = color(material, SPECULAR)?.unwrap_or_default()
        * share(material, SPECULAR_LEVEL)?.unwrap_or(1.0);
    surface.set_highlight(specular, libm::exp2(10.0 * share(material, GLOSSINESS)?.unwrap_or(0.0)));
    surface.opacity = 1.0 - share(material, TRANSPARENCY)?.unwrap_or(0.0);
    surface.is_unlit = share(material, SELF_ILLUMINATION)? >= Some(1.0);
    surface.color_map = map(source, draft, &material.within(COLOR_MAP)?)?;
    surface.opacity_map = map(source, draft, &material.within(OPACITY_MAP)?)?;
    surface.bump_map = map(source, draft, &material.within(BUMP_MAP)?)?;
    if material.0.iter().any(|it| OTHER_MAPS.contains(&it.id)) {
        draft.omit("maps other than of colour, opacity and bumps");
    }
    Ok(surface.with_usual_meanings())
}
