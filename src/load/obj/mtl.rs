//! MTL material libraries. A bad value costs that value alone, with a warning.
//!
//! Exporters fill in greys that their authors never chose: `Ka 0 0 0` or `Ka 1 1 1`, and a `Kd` of
//! 0, 0.588 or 0.8 beside a texture. Taken at their word those make a model dark or washed out, so
//! a grey `Ka` follows `Kd`, and a grey `Kd` gives way to the texture.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use glam::Affine2;

use super::extras::{Extras, Files};
use super::map::Map;
use super::mender::Notes;
use super::statements::{Statement, Statements};
use crate::error::bail;
use crate::load::Folder;
use crate::load::text::{self, DECIMAL_COMMAS, Lines, quoted};
use crate::load::{Source, companion};
use crate::{Alpha, Color, Error, Image, Material, Result, Texture, Wrap};

/// A material, and what its texture's options do to texture coordinates.
#[derive(Clone)]
pub(super) struct Look {
    pub material: Material,
    pub uv_transform: Affine2,
    pub extras: Extras,
}

/// One `newmtl` as it is written.
#[derive(Default)]
struct Entry {
    name: String,
    file: PathBuf,
    ambient: Option<Color>,
    diffuse: Option<Color>,
    specular: Option<Color>,
    emission: Option<Color>,
    shininess: Option<f32>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    model: Option<f32>,
    color_map: Option<Map>,
    alpha_map: Option<Map>,
    extras: Extras,
}

/// Names that exporters give to faces with no material.
const NO_MATERIAL: [&str; 6] = ["", "(null)", "null", "none", "default", "defaultmaterial"];

/// The look of each of `notes.materials`. What is not defined looks `plain`. `files` gains the
/// images that only their extras name.
pub(super) fn looks(
    source: &mut Source,
    notes: &Notes,
    plain: &Material,
    files: &mut Files,
) -> Vec<Look> {
    let (mut entries, mut is_complete): (Vec<Entry>, bool) = (Vec::new(), true);
    let mut seen: Vec<PathBuf> = Vec::new();
    for (names, line) in &notes.libraries {
        for found in find_libraries(source.folder(), names) {
            let read = found.map_err(|it| it.at_line(*line)).and_then(|path| {
                if seen.contains(&path) {
                    Ok(())
                } else {
                    read_library(source, seen.push_mut(path), &mut entries)
                }
            });
            if let Err(cause) = read {
                is_complete = false;
                source.warn(cause);
            }
        }
    }
    // A later definition wins, and one in the same letter case wins over both.
    let folded = entries.iter().map(|entry| (entry.name.to_lowercase(), entry));
    let by_name: HashMap<String, &Entry> =
        folded.chain(entries.iter().map(|entry| (entry.name.clone(), entry))).collect();

    let mut textures: HashMap<[Option<PathBuf>; 2], Option<Texture>> = HashMap::default();
    let mut undefined: Vec<&(String, usize)> = Vec::new();
    let looks = notes.materials.iter().map(|used @ (name, _)| {
        if let Some(entry) = by_name.get(name).or_else(|| by_name.get(&name.to_lowercase())) {
            let texture = entry.texture(source, &mut textures);
            let mut look = entry.look(texture, notes.colored_vertices > 0);
            look.extras.read_maps(&entry.file, source.folder(), files);
            return look;
        }
        undefined.extend((!NO_MATERIAL.contains(&name.to_lowercase().as_str())).then_some(used));
        Look { material: plain.clone(), uv_transform: Affine2::IDENTITY, extras: Extras::default() }
    });
    let looks: Vec<Look> = looks.collect();
    if let (true, [(name, line), others @ ..]) = (is_complete, &undefined[..]) {
        let others =
            if others.is_empty() { String::new() } else { format!(" (nor {} more)", others.len()) };
        source.warn(
            Error::new(format!("no library defines the material {}{others}", quoted(name)))
                .at_line(*line),
        );
    }
    looks
}

/// `mtllib` takes several names, yet exporters also write one name with spaces in it.
fn find_libraries(folder: Folder, names: &str) -> Vec<Result<PathBuf>> {
    if let Some(path) = folder.find(names) {
        return vec![Ok(path)];
    }
    // A backslash before a space is a shell's escape, and no folder's end.
    let names = names.replace("\\ ", " ");
    let words: Vec<&str> = names.split_whitespace().collect();
    let names = words
        .split_inclusive(|word| word.trim_end_matches('"').to_lowercase().ends_with(".mtl"))
        .map(|it| it.join(" "));
    let find = |name: String| {
        folder
            .find(&name)
            .ok_or_else(|| Error::new(format!("the material library {name} was not found")))
    };
    names.map(find).collect()
}

fn read_library(source: &mut Source, path: &Path, entries: &mut Vec<Entry>) -> Result<()> {
    let text = text::decode(companion::read(path)?).map_err(|error| error.in_file(path))?;
    let (first, mut has_warned) = (entries.len(), false);
    for statement in Statements(Lines::new(&text)) {
        let keyword = statement.keyword.to_lowercase();
        if keyword == "newmtl" {
            entries.push(Entry {
                name: statement.name().into(),
                file: path.into(),
                ..Entry::default()
            });
        } else if let Some(entry) = entries[first..].last_mut() {
            let warning = match entry.set(&keyword, &statement) {
                Err(cause) => cause,
                Ok(true) if !std::mem::replace(&mut has_warned, true) => Error::new(DECIMAL_COMMAS),
                Ok(_) => continue,
            };
            source.warn(warning.at_line(statement.line).in_file(path));
        }
    }
    Ok(())
}

