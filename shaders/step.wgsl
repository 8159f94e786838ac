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
    frame: FrameParams,
}

@group(0) @binding(0) var<uniform> lights: array<LightParams, LIGHT_SLOTS>;

// This is no uniform, since a driver may compile a uniform's value into the shader. lavapipe does
// so at every dispatch, which is slow and sees through the fences.
@group(0) @binding(1) var<storage> stored_step: Step;
var<private> this_step: Step;
var<private> frame: FrameParams;

// Every entry point starts here.
fn begin() {
    this_step = stored_step;
    frame = stored_step.frame;
}

fn plays(role: u32) -> bool {
    return (this_step.role & role) != 0u;
}

fn index_in_tile(pixel: vec2i) -> u32 {
    let place = pixel - this_step.corner;
    return u32(place.y * this_step.stride + place.x);
}

// Lets a compiler see that a batch of one part needs no other.
fn only_part_or(part: Part) -> Part {
    if has(this_step.role, MANY_PARTS) {
        return part;
    }
    return this_step.part;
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
