//! STL and PLY, as text and binary, which are told apart by content.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| samepix_fuzz::open("a.stl", bytes));
