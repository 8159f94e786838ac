//! Bad elements in an otherwise valid model. They are counted and mended, so that it can open.

use std::ops::AddAssign;

use glam::DVec3;

use super::Source;
use crate::error::bail;
use crate::scene::{Smoothing, Topology};
use crate::{Error, Mesh, MeshBuilder, Result, Texture};

#[derive(Clone, Copy, Default)]
pub(super) struct Flaws {
    /// Primitives that were kept, and those with a corner that is not a finite number.
    pub sound: usize,
    pub unplaced: usize,
    pub normals: usize,
    pub colors: usize,
    /// Gaussian splats with a number that is not finite.
    pub splats: usize,
    /// Meshes that were meant to be splats, and lack some of their numbers or are of an unknown kind.
    pub shapeless_clouds: usize,
    /// Lines of text that have more numbers than they should.
    pub long_lines: usize,
    /// Indices after the last whole triangle or line.
    pub leftover_indices: usize,
    /// Meshes with an attribute that has too few or too many values.
    pub uneven_meshes: usize,
    /// Meshes that lack the coordinates for one of their textures.
    pub unmapped_meshes: usize,
}

impl AddAssign for Flaws {
    fn add_assign(&mut self, other: Self) {
        self.sound += other.sound;
        self.unplaced += other.unplaced;
        self.normals += other.normals;
        self.colors += other.colors;
        self.splats += other.splats;
        self.shapeless_clouds += other.shapeless_clouds;
        self.long_lines += other.long_lines;
        self.leftover_indices += other.leftover_indices;
        self.uneven_meshes += other.uneven_meshes;
        self.unmapped_meshes += other.unmapped_meshes;
    }
}

impl Flaws {
    /// Removes the primitives with a corner that is not finite from `mesh` and from `parts`, which
    /// has an entry for each primitive or is empty. An index that is out of range is left for the
    /// builder to report.
    pub fn drop_non_finite(&mut self, mesh: &mut MeshBuilder, parts: &mut Vec<u32>) {
        fn retain<T>(list: &mut Vec<T>, each: usize, is_kept: &[bool]) {
            let mut verdicts = (0..).map(|at: usize| is_kept.get(at / each) != Some(&false));
            list.retain(|_| verdicts.next() == Some(true));
        }
        let corners = mesh.topology.corners();
        if !mesh.positions.iter().all(|it| it.is_finite()) {
            let is_placed = |it: &u32| {
                *it as usize >= mesh.positions.len() || mesh.positions.at(*it as usize).is_finite()
            };
            let is_kept: Vec<bool> =
                mesh.indices.chunks(corners).map(|it| it.iter().all(is_placed)).collect();
            self.unplaced += is_kept.iter().filter(|it| !**it).count();
            retain(&mut mesh.indices, corners, &is_kept);
            retain(&mut mesh.diagonals, 1, &is_kept);
            retain(parts, 1, &is_kept);
            if let Smoothing::Groups(groups) = &mut mesh.smoothing {
                retain(groups, 1, &is_kept);
            }
        }
        self.sound += mesh.indices.len() / corners;
    }

    /// Counts the normals that the builder will make again, for a format that gives all or none.
    pub fn count_bad_normals(&mut self, mesh: &MeshBuilder) {
        let mut is_bad: Vec<bool> =
            mesh.normals.iter().map(|it| !is_direction(it.as_dvec3())).collect();
        if mesh.topology == Topology::Triangles && is_bad.contains(&true) {
            let take = |index: &&u32| is_bad.get_mut(**index as usize).is_some_and(std::mem::take);
            self.normals += mesh.indices.iter().filter(take).count();
        }
    }

    /// Counts `mesh` if it has faces that cannot show their `texture`.
    pub fn count_unmapped(&mut self, mesh: &Mesh, texture: Option<&Texture>) {
        let is_unmapped = mesh.0.topology == Topology::Triangles && !mesh.0.has.uvs;
        self.unmapped_meshes += usize::from(is_unmapped && texture.is_some());
    }

    /// Warns of each kind of flaw. Fails if every primitive was removed.
    pub fn report(self, source: &mut Source) -> Result<()> {
        if self.unplaced > 0 && self.sound == 0 {
            bail!("no face, line or point is made of finite numbers");
        }
        let kinds = [
            (
                self.unplaced,
                "triangles, lines or points were left out for a corner that is not a finite number",
            ),
            (self.splats, "splats were left out for a number that is not finite"),
            (
                self.shapeless_clouds,
                "meshes of splats lack an attribute or have an unknown kernel, so they are drawn as points",
            ),
            (self.normals, "normals were made again for being zero or not finite"),
            (self.colors, "colours were taken as full where they are not finite numbers"),
            (self.long_lines, "lines had extra numbers at their end, which were skipped"),
            (self.leftover_indices, "indices after the last whole triangle or line were left out"),
            (
                self.uneven_meshes,
                "meshes had an attribute that was left out for too few values, or cut for too many",
            ),
            (self.unmapped_meshes, "meshes have a texture, and no coordinates to draw it by"),
        ];
        for (count, what) in kinds.into_iter().filter(|it| it.0 > 0) {
            source.warn(Error::new(format!("{what}: {count}")));
        }
        Ok(())
    }
}

pub(super) fn is_direction(normal: DVec3) -> bool {
    normal.is_finite() && normal != DVec3::ZERO
}
