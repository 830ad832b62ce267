//! Writes a volume as a single NIfTI-1 file (`nifti1.h`), a slice at a time. Nothing that identifies anyone is written.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use tomolens_core::volume::{Info, Lattice, PixelKind, Volume};

use super::Tilt;
use super::series::{Encoder, Series};

/// The header, and four bytes that say that no extension follows.
const DATA_OFFSET: usize = 352;
const INTENT_LABEL: usize = 1002;
/// NIfTI has no way to give a place without sides. A file with this description has its place in the sform, whose
/// code of 0 tells other programs to ignore it.
pub(crate) const NO_SIDES: &str = "Sides unknown; the sform holds the place in the source";

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("NIfTI-1 holds at most 32767 voxels or phases along an axis, and this volume has {0}.")]
pub struct TooLarge(usize);

/// The file as chunks: the header, then one for each slice of each phase.
#[derive(Debug, Clone)]
pub struct Chunks {
    volume: Arc<Volume>,
    header: Vec<u8>,
    encoder: Encoder,
    remaining: std::ops::Range<usize>,
}

/// A tilt is [kept as shear](Tilt::Sheared). [`series::Writer`](super::series::Writer) offers the choice.
pub fn write(volume: Arc<Volume>) -> Result<Chunks, TooLarge> {
    let (header, encoder) = begin(&Series::of(&volume), Tilt::Sheared)?;
    Ok(Chunks { remaining: 0..1 + volume.grid().size()[2] * volume.phase_count(), volume, header, encoder })
}

impl Iterator for Chunks {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let Some(index) = self.remaining.next()?.checked_sub(1) else { return Some(self.header.clone()) };
        let count = self.volume.grid().size()[2];
        Some(self.encoder.add(index % count, &self.volume.nearest_phase(index / count).slices[index % count]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl ExactSizeIterator for Chunks {}

/// The header of a volume, and what gives the voxels that follow it.
pub(super) fn begin(series: &Series, tilt: Tilt) -> Result<(Vec<u8>, Encoder), TooLarge> {
    // A slope of zero would mean no scaling at all.
    let encoder = Encoder::new(series, tilt, |[slope, _]| (slope as f32).is_normal());
    check_size(encoder.lattice(), series.phase_count)?;
    let header = Header {
        info: &series.info,
        lattice: encoder.lattice(),
        phases: series.phase_count,
        time_step_s: series.time_step_s(),
        kind: encoder.kind,
        scaling: encoder.kept_scaling.unwrap_or([1.0, 0.0]),
        is_labels: false,
    };
    Ok((header.bytes(), encoder))
}

/// The header of a label map, whose layers lie along the fourth axis.
pub(super) fn label_header(info: &Info, lattice: Lattice, layers: usize, kind: PixelKind) -> Result<Vec<u8>, TooLarge> {
    check_size(lattice, layers)?;
    Ok(Header { info, lattice, phases: layers, time_step_s: None, kind, scaling: [1.0, 0.0], is_labels: true }.bytes())
}

fn check_size(lattice: Lattice, phases: usize) -> Result<(), TooLarge> {
    let longest = lattice.size.into_iter().fold(phases, usize::max);
    i16::try_from(longest).map(drop).map_err(|_| TooLarge(longest))
}

struct Header<'a> {
    info: &'a Info,
    lattice: Lattice,
    phases: usize,
    time_step_s: Option<f64>,
    kind: PixelKind,
    /// Slope and intercept.
    scaling: [f64; 2],
    is_labels: bool,
}

impl Header<'_> {
    fn bytes(&self) -> Vec<u8> {
        let mut header = vec![0; DATA_OFFSET];
        let mut put = |at: usize, bytes: &[u8]| header[at..at + bytes.len()].copy_from_slice(bytes);
        let shorts = |numbers: &[usize]| numbers.iter().flat_map(|&it| (it as i16).to_le_bytes()).collect::<Vec<_>>();
        let floats = |numbers: &[f64]| numbers.iter().flat_map(|&it| (it as f32).to_le_bytes()).collect::<Vec<_>>();

        let Self { info, phases, time_step_s, kind, .. } = *self;
        let [columns, rows, slices] = self.lattice.size;
        let ras_from_voxel = DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0)) * self.lattice.patient_from_voxel;
        let spacing = self.lattice.spacing_mm();
        let handedness = ras_from_voxel.matrix3.determinant().signum();
        let rotation =
            rotation(ras_from_voxel.matrix3 * DMat3::from_diagonal(DVec3::new(1.0, 1.0, handedness) / spacing));
        let [millimetres, seconds] = [2 * u8::from(!info.unscaled), 8 * u8::from(time_step_s.is_some())];
        // 1 stands for the scanner's space, 0 for none.
        let [qform_code, sform_code] = [rotation.is_some(), true].map(|holds| usize::from(holds && !info.unoriented));

        put(0, &348_i32.to_le_bytes());
        put(40, &shorts(&[if phases > 1 { 4 } else { 3 }, columns, rows, slices, phases, 1, 1, 1]));
        put(68, &shorts(&[if self.is_labels { INTENT_LABEL } else { 0 }]));
        put(70, &shorts(&[datatype(kind), 8 * kind.byte_count()]));
        put(76, &floats(&[handedness, spacing.x, spacing.y, spacing.z, time_step_s.unwrap_or(1.0), 1.0, 1.0, 1.0]));
        put(108, &floats(&[DATA_OFFSET as f64]));
        put(112, &floats(&self.scaling));
        put(123, &[millimetres | seconds]);
        put(148, if info.unoriented { NO_SIDES.as_bytes() } else { &[] });
        put(252, &shorts(&[qform_code, sform_code]));
        put(256, &floats(&rotation.unwrap_or_default().xyz().to_array()));
        put(268, &floats(&ras_from_voxel.translation.to_array()));
        for axis in 0..3 {
            let row = ras_from_voxel.matrix3.row(axis).extend(ras_from_voxel.translation[axis]);
            put(280 + 16 * axis, &floats(&row.to_array()));
        }
        put(344, b"n+1\0");
        header
    }
}

/// The qform's quaternion, whose real part must not be negative. Sheared axes have none.
fn rotation(unit_axes: DMat3) -> Option<DQuat> {
    let is_orthogonal = (unit_axes.transpose() * unit_axes).abs_diff_eq(DMat3::IDENTITY, 1e-3);
    is_orthogonal.then(|| DQuat::from_mat3(&unit_axes).normalize()).map(|turn| if turn.w < 0.0 { -turn } else { turn })
}

fn datatype(kind: PixelKind) -> usize {
    match kind {
        PixelKind::U8 => 2,
        PixelKind::I16 => 4,
        PixelKind::I32 => 8,
        PixelKind::F32 => 16,
        PixelKind::Rgb8 => 128,
        PixelKind::U16 => 512,
        PixelKind::U32 => 768,
    }
}
