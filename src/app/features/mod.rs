//! The kinds of work that a user does, a module each.

mod anatomy;
mod backups;
mod benchmark;
mod blinded;
mod bookmarks;
mod closing;
mod comparing;
mod dissections;
mod exports;
mod figures;
mod lesions;
mod panoramas;
mod paths;
mod pictures;
mod plans;
mod preferences;
mod presenting;
mod presets;
mod ray_lesson;
mod readings;
mod records;
mod report;
mod restoring;
mod saving;
mod segments;
mod surfaces;
mod synthetic;
mod teaching;
mod videos;
mod workspace_files;

use std::cell::OnceCell;

pub use anatomy::Anatomy;
pub use backups::{CrashBackup, KeptWork, WorkOffer};
pub use benchmark::Benchmark;
pub use blinded::BlindedReading;
pub use bookmarks::Bookmarks;
pub use closing::Closing;
pub use comparing::{Arranging, Comparing, Hanging, Linking, NOT_ALIGNED, Patients, Term};
pub use dissections::Dissections;
pub use exports::{Exports, SEGMENT_FILES, SegmentFile};
pub use figures::{Background, FigureStyle, Figures};
pub use lesions::{Course, FollowUp, Lesions};
pub use panoramas::Panoramas;
pub use paths::{LumenFigures, NoLumen, PathFigures, PathGeometry, Paths, SECTION_GAP_MM, following};
pub use pictures::{Destination, Pictures};
pub use plans::{Crossing, Plans, Structure, crossings, plan_figures, plan_report};
pub use preferences::{Preferences, Printer, SavedLayout};
pub use presenting::Presenting;
pub use presets::{PresetFormat, PresetStore, Presets};
pub use ray_lesson::{RayLesson, RaySample};
pub use readings::{Curve, Curves, NOT_THERE, Reading, Readings, Region, Row, Surveys, Values};
pub use records::Records;
pub use report::{REPORT_FOOTER, REPORT_TITLE, Reporting, Section, Table};
pub use restoring::{PartialWorkspace, Restoring, WaitingWorkspace};
pub use saving::Saving;
pub use segments::{Couch, Couches, Segments};
pub use surfaces::{
    Blueprints, Extraction, Finisher, Halt, Legend, SurfaceFiles, SurfaceMeshes, SurfaceReport, Surfaces, faults_text,
};
pub use synthetic::Synthetic;
pub use teaching::{LessonRequest, Teaching};
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Grid;
use tomolens_render::{Scene, SliceScene};
pub use videos::{Motion, Videos};
pub use workspace_files::WorkspaceFiles;

use crate::library::OpenSeries;
use crate::reactive::*;

/// A service that derives something from the workspace, such as meshes, and adds it to the views.
pub trait Feature: Sync {
    /// Before each frame: starts what is out of date, through `Frames::before_next`.
    fn update(&'static self) {}

    fn add_to_slice(&'static self, _series: &OpenSeries, _scene: &mut SliceScene) {}

    fn add_to_space(&'static self, _series: &OpenSeries, _scene: &mut Scene) {}

    /// Whether the series' 3D views show this feature alone, with no fused series and no crosshair.
    fn takes_3d_over(&'static self, _series: SeriesId) -> bool {
        false
    }

    /// After the library has changed: frees what belongs to volumes that are no longer open.
    fn release(&'static self) {}

    /// After the device was lost: drops all that was on it.
    fn forget_device(&'static self) {}

    /// After a series has got another grid: it has grown by a later drop, or was opened at another resolution.
    fn regrid(&'static self, _series: SeriesId, _old: &Grid, _new: &Grid) {}
}

/// The features are made after the library and the screen, which reach them through this.
#[derive(Default)]
pub struct Features(Local<OnceCell<Vec<&'static dyn Feature>>>);

impl Features {
    /// A later one draws over an earlier one.
    pub(crate) fn register(&self, features: Vec<&'static dyn Feature>) {
        _ = self.0.set(features);
    }

    pub(crate) fn each(&self, call: impl FnMut(&'static dyn Feature)) {
        self.0.get().into_iter().flatten().copied().for_each(call);
    }

    pub(crate) fn is_3d_taken_over(&self, series: SeriesId) -> bool {
        self.0.get().into_iter().flatten().any(|feature| feature.takes_3d_over(series))
    }
}
