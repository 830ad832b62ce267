//! Turns a compiled program into what the browser loads: its wasm, and the JavaScript that binds it.
//!
//! Usage: `tomolens-bindgen WASM FOLDER [--classic] [--names] [--split]`

mod order;
mod reach;
mod split;

use std::path::Path;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

/// What only WebGL2 needs: the shader translator, and wgpu's own implementation of WebGPU.
const WEBGL_CRATES: [&str; 4] = ["naga", "wgpu_core", "wgpu_hal", "glow"];
/// The page calls it only once the panels' part has come.
const PANELS_ENTRY: &str = "page::ui::deferred::build";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [program, folder, flags @ ..] = &arguments[..] else { bail!("name a program and a folder") };
    let has = |name: &str| flags.iter().any(|flag| flag == name);
    let (folder, keeps_names) = (Path::new(folder), has("--names"));

    let mut bindgen = Bindgen::new();
    if has("--classic") {
        bindgen.no_modules(true)?
    } else {
        bindgen.web(true)?
    };
    // The split goes by the functions' names.
    bindgen.input_path(program).remove_name_section(!keeps_names && !has("--split")).generate(folder)?;
    if has("--split") {
        let file = |part: &str| Ok::<_, anyhow::Error>(folder.join(format!("{}{part}_bg.wasm", bindgen.stem()?)));
        let of_panels = reach::only_behind(&std::fs::read(program)?, PANELS_ENTRY)?;
        let [rest, webgl] = split::split(&std::fs::read(file("")?)?, "webgl_", &is_of_webgl)?;
        let [first, panels] = split::split(&rest, "panels_", &|name| of_panels.contains(name))?;
        for (part, module) in [("", first), ("-panels", panels), ("-webgl", webgl)] {
            std::fs::write(file(part)?, if keeps_names { module } else { order::by_name(&module)? })?;
        }
    }
    Ok(())
}

fn is_of_webgl(function: &str) -> bool {
    // A trait's method is named `<Type as Trait>::method`.
    function.trim_start_matches('<').split_once("::").is_some_and(|(first, _)| WEBGL_CRATES.contains(&first))
}
