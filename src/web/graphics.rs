//! What is on the GPU: textures of the volumes and meshes of the surfaces, made when they are first needed.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use futures::future::{self, LocalBoxFuture};
use futures::{FutureExt, StreamExt};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::files::pause;
use super::{Session, Subject};
use crate::gpu::{Extractor, Gpu, GpuError, GpuMesh, Offscreen, Shared, Source, TexturePlan, VolumeTexture};
use crate::transfer::Color;
use crate::volume::{BlockRanges, Grid, Volume};
use crate::workspace::{Surface, SurfaceId};

/// Textures that no view shows stay for as long as all together take no more than this.
const KEPT_TEXTURE_BYTES: u64 = 768 << 20;

type Upload = future::Shared<LocalBoxFuture<'static, Result<Shared<VolumeTexture>, GpuError>>>;

struct TextureSlot {
    volume: Shared<Volume>,
    phase: usize,
    upload: Upload,
}

/// What a mesh is made from: volume, phase and level.
type Recipe = (Shared<Volume>, usize, f64);

type PhaseBlocks = (Shared<Volume>, usize, Shared<BlockRanges>);

type Extracted = Result<Shared<GpuMesh>, String>;

/// How a surface's last extraction ended.
#[derive(Debug, Clone, PartialEq)]
pub struct SurfaceState {
    pub level: f64,
    pub triangle_count: Result<u64, String>,
}

pub struct Graphics {
    pub gpu: Gpu,
    /// Pictures take turns, and keep the tables of the last one.
    pub offscreen: futures::lock::Mutex<Offscreen>,
    extractor: OnceCell<Extractor>,
    /// The most recently used last.
    textures: RefCell<Vec<TextureSlot>>,
    meshes: RefCell<BTreeMap<SurfaceId, (Recipe, Extracted)>>,
    is_extracting: Cell<bool>,
    /// Of the phase that was last extracted without an exact texture, for the next level.
    acquired_blocks: RefCell<Option<PhaseBlocks>>,
}

impl TextureSlot {
    fn ready(&self) -> Option<&Shared<VolumeTexture>> {
        self.upload.peek()?.as_ref().ok()
    }
}

impl Graphics {
    pub fn new(gpu: Gpu) -> Self {
        let (offscreen, extractor, textures, meshes, is_extracting, acquired_blocks) = Default::default();
        Self { gpu, offscreen, extractor, textures, meshes, is_extracting, acquired_blocks }
    }

    /// The plan of a texture that is on the GPU, which is coarser than planned if memory ran out.
    pub fn plan_of(&self, grid: &Grid) -> Option<TexturePlan> {
        self.textures
            .borrow()
            .iter()
            .filter(|slot| slot.volume.grid() == grid)
            .find_map(|slot| Some(slot.ready()?.plan))
    }

    pub fn ready_texture(&self, volume: &Shared<Volume>, phase: usize) -> Option<Shared<VolumeTexture>> {
        self.textures.borrow().iter().find(|slot| slot.volume == *volume && slot.phase == phase)?.ready().cloned()
    }

    pub fn ready_mesh(&self, id: SurfaceId) -> Option<Shared<GpuMesh>> {
        self.meshes.borrow().get(&id)?.1.clone().ok()
    }

    async fn blocks_of(&self, volume: &Shared<Volume>, phase: usize) -> Shared<BlockRanges> {
        if let Some((.., blocks)) =
            self.acquired_blocks.borrow().as_ref().filter(|known| known.0 == *volume && known.1 == phase)
        {
            return blocks.clone();
        }
        let blocks = BlockRanges::of(volume.nearest_phase(phase), pause).await;
        self.acquired_blocks.borrow_mut().insert((volume.clone(), phase, Shared::new(blocks))).2.clone()
    }

    fn is_uploading(&self) -> bool {
        self.textures.borrow().iter().any(|slot| slot.upload.peek().is_none())
    }

