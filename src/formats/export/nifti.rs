//! Writes a volume as a single NIfTI-1 file (`nifti1.h`), a slice at a time. Nothing that identifies anyone is written.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use tomolens_core::volume::{Info, Lattice, Phase, PixelKind, Pixels, Rescale, Slice, Volume};

/// The header, and four bytes that say that no extension follows.
const DATA_OFFSET: usize = 352;
const INTENT_LABEL: usize = 1002;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("NIfTI-1 holds at most 32767 voxels or phases along an axis, and this volume has {0}.")]
pub struct TooLarge(usize);

/// The file as chunks: the header, then each slice of each phase.
///
/// Slices that share a type and a rescale keep them; others become rescaled floats. NIfTI knows only even grids, so
/// uneven gaps are resampled linearly onto the grid's [even lattice](tomolens_core::volume::Grid::even_lattice).
#[derive(Debug, Clone)]
pub struct Chunks {
    volume: Arc<Volume>,
    lattice: Lattice,
    is_regular: bool,
    /// The slope and intercept of stored values that are written as they are.
    kept_scaling: Option<[f32; 2]>,
    remaining: std::ops::Range<usize>,
}

pub fn write(volume: Arc<Volume>) -> Result<Chunks, TooLarge> {
    let (lattice, is_regular) = (volume.grid().even_lattice(), volume.grid().is_regular());
    check_size(lattice, volume.phase_count())?;
    let kept_scaling = shared_scaling(&volume).filter(|_| is_regular);
    Ok(Chunks { remaining: 0..1 + lattice.size[2] * volume.phase_count(), volume, lattice, is_regular, kept_scaling })
}

fn shared_scaling(volume: &Volume) -> Option<[f32; 2]> {
    let coding = |slice: &Slice| match slice.calibration().rescale {
        // A slope of zero would mean no scaling at all.
        Rescale::Linear { slope, intercept } if (slope as f32).is_normal() => {
            Some((slice.pixels().kind(), [slope as f32, intercept as f32]))
        }
        _ => None,
    };
    let mut codings = (0..volume.phase_count()).flat_map(|phase| volume.nearest_phase(phase).slices).map(coding);
    let first = codings.next()?;
    first.filter(|_| codings.all(|coding| coding == first)).map(|(_, scaling)| scaling)
}

impl Iterator for Chunks {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        let Some(index) = self.remaining.next()?.checked_sub(1) else { return Some(self.header().bytes()) };
        let (phase, slice) = (self.volume.nearest_phase(index / self.lattice.size[2]), index % self.lattice.size[2]);
        Some(match self.kept_scaling {
            Some(_) => phase.slices[slice].pixels().as_bytes().to_vec(),
            None if self.volume.is_color() => {
                self.channels(phase, slice).iter().map(|&level| level.round() as u8).collect()
            }
            None => self.channels(phase, slice).into_iter().flat_map(f32::to_le_bytes).collect(),
        })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.remaining.size_hint()
    }
}

impl ExactSizeIterator for Chunks {}

impl Chunks {
    /// The real values, or the colour channels, of one slice of the lattice.
    fn channels(&self, phase: Phase, slice: usize) -> Vec<f32> {
        if self.is_regular {
            return channels_of(&phase.slices[slice]);
        }
        let grid = self.volume.grid();
        let origin = self.lattice.patient_from_voxel.transform_point3(DVec3::Z * slice as f64);
        let at = grid.slice_at(origin).clamp(0.0, (phase.slices.len() - 1) as f64);
        let at = if (at - at.round()).abs() < 1e-6 { at.round() } else { at };
        let [below, above] = [at.floor(), at.ceil()].map(|index| channels_of(&phase.slices[index as usize]));
        let blend = |(below, above): (f32, f32)| below + (above - below) * at.fract() as f32;
        let blended: Vec<f32> = below.into_iter().zip(above).map(blend).collect();

        // Slices that do not lie along one line are shifted within their plane, to the nearest pixel.
        let shift = (grid.pixel_from_offset() * (origin - grid.origin_at(at))).round();
        if shift.truncate().abs().max_element() == 0.0 {
            return blended;
        }
        let [columns, rows, _] = grid.size();
        let width = blended.len() / (columns * rows);
        let shifted = |index: usize, by: f64, count: usize| ((index as f64 + by) as usize).min(count - 1);
        let source = |pixel: usize| {
            shifted(pixel / columns, shift.y, rows) * columns + shifted(pixel % columns, shift.x, columns)
        };
        (0..columns * rows).flat_map(|pixel| &blended[source(pixel) * width..][..width]).copied().collect()
    }

