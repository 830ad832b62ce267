//! The application with a user's hands on it.

use glam::{DVec2, DVec3};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tomolens_app::api::{self, Arguments, Reply};
use tomolens_app::document::RawInput;
use tomolens_app::graphics::Stage;
use tomolens_app::jobs::Severity;
use tomolens_app::library::OpenSeries;
use tomolens_app::platform::PlatformError;
use tomolens_app::platform::native::{MemoryFile, Native};
use tomolens_app::reactive::*;
use tomolens_app::sources::DroppedFiles;
use tomolens_app::views::{Drag, Input};
use tomolens_app::{App, Result};
use tomolens_document::workspace::Workspace;
use tomolens_render::{Backend, Policy};

use crate::scans::Files;

pub const AXIAL_VIEW: usize = 0;
/// Just large enough for four views, and at half the density, as every change is drawn.
const STAGE_PX: [u32; 2] = [448, 360];

#[derive(Clone, Copy)]
pub struct Viewer {
    pub app: &'static App,
    pub native: Native,
}

/// A script's arguments. Files, if there are any, are the first.
struct ScriptArguments(Value, Option<Files>);

impl Arguments for ScriptArguments {
    fn value<T: DeserializeOwned>(&self, place: usize) -> Result<T, PlatformError> {
        T::deserialize(&self.0[place]).map_err(|error| PlatformError(error.to_string()))
    }

    fn files(&self, _: usize) -> Option<DroppedFiles> {
        self.1.clone().map(dropped)
    }
}

fn dropped(files: Files) -> DroppedFiles {
    let files = files.into_iter().map(|(path, bytes)| (path, MemoryFile::of(bytes))).collect();
    DroppedFiles { files, unreadable: Vec::new() }
}

impl Viewer {
    pub fn new() -> Self {
        Self::with_policy(|_| {})
    }

    pub fn with_policy(adjust: fn(&mut Policy)) -> Self {
        let native = Native::default();
        native.display.adjust_policy.set(Some(adjust));
        Self::on(native)
    }

    /// Another tab of the same browser.
    pub fn new_tab(self) -> Self {
        Self::on(self.native)
    }

    fn on(native: Native) -> Self {
        let app = native.clock.run(App::start(native.platform(), Backend::WebGpu)).unwrap();
        app.views.stage.set(Stage {
            size_px: STAGE_PX.map(f64::from).into(),
            device_size: STAGE_PX.map(|px| px / 2),
            density: 0.5,
        });
        Self { app, native }
    }

    pub fn showing(files: Files) -> Self {
        let viewer = Self::new();
        viewer.drop(files);
        viewer
    }

    /// Until no job runs and the views are finished.
    pub fn settle(self) {
        let Self { app, native } = self;
        native.clock.run(async move {
            let mut quiet_frames = 0;
            while quiet_frames < 3 {
                app.platform.clock.next_frame().await;
                let is_quiet = app.jobs.running.read().is_empty() && !app.frames.is_drawing.get();
                quiet_frames = if is_quiet { quiet_frames + 1 } else { 0 };
            }
        });
    }

    pub fn start_drop(self, files: Files) {
        self.app.opening.start(dropped(files));
    }

    pub fn drop(self, files: Files) {
        self.start_drop(files);
        self.settle();
    }

    pub fn run(self, command: &str) {
        self.app.commands.run(self.app, command).unwrap_or_else(|error| panic!("{command}: {error}"));
        self.settle();
    }

    pub fn press(self, key: &str) {
        self.app.gestures.hear(RawInput::KeyDown { is_repeat: false });
        self.app.commands.press(self.app, key);
        self.app.gestures.hear(RawInput::KeyUp);
        self.native.clock.advance(0);
    }

    /// Presses at the first place, moves through the others with a frame between them, and lets go.
    pub fn drag_px(self, view: usize, manner: Drag, path: &[DVec2]) {
        let Self { app, native } = self;
        let mut drag = Drag { start: path[0], at: path[0], ..manner };
        app.tools.hear(view, Input::Hover(Some(drag.at)));
        app.gestures.hear(RawInput::PointerDown { is_primary: true, drags: true });
        app.document.active_view.set(view);
        app.tools.hear(view, Input::Press(drag));
        for &at in &path[1..] {
            native.clock.advance(16);
            drag = Drag { at, by: at - drag.at, ..drag };
            app.tools.hear(view, Input::Drag(drag));
        }
        app.tools.hear(view, Input::Release(drag));
        app.gestures.hear(RawInput::End);
    }

