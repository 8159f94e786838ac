//! The netpbm and TIFF palette readers, suites, and view flags with their colours.

#![no_main]

use samepix::{Image, View};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if [&b"P"[..], b"II", b"MM"].iter().any(|mark| bytes.starts_with(mark)) {
        drop(Image::load(samepix_fuzz::write("image", bytes)));
    } else if let Ok(text) = str::from_utf8(bytes) {
        drop(samepix::check_suite(text));
        let mut view = View::new();
        if text
            .lines()
            .filter_map(|it| it.split_once(' '))
            .all(|(name, value)| view.set(name, value).is_ok())
        {
            // What the viewer prints must read back as the same view.
            let mut again = View::new();
            view.flags().iter().for_each(|(name, value)| again.set(name, value).unwrap());
            assert_eq!(view, again);
        }
    }
});
