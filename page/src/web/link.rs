//! A canvas and the device that draws to it, through WebGPU or WebGL2.

use std::rc::Rc;

use futures::FutureExt;
use futures::channel::mpsc::UnboundedSender;
use gloo::events::EventListener;
use js_sys::{Function, Promise};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext};
use wgpu::Backends;

use super::machine::{machine, webgl_context};
use super::waits::{pause, rest};
use super::{describe, field};
use crate::gpu::{Backend, Fault, Gpu, GpuError, Machine, Policy};
use crate::text::plain_error;

/// Makes links, each with what has been learnt from the earlier ones.
pub struct Connector {
    /// From `boot.js`. It resolves when the part of the program that WebGL2 needs has joined the rest.
    pub load_webgl: Function,
    /// For each time that a device was lost again, the bytes of its largest texture.
    pub failures: Vec<u64>,
}

pub struct Link {
    pub gpu: Gpu,
    pub canvas: HtmlCanvasElement,
    pub machine: Machine,
    surface: wgpu::Surface<'static>,
    format: wgpu::TextureFormat,
    context: Option<WebGl2RenderingContext>,
}

impl Connector {
    /// `faults` hears all that goes wrong on the new device. The error is a clause for the user.
    pub async fn connect(&self, backend: Backend, faults: UnboundedSender<Fault>) -> Result<Link, String> {
        let canvas: HtmlCanvasElement =
            gloo::utils::document().create_element("canvas").map_err(describe)?.unchecked_into();
        let (backends, context) = match backend {
            Backend::WebGpu => {
                let offered = field(&gloo::utils::window().navigator(), "gpu");
                offered.is_object().then_some(()).ok_or("the browser does not offer it")?;
                (Backends::BROWSER_WEBGPU, None)
            }
            Backend::WebGl2 if cfg!(feature = "webgl") => {
                let context = webgl_context(&canvas).ok_or("the browser does not offer it")?;
                let loading = self.load_webgl.call0(&JsValue::NULL).map_err(describe)?;
                JsFuture::from(Promise::resolve(&loading)).await.map_err(describe)?;
                (Backends::GL, Some(context))
            }
            Backend::WebGl2 => return Err("a development build leaves it out".into()),
        };
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let surface = instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas.clone()));
        let surface = surface.map_err(|_| "the browser gives no such canvas")?;
        let plain = |error: GpuError| plain_error(&error.to_string());
        let adapter = Gpu::adapter(&instance, Some(&surface)).await.map_err(plain)?;
        let gpu = Gpu::generous(&adapter).await.map_err(plain)?;
        let format = surface.get_capabilities(&adapter).formats.first().map(|format| format.remove_srgb_suffix());
        let format = format.ok_or("the canvas offers no format")?;

        let machine = machine(&gpu, context.as_ref());
        let mut policy = self.failures.iter().copied().fold(Policy::of(&machine), Policy::halved);
        if context.is_some() {
            let can_draw_to = |format| {
                adapter
                    .get_texture_format_features(format)
                    .allowed_usages
                    .contains(wgpu::TextureUsages::RENDER_ATTACHMENT)
            };
            if !can_draw_to(wgpu::TextureFormat::Rgba16Float) {
                return Err("it cannot draw to floating-point textures".into());
            }
            policy.has_half_texels |= !can_draw_to(wgpu::TextureFormat::R32Float);
        }
        let mut link = Link { gpu: gpu.with_policy(policy), canvas, machine, surface, format, context };
        link.listen(faults);
        Ok(link)
    }
}

impl Link {
    pub fn backend(&self) -> Backend {
        if self.context.is_some() { Backend::WebGl2 } else { Backend::WebGpu }
    }

    /// WebGL knows it before its event comes.
    pub fn is_lost(&self) -> bool {
        self.context.as_ref().is_some_and(WebGl2RenderingContext::is_context_lost)
    }

    fn listen(&mut self, faults: UnboundedSender<Fault>) {
        let tell = move |error| _ = faults.unbounded_send(Fault::Error(error));
        let (of_command, of_device, of_context) = (tell.clone(), tell.clone(), tell.clone());
        self.gpu.on_fault = Some(Rc::new(tell));
        self.gpu.device.on_uncaptured_error(std::sync::Arc::new(move |error| match error {
            wgpu::Error::OutOfMemory { .. } => of_command(GpuError::OutOfMemory),
            _ => of_command(GpuError::Refused(error.to_string())),
        }));
        self.gpu.device.set_device_lost_callback(move |_, _| of_device(GpuError::Lost));
        EventListener::once(&self.canvas, "webglcontextlost", move |_| of_context(GpuError::Lost)).forget();
        match self.context.clone() {
            Some(context) => {
                let asked = context.clone();
                self.gpu.breather = Some(Rc::new(move || breathe(context.clone()).boxed_local()));
                self.gpu.has_run_out_of_memory = Some(Rc::new(move || has_run_out_of_memory(&asked)));
            }
            None => self.gpu.timer = Some(Rc::new(|ms| rest(ms).boxed_local())),
        }
    }

    /// Gives its memory back.
    pub fn close(self) {
        if self.context.is_none() {
            self.gpu.device.destroy();
        } else if let Some(extension) =
            self.context.as_ref().and_then(|it| it.get_extension("WEBGL_lose_context").ok()?)
        {
            _ = Function::from(field(&extension, "loseContext")).call0(&extension);
        }
        // Dropping a lost WebGL device would wait for it.
        std::mem::forget(self);
    }

    pub fn has_size(&self, size: [u32; 2]) -> bool {
        self.surface.get_configuration().is_some() && [self.canvas.width(), self.canvas.height()] == size
    }

    /// Hands `draw` the canvas at this size, if the browser gives it.
    pub fn present(&self, size @ [width, height]: [u32; 2], draw: impl FnOnce(&wgpu::TextureView)) -> bool {
        if !self.has_size(size) {
            let configuration = wgpu::SurfaceConfiguration {
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
                format: self.format,
                color_space: Default::default(),
                width,
                height,
                present_mode: wgpu::PresentMode::Fifo,
                desired_maximum_frame_latency: 2,
                alpha_mode: wgpu::CompositeAlphaMode::Opaque,
                view_formats: Vec::new(),
            };
            self.surface.configure(&self.gpu.device, &configuration);
        }
        let (wgpu::CurrentSurfaceTexture::Success(target) | wgpu::CurrentSurfaceTexture::Suboptimal(target)) =
            self.surface.get_current_texture()
        else {
            return false;
        };
        draw(&target.texture.create_view(&Default::default()));
        self.gpu.queue.present(target);
        true
    }
}

/// A context keeps one flag for each kind of error, and gives them one by one.
fn has_run_out_of_memory(context: &WebGl2RenderingContext) -> bool {
    let errors = std::iter::repeat_with(|| context.get_error()).take(8);
    let errors: Vec<_> = errors.take_while(|&error| error != WebGl2RenderingContext::NO_ERROR).collect();
    // ANGLE calls a texture past its own limit on bytes an invalid operation.
    [WebGl2RenderingContext::OUT_OF_MEMORY, WebGl2RenderingContext::INVALID_OPERATION]
        .iter()
        .any(|it| errors.contains(it))
}

async fn breathe(context: WebGl2RenderingContext) -> bool {
    // In a hidden tab, a timer may take a second.
    if gloo::utils::document().hidden() {
        pause().await
    } else {
        rest(1).await
    }
    !context.is_context_lost()
}
