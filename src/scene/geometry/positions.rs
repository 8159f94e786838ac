//! The positions that a mesh is built from, in single precision for as long as that loses nothing.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::Placement;
use super::vertex::flush;

#[derive(Clone, Debug)]
pub(crate) enum Positions {
    Single(Vec<[f32; 3]>),
    Double(Vec<DVec3>),
    /// Whole steps from an origin, as surveys store them.
    #[cfg_attr(not(any(feature = "las", feature = "e57")), expect(dead_code))]
    Grid {
        steps: Vec<[i32; 3]>,
        step: DVec3,
        origin: DVec3,
    },
}

fn on_grid(steps: [i32; 3], step: DVec3, origin: DVec3) -> DVec3 {
    DVec3::from(steps.map(f64::from)) * step + origin
}

impl Default for Positions {
    fn default() -> Self {
        Self::Single(Vec::new())
    }
}

impl From<Vec<DVec3>> for Positions {
    fn from(positions: Vec<DVec3>) -> Self {
        if positions.is_empty() { Self::default() } else { Self::Double(positions) }
    }
}

impl Extend<DVec3> for Positions {
    fn extend<T: IntoIterator<Item = DVec3>>(&mut self, positions: T) {
        positions.into_iter().for_each(|it| self.push(it));
    }
}

impl Positions {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Single(all) => all.len(),
            Self::Double(all) => all.len(),
            Self::Grid { steps, .. } => steps.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn at(&self, index: usize) -> DVec3 {
        match self {
            Self::Single(all) => Vec3::from(all[index]).as_dvec3(),
            Self::Double(all) => all[index],
            Self::Grid { steps, step, origin } => on_grid(steps[index], *step, *origin),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = DVec3> + Clone {
        (0..self.len()).map(|it| self.at(it))
    }

    #[inline]
    pub fn push(&mut self, position: DVec3) {
        let single = position.as_vec3();
        match self {
            Self::Single(all)
                if (single.as_dvec3().cmpeq(position) | position.is_nan_mask()).all() =>
            {
                all.push(single.into())
            }
            _ => self.doubles().push(position),
        }
    }

    /// All of them in double precision, to be changed.
    #[inline]
    pub fn doubles(&mut self) -> &mut Vec<DVec3> {
        if !matches!(self, Self::Double(_)) {
            *self = Self::Double(self.iter().collect());
        }
        let Self::Double(all) = self else { unreachable!("they have just been widened") };
        all
    }

    /// As a mesh stores them. They are never in memory twice over.
    pub(super) fn into_stored(self, placement: Placement) -> Vec<[f32; 3]> {
        const STRETCH: usize = 1 << 18;
        let store = |it: DVec3| placement.store(it).to_array().map(flush);
        match self {
            Self::Single(mut all) => {
                all.par_iter_mut()
                    .with_min_len(4096)
                    .for_each(|it| *it = store(Vec3::from(*it).as_dvec3()));
                all
            }
            Self::Grid { mut steps, step, origin } => {
                steps
                    .par_iter_mut()
                    .with_min_len(4096)
                    .for_each(|it| *it = bytemuck::cast(store(on_grid(*it, step, origin))));
                bytemuck::cast_vec(steps)
            }
            Self::Double(mut all) => {
                // Zeroed memory costs nothing until it is written.
                let mut stored: Vec<[f32; 3]> = bytemuck::zeroed_vec(all.len());
                for (index, stretch) in stored.chunks_mut(STRETCH).enumerate().rev() {
                    let pairs = stretch.par_iter_mut().zip(&all[index * STRETCH..]);
                    pairs.with_min_len(4096).for_each(|(to, from)| *to = store(*from));
                    all.truncate(index * STRETCH);
                    all.shrink_to_fit();
                }
                stored
            }
        }
    }
}
