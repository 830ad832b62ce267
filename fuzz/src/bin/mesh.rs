//! STL, OBJ, PLY, 3MF and GLB.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(bytes));
