//! Makes the services, and hands each the ones that it uses.

use tomolens_core::ids::SeriesId;
use tomolens_render::Backend;

use crate::Result;
use crate::archive::{Archives, Storing, StudyList};
use crate::commands::Commands;
use crate::document::{Document, Gestures, Redaction};
use crate::features::{
    Anatomy, Arranging, Benchmark, BlindedReading, Blueprints, Bookmarks, Closing, Comparing, Couches, CrashBackup,
    Dissections, Exports, Extraction, Features, Figures, Finisher, Hanging, KeptWork, Lesions, Linking, Panoramas,
    PathGeometry, Paths, Patients, Pictures, Plans, Preferences, Presenting, PresetStore, Presets, RayLesson, Readings,
    Records, Reporting, Restoring, Saving, Segments, SurfaceFiles, SurfaceMeshes, Surfaces, Surveys, Synthetic,
    Teaching, Videos, WorkspaceFiles,
};
use crate::graphics::{Connection, DeviceLoss, Diagnostics, Frames, Graphics, Scenes, Screen, Textures};
use crate::interface::{DialogKind, Interface, Tab};
use crate::jobs::{Cached, Event, Events, Jobs, Messages};
use crate::library::{Library, SeriesNames};
use crate::platform::{Canvas, Platform, PlatformError};
use crate::reactive::*;
use crate::sources::{Importer, Opening, PendingOverlays};
use crate::tools::{
    AlignTool, BallTool, EntryList, MeasureTool, PartTool, PathTool, PlanTool, SegmentPreviews, SegmentTool,
    SegmentToolState, Tool, Tools,
};
use crate::views::Views;
use crate::workers::{ComputeWorkers, ImportWorkers};

pub struct App {
    pub platform: Platform,
    pub events: &'static Events,
    pub messages: &'static Messages,
    pub jobs: &'static Jobs,
    pub gestures: &'static Gestures,
    pub redaction: &'static Redaction,
    pub document: &'static Document,
    pub compute: &'static ComputeWorkers,
    pub library: &'static Library,
    pub interface: &'static Interface,
    pub frames: &'static Frames,
    pub graphics: &'static Graphics,
    pub screen: &'static Screen,
    pub diagnostics: &'static Diagnostics,
    pub device_loss: &'static DeviceLoss,
    pub views: &'static Views,
    pub opening: &'static Opening,
    pub archives: &'static Archives,
    pub study_list: &'static StudyList,
    pub storing: &'static Storing,
    pub restoring: &'static Restoring,
    overlays: &'static PendingOverlays,

    pub saving: &'static Saving,
    pub exports: &'static Exports,
    pub workspace_files: &'static WorkspaceFiles,
    pub pictures: &'static Pictures,
    pub videos: &'static Videos,
    pub ray_lesson: &'static RayLesson,
    pub presets: &'static Presets,
    pub comparing: &'static Comparing,
    pub patients: &'static Patients,
    pub arranging: &'static Arranging,
    pub linking: &'static Linking,
    pub closing: &'static Closing,
    pub kept_work: &'static KeptWork,
    pub blinded: &'static BlindedReading,
    pub readings: &'static Readings,
    pub lesions: &'static Lesions,
    pub reporting: &'static Reporting,
    pub figures: &'static Figures,
    pub bookmarks: &'static Bookmarks,
    pub hanging: &'static Hanging,
    pub preferences: &'static Preferences,
    pub records: &'static Records,
    pub presenting: &'static Presenting,
    pub couches: &'static Couches,
    pub segments: &'static Segments,
    pub anatomy: &'static Anatomy,
    pub surfaces: &'static Surfaces,
    pub finisher: &'static Finisher,
    pub meshes: &'static SurfaceMeshes,
    pub surface_files: &'static SurfaceFiles,
    pub paths: &'static Paths,
    pub plans: &'static Plans,
    pub synthetic: &'static Synthetic,
    pub teaching: &'static Teaching,
    pub benchmark: &'static Benchmark,

    pub tools: &'static Tools,
    pub measure_tool: &'static MeasureTool,
    pub path_tool: &'static PathTool,
    pub plan_tool: &'static PlanTool,
    pub segment_tool: &'static SegmentTool,
    pub ball_tool: &'static BallTool,
    pub commands: Commands,
}

