//! The zip around a workspace.

use std::collections::BTreeMap;
use std::io;
use std::io::{Read, Seek, Write};

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Grid, Info, Slice};
use tomolens_formats::import::{Slot, WORKSPACE_MANIFEST};
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::images::Header;
use super::manifest::check_version;
use super::{FileError, damaged};

const ATTACHMENTS: &str = "parts/";
/// Of all that is not voxels.
const MOST_BYTES: u64 = 1 << 30;

/// A workspace as bytes, less its images.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Packed {
    pub json: String,
    pub attachments: BTreeMap<String, ByteBuf>,
}

fn image_name(series: SeriesId, extension: &str) -> String {
    format!("images/{}.{extension}", series.0)
}

/// Takes the images piece by piece, so that nobody need hold a copy of them.
pub struct Writer<W: Write>(ZipWriter<StreamWriter<W>>);

impl<W: Write> Writer<W> {
    pub fn new(output: W, packed: &Packed) -> io::Result<Self> {
        let mut writer = Self(ZipWriter::new_stream(output));
        writer.add(WORKSPACE_MANIFEST, packed.json.as_bytes())?;
        for (name, bytes) in &packed.attachments {
            writer.add(&format!("{ATTACHMENTS}{name}"), bytes)?;
        }
        Ok(writer)
    }

    /// The pixels of its slices must follow, phase by phase.
    pub fn begin_images(&mut self, series: SeriesId, header: &Header) -> io::Result<()> {
        self.add(&image_name(series, "json"), &serde_json::to_vec(header)?)?;
        self.add(&image_name(series, "raw"), &[])
    }

    pub fn add_pixels(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    pub fn finish(self) -> io::Result<W> {
        Ok(self.0.finish()?.into_inner())
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> io::Result<()> {
        // Voxels are noisy: harder work gains little.
        let options =
            SimpleFileOptions::default().compression_method(CompressionMethod::Deflated).compression_level(Some(2));
        self.0.start_file(name, options)?;
        self.0.write_all(bytes)
    }
}

pub struct Archive<R> {
    zip: ZipArchive<R>,
    /// Unpacking a zip and packing it again often adds one.
    folder: String,
    bytes_left: u64,
}

impl<R: Read + Seek> Archive<R> {
    pub fn open(input: R) -> Result<Self, FileError> {
        let zip = ZipArchive::new(input).map_err(damaged)?;
        let mut archive = Self { zip, folder: String::new(), bytes_left: MOST_BYTES };
        let folder_of = |name: String| Some(name.strip_suffix(WORKSPACE_MANIFEST)?.to_owned());
        let folder = archive.names().filter_map(folder_of).min_by_key(String::len);
        archive.folder = folder.ok_or_else(|| damaged("its manifest is missing"))?;
        Ok(archive)
    }

    pub fn packed(&mut self) -> Result<Packed, FileError> {
        let json =
            String::from_utf8(self.bytes(WORKSPACE_MANIFEST)?).map_err(|_| damaged("its manifest is not text"))?;
        let json = json.trim_start_matches('\u{feff}').to_owned();
        check_version(&json)?;
        let names: Vec<_> = self.names().filter_map(|name| Some(name.strip_prefix(ATTACHMENTS)?.to_owned())).collect();
        let attachment = |name: String| self.bytes(&format!("{ATTACHMENTS}{name}")).map(|bytes| (name, bytes.into()));
        Ok(Packed { json, attachments: names.into_iter().map(attachment).collect::<Result<_, _>>()? })
    }

    /// Each slice is passed through `keep` as it is read, with the share that is done. They come phase by phase.
    pub fn images<T>(
        &mut self,
        series: SeriesId,
        keep: impl FnMut(Slot, Slice, f32) -> T,
    ) -> Result<(Info, Grid, Vec<T>), FileError> {
        let [header_name, voxels_name] = ["json", "raw"].map(|extension| image_name(series, extension));
        let header: Header = serde_json::from_slice(&self.bytes(&header_name)?).map_err(at(&header_name))?;
        let mut voxels = self.zip.by_name(&format!("{}{voxels_name}", self.folder)).map_err(at(&voxels_name))?;
        header.read_slices(voxels.size(), &mut voxels, keep).map_err(at(&voxels_name))
    }

    /// Of the files in the manifest's folder.
    fn names(&self) -> impl Iterator<Item = String> {
        let name = |index| {
            let file = self.zip.by_index_data(index).ok().filter(|file| file.is_file())?;
            Some(file.name().ok()?.strip_prefix(&self.folder)?.to_owned())
        };
        (0..self.zip.len()).filter_map(name)
    }

    fn bytes(&mut self, name: &str) -> Result<Vec<u8>, FileError> {
        let file = self.zip.by_name(&format!("{}{name}", self.folder)).map_err(at(name))?;
        let (size, mut bytes) = (file.size(), Vec::new());
        self.bytes_left = self.bytes_left.checked_sub(size).ok_or("it is too large").map_err(at(name))?;
        // The checksum is tested when a read passes the end.
        file.take(size + 1).read_to_end(&mut bytes).map_err(at(name))?;
        Ok(bytes)
    }
}

fn at<E: std::fmt::Display>(name: &str) -> impl Fn(E) -> FileError {
    move |cause| damaged(format!("its part \"{name}\" cannot be read ({cause})"))
}
