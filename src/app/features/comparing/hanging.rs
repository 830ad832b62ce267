//! Hanging series for a job: each in its own view and plane, at one click.

use std::f64::consts::TAU;

use derive_new::new;
use glam::DQuat;
use tomolens_core::view::{Camera, Layout, Mode, Navigation, Plane, Rendering};
use tomolens_document::workspace::{Command, Edit, Links, View, ViewKind, ViewSettings};

use super::partners::{fusable_pairs, is_other_study, match_rank};
use super::{Comparing, Patients};
use crate::document::Document;
use crate::features::preferences::{SavedLayout, SavedView};
use crate::interface::Interface;
use crate::jobs::{Jobs, Messages};
use crate::library::{Library, OpenSeries};
use crate::platform::Clock;
use crate::reactive::*;

const TURN_MS: f64 = 6000.0;
const LINKED: Links = Links { position: true, zoom: true, camera: true, window: false };

/// One view of a layout.
type Place = (Option<OpenSeries>, ViewKind, ViewSettings);

#[derive(new)]
pub struct Hanging {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    comparing: &'static Comparing,
    patients: &'static Patients,
    jobs: &'static Jobs,
    messages: &'static Messages,
}

/// That in which its images were acquired, by its anatomical name if it has one.
fn own_plane(series: &OpenSeries) -> ViewKind {
    let (grid, nearest) = (series.volume.grid(), Plane::of_slices(series.volume.grid()));
    ViewKind::slice(if series.is_reformatted() && grid.is_parallel_to(nearest.forward(grid)) {
        nearest
    } else {
        Plane::Acquired
    })
}

impl Hanging {
    fn hang(&'static self, layout: Layout, places: Vec<Place>, links: Links, then: impl Fn() + Send + Sync + 'static) {
        let mut commands = vec![Command::Link(Links::default()), Command::Arrange(layout, Vec::new())];
        for (view, (series, kind, settings)) in places.iter().enumerate() {
            let Some(series) = series else { continue };
            let is_stack = series.volume.is_stack();
            let show = Command::ShowIn { view, series: series.id, is_stack };
            commands.extend((view == 0 || !layout.joins(view - 1, view)).then_some(show));
            commands.extend([Command::SetView(view, kind.suited(is_stack)), Command::SetViewSettings(view, *settings)]);
        }
        commands.push(Command::Link(links));
        self.patients.bring_together(
            places.iter().filter_map(|place| Some(place.0.as_ref()?.id)).collect(),
            move || {
                self.document.active_view.set(0);
                self.document.send_without_undo(Command::All("layout", commands.clone()));
                then();
            },
        );
    }

    /// A grid of the series in hand. Each view's menu then chooses its plane.
    pub fn views_of_one(&'static self, sides: [u8; 2]) {
        let (Some(series), layout) = (self.library.in_hand(), Layout::Series(sides)) else { return };
        let mut kinds = Vec::from_iter(Plane::ANATOMICAL.map(ViewKind::slice));
        kinds.insert(if layout.count() == 2 { 1 } else { 3 }, ViewKind::Space(Camera::default()));
        let place = |view: usize| {
            let kind = kinds.get(view).copied().unwrap_or(ViewKind::slice(Plane::ANATOMICAL[(view + 2) % 3]));
            (Some(series.clone()).filter(|it| view == 0 || it.volume.is_stack()), kind, ViewSettings::default())
        };
        let links = Links { zoom: false, ..self.document.with(|workspace| workspace.links) };
        self.hang(layout, (0..layout.count()).map(place).collect(), links, || ());
    }

    /// The series in hand and its like in the study before, the earlier first. The earliest study has the next one.
    pub fn with_other_study(&self) -> Option<[OpenSeries; 2]> {
        let own = self.library.in_hand()?;
        let others = self.library.open_series().into_iter().filter(|other| is_other_study(&own, other));
        let mut pair = [others.min_by_key(|other| match_rank(&own, other))?, own];
        super::put_earliest_first(&mut pair);
        Some(pair)
    }

