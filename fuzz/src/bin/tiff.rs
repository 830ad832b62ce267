//! TIFF and BigTIFF, with ImageJ's description and OME's XML.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(bytes));
