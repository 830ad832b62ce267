//! The one handle through which controls and scripts read and change everything.

use std::collections::BTreeMap;
use std::rc::Rc;

use leptos::prelude::*;

use super::gestures::Gestures;
use super::graphics::Graphics;
use super::importer::Importer;
use super::jobs::{Job, Message};
use super::{RawCandidate, Series, SurfaceState, WorkerCode};
use crate::gpu::Gpu;
use crate::import::SeriesId;
use crate::preset::Preset;
use crate::workspace::{Command, Edit, History, SurfaceId, Workspace};

/// A part that cannot leave this thread, behind a handle that can be copied.
type Local<T> = StoredValue<Rc<T>, LocalStorage>;

#[derive(Clone, Copy)]
pub struct Session {
    pub history: RwSignal<History>,
    pub library: RwSignal<Vec<Series>>,
    /// The view whose series the panels show.
    pub active_view: RwSignal<usize>,
    pub jobs: RwSignal<Vec<Job>>,
    pub messages: RwSignal<Vec<Message>>,
    pub own_presets: RwSignal<Vec<Preset>>,
    pub surface_states: RwSignal<BTreeMap<SurfaceId, SurfaceState>>,
    /// A file for which the raw-voxel dialog is open.
    pub raw_candidate: RwSignal<Option<RawCandidate>>,
    /// True until every view shows its finished picture.
    pub is_drawing: RwSignal<bool>,
    /// Fires when a texture or a mesh has arrived on the GPU.
    pub(super) graphics_changed: Trigger,
    pub(super) graphics: Local<Graphics>,
    pub(super) importer: Local<Importer>,
    gestures: Local<Gestures>,
    last_id: StoredValue<u32>,
}

impl Session {
    pub fn new(gpu: Gpu, worker_code: WorkerCode) -> Self {
        let session = Self {
            history: RwSignal::default(),
            library: RwSignal::default(),
            active_view: RwSignal::new(0),
            jobs: RwSignal::default(),
            messages: RwSignal::default(),
            own_presets: RwSignal::default(),
            surface_states: RwSignal::default(),
            raw_candidate: RwSignal::default(),
            is_drawing: RwSignal::new(false),
            graphics_changed: Trigger::new(),
            graphics: StoredValue::new_local(Rc::new(Graphics::new(gpu))),
            importer: StoredValue::new_local(Rc::new(Importer::new(worker_code))),
            gestures: StoredValue::new_local(Gestures::listening()),
            last_id: StoredValue::new(0),
        };
        session.load_own_presets();
        session.report_gpu_faults();
        session
    }

    pub fn gpu(self) -> Gpu {
        self.graphics.read_value().gpu.clone()
    }

    /// Reads the workspace, and subscribes the running effect to it.
    pub fn with<T>(self, read: impl FnOnce(&Workspace) -> T) -> T {
        self.history.with(|history| read(history.present()))
    }

    pub fn send(self, command: Command) {
        let gesture = self.gestures.read_value().current();
        self.history.update(|history| history.apply(command, gesture));
    }

    pub fn edit(self, series: SeriesId, edit: Edit) {
        self.send(Command::Edit(series, edit));
    }

    /// The view that keys and panels act on.
    pub fn focused_view(self) -> usize {
        let active = self.active_view.get();
        self.with(|workspace| workspace.maximized.unwrap_or(active))
    }

    pub fn new_id(self) -> u32 {
        *self.last_id.write_value() += 1;
        self.last_id.get_value()
    }
}
