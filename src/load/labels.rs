//! Colours for points by their intensities or their classes.

use std::sync::Arc;

use super::Source;
use crate::scene::Object;
use crate::scene::edition::Contents;
use crate::scene::paint::{Legend, Ramp};
use crate::{Material, Scene, Show};

/// The classes of the LAS specification.
const CLASSES: [([u8; 3], &str); 19] = [
    ([150, 150, 150], "never classified"),
    ([190, 190, 190], "unclassified"),
    ([166, 116, 66], "ground"),
    ([170, 214, 110], "low vegetation"),
    ([96, 176, 72], "medium vegetation"),
    ([36, 124, 56], "high vegetation"),
    ([226, 96, 62], "building"),
    ([232, 64, 200], "low noise"),
    ([250, 226, 70], "key point"),
    ([58, 130, 226], "water"),
    ([140, 84, 168], "rail"),
    ([92, 96, 108], "road"),
    ([214, 206, 140], "overlap"),
    ([255, 190, 60], "guard wire"),
    ([255, 150, 30], "conductor"),
    ([190, 60, 100], "tower"),
    ([110, 220, 210], "insulator"),
    ([120, 150, 190], "bridge"),
    ([255, 120, 190], "high noise"),
];

/// The weakest echo is this grey, which still shows on a dark background.
const DARKEST: f32 = 32.0;

/// What PLY properties and the columns of tables are called, in small letters.
pub(super) const INTENSITY_NAMES: [&str; 4] = ["intensity", "scalar_intensity", "reflectance", "i"];
pub(super) const CLASS_NAMES: [&str; 5] =
    ["classification", "scalar_classification", "class", "label", "scalar_label"];

/// Whether a column of this name has the classes of LAS, and not labels of its author's own.
pub(super) fn is_standard(name: &str) -> bool {
    name.to_lowercase().ends_with("classification")
}

/// For each scan of a file, a byte of each kind for each point, or none if the values say nothing.
pub(super) struct Labels {
    greys: Vec<Vec<u8>>,
    classes: Vec<Vec<u8>>,
    legends: Vec<(Show, Legend)>,
}

/// The intensities that are darkest and white. Scanners use any part of their range, and a few
/// reflectors outshine all else, so a hundredth of the points lie beyond each.
fn range_of(scans: &[Vec<f32>]) -> Option<[f32; 2]> {
    const SAMPLES: usize = 1 << 16;
    let all = || scans.iter().flatten().copied().filter(|it| it.is_finite());
    // An odd step, so that it does not keep to one of a scanner's beams.
    let step = (scans.iter().map(Vec::len).sum::<usize>() / SAMPLES) | 1;
    let mut samples: Vec<f32> = all().step_by(step).collect();
    samples.sort_by(f32::total_cmp);
    let last = samples.len().checked_sub(1)?;
    let usual = [samples[last / 100], samples[last - last / 100]];
    let whole = || Some([all().reduce(f32::min)?, all().reduce(f32::max)?]);
    let is_wide = |it: &[f32; 2]| it[0] < it[1];
    Some(usual).filter(is_wide).or_else(whole).filter(is_wide)
}

/// An intensity is an amount of light, and the root is about what a screen makes of that.
fn grey_at(share: f32) -> u8 {
    (DARKEST + share.clamp(0.0, 1.0).sqrt() * (255.0 - DARKEST) + 0.5) as u8
}

/// The classes that are users' own take the brighter colours in turn.
fn color_of(class: u8) -> [u8; 3] {
    CLASSES[usize::from(if class < 19 { class } else { 2 + class % 17 })].0
}

impl Labels {
    /// From the intensities and the classes of each scan. Classes have LAS's names if they `are_standard`.
    pub fn of(intensities: Vec<Vec<f32>>, mut classes: Vec<Vec<u8>>, are_standard: bool) -> Self {
        let (range, mut legends) = (range_of(&intensities), Vec::<(Show, Legend)>::new());
        let greys = intensities.into_iter().map(|all| {
            range.map_or(Vec::new(), |[low, high]| {
                all.iter().map(|it| grey_at((it - low) / (high - low))).collect()
            })
        });
        if let Some(range) = range {
            let stops: Vec<[u8; 3]> =
                (0..=32_u8).map(|it| [grey_at(f32::from(it) / 32.0); 3]).collect();
            legends.push((
                Show::Intensity,
                Legend::of_ramp("intensity", Ramp::new(&stops, range.map(f64::from))),
            ));
        }
        let mut is_used = [false; 256];
        classes.iter().flatten().for_each(|it| is_used[usize::from(*it)] = true);
        // Classes 0 and 1 of LAS say that nobody has classified a point.
        if is_used[2..].contains(&true) || (!are_standard && is_used[0] && is_used[1]) {
            let keys = (0..=u8::MAX).filter(|it| is_used[usize::from(*it)]).map(|class| {
                let name =
                    CLASSES.get(usize::from(class)).filter(|_| are_standard).map_or("", |it| it.1);
                (color_of(class), format!("{class} {name}").trim().to_owned())
            });
            legends.push((
                Show::Class,
                Legend { title: "class".into(), ramp: None, keys: keys.collect() },
            ));
        } else {
            classes.iter_mut().for_each(|it| *it = Vec::new());
        }
        Self { greys: greys.collect(), classes, legends }
    }

    pub fn colors(&self, scan: usize, show: Show) -> Option<Vec<[u8; 4]>> {
        let is_class = show == Show::Class;
        let bytes = if is_class { &self.classes } else { &self.greys }
            .get(scan)
            .filter(|it| !it.is_empty())?;
        let colors = bytes.iter().map(|it| if is_class { color_of(*it) } else { [*it; 3] });
        Some(colors.map(|[r, g, b]| [r, g, b, 255]).collect())
    }

    /// `scene`, which has a part for each scan, with an edition for each kind of label.
    pub fn attach(self, source: &Source, scene: Scene) -> Scene {
        if self.legends.is_empty() {
            return scene;
        }
        let contents = Contents { legends: self.legends.clone(), ..Contents::default() };
        let (objects, material) = (scene.objects.clone(), Arc::new(Material::for_vertex_colors()));
        source.with_editions(scene, contents, move |_, edition| {
            let objects = objects.iter().enumerate().map(|(scan, object)| {
                let Some(colors) = edition.paint.and_then(|it| self.colors(scan, it)) else {
                    return object.clone();
                };
                Object {
                    mesh: object.mesh.with_colors(colors),
                    material: material.clone(),
                    ..object.clone()
                }
            });
            Ok(Scene { objects: objects.collect(), ..Scene::new() })
        })
    }
}
