//! What is on the GPU: the textures of the volumes, made when they are first needed.

use std::cell::RefCell;
use std::sync::Arc;

use futures::FutureExt;
use futures::future::{self, LocalBoxFuture, OptionFuture, RemoteHandle};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::Session;
use super::library::quarter_of_memory;
use crate::gpu::{BlankTexture, Gpu, GpuError, Offscreen, Shared, TexturePlan, VolumeTexture};
use crate::volume::{Grid, Volume};

/// Textures that no view shows stay for as long as all together take no more than this.
const KEPT_TEXTURE_BYTES: u64 = 768 << 20;
const LEAST_BUDGET_BYTES: u64 = 64 << 20;

type Upload = future::Shared<LocalBoxFuture<'static, Result<Shared<VolumeTexture>, GpuError>>>;

/// A texture that the GPU allocates and zeroes while the workers still read its voxels.
pub(super) struct Reservation {
    plan: TexturePlan,
    blank: RemoteHandle<Option<BlankTexture>>,
}

struct TextureSlot {
    volume: Shared<Volume>,
    phase: usize,
    upload: Upload,
}

pub struct Graphics {
    pub gpu: Gpu,
    /// Pictures take turns, and keep the tables of the last one.
    pub offscreen: futures::lock::Mutex<Offscreen>,
    /// The most recently used last.
    textures: RefCell<Vec<TextureSlot>>,
}

impl TextureSlot {
    fn ready(&self) -> Option<&Shared<VolumeTexture>> {
        self.upload.peek()?.as_ref().ok()
    }
}

impl Graphics {
    pub fn new(mut gpu: Gpu) -> Self {
        // A graphics chip may share the machine's memory.
        gpu.volume_budget_bytes = gpu.volume_budget_bytes.min(quarter_of_memory().max(LEAST_BUDGET_BYTES));
        Self { gpu, offscreen: Default::default(), textures: RefCell::default() }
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

    /// Whether its only texture is on its way.
    pub fn is_uploading_first(&self, volume: &Shared<Volume>) -> bool {
        let textures = self.textures.borrow();
        let mut own = textures.iter().filter(|slot| slot.volume == *volume);
        own.next().is_some_and(|slot| slot.upload.peek().is_none()) && own.next().is_none()
    }

    pub fn is_uploading(&self) -> bool {
        self.textures.borrow().iter().any(|slot| slot.upload.peek().is_none())
    }
}

impl Session {
    /// An `earlier` one serves if it suits.
    pub(super) fn reserve_texture(self, grid: &Grid, earlier: Option<Reservation>) -> Reservation {
        let plan = self.texture_plan(grid);
        earlier.filter(|earlier| earlier.plan.has_textures_of(&plan)).unwrap_or_else(|| {
            self.evict_idle_textures(&self.graphics.get_value(), plan.byte_count());
            let (gpu, grid) = (self.gpu(), grid.clone());
            let (allocating, blank) = async move { BlankTexture::allocate(&gpu, &grid).await.ok() }.remote_handle();
            spawn_local(allocating);
            Reservation { plan, blank }
        })
    }

    pub(super) fn texture(self, volume: &Shared<Volume>, phase: usize) -> Upload {
        self.texture_in(None, volume, phase)
    }

    pub(super) fn texture_in(self, reserved: Option<Reservation>, volume: &Shared<Volume>, phase: usize) -> Upload {
        let graphics = self.graphics.get_value();
        let known =
            graphics.textures.borrow_mut().extract_if(.., |slot| slot.volume == *volume && slot.phase == phase).next();
        let slot = known.unwrap_or_else(|| {
            self.evict_idle_textures(&graphics, self.texture_plan(volume.grid()).byte_count());
            let (gpu, source) = (graphics.gpu.clone(), volume.clone());
            let upload = async move {
                let blank = OptionFuture::from(reserved.map(|it| it.blank)).await.flatten();
                VolumeTexture::upload(&gpu, source.nearest_phase(phase), blank).await.map(Shared::new)
            };
            let upload = upload.boxed_local().shared();
            spawn_local(upload.clone().map(move |outcome| {
                // The recovery tells of a lost device, and uploads again.
                if let Some(error) = outcome.err().filter(|error| *error != GpuError::Lost) {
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

    fn evict_idle_textures(self, graphics: &Graphics, needed_bytes: u64) {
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
        let graphics = self.graphics.get_value();
        graphics
            .textures
            .borrow_mut()
            .retain(|slot| self.is_open(&slot.volume) && !matches!(slot.upload.peek(), Some(Err(_))));
        self.contributors().iter().for_each(|contributor| contributor.release(self));
        if let Some(mut offscreen) = graphics.offscreen.try_lock() {
            *offscreen = Offscreen::default();
        }
    }
}
