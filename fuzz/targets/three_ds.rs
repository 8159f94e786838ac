//! 3DS.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    samepix_fuzz::open("a.3ds", bytes);
});
