//! Writing and reading the workspace file. Its images pass through the worker, which never holds them.

use std::io::{self, BufReader};

use serde::{Deserialize, Serialize};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_document::workspace::file::{Archive, Draft, FileError, Header, Packed, Writer};
use tomolens_formats::import::Cursor;

use crate::protocol::{WorkKind, kind};
use crate::{File, FileWriter, Host, Voxels, WithFiles, WithSlices, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] = &[
    kind::<BeginWorkspace>(),
    kind::<BeginImages>(),
    kind::<WithSlices<AddImages>>(),
    kind::<EndWorkspace>(),
    kind::<WithFiles<ReadManifest>>(),
    kind::<WithFiles<ReadImages>>(),
];

/// The file that a worker has begun.
type Writing = Option<Writer<Box<dyn FileWriter>>>;

/// The error is whole sentences.
fn read<T>(
    file: &File,
    read: impl FnOnce(&mut Archive<BufReader<Cursor>>) -> Result<T, FileError>,
) -> Result<T, WorkError> {
    Archive::open(Cursor::streaming(&**file, 0)).and_then(|mut it| read(&mut it)).map_err(WorkError::unreadable)
}

/// The same worker is then given each series' images, and [`EndWorkspace`].
#[derive(Serialize, Deserialize)]
pub struct BeginWorkspace(pub Draft);

impl Work for BeginWorkspace {
    type Output = ();

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        self.0.models.iter_mut().map(|model| &mut model.mesh).collect()
    }

    fn run(self, cache: &mut WorkerCache, host: &dyn Host) -> Result<(), WorkError> {
        let writer =
            Writer::new(host.new_file(), &self.0.finish().map_err(|error| WorkError::Unwritable(error.clause()))?);
        *cache.kept::<Writing>() = Some(writer.map_err(WorkError::unwritable)?);
        Ok(())
    }
}

fn write(
    cache: &mut WorkerCache,
    write: impl FnOnce(&mut Writer<Box<dyn FileWriter>>) -> io::Result<()>,
) -> Result<(), WorkError> {
    write(cache.kept::<Writing>().as_mut().ok_or(WorkError::NotBegun)?).map_err(WorkError::unwritable)
}

#[derive(Serialize, Deserialize)]
pub struct BeginImages(pub SeriesId, pub Header);

impl Work for BeginImages {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        write(cache, |writer| writer.begin_images(self.0, &self.1))
    }
}

#[derive(Serialize, Deserialize)]
pub struct AddImages;

impl Work for WithSlices<AddImages> {
    type Output = ();

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<(), WorkError> {
        write(cache, |writer| self.1.iter().try_for_each(|(_, slice)| writer.add_pixels(slice.pixels().as_bytes())))
    }
}

#[derive(Serialize, Deserialize)]
pub struct EndWorkspace;

impl Work for EndWorkspace {
    type Output = WithFiles<()>;

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let output =
            cache.kept::<Writing>().take().ok_or(WorkError::NotBegun)?.finish().map_err(WorkError::unwritable)?;
        Ok(WithFiles::one((), output.finish("application/zip")))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadManifest;

impl Work for WithFiles<ReadManifest> {
    type Output = Packed;

    fn run(self, _: &mut WorkerCache, _: &dyn Host) -> Result<Packed, WorkError> {
        read(self.file()?, |archive| archive.packed())
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadImages(pub SeriesId);

impl Work for WithFiles<ReadImages> {
    type Output = Voxels;

    fn run(self, _: &mut WorkerCache, host: &dyn Host) -> Result<Voxels, WorkError> {
        let (info, grid, _) = read(self.file()?, |archive| {
            archive.images(self.0.0, |slot, slice, share| {
                host.report(share);
                host.deliver(slot, &slice);
            })
        })?;
        Ok(Voxels(WithSlices::delivered((info, grid))))
    }
}
