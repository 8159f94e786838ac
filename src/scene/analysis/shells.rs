//! Sorts faces into shells, and finds which faces and which shells are turned the wrong way.

use std::f64::consts::PI;

use glam::DVec3;
use rayon::prelude::*;

use super::predicates::pierces;
use super::rays::Ray;
use super::tree::Tree;
use crate::scene::Bounds;
use crate::scene::geometry::surface::{Surface, area_vector, centroid};
use crate::scene::geometry::topology::Adjacency;

/// A shell has an inside if its holes are at most this share of its area. A bowl's is a half.
const MOST_OPEN: f64 = 0.2;

/// No model's edges lie along this, so a ray along it grazes none.
const ASKEW: DVec3 = DVec3::new(0.812_345_678_9, 0.471_928_374_6, 0.342_718_281_8);

/// Faces that are joined by edges with just two faces.
pub(super) struct Shell {
    pub bounds: Bounds,
    pub largest_face: usize,
    area: f64,
    /// The most that its holes can span.
    gaps: f64,
    /// The sum of its faces' area vectors, which is zero if it is closed.
    drift: DVec3,
    volume: f64,
    pub is_inside_out: bool,
}

impl Shell {
    pub fn has_inside(&self) -> bool {
        // The volume of two sheets that lie back to back is only rounding error.
        self.gaps.max(self.drift.length()) <= MOST_OPEN * self.area
            && self.volume.abs() > 1e-9 * self.area * self.area.sqrt()
    }
}

pub(super) struct Shells {
    pub all: Vec<Shell>,
    /// For each face, its shell or `NONE`, and whether it is wound against most of that shell.
    pub of_face: Vec<u32>,
    pub is_flipped: Vec<bool>,
    /// Faces beside a seam that no turning can mend, as in a Möbius strip.
    pub twisted: Vec<u32>,
}

impl Shells {
    pub const NONE: u32 = u32::MAX;

    /// Of the faces for which `is_kept` holds.
    pub fn new(surface: &Surface, twins: &[u32], is_kept: impl Fn(usize) -> bool) -> Self {
        let (count, corners) = (surface.faces.len(), surface.faces.as_flattened());
        let (of_face, is_flipped) = (vec![Self::NONE; count], vec![false; count]);
        let mut shells = Self { all: Vec::new(), of_face, is_flipped, twisted: Vec::new() };
        let mut members: Vec<u32> = Vec::new();
        for first in 0..count {
            if shells.of_face[first] != Self::NONE || !is_kept(first) {
                continue;
            }
            shells.of_face[first] = shells.all.len() as u32;
            members.clear();
            members.push(first as u32);
            let (mut next, mut is_twisted, mut seams) = (0, false, Vec::<u32>::new());
            while let Some(face) = members.get(next).map(|it| *it as usize) {
                next += 1;
                for side in (3 * face..3 * face + 3).filter(|it| twins[*it] != Adjacency::NO_TWIN) {
                    // Faces that are wound alike run along their edge in opposite directions.
                    let (twin, other) = (twins[side] as usize, twins[side] as usize / 3);
                    let is_seam = corners[side] == corners[twin];
                    let is_flipped = shells.is_flipped[face] != is_seam;
                    seams.extend((is_seam && other < face).then_some(face as u32));
                    if shells.of_face[other] == Self::NONE {
                        (shells.of_face[other], shells.is_flipped[other]) =
                            (shells.of_face[face], is_flipped);
                        members.push(other as u32);
                    }
                    is_twisted |= shells.is_flipped[other] != is_flipped;
                }
            }
            if is_twisted {
                members.iter().for_each(|it| shells.is_flipped[*it as usize] = false);
                shells.twisted.append(&mut seams);
            }
            shells.add(surface, &mut members);
        }
        shells
    }

