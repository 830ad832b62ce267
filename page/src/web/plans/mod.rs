//! Plans in the page: what is worked out for them, and what the renderers draw of them.

mod needles;
mod resections;
mod structures;

use super::scenes::Contributor;
use super::{Session, Subject};
use crate::gpu::{Scene, SliceScene};
use needles::Needles;
use resections::Resections;
pub use structures::Structure;

#[derive(Default)]
pub struct State {
    needles: Needles,
    resections: Resections,
}

impl Contributor for State {
    fn keep_up(&self, session: Session) {
        self.needles.keep_up(session);
        self.resections.keep_up(session);
    }

    fn forget_device(&self, _: Session) {
        self.needles.forget_meshes();
    }

    fn add_to_slice(&self, session: Session, subject: &Subject, scene: &mut SliceScene) {
        let plans = session.with(|workspace| workspace.plans.clone());
        let shown = plans.of(subject.id).filter(|entry| entry.visible);
        scene.segments.extend(shown.filter_map(|entry| self.resections.fill(entry)));
    }

    fn add_to_space(&self, session: Session, subject: &Subject, scene: &mut Scene) {
        let plans = session.with(|workspace| workspace.plans.clone());
        for entry in plans.of(subject.id).filter(|entry| entry.visible) {
            scene.meshes.extend(self.needles.layers(entry).into_iter().flatten());
            if let Some(layer) = &mut scene.layer {
                layer
                    .masks
                    .extend(session.with(|workspace| self.resections.masks(workspace, entry)).into_iter().flatten());
            }
        }
    }
}
