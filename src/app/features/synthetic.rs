//! Keeps each synthetic volume true to its recipe, and measures how far a phantom's surface is from the true one.

use std::collections::BTreeMap;
use std::sync::Arc;

use derive_new::new;
use tomolens_analysis::synthetic::{Accuracy, Ball, Design, Phantom, Shape};
use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::volume::Volume;
use tomolens_document::workspace::designs::Change;
use tomolens_document::workspace::surfaces::Source;
use tomolens_document::workspace::{Command, Edit, ViewKind};
use tomolens_formats::preset::Preset;
use tomolens_render::GpuMesh;
use tomolens_work::synthetic::MeasureAccuracy;

use super::{Feature, SurfaceMeshes, Surfaces};
use crate::document::Document;
use crate::graphics::{Frames, Graphics};
use crate::interface::{Interface, Tab};
use crate::jobs::{Jobs, Messages, Progress};
use crate::library::{Library, Loaded};
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

/// A tenth of a second or so: less needs no progress bar.
const MOST_UNANNOUNCED_TERMS: u64 = 50_000_000;
const DRAWING: &str = "Drawing the volume";
const FAILURE: &str = "The synthetic volume could not be made";

#[derive(new)]
pub struct Synthetic {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    graphics: &'static Graphics,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    surfaces: &'static Surfaces,
    meshes: &'static SurfaceMeshes,
    /// The ball that the panel and the keys mean.
    #[new(default)]
    pub selected: RwSignal<Option<(SeriesId, usize)>>,
    /// The seed and the count of the balls that are scattered at random.
    #[new(value = "RwSignal::new((1, 10))")]
    pub scattering: RwSignal<(u32, usize)>,
    /// The recipe that each series' voxels were last made from.
    #[new(default)]
    made_from: Local<RefCell<BTreeMap<SeriesId, Design>>>,
    #[new(default)]
    is_making: Local<Cell<bool>>,
    /// Of the phantom's mesh that was measured last.
    #[new(default)]
    accuracy: RwSignal<Option<(SeriesId, Accuracy)>>,
    #[new(default)]
    measured: Local<RefCell<Option<Shared<GpuMesh>>>>,
    #[new(default)]
    is_measuring: Local<Cell<bool>>,
}

impl Feature for Synthetic {
    fn update(&'static self) {
        self.update_volumes();
        self.update_accuracy();
    }

    fn release(&'static self) {
        self.made_from.borrow_mut().retain(|&series, _| untrack(|| self.library.listed(series)).is_some());
        self.measured.take();
    }

    fn forget_device(&'static self) {
        self.measured.take();
    }
}

/// The recipes.
impl Synthetic {
    pub fn design(&self, series: SeriesId) -> Option<Design> {
        self.document.with(|workspace| workspace.designs.get(&series).cloned())
    }

    pub fn set_design(&self, series: SeriesId, design: Design) {
        self.document.send(Command::Designs(Change(series, design)));
    }

    /// `None` unless the series is made of metaballs.
    pub fn balls(&self, series: SeriesId) -> Option<Vec<Ball>> {
        self.design(series).filter(|design| design.phantom_kind().is_none()).map(|design| design.balls().to_vec())
    }

    pub fn set_balls(&self, series: SeriesId, balls: Vec<Ball>) {
        if let Some(design) = self.design(series) {
            self.set_design(series, Design { shape: Shape::Metaballs(balls), ..design });
        }
    }

    pub fn delete_ball(&self, series: SeriesId, index: usize) {
        if let Some(mut balls) = self.balls(series).filter(|balls| index < balls.len()) {
            balls.remove(index);
            self.selected.set(None);
            self.set_balls(series, balls);
        }
    }

    /// Replaces all balls as [`Self::scattering`] says.
    pub fn scatter(&self, series: SeriesId) {
        let (seed, count) = self.scattering.get_untracked();
        self.set_balls(series, Ball::scattered(seed, count));
    }

    /// The same, with the next seed if that would change nothing.
    pub fn scatter_anew(&self, series: SeriesId) {
        let (seed, count) = self.scattering.get_untracked();
        if self.balls(series) == Some(Ball::scattered(seed, count)) {
            self.scattering.set((seed.wrapping_add(1), count));
        }
        self.scatter(series);
    }

    /// Lists and shows a new series with its surface.
    pub fn open(&'static self, design: Design) {
        self.jobs.start(DRAWING, FAILURE, async move |progress| {
            let id = self.library.add_volume(self.volume_of(&design, Some(progress)).await?);
            self.made_from.borrow_mut().insert(id, design.clone());
            let surface = self.surfaces.at_level(&self.library.get(id).ok_or(Error::SeriesClosed)?, design.level());
            self.document.amend(|workspace| {
                workspace.designs.insert(id, design.clone());
                if let Some(look) = workspace.looks.get_mut(&id) {
                    Arc::make_mut(look).body = Bounds::around(&design.lattice());
                }
                first_look(design.level()).into_iter().for_each(|edit| workspace.apply(Command::Edit(id, edit)));
                workspace.apply(surface.clone().into());
            });
            self.library.show(id, None);
            if let Some((view, series, camera)) = self.library.space_view().filter(|(_, series, _)| series.id == id) {
                let raised = ViewKind::Space(camera.raised(series.look.body, series.look.body));
                self.document.send_without_undo(Command::SetView(view, raised));
            }
            self.interface.open_tab(Tab::Design);
            Ok(())
        });
    }

