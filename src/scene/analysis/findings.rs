//! Checks a scene: gathers its defects, walls, overhangs and budget, and holds them to the rules.

use glam::DVec3;

use super::budget::Budget;
use super::health::Health;
use super::overhang::Overhang;
use super::rules::Rules;
use super::sites::{Defect, Site};
use super::walls::Wall;
use crate::Result;
use crate::scene::{Bounds, Materials, Object, Scene, View, check_transform};
use crate::setting::{Setting, tidy};

/// What [`Scene::check`] has found. Lengths are in the scene's units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// Every place with a defect, kind by kind. Of each kind the largest comes first.
    pub sites: Vec<Site>,
    /// Sets of faces that are joined by their edges. A hollow ball has two.
    pub shells: usize,
    /// The thickness of the thinnest wall, and a point on it. `None` if no shell has an inside, or if
    /// there are rules and none is about walls, which take longest to measure.
    pub thinnest_wall: Option<(f64, DVec3)>,
    /// The area of the faces that overhang.
    pub overhang_area: f64,
    /// What the model costs to draw.
    pub budget: Budget,
    /// What was missing from the file, or had to be guessed.
    pub warnings: Vec<String>,
    /// A sentence for each rule that the model breaks, which starts with the rule's name.
    pub failures: Vec<String>,
    /// That point of the thinnest wall, as a place that the window can fly to.
    #[cfg_attr(not(feature = "_interactive"), allow(dead_code, reason = "only the window flies"))]
    pub(crate) thinnest_site: Option<Site>,
    /// The size of the scene, and what its parts are called, for messages.
    pub(crate) scale: f64,
    pub(crate) labels: Vec<String>,
}

impl Scene {
    /// Finds what is wrong with the model, and which of the `rules` it breaks. `view` says which way is up,
    /// and may pick a scene, a variant or a moment, or hide parts.
    ///
    /// ```
    /// use samepix::{Defect, Rules, Scene, View};
    ///
    /// let findings = Scene::load("models/gear.obj")?.check(&View::new(), &Rules::new().max_triangles(100))?;
    /// assert_eq!(findings.count(Defect::Hole), 0);
    /// assert!(findings.failures[0].starts_with("max-triangles"));
    /// # Ok::<(), samepix::Error>(())
    /// ```
    pub fn check(&self, view: &View, rules: &Rules) -> Result<Findings> {
        rules.validate()?;
        // That edition is slow to build, and has more maps only where the file says so.
        let has_more = !self.contents.physical_only.is_empty();
        let (scene, objects) =
            self.measured(view, if has_more { Materials::Physical } else { Materials::Phong })?;
        let (health, view) = (Health::of(&objects)?, scene.settings(view)?);
        let surface = &health.surface;

        let walls = if rules.min_wall.is_some() || *rules == Rules::new() {
            health.walls()
        } else {
            Vec::new()
        };
        let thinnest = walls.iter().min_by(|a, b| a.thickness.total_cmp(&b.thickness));
        let is_thin =
            |it: &&Wall| rules.min_wall.is_some_and(|least| it.thickness < least - surface.noise);
        let thin: Vec<u32> = walls.iter().filter(is_thin).map(|it| it.sample.face as u32).collect();
        let overhang = Overhang::new(&health, &view);
        let faces = 0..surface.faces.len() as u32;
        let leaning: Vec<u32> =
            faces.filter(|it| overhang.angle_of(*it as usize).is_some()).collect();

        let mut warnings = self.warnings.clone();
        warnings.extend(scene.warnings.iter().filter(|it| !self.warnings.contains(it)).cloned());
        let mut findings = Findings {
            shells: health.shells.all.len(),
            thinnest_wall: thinnest.map(|it| (it.thickness, it.sample.point(surface))),
            thinnest_site: thinnest.map(|Wall { sample, .. }| {
                let position = sample.point(surface);
                let bounds = Bounds { min: position, max: position };
                Site { position, ..Site::new(Defect::ThinWall, surface, sample.face, bounds) }
            }),
            overhang_area: leaning.iter().map(|it| surface.area_of(*it as usize)).sum::<f64>()
                + 0.0,
            budget: Budget::of(&scene, &objects),
            warnings,
            failures: Vec::new(),
            scale: scene.bounds().map_or(0.0, |it| it.size().max_element()),
            labels: objects.iter().map(Object::label).collect(),
            sites: [
                health.sites.clone(),
                Site::of_faces(Defect::ThinWall, surface, &thin),
                Site::of_faces(Defect::Overhang, surface, &leaning),
            ]
            .concat(),
        };
        findings.failures = findings.breaches_of(rules);
        Ok(findings)
    }

