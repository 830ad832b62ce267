//! Searching, retrieving and storing, and every way in which an archive can fail.

mod stand_in;

use dicom_dictionary_std::tags;
use serde_json::{Value, json};
use stand_in::*;
use tomolens_app::commands::offers;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::platform::{Clock, HttpRequest, HttpResponse};
use tomolens_app::reactive::*;
use tomolens_app::sources::Wanted;
use tomolens_formats::dicomweb::{Multipart, Piece, Query};

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

const SMALL: Scan = Scan { size: [17, 15, 10], voxel_mm: 4.0, ..CT };
const SECOND: Scan = Scan { series: 2, size: [17, 15, 4], ..SMALL };
const SERIES_PATH: &str = "/web/studies/2.25.1.1/series/2.25.2.1.1";

fn request() -> Value {
    json!([{ "archive": "/web", "study": "2.25.1.1" }])
}

/// With `fault` for the series' stream.
fn faulty(fault: impl Fn() -> HttpResponse + 'static) -> Viewer {
    Viewer::with_archive(&[SMALL], move |request| (request.path == SERIES_PATH).then(&fault))
}

#[track_caller]
fn assert_has_all_of_small(viewer: Viewer) {
    let [own, dropped] = [viewer, Viewer::showing(SMALL.files())].map(|it| it.series("Series 1.1").volume);
    assert!(own.grid() == dropped.grid() && own.nearest_phase(0).slices == dropped.nearest_phase(0).slices);
    assert_eq!((&own.info, viewer.faults()), (&dropped.info, Vec::new()));
}

fn labels(viewer: Viewer) -> Vec<String> {
    offers(viewer.app).into_iter().map(|offer| offer.label).collect()
}

#[test]
fn parts_come_whole_wherever_the_chunks_end() {
    let parts = [b"\r\n--a c\r\n\r\n".to_vec(), Vec::new(), b"\r\n--a".to_vec()];
    let body = multipart(&parts);
    for (size, media_type) in (1..40).flat_map(|size| [(size, "multipart/related; Boundary=\"a b\""), (size, "")]) {
        let (mut parser, mut found) = (Multipart::new(media_type), vec![Vec::new()]);
        let mut take = |piece: Piece| match piece {
            Piece::Bytes(bytes) => found.last_mut().unwrap().extend(bytes),
            Piece::End(_) => found.push(Vec::new()),
        };
        body.chunks(size).for_each(|chunk| parser.feed(chunk, &mut take).unwrap());
        assert_eq!((&found[..found.len() - 1], parser.finish()), (&parts[..], Ok(())));
    }
}

#[test]
fn the_main_series_comes_as_stored_and_the_others_wait() {
    let viewer = Viewer::with_archive(&[SECOND, SMALL], |_| None);
    viewer.ask("setArchiveToken", json!(["s3cret"]));
    assert_eq!(viewer.ask("openStudy", request())["volumes"].as_array().unwrap().len(), 1);
    assert_has_all_of_small(viewer);
    let requests = viewer.native.network.requests.take();
    assert!(
        requests.iter().all(
            |it| it.headers.contains(&("authorization", "Bearer s3cret".into())) && !it.path.contains("2.25.2.1.2")
        )
    );
    assert!(requests[1].headers[0].1.ends_with("transfer-syntax=*"));
    assert_eq!(labels(viewer), ["CT"]);
    viewer.run("fetch-1");
    assert_eq!((viewer.app.library.open_series().len(), labels(viewer)), (2, Vec::new()));
}

#[test]
fn a_static_site_gives_the_same_by_metadata_and_frames() {
    for index in [|| status(404), || response(200, "text/html", b"<ul>", End::Well), || json_response(200, json!([]))] {
        let viewer = faulty(index);
        viewer.ask("openStudy", request());
        assert_has_all_of_small(viewer);
    }
}

#[test]
fn what_a_stream_lacks_is_fetched_one_by_one() {
    let partial = || HttpResponse {
        status: 206,
        ..response(200, "multipart/related", &multipart(&files_of(SMALL)[..4]), End::Well)
    };
    for fault in [
        || broken_stream(SMALL, End::Cut),
        || broken_stream(SMALL, End::Stall),
        || broken_stream(SMALL, End::Well),
        partial,
    ] {
        let viewer = faulty(fault);
        viewer.ask("openStudy", request());
        assert_has_all_of_small(viewer);
        assert_eq!(viewer.paths().iter().filter(|path| path.contains("/instances/")).count(), 6);
    }
}

