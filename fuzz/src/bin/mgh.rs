//! FreeSurfer's MGH and MGZ.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(bytes));
