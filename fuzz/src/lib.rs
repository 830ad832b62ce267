//! What the fuzz targets share: the tests' fixtures, and a way through the import layer that needs no application.

#[path = "../../tests/import/fixtures/mod.rs"]
pub mod fixtures;

use std::ops::Range;

use glam::DVec3;
use tomolens::import::{self, Catalog, FileEntry, FileId, Members, SeriesPlan, Source, Target};
use tomolens::volume::{Grid, ImageReference, Info};

/// Larger series take long to decode, and show nothing that small ones do not.
const LARGEST_SERIES_BYTES: u64 = 1 << 20;

type File = (FileEntry, Vec<u8>);

/// Takes a file through all that the viewer does with one, beside a data file for a detached header to claim.
pub fn exercise(bytes: &[u8]) {
    let _ = import::read_tags(&bytes.to_vec());
    let dropped = |path: &str, bytes: &[u8]| (FileEntry::dropped(path.into(), bytes.len() as u64), bytes.to_vec());
    let (mut files, mut findings) = (vec![dropped("sample.hdr", bytes), dropped("sample.img", &[7; 512])], Vec::new());
    while let Some((entry, bytes)) = files.get(findings.len()) {
        let mut unpacked = Unpacked { container: bytes, members: Vec::new() };
        findings.push((FileId(findings.len() as u32), entry.clone(), import::scan(entry, bytes, &mut unpacked)));
        files.extend(unpacked.members);
    }
    let arrival = Catalog::default().add(findings);
    let source = |file: FileId| &files[file.0 as usize].1;

    // A few slices like the fixtures'.
    let origins = [0.0, 2.0, 4.0].map(|z_mm| DVec3::new(-10.0, 20.0, z_mm)).into();
    let grid = Grid::new([7, 5], DVec3::X * 2.0, DVec3::Y * 0.5, origins, 2.0).unwrap();
    let mut info = Info::default();
    let (series_uid, class_uid, frame) = Default::default();
    let image = ImageReference { instance_uid: "2.25.31".into(), series_uid, class_uid, frame };
    (info.identity.images, info.identity.frame_of_reference_uid) = ([image].into(), "2.25.4.1".into());
    for (.., record) in &arrival.records {
        let images = import::ImageIndex::new(&info, &grid);
        let _ = (record.presented(&images), record.markings(&images));
    }
    let target = Target { grid, identity: Default::default() };
    for segments in &arrival.segments {
        let _ = import::read_segments(&segments.path, source(segments.file), &target);
    }
    for (file, path) in &arrival.meshes {
        let _ = import::read_mesh(path, source(*file));
    }
    let decode = |plan: &SeriesPlan| {
        let (mut slices, mut problems) = (Vec::new(), Vec::new());
        for job in &plan.jobs {
            problems.extend(import::decode(job, source(job.file), &mut |slot, slice| slices.push((slot, slice))));
        }
        let volume = plan.build_volume(slices);
        assert!(volume.is_ok() || !problems.is_empty() || plan.jobs.is_empty(), "lost without a reason: {volume:?}");
    };
    for plan in arrival.series.iter().filter(|plan| plan.byte_count <= LARGEST_SERIES_BYTES) {
        decode(plan);
        decode(&plan.halved());
    }
}

struct Unpacked<'a> {
    container: &'a Vec<u8>,
    members: Vec<File>,
}

impl Members for Unpacked<'_> {
    fn begin(&mut self, entry: FileEntry) {
        self.members.push((entry, Vec::new()));
    }

    fn append(&mut self, bytes: &[u8]) {
        self.members.last_mut().unwrap().1.extend(bytes);
    }

    fn stored(&mut self, entry: FileEntry, range: Range<u64>) {
        self.members.push((entry, self.container.read(range).unwrap()));
    }

    fn abandon(&mut self) {
        self.members.pop();
    }
}
