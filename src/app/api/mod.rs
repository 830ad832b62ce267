//! The script API: the application's own requests and events, each declared once.
//!
//! The page publishes it as `window.tomolens`. `www/tomolens.d.ts` describes it, and a test holds that to this.

mod anatomy;
mod driving;
mod files;
mod images;
mod models;
mod paths;
mod render;
mod volumes;

use futures::FutureExt;
use glam::DVec3;
use serde::de::DeserializeOwned;
use serde_json::json;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_formats::import::Problem;
use tomolens_work::File;

use crate::jobs::Event;
use crate::library::OpenSeries;
use crate::platform::{Image, PlatformError};
use crate::sources::DroppedFiles;
use crate::{App, Error, Result};

/// One call's arguments, as the platform has them.
pub trait Arguments {
    /// One that was left out reads as nothing.
    fn value<T: DeserializeOwned>(&self, place: usize) -> Result<T, PlatformError>;

    /// `None` unless it is a list of files.
    fn files(&self, place: usize) -> Option<DroppedFiles>;
}

/// What a call can take.
trait Parameter: Sized {
    fn of(arguments: &impl Arguments, place: usize, name: &str) -> Result<Self>;
}

impl<T: DeserializeOwned> Parameter for T {
    fn of(arguments: &impl Arguments, place: usize, name: &str) -> Result<Self> {
        arguments.value(place).map_err(|cause| {
            Error::InvalidRequest(format!("{name} is missing or not as tomolens.d.ts describes it ({cause})"))
        })
    }
}

impl Parameter for DroppedFiles {
    fn of(arguments: &impl Arguments, place: usize, name: &str) -> Result<Self> {
        arguments.files(place).ok_or_else(|| Error::InvalidRequest(format!("{name} must be a list of File objects")))
    }
}

/// What a call gives.
pub enum Reply {
    Nothing,
    /// JSON could not hold a voxel that is not a number.
    Number(Option<f64>),
    Json(serde_json::Value),
    File(File),
    Image(Image),
    /// A phase's values. The platform copies them out slice by slice, as all of them might not fit beside the volume.
    Voxels(Shared<Volume>, usize),
}

macro_rules! calls {
    ($($name:literal => $module:ident::$function:ident($($parameter:ident),*),)*) => {
        /// Each call's name, and those of its parameters.
        pub const CALLS: &[(&str, &[&str])] = &[$(($name, &[$(stringify!($parameter)),*])),*];

        pub async fn call(app: &'static App, name: &str, arguments: impl Arguments) -> Result<Reply> {
            let mut places = 0..;
            let mut next = || places.next().unwrap_or_default();
            match name {
                $($name => {
                    $(let $parameter = Parameter::of(&arguments, next(), stringify!($parameter))?;)*
                    $module::$function(app, $($parameter),*).boxed_local().await
                })*
                _ => Err(Error::InvalidRequest(format!("there is no call \"{name}\""))),
            }
        }
    };
}

calls! {
    "open" => volumes::open(files, options),
    "openStudy" => volumes::open_study(request),
    "setArchiveToken" => volumes::set_archive_token(token),
    "setAnonymous" => driving::set_anonymous(on),
    "hideControls" => driving::hide_controls(names),
    "close" => volumes::close(),
    "voxels" => volumes::voxels(volume, phase),
    "valueAt" => volumes::value_at(volume, point, phase),
    "suvAt" => images::suv_at(volume, point),
    "image" => images::image(request),
    "render" => render::render(request),
    "extractSurface" => models::extract_surface(request),
    "exportSurface" => models::export_surface(surface, format),
    "growRegion" => models::grow_region(request),
    "findAnatomy" => anatomy::find_anatomy(request),
    "inSegment" => anatomy::in_segment(segment, points),
    "editSurface" => anatomy::edit_surface(surface, edit),
    "centreline" => paths::centreline(request),
    "straighten" => paths::straighten(path, options),
    "segments" => models::segments(),
    "saveWorkspace" => volumes::save_workspace(options),
    "exportVolume" => files::export_volume(volume, format, options),
    "exportSegments" => files::export_segments(volume, format, options),
    "exportMeasurements" => files::export_measurements(format),
    "views" => driving::views(),
    "setView" => driving::set_view(view, change),
    "commands" => driving::commands(),
    "run" => driving::run(command),
    "undo" => driving::undo(),
    "redo" => driving::redo(),
    "measure" => driving::measure(request),
    "measurements" => driving::measurements(),
}

/// An event's type and detail, with anonymous mode applied.
pub fn describe_event(app: &App, event: &Event) -> (&'static str, serde_json::Value) {
    let shown = |Problem { file, message }: &Problem| Problem {
        file: app.redaction.shown_path(file),
        message: app.redaction.shown_text(message),
    };
    match event {
        Event::Change => ("change", serde_json::Value::Null),
        Event::Opened(report) => ("opened", volumes::describe_opening(app, report, shown)),
        Event::Progress { label, share } => {
            ("progress", json!({ "label": app.redaction.shown_text(label), "share": share }))
        }
        Event::Problem { text, files } => {
            let files: Vec<_> = files.iter().map(shown).collect();
            ("problem", json!({ "message": app.redaction.shown_text(text), "files": files }))
        }
    }
}

fn require(condition: bool, otherwise: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::InvalidRequest(otherwise.into())) }
}

fn volume_id(series: SeriesId) -> String {
    format!("volume-{}", series.0)
}

/// Ids read like `volume-3`.
fn number_in(id: &str, kind: &str) -> Option<u32> {
    id.strip_prefix(kind)?.strip_prefix('-')?.parse().ok()
}

fn series_of(app: &App, id: &str) -> Result<OpenSeries> {
    number_in(id, "volume")
        .and_then(|number| app.library.get(SeriesId(number)))
        .ok_or_else(|| Error::UnknownVolume(id.into()))
}

/// The first phase, unless one is given.
fn phase_of(series: &OpenSeries, phase: Option<usize>) -> Result<usize> {
    let (phase, count) = (phase.unwrap_or(0), series.volume.phase_count());
    require(
        phase < count,
        &format!("{} has no phase {phase}: they run from 0 to {}", volume_id(series.id), count - 1),
    )?;
    Ok(phase)
}

fn point_of(name: &str, point: [f64; 3]) -> Result<DVec3> {
    require(DVec3::from(point).is_finite(), &format!("{name} must hold three finite numbers")).map(|()| point.into())
}