    fn add(&mut self, surface: &Surface, members: &mut [u32]) {
        // In the order of memory.
        members.par_sort_unstable();
        let faces = || members.iter().map(|it| *it as usize);
        let Some(bounds) = faces().map(|it| surface.bounds_of(it)).reduce(Bounds::union) else {
            return;
        };
        let (mut area, mut drift, mut volume, mut largest) = (0.0, DVec3::ZERO, 0.0, (-1.0, 0));
        for face in faces() {
            let corners = surface.corners(face);
            let own = area_vector(corners) * if self.is_flipped[face] { -0.5 } else { 0.5 };
            let size = own.length();
            (area, drift) = (area + size, drift + own);
            volume += (corners[0] - bounds.centre()).dot(own) / 3.0;
            largest = if size > largest.0 { (size, face) } else { largest };
        }
        let against = 2 * faces().filter(|it| self.is_flipped[*it]).count();
        if against > members.len() || (against == members.len() && volume < 0.0) {
            faces().for_each(|it| self.is_flipped[it] ^= true);
            volume = -volume;
        }
        let largest_face = largest.1;
        self.all.push(Shell {
            bounds,
            largest_face,
            area,
            gaps: 0.0,
            drift,
            volume,
            is_inside_out: false,
        });
    }

    /// Takes in a hole beside `face`, whose rim is so long. No shape spans more than a circle.
    pub fn add_hole(&mut self, face: usize, rim: f64) {
        self.all[self.of_face[face] as usize].gaps += rim * rim / (4.0 * PI);
    }

    /// A shell should face inwards if it is a cavity, which lies within an odd number of others. A solid
    /// may lie within another body, or pass through another shell.
    pub fn find_inside_out(
        &mut self,
        surface: &Surface,
        tree: &Tree,
        intersecting: &[u32],
        body_of: impl Fn(usize) -> u32 + Sync,
    ) {
        let mut is_crossed = vec![false; self.all.len()];
        intersecting.iter().for_each(|it| is_crossed[self.of_face[*it as usize] as usize] = true);
        let judge = |(number, shell): (usize, &Shell)| {
            let around = || self.around(number, surface, tree).into_iter();
            let is_own = |it: &&Shell| body_of(it.largest_face) == body_of(shell.largest_face);
            shell.has_inside()
                && match shell.volume < 0.0 {
                    true => around().count() % 2 == 0,
                    false => !is_crossed[number] && around().filter(is_own).count() % 2 == 1,
                }
        };
        let verdicts: Vec<bool> = self.all.par_iter().enumerate().map(judge).collect();
        self.all.iter_mut().zip(verdicts).for_each(|(shell, it)| shell.is_inside_out = it);
    }

    /// The shells that one lies within: those that a ray from it passes through an odd number of times.
    fn around(&self, number: usize, surface: &Surface, tree: &Tree) -> Vec<&Shell> {
        let (shell, mut crossed) = (&self.all[number], Vec::<u32>::new());
        let ray = Ray::new(centroid(surface.corners(shell.largest_face)), ASKEW);
        let length = tree.nodes.first().map_or(0.0, |it| 2.0 * it.bounds.size().length());
        let segment = [ray.start, ray.start + ASKEW * length];
        tree.search(
            |it| ray.entry(it, surface.noise),
            |faces| {
                for (face, other) in
                    faces.iter().map(|it| (*it as usize, self.of_face[*it as usize]))
                {
                    let may_hold = other as usize != number
                        && self.all[other as usize].bounds.holds(shell.bounds);
                    crossed.extend(
                        (may_hold && pierces(segment, surface.corners(face))).then_some(other),
                    );
                }
                f64::INFINITY
            },
        );
        crossed.sort_unstable();
        let odd = crossed.chunk_by(|a, b| a == b).filter(|it| it.len() % 2 == 1);
        odd.map(|it| &self.all[it[0] as usize]).filter(|it| it.has_inside()).collect()
    }

    pub fn of(&self, face: usize) -> Option<&Shell> {
        self.all.get(self.of_face[face] as usize)
    }
}
