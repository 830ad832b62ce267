//! Keeps a sound device under the views: tests each new one, and replaces one that fails. [`Recovery`] decides how.

use std::pin::pin;

use derive_new::new;
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use futures::future::{Either, select};
use tomolens_render::{
    Backend, DeviceClass, Fault, Gpu, GpuError, Recovery, Remedy, SelfTestError, self_test, warm_up,
};

use super::{Diagnostics, Frames, Graphics, Health, Screen};
use crate::Result;
use crate::features::{Feature, Features};
use crate::jobs::{Messages, Severity};
use crate::platform::{Canvas, Clock, Display, PlatformError, System};
use crate::reactive::*;

/// Before each try. A driver takes seconds to restart, and the first wait lets the old device's work run out.
const WAITS_MS: [u32; 4] = [300, 1000, 3000, 6000];
/// For the test picture. A slow driver compiles its shader in a tenth of this.
const PATIENCE_MS: u32 = 45_000;
const ADVICE: &str = "Save the workspace, which needs no graphics, and reload the page";
const WEBGPU_FAILED: &str = "WebGPU has failed, so Tomolens now draws with WebGL2. Nothing is lost, but surfaces \
     take longer to make. Help > Copy diagnostics has the cause.";
const NO_WEBGPU: &str = "WebGPU does not work here, so Tomolens draws with WebGL2. Surfaces take longer to make.";

/// A canvas, and the line on which its device's faults are told.
pub struct Connection {
    pub canvas: Box<dyn Canvas>,
    pub faults: Faults,
}

pub struct Faults(UnboundedSender<Fault>, UnboundedReceiver<Fault>);

impl Connection {
    async fn new(display: &dyn Display, backend: Backend, halved_bytes: &[u64]) -> Result<Self, PlatformError> {
        let (sender, receiver) = unbounded();
        let canvas = display.connect(backend, halved_bytes, sender.clone()).await;
        let canvas = canvas.map_err(|cause| PlatformError(format!("{}: {cause}", backend.name())))?;
        Ok(Self { canvas, faults: Faults(sender, receiver) })
    }

    /// With why WebGPU is not used, if it was wanted. The error gives the cause for each of the two.
    pub async fn first(display: &dyn Display, wanted: Backend) -> Result<(Self, Option<PlatformError>), PlatformError> {
        match Self::new(display, wanted, &[]).await {
            Err(first) if wanted == Backend::WebGpu => match Self::new(display, Backend::WebGl2, &[]).await {
                Ok(connection) => Ok((connection, Some(first))),
                Err(second) => Err(PlatformError(format!("{first}. {second}"))),
            },
            outcome => Ok((outcome?, None)),
        }
    }
}

#[derive(new)]
pub struct DeviceLoss {
    clock: &'static dyn Clock,
    display: &'static dyn Display,
    system: &'static dyn System,
    graphics: &'static Graphics,
    frames: &'static Frames,
    screen: &'static Screen,
    features: &'static Features,
    messages: &'static Messages,
    diagnostics: &'static Diagnostics,
}

impl DeviceLoss {
    pub fn start(&'static self, faults: Faults, why_not_webgpu: Option<PlatformError>) {
        if let Some(cause) = why_not_webgpu {
            self.diagnostics.log(&cause.0);
            self.messages.note(NO_WEBGPU);
        }
        spawn(self.test_device(faults.0.clone()));
        spawn(self.watch(faults));
    }

    async fn watch(&'static self, mut faults: Faults) {
        let (screen, mut recovery, mut halved_bytes) = (self.screen, Recovery::default(), Vec::new());
        let mut can_switch = screen.backend() == Backend::WebGpu;
        while let Some(fault) = faults.1.next().await {
            let fault = if screen.is_lost() { Fault::Error(GpuError::Lost) } else { fault };
            self.diagnostics.log(&format!("{}: {}", screen.backend().name(), fault.details()));
            let health = self.graphics.health.get_untracked();
            let (mut remedy, mut next) = (recovery.remedy(&fault, can_switch, self.clock.now_ms()), None);
            if let Remedy::Reconnect { halves_textures } = remedy {
                self.suspend();
                halved_bytes.extend(halves_textures.then(|| self.graphics.device().textures.largest_bytes()));
                next = self.reconnect(&halved_bytes).await;
                if next.is_none() {
                    remedy = if can_switch { Remedy::SwitchToWebGl } else { Remedy::StopDrawing };
                }
            }
            if remedy == Remedy::SwitchToWebGl {
                self.suspend();
                can_switch = false;
                let outcome = Connection::new(self.display, Backend::WebGl2, &halved_bytes).await;
                next = outcome.inspect_err(|cause| self.diagnostics.log(&cause.0)).ok();
                if next.is_none() {
                    self.graphics.health.set(health);
                    screen.resume(None);
                    remedy = Recovery::without_webgl(&fault);
                    if (health, remedy) == (Health::Unknown, Remedy::Report) {
                        // Its verdict may have come while the screen was halted.
                        spawn(self.test_device(faults.0.clone()));
                    }
                }
            }
            if let Some(connection) = next {
                faults = connection.faults;
                self.move_to(connection.canvas);
                spawn(self.test_device(faults.0.clone()));
            }
            self.announce(remedy, &fault);
            if remedy == Remedy::StopDrawing {
                return screen.halt();
            }
        }
    }