    pub fn compare_with_earlier(&'static self) {
        let Some(pair) = self.with_other_study() else {
            return self
                .messages
                .note("No other study of this patient is open. Open one, or click its series if that is listed.");
        };
        self.compare(pair);
    }

    /// Two studies of one patient, side by side and aligned.
    pub(crate) fn compare(&'static self, mut pair: [OpenSeries; 2]) {
        super::put_earliest_first(&mut pair);
        // An alignment turns one study a little, and its slices would be blurred if they followed.
        let settings = ViewSettings { hides_fusion: true, ..ViewSettings::upright() };
        let kind = |series: &OpenSeries| match series.is_reformatted()
            && Plane::of_slices(pair[1].volume.grid()) == Plane::Axial
        {
            true => ViewKind::slice(Plane::Axial),
            false => own_plane(series),
        };
        let places = pair.iter().map(|series| (Some(series.clone()), kind(series), settings)).collect();
        self.hang(Layout::Series([2, 1]), places, LINKED, move || {
            self.document.active_view.set(1);
            self.align(pair.clone());
        });
    }

    /// Unless the files or the user have done that.
    fn align(&'static self, pair: [OpenSeries; 2]) {
        if pair.iter().all(|series| series.volume.is_stack()) {
            self.jobs.start("Aligning", "The studies could not be aligned", async move |progress| {
                self.comparing.aligned(pair, progress).await.map(drop)
            });
        }
    }

    /// The MR stacks of the study in hand, if there are several.
    pub fn sequences(&self) -> Option<Vec<OpenSeries>> {
        const MOST: usize = 12;
        let (own, mut all) = (self.library.in_hand()?, self.library.open_series());
        let is_sequence = |it: &OpenSeries| {
            let (info, plan) = (&it.volume.info, self.library.listed(it.id).and_then(|it| it.plan));
            info.modality == "MR"
                && it.volume.is_stack()
                && info.identity.names_same_study(&own.volume.info.identity)
                && plan.is_none_or(|plan| !plan.is_auxiliary())
        };
        all.retain(is_sequence);
        all.sort_by_key(|series| self.library.names.of(series.id).place);
        all.truncate(MOST);
        Some(all).filter(|all| all.len() > 1)
    }

    pub fn hang_sequences(&'static self, all: Vec<OpenSeries>) {
        let rows = [3, 8].into_iter().filter(|&most| all.len() > most).count() + 1;
        let layout = Layout::Series([all.len().div_ceil(rows) as u8, rows as u8]);
        let places = all.into_iter().map(|series| (Some(series.clone()), own_plane(&series), ViewSettings::upright()));
        self.hang(layout, places.collect(), LINKED, || ());
    }

    /// A PET and the anatomy that was scanned with it, the anatomy first. Those of the study in hand go first.
    pub fn pet_and_anatomy(&self) -> Option<[OpenSeries; 2]> {
        let own = self.library.in_hand()?;
        let is_apart = |pair: &[OpenSeries; 2]| {
            (
                !pair[1].volume.info.identity.is_of_same_study(&own.volume.info.identity),
                pair.iter().all(|it| it.id != own.id),
            )
        };
        let pairs = fusable_pairs(&self.library.open_series()).into_iter();
        pairs.filter(|pair| !self.patients.differ(pair[1].id, own.id)).min_by_key(is_apart)
    }

    pub fn hang_pet(&'static self, [anatomy, pet]: [OpenSeries; 2]) {
        let mut commands = vec![self.comparing.fusing(&anatomy, &pet)];
        if pet.look.rendering.mode != Mode::Mip {
            let rendering = Rendering { mode: Mode::Mip, project_through_transfer: false, ..pet.look.rendering };
            commands.push(Command::Edit(pet.id, Edit::Rendering(rendering.into())));
        }
        self.document.send(Command::All("fusion", commands));
        let (axial, plain) = (ViewKind::slice(Plane::Axial), ViewSettings::default());
        let places = vec![
            (Some(anatomy.clone()), axial, ViewSettings { hides_fusion: true, ..plain }),
            (Some(pet.clone()), axial, plain),
            (Some(anatomy), axial, plain),
            (Some(pet), ViewKind::Space(Camera { navigation: Navigation::Parallel, ..Camera::default() }), plain),
        ];
        self.hang(Layout::Series([2, 2]), places, LINKED, || self.turn(3, 1.0));
    }

