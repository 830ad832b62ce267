//! Assembles WGSL: a pass's file with its directives carried out, and its options as constants.

#[cfg(all(test, not(target_arch = "wasm32")))]
mod portability;
mod preprocess;
#[cfg(all(test, not(target_arch = "wasm32")))]
mod variants;

use std::borrow::Cow;

use preprocess::{PreprocessError, ReadFile, preprocess};

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../../shaders/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "average.wgsl",
    "develop.wgsl",
    "fuse.wgsl",
    "illustrate.wgsl",
    "lines.wgsl",
    "marching_cubes.wgsl",
    "mesh.wgsl",
    "no_volume.wgsl",
    "path_fuse.wgsl",
    "path_meshes.wgsl",
    "path_trace.wgsl",
    "plain_cast.wgsl",
    "plain_fuse.wgsl",
    "prepare.wgsl",
    "present.wgsl",
    "ray_cast.wgsl",
    "scan.wgsl",
    "slicing.wgsl",
    "fast/batch.wgsl",
    "fast/composite.wgsl",
    "fast/maximum.wgsl",
    "fast/project.wgsl",
    "fast/ray.wgsl",
    "fast/traverse.wgsl",
    "fast/volume.wgsl",
    "marching_cubes/cells.wgsl",
    "marching_cubes/left_out.wgsl",
    "marching_cubes/triangles.wgsl",
    "marching_cubes/vertices.wgsl",
    "mesh/params.wgsl",
    "paths/environment.wgsl",
    "paths/meshes.wgsl",
    "paths/pixel.wgsl",
    "paths/scatter.wgsl",
    "paths/volume.wgsl",
    "plain/steps.wgsl",
    "plain/volume.wgsl",
    "ray_cast/accumulate.wgsl",
    "ray_cast/classify.wgsl",
    "ray_cast/clip.wgsl",
    "ray_cast/frame.wgsl",
    "ray_cast/layers.wgsl",
    "ray_cast/light.wgsl",
    "ray_cast/masks.wgsl",
    "ray_cast/modes.wgsl",
    "ray_cast/pair.wgsl",
    "ray_cast/pixel.wgsl",
    "ray_cast/random.wgsl",
    "ray_cast/scene.wgsl",
    "ray_cast/span.wgsl",
    "ray_cast/volume.wgsl",
    "shared/bricks.wgsl",
    "shared/camera.wgsl",
    "shared/dispatch.wgsl",
    "shared/field.wgsl",
    "shared/phong.wgsl",
    "shared/screen.wgsl",
    "shared/srgb.wgsl",
    "shared/table.wgsl",
    "shared/tone.wgsl",
    "slice/crossings.wgsl",
    "slice/image.wgsl",
    "slice/inside.wgsl",
    "slice/region.wgsl",
];

/// The `prefix` with which `fuse.wgsl` instantiates its second volume.
pub const SECOND_VOLUME_PREFIX: &str = "second_";

/// The switches that select a shader's variant. Each can be tested by `#if`, and is also a WGSL `const`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Options(Vec<Flag>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Flag {
    prefix: &'static str,
    name: &'static str,
    is_on: bool,
}

impl Flag {
    fn full_name(&self) -> String {
        [self.prefix, self.name].concat()
    }
}

impl Options {
    pub fn flags(flags: impl IntoIterator<Item = (&'static str, bool)>) -> Self {
        Self(flags.into_iter().map(|(name, is_on)| Flag { prefix: "", name, is_on }).collect())
    }

    pub fn with(self, name: &'static str, is_on: bool) -> Self {
        self.and(Self::flags([(name, is_on)]))
    }

    pub fn and(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// For a file that is instantiated with this prefix.
    pub fn prefixed(self, prefix: &'static str) -> Self {
        Self(self.0.into_iter().map(|flag| Flag { prefix, ..flag }).collect())
    }

    fn get(&self, full_name: &str) -> Option<bool> {
        self.0.iter().find(|flag| full_name.strip_prefix(flag.prefix) == Some(flag.name)).map(|flag| flag.is_on)
    }
}

#[cfg(debug_assertions)]
thread_local!(static REPLACED: std::cell::RefCell<std::collections::HashMap<String, String>> = Default::default());

/// In a development build: uses these texts, by their files' names, instead of the ones that were compiled in.
#[cfg(debug_assertions)]
pub fn replace_shaders(files: impl IntoIterator<Item = (String, String)>) {
    REPLACED.set(files.into_iter().collect());
}

fn read_file(name: &str) -> Option<Cow<'static, str>> {
    #[cfg(debug_assertions)]
    if let Some(text) = REPLACED.with_borrow(|files| files.get(name).cloned()) {
        return Some(text.into());
    }
    FILES.iter().find(|(file, _)| *file == name).map(|(_, text)| Cow::from(*text))
}

fn assemble(program: &str, options: &Options, read: ReadFile) -> Result<String, PreprocessError> {
    let mut source = preprocess(program, read, &|name| options.get(name))?;
    source.extend(options.0.iter().map(|flag| format!("const {} = {};\n", flag.full_name(), flag.is_on)));
    Ok(source)
}

/// A wrong directive gives one line that is not WGSL. The shader compiler quotes it, so it is reported like any other
/// mistake in a shader, and a page whose shaders are being edited keeps running.
fn source_of(program: &str, options: &Options) -> String {
    assemble(program, options, &read_file).unwrap_or_else(|error| format!("#error {error}"))
}

pub fn module(device: &wgpu::Device, name: &str, options: &Options) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source_of(name, options).into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(name), source })
}
