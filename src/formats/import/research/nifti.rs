//! NIfTI-1, NIfTI-2 and their ancestor Analyze 7.5, by `nifti1.h` and `nifti2.h`.

use std::io::{BufReader, Read};

use glam::{DAffine3, DMat3, DQuat, DVec3};
use tomolens_core::volume::{Rescale, Tone, Window};

use super::{as_text, caret};
use crate::export::nifti::NO_SIDES;
use crate::import::error::{Error, Result};
use crate::import::layout::{Color, Packing, Sample, Storage};
use crate::import::segments::Labelling;
use crate::import::text::{clean, rounded, split_path, without_suffix};
use crate::import::voxels::{Shape, Voxels};
use crate::import::{Cursor, Source, gzip, limits};

/// Of versions 1 and 2.
const HEADER_BYTES: [usize; 2] = [348, 540];

/// A run of numbers in the header, with its offset and type in versions 1 and 2.
struct Field {
    name: &'static str,
    count: usize,
    places: [(usize, Sample); 2],
}

const fn field(name: &'static str, count: usize, first: (usize, Sample), second: (usize, Sample)) -> Field {
    Field { name, count, places: [first, second] }
}

const DIM: Field = field("dim", 8, (40, Sample::I16), (16, Sample::I64));
const INTENT: Field = field("intent_code", 1, (68, Sample::I16), (504, Sample::I32));
const DATATYPE: Field = field("datatype", 1, (70, Sample::I16), (12, Sample::I16));
const PIXDIM: Field = field("pixdim", 8, (76, Sample::F32), (104, Sample::F64));
const VOX_OFFSET: Field = field("vox_offset", 1, (108, Sample::F32), (168, Sample::I64));
const SCALING: Field = field("scl_slope, scl_inter", 2, (112, Sample::F32), (176, Sample::F64));
const UNITS: Field = field("xyzt_units", 1, (123, Sample::U8), (500, Sample::I32));
const DISPLAY: Field = field("cal_max, cal_min", 2, (124, Sample::F32), (192, Sample::F64));
const CODES: Field = field("qform_code, sform_code", 2, (252, Sample::I16), (344, Sample::I32));
const QUATERNION: Field = field("quatern_b, c, d", 3, (256, Sample::F32), (352, Sample::F64));
const QOFFSET: Field = field("qoffset_x, y, z", 3, (268, Sample::F32), (376, Sample::F64));
const SROWS: Field = field("srow_x, y, z", 12, (280, Sample::F32), (400, Sample::F64));
const DESCRIPTION_AT: [usize; 2] = [148, 240];
const MAGIC_AT: [usize; 2] = [344, 4];

pub struct Header {
    bytes: Vec<u8>,
    /// 0 for version 1 and Analyze, 1 for version 2.
    layout: usize,
    big_endian: bool,
    /// The whole file is a gzip stream. It is read as one, since a mask unpacks to a thousand times its size.
    gzipped: bool,
    /// All that precedes the voxels, or nothing where that holds no extension.
    start: Vec<u8>,
}

impl Header {
    /// `None` for another format.
    pub fn read(head: &[u8]) -> Result<Option<Self>> {
        let gzipped = head.starts_with(gzip::MARK);
        let bytes = gzip::unpacked_start(head, HEADER_BYTES[1]);
        let Some(&size) = bytes.first_chunk() else { return Ok(None) };
        let layout_of = |size: u32| HEADER_BYTES.iter().position(|&bytes| bytes as u32 == size);
        let (little, big) = (layout_of(u32::from_le_bytes(size)), layout_of(u32::from_be_bytes(size)));
        let Some(layout) = little.or(big) else { return Ok(None) };
        if bytes.len() < HEADER_BYTES[layout] {
            return Err(Error::Cut);
        }
        let header = Self { bytes, layout, big_endian: big.is_some(), gzipped, start: Vec::new() };
        let is_analyze = layout == 0 && (1.0..=7.0).contains(&header.numbers(&DIM)[0]);
        let is_pair = !header.is_single_file();
        // A gzipped pair is unpacked like any other gzip file, so that the header's name leads to the image's.
        Ok(((header.is_nifti() || is_analyze) && !(gzipped && is_pair)).then_some(header))
    }

    fn is_nifti(&self) -> bool {
        matches!(self.bytes[MAGIC_AT[self.layout]..], [b'n', b'+' | b'i', b'1' | b'2', 0, ..])
    }

    fn is_single_file(&self) -> bool {
        self.is_nifti() && self.bytes[MAGIC_AT[self.layout] + 1] == b'+'
    }

    pub fn labelling(&self) -> Labelling {
        const INTENT_LABEL: f64 = 1002.0;
        // TotalSegmentator gives its extension the code 0, and Workbench 30, so the content has to tell.
        let table = self.extensions().map(as_text).find(|text| text.contains("<LabelTable"));
        let most = limits::NIFTI_EXTENSION_BYTES;
        let notice = format!("Its extensions are past the limit of {} MiB, so names in them are not read.", most >> 20);
        Labelling {
            is_declared: self.is_nifti() && self.numbers(&INTENT) == [INTENT_LABEL],
            table: table.map(|xml| caret::labels(&xml)).unwrap_or_default(),
            notices: Vec::from_iter((self.numbers(&VOX_OFFSET)[0] > most as f64).then_some(notice)),
            ..Labelling::default()
        }
    }

