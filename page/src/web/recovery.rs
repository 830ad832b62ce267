//! Keeps a sound device under the views: tests each new one, and replaces one that fails. [`Recovery`] decides how.

use std::pin::pin;
use std::rc::Rc;

use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use futures::future::{Either, select};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::graphics::Graphics;
use super::link::{Connector, Link};
use super::waits::{painted, pause, rest};
use super::{Screen, Session, Severity, now_ms};
use crate::gpu::{Backend, DeviceClass, Fault, Gpu, GpuError, Recovery, Remedy, SelfTestError, self_test, warm_up};

/// Before each try. A driver takes seconds to restart, and the first wait lets the old device's work run out.
const WAITS_MS: [u32; 4] = [300, 1000, 3000, 6000];
/// For the test picture. A slow driver compiles its shader in a tenth of this.
const PATIENCE_MS: u32 = 45_000;
const ADVICE: &str = "Save the workspace, which needs no graphics, and reload the page";
const WEBGPU_FAILED: &str = "WebGPU has failed, so Tomolens now draws with WebGL2. Nothing is lost, but surfaces take longer to make. Help > Copy diagnostics has the cause.";
pub(super) const NO_WEBGPU: &str =
    "WebGPU does not work here, so Tomolens draws with WebGL2. Surfaces take longer to make.";
pub const NO_3D: &str = "This browser cannot draw a correct 3D picture on this graphics card. Try another browser, or update the graphics driver";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    /// The device is being tested or replaced.
    Unknown,
    Sound,
    /// No device draws the test picture rightly.
    Without3d,
}

/// A link, and both ends of the line on which its faults are told.
pub(super) struct Connection {
    pub link: Link,
    pub faults: Faults,
}

pub(super) struct Faults(UnboundedSender<Fault>, UnboundedReceiver<Fault>);

impl Connection {
    async fn new(connector: &Connector, backend: Backend) -> Result<Self, String> {
        let (sender, receiver) = unbounded();
        Ok(Self { link: connector.connect(backend, sender.clone()).await?, faults: Faults(sender, receiver) })
    }

    /// With why WebGPU is not used, if it was wanted. The error gives the cause for each of the two.
    pub(super) async fn first(connector: &Connector, wants_webgl: bool) -> Result<(Self, Option<String>), String> {
        let cause = match wants_webgl {
            true => None,
            false => match Self::new(connector, Backend::WebGpu).await {
                Ok(connection) => return Ok((connection, None)),
                Err(cause) => Some(format!("WebGPU: {cause}")),
            },
        };
        match Self::new(connector, Backend::WebGl2).await {
            Ok(connection) => Ok((connection, cause)),
            Err(second) => Err(cause.into_iter().chain([format!("WebGL2: {second}")]).collect::<Vec<_>>().join(". ")),
        }
    }

    /// The error is the last try's.
    async fn again(connector: &Connector, backend: Backend) -> Result<Self, String> {
        let mut outcome = Err(String::new());
        for wait_ms in WAITS_MS {
            if outcome.is_err() {
                rest(wait_ms).await;
                outcome = Self::new(connector, backend).await;
            }
        }
        outcome
    }
}

impl Session {
    pub(super) async fn watch_graphics(self, screen: Screen, mut connector: Connector, mut faults: Faults) {
        let (mut recovery, mut can_switch) = (Recovery::default(), screen.backend() == Backend::WebGpu);
        spawn_local(self.test_device(screen.clone(), faults.0.clone()));
        while let Some(fault) = faults.1.next().await {
            let fault = if screen.is_lost() { Fault::Error(GpuError::Lost) } else { fault };
            self.log_graphics(&format!("{}: {}", screen.backend().name(), fault.details()));
            let failed_adapter = screen.adapter_name();
            let (health, mut remedy) = (self.health.get_untracked(), recovery.remedy(&fault, can_switch, now_ms()));
            let mut next = None;
            if let Remedy::Reconnect { halves_textures } = remedy {
                self.suspend(&screen);
                if halves_textures {
                    connector.failures.push(self.graphics.read_value().largest_texture_bytes());
                }
                next = Connection::again(&connector, screen.backend())
                    .await
                    .inspect_err(|cause| self.log_graphics(&format!("No new device: {cause}")))
                    .ok();
                remedy = if next.is_some() {
                    remedy
                } else if can_switch {
                    Remedy::SwitchToWebGl
                } else {
                    Remedy::StopDrawing
                };
            }
            if remedy == Remedy::SwitchToWebGl {
                self.suspend(&screen);
                can_switch = false;
                let outcome = Connection::new(&connector, Backend::WebGl2).await;
                next = outcome.inspect_err(|cause| self.log_graphics(&format!("WebGL2: {cause}"))).ok();
                if next.is_none() {
                    self.health.set(health);
                    screen.resume(None);
                    remedy = Recovery::without_webgl(&fault);
                    if (health, remedy) == (Health::Unknown, Remedy::Report) {
                        // Its verdict may have come while the screen was halted.
                        spawn_local(self.test_device(screen.clone(), faults.0.clone()));
                    }
                }
            }
            if let Some(connection) = next {
                faults = connection.faults;
                self.graphics.read_value().retire();
                self.graphics.set_value(Rc::new(Graphics::new(connection.link.gpu.clone())));
                self.contributors().iter().for_each(|contributor| contributor.forget_device(self));
                screen.resume(Some(connection.link));
                if screen.adapter_name() != failed_adapter {
                    self.log_graphics(&format!("Moved from {failed_adapter} to {}", screen.adapter_name()));
                }
                spawn_local(self.test_device(screen.clone(), faults.0.clone()));
            }
            self.announce(&screen, remedy, &fault);
            if remedy == Remedy::StopDrawing {
                return screen.halt();
            }
        }
    }

