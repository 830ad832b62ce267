//! Series and segments that are saved for other programs, and opened again.

mod identity;
mod other_readers;
mod reports;
mod samples;
mod segments;
mod series;

use std::io::{Cursor, Read};

use dicom_object::DefaultDicomObject;
use serde_json::{Value, json};
use tomolens_app::api::Reply;
use tomolens_app::library::OpenSeries;
use tomolens_app::platform::native::MemoryFile;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::segments::{Change, Segment};

use crate::scans::Files;
use crate::viewer::Viewer;

impl Viewer {
    /// Closes all else first.
    fn open_alone(self, files: Files) -> OpenSeries {
        self.ask("close", json!([]));
        let result = self.open(files);
        assert_eq!((result["volumes"].as_array().unwrap().len(), &result["problems"]), (1, &json!([])));
        self.app.library.open_series().remove(0)
    }

    /// What a call gives for a series in a format.
    fn exported(self, call: &'static str, series: &OpenSeries, format: &str, options: Value) -> Vec<u8> {
        match self.call(call, json!([format!("volume-{}", series.id.0), format, options])) {
            Ok(Reply::File(file)) => MemoryFile::bytes_of(&file).into(),
            other => panic!("{call} as {format}: {:?}", other.err()),
        }
    }

    fn dicom(self, series: &OpenSeries, is_anonymous: bool) -> Files {
        unzipped(&self.exported("exportVolume", series, "dicom", json!({ "anonymous": is_anonymous })))
    }

    fn add_segment(self, series: &OpenSeries, name: &str, phase: usize, inside: impl FnMut([usize; 3]) -> bool) {
        let segment = self.app.segments.new_segment(series.id, "", Mask::from_fn(series.volume.grid().size(), inside));
        self.app.document.send(Command::Segments(Change::Add(Segment { name: name.into(), phase, ..segment })));
    }
}

fn unzipped(bytes: &[u8]) -> Files {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let member = |index| {
        let (mut entry, mut bytes) = (zip.by_index(index).unwrap(), Vec::new());
        entry.read_to_end(&mut bytes).unwrap();
        (entry.name().unwrap().to_string(), bytes)
    };
    (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(member).collect()
}

fn parsed(dicom: &[u8]) -> DefaultDicomObject {
    dicom_object::from_reader(&dicom[128..]).unwrap()
}

fn holds(bytes: &[u8], text: &str) -> bool {
    String::from_utf8_lossy(bytes).to_lowercase().contains(&text.to_lowercase())
}
