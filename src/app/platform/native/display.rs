//! The machine's own graphics adapter, drawing into a texture in place of a canvas.

use std::rc::Rc;

use futures::channel::mpsc::UnboundedSender;
use futures::future::LocalBoxFuture;
use tomolens_render::{Backend, Fault, Gpu, GpuError, Machine, Policy};

use crate::platform::{Canvas, Display, Image, Panel, Pending, PlatformError, VideoEncoder, VideoFormat};
use crate::reactive::*;

type PolicyChange = fn(&mut Policy);

#[derive(Default)]
pub struct NativeDisplay {
    /// Changes the budgets of each device that is connected from now on.
    pub adjust_policy: Local<Cell<Option<PolicyChange>>>,
    /// How many times a canvas has been drawn to.
    pub present_count: Local<Rc<Cell<u64>>>,
    faults: Local<RefCell<Option<UnboundedSender<Fault>>>>,
}

impl NativeDisplay {
    /// Reports a fault, as the device in use would.
    pub fn fail(&self, error: GpuError) {
        self.faults.borrow().iter().for_each(|faults| _ = faults.unbounded_send(Fault::Error(error.clone())));
    }
}

impl Display for NativeDisplay {
    fn connect<'a>(
        &'a self,
        backend: Backend,
        halved_bytes: &'a [u64],
        faults: UnboundedSender<Fault>,
    ) -> Pending<'a, Box<dyn Canvas>> {
        Box::pin(async move {
            if backend == Backend::WebGl2 {
                return Err("only a browser has it".into());
            }
            let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
            let refusal = |error: GpuError| PlatformError(error.to_string());
            let adapter = Gpu::adapter(&instance, None).await.map_err(refusal)?;
            let machine = Machine { adapter: adapter.get_info().name, core_count: 2, ..Machine::default() };
            let mut policy = halved_bytes.iter().copied().fold(Policy::of(&machine), Policy::halved);
            self.adjust_policy.get().inspect(|adjust| adjust(&mut policy));
            let gpu = Gpu::with_adapter_limits(&adapter).await.map_err(refusal)?.with_policy(policy);
            self.faults.replace(Some(faults));
            let present_count = Rc::clone(&self.present_count);
            Ok(Box::new(NativeCanvas { gpu, machine, size: Cell::default(), present_count }) as Box<dyn Canvas>)
        })
    }

    /// Only the page draws labels.
    fn annotations(&self, &Panel { size, .. }: &Panel) -> Pending<'_, Image> {
        Box::pin(async move { Ok(Image::filled(size, [0; 4])) })
    }

    fn can_encode(&self, _: VideoFormat, _: [u32; 2]) -> LocalBoxFuture<'static, bool> {
        Box::pin(async { false })
    }

    fn encoder(&self, _: VideoFormat, _: [u32; 2], _: u32) -> Pending<'_, Box<dyn VideoEncoder>> {
        Box::pin(async { Err("only a browser encodes video".into()) })
    }
}

struct NativeCanvas {
    gpu: Gpu,
    machine: Machine,
    size: Cell<[u32; 2]>,
    present_count: Rc<Cell<u64>>,
}

impl Canvas for NativeCanvas {
    fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    fn machine(&self) -> &Machine {
        &self.machine
    }

    fn backend(&self) -> Backend {
        Backend::WebGpu
    }

    fn is_lost(&self) -> bool {
        false
    }

    fn show(&self) {}

    fn has_size(&self, size: [u32; 2]) -> bool {
        self.size.get() == size
    }

    fn present(&self, size @ [width, height]: [u32; 2], draw: &mut dyn FnMut(&wgpu::TextureView)) -> bool {
        let target = self.gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("canvas"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        draw(&target.create_view(&Default::default()));
        self.size.set(size);
        self.present_count.update(|count| count + 1);
        true
    }

    fn close(self: Box<Self>) {}
}
