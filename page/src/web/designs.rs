//! Keeps each synthetic volume true to its recipe, and measures how far a phantom's surface is from the true one.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;

use super::scenes::Contributor;
use super::{Loaded, Progress, Session};
use crate::gpu::{GpuMesh, Shared};
use crate::import::SeriesId;
use crate::preset::Preset;
use crate::synthetic::{Accuracy, Design, Phantom};
use crate::transfer::{Color, Transfer};
use crate::view::Bounds;
use crate::worker::synthetic::Judge;
use crate::workspace::designs::Change;
use crate::workspace::surfaces::Source;
use crate::workspace::{Command, Edit, ViewKind};

/// A tenth of a second or so: less needs no progress bar.
const MOST_UNANNOUNCED_TERMS: u64 = 50_000_000;
const DRAWING: &str = "Drawing the volume";
const FAILURE: &str = "The synthetic volume could not be made";

#[derive(Default)]
pub struct State {
    /// The ball that the panel and the keys mean.
    pub selected: RwSignal<Option<(SeriesId, usize)>>,
    /// The recipe that each series' voxels were last made from.
    made_from: RefCell<BTreeMap<SeriesId, Design>>,
    is_making: Cell<bool>,
    /// Of the phantom's mesh that was judged last.
    accuracy: RwSignal<Option<(SeriesId, Accuracy)>>,
    judged: RefCell<Option<Shared<GpuMesh>>>,
    is_judging: Cell<bool>,
}

impl Contributor for State {
    fn keep_up(&self, session: Session) {
        self.update_volumes(session);
        self.update_accuracy(session);
    }

    fn release(&self, session: Session) {
        self.made_from.borrow_mut().retain(|&series, _| untrack(|| session.series(series)).is_some());
        self.judged.take();
    }
}

impl State {
    /// While a ball is dragged, only its latest place is taken.
    fn update_volumes(&self, session: Session) {
        let stale = session.with(|workspace| {
            let is_stale = |(series, design): &(&SeriesId, &Design)| {
                self.made_from.borrow().get(series) != Some(design) && session.is_made_by_recipe(**series)
            };
            workspace.designs.iter().find(is_stale).map(|(&series, design)| (series, design.clone()))
        });
        if let Some((series, design)) = stale
            && !self.is_making.replace(true)
        {
            let before = self.made_from.borrow_mut().insert(series, design.clone());
            session.before_next_frame(async move {
                if let Err(cause) = session.remake(series, design, before).await {
                    session.fault(FAILURE, &cause);
                }
                session.designs.read_value().is_making.set(false);
            });
        }
    }

    fn update_accuracy(&self, session: Session) {
        let Some(series) = session.focused_subject().map(|subject| subject.id) else { return };
        let Some(phantom) = session.phantom_of(series) else { return };
        if let Some(mesh) = session.judged_mesh(series).filter(|mesh| self.judged.borrow().as_ref() != Some(mesh))
            && !self.is_judging.replace(true)
        {
            self.judged.replace(Some(mesh.clone()));
            session.before_next_frame(async move {
                let judged = async { session.work(Judge(session.read_mesh(&mesh).await?, phantom), &[], None).await };
                let judged = judged.await.inspect_err(|cause| session.fault("The error could not be measured", cause));
                let state = session.designs.get_value();
                state.is_judging.set(false);
                state.accuracy.set(judged.ok().flatten().map(|accuracy| (series, accuracy)));
            });
        }
    }
}

impl Session {
    pub fn phantom_of(self, series: SeriesId) -> Option<Phantom> {
        self.with(|workspace| workspace.designs.get(&series)?.phantom_kind())
    }

    /// A model from a file may have been moved, and has nothing to do with the phantom.
    fn judged_mesh(self, series: SeriesId) -> Option<Shared<GpuMesh>> {
        self.ready_mesh(&self.chosen_surface(series).filter(|surface| !matches!(surface.source, Source::File(_)))?)
    }

