//! What follows from a scene's objects, and is kept once it has been worked out.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use glam::DVec4;
use rayon::prelude::*;
use samepix_stages::once::get_or_make;

use super::arrangement::Wish;
use super::geometry::backing;
use super::geometry::caps::{Cap, caps};
use super::geometry::machined::Measures;
use super::paint::{Painting, Subject};
use super::{Bounds, Edition, Object, Scene};
use crate::Result;

#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    primitives: OnceLock<u64>,
    splats: OnceLock<u64>,
    /// The smallest box around each part, and around them all.
    part_bounds: OnceLock<Arc<Vec<Option<Bounds>>>>,
    bounds: OnceLock<Option<Bounds>>,
    pub(super) bulk: OnceLock<Option<Arc<Scene>>>,
    pub(super) subject: OnceLock<Option<Arc<Scene>>>,
    /// What each part adds to the verdict on whether the scene is machined.
    pub(super) part_measures: OnceLock<Arc<Vec<Measures>>>,
    pub(super) is_machined: OnceLock<bool>,
    back_to_back: OnceLock<Arc<[u32]>>,
    pub(super) edited: Edited,
    /// What the last views made of it. An arranged scene's moments have their own.
    pub(super) arranged: Last<Wish, Arc<Scene>>,
    pub(super) arranged_moment: Last<(), Vec<Object>>,
    pub(super) painting: Last<Subject, Arc<Painting>>,
    caps: Last<DVec4, Arc<[Option<Cap>]>>,
}

/// What was last made of some objects, and of a key that says how.
pub(super) struct Last<K, T>(Mutex<Option<Made<K, T>>>);

type Made<K, T> = Arc<(Vec<Object>, K, T)>;

impl<K, T> Last<K, T> {
    fn slot(&self) -> MutexGuard<'_, Option<Made<K, T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K: PartialEq, T: Clone> Last<K, T> {
    /// Nothing is locked while `make` runs, since it may use rayon; see `once`.
    pub fn get_or_make(
        &self,
        objects: &[Object],
        key: K,
        make: impl FnOnce(&K) -> Result<T>,
    ) -> Result<T> {
        let is_same = |(a, b): (&Object, &Object)| a.looks_like(b) && a.transform == b.transform;
        let holds = |it: &Made<K, T>| {
            it.1 == key && it.0.len() == objects.len() && it.0.iter().zip(objects).all(is_same)
        };
        let known = self.slot().clone();
        if let Some(known) = known.filter(holds) {
            return Ok(known.2.clone());
        }
        let made = make(&key)?;
        *self.slot() = Some(Arc::new((objects.to_vec(), key, made.clone())));
        Ok(made)
    }
}

impl<K, T> Default for Last<K, T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K, T> Clone for Last<K, T> {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.slot().clone()))
    }
}

impl<K, T> fmt::Debug for Last<K, T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Last")
    }
}

/// The edition that was last given the scene's added and moved parts.
#[derive(Debug, Default)]
pub(super) struct Edited(Mutex<Option<(Edition, Arc<Scene>)>>);

impl Edited {
    pub fn get(&self) -> MutexGuard<'_, Option<(Edition, Arc<Scene>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Clone for Edited {
    fn clone(&self) -> Self {
        Self(Mutex::new(self.get().clone()))
    }
}

impl Known {
    /// Takes in that `object`, which is this part, has moved.
    pub(super) fn follow(&mut self, part: usize, object: &Object) {
        if let Some(all) = self.part_bounds.get_mut() {
            Arc::make_mut(all)[part] = object.exact_bounds();
        }
        if let Some(all) = self.part_measures.get_mut() {
            Arc::make_mut(all)[part] = object.share_of_measures();
        }
        (self.bounds, self.bulk, self.subject, self.is_machined) = Default::default();
    }
}

impl Scene {
    /// The smallest box around the scene at rest, unless it is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        let union = || self.part_bounds().iter().flatten().copied().reduce(Bounds::union);
        *get_or_make(&self.known.bounds, union)
    }

    /// Likewise around each part.
    pub(super) fn part_bounds(&self) -> &[Option<Bounds>] {
        let each = || Arc::new(self.objects.par_iter().map(Object::exact_bounds).collect());
        get_or_make::<Arc<Vec<_>>>(&self.known.part_bounds, each)
    }

    /// The numbers of the parts, in order, that have a face back to back with another.
    pub(crate) fn back_to_back(&self) -> &Arc<[u32]> {
        get_or_make(&self.known.back_to_back, || backing::back_to_back(&self.objects).into())
    }

    /// For each of `objects`, which are its own at some moment, the cap that a section leaves on it.
    pub(crate) fn caps(&self, objects: &[Object], plane: DVec4) -> Result<Arc<[Option<Cap>]>> {
        self.known.caps.get_or_make(objects, plane, |plane| Ok(caps(objects, *plane).into()))
    }

    pub(crate) fn primitives(&self) -> u64 {
        let sum = || self.objects.iter().map(|it| it.mesh.0.primitives() as u64).sum();
        *self.known.primitives.get_or_init(sum)
    }

    /// How many of its points are Gaussian splats.
    pub(crate) fn splats(&self) -> u64 {
        let tables = || self.objects.iter().filter_map(|it| it.mesh.0.vertices.gaussians.as_ref());
        *self.known.splats.get_or_init(|| tables().map(|it| it.count() as u64).sum())
    }
}
