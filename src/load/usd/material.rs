//! UsdPreviewSurface with its textures, and the like inputs of MaterialX's surfaces.

use glam::{DAffine2, DVec2, DVec3};
use openusd::sdf::{Path, Value};

use super::geometry::Primvars;
use super::library::{Library, number_of};
use super::prim::{Prim, numbers_of, word_of};
use crate::load::Source;
use crate::load::draft::{Draft, Map, Surface};
use crate::{Result, Wrap};

/// Connections that are followed from one input. More would be a circle.
const MOST_STEPS: usize = 32;

/// Where an input gets its value.
#[derive(Default)]
struct Input {
    value: Option<Value>,
    /// A shader, and the name of its output.
    shader: Option<(Prim, String)>,
}

impl Input {
    /// Follows the first of some `names` that `prim` has, through the inputs and outputs of node graphs.
    fn of(prim: &Prim, names: &[&str]) -> Result<Self> {
        let mut input = Self::default();
        let Some(name) =
            names.iter().find(|name| prim.names.iter().any(|it| it.as_str() == **name))
        else {
            return Ok(input);
        };
        let (mut next, mut value) = (prim.connection(name)?, prim.value(name)?);
        for _ in 0..MOST_STEPS {
            input.value = value.or(input.value);
            let Some(path) = next else { break };
            let (owner, name) =
                (prim.other(&path)?, path.property_suffix().trim_start_matches('.'));
            if owner.kind == "Shader" && !name.starts_with("inputs:") {
                input.shader = Some((owner, name.trim_start_matches("outputs:").into()));
                break;
            }
            (next, value) = (owner.connection(name)?, owner.value(name)?);
        }
        Ok(input)
    }

    fn numbers<const N: usize>(&self, default: [f64; N]) -> [f64; N] {
        let numbers = self.value.as_ref().and_then(numbers_of).unwrap_or_default();
        std::array::from_fn(|at| numbers.get(at).copied().unwrap_or(default[at]))
    }

    fn word(&self) -> &str {
        self.value.as_ref().and_then(word_of).unwrap_or_default()
    }
}

pub(super) struct Reader<'a, 'b> {
    pub source: &'a mut Source<'b>,
    pub draft: &'a mut Draft,
    pub library: &'a Library,
    pub primvars: &'a Primvars,
    /// The mesh's own, or the one that it inherits.
    pub display_color: DVec3,
}

impl Reader<'_, '_> {
    /// `None` if the material at `path` has no surface that is known here.
    pub fn surface(&mut self, any: &Prim, path: &Path) -> Result<Option<Surface>> {
        let material = any.other(path)?;
        let outputs =
            ["outputs:surface", "outputs:mtlx:surface"].map(|it| Input::of(&material, &[it]));
        let [usual, other] = outputs;
        let Some((shader, _)) = usual?.shader.or(other?.shader) else { return Ok(None) };
        let id = shader.word("info:id")?;
        if !["UsdPreviewSurface", "standard_surface", "open_pbr_surface", "gltf_pbr"]
            .iter()
            .any(|it| id.contains(it))
        {
            return Ok(None);
        }
        let is_preview = id.contains("Preview");
        let input = |names: &[&str]| Input::of(&shader, names);
        let base = input(&["inputs:diffuseColor", "inputs:base_color"])?;
        let mut surface = Surface::new(material.name(), DVec3::ONE);
        let reads_primvar =
            base.shader.as_ref().map(|it| Input::of(&it.0, &["inputs:varname", "inputs:geomprop"]));
        let primvar = reads_primvar.transpose()?.unwrap_or_default();
        surface.shows_vertex_colors = self.primvars.colors.as_deref() == Some(primvar.word());
        (surface.color, surface.color_map) = match primvar.word() {
            _ if surface.shows_vertex_colors => (DVec3::ONE, None),
            "displayColor" => (self.display_color, None),
            _ => self.color(&base, if is_preview { 0.18 } else { 0.8 })?,
        };
        (surface.emission, surface.emission_map) =
            self.color(&input(&["inputs:emissiveColor"])?, 0.0)?;
        let mut number = |names: &[&str], default: f64| -> Result<(f64, Option<Map>)> {
            let input = input(names)?;
            Ok((input.numbers([default])[0], self.map(&input)?))
        };
        (surface.roughness, surface.roughness_map) =
            number(&["inputs:roughness", "inputs:specular_roughness"], 0.5)?;
        if input(&["inputs:useSpecularWorkflow"])?.numbers([0.0]) == [0.0] {
            (surface.metalness, surface.metalness_map) =
                number(&["inputs:metallic", "inputs:metalness", "inputs:base_metalness"], 0.0)?;
        }
        (surface.opacity, surface.opacity_map) =
            number(&["inputs:opacity", "inputs:geometry_opacity"], 1.0)?;
        surface.cutoff = Some(number(&["inputs:opacityThreshold"], 0.0)?.0).filter(|it| *it > 0.0);
        surface.occlusion_map = number(&["inputs:occlusion"], 1.0)?.1;
        surface.clearcoat = [
            number(&["inputs:clearcoat"], 0.0)?.0,
            number(&["inputs:clearcoatRoughness"], 0.01)?.0,
        ];
        surface.ior = number(&["inputs:ior"], 1.5)?.0;
        // Its scale and bias give a vector, and glTF wants that as a colour. Without them it is one already.
        surface.bump_map =
            number(&["inputs:normal"], 0.0)?.1.map(|map| match map.scale[..3] == [1.0; 3] {
                true => map,
                false => Map {
                    scale: map.scale.map(|it| it / 2.0),
                    bias: map.bias.map(|it| (it + 1.0) / 2.0),
                    ..map
                },
            });
        let displacement = input(&["inputs:displacement"])?;
        if displacement.shader.is_some() || displacement.numbers([0.0]) != [0.0] {
            self.draft.omit("displacement");
        }
        if input(&["inputs:useSpecularWorkflow"])?.numbers([0.0]) != [0.0] {
            self.draft.omit("specular colours");
        }
        Ok(Some(surface))
    }

