//! DICOM headers, their geometry and their sorting into series.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(bytes));
