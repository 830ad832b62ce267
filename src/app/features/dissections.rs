//! The anatomy that a preset lays bare. It follows from the images, and so is found anew and never saved.

use derive_new::new;
use tomolens_analysis::segment::Dissected;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::{Dissection, Role};
use tomolens_core::volume::Volume;
use tomolens_render::{MaskLayer, Scene};
use tomolens_work::segment::Dissect;

use super::{Couch, Couches, Feature};
use crate::Result;
use crate::graphics::Frames;
use crate::jobs::{Jobs, Messages, Severity};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;

/// Enough to go back and forth between the presets of two series.
const MOST_KEPT: usize = 10;
const AIRWAYS: Color = Color::hex(0xe6eef2);

struct Known {
    volume: Shared<Volume>,
    work: Dissect,
    outcome: Result<Dissected>,
    is_chosen: bool,
}

#[derive(new)]
pub struct Dissections {
    library: &'static Library,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    couches: &'static Couches,
    /// The oldest first.
    #[new(default)]
    known: Local<RefCell<Vec<Known>>>,
    #[new(default)]
    is_running: Local<Cell<bool>>,
}

impl Dissections {
    pub fn name(dissection: Dissection) -> &'static str {
        ["Muscles", "Lungs", "Heart", "Vessels", "Brain"][dissection as usize]
    }

    fn seek(&'static self, volume: Shared<Volume>, work: Dissect) {
        let known = self.known.borrow();
        let phases =
            Vec::from_iter(known.iter().filter(|it| it.volume == volume && it.work.dissection == work.dissection));
        // A loop of many phases would else be searched for as long as it plays.
        let is_settled = phases.len() >= MOST_KEPT || phases.iter().any(|it| it.work == work || it.outcome.is_err());
        drop(known);
        if is_settled || self.is_running.replace(true) {
            return;
        }
        self.frames.before_next(async move {
            let finding = async |progress: &_| self.compute.run(work.clone(), &[&volume], Some(progress)).await;
            let outcome = self.jobs.run("Finding anatomy", finding).await;
            if let Some(error) = outcome.as_ref().err().filter(|_| self.library.is_open(&volume)) {
                let text = format!("The 3D view shows the whole volume, as {error}.");
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
            let outcome = outcome.map(|found| Dissected { hidden: found.hidden.into_coarse(), ..found });
            let mut known = self.known.borrow_mut();
            let surplus = (known.len() + 1).saturating_sub(MOST_KEPT);
            known.drain(..surplus);
            known.extend(self.library.is_open(&volume).then(|| Known {
                volume: volume.clone(),
                work,
                outcome,
                is_chosen: true,
            }));
            self.is_running.set(false);
        });
    }

    /// That of the nearest phase stands in for one that is not known.
    fn found(&self, OpenSeries { volume, look, .. }: &OpenSeries, dissection: Dissection) -> Option<Result<Dissected>> {
        let known = self.known.borrow();
        let alike = known.iter().filter(|it| it.volume == *volume && it.work.dissection == dissection);
        alike.min_by_key(|it| it.work.phase.abs_diff(look.phase)).map(|it| it.outcome.clone())
    }
}

impl Feature for Dissections {
    /// A search that has failed or was cancelled runs again when the user comes back to it.
    fn update(&'static self) {
        let open = if self.known.borrow().is_empty() { Vec::new() } else { self.library.open_series() };
        for known in self.known.take() {
            let wants = |it: &OpenSeries| {
                it.volume == known.volume && it.look.rendering.dissection == Some(known.work.dissection)
            };
            let is_chosen = open.iter().any(wants);
            if known.outcome.is_ok() || known.is_chosen || !is_chosen {
                self.known.borrow_mut().push(Known { is_chosen, ..known });
            }
        }
    }

    fn add_to_space(&'static self, series: &OpenSeries, scene: &mut Scene) {
        let dissection = series.look.rendering.dissection.filter(|_| series.look.volume_visible);
        // A segment that the user shows alone says more exactly what is wanted.
        let layer = scene.layer.as_mut().filter(|layer| layer.masks.iter().all(|it| it.role != Role::Only));
        let Some((dissection, layer)) = dissection.zip(layer) else { return };
        if self.couches.of(series.id) != Some(Couch::Sought) {
            let work = Dissect { dissection, phase: series.look.phase, couch: self.couches.mask(series.id) };
            self.seek(series.volume.clone(), work);
        }
        let Some(Ok(Dissected { shown, hidden, airways })) = self.found(series, dissection) else { return };
        layer.masks.retain(|it| !it.mask.is_coarse());
        // The coarse mask is the quicker, but would hide the user's segments too, and cuts into the cortex.
        let cover = match layer.masks.is_empty() && dissection != Dissection::Brain {
            true => MaskLayer { mask: hidden, role: Role::Hidden },
            false => MaskLayer { mask: shown, role: Role::Only },
        };
        let airways =
            airways.map(|mask| MaskLayer { mask, role: Role::Own(Transfer::from_points([(0.0, AIRWAYS, 0.9)])) });
        layer.masks.splice(..0, airways.into_iter().chain([cover]));
    }

    fn release(&'static self) {
        self.known.borrow_mut().retain(|it| self.library.is_open(&it.volume));
    }
}
