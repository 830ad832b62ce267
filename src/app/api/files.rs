//! Files for other programs.

use serde::Deserialize;
use tomolens_formats::export::Tilt;
use tomolens_formats::export::segments::{self, Form};
use tomolens_formats::export::series::Format;

use super::{Reply, series_of};
use crate::{App, Error, Result};

#[derive(Clone, Copy, Default, Deserialize)]
pub struct ExportOptions {
    anonymous: Option<bool>,
    shear: Option<bool>,
}

impl ExportOptions {
    fn tilt(self) -> Tilt {
        if self.shear == Some(true) { Tilt::Sheared } else { Tilt::Resampled }
    }
}

pub async fn export_volume(
    app: &'static App,
    volume: String,
    format: Format,
    options: Option<ExportOptions>,
) -> Result<Reply> {
    let (series, options) = (series_of(app, &volume)?, options.unwrap_or_default());
    let info = app.exports.info_to_save(&series, options.anonymous == Some(true));
    let write = async |progress: &_| app.exports.series_file(&series, info, format, options.tilt(), progress).await;
    app.jobs.run("Saving the series", write).await.map(Reply::File)
}

pub async fn export_segments(
    app: &'static App,
    volume: String,
    format: String,
    options: Option<ExportOptions>,
) -> Result<Reply> {
    let (series, tilt) = (series_of(app, &volume)?, options.unwrap_or_default().tilt());
    let form = match format.as_str() {
        "dicom-seg" => Form::Voxels(segments::Format::DicomSeg),
        "nifti" => Form::Voxels(segments::Format::Nifti),
        "nrrd" => Form::Voxels(segments::Format::SegNrrd),
        "rtstruct" => Form::Contours,
        _ => return Err(Error::InvalidRequest("format must be 'dicom-seg', 'nifti', 'nrrd' or 'rtstruct'".into())),
    };
    let write = async |_: &_| app.exports.segments_file(&series, form, tilt).await;
    app.jobs.run("Saving the segments", write).await.map(Reply::File)
}

pub async fn export_measurements(app: &'static App, format: String) -> Result<Reply> {
    match format.as_str() {
        "csv" => {
            let table = app.readings.csv().await;
            Ok(Reply::File(app.saving.file_of([table.into_bytes()], "text/csv").await))
        }
        "dicom-sr" => {
            app.jobs.run("Saving the report", async |_| app.reporting.dicom_file().await).await.map(Reply::File)
        }
        _ => Err(Error::InvalidRequest("format must be 'csv' or 'dicom-sr'".into())),
    }
}
