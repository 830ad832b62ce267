//! For a class: the ray through the crosshair, sample by sample.

use derive_new::new;
use glam::{DVec2, Vec3};
use tomolens_analysis::measure::Units;
use tomolens_core::csv;
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;
use tomolens_core::view::{Lighting, Mode, Quality};
use tomolens_render::{Offscreen, RayStep};

use super::Saving;
use crate::graphics::{Graphics, Scenes};
use crate::library::Library;
use crate::{Error, Result};

/// One sample, and the pixel as it stands after it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RaySample {
    pub step: RayStep,
    /// From the first sample.
    pub depth_mm: f64,
    /// Its share of the pixel: its opacity, times what those before it let through.
    pub weight: f32,
    pub sum: Color,
    pub summed_opacity: f32,
}

#[derive(new)]
pub struct RayLesson {
    library: &'static Library,
    graphics: &'static Graphics,
    scenes: &'static Scenes,
    saving: &'static Saving,
}

impl RayLesson {
    /// A voxel apart, in direct light.
    pub async fn follow(&self, id: SeriesId) -> Result<Vec<RaySample>> {
        let view = self.library.space_view().filter(|(_, series, _)| series.id == id);
        let (_, series, camera) = view.ok_or(Error::Unavailable("this series is not in the 3D view"))?;
        if series.look.rendering.mode != Mode::Composite {
            return Err(Error::Unavailable("only the mode Composite sums its samples"));
        }
        let draw = async || {
            let scene = self.scenes.finished_space(&series, &camera, DVec2::ONE).await?;
            let style = scene.style(Quality { resolution: None, step_voxels: 1.0, lighting: Lighting::Direct });
            Ok(Box::pin(Offscreen::steps_towards(&self.graphics.gpu(), &scene, style, series.look.crosshair)).await?)
        };
        let steps = Box::pin(self.graphics.draw_3d(draw)).await?;
        let start = steps.first().ok_or(Error::Unavailable("no ray through the crosshair meets the volume"))?.point;
        let add = |(sum, opacity): &mut (Vec3, f32), step: RayStep| {
            let weight = (1.0 - *opacity) * step.opacity;
            (*sum, *opacity) = (*sum + weight * Vec3::from(step.color.0), *opacity + weight);
            Some(RaySample {
                step,
                depth_mm: step.point.distance(start),
                weight,
                sum: Color(sum.to_array()),
                summed_opacity: *opacity,
            })
        };
        Ok(steps.into_iter().scan((Vec3::ZERO, 0.0), add).collect())
    }

    pub fn save(&'static self, id: SeriesId, samples: Vec<RaySample>) {
        let Some(series) = self.library.get(id).filter(|_| !samples.is_empty()) else { return };
        let units = Units::scaled(&series.volume.info, series.scale());
        let [depth, value] = [format!("Depth ({})", units.length_unit()), format!("Value ({})", units.value)]
            .map(|it| csv::text(&it.replace(" ()", "")));
        let header = format!(
            "{depth},{value},Red,Green,Blue,Opacity,Weight,Summed red,Summed green,Summed blue,Summed opacity,Series"
        );
        let whose = csv::text(&self.library.names.of(id).full());
        let line = move |RaySample { step, depth_mm, weight, sum, summed_opacity }: RaySample| {
            let shares =
                step.color.with_alpha(step.opacity).into_iter().chain([weight]).chain(sum.with_alpha(summed_opacity));
            let numbers = [depth_mm, f64::from(step.value) * units.factor].into_iter().chain(shares.map(f64::from));
            Vec::from_iter(numbers.map(|number| csv::number(Some(number))).chain([whose.clone()])).join(",")
        };
        let name = self.library.file_name(series.id, "ray", "csv");
        self.saving.csv(name, async move { csv::file(header, samples.into_iter().map(line)) });
    }
}