    pub fn is_busy(&self) -> bool {
        self.is_uploading() || self.is_extracting.get()
    }
}

impl Session {
    pub(super) fn texture(self, volume: &Shared<Volume>, phase: usize) -> Upload {
        let graphics = self.graphics.get_value();
        let known =
            graphics.textures.borrow_mut().extract_if(.., |slot| slot.volume == *volume && slot.phase == phase).next();
        let slot = known.unwrap_or_else(|| {
            self.make_room(&graphics, self.texture_plan(volume.grid()).byte_count());
            let (gpu, source) = (graphics.gpu.clone(), volume.clone());
            let upload = async move { VolumeTexture::upload(&gpu, source.nearest_phase(phase)).await.map(Shared::new) };
            let upload = upload.boxed_local().shared();
            spawn_local(upload.clone().map(move |outcome| {
                if let Err(error) = outcome {
                    self.fault("The volume cannot be shown in 3D", &error.to_string());
                }
                self.graphics_changed.notify();
            }));
            TextureSlot { volume: volume.clone(), phase, upload }
        });
        let upload = slot.upload.clone();
        graphics.textures.borrow_mut().push(slot);
        upload
    }

    /// The phase's texture; while that is on its way, that of the phase which was shown before.
    pub(super) fn texture_for_now(self, volume: &Shared<Volume>, phase: usize) -> Option<Shared<VolumeTexture>> {
        let graphics = self.graphics.get_value();
        // One upload at a time, or playback would queue every phase.
        if !graphics.is_uploading() || graphics.ready_texture(volume, phase).is_some() {
            drop(self.texture(volume, phase));
        }
        graphics
            .textures
            .borrow()
            .iter()
            .rev()
            .filter(|slot| slot.volume == *volume)
            .find_map(|slot| slot.ready().cloned())
    }

    fn make_room(self, graphics: &Graphics, needed_bytes: u64) {
        let bytes_of = |slot: &TextureSlot| slot.ready().map_or(0, |texture| texture.plan.byte_count());
        let mut textures = graphics.textures.borrow_mut();
        let mut total = needed_bytes + textures.iter().map(bytes_of).sum::<u64>();
        textures.retain(|slot| {
            // The slot's own upload holds one reference; a view or a picture holds the others.
            let is_idle = slot.ready().is_some_and(|texture| Arc::strong_count(&texture.0) == 1);
            let goes = is_idle && total > KEPT_TEXTURE_BYTES;
            total -= if goes { bytes_of(slot) } else { 0 };
            !goes
        });
    }

    /// Frees what belongs to volumes that are no longer in the library. What has failed gets another try.
    pub(super) fn release_graphics(self) {
        let (graphics, library) = (self.graphics.get_value(), self.library.read_untracked());
        let is_open = |volume: &Shared<Volume>| {
            library.iter().filter_map(|series| series.loaded.as_ref()).any(|loaded| loaded.volume == *volume)
        };
        graphics
            .textures
            .borrow_mut()
            .retain(|slot| is_open(&slot.volume) && !matches!(slot.upload.peek(), Some(Err(_))));
        graphics.meshes.borrow_mut().retain(|_, ((volume, ..), mesh)| is_open(volume) && mesh.is_ok());
        graphics.acquired_blocks.borrow_mut().take_if(|(volume, ..)| !is_open(volume));
        if let Some(mut offscreen) = graphics.offscreen.try_lock() {
            *offscreen = Offscreen::default();
        }
    }

    /// A visible surface that is not yet in the workspace, in a colour that the series' others do not have.
    pub fn new_surface(self, subject: &Subject, level: f64) -> Surface {
        const COLORS: [u32; 5] = [0xeee2c8, 0xe0a888, 0xd8503c, 0x78b0dc, 0x88c890];
        let others =
            self.with(|workspace| workspace.surfaces.iter().filter(|surface| surface.series == subject.id).count());
        let color = Color::hex(COLORS[others % COLORS.len()]);
        Surface {
            id: SurfaceId(self.new_id()),
            series: subject.id,
            phase: subject.look.phase,
            level,
            color,
            visible: true,
        }
    }

