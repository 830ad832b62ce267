//! The bounds on input. Each lies above what scanners write, and is checked before the memory that it guards is taken.

/// In one drop, and in one archive.
pub const FILES: u64 = 200_000;
/// In one drop, and unpacked from one archive.
pub const BYTES: u64 = 64 << 30;
/// Counting each colour channel.
pub const SAMPLES_PER_IMAGE: u64 = 1 << 27;
/// In all phases of one series.
pub const VOXELS: u64 = 1 << 34;
pub const FRAMES_PER_DICOM_FILE: u64 = 100_000;
/// In all phases of one research volume.
pub const SLICES_PER_VOLUME: u64 = 1_000_000;
/// What one DICOM header may take in memory.
pub const DICOM_HEADER_BYTES: u64 = 512 << 20;
pub const SEQUENCE_DEPTH: u64 = 32;
/// Of an NRRD, MetaImage or BINVOX file.
pub const TEXT_HEADER_BYTES: u64 = 1 << 20;
/// Of a NIfTI file, in which the names of its labels are looked for.
pub const NIFTI_EXTENSION_BYTES: u64 = 16 << 20;
/// In one file.
pub const TIFF_PAGES: u64 = 200_000;
/// Of one field, such as the XML of an OME-TIFF.
pub const TIFF_FIELD_BYTES: u64 = 64 << 20;
/// In one field, such as the offsets of a page's tiles.
pub const TIFF_FIELD_NUMBERS: u64 = 1 << 20;
pub const TIFF_SAMPLES_PER_PIXEL: u64 = 256;
/// The lists of files in one disc image.
pub const DISC_FOLDER_BYTES: u64 = 128 << 20;
/// And as many vertices.
pub const TRIANGLES: u64 = 30_000_000;
/// In a 3MF or GLB file, each as often as it is placed.
pub const MODEL_PARTS: u64 = 1_000_000;
/// In one file.
pub const SEGMENTS: u64 = 1024;
/// Stretches of one row of voxels, in all segments of a file.
pub const SEGMENT_RUNS: u64 = 30_000_000;
pub const ARCHIVE_DEPTH: u64 = 6;
/// An archive may unpack to this many times its size, or to [`ARCHIVE_FREE_BYTES`] if that is more.
pub const ARCHIVE_RATIO: u64 = 100;
pub const ARCHIVE_FREE_BYTES: u64 = 512 << 20;
