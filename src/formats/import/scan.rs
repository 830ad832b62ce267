//! Recognises a file by its content, and reads its header.

use serde::{Deserialize, Serialize};
use tomolens_core::volume::Slice;

use super::error::{Error, Result};
use super::file::Buffered;
use super::image::ImageFile;
use super::layout::Storage;
use super::pages::Pages;
use super::record::Record;
use super::segments::{Anchor, anchor_of_label_map};
use super::text::{split_path, without_suffix};
use super::voxels::Voxels;
use super::{
    DecodeJob, FileEntry, FileId, Members, Problem, Slot, Source, archive, decode, dicom, meshes, research, tiff,
};

/// Enough to recognise any format.
pub(super) const HEAD_BYTES: usize = 4096;

pub(super) const PROGRAM: &str = "A program.";

/// How the files start that come with images on a disc.
const OTHER_FILES: [(&[u8], &str); 10] = [
    (b"MZ", PROGRAM),
    (b"\x7FELF", PROGRAM),
    (b"\xCF\xFA\xED\xFE", PROGRAM),
    (b"\xCA\xFE\xBA\xBE", PROGRAM),
    (b"\xD0\xCF\x11\xE0", "An office document or a system file."),
    (b"\0\0\0\x01Bud1", "A system file of macOS."),
    (b"\0\x05\x16\x07", "A system file of macOS."),
    (b"\x89PNG", "A PNG picture, not a scan."),
    (b"\xFF\xD8\xFF", "A JPEG picture, not a scan."),
    (b"GIF8", "A GIF picture, not a scan."),
];

/// Archives that hold scans often enough for their refusal to matter.
const OTHER_ARCHIVES: [(&[u8], &str); 4] = [
    (b"7z\xBC\xAF\x27\x1C", "7z"),
    (b"Rar!\x1A\x07", "RAR"),
    (b"\xFD7zXZ\0", "xz"),
    (b"\x28\xB5\x2F\xFD", "Zstandard"),
];

/// A name only matters where the content says nothing: these promise an image, and those bare voxels.
const IMAGE_SUFFIXES: [&str; 10] =
    [".dcm", ".ima", ".nii", ".nrrd", ".nhdr", ".mha", ".mhd", ".mgh", ".mgz", ".binvox"];
const VOXEL_SUFFIXES: [&str; 3] = [".raw", ".img", ".vol"];

/// What one file turned out to be.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    pub(super) content: Content,
    /// As measured, where the file's entry may hold a container's claim.
    pub(super) byte_count: u64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) enum Content {
    Images(Box<ImageFile>),
    Voxels(Box<Voxels>),
    /// Voxels that are the numbers of segments.
    LabelMap(Box<Voxels>, Box<Anchor>),
    /// The same, but past a limit, with a sentence that names it.
    LargeLabelMap(Box<Voxels>, String),
    /// A TIFF file, or why it cannot be read.
    Pages(Result<Vec<Pages>, String>),
    /// A DICOM segmentation or structure set.
    Segments(Box<Anchor>),
    Record(Box<Record>),
    /// A surface, for [`read_mesh`](super::read_mesh).
    Mesh,
    Workspace,
    /// A DICOMDIR, with the paths that it lists below its own folder.
    Directory(Vec<String>),
    /// Its members were handed out, but for these.
    Container(Vec<Problem>),
    /// No image, but what the text says.
    Other(String),
    /// Perhaps the data of a detached header, or bare voxels.
    Unknown {
        is_text: bool,
    },
    Failed(String),
}

impl Finding {
    /// A saved workspace, which is nothing for the catalog.
    pub fn is_workspace(&self) -> bool {
        matches!(self.content, Content::Workspace)
    }

    pub fn is_container(&self) -> bool {
        matches!(self.content, Content::Container(_))
    }

    /// If the file is one uncompressed image: that, as any series that holds it in full would decode it.
    pub fn quick_slice(&self, source: &dyn Source) -> Option<Slice> {
        let mut slice = None;
        decode(&self.quick_job()?, source, &mut |_, decoded| slice = Some(decoded));
        slice
    }

    pub(super) fn quick_job(&self) -> Option<DecodeJob> {
        let Content::Images(header) = &self.content else { return None };
        let ([frame], Storage::Plain) = (&header.frames[..], &header.format.storage) else { return None };
        let mut job = header.job(FileId(0), "");
        job.frames.push((Slot { phase: 0, slice: 0 }, frame.source.clone()));
        // Packed bits and palettes would take more memory than was set aside.
        (job.byte_count() <= self.byte_count).then_some(job)
    }

    /// For a file whose scan could not finish, as when its worker died.
    pub fn failed(message: String) -> Self {
        Self { content: Content::Failed(message), byte_count: 0 }
    }
}

