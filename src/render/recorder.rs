//! Gathers commands into few submissions, and draws to one target into one render pass. A tiled GPU loads and stores
//! the whole target for each pass.

use std::cell::{Cell, RefCell};

/// A batch with more passes is submitted in parts, as Windows resets a GPU whose submission takes two seconds.
const MOST_PASSES: usize = 32;

/// A texture's view, and its layer.
pub type Target = (wgpu::TextureView, Option<u32>);

pub enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::Texture),
}

pub struct Recorder {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// How many batches are open, one within another.
    batch_depth: Cell<u32>,
    unsent: RefCell<Option<Commands>>,
    /// A submission may not use a destroyed resource, so those that are dropped in a batch wait here.
    dropped: RefCell<Vec<Resource>>,
    submission_count: Cell<u64>,
}

pub struct Commands {
    /// The last pass, while further draws can join it.
    pub open_pass: Option<(Target, wgpu::RenderPass<'static>)>,
    encoder: wgpu::CommandEncoder,
    pass_count: usize,
}

impl Commands {
    /// For a new pass or a copy.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.open_pass = None;
        self.pass_count += 1;
        &mut self.encoder
    }
}

impl Recorder {
    pub fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let (batch_depth, unsent, dropped, submission_count) = Default::default();
        Self { device, queue, batch_depth, unsent, dropped, submission_count }
    }

    pub fn batch<T>(&self, work: impl FnOnce() -> T) -> T {
        self.batch_depth.update(|depth| depth + 1);
        let result = work();
        self.batch_depth.update(|depth| depth - 1);
        if self.batch_depth.get() == 0 {
            self.flush();
        }
        result
    }

    /// Outside a batch, the commands are submitted at once.
    pub fn record(&self, record: impl FnOnce(&mut Commands)) {
        self.batch(|| {
            let mut commands = self.unsent.take().unwrap_or_else(|| Commands {
                open_pass: None,
                encoder: self.device.create_command_encoder(&Default::default()),
                pass_count: 0,
            });
            record(&mut commands);
            let is_full = commands.pass_count >= MOST_PASSES;
            self.unsent.replace(Some(commands));
            if is_full {
                self.flush();
            }
        });
    }

    /// To be called before anything that must follow the recorded commands on the queue.
    pub fn flush(&self) {
        if let Some(Commands { open_pass, encoder, .. }) = self.unsent.take() {
            drop(open_pass);
            self.queue.submit([encoder.finish()]);
            self.submission_count.update(|count| count + 1);
        }
        for resource in self.dropped.take() {
            match resource {
                Resource::Buffer(buffer) => buffer.destroy(),
                Resource::Texture(texture) => texture.destroy(),
            }
        }
    }

    /// Destroys it as soon as no unsent command can use it.
    pub fn destroy(&self, resource: Resource) {
        self.dropped.borrow_mut().push(resource);
        if self.batch_depth.get() == 0 {
            self.flush();
        }
    }

    pub fn submission_count(&self) -> u64 {
        self.submission_count.get()
    }
}
