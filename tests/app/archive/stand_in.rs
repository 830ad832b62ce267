//! An archive of the tests' own, which fails on request.

use std::rc::Rc;

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;
use futures::{StreamExt, stream};
use serde_json::{Value, json};
use tomolens_app::platform::{HttpRequest, HttpResponse};

use crate::scans::Scan;
use crate::viewer::Viewer;

const MULTIPART: &str = r#"multipart/related; type="application/dicom"; boundary="a b""#;

/// How a body ends.
#[derive(Clone, Copy)]
pub enum End {
    Well,
    Cut,
    Stall,
}

pub fn response(status: u16, media_type: &str, bytes: &[u8], end: End) -> HttpResponse {
    // An odd size, so that chunks end anywhere in a delimiter.
    let chunks = stream::iter(Vec::from_iter(bytes.chunks(997).map(|chunk| Ok(chunk.to_vec()))));
    let body = match end {
        End::Well => chunks.boxed_local(),
        End::Cut => chunks.chain(stream::iter([Err("cut".into())])).boxed_local(),
        End::Stall => chunks.chain(stream::pending()).boxed_local(),
    };
    HttpResponse { status, media_type: media_type.into(), retry_after_s: None, warning: String::new(), body }
}

pub fn status(status: u16) -> HttpResponse {
    response(status, "", b"", End::Well)
}

pub fn json_response(status: u16, json: Value) -> HttpResponse {
    response(status, "application/dicom+json", json.to_string().as_bytes(), End::Well)
}

pub fn multipart(parts: &[Vec<u8>]) -> Vec<u8> {
    let part =
        |bytes: &Vec<u8>| [b"--a b\r\nContent-Type: application/octet-stream\r\n\r\n", &bytes[..], b"\r\n"].concat();
    [parts.iter().flat_map(part).collect(), b"--a b--".to_vec()].concat()
}

pub fn files_of(scan: Scan) -> Vec<Vec<u8>> {
    scan.files().into_iter().map(|(_, bytes)| bytes).collect()
}

/// The first two fifths of a series' stream.
pub fn broken_stream(scan: Scan, end: End) -> HttpResponse {
    let whole = multipart(&files_of(scan));
    response(200, MULTIPART, &whole[..whole.len() * 2 / 5 + 300], end)
}

pub fn attribute(vr: &str, value: impl Into<Value>) -> Value {
    json!({ "vr": vr, "Value": [value.into()] })
}

pub fn study_json(number: u32, name: &str, id: &str, date: &str) -> Value {
    json!({
        "0020000D": attribute("UI", format!("2.25.1.{number}")),
        "00100010": attribute("PN", json!({ "Alphabetic": name })),
        "00100020": attribute("LO", id),
        "00080020": attribute("DA", date),
    })
}

/// The fixtures' meta group holds only the transfer syntax.
fn parsed(file: &[u8]) -> InMemDicomObject {
    let syntax = dicom_transfer_syntax_registry::entries::EXPLICIT_VR_LITTLE_ENDIAN.erased();
    InMemDicomObject::read_dataset_with_ts(&file[132..], &syntax).unwrap()
}

fn text(file: &[u8], tag: Tag) -> String {
    parsed(file).element(tag).map(|it| it.to_str().unwrap().into_owned()).unwrap_or_default()
}

fn answer(scans: &[Scan], path: &str) -> Option<HttpResponse> {
    let segments: Vec<_> = path.split('?').next()?.strip_prefix("/web/studies")?.split('/').skip(1).collect();
    let list = |items: Vec<Value>| Some(json_response(200, items.into()));
    let parts = |parts: &[Vec<u8>]| Some(response(200, MULTIPART, &multipart(parts), End::Well));
    let series_uid = |scan: &Scan| format!("2.25.2.{}.{}", scan.study, scan.series);
    let files = || Some(files_of(*scans.iter().find(|scan| series_uid(scan) == segments[2])?));
    let file = |uid: &str| files()?.into_iter().find(|file| text(file, tags::SOP_INSTANCE_UID) == uid);
    match segments[..] {
        [] => {
            let study = |scan: &Scan| {
                let [name, id, date] =
                    [tags::PATIENT_NAME, tags::PATIENT_ID, tags::STUDY_DATE].map(|tag| text(&files_of(*scan)[0], tag));
                study_json(scan.study, &name, &id, &date)
            };
            list(scans.iter().filter(|scan| scan.series == 1).map(study).collect())
        }
        [study, "series"] => {
            let series = |scan: &Scan| {
                json!({
                    "0020000E": attribute("UI", series_uid(scan)),
                    "00200011": attribute("IS", scan.series),
                    "00080060": attribute("CS", scan.modality),
                    "00201209": attribute("IS", scan.size[2].to_string()),
                })
            };
            list(scans.iter().filter(|scan| format!("2.25.1.{}", scan.study) == study).map(series).collect())
        }
        [_, "series", _] => parts(&files()?),
        [_, "series", _, "instances"] => list(
            files()?
                .iter()
                .map(|it| json!({ "00080018": attribute("UI", text(it, tags::SOP_INSTANCE_UID)) }))
                .collect(),
        ),
        [_, "series", _, "metadata"] => {
            list(files()?.iter().map(|it| dicom_json::to_value(parsed(it)).unwrap()).collect())
        }
        [_, "series", _, "instances", uid] => parts(&[file(uid)?]),
        [_, "series", _, "instances", uid, "frames", "1"] => {
            parts(&[parsed(&file(uid)?).element(tags::PIXEL_DATA).unwrap().to_bytes().unwrap().into()])
        }
        _ => None,
    }
}

impl Viewer {
    /// Its archive is `/web`. Where `fault` gives an answer, that replaces the right one.
    pub fn with_archive(scans: &[Scan], fault: impl Fn(&HttpRequest) -> Option<HttpResponse> + 'static) -> Self {
        let (viewer, scans) = (Self::new(), scans.to_vec());
        let server =
            move |request: &HttpRequest| fault(request).or_else(|| answer(&scans, &request.path)).or(Some(status(404)));
        viewer.native.network.server.replace(Some(Rc::new(server)));
        viewer.app.archives.set_named("/web/", Some("Test PACS".into())).unwrap();
        viewer
    }

    pub fn paths(self) -> Vec<String> {
        self.native.network.requests.borrow().iter().map(|request| request.path.clone()).collect()
    }
}
