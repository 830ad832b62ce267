//! Disc images: each input is all that follows the sectors of the boot loader.
#![no_main]

use tomolens_fuzz::fixtures::archives::after_boot_sectors;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tomolens_fuzz::exercise(&after_boot_sectors(bytes)));
