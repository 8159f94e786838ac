//! A sheet is several views of a model, tiled into one picture. This module draws sheets, and finds
//! where two differ.

use foldhash::HashMap;
use glam::DVec3;

use super::inventory::part_name;
use crate::error::bail;
use crate::image::gap;
use crate::limits::MAX_PICTURE_SIDE;
use crate::render::{Memo, Shown, parts_shown};
use crate::scene::{Camera, Object};
use crate::{Frame, Image, Outputs, Pending, Result, Scene, View};

const COLUMNS: u32 = 2;

/// A function that submits a frame to a renderer.
pub(crate) type Paint<'a> = &'a mut dyn FnMut(&Frame) -> Result<Pending>;

pub(crate) struct Sheet {
    /// Appended to the case's name to make the sheet's name.
    pub suffix: String,
    pub title: String,
    /// Row by row. They are all of one size.
    pub tiles: Vec<Tile>,
}

pub(crate) struct Tile {
    view: View,
    /// The direction towards the eye, in the axes of the front view. `None` if the view's own
    /// camera is used.
    corner: Option<DVec3>,
    /// Such as "at 0.25 s from the upper front right".
    pub label: String,
}

impl Tile {
    pub fn new(view: View, corner: Option<DVec3>, moment: &str) -> Self {
        let side = corner.map(|it| {
            let height = if it.y > 0.0 { "upper" } else { "lower" };
            let depth = if it.z > 0.0 { "front" } else { "back" };
            format!("from the {height} {depth} {}", if it.x > 0.0 { "right" } else { "left" })
        });
        Self { view, corner, label: format!("{moment} {}", side.unwrap_or_default()).trim().into() }
    }

    fn camera(&self, scene: &Scene) -> Result<Camera> {
        let up = scene.up(&self.view);
        Camera::facing(scene, &self.view, self.corner.map(|it| up.front_view() * it.normalize()))
    }

    fn frame(&self, scene: &Scene, memo: &mut Memo) -> Result<Frame> {
        memo.through(scene, &self.view, &self.camera(scene)?, Outputs::Color)
    }

    /// The view through which `render` draws the same.
    #[cfg(all(test, any(feature = "viewer", feature = "step")))]
    pub fn as_view(&self, scene: &Scene) -> Result<View> {
        Ok(if self.corner.is_some() {
            self.camera(scene)?.applied_to(&self.view)
        } else {
            self.view.clone()
        })
    }
}

impl Sheet {
    /// Just the picture of `view`.
    pub fn plain(view: View) -> Self {
        Self { suffix: String::new(), title: String::new(), tiles: vec![Tile::new(view, None, "")] }
    }

    /// What it shows, tile by tile.
    pub fn caption(&self) -> String {
        let labels: Vec<&str> = self.tiles.iter().map(|it| it.label.as_str()).collect();
        if labels.len() < 2 {
            return self.title.clone();
        }
        format!("{}, row by row: {}", self.title, labels.join(", "))
    }

    pub fn draw<'a>(&'a self, scene: &'a Scene, paint: Paint) -> Result<Drawn<'a>> {
        let mut memo = Memo::default();
        let frames: Vec<Frame> =
            self.tiles.iter().map(|it| it.frame(scene, &mut memo)).collect::<Result<_>>()?;
        let ([width, height], count) = (frames[0].size(), frames.len() as u32);
        let size = [width * count.min(COLUMNS), height * count.div_ceil(COLUMNS)];
        if size[0].max(size[1]) > MAX_PICTURE_SIDE {
            bail!(
                "{count} views of {width}x{height} make a sheet of over {MAX_PICTURE_SIDE} pixels a side"
            );
        }
        let mut drawn = Drawn { sheet: self, scene, frames, image: Image::default() };
        if count == 1 {
            drawn.image = paint(&drawn.frames[0])?.collect()?.into_image()?;
            return Ok(drawn);
        }
        let mut image = Image::blank(size[0], size[1]);
        let pending: Vec<Pending> = drawn.frames.iter().map(paint).collect::<Result<_>>()?;
        for (index, tile) in pending.into_iter().enumerate() {
            image.paste(&tile.collect()?.into_image()?, drawn.corner_of(index));
        }
        Ok(Drawn { image, ..drawn })
    }
}

/// A sheet's picture, and the frames that it is made of.
pub(crate) struct Drawn<'a> {
    sheet: &'a Sheet,
    scene: &'a Scene,
    pub frames: Vec<Frame>,
    pub image: Image,
}

