// Twin of src/render/gpu/step.rs: what one dispatch of the `gpu` backend is to do.

struct Step {
    centre: vec2i,
    corner: vec2i,
    size: vec2i,
    stride: i32,
    role: u32,
    first_part: u32,
    parts: u32,
    work: u32,
    layer: u32,
    previous_layer: u32,
    queue: u32,
    queue_length: u32,
    team_bits: vec4u,
    // The batch's first part. A batch of only one is read from here, which is much quicker.
    part: Part,
}

// The arguments of an indirect dispatch, and how many entries it is for.
struct Launch {
    groups: array<u32, 3>,
    count: atomic<u32>,
}

// The primitives of a batch that may show, queued by size. Each pair of queues shares a stretch
// of `entries` with room for the whole batch, and fills it from both ends, so none can overflow.
struct Queues {
    launches: array<Launch, QUEUES>,
    // Whether the last translucent layer held anything.
    found: atomic<u32>,
    entries: array<u32>,
}

@group(0) @binding(1) var<uniform> this_step: Step;
@group(0) @binding(7) var<storage, read_write> queues: Queues;

fn plays(role: u32) -> bool {
    return (this_step.role & role) != 0u;
}

fn index_in_tile(pixel: vec2i) -> u32 {
    let place = pixel - this_step.corner;
    return u32(place.y * this_step.stride + place.x);
}

// The last part of the batch that starts at or before a primitive, which is counted within the
// batch if `by_work`, and otherwise within the frame.
fn find_part(primitive: u32, by_work: bool) -> Part {
    if !has(this_step.role, MANY_PARTS) {
        return this_step.part;
    }
    var low = this_step.first_part;
    var count = this_step.parts;
    while count > 1u {
        let half = count >> 1u;
        let start = select(parts[low + half].draw.first_primitive, parts[low + half].first_work, by_work);
        low = select(low, low + half, start <= primitive);
        count -= half;
    }
    return parts[low];
}
