//! The device, and waiting for it.

use std::cell::Cell;
use std::rc::Rc;

use futures::channel::oneshot;
use futures::future::{Either, LocalBoxFuture, select};

use super::Policy;
use super::pipeline::PipelineCache;
use super::recorder::Recorder;
use super::resources::MemoryUsage;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum GpuError {
    #[error("the browser offers no graphics adapter ({0})")]
    NoAdapter(String),
    #[error("the graphics adapter refused to start ({0})")]
    NoDevice(String),
    #[error("the graphics card has run out of memory: close a series or a surface, and try again")]
    OutOfMemory,
    #[error("the graphics card was reset meanwhile: try again")]
    Lost,
    /// Holds the browser's own message, which quotes shaders and is not meant for a user.
    #[error("the graphics card refused a command: undo the last change, or reload the page")]
    Refused(String),
}

/// Yields to the event loop, and tells whether the device still exists.
pub type Breather = Rc<dyn Fn() -> LocalBoxFuture<'static, bool>>;

/// Resolves after so many milliseconds.
pub type Timer = Rc<dyn Fn(u32) -> LocalBoxFuture<'static, ()>>;

/// Cheap to clone.
#[derive(Clone)]
pub struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    /// The texture memory that one volume may take. WebGPU does not tell how much a card has, so a failure halves it.
    pub volume_budget_bytes: u64,
    /// WebGL has no completion callback, so a wait polls the device and calls this in between.
    pub breather: Option<Breather>,
    /// Firefox looks for finished work at each submission, and otherwise only every 100 ms. With a timer, a wait makes
    /// an empty submission every few milliseconds.
    pub timer: Option<Timer>,
    /// On WebGL, wgpu never reports a texture that did not fit. This asks whether one has failed since it last asked.
    pub has_run_out_of_memory: Option<Rc<dyn Fn() -> bool>>,
    /// Is called with the faults that the device's own handler misses: a refused command that is also returned as an
    /// error, and on WebGL running out of memory in a frame.
    pub on_fault: Option<Rc<dyn Fn(GpuError)>>,
    pub(super) policy: Policy,
    pub(super) recorder: Rc<Recorder>,
    pub(super) linear: wgpu::Sampler,
    pub(super) nearest: wgpu::Sampler,
    pub(super) pipelines: Rc<PipelineCache>,
    pub(super) written_bytes: Rc<Cell<u64>>,
    pub(super) memory_usage: Rc<MemoryUsage>,
}

impl Gpu {
    /// WebGL needs its `canvas` first.
    pub async fn adapter(
        instance: &wgpu::Instance,
        canvas: Option<&wgpu::Surface<'_>>,
    ) -> Result<wgpu::Adapter, GpuError> {
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options =
            wgpu::RequestAdapterOptions { power_preference, compatible_surface: canvas, ..Default::default() };
        instance.request_adapter(&options).await.map_err(|error| GpuError::NoAdapter(error.to_string()))
    }

    /// Requests the adapter's buffer sizes and 32-bit float filtering, where they exceed WebGPU's defaults.
    pub async fn with_adapter_limits(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        // Some drivers clear a new texture through a buffer of its size.
        let wgpu::Limits { max_buffer_size, max_storage_buffer_binding_size, .. } = adapter.limits();
        let limits = wgpu::Limits { max_buffer_size, max_storage_buffer_binding_size, ..wgpu::Limits::defaults() };
        let limits = limits.or_worse_values_from(&adapter.limits());
        Self::with(adapter, adapter.features() & wgpu::Features::FLOAT32_FILTERABLE, limits).await
    }

    /// With WebGPU's default limits and no optional feature.
    pub async fn with_default_limits(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        Self::with(adapter, wgpu::Features::empty(), wgpu::Limits::defaults()).await
    }

    #[doc(hidden)]
    pub async fn generous(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        Self::with_adapter_limits(adapter).await
    }

    #[doc(hidden)]
    pub async fn modest(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        Self::with_default_limits(adapter).await
    }

