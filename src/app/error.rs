//! Why something could not be done.

use tomolens_render::GpuError;
use tomolens_work::WorkError;

use crate::archive::ArchiveError;
use crate::platform::PlatformError;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each reads as the end of a sentence, such as "The surface could not be saved: …".
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// A script's argument, with what is wrong with it.
    #[error("{0}")]
    InvalidRequest(String),
    #[error("no volume \"{0}\" is open")]
    UnknownVolume(String),
    #[error("there is no surface \"{0}\"")]
    UnknownSurface(String),
    #[error("there is no segment \"{0}\"")]
    UnknownSegment(String),
    #[error("there is no path \"{0}\"")]
    UnknownPath(String),
    #[error("there is no command \"{0}\"")]
    UnknownCommand(String),
    #[error("there is no preset \"{0}\"")]
    UnknownPreset(String),
    #[error("there is no view {0}")]
    UnknownView(usize),
    /// What is asked makes sense, but not with what is open or shown now.
    #[error("{0}")]
    Unavailable(&'static str),
    #[error("it was cancelled")]
    Cancelled,
    #[error("its series has been closed or has changed")]
    SeriesClosed,
    #[error("there is no room for it; close another series first")]
    NoRoom,
    #[error("a workspace holds at most {0}; delete some")]
    TooMany(usize),
    #[error(
        "This browser cannot draw a correct 3D picture on this graphics card. Try another browser, or update the \
         graphics driver"
    )]
    No3d,
    #[error("the work broke down, probably for lack of memory")]
    WorkerDied,
    #[error("its decoder broke down, so the file is probably damaged")]
    DecoderDied,
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error(transparent)]
    Extract(#[from] tomolens_render::ExtractError),
    #[error(transparent)]
    Work(#[from] WorkError),
    #[error(transparent)]
    Platform(#[from] PlatformError),
    #[error(transparent)]
    Archive(#[from] ArchiveError),
    #[error("{0}")]
    Unreadable(String),
    #[error("{0}")]
    Unwritable(String),
}

impl Error {
    /// What a script can test. `tomolens.d.ts` lists them, and each keeps its meaning in later releases.
    pub fn code(&self) -> &'static str {
        use tomolens_render::ExtractError;
        match self {
            Self::InvalidRequest(_) => "invalid-request",
            Self::UnknownVolume(_) => "unknown-volume",
            Self::UnknownSurface(_) => "unknown-surface",
            Self::UnknownSegment(_) => "unknown-segment",
            Self::UnknownPath(_) => "unknown-path",
            Self::UnknownCommand(_) => "unknown-command",
            Self::UnknownPreset(_) => "unknown-preset",
            Self::UnknownView(_) => "unknown-view",
            Self::Unavailable(_) => "unavailable",
            Self::Cancelled => "cancelled",
            Self::SeriesClosed | Self::Work(WorkError::VolumeMissing) => "volume-closed",
            Self::NoRoom | Self::Gpu(GpuError::OutOfMemory) => "out-of-memory",
            Self::Extract(ExtractError::Gpu(error)) => Self::Gpu(error.clone()).code(),
            Self::TooMany(_) | Self::Extract(ExtractError::TooWide(_)) => "past-limit",
            Self::No3d | Self::Gpu(_) => "graphics-failed",
            Self::WorkerDied | Self::DecoderDied | Self::Work(WorkError::OtherVersion | WorkError::NotBegun) => {
                "worker-failed"
            }
            Self::Extract(ExtractError::Refused(_)) | Self::Work(WorkError::NoResult(_)) => "no-result",
            Self::Unreadable(_) | Self::Work(WorkError::Unreadable(_)) => "unreadable",
            Self::Unwritable(_) | Self::Work(WorkError::Unwritable(_)) => "unwritable",
            Self::Platform(_) => "browser-refused",
            Self::Archive(ArchiveError::Status(401 | 403)) => "archive-denied",
            Self::Archive(_) => "archive-failed",
        }
    }

    pub(crate) fn unreadable(cause: impl ToString) -> Self {
        Self::Unreadable(cause.to_string())
    }

    pub(crate) fn unwritable(cause: impl ToString) -> Self {
        Self::Unwritable(cause.to_string())
    }
}
