//! The one handle through which controls and scripts read and change everything.

use std::rc::Rc;

use leptos::prelude::*;

use super::anonymous::Veiling;
use super::gestures::Gestures;
use super::graphics::Graphics;
use super::importer::Importer;
use super::jobs::{Job, Message};
use super::scenes::Contributor;
use super::workshop::Workshop;
use super::workspace::WaitingWorkspace;
use super::{
    FrameTimes, Health, Loaded, RawCandidate, Series, WorkerCode, designs, plans, segments, surfaces, teaching,
};
use crate::gpu::Gpu;
use crate::import::SeriesId;
use crate::preset::Preset;
use crate::workspace::{Command, Edit, Gesture, History, Workspace};

/// A part that cannot leave this thread, behind a handle that can be copied.
type Local<T> = StoredValue<Rc<T>, LocalStorage>;

#[derive(Clone, Copy)]
pub struct Session {
    pub history: RwSignal<History>,
    pub library: RwSignal<Vec<Series>>,
    /// As the user has set it. A blinded reading hides the same.
    pub is_anonymous: RwSignal<bool>,
    pub(super) veiling: Veiling,
    /// The view whose series the panels show.
    pub active_view: RwSignal<usize>,
    pub jobs: RwSignal<Vec<Job>>,
    pub messages: RwSignal<Vec<Message>>,
    pub own_presets: RwSignal<Vec<Preset>>,
    pub surfaces: Local<surfaces::State>,
    pub segments: Local<segments::State>,
    pub plans: Local<plans::State>,
    pub designs: Local<designs::State>,
    pub teaching: Local<teaching::State>,
    /// A file for which the raw-voxel dialog is open.
    pub raw_candidate: RwSignal<Option<RawCandidate>>,
    /// Of the openings that run or wait.
    pub opening_count: RwSignal<u32>,
    /// One slice of what is being opened onto an empty screen.
    pub glimpse: RwSignal<Option<Loaded>>,
    /// In the first moment of such an opening.
    pub is_glimpse_near: RwSignal<bool>,
    pub waiting_workspace: RwSignal<Option<WaitingWorkspace>, LocalStorage>,
    /// Starts the new version that is waiting, if there is one.
    pub update: RwSignal<Option<js_sys::Function>, LocalStorage>,
    /// True until every view shows its finished picture.
    pub is_drawing: RwSignal<bool>,
    pub frame_times: RwSignal<FrameTimes>,
    pub health: RwSignal<Health>,
    pub(super) graphics_errors: StoredValue<Vec<String>>,
    /// Fires when the views have something new to show that is not in the workspace.
    pub(super) graphics_changed: Trigger,
    pub(super) graphics: Local<Graphics>,
    pub(super) importer: Local<Importer>,
    pub(super) workshop: Local<Workshop>,
    /// How many things the views wait for.
    pub(super) awaited: StoredValue<u32>,
    /// How many things that the user waits for have a claim on the GPU.
    pub(super) gpu_claims: RwSignal<u32>,
    gestures: Local<Gestures>,
    pub(super) last_id: StoredValue<u32>,
}

impl Session {
    pub fn new(gpu: Gpu, worker_code: WorkerCode) -> Self {
        let (history, library, is_anonymous) = (RwSignal::default(), RwSignal::default(), RwSignal::new(false));
        let worker_count = gpu.policy().worker_count;
        let session = Self {
            history,
            library,
            is_anonymous,
            veiling: Veiling::new(history, library, is_anonymous),
            active_view: RwSignal::new(0),
            jobs: RwSignal::default(),
            messages: RwSignal::default(),
            own_presets: RwSignal::default(),
            surfaces: StoredValue::new_local(Rc::default()),
            segments: StoredValue::new_local(Rc::default()),
            plans: StoredValue::new_local(Rc::default()),
            designs: StoredValue::new_local(Rc::default()),
            teaching: StoredValue::new_local(Rc::default()),
            raw_candidate: RwSignal::default(),
            opening_count: RwSignal::new(0),
            glimpse: RwSignal::default(),
            is_glimpse_near: RwSignal::default(),
            waiting_workspace: RwSignal::new_local(None),
            update: RwSignal::new_local(None),
            is_drawing: RwSignal::new(false),
            frame_times: RwSignal::default(),
            health: RwSignal::new(Health::Unknown),
            graphics_errors: StoredValue::default(),
            graphics_changed: Trigger::new(),
            graphics: StoredValue::new_local(Rc::new(Graphics::new(gpu))),
            workshop: StoredValue::new_local(Rc::new(Workshop::new(worker_code.clone()))),
            awaited: StoredValue::new(0),
            gpu_claims: RwSignal::new(0),
            importer: StoredValue::new_local(Rc::new(Importer::new(worker_code, worker_count))),
            gestures: StoredValue::new_local(Gestures::listening()),
            last_id: StoredValue::new(0),
        };
        session.load_own_presets();
        session
    }

    pub fn gpu(self) -> Gpu {
        self.graphics.read_value().gpu.clone()
    }

    /// Reads the workspace as it may be shown and saved, and subscribes the running effect to it.
    pub fn with<T>(self, read: impl FnOnce(&Workspace) -> T) -> T {
        match &*self.veiling.workspace.read() {
            Some(veiled) => read(veiled),
            None => self.history.with(|history| read(history.present())),
        }
    }

    pub(super) fn contributors(self) -> [Rc<dyn Contributor>; 5] {
        let Self { designs, segments, surfaces, plans, teaching, .. } = self;
        [designs.get_value(), segments.get_value(), surfaces.get_value(), plans.get_value(), teaching.get_value()]
    }

    pub fn gesture(self) -> Gesture {
        self.gestures.read_value().current()
    }

    pub(super) fn is_dragging(self) -> bool {
        self.gestures.read_value().is_dragging()
    }

    pub fn send(self, command: Command) {
        self.send_as(self.gesture(), command);
    }

    /// For the late result of a gesture.
    pub fn send_as(self, gesture: Gesture, command: Command) {
        self.history.update(|history| history.apply(command, gesture));
    }

    pub fn edit(self, series: SeriesId, edit: Edit) {
        self.send(Command::Edit(series, edit));
    }

    /// The view that keys and panels act on.
    pub fn focused_view(self) -> usize {
        let active = self.active_view.get();
        self.with(|workspace| workspace.maximized.unwrap_or(if active < workspace.views.len() { active } else { 0 }))
    }

    pub fn new_id(self) -> u32 {
        *self.last_id.write_value() += 1;
        self.last_id.get_value()
    }
}