fn is_gray(color: Color) -> bool {
    color.r == color.g && color.g == color.b
}

impl Entry {
    /// Returns whether the statement has a decimal comma.
    fn set(&mut self, keyword: &str, statement: &Statement) -> Result<bool> {
        let mut has_comma = false;
        let mut numbers = || -> Result<Vec<f32>> {
            let words = statement
                .values()
                .split_whitespace()
                .filter(|word| !["-halo", "xyz"].contains(word));
            let numbers = words.map(|word| match text::number(word.trim_end_matches(',')) {
                Some((number, comma)) if number.is_finite() => {
                    has_comma |= comma;
                    Ok(number as f32)
                }
                _ => bail!(
                    "{} is not a number, so this {} was skipped",
                    quoted(word),
                    statement.keyword
                ),
            });
            numbers.collect()
        };
        let color = |numbers: Vec<f32>| match numbers[..] {
            [level] => Ok(Some(Color::gray(level))),
            [r, g, b, ..] => Ok(Some(Color::new(r, g, b))),
            _ => bail!(
                "a colour has one or three numbers, so this {} was skipped",
                statement.keyword
            ),
        };
        match keyword {
            "ka" => self.ambient = color(numbers()?)?,
            "kd" => self.diffuse = color(numbers()?)?,
            "ks" => self.specular = color(numbers()?)?,
            "ke" => self.emission = color(numbers()?)?,
            "ns" => self.shininess = numbers()?.first().copied(),
            "d" => self.dissolve = numbers()?.first().copied(),
            "tr" => self.transparency = numbers()?.first().copied(),
            "illum" => self.model = numbers()?.first().copied(),
            "map_kd" => self.color_map = Map::parse(statement),
            "map_d" => self.alpha_map = Map::parse(statement),
            _ if let Some(slot) = self.extras.number(keyword) => {
                *slot = numbers()?.first().copied()
            }
            _ => self.extras.set_map(keyword, statement),
        }
        Ok(has_comma)
    }

    fn texture(
        &self,
        source: &mut Source,
        known: &mut HashMap<[Option<PathBuf>; 2], Option<Texture>>,
    ) -> Option<Texture> {
        let paths = [&self.color_map, &self.alpha_map].map(|map| {
            map.as_ref()?.find(&self.file, source.folder()).map_err(|it| source.warn(it)).ok()
        });
        let load = |[colors, alphas]: &[Option<PathBuf>; 2]| {
            let mut read =
                |path: &PathBuf| companion::image(path).map_err(|cause| source.warn(cause)).ok();
            let image = combine(
                colors.as_ref().and_then(&mut read),
                alphas.as_ref().filter(|_| alphas != colors).and_then(&mut read),
            )?;
            Texture::new(&image).map_err(|cause| source.warn(cause)).ok()
        };
        known.entry(paths).or_insert_with_key(load).clone()
    }

    fn look(&self, mut texture: Option<Texture>, has_vertex_colors: bool) -> Look {
        let is_painted = has_vertex_colors || (texture.is_some() && self.color_map.is_some());
        let diffuse = match self.diffuse {
            Some(color) if !(is_painted && is_gray(color)) => color,
            _ if is_painted => Color::WHITE,
            _ => Material::default().diffuse,
        };
        // An exponent of 0 would spread the highlight over everything.
        let has_highlights =
            self.model.is_none_or(|it| it >= 2.0) && self.shininess.is_none_or(|it| it >= 1.0);
        // `Tr` is the opposite of `d`, but some exporters write it the same way round. Nobody
        // means a wholly invisible material, so that reading is never taken.
        let opacity = self
            .dissolve
            .or(self.transparency.map(|it| 1.0 - it))
            .filter(|it| *it > 0.0)
            .unwrap_or(1.0)
            .min(1.0);
        let map = self.color_map.as_ref().or(self.alpha_map.as_ref());
        if let Some(texture) = texture.as_mut().filter(|_| map.is_some_and(|it| it.is_clamped)) {
            texture.wrap = [Wrap::Clamp; 2];
        }
        let plain = Material::new(diffuse);
        let material = Material {
            name: text::shortened(&self.name).into(),
            ambient: self.ambient.filter(|it| !is_gray(*it)).unwrap_or(diffuse),
            specular: self.specular.filter(|_| has_highlights).unwrap_or(Color::BLACK),
            shininess: self.shininess.unwrap_or(plain.shininess),
            emission: self.emission.unwrap_or(Color::BLACK),
            opacity,
            alpha: if opacity < 1.0 {
                Alpha::Blend
            } else {
                texture.as_ref().map_or(Alpha::Opaque, |it| it.mips.alpha)
            },
            texture,
            ..plain
        };
        let uv_transform = map.map_or(Affine2::IDENTITY, Map::uv_transform);
        Look { material, uv_transform, extras: self.extras.clone() }
    }
}

/// One image with the colours of the first and the alpha, or else the brightness, of the second.
fn combine(colors: Option<Image>, alphas: Option<Image>) -> Option<Image> {
    let Some(alphas) = alphas else { return colors };
    let colors = colors.unwrap_or_else(|| Image::from_fn(1, 1, |_, _| [255; 4]));
    let channel = if alphas.is_opaque() { 1 } else { 3 };
    let (width, height) =
        (colors.width().max(alphas.width()), colors.height().max(alphas.height()));
    Some(Image::from_fn(width, height, |x, y| {
        let stretched =
            |image: &Image| image.pixel(x * image.width() / width, y * image.height() / height);
        let [r, g, b, _] = stretched(&colors);
        [r, g, b, stretched(&alphas)[channel]]
    }))
}