/// Where two sheets differ.
#[derive(Clone, Default)]
pub(crate) struct Places {
    /// The labels of the tiles that differ. Empty if all of them do.
    pub tiles: Vec<String>,
    /// The parts that show at the differing pixels, each with the sum of the differences there,
    /// largest first. Summing makes a wide, faint shadow count for little. `None` is the
    /// background.
    pub parts: Vec<(Option<String>, u64)>,
}

impl Places {
    pub fn percentages(&self) -> impl Iterator<Item = (Option<&str>, u64)> {
        let total: u64 = self.parts.iter().map(|it| it.1).sum();
        self.parts.iter().map(move |(name, sum)| (name.as_deref(), (sum * 100 + total / 2) / total))
    }
}

impl Drawn<'_> {
    /// The place of a tile's top left pixel.
    fn corner_of(&self, index: usize) -> [u32; 2] {
        let [width, height] = self.frames[0].size();
        [index as u32 % COLUMNS * width, index as u32 / COLUMNS * height]
    }

    /// Whether the sheet shows only background. A uniform colour does not prove it, since a wall
    /// may fill the view.
    pub fn is_blank(&self) -> bool {
        self.image.is_one_color()
            && self
                .frames
                .iter()
                .all(|it| parts_shown(it).is_ok_and(|it| it.iter().all(Option::is_none)))
    }

    /// Where the sheet differs from `expected`, whose fully transparent pixels must have no colour.
    /// If `expected` was drawn just now, pass it as `older` too: each pixel then counts towards the
    /// nearer part of the two versions.
    pub fn places(&self, expected: &Image, older: Option<&Self>) -> Result<Places> {
        let actual = self.image.without_hidden_colors();
        let is_alike = |it: &&Self| it.frames.len() == self.frames.len();
        if [expected.width(), expected.height()] != [actual.width(), actual.height()] {
            return Ok(Places::default());
        }
        let mut tiles: Vec<String> = Vec::new();
        let mut sums: HashMap<Option<String>, u64> = HashMap::default();
        for (index, tile) in self.sheet.tiles.iter().enumerate() {
            let ([width, height], [left, top]) = (self.frames[0].size(), self.corner_of(index));
            let gaps = (0..width * height).map(|at| {
                let (x, y) = (left + at % width, top + at / width);
                (at as usize, gap(expected.pixel(x, y), actual.pixel(x, y)))
            });
            let pixels: Vec<(usize, u8)> = gaps.filter(|it| it.1 > 0).collect();
            if pixels.is_empty() {
                continue;
            }
            tiles.push(tile.label.clone());
            let versions: Vec<&Self> = [self].into_iter().chain(older.filter(is_alike)).collect();
            for (name, sum) in parts_at(&versions, index, &pixels)? {
                *sums.entry(name).or_default() += sum;
            }
        }
        let mut parts: Vec<(Option<String>, u64)> = sums.into_iter().collect();
        parts.sort_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
        if tiles.len() == self.frames.len() {
            tiles.clear();
        }
        Ok(Places { tiles, parts })
    }
}

/// Sums the differences at a tile's `pixels` by part. Each pixel counts towards the nearest part
/// that any of `versions` shows there.
fn parts_at(
    versions: &[&Drawn],
    tile: usize,
    pixels: &[(usize, u8)],
) -> Result<Vec<(Option<String>, u64)>> {
    let maps: Vec<Vec<Option<Shown>>> =
        versions.iter().map(|it| parts_shown(&it.frames[tile])).collect::<Result<_>>()?;
    let mut sums: HashMap<Option<(usize, u32)>, u64> = HashMap::default();
    for &(pixel, levels) in pixels {
        let seen = maps.iter().enumerate().filter_map(|(version, map)| {
            map.get(pixel).copied().flatten().map(|shown| (version, shown))
        });
        let nearest = seen.min_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
        *sums.entry(nearest.map(|(version, shown)| (version, shown.part))).or_default() +=
            u64::from(levels);
    }
    let editions = versions.iter().map(|it| it.scene.chosen(&it.sheet.tiles[tile].view));
    let editions = editions.collect::<Result<Vec<_>>>()?;
    let name_of = |(version, part): (usize, u32)| {
        let scene = editions[version].as_deref().unwrap_or(versions[version].scene);
        let named = scene.objects.get(part as usize).filter(|it| it.name.as_deref() > Some(""));
        named.map_or_else(|| part_name(&scene.objects, part as usize), Object::label)
    };
    Ok(sums.into_iter().map(|(part, sum)| (part.map(name_of), sum)).collect())
}
