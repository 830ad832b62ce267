//! What a series' acquired images hold and show.

use serde::Deserialize;
use tomolens_core::volume::Suv;
use tomolens_document::workspace::first_image;
use tomolens_formats::import::Slot;
use tomolens_work::WorkError;

use super::{Reply, phase_of, point_of, require, series_of};
use crate::library::OpenSeries;
use crate::platform::Image;
use crate::{App, Error, Result};

#[derive(Deserialize)]
pub struct ImageRequest {
    volume: String,
    slice: Option<usize>,
    phase: Option<usize>,
}

pub async fn suv_at(app: &'static App, volume: String, point: [f64; 3]) -> Result<Reply> {
    let (volume, point) = (series_of(app, &volume)?.volume, point_of("point", point)?);
    match &volume.info.suv {
        Suv::Factor(factor) => Ok(Reply::Number(volume.nearest_phase(0).probe(point).map(|it| it.value * factor))),
        Suv::Unavailable(reason) => Err(WorkError::NoResult(app.redaction.shown_text(reason)).into()),
        Suv::NotPet => Err(Error::Unavailable("only a PET has an SUV")),
    }
}

pub async fn image(app: &'static App, request: ImageRequest) -> Result<Reply> {
    let series = series_of(app, &request.volume)?;
    let OpenSeries { id, volume, histogram, .. } = &series;
    let [columns, rows, slices] = volume.grid().size();
    let slice = request.slice.unwrap_or_else(|| volume.grid().nearest_slice(volume.grid().middle()));
    require(slice < slices, &format!("{} has no slice {slice}: they run from 0 to {}", request.volume, slices - 1))?;
    let slot = Slot { phase: phase_of(&series, request.phase)?, slice };
    let rgba = first_image(volume, histogram, slot, &app.redaction.shown_info(*id, &volume.info).markings);
    Ok(Reply::Image(Image { size: [columns as u32, rows as u32], rgba }))
}