impl App {
    /// On the wanted backend, or on WebGL2 if that is not to be had. The error says why there are no graphics.
    pub async fn start(platform: Platform, wanted: Backend) -> Result<&'static Self, PlatformError> {
        let (Connection { canvas, faults }, why_not_webgpu) = Connection::first(platform.display, wanted).await?;
        let app = service(Self::new(platform, canvas));
        app.presets.load();
        app.preferences.load();
        app.readings.start();
        app.reporting.start();
        app.tools.start();
        app.linking.start();
        app.records.start(app.interface);
        app.kept_work.start();
        app.screen.start(|| {
            _ = (
                app.document.history.track(),
                app.document.is_redacted(),
                app.library.all.track(),
                app.surfaces.watched.get(),
                app.preferences.printer(),
            )
        });
        app.device_loss.start(faults, why_not_webgpu);
        let Platform { clock, workers, .. } = platform;
        service(CrashBackup::new(clock, workers, app.document, app.redaction, app.workspace_files)).start();
        let track = || _ = (app.document.history.track(), app.library.all.track());
        Effect::watch(track, |_, _, _| app.events.emit(Event::Change), false);
        Ok(app)
    }

    fn new(platform: Platform, canvas: Box<dyn Canvas>) -> Self {
        let Platform { clock, workers, storage, store, files, display, system, .. } = platform;
        let (history, listed) = Default::default();
        let (events, frames, features) =
            (service(Events::default()), service(Frames::default()), service(Features::default()));
        let messages = service(Messages::new(events));
        let jobs = service(Jobs::new(messages, events));
        let gestures = service(Gestures::new(clock));
        let redaction = service(Redaction::new(history, listed, messages));
        let document = service(Document::new(history, listed, redaction, gestures));
        let graphics = service(Graphics::new(clock, Textures::new(canvas.gpu().clone(), clock, frames, messages)));
        let import_workers = service(ImportWorkers::new(workers, graphics.policy().worker_count));
        let compute = service(ComputeWorkers::new(clock, workers, import_workers));
        let importer = service(Importer::new(clock, import_workers));
        let names = SeriesNames::new(listed, redaction);
        let library = service(Library::new(listed, names, document, redaction, graphics, features, importer, compute));
        let archives = service(Archives::new(platform, library, import_workers));
        let interface = service(Interface::new(library));

        let scenes = service(Scenes::new(clock, graphics, frames, library, features));
        let path_geometry = service(PathGeometry::new(document, library, Cached::new(compute, frames, messages)));
        let views = service(Views::new(document, library, interface, scenes, frames, features, path_geometry));
        let screen = service(Screen::new(clock, graphics, frames, scenes, views, features, canvas));
        let diagnostics = service(Diagnostics::new(clock, system, graphics, frames, screen, views));
        let device_loss =
            service(DeviceLoss::new(clock, display, system, graphics, frames, screen, features, messages, diagnostics));

        let saving = service(Saving::new(clock, files, system, redaction, compute, jobs));
        let exports = service(Exports::new(
            clock, system, document, redaction, library, importer, compute, jobs, interface, messages, saving,
        ));
        let blinded = service(BlindedReading::new(system, document, redaction, library, saving, interface, messages));
        let records = service(Records::new(files, document, redaction, library, views, messages));
        let workspace_files = service(WorkspaceFiles::new(
            files, document, redaction, library, compute, jobs, interface, messages, blinded, records, archives,
        ));
        let figures = service(Figures::new(
            clock, display, system, document, library, interface, graphics, scenes, views, jobs, messages, saving,
        ));
        let pictures = service(Pictures::new(
            document, library, graphics, scenes, figures, views, jobs, messages, saving, redaction,
        ));
        let patients = service(Patients::new(document, library, interface));
        let comparing = service(Comparing::new(document, library, compute, jobs, patients));
        let linking = service(Linking::new(document, library, views));
        let closing = service(Closing::new(document, library, importer, interface, jobs, messages));
        let surveys = service(Surveys::new(
            library,
            Cached::new(compute, frames, messages),
            Cached::new(compute, frames, messages),
        ));
        let readings = service(Readings::new(clock, document, redaction, library, saving, surveys));
        let measurements = EntryList::new(document, interface, messages, Tab::Measure).with_fused();
        let lesions = service(Lesions::new(
            document,
            library,
            readings,
            comparing,
            compute,
            jobs,
            messages,
            measurements.selected,
        ));
        let hanging = service(Hanging::new(clock, document, library, interface, comparing, patients, jobs, messages));

        let presenting = service(Presenting::new(document, library, views, records, messages));
        let couches = service(Couches::new(clock, document, library, frames, compute, jobs));
        let presets = service(Presets::new(
            PresetStore::new(storage, messages),
            document,
            redaction,
            library,
            graphics,
            couches,
            jobs,
            messages,
            saving,
        ));
        let segments = service(Segments::new(document, library, frames, compute, jobs, messages, couches));
        let dissections = service(Dissections::new(library, frames, compute, jobs, messages, couches));
        let anatomy = service(Anatomy::new(document, library, segments, couches, compute, jobs));
        let preferences = service(Preferences::new(storage, redaction, messages));
        let surfaces = service(Surfaces::new(document, library, interface));
        let blueprints = service(Blueprints::new(document, library, couches, segments));
        let extraction = service(Extraction::new(clock, library, graphics, frames, compute));
        let meshes = service(SurfaceMeshes::new(
            clock,
            document,
            library,
            graphics,
            frames,
            compute,
            jobs,
            couches,
            surfaces,
            blueprints,
            extraction,
            preferences,
        ));
        let finisher =
            service(Finisher::new(document, graphics, compute, jobs, messages, surfaces, meshes, preferences));
        let surface_files = service(SurfaceFiles::new(
            clock,
            document,
            library,
            graphics,
            frames,
            meshes,
            jobs,
            messages,
            saving,
            surfaces,
            preferences,
            compute,
        ));
        let plans = service(Plans::new(document, library, graphics, frames, views, compute, jobs, messages, couches));
        let path_list = EntryList::new(document, interface, messages, Tab::Path);
        let paths = service(Paths::new(clock, document, library, compute, jobs, messages, path_geometry, path_list));
        let reporting = service(Reporting::new(
            system, document, redaction, library, readings, lesions, plans, paths, patients, records, saving, compute,
            jobs, messages,
        ));
        let synthetic = service(Synthetic::new(
            document, library, interface, graphics, frames, compute, jobs, messages, surfaces, meshes,
        ));
        let teaching = service(Teaching::new(graphics, frames, compute, jobs, surfaces, blueprints));
        let benchmark = service(Benchmark::new(clock, graphics, frames, jobs, messages));

        let overlays = service(PendingOverlays::new(document, library, importer, import_workers, messages, surfaces));
        let restoring = service(Restoring::new(clock, document, library, compute, messages));
        let panoramas = service(Panoramas::new(document, library, compute));
        let opening = service(Opening::new(
            clock, document, library, importer, graphics, presets, panoramas, restoring, archives, records, overlays,
            redaction, jobs, messages, events,
        ));
        let arranging = service(Arranging::new(document, library, opening, comparing, patients));
        let kept_work = service(KeptWork::new(
            clock,
            storage,
            store,
            system,
            document,
            redaction,
            library,
            workspace_files,
            opening,
            restoring,
            interface,
            messages,
        ));
        features.register(vec![
            closing,
            overlays,
            surveys,
            path_geometry,
            synthetic,
            couches,
            segments,
            extraction,
            meshes,
            plans,
            // After those whose masks it must not cover.
            dissections,
            teaching,
        ]);

        let measure_tool =
            service(MeasureTool::new(document, library, interface, views, messages, readings, lesions, measurements));
        let path_tool = service(PathTool::new(document, library, interface, paths));
        let plan_list = EntryList::new(document, interface, messages, Tab::Plan);
        let plan_tool = service(PlanTool::new(document, library, interface, messages, plans, plan_list));
        let tool_state = service(SegmentToolState::new(library, interface));
        let previews = service(SegmentPreviews::new(library, segments, anatomy, tool_state, compute, frames, jobs));
        let segment_tool = service(SegmentTool::new(views, segments, tool_state, previews));
        let ball_tool = service(BallTool::new(interface, synthetic));
        let tools: Vec<&'static dyn Tool> = vec![
            service(AlignTool::new(document, library, interface, comparing)),
            service(PartTool::new(document, interface, surfaces)),
            ball_tool,
            segment_tool,
            plan_tool,
            path_tool,
            measure_tool,
        ];
        let tools = service(Tools::new(document, views, interface, messages, tools));
        Self {
            platform,
            events,
            messages,
            jobs,
            gestures,
            redaction,
            document,
            compute,
            library,
            interface,
            frames,
            graphics,
            screen,
            diagnostics,
            device_loss,
            views,
            opening,
            archives,
            study_list: service(StudyList::new(archives)),
            storing: service(Storing::new(
                archives, system, document, redaction, library, interface, exports, reporting, pictures, jobs, messages,
            )),
            restoring,
            overlays,
            exports,
            saving,
            workspace_files,
            pictures,
            videos: service(Videos::new(
                display, document, library, graphics, scenes, compute, jobs, saving, patients, paths,
            )),
            ray_lesson: service(RayLesson::new(library, graphics, scenes, saving)),
            presets,
            comparing,
            patients,
            arranging,
            linking,
            closing,
            kept_work,
            blinded,
            readings,
            lesions,
            reporting,
            figures,
            bookmarks: service(Bookmarks::new(document, interface, messages)),
            hanging,
            preferences,
            records,
            presenting,
            couches,
            segments,
            anatomy,
            surfaces,
            finisher,
            meshes,
            surface_files,
            paths,
            plans,
            synthetic,
            teaching,
            benchmark,
            tools,
            measure_tool,
            path_tool,
            plan_tool,
            segment_tool,
            ball_tool,
            commands: Commands::default(),
        }
    }

    /// This cannot be undone, so unsaved work is asked about first.
    pub fn ask_to_close_all(&self) {
        self.interface.apply_held_back();
        let has_unsaved_work = self.document.history.read_untracked().has_unsaved_work();
        if has_unsaved_work { self.interface.open_dialog(DialogKind::Closing(None)) } else { self.close(None) }
    }

    /// One series, or all.
    pub fn close(&self, series: Option<SeriesId>) {
        if let Some(series) = series {
            return self.closing.close(series);
        }
        self.jobs.cancel_all();
        self.archives.clear();
        self.overlays.clear();
        self.records.clear();
        self.redaction.forget_choices();
        self.interface.answer(false);
        self.messages.shown.set(Vec::new());
        self.opening.question.set(None);
        self.restoring.waiting.set(None);
        self.library.clear();
    }
}
