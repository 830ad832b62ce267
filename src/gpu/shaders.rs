//! Assembles WGSL: a pass's file, what it includes, and its options as constants.

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../shaders/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "marching_cubes.wgsl",
    "mesh.wgsl",
    "prepare.wgsl",
    "present.wgsl",
    "ray_cast.wgsl",
    "scan.wgsl",
    "slice.wgsl",
    "ray_cast/classify.wgsl",
    "ray_cast/composite.wgsl",
    "ray_cast/light.wgsl",
    "ray_cast/project.wgsl",
    "ray_cast/traverse.wgsl",
    "shared/dispatch.wgsl",
    "shared/field.wgsl",
    "shared/film.wgsl",
    "shared/phong.wgsl",
    "shared/screen.wgsl",
    "shared/table.wgsl",
];

/// WGSL `const` declarations. The shader's compiler removes the code that they switch off.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Options(String);

impl Options {
    pub fn flags<'a>(flags: impl IntoIterator<Item = (&'a str, bool)>) -> Self {
        flags.into_iter().fold(Self::default(), |options, (name, on)| options.with(name, on))
    }

    pub fn with(self, name: &str, value: impl std::fmt::Display) -> Self {
        Self(format!("{}const {name} = {value};\n", self.0))
    }
}

fn expanded(name: &str) -> String {
    let (_, source) = FILES.iter().find(|(file, _)| *file == name).expect("every shader file is listed");
    source.lines().map(|line| line.strip_prefix("#include ").map_or_else(|| format!("{line}\n"), expanded)).collect()
}

pub fn module(device: &wgpu::Device, name: &str, options: &Options) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(format!("{}{}", expanded(name), options.0).into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(name), source })
}
