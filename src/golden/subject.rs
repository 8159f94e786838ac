//! A model under test, and the views of it that each of its sheets holds.

use glam::DVec3;

use super::inventory::Inventory;
use super::layout::{Clip, Framing, Layout, pair};
use super::sheet::{Sheet, Tile};
use crate::limits::MAX_SECONDS;
use crate::setting::{choice, tidy};
use crate::{Bounds, Effect, Look, Outline, Result, Scene, Show, View};

choice! {
    /// What a sheet shows.
    pub(crate) enum Kind {
        Sides = "sides",
        Backfaces = "backfaces",
        Animations = "animations",
        Variants = "variants",
    }
}

impl Kind {
    pub const EVERY: [Self; 4] = [Self::Sides, Self::Backfaces, Self::Animations, Self::Variants];

    /// What such a sheet adds to the name of its case. A number follows those that end in `-`.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Sides => "-sides",
            Self::Backfaces => "-backfaces",
            Self::Animations => "-animation-",
            Self::Variants => "-variant-",
        }
    }
}

// Goldens depend on all of these numbers, so they are part of suite version 2.

/// Square, since a box seen from a corner has an outline about as wide as it is tall.
const TILE_SIZE: [u32; 2] = [320, 320];
/// Directions towards the eye, in the axes of the front view. They are the corners of a
/// tetrahedron, so every normal is within 71 degrees of one of them. The sheet of back faces uses
/// the four opposite directions.
const CORNERS: [DVec3; 4] = [
    DVec3::new(1.0, 1.0, 1.0),
    DVec3::new(-1.0, 1.0, -1.0),
    DVec3::new(-1.0, -1.0, 1.0),
    DVec3::new(1.0, -1.0, -1.0),
];
/// The times shown of an animation, as fractions of its duration; its end is shown too. They are
/// unevenly spaced, since a repeating motion might be at rest at every half or quarter.
const MOMENTS: [f64; 5] = [0.09, 0.27, 0.43, 0.61, 0.83];

#[derive(Clone)]
pub(crate) struct Subject<'a> {
    pub scene: &'a Scene,
    pub view: View,
    /// The kinds of sheet to draw. If it is empty, the subject has one plain picture.
    kinds: &'a [Kind],
}

impl<'a> Subject<'a> {
    pub fn new(scene: &'a Scene, view: &View, kinds: &'a [Kind]) -> Self {
        let mut view = scene.view_in(Look::Studio, view);
        if !kinds.is_empty() {
            view.size = view.size.or(scene.view.size).or(Some(TILE_SIZE));
        }
        Self { scene, view, kinds }
    }

    /// Calls `ask` with the edition of the scene that its view shows.
    fn of_shown<T>(&self, ask: impl FnOnce(&Scene) -> Result<T>) -> Result<T> {
        ask(self.scene.chosen(&self.view)?.as_deref().unwrap_or(self.scene))
    }

    pub fn has_linear_colors(&self) -> bool {
        self.scene.contents.has_linear_colors
    }

    /// With its colours as linear light, or else as sRGB.
    pub fn inventory(&self, has_linear_colors: bool) -> Result<Inventory> {
        let mut inventory =
            self.of_shown(|shown| Ok(Inventory::of(shown, &self.view, has_linear_colors)))?;
        let names = &self.scene.contents.variants;
        for (index, name) in names.iter().enumerate().filter(|_| self.has(Kind::Variants)) {
            let chosen = self.scene.chosen(&self.view.clone().variant(word_for(names, index)))?;
            inventory.add_variant(name, chosen.as_deref().unwrap_or(self.scene));
        }
        Ok(inventory)
    }

    /// The layout that fits the model as it is now.
    pub fn layout(&self) -> Result<Layout> {
        self.of_shown(|shown| {
            let framing = |view: &View| -> Result<Option<Framing>> {
                let fitted = match &shown.animation {
                    _ if view.framing.is_some() => return Ok(view.framing.map(Framing)),
                    _ if shown.view.framing.is_some() => shown.view.framing,
                    Some(it) if view.has_moment() => {
                        Bounds::around(shown.arranged_reach(it.reach(view)?).to_vec())
                    }
                    _ => self.bounds_with_variants(shown)?,
                };
                Ok(fitted.map(Framing::around))
            };
            let moving = shown.animation.as_ref().filter(|_| self.has(Kind::Animations));
            let clips = (0..).zip(moving.map(|it| it.summaries()).unwrap_or_default());
            let clips = clips.map(|(number, it)| {
                let seconds = tidy(it.seconds, it.seconds).min(MAX_SECONDS);
                let framing = framing(&self.view.clone().animation(number))?;
                Ok(Clip { name: it.name, seconds, framing })
            });
            let variants = shown.contents.variants.iter().filter(|_| self.has(Kind::Variants));
            Ok(Layout {
                framing: framing(&self.view)?,
                animations: clips.collect::<Result<Vec<Clip>>>()?,
                variants: variants.cloned().collect(),
            })
        })
    }