#[test]
fn what_has_arrived_stays_and_says_that_it_is_not_all() {
    let is_down = std::rc::Rc::new(Cell::new(true));
    let down = is_down.clone();
    let viewer = Viewer::with_archive(&[SMALL], move |request| match request.path.strip_prefix(SERIES_PATH)? {
        _ if !down.get() => None,
        "" => Some(broken_stream(SMALL, End::Cut)),
        _ => Some(status(500)),
    });
    let opened = viewer.ask("openStudy", request());
    assert_eq!(opened["volumes"][0]["size"][2], 4);
    assert!(opened["volumes"][0]["notices"][0].as_str().unwrap().starts_with("Only 4 of its 10 files"));
    assert!(opened["problems"][0]["message"].as_str().unwrap().contains("HTTP 500") && viewer.faults().len() == 1);
    let later = Viewer::with_archive(&[SMALL], |_| None);
    later.drop(viewer.saved(false));
    assert_eq!((later.series("Series 1.1").volume.grid().size()[2], later.paths()), (4, Vec::new()));
    is_down.set(false);
    viewer.app.messages.shown.set(Vec::new());
    viewer.run("fetch-1");
    assert_has_all_of_small(viewer);
}

#[test]
fn a_bad_instance_costs_only_itself_and_a_wrong_count_is_told() {
    let asked = Cell::new(0);
    let bad_instance = Viewer::with_archive(&[SMALL], move |request| match request.path.strip_prefix(SERIES_PATH)? {
        "" => Some(broken_stream(SMALL, End::Cut)),
        "/instances" => None,
        _ => (asked.replace(1) == 0).then(|| broken_stream(Scan { size: [17, 15, 1], ..SMALL }, End::Cut)),
    });
    let counting = |count: u32| {
        let series = json!([{ "0020000E": attribute("UI", "2.25.2.1.1"), "00201209": attribute("IS", count) }]);
        Viewer::with_archive(&[Scan { size: [17, 15, 13], ..SMALL }], move |request| match &*request.path {
            SERIES_PATH if count < 100 => Some(status(404)),
            path => path.ends_with("/series").then(|| json_response(200, series.clone())),
        })
    };
    for (viewer, text) in [(bad_instance, "9 of its 10"), (counting(14), "13 of its 14"), (counting(1 << 30), "13 of")]
    {
        let notices = viewer.ask("openStudy", request())["volumes"][0]["notices"].to_string();
        assert!(notices.contains(text), "{notices}");
    }
}

#[test]
fn nothing_is_stored_of_a_patient_whom_the_question_did_not_name() {
    let viewer = Viewer::with_archive(&[SMALL, Scan { study: 2, ..SMALL }], |_| None);
    viewer.ask("openStudy", request());
    viewer.run("store-view");
    viewer.ask("openStudy", json!([{ "study": "2.25.1.2" }]));
    viewer.run("answer-yes");
    assert!(viewer.was_told("nothing was sent"), "{:?}", viewer.faults());
    assert!(viewer.native.network.requests.borrow().iter().all(|request| request.body.is_none()));
}

#[test]
fn cancelling_keeps_what_has_come_and_closing_all_does_not() {
    for (command, count) in [("cancel", 1), ("close", 0)] {
        let viewer = faulty(|| broken_stream(SMALL, End::Stall));
        viewer.app.opening.start_study(
            viewer.app.archives.origin("/web", "2.25.1.1", None).unwrap(),
            Wanted::MostUseful,
            || (),
        );
        viewer.native.clock.advance(2000);
        assert!(viewer.app.opening.first_slice_preview.read().is_some());
        if count == 1 {
            viewer.run(command)
        } else {
            viewer.app.close(None)
        }
        viewer.settle();
        let open = viewer.app.library.open_series();
        assert!(open.len() == count && open.iter().all(|it| it.volume.info.notices[0].contains("images are missing")));
    }
}

