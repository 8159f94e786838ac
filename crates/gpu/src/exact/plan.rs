//! Sorts a frame's draws into the few groups that share a dispatch, and picks their kernels.

use foldhash::HashSet;
use samepix_stages::constants::NEARLY_SOLID;
use samepix_stages::features::*;
use samepix_stages::frame::{Draw, FrameData};
use samepix_stages::params::DrawParams;

use super::kernel::{Draws, Kernel, Runs};
use crate::shader::source::Arithmetic;
use crate::shader::variants::Variant;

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
    const EMPTY: Self = Self { variant: Variant::EMPTY, draws: 0, last_draw: 0, primitives: 0 };

    fn union(self, other: Self) -> Self {
        Self {
            variant: self.variant.union(other.variant),
            draws: self.draws + other.draws,
            last_draw: self.last_draw.max(other.last_draw),
            primitives: self.primitives + other.primitives,
        }
    }
}

/// Opaque, opaque cut-out, translucent, or translucent cut-out.
pub(crate) fn batch_of(draw: &DrawParams) -> usize {
    2 * usize::from(has(draw.flags, BLEND)) + usize::from(has(draw.flags, CUTOUT))
}

/// The threads that a draw takes: one for each primitive, or for each place in its clusters.
pub(crate) fn work_of(draw: &Draw, is_clustered: [bool; 4]) -> u32 {
    match is_clustered[batch_of(&draw.params)] {
        true => draw.mesh.hierarchy().clusters.as_flattened().len() as u32,
        false => draw.params.primitives,
    }
}

pub(crate) struct Plan<'a> {
    pub frame: &'a FrameData,
    /// Soft arithmetic makes so much code that a driver takes seconds over each kernel. So it has
    /// only those that serve every frame.
    is_soft: bool,
    pub batches: [Group; 4],
    /// For each batch, whether it is drawn cluster by cluster, and the sum of its [`work_of`].
    pub is_clustered: [bool; 4],
    pub work: [u32; 4],
    /// Whether clusters that are hidden are culled too. That takes a look at every sample.
    pub finds_hidden: bool,
    /// All the opaque draws, and all the draws.
    pub opaque: Group,
    pub all: Group,
    /// The distinct flags of the draws' materials.
    kinds: HashSet<u32>,
    /// The most maps that any of them has.
    pub most_maps: u64,
    /// Whether some translucent fragment may be nearly solid.
    pub may_have_backstops: bool,
}

impl<'a> Plan<'a> {
    pub fn new(frame: &'a FrameData, arithmetic: Arithmetic, clustered_from: u32) -> Self {
        let (mut batches, mut kinds) = ([Group::EMPTY; 4], HashSet::default());
        let (mut most_maps, mut may_have_backstops) = (0, false);
        for (last_draw, draw) in frame.draws.iter().enumerate() {
            let (variant, primitives) = (Variant::of(frame, draw), draw.params.primitives);
            let batch = &mut batches[batch_of(&draw.params)];
            *batch = batch.union(Group { variant, draws: 1, last_draw, primitives });
            kinds.insert(frame.material_of(draw).params.flags);
            most_maps = most_maps.max(frame.material_of(draw).maps.len() as u64);
            may_have_backstops |= has(draw.params.flags, BLEND)
                && (has(draw.params.flags, CUTOUT)
                    || frame.material_of(draw).params.opacity >= NEARLY_SOLID);
        }
        let opaque = batches[0].union(batches[1]);
        let all = opaque.union(batches[2]).union(batches[3]);
        let is_soft = arithmetic == Arithmetic::Soft;
        // A small mesh would leave most of its cluster's threads idle.
        let is_clustered = batches.map(|Group { draws, primitives, .. }| {
            let is_large =
                primitives >= clustered_from && primitives / draws.max(1) >= clustered_from >> 11;
            !is_soft && draws > 0 && is_large
        });
        let mut work = batches.map(|_| 0);
        for draw in frame.draws.iter() {
            work[batch_of(&draw.params)] += work_of(draw, is_clustered);
        }
        let samples = (frame.pixels() * frame.samples.len()) as u64;
        let is_dense = u64::from(all.primitives) >= (samples * u64::from(clustered_from)) >> 19;
        Self {
            frame,
            finds_hidden: is_dense && is_clustered.contains(&true),
            is_soft,
            batches,
            is_clustered,
            work,
            opaque,
            all,
            kinds,
            most_maps,
            may_have_backstops,
        }
    }

    pub fn has_layers(&self) -> bool {
        self.all.draws > self.opaque.draws
    }

    /// The flags that all of its steps have.
    pub fn step_flags(&self) -> u32 {
        bits_if(self.frame.samples.len() == 4, FOUR_SAMPLES)
            | bits_if(self.frame.shades_pixels, PER_PIXEL)
            | bits_if(self.has_layers(), HAS_LAYERS)
            | bits_if(self.runs().is_none(), ALL_POINTS)
    }

    /// What a kernel must serve to deal with `group`. One for many draws serves a single one too.
    fn needs(&self, group: Group) -> [Variant; 2] {
        let flags = bits_if(self.frame.samples.len() == 4, FOUR_SAMPLES)
            | bits_if(self.frame.shades_pixels, PER_PIXEL);
        let variant = group.variant.with_lights(self.frame.params.light_count);
        [group.draws > 1, true]
            .map(|many| variant.with(Word::Step, flags | bits_if(many, MANY_PARTS)))
    }

    pub fn rasterizer_for(&self, batch: Group) -> Draws {
        let serves = |it: &Draws| {
            let tags = tag::RASTER | tag::CLIP;
            self.needs(batch).iter().any(|needs| it.variant().serves(*needs, tags))
        };
        let is_general = self.is_soft || batch.variant.may_have(Word::Draw, CUTOUT);
        Draws::ALL.into_iter().filter(|_| !is_general).find(serves).unwrap_or(Draws::Any)
    }

    /// The leanest kernel that shades the runs with nothing translucent. `None` if the frame has a
    /// feature that they all lack, and so is lit by the heavy kernels.
    pub fn runs(&self) -> Option<Runs> {
        let serves = |runs: Runs, group: Group| {
            self.needs(group).iter().any(|it| runs.variant().serves(*it, tag::SHADE))
        };
        let is_heavy = self.is_soft
            || uses(self.frame.params.flags, FLOOR | BACKDROP)
            || self.frame.splats.is_some()
            || self.has_layers() && !serves(Runs::Tinted, self.all);
        Runs::ALL.into_iter().filter(|_| !is_heavy).find(|it| serves(*it, self.opaque))
    }

    /// The kernels that turn its points into colours, in order.
    pub fn point_kernels(&self) -> Vec<Kernel> {
        if self.runs().is_some() {
            return vec![Kernel::ShadePoints];
        }
        let has_work = |kernel: &Kernel| {
            let [any, none] = kernel.needs();
            self.kinds.iter().any(|&flags| (any == 0 || uses(flags, any)) && !uses(flags, none))
        };
        Kernel::HEAVY.into_iter().filter(has_work).collect()
    }

    pub fn arrays_kernel(&self) -> Kernel {
        let has_maps = self.is_soft || self.all.variant.may_have(Word::Material, TANGENTS);
        Kernel::WriteArrays { has_maps }
    }
}
