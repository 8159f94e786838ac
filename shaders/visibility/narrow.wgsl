// The visibility buffer with WGSL's own atomics, which have 32 bits. Each queue is drawn twice:
// once to find each sample's greatest depth, and once to find the highest rank at that depth.

// In the order of the halves of a 64-bit word, so that shading reads either kind of buffer.
struct Sample {
    rank: atomic<u32>,
    depth: atomic<u32>,
}

@group(0) @binding(6) var<storage, read_write> visibility: array<Sample>;

const HAS_SECOND_PASS = true;

fn seen_at(slot: u32) -> Fragment {
    return Fragment(atomicLoad(&visibility[slot].depth), atomicLoad(&visibility[slot].rank));
}

fn may_win(slot: u32, fragment: Fragment) -> bool {
    let nearest = atomicLoad(&visibility[slot].depth);
    was_in_front |= fragment.depth >= nearest;
    return select(fragment.depth > nearest, fragment.depth == nearest, plays(FINDS_IDS));
}

fn record(slot: u32, fragment: Fragment) {
    if plays(FINDS_IDS) {
        atomicMax(&visibility[slot].rank, fragment.rank);
        return;
    }
    atomicMax(&visibility[slot].depth, fragment.depth);
    // An earlier batch's id no longer holds where this batch has found something nearer.
    if has(this_step.role, LATER_BATCH) {
        atomicStore(&visibility[slot].rank, 0u);
    }
}
