// The `gpu` backend's kernels for larger primitives. A team of 8 to 32,768 threads shares one, so a
// triangle that fills the picture keeps a whole GPU busy.
//
// A scanline is one sample of each pixel in a row. Each thread takes whole scanlines, or an equal
// part of one where there are more threads than scanlines.

struct Member {
    task: Task,
    // The thread's index in a team of 2^`team_bits`.
    number: u32,
    team_bits: u32,
}

fn member_at(group: u32, local: u32) -> Member {
    let ends = vec4(queues.ends[0], queues.ends[1], queues.ends[2], queues.ends[3]);
    let is_past = vec4(group) >= ends;
    let passed = vec4u(is_past);
    let size_class = passed.x + passed.y + passed.z + passed.w;
    let starts = select(vec4(0u), ends, is_past);
    let within = group - max(max(starts.x, starts.y), max(starts.z, starts.w));
    let bits = team_bits(size_class);
    // A thread's index within its class may overflow, so a large team's place in the queue is found
    // from the workgroup's index instead.
    let thread = (within << GROUP_BITS) + local;
    let place = select(within >> (max(bits, GROUP_BITS) - GROUP_BITS), thread >> bits, bits < GROUP_BITS);
    return Member(task_at(size_class, place), thread & ((1u << bits) - 1u), bits);
}

// Narrows a range of pixels to those on the inner side of an edge, leaving at most one too many at
// either end. `start` is the scanline's sample in the picture's first column.
fn span_inside(edge: Edge, start: vec2i, span: vec2i) -> vec2i {
    if edge.along.y == 0 {
        return select(vec2(1, 0), span, is_inside(edge, start));
    }
    let slope = from_integer(edge.along.x) * reciprocal(from_integer(abs(edge.along.y)));
    let run = slope * from_integer((start.y - edge.start.y) * sign(edge.along.y));
    // Off by a few subpixels at most, so an eighth of a pixel is a safe margin.
    let x = edge.start.x - start.x + to_integer(min(max(run, -16777216.0), 16777216.0));
    if edge.along.y < 0 {
        return vec2(max(span.x, (x - PIXEL / 8 + PIXEL - 1) >> SUBPIXEL_BITS), span.y);
    }
    return vec2(span.x, min(span.y, (x + PIXEL / 8) >> SUBPIXEL_BITS));
}

// The first and last pixel of a scanline that a triangle covers, within `columns`.
fn span_of(triangle: Triangle, start: vec2i, columns: vec2i) -> vec2i {
    var span = span_inside(triangle.edges[0], start, columns);
    span = span_inside(triangle.edges[1], start, span);
    span = span_inside(triangle.edges[2], start, span);
    if span.x > span.y {
        return span;
    }
    let covers_first = covers(triangle, start + vec2(span.x * PIXEL, 0));
    let covers_last = covers(triangle, start + vec2(span.y * PIXEL, 0));
    return span + vec2(i32(!covers_first), -i32(!covers_last));
}

// The corners of the clipped primitive that is being filled, and how many triangles of their fan
// come before the present one.
var<private> fan: array<Projected, MAX_CORNERS>;
var<private> earlier_pieces: u32;

// Snapping can fold a clipped sliver over itself. A fragment that an earlier triangle of the fan
// has drawn must not become a second translucent layer.
fn is_repeated(flags: u32, triangle: Triangle, subpixels: vec2i) -> bool {
    let place = vec2(from_integer(subpixels.x), from_integer(subpixels.y));
    var is_found = false;
    for (var piece = 0u; piece < earlier_pieces; piece++) {
        let other = set_up(flags, fan[0], fan[piece + 1u], fan[piece + 2u]);
        is_found |= other.exists & (other.is_back == triangle.is_back) & covers(other, subpixels)
            & (depth_at(other.plane, place) == depth_at(triangle.plane, place));
    }
    return is_found;
}

fn fill_share(primitive: Primitive, triangle: Triangle, member: Member, may_repeat: bool) {
    let box = pixels_under(triangle.least, triangle.most);
    let exists = member.task.exists & triangle.exists & all(box[0] <= box[1]);
    let scanlines = select(0u, u32(box[1].y - box[0].y + 1) << sample_bits(), exists);
    let scanline_bits = firstLeadingBit(max(2u * scanlines, 2u) - 1u);
    let part_bits = member.team_bits - min(scanline_bits, member.team_bits);
    for (var unit = member.number; unit < scanlines << part_bits; unit += 1u << member.team_bits) {
        // Neighbouring threads take a pixel's samples, so they touch neighbouring words.
        let sample = unit & ((1u << sample_bits()) - 1u);
        let part = i32((unit >> sample_bits()) & ((1u << part_bits) - 1u));
        let y = box[0].y + i32(unit >> (sample_bits() + part_bits));
        let start = vec2(0, y * PIXEL) + offset_of(sample);
        let span = span_of(triangle, start, vec2(box[0].x, box[1].x));
        let length = max(span.y - span.x + (1 << part_bits), 0) >> part_bits;
        let first = span.x + part * length;
        let last = min(span.y, first + length - 1);
        for (var x = first; x <= last; x++) {
            if !(may_repeat && is_repeated(primitive.flags, triangle, start + vec2(x * PIXEL, 0))) {
                plot(primitive, triangle, vec2(x, y), sample);
            }
        }
        for (var x = first; x <= last; x = (x | ((1 << MARK_BITS) - 1)) + 1) {
            mark(primitive, vec2(x, y));
        }
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn fill(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    if number_of(group) >= queues.ends[QUEUES - 1u] {
        return;
    }
    let member = member_at(number_of(group), local);
    let primitive = primitive_of(member.task.entry);
    let quad = unclipped_outline(primitive);
    var b = quad[1];
    var c = quad[2];
    for (var piece = 0u; piece < pieces_of(primitive); piece++) {
        fill_share(primitive, set_up(primitive.flags, quad[0], b, c), member, false);
        b = c;
        c = quad[3];
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn fill_clipped(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    if number_of(group) >= queues.ends[QUEUES - 1u] {
        return;
    }
    let member = member_at(number_of(group), local);
    let primitive = primitive_of(member.task.entry);
    let shape = outline(primitive.flags, primitive.eye);
    fan = shape.corners;
    for (earlier_pieces = 0u; earlier_pieces + 2u < shape.count; earlier_pieces++) {
        let triangle = set_up(primitive.flags, fan[0], fan[earlier_pieces + 1u], fan[earlier_pieces + 2u]);
        fill_share(primitive, triangle, member, has(primitive.flags, BLEND));
    }
}