    pub async fn with(
        adapter: &wgpu::Adapter,
        features: wgpu::Features,
        limits: wgpu::Limits,
    ) -> Result<Self, GpuError> {
        let descriptor =
            wgpu::DeviceDescriptor { required_features: features, required_limits: limits, ..Default::default() };
        let (device, queue) =
            adapter.request_device(&descriptor).await.map_err(|error| GpuError::NoDevice(error.to_string()))?;
        let filter = wgpu::FilterMode::Linear;
        let linear = device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: filter,
            min_filter: filter,
            ..Default::default()
        });
        let nearest = device.create_sampler(&Default::default());
        let (pipelines, written_bytes, memory_usage) = Default::default();
        let gpu = Self {
            recorder: Rc::new(Recorder::new(device.clone(), queue.clone())),
            device,
            queue,
            volume_budget_bytes: 0,
            breather: None,
            timer: None,
            has_run_out_of_memory: None,
            on_fault: None,
            policy: Policy::default(),
            linear,
            nearest,
            pipelines,
            written_bytes,
            memory_usage,
        };
        Ok(Self { volume_budget_bytes: 2 * gpu.texture_bytes(), ..gpu })
    }

    /// To be chosen before anything is uploaded.
    pub fn with_policy(self, policy: Policy) -> Self {
        Self { policy, volume_budget_bytes: policy.volume_texture_bytes.min(2 * self.texture_bytes()), ..self }
    }

    pub fn policy(&self) -> &Policy {
        &self.policy
    }

    /// Whether there are compute shaders and storage buffers, which WebGL2 lacks.
    pub fn computes(&self) -> bool {
        self.device.limits().max_compute_workgroups_per_dimension > 0
    }

    /// The largest texture to ask for. WebGPU states no such limit, but drivers have one near that of a buffer.
    pub(super) fn texture_bytes(&self) -> u64 {
        self.device.limits().max_buffer_size.min(1 << 30)
    }

    /// The size of all buffers and textures that exist now.
    pub fn allocated_bytes(&self) -> u64 {
        self.memory_usage.held_bytes.get()
    }

    /// How many bytes have been written to textures so far.
    pub fn uploaded_bytes(&self) -> u64 {
        self.written_bytes.get()
    }

    /// How many render pipelines have been compiled.
    pub fn pipeline_count(&self) -> usize {
        self.pipelines.count()
    }

    /// Drops the render pipelines, so that their shaders are read again.
    #[cfg(debug_assertions)]
    pub fn forget_pipelines(&self) {
        self.pipelines.clear();
    }

    /// How many submissions with draws, dispatches or copies have been made.
    pub fn submission_count(&self) -> u64 {
        self.recorder.submission_count()
    }

    /// All that `work` draws goes to the GPU in one submission, unless it writes to a texture in between.
    pub fn batch<T>(&self, work: impl FnOnce() -> T) -> T {
        self.recorder.batch(work)
    }

    pub(super) fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
        self.recorder.record(|commands| record(commands.encoder()));
    }

    /// Resolves when all that was submitted or written before this call is done.
    pub fn finished(&self) -> impl Future<Output = ()> + use<> {
        let (done, waiting) = oneshot::channel();
        self.recorder.flush();
        self.queue.submit([]);
        self.queue.on_submitted_work_done(move || _ = done.send(()));
        let gpu = self.clone();
        async move { _ = gpu.wait(waiting).await }
    }

    /// Resolves when the memory of large dropped resources can be used again.
    pub(super) async fn reclaimed(&self) {
        if self.memory_usage.has_dropped_large.get() {
            // Chromium frees it only after a submission that does something.
            let _written = self.buffer_with(&[0u32], wgpu::BufferUsages::empty());
            self.finished().await;
            self.memory_usage.has_dropped_large.set(false);
        }
    }

    /// Runs `work`, and tells whether the GPU had the memory for it and accepted it.
    pub(super) async fn checked<T>(&self, work: impl FnOnce() -> T) -> Result<T, GpuError> {
        self.scoped(work).await.inspect_err(|error| self.report(error))
    }

    /// For large buffers and textures. A refusal is not reported, as a smaller one may do.
    pub(super) async fn allocated<T>(&self, allocate: impl FnOnce() -> T) -> Result<T, GpuError> {
        let (made, has_fitted) = self.scoped(|| self.allocate_with_webgl_check(allocate)).await?;
        has_fitted.then_some(made).ok_or(GpuError::OutOfMemory)
    }

    /// For a large texture that a frame needs at once. If it does not fit, WebGL then reports that as WebGPU does.
    pub(super) fn allocated_in_frame<T>(&self, allocate: impl FnOnce() -> T) -> T {
        let (made, has_fitted) = self.allocate_with_webgl_check(allocate);
        self.on_fault.iter().filter(|_| !has_fitted).for_each(|tell| tell(GpuError::OutOfMemory));
        made
    }

    /// Also returns whether the allocation succeeded. The check stalls the page, so it is only for large resources.
    fn allocate_with_webgl_check<T>(&self, allocate: impl FnOnce() -> T) -> (T, bool) {
        let has_run_out = || self.has_run_out_of_memory.as_ref().is_some_and(|ask| ask());
        // The first answer is about earlier commands.
        has_run_out();
        (allocate(), !has_run_out())
    }

    pub(super) fn report(&self, error: &GpuError) {
        if let (GpuError::Refused(_), Some(tell)) = (error, &self.on_fault) {
            tell(error.clone());
        }
    }

    async fn scoped<T>(&self, work: impl FnOnce() -> T) -> Result<T, GpuError> {
        // A resource that did not fit is invalid, so each use of it is a validation error too.
        let uses = self.device.push_error_scope(wgpu::ErrorFilter::Validation);
        let memory = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let made = work();
        match futures::join!(memory.pop(), uses.pop()) {
            (None, None) => Ok(made),
            (None, Some(error)) => Err(GpuError::Refused(error.to_string())),
            (Some(_), _) => Err(GpuError::OutOfMemory),
        }
    }

    /// Hands `read` the bytes that `copy` writes into a buffer of `byte_count` bytes.
    pub(super) async fn read_back<T>(
        &self,
        byte_count: u64,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
        read: impl FnOnce(&[u8]) -> T,
    ) -> Result<T, GpuError> {
        let buffer = self.buffer(byte_count, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        self.submit(|encoder| copy(encoder, &buffer));
        self.mapped(&buffer, wgpu::MapMode::Read).await?;
        let bytes = buffer.get_mapped_range(..).map_err(|_| GpuError::Lost)?;
        Ok(read(&bytes))
    }

    /// Asks for the mapping at once.
    pub(super) fn mapped(
        &self,
        buffer: &wgpu::Buffer,
        mode: wgpu::MapMode,
    ) -> impl Future<Output = Result<(), GpuError>> + use<> {
        let (gpu, (done, waiting)) = (self.clone(), oneshot::channel());
        buffer.map_async(mode, .., move |result| _ = done.send(result));
        async move {
            if gpu.wait(waiting).await.is_some_and(|mapping| mapping.is_ok()) {
                return Ok(());
            }
            // A browser may abort a mapping before it reports the loss. After a round trip, it has done both.
            gpu.finished().await;
            Err(GpuError::Lost)
        }
    }

    async fn wait<T>(&self, mut callback: oneshot::Receiver<T>) -> Option<T> {
        while let Some(breather) = &self.breather {
            breather().await.then(|| self.device.poll(wgpu::PollType::Poll).ok()).flatten()?;
            if let Some(value) = callback.try_recv().ok()? {
                return Some(value);
            }
        }
        let mut waited_ms = 0;
        while let Some(timer) = &self.timer {
            // The pauses grow with the wait, so that they lengthen it by an eighth at most.
            let pause_ms = (waited_ms / 8).max(1);
            if let Either::Left((value, _)) = select(&mut callback, timer(pause_ms)).await {
                return value.ok();
            }
            waited_ms += pause_ms;
            self.queue.submit([]);
        }
        // WebGPU cannot be waited for, and runs the callbacks by itself.
        #[cfg(not(target_arch = "wasm32"))]
        self.device.poll(wgpu::PollType::wait_indefinitely()).ok()?;
        callback.await.ok()
    }
}
