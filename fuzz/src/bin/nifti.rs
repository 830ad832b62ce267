//! NIfTI-1, NIfTI-2 and Analyze.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(bytes));