    /// The edition that `view` picks, with these materials, and its parts at that moment. Hidden ones are empty.
    pub(in crate::scene) fn measured(
        &self,
        view: &View,
        materials: Materials,
    ) -> Result<(Self, Vec<Object>)> {
        let scene = self.for_view(&View { show: None, ..view.clone() }.materials(materials))?;
        scene.check_size()?;
        let objects = scene.settings(view)?.without_hidden(&scene.objects_in(view)?)?;
        objects
            .iter()
            .enumerate()
            .try_for_each(|(part, it)| check_transform(part, it.transform))?;
        Ok((scene, objects))
    }
}

impl Findings {
    /// How many holes, edges, faces or shells have this defect.
    pub fn count(&self, defect: Defect) -> usize {
        self.sites_of(defect).map(|it| it.count).sum()
    }

    pub(crate) fn sites_of(&self, defect: Defect) -> impl Iterator<Item = &Site> {
        self.sites.iter().filter(move |it| it.defect == defect)
    }

    /// A length with five digits of the scene's size, or three of its own.
    pub(crate) fn length(&self, length: f64) -> f64 {
        tidy(length, (self.scale * 100.0).min(length.abs() * 1e4))
    }

    pub(crate) fn point(&self, point: DVec3) -> DVec3 {
        point.map(|it| tidy(it, self.scale * 100.0))
    }

    /// Such as "at 1,2,3 on `lid`".
    pub(crate) fn whereabouts(&self, site: &Site) -> String {
        let part = (self.labels.len() > 1).then(|| format!(" on `{}`", self.labels[site.part]));
        format!("at {}{}", self.point(site.position).print(), part.unwrap_or_default())
    }

    fn breaches_of(&self, rules: &Rules) -> Vec<String> {
        let Budget { triangles, vertices, draw_calls, joints, morph_targets, .. } = self.budget;
        let mut found: Vec<(&str, String)> = Vec::new();
        if rules.solid == Some(true) {
            found.extend((triangles == 0).then(|| ("solid", "it has no faces".into())));
            found.extend(
                Defect::OF_SOLIDS.into_iter().filter_map(|it| Some(("solid", self.tell_of(it)?))),
            );
        }
        if let Some(least) = rules.min_wall {
            let is_thin = self.count(Defect::ThinWall) > 0;
            found.extend(match self.thinnest_wall {
                Some((thickness, at)) => is_thin.then(|| {
                    let (thickness, at) = (self.length(thickness), self.point(at).print());
                    (
                        "min-wall",
                        format!("a wall is {thickness} thick at {at}, and the least is {least}"),
                    )
                }),
                None if triangles > 0 && self.count(Defect::Hole) == 0 => None,
                None => Some((
                    "min-wall",
                    "it has no closed shell, so its walls have no thickness".into(),
                )),
            });
        }
        let mebibytes = self.budget.texture_bytes as f64 / f64::from(1 << 20);
        let amounts = [
            ("max-overhang", rules.max_overhang, self.overhang_area, "square units of overhangs"),
            ("max-triangles", rules.max_triangles.map(f64::from), triangles as f64, "triangles"),
            ("max-vertices", rules.max_vertices.map(f64::from), vertices as f64, "vertices"),
            (
                "max-draw-calls",
                rules.max_draw_calls.map(f64::from),
                draw_calls as f64,
                "draw calls",
            ),
            ("max-texture-memory", rules.max_texture_memory, mebibytes, "MiB of textures"),
            ("max-joints", rules.max_joints.map(f64::from), joints as f64, "joints"),
            (
                "max-morph-targets",
                rules.max_morph_targets.map(f64::from),
                morph_targets as f64,
                "morph targets",
            ),
        ];
        for (rule, most, amount, what) in amounts {
            let shown = if amount.fract() == 0.0 { amount } else { tidy(amount, amount * 100.0) };
            let most = most.filter(|most| amount > *most);
            found.extend(
                most.map(|most| (rule, format!("it has {shown} {what}, and the most is {most}"))),
            );
        }
        for texture in &self.budget.textures {
            let most = rules.max_texture.filter(|most| texture.size.iter().any(|side| side > most));
            let (name, size) = (texture.label(), texture.size.print());
            found.extend(most.map(|most| {
                ("max-texture", format!("the {name} is {size}, and the most is {most}"))
            }));
        }
        let denied = self.warnings.iter().filter(|_| rules.deny_warnings == Some(true));
        found.extend(denied.map(|it| ("deny-warnings", it.clone())));
        found.into_iter().map(|(rule, reason)| format!("{rule}: {reason}")).collect()
    }

    /// Such as "it has 3 holes, the largest at 1,2,3".
    fn tell_of(&self, defect: Defect) -> Option<String> {
        let mut sites = self.sites_of(defect);
        let (place, count) = (self.whereabouts(sites.next()?), defect.counted(self.count(defect)));
        Some(match sites.count() {
            0 => format!("it has {count} {place}"),
            _ if defect == Defect::Hole => format!("it has {count}, the largest {place}"),
            others => format!("it has {count} in {} places, the largest {place}", others + 1),
        })
    }
}
