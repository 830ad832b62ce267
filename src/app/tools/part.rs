//! The click that picks which part of a surface is kept.

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::surface::mesh::Keep;
use tomolens_core::ids::SeriesId;
use tomolens_document::workspace::Gesture;

use super::{Tool, ToolId};
use crate::document::Document;
use crate::features::Surfaces;
use crate::interface::Interface;
use crate::reactive::*;
use crate::views::{Input, Viewport};

#[derive(new)]
pub struct PartTool {
    document: &'static Document,
    interface: &'static Interface,
    surfaces: &'static Surfaces,
}

impl PartTool {
    pub const ID: ToolId = ToolId("Surface");

    fn keep_part_at(&self, series: SeriesId, point: DVec3, gesture: Gesture) {
        let Some(mut surface) = self.surfaces.chosen(series) else { return };
        let point = surface.patient_from_source().inverse().transform_point3(point);
        (surface.recipe.parts.on, surface.recipe.parts.setting.keep) = (true, Keep::At(point.as_vec3()));
        self.document.send_as(gesture, surface.into());
        self.interface.put_down(Self::ID);
    }
}

impl Tool for PartTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        if let Input::Release(click) = input
            && click.is_click()
        {
            let (series, gesture) = (viewport.series.id, self.document.gesture());
            viewport.pick(click.at, move |point| _ = point.map(|point| self.keep_part_at(series, point, gesture)));
        }
        // Only the 3D view has something of its own to do with a drag.
        viewport.projection.slice().is_some()
    }

    /// A part is picked for the surface whose settings are on screen.
    fn start(&'static self) {
        Effect::new(move || {
            self.surfaces.watched.with(|_| self.interface.put_down(Self::ID));
        });
    }
}