#[test]
fn each_fault_has_its_message_and_a_bounded_number_of_tries() {
    let busy = |seconds| HttpResponse { retry_after_s: Some(seconds), ..status(429) };
    let cases: [(Box<dyn Fn() -> HttpResponse>, _, _); 10] = [
        (Box::new(|| status(204)), "has no images", 1),
        (Box::new(|| status(401)), "sign in", 1),
        (Box::new(|| status(404)), "does not have it", 2),
        (Box::new(move || busy(7.0)), "is busy", 3),
        (Box::new(move || busy(3600.0)), "for 3600 s", 1),
        (Box::new(|| status(503)), "HTTP 503", 3),
        (Box::new(|| response(200, "text/html", b"<form>", End::Well)), "its login", 2),
        (Box::new(|| response(200, "text/plain", b" <form>", End::Well)), "its login", 2),
        (Box::new(|| response(200, "multipart/related; boundary=x", b"", End::Stall)), "stopped answering", 2),
        (
            Box::new(|| response(200, "multipart/related; boundary=x", &multipart(&files_of(SMALL)), End::Well)),
            "boundary",
            1,
        ),
    ];
    for (fault, text, tries) in cases {
        let viewer = Viewer::with_archive(&[SMALL], move |request| request.path.starts_with(SERIES_PATH).then(&fault));
        let error = viewer.call("openStudy", request()).err().expect(text);
        assert!(error.code().starts_with("archive-") && viewer.faults()[0].contains(text), "{text}: {error}");
        assert_eq!(viewer.paths().len() - 1, tries, "{text}");
        assert!(text != "is busy" || viewer.native.clock.now_ms() >= 14_000.0);
    }
}

#[test]
fn only_the_own_origin_and_plain_uids_are_asked_for() {
    let viewer = Viewer::with_archive(&[SMALL], |_| None);
    for (archive, study) in [("//elsewhere/web", "1.2"), ("/web?x=", "1.2"), ("/web", ".."), ("/web", "1/../../x")] {
        let error = viewer.call("openStudy", json!([{ "archive": archive, "study": study }])).err().unwrap();
        assert_eq!((error.code(), viewer.paths()), ("invalid-request", Vec::new()));
    }
}

#[test]
fn a_workspace_fetches_its_images_again_and_holds_no_token() {
    let viewer = Viewer::with_archive(&[SMALL], |_| None);
    viewer.ask("setArchiveToken", json!(["s3cret"]));
    viewer.ask("openStudy", request());
    viewer.measure(AXIAL_VIEW, 12.0);
    let manifest = |file: &[u8]| {
        let mut zip = zip::ZipArchive::new(std::io::Cursor::new(file)).unwrap();
        std::io::read_to_string(zip.by_index(0).unwrap()).unwrap()
    };
    let (saved, again) = (viewer.saved(false), Viewer::with_archive(&[SMALL], |_| None));
    assert!(manifest(&saved[0].1).contains("/web") && !manifest(&saved[0].1).contains("s3cret"));
    again.drop(saved);
    assert_has_all_of_small(again);
    assert_eq!(again.measurement_names(), viewer.measurement_names());
    again.run("anonymous");
    assert!(!manifest(&again.saved(false)[0].1).contains("/web"));
}

#[test]
fn typed_text_is_a_value_and_a_static_list_is_searched_and_paged_here() {
    let query = Query {
        name: "O'Neil, a*b".into(),
        patient_id: "1&x=2\\3".into(),
        dates: ["2024-01-02".into(), String::new()],
        ..Query::default()
    };
    assert_eq!(
        query.parameters(25, 26),
        "PatientName=*O%27Neil*a?b*&PatientID=1%26x%3D2?3&StudyDate=20240102-&includefield=00081030&limit=26&offset=25"
    );
    let study = |number| study_json(number, if number % 50 == 0 { "Small^Sam" } else { "Large^Lee" }, "7", "20240110");
    let viewer = Viewer::with_archive(&[], move |_| Some(json_response(200, (0..2000).map(study).collect())));
    let list = viewer.app.study_list;
    let count = || {
        viewer.settle();
        (list.page.get().unwrap().unwrap().studies.len(), list.next_offset())
    };
    list.search(Query { name: "sam".into(), ..Query::default() });
    assert_eq!(count(), (25, Some(25)));
    list.go_on();
    assert_eq!(count(), (15, None));
    list.search(Query { name: "S*".into(), ..Query::default() });
    assert_eq!(count(), (0, None));

    // One more than a page looks like an archive that pages, until the same comes again.
    let viewer = Viewer::with_archive(&[], move |_| Some(json_response(200, (25..51).map(study).collect())));
    viewer.app.study_list.search(Query { name: "sam".into(), ..Query::default() });
    viewer.settle();
    assert_eq!(viewer.app.study_list.page.get().unwrap().unwrap().studies[0].uid, "2.25.1.50");
}

