//! The reports, key-image notes and presentation states that came with the images: listing and reading them.

use derive_new::new;
use glam::DVec3;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Plane;
use tomolens_core::volume::{Identity, Marking};
use tomolens_document::workspace::{Command, Edit, ViewKind, Workspace};
use tomolens_formats::export::file_name;
use tomolens_formats::import::{ImageIndex, Place, Record, RecordKind};
use tomolens_work::File;

use crate::document::{Document, Redaction};
use crate::interface::Interface;
use crate::jobs::Messages;
use crate::library::{Library, OpenSeries, joined};
use crate::platform::Files;
use crate::reactive::*;
use crate::views::Views;

#[derive(new)]
pub struct Records {
    files: &'static dyn Files,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    views: &'static Views,
    messages: &'static Messages,
    #[new(default)]
    all: RwSignal<Vec<Shared<Record>>>,
    /// The bytes of each PDF, by its key.
    #[new(default)]
    pdfs: Local<RefCell<Vec<(String, File)>>>,
    /// A report's key, and a series on which its measurements have become the user's own.
    #[new(default)]
    taken_up: RwSignal<Vec<(String, SeriesId)>>,
    /// The key of the one that is open for reading.
    #[new(default)]
    chosen: RwSignal<Option<String>>,
}

impl Records {
    /// A record is read in the place of the settings, and gives way when those are wanted.
    pub(crate) fn start(&'static self, interface: &'static Interface) {
        let track = || _ = (interface.tab.get(), interface.sought.get());
        Effect::watch(track, |_, _, _| self.chosen.set(None), false);
    }

    /// With `show`, the one that a patient would look for is opened for reading.
    pub(crate) fn admit(&self, arrived: Vec<(Record, File)>, show: bool) {
        let records = || arrived.iter().map(|(record, _)| record);
        let is_alone = self.library.all.read_untracked().is_empty();
        // A loose PDF beside images is often only the manual of the disc's viewer. Words come before measurements.
        let reports = records()
            .filter(|it| matches!(it.kind, RecordKind::Report | RecordKind::Pdf(_)) && it.identity.names_patient());
        let latest = reports
            .max_by_key(|it| (it.identity.study_order(), it.annotations.is_empty(), it.kind == RecordKind::Report));
        let wanted = latest.or(records().next().filter(|_| is_alone)).map(|it| it.key.clone());
        for (record, file) in arrived {
            if self.all.read_untracked().iter().all(|known| known.key != record.key) {
                if let RecordKind::Pdf(bytes) = &record.kind {
                    self.pdfs.borrow_mut().push((record.key.clone(), file.part(bytes.clone())));
                }
                self.all.write().push(Shared::new(record));
            }
        }
        if show && wanted.is_some() {
            self.chosen.set(wanted);
        }
    }

    /// A blinded reading has none, as each could tell its case.
    pub fn listed(&self) -> Vec<Shared<Record>> {
        if self.redaction.is_blinded() { Vec::new() } else { self.all.get() }
    }

    /// The others are offered with their series.
    pub fn with_own_entry(&self) -> Vec<Shared<Record>> {
        let mut all = self.listed();
        let offered: Vec<_> = self.library.all.read().iter().flat_map(|series| self.offered_with(series.id)).collect();
        all.retain(|it| !offered.contains(it));
        all
    }

    /// Whose headings it stands under: those of its study's images, which may describe the study otherwise.
    pub fn filed_under(&self, Record { identity: own, .. }: &Record) -> Option<Identity> {
        let all = self.library.all.read();
        let mut infos = all.iter().filter_map(|series| Some((series.id, series.facts()?.info)));
        let is_of_study = |who: &Identity| {
            !own.study_uid.is_empty() && who.study_uid == own.study_uid && !who.is_of_other_patient(own)
        };
        match infos.find(|(_, info)| is_of_study(&info.identity)) {
            Some((id, info)) => Some(self.redaction.shown_info(id, info).identity),
            None => (own.names_patient() && !self.are_withheld()).then(|| own.clone()),
        }
    }