    fn recipe(self, surface: &Surface) -> Option<Recipe> {
        Some((self.subject(surface.series)?.volume, surface.phase, surface.level))
    }

    /// The surface's mesh, extracted now unless it is on the GPU already.
    pub(super) async fn mesh(self, surface: Surface) -> Extracted {
        let (graphics, recipe) = (self.graphics.get_value(), self.recipe(&surface).ok_or("its series is closed")?);
        if let Some((_, mesh)) = graphics.meshes.borrow().get(&surface.id).filter(|(made_from, _)| *made_from == recipe)
        {
            return mesh.clone();
        }
        // Hidden surfaces are extracted again when they are wanted.
        let is_visible = |id| self.with(|workspace| workspace.surface(id).is_some_and(|surface| surface.visible));
        graphics.meshes.borrow_mut().retain(|&id, _| is_visible(id));

        let (volume, phase, level) = &recipe;
        let extractor = graphics.extractor.get_or_init(|| Extractor::new(&graphics.gpu));
        let mesh = match graphics.ready_texture(volume, *phase).filter(|texture| texture.is_exact) {
            Some(texture) => extractor.extract(volume.nearest_phase(*phase), Source::Texture(&texture), *level).await,
            None => {
                let blocks = graphics.blocks_of(volume, *phase).await;
                extractor.extract(volume.nearest_phase(*phase), Source::Voxels(&blocks), *level).await
            }
        };
        let mesh = mesh.map(Shared::new).map_err(|error| error.to_string());
        if self.recipe(&surface).is_some_and(|(open, ..)| open == *volume) {
            let triangle_count = mesh.clone().map(|mesh| mesh.triangle_count());
            self.surface_states.write().insert(surface.id, SurfaceState { level: *level, triangle_count });
            graphics.meshes.borrow_mut().insert(surface.id, (recipe, mesh.clone()));
        }
        mesh
    }

    /// Extracts the next visible surface that is out of date. While a slider moves, only its latest level is taken.
    pub(super) fn update_meshes(self) {
        let graphics = self.graphics.get_value();
        let is_stale = |surface: &&Surface| {
            graphics.meshes.borrow().get(&surface.id).map(|(recipe, _)| recipe) != self.recipe(surface).as_ref()
        };
        let surfaces = self.with(|workspace| workspace.surfaces.clone());
        let count = graphics.meshes.borrow().len();
        graphics.meshes.borrow_mut().retain(|id, _| surfaces.iter().any(|surface| surface.id == *id));
        if graphics.meshes.borrow().len() < count {
            self.release_graphics();
        }
        let Some(&surface) = surfaces.iter().filter(|surface| surface.visible).find(is_stale) else { return };
        if !graphics.is_extracting.replace(true) {
            spawn_local(async move {
                _ = self.mesh(surface).await;
                graphics.is_extracting.set(false);
                self.graphics_changed.notify();
            });
        }
    }

    pub(super) fn report_gpu_faults(self) {
        let (faults, mut heard) = futures::channel::mpsc::unbounded();
        let (device, losses) = (self.gpu().device, faults.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            web_sys::console::error_1(&error.to_string().into());
            let is_memory = matches!(error, wgpu::Error::OutOfMemory { .. });
            _ = faults.unbounded_send(if is_memory {
                GpuError::OutOfMemory
            } else {
                GpuError::Refused(error.to_string())
            });
        }));
        device.set_device_lost_callback(move |_, _| _ = losses.unbounded_send(GpuError::Lost));
        spawn_local(async move {
            while let Some(fault) = heard.next().await {
                self.fault("Drawing failed", &fault.to_string());
            }
        });
    }
}
