// The `gpu` backend's first pass: a thread for each primitive transforms and culls it, and queues
// what may show by its size. The threads that then fill a queue's primitives all have like work.

// A small primitive's box has at most this many samples. Those of small and medium ones have
// sides of at most this many subpixels, which keeps edge functions within 32 bits.
const SMALL_AREA = 256;
const MEDIUM_SIDE = 120 * PIXEL;

fn is_clipped(flags: u32, eye: vec3f) -> bool {
    let across = min(clearance(1u, eye), clearance(2u, eye));
    let down = min(clearance(3u, eye), clearance(4u, eye));
    let is_cut = has(flags, SECTIONED) && clearance(SECTION_PLANE, eye) < 0.0;
    return is_cut | (min(clearance(0u, eye), min(across, down)) < 0.0);
}

@compute @workgroup_size(GROUP_SIZE)
fn sort(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    if thread.x >= this_step.work {
        return;
    }
    let primitive = primitive_of(thread.x);
    let flags = primitive.part.draw.flags;
    let eye = primitive.facet.eye;
    let quad = unclipped_outline(flags, eye);
    let first = in_tile(set_up(flags, quad[0], quad[1], quad[2]));
    var may_show = first.exists;
    if has(flags, LINES | POINTS) {
        may_show |= in_tile(set_up(flags, quad[0], quad[2], quad[3])).exists;
    }
    let least = min(min(vec2(quad[0].x, quad[0].y), vec2(quad[1].x, quad[1].y)), min(vec2(quad[2].x, quad[2].y), vec2(quad[3].x, quad[3].y)));
    let most = max(max(vec2(quad[0].x, quad[0].y), vec2(quad[1].x, quad[1].y)), max(vec2(quad[2].x, quad[2].y), vec2(quad[3].x, quad[3].y)));
    let sides = ((most - least) >> vec2(SUBPIXEL_BITS)) + 1;
    let by_area = select(MEDIUM_QUEUE, SMALL_QUEUE, sides.x * sides.y <= SMALL_AREA);
    var queue = select(LARGE_QUEUE, by_area, all(most - least <= vec2(MEDIUM_SIDE)));
    if has(flags, MAY_CLIP) && (is_clipped(flags, eye[0]) | is_clipped(flags, eye[1]) | is_clipped(flags, eye[2])) {
        queue = CLIPPED_QUEUE;
        may_show = min(min(eye[0].z, eye[1].z), eye[2].z) <= frame.near_z && !is_cut_away(flags, eye);
    }
    if may_show {
        enqueue(queue, thread.x);
    }
}
