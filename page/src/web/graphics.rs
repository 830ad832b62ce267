//! What is on the GPU: the textures of the volumes, made when they are first needed.

use std::cell::RefCell;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use futures::FutureExt;
use futures::channel::oneshot;
use futures::future::{self, LocalBoxFuture, OptionFuture, RemoteHandle};
use gloo::timers::callback::Timeout;
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::Session;
use crate::gpu::{BlankTexture, Gpu, GpuError, Offscreen, Shared, TexturePlan, VolumeTexture};
use crate::volume::{Grid, Volume};

/// An exact copy takes twice the memory of the texture that is shown, so it goes when no surface has needed it for this long.
const EXACT_IDLE_MS: u32 = 60_000;

type Upload = future::Shared<LocalBoxFuture<'static, Result<Shared<VolumeTexture>, GpuError>>>;

/// A texture that the GPU allocates and zeroes while the workers still read its voxels.
pub(super) struct Reservation {
    /// The device may be replaced before the voxels have come.
    graphics: Weak<Graphics>,
    plan: TexturePlan,
    blank: RemoteHandle<Option<BlankTexture>>,
}

struct TextureSlot {
    volume: Shared<Volume>,
    phase: usize,
    upload: Upload,
}

struct ExactCopy {
    volume: Shared<Volume>,
    phase: usize,
    /// `None` if there is no room for it.
    texture: Option<Shared<VolumeTexture>>,
    _expiry: Timeout,
}

pub struct Graphics {
    pub gpu: Gpu,
    /// Pictures take turns, and keep the tables of the last one.
    pub offscreen: futures::lock::Mutex<Offscreen>,
    /// The most recently used last.
    textures: RefCell<Vec<TextureSlot>>,
    exact: Rc<RefCell<Option<ExactCopy>>>,
    /// Dropping the first resolves the second.
    in_use: (RefCell<Option<oneshot::Sender<()>>>, future::Shared<oneshot::Receiver<()>>),
}

impl Reservation {
    fn is_on(&self, graphics: &Rc<Graphics>) -> bool {
        self.graphics.ptr_eq(&Rc::downgrade(graphics))
    }
}

impl TextureSlot {
    fn ready(&self) -> Option<&Shared<VolumeTexture>> {
        self.upload.peek()?.as_ref().ok()
    }
}

impl Graphics {
    pub fn new(gpu: Gpu) -> Self {
        let (sender, receiver) = oneshot::channel();
        let in_use = (RefCell::new(Some(sender)), receiver.shared());
        Self { gpu, offscreen: Default::default(), textures: RefCell::default(), exact: Rc::default(), in_use }
    }

    /// Another device takes over.
    pub fn retire(&self) {
        self.in_use.0.take();
    }

    pub fn retired(&self) -> impl Future + Unpin + use<> {
        self.in_use.1.clone()
    }

    /// As planned for those that are still on their way.
    pub fn largest_texture_bytes(&self) -> u64 {
        let plan_of = |slot: &TextureSlot| {
            slot.ready().map_or_else(|| TexturePlan::new(&self.gpu, slot.volume.grid()), |it| it.plan)
        };
        self.textures.borrow().iter().map(|slot| plan_of(slot).byte_count()).max().unwrap_or(0)
    }

    /// One that [serves extraction](VolumeTexture::serves_extraction): the shown one, or else a copy if there is room.
    pub async fn exact_texture(
        &self,
        volume: &Shared<Volume>,
        phase: usize,
    ) -> Result<Option<Shared<VolumeTexture>>, GpuError> {
        if let Some(shown) = self.ready_texture(volume, phase).filter(|it| it.serves_extraction()) {
            return Ok(Some(shown));
        }
        let known = self.exact.take().filter(|copy| copy.volume == *volume && copy.phase == phase);
        let texture = match known {
            Some(copy) => copy.texture,
            None => VolumeTexture::upload_exact(&self.gpu, volume.nearest_phase(phase)).await?.map(Shared::new),
        };
        let kept = Rc::downgrade(&self.exact);
        let _expiry = Timeout::new(EXACT_IDLE_MS, move || drop(kept.upgrade().map(|kept| kept.take())));
        self.exact.replace(Some(ExactCopy { volume: volume.clone(), phase, texture: texture.clone(), _expiry }));
        Ok(texture)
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
        let graphics = self.graphics.get_value();
        earlier.filter(|earlier| earlier.is_on(&graphics) && earlier.plan.has_textures_of(&plan)).unwrap_or_else(|| {
            self.evict_idle_textures(&graphics, plan.byte_count());
            let (gpu, grid) = (self.gpu(), grid.clone());
            let (allocating, blank) = async move { BlankTexture::allocate(&gpu, &grid).await.ok() }.remote_handle();
            spawn_local(allocating);
            Reservation { graphics: Rc::downgrade(&graphics), plan, blank }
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
            let reserved = reserved.filter(|reserved| reserved.is_on(&graphics));
            let upload = async move {
                let blank = OptionFuture::from(reserved.map(|it| it.blank)).await.flatten();
                VolumeTexture::upload(&gpu, source.nearest_phase(phase), blank).await.map(Shared::new)
            };
            let upload = upload.boxed_local().shared();
            spawn_local(upload.clone().map(move |outcome| {
                // The recovery tells of any other fault, and uploads again.
                if let Err(error @ GpuError::OutOfMemory) = outcome {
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
            let goes = is_idle && total > graphics.gpu.policy().kept_texture_bytes;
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
        graphics.exact.borrow_mut().take_if(|copy| !self.is_open(&copy.volume));
        self.contributors().iter().for_each(|contributor| contributor.release(self));
        if let Some(mut offscreen) = graphics.offscreen.try_lock() {
            *offscreen = Offscreen::default();
        }
    }
}
