//! Opens files with the application's importer and workers, on the native platform.

use std::cell::Cell;
use std::rc::Rc;

use glam::DVec3;
use tomolens::import::{Arrival, ImageIndex, Problem, SegmentFile, SeriesPlan, Target};
use tomolens::volume::{Grid, ImageReference, Info, Volume};
use tomolens_app::jobs::Progress;
use tomolens_app::platform::native::{MemoryFile, Native, ReadCount};
use tomolens_app::reactive::service;
use tomolens_app::sources::{Findings, Importer};
use tomolens_app::workers::ImportWorkers;
use tomolens_work::import::{ReadMesh, ReadSegments};

/// A path and its content.
pub type File = (String, Vec<u8>);

thread_local! {
    static PLATFORM: (Native, &'static ImportWorkers) = {
        let native = Native::default();
        (native, service(ImportWorkers::new(native.workers, 2)))
    };
}

/// One catalog, to which drops are added.
pub struct Drops {
    pub importer: Rc<Importer>,
    /// Of all files that were dropped.
    pub cost: Rc<Cell<ReadCount>>,
}

impl Default for Drops {
    fn default() -> Self {
        let (native, workers) = PLATFORM.with(|it| *it);
        Self { importer: Rc::new(Importer::new(native.clock, workers)), cost: Rc::default() }
    }
}

#[derive(Debug)]
pub struct Opened {
    pub volumes: Vec<Volume>,
    /// Those of scanning and of decoding.
    pub problems: Vec<Problem>,
    /// And segmentations, which are not laid on images here.
    pub skipped: Vec<Problem>,
}

pub fn open(files: impl IntoIterator<Item = File>) -> Opened {
    Drops::default().open(files)
}

impl Drops {
    fn run<T: 'static>(&self, work: impl AsyncFnOnce(&Importer) -> T + 'static) -> T {
        let importer = Rc::clone(&self.importer);
        PLATFORM.with(|(native, _)| native.clock.run(async move { work(&importer).await }))
    }

    /// Scans the files and their members, and adds them to the catalog as one drop.
    pub fn add(&self, files: impl IntoIterator<Item = File>) -> Arrival {
        let findings = self.scan(files);
        self.importer.catalog.borrow_mut().add(findings)
    }

    /// With no room to read ahead, so that only headers are read.
    pub fn scan(&self, files: impl IntoIterator<Item = File>) -> Findings {
        let file = |bytes| {
            tomolens_work::File::new(MemoryFile { bytes, count: Rc::clone(&self.cost), ..MemoryFile::default() })
        };
        let files = files.into_iter().map(|(path, bytes)| (path, file(bytes))).collect();
        self.run(async |importer| importer.scan(files, 0).await)
    }

    pub fn decode(&self, plan: &SeriesPlan) -> (Option<Volume>, Vec<Problem>) {
        assert!(plan.jobs.iter().all(|job| self.importer.catalog.borrow().needs(job.file)));
        let plan = plan.clone();
        let (volume, problems) =
            self.run(async move |importer| importer.decode(&plan, None, &Progress::default()).await);
        assert!(volume.is_ok() || !problems.is_empty(), "lost without a reason: {volume:?}");
        (volume.ok(), problems)
    }

    /// Reads a drop's meshes, and lays its segmentations on a few slices like the fixtures', for the sake of panics.
    pub fn read_overlays(&self, arrival: &Arrival) {
        let origins = [0.0, 2.0, 4.0].map(|z_mm| DVec3::new(-10.0, 20.0, z_mm)).into();
        let grid = Grid::new([7, 5], DVec3::X * 2.0, DVec3::Y * 0.5, origins, 2.0).unwrap();
        for &SegmentFile { file, ref path, .. } in &arrival.segments {
            let work = ReadSegments {
                path: path.clone(),
                target: Target { grid: grid.clone(), identity: Default::default() },
                reading: Default::default(),
            };
            _ = self.run(async move |importer| importer.read(work, file).await);
        }
        let mut info = Info::default();
        info.identity.frame_of_reference_uid = "2.25.4.1".into();
        info.identity.images = ["2.25.31", "2.25.3.1.1.0.3", ""]
            .map(|uid| ImageReference {
                instance_uid: uid.into(),
                series_uid: String::new(),
                class_uid: String::new(),
                frame: None,
            })
            .into();
        for (.., record) in &arrival.records {
            let images = ImageIndex::new(&info, &grid);
            _ = (record.is_about(&images), record.presented(&images), record.markings(&images));
        }
        for (file, path) in arrival.meshes.clone() {
            _ = self.run(async move |importer| importer.read(ReadMesh { path }, file).await);
        }
    }

    pub fn open(&self, files: impl IntoIterator<Item = File>) -> Opened {
        let Arrival { series, problems, mut skipped, segments, records, .. } = self.add(files);
        skipped.extend(records.into_iter().map(|(_, file, it)| Problem { file, message: it.kind_name().into() }));
        skipped.extend(segments.iter().filter(|file| file.stand_in.is_none()).map(SegmentFile::waiting));
        let mut opened = Opened { volumes: Vec::new(), problems, skipped };
        for (volume, problems) in series.iter().map(|plan| self.decode(plan)) {
            opened.volumes.extend(volume);
            opened.problems.extend(problems);
        }
        opened
    }
}

/// The rescaled values of a phase, columns fastest.
pub fn values(volume: &Volume, phase: usize) -> Vec<f64> {
    let slices = volume.phase(phase).unwrap().slices.iter();
    slices.flat_map(|slice| (0..slice.pixels().len()).map(|index| slice.value(index))).collect()
}
