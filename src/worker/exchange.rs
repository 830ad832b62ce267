//! Work that reads and writes segments and meshes.

use js_sys::Array;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

use super::blobs::BlobWriter;
use super::work::{Kind, kind};
use super::workspace::WithFile;
use super::{Bench, Parcel, Work, meshes, message};
use crate::export::dicom::{self, Stamp};
use crate::export::segments::{self, Format, Part};
use crate::import::{OpenedMesh, OpenedSegments, Problem};
use crate::shared::Shared;
use crate::transfer::Color;
use crate::volume::{Grid, Info};

pub const KINDS: &[Kind] = &[kind::<WriteSegments>()];

pub type ReadSegments = Result<OpenedSegments, Problem>;
pub type ReadMesh = Result<MeshHead, Problem>;

/// An opened mesh, less its vertices and triangles, which are attached.
#[derive(Serialize, Deserialize)]
pub struct MeshHead {
    name: String,
    color: Option<Color>,
    notices: Vec<String>,
}

impl MeshHead {
    pub(super) fn message(read: Result<OpenedMesh, Problem>) -> Array {
        match read {
            Ok(OpenedMesh { name, mesh, color, notices }) => {
                message(&ReadMesh::Ok(Self { name, color, notices }), &Shared::new(mesh).pack().to_vec())
            }
            Err(problem) => message(&ReadMesh::Err(problem), &[]),
        }
    }

    pub async fn with_buffers(self, buffers: &[JsValue], pause: impl AsyncFn()) -> OpenedMesh {
        let mesh = meshes::detach(&buffers.iter().collect(), &pause).await;
        OpenedMesh { name: self.name, mesh, color: self.color, notices: self.notices }
    }
}

#[derive(Serialize, Deserialize)]
pub struct WriteSegments {
    pub format: Format,
    pub parts: Vec<Part>,
    pub info: Info,
    pub grid: Grid,
    pub stamp: Stamp,
}

impl Work for WriteSegments {
    type Output = WithFile<()>;

    fn run(self, _: &mut Bench, _: &mut dyn FnMut(f32)) -> Result<Self::Output, String> {
        let chunks = segments::write(self.format, self.parts, (&self.info, &self.grid), &self.stamp);
        let mut output = BlobWriter::default();
        chunks.map_err(|error| error.to_string())?.for_each(|chunk| output.add(&chunk));
        let is_dicom = self.format == Format::DicomSeg;
        Ok(WithFile((), output.finish(if is_dicom { dicom::MEDIA_TYPE } else { "application/octet-stream" })))
    }
}
