//! What an MTL material has that only `--materials physical` draws: its further maps, and the
//! physically based statements (`Pr`, `Pm` and others) that Blender and tinyobjloader agree on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use glam::Affine2;

use super::map::Map;
use super::statements::Statement;
use crate::load::recipe::Recipe;
use crate::load::{Folder, Source, textures};
use crate::{Color, Gamma, Material, Physical, Result, Texture, Wrap};

/// What a map is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// Normals or heights: exporters write `bump` for both, so only the image tells.
    Bumps,
    Specular,
    Emission,
    Roughness,
    Metalness,
}

#[derive(Clone, Default)]
pub(super) struct Extras {
    roughness: Option<f32>,
    metalness: Option<f32>,
    sheen: Option<f32>,
    coat: Option<f32>,
    coat_roughness: Option<f32>,
    anisotropy: Option<f32>,
    /// In turns.
    anisotropy_rotation: Option<f32>,
    ior: Option<f32>,
    /// What its emission map multiplies.
    pub emission: Option<Color>,
    maps: BTreeMap<Kind, Map>,
    paths: BTreeMap<Kind, Result<PathBuf>>,
}

/// The bytes of each image, which are decoded only when they are to be drawn.
pub(super) type Files = BTreeMap<PathBuf, Result<Vec<u8>>>;

type Textures<'a> = BTreeMap<(&'a PathBuf, Kind), Result<Texture>>;

impl Extras {
    /// The field that `keyword` sets, if it is one of these statements.
    pub fn number(&mut self, keyword: &str) -> Option<&mut Option<f32>> {
        Some(match keyword {
            "pr" => &mut self.roughness,
            "pm" => &mut self.metalness,
            "ps" => &mut self.sheen,
            "pc" => &mut self.coat,
            "pcr" => &mut self.coat_roughness,
            "aniso" => &mut self.anisotropy,
            "anisor" => &mut self.anisotropy_rotation,
            "ni" => &mut self.ior,
            _ => return None,
        })
    }

    pub fn set_map(&mut self, keyword: &str, statement: &Statement) {
        let kind = match keyword {
            "norm" | "map_norm" | "map_kn" => Kind::Bumps,
            // Where there are both, normals say more than heights.
            "bump" | "map_bump" if !self.maps.contains_key(&Kind::Bumps) => Kind::Bumps,
            "map_ks" => Kind::Specular,
            "map_ke" => Kind::Emission,
            "map_pr" => Kind::Roughness,
            "map_pm" => Kind::Metalness,
            _ => return,
        };
        self.maps.extend(Map::parse(statement).map(|it| (kind, it)));
    }

    pub fn read_maps(&mut self, library: &Path, folder: Folder, files: &mut Files) {
        self.paths =
            self.maps.iter().map(|(kind, map)| (*kind, map.find(library, folder))).collect();
        for path in self.paths.values().flatten() {
            files.entry(path.clone()).or_insert_with(|| folder.read(path));
        }
    }

    pub fn has_emission_map(&self) -> bool {
        self.maps.contains_key(&Kind::Emission)
    }

    fn is_physical(&self) -> bool {
        self.roughness.or(self.metalness).is_some()
            || [Kind::Roughness, Kind::Metalness].iter().any(|it| self.maps.contains_key(it))
    }

