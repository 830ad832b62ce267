//! The volumes' textures on one device, made when they are first needed.

use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

use derive_new::new;
use futures::FutureExt;
use futures::future::{self, LocalBoxFuture, MaybeDone, OptionFuture, RemoteHandle};
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Grid, Slice, Volume};
use tomolens_render::{BlankTexture, Gpu, GpuError, TexturePlan, VolumeTexture};

use super::Frames;
use crate::Result;
use crate::jobs::Messages;
use crate::platform::Clock;
use crate::reactive::*;

/// An exact copy takes twice the memory of the shown texture, so it goes when no surface has needed it for this long.
const EXACT_IDLE_MS: u32 = 60_000;

type Upload = future::Shared<LocalBoxFuture<'static, Result<Shared<VolumeTexture>, GpuError>>>;

#[derive(new)]
pub struct Textures {
    pub(super) gpu: Gpu,
    clock: &'static dyn Clock,
    frames: &'static Frames,
    messages: &'static Messages,
    /// The most recently used last.
    #[new(default)]
    slots: RefCell<Vec<TextureSlot>>,
    #[new(default)]
    exact: Rc<RefCell<Option<ExactCopy>>>,
    /// Tells this device's preallocations from those of one that it has replaced.
    #[new(default)]
    identity: Rc<()>,
}

/// A texture that the GPU allocates and zeroes while the workers still read its voxels.
pub struct Preallocation {
    device: Rc<()>,
    plan: TexturePlan,
    gpu: Gpu,
    blank: MaybeDone<RemoteHandle<Option<BlankTexture>>>,
}

impl Preallocation {
    /// For the slices of the first phase, in their order.
    pub async fn upload_next(&mut self, index: usize, slice: &Slice) {
        (&mut self.blank).await;
        let Some(held) = Pin::new(&mut self.blank).output_mut() else { return };
        if let Some(blank) = held
            && blank.write_next(&self.gpu, index, slice).await.is_err()
        {
            // The volume's own upload starts anew, and reports the fault if that comes again.
            *held = None;
        }
    }

    async fn into_blank(mut self) -> Option<BlankTexture> {
        (&mut self.blank).await;
        Pin::new(&mut self.blank).take_output()?
    }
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
    _expiry: Task,
}

impl TextureSlot {
    fn ready(&self) -> Option<&Shared<VolumeTexture>> {
        self.upload.peek()?.as_ref().ok()
    }

    fn holds(&self, volume: &Shared<Volume>, phase: usize) -> bool {
        self.volume == *volume && self.phase == phase
    }
}

impl Textures {
    pub(super) fn emptied_for(&self, gpu: Gpu) -> Self {
        Self::new(gpu, self.clock, self.frames, self.messages)
    }

    /// An `earlier` one serves if it suits.
    pub fn preallocate(&self, grid: &Grid, earlier: Option<Preallocation>) -> Preallocation {
        let plan = TexturePlan::new(&self.gpu, grid);
        earlier.filter(|earlier| self.owns(earlier) && earlier.plan.has_textures_of(&plan)).unwrap_or_else(|| {
            self.evict_idle(plan.byte_count());
            let (gpu, grid) = (self.gpu.clone(), grid.clone());
            let (allocating, blank) = async move { BlankTexture::allocate(&gpu, &grid).await.ok() }.remote_handle();
            spawn(allocating);
            Preallocation {
                device: Rc::clone(&self.identity),
                plan,
                gpu: self.gpu.clone(),
                blank: future::maybe_done(blank),
            }
        })
    }

    fn owns(&self, preallocation: &Preallocation) -> bool {
        Rc::ptr_eq(&preallocation.device, &self.identity)
    }

    pub fn get(&self, volume: &Shared<Volume>, phase: usize) -> Upload {
        self.get_into(None, volume, phase)
    }

    pub fn get_into(&self, preallocation: Option<Preallocation>, volume: &Shared<Volume>, phase: usize) -> Upload {
        let known = self.slots.borrow_mut().extract_if(.., |slot| slot.holds(volume, phase)).next();
        let slot = known.unwrap_or_else(|| {
            self.evict_idle(TexturePlan::new(&self.gpu, volume.grid()).byte_count());
            let upload = self.upload(preallocation.filter(|it| self.owns(it)), volume.clone(), phase);
            TextureSlot { volume: volume.clone(), phase, upload }
        });
        let upload = slot.upload.clone();
        self.slots.borrow_mut().push(slot);
        upload
    }

