// What the exact programs' float operators become, on the adapter's own floating-point units.
// src/render/gpu/strict_pass.rs puts in the calls.
//
// A shader compiler may fuse a multiply into an add, or reorder a sum, and each changes the last
// bit. So every result passes a fence: its bits are combined with a zero that only arrives at run
// time, which the compiler cannot see through.

// The fence uses `|`, because two `^` would cancel where the operation between them folds away.
fn fence(x: f32) -> f32 {
    return bitcast<f32>(bitcast<u32>(x) | frame.zero);
}

fn strict_add(a: f32, b: f32) -> f32 {
    return fence(a + b);
}

fn strict_sub(a: f32, b: f32) -> f32 {
    return fence(a - b);
}

fn strict_mul(a: f32, b: f32) -> f32 {
    return fence(a * b);
}

// This is exact, but a compiler that saw `x - floor(x)` would make it a `fract`, which on AMD
// never rounds up to 1.
fn strict_floor(x: f32) -> f32 {
    return fence(floor(x));
}
