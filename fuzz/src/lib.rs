//! What the fuzz targets share: the tests' way of opening files, and their fixtures.

#[path = "../../tests/import/fixtures/mod.rs"]
pub mod fixtures;
#[path = "../../tests/import/opening.rs"]
pub mod opening;

/// Larger series take long to decode, and show nothing that small ones do not.
const LARGEST_SERIES_BYTES: u64 = 1 << 20;

/// Takes a file through all that the viewer does with one, beside a data file for a detached header to claim.
pub fn exercise(bytes: &[u8]) {
    let _ = tomolens::import::read_tags(&bytes.to_vec());
    let drops = opening::Drops::default();
    let arrival = drops.add([("sample.hdr".into(), bytes.to_vec()), ("sample.img".into(), vec![7; 512])]);
    drops.read_overlays(&arrival);
    for plan in arrival.series.iter().filter(|plan| plan.byte_count <= LARGEST_SERIES_BYTES) {
        drops.decode(plan);
        drops.decode(&plan.halved());
    }
}