pub fn scan(entry: &FileEntry, source: &dyn Source, members: &mut dyn Members) -> Finding {
    let content = read(entry, &mut Buffered::new(source), members);
    let content = content.unwrap_or_else(|error| Content::Failed(error.to_string()));
    Finding { content, byte_count: source.byte_count() }
}

fn read(entry: &FileEntry, file: &mut Buffered, members: &mut dyn Members) -> Result<Content> {
    let head = file.at(0, HEAD_BYTES)?.to_vec();
    if head.is_empty() {
        return Ok(Content::Other("An empty file.".into()));
    }
    // First, as a DICOM preamble may hold another format's header (PS3.10 7.5).
    if dicom::is_marked(&head) {
        return dicom::scan(entry, file, members);
    }
    if let Some(header) = research::Header::read(file, &head)? {
        let voxels = Box::new(header.voxels(&entry.path)?);
        return Ok(match anchor_of_label_map(&voxels, &header.labelling(), &entry.path, file.source()) {
            Ok(Some(anchor)) => Content::LabelMap(voxels, Box::new(anchor)),
            Ok(None) => Content::Voxels(voxels),
            Err(Error::Limit { what, limit }) => {
                let notice = format!(
                    "This looks like a label map, but is past the limit of {limit} {what}, so it stays a volume."
                );
                Content::LargeLabelMap(voxels, notice)
            }
            Err(error) => return Err(error),
        });
    }
    if tiff::is_marked(&head) {
        return Ok(Content::Pages(tiff::scan(&entry.path, file.source()).map_err(|error| error.to_string())));
    }
    if let Some(content) = archive::unpack(&head, entry, file.source(), members) {
        return content;
    }
    match dicom::may_be_bare(&head).then(|| dicom::scan(entry, file, members)).transpose()? {
        None | Some(Content::Unknown { .. }) => match archive::disc(&head, entry, file, members)? {
            Some(content) => Ok(content),
            None => stray(&entry.path, &head, file.source()),
        },
        Some(content) => Ok(content),
    }
}

pub(super) fn is_named_as_voxels(path: &str) -> bool {
    VOXEL_SUFFIXES.iter().any(|suffix| without_suffix(path, suffix).is_some())
}

/// What a file that holds no image is.
fn stray(path: &str, head: &[u8], source: &dyn Source) -> Result<Content> {
    let starting = |marks: &[(&[u8], &'static str)]| marks.iter().find(|it| head.starts_with(it.0)).map(|it| it.1);
    if split_path(path).1.starts_with("._") || path.split('/').any(|folder| folder == "__MACOSX") {
        Ok(Content::Other("A system file of macOS.".into()))
    } else if is_named_as_voxels(path) {
        Ok(Content::Unknown { is_text: false })
    } else if meshes::Format::of(path, head, source.byte_count()).is_some() {
        Ok(Content::Mesh)
    } else if head.starts_with(b"%PDF") {
        Ok(Content::Record(Box::new(Record::loose_pdf(path, source)?)))
    } else if let Some(what) = starting(&OTHER_FILES) {
        Ok(Content::Other(what.into()))
    } else if let Some(format) = starting(&OTHER_ARCHIVES) {
        Err(Error::Archive(format!("is in the {format} format, which Tomolens cannot read")))
    } else if IMAGE_SUFFIXES.iter().any(|suffix| without_suffix(path, suffix).is_some()) {
        Err(Error::damaged("it is named as an image, but does not start as one"))
    } else {
        let is_text =
            head.starts_with(b"\xFF\xFE") || head.iter().all(|&byte| byte >= b' ' || byte.is_ascii_whitespace());
        Ok(Content::Unknown { is_text })
    }
}

/// One row of a file's header, for the tag table.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct TagRow {
    /// How many sequences enclose it.
    pub depth: usize,
    /// `(0028,0010)`; empty in research formats.
    pub tag: String,
    pub name: String,
    pub value: String,
    /// Its kind of value cannot tell of a person, so that anonymous mode may show it.
    pub is_impersonal: bool,
}

/// A file's header as rows. A file of bare voxels has none.
pub fn read_tags(source: &dyn Source) -> Result<Vec<TagRow>> {
    let file = &mut Buffered::new(source);
    let head = file.at(0, HEAD_BYTES)?.to_vec();
    if dicom::is_marked(&head) || dicom::may_be_bare(&head) {
        return dicom::tags(file);
    }
    let fields = match research::Header::read(file, &head)? {
        Some(header) => header.fields(),
        None if tiff::is_marked(&head) => tiff::fields(source)?,
        None => Vec::new(),
    };
    Ok(fields.into_iter().map(|(name, value)| TagRow { name, value, ..TagRow::default() }).collect())
}

/// [`read_tags`], with its error as text.
#[doc(hidden)]
pub fn tags(source: &dyn Source) -> Result<Vec<TagRow>, String> {
    read_tags(source).map_err(|error| error.to_string())
}
