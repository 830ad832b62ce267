//! RLE and the JPEG family: each input is the one frame of an otherwise sound file, grey and then colour.
#![no_main]

use tomolens_fuzz::fixtures::codecs;

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    for channels in [1, 3] {
        tomolens_fuzz::exercise(&codecs::file_of(stream, channels).bytes());
    }
});