    fn suspend(&self) {
        self.screen.halt();
        self.graphics.health.set(Health::Unknown);
        self.frames.is_drawing.set(true);
    }

    async fn reconnect(&self, halved_bytes: &[u64]) -> Option<Connection> {
        for wait_ms in WAITS_MS {
            self.clock.sleep(wait_ms).await;
            match Connection::new(self.display, self.screen.backend(), halved_bytes).await {
                Ok(connection) => return Some(connection),
                Err(cause) if Some(&wait_ms) == WAITS_MS.last() => {
                    self.diagnostics.log(&format!("No new device from {cause}"))
                }
                Err(_) => {}
            }
        }
        None
    }

    fn move_to(&self, canvas: Box<dyn Canvas>) {
        let failed_adapter = self.screen.adapter_name();
        self.graphics.replace_device(canvas.gpu().clone());
        self.features.each(Feature::forget_device);
        self.screen.resume(Some(canvas));
        if self.screen.adapter_name() != failed_adapter {
            self.diagnostics.log(&format!("Moved from {failed_adapter} to {}", self.screen.adapter_name()));
        }
    }

    fn announce(&self, remedy: Remedy, fault: &Fault) {
        match remedy {
            Remedy::Reconnect { .. } => {
                self.messages.note("The graphics card was reset. The views are drawn anew, and nothing is lost.")
            }
            // It may come while the user is choosing files.
            Remedy::SwitchToWebGl => self.messages.tell(Severity::Notice, WEBGPU_FAILED.into(), Vec::new()),
            Remedy::Report => {
                self.screen.submit_views_apart();
                self.system.log_error(&fault.details());
                self.messages.fault("Drawing failed", &GpuError::Refused(String::new()));
            }
            Remedy::Withhold3d => {
                self.graphics.health.set(Health::Without3d);
                self.frames.redraw();
            }
            Remedy::StopDrawing => {
                self.graphics.health.set(Health::Without3d);
                self.frames.is_drawing.set(false);
                self.messages.fault("The graphics card keeps failing", &ADVICE);
            }
        }
    }

    async fn test_device(&self, faults: UnboundedSender<Fault>) {
        let gpu = self.graphics.gpu();
        // The drop zone comes first.
        self.clock.painted().await;
        let began_ms = self.clock.now_ms();
        let mut outcome = match select(pin!(self_test(&gpu)), self.clock.sleep(PATIENCE_MS)).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => Err(SelfTestError::NoAnswer),
        };
        let test_ms = self.clock.now_ms() - began_ms;
        let round_trip_ms = if outcome.is_ok() { self.round_trip_ms(&gpu).await } else { 0.0 };
        // An open line says that this is still the device in use.
        if outcome.is_ok() && !faults.is_closed() && !self.screen.is_halted() {
            self.screen.set_round_trip(round_trip_ms);
            self.frames.times.write().self_test_ms = Some(test_ms);
            self.graphics.health.set(Health::Sound);
            self.frames.redraw();
            // A software adapter would take the cores that a first drop needs.
            if gpu.policy().class != DeviceClass::Software {
                outcome = warm_up(&gpu).await;
            }
        }
        if let Err(error) = outcome {
            _ = faults.unbounded_send(Fault::FailedSelfTest(error));
        }
    }

    /// The least of a few, as the page may be busy.
    async fn round_trip_ms(&self, gpu: &Gpu) -> f64 {
        let mut least_ms = f64::MAX;
        for _ in 0..3 {
            let began_ms = self.clock.now_ms();
            gpu.finished().await;
            least_ms = least_ms.min(self.clock.now_ms() - began_ms);
        }
        least_ms
    }

    /// After the shaders have been [replaced](tomolens_render::replace_shaders).
    #[cfg(debug_assertions)]
    pub fn draw_with_new_shaders(&self) {
        self.graphics.gpu().forget_pipelines();
        self.features.each(Feature::forget_device);
        self.messages.shown.set(Vec::new());
        self.graphics.health.set(Health::Sound);
        self.screen.resume(None);
    }
}
