// Twin of crates/cpu/src/splats/haze.rs: blends the splats of a round, and in the end joins them to the surfaces.

// A plane of the band's pixels for the haze of all splats, and then one for the haze before each fragment that a
// pixel may have. Whatever reads one last makes it zeros again.
@group(0) @binding(29) var<storage, read_write> hazes: array<vec4f>;

// A pixel's fragments are numbered level by level, with the opaque ones first, and then by sample.
fn haze_index(pixel: vec2i, plane: u32) -> u32 {
    let place = pixel - this_step.corner;
    return u32((i32(plane) * this_step.size.y + place.y) * this_step.stride + place.x);
}

fn take_haze(pixel: vec2i, plane: u32) -> vec4f {
    let haze = hazes[haze_index(pixel, plane)];
    hazes[haze_index(pixel, plane)] = vec4(0.0);
    return haze;
}

// The bits of a fragment's depth, or zero if there is none.
fn fragment_depth(pixel: vec2i, fragment: u32) -> u32 {
    let sample = fragment & ((1u << sample_bits()) - 1u);
    let level = fragment >> sample_bits();
    if level == 0u {
        return visibility[(index_in_tile(pixel) << sample_bits()) + sample].y;
    }
    return layers[first_layer(pixel, sample) + (level - 1u)].y;
}

// Gives `haze` to the fragments from the depth `nearest` to just before `splat`. Returns the depth of the next.
fn pass_fragments(pixel: vec2i, haze: vec4f, nearest: u32, splat: u32) -> u32 {
    var next = 0u;
    let levels = select(min(this_step.parts, 1u), 1u + LAYER_SLOTS, step_has(HAS_LAYERS));
    for (var fragment = 0u; fragment < levels << sample_bits(); fragment++) {
        let depth = fragment_depth(pixel, fragment);
        if depth <= splat {
            next = max(next, depth);
        } else if depth <= nearest {
            hazes[haze_index(pixel, 1u + fragment)] = haze;
        }
    }
    return next;
}

// A bit for each word of the cell's list that is not zero, and one for each word of those.
var<workgroup> used_words: array<atomic<u32>, 32>;
var<workgroup> used_groups: atomic<u32>;

const_assert ROUND_WORDS == 32u * 32u;

// Removes the first bit of a word, and returns its place.
fn take_bit(word: ptr<function, u32>) -> u32 {
    let bit = firstLeadingBit(*word);
    *word ^= 1u << bit;
    return 31u - bit;
}

fn word_of_cell(cell: vec2u, index: u32) -> u32 {
    return strips[cell.x * ROUND_WORDS + index] & strips[(cells_in_step().x + cell.y) * ROUND_WORDS + index];
}

// A workgroup for each cell. A round is short enough for Mesa, which ends a shader's loops after 65,535 turns.
@compute @workgroup_size(1u << CELL_BITS, 1u << CELL_BITS)
fn blend_splats(
    @builtin(workgroup_id) cell: vec3u,
    @builtin(global_invocation_id) thread: vec3u,
    @builtin(local_invocation_index) local: u32,
) {
    begin();
    let front = front_of_round();
    for (var index = local; (32u * index < this_step.work) & (front != 0u); index += GROUP_SIZE) {
        if word_of_cell(cell.xy, index) != 0u {
            atomicOr(&used_words[index >> 5u], 0x80000000u >> (index & 31u));
            atomicOr(&used_groups, 0x80000000u >> (index >> 5u));
        }
    }
    workgroupBarrier();
    var groups = atomicLoad(&used_groups);
    if (groups == 0u) | any(vec2i(thread.xy) >= this_step.size) {
        return;
    }
    let pixel = this_step.corner + vec2i(thread.xy);
    let place = vec2(from_integer(pixel.x), from_integer(pixel.y));
    var haze = hazes[haze_index(pixel, 0u)];
    if haze.a >= FULL_HAZE {
        return;
    }
    // The fragments before this round have their hazes from the last one that changed the pixel.
    var next = front;
    while (groups != 0u) & (haze.a < FULL_HAZE) {
        let group = take_bit(&groups);
        var words = atomicLoad(&used_words[group]);
        while (words != 0u) & (haze.a < FULL_HAZE) {
            let index = 32u * group + take_bit(&words);
            var word = word_of_cell(cell.xy, index);
            while word != 0u {
                let first = 3u * (32u * index + take_bit(&word));
                let head = ellipses[first];
                if head.w < next {
                    next = pass_fragments(pixel, haze, next, head.w);
                }
                let offset = place - bitcast<vec2f>(head.xy);
                let alpha = splat_alpha(bitcast<vec3f>(ellipses[first + 1u].xyz), bitcast<f32>(head.z), offset);
                haze = add_splat(haze, bitcast<vec3f>(ellipses[first + 2u].xyz), alpha, step_has(MEASURES));
            }
        }
    }
    hazes[haze_index(pixel, 0u)] = haze;
    _ = pass_fragments(pixel, haze, next, 0u);
}

