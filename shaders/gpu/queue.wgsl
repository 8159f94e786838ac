// Queues by which one dispatch of the `gpu` backend hands work to the next, with no round trip to
// the host.

struct Queues {
    // Entries so far. `launch` moves these to `lengths`, which leaves the queues empty.
    counts: array<atomic<u32>, QUEUES>,
    lengths: array<u32, QUEUES>,
    // One dispatch serves all the size classes. This holds where each class's workgroups end.
    ends: array<u32, QUEUES>,
    // The same two numbers for the list of points.
    points_so_far: atomic<u32>,
    points: u32,
    // For each block of the tile, how the rasterizer marked it.
    marks: array<atomic<u32>, MARKS>,
    // Each queue has room for all that could be queued.
    entries: array<u32>,
}

@group(0) @binding(7) var<storage, read_write> queues: Queues;

const NO_QUEUE = QUEUES;

// A mark is the step's own `mark` plus one of these. Any other value is left from an earlier tile,
// so the marks need no clearing.
const OPAQUE_MARK = 0u;
const LAYERS_MARK = 1u;

fn mark_of(pixel: vec2i) -> u32 {
    let block = vec2u(pixel - this_step.tile_corner) >> vec2(MARK_BITS);
    return block.y * (u32(this_step.stride) >> MARK_BITS) + block.x;
}

// A dispatch has rows of at most 2^`ROW_BITS` workgroups, to stay within the adapter's limits.
const ROW_BITS = 15u;

fn number_of(group: vec3u) -> u32 {
    return (group.y << ROW_BITS) + group.x;
}

var<workgroup> group_counts: array<atomic<u32>, QUEUES>;
var<workgroup> group_starts: array<u32, QUEUES>;

// Every thread of a workgroup must call this together. They first count their entries in workgroup
// memory, so each workgroup adds to a queue's global counter at most once.
fn enqueue(thread: u32, queue: u32, entry: u32) {
    var place = 0u;
    if queue != NO_QUEUE {
        place = atomicAdd(&group_counts[queue], 1u);
    }
    workgroupBarrier();
    if thread < QUEUES {
        let count = atomicLoad(&group_counts[thread]);
        if count > 0u {
            group_starts[thread] = atomicAdd(&queues.counts[thread], count);
        }
    }
    workgroupBarrier();
    if queue != NO_QUEUE {
        queues.entries[queue * this_step.queue_length + group_starts[queue] + place] = entry;
    }
}

// The base-2 logarithm of the number of threads in a team of this size class.
fn team_bits(size_class: u32) -> u32 {
    return CLASS_BITS * (size_class + 1u);
}

struct Task {
    exists: bool,
    entry: u32,
}

// A spare thread gets the queue's last entry, so that it works on valid data.
fn task_at(queue: u32, place: u32) -> Task {
    let length = queues.lengths[queue];
    return Task(place < length, queues.entries[queue * this_step.queue_length + min(place, length - 1u)]);
}
