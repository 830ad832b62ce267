//! Reading files: their headers, their pixels, and the segments and meshes in them.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Color;
use tomolens_core::view::Panorama;
use tomolens_core::volume::phantom;
use tomolens_formats::import::{
    DecodeJob, FileEntry, Finding, Members, OpenedMesh, OpenedSegments, Problem, Reading, Slot, TagRow, Target,
};
use tomolens_formats::{dicomweb, import};

use crate::protocol::{WorkKind, kind};
use crate::{File, FileWriter, Host, WithFiles, WithMesh, WithSlices, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[
    kind::<WithFiles<Scan>>(),
    kind::<WithFiles<Decode>>(),
    kind::<WithFiles<ReadTags>>(),
    kind::<WithFiles<ReadPanorama>>(),
    kind::<WithFiles<ReadSegments>>(),
    kind::<WithFiles<ReadMesh>>(),
    kind::<DrawDemo>(),
    kind::<WithFiles<AssembleInstance>>(),
];

/// Reading so many takes as long as asking for a part of a file.
pub const SMALL_FILE_BYTES: u64 = 64 << 10;
/// A larger file has many frames, which are read one at a time.
const WHOLE_FILE_BYTES: u64 = 8_000_000;

#[derive(Serialize, Deserialize)]
pub struct Scan {
    pub entry: FileEntry,
    /// Whether to deliver the file's [quick slice](Finding::quick_slice) too.
    pub with_slice: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Scanned {
    pub finding: Finding,
    /// Of an archive. Their files come beside this, in the same order.
    pub members: Vec<FileEntry>,
}

impl Work for WithFiles<Scan> {
    type Output = WithSlices<WithFiles<Scanned>>;

    fn reads_whole_file(&self) -> bool {
        self.0.with_slice || self.0.entry.byte_count < SMALL_FILE_BYTES
    }

    fn gives_pixels(&self) -> bool {
        self.0.with_slice
    }

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError> {
        let file = self.file()?;
        let mut unpacked = Unpacked { container: file, host, members: Vec::new(), writing: None };
        let finding = import::scan(&self.0.entry, &**file, &mut unpacked);
        if let Some(slice) = self.0.with_slice.then(|| finding.quick_slice(&**file)).flatten() {
            host.deliver(Slot { phase: 0, slice: 0 }, &slice);
        }
        unpacked.end_member();
        let (members, files) = unpacked.members.into_iter().unzip();
        Ok(WithSlices::delivered(WithFiles(Scanned { finding, members }, files)))
    }
}

/// An archive's members, each as a file of its own.
struct Unpacked<'a> {
    container: &'a File,
    host: &'a dyn Host,
    members: Vec<(FileEntry, File)>,
    writing: Option<(FileEntry, Box<dyn FileWriter>)>,
}

impl Unpacked<'_> {
    fn end_member(&mut self) {
        if let Some((entry, writer)) = self.writing.take() {
            self.add(entry, writer.finish(""));
        }
    }

    fn add(&mut self, mut entry: FileEntry, file: File) {
        entry.byte_count = file.byte_count();
        self.members.push((entry, file));
    }
}

impl Members for Unpacked<'_> {
    fn begin(&mut self, entry: FileEntry) {
        self.end_member();
        self.writing = Some((entry, self.host.new_file()));
    }

    fn append(&mut self, bytes: &[u8]) {
        self.writing.iter_mut().for_each(|(_, writer)| writer.append(bytes));
    }

    fn stored(&mut self, entry: FileEntry, range: Range<u64>) {
        self.end_member();
        self.add(entry, self.container.part(range));
    }

    fn abandon(&mut self) {
        self.writing = None;
    }
}

#[derive(Serialize, Deserialize)]
pub struct Decode(pub DecodeJob);

/// The slices that could be decoded, and why the others could not.
pub type Decoded = WithSlices<Vec<Problem>>;

impl Work for WithFiles<Decode> {
    type Output = Decoded;

    fn reads_whole_file(&self) -> bool {
        self.file().is_ok_and(|file| file.byte_count() < WHOLE_FILE_BYTES)
    }

    fn gives_pixels(&self) -> bool {
        true
    }

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Decoded, WorkError> {
        let problems = import::decode(&self.0.0, &**self.file()?, &mut |slot, slice| host.deliver(slot, &slice));
        Ok(WithSlices::delivered(problems))
    }
}

/// These slices of the demo.
#[derive(Serialize, Deserialize)]
pub struct DrawDemo(pub Range<usize>);

impl Work for DrawDemo {
    type Output = Decoded;

    fn gives_pixels(&self) -> bool {
        true
    }

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Decoded, WorkError> {
        for (slice, pixels) in self.0.clone().zip(phantom::slices(self.0)) {
            host.deliver(Slot { phase: 0, slice }, &pixels);
        }
        Ok(WithSlices::delivered(Vec::new()))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadTags;

impl Work for WithFiles<ReadTags> {
    type Output = Vec<TagRow>;

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Vec<TagRow>, WorkError> {
        import::read_tags(&**self.file()?).map_err(WorkError::unreadable)
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadPanorama;

impl Work for WithFiles<ReadPanorama> {
    type Output = Panorama;

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Panorama, WorkError> {
        tomolens_formats::panorama::read(import::Cursor::streaming(&**self.file()?, 0)).map_err(WorkError::unreadable)
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadSegments {
    pub path: String,
    /// The images to lay them on.
    pub target: Target,
    pub reading: Reading,
}

impl Work for WithFiles<ReadSegments> {
    /// With each segment's phase, as [`Target::read`] gives it.
    type Output = (OpenedSegments, Vec<Option<(usize, bool)>>);

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let read = self.0.target.read(&self.0.path, &**self.file()?, self.0.reading);
        read.map_err(|problem| WorkError::Unreadable(problem.message))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadMesh {
    pub path: String,
}

/// What a mesh's file says about it.
#[derive(Serialize, Deserialize)]
pub struct MeshFacts {
    pub name: String,
    pub color: Option<Color>,
    pub notices: Vec<String>,
}

impl Work for WithFiles<ReadMesh> {
    type Output = WithMesh<MeshFacts>;

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let read = import::read_mesh(&self.0.path, &**self.file()?);
        let OpenedMesh { name, mesh, color, notices } = read.map_err(|it| WorkError::Unreadable(it.message))?;
        Ok(WithMesh(MeshFacts { name, color, notices }, Shared::new(mesh)))
    }
}

/// Makes a DICOM file of an instance's metadata and of its frames, which are the files.
#[derive(Serialize, Deserialize)]
pub struct AssembleInstance {
    pub json: String,
    pub media_type: String,
}

impl Work for WithFiles<AssembleInstance> {
    type Output = WithFiles<()>;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<WithFiles<()>, WorkError> {
        let frames = self.1.iter().map(|frame| frame.read(0..frame.byte_count()).map_err(WorkError::unreadable));
        let bytes = dicomweb::assemble(&self.0.json, &self.0.media_type, frames.collect::<Result<_, _>>()?);
        let mut output = host.new_file();
        output.append(&bytes.map_err(WorkError::unreadable)?);
        Ok(WithFiles::one((), output.finish("")))
    }
}