// As `compose`, for every pixel of the band.
@compute @workgroup_size(8, 8)
fn compose_splats(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    if any(vec2i(thread.xy) >= this_step.size) {
        return;
    }
    let pixel = this_step.corner + vec2i(thread.xy);
    let index = index_in_tile(pixel);
    let whole = take_haze(pixel, 0u);
    var mixture = Mixture(vec4(0.0), vec4(0.0));
    for (var sample = 0u; sample < 1u << sample_bits(); sample++) {
        var transmittance = 1.0;
        for (var layer = 0u; layer < select(0u, LAYER_SLOTS, step_has(HAS_LAYERS)); layer++) {
            let slot = first_layer(pixel, sample) + layer;
            let fragment = layers[slot];
            if fragment.x == 0u {
                break;
            }
            let haze = take_haze(pixel, 1u + ((1u + layer) << sample_bits()) + sample);
            layers[slot] = vec2(0u);
            add_through(&mixture, &transmittance, bitcast<vec4f>(points[fragment.y]), haze);
        }
        if step_has(HAS_LAYERS) {
            // A backstop that was dropped as a repeat has a haze too.
            hazes[haze_index(pixel, 1u + (LAYER_SLOTS << sample_bits()) + sample)] = vec4(0.0);
        }
        let slot = (index << sample_bits()) + sample;
        let fragment = visibility[slot];
        var color = empty_color();
        var haze = whole;
        if fragment.x != 0u {
            visibility[slot] = vec2(0u);
            color = bitcast<vec4f>(points[fragment.y]);
            haze = take_haze(pixel, 1u + sample);
        }
        add_through(&mixture, &transmittance, color, haze);
        add_haze(&mixture, transmittance, whole);
    }
    var darkness = 0.0;
    if uses(frame.flags, FLOOR) {
        darkness = darkness_at(pixel);
    }
    pixels[this_step.first_word + index] = resolve_mixture(darkness, mixture);
}

// Follows `write_arrays`, and puts a splat in place of what that has written where it hides half of it.
@compute @workgroup_size(8, 8)
fn measure_splats(@builtin(global_invocation_id) thread: vec3u) {
    begin();
    if any(vec2i(thread.xy) >= this_step.size) {
        return;
    }
    let pixel = this_step.corner + vec2i(thread.xy);
    let index = index_in_tile(pixel);
    let length = u32(this_step.stride * this_step.size.y);
    var haze = take_haze(pixel, 0u);
    if arrays[4u * length + index] != 0u {
        haze = take_haze(pixel, 1u);
    }
    if haze.a >= MEDIAN_HAZE {
        arrays[index] = bitcast<u32>(haze.x);
        put_three(length + 3u * index, vec3(0.0));
        arrays[4u * length + index] = u32(to_integer(haze.y) + 1);
        arrays[5u * length + index] = 0u;
        put_three(6u * length + 3u * index, vec3(0.0));
    }
}
