//! Makes a blueprint's mesh: on the GPU where that can, else in a worker.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use leptos::prelude::*;

use super::blueprint::Blueprint;
use crate::extract::Coarse;
use crate::gpu::{ExtractError, Extractor, GpuMesh, Shared, Source};
use crate::mesh::Mesh;
use crate::segment::Mask;
use crate::surface::{Material, Recipe};
use crate::volume::{BlockRanges, Volume};
use crate::web::waits::pause;
use crate::web::{Progress, Session, now_ms};
use crate::worker::surfaces::Build;

/// Slower than this, a surface no longer seems to follow a drag.
const FLUENT_MS: f64 = 120.0;

pub type Outcome = Result<Shared<GpuMesh>, String>;

/// What was last derived from a volume, with the rest of what it depends on.
type Derived<K, T> = RefCell<Option<(Shared<Volume>, K, Shared<T>)>>;

#[derive(Default)]
pub struct Extraction {
    extractor: RefCell<Option<Rc<Extractor>>>,
    /// Of a phase for whose exact texture there is no room.
    blocks: Derived<usize, BlockRanges>,
    coarse: Derived<(usize, Option<Mask>), Coarse>,
    /// Of the last extraction at full resolution.
    took_ms: Cell<f64>,
}

impl Extraction {
    pub fn release(&self, session: Session) {
        self.blocks.borrow_mut().take_if(|(volume, ..)| !session.is_open(volume));
        self.coarse.borrow_mut().take_if(|(volume, ..)| !session.is_open(volume));
    }

    pub fn forget_device(&self) {
        self.extractor.take();
    }

    pub fn is_too_slow_for(&self, volume: &Volume) -> bool {
        self.took_ms.get() > FLUENT_MS && volume.grid().lattice().voxel_count() > 2 * Coarse::VOXELS as u64
    }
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

impl Session {
    pub(super) async fn build_mesh(self, blueprint: &Blueprint, progress: Option<&Progress>) -> Outcome {
        match &blueprint.material {
            Material::Mesh(mesh) if blueprint.is_quick() => self.upload_mesh(mesh).await,
            _ if blueprint.is_quick() => self.extract_mesh(blueprint, false).await,
            material => {
                let build = Build(material.clone(), blueprint.recipe);
                self.upload_mesh(&self.work(build, &blueprint.volumes(), progress).await?).await
            }
        }
    }

    async fn upload_mesh(self, mesh: &Shared<Mesh>) -> Outcome {
        GpuMesh::upload(&self.gpu(), mesh).await.map(Shared::new).map_err(|error| error.to_string())
    }

    /// Plain marching cubes, whatever the recipe.
    pub(super) async fn extract_mesh(self, blueprint: &Blueprint, is_coarse: bool) -> Outcome {
        let Blueprint { volume: Some(volume), material: Material::Voxels { phase, settings, left_out }, .. } =
            blueprint
        else {
            return Err("it is not made from a level".into());
        };
        let (graphics, state) = (self.graphics.get_value(), self.surfaces.get_value());
        let (kept, voxels) = (&state.extraction, volume.nearest_phase(*phase));
        let shrunk = async || {
            let shrink = async { Ok(Coarse::of(voxels, left_out.as_ref(), pause).await?) };
            derived(&kept.coarse, volume, (*phase, left_out.clone()), shrink).await
        };
        if !graphics.gpu.computes() && is_coarse {
            let mesh = shrunk().await.and_then(|coarse| Ok(coarse.extract_serially(settings)?));
            return self.upload_mesh(&Shared::new(mesh.map_err(|error| error.to_string())?)).await;
        } else if !graphics.gpu.computes() {
            let (began_ms, build) = (now_ms(), Build(blueprint.material.clone(), Recipe::PLAIN));
            let mesh = self.work(build, &[volume], None).await?;
            kept.took_ms.set(now_ms() - began_ms);
            return self.upload_mesh(&mesh).await;
        }
        let extractor =
            kept.extractor.borrow_mut().get_or_insert_with(|| Rc::new(Extractor::new(&graphics.gpu))).clone();
        let _claim = self.claim_gpu();
        let mesh = async {
            if is_coarse {
                return extractor.extract_coarse(&*shrunk().await?, settings).await;
            }
            let (texture, blocks) = (graphics.exact_texture(volume, *phase).await?, &kept.blocks);
            let ranges;
            let source = match &texture {
                Some(texture) => Source::Texture(texture),
                None => {
                    ranges =
                        derived(blocks, volume, *phase, async { Ok(BlockRanges::of(voxels, pause).await) }).await?;
                    Source::Voxels(&ranges)
                }
            };
            let began_ms = now_ms();
            let mesh = extractor.extract(voxels, source, settings, left_out.as_ref()).await?;
            kept.took_ms.set(now_ms() - began_ms);
            Ok(mesh)
        };
        mesh.await.map(Shared::new).map_err(|error| error.to_string())
    }
}
