//! The series' looks as a part of the workspace.

use std::collections::BTreeMap;
use std::sync::Arc;

use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Transfer;
use tomolens_core::view::{Fusion, Quality, Rendering};
use tomolens_core::volume::Window;

use super::part::{NewId, NewText, Part, Saved, check_range, is_near, is_sound_transfer};
use super::{FusedWith, Look, SwitchedOff};

impl Part for BTreeMap<SeriesId, Arc<Look>> {
    fn follow(&mut self, new_id: NewId) {
        *self = std::mem::take(self).into_iter().filter_map(|(series, look)| Some((new_id(series)?, look))).collect();
        for look in self.values_mut() {
            let before = [look.fusion, look.switched_off.fusion];
            let after = before.map(|fusion| Some(FusedWith { series: new_id(fusion?.series)?, ..fusion? }));
            if after != before {
                let look = Arc::make_mut(look);
                [look.fusion, look.switched_off.fusion] = after;
            }
        }
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        for look in self.values_mut() {
            if changes_preset(&look.preset, &look.transfer, new_text) {
                let Look { preset, transfer, .. } = Arc::make_mut(look);
                rewrite_preset(preset, transfer, new_text);
            }
        }
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        for (&series, look) in &*self {
            saved.grid_of(series)?;
            for fusion in look.fusion.into_iter().chain(look.switched_off.fusion) {
                saved.grid_of(fusion.series)?;
                check_range(fusion.series != series && is_sound_fusion(fusion), "a fusion")?;
            }
            check_range(is_near(look.crosshair) && look.turns.is_sound() && is_sound_box(look.body), "a crosshair")?;
            check_range((0.0..=1e4).contains(&look.slab.thickness_mm), "a slab's thickness")?;
            check_range(look.scale.factor.is_normal(), "a unit")?;
            check_range(look.calibrations.iter().all(|it| it.is_sound()), "a calibration")?;
            let kept = look.before_presentation.iter().flat_map(|it| it.slice_windows.values().chain([&it.window]));
            let mut windows = look.slice_windows.values().chain([&look.window]).chain(kept);
            check_range(windows.all(is_sound_window), "a window")?;
            check_range(is_sound_transfer(&look.transfer), "a transfer function")?;
            let SwitchedOff { crop, clip, .. } = look.switched_off;
            let renderings = [look.rendering, Rendering { crop, clip, ..look.rendering }];
            check_range(renderings.iter().all(is_sound_rendering), "a 3D setting")?;
        }
        Ok(())
    }
}

/// Asked first, so that what is shared between the steps of the history is not copied for nothing.
pub(super) fn changes_preset(name: &Option<String>, transfer: &Transfer, new_text: NewText) -> bool {
    name.iter().chain(transfer.tissues.iter().map(|tissue| &tissue.name)).any(|name| new_text(name) != *name)
}

pub(super) fn rewrite_preset(name: &mut Option<String>, transfer: &mut Transfer, new_text: NewText) {
    let tissues = transfer.tissues.iter_mut().map(|tissue| &mut tissue.name);
    name.iter_mut().chain(tissues).for_each(|name| *name = new_text(name));
}

pub(super) fn is_sound_fusion(FusedWith { slices, space, .. }: FusedWith) -> bool {
    let weight = if let Fusion::Weighted(weight) = space { weight } else { 0.0 };
    [slices.share, slices.divider, weight].iter().all(|share| (0.0..=1.0).contains(share)) && slices.square_mm > 0.0
}

pub(super) fn is_sound_window(window: &Window) -> bool {
    window.center.is_finite() && window.width.is_finite() && window.width >= 0.0
}

fn is_sound_box(bounds: Bounds) -> bool {
    is_near(bounds.min) && is_near(bounds.max) && bounds.min.cmple(bounds.max).all()
}

fn is_sound_rendering(rendering: &Rendering) -> bool {
    [rendering.moving, rendering.resting].iter().all(Quality::is_sound)
        && rendering.photography.is_sound()
        && rendering.crop.is_none_or(is_sound_box)
        && rendering.clip.is_none_or(|clip| is_near(clip.point) && (clip.normal.length() - 1.0).abs() < 0.01)
}
