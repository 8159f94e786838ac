//! Measures how two versions of a model differ.

use std::fmt;

use super::changes;
use super::inventory::Inventory;
use super::subject::{Kind, Subject};
use crate::error::bail;
use crate::scene::paint::Shapes;
use crate::{Deviation, Effect, Result, Scene, View};

/// How a new version of a model differs from an old one. It is what `samepix diff` tells beside its pictures.
///
/// ```
/// use samepix::{Comparison, Material, Scene, View, glam::DMat4, shapes};
///
/// let [mut old, mut new] = [Scene::new(), Scene::new()];
/// old.add(&shapes::cuboid([2.0; 3]), &Material::default(), DMat4::IDENTITY);
/// new.add(&shapes::cuboid([2.0, 2.0, 3.0]), &Material::default(), DMat4::IDENTITY);
/// let comparison = Comparison::new(&old, &new, &View::new())?;
/// assert!(comparison.deviation.is_some_and(|it| (it.max - 0.5).abs() < 1e-6));
/// let picture = comparison.map_of_new()?.render(&View::new().size([320, 240]))?;
/// # Ok::<(), samepix::Error>(())
/// ```
#[non_exhaustive]
pub struct Comparison {
    /// How far their surfaces or points lie apart, unless one is empty.
    pub deviation: Option<Deviation>,
    /// The old volume and the new, each if its triangles are closed.
    pub volumes: [Option<f64>; 2],
    /// A line for each thing that has changed, such as a part or a material. Long lists are cut short.
    pub changes: Vec<String>,
    /// Likewise only for the changes of names, hierarchy, skeleton and clips.
    pub structure_changes: Vec<String>,
    #[cfg(feature = "cli")]
    pub(crate) is_only_reshaped: bool,
    pub(super) shapes: Option<Shapes>,
}

/// Formats differ in their up axis, so both versions take the view of the newer one, unless its scene is empty.
pub(super) fn subjects<'a>(scenes: [&'a Scene; 2], view: &View) -> [Subject<'a>; 2] {
    let leader = scenes.iter().rfind(|it| !it.objects.is_empty()).unwrap_or(&scenes[1]);
    let mut view = Subject::new(leader, view, &Kind::EVERY).view;
    view.up = Some(leader.up(&view));
    scenes.map(|scene| {
        let view = if scene.objects.is_empty() { view.or(&leader.view) } else { view.clone() };
        Subject::new(scene, &view, &Kind::EVERY)
    })
}

/// Each has its file's own numbers for colours, unless the two formats differ in that.
pub(super) fn inventories([old, new]: &[Subject; 2]) -> Result<[Inventory; 2]> {
    let is_linear = old.has_linear_colors() && new.has_linear_colors();
    // A change of splats is told also where they are drawn as points.
    let inventory = |subject: &Subject| {
        let mut subject = subject.clone();
        if subject.scene.splats() > 0 {
            subject.view.splats = Some(Effect::On);
        }
        subject.inventory(is_linear)
    };
    let (old, new) = rayon::join(|| inventory(old), || inventory(new));
    let (old, new) = (old?, new?);
    let settings = old.settings.clone();
    Ok([old, Inventory { settings, ..new }])
}

impl Comparison {
    /// `view` may pick a scene, a variant or a moment of both, or hide parts of both.
    pub fn new(old: &Scene, new: &Scene, view: &View) -> Result<Self> {
        Self::of_shapes(old, new, view, Shapes::new([old, new], view)?)
    }

    /// With no `shapes` it has only the changes.
    pub(crate) fn of_shapes(
        old: &Scene,
        new: &Scene,
        view: &View,
        shapes: Option<Shapes>,
    ) -> Result<Self> {
        let [before, after] = inventories(&subjects([old, new], view))?;
        Ok(Self {
            deviation: shapes.as_ref().map(|it| it.deviation),
            volumes: shapes.as_ref().map(Shapes::volumes).unwrap_or_default(),
            changes: changes::between(&before, &after),
            structure_changes: changes::of_structure(&before, &after),
            #[cfg(feature = "cli")]
            is_only_reshaped: changes::is_only_reshaped(&before, &after),
            shapes,
        })
    }

    /// The new version, coloured by its distance from the old. Its pictures have a legend, and a ring around the
    /// farthest point. Fails if either version is empty.
    pub fn map_of_new(&self) -> Result<Scene> {
        self.map(true)
    }

    /// Likewise the old version, on which shows what is gone.
    pub fn map_of_old(&self) -> Result<Scene> {
        self.map(false)
    }

    fn map(&self, is_new: bool) -> Result<Scene> {
        let Some(shapes) = &self.shapes else {
            bail!("one version is empty, so there is no distance to draw")
        };
        shapes.map(is_new)
    }
}

impl fmt::Debug for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { deviation, volumes, changes, .. } = self;
        let mut fields = out.debug_struct("Comparison");
        fields
            .field("deviation", deviation)
            .field("volumes", volumes)
            .field("changes", changes)
            .finish_non_exhaustive()
    }
}