    /// Extensions lie between the header and the voxels, after four bytes that announce them.
    fn extensions_start(&self) -> usize {
        HEADER_BYTES[self.layout] + 4
    }

    /// Reads on to the voxels, if there is room for extensions before those.
    pub fn with_extensions(mut self, source: &dyn Source) -> Self {
        let end = self.numbers(&VOX_OFFSET)[0] as u64;
        if self.is_single_file() && (self.extensions_start() as u64 + 1..=limits::NIFTI_EXTENSION_BYTES).contains(&end)
        {
            let mut reader = gzip::unpacking(BufReader::with_capacity(64 << 10, Cursor::new(source, 0)), self.gzipped);
            // A file that is cut is reported when its voxels are read.
            let _ = reader.by_ref().take(end).read_to_end(&mut self.start);
        }
        self
    }

    /// The content of each, which follows its length and its code.
    fn extensions(&self) -> impl Iterator<Item = &[u8]> {
        let mut bytes = self.start.get(self.extensions_start()..).unwrap_or_default();
        std::iter::from_fn(move || {
            let length = Sample::U32.number(bytes.get(..4)?, self.big_endian) as usize;
            let extension;
            (extension, bytes) = bytes.split_at(length.min(bytes.len()));
            extension.get(8..)
        })
    }

    fn numbers(&self, field: &Field) -> Vec<f64> {
        let (at, sample) = field.places[self.layout];
        let words = self.bytes[at..].chunks_exact(sample.byte_count()).take(field.count);
        words.map(|word| sample.number(word, self.big_endian)).collect()
    }

    fn written(&self, field: &Field) -> String {
        self.numbers(field).iter().map(|&number| rounded(number, 6).to_string()).collect::<Vec<_>>().join(" ")
    }

    pub fn fields(&self) -> Vec<(String, String)> {
        let all = [DIM, DATATYPE, PIXDIM, VOX_OFFSET, SCALING, DISPLAY, UNITS, CODES, QUATERNION, QOFFSET, SROWS];
        let description = self.bytes[DESCRIPTION_AT[self.layout]..][..80].split(|&byte| byte == 0).next();
        let description = clean(&String::from_utf8_lossy(description.unwrap_or_default()));
        // Analyze keeps other things where NIfTI has its units and transforms.
        let listed = all.iter().take(if self.is_nifti() { all.len() } else { 6 });
        let numbers = listed.map(|field| (field.name.to_owned(), clean(&self.written(field))));
        numbers.chain([("descrip".to_owned(), description)]).collect()
    }

    pub fn voxels(&self, path: &str) -> Result<Voxels> {
        let (sample, color) = self.datatype()?;
        let is_grey = color == Color::Grey;
        let shape = self.shape()?;
        let mut voxels = Voxels::new(path, shape, sample, color)?;
        voxels.set_big_endian(self.big_endian);

        // Some writers leave the offset at zero.
        let least_offset = if self.is_single_file() { self.extensions_start() as u64 } else { 0 };
        voxels.offset = Some((self.numbers(&VOX_OFFSET)[0] as u64).max(least_offset));
        if !self.is_single_file() {
            let name = split_path(path).1;
            voxels.data_files = vec![format!("{}.img", without_suffix(name, ".hdr").unwrap_or(name))];
        } else if self.gzipped {
            voxels.format.storage = Storage::Stream { start: 0, packing: Packing::Deflate };
        }

        let calibration = &mut voxels.format.calibration;
        if let [slope, intercept] = self.numbers(&SCALING)[..]
            && slope.is_normal()
            && is_grey
        {
            calibration.rescale =
                Rescale::Linear { slope, intercept: if intercept.is_finite() { intercept } else { 0.0 } };
        }
        if let [high, low] = self.numbers(&DISPLAY)[..]
            && high > low
            && (high - low).is_finite()
        {
            (calibration.window, calibration.tone) = (Some(Window::spanning(low, high)), Tone::LinearExact);
        }
        self.place(&mut voxels);
        if let Some(step_s) = self.time_step_s().filter(|_| shape.phases > 1) {
            let label = |phase: u64| format!("{} s", rounded(phase as f64 * step_s, 3));
            voxels.info.phase_labels = (0..shape.phases).map(label).collect();
            voxels.info.phase_times_s = (0..shape.phases).map(|phase| phase as f64 * step_s).collect();
        }
        Ok(voxels)
    }