    /// All sheets share one framing, which must hold each variant.
    fn bounds_with_variants(&self, shown: &Scene) -> Result<Option<Bounds>> {
        let (contents, mut bounds) = (&self.scene.contents, shown.bounds());
        for index in (0..contents.variants.len())
            .filter(|_| contents.variants_reshape && self.has(Kind::Variants))
        {
            let chosen = self
                .scene
                .chosen(&self.view.clone().variant(word_for(&contents.variants, index)))?;
            bounds =
                bounds.into_iter().chain(chosen.and_then(|it| it.bounds())).reduce(Bounds::union);
        }
        Ok(bounds)
    }

    fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }

    /// The sheets of `layout`. `own` is the model's current [`layout`](Self::layout). An animation
    /// or a variant that the model has lost is drawn as the plain model, and so differs from its
    /// golden.
    pub fn sheets(&self, layout: &Layout, own: &Layout) -> Result<Vec<Sheet>> {
        let view = self.framed(layout.framing);
        if self.kinds.is_empty() {
            return Ok(vec![Sheet::plain(view)]);
        }
        let settings = self.of_shown(|shown| shown.settings(&view))?;
        let has_camera = settings.eye.is_some() || settings.preset.is_some();
        let around = |view: View, sign: f64| -> Vec<Tile> {
            if has_camera {
                return vec![Tile::new(view, None, "")];
            }
            CORNERS.iter().map(|it| Tile::new(view.clone(), Some(*it * sign), "")).collect()
        };

        let mut sheets: Vec<Sheet> = Vec::new();
        let mut add = |kind: Kind, number: Option<usize>, title: String, tiles: Vec<Tile>| {
            let number = number.map(|it| it.to_string()).unwrap_or_default();
            sheets.push(Sheet { suffix: format!("{}{number}", kind.suffix()), title, tiles });
        };
        if self.has(Kind::Sides) {
            add(Kind::Sides, None, "The model".into(), around(view.clone(), 1.0));
        }
        // A script gets no sheet of back faces, since samepix makes its solids, and not its author.
        if self.has(Kind::Backfaces) && !self.scene.contents.has_script {
            let bare = view.clone().show(Show::Backfaces).outline(Outline::Off);
            let bare = bare.shadows(Effect::Off).occlusion(Effect::Off).floor(Effect::Off);
            add(Kind::Backfaces, None, "Back faces in red".into(), around(bare, -1.0));
        }
        if self.has(Kind::Animations) {
            let partners = pair(&layout.animation_names(), &own.animation_names());
            for (number, (clip, partner)) in layout.animations.iter().zip(partners).enumerate() {
                let partner = partner.map(|it| (it as u32, own.animations[it].seconds));
                let title = format!("The animation {}", quoted_or(&clip.name, number));
                add(Kind::Animations, Some(number), title, self.moments(clip, partner, has_camera));
            }
        }
        if self.has(Kind::Variants) {
            let partners = pair(&layout.variants, &own.variants);
            for (number, (name, partner)) in layout.variants.iter().zip(partners).enumerate() {
                let variant = partner.map(|it| word_for(&own.variants, it));
                let title = format!("The variant {}", quoted_or(name, number));
                let tiles = around(View { variant, ..view.clone() }, 1.0);
                add(Kind::Variants, Some(number), title, tiles);
            }
        }
        Ok(sheets)
    }

    /// A framing that the user gave wins.
    fn framed(&self, framing: Option<Framing>) -> View {
        View { framing: self.view.framing.or(framing.map(|it| it.0)), ..self.view.clone() }
    }

    /// The tiles of an animation, seen alternately from the front and from behind. `partner` is the
    /// animation's current index and duration. The last tile is at the current end, so it shows
    /// anything that has been appended.
    fn moments(&self, clip: &Clip, partner: Option<(u32, f64)>, has_camera: bool) -> Vec<Tile> {
        let at_rest =
            View { time: None, frame: None, animation: None, ..self.framed(clip.framing) };
        let times = MOMENTS.map(|share| Some(share * clip.seconds)).into_iter().chain([None]);
        let tiles = times.zip(CORNERS[..2].iter().cycle()).map(|(time, &corner)| {
            let view = partner.map_or_else(
                || at_rest.clone(),
                |(number, end)| at_rest.clone().animation(number).time(time.unwrap_or(end)),
            );
            let moment = time.map_or("at the end".into(), |it| format!("at {it:.2} s"));
            Tile::new(view, Some(corner).filter(|_| !has_camera), &moment)
        });
        tiles.collect()
    }
}

fn quoted_or(name: &str, number: usize) -> String {
    if name.is_empty() { number.to_string() } else { format!("`{name}`") }
}

/// The flag value that selects `names[index]`: its name if that is not empty or used earlier, or
/// else its index. A name takes precedence over an index, and may itself be a number.
fn word_for(names: &[String], index: usize) -> String {
    let is_first = !names[index].is_empty() && !names[..index].contains(&names[index]);
    if is_first { names[index].clone() } else { index.to_string() }
}
