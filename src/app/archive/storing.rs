//! Segments, reports and pictures into an archive by STOW-RS (PS3.18 10.5), each on a clear yes.

use derive_new::new;
use tomolens_core::text::counted;
use tomolens_formats::dicomweb::{self, Receipt, Refusal};
use tomolens_formats::export::Tilt;
use tomolens_formats::export::segments::{Form, Format};
use tomolens_formats::import::Problem;
use tomolens_work::File;

use super::client::JSON;
use super::{ArchiveError, Archives, Origin};
use crate::document::{Document, Redaction};
use crate::features::{Exports, Pictures, Reporting};
use crate::interface::Interface;
use crate::jobs::{Jobs, Messages, Progress, Severity};
use crate::library::{Library, OpenSeries, joined};
use crate::platform::{HttpRequest, System};
use crate::reactive::*;
use crate::{Error, Result};

#[derive(Clone, Copy)]
enum Object {
    Segments,
    Report,
    Picture { view: usize },
}

#[derive(new)]
pub struct Storing {
    archives: &'static Archives,
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    interface: &'static Interface,
    exports: &'static Exports,
    reporting: &'static Reporting,
    pictures: &'static Pictures,
    jobs: &'static Jobs,
    messages: &'static Messages,
}

impl Storing {
    /// What is made in anonymous mode, or on a file that is no DICOM, would belong to no study of the archive.
    pub fn takes_work_on(&self, series: &OpenSeries) -> bool {
        let who = &series.volume.info.identity;
        !self.redaction.is_on() && !who.study_uid.is_empty() && self.archives.path_for(who).is_some()
    }

    /// The series in whose study the report is filed.
    pub fn report_series(&self) -> Option<OpenSeries> {
        self.reporting.reported_series().pop().filter(|series| self.takes_work_on(series))
    }

    pub fn ask_for_segments(&'static self, series: OpenSeries) {
        let names: Vec<_> = self.document.with(|it| it.anatomy_of(series.id).map(|it| it.name.clone()).collect());
        let listed = if names.len() <= 6 { format!(" ({})", names.join(", ")) } else { String::new() };
        let what = format!("{}{listed} of “{}”", counted(names.len(), "segment"), self.library.title_of(series.id));
        self.ask(Object::Segments, what, series);
    }

    pub fn ask_for_report(&'static self, series: OpenSeries) {
        self.ask(Object::Report, "the report with its findings and measurements".into(), series);
    }

    pub fn ask_for_picture(&'static self, series: OpenSeries) {
        let view = self.document.focused_view();
        let what = format!("a picture of the {} view with its annotations", self.document.kind_of(view).name());
        self.ask(Object::Picture { view }, what, series);
    }

    fn ask(&'static self, object: Object, what: String, series: OpenSeries) {
        let (who, name) = (&series.volume.info.identity, self.library.names.of(series.id));
        let Some(archive) = self.archives.path_for(who) else { return };
        let called = self.archives.named.get().filter(|it| it.path == archive).map_or(archive.clone(), |it| it.name);
        let origin = Origin { archive, study: who.study_uid.clone() };
        let images = if self.archives.knows(&origin) { "" } else { " The study's images are not sent." };
        let text = format!(
            "This sends {what} to the archive “{called}”, into the study “{}”. Whoever may see that study will see it, \
             and Tomolens cannot take it back.{images}",
            joined([&*who.patient_name, &who.patient_id, &name.study])
        );
        self.interface.ask("Store in the archive?", text, "Store it", move || {
            let (series, origin, what) = (series.clone(), origin.clone(), what.clone());
            self.jobs.start("Storing in the archive", "Storing has failed", async move |progress| {
                let file = self.file_of(object, &series, progress).await?;
                let receipt = self.store(&origin.archive, file, progress).await?;
                self.tell(&what, receipt);
                if self.archives.knows(&origin) {
                    let all = self.archives.series_of(&origin, progress).await;
                    all.into_iter().for_each(|all| self.archives.update(&origin, |known| known.series = all));
                }
                Ok(())
            });
        });
    }

    async fn file_of(&self, object: Object, series: &OpenSeries, progress: &Progress) -> Result<File> {
        let file = match object {
            Object::Segments => {
                self.exports.segments_file(series, Form::Voxels(Format::DicomSeg), Tilt::Resampled).await
            }
            Object::Report => self.reporting.dicom_file().await,
            Object::Picture { view } => self.pictures.secondary_capture(view, progress).await,
        };
        // A fetch or a script may have put another patient on screen since the question.
        let present = untrack(|| match object {
            Object::Segments => self.library.get(series.id),
            Object::Report => self.report_series(),
            Object::Picture { view } => self.library.in_view(view),
        });
        match present.is_some_and(|it| it.id == series.id && untrack(|| self.takes_work_on(&it))) {
            true => file,
            false => Err(Error::Unavailable("what is open has changed since the question, so nothing was sent")),
        }
    }

    async fn store(&self, archive: &str, file: File, progress: &Progress) -> Result<Receipt> {
        let (client, boundary) = (&self.archives.client, format!("{:032x}", self.system.stamp().random));
        let mut body = client.files.new_file();
        body.append(format!("--{boundary}\r\nContent-Type: application/dicom\r\n\r\n").as_bytes());
        body.append(&file.read_all().await.map_err(Error::unwritable)?);
        body.append(format!("\r\n--{boundary}--\r\n").as_bytes());
        let media_type = format!(r#"multipart/related; type="application/dicom"; boundary={boundary}"#);
        let headers = vec![("accept", JSON.into()), ("content-type", media_type)];
        let request = HttpRequest { path: format!("{archive}/studies"), headers, body: Some(body.finish("")) };
        let response = client.send(request, progress).await.map_err(unknown_outcome)?;
        match (response.status, client.json(response, dicomweb::receipt).await) {
            (_, Ok(receipt)) if !receipt.refusals.is_empty() => Ok(receipt),
            (200..300, Ok(receipt)) if receipt.is_stored => Ok(receipt),
            (200..300, Ok(_) | Err(ArchiveError::Malformed)) => Err(unknown_outcome(ArchiveError::Unconfirmed)),
            (200..300, Err(error)) => Err(unknown_outcome(error)),
            (status, _) => Err(ArchiveError::Status(status).into()),
        }
    }

    fn tell(&self, what: &str, Receipt { refusals, warning, .. }: Receipt) {
        if refusals.is_empty() {
            let stored = format!("The archive has stored {what}");
            return match warning {
                Some(warning) => self.messages.tell(Severity::Notice, format!("{stored}, but {warning}."), Vec::new()),
                None => self.messages.note(format!("{stored}.")),
            };
        }
        let text = format!("The archive has refused {what}: {}.", refusals[0].reason);
        let problem = |Refusal { instance_uid, reason }| Problem {
            file: instance_uid,
            message: format!("Refused, as {reason}."),
        };
        self.messages.tell(Severity::Fault, text, refusals.into_iter().map(problem).collect());
    }
}

/// Where no answer has come, the archive may have the object all the same.
fn unknown_outcome(error: ArchiveError) -> Error {
    match error {
        ArchiveError::WebPage | ArchiveError::Busy(_) => error.into(),
        _ => Error::Unwritable(format!("{error}. Look in the study first, as it may have arrived all the same")),
    }
}
