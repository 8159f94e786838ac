// Queues by which one pass of the `gpu` backend hands work to the next, with no word to the host.

// The arguments of an indirect dispatch, and how many entries it is for.
struct Launch {
    groups: array<u32, 3>,
    count: atomic<u32>,
}

// Each pair of queues shares a stretch of `entries` with room for all that could be queued, and
// fills it from both ends. So none can overflow.
struct Queues {
    launches: array<Launch, QUEUES>,
    // Whether the layer that is being shaded holds anything.
    found: u32,
    entries: array<u32>,
}

@group(0) @binding(7) var<storage, read_write> queues: Queues;

// A dispatch has rows of at most this many workgroups, to stay within its limits.
const ROW_BITS = 15u;

fn entry_index(queue: u32, place: u32) -> u32 {
    let within = select(place, this_step.queue_length - 1u - place, (queue & 1u) == 1u);
    return (queue >> 1u) * this_step.queue_length + within;
}

fn enqueue(queue: u32, work: u32) {
    queues.entries[entry_index(queue, atomicAdd(&queues.launches[queue].count, 1u))] = work;
}

// Sizes the dispatch for each queue.
@compute @workgroup_size(QUEUES)
fn launch(@builtin(local_invocation_index) queue: u32) {
    begin();
    let threads = atomicLoad(&queues.launches[queue].count) << this_step.team_bits[queue];
    let groups = (threads + GROUP_SIZE - 1u) >> GROUP_BITS;
    let rows = (groups + (1u << ROW_BITS) - 1u) >> ROW_BITS;
    queues.launches[queue].groups = array(min(groups, 1u << ROW_BITS), rows, 1u);
    if queue == RUN_QUEUE {
        queues.found = min(groups, 1u);
    }
}

struct Task {
    exists: bool,
    entry: u32,
    work: u32,
    // Which of its team's threads this is.
    member: u32,
}

fn task_of(thread: vec3u) -> Task {
    let number = (thread.y << (ROW_BITS + GROUP_BITS)) + thread.x;
    let place = number >> this_step.team_bits[this_step.queue];
    let exists = place < atomicLoad(&queues.launches[this_step.queue].count);
    let entry = entry_index(this_step.queue, place);
    // A spare thread reads nothing, since an entry's own thread may be writing to it.
    var work = 0u;
    if exists {
        work = queues.entries[entry];
    }
    return Task(exists, entry, work, number - (place << this_step.team_bits[this_step.queue]));
}
