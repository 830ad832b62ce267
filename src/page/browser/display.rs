//! A canvas and the device that draws to it, through WebGPU or WebGL2.

use std::cell::RefCell;
use std::rc::Rc;

use futures::FutureExt;
use futures::channel::mpsc::UnboundedSender;
use futures::future::LocalBoxFuture;
use gloo::events::EventListener;
use js_sys::{Function, Promise};
use tomolens_app::platform::{Canvas, Clock, Display, Image, Panel, Pending, PlatformError, VideoEncoder, VideoFormat};
use tomolens_app::reactive::Local;
use tomolens_core::text::plain_error;
use tomolens_render::{Backend, Fault, Gpu, GpuError, Machine, Policy};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext};
use wgpu::Backends;

use super::clock::BrowserClock;
use super::machine::{machine, webgl_context};
use super::video::{Video, can_encode};
use super::{describe, field};

thread_local!(static SHOWN: RefCell<Option<HtmlCanvasElement>> = const { RefCell::new(None) });

/// For the stage to put into the page.
pub fn shown_canvas() -> Option<HtmlCanvasElement> {
    SHOWN.with_borrow(Clone::clone)
}

pub struct BrowserDisplay {
    load_webgl: Local<Function>,
}

impl Display for BrowserDisplay {
    fn connect<'a>(
        &'a self,
        backend: Backend,
        halved_bytes: &'a [u64],
        faults: UnboundedSender<Fault>,
    ) -> Pending<'a, Box<dyn Canvas>> {
        Box::pin(async move { Ok(Box::new(self.new_canvas(backend, halved_bytes, faults).await?) as Box<dyn Canvas>) })
    }

    fn annotations(&self, panel: &Panel) -> Pending<'_, Image> {
        let drawing = JsFuture::from(crate::ui::annotations_of(panel));
        Box::pin(async move {
            let image: web_sys::ImageData = drawing.await.map_err(describe)?.unchecked_into();
            Ok(Image { size: [image.width(), image.height()], rgba: image.data().0 })
        })
    }

    fn can_encode(&self, format: VideoFormat, size: [u32; 2]) -> LocalBoxFuture<'static, bool> {
        Box::pin(can_encode(format, size))
    }

    fn encoder(
        &self,
        format: VideoFormat,
        size: [u32; 2],
        frames_per_second: u32,
    ) -> Pending<'_, Box<dyn VideoEncoder>> {
        Box::pin(
            async move { Ok(Box::new(Video::new(format, size, frames_per_second).await?) as Box<dyn VideoEncoder>) },
        )
    }
}

struct BrowserCanvas {
    gpu: Gpu,
    canvas: HtmlCanvasElement,
    machine: Machine,
    surface: wgpu::Surface<'static>,
    format: wgpu::TextureFormat,
    context: Option<WebGl2RenderingContext>,
}

impl BrowserDisplay {
    pub fn new(load_webgl: Function) -> Self {
        Self { load_webgl: Local::new(load_webgl) }
    }

    async fn new_canvas(
        &self,
        backend: Backend,
        halved_bytes: &[u64],
        faults: UnboundedSender<Fault>,
    ) -> Result<BrowserCanvas, PlatformError> {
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
        let plain = |error: GpuError| PlatformError(plain_error(&error.to_string()));
        let adapter = Gpu::adapter(&instance, Some(&surface)).await.map_err(plain)?;
        let gpu = Gpu::with_adapter_limits(&adapter).await.map_err(plain)?;
        let format = surface.get_capabilities(&adapter).formats.first().map(|format| format.remove_srgb_suffix());
        let format = format.ok_or("the canvas offers no format")?;

        let machine = machine(&gpu, context.as_ref());
        let mut policy = halved_bytes.iter().copied().fold(Policy::of(&machine), Policy::halved);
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
        let mut canvas = BrowserCanvas { gpu: gpu.with_policy(policy), canvas, machine, surface, format, context };
        canvas.listen(faults);
        Ok(canvas)
    }
}

impl BrowserCanvas {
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
            // Chromium looks for finished work every 2 ms, and empty submissions would only keep its cores busy.
            None if gloo::utils::window().navigator().user_agent().is_ok_and(|agent| agent.contains("Chrome/")) => {}
            None => self.gpu.timer = Some(Rc::new(|ms| BrowserClock.sleep(ms))),
        }
    }
}

impl Canvas for BrowserCanvas {
    fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn backend(&self) -> Backend {
        if self.context.is_some() { Backend::WebGl2 } else { Backend::WebGpu }
    }

    fn is_lost(&self) -> bool {
        self.context.as_ref().is_some_and(WebGl2RenderingContext::is_context_lost)
    }

    fn show(&self) {
        _ = SHOWN.replace(Some(self.canvas.clone())).map(|before| before.replace_with_with_node_1(&self.canvas));
    }

    fn close(self: Box<Self>) {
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

    fn has_size(&self, size: [u32; 2]) -> bool {
        self.surface.get_configuration().is_some() && [self.canvas.width(), self.canvas.height()] == size
    }

    fn present(&self, size @ [width, height]: [u32; 2], draw: &mut dyn FnMut(&wgpu::TextureView)) -> bool {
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
    if BrowserClock.is_hidden() {
        BrowserClock.pause().await
    } else {
        BrowserClock.sleep(1).await
    }
    !context.is_context_lost()
}
