//! Each needle's applicator and zone as meshes, which moving it only places anew; and aiming the views along it.

use std::collections::BTreeMap;

use glam::{DAffine3, DQuat, DVec3};
use tomolens_analysis::plan::{Applicator, Needle};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Color;
use tomolens_core::view::{Camera, Eye, Lens, Navigation, Side, Turns};
use tomolens_document::workspace::entries::{Change, Entry};
use tomolens_document::workspace::plans::{Plan, Puncture};
use tomolens_document::workspace::{Command, ViewKind};
use tomolens_render::{GpuMesh, MeshLayer};

use crate::Result;
use crate::features::Plans;
use crate::library::OpenSeries;
use crate::reactive::*;

const STEEL: Color = Color::hex(0xd8dee6);
const ZONE_OPACITY: f32 = 0.4;
/// Half way from air to soft tissue.
const SKIN_HU: f64 = -500.0;

/// With the needle's length.
type Form = (Applicator, f64);
/// The applicator's, then the zone's.
type Meshes = [Shared<GpuMesh>; 2];

#[derive(Default)]
pub(super) struct NeedleMeshes {
    made: RefCell<BTreeMap<u32, (Form, Option<Meshes>)>>,
    is_uploading: Cell<bool>,
}

impl NeedleMeshes {
    pub fn clear(&self) {
        self.made.take();
    }

    pub fn layers(&self, entry: &Entry<Plan>) -> Option<[MeshLayer; 2]> {
        let pose = Needle::pose(&entry.content.puncture()?.needle);
        let [applicator, zone] = self.made.borrow().get(&entry.id)?.1.clone()?;
        let scene_from_patient = DAffine3::from_rotation_translation(pose.patient_from_local, pose.origin);
        let layer = |mesh, color, opacity| MeshLayer {
            opacity,
            scene_from_patient,
            cropped: false,
            clipped: false,
            ..MeshLayer::new(mesh, color)
        };
        Some([layer(applicator, STEEL, 1.0), layer(zone, entry.color, ZONE_OPACITY)])
    }
}

impl Plans {
    pub(super) fn update_needles(&'static self) {
        let forms: BTreeMap<u32, Form> = self.document.with(|workspace| {
            let needles = workspace.plans.iter().filter_map(|it| Some((it.id, it.content.puncture()?.needle)));
            needles.map(|(id, needle)| (id, (needle.applicator, needle.length_mm()))).collect()
        });
        let mut made = self.needles.made.borrow_mut();
        made.retain(|id, _| forms.contains_key(id));
        let stale = forms.into_iter().find(|(id, form)| made.get(id).is_none_or(|(made_for, _)| made_for != form));
        let Some((id, form)) = stale.filter(|_| !self.needles.is_uploading.replace(true)) else { return };
        self.frames.before_next(async move {
            let meshes = self.graphics.on_tested_device(async || self.upload(form).await).await;
            let meshes = meshes.inspect_err(|error| self.messages.fault("The needle cannot be shown in 3D", error));
            self.needles.made.borrow_mut().insert(id, (form, meshes.ok()));
            self.needles.is_uploading.set(false);
        });
    }

    async fn upload(&self, (applicator, length_mm): Form) -> Result<Meshes> {
        let [shaft, zone] = [applicator.mesh(length_mm), applicator.zone_mesh()].map(Shared::new);
        Ok([self.graphics.upload_mesh(&shaft).await?, self.graphics.upload_mesh(&zone).await?])
    }

    /// One slice lies across the needle and two along it, all through the target, and the 3D view looks down the shaft.
    pub fn look_along(&self, series: &OpenSeries, needle: Needle) {
        let (step @ (gesture, label), outward) = ((self.document.gesture(), "view along the needle"), needle.outward());
        let nearest_axis = DVec3::AXES[outward.abs().max_position()];
        self.views.reveal(
            step,
            series.id,
            needle.target,
            Turns::alike(DQuat::from_rotation_arc_colinear(nearest_axis, outward)),
        );
        let up = if nearest_axis.z == 0.0 { Side::Anterior } else { Side::Superior }.patient_from_view() * DVec3::Y;
        let eye = Eye::looking_at(needle.target + outward, needle.target, up, Lens::Parallel { height_mm: 1.0 });
        let cameras = self.views.showing(series.id).into_iter().filter_map(|(index, kind)| {
            let (patient_from_view, pivot_mm) = (eye?.patient_from_view, needle.target - series.look.body.center());
            let camera =
                Camera { patient_from_view, pivot_mm, zoom: kind.camera()?.zoom, navigation: Navigation::Parallel };
            Some(Command::SetView(index, ViewKind::Space(camera)))
        });
        self.document.send_as(gesture, Command::All(label, cameras.collect()));
    }

    /// Moves a needle's entry along it to where that leaves the body.
    pub fn enter_at_skin(&self, series: &OpenSeries, mut entry: Entry<Plan>) {
        let (histogram, Plan::Puncture(Puncture { needle, .. })) = (&series.histogram, &mut entry.content) else {
            return;
        };
        let is_hounsfield = series.volume.info.is_hounsfield();
        let level = if is_hounsfield { SKIN_HU } else { histogram.otsu(histogram.percentile(0.999)) / 2.0 };
        let Some(point) = needle.skin_point(series.phase(), level, self.couches.mask(series.id).as_ref()) else {
            return self
                .messages
                .fault("The entry stays where it was", &"the needle's line meets no skin within the scan");
        };
        needle.entry = point;
        self.document.send(Command::Plans(Change::Set(entry)));
    }
}
