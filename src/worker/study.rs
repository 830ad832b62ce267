//! Work on whole series: aligning and subtracting them, and writing and reading the workspace file.

use std::io::BufReader;

use glam::DAffine3;
use js_sys::Array;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::Blob;

use super::blobs::{BlobSource, BlobWriter};
use super::work::{Kind, kind};
use super::{Bench, Parcel, Work, content, message};
use crate::compare::{difference, register};
use crate::import::{Cursor, SeriesId};
use crate::mesh::Mesh;
use crate::shared::Shared;
use crate::volume::{Info, Volume};
use crate::workspace::Terms;
use crate::workspace::file::{self, Archive, Draft, FileError, Packed};

pub const KINDS: &[Kind] = &[
    kind::<Register>(),
    kind::<Subtract>(),
    kind::<WriteWorkspace>(),
    kind::<WithFile<ReadManifest>>(),
    kind::<WithFile<ReadImages>>(),
];

/// Of the second volume to the first.
#[derive(Serialize, Deserialize)]
pub struct Register {
    pub phases: [usize; 2],
    pub start: DAffine3,
}

impl Work for Register {
    type Output = DAffine3;

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<DAffine3, String> {
        let (fixed, moving) = (bench.volume(0)?, bench.volume(1)?);
        register(fixed.nearest_phase(self.phases[0]), moving.nearest_phase(self.phases[1]), self.start, progress)
            .map_err(|error| error.to_string())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Subtract(pub Terms);

impl Work for Subtract {
    type Output = Volume;

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Volume, String> {
        let (Terms { series, phases, first_from_second }, first, second) = (self.0, bench.volume(0)?, bench.volume(1)?);
        let volume =
            difference(first.nearest_phase(phases[0]), second.nearest_phase(phases[1]), first_from_second, progress);
        let mut volume = volume.map_err(|error| error.to_string())?;
        if series[0] == series[1] {
            let [first_phase, second_phase] = phases.map(|phase| phase + 1);
            volume.info.description =
                format!("Phase {first_phase} − {second_phase} {}", first.info.description).trim().into();
        }
        Ok(volume)
    }
}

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

#[derive(Serialize, Deserialize)]
pub struct WriteWorkspace {
    pub draft: Draft,
    /// One for each volume.
    pub series: Vec<(SeriesId, Info)>,
}

impl Work for WriteWorkspace {
    type Output = WithFile<()>;

    fn meshes(&mut self) -> Vec<&mut Shared<Mesh>> {
        self.draft.models.iter_mut().map(|model| &mut model.mesh).collect()
    }

    fn run(self, bench: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Self::Output, String> {
        let volumes = (0..self.series.len()).map(|place| bench.volume(place)).collect::<Result<Vec<_>, _>>()?;
        let images: Vec<_> =
            self.series.iter().zip(&volumes).map(|((id, info), volume)| (*id, info, &**volume)).collect();
        let (packed, mut output) = (self.draft.finish().map_err(FileError::clause)?, BlobWriter::default());
        file::write(&mut output, &packed, &images, progress).map_err(|error| error.to_string())?;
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
    type Output = Volume;

    fn run(self, _: &mut Bench, progress: &mut dyn FnMut(f32)) -> Result<Volume, String> {
        self.read(|archive| archive.images(self.0.0, progress))
    }
}
