//! OFF and XYZ. Where the content does not tell, the name does.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    samepix_fuzz::open(if bytes.len() % 2 == 0 { "a.off" } else { "a.xyz" }, bytes);
});
