//! FreeSurfer's MGH, and MGZ, which is the same in gzip. All numbers are big-endian.

use glam::{DAffine3, DMat3, DVec3};

use crate::import::error::{Error, Result};
use crate::import::gzip;
use crate::import::layout::{Color, Packing, Sample, Storage};
use crate::import::text::rounded;
use crate::import::voxels::{Shape, Voxels};

const HEADER_BYTES: usize = 284;
/// The rest of the header is zeros.
const USED_BYTES: usize = 90;

pub struct Header {
    /// What the voxels mean, by FreeSurfer 7.4 and later.
    intent: u16,
    /// Columns, rows, slices and frames.
    sizes: [u32; 4],
    type_code: u32,
    /// Whether the next three fields were set.
    is_placed: bool,
    spacing_mm: DVec3,
    /// Of the columns, rows and slices, towards the right, the front and the head.
    directions: DMat3,
    centre_mm: DVec3,
    gzipped: bool,
}

impl Header {
    /// `None` for another format. MGH has no mark but its version, so all the header must be plausible.
    pub fn read(head: &[u8]) -> Option<Self> {
        let bytes = gzip::unpacked_start(head, HEADER_BYTES);
        let bytes: &[u8; HEADER_BYTES] = bytes.first_chunk()?;
        let [0, high, low, 1, ..] = *bytes else { return None };
        let integer = |at: usize| Sample::U32.number(&bytes[at..at + 4], true) as u32;
        let vector =
            |at: usize| DVec3::from([at, at + 4, at + 8].map(|at| Sample::F32.number(&bytes[at..at + 4], true)));
        let (sizes, type_code) = ([4, 8, 12, 16].map(integer), integer(20));
        let flag = i16::from_be_bytes([bytes[28], bytes[29]]);
        let is_plausible = !sizes.contains(&0) && type_code <= 11 && (-1..=1).contains(&flag);
        (is_plausible && bytes[USED_BYTES..].iter().all(|&byte| byte == 0)).then(|| Self {
            intent: u16::from_be_bytes([high, low]),
            sizes,
            type_code,
            is_placed: flag > 0,
            spacing_mm: vector(30),
            directions: DMat3::from_cols(vector(42), vector(54), vector(66)),
            centre_mm: vector(78),
            gzipped: head.starts_with(gzip::MARK),
        })
    }

    pub fn holds_labels(&self) -> bool {
        const INTENT_LABEL: u16 = 1;
        self.intent == INTENT_LABEL
    }

    pub fn voxels(&self, path: &str) -> Result<Voxels> {
        let sample = match self.type_code {
            0 => Sample::U8,
            1 => Sample::I32,
            3 => Sample::F32,
            4 => Sample::I16,
            10 => Sample::U16,
            code => return Err(Error::unsupported(format!("MGH voxels of the type {code}"))),
        };
        let [columns, rows, slices, frames] = self.sizes.map(u64::from);
        let mut voxels = Voxels::new(path, Shape::new([columns, rows, slices], frames), sample, Color::Grey)?;
        voxels.set_big_endian(true);
        voxels.offset = Some(HEADER_BYTES as u64);
        if self.gzipped {
            voxels.format.storage = Storage::Stream { start: 0, packing: Packing::Deflate };
        }
        (voxels.info.unoriented, voxels.info.unscaled) = (!self.is_placed, !self.is_placed);
        if self.is_placed {
            // The centre is that of the voxel at half the size, and not the middle of the volume.
            let half = DVec3::from([columns, rows, slices].map(|count| count as f64 / 2.0));
            let steps = self.directions * DMat3::from_diagonal(self.spacing_mm);
            let ras_from_voxel = DAffine3::from_mat3_translation(steps, self.centre_mm - steps * half);
            voxels.patient_from_voxel = DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0)) * ras_from_voxel;
        }
        Ok(voxels)
    }

    pub fn fields(&self) -> Vec<(String, String)> {
        let written =
            |numbers: &[f64]| numbers.iter().map(|&it| rounded(it, 6).to_string()).collect::<Vec<_>>().join(" ");
        let fields: [(_, &[f64]); 6] = [
            ("width, height, depth, nframes", &self.sizes.map(f64::from)),
            ("type", &[self.type_code.into()]),
            ("goodRASFlag", &[self.is_placed.into()]),
            ("xsize, ysize, zsize", &self.spacing_mm.to_array()),
            ("x_ras, y_ras, z_ras", &self.directions.to_cols_array()),
            ("c_ras", &self.centre_mm.to_array()),
        ];
        fields.map(|(name, numbers)| (name.to_owned(), written(numbers))).into()
    }
}