    async fn volume_of(&self, design: &Design, progress: Option<&Progress>) -> Result<Shared<Volume>> {
        Ok(Shared::new(self.compute.run(design.clone(), &[], progress).await?.into_volume()?))
    }

    /// A damaged workspace file could give a scan a recipe, which must not replace its voxels.
    fn is_made_by_recipe(&self, series: SeriesId) -> bool {
        self.design(series).is_some() && self.library.get(series).is_some_and(|it| it.volume.info.synthetic)
    }

    /// While a ball is dragged, only its latest place is taken.
    fn update_volumes(&'static self) {
        let stale = self.document.with(|workspace| {
            let is_stale = |(series, design): &(&SeriesId, &Design)| {
                self.made_from.borrow().get(series) != Some(design) && self.is_made_by_recipe(**series)
            };
            workspace.designs.iter().find(is_stale).map(|(&series, design)| (series, design.clone()))
        });
        let Some((series, design)) = stale.filter(|_| !self.is_making.replace(true)) else { return };
        let before = self.made_from.borrow_mut().insert(series, design.clone());
        self.frames.before_next(async move {
            match (self.remake(series, &design).await, before) {
                (Err(Error::Cancelled), Some(before)) if self.is_made_by_recipe(series) => {
                    self.made_from.borrow_mut().insert(series, before.clone());
                    self.set_design(series, before);
                }
                (Err(error), _) => self.messages.report(FAILURE, &error),
                (Ok(()), _) => {}
            }
            self.is_making.set(false);
        });
    }

    async fn remake(&self, id: SeriesId, design: &Design) -> Result<()> {
        let volume = match design.lattice().voxel_count() * design.balls().len().max(16) as u64 {
            ..MOST_UNANNOUNCED_TERMS => self.volume_of(design, None).await,
            _ => self.jobs.run(DRAWING, async |progress| self.volume_of(design, Some(progress)).await).await,
        };
        let loaded = Loaded::new(volume?, false);
        // With its texture at hand, the new volume follows the old one without an empty frame.
        _ = self.graphics.device().textures.get(&loaded.volume, 0).await;
        // `Library::put` would carry masks over to the new grid in every step. Here each step has its own grid.
        if self.is_made_by_recipe(id) {
            let mut all = self.library.all.write();
            all.iter_mut().filter(|series| series.id == id).for_each(|series| series.loaded = Some(loaded.clone()));
        }
        self.library.release();
        Ok(())
    }
}

/// The errors of a phantom's surface.
impl Synthetic {
    pub fn phantom(&self, series: SeriesId) -> Option<Phantom> {
        self.document.with(|workspace| workspace.designs.get(&series)?.phantom_kind())
    }

    /// Of the series' chosen surface as it is now, once that is known.
    pub fn accuracy(&self, series: SeriesId) -> Option<Accuracy> {
        let (known, mesh) = (self.accuracy.get(), self.mesh_to_measure(series)?);
        let is_current = !self.is_measuring.get() && *self.measured.borrow() == Some(mesh);
        known.filter(|&(own, _)| own == series && is_current).map(|(_, accuracy)| accuracy)
    }

    /// A model from a file may have been moved, and has nothing to do with the phantom.
    fn mesh_to_measure(&self, series: SeriesId) -> Option<Shared<GpuMesh>> {
        self.meshes.ready(&self.surfaces.chosen(series).filter(|surface| !matches!(surface.source, Source::File(_)))?)
    }

    fn update_accuracy(&'static self) {
        let Some(series) = self.library.focused().map(|series| series.id) else { return };
        let Some(phantom) = self.phantom(series) else { return };
        let is_new = |mesh: &_| self.measured.borrow().as_ref() != Some(mesh) && !self.is_measuring.replace(true);
        let Some(mesh) = self.mesh_to_measure(series).filter(is_new) else { return };
        self.measured.replace(Some(mesh.clone()));
        self.frames.before_next(async move {
            let work = async {
                self.compute.run(MeasureAccuracy(self.graphics.read_mesh(&mesh).await?, phantom), &[], None).await
            };
            let accuracy =
                work.await.inspect_err(|error| self.messages.fault("The error could not be measured", error));
            self.is_measuring.set(false);
            self.accuracy.set(accuracy.ok().flatten().map(|accuracy| (series, accuracy)));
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
