// A stable radix sort of `this_step.work` pairs by their first words, a byte in each of four passes.
// `this_step.level` counts the passes. No workgroup waits for another, which WebGPU could not promise.

// The pairs start and end in the first, and are in the second after the passes 0 and 2.
@group(0) @binding(24) var<storage, read_write> sorted: array<vec2u>;
@group(0) @binding(25) var<storage, read_write> half_sorted: array<vec2u>;
// For each digit, a number for each block. After those, how many pairs have each digit.
@group(0) @binding(26) var<storage, read_write> digit_counts: array<u32>;

fn blocks() -> u32 {
    return (this_step.work + ((1u << BLOCK_BITS) - 1u)) >> BLOCK_BITS;
}

fn pair_at(index: u32) -> vec2u {
    if (this_step.level & 1u) == 0u {
        return sorted[index];
    }
    return half_sorted[index];
}

fn digit_of(pair: vec2u) -> u32 {
    return (pair.x >> (8u * this_step.level)) & (DIGITS - 1u);
}

var<workgroup> block_counts: array<atomic<u32>, DIGITS>;

// A workgroup for each block.
@compute @workgroup_size(GROUP_SIZE)
fn count_digits(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let end = min((group.x + 1u) << BLOCK_BITS, this_step.work);
    for (var index = (group.x << BLOCK_BITS) + local; index < end; index += GROUP_SIZE) {
        atomicAdd(&block_counts[digit_of(pair_at(index))], 1u);
    }
    workgroupBarrier();
    for (var digit = local; digit < DIGITS; digit += GROUP_SIZE) {
        digit_counts[digit * blocks() + group.x] = atomicLoad(&block_counts[digit]);
    }
}

var<workgroup> thread_sums: array<u32, GROUP_SIZE>;

// The sum of what the threads before this one give. All must call it together.
fn sum_before(local: u32, own: u32) -> u32 {
    thread_sums[local] = own;
    workgroupBarrier();
    var sum = 0u;
    for (var thread = 0u; thread < local; thread++) {
        sum += thread_sums[thread];
    }
    return sum;
}

// A workgroup for each digit turns its counts into those of all the blocks before.
@compute @workgroup_size(GROUP_SIZE)
fn sum_digits(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let share = (blocks() + (GROUP_SIZE - 1u)) >> GROUP_BITS;
    let own = group.x * blocks() + min(vec2(local, local + 1u) * share, vec2(blocks()));
    var sum = 0u;
    for (var index = own.x; index < own.y; index++) {
        sum += digit_counts[index];
    }
    sum = sum_before(local, sum);
    for (var index = own.x; index < own.y; index++) {
        let count = digit_counts[index];
        digit_counts[index] = sum;
        sum += count;
    }
    if local == GROUP_SIZE - 1u {
        digit_counts[DIGITS * blocks() + group.x] = sum;
    }
}

// For each digit, where the block's next pair goes, and a bit for each thread that now has one.
var<workgroup> digit_starts: array<u32, DIGITS>;
var<workgroup> digit_holders: array<atomic<u32>, 2u * DIGITS>;

const_assert GROUP_SIZE == 64u && DIGITS == 4u * GROUP_SIZE;

// A workgroup for each block moves its pairs, 64 at a time.
@compute @workgroup_size(GROUP_SIZE)
fn scatter_digits(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) local: u32) {
    begin();
    let totals = DIGITS * blocks() + 4u * local;
    var lower = sum_before(local, digit_counts[totals] + digit_counts[totals + 1u] + digit_counts[totals + 2u] + digit_counts[totals + 3u]);
    for (var digit = 4u * local; digit < 4u * local + 4u; digit++) {
        digit_starts[digit] = lower + digit_counts[digit * blocks() + group.x];
        lower += digit_counts[DIGITS * blocks() + digit];
    }
    let bit = 1u << (local & 31u);
    let before = select(vec2(bit - 1u, 0u), vec2(~0u, bit - 1u), local >= 32u);
    for (var first = 0u; first < 1u << BLOCK_BITS; first += GROUP_SIZE) {
        let index = (group.x << BLOCK_BITS) + first + local;
        let exists = index < this_step.work;
        let pair = pair_at(min(index, this_step.work - 1u));
        let digit = digit_of(pair);
        atomicOr(&digit_holders[2u * digit + (local >> 5u)], select(0u, bit, exists));
        workgroupBarrier();
        let holders = vec2(atomicLoad(&digit_holders[2u * digit]), atomicLoad(&digit_holders[2u * digit + 1u]));
        let earlier = countOneBits(holders & before);
        let place = digit_starts[digit] + earlier.x + earlier.y;
        workgroupBarrier();
        if exists & ((this_step.level & 1u) == 0u) {
            half_sorted[place] = pair;
        } else if exists {
            sorted[place] = pair;
        }
        if exists & (earlier.x + earlier.y == 0u) {
            digit_starts[digit] = place + countOneBits(holders.x) + countOneBits(holders.y);
            atomicStore(&digit_holders[2u * digit], 0u);
            atomicStore(&digit_holders[2u * digit + 1u], 0u);
        }
        workgroupBarrier();
    }
}
