//! A canvas and the device that draws to it: WebGPU's where that starts, else WebGL2's.

use std::rc::Rc;

use futures::FutureExt;
use futures::channel::mpsc::{UnboundedReceiver, unbounded};
use gloo::events::EventListener;
use js_sys::Reflect;
use wasm_bindgen::JsCast;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext};
use wgpu::Backends;

use super::describe;
use super::waits::{pause, rest};
use crate::gpu::{Gpu, GpuError};

pub struct Link {
    pub gpu: Gpu,
    pub canvas: HtmlCanvasElement,
    surface: wgpu::Surface<'static>,
    format: wgpu::TextureFormat,
    context: Option<WebGl2RenderingContext>,
}

impl Link {
    /// The error gives the cause for each of the two.
    pub async fn connect() -> Result<Self, String> {
        let first = match Reflect::get(&gloo::utils::window().navigator(), &"gpu".into()) {
            Ok(gpu) if gpu.is_object() => Self::through(Backends::BROWSER_WEBGPU).await,
            _ => Err("the browser does not offer it".into()),
        };
        let (Err(first), true) = (&first, cfg!(feature = "webgl")) else { return first };
        Self::through(Backends::GL).await.map_err(|second| format!("WebGPU: {first}. WebGL2: {second}"))
    }

    async fn through(backends: Backends) -> Result<Self, String> {
        let canvas: HtmlCanvasElement =
            gloo::utils::document().create_element("canvas").map_err(describe)?.unchecked_into();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..wgpu::InstanceDescriptor::new_without_display_handle()
        });
        let surface = instance.create_surface(wgpu::SurfaceTarget::Canvas(canvas.clone()));
        let surface = surface.map_err(|_| "the browser gives no such canvas")?;
        let adapter = Gpu::adapter(&instance, Some(&surface)).await.map_err(|error| error.to_string())?;
        let mut gpu = Gpu::generous(&adapter).await.map_err(|error| error.to_string())?;
        let format = surface.get_capabilities(&adapter).formats.first().map(|format| format.remove_srgb_suffix());
        let context = canvas.get_context("webgl2").ok().flatten().map(JsCast::unchecked_into::<WebGl2RenderingContext>);
        if let Some(context) = context.clone() {
            let features = adapter.get_texture_format_features(wgpu::TextureFormat::Rgba16Float);
            if !features.allowed_usages.contains(wgpu::TextureUsages::RENDER_ATTACHMENT) {
                return Err("it cannot draw to floating-point textures".into());
            }
            gpu.breather = Some(Rc::new(move || breathe(context.clone()).boxed_local()));
        }
        Ok(Self { gpu, canvas, surface, format: format.ok_or("the canvas offers no format")?, context })
    }

    /// WebGL knows it before its event comes.
    pub fn is_lost(&self) -> bool {
        self.context.as_ref().is_some_and(WebGl2RenderingContext::is_context_lost)
    }

    /// All that goes wrong outside a checked call.
    pub fn faults(&self) -> UnboundedReceiver<GpuError> {
        let (faults, heard) = unbounded();
        let (of_device, of_context) = (faults.clone(), faults.clone());
        self.gpu.device.on_uncaptured_error(std::sync::Arc::new(move |error| {
            let is_memory = matches!(error, wgpu::Error::OutOfMemory { .. });
            _ = faults.unbounded_send(if is_memory {
                GpuError::OutOfMemory
            } else {
                GpuError::Refused(error.to_string())
            });
        }));
        self.gpu.device.set_device_lost_callback(move |_, _| _ = of_device.unbounded_send(GpuError::Lost));
        EventListener::once(&self.canvas, "webglcontextlost", move |_| _ = of_context.unbounded_send(GpuError::Lost))
            .forget();
        heard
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

    /// As the browser names it.
    pub fn adapter_name(&self) -> String {
        const UNMASKED_RENDERER: u32 = 0x9246;
        let of_webgl = |context: &WebGl2RenderingContext| {
            _ = context.get_extension("WEBGL_debug_renderer_info");
            context.get_parameter(UNMASKED_RENDERER).ok()?.as_string()
        };
        // wgpu passes on only the description, which browsers leave empty.
        let of_webgpu = || {
            let info = Reflect::get(self.gpu.device.as_webgpu()?, &"adapterInfo".into()).ok()?;
            let words =
                ["vendor", "architecture", "description"].map(|key| Reflect::get(&info, &key.into()).ok()?.as_string());
            Some(words.into_iter().flatten().collect::<Vec<_>>().join(" "))
        };
        let name = self.context.as_ref().map_or_else(of_webgpu, of_webgl).unwrap_or_default();
        format!("{} {name}", if self.context.is_some() { "WebGL2" } else { "WebGPU" }).trim().into()
    }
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