    /// With the left button, through places in the patient that lie in the view's slice.
    pub fn drag(self, view: usize, path: &[DVec3]) {
        let frame = self.app.views.viewport(view).unwrap().projection.slice().unwrap();
        let path: Vec<_> = path.iter().map(|&point| frame.px_from_patient(point)).collect();
        self.drag_px(view, Drag::default(), &path);
        self.settle();
    }

    pub fn click(self, view: usize, point: DVec3) {
        self.drag(view, &[point]);
    }

    fn call_with(self, name: &'static str, arguments: ScriptArguments) -> Result<Reply> {
        self.native.clock.run(api::call(self.app, name, arguments))
    }

    /// `arguments` is a list.
    pub fn call(self, name: &'static str, arguments: Value) -> Result<Reply> {
        self.call_with(name, ScriptArguments(arguments, None))
    }

    /// For a call that gives data or nothing.
    pub fn ask(self, name: &'static str, arguments: Value) -> Value {
        data_of(self.call(name, arguments).unwrap_or_else(|error| panic!("{name}: {error}")))
    }

    /// By script, with the result that a script gets.
    pub fn open(self, files: Files) -> Value {
        data_of(self.call_with("open", ScriptArguments(json!([]), Some(files))).unwrap())
    }

    pub fn saved(self, with_images: bool) -> Files {
        match self.call("saveWorkspace", json!([{ "images": with_images }])) {
            Ok(Reply::File(file)) => vec![("work.tomolens".into(), MemoryFile::bytes_of(&file).into())],
            other => panic!("nothing was saved: {:?}", other.err()),
        }
    }

    /// The last file that was handed to the user.
    pub fn download(self) -> Files {
        let (name, file) = self.native.files.saved.borrow().last().cloned().expect("a file was saved");
        vec![(name, MemoryFile::bytes_of(&file).into())]
    }

    /// The lines of the table that a command saves, less the header.
    pub fn table(self, command: &str) -> Vec<String> {
        self.run(command);
        String::from_utf8_lossy(&self.download()[0].1).lines().skip(1).map(String::from).collect()
    }

    /// By its description, and among namesakes by its study's date.
    pub fn series(self, name: &str) -> OpenSeries {
        let is_meant = |it: &OpenSeries| {
            format!("{} {}", it.volume.info.description, it.volume.info.identity.study_date).contains(name)
        };
        self.app.library.open_series().into_iter().find(is_meant).unwrap_or_else(|| panic!("no series {name}"))
    }

    pub fn show(self, name: &str) {
        self.app.library.show(self.series(name).id, None);
        self.settle();
    }

    /// Draws a distance of so many millimetres in a view, and puts the tool down.
    pub fn measure(self, view: usize, length_mm: f64) {
        let from = self.app.library.in_view(view).unwrap().look.crosshair;
        self.press("D");
        self.drag(view, &[from, from + DVec3::X * length_mm]);
        self.press("Escape");
    }

    pub fn measurement_names(self) -> Vec<String> {
        self.workspace().measurements.iter().map(|entry| entry.name.clone()).collect()
    }

    pub fn question(self) -> Option<String> {
        self.app.interface.question.get().map(|question| question.text)
    }

    pub fn workspace(self) -> Workspace {
        self.app.document.history.read().present().clone()
    }

    /// What the user has been told went wrong, with the files that are named.
    pub fn faults(self) -> Vec<String> {
        let shown = self.app.messages.shown.get();
        let faults = shown.iter().filter(|message| message.severity == Severity::Fault);
        faults.map(|message| format!("{} {:?}", message.text, message.files)).collect()
    }
}

fn data_of(reply: Reply) -> Value {
    match reply {
        Reply::Nothing => Value::Null,
        Reply::Number(number) => json!(number),
        Reply::Json(value) => value,
        Reply::File(_) | Reply::Image(_) | Reply::Voxels(..) => panic!("the reply is no plain data"),
    }
}