    /// Turns a 3D view so many times about the patient's long axis, or until anything else moves it.
    pub fn turn(&'static self, view: usize, turns: f64) {
        let camera = move || untrack(|| self.document.kind_of(view).camera());
        let (Some(first), started_ms) = (camera(), self.clock.now_ms()) else { return };
        self.interface.turning_view.set(Some(view));
        spawn(async move {
            let (mut last, mut done) = (first, 0.0);
            while done < turns && self.interface.turning_view.get_untracked() == Some(view) && camera() == Some(last) {
                done = ((self.clock.now_ms() - started_ms) / TURN_MS).min(turns);
                last.patient_from_view = DQuat::from_rotation_z(TAU * done.fract()) * first.patient_from_view;
                self.document.send_without_undo(Command::SetView(view, ViewKind::Space(last)));
                self.clock.next_frame().await;
            }
            self.interface.turning_view.maybe_update(|turning| turning.take_if(|it| *it == view).is_some());
        });
    }

    /// As it can be kept for other studies: without the series, their pan and their zoom.
    pub fn layout_on_screen(&self, name: String) -> SavedLayout {
        self.document.with(|workspace| {
            let shown = workspace.shown_series();
            let view = |(index, view): (usize, &View)| SavedView {
                series: shown.iter().position(|&series| Some(series) == view.series),
                kind: view.kind.reset(),
                settings: ViewSettings { on_path: None, ..workspace.settings_of(index).straightened() },
            };
            let modality = |&id: &_| self.library.get(id).map(|it| it.volume.info.modality.clone()).unwrap_or_default();
            let (views, modalities) =
                (workspace.views.iter().enumerate().map(view).collect(), shown.iter().map(modality).collect());
            SavedLayout { name, layout: workspace.layout, views, modalities, links: workspace.links }
        })
    }

    /// With the series in hand, and others of its patient of the modalities that the layout was saved with.
    pub fn hang_saved(&'static self, saved: &SavedLayout) {
        let Some(own) = self.library.in_hand() else { return };
        let mut left = self.library.open_series();
        left.retain(|series| !self.patients.differ(series.id, own.id));
        left.sort_by_key(|it| {
            (it.id != own.id, !self.document.with(|workspace| workspace.shows(it.id)), match_rank(&own, it))
        });
        let mut take = |modality: Option<&String>| {
            left.iter()
                .position(|it| modality.is_none_or(|wanted| *wanted == it.volume.info.modality))
                .map(|place| left.remove(place))
        };
        let mut chosen =
            Vec::from_iter(saved.modalities.iter().map(|it| take(Some(it).filter(|_| saved.modalities.len() > 1))));
        chosen.iter_mut().filter(|series| series.is_none()).for_each(|series| *series = take(None));
        if saved.modalities.windows(2).all(|pair| pair[0] == pair[1]) {
            chosen.sort_by_key(|series| series.as_ref().map_or(usize::MAX, |it| self.library.names.of(it.id).place));
        }
        let place =
            |view: &SavedView| (view.series.and_then(|place| chosen.get(place)?.clone()), view.kind, view.settings);
        let pair = match &chosen[..] {
            [Some(one), Some(other)] if saved.links.position && is_other_study(one, other) => {
                Some([one.clone(), other.clone()])
            }
            _ => None,
        };
        self.hang(saved.layout, saved.views.iter().map(place).collect(), saved.links, move || {
            pair.iter().for_each(|pair| self.align(pair.clone()))
        });
    }
}
