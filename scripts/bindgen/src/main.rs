//! Turns a compiled program into what the browser loads: its wasm, and the JavaScript that binds it.
//!
//! Usage: `tomolens-bindgen WASM FOLDER [--classic] [--names] [--defer FILE]`

mod order;
mod split;

use std::path::Path;

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

/// What only WebGL2 needs: the shader translator, and wgpu's own implementation of WebGPU.
const DEFERRED_CRATES: [&str; 4] = ["naga", "wgpu_core", "wgpu_hal", "glow"];

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [program, folder, flags @ ..] = &arguments[..] else { bail!("name a program and a folder") };
    let has = |name: &str| flags.iter().any(|flag| flag == name);
    let (folder, keeps_names) = (Path::new(folder), has("--names"));
    let deferred_file = flags.iter().skip_while(|flag| *flag != "--defer").nth(1);

    let mut bindgen = Bindgen::new();
    if has("--classic") {
        bindgen.no_modules(true)?
    } else {
        bindgen.web(true)?
    };
    // The split goes by the functions' names.
    bindgen.input_path(program).remove_name_section(!keeps_names && deferred_file.is_none()).generate(folder)?;
    if let Some(deferred_file) = deferred_file {
        let whole_file = folder.join(format!("{}_bg.wasm", bindgen.stem()?));
        let modules = split::split(&std::fs::read(&whole_file)?, &DEFERRED_CRATES)?;
        for (file, module) in [whole_file, folder.join(deferred_file)].into_iter().zip(modules) {
            std::fs::write(file, if keeps_names { module } else { order::by_name(&module)? })?;
        }
    }
    Ok(())
}