    fn upload(&self, preallocation: Option<Preallocation>, volume: Shared<Volume>, phase: usize) -> Upload {
        let (gpu, frames, messages) = (self.gpu.clone(), self.frames, self.messages);
        let upload = async move {
            let blank = OptionFuture::from(preallocation.map(Preallocation::into_blank)).await.flatten();
            let blank = blank.map(|blank| if phase == 0 { blank } else { blank.emptied() });
            VolumeTexture::upload(&gpu, volume.nearest_phase(phase), blank).await.map(Shared::new)
        };
        let upload = upload.boxed_local().shared();
        spawn(upload.clone().map(move |outcome| {
            // `DeviceLoss` tells of any other fault, and has it uploaded again.
            if let Err(error @ GpuError::OutOfMemory) = outcome {
                messages.fault("The volume cannot be shown in 3D", &error);
            }
            frames.redraw();
        }));
        upload
    }

    /// The phase's texture; while that is on its way, that of the phase which was shown before.
    pub fn get_or_last(&self, volume: &Shared<Volume>, phase: usize) -> Option<Shared<VolumeTexture>> {
        // One upload at a time, or playback would queue every phase.
        if !self.is_uploading() || self.ready(volume, phase).is_some() {
            drop(self.get(volume, phase));
        }
        self.slots.borrow().iter().rev().filter(|slot| slot.volume == *volume).find_map(|slot| slot.ready().cloned())
    }

    pub fn ready(&self, volume: &Shared<Volume>, phase: usize) -> Option<Shared<VolumeTexture>> {
        self.slots.borrow().iter().find(|slot| slot.holds(volume, phase))?.ready().cloned()
    }

    /// One that [serves extraction](VolumeTexture::serves_extraction): the shown one, or else a copy if there is room.
    pub async fn exact(&self, volume: &Shared<Volume>, phase: usize) -> Result<Option<Shared<VolumeTexture>>> {
        if let Some(shown) = self.ready(volume, phase).filter(|it| it.serves_extraction()) {
            return Ok(Some(shown));
        }
        let texture = match self.exact.take().filter(|copy| copy.volume == *volume && copy.phase == phase) {
            Some(copy) => copy.texture,
            None => VolumeTexture::upload_exact(&self.gpu, volume.nearest_phase(phase)).await?.map(Shared::new),
        };
        let kept = Rc::downgrade(&self.exact);
        let _expiry = self.clock.after(EXACT_IDLE_MS, move || drop(kept.upgrade().map(|kept| kept.take())));
        self.exact.replace(Some(ExactCopy { volume: volume.clone(), phase, texture: texture.clone(), _expiry }));
        Ok(texture)
    }

    /// That of a texture that is on the GPU, which is coarser than planned if memory ran out; else the planned one.
    pub fn plan_of(&self, grid: &Grid) -> TexturePlan {
        let slots = self.slots.borrow();
        let actual = slots.iter().filter(|slot| slot.volume.grid() == grid).find_map(|slot| Some(slot.ready()?.plan));
        actual.unwrap_or_else(|| TexturePlan::new(&self.gpu, grid))
    }

    pub(super) fn largest_bytes(&self) -> u64 {
        self.slots.borrow().iter().map(|slot| self.plan_of(slot.volume.grid()).byte_count()).max().unwrap_or(0)
    }

    /// Whether its only texture is on its way.
    pub(super) fn is_uploading_first(&self, volume: &Shared<Volume>) -> bool {
        let slots = self.slots.borrow();
        let mut own = slots.iter().filter(|slot| slot.volume == *volume);
        own.next().is_some_and(|slot| slot.upload.peek().is_none()) && own.next().is_none()
    }

    pub(super) fn is_uploading(&self) -> bool {
        self.slots.borrow().iter().any(|slot| slot.upload.peek().is_none())
    }

    fn evict_idle(&self, needed_bytes: u64) {
        let bytes_of = |slot: &TextureSlot| slot.ready().map_or(0, |texture| texture.plan.byte_count());
        let mut slots = self.slots.borrow_mut();
        let mut total = needed_bytes + slots.iter().map(bytes_of).sum::<u64>();
        slots.retain(|slot| {
            // The slot's own upload holds one reference; a view or a picture holds the others.
            let is_idle = slot.ready().is_some_and(|texture| Arc::strong_count(&texture.0) == 1);
            let goes = is_idle && total > self.gpu.policy().kept_texture_bytes;
            total -= if goes { bytes_of(slot) } else { 0 };
            !goes
        });
    }

    /// What has failed gets another try.
    pub(super) fn release(&self, is_open: &dyn Fn(&Shared<Volume>) -> bool) {
        self.slots.borrow_mut().retain(|slot| is_open(&slot.volume) && !matches!(slot.upload.peek(), Some(Err(_))));
        self.exact.borrow_mut().take_if(|copy| !is_open(&copy.volume));
    }
}