#[test]
fn only_the_same_patient_s_other_study_is_offered_and_it_comes_to_the_left() {
    macro_rules! of {
        ($study:expr, $name:expr, $date:expr) => {
            Scan {
                study: $study,
                tags: &[(tags::PATIENT_NAME, $name), (tags::PATIENT_ID, "7"), (tags::STUDY_DATE, $date)],
                ..SMALL
            }
        };
    }
    let scans = [of!(1, "Small^Sam", "20250615"), of!(2, "Small^Sam", "20240110"), of!(3, "Large^Lee", "20230101")];
    let viewer = Viewer::with_archive(&scans, |_| None);
    viewer.ask("openStudy", request());
    viewer.settle();
    assert_eq!(labels(viewer), ["Compare with 2024-01-10"]);
    viewer.run("anonymous");
    assert_eq!(labels(viewer), ["Compare with another study"]);
    viewer.run("fetch-1");
    assert_eq!(
        [0, 1].map(|view| viewer.app.library.in_view(view).unwrap().id),
        ["2.1", "1.1"].map(|it| viewer.series(it).id)
    );
}

#[test]
fn storing_needs_a_yes_and_tells_of_a_refusal() {
    let refused = json!({ "00081198": attribute("SQ", json!({ "00081155": attribute("UI", "2.25.9"), "00081197": attribute("US", 0x0122) })) });
    let stored = |code: u16| json!({ "00081199": attribute("SQ", json!({ "00081196": attribute("US", code) })) });
    let answers = [(500, json!({})), (409, refused), (200, json!([])), (202, stored(0xB000)), (200, stored(0))];
    let answers = RefCell::new(Vec::from(answers.map(|(status, json)| json_response(status, json))));
    let viewer = Viewer::with_archive(&[SMALL], move |request: &HttpRequest| {
        request.body.as_ref().and_then(|_| answers.borrow_mut().pop())
    });
    viewer.ask("openStudy", request());
    viewer.measure(AXIAL_VIEW, 12.0);
    let bodies = || Vec::from_iter(viewer.native.network.requests.borrow().iter().filter_map(|it| it.body.clone()));
    viewer.run("store-report");
    let question = viewer.question().unwrap();
    assert!(question.contains("“Test PACS”") && question.contains("Patient, 1"), "{question}");
    viewer.run("answer-no");
    assert!(bodies().is_empty());
    let texts = ["has stored the report", "has changed some", "without saying", "not take this kind", "HTTP 500"];
    for (count, text) in (1..).zip(texts) {
        ["store-report", "answer-yes"].into_iter().for_each(|command| viewer.run(command));
        assert!(viewer.was_told(text) && bodies().len() == count, "{text}");
    }
    assert!(MemoryFile::bytes_of(&bodies()[0]).windows(4).any(|bytes| bytes == b"DICM"));
    viewer.run("anonymous");
    assert!(viewer.app.commands.run(viewer.app, "store-report").is_err());
}

#[test]
fn a_hidden_command_has_no_key_and_still_runs_by_script() {
    let viewer = Viewer::showing(SMALL.files());
    viewer.ask("hideControls", json!([["measure", "panel-volume", "toolbar"]]));
    viewer.measure(AXIAL_VIEW, 12.0);
    assert!(viewer.measurement_names().is_empty() && viewer.app.interface.tab.get().name() == "Slices");
    viewer.run("measure-distance");
    assert_eq!(viewer.call("hideControls", json!([["\"]{", "save"]])).err().unwrap().code(), "unknown-command");
    assert_eq!(viewer.app.interface.hidden.get(), ["save"]);
}

#[test]
fn a_link_to_segments_brings_images_too_and_takes_back_an_earlier_failure() {
    let viewer = Viewer::with_archive(&[SMALL, Scan { modality: "SEG", ..SECOND }], |_| None);
    assert!(viewer.call("openStudy", json!([{ "archive": "/web", "study": "9.9" }])).is_err());
    viewer.ask("openStudy", json!([{ "archive": "/web", "study": "2.25.1.1", "series": "2.25.2.1.2" }]));
    assert_has_all_of_small(viewer);
}