    /// Anonymous mode cannot clean what people have written, and so withholds it whole.
    pub fn are_withheld(&self) -> bool {
        self.redaction.is_on()
    }

    pub fn title_of(&self, record: &Record) -> String {
        if record.title.is_empty() || self.are_withheld() { record.kind_name().into() } else { record.title.clone() }
    }

    /// What it is; and for a loose PDF, which tells nothing else of itself, the disc or folder that it came with.
    pub fn subtitle_of(&self, record: &Record) -> String {
        let kind = Some(record.kind_name()).filter(|kind| *kind != self.title_of(record));
        joined([kind.unwrap_or_default(), if self.are_withheld() { "" } else { &record.folder }])
    }

    pub fn chosen(&self) -> Option<Shared<Record>> {
        let key = self.chosen.get()?;
        self.listed().into_iter().find(|it| it.key == key)
    }

    pub fn read(&self, record: Option<&Record>) {
        self.chosen.set(record.map(|it| it.key.clone()));
        let key_images = record.filter(|it| it.kind == RecordKind::KeyImages).into_iter().flat_map(|it| &it.lines);
        key_images.filter_map(|line| line.link.as_ref()).take(1).for_each(|(place, point)| self.follow(place, *point));
    }

    /// Tells whether that is news. From then on, the report does not draw them itself.
    pub(super) fn take_up(&self, record: &Record, series: SeriesId) -> bool {
        let pair = (record.key.clone(), series);
        let is_new = !self.taken_up.read_untracked().contains(&pair);
        self.taken_up.write().extend(is_new.then_some(pair));
        is_new
    }

    pub fn close(&self, record: &Record) {
        self.taken_up.write().retain(|(key, _)| *key != record.key);
        self.pdfs.borrow_mut().retain(|(key, _)| *key != record.key);
        self.all.write().retain(|it| it.key != record.key);
    }

    pub(crate) fn clear(&self) {
        self.pdfs.take();
        self.taken_up.set(Vec::new());
        self.all.set(Vec::new());
        self.chosen.set(None);
    }

