//! Explodes and crops a scene. The result is a scene like any other, so the camera is fitted to it.

use std::sync::Arc;

use glam::{DMat4, DVec3};
use rayon::prelude::*;

use super::geometry::bodies::closed_bodies;
use super::{Bounds, Object, Order, Scene, Settings};
use crate::Result;

/// What a view asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wish {
    explode: f64,
    crop: Option<Bounds>,
    /// A mesh is sorted before it is cut, since its normals are made again then.
    sorts_first: bool,
}

#[derive(Debug)]
pub(crate) struct Arrangement {
    wish: Wish,
    /// How far each part moves. That is found at rest, and holds all through an animation.
    shifts: Vec<DVec3>,
    /// The parts at rest, as they were before.
    pub(super) originals: Vec<Object>,
}

impl Arrangement {
    fn apply(&self, objects: &[Object]) -> Vec<Object> {
        let arrange = |(part, object): (usize, &Object)| {
            let mut object = object.clone();
            if let Some(bounds) = self.wish.crop {
                object.mesh =
                    if self.wish.sorts_first { object.mesh.sorted() } else { &object.mesh }.clone();
                object.mesh = object.cropped(bounds);
            }
            match self.shifts.get(part) {
                Some(shift) => object.moved(DMat4::from_translation(*shift)),
                None => object,
            }
        };
        objects.par_iter().enumerate().map(arrange).collect()
    }
}

impl Scene {
    /// `None` if `view` leaves it as it is, or it has been arranged already.
    pub(super) fn arranged(&self, view: &Settings) -> Result<Option<Arc<Self>>> {
        let wish = Wish {
            explode: view.explode,
            crop: view.crop,
            sorts_first: view.order == Order::Sorted,
        };
        if self.arrangement.is_some() || (wish.explode == 0.0 && wish.crop.is_none()) {
            return Ok(None);
        }
        self.check_size()?;
        let make = |&wish: &Wish| {
            let shifts = if wish.explode == 0.0 { Vec::new() } else { self.shifts(wish.explode) };
            let arrangement = Arrangement { wish, shifts, originals: self.objects.clone() };
            let mut scene = self.with_objects(arrangement.apply(&self.objects));
            (scene.animation, scene.arrangement) =
                (self.animation.clone(), Some(Arc::new(arrangement)));
            // A framing of the bulk would cut off the parts that have moved out.
            scene.view.framing = scene.view.framing.map(|it| {
                let growth = it.size() * wish.explode / 2.0;
                Bounds { min: it.min - growth, max: it.max + growth }
            });
            Ok(Arc::new(scene))
        };
        self.known.arranged.get_or_make(&self.objects, wish, make).map(Some)
    }

    /// The `objects` of a moment, arranged as its own are at rest.
    pub(super) fn arranged_alike(&self, objects: Vec<Object>) -> Vec<Object> {
        let Some(arrangement) = &self.arrangement else { return objects };
        let arranged = self
            .known
            .arranged_moment
            .get_or_make(&objects, (), |()| Ok(arrangement.apply(&objects)));
        arranged.unwrap_or(objects)
    }

    /// Points around everywhere that an animation with this `reach` goes, once it is arranged.
    pub(crate) fn arranged_reach(&self, reach: Arc<[DVec3]>) -> Arc<[DVec3]> {
        let Some(Arrangement { wish, shifts, .. }) = self.arrangement.as_deref() else {
            return reach;
        };
        let within =
            reach.iter().map(|it| wish.crop.map_or(*it, |crop| it.clamp(crop.min, crop.max)));
        let exploded = self.bounds().filter(|_| !shifts.is_empty());
        within.chain(exploded.into_iter().flat_map(Bounds::corners)).collect()
    }

    /// The pieces of one thing stay together: those of a closed body, or of a mesh with one name.
    fn shifts(&self, factor: f64) -> Vec<DVec3> {
        let (objects, bodies) = (&self.objects, closed_bodies(&self.objects));
        let middle = self.bounds().map(Bounds::centre).unwrap_or_default();
        let are_one = |&a: &usize, &b: &usize| {
            bodies[a] == bodies[b]
                && objects[a].stored_to_world() == objects[b].stored_to_world()
                && (bodies[a].is_some() || objects[a].name == objects[b].name)
        };
        let parts: Vec<usize> = (0..objects.len()).collect();
        let of_thing = |parts: &[usize]| {
            let bounds =
                parts.iter().filter_map(|it| self.part_bounds()[*it]).reduce(Bounds::union);
            std::iter::repeat_n(
                bounds.map_or(DVec3::ZERO, |it| (it.centre() - middle) * factor),
                parts.len(),
            )
        };
        parts.chunk_by(are_one).flat_map(of_thing).collect()
    }
}