    fn color(&mut self, input: &Input, default: f64) -> Result<(DVec3, Option<Map>)> {
        let map = self.map(input)?;
        Ok((map.map_or(input.numbers([default; 3]).into(), |it| DVec3::from_slice(&it.scale)), map))
    }

    fn map(&mut self, input: &Input) -> Result<Option<Map>> {
        let Some((shader, output)) = &input.shader else { return Ok(None) };
        // MaterialX puts a node between a normal map and the surface.
        let inner = Input::of(shader, &["inputs:in"])?
            .shader
            .filter(|_| shader.word("info:id").is_ok_and(|it| it.contains("normalmap")));
        let shader = inner.as_ref().map_or(shader, |it| &it.0);
        let input = |name: &str| Input::of(shader, &[&format!("inputs:{name}")]);
        let Some(Value::AssetPath(file)) = input("file")?.value else {
            self.draft.omit("procedural shaders");
            return Ok(None);
        };
        if file.as_str().contains("<UDIM>") {
            self.draft.omit("further UDIM tiles");
        }
        let Some(number) = file.resolved_path().and_then(number_of) else { return Ok(None) };
        let (name, library) = (self.library.path(number), self.library);
        let name = name.file_name().unwrap_or_default().to_string_lossy();
        let Some(picture) =
            self.draft.add_picture(self.source, number, &name, || library.image(number))
        else {
            return Ok(None);
        };
        let wrap = |name: &str| {
            input(name).map(|it| match it.word() {
                "clamp" | "black" => Wrap::Clamp,
                "mirror" => Wrap::Mirror,
                _ => Wrap::Repeat,
            })
        };
        let mut map = Map {
            channel: ["g", "b", "a"].iter().position(|it| it == output).map_or(0, |it| it + 1),
            is_srgb: input("sourceColorSpace")?.word() == "sRGB",
            scale: input("scale")?.numbers([1.0; 4]),
            bias: input("bias")?.numbers([0.0; 4]),
            wrap: [wrap("wrapS")?, wrap("wrapT")?],
            ..Map::new(picture)
        };
        let mut coordinates = Input::of(shader, &["inputs:st", "inputs:texcoord"])?;
        for _ in 0..MOST_STEPS {
            let Some((node, _)) = &coordinates.shader else { break };
            let input = |name: &str| Input::of(node, &[&format!("inputs:{name}")]);
            if !node.word("info:id")?.contains("UsdTransform2d") {
                let name = Input::of(node, &["inputs:varname", "inputs:geomprop"])?;
                map.uv_set = self.primvars.uvs.iter().position(|it| it == name.word()).unwrap_or(0);
                break;
            }
            map.transform *= DAffine2::from_scale_angle_translation(
                DVec2::from(input("scale")?.numbers([1.0; 2])),
                input("rotation")?.numbers([0.0])[0].to_radians(),
                input("translation")?.numbers([0.0; 2]).into(),
            );
            coordinates = input("in")?;
        }
        Ok(Some(map))
    }
}
