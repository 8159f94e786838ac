//! The numbers and the structs that the host shares with the kernels of shaders/gpu/.

use bytemuck::{Pod, Zeroable};
use samepix_stages::hierarchy::CLUSTER_SIZE;
use samepix_stages::limits::MAX_SHADOWS;
use samepix_stages::params::{DrawParams, FrameParams, MaterialParams, Outlook};
use samepix_stages::wgsl::{Layout, ShaderType};
use samepix_stages::{shader_struct, shared};

use crate::bindings::UNIFORM_STRIDE;
use crate::tiles::LARGEST;

shared! {
    /// Every workgroup has 2^6 threads.
    GROUP_BITS: u32 = 6;
    GROUP_SIZE: u32 = 1 << GROUP_BITS;
    /// Shading takes runs of this many pixels.
    RUN: u32 = 8;
    /// Each light that casts shadows has up to six maps.
    SHADOW_VIEW_SLOTS: u32 = 6 * MAX_SHADOWS as u32;
    MAX_LAYERS: u32 = samepix_stages::limits::MAX_LAYERS as u32;
    LAYER_SLOTS: u32 = samepix_stages::limits::LAYER_SLOTS as u32;

    /// The rasterizer marks the blocks that it draws in, which have 2^4 pixels a side.
    MARK_BITS: u32 = 4;
    MARKS: u32 = (LARGEST[0] >> MARK_BITS) * LARGEST[1].div_ceil(1 << MARK_BITS);

    /// The rasterizer's first queues are for the size classes. Each has 2^3 times the threads of
    /// the one before it. The next is for what must be clipped, and the last for clusters.
    SIZE_CLASSES: u32 = 5;
    CLASS_BITS: u32 = 3;
    CLIPPED_QUEUE: u32 = SIZE_CLASSES;
    CLUSTERS_QUEUE: u32 = SIZE_CLASSES + 1;
    QUEUES: u32 = SIZE_CLASSES + 2;
    /// Shading has one queue for the runs that are listed as points, with the teams of the first
    /// size class, and one for those that are shaded whole.
    POINTS_QUEUE: u32 = 0;
    RUNS_QUEUE: u32 = 1;

    /// After those of the queues come the indirect arguments for all the teams, and then those for
    /// each chunk of points.
    TEAMS_LAUNCH: u32 = QUEUES;
    CHUNKS_LAUNCH: u32 = QUEUES + 1;

    /// A cluster in its pool: four members to a texel, and then three texels of bounds.
    MEMBER_TEXELS: u32 = GROUP_SIZE / 4;
    CLUSTER_TEXELS: u32 = MEMBER_TEXELS + 3;
    /// Marks a member that only fills a spare place.
    SPARE: u32 = 1 << 31;
    /// The farthest depths are kept for cells of 2^2 pixels a side, and for cells of 2^5.
    FINE_BITS: u32 = 2;
    COARSE_BITS: u32 = FINE_BITS + GROUP_BITS / 2;

    /// The rows of a point's record, without a layered material and with one.
    BASE_ROWS: u32 = 8;
    LAYERED_ROWS: u32 = 19;

    /// The sort takes a byte at a time, and a workgroup takes a block of 2^11 pairs.
    DIGITS: u32 = 256;
    BLOCK_BITS: u32 = 11;
    /// Splats are blended in cells of 2^3 pixels a side. A round has a bit in so many words for each.
    CELL_BITS: u32 = GROUP_BITS / 2;
    ROUND_WORDS: u32 = 1024;
}

const _: () = assert!(GROUP_SIZE as usize == CLUSTER_SIZE);

/// Bytes of a fragment, of a point, of a row of its record, and of an indirect dispatch's arguments.
pub const FRAGMENT_BYTES: u64 = 8;
pub const POINT_BYTES: u64 = 16;
pub const ROW_BYTES: u64 = 16;
pub const LAUNCH_BYTES: u64 = 16;
/// Bytes of a pair that is sorted, of a splat in a round, and of a haze.
pub const PAIR_BYTES: u64 = 8;
pub const ELLIPSE_BYTES: u64 = 48;
pub const HAZE_BYTES: u64 = 16;

/// The offset of `entries` in `Queues` of shaders/gpu/queue.wgsl.
pub const ENTRIES_START: u64 = 4 * (3 * QUEUES + 2 + MARKS) as u64;

shader_struct! {
    /// A row of the table of draws, which is in each frame's order.
    struct Part {
        draw: DrawParams,
        outlook: Outlook,
        /// For each batch, how much work it has before this part.
        first_work: [u32; 4],
        /// Where its mesh lies in the pools, and how many vertices it has, or zero for a bare cloud.
        first_corners: u32,
        first_vertex: u32,
        vertices: u32,
        /// What the arrays call it.
        number: i32,
        first_cluster: u32,
        /// Where a draw of splats has its table in the pool of texels.
        first_gaussian: u32,
        padding: [u32; 2],
    }
}

/// `FrameParams` without its lights.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct FrameWords([u32; FrameParams::SHADER_SIZE / 4]);

impl From<&FrameParams> for FrameWords {
    fn from(params: &FrameParams) -> Self {
        bytemuck::pod_read_unaligned(&bytemuck::bytes_of(params)[..FrameParams::SHADER_SIZE])
    }
}

impl ShaderType for FrameWords {
    const ALIGNMENT: usize = FrameParams::ALIGNMENT;

    fn name() -> String {
        FrameParams::name()
    }
}

shader_struct! {
    /// What one dispatch is to do.
    struct Step {
        /// The tile's first pixel, at which its buffers start, and its size.
        tile_corner: [i32; 2],
        tile_size: [i32; 2],
        /// The first pixel and the size of what the step draws: the tile, or a band of it.
        corner: [i32; 2],
        size: [i32; 2],
        /// Pixels from one row of a buffer to the next.
        stride: i32,
        flags: u32,
        /// The batch to rasterize, and the start and length of the range of its work to do.
        batch: u32,
        first_work: u32,
        work: u32,
        /// What the tile's marks count from. It is even.
        mark: u32,
        /// The frame's range of the table of parts.
        first_part: u32,
        parts: u32,
        /// The capacity of every queue, and how many of the queues are size classes.
        queue_length: u32,
        size_classes: u32,
        /// Points are lit in chunks, so that their records fit a buffer. This is where the step's
        /// chunk starts, the length of a chunk, and how many chunks to launch.
        first_point: u32,
        chunk_length: u32,
        chunks: u32,
        /// The step's points have a material with any of the first flags, unless there are none,
        /// and with none of the second.
        needs_any: u32,
        needs_none: u32,
        /// Where the step's pixels or its table start in their buffer.
        first_word: u32,
        which_filter: u32,
        /// The level of the backdrop to make, or the pass of the sort.
        level: u32,
        /// The number to sign the pass with.
        serial: u32,
        /// The bit that stands for this tile of this frame in the record of what was seen.
        view_bit: u32,
        /// How many parts of splats follow the frame's own.
        splat_parts: u32,
        padding: [u32; 3],
        /// The step's only part and that part's material, for a kernel without `MANY_PARTS`.
        part: Part,
        material: MaterialParams,
        frame: FrameWords,
    }
}

/// Bytes from one step to the next in their buffer.
pub const STEP_STRIDE: usize = size_of::<Step>().next_multiple_of(UNIFORM_STRIDE);

pub fn layouts() -> Vec<Layout> {
    vec![Part::layout(), Step::layout()]
}
