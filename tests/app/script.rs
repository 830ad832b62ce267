//! The script API's calls, events and errors, and `www/tomolens.d.ts`, which describes them.

use std::collections::BTreeSet;
use std::rc::Rc;

use serde_json::{Value, json};
use tomolens_app::api::{CALLS, describe_event};
use tomolens_app::reactive::*;

use crate::scans::{CT, Scan};
use crate::viewer::Viewer;

const DECLARATIONS: &str = include_str!("../../www/tomolens.d.ts");

/// The members of one declaration, each on its first line.
fn members(head: &str) -> impl Iterator<Item = &'static str> {
    let lines = DECLARATIONS.lines().skip_while(move |line| !line.starts_with(head)).skip(1);
    let inside = lines.take_while(|line| line.is_empty() || line.starts_with(' ')).map(str::trim);
    inside.filter(|line| !line.is_empty() && !line.starts_with(['/', '*']))
}

/// The names before each colon that lies outside of all brackets, up to the closing one.
fn parameters(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let outer = list.split(move |letter| {
        depth += i32::from("({[".contains(letter)) - i32::from(")}]".contains(letter));
        depth == 0 && letter == ',' || depth < 0
    });
    outer.take_while(|part| !part.is_empty()).filter_map(|part| part.split(['?', ':']).next()).map(str::trim).collect()
}

fn opened(viewer: Viewer, scan: Scan) -> Value {
    viewer.open(scan.files())["volumes"][0]["id"].clone()
}

#[test]
fn the_declarations_name_every_call_with_its_parameters() {
    let methods = members("export interface Tomolens {").filter_map(|line| line.split_once('('));
    let declared =
        methods.filter(|(name, _)| !name.contains("EventListener")).map(|(name, rest)| (name, parameters(rest)));
    let calls = CALLS.iter().map(|&(name, parameters)| (name, parameters.to_vec()));
    assert_eq!(declared.collect::<BTreeSet<_>>(), calls.collect());
}

#[test]
fn the_declarations_name_every_code() {
    let declared = members("export type ErrorCode").filter_map(|line| line.split('\'').nth(1));
    let arms = include_str!("../../src/app/error.rs").split_once("pub fn code").unwrap().1;
    let of_the_page = ["no-graphics", "stopped", "embedding-refused"];
    assert_eq!(declared.collect::<BTreeSet<_>>(), arms.split('"').skip(1).step_by(2).chain(of_the_page).collect());
}

#[test]
fn events_tell_of_openings_changes_progress_and_problems() {
    let (viewer, heard) = (Viewer::new(), Rc::new(RefCell::new(Vec::new())));
    let events = Rc::clone(&heard);
    viewer.app.events.listen(move |event| events.borrow_mut().push(event.clone()));
    let result = viewer.open([CT.files(), vec![("cut.dcm".into(), CT.files()[0].1[..400].into())]].concat());
    viewer.settle();
    let described: Vec<_> = heard.take().iter().map(|event| describe_event(viewer.app, event)).collect();
    let declared = members("export interface Events {").filter_map(|line| line.split(':').next());
    assert_eq!(described.iter().map(|(name, _)| *name).collect::<BTreeSet<_>>(), declared.collect());
    assert!(described.contains(&("opened", result)));

    viewer.run("next-slice");
    assert!(heard.take().iter().any(|event| describe_event(viewer.app, event).0 == "change"));
}

#[test]
fn a_view_is_set_in_one_step_or_not_at_all() {
    let viewer = Viewer::new();
    let second = opened(viewer, Scan { study: 2, ..CT });
    let first = opened(viewer, CT);
    let views = || viewer.ask("views", json!([]));
    let before = views();
    let kinds: Vec<_> = before.as_array().unwrap().iter().map(|view| view["kind"].as_str().unwrap()).collect();
    assert_eq!(kinds.iter().copied().collect::<BTreeSet<_>>(), ["3d", "axial", "coronal", "sagittal"].into());
    assert_eq!(before[0]["volume"], first);

    let (crosshair, window) = (json!([2.0, -4.0, 6.0]), json!({ "width": 123.0, "level": 45.0 }));
    let refused = viewer.call("setView", json!([0, { "window": window, "preset": "No such preset" }]));
    assert_eq!((refused.err().unwrap().code(), views()), ("unknown-preset", before.clone()));

    viewer.ask("setView", json!([0, { "volume": second, "crosshair": crosshair, "window": window, "preset": "Bone" }]));
    let after = views();
    assert_eq!(after[0], json!({ "kind": "axial", "volume": second, "crosshair": crosshair, "window": window }));
    viewer.ask("undo", json!([]));
    assert_eq!(views(), before);
    viewer.ask("redo", json!([]));
    assert_eq!(views(), after);
}

