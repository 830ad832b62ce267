//! Assembles WGSL: a pass's file, what it includes, and its options as constants.

#[cfg(all(test, not(target_arch = "wasm32")))]
mod portability;

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

macro_rules! files {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../../shaders/", $name)))),*] };
}

const FILES: &[(&str, &str)] = files![
    "average.wgsl",
    "fuse.wgsl",
    "lines.wgsl",
    "marching_cubes.wgsl",
    "mesh.wgsl",
    "no_volume.wgsl",
    "prepare.wgsl",
    "present.wgsl",
    "ray_cast.wgsl",
    "scan.wgsl",
    "marching_cubes/cells.wgsl",
    "marching_cubes/left_out.wgsl",
    "marching_cubes/triangles.wgsl",
    "marching_cubes/vertices.wgsl",
    "mesh/look.wgsl",
    "ray_cast/classify.wgsl",
    "ray_cast/composite.wgsl",
    "ray_cast/gather.wgsl",
    "ray_cast/light.wgsl",
    "ray_cast/masks.wgsl",
    "ray_cast/maximum.wgsl",
    "ray_cast/pixel.wgsl",
    "ray_cast/project.wgsl",
    "ray_cast/random.wgsl",
    "ray_cast/traverse.wgsl",
    "ray_cast/volume.wgsl",
    "shared/bricks.wgsl",
    "shared/dispatch.wgsl",
    "shared/field.wgsl",
    "shared/film.wgsl",
    "shared/phong.wgsl",
    "shared/screen.wgsl",
    "shared/table.wgsl",
    "slice/crossings.wgsl",
    "slice/image.wgsl",
    "slice/inside.wgsl",
    "slice/region.wgsl",
];

/// Before each name of a file that is included `as second`, and of that copy's options.
const SECOND: &str = "second_";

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

    pub fn and(self, other: Self) -> Self {
        Self(self.0 + &other.0)
    }

    /// For a file that is included `as second`.
    pub fn of_second(self) -> Self {
        Self(self.0.replace("const ", &format!("const {SECOND}")))
    }
}

#[cfg(debug_assertions)]
thread_local!(static REPLACED: std::cell::RefCell<HashMap<String, String>> = Default::default());

/// In a development build: these texts, by their files' names, stand for the ones that were compiled in.
#[cfg(debug_assertions)]
pub fn replace_shaders(files: impl IntoIterator<Item = (String, String)>) {
    REPLACED.set(files.into_iter().collect());
}

fn text_of(name: &str) -> Cow<'static, str> {
    #[cfg(debug_assertions)]
    if let Some(text) = REPLACED.with_borrow(|files| files.get(name).cloned()) {
        return text.into();
    }
    FILES.iter().find(|(file, _)| *file == name).expect("every shader file is listed").1.into()
}

fn expanded(name: &str, options: &Options) -> String {
    if let Some(name) = name.strip_suffix(" as second") {
        return second_copy(&expanded(name, options), options);
    }
    let expand = |line: &str| match line.strip_prefix("#include ") {
        Some(name) => expanded(name, options),
        None => format!("{line}\n"),
    };
    text_of(name).lines().map(expand).collect()
}

fn is_boundary(character: char) -> bool {
    !character.is_alphanumeric() && character != '_'
}

/// The names that a source declares at its top level.
fn declared(source: &str) -> impl Iterator<Item = &str> {
    let openings = ["fn ", "const ", "struct ", "var<", "@group("];
    let lines = source.lines().filter(move |line| openings.iter().any(|opening| line.starts_with(opening)));
    lines.filter_map(|line| {
        let mut words = line.split(is_boundary).filter(|word| !word.is_empty());
        words.find(|word| ["fn", "const", "struct", "var"].contains(word))?;
        words.find(|word| !["uniform", "private"].contains(word))
    })
}

/// WGSL has no modules, and no arrays of textures: code that serves two volumes is included twice. The second copy has
/// its own names, options and bind group.
fn second_copy(source: &str, options: &Options) -> String {
    let own_options = declared(&options.0).filter_map(|name| name.strip_prefix(SECOND));
    let names: HashSet<_> = declared(source).chain(own_options).collect();
    let prefix_of = |piece: &str| if names.contains(piece.trim_end_matches(is_boundary)) { SECOND } else { "" };
    let renamed: String = source.split_inclusive(is_boundary).flat_map(|piece| [prefix_of(piece), piece]).collect();
    renamed.replace("@group(1)", "@group(2)")
}

/// Empties each branch whose condition needs an option that is off. A driver would drop it too, but only after it has
/// inlined every call in it, which takes seconds.
fn pruned(source: &str, options: &Options) -> String {
    let settings = options.0.lines().filter_map(|line| line.strip_prefix("const ")?.split_once(" = "));
    let settings: HashMap<_, _> = settings.collect();
    let is_false = |term: &str| match term.strip_prefix('!') {
        Some(name) => settings.get(name) == Some(&"true;"),
        None => settings.get(term) == Some(&"false;"),
    };
    let (mut kept, mut dead_indent) = (String::new(), None);
    for line in source.split_inclusive('\n') {
        let (code, indent) = (line.trim(), line.len() - line.trim_start().len());
        if dead_indent.is_some_and(|dead| indent > dead || code.is_empty()) {
            continue;
        }
        kept.push_str(line);
        let condition =
            code.strip_prefix("} else ").unwrap_or(code).strip_prefix("if ").and_then(|rest| rest.strip_suffix(" {"));
        // Up to the first bracket, the terms are those of the whole condition: WGSL does not mix `&&` and `||`.
        let terms = condition.and_then(|condition| condition.split('(').next()).unwrap_or_default();
        dead_indent = (!terms.is_empty() && terms.split(" && ").any(is_false)).then_some(indent);
    }
    kept
}

fn assembled(name: &str, options: &Options) -> String {
    pruned(&expanded(name, options), options) + &options.0
}

pub fn module(device: &wgpu::Device, name: &str, options: &Options) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(assembled(name, options).into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(name), source })
}
