//! Sorts a frame's draws into the few groups that share a dispatch.
//!
//! For the rasterizer there are four batches, by translucency and cut-outs. For shading there are
//! kinds, by the features that their materials use.

use bytemuck::{Pod, Zeroable};
use foldhash::HashMap;

use super::super::variants::Variant;
use super::geometry::Geometry;
use crate::Frame;
use crate::render::features::*;
use crate::render::params::{DrawParams, shader_struct};

/// How many kinds of material get a shader of their own in one frame.
pub(super) const MAX_KINDS: u32 = 6;

shader_struct! {
    /// A row of the table of draws, which is in the frame's order.
    struct Part {
        draw: DrawParams,
        /// For each batch, how many primitives it has before this part.
        first_work: [u32; 4],
        /// Where its mesh lies in the pools, and how many vertices the mesh has.
        first_corners: u32,
        first_vertex: u32,
        vertices: u32,
        /// The shading queue for this draw's kind of material, if the draw is opaque.
        kind: u32,
    }
}

/// Draws that one dispatch deals with.
#[derive(Clone, Copy)]
pub(crate) struct Group {
    pub variant: Variant,
    pub draws: u32,
    /// The index of the group's last draw, which matters only if the group has just one.
    pub last_draw: usize,
    pub primitives: u32,
}

impl Group {
    pub const EMPTY: Self = Self { variant: Variant::EMPTY, draws: 0, last_draw: 0, primitives: 0 };

    fn union(self, other: Self) -> Self {
        Self {
            variant: self.variant.union(other.variant),
            draws: self.draws + other.draws,
            last_draw: self.last_draw.max(other.last_draw),
            primitives: self.primitives + other.primitives,
        }
    }
}

pub(crate) struct Plan {
    /// Opaque, opaque cut-out, translucent, and translucent cut-out. Cut-outs are kept separate
    /// because their alpha test slows the rasterizer.
    pub batches: [Group; 4],
    /// The opaque draws, by their shaders.
    pub kinds: Vec<Group>,
    /// All the opaque draws, and all the draws.
    pub opaque: Group,
    pub all: Group,
    /// For each draw, its index in `kinds`.
    kind_of_draw: Vec<u32>,
}

fn batch_of(draw: &DrawParams) -> usize {
    2 * usize::from(has(draw.flags, BLEND)) + usize::from(has(draw.flags, CUTOUT))
}

impl Plan {
    pub fn new(frame: &Frame) -> Self {
        let (mut batches, mut kinds) = ([Group::EMPTY; 4], Vec::<Group>::new());
        // A kind follows from a draw's flags and its material, which many draws share.
        let mut known: HashMap<(u32, u32), (Variant, usize)> = HashMap::default();
        let mut kind_of_draw: Vec<u32> = Vec::with_capacity(frame.draws.len());
        for (last_draw, draw) in frame.draws.iter().enumerate() {
            let DrawParams { flags, material, primitives, .. } = draw.params;
            let (variant, kind) = *known.entry((flags, material)).or_insert_with(|| {
                let variant = Variant::of(frame, draw);
                let is_alike = |it: &Group| it.variant.only(tag::SHADE) == variant.only(tag::SHADE);
                (variant, kinds.iter().position(is_alike).unwrap_or(kinds.len()))
            });
            let (group, batch) =
                (Group { variant, draws: 1, last_draw, primitives }, batch_of(&draw.params));
            batches[batch] = batches[batch].union(group);
            if !has(flags, BLEND) {
                kinds.resize(kinds.len().max(kind + 1), Group::EMPTY);
                kinds[kind] = kinds[kind].union(group);
            }
            kind_of_draw.push(kind as u32);
        }
        let opaque = batches[0].union(batches[1]);
        let all = opaque.union(batches[2]).union(batches[3]);
        let mut plan = Self { batches, kinds, opaque, all, kind_of_draw };
        plan.merge_least_kinds();
        plan
    }

    /// If there are more than `MAX_KINDS`, the kinds with the fewest primitives share one shader.
    fn merge_least_kinds(&mut self) {
        let mut order: Vec<usize> = (0..self.kinds.len()).collect();
        order.sort_by_key(|&kind| std::cmp::Reverse(self.kinds[kind].primitives));
        let mut merged = vec![Group::EMPTY; order.len().min(MAX_KINDS as usize)];
        // A translucent draw's kind may be one past the last, and is never read.
        let mut new_kinds: Vec<u32> = vec![0; order.len() + 1];
        for (place, kind) in order.into_iter().enumerate() {
            let place = place.min(merged.len() - 1);
            (merged[place], new_kinds[kind]) =
                (merged[place].union(self.kinds[kind]), place as u32);
        }
        self.kind_of_draw.iter_mut().for_each(|kind| *kind = new_kinds[*kind as usize]);
        self.kinds = merged;
    }

    pub fn has_layers(&self) -> bool {
        self.all.draws > self.opaque.draws
    }

    /// The frame's meshes must have been uploaded.
    pub fn parts(&self, frame: &Frame, geometry: &Geometry) -> Vec<Part> {
        let mut work = [0; 4];
        let parts = frame.draws.iter().zip(&self.kind_of_draw).map(|(draw, &kind)| {
            let (first_work, stored) = (work, geometry.meshes.get(&draw.mesh.0));
            work[batch_of(&draw.params)] += draw.params.primitives;
            Part {
                draw: draw.params,
                first_work,
                first_corners: stored.map_or(0, |it| it.first_corners),
                first_vertex: stored.map_or(0, |it| it.first_vertex),
                vertices: draw.mesh.0.vertices.len() as u32,
                kind,
            }
        });
        parts.collect()
    }
}
