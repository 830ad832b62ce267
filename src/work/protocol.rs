//! What a kind of work is, how it is asked for, and how a worker runs it.

use std::any::type_name;

use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Slice;
use tomolens_formats::import::Slot;

use crate::{FileWriter, Message, Wire, WorkError, WorkerCache};

/// To be listed among its module's `KINDS`.
pub trait Work: Wire {
    type Output: Wire;
    const LANE: Lane = Lane::Voxels;

    /// Those that it holds, and that serde skips. They cross beside it.
    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        Vec::new()
    }

    /// Whether it needs about all of its file, which the platform may then read along with its neighbours'.
    fn reads_whole_file(&self) -> bool {
        false
    }

    /// Whether it delivers slices, for which the platform may send a spare buffer along.
    fn gives_pixels(&self) -> bool {
        false
    }

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<Self::Output, WorkError>;
}

/// Each lane of long work is a worker of its own, so that a decimation never holds up a brush.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lane {
    Meshes,
    Voxels,
}

/// What a platform offers to the work that runs on it.
pub trait Host {
    /// The share of the work that is done.
    fn report(&self, share: f32);

    /// Puts a slice into the answer at once, so that a long series never lies in the worker's memory.
    fn deliver(&self, slot: Slot, slice: &Slice);

    fn new_file(&self) -> Box<dyn FileWriter>;
}

impl dyn Host + '_ {
    pub(crate) fn progress(&self) -> impl FnMut(f32) {
        |share| self.report(share)
    }
}

#[derive(Clone)]
pub struct Request {
    /// The name of the work's type.
    pub kind: String,
    /// The keys under which the worker holds the volumes that the work is on.
    pub volumes: Vec<u32>,
    pub reads_whole_file: bool,
    pub gives_pixels: bool,
    pub message: Message,
}

/// The work's packed output. A worker answers its requests in their order.
pub type Answer = Result<Message, WorkError>;

impl Request {
    pub fn new<W: Work>(mut work: W) -> Self {
        let meshes = work.meshes().into_iter().map(|mesh| mesh.clone()).collect();
        Self {
            kind: type_name::<W>().into(),
            volumes: Vec::new(),
            reads_whole_file: work.reads_whole_file(),
            gives_pixels: work.gives_pixels(),
            message: Message { meshes, ..work.pack() },
        }
    }
}

/// How to recognise one kind of work, and run it.
pub(crate) struct WorkKind {
    name: fn() -> &'static str,
    run: fn(Message, &mut WorkerCache, &dyn Host) -> Answer,
}

pub(crate) const fn kind<W: Work>() -> WorkKind {
    WorkKind {
        name: type_name::<W>,
        run: |mut message, cache, host| {
            let mut work = W::unpack(&mut message)?;
            work.meshes().into_iter().zip(message.meshes).for_each(|(place, mesh)| *place = mesh);
            Ok(work.run(cache, host)?.pack())
        },
    }
}

const KINDS: &[&[WorkKind]] = &[
    crate::import::KINDS,
    crate::cache::KINDS,
    crate::compare::KINDS,
    crate::export::KINDS,
    crate::measure::KINDS,
    crate::path::KINDS,
    crate::plan::KINDS,
    crate::printing::KINDS,
    crate::segment::KINDS,
    crate::surface::KINDS,
    crate::synthetic::KINDS,
    crate::workspace::KINDS,
];

pub fn perform(request: Request, cache: &mut WorkerCache, host: &dyn Host) -> Answer {
    let mut kinds = KINDS.iter().copied().flatten();
    let kind = kinds.find(|kind| (kind.name)() == request.kind).ok_or(WorkError::OtherVersion)?;
    cache.select(request.volumes);
    (kind.run)(request.message, cache, host)
}