    /// The names of the features that it uses, for a warning.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        let maps = [
            (Kind::Bumps, "bump or normal maps"),
            (Kind::Specular, "specular maps"),
            (Kind::Emission, "emission maps"),
        ];
        let maps = maps.into_iter().filter(|it| self.maps.contains_key(&it.0)).map(|it| it.1);
        maps.chain(self.is_physical().then_some("roughness or metalness"))
    }

    /// `plain` with these extras added. `baked` is the transform that has already been applied to
    /// the mesh's texture coordinates.
    pub fn dress(
        &self,
        source: &mut Source,
        textures: &Textures,
        plain: &Material,
        baked: Affine2,
    ) -> Material {
        let mut map = |kind: Kind| {
            let (described, path) = (self.maps.get(&kind)?, self.paths.get(&kind)?.as_ref());
            let found = path.map_err(Clone::clone).and_then(|it| textures[&(it, kind)].clone());
            let mut texture = found.map_err(|cause| source.warn(cause)).ok()?;
            if described.uv_transform() != baked && baked.matrix2.determinant() != 0.0 {
                texture.transform = described.uv_transform() * baked.inverse();
            }
            texture.wrap = [if described.is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2];
            Some(texture)
        };
        let mut material = plain.clone();
        material.normal_map = map(Kind::Bumps);
        material.normal_scale = self.maps.get(&Kind::Bumps).map_or(1.0, |it| it.multiplier);
        (material.specular_map, material.emission_map) = (map(Kind::Specular), map(Kind::Emission));
        if material.emission_map.is_some() {
            material.emission = self.emission.unwrap_or(Color::BLACK);
        }
        // Exporters leave out the colour that a map multiplies, or leave it black.
        for (map, color) in [
            (&material.specular_map, &mut material.specular),
            (&material.emission_map, &mut material.emission),
        ] {
            if map.is_some() && *color == Color::BLACK {
                *color = Color::WHITE;
            }
        }
        let maps = [Kind::Roughness, Kind::Metalness].map(map);
        material.physical = self.is_physical().then(|| Box::new(self.physical(maps)));
        material
    }

    /// A map replaces the corresponding number, instead of multiplying it.
    fn physical(&self, [roughness_map, metallic_map]: [Option<Texture>; 2]) -> Physical {
        let roughness = if roughness_map.is_some() { 1.0 } else { self.roughness.unwrap_or(0.5) };
        let metallic = if metallic_map.is_some() { 1.0 } else { self.metalness.unwrap_or(0.0) };
        Physical {
            roughness_map,
            metallic_map,
            // Many exporters write an index of refraction of 1 and mean nothing by it.
            ior: self.ior.filter(|it| *it > 1.0).unwrap_or(1.5),
            sheen: Color::from_linear([self.sheen.unwrap_or(0.0); 3]),
            sheen_roughness: 0.5,
            clearcoat: self.coat.unwrap_or(0.0),
            clearcoat_roughness: self.coat_roughness.unwrap_or(0.0),
            anisotropy: self.anisotropy.unwrap_or(0.0),
            anisotropy_rotation: self.anisotropy_rotation.unwrap_or(0.0) * std::f32::consts::TAU,
            ..Physical::new(metallic, roughness)
        }
    }
}

/// Decodes, in parallel, each image that some material has, once for each use of it.
pub(super) fn textures<'a>(
    extras: impl Iterator<Item = &'a Extras>,
    files: &Files,
) -> Result<Textures<'a>> {
    let uses =
        extras.flat_map(|it| &it.paths).filter_map(|(kind, it)| Some((it.as_ref().ok()?, *kind)));
    let decode = |path: &PathBuf, kind: Kind| {
        let gamma =
            if matches!(kind, Kind::Specular | Kind::Emission) { Gamma::Srgb } else { Gamma::None };
        let image =
            crate::image::decode_texture(files[path].as_ref().map_err(Clone::clone)?, gamma)?;
        match kind {
            Kind::Bumps => Texture::linear(&Recipe::Bumps.apply(vec![image])),
            _ => Texture::encoded(&image, gamma),
        }
    };
    let uses = uses.collect::<BTreeSet<(&PathBuf, Kind)>>().into_iter().collect::<Vec<_>>();
    let made = textures::decode_all(
        &uses,
        |(path, _)| files[*path].as_deref().into_iter().collect(),
        |&(path, kind)| decode(path, kind).map_err(|it| it.in_file(path)),
    )?;
    Ok(uses.into_iter().zip(made).collect())
}
