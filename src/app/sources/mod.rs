//! Where images come from, and how they get into the library.

mod archived;
mod builtin;
mod files;
mod overlays;
mod pipeline;
mod questions;
mod report;
mod scan;

pub(crate) use archived::ArchivedSeries;
pub(crate) use archived::NOT_FETCHED;
pub use archived::Wanted;
pub use builtin::{Demo, Listed};
pub use files::DroppedFiles;
pub use overlays::PendingOverlays;
pub use pipeline::{Intake, Opening};
pub use questions::{Missing, OpeningQuestion, RawCandidate, RawFile, UnscaledSeries, VoxelSize};
pub use report::OpeningReport;
pub use scan::{Findings, Importer};

/// Something that can be [opened](Opening::open).
pub trait ImageSource: 'static {
    /// For its progress bar.
    const LABEL: &'static str;

    /// Puts its series into the library, and what became of them into the report. Sources take turns, so that each
    /// sees the memory that the last one took.
    fn read(self, intake: &mut Intake) -> impl Future<Output = ()>;
}
