// The `gpu` backend's rasterizer: finds the nearest primitive at each sample of a tile.
//
// The greatest depth and then the lowest id wins, which no order of threads changes. One of the
// files in visibility/ settles that with atomics.
// A thread draws a small primitive alone; a team of threads shares the columns of a larger one.

// One primitive at one sample. Both numbers are zero where there is none.
struct Fragment {
    // Positive floats are ordered as their bits are.
    depth: u32,
    // `NO_ID` less its id.
    rank: u32,
}

struct Primitive {
    part: Part,
    number: u32,
    // Only a cut-out uses more of it than `eye`.
    facet: Facet,
}

fn primitive_of(work: u32) -> Primitive {
    let part = find_part(work, true);
    let facet = prepare(part.draw, corners_of(part, work - part.first_work), 0);
    return Primitive(part, part.draw.first_primitive + work - part.first_work, facet);
}

// `outline` for a primitive that needs no clipping. A triangle repeats its last corner.
fn unclipped_outline(flags: u32, eye: array<vec3f, 3>) -> array<Projected, 4> {
    let a = project(this_step.centre, eye[0]);
    let b = project(this_step.centre, eye[1]);
    if has(flags, LINES | POINTS) {
        return widen(flags, a, b);
    }
    let c = project(this_step.centre, eye[2]);
    return array(a, b, c, c);
}

// The triangle with its box cut down to the tile.
fn in_tile(whole: Triangle) -> Triangle {
    var triangle = whole;
    triangle.first = max(whole.first, this_step.corner);
    triangle.last = min(whole.last, this_step.corner + this_step.size - 1);
    triangle.exists = whole.exists & all(triangle.first <= triangle.last);
    return triangle;
}

// Whether a translucent sample lies behind the last layer, and not behind the opaque one.
fn is_unpeeled(index: u32, fragment: Fragment) -> bool {
    if fragment.depth < seen_at(index).depth {
        return false;
    }
    if plays(FIRST_LAYER) {
        return true;
    }
    let last = seen_at(this_step.previous_layer + index);
    return fragment.depth < last.depth || (fragment.depth == last.depth && fragment.rank < last.rank);
}

// Whether this thread has met a sample where nothing nearer had been drawn.
var<private> was_in_front: bool;

fn plot(primitive: Primitive, triangle: Triangle, pixel: vec2i) {
    let draw = primitive.part.draw;
    let depth = depth_at(triangle.plane, vec2(from_integer(pixel.x * PIXEL), from_integer(pixel.y * PIXEL)));
    let fragment = Fragment(bitcast<u32>(depth), u32(NO_ID - id_of(primitive.number, triangle.is_back)));
    let index = index_in_tile(pixel);
    if depth < FARTHEST || !may_win(this_step.layer + index, fragment) {
        return;
    }
    if has(draw.flags, BLEND) && !is_unpeeled(index, fragment) {
        return;
    }
    if has(draw.flags, CUTOUT) {
        let ray = ray_through(this_step.centre, pixel);
        if alpha_at(draw, primitive.part.first_texel, primitive.facet, ray) < draw.cutoff {
            return;
        }
    }
    record(this_step.layer + index, fragment);
}

fn fill_box(primitive: Primitive, triangle: Triangle) {
    let edges = triangle.edges;
    var pixel = triangle.first - vec2(1, 0);
    var is_in_box = triangle.exists;
    while is_in_box {
        // A loop of its own, so that threads which run in step reach the costly part together.
        loop {
            pixel = select(vec2(triangle.first.x, pixel.y + 1), pixel + vec2(1, 0), pixel.x < triangle.last.x);
            is_in_box = pixel.y <= triangle.last.y;
            let values = edge_value(edges[0], pixel) | edge_value(edges[1], pixel) | edge_value(edges[2], pixel);
            if !is_in_box | (values >= 0) {
                break;
            }
        }
        if is_in_box {
            plot(primitive, triangle, pixel);
        }
    }
}

