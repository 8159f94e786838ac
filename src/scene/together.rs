//! Several files as one scene. Each keeps its own coordinates, and their animations play at once.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;

use super::edition::{Contents, Edition};
use super::hierarchy::{Node, NodeKind};
use super::{AnimationSummary, Material, Object, Pick, Scene, View};
use crate::Result;
use crate::scene::animation::motion::{Motion, Timing, outermost_points};
use crate::scene::view::fixtures::Fixtures;

/// Files with no materials would all have the default colour, so those after the first take these
/// tints in turn.
const TINTS: [[f32; 3]; 6] = [
    [0.56, 0.71, 0.88],
    [0.91, 0.68, 0.48],
    [0.6, 0.8, 0.6],
    [0.86, 0.6, 0.68],
    [0.88, 0.82, 0.5],
    [0.72, 0.65, 0.87],
];

impl Scene {
    /// Merges the scenes of several files into one, whose default view comes from the first.
    pub(crate) fn together(mut files: Vec<(PathBuf, Scene)>) -> Result<Self> {
        if files.len() < 2 {
            return Ok(files.pop().map_or_else(Self::builtin, |(_, only)| only));
        }
        let members =
            files.into_iter().map(|(file, scene)| (crate::output::stem(Some(&file)).into(), scene));
        let composite = Composite::new(members.collect());
        let (all, first) = (|| composite.members.iter().map(|it| &it.1), &composite.members[0].1);
        let contents = Arc::new(Contents {
            file: all()
                .find(|it| !it.contents.physical_only.is_empty())
                .unwrap_or(first)
                .contents
                .file
                .clone(),
            scenes: Vec::new(),
            cameras: all().flat_map(|it| it.contents.cameras.clone()).collect(),
            variants: distinct(all().flat_map(|it| it.contents.variants.clone())),
            variants_reshape: all().any(|it| it.contents.variants_reshape),
            physical_only: distinct(all().flat_map(|it| it.contents.physical_only.clone())),
            has_script: all().any(|it| it.contents.has_script),
            legends: all().flat_map(|it| it.contents.legends.clone()).collect(),
            marks: Vec::new(),
            has_linear_colors: all().all(|it| it.contents.has_linear_colors),
            is_table: first.contents.is_table,
            has_trainers_axes: first.contents.has_trainers_axes,
            is_of_splats: all().all(|it| it.contents.is_of_splats),
            vertices: all().map(|it| it.contents.vertices).sum(),
        });
        // A script's camera and lights suit only other scripts.
        let view = match all().all(|it| it.contents.has_script) {
            true => first.view.clone(),
            false => View { up: first.view.up, ..View::new() },
        };
        let composite = Arc::new(composite);
        let whole = Self { contents: contents.clone(), view, ..composite.scene()? };
        Ok(whole.with_editions(move |edition| {
            let members = composite.members.iter().map(|(name, scene)| {
                let variant = edition.variant.map(|it| &contents.variants[it]);
                let own = Edition {
                    is_physical: edition.is_physical,
                    follows_notes: edition.follows_notes && scene.contents.has_script,
                    variant: scene.contents.variants.iter().position(|it| Some(it) == variant),
                    paint: edition.paint.filter(|it| scene.contents.offers(*it)),
                    keeps_uvs: edition.keeps_uvs,
                    scene: None,
                };
                Ok((name.clone(), scene.edition(own)?.as_deref().unwrap_or(scene).clone()))
            });
            Arc::new(Composite::new(members.collect::<Result<Vec<Member>>>()?)).scene()
        }))
    }
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut distinct: Vec<T> = Vec::new();
    for item in items {
        if !distinct.contains(&item) {
            distinct.push(item);
        }
    }
    distinct
}

/// A file's scene, with the name that its nameless parts get.
type Member = (Arc<str>, Scene);

/// A node for the file, and below that its own.
fn nodes_of((name, scene): &Member) -> impl Iterator<Item = Node> {
    let parts = if scene.hierarchy.is_empty() { scene.objects.len() } else { 0 };
    let file = Node { name: name.to_string(), kind: NodeKind::Plain, depth: 0, parts };
    let own = scene.hierarchy.iter().map(|it| Node { depth: it.depth + 1, ..it.clone() });
    [file].into_iter().chain(own)
}

#[derive(Debug)]
struct Composite {
    members: Vec<Member>,
    /// The animations of each member.
    clips: Vec<Vec<AnimationSummary>>,
    /// The cached outermost points of the animation that was last asked for, with its index.
    reach: Mutex<Option<(usize, Arc<[DVec3]>)>>,
}