    /// Why the record could be taken for one about the images on screen.
    pub fn warning(&self, Record { identity: own, .. }: &Record) -> Option<&'static str> {
        let shown = self.document.with(Workspace::shown_series).into_iter().filter_map(|id| self.library.get(id));
        let shown: Vec<_> = shown.map(|series| series.volume.info.identity.clone()).collect();
        if shown.iter().any(|who| who.is_of_other_patient(own)) {
            return Some("This document is of another patient than the images on screen.");
        }
        let is_apart =
            !own.study_uid.is_empty() && !shown.is_empty() && !shown.iter().any(|who| who.is_of_same_study(own));
        is_apart.then_some("This document is of another study than the images on screen.")
    }

    /// As a download, or else in the browser's own viewer.
    pub fn hand_over_pdf(&self, record: &Record, is_saved: bool) {
        let pdfs = self.pdfs.borrow();
        let Some((_, file)) = pdfs.iter().find(|(key, _)| *key == record.key).filter(|_| !self.are_withheld()) else {
            return;
        };
        let name = format!("{} {}", record.identity.study_date, self.title_of(record).trim_end_matches(".PDF"));
        let name = file_name::safe(name.trim(), "pdf");
        if let Err(error) = if is_saved { self.files.save(file, &name) } else { self.files.show_pdf(file) } {
            self.messages.fault("The PDF could not be opened", &error);
        }
    }

    /// By the headers where there are some, as a reduced copy has lost its images' names.
    pub(super) fn with_images<T>(&self, id: SeriesId, read: impl FnOnce(&ImageIndex) -> T) -> Option<T> {
        let series = self.library.listed(id)?;
        let (info, grid) =
            series.plan.as_ref().map(|it| (&it.info, &it.grid)).or(series.facts().map(|it| (it.info, it.grid)))?;
        Some(read(&ImageIndex::new(info, grid)))
    }

    /// The key-image notes and presentation states that name a series' images.
    pub fn offered_with(&self, series: SeriesId) -> Vec<Shared<Record>> {
        let mut offered = self.listed();
        offered.retain(|it| matches!(it.kind, RecordKind::KeyImages | RecordKind::Presentation(_)));
        if !offered.is_empty() {
            self.with_images(series, |images| offered.retain(|it| it.is_about(images)));
        }
        offered
    }

    /// Brings what a line is about on screen, or says why not.
    pub fn follow(&self, place: &Place, point: Option<DVec3>) {
        let mut all = self.library.open_series();
        all.sort_by_key(|series| !self.document.with(|workspace| workspace.shows(series.id)));
        match all.iter().find_map(|series| Some((series, self.with_images(series.id, |it| it.locate(place, point))??)))
        {
            Some((series, (phase, point))) => self.go_to(series, phase, point),
            None => self.messages.note("That image is not open. Open its series too, from the same disc or archive."),
        }
    }

    pub(super) fn go_to(&self, series: &OpenSeries, phase: Option<usize>, point: DVec3) {
        if !self.document.with(|workspace| workspace.shows(series.id)) {
            self.library.show(series.id, None);
        }
        phase.inspect(|&phase| self.document.edit(series.id, Edit::Phase(phase)));
        self.views.reveal((self.document.gesture(), "jump"), series.id, point, Default::default());
        // What is drawn on an image shows only in its own plane.
        let (grid, mut showing) = (series.volume.grid(), self.views.showing(series.id));
        showing.retain(|&(view, _)| self.views.places.read().get(view).is_some_and(Option::is_some));
        if self.library.focused().is_none_or(|focused| focused.id != series.id) {
            showing.first().inspect(|(view, _)| self.views.focus(*view));
        }
        let is_flat =
            |(_, kind): &(_, ViewKind)| kind.plane().is_some_and(|plane| grid.is_parallel_to(plane.forward(grid)));
        if !showing.iter().any(is_flat) {
            let nearest = showing.iter().min_by_key(|(_, kind)| kind.plane() != Some(Plane::of_slices(grid)));
            nearest.inspect(|(view, _)| self.document.send(Command::SetView(*view, ViewKind::slice(Plane::Acquired))));
        }
    }

    /// What a series' files and its records draw over it, also where the user has switched that off. Shutters come
    /// first, as the others show on them.
    pub fn all_markings(&self, series: &OpenSeries) -> Vec<Marking> {
        let (mut all, mut drawn) = (series.volume.info.markings.to_vec(), self.listed());
        let is_applied = |it: &Record| series.look.presentation.as_ref() == Some(&it.key);
        let is_taken_up = |it: &Record| self.taken_up.read().contains(&(it.key.clone(), series.id));
        drawn.retain(|it| {
            is_applied(it) || (it.presentation().is_none() && !it.annotations.is_empty() && !is_taken_up(it))
        });
        if drawn.iter().any(|it| is_applied(it)) {
            // A presentation state's shutter takes the place of the images' own (PS3.4 N.2).
            all.retain(|it| !it.drawing.is_shutter());
        }
        if !drawn.is_empty() {
            self.with_images(series.id, |images| all.extend(drawn.iter().flat_map(|it| it.markings(images))));
        }
        if self.are_withheld() {
            all.retain(|it| it.drawing.is_shutter());
        }
        all.sort_by_key(|it| !it.drawing.is_shutter());
        all
    }

    pub fn markings(&self, series: &OpenSeries) -> Vec<Marking> {
        let (hidden, mut all) = (series.look.hidden, self.all_markings(series));
        all.retain(|it| if it.drawing.is_shutter() { !hidden.shutters } else { !hidden.drawings });
        all
    }
}
