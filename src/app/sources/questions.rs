//! What files leave unsaid and the user is asked for, and the sources that the answers are.

use tomolens_core::ids::SeriesId;
use tomolens_formats::import::{Arrival, FileId, RawLayout, SampleType, UnscaledStack};

use super::{ImageSource, Intake};

#[derive(Debug, Clone, PartialEq)]
pub struct OpeningQuestion {
    /// Of the file, or of the first of many.
    pub path: String,
    pub missing: Missing,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Missing {
    Layout(RawCandidate),
    VoxelSize(UnscaledSeries),
}

/// Series of one drop and of one size, such as the channels of a stack, which are open in pixels.
#[derive(Debug, Clone, PartialEq)]
pub struct UnscaledSeries {
    pub all: Vec<SeriesId>,
    pub first: UnscaledStack,
}

impl UnscaledSeries {
    /// If the most useful series is in pixels. Nobody wants to be asked about a picture that lies beside a scan.
    pub(super) fn of(arrival: &Arrival) -> Option<Self> {
        let shown = arrival.series.first()?.id;
        let first = arrival.unscaled.iter().find(|stack| stack.series == shown)?.clone();
        let others = arrival.unscaled.iter().filter(|stack| stack.series != shown && stack.size == first.size);
        Some(Self { all: std::iter::once(shown).chain(others.map(|stack| stack.series)).collect(), first })
    }

    /// What the files state or suggest. Where they do neither, voxels are likely to be cubes.
    pub fn likely_spacing_mm(&self) -> [f64; 3] {
        let likely = self.first.likely_spacing_mm;
        let side_mm = likely.into_iter().flatten().next().unwrap_or(1.0);
        likely.map(|length_mm| length_mm.unwrap_or(side_mm))
    }
}

/// Such series, once the user has given the distances between their columns, rows and slices in millimetres.
pub struct VoxelSize(pub Vec<SeriesId>, pub [f64; 3]);

impl ImageSource for VoxelSize {
    const LABEL: &'static str = "Setting the voxel size";

    async fn read(self, intake: &mut Intake<'_>) {
        for series in self.0 {
            let arrival = intake.opening.importer.catalog.borrow_mut().set_voxel_size(series, self.1);
            intake.receive(arrival, None).await;
        }
        // A workspace that was saved in millimetres has been waiting for these.
        intake.opening.restoring.resume(intake, false).await;
    }
}

/// A file that may hold bare voxels.
#[derive(Debug, Clone, PartialEq)]
pub struct RawCandidate {
    pub file: FileId,
    pub path: String,
    pub byte_count: u64,
}

impl RawCandidate {
    /// A size in the name, such as `256x256x113`, or else a cube or square slices that fill the file exactly.
    pub fn likely_layout(&self) -> RawLayout {
        let Self { path, byte_count, .. } = self;
        let words =
            path.rsplit('/').next().unwrap_or(path).split(|letter: char| !letter.is_ascii_digit() && letter != 'x');
        let named = words.filter_map(|word| {
            word.split('x')
                .filter_map(|number| number.parse::<u16>().ok().map(usize::from))
                .collect::<Vec<_>>()
                .try_into()
                .ok()
        });
        let cubes = [1.0, 2.0, 4.0].map(|bytes| [(*byte_count as f64 / bytes).cbrt().round() as usize; 3]);
        let squares = [512, 256, 128]
            .into_iter()
            .flat_map(|side| [2, 1].map(|bytes| [side, side, (byte_count / (side * side * bytes) as u64) as usize]));
        let layout =
            |size, sample| RawLayout { size, spacing_mm: [1.0; 3], sample, big_endian: false, header_bytes: 0 };
        let mut layouts = named
            .chain(cubes)
            .chain(squares)
            .flat_map(|size| [SampleType::U8, SampleType::I16, SampleType::F32].map(|sample| layout(size, sample)));
        layouts
            .find(|layout| layout.byte_count() == *byte_count)
            .unwrap_or_else(|| layout([256, 256, 1], SampleType::U8))
    }
}

/// Such a file, once the user has said how it is laid out.
pub struct RawFile(pub FileId, pub RawLayout);

impl ImageSource for RawFile {
    const LABEL: &'static str = "Opening raw voxels";

    async fn read(self, intake: &mut Intake<'_>) {
        let arrival = intake.opening.importer.catalog.borrow_mut().add_raw(self.0, &self.1);
        intake.receive(arrival, None).await;
    }
}
