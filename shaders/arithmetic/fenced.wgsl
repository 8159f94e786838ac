// What the exact programs' float operators become, on the adapter's own floating-point units.
// crates/gpu/src/shader/strict_pass.rs puts in the calls, and makes a copy of this file for each
// `N` from 1 to 4, in which `Floats` and `Words` have that many components.
//
// A shader compiler may fuse a multiply into an add, or reorder a sum, and each changes the last
// bit. So every result passes a fence: its bits are combined with a zero that only arrives at run
// time, which the compiler cannot see through.

// The fence uses `|`, because two `^` would cancel where the operation between them folds away.
fn fence_N(x: Floats) -> Floats {
    return bitcast<Floats>(bitcast<Words>(x) | Words(frame.zero));
}

fn strict_add_N(a: Floats, b: Floats) -> Floats {
    return fence_N(a + b);
}

fn strict_sub_N(a: Floats, b: Floats) -> Floats {
    return fence_N(a - b);
}

fn strict_mul_N(a: Floats, b: Floats) -> Floats {
    return fence_N(a * b);
}

fn strict_scale_N(a: Floats, factor: f32) -> Floats {
    return fence_N(a * factor);
}

// This is exact, but a compiler that saw `x - floor(x)` would make it a `fract`, which on AMD
// never rounds up to 1.
fn strict_floor_N(x: Floats) -> Floats {
    return fence_N(floor(x));
}
