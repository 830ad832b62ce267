//! The surfaces as the views show them.

use glam::DAffine3;
use tomolens_analysis::surface::extract::Inside;
use tomolens_analysis::surface::guides;
use tomolens_analysis::surface::mesh::Printability;
use tomolens_core::transfer::{Color, ColorMap};
use tomolens_document::workspace::surfaces::{Paint, Source, Surface};
use tomolens_render::{LevelTint, Line, MeshLayer, MeshOutline, Scalars, Scene, SliceScene};

use super::meshes::Made;
use crate::features::{Feature, Halt, Legend, SurfaceMeshes};
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::views::PLANE_COLORS;

/// That of the histogram's inside. A surface's own colour, such as ivory, is lost on bright bone.
const ACCENT: Color = Color::hex(0x56b4f5);

/// Red, and for a surface that is red itself, yellow.
const FAULT_COLORS: [Color; 2] = [Color::hex(0xf02020), Color::hex(0xffe600)];
const TUNNEL_COLOR: Color = Color::hex(0x1c64f2);

impl Feature for SurfaceMeshes {
    fn update(&'static self) {
        self.take_next_steps();
    }

    fn forget_device(&'static self) {
        self.made.take();
        self.made_changed.notify();
    }

    fn add_to_slice(&'static self, series: &OpenSeries, scene: &mut SliceScene) {
        for surface in self.surfaces.visible(series.id) {
            let is_watched = self.surfaces.watched.get() == Some(surface.id);
            let level =
                self.blueprints.extraction(&surface).filter(|(phase, _)| is_watched && *phase == series.look.phase);
            if let Some((_, settings)) = level {
                let (below, crop) = (settings.inside == Inside::Below, settings.crop);
                scene.levels.push(LevelTint { below, crop, ..LevelTint::new(settings.level, ACCENT) });
            }
            let Some((made, scene_from_patient)) = self.shown(&surface).filter(|_| surface.display.outlined) else {
                continue;
            };
            // The level's contour is the plain surface's outline already.
            if let Some(mesh) = made.mesh.filter(|_| level.is_none() || !made.blueprint.is_plain()) {
                scene.outlines.push(MeshOutline { scene_from_patient, ..MeshOutline::new(mesh, surface.color) });
            }
        }
    }

    fn add_to_space(&'static self, series: &OpenSeries, scene: &mut Scene) {
        let surfaces = self.surfaces.visible(series.id);
        scene.meshes.extend(surfaces.iter().filter_map(|surface| self.layer(surface)));
        if surfaces.iter().any(|surface| surface.display.shows_axes) {
            let axes = guides::axes(series.look.crosshair, series.look.body).into_iter().zip(PLANE_COLORS);
            scene.lines.extend(axes.map(|(ends, color)| Line { ends, color, width: 3.0 }));
        }
        for surface in surfaces.iter().filter(|surface| surface.display.shows_cells) {
            let cells = guides::cells(series.volume.grid(), surface.recipe.cell_mm.active(), series.look.crosshair);
            scene.lines.extend(cells.into_iter().map(|ends| Line { ends, color: ACCENT, width: 1.0 }));
        }
    }

    fn release(&'static self) {
        self.made.borrow_mut().retain(|&id, made| {
            // A mesh stays on screen until its successor is ready, but its volume need not wait for that.
            made.blueprint.volume.take_if(|volume| !self.library.is_open(volume));
            // Memory may have come free for what has failed.
            let has_failed = matches!(made.halt, Some(Halt::Failed(_)));
            // What it was combined with may hold a closed volume too.
            let is_combined = [&made.blueprint.finish, &made.finish]
                .into_iter()
                .flatten()
                .flat_map(|it| it.others.iter().flatten())
                .any(|(other, _)| other.volume.as_ref().is_some_and(|volume| !self.library.is_open(volume)));
            !has_failed && !is_combined && self.document.with(|workspace| workspace.surface(id).is_some())
        });
    }
}

impl SurfaceMeshes {
    /// What was last made of it, and the way from that mesh to the patient. It may be from earlier settings.
    fn shown(&self, surface: &Surface) -> Option<(Made, DAffine3)> {
        let (made, patient_from_source) = (self.made(surface.id)?, surface.patient_from_source());
        let Some(finish) = &made.finish else { return Some((made, patient_from_source)) };
        let is_allowed = |label: &&str| {
            self.blueprints.of(surface).and_then(|now| now.finish).is_some_and(|now| now.labels().contains(label))
        };
        let tells_too_much = self.document.is_redacted() && !finish.labels().iter().all(is_allowed);
        let patient_from_mesh = patient_from_source * finish.patient_from_mesh.inverse();
        (!tells_too_much).then_some((made, patient_from_mesh))
    }

    fn layer(&self, surface: &Surface) -> Option<MeshLayer> {
        let (made, scene_from_patient) = self.shown(surface)?;
        let scalars = self.shades(surface, &made).map(|shades| {
            let Legend { map, range } = Legend::of(surface.display.paint, &shades);
            Scalars { values: shades.values, map, range }
        });
        let is_shown = |(check, _): &(Printability, _)| {
            (!check.is_sound() || check.tunnels > 0)
                && surface.display.paint == Paint::Color
                && self.surfaces.watched.get() == Some(surface.id)
        };
        let faults = self.check(surface, &made).filter(is_shown);
        let faults = faults.map(|(_, values)| Scalars { values, map: ColorMap::Grey, range: [-0.5, 0.5] });
        let is_reddish = surface.color.0[0] > 1.6 * surface.color.0[1];
        Some(MeshLayer {
            opacity: surface.opacity,
            style: surface.display.style,
            highlight: faults.is_some().then_some([TUNNEL_COLOR, FAULT_COLORS[usize::from(is_reddish)]]),
            scalars: faults.or(scalars),
            // The others are closed on the crop box.
            cropped: !surface.finishing.is_in_effect()
                && (matches!(surface.source, Source::File(_))
                    || surface.source.level().is_some_and(|it| !it.is_trimmed)),
            scene_from_patient,
            ..MeshLayer::new(made.mesh?, surface.color)
        })
    }
}
