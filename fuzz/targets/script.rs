//! MDL and the line-based format, with the canvas and the fractals.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| samepix_fuzz::open("a.mdl", bytes));
