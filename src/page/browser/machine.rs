//! What the browser tells about the machine and its graphics adapter.

use tomolens_render::{Gpu, Machine};
use wasm_bindgen::JsCast;
use web_sys::{HtmlCanvasElement, WebGl2RenderingContext};

use super::field;

/// `context` is the one that `gpu` draws with, if that is WebGL's.
pub fn machine(gpu: &Gpu, context: Option<&WebGl2RenderingContext>) -> Machine {
    let (window, navigator) = (gloo::utils::window(), gloo::utils::window().navigator());
    // wgpu passes on only the description, which browsers leave empty.
    let info = gpu.device.as_webgpu().map(|device| field(device, "adapterInfo")).unwrap_or_default();
    let mut words: Vec<_> =
        ["vendor", "architecture", "description"].iter().filter_map(|key| field(&info, key).as_string()).collect();
    words.retain(|word| !word.is_empty());
    words.dedup();
    let adapter = match context {
        Some(context) => renderer_of(context),
        // Firefox names its adapter only to WebGL.
        None if words.is_empty() => renderer_of_new_context(),
        None => Some(words.join(" ")),
    };
    // An iPad says that it is a Mac, and with a trackpad that its pointer is fine. No Mac has a touch screen.
    let is_apple = navigator.user_agent().is_ok_and(|agent| agent.contains("Mac OS X"));
    let is_coarse = window.match_media("(pointer: coarse)").ok().flatten().is_some_and(|query| query.matches());
    // A Windows PC with a touch screen pages its memory out, and ends no tab for taking too much.
    let is_windows = navigator.user_agent().is_ok_and(|agent| agent.contains("Windows NT"));
    let screen_px = window.screen().and_then(|screen| Ok(screen.width()?.min(screen.height()?)));
    Machine {
        adapter: adapter.unwrap_or_default(),
        is_fallback_adapter: field(&info, "isFallbackAdapter").is_truthy(),
        is_webgl: context.is_some(),
        is_handheld: navigator.max_touch_points() > 0 && (is_apple || is_coarse) && !is_windows,
        screen_px: screen_px.unwrap_or_default().into(),
        memory_gib: field(&navigator, "deviceMemory").as_f64(),
        core_count: navigator.hardware_concurrency() as usize,
    }
}

/// The first request for a canvas's context sets its options, and wgpu's own would ask for no fast card.
pub fn webgl_context(canvas: &HtmlCanvasElement) -> Option<WebGl2RenderingContext> {
    let options = js_sys::JSON::parse(r#"{"powerPreference":"high-performance","antialias":false}"#).ok()?;
    Some(canvas.get_context_with_context_options("webgl2", &options).ok()??.unchecked_into())
}

fn renderer_of(context: &WebGl2RenderingContext) -> Option<String> {
    const UNMASKED_RENDERER: u32 = 0x9246;
    let is_unmasked = context.get_extension("WEBGL_debug_renderer_info").ok().flatten().is_some();
    context
        .get_parameter(if is_unmasked { UNMASKED_RENDERER } else { WebGl2RenderingContext::RENDERER })
        .ok()?
        .as_string()
}

fn renderer_of_new_context() -> Option<String> {
    renderer_of(&webgl_context(gloo::utils::document().create_element("canvas").ok()?.unchecked_ref())?)
}
