// The three operations that round, on the adapter's own floating-point units.
//
// A shader compiler may fuse a multiply into an add, or reorder a sum, and each changes the last
// bit. So every result passes a fence: its bits are combined with a zero that only arrives at run
// time, which the compiler cannot see through. An audit checks that nothing else rounds.

fn add(a: f32, b: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(a + b) ^ frame.zero);
}

fn sub(a: f32, b: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(a - b) ^ frame.zero);
}

fn mul(a: f32, b: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(a * b) ^ frame.zero);
}