    fn suspend(self, screen: &Screen) {
        screen.halt();
        self.health.set(Health::Unknown);
        self.is_drawing.set(true);
    }

    fn announce(self, screen: &Screen, remedy: Remedy, fault: &Fault) {
        let note = |text: &str| self.tell(Severity::Note, text.into(), Vec::new());
        match remedy {
            Remedy::Reconnect { .. } => {
                note("The graphics card was reset. The views are drawn anew, and nothing is lost.")
            }
            // It may come while the user is choosing files.
            Remedy::SwitchToWebGl => self.tell(Severity::Notice, WEBGPU_FAILED.into(), Vec::new()),
            Remedy::Report => {
                screen.submit_views_apart();
                web_sys::console::error_1(&fault.details().into());
                self.fault("Drawing failed", &GpuError::Refused(String::new()).to_string());
            }
            Remedy::Withhold3d => {
                self.health.set(Health::Without3d);
                self.redraw();
            }
            Remedy::StopDrawing => {
                self.health.set(Health::Without3d);
                self.is_drawing.set(false);
                self.fault("The graphics card keeps failing", ADVICE);
            }
        }
    }

    async fn test_device(self, screen: Screen, faults: UnboundedSender<Fault>) {
        let gpu = self.gpu();
        // The drop zone comes first.
        painted().await;
        let began_ms = now_ms();
        let mut outcome = match select(pin!(self_test(&gpu)), pin!(rest(PATIENCE_MS))).await {
            Either::Left((outcome, _)) => outcome,
            Either::Right(_) => Err(SelfTestError::NoAnswer),
        };
        let test_ms = now_ms() - began_ms;
        let round_trip_ms = if outcome.is_ok() { round_trip_ms(&gpu).await } else { 0.0 };
        // An open line says that this is still the device in use.
        if outcome.is_ok() && !faults.is_closed() && !screen.is_halted() {
            screen.set_round_trip(round_trip_ms);
            self.frame_times.write().self_test_ms = Some(test_ms);
            self.health.set(Health::Sound);
            self.redraw();
            // A software adapter would take the cores that a first drop needs.
            if gpu.policy().class != DeviceClass::Software {
                outcome = warm_up(&gpu).await;
            }
        }
        if let Err(error) = outcome {
            _ = faults.unbounded_send(Fault::FailedSelfTest(error));
        }
    }

    /// Resolves when the device has been tested, and is not being replaced.
    pub async fn graphics_health(self) -> Health {
        while self.health.get_untracked() == Health::Unknown {
            rest(10).await;
        }
        self.health.get_untracked()
    }

    /// Runs `work` on a tested device, and once more whenever that was replaced meanwhile.
    pub async fn on_tested_device<T>(self, work: impl AsyncFn() -> T) -> T {
        loop {
            self.graphics_health().await;
            if let Some(outcome) = self.unless_device_fails(work()).await {
                return outcome;
            }
        }
    }

    /// `None` if the device is replaced during the work or because of it, whatever that has given.
    pub async fn unless_device_fails<T>(self, work: impl Future<Output = T>) -> Option<T> {
        let checked = async {
            let outcome = work.await;
            // A fault of this work has been reported by now.
            pause().await;
            self.graphics_health().await;
            outcome
        };
        self.while_device_lasts(checked).await
    }

    /// Drops `work` where it waits if the device is replaced. All work that holds on to something of the GPU's while
    /// it waits runs under this, as wgpu panics when one device is handed another's texture or buffer.
    pub async fn while_device_lasts<T>(self, work: impl Future<Output = T>) -> Option<T> {
        let retired = self.graphics.read_value().retired();
        // The first is asked first.
        match select(retired, pin!(work)).await {
            Either::Left(_) => None,
            Either::Right((outcome, _)) => Some(outcome),
        }
    }

    /// [`Self::on_tested_device`] for 3D pictures, which are refused where they would be wrong.
    pub(super) async fn draw_3d<T>(self, draw: impl AsyncFn() -> Result<T, String>) -> Result<T, String> {
        let is_sound = || self.health.get_untracked() == Health::Sound;
        self.on_tested_device(async || if is_sound() { draw().await } else { Err(NO_3D.into()) }).await
    }

    /// After the shaders have been [replaced](crate::gpu::replace_shaders).
    #[cfg(debug_assertions)]
    pub fn draw_with_new_shaders(self, screen: &Screen) {
        self.gpu().forget_pipelines();
        self.contributors().iter().for_each(|contributor| contributor.forget_device(self));
        self.messages.set(Vec::new());
        self.health.set(Health::Sound);
        screen.resume(None);
    }
}

/// The least of a few, as the page may be busy.
async fn round_trip_ms(gpu: &Gpu) -> f64 {
    let mut least_ms = f64::MAX;
    for _ in 0..3 {
        let began_ms = now_ms();
        gpu.finished().await;
        least_ms = least_ms.min(now_ms() - began_ms);
    }
    least_ms
}
