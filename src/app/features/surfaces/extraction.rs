//! Makes a blueprint's mesh: on the GPU where that can, else in a worker.

use std::rc::Rc;

use derive_new::new;
use futures::FutureExt;
use tomolens_analysis::surface::extract::Coarse;
use tomolens_analysis::surface::{Fidelity, Material};
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{BlockRanges, Volume};
use tomolens_render::{ExtractError, Extractor, GpuMesh, Source};
use tomolens_work::printing::{Finish, Placed};
use tomolens_work::{WithMesh, WorkError};

use super::blueprint::Blueprint;
use crate::features::Feature;
use crate::graphics::{Frames, Graphics};
use crate::jobs::Progress;
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

/// Slower than this, a surface no longer seems to follow a drag.
const FLUENT_MS: f64 = 120.0;

/// What was last derived from a volume, with the rest of what it depends on.
type Derived<K, T> = Local<RefCell<Option<(Shared<Volume>, K, Shared<T>)>>>;

#[derive(new)]
pub struct Extraction {
    clock: &'static dyn Clock,
    library: &'static Library,
    graphics: &'static Graphics,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    #[new(default)]
    extractor: Local<RefCell<Option<Rc<Extractor>>>>,
    /// Of a phase for whose exact texture there is no room.
    #[new(default)]
    blocks: Derived<usize, BlockRanges>,
    #[new(default)]
    coarse: Derived<(usize, Option<Mask>), Coarse>,
    /// Of the last extraction at full resolution.
    #[new(default)]
    took_ms: Local<Cell<f64>>,
}

async fn derived<K: PartialEq, T>(
    kept: &Derived<K, T>,
    volume: &Shared<Volume>,
    key: K,
    derive: impl Future<Output = Result<T, ExtractError>>,
) -> Result<Shared<T>, ExtractError> {
    if let Some((.., value)) = kept.borrow().as_ref().filter(|known| known.0 == *volume && known.1 == key) {
        return Ok(value.clone());
    }
    let value = Shared::new(derive.await?);
    kept.replace(Some((volume.clone(), key, value.clone())));
    Ok(value)
}

impl Feature for Extraction {
    fn release(&'static self) {
        self.blocks.borrow_mut().take_if(|(volume, ..)| !self.library.is_open(volume));
        self.coarse.borrow_mut().take_if(|(volume, ..)| !self.library.is_open(volume));
    }

    fn forget_device(&'static self) {
        self.extractor.take();
    }
}

impl Extraction {
    pub(super) fn is_too_slow_for(&self, volume: &Volume) -> bool {
        self.took_ms.get() > FLUENT_MS && volume.grid().lattice().voxel_count() > 2 * Coarse::VOXELS as u64
    }

    pub(super) async fn build(
        &self,
        blueprint: &Blueprint,
        progress: Option<&Progress>,
    ) -> Result<(Shared<GpuMesh>, Option<Fidelity>)> {
        if blueprint.is_quick() && blueprint.volume.is_some() {
            return Ok((self.extract(blueprint, false).await?, None));
        }
        let WithMesh(fidelity, mesh) = self.in_worker(blueprint, progress).await?;
        Ok((self.graphics.upload_mesh(&mesh).await?, fidelity))
    }

    async fn in_worker(
        &self,
        blueprint: &Blueprint,
        progress: Option<&Progress>,
    ) -> Result<WithMesh<Option<Fidelity>>> {
        let WithMesh(fidelity, mesh) = match &blueprint.material {
            Material::Mesh(mesh) if blueprint.recipe.is_plain() => WithMesh(None, mesh.clone()),
            _ => self.compute.run(blueprint.work(), &blueprint.volumes(), progress).await?,
        };
        let Some(finish) = &blueprint.finish else { return Ok(WithMesh(fidelity, mesh)) };
        let own = Placed { mesh, patient_from_mesh: finish.patient_from_mesh };
        let mut work = Finish { own, steps: finish.steps.clone(), others: Vec::new() };
        for &(ref other, patient_from_mesh) in
            finish.others.as_ref().map_err(|cause| WorkError::NoResult(cause.to_string()))?
        {
            work.others.push(Placed { mesh: Box::pin(self.in_worker(other, progress)).await?.1, patient_from_mesh });
        }
        progress.inspect(|progress| progress.begin("Finishing the model"));
        Ok(WithMesh(fidelity, self.compute.run(work, &[], progress).await?.1))
    }

    /// Plain marching cubes, whatever the recipe.
    pub(super) async fn extract(&self, blueprint: &Blueprint, is_coarse: bool) -> Result<Shared<GpuMesh>> {
        let Blueprint { volume: Some(volume), material: Material::Voxels { phase, settings, left_out }, .. } =
            blueprint
        else {
            return Err(Error::Unavailable("it is not made from a level"));
        };
        let (device, voxels, pause) = (self.graphics.device(), volume.nearest_phase(*phase), || self.clock.pause());
        let shrunk = async || {
            let shrink = async { Ok(Coarse::of(voxels, left_out.as_ref(), pause).await?) };
            derived(&self.coarse, volume, (*phase, left_out.clone()), shrink).await
        };
        if !device.gpu.computes() && is_coarse {
            let mesh = shrunk().await?.extract_serially(settings).map_err(ExtractError::from)?;
            return self.graphics.upload_mesh(&Shared::new(mesh)).await;
        } else if !device.gpu.computes() {
            let build = blueprint.plain().work();
            return self.graphics.upload_mesh(&self.timed(self.compute.run(build, &[volume], None)).await?.1).await;
        }
        let extractor = self.extractor.borrow_mut().get_or_insert_with(|| Rc::new(Extractor::new(&device.gpu))).clone();
        let _claim = self.frames.claim_gpu();
        if is_coarse {
            return Ok(Shared::new(extractor.extract_coarse(&*shrunk().await?, settings).await?));
        }
        let (texture, ranges);
        texture = device.textures.exact(volume, *phase).await?;
        let source = match &texture {
            Some(texture) => Source::Texture(texture),
            None => {
                ranges = derived(&self.blocks, volume, *phase, BlockRanges::of(voxels, pause).map(Ok)).await?;
                Source::Voxels(&ranges)
            }
        };
        Ok(Shared::new(self.timed(extractor.extract(voxels, source, settings, left_out.as_ref())).await?))
    }

    async fn timed<T, E>(&self, extracting: impl Future<Output = Result<T, E>>) -> Result<T, E> {
        let began_ms = self.clock.now_ms();
        extracting.await.inspect(|_| self.took_ms.set(self.clock.now_ms() - began_ms))
    }
}
