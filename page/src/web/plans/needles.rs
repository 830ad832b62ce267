//! Each needle's applicator and zone as meshes. Moving a needle only places them anew.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use glam::DAffine3;
use leptos::prelude::*;

use crate::gpu::{GpuError, GpuMesh, MeshLayer};
use crate::plan::{Applicator, Needle};
use crate::shared::Shared;
use crate::transfer::Color;
use crate::web::Session;
use crate::workspace::entries::Entry;
use crate::workspace::plans::Plan;

const STEEL: Color = Color::hex(0xd8dee6);
const ZONE_OPACITY: f32 = 0.4;

/// With the needle's length.
type Form = (Applicator, f64);

/// The applicator's, then the zone's.
type Meshes = [Shared<GpuMesh>; 2];

#[derive(Default)]
pub struct Needles {
    made: RefCell<BTreeMap<u32, (Form, Option<Meshes>)>>,
    is_uploading: Cell<bool>,
}

impl Needles {
    pub fn keep_up(&self, session: Session) {
        let forms: BTreeMap<u32, Form> = session.with(|workspace| {
            let needles = workspace.plans.iter().filter_map(|it| Some((it.id, it.content.puncture()?.needle)));
            needles.map(|(id, needle)| (id, (needle.applicator, needle.length_mm()))).collect()
        });
        let mut made = self.made.borrow_mut();
        made.retain(|id, _| forms.contains_key(id));
        let stale = forms.into_iter().find(|(id, form)| made.get(id).is_none_or(|(made_for, _)| made_for != form));
        let Some((id, form)) = stale.filter(|_| !self.is_uploading.replace(true)) else { return };
        session.before_next_frame(async move {
            let meshes = session.on_tested_device(async || upload(session, form).await).await;
            let meshes =
                meshes.inspect_err(|error| session.fault("The needle cannot be shown in 3D", &error.to_string()));
            let needles = &session.plans.get_value().needles;
            needles.made.borrow_mut().insert(id, (form, meshes.ok()));
            needles.is_uploading.set(false);
        });
    }

    pub fn forget_meshes(&self) {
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

async fn upload(session: Session, (applicator, length_mm): Form) -> Result<Meshes, GpuError> {
    let (gpu, [shaft, zone]) = (session.gpu(), [applicator.mesh(length_mm), applicator.zone_mesh()]);
    Ok([GpuMesh::upload(&gpu, &Shared::new(shaft)).await?, GpuMesh::upload(&gpu, &Shared::new(zone)).await?]
        .map(Shared::new))
}
