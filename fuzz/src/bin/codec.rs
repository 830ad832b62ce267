//! RLE and the JPEG family: each input is the one frame of an otherwise sound file, grey and then colour.
#![no_main]

use tomolens_fuzz::fixtures::codecs;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    // The HTJ2K decoder is a dependency that can panic on damaged blocks, which would end every run early.
    if stream.windows(13).any(|style| style.starts_with(&[0xFF, 0x52]) && style[12] & 0x40 != 0) {
        return;
    }
    for channels in [1, 3] {
        tomolens_fuzz::opening::open([("frame".into(), codecs::file_of(stream, channels).bytes())]);
    }
});