impl Composite {
    fn new(members: Vec<Member>) -> Self {
        let clips = members.iter().map(|(_, it)| it.animation.as_ref().map(|it| it.summaries()));
        Self {
            clips: clips.map(Option::unwrap_or_default).collect(),
            members,
            reach: Mutex::default(),
        }
    }

    fn scene(self: &Arc<Self>) -> Result<Scene> {
        let units = distinct(self.members.iter().filter_map(|it| it.1.unit));
        let scene = Scene {
            hierarchy: self.members.iter().flat_map(nodes_of).collect(),
            unit: units.first().copied().filter(|_| units.len() == 1),
            objects: self.objects_at(&View::new())?,
            fixtures: self.fixtures_at(&View::new())?,
            animation: self.clips.iter().any(|it| !it.is_empty()).then(|| self.clone() as _),
            warnings: self.members.iter().flat_map(|(_, it)| it.warnings.clone()).collect(),
            ..Scene::new()
        };
        scene.check_size().map(|()| scene)
    }

    /// Animation N plays the Nth animation of every file, and can be chosen by any of their names.
    fn number(&self, view: &View) -> Result<usize> {
        let pick = view.animation.as_ref().unwrap_or(&Pick::Number(0));
        let find =
            |clips: &[AnimationSummary]| pick.among("animation", clips.iter().map(|it| &*it.name));
        self.clips.iter().find_map(|it| find(it).ok()).map_or_else(|| find(&self.summaries()), Ok)
    }

    /// Each member, with the view of its own moment.
    fn moments(&self, view: &View) -> Result<impl Iterator<Item = (&Member, View)>> {
        let number = view.has_moment().then(|| self.number(view)).transpose()?;
        let time = view.seconds(Timing::USUAL_RATE);
        let moments =
            self.clips.iter().map(move |clips| match number.filter(|it| *it < clips.len()) {
                Some(number) => View::new().animation(number as u32).time(time),
                None => View::new(),
            });
        Ok(self.members.iter().zip(moments))
    }
}

impl Motion for Composite {
    fn timing(&self, view: &View) -> Result<Timing> {
        let number = self.number(view)?;
        Ok(Timing::lasting(self.summaries()[number].seconds, self.loops(number)))
    }

    fn loops(&self, animation: usize) -> bool {
        self.members.iter().filter_map(|it| it.1.animation.as_ref()).all(|it| it.loops(animation))
    }

    fn objects_at(&self, view: &View) -> Result<Vec<Object>> {
        let mut objects: Vec<Object> = Vec::new();
        for (index, ((file, scene), moment)) in self.moments(view)?.enumerate() {
            let tint =
                index.checked_sub(1).map(|it| Arc::new(Material::new(TINTS[it % TINTS.len()])));
            objects.extend(scene.objects_in(&moment)?.iter().map(|it| {
                let name = it.name.clone().filter(|it| !it.is_empty()).or(Some(file.clone()));
                let tint = tint.as_ref().filter(|_| it.material.is_stand_in());
                Object { name, material: tint.unwrap_or(&it.material).clone(), ..it.clone() }
            }));
        }
        Ok(objects)
    }

    fn fixtures_at(&self, view: &View) -> Result<Fixtures> {
        let mut all = Fixtures::default();
        for ((_, scene), moment) in self.moments(view)? {
            let own = scene.fixtures_in(&moment)?;
            all.lamps.extend(&own.lamps);
            all.joints.extend(&own.joints);
            all.cameras.extend((0..scene.contents.cameras.len()).map(|it| *own.cameras.get(it)?));
        }
        Ok(all)
    }

    fn reach(&self, view: &View) -> Result<Arc<[DVec3]>> {
        let number = self.number(view)?;
        let known = || self.reach.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, points)) = known().as_ref().filter(|(of, _)| *of == number) {
            return Ok(points.clone());
        }
        let (playing, seconds) = (
            View::new().animation(number as u32),
            Timing::lasting(self.summaries()[number].seconds, true).seconds(),
        );
        let points =
            outermost_points(|share| self.objects_at(&playing.clone().time(share * seconds)))?;
        Ok(known().insert((number, points)).1.clone())
    }

    fn has_skins(&self) -> bool {
        self.members.iter().any(|(_, it)| it.animation.as_ref().is_some_and(|it| it.has_skins()))
    }

    /// For each index, the longest of the members' animations.
    fn summaries(&self) -> Vec<AnimationSummary> {
        let longest = |number: usize| {
            let clips = self.clips.iter().filter_map(|it| it.get(number));
            clips.max_by(|a, b| a.seconds.total_cmp(&b.seconds)).cloned()
        };
        (0..).map_while(longest).collect()
    }
}