    /// Of the series' chosen surface as it is now, once that is known.
    pub fn accuracy(self, series: SeriesId) -> Option<Accuracy> {
        let state = self.designs.get_value();
        let (known, mesh) = (state.accuracy.get(), self.judged_mesh(series)?);
        let is_current = !state.is_judging.get() && *state.judged.borrow() == Some(mesh);
        known.filter(|&(own, _)| own == series && is_current).map(|(_, accuracy)| accuracy)
    }

    /// A damaged workspace file could give a scan a recipe, which must not replace its voxels.
    fn is_made_by_recipe(self, series: SeriesId) -> bool {
        self.with(|workspace| workspace.designs.contains_key(&series))
            && self.subject(series).is_some_and(|subject| subject.volume.info.synthetic)
    }

    /// Long work can be cancelled, which goes back to the recipe `before`.
    async fn remake(self, id: SeriesId, design: Design, before: Option<Design>) -> Result<(), String> {
        let make = async |progress: Option<&Progress>| self.work(design.clone(), &[], progress).await;
        let volume = match design.lattice().voxel_count() * design.balls().len().max(16) as u64 {
            ..MOST_UNANNOUNCED_TERMS => Some(make(None).await),
            _ => self.job(DRAWING, async |progress| make(Some(progress)).await).await,
        };
        let Some(volume) = volume else {
            if let Some(before) = before.filter(|_| self.is_made_by_recipe(id)) {
                self.designs.read_value().made_from.borrow_mut().insert(id, before.clone());
                self.send(Command::Designs(Change(id, before)));
            }
            return Ok(());
        };
        let loaded = Loaded::new(volume?, false);
        // With its texture at hand, the new volume follows the old one without an empty frame.
        _ = self.texture(&loaded.volume, 0).await;
        // Not shelved, as that would carry masks over to the new grid in every step. Here each step has its own grid.
        if self.is_made_by_recipe(id) {
            let mut library = self.library.write();
            library.iter_mut().filter(|series| series.id == id).for_each(|series| series.loaded = Some(loaded.clone()));
        }
        self.release_graphics();
        Ok(())
    }

    /// Lists and shows a new series with its surface, and then calls `opened`.
    pub fn open_design(self, design: Design, opened: impl FnOnce() + 'static) {
        self.start(DRAWING, FAILURE, async move |progress| {
            let id = self.add_volume(self.work(design.clone(), &[], Some(progress)).await?);
            self.designs.read_value().made_from.borrow_mut().insert(id, design.clone());
            let surface = self.level_surface(&self.subject(id).ok_or("its series is closed")?, design.level());
            self.history.write().amend(|workspace| {
                workspace.designs.insert(id, design.clone());
                if let Some(look) = workspace.looks.get_mut(&id) {
                    Arc::make_mut(look).body = Bounds::around(&design.lattice());
                }
                first_look(design.level()).into_iter().for_each(|edit| workspace.apply(Command::Edit(id, edit)));
                workspace.apply(surface.clone().into());
            });
            self.show(id, None);
            if let Some((view, subject, camera)) = self.space_view().filter(|(_, subject, _)| subject.id == id) {
                let raised = ViewKind::Space(camera.raised(subject.look.body, subject.look.body));
                self.history.write().drift(Command::SetView(view, raised));
            }
            opened();
            Ok(())
        });
    }
}

/// Made for the level, since the histogram changes with every edit.
fn first_look(level: f64) -> [Edit; 3] {
    let points = [(0.6, 0x3c78b4, 0.0), (0.95, 0x78b0dc, 0.12), (1.3, 0xf0e2c6, 0.9)];
    let transfer =
        Transfer::from_points(points.map(|(share, rgb, opacity)| (share * level as f32, Color::hex(rgb), opacity)));
    let preset = Preset { transfer: transfer.clone(), threshold: Some(level as f32), ..Preset::default() };
    [Edit::CrosshairIn3d(false), Edit::Preset(preset.into()), Edit::Transfer(transfer)]
}
