//! Writing and reading the workspace file. Its images pass through the worker, which never holds them.

use std::io::{self, BufReader};

use js_sys::Array;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::Blob;

use super::blobs::{BlobSource, BlobWriter};
use super::parcel::packed;
use super::work::{Kind, NOT_BEGUN, kind};
use super::{Bench, PackedVolume, Parcel, WithSlices, Work, content, message};
use crate::import::{Cursor, SeriesId};
use crate::mesh::Mesh;
use crate::shared::Shared;
use crate::workspace::file::{Archive, Draft, FileError, Header, Packed, Writer};

pub const KINDS: &[Kind] = &[
    kind::<BeginWorkspace>(),
    kind::<BeginImages>(),
    kind::<WithSlices<AddImages>>(),
    kind::<EndWorkspace>(),
    kind::<WithFile<ReadManifest>>(),
    kind::<WithFile<ReadImages>>(),
];

/// The file that a worker has begun.
type Writing = Option<Writer<BlobWriter>>;

/// A value and a file, which crosses without being copied.
pub struct WithFile<T>(pub T, pub Blob);

impl<T: Serialize + DeserializeOwned> Parcel for WithFile<T> {
    fn pack(self) -> Array {
        message(&self.0, &[self.1.into()])
    }

    fn unpack(message: &Array) -> Result<Self, String> {
        Ok(Self(content(message)?, message.get(1).unchecked_into()))
    }
}

impl<T> WithFile<T> {
    /// The error is whole sentences.
    fn read<U>(&self, read: impl FnOnce(&mut Archive<BufReader<Cursor>>) -> Result<U, FileError>) -> Result<U, String> {
        let source = BlobSource { blob: self.1.clone(), whole: None };
        Archive::open(Cursor::streaming(&source, 0)).and_then(|mut it| read(&mut it)).map_err(|error| error.to_string())
    }
}

/// The same worker is then given each series' images, and [`EndWorkspace`].
#[derive(Serialize, Deserialize)]
pub struct BeginWorkspace(pub Draft);

impl Work for BeginWorkspace {
    type Output = ();

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        self.0.models.iter_mut().map(|model| &mut model.mesh).collect()
    }

    fn run(self, bench: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<(), String> {
        let writer = Writer::new(BlobWriter::default(), &self.0.finish().map_err(FileError::clause)?);
        *bench.kept::<Writing>() = Some(writer.map_err(|error| error.to_string())?);
        Ok(())
    }
}

fn write(bench: &mut Bench, write: impl FnOnce(&mut Writer<BlobWriter>) -> io::Result<()>) -> Result<(), String> {
    write(bench.kept::<Writing>().as_mut().ok_or(NOT_BEGUN)?).map_err(|error| error.to_string())
}

#[derive(Serialize, Deserialize)]
pub struct BeginImages(pub SeriesId, pub Header);

impl Work for BeginImages {
    type Output = ();

    fn run(self, bench: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<(), String> {
        write(bench, |writer| writer.begin_images(self.0, &self.1))
    }
}

#[derive(Serialize, Deserialize)]
pub struct AddImages;

impl Work for WithSlices<AddImages> {
    type Output = ();

    fn run(self, bench: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<(), String> {
        write(bench, |writer| self.slices().try_for_each(|(_, slice)| writer.add_pixels(slice.pixels().as_bytes())))
    }
}

#[derive(Serialize, Deserialize)]
pub struct EndWorkspace;

impl Work for EndWorkspace {
    type Output = WithFile<()>;

    fn run(self, bench: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<Self::Output, String> {
        let output = bench.kept::<Writing>().take().ok_or(NOT_BEGUN)?.finish().map_err(|error| error.to_string())?;
        Ok(WithFile((), output.finish("application/zip")))
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadManifest;

impl Work for WithFile<ReadManifest> {
    type Output = Packed;

    fn run(self, _: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<Packed, String> {
        self.read(|archive| archive.packed())
    }
}

#[derive(Serialize, Deserialize)]
pub struct ReadImages(pub SeriesId);

impl Work for WithFile<ReadImages> {
    type Output = PackedVolume;

    fn run(self, _: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<PackedVolume, String> {
        let (info, grid, slices) = self.read(|archive| {
            archive.images(self.0.0, |slot, slice, share| {
                progress(share);
                packed(slot, &slice)
            })
        })?;
        Ok(PackedVolume::new(&info, &grid, slices))
    }
}
