//! The graphics device in use, what is on it, and the frames that it draws.

mod device_loss;
mod diagnostics;
mod frames;
mod scenes;
mod screen;
mod textures;

use std::pin::pin;
use std::rc::Rc;

pub use device_loss::{Connection, DeviceLoss};
pub use diagnostics::Diagnostics;
pub use frames::{FrameTimes, Frames};
use futures::FutureExt;
use futures::channel::oneshot;
use futures::future::{self, Either, select};
use futures::lock::Mutex;
pub use scenes::Scenes;
pub use screen::{Screen, Stage};
pub use textures::{Preallocation, Textures};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::shared::Shared;
use tomolens_core::volume::{Grid, Volume};
use tomolens_render::{Gpu, GpuMesh, Offscreen, Policy, TexturePlan};

use crate::platform::Clock;
use crate::reactive::*;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Health {
    /// The device is being tested or replaced.
    #[default]
    Unknown,
    Sound,
    /// No device draws the test picture rightly.
    Without3d,
}

pub struct Graphics {
    clock: &'static dyn Clock,
    pub health: RwSignal<Health>,
    device: Local<RefCell<Rc<Device>>>,
}

/// One device, with what is kept on it.
pub struct Device {
    pub gpu: Gpu,
    pub textures: Textures,
    /// Scripts' pictures take turns, and keep the tables of the last one.
    pub offscreen: Mutex<Offscreen>,
    /// Dropping this resolves `retired`.
    in_use: Cell<Option<oneshot::Sender<()>>>,
    retired: future::Shared<oneshot::Receiver<()>>,
}

impl Device {
    fn new(textures: Textures) -> Rc<Self> {
        let (in_use, retired) = oneshot::channel();
        let (gpu, offscreen) = (textures.gpu.clone(), Mutex::default());
        Rc::new(Self { gpu, textures, offscreen, in_use: Cell::new(Some(in_use)), retired: retired.shared() })
    }
}

impl Graphics {
    pub fn new(clock: &'static dyn Clock, textures: Textures) -> Self {
        Self { clock, health: RwSignal::default(), device: Local::new(RefCell::new(Device::new(textures))) }
    }

    pub fn device(&self) -> Rc<Device> {
        Rc::clone(&self.device.borrow())
    }

    pub fn gpu(&self) -> Gpu {
        self.device().gpu.clone()
    }

    pub fn policy(&self) -> Policy {
        *self.device().gpu.policy()
    }

    pub fn texture_plan(&self, grid: &Grid) -> TexturePlan {
        TexturePlan::new(&self.device().gpu, grid)
    }

    /// Without subscribing.
    pub fn is_sound(&self) -> bool {
        self.health.get_untracked() == Health::Sound
    }

    fn replace_device(&self, gpu: Gpu) {
        let device = Device::new(self.device().textures.emptied_for(gpu));
        self.device.replace(device).in_use.take();
    }

    /// Resolves when the device has been tested, and is not being replaced.
    pub async fn tested(&self) {
        while self.health.get_untracked() == Health::Unknown {
            self.clock.sleep(10).await;
        }
    }

    /// Runs `work` on a tested device, and once more whenever that was replaced meanwhile.
    pub async fn on_tested_device<T>(&self, work: impl AsyncFn() -> T) -> T {
        loop {
            self.tested().await;
            if let Some(outcome) = self.unless_device_fails(work()).await {
                return outcome;
            }
        }
    }

    /// `None` if the device is replaced during the work or because of it, whatever that has given.
    pub async fn unless_device_fails<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let checked = async {
            let outcome = work.await;
            // A fault of this work has been reported by now.
            self.clock.pause().await;
            self.tested().await;
            outcome
        };
        self.while_device_lasts(checked).await
    }

    /// Drops `work` where it waits if the device is replaced. All work that holds on to something of the GPU's while
    /// it waits runs under this, as wgpu panics when one device is handed another's texture or buffer.
    pub async fn while_device_lasts<T>(&self, work: impl Future<Output = T>) -> Option<T> {
        let retired = self.device().retired.clone();
        // `select` polls its first argument first.
        match select(retired, pin!(work)).await {
            Either::Left(_) => None,
            Either::Right((outcome, _)) => Some(outcome),
        }
    }

    /// [`Self::on_tested_device`] for 3D pictures, which are refused where they would be wrong.
    pub async fn draw_3d<T>(&self, draw: impl AsyncFn() -> Result<T>) -> Result<T> {
        self.on_tested_device(async || if self.is_sound() { draw().await } else { Err(Error::No3d) }).await
    }

    pub async fn upload_mesh(&self, mesh: &Shared<Mesh>) -> Result<Shared<GpuMesh>> {
        Ok(Shared::new(GpuMesh::upload(&self.gpu(), mesh).await?))
    }

    pub async fn read_mesh(&self, mesh: &Shared<GpuMesh>) -> Result<Shared<Mesh>> {
        Ok(GpuMesh::read(mesh, &self.gpu()).await?)
    }

    /// Frees what belongs to volumes that are no longer open.
    pub fn release(&self, is_open: &dyn Fn(&Shared<Volume>) -> bool) {
        let device = self.device();
        device.textures.release(is_open);
        if let Some(mut offscreen) = device.offscreen.try_lock() {
            *offscreen = Offscreen::default();
        }
    }
}
