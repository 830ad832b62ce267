//! RLE and the JPEG family: each input is the one frame of an otherwise sound file, grey and then colour.
#![no_main]

use std::panic;

use tomolens_fuzz::fixtures::codecs;

/// The one known panic, which would end every run early: the HTJ2K decoder refines a sample outside a damaged block.
const KNOWN_PANIC: &str = "dicom-toolkit-jpeg2000-0.5.0/src/j2c/ht_block_decode.rs:959:";

fn abort_on_other_panics() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.to_string().contains(KNOWN_PANIC)) {
            abort(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: abort_on_other_panics(), |stream: &[u8]| {
    for channels in [1, 3] {
        let _ = panic::catch_unwind(|| tomolens_fuzz::exercise(&codecs::file_of(stream, channels).bytes()));
    }
});
