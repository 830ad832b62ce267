//! Small scans as DICOM files.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;

use crate::fixtures::dicom::Dicom;

/// A path and its content.
pub type Files = Vec<(String, Vec<u8>)>;

pub const BALL_RADIUS_MM: f64 = 12.0;

/// An axial series around the origin: a ball of bone in a body of soft tissue, in air.
#[derive(Clone, Copy)]
pub struct Scan {
    /// Series of one study share a frame of reference, and unless tags say otherwise a patient.
    pub study: u32,
    pub series: u32,
    pub modality: &'static str,
    pub size: [usize; 3],
    pub voxel_mm: f64,
    pub ball_radius_mm: f64,
    pub phase_count: usize,
    /// Of the volume and its ball.
    pub center_mm: DVec3,
    /// They replace the usual ones.
    pub tags: &'static [(Tag, &'static str)],
}

pub const CT: Scan = Scan {
    study: 1,
    series: 1,
    modality: "CT",
    size: [33, 31, 25],
    voxel_mm: 2.0,
    ball_radius_mm: BALL_RADIUS_MM,
    phase_count: 1,
    center_mm: DVec3::ZERO,
    tags: &[],
};

impl Scan {
    pub fn byte_count(self) -> usize {
        2 * self.size.iter().product::<usize>() * self.phase_count
    }

    pub fn files(self) -> Files {
        let places = (0..self.phase_count).flat_map(|phase| (0..self.size[2]).map(move |slice| (phase, slice)));
        places.map(|(phase, slice)| (self.path(phase, slice), self.image(phase, slice).bytes())).collect()
    }

    pub fn path(self, phase: usize, slice: usize) -> String {
        format!("study-{}/series-{}/{phase}-{slice}", self.study, self.series)
    }

    fn image(self, phase: usize, slice: usize) -> Dicom {
        let Self { study, series, size: [columns, rows, _], voxel_mm, .. } = self;
        let middle = DVec3::from(self.size.map(|count| (count - 1) as f64 / 2.0));
        let point =
            |at: usize| (DVec3::new((at % columns) as f64, (at / columns) as f64, slice as f64) - middle) * voxel_mm;
        let stored = |at| match point(at).length() {
            radius if radius <= self.ball_radius_mm => 2000,
            radius if radius <= 2.0 * BALL_RADIUS_MM => 1040 + 10 * phase as u16,
            _ => 0,
        };
        let image = Dicom::slice(0.0)
            .at(point(0) + self.center_mm)
            .pixels([columns, rows], &(0..columns * rows).map(stored).collect::<Vec<_>>())
            .text(tags::PIXEL_SPACING, format!("{voxel_mm}\\{voxel_mm}"))
            .text(tags::RESCALE_INTERCEPT, -1000)
            .text(tags::MODALITY, self.modality)
            .text(tags::PATIENT_NAME, format!("Patient^{study}"))
            .text(tags::PATIENT_ID, study)
            .text(tags::SERIES_DESCRIPTION, format!("Series {study}.{series}"))
            .text(tags::TEMPORAL_POSITION_IDENTIFIER, phase + 1)
            .text(tags::STUDY_INSTANCE_UID, format!("2.25.1.{study}"))
            .text(tags::FRAME_OF_REFERENCE_UID, format!("2.25.4.{study}"))
            .text(tags::SERIES_INSTANCE_UID, format!("2.25.2.{study}.{series}"))
            .text(tags::SOP_INSTANCE_UID, format!("2.25.3.{study}.{series}.{phase}.{slice}"));
        self.tags.iter().fold(image, |image, &(tag, text)| image.text(tag, text))
    }
}