#[test]
fn a_script_measures_as_the_tools_do() {
    let viewer = Viewer::new();
    let volume = opened(viewer, CT);
    let measure = |kind, points| viewer.ask("measure", json!([{ "volume": volume, "kind": kind, "points": points }]));
    let distance = measure("distance", json!([[0, 0, 0], [3, 4, 12]]));
    let angle = measure("angle", json!([[5, 0, 0], [0, 0, 0], [0, 0, 7]]));
    assert_eq!([&distance["figures"]["lengthMm"], &angle["figures"]["degrees"]], [13.0, 90.0]);
    assert_eq!(viewer.ask("measurements", json!([])), json!([distance, angle]));
    viewer.ask("run", json!(["undo"]));
    assert_eq!(viewer.ask("measurements", json!([])), json!([distance]));
}

#[test]
fn running_a_command_waits_for_its_file() {
    let viewer = Viewer::showing(CT.files());
    viewer.ask("run", json!(["save-volume"]));
    assert_eq!(viewer.native.files.saved.borrow().len(), 1);
}

#[test]
fn a_call_that_cannot_be_done_has_a_code_and_changes_nothing() {
    let viewer = Viewer::new();
    let volume = opened(viewer, CT);
    let start = viewer.workspace();
    let render = |camera: Value| {
        let transfer = [json!({ "value": 0, "color": [1, 1, 1], "opacity": 1 })];
        let mut whole = json!({ "position": [0, -100, 0], "target": [0, 0, 0], "up": [0, 0, 1], "heightMm": 80 });
        whole.as_object_mut().unwrap().extend(camera.as_object().unwrap().clone());
        let layers = [json!({ "volume": volume, "transfer": transfer })];
        json!([{ "layers": layers, "mode": "mip", "stepMm": 1, "width": 8, "height": 8, "camera": whole }])
    };
    let traced = |samples: u32, light: Value| {
        let mut request = render(json!({}));
        (request[0]["mode"], request[0]["pathTracing"]) =
            (json!("composite"), json!({ "samples": samples, "light": light }));
        request
    };
    for request in [render(json!({})), traced(2, json!("studio")), traced(1, json!({ "uniform": 0.5 }))] {
        assert!(viewer.call("render", request).is_ok());
    }
    let cases = [
        ("open", json!([[{ "name": "x.json" }]]), "invalid-request"),
        ("voxels", json!(["volume-99"]), "unknown-volume"),
        ("voxels", json!([volume, 1]), "invalid-request"),
        ("valueAt", json!([volume, "here"]), "invalid-request"),
        ("render", render(json!({ "heightMm": 1e40 })), "invalid-request"),
        ("render", render(json!({ "position": [0, -1e40, 0] })), "invalid-request"),
        ("render", traced(0, json!("studio")), "invalid-request"),
        ("render", traced(1, json!("candle")), "invalid-request"),
        ("render", traced(1, json!({ "uniform": -1 })), "invalid-request"),
        ("extractSurface", json!([{ "volume": volume, "level": 5000 }]), "no-result"),
        ("exportSurface", json!(["surface-7", "stl"]), "unknown-surface"),
        ("growRegion", json!([{ "volume": volume, "seed": [0, 0, 0], "range": [-5, 5] }]), "no-result"),
        ("setView", json!([4, {}]), "unknown-view"),
        ("setView", json!([0, { "window": { "width": 0, "level": 0 } }]), "invalid-request"),
        ("setView", json!([0, { "crosshair": [1, 0] }]), "invalid-request"),
        ("run", json!(["fly-to-the-moon"]), "unknown-command"),
        ("run", json!(["delete-segment"]), "unavailable"),
        ("measure", json!([{ "volume": volume, "kind": "angle", "points": [[0, 0, 0]] }]), "invalid-request"),
        (
            "measure",
            json!([{ "volume": volume, "kind": "distance", "points": [[0, 0, 0], [1e300, 0, 0]] }]),
            "invalid-request",
        ),
    ];
    for (name, arguments, code) in cases {
        let error = viewer.call(name, arguments.clone()).err();
        assert_eq!(error.as_ref().map(|error| error.code()), Some(code), "{name}{arguments}: {error:?}");
        assert_eq!(viewer.workspace(), start, "{name}{arguments}");
    }
}

#[test]
fn in_anonymous_mode_no_event_and_no_command_names_a_patient_or_a_file() {
    let (viewer, heard) = (Viewer::new(), Rc::new(RefCell::new(String::new())));
    let (app, text) = (viewer.app, Rc::clone(&heard));
    app.events.listen(move |event| text.borrow_mut().push_str(&describe_event(app, event).1.to_string()));
    let files = || [CT.files(), vec![("Doe_Jane/cut.dcm".into(), CT.files()[0].1[..400].into())]].concat();
    viewer.drop(files());
    assert!(heard.take().contains("Doe_Jane"));
    viewer.ask("close", json!([]));
    viewer.run("anonymous");
    viewer.drop(files());
    let told = heard.take() + &viewer.ask("commands", json!([])).to_string();
    assert!(told.contains("problems") && !told.contains("Doe_Jane") && !told.contains("Patient^"), "{told}");
}
