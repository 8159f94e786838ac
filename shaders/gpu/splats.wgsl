// Puts a frame's splats in order, and finds which of them each cell of 8x8 pixels may show.
//
// They are drawn in rounds, from the front. A round has a bit for each of its splats in each column of cells, and in
// each row. A cell's list is the AND of its two. So the memory that it takes does not depend on how large they are,
// and the host need never read a length.

// For each splat of the round: its centre, peak and depth; its shape and its columns; its colour and its rows.
@group(0) @binding(27) var<storage, read_write> ellipses: array<vec4u>;
// `ROUND_WORDS` for each column, and then for each row. A word's highest bit is its first.
@group(0) @binding(28) var<storage, read_write> strips: array<u32>;

// A range of cells has its first in the low half and its last in the high one.
const NO_CELLS = 0xffffu;

struct Splat {
    part: Part,
    first: i32,
    eye: vec3f,
    ellipse: Ellipse,
    // The cells that its box meets, within the step's rectangle.
    ranges: vec2u,
}

// From here on, the step's parts are its splats' own.
fn turn_to_splats() {
    this_step.first_part += this_step.parts;
    this_step.parts = this_step.splat_parts;
}

fn find_splat(number: u32) -> Splat {
    let part = parts[search_parts(number, false)];
    let index = number - part.draw.first_primitive;
    let first = SPLAT_HEADER + i32(index * fetch(part.first_gaussian, STRIDE_WORD));
    let eye = to_eye(part.draw, bitcast<vec3f>(load(vertex_pool, MESH_ROW_BITS, part.first_vertex + index).xyz));
    let ellipse = ellipse_of(part.draw, part.first_gaussian, first, eye);
    let least = max(vec2(to_integer(ellipse.least.x), to_integer(ellipse.least.y)) - this_step.corner, vec2(0));
    let most = min(vec2(to_integer(ellipse.most.x), to_integer(ellipse.most.y)) - this_step.corner, this_step.size - 1);
    let ranges = (vec2u(least) >> vec2(CELL_BITS)) | ((vec2u(most) >> vec2(CELL_BITS)) << vec2(16u));
    return Splat(part, first, eye, ellipse, select(vec2(NO_CELLS), ranges, (ellipse.depth > 0.0) & all(least <= most)));
}

// Those that the picture does not show get the last key of all.
@compute @workgroup_size(GROUP_SIZE)
fn key_splats(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    turn_to_splats();
    let number = (number_of(group) << GROUP_BITS) + local;
    if number < this_step.work {
        let splat = find_splat(number);
        sorted[number] = vec2(~select(bitcast<u32>(splat.ellipse.depth), 0u, splat.ranges.x == NO_CELLS), number);
    }
}

// The bits of the depth of the round's first splat. If they are zero, it has none to show.
fn front_of_round() -> u32 {
    return ~sorted[this_step.first_work].x;
}

@compute @workgroup_size(GROUP_SIZE)
fn place_splats(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    turn_to_splats();
    let pair = sorted[this_step.first_work + min(thread.x, this_step.work - 1u)];
    var shape = vec4(NO_CELLS);
    var color = vec4(NO_CELLS);
    if (thread.x < this_step.work) & (pair.x != ~0u) {
        let splat = find_splat(pair.y);
        var rgb = splat_measures(splat.part.number, splat.eye);
        if !step_has(MEASURES) {
            rgb = splat_color(splat.part.draw, splat.part.first_gaussian, splat.first, splat.eye);
        }
        ellipses[3u * thread.x] = bitcast<vec4u>(vec4(splat.ellipse.centre, splat.ellipse.peak, splat.ellipse.depth));
        shape = vec4(bitcast<vec3u>(splat.ellipse.shape), splat.ranges.x);
        color = vec4(bitcast<vec3u>(rgb), splat.ranges.y);
    }
    ellipses[3u * thread.x + 1u] = shape;
    ellipses[3u * thread.x + 2u] = color;
}

fn cells_in_step() -> vec2u {
    return (vec2u(this_step.size) + ((1u << CELL_BITS) - 1u)) >> vec2(CELL_BITS);
}

// x is a strip, and y one of its words.
@compute @workgroup_size(GROUP_SIZE)
fn mark_splats(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    let cells = cells_in_step();
    if (thread.x < cells.x + cells.y) & (front_of_round() != 0u) {
        let is_row = thread.x >= cells.x;
        let strip = select(thread.x, thread.x - cells.x, is_row);
        var word = 0u;
        for (var splat = 32u * thread.y; splat < 32u * thread.y + 32u; splat++) {
            let range = ellipses[3u * splat + select(1u, 2u, is_row)].w;
            word = (word << 1u) | u32(((range & 0xffffu) <= strip) & (strip <= range >> 16u));
        }
        strips[thread.x * ROUND_WORDS + thread.y] = word;
    }
}
