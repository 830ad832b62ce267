//! The series' looks as a part of the workspace.

use std::collections::BTreeMap;
use std::sync::Arc;

use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Fusion, Quality, Rendering};
use tomolens_core::volume::Window;

use super::part::{NewId, Part, Saved, check_range, is_near, is_sound_transfer};
use super::{FusedWith, Look};

impl Part for BTreeMap<SeriesId, Arc<Look>> {
    fn follow(&mut self, new_id: NewId) {
        *self = std::mem::take(self).into_iter().filter_map(|(series, look)| Some((new_id(series)?, look))).collect();
        for look in self.values_mut() {
            let fusion = look.fusion.and_then(|fusion| Some(FusedWith { series: new_id(fusion.series)?, ..fusion }));
            if fusion != look.fusion {
                Arc::make_mut(look).fusion = fusion;
            }
        }
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        for (&series, look) in &*self {
            saved.grid_of(series)?;
            look.fusion.map(|fusion| saved.grid_of(fusion.series)).transpose()?;
            check_range(
                look.fusion.is_none_or(|fusion| fusion.series != series && is_sound_fusion(fusion)),
                "a fusion",
            )?;
            check_range(is_near(look.crosshair) && look.turns.is_sound() && is_sound_box(look.body), "a crosshair")?;
            check_range((0.0..=1e4).contains(&look.slab.thickness_mm), "a slab's thickness")?;
            check_range(look.scale.factor.is_normal(), "a unit")?;
            check_range(look.slice_windows.values().chain([&look.window]).all(is_sound_window), "a window")?;
            check_range(is_sound_transfer(&look.transfer), "a transfer function")?;
            check_range(is_sound_rendering(&look.rendering), "a 3D setting")?;
        }
        Ok(())
    }
}

fn is_sound_fusion(FusedWith { slices, space, .. }: FusedWith) -> bool {
    let weight = if let Fusion::Weighted(weight) = space { weight } else { 0.0 };
    [slices.share, slices.divider, weight].iter().all(|share| (0.0..=1.0).contains(share)) && slices.square_mm > 0.0
}

fn is_sound_window(window: &Window) -> bool {
    window.center.is_finite() && window.width.is_finite() && window.width >= 0.0
}

fn is_sound_box(bounds: Bounds) -> bool {
    is_near(bounds.min) && is_near(bounds.max) && bounds.min.cmple(bounds.max).all()
}

/// Steps that are too short, or rays that are too many, would hang the GPU.
fn is_sound_rendering(rendering: &Rendering) -> bool {
    let is_sound_quality = |quality: Quality| {
        (0.05..=16.0).contains(&quality.step_voxels) && quality.resolution.is_none_or(|it| (0.05..=4.0).contains(&it))
    };
    [rendering.moving, rendering.resting].into_iter().all(is_sound_quality)
        && rendering.crop.is_none_or(is_sound_box)
        && rendering.clip.is_none_or(|clip| is_near(clip.point) && (clip.normal.length() - 1.0).abs() < 0.01)
}
