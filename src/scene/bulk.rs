//! Separates the bulk of a scene from a few distant stray vertices, which would make it a speck.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use samepix_stages::once::get_or_make;

use super::{Bounds, Object, Scene, Topology};
use crate::Error;
use crate::scene::geometry::bounds::Spread;

/// Strays are separated from the bulk by a gap with no vertex, over which the distance doubles at
/// least this many times.
const EMPTY_OCTAVES: i32 = 2;
/// Strays may number a hundredth of the vertices, or this many if that is more, but never over a
/// third.
const FEW: usize = 12;
/// If the faces at the distant vertices have more area than this fraction of the scene's squared
/// size, they are a ground plane, and not strays.
const SLIVER: f64 = 0.01;
/// Strays beyond this many times the bulk's size are dropped, since f32 cannot hold them and the
/// bulk in one picture.
const OUT_OF_REACH: f64 = 1024.0;

impl Scene {
    /// This scene framed to its bulk, with a warning that says so. `None` if it has no strays.
    pub(super) fn bulk(&self) -> Option<Arc<Self>> {
        let make = || {
            let (bulk, strays) = self
                .bulk_and_strays()
                .filter(|_| self.view.framing.is_none() && self.arrangement.is_none())?;
            let mut scene = self.framed(bulk);
            let strays =
                if strays == 1 { "a vertex lies".into() } else { format!("{strays} vertices lie") };
            let notice = format!(
                "{strays} far from the rest, so the picture is fitted to the rest; --fit all takes in everything"
            );
            scene.warnings.push(Error::new(notice).in_file(&self.contents.file).to_string());
            Some(Arc::new(scene))
        };
        get_or_make(&self.known.bulk, make).clone()
    }

    /// This scene with `bulk` as its framing, and without what is out of its reach.
    pub(super) fn framed(&self, bulk: Bounds) -> Self {
        let reach = bulk.size().max_element() * OUT_OF_REACH;
        let is_near = |point: DVec3| (point - bulk.centre()).abs().max_element() <= reach;
        let trimmed = |object: &Object| {
            if object.bounds().is_some_and(|it| is_near(it.min) && is_near(it.max)) {
                return object.clone();
            }
            let to_world = object.stored_to_world();
            let mesh = object.mesh.keeping(|it| is_near(to_world.transform_point3(it)));
            Object { mesh, ..object.clone() }
        };
        let objects = self.objects.iter().map(trimmed).collect();
        let mut scene = Self { animation: self.animation.clone(), ..self.with_objects(objects) };
        scene.view.framing = Some(bulk);
        scene
    }

    /// The box around the bulk and the number of stray vertices, if there are any.
    pub(crate) fn bulk_and_strays(&self) -> Option<(Bounds, usize)> {
        let positions = || self.objects.iter().flat_map(Object::world_positions);
        let count: usize = self.objects.iter().map(|it| it.mesh.0.vertices.len()).sum();
        let (whole, spread) = (self.bounds()?, Spread::by_steps(self.stepper(), count)?);
        let octave_of = |point: DVec3| libm::ilogb(spread.distance_to(point).max(spread.radius));
        let farthest = octave_of(whole.min).max(octave_of(whole.max));
        if spread.radius == 0.0 || farthest <= octave_of(spread.centre) + EMPTY_OCTAVES {
            return None;
        }

        let mut octaves: BTreeMap<i32, usize> = BTreeMap::new();
        positions().for_each(|it| *octaves.entry(octave_of(it)).or_default() += 1);
        let (most, mut strays) = ((count / 100).max(FEW).min(count / 3), count);
        let mut neighbours = octaves.iter().zip(octaves.keys().skip(1));
        let ((&last, _), _) = neighbours.find(|((octave, within), next)| {
            strays -= **within;
            strays <= most && **next > **octave + EMPTY_OCTAVES
        })?;

        let is_stray = |point: &DVec3| octave_of(*point) > last;
        let areas: Vec<f64> = self.objects.iter().flat_map(|it| areas_at(it, is_stray)).collect();
        if areas.len() > 1 && areas.iter().sum::<f64>() > SLIVER * whole.size().length_squared() {
            return None;
        }
        let mut places: Vec<[u64; 3]> =
            positions().filter(is_stray).map(|it| it.to_array().map(f64::to_bits)).collect();
        places.sort_unstable();
        places.dedup();
        Some((Bounds::around(positions().filter(|it| !is_stray(it)))?, places.len()))
    }

    /// Steps through the vertices of all the parts as `Iterator::nth` would, but looks at none of
    /// those that it skips.
    fn stepper(&self) -> impl FnMut(usize) -> Option<DVec3> {
        let (mut objects, mut next) = (&self.objects[..], 0);
        move |skipped| {
            next += skipped;
            while let Some(beyond) = next.checked_sub(objects.first()?.mesh.0.vertices.len()) {
                (objects, next) = (&objects[1..], beyond);
            }
            next += 1;
            Some(
                objects[0]
                    .stored_to_world()
                    .transform_point3(objects[0].mesh.0.vertices.point(next as u32 - 1)),
            )
        }
    }
}

/// The areas of the triangles that have a stray corner.
fn areas_at(object: &Object, is_stray: impl Fn(&DVec3) -> bool) -> impl Iterator<Item = f64> {
    let (mesh, corners_of) = (&object.mesh.0, object.corners_of(&object.mesh.0));
    let triangles = if mesh.topology == Topology::Triangles { mesh.primitives() } else { 0 };
    (0..triangles).filter_map(move |triangle| {
        let corners @ [a, b, c] = corners_of(triangle);
        corners.iter().any(&is_stray).then(|| (b - a).cross(c - a).length() / 2.0)
    })
}
