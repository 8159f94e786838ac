//! SPZ and `.splat`. Splats in PLY and glTF are met by those formats' targets.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| samepix_fuzz::open("a.splat", bytes));