    fn shape(&self) -> Result<Shape> {
        let dim = self.numbers(&DIM);
        let sizes = dim.get(1..=(dim[0] as usize).min(8)).filter(|sizes| !sizes.is_empty());
        // Analyze writers often count four axes and leave the last at zero.
        let is_valid = |sizes: &&[f64]| sizes.iter().enumerate().all(|(axis, &size)| size >= f64::from(axis < 3));
        let sizes = sizes.filter(is_valid).ok_or_else(|| Error::bad_value("The field \"dim\"", self.written(&DIM)))?;
        let size = |axis: usize| sizes.get(axis).map_or(1, |&size| (size as u64).max(1));
        Ok(Shape::new([0, 1, 2].map(size), (3..7).map(size).fold(1, u64::saturating_mul)))
    }

    fn datatype(&self) -> Result<(Sample, Color)> {
        let sample = match self.numbers(&DATATYPE)[0] as i64 {
            2 => Sample::U8,
            4 => Sample::I16,
            8 => Sample::I32,
            16 => Sample::F32,
            64 => Sample::F64,
            128 => return Ok((Sample::U8, Color::Rgb)),
            256 => Sample::I8,
            512 => Sample::U16,
            768 => Sample::U32,
            1024 => Sample::I64,
            1280 => Sample::U64,
            2304 => return Ok((Sample::U8, Color::Rgba)),
            32 | 1792 | 2048 => return Err(Error::unsupported("voxels that are complex numbers")),
            code => return Err(Error::bad_value("The field \"datatype\"", code)),
        };
        Ok((sample, Color::Grey))
    }

    fn units(&self) -> u8 {
        if self.is_nifti() { self.numbers(&UNITS)[0] as u8 } else { 0 }
    }

    fn time_step_s(&self) -> Option<f64> {
        let unit_s = [(8, 1.0), (16, 1e-3), (24, 1e-6)].into_iter().find(|unit| unit.0 == self.units() & 0x38)?.1;
        let is_only_time = self.shape().is_ok_and(|shape| shape.phases as f64 == self.numbers(&DIM)[4]);
        Some(self.numbers(&PIXDIM)[4] * unit_s).filter(|step_s| is_only_time && (1e-6..1e9).contains(step_s))
    }

    /// By the sform, which can express shear and is what registration tools set, else by the qform.
    fn place(&self, voxels: &mut Voxels) {
        let pixdim = self.numbers(&PIXDIM);
        let spacing = [1, 2, 3].map(|axis| Some(pixdim[axis].abs()).filter(|spacing| spacing.is_normal()));
        let scale = DVec3::from_array(spacing.map(|spacing| spacing.unwrap_or(1.0)));
        let codes = if self.is_nifti() { self.numbers(&CODES) } else { vec![0.0; 2] };
        let is_usable = |form: &DAffine3| form.is_finite() && form.matrix3.determinant() != 0.0;
        let qform = (codes[0] > 0.0).then(|| self.qform(scale, pixdim[0] < 0.0)).filter(is_usable);
        let sform = (codes[1] > 0.0).then(|| self.sform()).filter(is_usable);
        if let Some((qform, sform)) = qform.zip(sform)
            && qform.matrix3.determinant() * sform.matrix3.determinant() < 0.0
        {
            let notice = "The file's two orientations (qform and sform) disagree on left and right. The sform is used.";
            voxels.info.notices.push(notice.into());
        }

        let unit_mm = match self.units() & 0x07 {
            1 => 1000.0,
            3 => 1e-3,
            _ => 1.0,
        };
        // NIfTI's x and y point to the right and the front, DICOM's to the left and the back.
        let is_own = self.bytes[DESCRIPTION_AT[self.layout]..].starts_with(NO_SIDES.as_bytes());
        let form = sform.or(qform).or(is_own.then(|| self.sform()).filter(is_usable));
        let placed = form.map(|form| DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0)) * form);
        voxels.patient_from_voxel =
            DAffine3::from_scale(DVec3::splat(unit_mm)) * placed.unwrap_or(DAffine3::from_scale(scale));
        voxels.info.unoriented = sform.or(qform).is_none();
        voxels.info.unscaled = sform.is_none() && spacing[..2].contains(&None);
    }

    fn sform(&self) -> DAffine3 {
        let rows = self.numbers(&SROWS);
        let [x, y, z, origin] = [0, 1, 2, 3].map(|column| DVec3::new(rows[column], rows[4 + column], rows[8 + column]));
        DAffine3::from_cols(x, y, z, origin)
    }

    fn qform(&self, scale: DVec3, is_mirrored: bool) -> DAffine3 {
        let axis = DVec3::from_slice(&self.numbers(&QUATERNION));
        // Single precision leaves the real part of a half turn just off zero, on either side.
        let real = Some(1.0 - axis.length_squared()).filter(|&square| square > 1e-7).map_or(0.0, f64::sqrt);
        let rotation = DMat3::from_quat(DQuat::from_vec4(axis.extend(real)).normalize());
        let scale = scale * DVec3::new(1.0, 1.0, if is_mirrored { -1.0 } else { 1.0 });
        DAffine3::from_mat3_translation(
            rotation * DMat3::from_diagonal(scale),
            DVec3::from_slice(&self.numbers(&QOFFSET)),
        )
    }
}
