//! The surfaces as the views show them.

use leptos::prelude::Notify;

use super::made::Legend;
use super::{Halt, State};
use crate::extract::Inside;
use crate::gpu::{LevelTint, Line, MeshLayer, MeshOutline, Scalars, Scene, SliceScene};
use crate::surface::guides;
use crate::transfer::Color;
use crate::web::scenes::Contributor;
use crate::web::{Session, Subject};
use crate::workspace::surfaces::{Source, Surface};

/// Each has the colour of the plane that it is normal to.
pub const AXIS_COLORS: [Color; 3] = [Color::hex(0xf2c14e), Color::hex(0x5fcf8a), Color::hex(0xf07167)];
/// That of the histogram's inside. A surface's own colour, such as ivory, is lost on bright bone.
const ACCENT: Color = Color::hex(0x56b4f5);

impl Contributor for State {
    fn keep_up(&self, session: Session) {
        session.update_surfaces();
    }

    fn forget_device(&self, _: Session) {
        self.made.take();
        self.made_changed.notify();
        self.extraction.forget_device();
    }

    fn add_to_slice(&self, session: Session, subject: &Subject, scene: &mut SliceScene) {
        for surface in shown(session, subject) {
            let is_watched = self.watched.get() == Some(surface.id);
            let level = session.extraction(&surface).filter(|(phase, _)| is_watched && *phase == subject.look.phase);
            if let Some((_, settings)) = level {
                let (below, crop) = (settings.inside == Inside::Below, settings.crop);
                scene.levels.push(LevelTint { below, crop, ..LevelTint::new(settings.level, ACCENT) });
            }
            let Some(made) = self.made(surface.id).filter(|_| surface.display.outlined) else { continue };
            // The level's contour is the plain surface's outline already.
            if let Some(mesh) = made.mesh.filter(|_| level.is_none() || !made.blueprint.recipe.is_plain()) {
                let scene_from_patient = surface.patient_from_mesh();
                scene.outlines.push(MeshOutline { scene_from_patient, ..MeshOutline::new(mesh, surface.color) });
            }
        }
    }

    fn add_to_space(&self, session: Session, subject: &Subject, scene: &mut Scene) {
        let surfaces = shown(session, subject);
        scene.meshes.extend(surfaces.iter().filter_map(|surface| self.layer(session, surface)));
        if surfaces.iter().any(|surface| surface.display.shows_axes) {
            let axes = guides::axes(subject.look.crosshair, subject.look.body).into_iter().zip(AXIS_COLORS);
            scene.lines.extend(axes.map(|(ends, color)| Line { ends, color, width: 3.0 }));
        }
        for surface in surfaces.iter().filter(|surface| surface.display.shows_cells) {
            let cells = guides::cells(subject.volume.grid(), surface.recipe.cell_mm.active(), subject.look.crosshair);
            scene.lines.extend(cells.into_iter().map(|ends| Line { ends, color: ACCENT, width: 1.0 }));
        }
    }

    fn release(&self, session: Session) {
        self.extraction.release(session);
        self.made.borrow_mut().retain(|&id, made| {
            // A mesh stays on screen until its successor is ready, but its volume need not wait for that.
            made.blueprint.volume.take_if(|volume| !session.is_open(volume));
            // Memory may have come free for what has failed.
            let has_failed = matches!(made.halt, Some(Halt::Failed(_)));
            !has_failed && session.with(|workspace| workspace.surface(id).is_some())
        });
    }
}

impl State {
    fn layer(&self, session: Session, surface: &Surface) -> Option<MeshLayer> {
        let made = self.made(surface.id)?;
        let scalars = session.shades(surface, &made).map(|shades| {
            let Legend { map, range } = Legend::of(surface.display.paint, &shades);
            Scalars { values: shades.values, map, range }
        });
        Some(MeshLayer {
            opacity: surface.opacity,
            style: surface.display.style,
            scalars,
            // The others are closed on the crop box.
            cropped: matches!(surface.source, Source::File(_))
                || surface.source.level().is_some_and(|it| !it.is_trimmed),
            scene_from_patient: surface.patient_from_mesh(),
            ..MeshLayer::new(made.mesh?, surface.color)
        })
    }
}

fn shown(session: Session, subject: &Subject) -> Vec<Surface> {
    session.with(|workspace| workspace.surfaces_of(subject.id).filter(|surface| surface.visible).cloned().collect())
}
