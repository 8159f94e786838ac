// The visibility buffer where the adapter has 64-bit atomics: one pass settles depth and id
// together, as in Nanite (Karis, Stubbe and Wihlidal, 2021).

@group(0) @binding(6) var<storage, read_write> visibility: array<atomic<u64>>;

const HAS_SECOND_PASS = false;

fn joined(fragment: Fragment) -> u64 {
    return (u64(fragment.depth) << 32u) | u64(fragment.rank);
}

fn seen_at(slot: u32) -> Fragment {
    let both = atomicLoad(&visibility[slot]);
    return Fragment(u32(both >> 32u), u32(both));
}

fn may_win(slot: u32, fragment: Fragment) -> bool {
    return joined(fragment) > atomicLoad(&visibility[slot]);
}

fn record(slot: u32, fragment: Fragment) {
    atomicMax(&visibility[slot], joined(fragment));
}