    fn header(&self) -> Header<'_> {
        let stored = self.volume.nearest_phase(0).slices[0].pixels().kind();
        Header {
            info: &self.volume.info,
            lattice: self.lattice,
            phases: self.volume.phase_count(),
            kind: if self.kept_scaling.is_some() || self.volume.is_color() { stored } else { PixelKind::F32 },
            scaling: self.kept_scaling.unwrap_or([1.0, 0.0]),
            is_labels: false,
        }
    }
}

/// The header of a label map, whose layers lie along the fourth axis.
pub(super) fn label_header(info: &Info, lattice: Lattice, layers: usize, kind: PixelKind) -> Result<Vec<u8>, TooLarge> {
    check_size(lattice, layers)?;
    Ok(Header { info, lattice, phases: layers, kind, scaling: [1.0, 0.0], is_labels: true }.bytes())
}

fn check_size(lattice: Lattice, phases: usize) -> Result<(), TooLarge> {
    let longest = lattice.size.into_iter().fold(phases, usize::max);
    i16::try_from(longest).map(drop).map_err(|_| TooLarge(longest))
}

struct Header<'a> {
    info: &'a Info,
    lattice: Lattice,
    phases: usize,
    kind: PixelKind,
    /// Slope and intercept.
    scaling: [f32; 2],
    is_labels: bool,
}

impl Header<'_> {
    fn bytes(&self) -> Vec<u8> {
        let mut header = vec![0; DATA_OFFSET];
        let mut put = |at: usize, bytes: &[u8]| header[at..at + bytes.len()].copy_from_slice(bytes);
        let shorts = |numbers: &[usize]| numbers.iter().flat_map(|&it| (it as i16).to_le_bytes()).collect::<Vec<_>>();
        let floats = |numbers: &[f64]| numbers.iter().flat_map(|&it| (it as f32).to_le_bytes()).collect::<Vec<_>>();

        let Self { info, phases, kind, .. } = *self;
        let [columns, rows, slices] = self.lattice.size;
        let ras_from_voxel = DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0)) * self.lattice.patient_from_voxel;
        let spacing = self.lattice.spacing_mm();
        let handedness = ras_from_voxel.matrix3.determinant().signum();
        let rotation =
            rotation(ras_from_voxel.matrix3 * DMat3::from_diagonal(DVec3::new(1.0, 1.0, handedness) / spacing));
        let frame_time_ms = info.frame_time_ms.filter(|_| phases > 1 && !self.is_labels);
        let [millimetres, milliseconds] = [2 * u8::from(!info.unscaled), 16 * u8::from(frame_time_ms.is_some())];
        // 1 stands for the scanner's space, 0 for none.
        let [qform_code, sform_code] = [rotation.is_some(), true].map(|holds| usize::from(holds && !info.unoriented));

        put(0, &348_i32.to_le_bytes());
        put(40, &shorts(&[if phases > 1 { 4 } else { 3 }, columns, rows, slices, phases, 1, 1, 1]));
        put(68, &shorts(&[if self.is_labels { INTENT_LABEL } else { 0 }]));
        put(70, &shorts(&[datatype(kind), 8 * kind.byte_count()]));
        put(76, &floats(&[handedness, spacing.x, spacing.y, spacing.z, frame_time_ms.unwrap_or(1.0), 1.0, 1.0, 1.0]));
        put(108, &floats(&[DATA_OFFSET as f64]));
        put(112, &floats(&self.scaling.map(f64::from)));
        put(123, &[millimetres | milliseconds]);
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

fn channels_of(slice: &Slice) -> Vec<f32> {
    if let Pixels::Rgb8(colors) = slice.pixels() {
        return colors.as_flattened().iter().map(|&level| level.into()).collect();
    }
    let mut values = vec![0.0; slice.pixels().len()];
    slice.write_values(&mut values);
    values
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
