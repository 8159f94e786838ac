//! What must stay fixed for two versions of a model to give pictures that can be compared: the
//! framings, and which animation and which variant each sheet shows.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::setting::{Setting, tidy};
use crate::{Bounds, Error};

/// A recorded framing is kept while no side of the model's box has moved by more than this fraction
/// of the framing's size. The camera's margin is wider, so nothing is cropped.
const SLACK: f64 = 1.0 / 16.0;

/// A box, which is stored as `--framing` takes it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Framing(pub Bounds);

impl Framing {
    /// The framing of `bounds`, rounded to few enough digits for a person to review.
    pub fn around(bounds: Bounds) -> Self {
        let tidied = |point: DVec3| point.map(|it| tidy(it, bounds.size().max_element()));
        Self(Bounds { min: tidied(bounds.min), max: tidied(bounds.max) })
    }

    fn still_suits(self, Self(now): Self) -> bool {
        let size = self.0.size();
        // A flat model may get a little depth.
        let slack = size.max(DVec3::splat(size.max_element() * SLACK)) * SLACK;
        (now.min - self.0.min).abs().max((now.max - self.0.max).abs()).cmple(slack).all()
    }
}

impl From<Framing> for String {
    fn from(framing: Framing) -> Self {
        framing.0.print()
    }
}

impl TryFrom<String> for Framing {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        Bounds::parse(&text).map(Self)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    /// An empty scene has none.
    pub framing: Option<Framing>,
    /// These are in the order of their sheets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub animations: Vec<Clip>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variants: Vec<String>,
}

/// One animation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clip {
    pub name: String,
    /// The duration. The times shown are fractions of this recorded value, so a change of speed
    /// changes the picture.
    pub seconds: f64,
    /// The box around the whole of the animation's motion.
    pub framing: Option<Framing>,
}

impl Layout {
    pub fn animation_names(&self) -> Vec<String> {
        self.animations.iter().map(|it| it.name.clone()).collect()
    }

    /// This layout, followed by the animations and variants that only `now` has.
    pub fn with_new_of(mut self, now: &Self) -> Self {
        let clips = pair(&now.animation_names(), &self.animation_names());
        let new = now.animations.iter().zip(clips).filter(|(_, partner)| partner.is_none());
        self.animations.extend(new.map(|(clip, _)| clip.clone()));
        let variants = pair(&now.variants, &self.variants);
        let new = now.variants.iter().zip(variants).filter(|(_, partner)| partner.is_none());
        self.variants.extend(new.map(|(name, _)| name.clone()));
        self
    }

    /// This layout with the `recorded` framings that still suit it, so that after a small edit the
    /// new goldens differ from the old ones only where the model was edited.
    pub fn keeping(self, recorded: &Self) -> Self {
        self.reframed(recorded, |now, old| if old.still_suits(now) { old } else { now })
    }

    /// One layout in which both versions of a model show whole.
    #[cfg(feature = "cli")]
    pub fn shared_with(self, newer: &Self) -> Self {
        let framing = self.framing.or(newer.framing);
        Self { framing, ..self }.reframed(newer, |a, b| Framing(a.0.union(b.0))).with_new_of(newer)
    }

    /// Replaces each framing that has a counterpart in `other` with `choose(own, counterpart)`.
    fn reframed(mut self, other: &Self, choose: impl Fn(Framing, Framing) -> Framing) -> Self {
        let change = |own: &mut Option<Framing>, partner: Option<Framing>| {
            *own = own.map(|own| partner.map_or(own, |partner| choose(own, partner)));
        };
        change(&mut self.framing, other.framing);
        let partners = pair(&self.animation_names(), &other.animation_names());
        for (clip, partner) in self.animations.iter_mut().zip(partners) {
            change(&mut clip.framing, partner.and_then(|it| other.animations[it].framing));
        }
        self
    }
}

/// For each of `names`, the index of its counterpart in `others`: the entry of the same name, or
/// else the next unmatched one. So neither reordering nor renaming changes a picture.
pub(crate) fn pair(names: &[String], others: &[String]) -> Vec<Option<usize>> {
    let mut free: Vec<usize> = (0..others.len()).collect();
    let mut partners: Vec<Option<usize>> = Vec::new();
    for name in names {
        partners.push(free.iter().position(|it| others[*it] == *name).map(|it| free.remove(it)));
    }
    let mut left_over = free.into_iter();
    partners.into_iter().map(|it| it.or_else(|| left_over.next())).collect()
}