// Narrows a range of rows to those on the inner side of an edge in one column, leaving at most
// one row too many at either end.
fn rows_inside(edge: Edge, x: i32, rows: vec2i) -> vec2i {
    if edge.along.x == 0 {
        return select(vec2(1, 0), rows, is_inside(edge, vec2(x, rows.x)));
    }
    let slope = from_integer(edge.along.y) * reciprocal(from_integer(abs(edge.along.x)));
    let rise = slope * from_integer((x * PIXEL - edge.start.x) * sign(edge.along.x));
    // Off by a few subpixels at most, so an eighth of a pixel is a safe margin.
    let y = edge.start.y + to_integer(min(max(rise, -16777216.0), 16777216.0));
    if edge.along.x > 0 {
        return vec2(max(rows.x, (y - PIXEL / 8 + PIXEL - 1) >> SUBPIXEL_BITS), rows.y);
    }
    return vec2(rows.x, min(rows.y, (y + PIXEL / 8) >> SUBPIXEL_BITS));
}

fn fill_column(primitive: Primitive, triangle: Triangle, x: i32) {
    var rows = vec2(triangle.first.y, triangle.last.y);
    rows = rows_inside(triangle.edges[0], x, rows);
    rows = rows_inside(triangle.edges[1], x, rows);
    rows = rows_inside(triangle.edges[2], x, rows);
    if rows.x > rows.y {
        return;
    }
    rows += vec2(i32(!covers(triangle, vec2(x, rows.x))), -i32(!covers(triangle, vec2(x, rows.y))));
    for (var y = rows.x; y <= rows.y; y++) {
        plot(primitive, triangle, vec2(x, y));
    }
}

// Neighbouring threads take neighbouring columns, so they touch neighbouring words.
fn fill_columns(primitive: Primitive, triangle: Triangle, member: u32) {
    let team = 1 << this_step.team_bits[this_step.queue];
    for (var x = triangle.first.x + i32(member); triangle.exists & (x <= triangle.last.x); x += team) {
        fill_column(primitive, triangle, x);
    }
}

// Draws the triangle or the parallelogram of a primitive that needs no clipping.
fn fill_unclipped(task: Task, is_shared: bool) {
    let primitive = primitive_of(task.work);
    let flags = primitive.part.draw.flags;
    let quad = unclipped_outline(flags, primitive.facet.eye);
    var b = quad[1];
    var c = quad[2];
    for (var piece = 0; task.exists & (piece < select(1, 2, has(flags, LINES | POINTS))); piece++) {
        let triangle = in_tile(set_up(flags, quad[0], b, c));
        if is_shared {
            fill_columns(primitive, triangle, task.member);
        } else {
            fill_box(primitive, triangle);
        }
        b = c;
        c = quad[3];
    }
}

// Stands in the queue for a primitive that was hidden while depths were found.
const HIDDEN = ~0u;

@compute @workgroup_size(GROUP_SIZE)
fn fill_alone(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    var task = task_of(thread);
    task.exists &= task.work != HIDDEN;
    task.work = select(0u, task.work, task.exists);
    fill_unclipped(task, false);
    if HAS_SECOND_PASS && task.exists && !was_in_front {
        queues.entries[task.entry] = HIDDEN;
    }
}

@compute @workgroup_size(GROUP_SIZE)
fn fill_in_teams(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    fill_unclipped(task_of(thread), true);
}

@compute @workgroup_size(GROUP_SIZE)
fn fill_clipped(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let task = task_of(thread);
    let primitive = primitive_of(task.work);
    let flags = primitive.part.draw.flags;
    var shape = outline(flags, this_step.centre, primitive.facet.eye);
    for (var last = 2u; task.exists & (last < shape.count); last++) {
        let triangle = set_up(flags, shape.corners[0], shape.corners[last - 1u], shape.corners[last]);
        fill_columns(primitive, in_tile(triangle), task.member);
    }
}
